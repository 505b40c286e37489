"""Whether two authority records look like records for one entity, and what in them says that they are not."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz import fuzz
from rapidfuzz.distance import DamerauLevenshtein

from marc2rdf.catalogue.proposals import digest
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, name_and_qualifiers
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.mapping.reference import Reference
from marc2rdf.marc.text import unaccented
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import EXACT_MATCH, Triple, named, text_of
from marc2rdf.translation import phrase, translatable

_DIRECTORS = frozenset(map(named, ("rdaw:P10066", "rdaw:P10013")))
_NUMBERS = re.compile(r"\w*\d\w*|\b[ivx]+\b")
_SERIES_LETTER = re.compile(
    r"(?:^|(?<=[\s(]))(?<!\b[A-Z]\. )([A-Z][#♯♭]?)(?=[.,:)]*$|[,:)]| (?:dur|moll|major|minor)\b)"
)
"""A capital that stands alone at the end of a part of a heading, and is not the last of some initials."""
_HAN = re.compile("[\u3400-\u9fff]")
_SHORTEST_WITH_A_SLIP = 8
_SHORTEST_WITH_TWO = 25
_ACTIVITIES = frozenset(map(named, ("rdaa:P50104", "rdaa:P50100")))
"""Profession, and field of activity."""
_SIMILAR = 80


class Traits(NamedTuple):
    """What is compared of a record. Texts are without case, punctuation and diacritics."""

    iri: str
    label: str
    size: int
    """Its number of fields. The fuller record is proposed as the winner."""
    kind: str
    sort: str
    """What else must agree if both have it: a work's kind, an expression's language, a concept's thesaurus."""
    key: str
    heading: str
    creator: str
    name: str
    """Without creator, dates and qualifiers."""
    qualifiers: tuple[str, ...]
    """Without forms and dates."""
    years: tuple[str, str]
    """Of birth and death, or the earliest and the latest."""
    marks: tuple[str, ...]
    """What a heading has just to differ: a musical key, a series' letter, the day of a birth."""
    variants: frozenset[str]
    ids: dict[str, set[str]]
    """By outside register."""
    shelves: frozenset[str]
    directors: frozenset[str]
    activities: frozenset[str]
    cited: frozenset[str]
    """The ids, or else the keys, of all that it links to."""
    checksum: str
    """Of its source record."""


class Reason(NamedTuple):
    """Why two records may be one, with how likely that alone makes it, from 0 to 100."""

    score: int
    text: str
    """In English, with `{}` for the value."""
    evidence: str = "name"
    """What it rests on, as words. A rejected pair comes back only for a word that is new."""
    value: str = ""

    def said(self, language: str) -> str:
        """Return the reason in a language."""
        return phrase(self.text, language).format(self.value)


def _parts(heading: Heading, conventions: Conventions) -> tuple[str, str, tuple[str, ...]]:
    """A heading's creator, name and qualifiers."""
    if heading.kind in model.TITLES:
        name, qualifiers = name_and_qualifiers(heading, conventions)
        creator = " ".join(text for code, text in heading.subfields[: heading.title_start] if code != "d")
        # A language, a number or a key makes another title, and is no mere qualifier.
        name += "".join(f" {text}" for code, text in heading.title_subfields if code in "lmnorsk" and text not in name)
    else:
        codes = "ab" if heading.kind in ("person", "family") else "abenvxyz"
        words = " ".join(text for code, text in heading.subfields if code in codes)
        creator, name = "", re.sub(r"\([^()\d]*\)", "", words)
        qualifiers = re.findall(r"\(([^()]*)\)", words) + [text for code, text in heading.subfields if code in "cgq"]
    others = [
        one for one in qualifiers if not conventions.date_qualifier.fullmatch(one) and not conventions.sort_of([one])
    ]
    return unaccented(creator) if creator else "", unaccented(name), tuple(map(unaccented, others))


def _marks(heading: Heading) -> tuple[str, ...]:
    if heading.kind == "person":
        dates = " ".join(text for code, text in heading.subfields if code == "d")
        born, _, _ = re.sub(r"(?<=\d)-(?=\d\d(?!\d))", " ", dates).partition("-")
        has_day = re.search(r"\d{4}", born) and re.search(r"(?<!\d)\d\d?(?!\d)", born)
        return tuple(unaccented(born).split()) if has_day else ()
    subfields = heading.title_subfields or heading.subfields
    keys = [unaccented(text) for code, text in subfields if code == "r"]
    letters = [letter for _, text in subfields for letter in _SERIES_LETTER.findall(text)]
    return tuple(keys + letters)


