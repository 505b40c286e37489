"""Aleph sequential through stores and RDF files: system numbers, spelling, FMT and deletions."""

import io
import re

import pytest
from hypothesis import given as for_any
from hypothesis import settings
from hypothesis import strategies as st

import marc2rdf
from marc2rdf.marc import writer
from marc2rdf.marc.system_numbers import with_slip

import generated
from helpers import PROLOGUE, given, graph, read, record, replace, returned, shared

FILE = """\
000482113 FMT   L AU
000482113 LDR   L 00731nz^^a2200205n^^4500
000482113 001   L jk01
000482113 003   L CZ PrNK
000482113 005   L 20200101000000.0
000482113 040   L $$aABA001$$bcze
000482113 1001  L $$aMalá, Eva
000482113 4001  H $$aמאלה
000482113 670   L $$aZa US$$$bs.\u00a01 {dollar}\x20
000482113 670   H $$aמקור
000482113 CAT   L $$aEVA$$c20200101
000000077 LDR   L -----nz--a22-----n--4500
000000077 001   L jk02^^
000000077 003   L CZ PrNK
000000077 008   L 260105|n|aznnnaabn-----------n-a|a------
000000077 130 0 L $$aHra
000000077 675   L
000000077 FMT   L AU
000000005 FMT   L AU
000000005 001   L jk03
000000005 LDR   L      dz  a22     n  4500
000000005 003   L CZ PrNK
"""
WITHOUT_NUMBERS = [with_slip(one, None) for one in read(FILE.encode())]
RENAME = replace("a:jk01", "rdfs:label", '"Velká, Eva"')


def saved(tmp_path, text, name="in.seq"):
    path = tmp_path / name
    path.write_bytes(text.encode())
    return path


def loaded(tmp_path, *sources):
    for source in sources:
        marc2rdf.load(tmp_path / "store", saved(tmp_path, source) if isinstance(source, str) else given(source))
    return tmp_path / "store"


def as_aleph(source, **options):
    """The text, and the warnings by kind."""
    data = io.BytesIO()
    summary = marc2rdf.to_marc(source, data, format="aleph", **options)
    return data.getvalue().decode(), {problem.kind: problem.message for problem in summary.problems}


def numbers_in(text):
    return list(dict.fromkeys(line[:9] for line in text.splitlines()))


@pytest.mark.parametrize("name", [None, "ajanlyhythistoria.alephseq", "bad-url.alephseq", "catmandu-rug01.aleph"])
@pytest.mark.parametrize("way", ["store", "rebuilt", "export.nt", "a.ttl", "a.rdf", "a.jsonld"])
def test_a_file_comes_back_line_for_line(name, way, tmp_path):
    text = shared(f"data/formats/{name}").read_text("utf-8") if name else FILE
    source = tmp_path / way
    if way.startswith("a."):
        marc2rdf.convert(saved(tmp_path, text), source)
    elif way == "export.nt":
        marc2rdf.export(loaded(tmp_path, text), source)
    else:
        source = loaded(tmp_path, text)
    if way == "rebuilt":
        marc2rdf.rebuild(source, base="https://data.example.cz/")
    back, warnings = as_aleph(source)
    assert (back.splitlines(), warnings) == (text.splitlines(), {})


@settings(max_examples=60)
@for_any(generated.records(), st.randoms(use_true_random=False), st.sampled_from("^- "))
def test_any_scripts_blanks_and_order_of_lines_come_back(one, random, blank):
    lines = writer.serialized(one, "aleph", 482113).decode().removesuffix("\n").split("\n")
    lines[1] = lines[1].replace("^", blank)
    lines = [f"{line[:16]}{random.choice('LLHA')}{line[17:]}" for line in [*lines, lines[-1]]]
    random.shuffle(lines)
    data = "".join(f"{line}\n" for line in lines).encode()
    (found,) = read(data)
    assert writer.serialized(found, "aleph", 482113) == data


