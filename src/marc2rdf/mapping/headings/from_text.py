"""Dividing a heading that is only text into subfields."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from marc2rdf.mapping.headings.heading import SUBDIVISIONS, Heading, bare, label_of, make_heading, shown
from marc2rdf.mapping.headings.recoding import recoded
from marc2rdf.marc.record import Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions

_DATES = r"(?:[^\W\d]+\.? ){0,3}-?\d{1,4}[^,()]*(?:, \d[^,()]*)?"
_PERSON = re.compile(rf"(?P<a>.+?)(?: (?P<q>\([^()]+\),?))?(?:(?<=,) (?P<d>{_DATES}))?")
_NAME_AND_TITLE = re.compile(
    r"(?P<name>[^.]+?(?:\. ?[^.]*?)?, ?(?:asi |ca\. )?\d{3,4}\??-(?:(?:asi |ca\. )?\d{3,4}\??\.|(?= \D))) (?P<title>.+)"
)
_TAGS = {"person": "100", "family": "100", "body": "110", "place": "151", "timespan": "148", "concept": "150"}
_TITLES = frozenset(
    """saint st blessed apostle pope antipope king queen prince princess emperor empress sultan bishop abbot brother
    sister father mother master sir lady lord heiliger heilige papst könig königin kaiser kaiserin bruder schwester
    meister""".split()  # noqa: SIM905
)
"""Words after a forename that have a capital and are no name."""
_IN_FIRST_INDICATOR = ("130", "630", "730", "740")
_IN_SECOND_INDICATOR = ("222", "240", "242", "243", "245", "440", "830")
_IN_AUTHORITY_RECORDS = ("130", "430", "530")


def from_label(label: str, kind: str, conventions: Conventions) -> Heading:
    """Return the likeliest heading for an entity of which only class and name are known."""
    if kind in ("person", "family"):
        subfields = _person(label)
        (_, name), *_ = subfields
        if kind == "family":
            indicator = "3"
        elif "," in name.rstrip(","):
            indicator = "1"  # The surname comes first.
        else:
            indicator = "0"
        return _finished("100", indicator + " ", subfields, conventions)
    tag = _TAGS.get(kind, "130")
    return make_heading(tag, "2 " if tag == "110" else " 0", [("a", label)], conventions)


def _person(label: str) -> list[Subfield]:
    match = _PERSON.fullmatch(label)
    assert match is not None
    subfields = [(code, value) for code, value in match.groupdict().items() if value]
    # Only a fuller form of the name is $q, and that follows initials.
    is_fuller = re.search(r"\b\w\.$", match["a"])
    return [("c" if code == "q" and not is_fuller else code, value) for code, value in subfields]


def title_from_prose(text: str, conventions: Conventions) -> Heading | None:
    """Return a work's or expression's heading as a note quotes it, or None if the text is only punctuation."""
    text = bare(text.strip(), conventions) if text.strip(" .,;:") else ""
    if not text:
        return None
    match = _NAME_AND_TITLE.fullmatch(text)
    if not match:
        return make_heading("130", " 0", _title(text, "a", conventions), conventions)
    name = from_label(re.sub(r",(?=\d)", ", ", match["name"]), "person", conventions)
    title = _title(match["title"], "t", conventions)
    return make_heading("100", name.indicators, [*name.subfields, *title], conventions)


def _title(text: str, code: str, conventions: Conventions) -> list[Subfield]:
    """Only a language's name shows that the periods in a title divide subfields: parts before it, version after."""
    title, *pieces = re.split(r"(?<=\.) ", text)
    for index, piece in enumerate(pieces):
        if conventions.languages.named(piece):
            subfields = [(code, title), *[("p", part) for part in pieces[:index]], ("l", piece)]
            if version := pieces[index + 1 :]:
                subfields.append(("s", " ".join(version)))
            return subfields
    return [(code, text)]


def respelled(old: Heading, label: str, conventions: Conventions) -> Heading:
    """Return the heading for a new label, divided into subfields where the old one was."""
    if label == old.label:
        return old
    cuts = _cuts(old, label, conventions)
    subfields = []
    for cut, following in pairwise([*cuts, _Cut(len(label), "a")]):
        value = label[cut.start : following.start]
        if following.code in SUBDIVISIONS:
            value = value.removesuffix("--")
        if value.strip():
            subfields.append((cut.code, value.strip()))
    indicators = old.indicators
    if old.tag == "100" and (family := _family(subfields, old)):
        subfields = family
    else:
        subfields = _with_dates_in_place(subfields) if old.tag == "100" else subfields
        subfields = recoded(old.tag, subfields, old.subfields, conventions)
    if old.tag == "100" and _is_now_inverted(subfields, old):
        (_, surname), (_, forenames), *rest = subfields
        indicators, subfields = "1 ", [("a", f"{surname} {forenames}"), *rest]
    new = _finished(old.tag, indicators, subfields, conventions)
    if old.kind in ("work", "expression") and new.kind not in ("work", "expression"):
        return title_from_prose(label, conventions) or new
    if conventions.punctuated and new.label != label:
        return from_label(label, old.kind, conventions)
    return new


class _Cut(NamedTuple):
    """The place in a label where a subfield begins."""

    start: int
    code: str


