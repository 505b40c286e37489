"""One entity of a graph, as rules see it when they run backward."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Protocol

from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.iris import id_of, padded_lccn
from marc2rdf.marc.record import Subfield
from marc2rdf.marc.text import cleaned
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import EXACT_MATCH, is_blank, is_literal, is_under, text_of

Said = dict[str, list[str]]
"""A subject's values by property."""


class Graph(Protocol):
    """What a view needs to know of the graph around its entity."""

    base: str

    def said(self, subject: str) -> Said:
        """Return a subject's values by property."""

    def kind(self, node: str) -> str | None:
        """Return a node's kind, or None if the graph does not tell it."""

    def heading(self, node: str, conventions: Conventions, kind: str = "") -> Heading | None:
        """Return a node's heading, if it has one. `kind` is assumed if the node has no class."""

    def is_found_by_heading(self, node: str) -> bool:
        """Whether its heading alone would lead a link to this entity, as long as something else names its id."""


def plain(term: str) -> str:
    """Return a literal's text or an IRI's address, as a subfield can hold it."""
    return cleaned(text_of(term)).strip()


def replacements(was: Iterable[str], now: Iterable[str], *, any_sole: bool = True) -> Iterator[tuple[str, str]]:
    """Which new value stands for which that went: a like one or, with `any_sole`, the only one."""
    gone, added = sorted(set(was) - set(now)), sorted(set(now) - set(was))
    cutoff = 0 if any_sole and len(gone) == len(added) == 1 else 0.6
    for old in gone:
        for new in get_close_matches(old, added, 1, cutoff):
            added.remove(new)
            yield old, new


class View:
    """The nodes of one record, with what is said of them."""

    def __init__(self, graph: Graph, nodes: dict[str, str], conventions: Conventions, own: dict[str, Said]) -> None:
        """`own` stands in for the graph where it has a subject."""
        self.graph = graph
        self.nodes = nodes
        self.kinds = tuple(nodes)
        self.kind = self.kinds[0]
        self.entity = nodes[self.kind]
        self.conventions = conventions
        self.own = own
        self.earlier: View | None = None
        """The same entity before the edits."""
        self.replacements: dict[str, str] = {}
        """For a value that an edit has replaced, the one that takes its place in the field."""

    @property
    def cataloguing_language(self) -> str:
        """The MARC code of the record's language of cataloguing, or else the profile's."""
        stated = self.texts(self.nodes["record"], model.CATALOGUING_LANGUAGE)
        return stated[0] if stated else self.conventions.new_record.get("language", "")

    def said(self, subject: str) -> Said:
        """Return a subject's values by property."""
        return self.own[subject] if subject in self.own else self.graph.said(subject)

    def values(self, subject: str, prop: str) -> list[str]:
        """Return the terms that a subject has for a property."""
        return self.said(subject).get(prop, [])

    def texts(self, subject: str, prop: str) -> list[str]:
        """Return the same values as sorted texts, without blank nodes and empty texts."""
        return sorted(text for value in self.values(subject, prop) if not is_blank(value) and (text := plain(value)))

    def first_text(self, subject: str, prop: str) -> str:
        """Return the first of `texts`, or "" if there is none."""
        return next(iter(self.texts(subject, prop)), "")

    def replace(self, subject: str, prop: str, values: list[str]) -> None:
        """Give a subject other values for a property, in this view only."""
        self.own[subject] = {**self.said(subject), prop: values}

    def inherit(self, prop: str, old: str, new: str) -> None:
        """A value that replaces another gets what was said about it, such as its field."""
        self.replacements[old] = new
        for node in self.relationships(prop, old):
            self.replace(node, model.TARGET, [new if one == old else one for one in self.values(node, model.TARGET)])

    def stated(self, properties: tuple[str, ...], target: str = "") -> Iterator[tuple[str, str]]:
        """Yield the property that a rule would choose for this entity, with each of its values."""
        if fit := model.fitting(properties, self.kinds, target):
            for value in sorted(self.values(self.nodes[fit.kind], fit.prop)):
                yield fit.prop, value

    def relationships(self, prop: str, value: str) -> list[str]:
        """Return the nodes that say more about a statement."""
        return [
            node
            for node in sorted(self.values(self.entity, model.RELATIONSHIP))
            if prop in self.values(node, model.PROPERTY) and value in self.values(node, model.TARGET)
        ]

    def tag_of(self, relationship: str) -> str:
        """Return the tag of the field that made a statement, where several can, or else ""."""
        return self.first_text(relationship, model.MARC_TAG)

    def heading(self, node: str) -> Heading | None:
        """Return an entity's heading. A literal has none."""
        return None if is_literal(node) else self.graph.heading(node, self.conventions)

    def ids(self, node: str) -> list[Subfield]:
        """Return the subfields that tell a link's target, where the profile or the heading calls for them."""
        conventions, graph = self.conventions, self.graph
        found = id_of(node, graph.base)
        has_record = model.RECORD in graph.said(node)
        matches = [] if has_record else self.texts(node, EXACT_MATCH)
        if not found:
            is_foreign = node.startswith("<http") and not is_under(node, graph.base)
            addresses = [text_of(node), *matches] if is_foreign else matches
            return [("1", address) for address in addresses]
        if found.agency == conventions.id_agency and conventions.id_subfield == "7":
            return [("7", found.number), *[("1", address) for address in matches]]
        if found.agency != conventions.id_agency and has_record and graph.is_found_by_heading(node):
            return []
        number = padded_lccn(found.number).rstrip() if found.agency == "dlc" else found.number
        cited = f"({conventions.agency_codes.get(found.agency, found.agency.upper())}){number}"
        implied = conventions.identifiers.iri(found.agency, found.number)
        return [("0", cited), *[("0", address) for address in matches if f"<{address}>" != implied]]
