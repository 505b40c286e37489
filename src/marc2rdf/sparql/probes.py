"""Small questions to the graph, whose answers decide how a query is rewritten or explained."""

import math
import time
from collections.abc import Sequence
from typing import Any

import pyoxigraph
from pyoxigraph import NamedNode

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.ontology import ONTOLOGY
from marc2rdf.rdf.terms import TYPE, is_iri, text_of
from marc2rdf.sparql import hierarchy
from marc2rdf.sparql.checking import calls_service
from marc2rdf.sparql.hierarchy import Implication
from marc2rdf.sparql.lookups import Lookups, Row
from marc2rdf.sparql.parser import Parsed
from marc2rdf.sparql.tree import Element, Group, Values
from marc2rdf.sparql.writer import Writer

WITH_ONTOLOGY = {"default_graph": [pyoxigraph.DefaultGraph(), ONTOLOGY]}
"""The dataset of a query that names none."""


class Probes:
    """Asks about parts of one query, under its prefixes and on its dataset."""

    def __init__(
        self, graph: pyoxigraph.Store, parsed: Parsed, dataset: dict[str, Any], *, seconds: float = math.inf
    ) -> None:
        """After so many `seconds`, the next question raises TimeoutError."""
        self._deadline = time.monotonic() + seconds
        self.names = parsed.names
        self.lookups = Lookups(parsed.names)
        self._graph = graph
        self._parsed = parsed
        self._writer = Writer.of(parsed)
        self._dataset = dataset if dataset or parsed.dataset else WITH_ONTOLOGY
        self._stated: dict[tuple[str, str], bool] = {}

    def of_graph(self, graph: pyoxigraph.Store, dataset: dict[str, Any]) -> "Probes":
        """Return probes of the same query that ask another database."""
        return Probes(graph, self._parsed, dataset, seconds=self._deadline - time.monotonic())

    def is_stated(self, prop: str, value: str = "") -> bool:
        """Whether any statement has this property, and this IRI as its value if one is given."""
        if not (is_iri(prop) and is_iri(value or prop)):
            return False
        if (prop, value) not in self._stated:
            node = NamedNode(text_of(value)) if value else None
            quads = self._graph.quads_for_pattern(None, NamedNode(text_of(prop)), node)
            self._stated[prop, value] = next(quads, None) is not None
        return self._stated[prop, value]

    def stated_classes(self, rdf_class: str) -> list[str]:
        """Return those of a class and its subclasses that some entity has."""
        return [one for one in hierarchy.subclasses(rdf_class) if self.is_stated(TYPE, one)]

    def can_apply(self, rule: Implication) -> bool:
        """Whether the graph has the property and the classes that a rule begins from."""
        classes = filter(None, (rule.subject_class, rule.object_class))
        return self.is_stated(rule.stated) and all(map(self.stated_classes, classes))

    def rows(self, variables: Sequence[str], group: Group, limit: int) -> list[tuple[str, ...]]:
        """Return the first rows of a group, with terms as in N-Triples, and "" for none."""
        answer = self._ask(f"SELECT {' '.join(variables)}", f"{self._writer.group(group)} LIMIT {limit}")
        return [tuple("" if term is None else str(term) for term in row) for row in answer]

    def terms(self, variables: Sequence[str], group: Group) -> list[Row]:
        """Return all rows of a group, with Oxigraph's own terms."""
        answer = self._ask(f"SELECT {' '.join(variables) or self.names.new()}", self._writer.group(group))
        return list(map(tuple, answer)) if variables else [() for _ in answer]

    def as_stored(self, terms: list[str]) -> list[str]:
        """Return terms as `rows` would spell them, each once: 1 is `"1"^^<…integer>`."""
        name = self.names.new()
        rows = self.rows([name], Group((Values((name,), tuple(zip(terms))),)), len(terms))
        return list(dict.fromkeys(term for (term,) in rows))

    def count(self, element: Element, most: int) -> int:
        """Return the number of an element's rows, but stop counting at `most`."""
        some = f"{{ SELECT * {self._writer.group(Group((element,)))} LIMIT {most} }}"
        total = self.names.new()
        return int(next(self._ask(f"SELECT (COUNT(*) AS {total})", some))[total[1:]].value)

    def matches(self, group: Group) -> bool:
        """Whether a group has any row."""
        return bool(self._ask("ASK", self._writer.group(group)))

    def _ask(self, head: str, rest: str) -> Any:
        if time.monotonic() > self._deadline:
            raise TimeoutError
        text = f"{self._parsed.prologue}\n{head} {self._parsed.dataset} WHERE {rest}"
        if calls_service(text):
            raise Marc2RdfError("a part of a query with SERVICE cannot be asked by itself")
        return self.lookups.answer(self._graph, text, self._dataset)
