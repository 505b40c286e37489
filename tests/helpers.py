"""What many tests share."""

import gzip
import io
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import unicodedata
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import pymarc
import pyoxigraph
import pytest

import marc2rdf
from marc2rdf.cli import main
from marc2rdf.files import inputs
from marc2rdf.marc import reader
from marc2rdf.marc.leader import AUTHORITY_LEADER, BIBLIOGRAPHIC_LEADER
from marc2rdf.marc.record import Field, Record, control_field
from marc2rdf.rdf.terms import PREFIXES, Triple
from marc2rdf.sparql import syntax
from marc2rdf.store.snapshot import reading as reading_store

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
CZ = "https://example.org/auth/cz-prnk/"
PROLOGUE = f"""PREFIX a: <{CZ}> PREFIX b: <https://example.org/bib/cz-prnk/> PREFIX lc: <https://example.org/auth/dlc/>
PREFIX x: <https://example.org/auth/xx/> PREFIX y: <https://example.org/bib/xx/>
"""
COMMAND = [sys.executable, "-m", "marc2rdf"]
PRIVATE_MARKS = ("doplnit dirigenta", "sourceRecord")
"""The first is in a 667 of the examples."""
_ORIGINS = {"cz": ("CZ PrNK", "ABA001", "cze"), "lc": ("DLC", "DLC", "eng"), "gnd": ("DE-101", "DE-101", "ger")}


def shared(pattern=""):
    folder = Path(os.environ.get("MARC2RDF_SHARED", ROOT.parent / "shared"))
    if not folder.is_dir():
        pytest.skip(f"the reference material is not in {folder}; MARC2RDF_SHARED can name its folder")
    if "*" not in pattern:
        return folder / pattern
    found = sorted(folder.glob(pattern))
    assert found
    return found


def program(name):
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    return shutil.which(name, path=folders) or pytest.skip(f"{name} is not installed")


def field(text):
    """From `500 1_ $aName` or `001 id`."""
    if text[7:8] != "$":
        return control_field(text[:3], text[4:].replace("_", " "))
    return Field(text[:3], text[4:6].replace("_", " "), tuple((part[0], part[1:]) for part in text[8:].split("$")))


def record(number, *lines, origin="cz", status="n", stamp="20200101000000.0", leader=None):
    """A record with the usual control fields, unless `lines` give them. One with a 245 is bibliographic."""
    agency, library, language = _ORIGINS[origin]
    given = [field(line) for line in lines]
    usual = [f"001 {number}", f"003 {agency}", f"005 {stamp}", f"040 __ $a{library}$b{language}$erda"]
    fields = [field(line) for line in usual if line[:3] not in {one.tag for one in given}] + given
    leader = leader or (BIBLIOGRAPHIC_LEADER if any(one.tag == "245" for one in given) else AUTHORITY_LEADER)
    return Record(
        leader[:5] + status + leader[6:], sorted(fields, key=lambda one: one.tag[0] if one.tag > "099" else one.tag)
    )


def given(records):
    return [reader.to_pymarc(one) if isinstance(one, Record) else one for one in records]


def ntriples(*records, public=True, **options):
    data = io.BytesIO()
    summary = marc2rdf.convert(given(records), data, format="ntriples", public=public, **options)
    assert "bug" not in summary.problem_counts, summary.problems
    return data.getvalue()


def lines_of(data):
    return set(data.decode().split("\n")) - {""}


def exported(store, public=False):
    data = io.BytesIO()
    marc2rdf.export(store, data, format="ntriples", public=public)
    return lines_of(data.getvalue())


class Graph:
    def __init__(self, data):
        self.store = pyoxigraph.Store()
        self.store.load(data, pyoxigraph.RdfFormat.N_TRIPLES)

    def query(self, text):
        return self.store.query(syntax.with_aliases_resolved(PROLOGUE + text), prefixes=PREFIXES)

    def has(self, pattern):
        return bool(self.query(f"ASK {{ {pattern} }}"))

    def values(self, pattern):
        """The sorted texts of ?x."""
        return sorted(row["x"].value for row in self.query(f"SELECT ?x {{ {pattern} }}"))


