"""Which work a publication is an edition of, where no 130, 240 or id says so. Better none than a wrong one.

This looks at one record, and makes a reference by its creator and title. `catalogue/editions.py` says where that leads.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import entry_heading, main_entry, title_parts, title_text
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.heading import NAME_TAGS, Heading, bare, heading_of, is_collective, work_part
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.mapping.headings.work_keys import comparable_title, title_of, work_key
from marc2rdf.mapping.reference import NO_REFERENCE, Mode, PackedRef, Reference
from marc2rdf.mapping.rules.link import cited
from marc2rdf.mapping.rules.roles import roles_in
from marc2rdf.marc.record import Field, Record
from marc2rdf.marc.text import folded, unaccented
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary

_ADDED_ENTRIES = ("700", "710", "711", "730")
_TELLING = frozenset(
    [*NAME_TAGS, *_ADDED_ENTRIES, "130", "240", "245", "246", "250", "500", "505", "546", "740", "765"]
)
"""The fields that bear on a publication's work. They are looked through several times."""
_END_OF_TITLE = re.compile(r" [:/=] |: (?=[a-z])|\s*\[[a-z ]+\]")
"""Where other title information or a medium begins, if it has no subfield of its own."""
_END_OF_SENTENCE = re.compile(r"(?<=[^\W\d]{4})\. ")
_ITEMS = re.compile(r"--| ; | - ")
_AFTER_AN_ITEM = re.compile(r" /| \(")
_SURE_LETTERS = 3
_NUMBER = re.compile(r"\d+(?:st|nd|rd|th)?|[ivx]+")


class Bearer(NamedTuple):
    """What an edition's reference knows beyond creator and title. Editions that differ in it are not joined."""

    medium: str
    creator_id: str

    @staticmethod
    def of(reference: Reference) -> "Bearer":
        """Read what an edition's reference says."""
        medium, _, creator_id = reference.traits.partition(" ")
        return Bearer(medium, creator_id)


def implied_work(out: Description) -> PackedRef:
    """Return the reference to the work that a publication may share with others, or none if it must stay apart."""
    record, conventions = out.record, out.conventions
    medium = conventions.editions.medium_of(record.leader)
    field = record.field("245")
    record = record._replace(fields=[one for one in record.fields if one.tag in _TELLING])
    entry, name = main_entry(record, conventions)
    has_lead = name or any(one.first("i") for one in record.tagged(*_ADDED_ENTRIES))
    if not (conventions.editions.join and medium and field and has_lead) or record.tagged("130", "240"):
        return NO_REFERENCE
    title = whole_title(field, conventions)
    if not title or _is_compilation(record, field, title, conventions) or _is_retold(record, name, conventions):
        return NO_REFERENCE
    creator = name if entry and _is_creator(entry, conventions) else None
    originals = list({one.key: one for one in _originals(record, creator, out)}.values())
    if len(originals) > 1:
        return NO_REFERENCE
    if originals:
        (reference,) = originals
    elif creator and not is_generic(title, creator, conventions):
        reference = _reference(with_title(creator, title, conventions), Mode.EDITION, conventions)
    else:
        return NO_REFERENCE
    creator_id, matches = ids_in(entry.subfields, out) if entry else ("", [])
    return reference._replace(traits=f"{medium} {creator_id or min(matches, default='')}").packed


def with_title(name: Heading, title: str, conventions: Conventions) -> Heading:
    """Return the heading of a creator's work."""
    return joined(name, list(name.subfields), [("t", title)], conventions)


def _reference(work: Heading, mode: str, conventions: Conventions, id: str = "") -> Reference:
    key = work.key if id or work.tag == "130" else work_key(work, conventions)
    return Reference(id, key, "work", mode, conventions.name, work.marc_key())


def whole_title(field: Field, conventions: Conventions) -> str:
    """Return the title proper without a subtitle, or "" if it is that of a part."""
    parts = title_parts(field, conventions)
    if len(parts) != 1 or field.values("np"):
        return ""
    return _without_subtitle(title_text(parts), conventions)


def _without_subtitle(text: str, conventions: Conventions) -> str:
    title, *rest = _END_OF_TITLE.split(text, maxsplit=1)
    is_several = " ; " in text or any(map(conventions.editions.part_or_collection.search, rest))
    if is_several or (title.startswith("[") and title.endswith("]")):  # A cataloguer has made that title up.
        return ""
    return bare(title.strip(), conventions)


def _is_compilation(record: Record, field: Field, title: str, conventions: Conventions) -> bool:
    """Whether a publication has several works in it, or only one volume of a work."""
    leads_on = field.first("a").rstrip().endswith(";") or field.first("h").rstrip().endswith(";")
    for other in field.values("b"):
        if " ; " in other or other.startswith(";") or (leads_on and not other[:1].islower()):
            return True
        if conventions.editions.part_or_collection.search(bare(other.strip(), conventions)):
            return True
    if any(" / " in statement for statement in field.values("c")):
        return True  # Another title with its own author follows.
    for one in record.fields:
        if one.tag in _ADDED_ENTRIES and one.indicators[1] == "2" and (one.tag == "730" or one.first("t")):
            return True
        if one.tag in ("505", "740") and _lists(one, title, conventions):
            return True
    return False


