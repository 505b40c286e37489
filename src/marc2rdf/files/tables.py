"""Tables: reading one as its user saw it, and writing CSV or XLSX for Excel, or columns for the screen."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple

from rapidfuzz.distance import OSA

from marc2rdf.batching import batched
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.files.paths import PathLike
from marc2rdf.files.sheets import Cell, Sheet, Unreadable, column_letter, sheets_in
from marc2rdf.translation import listed_name

Rows = PathLike | Iterable[Mapping[str, Any]]
"""A CSV or XLSX file, a list of dicts, or a DataFrame."""
_GUARDED = re.compile(r"'(?=[=+\-@])")
"""The apostrophe that `_as_text` puts before what Excel would take for a formula."""
_PLAIN_LETTERS = re.compile("[ -\u02ff]*")
_ROWS_ABOVE_A_HEADER = 30
_MOST_FAULTS = 10
_MOST_ROWS_IN_EXCEL = 1_048_576
_SHORTEST_WITH_A_SLIP = 4
VERDICT = "verdict"
_PLAIN_ANSWERS = {"yes": True, "ano": True, "no": False, "ne": False}
_ANSWERS = _PLAIN_ANSWERS | {"y": True, "a": True, "n": False, "true": True, "false": False}


class TableRow(NamedTuple):
    """One row of a table."""

    number: int
    """As Excel shows it."""
    cells: dict[str, str]
    """Those that are not empty, by their column's name."""


class Table(NamedTuple):
    """The columns of a table that were asked for."""

    name: str
    columns: list[str]
    rows: list[TableRow]
    notes: list[Problem]
    """What was not read."""


def read_table(
    source: Rows,
    wanted: Collection[str],
    *,
    required: Collection[str] = (),
    others: Collection[str] = (),
    renamed: Mapping[str, str] | None = None,
    also: Callable[[str], str | None] | None = None,
) -> Table:
    """Read the `wanted` columns, under their names in any case or in Czech. Any but these and `others` is told of.

    `renamed` gives the column for any other header, and `also` the name of a column that is wanted though not listed.
    If `VERDICT` is wanted and no column has that name, one that holds yes or no is taken for it.
    Raises Marc2RdfError, naming row and column, if a cell cannot be read as it is shown.
    """
    names = _Headers([*wanted, *others], renamed or {}, also)
    sheets = sheets_in(source, names.count_in)
    headers = [(sheet, header) for sheet in sheets if (header := _header_row(sheet, names)) is not None]
    if not headers:
        raise Marc2RdfError(f"{sheets[0].name}: no row names the columns; they may be {', '.join(wanted)}")
    (sheet, header), *unread = headers
    if rival := next((other for other, _ in unread if other.is_open), None):
        raise Marc2RdfError(f"{sheet.name}: both '{sheet.title}' and '{rival.title}' have such a table; keep one sheet")
    columns = {
        place: name for place, name in _columns(sheet, header, names).items() if name not in others or name in wanted
    }
    if absent := names.renamed_but_absent(sheet.rows[header].values()):
        raise Marc2RdfError(f"{sheet.name}, row {header}: no column has the header '{absent[0]}'")
    if VERDICT in wanted:
        columns |= _own_verdicts(sheet, header, columns, names)
    if missing := [name for name in required if name not in columns.values()]:
        raise Marc2RdfError(f"{sheet.name}, row {header}: the table needs the column {' and '.join(missing)}")
    rows = _rows(sheet, header, columns)
    notes = [
        *_unread(sheet, header, columns, names),
        *(f"the sheet '{other.title}' is not read" for other, _ in unread),
    ]
    if not rows:
        notes.append("the table has no rows")
    return Table(sheet.name, list(columns.values()), rows, [Problem("table", note, sheet.name) for note in notes])


