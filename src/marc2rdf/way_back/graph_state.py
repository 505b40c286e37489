"""A graph as the way back reads it: ours as converted, ours as edited, or RDA that someone else wrote."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import lru_cache
from itertools import product

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, make_heading, name_part, punctuated
from marc2rdf.mapping.headings.inner import IN_A_QUALIFIER, INNER_PROPERTIES, Inner, contained, with_inner
from marc2rdf.mapping.iris import id_of, is_government, owner, place_of_government
from marc2rdf.mapping.setup import Setup
from marc2rdf.mapping.view import Said, Statement, embodied, plain
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, is_literal, named
from marc2rdf.way_back.headings import (
    SPELLING,
    Texts,
    best_name,
    composed_heading,
    edited,
    is_naming,
    names_of,
    stated_by,
    texts_of,
)
from marc2rdf.way_back.renames import Renames

_BROADER_CLASSES = {named("rdac:C10002"): "person", named("rdac:C10011"): "body"}
"""What RDA's "agent" and "collective agent" most likely are."""
_VARIANT_NAME = re.compile(":variant(?:Title|Name)Of(?!.*Of$)")
_QUALIFIERS = (model.FORM_QUALIFIER, model.QUALIFIER)
_TO_INNER_HEADINGS = (*INNER_PROPERTIES, model.CUSTODIAN)
_MOST_REMEMBERED = 20_000


