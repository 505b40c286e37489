"""Updates with parameters and rows, the shipped ones, and the rules that an edit must obey."""

import datetime

import openpyxl
import pytest

import marc2rdf

from helpers import PROLOGUE, given, record, returned

FLUTE = "unn20231194412"
MORAVEK = "Morávek, Vladimír, 1965-"


def changes(done):
    lines = [line for diff in done.diffs.values() for line in diff.split("\n")]
    return [line for line in lines if line[2:5] not in ("LDR", "005")]


SHIPPED = [
    ("add-role", {"entity": "ex001", "role": "Dirigent", "target": MORAVEK}, "+ 500 1_ $wr$iDirigent:$aMorávek"),
    ("remove-role", {"entity": FLUTE, "role": "drt", "target": MORAVEK}, "- 500 1_ $wr$iRežie:$aMorávek"),
    ("add-variant", {"entity": "unn20191039822", "variant": "King (film)"}, "+ 430 _0 $aKing (film)$0o"),
    ("add-source", {"entity": FLUTE, "source": "Program", "found": "obsazení"}, "+ 670 __ $aProgram$bobsazení"),
    ("add-identifier", {"entity": FLUTE, "identifier": "wikidata Q42"}, "+ 024 7_ $aQ42$2wikidata"),
    ("end-run", {"production": FLUTE, "date": "2021"}, "+ 046 __ $k2015$r2021"),
]


@pytest.mark.parametrize(("name", "parameters", "line"), SHIPPED)
def test_a_shipped_update_makes_its_one_change_once(store, name, parameters, line):
    assert changes(marc2rdf.update(store, name, parameters))[-1].startswith(line)
    again = marc2rdf.update(store, name, parameters)
    assert (again.diffs, [one.kind for one in again.problems]) == ({}, ["nothing to change"])


NEW = {
    "new-production": (
        {
            "title": "Maryša",
            "theatre": "Stavovské divadlo",
            "premiere": 2017,
            "place": "Praha, Česko",
            "director": MORAVEK,
        },
        "130 _0 $aMaryša (divadelní inscenace : Národní divadlo v Praze)",
    ),
    "new-film": ({"title": "Kolja", "year": 1996, "country": "Česko", "director": MORAVEK}, "130 _0 $aKolja (film)"),
    "new-manuscript": (
        {"repository": "Brooklyn Museum", "shelfmark": "XIV A 17"},
        "110 2_ $aBrooklyn Museum.$kRukopis.$nXIV A 17",
    ),
}


@pytest.mark.parametrize("name", NEW)
def test_a_new_record_passes_validate(store, name):
    parameters, heading = NEW[name]
    done = marc2rdf.update(store, name, parameters | {"source": "Program"}, strict=True)
    assert {one.kind for one in done.problems} <= {"see whether this is right"}
    (new,) = returned(store, changed=True).values()
    assert [str(one).partition("$7")[0] for one in new.fields if one.tag[0] == "1"] == [heading]
    assert [one for one in marc2rdf.validate(store).findings if one.severity != "info"] == []


def test_a_production_with_one_creator_is_entered_under_its_title(store):
    work = "a:new a rdac:Work ; rdaw:preferredTitleOfWork 'Sen' ; m2r:formQualifier 'divadelní inscenace'"
    marc2rdf.update(store, PROLOGUE + f"INSERT DATA {{ {work} ; rdaw:creatorAgentOfWork a:jo20000080458 }}")
    new = returned(store)["new"]
    assert (new.value("130", "a"), new.value("500", "7")) == ("Sen (divadelní inscenace)", "jo20000080458")


def test_an_edit_that_breaks_a_rule_is_reported_and_with_strict_refused(store):
    too_early = {"production": FLUTE, "date": "1999"}
    with pytest.raises(marc2rdf.Marc2RdfError, match=f"record {FLUTE}, field 046"):
        marc2rdf.update(store, "end-run", too_early, strict=True)
    assert not returned(store, changed=True)
    assert [one.field for one in marc2rdf.update(store, "end-run", too_early).findings] == ["046"]
    assert not marc2rdf.update(store, "add-source", {"entity": FLUTE, "source": "Program"}, strict=True).findings


