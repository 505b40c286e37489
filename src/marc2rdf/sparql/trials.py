"""Trying parts of a query, and changed forms of them, as the query itself was run."""

import re
import textwrap

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import PREFIXES, is_under
from marc2rdf.sparql import syntax
from marc2rdf.sparql.inference import Inference
from marc2rdf.sparql.planning import planned_group
from marc2rdf.sparql.probes import Probes
from marc2rdf.sparql.staff import StaffParts
from marc2rdf.sparql.tree import Element, Elsewhere, Group
from marc2rdf.sparql.word_search import WordSearch
from marc2rdf.sparql.writer import Writer

_LONGEST_QUOTE = 160


class Trials:
    """Answers groups of elements with their words searched for, and with inference if the query had it."""

    def __init__(
        self, probes: Probes, catalogue: Catalogue, *, infer: bool, staff_parts: StaffParts | None = None
    ) -> None:
        self.probes = probes
        self.catalogue = catalogue
        self.infers = infer
        self._staff_parts = staff_parts

    def inferring(self) -> "Trials":
        """Return trials that have inference in any case."""
        return Trials(self.probes, self.catalogue, infer=True, staff_parts=self._staff_parts)

    def within(self, clause: Elsewhere) -> "Trials | None":
        """Return trials on the attached graph that a clause names, or None if it names none that may be seen."""
        if not (self._staff_parts and is_under(clause.name, syntax.GRAPH)):
            return None
        return Trials(self._staff_parts.probes_of(clause), self.catalogue, infer=False)

    def graphs_stating(self, prop: str) -> list[str]:
        """Return the names of the attached graphs that have a property, if they may be seen."""
        return self._staff_parts.graphs_stating(prop) if self._staff_parts else []

    def has_rows(self, *elements: Element) -> bool:
        """Whether these elements together match anything."""
        return self.probes.matches(self._runnable(elements))

    def values(self, variable: str, *elements: Element, among: int = 200) -> list[str]:
        """Return the values that a variable has among the first rows of these elements, each once."""
        rows = self.probes.rows([variable], self._runnable(elements), among)
        return list(dict.fromkeys(value for (value,) in rows if value))

    def _runnable(self, elements: tuple[Element, ...]) -> Group:
        group = WordSearch(self.catalogue).group(Group(elements))
        if self._staff_parts:
            group = self._staff_parts.group(group)
        if self.infers:
            group = Inference(self.probes).group(group)
        return planned_group(group, self.probes)


def shown(element: Element) -> str:
    """Return an element on one short line, with RDA's readable names."""
    text = Writer(lambda iri: syntax.staff_name(vocabulary.readable(iri))).element(element).removesuffix(" .")
    for token in reversed(syntax.tokens(text)):
        prefix, _, local = token.text.partition(":")
        if token.kind == "name" and local.isalnum() and prefix in PREFIXES:
            text = text[: token.start] + vocabulary.readable(f"<{PREFIXES[prefix]}{local}>") + text[token.end :]
    return textwrap.shorten(re.sub(r"\?_\d+\b", "[]", text), _LONGEST_QUOTE, placeholder=" …")
