"""Checking that each added statement came back when the changed records were converted again.

Nodes are named by their content, and so are renamed by an edit. A statement therefore counts by its
property and value alone, anywhere in the record or in an entity that only its links describe.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import fragment, id_of, name_of, owner
from marc2rdf.mapping.rules.dates import edtf
from marc2rdf.mapping.view import plain
from marc2rdf.marc.text import folded
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import (
    EXACT_MATCH,
    LABEL,
    PREFIXES,
    TYPE,
    Triple,
    is_iri,
    is_literal,
    is_under,
    language_of,
    short,
    text_of,
)
from marc2rdf.way_back.foreign_headings import is_naming
from marc2rdf.way_back.graph_state import GraphState, as_mapped

_FROM_HEADING = {model.FORM_QUALIFIER, model.QUALIFIER, model.VERSION, model.SHELFMARK, model.LANGUAGE_NAME}
_FROM_CITATION = {model.CREATOR, model.PART_OF_WORK, model.WORK_EXPRESSED, model.CUSTODIAN, model.LANGUAGE, EXACT_MATCH}
_FROM_CITATION |= {model.SUPERIOR, model.PLACE_OF_CONFERENCE, model.PART_OF_PLACE, model.THEATRE, model.SORT}
_FROM_CITATION |= {
    *model.LIFE_YEARS,
    model.EARLIEST_YEAR,
    model.LATEST_YEAR,
    model.IN_SCHEME,
    model.IS_LOCAL,
    model.related("body", "place"),
}
_ANY_VALUE = ""
_LONGEST_SHOWN = 100
_BROADER_RELATED = 4
"""How far up RDA's "related" elements a link may come back, since the classes at its ends choose among them."""


class Addition(NamedTuple):
    """An added statement, and each property and value under which it may come back."""

    triple: Triple
    forms: list[tuple[str, str]]


def describe(triple: Triple) -> str:
    """Return a statement's property and value as a message shows them."""
    value = short(triple.object) if is_iri(triple.object) else triple.object
    if len(value) >= _LONGEST_SHOWN:
        value = value[: _LONGEST_SHOWN - 10] + "…"
    return f"{vocabulary.readable(triple.predicate)} {value}"


def why_not_held(triple: Triple) -> str:
    """Return the message for an added statement that no record gives."""
    if triple.predicate in model.DERIVED:
        return f"{describe(triple)} would have to follow from the heading, a form or a date; edit that instead"
    with suppress(Marc2RdfError):
        if (element := vocabulary.resolve(short(triple.predicate))) != triple.predicate:
            return f"{short(triple.predicate)} is a name for queries; in a file, write {short(element)}"
    return f"MARC has no place for {describe(triple)}"


def mark_headings_held(new_subjects: Iterable[str], graph: GraphState, edits: Edits) -> None:
    """A new entity's class and names go into its heading, and are stated anew from that."""
    for subject in new_subjects:
        if not graph.kind(subject):
            continue
        is_cited = model.MARC_KEY in graph.said(subject) and model.RECORD not in graph.said(subject)
        if is_cited or graph.heading(subject, graph.conventions):
            edits.mark_held(
                one
                for one in edits.open_additions(subject)
                if is_naming(one.predicate)
                or one.predicate in _FROM_HEADING
                or (is_cited and one.predicate in _FROM_CITATION)
            )


def additions_to(entity: str, graph: GraphState, edits: Edits) -> Iterator[Addition]:
    """Yield the added statements that an entity's record should come to make."""
    for node in _nodes_described_with(entity, graph):
        for triple in edits.open_additions(node) if graph.is_edited(node) else ():
            prop = as_mapped(triple.predicate)
            forms = list(product(_properties_for(prop), _values_for(prop, triple.object, entity, graph)))
            if node != entity and is_naming(prop) and not id_of(node, graph.base):
                forms.append((TYPE if prop == TYPE else LABEL, _ANY_VALUE))
            yield Addition(triple, forms)