def _lists(field: Field, title: str, conventions: Conventions) -> bool:
    """Whether the contents have a piece with the publication's title, as an album or a book of stories often has."""
    if field.tag == "740" and field.indicators[1] != "2":
        return False
    wanted = comparable_title(title, conventions)
    text = " -- ".join(field.values("at"))
    if wanted.rpartition(" ")[2][:_SURE_LETTERS] not in text.casefold():  # Most contents need no closer look.
        return False
    items = (_AFTER_AN_ITEM.split(item.strip())[0] for item in _ITEMS.split(text))
    return any(comparable_title(item, conventions) == wanted for item in items if item)


def _is_retold(record: Record, name: Heading | None, conventions: Conventions) -> bool:
    """A retelling under its reteller's name is that person's work. Under the first author's it is not that author's."""
    retelling = conventions.editions.retelling
    for field in record.tagged("245", "250", "700"):
        for text in field.values("e4" if field.tag == "700" else "abc" if field.tag == "250" else "bc"):
            found = retelling.search(text)
            if found and not (name and _surname(name) in _words_after(found, text)):
                return True
    return False


def _words_after(found: re.Match[str], text: str) -> list[str]:
    """The words that say who has retold a work. "Adapted from" and "from the novel by" name its author instead."""
    statement, _, _ = text[found.end() :].partition(";")
    return unaccented(re.split(r"\b(?:from|of|d'après|nach|podle)\b", statement)[0]).split()


def _surname(name: Heading) -> str:
    (_, text), *_ = name.subfields
    return unaccented(text.partition(",")[0]).rpartition(" ")[2]


@lru_cache(maxsize=5000)
def _is_creator(entry: Field, conventions: Conventions) -> bool:
    """Older records have an editor or a performer as their main entry, and say so in $e or $4."""
    roles = [role.properties for role in roles_in(entry, conventions) if role.properties]
    return not roles or any(model.CREATOR in vocabulary.ancestors(prop) for properties in roles for prop in properties)


def is_generic(title: str, creator: Heading, conventions: Conventions) -> bool:
    """Whether a title says only what sort of thing this is, as "Selected poems of X" or "Sonata in C" do."""
    words = conventions.editions
    if conventions.collective_title.fullmatch(title):
        return True
    name = creator.label.casefold()
    for word in folded(title).split():
        # A name may be declined, or have an "s" for the genitive.
        if not _is_generic_word(word, conventions) and word[: max(len(word) - 3, 4)] not in name:
            return False
    return not (title.isdigit() or words.work_number.search(title))  # "1984" is a title like any other.


@lru_cache(maxsize=20_000)
def _is_generic_word(word: str, conventions: Conventions) -> bool:
    return bool(conventions.editions.generic_word.fullmatch(word) or _NUMBER.fullmatch(word))


def _originals(record: Record, creator: Heading | None, out: Description) -> Iterator[Reference]:
    """Yield the works that a record says it is a translation of. An added entry says it best."""
    conventions = out.conventions
    phrase = conventions.editions.original
    entries = [one for one in record.tagged(*_ADDED_ENTRIES) if phrase.fullmatch(one.first("i").strip(" :"))]
    for field in entries:
        heading = entry_heading(field, conventions)
        if heading and heading.kind in ("work", "expression") and not is_collective(heading, conventions):
            id = Reference.unpack(cited(field, heading, out)).id
            yield _reference(work_part(heading, conventions), Mode.ORIGINAL, conventions, id)
    if entries or not creator:
        return
    for text in _original_titles(record, conventions):
        title = _without_subtitle(text.strip(), conventions)
        if title and not is_generic(title, creator, conventions):
            yield _reference(with_title(creator, title, conventions), Mode.ORIGINAL, conventions)


def _original_titles(record: Record, conventions: Conventions) -> list[str]:
    """The titles in 765, or else those after the profile's phrases in a 246 or a note."""
    phrase = conventions.editions.original
    if linked := [field.first("s") or field.first("t") for field in record.tagged("765")]:
        return linked
    titles = []
    for field in record.tagged("246", "500", "546"):
        text = field.first("a").strip()
        if field.tag == "246" and phrase.fullmatch(field.first("i").strip(" :")):
            titles.append(text)
        elif field.tag != "246" and (opening := phrase.match(text)):
            titles += _title_in_note(text[opening.end() :], conventions)
    return titles


def _title_in_note(rest: str, conventions: Conventions) -> list[str]:
    """Only a colon tells a title from prose such as "Translation of the 2nd edition" or "Translated from Czech"."""
    if not rest.lstrip().startswith(":"):
        return []
    title, *more = _END_OF_SENTENCE.split(rest.lstrip(": "), maxsplit=1)
    if title[:1].islower() or any(map(conventions.editions.part_or_collection.search, more)):
        return []
    return [title]


def title_keys(out: Description) -> tuple[list[str], list[str]]:
    """Return the other keys by which editions find a work's record: that of its heading, and those of its variants."""
    heading, conventions = out.heading, out.conventions
    if not (heading and out.kind in ("work", "expression") and heading.tag != "130" and heading.kind != "item"):
        return [], []
    name = heading._replace(subfields=heading.subfields[: heading.title_start])
    variants = []
    for field in out.record.tagged("400", "410", "411", "430"):
        variant = heading_of(field, conventions)
        if variant and variant.kind == "work" and name.subfields:
            if variant.tag == "130":
                variant = with_title(name, title_of(variant, conventions), conventions)
            variants.append(work_key(variant, conventions))
    own = {work_key(heading, conventions)} - {heading.key} if out.kind == "work" else set()
    return list(own), list(dict.fromkeys(variants))