class GraphState(ABC):
    """A graph at one moment, with each entity's heading as that graph has it."""

    has_sources = True

    def __init__(self, setup: Setup, before: "GraphState | None" = None) -> None:
        self.base = setup.base
        self.conventions = setup.profiles.named("marc21").conventions
        """For headings that are only compared, and go into no record."""
        self._profiles = setup.profiles
        self.before = before
        """The same graph without the edits, if this one has any."""
        self.renames = Renames([], self.heading)
        self.successors: dict[str, str] = {}
        """For each entity that is being merged into another, that other."""
        self.contradictions: dict[str, RecordError] = {}
        """The entities to which the edits give two headings."""
        self._said: dict[str, Said] = {}
        self._headings: dict[tuple[str, str, str], Heading | None] = {}

    @abstractmethod
    def fetch(self, subject: str) -> Iterable[tuple[str, str]]:
        """Return each property and value of a subject."""

    @abstractmethod
    def namesakes(self, node: str) -> int:
        """Count the other entities that have this one's heading."""

    @abstractmethod
    def claimed(self, node: str) -> set[tuple[str, str]]:
        """Return the statements about a work or expression that are not its own record's."""

    def pointing_at(self, node: str) -> list[str]:
        """Return the subjects that link to a node, and did not in the graph `before`."""
        return []

    def agency_code(self, agency: str) -> str:
        """Return how records spell an agency, or "" if that is not known."""
        return ""

    def is_edited(self, subject: str) -> bool:
        """Whether anything may be said of a subject that the graph `before` does not say."""
        return True

    def may_differ(self, node: str, conventions: Conventions) -> bool:
        """Whether a field that names this node might be written otherwise than in the graph `before`."""
        return True

    def restated(self, node: str) -> list[Statement]:
        """Return the statements that an edit inserted although they were there."""
        return []

    def said(self, subject: str) -> Said:
        """Return a subject's values, by the properties that the mapping uses."""
        said = self._said.get(subject)
        if said is None:
            if len(self._said) > _MOST_REMEMBERED:
                self._said.clear()
            said = self._said[subject] = self._read(subject)
        return said

    def _read(self, subject: str) -> Said:
        said: Said = {}
        for prop, value in dict.fromkeys([(as_mapped(prop), value) for prop, value in self.fetch(subject)]):
            said.setdefault(prop, []).append(value)
        return said

    def kind(self, node: str) -> str | None:
        """Return an entity's kind. An edit to its class does not change that: only one to its heading can."""
        if self.before and (old := self.before.kind(node)):
            return old
        return kind_of_classes(*self.said(node).get(TYPE, ()))

    def is_found_by_heading(self, node: str) -> bool:
        """Whether its heading alone would lead a link to this entity."""
        if not id_of(place_of_government(node), self.base):
            return True
        said = self.said(node)
        is_linkable = model.MARC_KEY in said and model.IS_UNDIFFERENTIATED not in said
        return is_linkable and not self.namesakes(node)

    def set_renames(self, renames: Renames) -> None:
        """From now on, let headings follow these."""
        self.renames = renames
        self.forget_headings()

    def forget_headings(self) -> None:
        """Work each heading out anew when it is next asked for."""
        self._headings.clear()

    def heading(self, node: str, conventions: Conventions, kind: str = "") -> Heading | None:
        """Return an entity's heading, with all edits that bear on it. `kind` is assumed if it has no class."""
        key = node, conventions.name, kind
        if key not in self._headings:
            if len(self._headings) > _MOST_REMEMBERED:
                self._headings.clear()
            self._headings[key] = None  # Hand-written RDF may make a work part of itself.
            self._headings[key] = self._heading(node, conventions, self.kind(node) or kind)
        return self._headings[key]

    def _heading(self, node: str, conventions: Conventions, kind: str) -> Heading | None:
        if kind in ("", "record", "unknown"):
            return None
        if kind == "manifestation":
            return self._title(node)
        said = self.said(node)
        old = self.before.heading(node, conventions, kind) if self.before else None
        earlier = self.before.said(node) if self.before and old else None
        old = old or self._keyed(said, conventions)
        if old is None:
            return composed_heading(node, kind, self, conventions)
        try:
            is_unchanged = said is earlier or (earlier is None and self._is_as_converted(node))
            if not is_unchanged and kind == "expression" and owner(node) != node:
                # Its access point is put together from several fields, and is no way to edit them.
                said = {prop: values for prop, values in said.items() if prop != model.KINDS[kind].access_point}
            new = old if is_unchanged else with_edits(old, kind, earlier, said, conventions)
        except RecordError as error:
            self.contradictions[node] = error
            return old
        if new == old:
            new = self.following_contained(node, old, conventions)
        return self.followed(new, conventions, node) if new == old else new

    def _is_as_converted(self, node: str) -> bool:
        """Whether a node's names are known to be just those that its MARC key gives."""
        return False

    def followed(self, heading: Heading, conventions: Conventions, user: str) -> Heading:
        """Return a heading that is built on renamed ones as it should now be. `user` is the entity that has it."""
        return self.renames.followed(heading, conventions, lambda renamed: self._may_follow(user, renamed))

    def _may_follow(self, user: str, renamed: str) -> bool:
        """One agency's authority file does not rename the headings of another's."""
        own, other = id_of(user, self.base), id_of(place_of_government(renamed), self.base)
        return not (own and other and own.space == "auth" and own.agency != other.agency)

    def _title(self, node: str) -> Heading | None:
        """A manifestation goes by its title proper, which its label repeats."""
        if self.before and self.said(node) is self.before.said(node):
            return self.before.heading(node, self.conventions, "manifestation")
        now = texts_of(self.said(node))
        was = texts_of(self.before.said(node)) if self.before else {}
        ways = (model.TITLE_PROPER, LABEL)
        new = sorted({text for prop in ways for text in now.get(prop, []) if was and text not in was.get(prop, [])})
        if len(new) > 1 or (new and any(len(now.get(prop, [])) > 1 for prop in ways)):
            self.contradictions[node] = RecordError("contradictory edit", "it has two titles proper", "245")
            new = []
        stated = [text for texts in (now, was) for prop in ways for text in sorted(texts.get(prop, []))]
        title = next(filter(None, new + stated), "") or best_name(node, self).text
        return Heading("130", " 0", (("a", title),), "manifestation", title) if title else None

    @staticmethod
    def _keyed(said: Said, conventions: Conventions) -> Heading | None:
        keys, labels = (
            [plain(one) for one in said.get(prop, []) if is_literal(one)] for prop in (model.MARC_KEY, LABEL)
        )
        heading = next((from_marc_key(key, conventions) for key in keys), None)
        if heading and heading.label not in labels:
            # A heading from GND needs punctuation in a record of another profile.
            subfields = punctuated(heading.tag, heading.subfields)
            with_marks = make_heading(heading.tag, heading.indicators, subfields, conventions)
            if with_marks.label in labels:
                return with_marks
        return heading

    def following_contained(self, node: str, heading: Heading, conventions: Conventions) -> Heading:
        """Let a work's heading follow its creator's, a part's its whole's, and so on, by the links between them."""
        if self.before is None:
            return heading
        inside = contained(heading, conventions)
        if not self.before.said(node).keys().isdisjoint(IN_A_QUALIFIER):
            # The entity's own profile has found that link in its qualifier, and the citing record's may not.
            inside = list(
                dict.fromkeys(inner for one in self._profiles.in_use for inner in contained(heading, one.conventions))
            )
        if heading.kind == "item" and (repository := name_part(heading, conventions)):
            inside = [Inner(model.CUSTODIAN, repository)]
        for inner in reversed(inside):
            was, now = self.before.said(node).get(inner.prop, []), self.said(node).get(inner.prop, [])
            for target in was:
                old = self.before.heading(target, conventions)
                heirs = [target] if target in now else [one for one in now if one not in was]
                if old and old.key == inner.heading.key and len(heirs) == 1:
                    new = self.heading(heirs[0], conventions, old.kind)
                    is_foreign = (
                        heirs == [target] and inner.prop != model.CREATOR and not self._may_follow(node, target)
                    )
                    if (
                        new
                        and new != old
                        and not is_foreign
                        and (new.kind in model.AGENTS) == (old.kind in model.AGENTS)
                    ):
                        return with_inner(heading, inner, new, conventions)
        return heading


