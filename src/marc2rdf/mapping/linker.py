"""From a description to triples, once it is known what its links lead to."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.description import SELF, Description, Details, Link, relationship
from marc2rdf.mapping.iris import fragment
from marc2rdf.rdf.terms import LABEL, TYPE, quoted, split

RECORD, CITED_ID, HEADING, AMBIGUOUS = "record", "id", "heading", "ambiguous"
"""What a link led to: a record, an id that has none, or only a heading, which several entities may have."""

_LINK_TALLIES = {outcome: ("link", outcome) for outcome in (RECORD, CITED_ID, HEADING, AMBIGUOUS)}

Target = tuple[str, str, str, str]
"""IRI, kind, what the link led to, and for an expression the Ref of its work."""
Resolve = Callable[[str], Target]

Unlinked = tuple[dict[str, str], bytes, list[Link], "Unlinked | None", str, str]
"""What linking needs of a Description, as plain data."""


IDENTIFYING = (TYPE, LABEL, model.MARC_KEY, model.KINDS["work"].name, model.WORK_EXPRESSED)
"""What a bibliographic record says of its own work and expression, but not of an authority's."""


class Block(NamedTuple):
    """All that is said by one record, or of one entity that has none."""

    iri: str
    text: bytes
    """N-Triples lines, with no line end after the last."""
    shared: list[str]
    """Statements about a work or expression that is not the record's own."""
    refs: list[str]

    @property
    def lines(self) -> list[str]:
        return self.text.decode().split("\n") if self.text else []


def _joined(lines: list[str]) -> bytes:
    return "\n".join(dict.fromkeys(lines)).encode()


def unlinked(out: Description) -> Unlinked:
    return (
        out.nodes,
        _joined(out.lines),
        out.links,
        unlinked(out.own_text) if out.own_text else None,
        out.identity,
        out.iri,
    )


def refs_in(described: Unlinked) -> list[str]:
    _, _, links, own_text, identity, _ = described
    return [link[2] for link in links] + (refs_in(own_text) if own_text else []) + ([identity] if identity else [])


def link(described: Unlinked, resolve: Resolve, tally: Counter[tuple[str, str]]) -> Block:
    """`tally` counts links by what they led to, and roles by whether they got a specific property."""
    nodes, text, links, own_text, identity, iri = described
    kinds = tuple(nodes)
    entity = nodes[kinds[0]]
    lines: list[str] = []
    refs = []
    has_text = False
    for subject_kind, properties, ref, details, role in links:
        if has_text and details and details[0][0] == model.MARC_TAG:
            continue  # A 5XX has named the manuscript's text, so the note need not.
        target, kind, outcome, _ = resolve(ref)
        refs.append(ref)
        tally[_LINK_TALLIES[outcome]] += 1
        fit = model.fitting(properties, (subject_kind,) if subject_kind else kinds, kind)
        if fit is None:
            subject_kind = subject_kind or ("work" if "work" in nodes else kinds[0])
            fit = subject_kind, model.related(subject_kind, kind)
        if role:
            details = _with_role(details, role, fit[1], tally)
        has_text = has_text or fit[1] in model.EMBODIES
        lines.append(f"{nodes[fit[0]]} {fit[1]} {target} .")
        if details:
            lines += relationship(entity, fit[1], target, details)
    if own_text and not has_text:
        own = link((*own_text[:5], SELF), resolve, tally)
        lines += own.lines
        refs += own.refs
    text = b"\n".join((text, _joined(lines))) if text and lines else text or _joined(lines)
    block = Block(iri, text.replace(b"\0", iri[1:-1].encode()), [], refs)
    return _under_authority(block, identity, resolve) if identity else block


def _with_role(details: Details, role: tuple[str, str], prop: str, tally: Counter[tuple[str, str]]) -> Details:
    """A general property does not say the role, so its phrase and code are kept beside it."""
    phrase, code = role
    if not model.is_general(prop):
        tally["role", "specific"] += 1
        return details
    tally["general role", phrase or code] += 1
    kept = [(model.DESIGNATOR, quoted(phrase or code)), *([(model.ROLE_CODE, quoted(code))] if code else [])]
    return tuple(dict.fromkeys([*details, *kept]))


def _under_authority(block: Block, identity: str, resolve: Resolve) -> Block:
    """Put the work or expression that a bibliographic record names in place of its own."""
    target, kind, _, work_ref = resolve(identity)
    refs = [*block.refs, identity]
    nodes = {name: fragment(block.iri, name) for name in ("work", "expression")}
    if kind not in ("work", "expression"):
        line = f"{nodes['work']} {model.related('work', kind)} {target} ."
        return Block(block.iri, _joined([*block.lines, line]), [], refs)
    replaced = {nodes[kind]: target}
    if kind == "expression":
        replaced[nodes["work"]] = resolve(work_ref)[0]
        refs.append(work_ref)
    triples = [split(line) for line in block.lines]
    qualified = {(value, subject) for subject, prop, value in triples if prop == model.PROPERTY}
    targets = {(subject, value) for subject, prop, value in triples if prop == model.TARGET}
    own, shared = [], []
    for subject, prop, value in triples:
        value = replaced.get(value, value)
        if subject not in replaced:
            own.append(f"{subject} {prop} {value} .")
        elif prop not in IDENTIFYING:
            shared.append(f"{replaced[subject]} {prop} {value} .")
            # Many records add to a shared work. A relationship node tells which said what.
            if not any(one == prop and (node, value) in targets for one, node in qualified):
                own += relationship(block.iri, prop, value, ())
    return Block(block.iri, _joined(own), list(dict.fromkeys(shared)), refs)
