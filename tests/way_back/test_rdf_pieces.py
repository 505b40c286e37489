"""A file that is read in pieces gives what one parser makes of it whole."""

import io
import re

import pyoxigraph
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

import marc2rdf
from marc2rdf.conversion import jobs
from marc2rdf.files import inputs
from marc2rdf.way_back.reading import rdf_reader

from helpers import EXAMPLES

TOP = "@prefix x: <urn:x:> .\n@base <https://example.org/a/> .\n\n"
PLAIN = 'x:a x:p "one" .\n'
STATEMENTS = [
    PLAIN,
    "<b> x:p <../c> .  # A comment.\n\n",
    "x:a x:p 1.25 .\r\n\r\n",
    'x:a x:p """A text.\n\nx:not x:a x:triple .\n\nIts end.""" .\n',
    "x:a x:p x:b ; # Not the end.\n\n x:q x:c .\n",
    "# x:not x:a x:triple .\n",
    "x:graph { x:a x:p x:b .\n\n x:c x:p x:d .\n}\n",
    "@prefix x: <urn:other:> .\n",
    "PREFIX x: <urn:x:>\n",
    "@base <deeper/> .\n",
    "_:same x:p x:a .\n\n",
    "x:a x:p _:same .\n\n",
    'x:a x:p [ x:q "inner" ] .\n',
]


def with_numbered_nodes(ntriples):
    """Blank nodes get random names, so these are replaced in the order in which they occur."""
    numbers = {}
    return re.sub(r"_:\w+", lambda name: f"_:{numbers.setdefault(name[0], len(numbers))}", ntriples)


def read_so_many_bytes(size, patch):
    patch.setattr(inputs, "CHUNK", size)
    patch.setattr(inputs.peek, "__defaults__", (size,))


def read_by(size, path):
    with pytest.MonkeyPatch.context() as patch:
        read_so_many_bytes(size, patch)
        return list(rdf_reader.stretches_in(str(path)))


@for_all(st.lists(st.sampled_from(STATEMENTS), max_size=12), st.integers(10, 150), st.booleans())
def test_no_cut_changes_the_triples(tmp_path_factory, statements, size, ends_its_line):
    text = TOP + "".join(statements)
    path = tmp_path_factory.mktemp("pieces") / "graph.trig"
    path.write_bytes((text if ends_its_line else text.rstrip()).encode())
    whole = pyoxigraph.serialize(
        [quad.triple for quad in pyoxigraph.parse(path=path)], format=pyoxigraph.RdfFormat.N_TRIPLES
    )
    assert with_numbered_nodes("".join(read_by(size, path))) == with_numbered_nodes(whole.decode())


@pytest.mark.parametrize("size", [100, 1000, 100_000])
def test_a_fault_is_reported_at_its_line_in_the_file(tmp_path, size):
    (tmp_path / "graph.ttl").write_text(f"{TOP}{PLAIN * 500}x:a y:p 1 .\n{PLAIN * 50}", "utf-8")
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"graph\.ttl cannot be read as RDF: .*line 504 .*prefix y:"):
        read_by(size, tmp_path / "graph.ttl")


@pytest.mark.parametrize("name", ["graph.ttl", "graph.nt"])
def test_our_own_files_are_read_in_pieces_to_their_end(tmp_path, monkeypatch, name):
    marc2rdf.convert(EXAMPLES, tmp_path / name)
    monkeypatch.delattr(rdf_reader, "_read_whole")
    assert len(read_by(20_000, tmp_path / name)) > 3


@pytest.mark.parametrize("format", ["xml", "json", "iso2709", "aleph"])
def test_any_number_of_jobs_reads_and_writes_the_same(tmp_path, monkeypatch, format):
    marc2rdf.convert(EXAMPLES, tmp_path / "graph.ttl")
    with (tmp_path / "graph.ttl").open("a", encoding="utf-8") as file:
        file.write('\n[] a rdac:C10004 ; rdfs:label "Nový, Jan" .\n')

    def written(jobs):
        data = io.BytesIO()
        summary = marc2rdf.to_marc(tmp_path / "graph.ttl", data, format=format, jobs=jobs)
        return re.sub(rb"\d{14}\.\d", b"", data.getvalue()), summary  # The new record has the time of the run.

    alone = written(1)
    monkeypatch.setattr(jobs, "_DONE_HERE_FIRST", 0)
    read_so_many_bytes(20_000, monkeypatch)
    assert written(2) == alone
    assert "Nový, Jan".encode() in alone[0]
