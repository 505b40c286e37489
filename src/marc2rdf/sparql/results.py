"""A query's answer, and the formats that it can be written in."""

import codecs
import csv
import io
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import IO, TYPE_CHECKING, Any

import pyoxigraph
from pyoxigraph import QueryBoolean, QueryResultsFormat, QuerySolutions, QueryTriples

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.outputs import Output, format_for, spreadsheet_cell, writing
from marc2rdf.rdf import serializers
from marc2rdf.rdf.serializers import rdflib_graph
from marc2rdf.rdf.terms import PREFIXES, Triple, short

if TYPE_CHECKING:
    import rdflib

Answer = QuerySolutions | QueryBoolean | QueryTriples
Value = str | int | float | bool | None

TABLE_FORMATS = {"table": ("txt",), "csv": (), "tsv": (), "json": ("srj",), "xml": ("srx",)}
_STANDARD = {"tsv": QueryResultsFormat.TSV, "json": QueryResultsFormat.JSON, "xml": QueryResultsFormat.XML}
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

    def graph(self) -> "rdflib.Graph":
        """Return the answer to a CONSTRUCT or DESCRIBE as an rdflib Graph."""
        if self._lines is None:
            raise Marc2RdfError("only CONSTRUCT and DESCRIBE give a graph")
        return rdflib_graph("\n".join(self._lines).encode())


def triple_lines(answer: Iterable[pyoxigraph.Triple]) -> list[str]:
    """Return triples as sorted lines of N-Triples, each once."""
    return sorted({Triple.of_statement(triple).line for triple in answer})


def write_answer(answer: Answer, output: Output, format: str | None) -> None:
    """Write an answer in the format that is named, or else in the one that the output's extension implies."""
    if isinstance(answer, QueryTriples):
        format = format_for(output, None if format == "table" else format, serializers.FORMATS, "turtle")
    else:
        format = format_for(output, format, TABLE_FORMATS, "table")
    with writing(output) as file:
        if format == "csv" and output != "-" and not hasattr(output, "write"):
            file.write(codecs.BOM_UTF8)  # Without it Excel misreads accents.
        serialize(answer, file, format)


def serialize(answer: Answer, file: IO[bytes], format: str) -> None:
    """Write an answer to an open file. The format must suit it: an RDF syntax for triples, or else a table's."""
    if isinstance(answer, QueryTriples):
        file.writelines(serializers.document_of("\n".join(triple_lines(answer)).encode(), format))
    elif format in _STANDARD:
        answer.serialize(file, _STANDARD[format])
        has_line_end = format == "tsv" and isinstance(answer, QuerySolutions)
        if not has_line_end:
            file.write(b"\n")
    elif isinstance(answer, QueryBoolean):
        file.write(b"true\n" if answer else b"false\n")
    elif format == "csv":
        _write_csv(answer, file)
    else:
        file.write(_table(answer).encode())


def _write_csv(answer: QuerySolutions, file: IO[bytes]) -> None:
    rows = (
        [spreadsheet_cell("" if term is None else getattr(term, "value", str(term))) for term in row] for row in answer
    )
    some = [[variable.value for variable in answer.variables]]
    while some:
        text = io.StringIO()
        csv.writer(text).writerows(some)
        file.write(text.getvalue().encode())
        some = list(islice(rows, 1000))


def _width(text: str) -> int:
    """Return the columns that a text takes in a terminal: none for an accent, two for a Chinese character."""
    signs = [sign for sign in text if not unicodedata.combining(sign)]
    return sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in signs)


def _table(answer: QuerySolutions) -> str:
    def cell(term: Any) -> str:
        if isinstance(term, pyoxigraph.NamedNode):
            return short(str(term)).strip("<>")
        return "".join(sign if sign.isprintable() else " " for sign in getattr(term, "value", str(term or "")))

    return table([variable.value for variable in answer.variables], [[cell(term) for term in row] for row in answer])


def table(names: list[str], rows: list[list[str]]) -> str:
    """Return rows as text in aligned columns, under their names."""
    widths = [max(map(_width, column)) for column in zip(names, *rows, strict=True)]
    lines = [names, ["-" * width for width in widths], *rows]
    padded = (
        "  ".join(text + " " * (width - _width(text)) for text, width in zip(line, widths, strict=True))
        for line in lines
    )
    return "".join(line.rstrip() + "\n" for line in padded)
