"""Facts in a heading's subfields that RDA has elements for: life dates, a meeting's number, a piece's opus and key.

MARC has fields of their own for most of them (046, 382, 383, 384), and such a field wins. Where only the heading gives
a fact, the record says so with m2r:fromHeading, and the way back writes no field for it.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from marc2rdf.mapping import model
from marc2rdf.mapping.dates import life_years
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.heading import Heading, bare, make_heading
from marc2rdf.mapping.reference import reference_to
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import named, quoted

MEDIUM = named("rdaw:P10220")
_KEY, _OPUS, _SERIAL, _THEMATIC = map(named, ("rdaw:P10221", "rdaw:P10333", "rdaw:P10334", "rdaw:P10335"))
_OF_A_MEETING = {"d": named("rdaa:P50039"), "n": named("rdaa:P50019")}
PROPERTIES = frozenset([*model.LIFE_DATES, *_OF_A_MEETING.values(), MEDIUM, _KEY, _OPUS, _SERIAL, _THEMATIC])

_NUMBERS = {
    _OPUS: re.compile(r"(?i)op(?:us|\.)? ?(?:posth\.? ?)?\d.*"),
    _SERIAL: re.compile(r"(?i)(?:no|nr|č)\.? ?\d+"),
    _THEMATIC: re.compile(r"(?:[A-Z]{1,4}|Hob|WoO|Wq|Sz)\.? ?(?:[IVX]+[a-z]?[,:] ?)?\d.*"),
}
_OPUS_OR_INDEX = re.compile(r"(?i:op\b)|(?:BWV|KV?|Hob|WoO|RV|HWV|TWV|D)\b\.? ?\w*\d")
_SURE_YEARS = re.compile(r"(?:\d{3,4})?-(?:\d{3,4})?")
_COUNT = re.compile(r" \(\d+\)$")


def facts_in(heading: Heading, kind: str, conventions: Conventions) -> list[tuple[str, str]]:
    """Return each fact's property and text."""
    if kind == "person":
        return [fact for code, text in heading.subfields if code == "d" for fact in _life_dates(text, conventions)]
    if kind == "body":
        return list(_of_meeting(heading))
    if kind == "work" and len(heading.subfields) > 1:
        return list(_of_music(heading, conventions))
    return []


@lru_cache(maxsize=5000)
def _life_dates(text: str, conventions: Conventions) -> list[tuple[str, str]]:
    """A year that is in doubt, or before Christ, is left to m2r:birthYear and m2r:deathYear."""
    if not _SURE_YEARS.fullmatch(text.strip(" ,.()").replace("–", "-")):
        return []
    years = zip(model.LIFE_DATES, life_years(text, conventions), strict=True)
    return [(prop, f"{year:04}") for prop, year in years if year]


def _of_meeting(heading: Heading) -> Iterator[tuple[str, str]]:
    """Only the last unit's number and date are the entity's own."""
    for code, text in reversed(heading.subfields):
        if code in "abe":
            return
        if code in _OF_A_MEETING and (value := text.strip(" ():,;")):
            yield _OF_A_MEETING[code], value.removesuffix(").")


def _of_music(heading: Heading, conventions: Conventions) -> Iterator[tuple[str, str]]:
    """What stands before a part's name is said of the whole, and a bare number may be a volume's."""
    subfields = heading.title_subfields
    is_music = any(code in "mr" or (code == "n" and _OPUS_OR_INDEX.match(text)) for code, text in subfields)
    if not is_music or any(code in "pk" for code, _ in subfields):
        return
    for code, value in subfields:
        text = bare(value, conventions)
        if code == "r":
            yield _KEY, text
        elif code == "m":
            yield from ((MEDIUM, _COUNT.sub("", medium)) for medium in text.split(", ") if medium)
        elif code == "n":
            yield from _numbers_in(text)


def _numbers_in(text: str) -> Iterator[tuple[str, str]]:
    """`no. 5, op. 67` are two numbers, and `op. 59, no. 1` is one."""
    first, _, rest = text.partition(", ")
    for number in (first, rest) if _NUMBERS[_SERIAL].fullmatch(first) else (text,):
        yield from [(prop, number) for prop, pattern in _NUMBERS.items() if pattern.fullmatch(number)][:1]


def state_heading_facts(out: Description) -> None:
    """Add the facts that no field has given, once the rules have run."""
    facts = facts_in(out.heading, out.kind, out.conventions) if out.heading else []
    if not facts:
        return
    given = {prop for prop, _ in out.dates}
    if out.kind == "work":
        given.update(prop for link in out.links for prop in link.properties)
        given.update(line.split(" ", 2)[1] for line in out.lines)
    for prop, text in facts:
        if prop in given:
            continue
        if prop == MEDIUM:
            out.links.append(medium_link(text, out.conventions))
        else:
            out.add(out.entity, prop, quoted(text))
        if "record" in out.nodes:
            out.add(out.nodes["record"], model.FROM_HEADING, prop)


def medium_link(medium: str, conventions: Conventions) -> Link:
    """Return the link to a medium of performance, which is a concept as it is in a 382."""
    return Link((MEDIUM,), reference_to(make_heading("150", "  ", [("a", medium)], conventions), conventions.name))
