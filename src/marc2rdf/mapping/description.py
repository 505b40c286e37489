"""What one record says before it is linked: finished triples, and links whose targets are still open."""

from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.iris import fragment
from marc2rdf.mapping.reference import NO_REFERENCE, PackedRef
from marc2rdf.marc.record import Field, Record
from marc2rdf.marc.text import digest
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import TYPE, named, quoted, text_of

Details = tuple[tuple[str, str], ...]
"""Properties and values that qualify one statement."""

SELF = "<\0>"
"""Stands for a record's own IRI until linking, so that the same field gives the same lines in any record."""

_RELATIONSHIP_CLASS = named("m2r:Relationship")
_NODE_DIGEST_BYTES = 6


def with_iri(text: bytes, iri: str) -> bytes:
    """Put a record's IRI in the place of SELF, in its `#` nodes too."""
    return text.replace(b"\0", text_of(iri).encode())


class Link(NamedTuple):
    """A statement whose target, and so whose property, is not known until all records are read."""

    properties: tuple[str, ...]
    """The first that fits the two ends is used."""
    target: PackedRef
    details: Details = ()
    role: tuple[str, str] | None = None
    """The role's phrase and code as the field gives them."""
    subject_kind: str = ""
    """Which of the record's nodes is the subject. If it is empty, the property decides."""
    is_fallback: bool = False
    """It names a manuscript's text, and counts only if no earlier link does."""
    rather: PackedRef = NO_REFERENCE
    """A better target, if it is found: a subject's whole string, or the publication that a number names."""
    linked_details: tuple[tuple[str, PackedRef], ...] = ()
    """Details whose values are entities too."""
    uniform: PackedRef = NO_REFERENCE
    """For a bare title, the probe for a publication that has it as its uniform title."""

    def references(self) -> list[PackedRef]:
        """Return every reference that the link makes."""
        return [self.target, *filter(None, [self.rather, self.uniform]), *(ref for _, ref in self.linked_details)]


class Notice(NamedTuple):
    """A warning about a record that is converted all the same."""

    kind: str
    tag: str
    message: str


class Description:
    """What a record says. Rules add to it, one field at a time."""

    def __init__(self, nodes: dict[str, str], conventions: Conventions, base: str) -> None:
        self.nodes = nodes
        """The record's own nodes by kind, the main one first."""
        self.kinds = tuple(nodes)
        self.kind = self.kinds[0]
        self.entity = nodes[self.kind]
        self.conventions = conventions
        self.base = base
        self.iri = self.entity
        """What `entity` stands for, if that is SELF."""
        self.agency = ""
        self.language = ""
        """What follows a note's text, such as `@cs`."""
        self.record = Record("", [])
        self.whole_field: Field | None = None
        """If a rule is given only a piece of a field, that field."""
        self.heading: Heading | None = None
        self.lines: list[str] = []
        self.links: list[Link] = []
        self.unmapped: list[str] = []
        self.dates: list[tuple[str, str]] = []
        """Each date that the fields give, with its property. The years as numbers are drawn from these."""
        self.sort = ""
        """What sort of thing the entity is, such as "film"."""
        self.thesaurus = ""
        self.is_linkable = True
        """Whether a link that has only the heading may be taken to mean this entity."""
        self.warnings: list[Notice] = []
        self.own_text: Description | None = None
        """A manuscript's text, for when no link names it."""
        self.identity = NO_REFERENCE
        """The work or expression that a bibliographic record embodies."""

    def blank_copy(self) -> "Description":
        """Return an empty description of the same record, to see what one field or rule says by itself."""
        out = Description(self.nodes, self.conventions, self.base)
        out.iri, out.agency, out.language = self.iri, self.agency, self.language
        out.record, out.heading, out.identity = self.record, self.heading, self.identity
        return out

    def real_nodes(self) -> dict[str, str]:
        """Return the record's nodes by kind, with its IRI in the place of SELF."""
        return {kind: with_iri(node.encode(), self.iri).decode() for kind, node in self.nodes.items()}

    def add(self, subject: str, prop: str, value: str) -> None:
        """Add a finished triple."""
        self.lines.append(f"{subject} {prop} {value} .")

    def state(self, properties: tuple[str, ...], value: str, details: Details = ()) -> bool:
        """State a value with the first property that fits one of the nodes. Returns False if none does."""
        fit = model.fitting(properties, self.kinds)
        if fit is None:
            return False
        self.lines.append(f"{self.nodes[fit.kind]} {fit.prop} {value} .")
        if details:
            self.lines += relationship(self.entity, fit.prop, value, details)
        return True

    def state_date(self, properties: tuple[str, ...], date: str) -> bool:
        """State an EDTF date as `state` would, and keep it for the years."""
        fit = model.fitting(properties, self.kinds)
        if fit:
            self.dates.append((fit.prop, date))
        return self.state(properties, quoted(date))

    def warn(self, kind: str, tag: str, message: str) -> None:
        """Tell the user of something in a field that could not be mapped."""
        self.warnings.append(Notice(kind, tag, message))

    def warn_of_empty_link(
        self, tag: str, message: str = "the field names no heading; it is kept but not mapped"
    ) -> None:
        """Tell the user of a field that should name another entity, and does not."""
        self.warn("no heading in link", tag, message)

    def note(self, text: str) -> str:
        """Return a literal in the record's language of cataloguing."""
        return quoted(text) + self.language

    def node(self, name: str, content: str) -> str:
        """Return a node that is named by its content, so that the order of fields makes no difference."""
        return fragment(self.entity, f"{name}-{digest(content, _NODE_DIGEST_BYTES)}")


def relationship(entity: str, prop: str, target: str, details: Details, linked: Details = ()) -> list[str]:
    """Return the lines of a node that says more about one statement.

    Statements that share their details, such as a source, share the node. A role's words are one link's own.
    `linked` details follow from the others, and so do not name the node.
    """
    content = f"{prop}{sorted(details)}"
    if any(name in (model.DESIGNATOR, model.ROLE_CODE) for name, _ in details):
        content += target
    node = fragment(entity, "rel-" + digest(content, _NODE_DIGEST_BYTES))
    return [
        f"{entity} {model.RELATIONSHIP} {node} .",
        f"{node} {TYPE} {_RELATIONSHIP_CLASS} .",
        f"{node} {model.PROPERTY} {prop} .",
        f"{node} {model.TARGET} {target} .",
        *[f"{node} {name} {value} ." for name, value in details + linked],
    ]
