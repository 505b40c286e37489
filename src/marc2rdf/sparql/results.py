"""A query's answer, and the formats that it can be written in."""

import codecs
import html
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from itertools import chain, islice
from typing import IO, TYPE_CHECKING, Any, cast

import pyoxigraph
from pyoxigraph import QueryBoolean, QueryResultsFormat, QuerySolutions, QueryTriples

from marc2rdf.errors import Marc2RdfError, printable
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.tables import csv_parts, in_columns
from marc2rdf.rdf import serializers
from marc2rdf.rdf.serializers import rdflib_graph
from marc2rdf.rdf.terms import PREFIXES, Triple, short
from marc2rdf.rdf.turtle import Naming

if TYPE_CHECKING:
    import rdflib

Answer = QuerySolutions | QueryBoolean | QueryTriples
Value = str | int | float | bool | None

TABLE_FORMATS = {"table": ("txt",), "csv": (), "tsv": (), "json": ("srj",), "xml": ("srx",), "quickstatements": ("qs",)}
_STANDARD = {"tsv": QueryResultsFormat.TSV, "json": QueryResultsFormat.JSON, "xml": QueryResultsFormat.XML}
_SHORT_ANSWER = 4000
_ROWS_SHOWN = 50
_READERS: dict[str, Callable[[str], Value]] = {
    "integer": int,
    "decimal": float,
    "double": float,
    "boolean": lambda text: text == "true",
}


def value_of(term: Any) -> Value:
    """Return one of Oxigraph's terms as text, a number or a truth value. An unbound variable gives None."""
    if term is None:
        return None
    if isinstance(term, pyoxigraph.NamedNode):
        return term.value
    if not isinstance(term, pyoxigraph.Literal):
        return str(term)
    read = _READERS.get(term.datatype.value.removeprefix(PREFIXES["xsd"]), str)
    try:
        return read(term.value)
    except ValueError:
        return term.value


def is_nothing(first_rows: Sequence[Sequence[Value]]) -> bool:
    """Whether the first two rows of an answer are none, or the one row that COUNT gives for none."""
    return len(first_rows) < 2 and not any(value for row in first_rows for value in row)


class Result:
    """The whole answer to a query.

    Of a SELECT it is a sequence of rows, each a dict of text, numbers and None. Of an ASK it is
    true or false. Of a CONSTRUCT or DESCRIBE, `graph()` gives it.
    """

    def __init__(self, answer: Answer) -> None:
        self.variables: list[str] = []
        self._truth = bool(answer) if isinstance(answer, QueryBoolean) else None
        self._rows: list[dict[str, Value]] = []
        self._lines: list[str] | None = None
        if isinstance(answer, QuerySolutions):
            self.variables = [variable.value for variable in answer.variables]
            self._rows = [{name: value_of(row[name]) for name in self.variables} for row in answer]
        elif isinstance(answer, QueryTriples):
            self._lines = triple_lines(answer)

    def __iter__(self) -> Iterator[dict[str, Value]]:
        return iter(self._rows)

    def __getitem__(self, index: int) -> dict[str, Value]:
        return self._rows[index]

    def __len__(self) -> int:
        return len(self._rows if self._lines is None else self._lines)

    def __bool__(self) -> bool:
        return len(self) > 0 if self._truth is None else self._truth

    @property
    def columns(self) -> list[str]:
        """The names of the variables, which an empty answer has too."""
        return self.variables

    def to_pandas(self) -> Any:
        """Return the rows as a DataFrame, with its columns even if it has no rows. pandas must be installed."""
        return import_module("pandas").DataFrame(self._rows, columns=self.variables)

    def __repr__(self) -> str:
        if self._truth is not None:
            return str(self._truth)
        return in_columns(*self._first_rows()) + self._size()

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        if self._truth is not None:
            return str(self._truth)
        names, rows = self._first_rows()
        lines = ["".join(f"<th>{html.escape(name)}</th>" for name in names)]
        lines += ["".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows]
        # The classes keep a notebook from reading MARC's dollar signs as mathematics.
        table = "".join(f"<tr>{line}</tr>" for line in lines)
        return f'<table class="tex2jax_ignore mathjax_ignore">{table}</table><p>{self._size()}</p>'

    def _first_rows(self) -> tuple[list[str], list[list[str]]]:
        if self._lines is not None:
            return ["subject", "property", "value"], [list(Triple.of_line(one)) for one in self._lines[:_ROWS_SHOWN]]
        rows = [
            ["" if value is None else printable(str(value)) for value in row.values()]
            for row in self._rows[:_ROWS_SHOWN]
        ]
        return self.variables, rows

    def _size(self) -> str:
        size = "1 row" if len(self) == 1 else f"{len(self):,} rows"
        return size if len(self) <= _ROWS_SHOWN else f"The first {_ROWS_SHOWN} of {size}"

    @property
    def says_nothing(self) -> bool:
        """Whether the answer is empty or false, or is only a count of zero."""
        return not self or (bool(self._rows) and is_nothing([list(row.values()) for row in self._rows[:2]]))

    def graph(self) -> "rdflib.Graph":
        """Return the answer to a CONSTRUCT or DESCRIBE as an rdflib Graph."""
        if self._lines is None:
            raise Marc2RdfError("only CONSTRUCT and DESCRIBE give a graph")
        return rdflib_graph("\n".join(self._lines).encode())