ROWS = [["entity", "variant"], [FLUTE, 'Flétna, "kouzelná" }'], ["Král Šumavy (film)", "Řeka; 2"]]


@pytest.mark.parametrize(
    ("delimiter", "encoding"), [(";", "cp1250"), (";", "utf-8-sig"), (",", "utf-8"), ("\t", "utf-16"), ("", "xlsx")]
)
def test_rows_as_excel_saves_them(store, tmp_path, delimiter, encoding):
    path = tmp_path / "rows"
    if encoding == "xlsx":
        book = openpyxl.Workbook()
        for row in ROWS:
            book.active.append(row)
        book.save(path)
    else:
        lines = [delimiter.join('"' + cell.replace('"', '""') + '"' for cell in row) for row in ROWS]
        path.write_bytes("\r\n".join([*lines, delimiter, ""]).encode(encoding))
    assert changes(marc2rdf.update(store, "add-variant", rows=path)) == [f"+ 430 _0 $a{row[1]}$0o" for row in ROWS[1:]]
    assert [one.command for one in marc2rdf.history(store)] == ["load", "update add-variant"]


def test_excels_dates_and_numbers_are_read_as_they_were_typed(store, tmp_path):
    book = openpyxl.Workbook()
    for row in (["production", "date"], [FLUTE, datetime.date(2021, 6, 30)], ["ex001", 2024.0]):
        book.active.append(row)
    book.save(tmp_path / "rows.xlsx")
    marc2rdf.update(store, "end-run", rows=tmp_path / "rows.xlsx")
    ends = [one.value("046", "r").replace("-", "") for one in returned(store, changed=True).values()]
    assert sorted(ends) == ["20210630", "2024"]


def test_every_faulty_row_is_named_and_nothing_is_written(store, tmp_path):
    marc2rdf.load(store, given([record(number, "100 1_ $aNovák, Jan") for number in ("p1", "p2")]))
    (tmp_path / "rows.csv").write_text('entity,variant\nex001,A\nNikdo,B\n"Novák, Jan",C\nex001,\n', "utf-8")
    with pytest.raises(marc2rdf.Marc2RdfError) as refusal:
        marc2rdf.update(store, "add-variant", rows=tmp_path / "rows.csv")
    for fault in (
        "row 3, column entity: no entity",
        "row 4, column entity: 'Novák, Jan' may be",
        "row 5, column variant",
    ):
        assert fault in str(refusal.value)
    assert not returned(store, changed=True)


def test_an_empty_cell_never_leaves_an_undeclared_variable_to_match_everything(store, tmp_path):
    (tmp_path / "rows.csv").write_text("work,who\n,urn:x\n", "utf-8")
    with pytest.raises(marc2rdf.Marc2RdfError, match="row 2, column work"):
        marc2rdf.update(store, "DELETE WHERE { ?work rdaw:directorAgent ?who }", rows=tmp_path / "rows.csv")


def test_rows_that_contradict_each_other_are_refused(store, tmp_path):
    (tmp_path / "rows.csv").write_text(f"production;date\n{FLUTE};2020\n{FLUTE};2021\n", "utf-8")
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"row 3 takes back a change of .*row 2"):
        marc2rdf.update(store, "end-run", rows=tmp_path / "rows.csv")


def test_a_second_staging_gets_its_year_and_a_taken_heading_is_found(store):
    parameters = NEW["new-production"][0] | {"source": "Program"}
    marc2rdf.update(store, "new-production", parameters)
    second = marc2rdf.update(store, "new-production", parameters | {"premiere": 2022})
    assert any("Národní divadlo v Praze : 2022)" in line for line in changes(second))
    again = marc2rdf.update(store, "new-production", parameters | {"premiere": 2022}, strict=True)
    assert not changes(again)
    assert "there already" in str(again.problems)
