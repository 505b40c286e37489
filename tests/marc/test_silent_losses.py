"""Text that a reader could drop or garble without a word, and what each output says of itself."""

import io
import json

import pymarc
import pytest
from hypothesis import given as for_any

import marc2rdf
from marc2rdf.errors import RecordError
from marc2rdf.marc import standard, writer
from marc2rdf.marc.leader import AUTHORITY_LEADER
from marc2rdf.marc.record import Field, Record

import generated
from helpers import field, given, read, record, run

ONE = record("x1", "100 1_ $aMalá, Eva$d1960-")


def problems_in(data, tmp_path):
    (tmp_path / "records").write_bytes(data)
    return marc2rdf.convert(tmp_path / "records", io.BytesIO()).problems


@pytest.mark.parametrize("after", [b"Eva</subfield>", b"1960-</subfield>"])
def test_xml_text_after_a_subfield_is_refused(after):
    with pytest.raises(RecordError, match="outside any subfield: 'lost'") as caught:
        read(writer.serialized(ONE, "xml").replace(after, after + b" lost "))
    assert caught.value.field == "100"


def test_xml_text_between_fields_is_warned_of(tmp_path):
    (problem,) = problems_in(writer.serialized(ONE, "xml").replace(b"</leader>", b"</leader>lost"), tmp_path)
    assert "'lost' stands outside any field" in problem.message


@pytest.mark.parametrize("title", ["", "Záznamy k opravě 2026\n\n"])
@pytest.mark.parametrize(
    ("first", "rest"),
    [
        *[(first, "130 0 |a Hra") for first in ("10 1 |a Name", "1OO 1 $a Name", "l00\t1\t|d 1960", "01   ex900")],
        ("100 1  Name", "670 |a Hra"),
        ("=10  1\\$aName", "=130  \\0$aHra"),
        ("00000001 FMT   L AU", "000000001 130 0 L $$aHra"),
        ("000000001 1001 $$aName", "000000001 670   L $$aHra"),
    ],
)
def test_a_mistyped_first_line_is_no_title(title, first, rest):
    assert len(read(f"{title}{rest}".encode())) == 1
    with pytest.raises(RecordError, match=first[:2]):
        read(f"{title}{first}\n{rest}".encode())


def test_a_mistyped_first_line_costs_its_own_record(tmp_path):
    problems = problems_in(b"001 a\n130 0 |a One\n\n10 1 |a Name\n670 |a Note\n\n001 c\n130 0 |a Three", tmp_path)
    assert [(one.record, one.kind) for one in problems if one.is_error] == [("2", "bad line")]


def test_a_field_above_the_first_mrk_leader_is_kept():
    assert read(b"=FMT  AU\n" + writer.serialized(ONE, "mrk"))[0].fields == [field("FMT AU"), *ONE.fields]


@pytest.mark.parametrize(
    ("text", "values"), [("$aUS$", ["US$"]), ("$aUS$$b5", ["US$", "5"]), ("$aUS$ 5$b$", ["US$ 5", "$"])]
)
def test_a_bare_dollar_in_mrk_is_text(text, values, tmp_path):
    data = writer.serialized(ONE, "mrk").rstrip() + f"\n=670  \\\\{text}\n".encode()
    assert read(data)[0].field("670").values("ab") == values
    assert [one.kind for one in problems_in(data, tmp_path)] == ["bare dollar"]


def test_repeated_json_keys_are_kept_or_refused():
    data = writer.serialized(ONE, "json")
    (found,) = read(data.replace(b'"1960-"}', b'"1960-", "d": "2020"}').replace(b'"x1"', b'"x1", "001": "x2"'))
    assert found.field("100").values("d") == ["1960-", "2020"]
    assert [one.data for one in found.tagged("001")] == ["x1", "x2"]
    with pytest.raises(RecordError, match='"subfields" occurs twice') as caught:
        read(data.replace(b'"ind1": "1"', b'"subfields": [{"a": "Other"}]'))
    assert caught.value.field == "100"


