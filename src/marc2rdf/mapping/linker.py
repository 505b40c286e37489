"""From a description to triples, once it is known what its links lead to."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.derived import SUBDIVIDED
from marc2rdf.mapping.description import SELF, Description, Details, Link, relationship, with_iri
from marc2rdf.mapping.entity import describe_cited
from marc2rdf.mapping.headings.heading import subfields_of_key
from marc2rdf.mapping.iris import fragment, owner
from marc2rdf.mapping.other_levels import at_other_level
from marc2rdf.mapping.reference import (
    NO_REFERENCE,
    NO_TARGET,
    Mode,
    Outcome,
    PackedRef,
    Reference,
    Resolve,
    Target,
    has_mode,
)
from marc2rdf.mapping.setup import Setup
from marc2rdf.mapping.shared_works import Shared, divided, speaks_of_the_work
from marc2rdf.rdf.terms import LABEL, Triple, quoted, text_of

PlainUnlinked = tuple[Any, ...]

_OF_SUBDIVISIONS = (model.SUBJECT_STRING, model.SUBDIVISION_CODES)


class Unlinked(NamedTuple):
    """What linking needs of a Description. Unlike that, it can wait in a file until all records are read."""

    iri: str
    nodes: dict[str, str]
    text: bytes
    """The finished N-Triples lines."""
    links: list[Link]
    identity: PackedRef
    own_text: "Unlinked | None"

    @staticmethod
    def of(out: Description) -> "Unlinked":
        """Take what linking needs from a description."""
        own_text = Unlinked.of(out.own_text) if out.own_text else None
        return Unlinked(out.iri, out.nodes, _joined(out.lines), out.links, out.identity, own_text)

    def to_plain(self) -> PlainUnlinked:
        """Return the same as bare tuples, which `marshal` takes several times faster than `pickle` takes this."""
        own_text = self.own_text.to_plain() if self.own_text else None
        return self.iri, self.nodes, self.text, list(map(tuple, self.links)), self.identity, own_text

    @staticmethod
    def from_plain(plain: PlainUnlinked) -> "Unlinked":
        """Undo `to_plain`."""
        iri, nodes, text, links, identity, plain_text = plain
        own_text = Unlinked.from_plain(plain_text) if plain_text else None
        return Unlinked(iri, nodes, text, list(map(Link._make, links)), identity, own_text)

    @property
    def kind(self) -> str:
        """The kind of the record's own entity."""
        return next(iter(self.nodes))

    def references(self) -> list[PackedRef]:
        """Return every reference that linking may need resolved."""
        found = [link.target for link in self.links]
        for link in self.links:
            if link.rather or link.linked_details or link.uniform:
                found += link.references()[1:]
        if self.own_text:
            found += self.own_text.references()
        if self.identity:
            found.append(self.identity)
        return found


class Block(NamedTuple):
    """All that is said by one record, or of one entity that has none."""

    iri: str
    text: bytes
    """N-Triples lines, with no line end after the last."""
    shared: list[str]
    """Statements about a work or expression that is not the record's own."""
    refs: list[PackedRef]
    """The references that the statements depend on."""

    @property
    def lines(self) -> list[str]:
        """The N-Triples lines one by one."""
        return self.text.decode().split("\n") if self.text else []


@dataclass
class Tally:
    """What linking counts for the summary."""

    links: Counter[str] = field(default_factory=Counter)
    """By what they led to."""
    specific_roles: int = 0
    general_roles: Counter[str] = field(default_factory=Counter)


def _joined(lines: list[str]) -> bytes:
    return "\n".join(dict.fromkeys(lines)).encode()


def link(unlinked: Unlinked, resolve: Resolve, tally: Tally | None = None) -> Block:
    """Give each link its target, and the property that fits the kinds at its two ends."""
    linking = _Linking(unlinked, resolve, tally or Tally())
    for one in unlinked.links:
        linking.add(one)
    if unlinked.own_text and not linking.has_text:
        own = link(unlinked.own_text._replace(iri=SELF), resolve, tally)
        linking.lines += own.lines
        linking.refs += own.refs
    text = b"\n".join(filter(None, (unlinked.text, _joined(linking.lines))))
    text, shared = linking.with_shared_work(text) if unlinked.identity else (text, [])
    return Block(unlinked.iri, with_iri(text, unlinked.iri), shared, linking.refs)


