"""How well a name from a spreadsheet fits an entity's heading and variants."""

import re
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from rapidfuzz import fuzz

from marc2rdf.catalogue.search_index import OTHER_TITLES, searchable
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import from_marc_key, name_and_qualifiers
from marc2rdf.marc.text import folded, unaccented
from marc2rdf.rdf.terms import LABEL, text_of
from marc2rdf.web.context import snapshot
from marc2rdf.web.nodes import first_text, kind_of, said

# An asterisk is punctuation to `folded`, but it tells the algorithm A* from A.
_SIGNS = str.maketrans({"♯": "#", "*": "∗"})
_ONLY_A_QUALIFIER = re.compile(r"[ .]*(\(.*\))?[ .]*")
_INITIAL = re.compile(r"\b[a-z]\b")


class Grade(IntEnum):
    """How far a text is an entity's name. Higher is better."""

    ALIKE = 0
    """It is only more or less like it."""
    RESPELT = 1
    """It has other diacritics or signs, or the surname and the forename have changed places."""
    FULLER = 2
    """It has a forename where the person's name has an initial, or one forename more."""
    SHORTENED = 3
    """It has an initial for a forename, or fewer forenames."""
    LIKELY = 4
    """It is the name, but may well be someone else's too: in direct order, say, or a variant without its dates."""
    SAME = 5


# The scores of a text that is not at all like the name, and of one that is equal. A slip gives about 70.
_SCORES = {
    Grade.ALIKE: (0, 78),
    Grade.FULLER: (50, 68),
    Grade.SHORTENED: (72, 80),
    Grade.RESPELT: (70, 85),
    Grade.LIKELY: (60, 94),
    Grade.SAME: (65, 95),
}


class NameForm(NamedTuple):
    """One of the ways in which an entity is called."""

    text: str
    best: Grade
    """The grade of a text that is equal to it."""
    is_variant: bool
    is_personal: bool
    """Whether it is a person's name without dates, whose parts may be turned round or shortened."""


class Closeness(NamedTuple):
    """How well a text fits an entity."""

    grade: Grade
    score: float
    """From 0 to 95."""


def names_of(entity: str) -> list[NameForm]:
    """Return an entity's heading and variants, each whole and without its dates, qualifiers and creator."""
    about, kind = said(entity), kind_of(entity)
    preferred = first_text(entity, model.KINDS[kind].name, model.TITLE_PROPER)
    names = list(_whole_and_bare(first_text(entity, LABEL), preferred, kind, is_variant=False))
    conventions = snapshot().setup.profiles.general.conventions
    bare = {}
    for node in about.get(model.VARIANT, []):
        if heading := from_marc_key(first_text(node, model.MARC_KEY), conventions):
            bare[first_text(node, LABEL)], _ = name_and_qualifiers(heading, conventions)
    for prop in (model.KINDS[kind].variant, *OTHER_TITLES):
        for variant in map(text_of, about.get(prop, [])):
            names += _whole_and_bare(variant, bare.get(variant, ""), kind, is_variant=True)
    return names


def _whole_and_bare(whole: str, bare: str, kind: str, *, is_variant: bool) -> Iterator[NameForm]:
    is_person = kind == "person"
    if not bare or searchable(bare) == searchable(whole):
        is_vague = is_person and is_variant and _INITIAL.search(searchable(whole))
        yield NameForm(whole, Grade.LIKELY if is_vague else Grade.SAME, is_variant, is_person)
        return
    yield NameForm(whole, Grade.SAME, is_variant, is_personal=False)
    is_enough = _is_enough(bare, whole, kind) and (kind in model.TITLES or not is_variant)
    yield NameForm(bare, Grade.SAME if is_enough else Grade.LIKELY, is_variant, is_person)


def _is_enough(bare: str, whole: str, kind: str) -> bool:
    """Whether people use the bare name for the entity, so that it is matched if nothing else bears it."""
    if kind == "person":
        return "," in bare  # The "Jan" of "Jan, z Jenštejna" is not.
    _, _, rest = whole.rpartition(bare.rstrip("."))
    if kind == "body" and re.search(r"\d", rest):
        return False  # It is one meeting of a series.
    # "Sonatas" is not the sonata whose heading goes on with an instrument and a key.
    return kind == "manifestation" or bool(_ONLY_A_QUALIFIER.fullmatch(rest))


def closeness(text: str, names: list[NameForm]) -> Closeness:
    """Return the best grade and the best score that a text has for any of an entity's names."""
    each = [_compared(text, name) for name in names]
    return Closeness(max(one.grade for one in each), max(one.score for one in each))


def _compared(text: str, name: NameForm) -> Closeness:
    spelled, likeness = name.text, _likeness(text, name.text)
    if name.is_personal and "," in name.text and "," not in text:
        surname, _, forenames = name.text.partition(",")
        direct = f"{forenames} {surname}"
        # Without a comma, direct order is more usual than the surname first.
        likeness, spelled = max((_likeness(text, direct), direct), (likeness - 3, spelled))
    if name.is_variant:
        likeness -= 4
    grade = _grade(text, spelled, name)
    lowest, highest = _SCORES[grade]
    return Closeness(grade, lowest + (highest - lowest) * max(likeness, 0) / 100)


def _grade(text: str, spelled: str, name: NameForm) -> Grade:
    if _is_same(text, spelled):
        # "David Martin" is "Martin, David" as well as "David, Martin", and the store may have only the wrong one.
        if name.is_personal and _parts(text) != _parts(name.text):
            return Grade.LIKELY
        return name.best
    words, its_words = searchable(text).split(), searchable(name.text).split()
    if words == its_words or (name.is_personal and sorted(words) == sorted(its_words)):
        return Grade.RESPELT
    return _as_other_form(text, name.text) if name.is_personal else Grade.ALIKE


def _is_same(text: str, name: str) -> bool:
    """Whether two names differ only in case and punctuation, or in that the text has no diacritics at all."""
    text, name = text.translate(_SIGNS), name.translate(_SIGNS)
    return folded(text) in (folded(name), unaccented(name))


def _parts(name: str) -> tuple[list[str], list[str]]:
    """Return the words of the surname, and those of the forenames."""
    surname, _, forenames = name.partition(",")
    return searchable(surname).split(), searchable(forenames).split()


def _as_other_form(text: str, name: str) -> Grade:
    """Grade a text that may have the name's surname, with forenames that agree as far as both have them."""
    surname, forenames = _parts(name)
    words, length = searchable(text).split(), len(surname)
    readings = [(words[-length:], words[:-length]), (words[:length], words[length:])]
    if "," in text:
        readings = [_parts(text)]
    for its_surname, given in readings:
        pairs = list(zip(given, forenames, strict=False))
        if its_surname != surname or (given and not forenames):
            continue
        if len(given) <= len(forenames) and all(one in (other, other[0]) for one, other in pairs):
            return Grade.SHORTENED
        if all(one in (other, other[0]) or other == one[0] for one, other in pairs):
            return Grade.FULLER
    return Grade.ALIKE


def _likeness(text: str, name: str) -> float:
    """Return from 0 to 100. The letters count most, and diacritics and signs decide between equals."""
    plain, its_plain = searchable(text), searchable(name)
    letters = max(fuzz.ratio(plain, its_plain), 0.95 * fuzz.token_sort_ratio(plain, its_plain))
    return 0.9 * letters + 0.1 * fuzz.ratio(folded(text.translate(_SIGNS)), folded(name.translate(_SIGNS)))
