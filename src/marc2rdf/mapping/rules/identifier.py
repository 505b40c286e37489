"""Identifiers in outside registers (024)."""

import re
from collections.abc import Iterator

from marc2rdf.mapping.description import Description
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import is_iri, is_literal, quoted, text_of


class IdentifierRule(Rule):
    """An identifier that has an IRI is a match. Any other is kept as text, `(source)number`."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._match = settings.properties()
        self._otherwise = settings.properties("otherwise")
        self.reads |= set("a012")
        self.stated_properties = frozenset(self._match + self._otherwise)

    def forward(self, field: Field, out: Description) -> None:
        source = field.first("2").strip()
        for code, value in field.subfields:
            if code not in "a01" or not (value := value.strip()):
                continue
            if match := out.conventions.identifiers.iri(source.lower() if code == "a" else "", value):
                out.state(self._match, match)
            elif code == "a":
                out.state(self._otherwise, quoted(f"({source}){value}"))

    def backward(self, view: View) -> Iterator[Written]:
        for prop, value in view.stated(self._match):
            if is_iri(value):
                known = view.conventions.identifiers.recognised(value)
                number, source = (known.number, known.scheme.name) if known else (text_of(value), "uri")
                yield Written(prop, value, "", self.field(view, [("a", number), ("2", source)]))
        for prop, value in view.stated(self._otherwise):
            if is_literal(value) and (parts := re.fullmatch(r"(?:\(([^()]*)\))?(.+)", plain(value))):
                source, number = parts.groups()
                if source:
                    field = self.field(view, [("a", number), ("2", source)])
                else:
                    field = self.field(view, [("a", number)])._replace(indicators="8 ")  # Of no stated type.
                yield Written(prop, value, "", field)

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "$a $0 $1 $2", self._match + self._otherwise
