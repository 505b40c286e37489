"""Tables: reading CSV and XLSX as Excel saves them, and writing CSV for Excel or columns for the screen."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from marc2rdf.batching import batched
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike

_GUARDED = re.compile(r"'(?=[=+\-@])")
"""The apostrophe that `_as_text` puts before what Excel would take for a formula."""
_PLAIN_LETTERS = re.compile("[ -\u02ff]*")
_CODE_PAGES = {";": "cp1250", ",": "cp1252"}
"""Czech Excel divides its cells with semicolons, and English Excel with commas."""


class TableRow(NamedTuple):
    """One row of a table."""

    number: int
    """As Excel shows it, with the header as 1."""
    cells: dict[str, str]
    """Those that are not empty, by their column's name."""


class Table(NamedTuple):
    """A table whose first row names its columns."""

    name: str
    columns: list[str]
    rows: list[TableRow]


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
            rows.append(
                TableRow(number, {column: text[1:] if _GUARDED.match(text) else text for column, text in cells})
            )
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


def cells_in_line(line: str) -> list[str]:
    """Return the cells of one tab-separated line, without the quotes that a spreadsheet may have added."""
    return next(csv.reader([line], delimiter="\t"), [])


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


def _as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. Numbers stay as they are."""
    has_formula_sign = text.lstrip().startswith(("=", "+", "-", "@"))
    is_formula = has_formula_sign and not re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?", text)
    if is_formula or text.startswith(("\t", "\r")):
        return "'" + text
    return text


def csv_parts(rows: Iterable[Iterable[str]], *, delimiter: str = ",") -> Iterator[bytes]:
    """Yield rows as CSV in UTF-8, a few at a time, and with no cell that a spreadsheet would run as a formula."""
    for some in batched(rows, 1000):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(map(_as_text, row) for row in some)
        yield text.getvalue().encode("utf-8", "replace")


def spreadsheet(rows: Iterable[Iterable[str]], *, language: str = "en") -> bytes:
    """Return rows as CSV for Excel in a language. Without the byte order mark, it would misread accents."""
    return codecs.BOM_UTF8 + b"".join(csv_parts(rows, delimiter=";" if language == "cs" else ","))


def _width(text: str) -> int:
    """Return the columns that a text takes in a terminal: none for an accent, two for a Chinese character."""
    if _PLAIN_LETTERS.fullmatch(text):
        return len(text)
    signs = [sign for sign in text if not unicodedata.combining(sign)]
    return sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in signs)


def in_columns(names: list[str], rows: list[list[str]]) -> str:
    """Return rows as text in aligned columns, under their names."""
    widths = [max(map(_width, column)) for column in zip(names, *rows, strict=True)]
    lines = [names, ["-" * width for width in widths], *rows]
    padded = (
        "  ".join(text + " " * (width - _width(text)) for text, width in zip(line, widths, strict=True))
        for line in lines
    )
    return "".join(line.rstrip() + "\n" for line in padded)