class _Headers:
    """The names of the columns, by all that a header may say for them."""

    def __init__(self, names: list[str], renamed: Mapping[str, str], also: Callable[[str], str | None] | None) -> None:
        self._names, self._also = names, also
        self._renamed: dict[str, str] = {}
        self._by_key: dict[str, str] = {}
        for name in names:
            czech = listed_name(name, "cs", "column").split("|")
            self._by_key |= {_key(word): name for word in czech if word}
        self._by_key |= {_key(name): name for name in names}
        columns = {header: self.of(name) for header, name in renamed.items()}
        for header, column in columns.items():
            if not column:
                known = ", ".join(names) + (", and no known role" if also else "")
                raise Marc2RdfError(f"--column {header}: '{renamed[header]}' is none of {known}")
            self._renamed[_key(header)] = column
        self._given = list(renamed)

    def of(self, cell: Cell) -> str | None:
        text = cell.strip().lstrip("?$") if isinstance(cell, str) else ""
        if _key(text) in self._renamed:
            return self._renamed[_key(text)]
        if text in self._names:
            return text
        return self._by_key.get(_key(text)) or (self._also(text) if self._also and text else None)

    def renamed_but_absent(self, header: Iterable[Cell]) -> list[str]:
        keys = {_key(str(cell)) for cell in header}
        return [one for one in self._given if _key(one) not in keys]

    def count_in(self, cells: Iterable[Cell]) -> int:
        return len({self.of(cell) for cell in cells} - {None})

    def nearly(self, cell: Cell) -> str | None:
        key = _key(str(cell))
        near = (name for known, name in self._by_key.items() if OSA.distance(key, known) <= 1)
        return next(near, None) if len(key) >= _SHORTEST_WITH_A_SLIP else None


def column_name(name: str, language: str) -> str:
    """Return a column's header in a language. `read_table` knows it again."""
    return name if language == "en" else listed_name(name, language, "column").split("|")[0]