def test_an_edited_record_keeps_its_number_and_its_other_lines(tmp_path):
    store = loaded(tmp_path, FILE)
    marc2rdf.update(store, PROLOGUE + RENAME)
    text, warnings = as_aleph(store, changed=True)
    expected = FILE[: FILE.index("000000077")].replace("Malá", "Velká").replace("00731n", "00731c")
    assert (re.sub(r"\d{14}\.0", "20200101000000.0", text), warnings) == (expected, {})


def test_an_edit_in_an_rdf_file_keeps_the_number_and_the_script(tmp_path):
    path = tmp_path / "graph.nt"
    marc2rdf.convert(saved(tmp_path, FILE), path)
    lines = path.read_text("utf-8").split("\n")
    path.write_text("\n".join(one if "sourceRecord" in one else one.replace("מקור", "ספר") for one in lines), "utf-8")
    text, _ = as_aleph(path, changed=True)
    assert "000482113 670   H $$aספר\n" in text
    assert numbers_in(text) == ["000482113"]


def test_the_number_is_no_field_of_the_record(tmp_path):
    store = loaded(tmp_path, FILE)
    assert list(returned(store).values()) == WITHOUT_NUMBERS
    assert [one for one in marc2rdf.to_records(store) if one.get_fields("SYS")] == []
    (warning,) = marc2rdf.to_marc(store, tmp_path / "out.mrc").problems
    assert "system number, which 3 of the records had" in warning.message
    assert not graph(tmp_path / "in.seq").has('?s ?p ?o FILTER CONTAINS(STR(?o), "482113")')
    assert marc2rdf.verify(tmp_path / "in.seq").identical == 3


def test_a_store_without_numbers_takes_them_and_keeps_its_edits(tmp_path):
    """So it is with a store that an earlier release has filled from this file."""
    store = loaded(tmp_path, WITHOUT_NUMBERS)
    marc2rdf.update(store, PROLOGUE + RENAME)
    summary = marc2rdf.load(store, saved(tmp_path, FILE))
    assert (+summary.changes, summary.errors) == ({"unchanged": 3}, 0)
    assert "000482113 1001  L $$aVelká, Eva\n" in as_aleph(store, changed=True)[0]
    marc2rdf.update(store, PROLOGUE + RENAME.replace("Velká", "Malá"))
    assert as_aleph(store) == (FILE, {})


def test_a_version_in_another_format_keeps_the_stored_number(tmp_path):
    store = loaded(tmp_path, FILE, WITHOUT_NUMBERS)
    assert as_aleph(store) == (FILE, {})
    loaded(tmp_path, [record("jk01", "100 1_ $aNová, Eva", stamp="20210101000000.0")])
    text, warnings = as_aleph(store, ids=["jk01"])
    assert text.startswith("000482113 FMT   L AU\n")
    assert ("000482113 1001  L $$aNová, Eva\n" in text, warnings) == (True, {})


def test_an_edit_that_returns_from_aleph_is_no_conflict(tmp_path):
    store = loaded(tmp_path, [record("jk01", "100 1_ $aMalá, Eva")])
    marc2rdf.update(store, PROLOGUE + RENAME)
    from_aleph = as_aleph(store)[0].replace("900000001", "000000012")
    assert marc2rdf.load(store, saved(tmp_path, from_aleph)).errors == 0
    assert as_aleph(store) == (from_aleph, {})


@pytest.mark.parametrize(
    ("fields", "number", "warning"),
    [
        (["SYS 000482113"], "000482113", ""),
        (["998 __ $ahttp://aleph.example/F/?func=direct&doc_number=000000006&local_base=AUT"], "000000006", "998"),
        (["001 000095841"], "000095841", "taken from 001"),
        (["001 012345678", "FMT AU"], "012345678", "taken from 001"),
        (["001 118540238"], "900000001", "only for loading as new records"),  # As in the GND.
        (["001 040118827"], "900000001", "only for loading as new records"),
        (["856 4_ $uhttp://aleph.example/F/?func=direct&doc_number=000000006"], "900000001", "as new records"),
    ],
)
def test_a_record_from_elsewhere_tells_its_number_or_is_new(fields, number, warning, tmp_path):
    text, warnings = as_aleph(loaded(tmp_path, [record("a", "130 _0 $aHra", *fields)]))
    assert numbers_in(text) == [number]
    assert (text.count(" FMT "), text.count(" SYS ")) == (1, 0)
    assert [warning in message for message in warnings.values()] == [True] * bool(warning)


