"""Reading a table as Excel saves it: CSV with commas or semicolons in any of its encodings, or XLSX."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike

_GUARDED = re.compile(r"'(?=[=+\-@])")
"""The apostrophe that `spreadsheet_cell` puts before what Excel would take for a formula."""
_CODE_PAGES = {";": "cp1250", ",": "cp1252"}
"""Czech Excel divides its cells with semicolons, and English Excel with commas."""


class Row(NamedTuple):
    """One row of a table."""

    number: int
    """As Excel shows it, with the header as 1."""
    cells: dict[str, str]
    """Those that are not empty, by their column's name."""


class Table(NamedTuple):
    """A table whose first row names its columns."""

    name: str
    columns: list[str]
    rows: list[Row]


def read_table(path: PathLike) -> Table:
    """Read a CSV file, or the first sheet of an XLSX file. Raises Marc2RdfError, naming the row, if it is faulty."""
    name = str(path)
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise Marc2RdfError(f"{name}: {error.strerror or error}") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Marc2RdfError(f"{name}: this is an old Excel file; save it as XLSX or CSV")
    header, *lines = list(_sheet(data, name) if data.startswith(b"PK\x03\x04") else _csv(data, name)) or [[]]
    columns = [cell.strip().lstrip("?$") for cell in header]
    named = list(filter(None, columns))
    if not named or len(set(named)) < len(named):
        raise Marc2RdfError(f"{name}, row 1: the first row must name each column once")
    rows = []
    for number, line in enumerate(lines, 2):
        padded = columns + [""] * (len(line) - len(columns))
        cells = [(column, text.strip()) for column, text in zip(padded, line, strict=False) if text.strip()]
        if loose := [text for column, text in cells if not column]:
            raise Marc2RdfError(f"{name}, row {number}: '{loose[0]}' stands in a column that has no name")
        if cells:
            rows.append(Row(number, {column: text[1:] if _GUARDED.match(text) else text for column, text in cells}))
    return Table(name, named, rows)


def _csv(data: bytes, name: str) -> Iterator[list[str]]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # Excel's "Unicode text".
        data = data.decode("utf-16", "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if declared := re.match(rb"sep=(.)\r?\n", data):
        data = data[declared.end() :]
    header = b"".join(data.splitlines()[:1])
    # A table of one column has no sign between cells, and a comma in it belongs to the text.
    delimiter = declared[1].decode("latin-1") if declared else max("\t;,", key=lambda sign: header.count(sign.encode()))
    try:
        text = data.decode()
    except UnicodeError:
        text = _in_code_page(data, delimiter, name)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    try:
        yield from reader
    except csv.Error as error:
        raise Marc2RdfError(f"{name}, line {reader.line_num}: this is not CSV ({error})") from None


def _in_code_page(data: bytes, delimiter: str, name: str) -> str:
    """Nothing in the file names its code page. A wrong guess would put wrong letters in records."""
    readings = {page: data.decode(page, "replace") for page in _CODE_PAGES.values()}
    is_certain = len(set(readings.values())) == 1
    text = readings[_CODE_PAGES.get(delimiter, "cp1250")]
    is_usual = delimiter in _CODE_PAGES and not (delimiter == "," and re.search("[ěřů]", readings["cp1250"]))
    if "\ufffd" in text or not (is_certain or is_usual):
        raise Marc2RdfError(f"{name}: its encoding cannot be told; save it as 'CSV UTF-8' or as XLSX")
    return text


def _sheet(data: bytes, name: str) -> Iterator[list[str]]:
    import openpyxl  # Only here, since it is slow to import.

    try:
        sheet, *_ = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        for row in sheet.iter_rows(values_only=True):
            yield list(map(_cell_text, row))
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError):
        raise Marc2RdfError(f"{name}: this is no XLSX file, or it is damaged") from None


def _cell_text(value: object) -> str:
    """Excel turns what looks like a date or a number into one."""
    if isinstance(value, (date, datetime)):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