def traits_of(mapped: Mapped) -> Traits | None:
    """Return what is compared of a record, or None if it is deleted, bibliographic or for a shared name."""
    out, heading = mapped.description, mapped.description.heading
    if not heading or mapped.record.is_deleted or not out.is_linkable:
        return None
    said: dict[str, list[str]] = {}
    for _, prop, value in map(Triple.of_line, out.lines):
        said.setdefault(prop, []).append(value)
    year_properties = model.LIFE_YEARS if out.kind == "person" else (model.EARLIEST_YEAR, model.LATEST_YEAR)
    first, last = (text_of(said[prop][0]) if prop in said else "" for prop in year_properties)
    names = (from_marc_key(text_of(key), out.conventions) for key in said.get(model.MARC_KEY, []))
    links = [(link, Reference.unpack(link.target)) for link in out.links]
    languages = " ".join(sorted(set(said.get(model.LANGUAGE, [])))) if out.kind == "expression" else ""
    ids = out.conventions.identifiers.identities(said.get(EXACT_MATCH, []))
    for match in said.get(EXACT_MATCH, []):
        if known := out.conventions.identifiers.recognised(match):
            ids.setdefault(known.scheme.name if known.scheme.identifies else "", set()).add(match)
    return Traits(
        *(out.iri, heading.label, len(mapped.record.fields), out.kind),
        f"{heading.tag} {out.thesaurus}" if out.kind == "concept" else languages or out.sort,
        heading.key,
        unaccented(heading.label),
        *_parts(heading, out.conventions),
        years=(first, "" if out.kind in model.TITLES else last),  # A run may have ended in one record only.
        marks=_marks(heading),
        variants=frozenset(unaccented(text_of(one)) for one in said.get(model.KINDS[out.kind].variant, [])),
        ids=ids,
        shelves=frozenset(unaccented(one.label).replace(" ", "") for one in names if one and one.kind == "item"),
        directors=frozenset(ref.key for link, ref in links if _DIRECTORS.intersection(link.properties)),
        activities=frozenset(ref.key for link, ref in links if _ACTIVITIES.intersection(link.properties)),
        cited=frozenset(ref.id or ref.key for _, ref in links),
        checksum=digest(mapped.source),
    )


def sort_keys(one: Traits) -> Iterator[tuple[str, str]]:
    """Yield the lists in which a record's double would stand near it, each with the record's key there."""
    for exact in {one.heading, *one.variants, *one.shelves}.union(*one.ids.values()):
        yield f"{one.kind} same", exact
    words = " ".join(sorted(one.name.split())) if one.kind == "person" else one.name
    # A slip at the start of a name leaves its end in place, and the other way round.
    yield f"{one.kind} name", f"{words}\t{one.creator} {one.years[0]}"
    yield f"{one.kind} end", f"{one.name[::-1]}\t{one.creator} {one.years[0]}"
    if one.kind == "person" and any(one.years):
        yield "born", f"{one.years[0] or one.years[1]} {one.name}"


def are_near(list_name: str, key: str, other: str) -> bool:
    """Whether two neighbours in a list are worth comparing."""
    if list_name.endswith("same"):
        return key == other
    if list_name == "born":
        return key.split()[:2] == other.split()[:2]
    return fuzz.ratio(key.partition("\t")[0], other.partition("\t")[0], score_cutoff=_SIMILAR) > 0


def _is_slip(one: str, other: str) -> bool:
    length = min(len(one), len(other))
    allowed = (length >= _SHORTEST_WITH_A_SLIP) + (length >= _SHORTEST_WITH_TWO)
    return DamerauLevenshtein.distance(one, other, score_cutoff=allowed) <= allowed


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and one != other


def are_told_apart(one: Traits, other: Traits) -> bool:
    """Whether their years or forms differ, or one links to the other, as a pseudonym does."""
    for first, second in ((one, other), (other, one)):
        if second.iri in first.cited or second.key in first.cited:
            return True
    return _differ(one.sort, other.sort) or any(map(_differ, one.years, other.years))


def _have_other_names(one: Traits, other: Traits) -> bool:
    """Whether their headings were made to differ, or they are written with other Chinese characters."""
    is_qualified = one.kind == "person" and bool(one.years[0] and other.years[0])
    if one.marks != other.marks and (is_qualified or (one.marks and other.marks)):
        return True
    first, second = ({"".join(_HAN.findall(name)) for name in each.variants} - {""} for each in (one, other))
    return bool(first and second) and first.isdisjoint(second)


