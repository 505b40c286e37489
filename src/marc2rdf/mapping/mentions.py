"""The keys under which a record is found by the headings that stand in it, beyond those that it links to.

A heading also opens longer ones, subdivides them, qualifies them, and is quoted in notes. Where it ends cannot be told
there, so its key is that of its first two words. A key finds candidates, and whoever asks looks at them closely.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Link
from marc2rdf.mapping.headings.heading import HEADING_TAGS, SUBDIVISIONS, heading_codes
from marc2rdf.mapping.headings.qualifiers import shorter_keys
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.mapping.reference import Reference
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import digest, folded, without_sorting_marks
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import named

_HEADING_ENDINGS = tuple(tag[1:] for tag in HEADING_TAGS)
_EXTENDING_CODES = frozenset("betkpnlsofh" + SUBDIVISIONS)
_IN_A_QUALIFIER = re.compile("[(:,;)]")
_END_OF_A_QUOTE = re.compile("[.;…]|--")
PLACE_HIERARCHIES = ("662", "752")
"""The bibliographic fields that name a place after those that it lies in."""
_SOURCE, _DERIVATIVE = named("rdaw:P10190"), named("rdaw:P10148")


def is_heading_field(field: Field, *, is_authority: bool) -> bool:
    """Whether a field holds a heading, as X00 to X85 do outside the descriptive and the local blocks."""
    if is_authority:
        return field.tag[0] in "1457" and field.tag.endswith(_HEADING_ENDINGS)
    # In a bibliographic record 662, 76X-78X and 85X-88X have such endings, and are something else.
    return (
        field.tag[0] in "14678"
        and field.tag[1:] <= "55"
        and field.tag.endswith(_HEADING_ENDINGS)
        and field.tag[:2] != "85"
    )


def words_key(label: str) -> int:
    """Return the key of the records in which this heading may stand."""
    return _key(" ".join(_words(label)[:2]))


def longer_key(heading_key: str) -> int:
    """Return the key of the records whose heading is this one with a longer qualifier."""
    return _key(f"longer {heading_key}")


def partner_key(name: str) -> int:
    """Return the key of the titles that link to this id or heading key as their derivative, or without a role."""
    return _key(f"partner {name}")


def _key(text: str) -> int:
    return int(digest(text, 5), 16)


def _words(text: str) -> list[str]:
    return folded(without_sorting_marks(text)).split()


def direction_of(link: Link) -> int:
    """Return 1 for a link to what a work is based on, -1 for one to what is based on it, and else 0."""
    broader = vocabulary.ancestors(link.properties[0]) if link.properties else ()
    return int(_SOURCE in broader) - int(_DERIVATIVE in broader)


def mentions_in(mapped: Mapped) -> set[int]:
    """Return all keys under which a record is to be found."""
    out, is_authority = mapped.description, mapped.record.is_authority
    keys: set[int] = set()
    for field in mapped.record.fields:
        if is_authority and field.tag in out.conventions.quoting_notes:
            for _, text in field.subfields:
                for quote in text.split(":"):
                    keys.update(_opening(*_END_OF_A_QUOTE.split(quote)[:3]))
        elif field.tag[0] in "145678" and is_heading_field(field, is_authority=is_authority):
            keys.update(_in_heading(field, is_own_name=is_authority and field.tag[0] in "14"))
        elif field.tag in PLACE_HIERARCHIES and not is_authority:
            keys.update(words_key(text) for code, text in field.subfields if code.isalpha())
    if out.heading and out.kind in model.TITLES:
        keys.update(map(longer_key, shorter_keys(out.heading, out.sort, out.conventions)))
        for link in out.links:
            target = Reference.unpack(link.target)
            if target.kind in model.TITLES and (not link.role or direction_of(link) < 0):
                keys.update(map(partner_key, filter(None, [target.id, target.key, *target.matches.split()])))
    return keys


def _in_heading(field: Field, *, is_own_name: bool) -> Iterator[int]:
    codes = heading_codes(field.tag)
    subfields = [(code, text) for code, text in field.subfields if code in codes]
    is_extended = any(code in _EXTENDING_CODES for code, _ in subfields)
    for index, (code, text) in enumerate(subfields):
        # A plain 1XX or 4XX is a name of the record's own entity, whoever else has the same.
        if code in SUBDIVISIONS or (index == 0 and (is_extended or not is_own_name)):
            yield from _opening(*(text for _, text in subfields[index : index + 2]))
        if "(" in text or code in "cg":
            parts = _IN_A_QUALIFIER.split(text[text.find("(") + 1 :])
            for start in range(len(parts)):
                yield from _opening(*parts[start : start + 2])


@lru_cache(maxsize=20_000)
def _opening(first: str, *others: str) -> tuple[int, ...]:
    """The keys of a heading that begins with the first text. It may end with that, or go on into the others."""
    words = _words(first)
    if len(words) != 1:
        return (_key(" ".join(words[:2])),) if words else ()
    return _key(words[0]), words_key(" ".join([first, *others]))
