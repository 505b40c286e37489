"""What the catalogue needs to know of a mapped record: its names, and the names that it cites."""

from collections.abc import Collection
from typing import NamedTuple

from marc2rdf.mapping.editions import title_keys
from marc2rdf.mapping.entity import implied_refs
from marc2rdf.mapping.linker import Unlinked
from marc2rdf.mapping.mapper import Mapped, map_record
from marc2rdf.mapping.mentions import mentions_in
from marc2rdf.mapping.reference import PackedRef, may_imply_others, reference_to
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc import compact


class Rank(NamedTuple):
    """Of records with one id, the highest wins: the latest 005, then a deletion.

    A tie goes by content, so that the order of the input makes no difference.
    """

    stamp: str
    is_deleted: bool
    source: str

    def as_bytes(self) -> bytes:
        """Return bytes that sort as the ranks do."""
        return f"{self.stamp}\0{self.is_deleted:d}{self.source}".encode()


class Entry(NamedTuple):
    """A record as it is entered in the catalogue."""

    iri: str
    stamp: str
    """Its 005."""
    is_deleted: bool
    kind: str
    tag: str
    """Its heading's tag."""
    key: str
    """Its heading's key."""
    is_linkable: bool
    """Whether a link that has only the heading may lead to it."""
    other_ids: list[str]
    titles: tuple[list[str], list[str]]
    """For a work, the other keys by which editions find it: from its heading, and from its variants."""
    mentions: Collection[int]
    work_ref: PackedRef
    """See `Target.work`."""
    sort: str
    thesaurus: str
    refs: list[PackedRef]
    """The references that it makes, and those that are implied in the headings that it cites."""
    source: str
    position: int
    """Its place in its file, from 1."""
    control_number: str

    @property
    def names(self) -> list[str]:
        """Its heading's key and its other ids."""
        return [self.key, *self.other_ids] if self.key else self.other_ids

    @property
    def rank(self) -> Rank:
        """Its standing among records with the same id."""
        return Rank(self.stamp, self.is_deleted, self.source)


class Prepared(NamedTuple):
    """A mapped record, ready to be entered and then linked."""

    entry: Entry
    unlinked: Unlinked


def prepare_record(mapped: Mapped, position: int = 0, is_indexed: bool = True) -> Prepared:
    """Draw from a mapped record what the catalogue needs, and what the linker does. A conversion needs no index."""
    out, record = mapped.description, mapped.record
    conventions, heading = out.conventions, out.heading
    unlinked = Unlinked.of(out)
    refs = unlinked.references()
    refs += [inner for ref in refs if may_imply_others(ref) for inner in implied_refs(ref, conventions)]
    work_ref = out.identity
    if heading and out.kind == "expression":
        work_ref, *_ = implied_refs(reference_to(heading, conventions.name), conventions)
        if mapped.is_deleted:
            refs += [work_ref, *implied_refs(work_ref, conventions)]  # Editions may still name the expression.
    is_linkable = out.is_linkable and not mapped.is_deleted
    entry = Entry(
        iri=out.iri,
        stamp=record.control("005").strip(),
        is_deleted=mapped.is_deleted,
        kind=out.kind,
        tag=heading.tag if heading else "",
        key=heading.key if heading else "",
        is_linkable=is_linkable,
        other_ids=mapped.other_ids,
        titles=title_keys(out) if is_linkable else ([], []),
        mentions=mentions_in(mapped) if is_indexed else (),
        work_ref=work_ref,
        sort=out.sort,
        thesaurus=out.thesaurus,
        refs=refs,
        source=mapped.source,
        position=position,
        control_number=record.control("001"),
    )
    return Prepared(entry, unlinked)


def mapped_source(source: str, setup: Setup) -> Mapped:
    """Map a kept source record again."""
    return map_record(compact.parse_for_mapping(source), setup.profiles, setup.base)


def map_source(source: str, setup: Setup) -> Prepared:
    """Map a kept source record again, ready to be entered and linked."""
    return prepare_record(mapped_source(source, setup))