def graph(*records, **options):
    return Graph(ntriples(*records, **options))


def read(source, encoding=None):
    """The records in a file or in bytes, by our readers. Raises at the first bad one."""
    streams = [inputs.Stream("bytes", iter([source]))] if isinstance(source, bytes) else inputs.streams(str(source))
    found = []
    for stream in streams:
        layout, raws = reader.raw_records(stream, encoding, lambda message: None)
        found += [reader.parse(raw, layout, lambda *warning: None) for raw in raws]
    return found


def by_pymarc(path):
    data = path.read_bytes()
    data = gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
    if data.lstrip()[:1] == b"<":
        return [reader.from_pymarc(one) for one in pymarc.parse_xml_to_array(io.BytesIO(data)) if one and one.fields]
    return [reader.from_pymarc(one) for one in pymarc.MARCReader(data, hide_utf8_warnings=True) if one]


def composed(fields):
    return unicodedata.normalize("NFC", "\n".join(map(str, fields))).split("\n")


def returned(source, **options):
    """By 001, the records that a store or an RDF file gives back."""
    data = io.BytesIO()
    marc2rdf.to_marc(source, data, format="jsonl", **options)
    return {one.control("001").strip(): one for one in (read(data.getvalue()) if data.getvalue() else [])}


def from_rdf(data, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")
        path.write_bytes(data)
        return returned(path, **options)


def run(*arguments, stdin=None, env=None, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        env={**os.environ, **(env or {})},
        timeout=300,
        check=False,
        **options,
    )
    done.stdout, done.stderr = done.stdout.decode("utf-8", "replace"), done.stderr.decode()
    assert "Traceback" not in done.stderr
    assert "bug in marc2rdf" not in done.stderr
    return done


def in_oxigraph(store):
    """The triples that queries see, the ontology aside."""
    with reading_store(store) as snapshot:
        return {
            Triple.of_statement(quad).line
            for quad in snapshot.graph.quads_for_pattern(None, None, None, pyoxigraph.DefaultGraph())
        }


def as_oxigraph_has(lines):
    """Oxigraph rewrites some numbers and dates."""
    return {Triple.of_statement(quad).line for quad in Graph("\n".join(lines).encode()).store}


@contextmanager
def serving(store, *options):
    """The address of a real server, without the last slash."""
    with subprocess.Popen(
        [*COMMAND, "serve", store, "--port", "0", *options], stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield re.search(r"(http://\S+)/ ", process.stderr.readline())[1]
        finally:
            process.terminate()
        assert "Error" not in process.stderr.read()


def edit(store, text, **options):
    """Returns the update, and for each changed record the fields that went and came, 005 aside."""
    before = returned(store)
    done = marc2rdf.update(store, PROLOGUE + text, **options)
    after = returned(store)
    changes = {}
    for number, new in after.items():
        old = before[number].fields if number in before else []
        if new != before.get(number):
            changes[number] = tuple(
                [one for one in these if one not in those and one.tag != "005"]
                for these, those in ((old, new.fields), (new.fields, old))
            )
    public = exported(store, public=True)
    assert in_oxigraph(store) == as_oxigraph_has(public)
    if not done.problems:
        assert public == lines_of(ntriples(*after.values()))
    return done, changes


def swap(old, new):
    return [field(one) for one in old], [field(one) for one in new]


def replace(subject, prop, value):
    return f"DELETE {{ {subject} {prop} ?old }} INSERT {{ {subject} {prop} {value} }} WHERE {{ {subject} {prop} ?old }}"


def state(store):
    """A store's records with their marks, the graph that it exports, and the one that answers its queries."""
    with reading_store(store) as snapshot:
        return returned(store), exported(store), set(map(str, snapshot.graph))


def on_the_screen(arguments):
    """The exit code, and both streams in the order printed. Starting a process would take most of the time."""
    screen = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    handler = signal.getsignal(signal.SIGTERM)
    with (
        mock.patch.object(sys, "argv", ["marc2rdf", *arguments]),
        redirect_stdout(screen),
        redirect_stderr(screen),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    signal.signal(signal.SIGTERM, handler)
    return stop.value.code, screen.buffer.getvalue().decode()
