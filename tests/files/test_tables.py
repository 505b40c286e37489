"""A table gives what its user saw, or a refusal with row and column."""

import datetime
import io
import random
import zipfile

import openpyxl
import pytest

import marc2rdf
from marc2rdf.files.tables import read_table
from marc2rdf.marc.text import cleaned

from helpers import read, returned, shared

COLUMNS = ["entity", "variant"]


@pytest.fixture
def saved(tmp_path):
    def save(*rows, change=lambda sheet: None, xml=(b"", b"")):
        book, data = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        change(book.active)
        book.save(data)
        with zipfile.ZipFile(data) as old, zipfile.ZipFile(tmp_path / "rows.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
            assert xml[0] in old.read("xl/worksheets/sheet1.xml")
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(*xml) if xml[0] else old.read(name))
        return tmp_path / "rows.xlsx"

    return save


def cells(source):
    return [list(row.cells.values()) for row in read_table(source, COLUMNS).rows]


def of_bytes(tmp_path, data):
    (tmp_path / "rows.csv").write_bytes(data)
    return cells(tmp_path / "rows.csv")


def test_rows_that_a_filter_hides_are_left_out_and_named(saved):
    path = saved(COLUMNS, ["a", "A"], ["b", "B"], change=lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True))
    assert cells(path) == [["b", "B"]]
    assert [note.message for note in read_table(path, COLUMNS).notes] == ["hidden rows are ignored (1): 2"]


@pytest.mark.parametrize(
    ("value", "layout", "shown"),
    [
        (123, "000000", "000123"),
        (123, '"jk"0000', "jk0123"),
        (2021.0, "General", "2021"),
        (datetime.date(2021, 6, 30), "d.m.yyyy", "2021-06-30"),
        (datetime.date(2021, 6, 1), "mmm-yy", "2021-06"),
        (datetime.date(2021, 1, 1), "yyyy", "2021"),
        (datetime.date(2026, 2, 1), "d-mmm", None),
        (0.5, "0%", None),
        (5, ";;;", None),
        (0, "0;-0;;@", None),
        ("A", ";;;", None),
        ("A", '"viz "@', "viz A"),
        ("A", "0.00", "A"),
        ("A", '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', "A"),
        ("A_x000D_\nB_x0021_", "General", "A\nB!"),
        ("A_x005F_x0020_B", "General", "A_x0020_B"),
        (1234567890123456789, "General", None),
        ("#N/A", "General", None),
        ("=A1&A1", "General", None),
    ],
)
def test_a_cell_is_what_it_shows(saved, value, layout, shown):
    path = saved(COLUMNS, ["a", value], change=lambda sheet: setattr(sheet["B2"], "number_format", layout))
    if shown:
        assert cells(path) == [["a", shown]]
    else:
        with pytest.raises(marc2rdf.Marc2RdfError, match=r"rows\.xlsx, row 2, column variant: "):
            cells(path)


def test_the_size_that_a_sheet_declares_makes_no_difference(saved):
    assert len(cells(saved(COLUMNS, ["a", "A"], ["b", "B"], xml=(b'ref="A1:B3"', b'ref="A1:A2"')))) == 2
    far = saved(COLUMNS, ["a", "A"], change=lambda sheet: setattr(sheet["XFD1048576"], "number_format", "0.00"))
    assert cells(far) == [["a", "A"]]


def test_a_cell_that_spans_rows_is_in_each_and_a_hidden_column_is_refused(saved):
    assert cells(saved(COLUMNS, ["a", "A"], [None, "B"], change=lambda sheet: sheet.merge_cells("A2:A3")))[1] == [
        "B",
        "a",
    ]
    with pytest.raises(marc2rdf.Marc2RdfError, match="column variant: it is hidden"):
        cells(saved(COLUMNS, ["a", "A"], change=lambda sheet: setattr(sheet.column_dimensions["B"], "hidden", True)))


def test_a_damaged_workbook_is_told_as_such(saved):
    path, chance, refused = saved(COLUMNS, ["a", "A"]), random.Random(1), 0
    data = path.read_bytes()
    for _ in range(60):
        at = chance.randrange(4, len(data))
        path.write_bytes(chance.choice([data[:at], data[:at] + b"\xff\x00" + data[at + 2 :]]))
        try:
            assert cells(path) == [["a", "A"]]
        except marc2rdf.Marc2RdfError as error:
            refused += "damaged" in str(error)
    assert refused > 30


def test_a_workbook_past_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr("marc2rdf.files.sheets.LARGEST_WORKBOOK", 50_000)
    with pytest.raises(marc2rdf.Marc2RdfError, match="over 50,000 bytes"):
        cells(saved(COLUMNS, *[["a", "A"]] * 2000))