@lru_cache(maxsize=1000)
def kind_of_classes(*classes: str) -> str | None:
    """Return the kind of an entity that has these classes, or None if they tell none."""
    tables = (model.KIND_OF_CLASS, _BROADER_CLASSES)
    return next((table[one] for table in tables for one in sorted(classes) if one in table), None)


def with_edits(old: Heading, kind: str, earlier: Said | None, said: Said, conventions: Conventions) -> Heading:
    """Return a heading as an entity's names now give it. With no earlier ones, an edit is a difference from the key."""
    now = names_of(said)
    was = _stated_by_key(old, kind, now, conventions) if earlier is None else names_of(earlier)
    return edited(old, kind, was, now, conventions) if now and now != was else old


def _stated_by_key(heading: Heading, kind: str, now: Texts, conventions: Conventions) -> Texts:
    was = stated_by(heading, kind, conventions) | {model.MARC_KEY: now[model.MARC_KEY][:1]}
    # The profile decides which qualifier is a form, and the graph may have been made with another.
    old, new = ({text for prop in _QUALIFIERS for text in texts.get(prop, [])} for texts in (was, now))
    if old == new:
        was = {prop: texts for prop, texts in was.items() if prop not in _QUALIFIERS}
        was |= {prop: now[prop] for prop in _QUALIFIERS if prop in now}
    return was


@lru_cache(maxsize=5000)
def as_mapped(prop: str) -> str:
    """Return the property that the mapping uses where RDA has several for one field."""
    prop = vocabulary.canonical(prop)
    term = vocabulary.terms().get(prop)
    kind = model.KIND_OF_CLASS.get(term.domain) if term and _VARIANT_NAME.search(term.alias) else None
    return model.KINDS[kind].variant if kind and kind != "manifestation" else prop


@lru_cache(maxsize=5000)
def bears_on_heading(prop: str) -> bool:
    """Whether an edit to this property of an entity of ours can give it another heading."""
    prop = as_mapped(prop)
    return prop in SPELLING or prop in _TO_INNER_HEADINGS or is_naming(prop)


def needs_a_record(node: str, graph: GraphState, *, from_file: bool) -> bool:
    """Whether a node without a source record is an entity of its own, and more than the name in a link."""
    said = graph.said(node)
    if model.RECORD in said:
        return True
    if graph.kind(node) in (None, "record", "unknown") or (graph.before and model.MARC_KEY in graph.before.said(node)):
        return False
    if model.MARC_KEY in said and (from_file or owner(node) != node or is_government(node)):
        return False  # It is one of our entities that are only cited.
    linked_from = [one for one in graph.pointing_at(node) if one != node]
    if any(graph.kind(other) != "expression" and _carries(other, node, graph) for other in linked_from):
        return False  # It is described in the record of its manifestation or item.
    return not linked_from or not all(map(is_naming, said))


def claimed_by_books(node: str, graph: GraphState) -> set[tuple[str, str]]:
    """Return what manifestations say of their work or expression. In a public file, their relationship nodes tell."""
    below, seen = [node], {node}
    for one in below:
        for other in graph.pointing_at(one):
            if other not in seen and _carries(other, one, graph):
                below.append(other)
                seen.add(other)
    # A book says nothing of the works that it merely contains.
    books = [one for one in below if graph.kind(one) == "manifestation" and node in embodied(graph, one)]
    qualified = [graph.said(one) for book in books for one in graph.said(book).get(model.RELATIONSHIP, [])]
    return {pair for one in qualified for pair in product(one.get(model.PROPERTY, []), one.get(model.TARGET, []))}


def _carries(subject: str, node: str, graph: GraphState) -> bool:
    return any(node in graph.said(subject).get(prop, []) for prop in model.CARRIES)