def _nodes_described_with(entity: str, graph: GraphState) -> list[str]:
    nodes = [entity, fragment(entity, "expression")]  # A work does not lead to the #expression of its performers.
    seen = set(nodes)
    for node in nodes:
        for prop, values in graph.said(node).items():
            for value in values:
                if is_literal(value) or prop in (TYPE, model.PROPERTY) or value in seen:
                    continue
                if model.RECORD not in graph.said(value) or prop in model.CARRIES:
                    nodes.append(value)
                    seen.add(value)
    return nodes


def _properties_for(prop: str) -> list[str]:
    if not model.is_general(prop):
        return [prop]
    return [one for one in vocabulary.ancestors(prop) if model.is_general(one)][:_BROADER_RELATED]


def _values_for(prop: str, value: str, entity: str, graph: GraphState) -> list[str]:
    """A node without an id comes back under another IRI: with its heading, if it has one."""
    if is_literal(value) or prop == TYPE or id_of(value, graph.base) or not graph.said(value):
        return [_comparable(value)]
    is_named = owner(value) != entity and graph.kind(value) and prop not in model.CARRIES
    heading = graph.heading(value, graph.conventions, "concept") if is_named else None
    return [_comparable(value), folded(heading.label) if heading else _ANY_VALUE]


@lru_cache(maxsize=5000)
def _comparable(value: str) -> str:
    if is_literal(value):
        return folded(edtf(plain(value)))
    if is_under(value, PREFIXES["lang"]):
        return text_of(value).removeprefix(PREFIXES["lang"])  # A language may be given by its code alone.
    return folded(text_of(value))


class Returns:
    """Which additions have come back, now that the changed records are in the catalogue. It marks those as held."""

    def __init__(self, catalogue: Catalogue, edits: Edits) -> None:
        self._catalogue = catalogue
        self._edits = edits
        self._held: set[Triple] = set()
        """Additions that came back in another form. One to a cited entity is asked about for each citing record."""
        self.warnings: list[Problem] = []

    def check(self, entity: str, additions: list[Addition]) -> bool:
        """Look for additions in what an entity's record says, and return whether it has them all."""
        additions = [addition for addition in additions if addition.triple not in self._held]
        if not additions:
            return True
        # Most come back as they were written, and need no search for their other forms.
        present = self._catalogue.triples.present({addition.triple.line for addition in additions})
        self._edits.mark_held(map(Triple.of_line, present))
        others = [addition for addition in additions if addition.triple.line not in present]
        if not others:
            return True
        returned = _Returned(entity, self._catalogue)
        held = list(filter(returned.holds, others))
        self._edits.mark_held(addition.triple for addition in held)
        self._held.update(one.triple for one in held if owner(one.triple.subject) != entity)
        for addition in filter(returned.lost_language, held):
            message = f"MARC cannot keep the language of {describe(addition.triple)}; the text is kept without it"
            self.warnings.append(Problem("language not kept", message, "", name_of(entity, self._catalogue.setup.base)))
        return len(held) == len(others)


class _Returned:
    """What a record says now that it has been converted again."""

    def __init__(self, entity: str, catalogue: Catalogue) -> None:
        self._forms: set[tuple[str, str]] = set()
        self._languages: dict[str, set[str]] = {}
        triples = catalogue.triples
        blocks = [entity]
        for block in blocks:
            for _, prop, value in map(Triple.of_line, triples.own_lines(block) + triples.shared_by(block)):
                texts = [_comparable(value)]
                if is_literal(value):
                    self._languages.setdefault(_comparable(value), set()).add(language_of(value))
                elif is_under(value, catalogue.setup.base) and owner(value) != block:
                    texts += [folded(plain(label)) for name, label in triples.about(value) if name == LABEL]
                    if value not in blocks and value not in catalogue.records:
                        blocks.append(value)
                # A subject comes back as a subject person, which says no less.
                self._forms.update(product(vocabulary.ancestors(prop), texts), [(prop, _ANY_VALUE)])

    def holds(self, addition: Addition) -> bool:
        """Whether an added statement has come back."""
        return not self._forms.isdisjoint(addition.forms)

    def lost_language(self, addition: Addition) -> bool:
        """Whether a text has come back, but not with the language tag that it was given."""
        value = addition.triple.object
        language = language_of(value) if is_literal(value) else ""
        return bool(language) and language not in self._languages.get(_comparable(value), {language})
