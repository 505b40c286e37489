"""What one record says before it is linked: finished triples, and links whose targets are still open."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.iris import fragment
from marc2rdf.marc.record import Record
from marc2rdf.marc.text import digest
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import TYPE, named, quoted

Details = tuple[tuple[str, str], ...]
"""Properties and values that qualify one statement."""

Link = tuple[str, tuple[str, ...], str, Details, tuple[str, str] | None]
"""Subject's kind ("" if the property decides), properties to try, the target's packed Ref, details,
and the role's phrase and code. A plain tuple, since there are millions and they cross processes."""

EXACT, LOOSE, PROSE, LOCAL = "exact", "loose", "prose", "local"
"""How sure a Ref is of its target's kind: a title in a 5XX or a note may be a work, expression or item.
A local term has a key of its own, so that it meets no authority."""

SELF = "<\0>"
"""Stands for a record's own IRI until linking, so that the same field gives the same lines in any record."""

_RELATIONSHIP_CLASS = named("m2r:Relationship")


class Ref(NamedTuple):
    """One way in which a record names another entity."""

    id: str
    key: str
    kind: str
    mode: str
    profile: str
    marc_key: str
    matches: str

    @staticmethod
    def unpack(text: str) -> "Ref":
        return Ref(*text.split("\t"))


def pack(heading: Heading, profile: str, *, id: str = "", mode: str = EXACT, matches: Iterable[str] = ()) -> str:
    key = digest(f"local {heading.key}") if mode == LOCAL else heading.key
    return "\t".join((id, key, heading.kind, mode, profile, heading.marc_key(), " ".join(matches)))


class Description:
    """Rules add to this. `nodes` holds the record's own nodes by kind, the main one first."""

    def __init__(self, nodes: dict[str, str], conventions: Conventions, base: str) -> None:
        self.nodes = nodes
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
        self.heading: Heading | None = None
        self.lines: list[str] = []
        self.links: list[Link] = []
        self.unmapped: list[str] = []
        self.warnings: list[tuple[str, str, str]] = []
        self.own_text: Description | None = None
        """A manuscript's text, for when no link names it."""
        self.identity = ""
        """The Ref of the work or expression that a bibliographic record embodies."""

    def blank_copy(self) -> "Description":
        """For running rules in the same setting, apart from what has been said."""
        out = Description(self.nodes, self.conventions, self.base)
        out.iri, out.agency, out.language = self.iri, self.agency, self.language
        out.record, out.heading, out.identity = self.record, self.heading, self.identity
        return out

    def real_nodes(self) -> dict[str, str]:
        return {kind: node.replace("\0", self.iri[1:-1]) for kind, node in self.nodes.items()}

    def add(self, subject: str, prop: str, value: str) -> None:
        self.lines.append(f"{subject} {prop} {value} .")

    def state(self, properties: tuple[str, ...], value: str, details: Details = ()) -> bool:
        """State a value with the first property that fits one of the nodes. False if none does."""
        fit = model.fitting(properties, self.kinds)
        if fit:
            self.lines.append(f"{self.nodes[fit[0]]} {fit[1]} {value} .")
            if details:
                self.lines += relationship(self.entity, fit[1], value, details)
        return fit is not None

    def note(self, text: str) -> str:
        return quoted(text) + self.language

    def node(self, name: str, content: str) -> str:
        """A node named by its content, so that the order of fields makes no difference."""
        return f"{self.entity[:-1]}#{name}-{blake2b(content.encode(), digest_size=6).hexdigest()}>"


def relationship(entity: str, prop: str, target: str, details: Details) -> list[str]:
    """A node that says more about one statement. Statements that share a source share the node."""
    alone = any(name in (model.DESIGNATOR, model.ROLE_CODE) for name, _ in details)
    node = fragment(entity, "rel-" + digest(f"{prop}{sorted(details)}{target * alone}", 6))
    return [
        f"{entity} {model.RELATIONSHIP} {node} .",
        f"{node} {TYPE} {_RELATIONSHIP_CLASS} .",
        f"{node} {model.PROPERTY} {prop} .",
        f"{node} {model.TARGET} {target} .",
        *[f"{node} {name} {value} ." for name, value in details],
    ]