def _have_fitting_qualifiers(one: Traits, other: Traits) -> bool:
    first, second = " ".join(one.qualifiers), " ".join(other.qualifiers)
    return (
        not (first and second)
        or set(first.split()) <= set(second.split())
        or (set(second.split()) <= set(first.split()) or _is_slip(first, second))
    )


def _seem_namesakes(one: Traits, other: Traits) -> bool:
    """Where no year says more: people in different trades, or a heading that was given a qualifier to differ."""
    if one.kind == "person":
        return bool(one.activities and other.activities) and one.activities.isdisjoint(other.activities)
    is_series_and_meeting = one.kind == "body" and one.years != other.years
    return is_series_and_meeting or (one.qualifiers != other.qualifiers and (one.kind == "place" or bool(one.creator)))


def _are_initials(one: str, other: str) -> bool:
    """`novak j k` and `novak jan karel`, or `novak jan`."""
    (surname, *given), (other_surname, *other_given) = one.split() or [""], other.split() or [""]
    pairs = list(zip(given, other_given, strict=False))
    fit = all(a == b or (min(len(a), len(b)) == 1 and a[0] == b[0]) for a, b in pairs)
    return surname == other_surname and bool(pairs) and fit


def _have_same_years(one: Traits, other: Traits) -> bool:
    return any(first and first == second for first, second in zip(one.years, other.years, strict=True))


def evidence_for(one: Traits, other: Traits, reasons: list[Reason]) -> frozenset[str]:
    """Return the sorts of things that speak for a pair. A heading that is spelled anew adds none."""
    years = ["years"] if _have_same_years(one, other) else []
    return frozenset(years).union(*(reason.evidence.split() for reason in reasons))


def _by_name(one: Traits, other: Traits) -> Reason | None:
    is_shortened = one.kind == "person" and _are_initials(one.name, other.name)
    has_other_numbers = _NUMBERS.findall(one.name) != _NUMBERS.findall(other.name) and not is_shortened
    if has_other_numbers or not _is_slip(one.creator, other.creator):
        return None
    same_years = _have_same_years(one, other)
    is_same = one.name == other.name or (
        one.kind == "person" and sorted(one.name.split()) == sorted(other.name.split())
    )
    if is_same and one.sort == other.sort == "stageProduction" and same_years and one.directors & other.directors:
        return Reason(85, translatable("one production under two qualifiers"))
    if not _have_fitting_qualifiers(one, other) or (not same_years and _seem_namesakes(one, other)):
        return None
    if is_same:
        return (
            Reason(85, translatable("same name and years"))
            if same_years
            else Reason(55, translatable("same name, and nothing tells them apart"))
        )
    if _is_slip(one.name, other.name):
        return (
            Reason(75, translatable("near-equal names, same years"))
            if same_years
            else Reason(40, translatable("near-equal names"))
        )
    if is_shortened and same_years:
        return Reason(65, translatable("one name is the other shortened, same years"))
    return None


def reasons_for(one: Traits, other: Traits) -> list[Reason]:
    """Return why two records of one class may be for one entity, the strongest reason first, or nothing."""
    if are_told_apart(one, other):
        return []
    registers = one.ids.keys() & other.ids.keys()
    shared = sorted(id for register in registers for id in one.ids[register] & other.ids[register])
    if not shared and any(registers):
        return []  # They have different ids in a register that gives each entity one.
    if not shared and not one.shelves & other.shelves and _have_other_names(one, other):
        return []
    found = [Reason(95, translatable("same identifier {}"), " ".join(shared), text_of(id)) for id in shared[:1]]
    if one.shelves & other.shelves:
        found.append(Reason(95, translatable("same shelfmark"), "shelfmark"))
    if one.heading == other.heading and not any(one.years) and _seem_namesakes(one, other):
        found.append(Reason(50, translatable("same heading, but other occupations")))
    elif one.heading == other.heading:
        found.append(
            Reason(90, translatable("same heading"))
            if one.key == other.key
            else Reason(80, translatable("same heading but for accents"))
        )
    elif one.heading in other.variants or other.heading in one.variants:
        found.append(Reason(80, translatable("one's heading is a variant of the other")))
    if one.heading != other.heading and (reason := _by_name(one, other)):
        found.append(reason)
    return sorted(found, reverse=True)
