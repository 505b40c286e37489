"""Giving the changed parts of a heading the subfield codes that their words call for.

A new label is divided where the old one was. But a part that has taken another's place may be of another sort,
as when dates replace an occupation. A part whose words are unchanged keeps its code, right or not.
"""

import re
from collections.abc import Iterator

from marc2rdf.marc.record import Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions

_ENDS_A_NAME = "tkvxyz"
_YEAR = re.compile(r"(?<!\d)\d{3,4}(?!\d)")
_NUMERAL = re.compile(r"[IVXLC]+\.?,?")
_ORDINAL = re.compile(r"(?:\d{1,3}(?:\.|st|nd|rd|th|d)?|[IVXLC]+\.?)")
_NUMBER = re.compile(r"\d|\b[IVXLC]+\b")
_MEETING = re.compile(r"(?P<name>.+) (?P<qualifier>\((?:[^()]|\([^()]*\))*\)\.?)")
_ADDITION = re.compile(r"(?P<name>[^,]+, [^,]+,) (?P<addition>.+)|(?P<forename>[^,]+,) (?P<epithet>[^\W\d].+)")


def recoded(tag: str, subfields: list[Subfield], was: tuple[Subfield, ...], conventions: Conventions) -> list[Subfield]:
    """Return a heading's subfields with fitting codes. `was` are those that it had before, if it is not new."""
    end = 1 if tag == "130" else next((at for at, (code, _) in enumerate(subfields) if code in _ENDS_A_NAME), None)
    name, rest = subfields[:end], subfields[end:] if end is not None else []
    kept = {(code, folded(text)) for code, text in was}
    if any((code, folded(text)) not in kept for code, text in name):
        if tag == "100":
            name = list(_person(name, was, kept, conventions))
        elif tag == "111" or (tag == "110" and any(code in "nd" for code, _ in was[: len(name) + 1])):
            name = _meeting(name, kept)
    for code, text in rest:
        is_new = (code, folded(text)) not in kept
        name.append((_code_in_title(code, text, was) if is_new else code, text))
    return name


def _person(
    name: list[Subfield], was: tuple[Subfield, ...], kept: set[Subfield], conventions: Conventions
) -> Iterator[Subfield]:
    for code, text in name:
        if (code, folded(text)) in kept:
            yield code, text
        elif code == "a":
            yield from _name_and_addition(text, was)
        elif _is_dates(text, conventions) or (code == "d" and re.search(r"\d", text)):
            yield "d", text
        elif code == "d" or (code == "b" and not _NUMERAL.match(text)) or (code == "q" and not text.startswith("(")):
            yield "c", text
        else:
            yield code, text


def _is_dates(text: str, conventions: Conventions) -> bool:
    return not text.startswith("(") and bool(_YEAR.search(text) or conventions.century.search(text))


def _name_and_addition(text: str, was: tuple[Subfield, ...]) -> list[Subfield]:
    """What follows surname and forename, such as "ml." or "Jr.", is $c, unless this $a had such a part before."""
    parts = _with_addition(text)
    old_name = next((value for code, value in was if code == "a"), "")
    if not parts or _with_addition(old_name) or (parts["epithet"] and ", " in old_name):
        return [("a", text)]
    return [("a", parts["name"] or parts["forename"]), ("c", parts["addition"] or parts["epithet"])]


def _with_addition(name: str) -> re.Match[str] | None:
    """An epithet begins with a small letter. With a capital it is a forename, as in "Novák, Štěpán"."""
    parts = _ADDITION.fullmatch(name)
    if parts and parts["epithet"] and not parts["epithet"][0].islower():
        return None
    return parts


def _meeting(name: list[Subfield], kept: set[Subfield]) -> list[Subfield]:
    """A meeting's qualifier has its number, its date and its place, each in a subfield."""
    start = next((at for at, (code, _) in enumerate(name) if code in "ndc"), len(name))
    *above, (own_code, own) = name[:start]
    whole = _MEETING.fullmatch(" ".join([own, *(text for _, text in name[start:])]))
    if not whole or any(code not in "ndc" for code, _ in name[start:]):
        return name
    parts = re.split(r"(?<= :) ", whole["qualifier"])
    codes = [_code_in_meeting(part, kept) for part in parts]
    if set(codes) == {"c"} and start == len(name):
        return name  # Words alone, such as "(Festival)", only tell it from a namesake.
    return [*above, (own_code, whole["name"]), *zip(codes, parts, strict=True)]


def _code_in_meeting(part: str, kept: set[Subfield]) -> str:
    for code in "ndc":
        if (code, folded(part)) in kept:
            return code
    if _ORDINAL.fullmatch(part.strip("(): ").removesuffix(").")):
        return "n"
    return "d" if _YEAR.match(part.lstrip("(")) else "c"


def _code_in_title(code: str, text: str, was: tuple[Subfield, ...]) -> str:
    """Words in the place of a part's number are its name, and the other way round."""
    old = next((value for old_code, value in was if old_code == code), "")
    if set(folded(old).split()) & set(folded(text).split()):
        return code
    if code == "n" and _NUMBER.search(old) and not _NUMBER.search(text):
        return "p"
    if code == "p" and re.fullmatch(r"\d{1,3}[.,]?", text):
        return "n"
    return code
