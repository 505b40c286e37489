"""How a record names another entity, and what that turns out to be.

A national file has millions of references, and they cross processes, key dictionaries and fill a table.
So they travel packed into one string, which only this module takes apart. Stores keep that string.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, NewType

from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import Heading, subfields_of_key
from marc2rdf.marc.text import digest

PackedRef = NewType("PackedRef", str)
NO_REFERENCE = PackedRef("")

EXACT = "exact"
"""The field tells the target's kind."""
LOOSE = "loose"
"""A title in a 5XX may be a work's, an expression's or a manuscript's."""
PROSE = "prose"
"""A title in a note may be a work's or an expression's, and its subfields are a guess."""
LOCAL = "local"
"""A local term has a key of its own, so that it meets no authority."""


class Reference(NamedTuple):
    """One way in which a record names another entity."""

    id: str = ""
    """The IRI that the field's $0 or $7 gives, if it has one."""
    key: str = ""
    """The digest by which headings are compared."""
    kind: str = ""
    mode: str = ""
    """EXACT, LOOSE, PROSE or LOCAL."""
    profile: str = ""
    marc_key: str = ""
    """The heading with its tag, indicators and subfield codes."""
    matches: str = ""
    """The target's IRIs in outside registers, with spaces between."""

    @staticmethod
    def unpack(packed: PackedRef) -> "Reference":
        """Take a packed reference apart."""
        return Reference(*packed.split("\t"))

    @property
    def packed(self) -> PackedRef:
        """The reference as one string. No part holds a tab, since mapped text has no control characters."""
        return PackedRef("\t".join(self))

    @property
    def tag(self) -> str:
        """The tag that the heading would have in its own record."""
        return self.marc_key[:3]

    @property
    def label(self) -> str:
        """The heading's words, for messages."""
        return " ".join(text for _, text in subfields_of_key(self.marc_key))

    @property
    def is_name_and_title(self) -> bool:
        """Whether the heading is a title that begins with its creator's name."""
        return self.kind in model.TITLES and self.tag != "130"


def reference_to(
    heading: Heading, profile: str, *, id: str = "", mode: str = EXACT, matches: Iterable[str] = ()
) -> PackedRef:
    """Return the reference to the entity with this heading and, if given, this id."""
    key = digest(f"local {heading.key}") if mode == LOCAL else heading.key
    return PackedRef("\t".join((id, key, heading.kind, mode, profile, heading.marc_key(), " ".join(matches))))


def id_and_key(packed: PackedRef) -> tuple[str, str]:
    """Return a reference's id and key, which is quicker than unpacking it."""
    id, key, _ = packed.split("\t", 2)
    return id, key


def names_a_title(packed: PackedRef) -> bool:
    """Whether the target is a work, an expression or an item. This is quicker than unpacking."""
    return "\twork\t" in packed or "\texpression\t" in packed or "\titem\t" in packed


class Outcome:
    """What a link can lead to. The values are the keys of `Summary.links`."""

    RECORD = "record"
    CITED_ID = "id"
    """An id that has no record."""
    HEADING = "heading"
    """A heading that no record has."""
    AMBIGUOUS = "ambiguous"
    """A heading that several entities have, so that the link goes to none of them."""


class Target(NamedTuple):
    """The entity that a reference names."""

    iri: str
    kind: str
    outcome: str
    work: PackedRef
    """For an expression, the reference to its work."""

    @property
    def has_record(self) -> bool:
        """Whether a record describes the entity. Otherwise the links to it must."""
        return self.outcome == Outcome.RECORD


Resolve = Callable[[PackedRef], Target]
