"""`?e marc:900a ?v`: the fields of the source records, and where an edited record stands, as rows."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any

from pyoxigraph import Literal, NamedNode

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record
from marc2rdf.marc.system_numbers import without_slip
from marc2rdf.rdf.terms import text_of
from marc2rdf.sparql.lookups import Row, RowSource
from marc2rdf.sparql.tree import variables_among
from marc2rdf.sync.outgoing import standings

Reading = Callable[[KeptRecord], Iterable[str]]

_STATUS = "status"
_LEADER = ("LDR", "leader")
_FIELD = re.compile(r"(?P<control>00[0-9])|(?!00[0-9])(?P<tag>[0-9A-Z]{3})(?P<code>[0-9a-zA-Z])?")


def is_marc_name(name: str) -> bool:
    """Whether something can be asked for by this name after `marc:`."""
    return name in (_STATUS, *_LEADER) or bool(_FIELD.fullmatch(name))


def reading_of(name: str, catalogue: Catalogue) -> Reading:
    """Return the function that gives a record's values for a name such as `900a`."""
    if name == _STATUS:
        states = cache(lambda: {one.kept.iri: one.state for one in standings(catalogue)})
        return lambda kept: _statuses(kept, states())
    if name in _LEADER:
        return lambda kept: [_with_only(kept, []).leader]
    tag, code = name[:3], name[3:]
    return partial(_values, re.compile(rf"\n{tag}[ =].*"), code)


def _statuses(kept: KeptRecord, states: dict[str, str]) -> Iterator[str]:
    if kept.original is not None:
        yield "edited"
    if kept.is_provisional:
        yield "provisional"
    if kept.iri in states:
        yield states[kept.iri]


def _values(line_of_field: re.Pattern[str], code: str, kept: KeptRecord) -> list[str]:
    # Only the lines that are asked for are parsed, which is many times quicker.
    lines = line_of_field.findall(without_slip(kept.source))
    if not lines:
        return []
    fields = _with_only(kept, lines).fields
    if code:
        return [value for field in fields for value in field.values(code)]
    return [str(field).removeprefix(f"{field.tag} ") for field in fields]


def _with_only(kept: KeptRecord, lines: list[str]) -> Record:
    leader, _, _ = kept.source.partition("\n")
    return compact.parse("".join([leader, *lines]))


class MarcValues(RowSource):
    """The rows of one `marc:` pattern. Each of its ends is a variable or one of Oxigraph's terms."""

    def __init__(self, catalogue: Catalogue, readings: list[Reading], subject: Any, value: Any) -> None:
        super().__init__(variables_among((subject, value)))
        self._records = catalogue.records
        self._readings = readings
        self._subject, self._value = subject, value
        self._names_entity = subject not in self.variables
        self._names_value = value not in self.variables

    def count(self, most: int) -> int:
        """One entity has few rows, and to count any others would cost as much as to read them."""
        return 1 if self._names_entity else most

    def _read_all(self) -> Iterator[Row]:
        for kept in self._records.listed():
            yield from self._rows_of(kept)

    def _few_with(self, known: Mapping[int, Any]) -> list[Row] | None:
        entity = self._subject if self._names_entity else known.get(0)
        if entity is None:
            return None
        kept = self._records.get(str(entity))
        return self._rows_of(kept) if kept else []

    def _rows_of(self, kept: KeptRecord) -> list[Row]:
        # Queries and the graph are in NFC, whatever the record is.
        texts = [unicodedata.normalize("NFC", text) for reading in self._readings for text in reading(kept)]
        if not texts or self._subject == self._value:
            return []
        start = () if self._names_entity else (NamedNode(text_of(kept.iri)),)
        values = list(map(Literal, dict.fromkeys(texts)))
        if self._names_value:
            return [start] if self._value in values else []
        return [(*start, value) for value in values]
