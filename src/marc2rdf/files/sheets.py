"""The cells of a CSV file, a workbook or a program's rows, each as the text that its user saw."""

import csv
import io
import os
import re
import warnings
import zipfile
from bisect import bisect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, cast

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.code_pages import decoded

LARGEST_WORKBOOK = 100_000_000
"""In bytes, once it is unpacked."""
_DELIMITERS = "\t;,|"
_LINES_TRIED = 30
_ERROR_VALUE = re.compile(r"#(?:N/A|NV|NENÍ_K_DISPOZICI|DIV/0!|[A-ZÁ-Ž_]{3,}[!?]|#+)")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")
_AS_FORMULA = re.compile(r'="([^"]*)"')
"""How programs keep Excel from dropping a number's leading zeros."""
_LITERAL = r'(?:"[^"]*"|\\.)*'
_PADDED = re.compile(rf"(?P<start>{_LITERAL})(?P<zeros>#*0*)(?:\.(?P<decimals>0+))?(?P<end>{_LITERAL})")
_TEXT = re.compile(rf"(?P<start>{_LITERAL} ?)@(?P<end> ?{_LITERAL})")
_SECTION = re.compile(r';((?:"[^"]*"|\\.|[^;])*)')
_ONLY_LOOKS = re.compile(r'("[^"]*"|\\.)|[_*].|\[[^]]*\]')
"""Padding, a colour or a locale in a format. The group is literal text, in which these signs mean nothing."""
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NUMBER_SECTIONS = 3
_DIGITS_KEPT_BY_EXCEL = 15


class Unreadable(NamedTuple):
    """A cell whose text cannot be told, or is no value."""

    cause: str

    def __str__(self) -> str:
        return "?"


Cell = str | Unreadable


@dataclass
class Sheet:
    """The cells that are not empty, by the numbers of their row and their column, from 1."""

    name: str
    """What messages call it."""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    title: str = ""
    is_open: bool = False
    """Whether it is the sheet that a workbook shows first."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    widths: dict[int, int] = field(default_factory=dict)
    """In CSV, the number of cells in each row."""

    def put(self, row: int, column: int, cell: Cell) -> None:
        """Enter a cell, unless it is empty."""
        if isinstance(cell, str):
            cell = cell.strip()
            if _ERROR_VALUE.fullmatch(cell):
                cell = Unreadable(f"it shows the error {cell}")
            elif _ROUNDED.fullmatch(cell):
                cell = Unreadable(f"Excel has rounded it to {cell}; format the column as text and enter it again")
        if cell:
            self.rows.setdefault(row, {})[column] = cell


def column_letter(column: int) -> str:
    """Return a column's name as Excel shows it."""
    first, last = divmod(column - 1, 26)
    return (column_letter(first) if first else "") + chr(ord("A") + last)


def sheets_in(source: Any, count_headers: Callable[[Iterable[Cell]], int]) -> list[Sheet]:
    """Return the visible sheets of a file or of rows. `count_headers` tells how many columns a row names."""
    if not isinstance(source, (str, os.PathLike)):
        return [_of_dicts(source.to_dict("records") if hasattr(source, "to_dict") else source)]
    name = os.fspath(source)
    try:
        data = Path(source).read_bytes()
    except OSError as error:
        raise Marc2RdfError(f"{name}: {error.strerror or error}") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Marc2RdfError(
            f"{name}: this is an old or a locked Excel file; save it as XLSX without a password, or as CSV"
        )
    if data.startswith(b"PK"):
        return _of_workbook(data, name)
    return [_of_csv(decoded(data, name), name, count_headers)]


def _of_dicts(rows: Iterable[Any]) -> Sheet:
    """The names are row 0, so that the first dict is row 1."""
    sheet, places = Sheet("rows", {0: {}}), dict[str, int]()
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise Marc2RdfError(f"rows, row {number}: it is no dict of the columns' names and values")
        for key, value in row.items():
            place = places.setdefault(str(key), len(places) + 1)
            sheet.put(0, place, str(key))
            sheet.put(number, place, _of_value(value))
    return sheet


def _of_value(value: Any) -> str:
    if value is None or (not isinstance(value, str) and str(value) in ("nan", "NaT", "<NA>")):
        return ""
    if isinstance(value, date):
        return f"{value.year:04}-{value:%m-%d}"
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _of_csv(text: str, name: str, count_headers: Callable[[Iterable[Cell]], int]) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        lines = text.splitlines()[:_LINES_TRIED]

        def fit(sign: str) -> tuple[int, int]:
            rows = (next(csv.reader([line[:100_000]], delimiter=sign, skipinitialspace=True), []) for line in lines)
            return max(((count_headers(row), len(row)) for row in rows), key=lambda one: one[0], default=(0, 0))

        # A table of one column has no sign between cells, and gets the tab, so a comma in it belongs to the text.
        delimiter = max(_DELIMITERS, key=fit)
    sheet = Sheet(name)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, row in enumerate(reader, 1):
            sheet.widths[number] = len(row)
            for place, cell in enumerate(row, 1):
                formula = _AS_FORMULA.fullmatch(cell)
                sheet.put(number, place, formula[1] if formula else cell)
    except csv.Error as error:
        raise Marc2RdfError(f"{name}, line {reader.line_num}: this is not CSV ({error})") from None
    return sheet