def test_new_records_among_old_ones_get_no_number_that_could_be_taken(tmp_path):
    store = loaded(tmp_path, FILE, [record(name, f"130 _0 $a{name}") for name in ("new1", "new2")])
    text, warnings = as_aleph(store)
    assert numbers_in(text) == ["000482113", "000000077", "000000005", "900000001", "900000002"]
    assert "2 of the records (such as new1, new2)" in warnings["no system number"]
    assert as_aleph(loaded(tmp_path, text)) == (text, warnings)


def test_records_that_share_a_number_are_warned_of(tmp_path):
    _, warnings = as_aleph(loaded(tmp_path, FILE.replace("000000005", "000482113")))
    assert "000482113" in warnings["repeated system number"]


@pytest.mark.parametrize(
    ("kind", "code"),
    [pair.split(":") for pair in ("am:BK", "ts:BK", "ai:SE", "cm:MU", "jm:MU", "em:MP", "gm:VM", "mm:CF", "pc:MX")],
)
def test_fmt_follows_from_the_leader(kind, code):
    one = record("a", "245 00 $aKniha", leader=f"00000n{kind} a2200000 i 4500")
    assert writer.serialized(one, "aleph", 7).startswith(f"000000007 FMT   L {code}\n000000007 LDR ".encode())


@pytest.mark.parametrize(
    ("mark", "is_deleted"), [("DEL   L $$aY", True), ("STA   L $$aDELETED", True), ("DEL   L $$aN", False)]
)
def test_alephs_mark_deletes_a_record_in_any_format(mark, is_deleted, tmp_path):
    marked = FILE.replace("CAT   L $$aEVA$$c20200101", mark)
    store = loaded(tmp_path, FILE, marked)
    assert as_aleph(store) == (marked, {})
    for name, standard in (("out.xml", False), ("out.mrc", False), ("standard.xml", True)):
        marc2rdf.to_marc(store, tmp_path / name, standard=standard)
        assert graph(tmp_path / name).has("a:jk01 owl:deprecated true") == is_deleted
    assert marc2rdf.info(store).deleted == 1 + is_deleted


def test_a_record_that_is_deleted_here_gets_alephs_mark(tmp_path):
    store = loaded(tmp_path, FILE, [record("gone", "130 _0 $aStará", status="d")])
    marc2rdf.update(store, PROLOGUE + "INSERT DATA { a:jk01 owl:deprecated true }")
    assert re.findall(r"(\d+) DEL   L \$\$aY", as_aleph(store)[0]) == ["000482113", "900000001"]


def test_a_record_without_001_has_one_id_with_its_number_and_without(tmp_path):
    text = FILE.replace("000482113 001   L jk01\n", "")
    store = loaded(tmp_path, [with_slip(one, None) for one in read(text.encode())], text)
    assert as_aleph(store) == (text, {})


def test_a_record_that_is_brought_back_loses_alephs_mark(tmp_path):
    store = loaded(tmp_path, FILE.replace("CAT   L $$aEVA$$c20200101", "DEL   L $$aY"))
    assert marc2rdf.update(store, PROLOGUE + "DELETE DATA { a:jk01 owl:deprecated true }").problems == []
    assert marc2rdf.info(store).deleted == 1
    assert " DEL " not in as_aleph(store)[0]


def test_a_deletion_without_001_is_kept_and_warned_of(tmp_path):
    text = "".join(f"00000000{n} LDR   L 00000nz^^a2200000n^^4500\n00000000{n} DEL   L $$aY\n" for n in (1, 2))
    summary = marc2rdf.load(tmp_path / "store", saved(tmp_path, text))
    assert summary.problem_counts["deletion without 001"] == 2
    assert as_aleph(tmp_path / "store") == (text, {})