class _Linking:
    """The lines that one record's links give."""

    def __init__(self, unlinked: Unlinked, resolve: Resolve, tally: Tally) -> None:
        self._unlinked = unlinked
        self._kinds = tuple(unlinked.nodes)
        self._entity = unlinked.nodes[unlinked.kind]
        self._resolve = resolve
        self._tally = tally
        self.lines: list[str] = []
        self.refs: list[PackedRef] = []
        self.has_text = False
        self._of_the_work: set[tuple[str, str]] = set()

    def _target(self, ref: PackedRef) -> Target:
        self.refs.append(ref)
        return self._resolve(ref)

    def add(self, one: Link) -> None:
        if self.has_text and one.is_fallback:
            return  # A 5XX has named the manuscript's text, so the note need not.
        one, target, linked = self._chosen(one) if one.rather or one.uniform else (one, self._target(one.target), ())
        self._tally.links[target.outcome] += 1
        if one.properties == model.EMBODIES and not one.is_fallback and target.sort in model.NO_TEXTS:
            one = one._replace(properties=())
        subject_kind, prop = _subject_and_property(one, self._kinds, target.kind)
        details = self._with_role(one, one.role, prop, target) if one.role else one.details
        self.has_text = self.has_text or prop in model.EMBODIES
        subject = self._unlinked.nodes.get(subject_kind) or fragment(self._entity, subject_kind)
        self.lines.append(f"{subject} {prop} {target.iri} .")
        if details:
            linked += tuple([(name, self._target(ref).iri) for name, ref in one.linked_details])
            self.lines += relationship(self._entity, prop, target.iri, details, linked)
            if self._unlinked.identity and speaks_of_the_work(details, self._unlinked.text):
                self._of_the_work.add((prop, target.iri))
        if target.kind in ("work", "expression") and has_mode(one.target, Mode.CONTAINED):
            self._embody(target)
        if one.role and subject_kind not in self._kinds:  # See `performers`.
            related = model.related(self._unlinked.kind, target.kind)
            self.lines.append(f"{self._entity} {related} {target.iri} .")
            self.lines += relationship(self._entity, related, target.iri, _role_words(one.role))

    def _with_role(self, one: Link, role: tuple[str, str], prop: str, target: Target) -> Details:
        """A general property does not say the role, so its phrase and code are kept beside it."""
        phrase, code = role
        is_general = model.is_general(prop)
        if not is_general and (model.DESIGNATOR, quoted(phrase or code)) not in one.details:
            self._tally.specific_roles += 1
            return one.details
        elsewhere = []
        if is_general and one.properties and not model.is_general(one.properties[0]):
            elsewhere = at_other_level(one, target, self._unlinked.nodes, self._label())
        self.lines += elsewhere
        if elsewhere:
            self._tally.specific_roles += 1
        else:
            self._tally.general_roles[phrase or code] += 1
        return tuple(dict.fromkeys(one.details + _role_words(role)))

    def _label(self) -> str:
        start = f"{self._entity} {LABEL} "
        lines = self._unlinked.text.decode().split("\n")
        return next((text_of(Triple.of_line(line).object) for line in lines if line.startswith(start)), "")

    def _embody(self, contained: Target) -> None:
        work = self._target(contained.work) if contained.kind == "expression" and contained.work else contained
        if work.kind == "work":
            self.lines.append(f"{self._entity} {model.WORK_MANIFESTED} {work.iri} .")

    def _chosen(self, one: Link) -> tuple[Link, Target, Details]:
        """The link as it is to be stated, its target, and details to add, given what its other reference finds."""
        rather = self._target(one.rather) if one.rather else NO_TARGET
        if rather.kind == "manifestation" and rather.outcome == Outcome.RECORD:
            return self._to_work(one, self._work_of(rather))
        if not rather.iri or rather.kind == "manifestation":
            uniform = self._target(one.uniform) if one.uniform else NO_TARGET
            return self._to_work(one, uniform) if uniform.iri else (one, self._target(one.target), ())
        if rather.sort != SUBDIVIDED:
            return one, rather, ()  # The id after the subdivisions has proved to be the main term's.
        details = tuple((name, value) for name, value in one.details if name not in _OF_SUBDIVISIONS)
        whole = one._replace(target=one.rather, details=details, rather=NO_REFERENCE, linked_details=())
        if Reference.unpack(one.target).kind == "concept":
            return whole, rather, ()
        # What is about a person's letters is still about the person, whom the subdivided record does not link to.
        self.add(whole._replace(details=()))
        return one, self._target(one.target), ((model.WHOLE_SUBJECT, rather.iri),)

    @staticmethod
    def _to_work(one: Link, work: Target) -> tuple[Link, Target, Details]:
        """A bare title that has found a shared work is marked, or it would come back as a uniform title."""
        if one.uniform and owner(work.iri) == work.iri:
            title = quoted(Reference.unpack(one.uniform).label)
            one = one._replace(details=(*one.details, (model.JOINED_BY_TITLE, title)))
        return one, work, ()

    def _work_of(self, publication: Target) -> Target:
        work = self._target(publication.work) if publication.work else publication
        if work.kind == "expression" and work.work:
            work = self._target(work.work)
        return work if work.kind == "work" else Target(fragment(publication.iri, "work"), "work", Outcome.RECORD)

    def with_shared_work(self, text: bytes) -> tuple[bytes, list[str]]:
        """Put what a publication shares in the place of its own work, and return its lines and those about that."""
        target = self._target(self._unlinked.identity)
        if not target.iri:
            return text, []
        reference = Reference.unpack(self._unlinked.identity)
        title = _title_in(reference) if reference.is_implied else ""
        if target.kind == "work":
            shared = Shared(target.iri, "", title)
        elif target.kind == "expression" and target.work:
            # A title cannot tell which expression an edition has.
            shared = Shared(self._target(target.work).iri, "" if title else target.iri, title)
        elif title:
            return text, []
        else:
            line = Triple(fragment(self._entity, "work"), model.related("work", target.kind), target.iri).line
            return _joined([*text.decode().split("\n"), line]), []
        own, of_shared = divided(text.decode(), shared, self._of_the_work)
        return own.encode(), of_shared