def triple_lines(answer: Iterable[pyoxigraph.Triple]) -> list[str]:
    """Return triples as sorted lines of N-Triples, each once."""
    return sorted({Triple.of_statement(triple).line for triple in answer})


def write_answer(answer: Answer, output: Output, format: str | None, naming: Naming | None = None) -> bool:
    """Write an answer in the format that is named, or else in the one that the output's extension implies.

    Returns whether it says nothing.
    """
    if isinstance(answer, QueryTriples):
        format = format_for(output, None if format == "table" else format, serializers.FORMATS, "turtle")
    else:
        format = format_for(output, format, TABLE_FORMATS, "table")
    with writing(output) as file:
        if format == "csv" and output != "-" and not hasattr(output, "write"):
            file.write(codecs.BOM_UTF8)  # Without it Excel misreads accents.
        return serialize(answer, file, format, naming)


def serialize(answer: Answer, file: IO[bytes], format: str, naming: Naming | None = None) -> bool:
    """Write an answer to an open file, and return whether it says nothing.

    The format must suit it: an RDF syntax for triples, or else a table's.
    """
    if isinstance(answer, QueryTriples):
        lines = triple_lines(answer)
        file.writelines(serializers.document_of("\n".join(lines).encode(), format, naming))
        return not lines
    if format in _STANDARD:
        return _write_standard(answer, file, _STANDARD[format])
    if format == "quickstatements":
        lines = _quickstatements(answer)
        file.write("".join(lines).encode())
        return not lines
    if isinstance(answer, QueryBoolean):
        file.write(b"true\n" if answer else b"false\n")
        return not answer
    names = [variable.value for variable in answer.variables]
    first = list(islice(answer, 2))
    if format == "csv":
        file.writelines(csv_parts(chain([names], map(_csv_row, chain(first, answer)))))
    else:
        file.write(in_columns(names, [list(map(_cell, row)) for row in chain(first, answer)]).encode())
    return is_nothing([list(map(value_of, row)) for row in first])


class _Watched(io.RawIOBase):
    """Passes bytes on to a file, and keeps the first of them."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.start = b""

    def write(self, data: Any) -> int:
        self.start += bytes(data[: _SHORT_ANSWER - len(self.start)])
        self._file.write(data)
        return len(data)


def _write_standard(answer: QuerySolutions | QueryBoolean, file: IO[bytes], format: QueryResultsFormat) -> bool:
    """Oxigraph writes these formats without showing us the rows, so a short answer is read back."""
    watched = _Watched(file)
    answer.serialize(cast(IO[bytes], watched), format)
    has_line_end = format == QueryResultsFormat.TSV and isinstance(answer, QuerySolutions)
    if not has_line_end:
        file.write(b"\n")
    if isinstance(answer, QueryBoolean):
        return not answer
    return (
        len(watched.start) < _SHORT_ANSWER
        and Result(pyoxigraph.parse_query_results(watched.start, format)).says_nothing
    )


def _quickstatements(answer: QuerySolutions | QueryBoolean) -> list[str]:
    """Return a command for each row, in the form with tabs. Its CSV would allow only one property for all rows."""
    if isinstance(answer, QueryBoolean) or len(answer.variables) != 3:
        raise Marc2RdfError("QuickStatements needs a SELECT of three columns: an item, a property and a value")
    lines = []
    for item, prop, value in answer:
        is_text = isinstance(value, pyoxigraph.Literal) and value.datatype.value == f"{PREFIXES['xsd']}string"
        # QuickStatements has no escapes, and reads a bar as a tab.
        if is_text and value.value.isprintable() and "|" not in value.value:
            spelled = f'"{value.value}"'
        else:
            spelled = _wikidata_id(value, "Q", "an item, or a plain text of one line without |")
        lines.append(f"{_wikidata_id(item, 'Q', 'an item')}\t{_wikidata_id(prop, 'P', 'a property')}\t{spelled}\n")
    return lines


def _wikidata_id(term: Any, letter: str, wanted: str) -> str:
    found = (
        re.fullmatch(rf"wdt?:({letter}[0-9]+)", short(str(term))) if isinstance(term, pyoxigraph.NamedNode) else None
    )
    if not found:
        raise Marc2RdfError(f"QuickStatements needs {wanted} where the answer has {term or 'nothing'}")
    return found[1]


def _csv_row(row: pyoxigraph.QuerySolution) -> list[str]:
    return ["" if term is None else getattr(term, "value", str(term)) for term in row]


def _cell(term: Any) -> str:
    if isinstance(term, pyoxigraph.NamedNode):
        return short(str(term)).strip("<>")
    text: str = term.value if hasattr(term, "value") else str(term or "")
    return text if text.isprintable() else "".join(sign if sign.isprintable() else " " for sign in text)