def _key(header: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFKD", header).casefold() if sign.isalnum())


def _header_row(sheet: Sheet, names: _Headers) -> int | None:
    """A title may stand above the header, which is the first row that names the most columns."""
    counts = {number: names.count_in(row.values()) for number, row in islice(sheet.rows.items(), _ROWS_ABOVE_A_HEADER)}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _columns(sheet: Sheet, header: int, names: _Headers) -> dict[int, str]:
    cells = sheet.rows[header]
    columns = {place: name for place, cell in cells.items() if (name := names.of(cell))}
    for place, cell in cells.items():
        name, start = columns.get(place), f"{sheet.name}, row {header}, column {cell}"
        if name and list(columns.values()).count(name) > 1:
            raise Marc2RdfError(f"{start}: two columns are for {name}; keep one")
        if name and place in sheet.hidden_columns:
            raise Marc2RdfError(f"{start}: it is hidden; show it, or delete it")
        if not name and (meant := names.nearly(cell)) and meant not in columns.values():
            raise Marc2RdfError(f"{start}: is {meant} meant? Correct the name, or give a column of remarks another")
    return columns


def _own_verdicts(sheet: Sheet, header: int, columns: dict[int, str], names: _Headers) -> dict[int, str]:
    """Users add a column for their verdicts, and call it what they like. To ignore it would overrule them."""
    places = {
        place
        for number, row in sheet.rows.items()
        for place, cell in row.items()
        if number > header and _key(str(cell)) in _PLAIN_ANSWERS and not names.of(sheet.rows[header].get(place, ""))
    }
    is_named = VERDICT in columns.values()
    if len(places) + is_named > 1:
        letters = " and ".join(
            map(column_letter, sorted(places.union(one for one in columns if columns[one] == VERDICT)))
        )
        raise Marc2RdfError(f"{sheet.name}: the columns {letters} may each hold your verdicts; keep one")
    return dict.fromkeys(places, VERDICT)


def verdicts_in(table: Table) -> Iterator[tuple[TableRow, bool]]:
    """Yield the rows that say yes or no. Raises Marc2RdfError, before any, if a verdict is neither nor empty."""
    given = [(row, _ANSWERS.get(_key(row.cells[VERDICT]))) for row in table.rows if VERDICT in row.cells]
    faults = [
        f"{table.name}, row {row.number}, column {VERDICT}: '{row.cells[VERDICT]}' is neither yes (ano) nor no (ne)"
        for row, answer in given
        if answer is None
    ]
    if faults:
        raise Marc2RdfError("\n  ".join(faults[:_MOST_FAULTS]))
    return ((row, bool(answer)) for row, answer in given)


def _rows(sheet: Sheet, header: int, columns: dict[int, str]) -> list[TableRow]:
    rows, faults = [], []
    for number, row in sheet.rows.items():
        if number <= header or number in sheet.hidden_rows:
            continue
        cells = {columns[place]: cell for place, cell in row.items() if place in columns}
        faults += [
            f"row {number}, column {name}: {cell.cause}" for name, cell in cells.items() if isinstance(cell, Unreadable)
        ]
        if sheet.widths and max(row) > sheet.widths[header]:
            faults.append(f"row {number}: '{row[max(row)]}' stands in a column that has no name; is a quote missing?")
        texts = {name: text for name, text in cells.items() if isinstance(text, str)}
        if texts:
            rows.append(
                TableRow(number, {name: text[1:] if _GUARDED.match(text) else text for name, text in texts.items()})
            )
    if faults:
        more = [f"and {len(faults) - _MOST_FAULTS:,} more"] if len(faults) > _MOST_FAULTS else []
        raise Marc2RdfError("\n  ".join([f"{sheet.name}, {fault}" for fault in faults[:_MOST_FAULTS]] + more))
    return rows


def _unread(sheet: Sheet, header: int, columns: dict[int, str], names: _Headers) -> Iterator[str]:
    cells = sheet.rows[header]
    used = sorted({place for number, row in sheet.rows.items() if number >= header for place in row})
    ignored = [
        f"'{cells[place]}'" if place in cells else column_letter(place)
        for place in used
        if place not in columns and not names.of(cells.get(place, ""))
    ]
    if ignored:
        yield f"these columns are ignored: {', '.join(ignored[:_MOST_FAULTS])}"
    if above := [str(number) for number, row in sheet.rows.items() if number < header and len(row) > 1]:
        yield f"these rows are ignored, since they stand above the header: {', '.join(above)}"
    if hidden := [str(number) for number in sheet.rows if number > header and number in sheet.hidden_rows]:
        yield f"hidden rows are ignored ({len(hidden):,}): {', '.join(hidden[:_MOST_FAULTS])}"


def cells_in_line(line: str) -> list[str]:
    """Return the cells of one tab-separated line, without the quotes that a spreadsheet may have added."""
    return next(csv.reader([line], delimiter="\t"), [])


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


def workbook(names: list[str], rows: Iterable[list[str]], widths: list[int], choices: dict[int, list[str]]) -> bytes:
    """Return rows as XLSX, with every cell as text. `choices` has a drop-down list for some columns, counted from 1."""
    import openpyxl  # Only here, since it is slow to import.
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.worksheet.datavalidation import DataValidation

    book = openpyxl.Workbook(write_only=True)
    sheet: Any = book.create_sheet("marc2rdf")
    sheet.freeze_panes = "A2"
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[column_letter(column)].width = width
    wrapped, bold = Alignment(wrap_text=True, vertical="top"), Font(bold=True)
    for count, row in enumerate(chain([names], rows), 1):
        if count > _MOST_ROWS_IN_EXCEL:
            raise Marc2RdfError(f"Excel takes at most {_MOST_ROWS_IN_EXCEL:,} rows; ask for fewer")
        cells = [WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", text) or None) for text in row]
        for cell in cells:
            cell.data_type, cell.number_format, cell.alignment = "s", "@", wrapped  # So "=…" is no formula.
            if count == 1:
                cell.font = bold
        sheet.append(cells)
    sheet.auto_filter.ref = f"A1:{column_letter(len(names))}{count}"
    for column, words in choices.items():
        rule = DataValidation(type="list", formula1=f'"{",".join(words)}"', allow_blank=True)
        rule.add(f"{column_letter(column)}2:{column_letter(column)}{max(count, 2)}")
        sheet.data_validations.append(rule)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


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
