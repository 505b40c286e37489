"""One entity of a graph, as rules see it when they run backward."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import id_subfield, spelled_id
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.iris import fragment, id_of, owner, place_of_government
from marc2rdf.marc.record import Subfield
from marc2rdf.marc.text import cleaned
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import EXACT_MATCH, is_blank, is_literal, is_under, text_of

Said = dict[str, list[str]]
"""A subject's values by property."""


class Statement(NamedTuple):
    """Something that is said of one of a record's nodes. The property tells of which."""

    prop: str
    value: str


class Graph(Protocol):
    """What a view needs to know of the graph around its entity."""

    base: str
    successors: dict[str, str]
    has_sources: bool
    """Whether what the rules write is compared with source records, and is not the record itself."""

    def said(self, subject: str) -> Said:
        """Return a subject's values by property."""

    def kind(self, node: str) -> str | None:
        """Return a node's kind, or None if the graph does not tell it."""

    def heading(self, node: str, conventions: Conventions, kind: str = "") -> Heading | None:
        """Return a node's heading, if it has one. `kind` is assumed if the node has no class."""

    def followed(self, heading: Heading, conventions: Conventions, user: str) -> Heading:
        """Return a heading with the renamed headings inside it replaced. `user` is the entity that has it."""

    def agency_code(self, agency: str) -> str:
        """Return how records spell an agency that IRIs have in small letters, or "" if that is not known."""

    def is_found_by_heading(self, node: str) -> bool:
        """Whether its heading alone would lead a link to this entity, as long as something else names its id."""