def _title_in(reference: Reference) -> str:
    subfields = subfields_of_key(reference.marc_key)
    start = next((index for index, (code, _) in enumerate(subfields) if code in "tk"), 0)
    return " ".join(text for _, text in subfields[start:])


def _subject_and_property(one: Link, kinds: tuple[str, ...], target_kind: str) -> tuple[str, str]:
    """The first of a link's properties that fits, or else "related"; each with the kind of its subject."""
    if one.subject_kind:
        kinds = (one.subject_kind,)
    if fit := model.fitting(one.properties, kinds, target_kind):
        return fit
    is_about_a_copy = target_kind in model.AGENTS and model.fitting(one.properties, ("item",), target_kind)
    subject_kind = "work" if "work" in kinds and not is_about_a_copy else kinds[0]
    return subject_kind, model.related(subject_kind, target_kind)


def _role_words(role: tuple[str, str]) -> Details:
    phrase, code = role
    designator = (model.DESIGNATOR, quoted(phrase or code))
    return (designator, (model.ROLE_CODE, quoted(code))) if code else (designator,)


def cited_block(iri: str, spelling: Reference, setup: Setup, resolve: Resolve) -> Block:
    """Return the triples of an entity that has no record, as a link to it spells it."""
    out = describe_cited(iri, spelling, setup.profiles.named(spelling.profile).conventions, setup.base)
    if not out.links:
        return Block(iri, "\n".join(out.lines).encode(), [], [])
    return link(Unlinked.of(out), resolve)