@pytest.mark.parametrize("sign", ",;\t")
@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Čapek", "cp1250"),
        ("Dvořák", "cp1250"),
        ("Wałęsa", "cp1250"),
        ("Molière", "cp1252"),
        ("Muñoz", "cp1252"),
        ("Søren", "cp1252"),
    ],
)
def test_the_letters_tell_the_code_page(tmp_path, sign, name, page):
    assert of_bytes(tmp_path, f"entity{sign}variant\r\na{sign}{name}".encode(page)) == [["a", name]]


@pytest.mark.parametrize(("name", "page"), [("Høeg", "cp1252"), ("Božena", "iso-8859-2"), ("Пушкин", "cp1251")])
def test_a_code_page_that_is_not_certain_is_refused(tmp_path, name, page):
    with pytest.raises(marc2rdf.Marc2RdfError, match="row 2: its encoding cannot be told"):
        of_bytes(tmp_path, f"entity;variant\r\na;{name}".encode(page))


@pytest.mark.parametrize(
    ("pattern", "page"), [("nkcr-2020-week44*", "cp1250"), ("nkcr-2020-week44*", "cp1252"), ("lc-names*", "cp1252")]
)
def test_no_real_name_is_misread(tmp_path, pattern, page):
    records = read(shared(f"data/authority/{pattern}")[0])
    names = {cleaned(one.first("a")).strip() for each in records for one in each.tagged("100", "400", "110", "151")}
    fitting = sorted(name for name in names if not name.isascii() and name.encode(page, "ignore").decode(page) == name)
    outcomes = []
    for name in fitting:
        try:
            outcomes.append(of_bytes(tmp_path, f"entity\tvariant\na\t{name}".encode(page)) == [["a", name]] or name)
        except marc2rdf.Marc2RdfError:
            outcomes.append(None)
    assert [name for name in outcomes if isinstance(name, str)] == []
    assert outcomes.count(True) > 0.85 * len(outcomes)


def test_a_title_czech_headers_and_remarks(store, tmp_path):
    (tmp_path / "rows.csv").write_text("Derniéry, leden\n\nINSCENACE;Poznámka;Datum\nex001;ověřit;2021.0\n", "utf-8")
    done = marc2rdf.update(store, "end-run", rows=tmp_path / "rows.csv")
    assert returned(store)["ex001"].value("046", "r") == "2021"
    assert [one.message for one in done.problems] == ["these columns are ignored: 'Poznámka'"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("entity,varaint\na,A", "column varaint: is variant meant"),
        ("entity,variant,Varianta\na,A,B", "two columns are for variant"),
        ("entity,variant\na,Novák, Jan", "row 2: 'Jan' stands in a column that has no name"),
        ("entity,variant\n1.23457E+11,A", "row 2, column entity: Excel has rounded"),
        ("entity;variant\na;#NENÍ_K_DISPOZICI", "row 2, column variant: it shows the error"),
        ("a,A", "no row names the columns"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(marc2rdf.Marc2RdfError, match=cause):
        of_bytes(tmp_path, text.encode())


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (["2/11/2023", "30/6/2023"], "2023-11-02"),
        (["2/11/2023", "6/30/2023"], "2023-02-11"),
        (["2/11/2023", "3/6/2023"], None),
        (["2023/11/02", "2023"], "2023-11-02"),
        (["2. listopadu 2023", "2 Nov 2023"], "2023-11-02"),
        (["November 2, 2023", "2023-11-02 00:00:00"], "2023-11-02"),
        (["2 Foo 2023", "2023"], None),
    ],
)
def test_a_date_is_read_if_it_or_its_column_makes_it_certain(store, dates, first):
    rows = [{"production": number, "date": date} for number, date in zip(["ex001", "ex004"], dates, strict=True)]
    if first:
        marc2rdf.update(store, "end-run", rows=rows)
        assert returned(store)["ex001"].value("046", "r").replace("-", "") == first.replace("-", "")
    else:
        with pytest.raises(marc2rdf.Marc2RdfError, match=r"row 1, column date: .* is no certain date"):
            marc2rdf.update(store, "end-run", rows=rows)


def test_rows_may_be_dicts_or_a_data_frame(store):
    import pandas

    rows = [{"production": "ex001", "date": 2021, "note": None}, {"production": "ex004", "date": 2022.0, "note": "?"}]
    for source in (rows, pandas.DataFrame(rows)):
        done = marc2rdf.update(store, "end-run", rows=source, dry_run=True)
        assert [diff[-6:] for diff in done.diffs.values()] == ["$r2021", "$r2022"]
    frame = pandas.DataFrame({"entity": ["a", "b"], "variant": [pandas.Timestamp("2021-06-30"), pandas.NaT]})
    assert cells(frame) == [["a", "2021-06-30"], ["b"]]
