"""From a description to triples, once it is known what its links lead to."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.description import SELF, Description, Details, Link, relationship, with_iri
from marc2rdf.mapping.entity import describe_cited
from marc2rdf.mapping.iris import fragment
from marc2rdf.mapping.reference import PackedRef, Reference, Resolve
from marc2rdf.mapping.setup import Setup
from marc2rdf.rdf.terms import LABEL, TYPE, Triple, quoted

_IDENTIFYING = (TYPE, LABEL, model.MARC_KEY, model.KINDS["work"].name, model.WORK_EXPRESSED)
"""What a bibliographic record says of its own work and expression, but not of an authority's."""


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

    def to_plain(self) -> tuple[Any, ...]:
        """Return the same as bare tuples, which `marshal` takes several times faster than `pickle` takes this."""
        own_text = self.own_text.to_plain() if self.own_text else None
        return self.iri, self.nodes, self.text, list(map(tuple, self.links)), self.identity, own_text

    @staticmethod
    def from_plain(plain: tuple[Any, ...]) -> "Unlinked":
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
    tally = tally or Tally()
    nodes = unlinked.nodes
    kinds = tuple(nodes)
    lines: list[str] = []
    refs = []
    has_text = False
    for one in unlinked.links:
        if has_text and one.is_fallback:
            continue  # A 5XX has named the manuscript's text, so the note need not.
        target = resolve(one.target)
        refs.append(one.target)
        tally.links[target.outcome] += 1
        subject_kind, prop = _subject_and_property(one, kinds, target.kind)
        details = _with_role(one.details, one.role, prop, tally) if one.role else one.details
        has_text = has_text or prop in model.EMBODIES
        lines.append(f"{nodes[subject_kind]} {prop} {target.iri} .")
        if details:
            lines += relationship(nodes[unlinked.kind], prop, target.iri, details)
    if unlinked.own_text and not has_text:
        own = link(unlinked.own_text._replace(iri=SELF), resolve, tally)
        lines += own.lines
        refs += own.refs
    text = b"\n".join(filter(None, (unlinked.text, _joined(lines))))
    block = Block(unlinked.iri, with_iri(text, unlinked.iri), [], refs)
    return _under_authority(block, unlinked.identity, resolve) if unlinked.identity else block


def _subject_and_property(one: Link, kinds: tuple[str, ...], target_kind: str) -> tuple[str, str]:
    """The first of a link's properties that fits, or else "related"; each with the kind of its subject."""
    if one.subject_kind:
        kinds = (one.subject_kind,)
    if fit := model.fitting(one.properties, kinds, target_kind):
        return fit
    subject_kind = "work" if "work" in kinds else kinds[0]
    return subject_kind, model.related(subject_kind, target_kind)


def _with_role(details: Details, role: tuple[str, str], prop: str, tally: Tally) -> Details:
    """A general property does not say the role, so its phrase and code are kept beside it."""
    phrase, code = role
    if not model.is_general(prop):
        tally.specific_roles += 1
        return details
    tally.general_roles[phrase or code] += 1
    kept = [(model.DESIGNATOR, quoted(phrase or code))]
    if code:
        kept.append((model.ROLE_CODE, quoted(code)))
    return tuple(dict.fromkeys([*details, *kept]))


def _under_authority(block: Block, identity: PackedRef, resolve: Resolve) -> Block:
    """Put the work or expression that a bibliographic record names in place of its own."""
    target = resolve(identity)
    refs = [*block.refs, identity]
    own_work = fragment(block.iri, "work")
    if target.kind not in ("work", "expression"):
        line = Triple(own_work, model.related("work", target.kind), target.iri).line
        return Block(block.iri, _joined([*block.lines, line]), [], refs)
    replaced = {fragment(block.iri, target.kind): target.iri}
    if target.kind == "expression":
        replaced[own_work] = resolve(target.work).iri
        refs.append(target.work)
    triples = list(map(Triple.of_line, block.lines))
    property_of = {one.subject: one.object for one in triples if one.predicate == model.PROPERTY}
    qualified = {(property_of[one.subject], one.object) for one in triples if one.predicate == model.TARGET}
    own, shared = [], []
    for subject, prop, value in triples:
        value = replaced.get(value, value)
        if subject not in replaced:
            own.append(f"{subject} {prop} {value} .")
        elif prop not in _IDENTIFYING:
            shared.append(f"{replaced[subject]} {prop} {value} .")
            # Many records add to a shared work. A relationship node tells which said what.
            if (prop, value) not in qualified:
                own += relationship(block.iri, prop, value, ())
    return Block(block.iri, _joined(own), list(dict.fromkeys(shared)), refs)


def cited_block(iri: str, spelling: Reference, setup: Setup, resolve: Resolve) -> Block:
    """Return the triples of an entity that has no record, as a link to it spells it."""
    out = describe_cited(iri, spelling, setup.profiles.named(spelling.profile).conventions, setup.base)
    if not out.links:
        return Block(iri, "\n".join(out.lines).encode(), [], [])
    return link(Unlinked.of(out), resolve)
