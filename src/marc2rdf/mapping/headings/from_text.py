"""Dividing a heading that is only text into subfields."""

import re
from difflib import SequenceMatcher

from marc2rdf.mapping.headings.heading import SUBDIVISIONS, Heading, bare, label_of, make_heading, shown
from marc2rdf.marc.record import Subfield
from marc2rdf.profiles.conventions import Conventions

_DATES = r"(?:[^\W\d]+\.? ){0,3}-?\d{1,4}[^,()]*(?:, \d[^,()]*)?"
_PERSON = re.compile(rf"(?P<a>.+?)(?: (?P<q>\([^()]+\),?))?(?:(?<=,) (?P<d>{_DATES}))?")
_NAME_AND_TITLE = re.compile(
    r"(?P<name>[^.]+?(?:\. ?[^.]*?)?, ?(?:asi |ca\. )?\d{3,4}\??-(?:(?:asi |ca\. )?\d{3,4}\??\.|(?= \D))) (?P<title>.+)"
)
_TAGS = {"person": "100", "family": "100", "body": "110", "place": "151", "timespan": "148", "concept": "150"}


def from_label(label: str, kind: str, conventions: Conventions) -> Heading:
    """The likeliest subfields for an entity of which only class and name are known."""
    if kind in ("person", "family"):
        subfields = _person(label)
        indicator = "3" if kind == "family" else "1" if "," in subfields[0][1].rstrip(",") else "0"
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
    """A work's or expression's heading as a note quotes it."""
    text = bare(text.strip(), conventions) if text.strip(" .,;:") else ""
    if not text:
        return None
    match = _NAME_AND_TITLE.fullmatch(text)
    name = from_label(re.sub(r",(?=\d)", ", ", match["name"]), "person", conventions) if match else None
    pieces = re.split(r"(?<=\.) ", match["title"] if match else text)
    language = next((index for index, piece in enumerate(pieces) if index and conventions.languages.named(piece)), 0)
    first = "t" if name else "a"
    if language:
        subfields = [(first, pieces[0]), *[("p", piece) for piece in pieces[1:language]], ("l", pieces[language])]
        subfields += [("s", " ".join(pieces[language + 1 :]))] if pieces[language + 1 :] else []
    else:
        subfields = [(first, " ".join(pieces))]
    if name:
        return make_heading("100", name.indicators, [*name.subfields, *subfields], conventions)
    return make_heading("130", " 0", subfields, conventions)


def respelled(old: Heading, label: str, conventions: Conventions) -> Heading:
    """A new label, divided where the old one was."""
    if label == old.label:
        return old
    parts = shown(old.tag, old.subfields, conventions)
    starts = [len(label_of([*parts[:index], (code, "")])) for index, (code, _) in enumerate(parts) if index]
    cuts = [(0, parts[0][0])]
    for start, (code, _) in zip(starts, parts[1:], strict=True):
        place = _moved(old.label, label, start)
        if place and cuts[-1][0] < place < len(label) and label[place - 1] == old.label[start - 1]:
            cuts.append((place, code))
    subfields = []
    for (start, code), (end, next_code) in zip(cuts, [*cuts[1:], (len(label), "a")], strict=True):
        value = label[start:end].removesuffix("--") if next_code in SUBDIVISIONS else label[start:end]
        subfields += [(code, value.strip())] if value.strip() else []
    if old.tag == "100":
        subfields = _with_dates_in_place(subfields)
    new = _finished(old.tag, old.indicators, subfields, conventions)
    if new.kind != old.kind and old.kind in ("work", "expression") and new.kind not in ("work", "expression"):
        return title_from_prose(label, conventions) or new
    return new if new.label == label or not conventions.punctuated else from_label(label, old.kind, conventions)


def _moved(old: str, new: str, start: int) -> int | None:
    """Where in the new text the word stands that began at `start` in the old."""
    before, after = (list(re.finditer(r"\w+|\s+|.", text)) for text in (old, new))
    index = next((number for number, word in enumerate(before) if word.start() == start), None)
    matcher = SequenceMatcher(None, [word[0] for word in before], [word[0] for word in after], autojunk=False)
    for operation, old_from, old_to, new_from, _ in matcher.get_opcodes():
        if index is not None and old_from <= index <= old_to and operation == "equal":
            place = new_from + index - old_from
            return after[place].start() if place < len(after) else None
    return None


def _with_dates_in_place(subfields: list[Subfield]) -> list[Subfield]:
    end = next((index for index, (code, _) in enumerate(subfields) if code in "tk"), len(subfields))
    name = subfields[:end]
    if {code for code, _ in name} <= {"a", "d"}:
        return _person(label_of(name)) + subfields[end:] if name else subfields
    if not any(code == "d" for code, _ in name) and (dated := re.fullmatch(rf"(.+,) ({_DATES})", name[-1][1])):
        return [*name[:-1], (name[-1][0], dated[1]), ("d", dated[2]), *subfields[end:]]
    return subfields


def _finished(tag: str, indicators: str, subfields: list[Subfield], conventions: Conventions) -> Heading:
    if not conventions.punctuated:
        subfields = [(code, bare(value, conventions)) for code, value in subfields[:-1]] + subfields[-1:]
        subfields = [(code, value.strip("() :") or value if code in "gf" else value) for code, value in subfields]
    return make_heading(tag, indicators, subfields, conventions)