@pytest.mark.parametrize("format", ["mrk", "aleph"])
def test_a_no_break_space_is_text_in_a_value_and_a_blank_elsewhere(format):
    one = record("x1", "100 1_ $aMalá, Eva", "670 __ $a s. 1 $b2 ", origin="lc")
    data = writer.serialized(one, format).replace(b"^", b" ").replace(b"\\", b" ")
    expected = [str(field).replace(" ", "\xa0").replace("\xa0", " ", 2) for field in one.tagged("100", "670")]
    for found in read(data.replace(b" ", "\xa0".encode()) * 2):
        assert (found.leader, found.control("001")) == (one.leader, "x1")
        assert [str(field) for field in found.tagged("100", "670")] == expected


@pytest.mark.parametrize("format", ["xml", "iso2709", "mrk"])
@pytest.mark.parametrize(
    ("text", "codec"),
    [("Kříž", "cp1252"), ("Kříž", "latin-1"), ("Kříž", "cp1250"), ("Čapek", "cp1252"), ("Чехов", "cp1252")],
)
def test_doubly_encoded_text_is_warned_of_and_kept(text, codec, format, tmp_path):
    garbled = record("x1", f"100 1_ $aJan {text.encode().decode(codec)}")
    data = writer.serialized(garbled, format)
    (problem,) = problems_in(data, tmp_path)
    assert (problem.kind, problem.field) == ("doubly encoded text", "100")
    assert f"like '{text}'" in problem.message
    assert read(data) == [garbled]


@pytest.mark.parametrize("text", ["PÄŤ DNÍ", "MÄŠIAR, Ján", "«SÃO JOÃ»", "HYVÄ”", "PÅ\xa0GANG", "2×½", "mäšiar, stĺž"])
def test_rare_but_real_spellings_are_not_called_doubly_encoded(text, tmp_path):
    assert problems_in(writer.serialized(record("x1", f"130 _0 $a{text}"), "xml"), tmp_path) == []


@pytest.mark.parametrize("format", writer.FORMATS)
@pytest.mark.parametrize(("name", "coding"), [("Dvořák", "a"), ("Smith", " ")])
def test_leader_09_is_true_in_every_format(format, name, coding, tmp_path):
    marc2rdf.load(tmp_path / "store", given([record("x", f"100 1_ $a{name}", leader="00000nz   2200000n  4500")]))
    data = io.BytesIO()
    marc2rdf.to_marc(tmp_path / "store", data, format=format)
    text = data.getvalue().decode("utf-8")
    assert name in text
    assert f"nz  {coding}22" in text.replace("^", " ").replace("\\", " ")
    if format == "xml":
        assert text.startswith('<?xml version="1.0" encoding="UTF-8"?>')
    if format == "iso2709":
        assert next(pymarc.MARCReader(data.getvalue()))["100"]["a"] == name


ODD = ["FMT AU", "900 __ $ax", "001 a", "100 *_ $aMalá$@x", "CAT __ $aEVA", "670 __ $|x"]


def test_marcxml_that_the_schema_forbids_is_warned_of_or_mended(tmp_path):
    odd = Record(AUTHORITY_LEADER[:20] + "45e0", [*map(field, ODD), Field("675", "  ", ())])
    store = tmp_path / "store"
    marc2rdf.load(store, given([odd]))
    exact = run("to-marc", store)
    assert (read(exact.stdout.encode()), exact.returncode) == ([odd], 0)
    for named in ("FMT (1)", "leader", "after a data field", "indicator in 100", "code in 670", "675", "--standard"):
        assert named in exact.stderr
    mended = run("to-marc", store, "--standard")
    assert read(mended.stdout.encode()) == [Record(AUTHORITY_LEADER, [*map(field, ["001 a", ODD[1], "100 __ $aMalá"])])]
    assert "left out CAT (1), left out FMT (1)" in mended.stderr
    assert "not valid" not in mended.stderr
    assert "FMT" not in json.loads(run("to-marc", store, "--standard", "--to", "jsonl").stdout)["fields"][0]
    assert "Aleph needs" in run("to-marc", store, "--standard", "--to", "aleph").stderr


def test_a_leader_without_a_type_is_made_valid():
    mended, _ = standard.standardized(record("a", "245 00 $aKniha", leader="00000     2200000   4500"))
    assert mended.leader == "00000na   2200000   4500"


@for_any(generated.records())
def test_a_record_is_changed_only_where_it_is_not_standard(one):
    result, changes = standard.standardized(one)
    assert list(standard.schema_faults(result)) == []
    assert bool(changes) == (result != one) == bool(list(standard.schema_faults(one)) or one.field("GPS"))