def plain(term: str) -> str:
    """Return a literal's text or an IRI's address, as a subfield can hold it."""
    return cleaned(text_of(term)).strip()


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
        self.successors: dict[Statement, Statement] = {}
        """For each statement that an edit has replaced, the one that takes its place in the field."""
        self.left_alone: frozenset[str] = frozenset()
        """The properties whose fields an edit has no bearing on, and which no rule need write."""
        self._relationships: dict[Statement, list[str]] | None = None

    @property
    def cataloguing_language(self) -> str:
        """The MARC code of the record's language of cataloguing, or else the profile's."""
        stated = self.texts(self.nodes["record"], model.CATALOGUING_LANGUAGE)
        return stated[0].lower() if stated else self.conventions.new_record.get("language", "")

    def said(self, subject: str) -> Said:
        """Return a subject's values by property."""
        return self.own[subject] if subject in self.own else self.graph.said(subject)

    def values(self, subject: str, prop: str) -> list[str]:
        """Return the terms that a subject has for a property."""
        return self.said(subject).get(prop, [])

    def texts(self, subject: str, prop: str) -> list[str]:
        """Return the same values as sorted texts, without blank nodes and empty texts."""
        values = self.values(subject, prop)
        return sorted([text for value in values if not is_blank(value) and (text := plain(value))]) if values else []

    def first_text(self, subject: str, prop: str) -> str:
        """Return the first of `texts`, or "" if there is none."""
        return next(iter(self.texts(subject, prop)), "")

    def replace(self, subject: str, prop: str, values: list[str]) -> None:
        """Give a subject other values for a property, in this view only."""
        self.own[subject] = {**self.said(subject), prop: values}
        if prop in (model.RELATIONSHIP, model.PROPERTY, model.TARGET):
            self._relationships = None

    def successor(self, statement: Statement) -> Statement:
        """Return the statement that an edit has put in the place of this one, or else this one."""
        return self.successors.get(statement, statement)

    def swap(self, subject: str, old: Statement, new_value: str) -> None:
        """Replace a value as a consequence of an edit, so that the new one gets the old one's field."""
        self.replace(
            subject, old.prop, [new_value if one == old.value else one for one in self.values(subject, old.prop)]
        )
        replaced = next((first for first, heir in self.successors.items() if heir == old), old)
        self.successors[replaced] = Statement(old.prop, new_value)

    @property
    def subjects(self) -> list[str]:
        """The nodes of which the record's fields say things. A work has an #expression for those who perform it."""
        return [*self.nodes.values(), *([fragment(self.entity, "expression")] if self.kind == "work" else [])]

    def thesaurus_of(self, node: str) -> str:
        """Return the code of a concept's thesaurus, or "" if it has none."""
        schemes = [] if is_literal(node) else self.values(node, model.IN_SCHEME)
        return next((self.conventions.thesaurus_with_iri(iri, self.graph.base) for iri in schemes), "")

    def subject_of(self, prop: str) -> str:
        """Return the node of this record that a property is stated of."""
        fit = model.fitting((prop,), self.kinds)
        return self.nodes[fit.kind] if fit else self.entity

    def drop(self, subject: str, statement: Statement) -> None:
        """Take a statement out of this view."""
        self.replace(
            subject, statement.prop, [one for one in self.values(subject, statement.prop) if one != statement.value]
        )

    def qualified_by(self, relationship: str) -> list[Statement]:
        """Return the statements that a relationship node says more about."""
        targets = self.values(relationship, model.TARGET)
        return [Statement(prop, value) for prop in self.values(relationship, model.PROPERTY) for value in targets]

    def followed(self, heading: Heading) -> Heading:
        """Return a heading that this record has, as it should be now that others inside it have been renamed."""
        return self.graph.followed(heading, self.conventions, self.entity)

    def stated(self, properties: tuple[str, ...], target: str = "") -> Iterator[Statement]:
        """Yield the property that a rule would choose for this entity, with each of its values."""
        if fit := model.fitting(properties, self.kinds, target):
            for value in sorted(self.values(self.nodes[fit.kind], fit.prop)):
                yield Statement(fit.prop, value)

    def relationships(self, prop: str, value: str) -> list[str]:
        """Return the nodes that say more about a statement."""
        return self.qualified.get(Statement(prop, value), [])

    @property
    def qualified(self) -> dict[Statement, list[str]]:
        """The statements that the record says more about, each with the nodes that do."""
        if self._relationships is None:
            self._relationships = {}
            for node in sorted(self.values(self.entity, model.RELATIONSHIP)):
                for statement in self.qualified_by(node):
                    self._relationships.setdefault(statement, []).append(node)
        return self._relationships

    def tag_of(self, relationship: str) -> str:
        """Return the tag of the field that made a statement, where several can, or else ""."""
        return self.first_text(relationship, model.MARC_TAG)

    def heading(self, node: str) -> Heading | None:
        """Return an entity's heading. A literal has none."""
        return None if is_literal(node) else self.graph.heading(node, self.conventions)

    def control_number(self, publication: str) -> list[Subfield]:
        """Return the $w that names a publication's record, if it has an id."""
        known = id_of(publication, self.graph.base)
        if known is None:
            return []
        code, _ = spelled_id(known.agency, known.number, self.conventions, self.graph.agency_code(known.agency))
        return [("w", f"({code}){known.number}")]

    def outside_ids(self, node: str, old: list[Subfield], *, is_same_entity: bool) -> list[Subfield]:
        """Return a new target's addresses in the registers that a field has cited. After a merge, others stay true."""
        registers, found = self.conventions.identifiers, []
        own = {known.scheme.name: one for one in self.texts(node, EXACT_MATCH) if (known := registers.recognised(one))}
        for code, text in old:
            known = registers.recognised(text.strip())
            if known and known.scheme.name in own:
                found.append((code, own[known.scheme.name]))
            elif is_same_entity and (code == "1" or (known and not known.scheme.agencies)):
                found.append((code, text))
        return found

    def ids(self, node: str, *, always: bool = False) -> list[Subfield]:
        """Return the subfields that tell a link's target, where the profile or the heading calls for them."""
        conventions, graph = self.conventions, self.graph
        record = place_of_government(node)
        found = id_of(record, graph.base)
        has_record = model.RECORD in graph.said(record)
        matches = [] if has_record else self.texts(node, EXACT_MATCH)
        if not found:
            is_foreign = node.startswith("<http") and not is_under(node, graph.base)
            addresses = [text_of(node), *matches] if is_foreign else matches
            return [("1", address) for address in addresses]
        own = id_of(self.entity, graph.base)
        if conventions.id_subfield != "0" and found.agency == (conventions.id_agency or (own and own.agency)):
            return [(conventions.id_subfield, found.number), *[("1", address) for address in matches]]
        if not always and found.agency != conventions.id_agency and has_record and graph.is_found_by_heading(node):
            return []
        implied = conventions.identifiers.iri(found.agency, found.number)
        subfields = [id_subfield(found, conventions, graph.agency_code(found.agency))]
        for address in self.texts(node, EXACT_MATCH):
            known = conventions.identifiers.recognised(address)
            if known and known.scheme.name == conventions.also_cited_by:
                codes = [conventions.agency_codes.get(agency, agency) for agency in known.scheme.agencies]
                subfields += [*[("0", f"({code}){known.number}") for code in codes[:1]], ("0", address)]
            elif address in matches and f"<{address}>" != implied:
                subfields.append(("0", address))
        return list(dict.fromkeys(subfields))


def embodied(graph: Graph, manifestation: str) -> tuple[str, str]:
    """Return a publication's expression and work: those that it shares with others, or else its own."""
    said = graph.said(manifestation)

    def shared_first(nodes: list[str], own_name: str) -> str:
        return min(
            nodes, key=lambda node: (owner(node) == manifestation, node), default=fragment(manifestation, own_name)
        )

    expression = shared_first(said.get(model.EXPRESSION_MANIFESTED, []), "expression")
    works = graph.said(expression).get(model.WORK_EXPRESSED) or said.get(model.WORK_MANIFESTED, [])
    return expression, shared_first(works, "work")
