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
from marc2rdf.rdf.terms import EXACT_MATCH, is_literal, text_of

Said = dict[str, list[str]]
"""A subject's values by property."""


class Graph(Protocol):
    base: str

    def said(self, subject: str) -> Said: ...

    def kind(self, node: str) -> str | None: ...

    def heading(self, node: str, conventions: Conventions, kind: str = "") -> Heading | None:
        """`kind` is assumed if the node has no class."""

    def is_found_by_heading(self, node: str) -> bool:
        """Whether its heading alone would lead a link to this entity, as long as something else names its id."""


def plain(term: str) -> str:
    """A literal's text or an IRI's address, as a subfield can hold it."""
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
        stated = self.texts(self.nodes["record"], model.CATALOGUING_LANGUAGE)
        return stated[0] if stated else self.conventions.new_record.get("language", "")

    def said(self, subject: str) -> Said:
        return self.own[subject] if subject in self.own else self.graph.said(subject)

    def values(self, subject: str, prop: str) -> list[str]:
        return self.said(subject).get(prop, [])

    def texts(self, subject: str, prop: str) -> list[str]:
        return sorted(text for value in self.values(subject, prop) if value[0] != "_" and (text := plain(value)))

    def replace(self, subject: str, prop: str, values: list[str]) -> None:
        self.own[subject] = {**self.said(subject), prop: values}

    def inherit(self, prop: str, old: str, new: str) -> None:
        """A value that replaces another gets what was said about it, such as its field."""
        self.replacements[old] = new
        for node in self.relationships(prop, old):
            self.replace(node, model.TARGET, [new if one == old else one for one in self.values(node, model.TARGET)])

    def stated(self, properties: tuple[str, ...], target: str = "") -> Iterator[tuple[str, str]]:
        """The values of the property that a rule would choose for this entity, each with that property."""
        if fit := model.fitting(properties, self.kinds, target):
            for value in sorted(self.values(self.nodes[fit.kind], fit.prop)):
                yield fit.prop, value

    def relationships(self, prop: str, value: str) -> list[str]:
        """The nodes that say more about a statement."""
        return [
            node
            for node in sorted(self.values(self.entity, model.RELATIONSHIP))
            if prop in self.values(node, model.PROPERTY) and value in self.values(node, model.TARGET)
        ]

    def tag_of(self, relationship: str) -> str:
        """The field that made a statement, where several can."""
        return "".join(self.texts(relationship, model.MARC_TAG)[:1])

    def heading(self, node: str) -> Heading | None:
        return None if is_literal(node) else self.graph.heading(node, self.conventions)

    def ids(self, node: str) -> list[Subfield]:
        """The subfields that tell a link's target, where the profile or the heading calls for them."""
        conventions, graph = self.conventions, self.graph
        found = id_of(node, graph.base)
        has_record = model.RECORD in graph.said(node)
        matches = [] if has_record else self.texts(node, EXACT_MATCH)
        if not found:
            is_foreign = node.startswith("<http") and not node.startswith(graph.base, 1)
            return [("1", address) for address in ([text_of(node)] if is_foreign else []) + matches]
        if found.agency == conventions.id_agency and conventions.id_subfield == "7":
            return [("7", found.number), *[("1", address) for address in matches]]
        if found.agency != conventions.id_agency and has_record and graph.is_found_by_heading(node):
            return []
        number = padded_lccn(found.number).rstrip() if found.agency == "dlc" else found.number
        cited = f"({conventions.agency_codes.get(found.agency, found.agency.upper())}){number}"
        implied = conventions.identifiers.iri(found.agency, found.number)
        return [("0", cited), *[("0", address) for address in matches if f"<{address}>" != implied]]
