"""How a record names another entity, and what that turns out to be.

A national file has millions of references, and they cross processes, key dictionaries and fill a table.
So they travel packed into one string, which only this module takes apart. Stores keep that string.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, NewType

from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import Heading, subfields_of_key
from marc2rdf.mapping.iris import is_government
from marc2rdf.marc.text import digest

PackedRef = NewType("PackedRef", str)
NO_REFERENCE = PackedRef("")


class Mode:
    """How much a reference knows of its target."""

    EXACT = "exact"
    """The field tells the target's kind."""
    LOOSE = "loose"
    """A title in a 5XX may be a work's, an expression's or a manuscript's."""
    PROSE = "prose"
    """The heading stands in a note or a qualifier, so its subfields are a guess."""
    LOCAL = "local"
    """A local term has a key of its own, so that it meets no authority."""
    SUBDIVISION = "subdivision"
    """The term subdivides a subject, so a subdivision's record (18X) may be meant."""
    PROBE = "probe"
    """It only asks whether an entity with an id is there. If none is, it leads nowhere."""
    MATCH = "match"
    """It is no link, but notes that links by a heading depend on who has an outside id."""
    CONTAINED = "contained"
    """As LOOSE, for a title that the publication contains."""
    EDITION = "edition"
    """A publication's own creator and title. It leads to a work only if something else has them too."""
    ORIGINAL = "original"
    """The original that a translation names, other than in a uniform title."""
    ALIAS = "alias"
    """It is no link, but lets editions find a link whose title has an article or an "&"."""
    UNIFORM = "uniform"
    """It only asks whether a publication has this title in its 130."""


class Reference(NamedTuple):
    """One way in which a record names another entity."""

    id: str = ""
    """The IRI that the field's $0 or $7 gives, if it has one."""
    key: str = ""
    """The digest by which headings are compared."""
    kind: str = ""
    mode: str = ""
    profile: str = ""
    marc_key: str = ""
    """The heading with its tag, indicators and subfield codes."""
    matches: str = ""
    """The target's IRIs in outside registers, with spaces between."""
    thesaurus: str = ""
    """For a concept, the code of its thesaurus, if the field tells it."""
    traits: str = ""
    """For an edition, see `editions.Bearer`. For an alias, the mode of the link that it stands for."""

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

    @property
    def is_one_name(self) -> bool:
        """Whether the heading has a single subfield."""
        return self.marc_key.count("$") == 1

    @property
    def is_jurisdiction(self) -> bool:
        """Whether the heading is a place's name alone, used for its government."""
        return self.marc_key.startswith("1101") and self.is_one_name

    @property
    def describes_its_target(self) -> bool:
        """Whether the reference counts towards how an entity without a record is spelled."""
        return self.mode not in (Mode.PROBE, Mode.MATCH, Mode.ALIAS, Mode.UNIFORM)

    @property
    def is_implied(self) -> bool:
        """Whether it leads from a publication to a work that no uniform title names."""
        return self.mode in (Mode.EDITION, Mode.ORIGINAL)


def reference_to(
    heading: Heading,
    profile: str,
    *,
    id: str = "",
    mode: str = Mode.EXACT,
    matches: Iterable[str] = (),
    thesaurus: str = "",
    only_for: str = "",
) -> PackedRef:
    """Return the reference to the entity with this heading. With `only_for`, a record's IRI, it is that one's alone."""
    key = heading.key
    if only_for or mode == Mode.LOCAL:
        key = digest(f"{only_for or 'local'} {key}")
    thesaurus = thesaurus if heading.kind == "concept" else ""
    return PackedRef(
        "\t".join((id, key, heading.kind, mode, profile, heading.marc_key(), " ".join(matches), thesaurus, ""))
    )


def id_and_key(packed: PackedRef) -> tuple[str, str]:
    """Return a reference's id and key, which is quicker than unpacking it."""
    id, key, _ = packed.split("\t", 2)
    return id, key


def has_mode(packed: PackedRef, mode: str) -> bool:
    """Whether a reference has this mode, which is quicker than unpacking it."""
    return f"\t{mode}\t" in packed and Reference.unpack(packed).mode == mode


def may_imply_others(packed: PackedRef) -> bool:
    """Whether describing or finding the target may need other references. This is quicker than unpacking."""
    is_bare_place = "\tplace\t" in packed and "(" not in packed and "," not in packed
    is_simple = is_bare_place or "\tconcept\t" in packed or "\tperson\t" in packed
    return not is_simple or "\t<" in packed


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
    work: PackedRef = NO_REFERENCE
    """For an expression, the reference to its work; for a publication, that to the work or expression that it names."""
    sort: str = ""
    """What sort of thing it is, such as "film"."""

    @property
    def needs_description(self) -> bool:
        """Whether the links to the entity must describe it, since no record does."""
        return bool(self.iri) and (self.outcome != Outcome.RECORD or is_government(self.iri))


NO_TARGET = Target("", "", "")
"""What a probe finds where there is nothing."""

Resolve = Callable[[PackedRef], Target]