def _of_workbook(data: bytes, name: str) -> list[Sheet]:
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > LARGEST_WORKBOOK:
            raise Marc2RdfError(
                f"{name}: unpacked it has over {LARGEST_WORKBOOK:,} bytes; divide it, or save it as CSV"
            )
        with warnings.catch_warnings(action="ignore"):  # They are about what openpyxl could not write back.
            book = _opened(data)
            sheets = [_of_worksheet(one, book, name) for one in book.worksheets if one.sheet_state == "visible"]
    except (Marc2RdfError, MemoryError):
        raise
    except Exception:  # Damage can show as nearly any error, in the ZIP, the XML or openpyxl.
        sheets = []
    if not sheets:
        raise Marc2RdfError(f"{name}: this is no XLSX file, or it is damaged; save it again as XLSX or CSV")
    return sheets


def _opened(data: bytes) -> Any:
    """openpyxl undoes one of Excel's escapes in shared texts, after which the others cannot be told from plain text."""
    # Only here, since it is slow to import.
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml import constants, functions

    class Reader(ExcelReader):
        def read_strings(self: Any) -> None:
            if (part := self.package.find(constants.SHARED_STRINGS)) is None:
                return
            with self.archive.open(part.PartName[1:]) as xml:
                for _, node in cast(Any, functions).iterparse(xml):
                    if node.tag == f"{{{constants.SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(cast(Any, Text).from_tree(node).content)
                        node.clear()

    reader = Reader(io.BytesIO(data), read_only=True, data_only=True)
    reader.read()
    return reader.wb


def _of_worksheet(worksheet: Any, book: Any, name: str) -> Sheet:
    """openpyxl cuts or pads its rows to the size that a sheet declares. Its parser has just the real cells."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell: Any = super().parse_cell(element)
            if element.find(FORMULA_TAG) is not None and element.get("t") != "str":
                # A program that writes formulas leaves them without a value, or with 0, for Excel to work out.
                is_stale = cell["value"] is None or (cell["value"] == 0 and book.calculation.fullCalcOnLoad)
                cell["data_type"] = "f" if is_stale else cell["data_type"]
            return cell

    sheet = Sheet(name, title=worksheet.title, is_open=worksheet is book.active)
    with worksheet._get_source() as xml:
        parser: Any = Parser(
            xml, worksheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for number, cells in parser.parse():
            for cell in cells:
                if cell["value"] is not None or cell["data_type"] == "f":
                    sheet.put(number, cell["column"], _as_shown(ReadOnlyCell(worksheet, **cell)))
    _note_layout(sheet, parser)
    return sheet


def _note_layout(sheet: Sheet, parser: Any) -> None:
    def is_hidden(attributes: dict[str, str]) -> bool:
        return attributes.get("hidden") in ("1", "true")

    sheet.hidden_rows = {int(number) for number, row in parser.row_dimensions.items() if is_hidden(row)}
    for columns in filter(is_hidden, parser.column_dimensions.values()):
        sheet.hidden_columns.update(range(int(columns["min"]), int(columns["max"]) + 1))
    numbers = sorted(sheet.rows)
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        # A cell that spans several rows is seen beside each of them.
        if cell := sheet.rows.get(merged.min_row, {}).get(merged.min_col):
            for number in numbers[bisect(numbers, merged.min_row) : bisect(numbers, merged.max_row)]:
                sheet.put(number, merged.min_col, cell)


def _as_shown(cell: Any) -> Cell:
    # A format has sections for positive numbers, negative ones, zero and text.
    value, sections = cell.value, _SECTION.findall(f";{cell.number_format}")
    layout = sections[0]
    if cell.data_type == "f":
        return Unreadable("its formula has no value; open the file in Excel, and save it again")
    if cell.data_type == "e":
        return Unreadable(f"it shows the error {value}")
    if isinstance(value, (str, bool)):
        return _text_as_shown(str(value), sections)
    if isinstance(value, (int, float)):
        is_hidden = (value < 0 and sections[1:2] == [""]) or (value == 0 and sections[2:3] == [""])
        if is_hidden or not layout:
            return Unreadable(f"its format ({cell.number_format}) hides {value}; empty it, or format it as text")
        return _number_as_shown(value, layout)
    signs = re.sub(r'"[^"]*"|\\.|\[[^]]*\]', "", layout).lower()
    if not isinstance(value, date) or ("y" not in signs and cell.number_format != "General"):
        return Unreadable("Excel has made it a time, or a date without a year; format it as text and enter it again")
    day = _of_value(value)
    if "d" in signs or "y" not in signs:
        return day
    return day[:7] if "m" in signs else day[:4]


def _text_as_shown(text: str, sections: list[str]) -> Cell:
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text).replace("\r\n", "\n")
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # An escape may be half a character.
    *for_numbers, last = sections
    layout = _ONLY_LOOKS.sub(r"\1", last)
    if not text.strip() or layout == "General" or (len(for_numbers) < _NUMBER_SECTIONS and "@" not in layout):
        return text
    if parts := _TEXT.fullmatch(layout):
        return _unquoted(parts["start"]) + text + _unquoted(parts["end"])
    return Unreadable(f"what its format ({';'.join(sections)}) shows of it is not certain; format it as text")


def _unquoted(literal: str) -> str:
    return re.sub(r'"|\\(?=.)', "", literal)


def _number_as_shown(value: float, layout: str) -> Cell:
    if not abs(value) < 10**_DIGITS_KEPT_BY_EXCEL:
        return Unreadable("Excel keeps only 15 digits of a number; format the column as text and enter it again")
    if layout in ("General", "@", "#,##0", "#,##0.00") and value == int(value):
        return str(int(value))
    if layout in ("General", "@"):
        return f"{value:.15g}"
    parts = _PADDED.fullmatch(layout)
    if not parts or not parts["zeros"] or value != int(value) or value < 0:
        return Unreadable(f"what its format ({layout}) shows of {value} is not certain; format it as text")
    start, end = _unquoted(parts["start"]), _unquoted(parts["end"])
    return f"{start}{int(value):0{parts['zeros'].count('0')}}{end}"