def _cuts(old: Heading, label: str, conventions: Conventions) -> list[_Cut]:
    """Find the old heading's subfields in a new label. One that cannot be found joins the one before.

    A subfield is found by its first word, or else by the words before it, unless another subfield now begins there.
    """
    parts = shown(old.tag, old.subfields, conventions)
    (first_code, _), *others = parts
    places = _places_of_kept_words(old.label, label)
    starts = [_Cut(len(label_of([*parts[:index], (code, "")])), code) for index, (code, _) in enumerate(others, 1)]
    taken = {places[start] for start, _ in starts if start in places}
    cuts = [_Cut(0, first_code)]
    for start, code in starts:
        place = places.get(start)
        if place is None and start - 1 in places and places[start - 1] + 1 not in taken:
            place = places[start - 1] + 1
        if place and cuts[-1].start < place < len(label) and label[place - 1] == old.label[start - 1]:
            cuts.append(_Cut(place, code))
    return cuts


def _places_of_kept_words(old: str, new: str) -> dict[int, int]:
    """For each word or sign of an old text that a new one still has, where it began and where it begins now."""
    before, after = (list(re.finditer(r"\w+|.", text)) for text in (old, new))
    matcher = SequenceMatcher(None, [word.group() for word in before], [word.group() for word in after], autojunk=False)
    pairs = ((match.a + step, match.b + step) for match in matcher.get_matching_blocks() for step in range(match.size))
    return {before[was].start(): after[now].start() for was, now in pairs}


def _family(subfields: list[Subfield], old: Heading) -> list[Subfield]:
    """A family's qualifier has its type in $a, and then its dates, its place and a member. Empty for other names."""
    end = next((index for index, (code, _) in enumerate(subfields) if code in "tk" + SUBDIVISIONS), len(subfields))
    if not (old.indicators.startswith("3") and end):
        return []
    name, *parts = re.split(r"(?<= :) ", label_of(subfields[:end]))
    if not parts or "(" not in name:
        return []
    known = {folded(text): code for code, text in old.subfields}
    codes = [known.get(folded(part)) or _code_in_family(part) for part in parts]
    return [("a", name), *zip(codes, parts, strict=True), *subfields[end:]]


def _code_in_family(part: str) -> str:
    if not re.search(r"\d", part):
        return "c"
    return "g" if re.match(r"\D+, ", part) else "d"


def _is_now_inverted(subfields: list[Subfield], old: Heading) -> bool:
    """Whether a surname and forenames have taken the places of a forename and its title."""
    if not old.indicators.startswith("0") or [code for code, _ in subfields[:2]] != ["a", "c"]:
        return False
    (_, name), (_, addition), *_ = subfields
    was = {code: set(folded(text).split()) for code, text in reversed(old.subfields)}
    words = addition.rstrip(",.").split()
    while words and words[-1].islower():
        words.pop()  # A particle ends forenames, as in "Jean de", and stands inside a title.
    is_new = set(folded(name).split()) != was.get("a") and was.get("c", set()).isdisjoint(map(folded, words))
    are_names = bool(words) and all(word[0].isupper() and "," not in word for word in words)
    return name.endswith(",") and is_new and are_names and _TITLES.isdisjoint(map(folded, words))


def _with_dates_in_place(subfields: list[Subfield]) -> list[Subfield]:
    """Put dates that an edit has added to a person's name into $d."""
    end = next((index for index, (code, _) in enumerate(subfields) if code in "tk"), len(subfields))
    name = subfields[:end]
    if not name:
        return subfields
    codes = {code for code, _ in name}
    if codes <= {"a", "d"}:
        return _person(label_of(name)) + subfields[end:]
    *others, (last_code, last) = name
    if "d" not in codes and (dated := re.fullmatch(rf"(?P<text>.+,) (?P<dates>{_DATES})", last)):
        return [*others, (last_code, dated["text"]), ("d", dated["dates"]), *subfields[end:]]
    return subfields


def _finished(tag: str, indicators: str, subfields: list[Subfield], conventions: Conventions) -> Heading:
    """Make the heading, without the label's punctuation if the profile's records have none."""
    if not conventions.punctuated:
        subfields = [(code, bare(value, conventions)) for code, value in subfields[:-1]] + subfields[-1:]
        is_meeting = tag in ("110", "111") and all(code != "t" for code, _ in subfields)
        additions = "gfndc" if is_meeting else "gf"
        subfields = [
            (code, (value.strip("() :") or value) if code in additions else value) for code, value in subfields
        ]
    return make_heading(tag, indicators, subfields, conventions)


def nonfiling_position(tag: str, *, is_authority: bool) -> int | None:
    """Return which indicator of a field counts nonfiling characters, from 0, or None if neither does."""
    if is_authority:
        return 1 if tag in _IN_AUTHORITY_RECORDS else None
    if tag in _IN_FIRST_INDICATOR:
        return 0
    return 1 if tag in _IN_SECOND_INDICATOR else None


def article_by_count(title: str, indicator: str) -> str:
    """Return the characters that an indicator says to skip."""
    return title[: int(indicator)] if indicator in tuple("123456789") else ""


def nonfiling_count(title: str, old_article: str, languages: Iterable[str], conventions: Conventions) -> int:
    """Count the nonfiling characters of an edited title: its old article, or else one of these languages'."""
    if old_article and title.casefold().startswith(old_article.casefold()):
        return len(old_article)
    articles = [article for language in languages for article in conventions.articles.get(language, ())]
    for of_one_language in conventions.articles.values():
        if old_article.capitalize() in of_one_language:  # The old article tells the title's language.
            articles += of_one_language
    return next((len(article) for article in articles if title.startswith(article)), 0)
