"""Reading the qualifier of a title, even one that is written wrongly.

`closed`, `separated` and `arranged` each put one thing right, in this order. A check compares a step's result with
what went in, and all that asks for its meaning reads the last result. So one slip gives one finding.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from marc2rdf.mapping.headings.heading import Heading, name_and_qualifiers
from marc2rdf.marc.record import Subfield
from marc2rdf.marc.text import key_of
from marc2rdf.profiles.conventions import Conventions

YEAR = re.compile("[0-9]{4}")
_USUAL = re.compile(r"[^()\[]+(?: \((?P<form>[^():;,]+)(?: : [^():;,]+)*\))?")
"""Most titles look so, and need no closer look at their punctuation."""


class Qualified(NamedTuple):
    """A title with the parts of its qualifier."""

    title: str
    parts: tuple[str, ...] = ()
    end: str = ""
    """The period or comma that leads on to the next subfield."""

    def __str__(self) -> str:
        qualifier = f" ({' : '.join(self.parts)})" if self.parts else ""
        return self.title + qualifier + self.end


def closed(text: str, conventions: Conventions) -> str:
    """Add the qualifier's last parenthesis, if it is missing and can stand nowhere but at the end."""
    if text.count("(") != text.count(")") + 1:
        return text
    qualifier = last_group(text + ")")
    first, *others = qualifier.parts or [""]
    has_form = conventions.staged_form.fullmatch(first) or (others and first.islower())
    inner_is_open = any(re.search(r"\([^()]*:", part) for part in qualifier.parts)
    return text + ")" if has_form and not inner_is_open and not text.endswith(".") else text


@lru_cache(maxsize=1000)
def separated(text: str, conventions: Conventions) -> str:
    """Put the qualifier in parentheses after a space, with " : " between its parts."""
    usual = _USUAL.fullmatch(text)
    if usual and (not usual["form"] or conventions.staged_form.fullmatch(usual["form"])):
        return text
    form = f"(?i:{conventions.staged_form.pattern})"
    text = re.sub(rf"\s*\[({form}(?: : [^\[\]]*)?)\]$", r" (\1)", text)
    text = re.sub(rf"(?<=\S)\((?={form}\b)", " (", text)
    text = re.sub(rf"\(({form})(?:\s*[,/]\s*| [-–] | (?=\d{{4}}\)))", r"(\1 : ", text)
    text = re.sub(rf"(\([^():;,]+?)\s*[:;]\s*(?={form}\)$)", r"\1 : ", text)
    opening = re.search(r" \(([^():;]+?)\s*([:;].*)\)?$", text)
    if not opening or not (conventions.form.fullmatch(opening[1]) or conventions.staged_form.fullmatch(opening[1])):
        return text
    # A later colon may belong to a name, unless a year stands beside it.
    start = opening.end(1)
    rest = re.sub(r"^\s*[:;]\s*|\s*[:;,]\s*(?=\d{4}\)[.,]?$)", " : ", text[start:])
    return text[:start] + re.sub(r"(?<=^ : \d{4})\s*[:;,]\s*", " : ", rest)


def last_group(text: str) -> Qualified:
    """Divide a text at its last pair of parentheses. One that does not end in such a pair has no parts."""
    core = text.rstrip(".,")
    if not core.endswith(")"):
        return Qualified(text)
    depth, end = 0, len(core) - 1
    parts: list[str] = []
    for mark in reversed(list(re.finditer(r"[()]| : ", core))):
        depth += {")": 1, "(": -1}.get(mark[0], 0)
        if depth == 0 or (depth == 1 and mark[0] == " : "):
            parts.insert(0, core[mark.end() : end].strip())
            end = mark.start()
        if depth == 0:
            title = core[:end].rstrip()
            return Qualified(title, tuple(parts), text[len(core) :]) if title else Qualified(text)
    return Qualified(text)


class Arranged(NamedTuple):
    """A qualifier in one pair of parentheses, with its parts in order."""

    qualified: Qualified
    is_changed: bool
    is_certain: bool
    """False if a second pair of parentheses may instead belong to the name before it."""


@lru_cache(maxsize=1000)
def arranged(text: str, conventions: Conventions) -> Arranged:
    """Put the form first. A production's year comes last, and an audiovisual work's comes second."""
    given = last_group(text)
    title, parts, is_certain = given.title, list(given.parts), True
    while parts and not any(map(conventions.staged_form.fullmatch, parts)):
        before = last_group(title)
        if not before.parts:
            return Arranged(given, False, True)
        is_certain = is_certain and (len(before.parts) == 1 or all(map(YEAR.fullmatch, parts)))
        title, parts = before.title, [*before.parts, *parts]
    forms = [part for part in parts if conventions.staged_form.fullmatch(part)]
    if len(forms) != 1:
        return Arranged(given, False, True)
    years = [part for part in parts if YEAR.fullmatch(part)]
    others = [part for part in parts if part not in forms + years]
    is_staged = conventions.scope_of_sort.get(conventions.sort_of(forms)) == "production"
    result = Qualified(title, (*forms, *others, *years) if is_staged else (*forms, *years, *others), given.end)
    return Arranged(result, result != given, is_certain)


@lru_cache(maxsize=1000)
def as_meant(text: str, conventions: Conventions) -> Qualified:
    """Return a title and its qualifier as they were meant, whatever is wrong with their punctuation and order."""
    if "(" not in text and "[" not in text:
        return Qualified(text.strip())
    return arranged(separated(closed(text.strip(), conventions), conventions), conventions).qualified


def meant_parts(subfields: Iterable[Subfield], conventions: Conventions) -> list[str]:
    """Return the parts of the qualifier of an X30 as they were meant. One that has strayed to a part's title counts."""
    found = [as_meant(text, conventions).parts for code, text in subfields if code in "anp"]
    with_form = [parts for parts in found if parts and conventions.staged_form.fullmatch(parts[0])]
    return list(next(iter(with_form + found), ()))


@lru_cache(maxsize=5000)
def classified(heading: Heading, conventions: Conventions) -> tuple[str, list[str]]:
    """Return the kind that a title's qualifier names, such as "film", or else "", and the qualifier's parts."""
    _, parts = name_and_qualifiers(heading, conventions)
    sort = conventions.sort_of(parts[:1])
    if not sort and heading.tag == "130":
        meant = meant_parts(heading.subfields, conventions)
        if sort := conventions.sort_of(meant[:1]):
            parts = meant
    return sort, parts


def shorter_keys(heading: Heading, sort: str, conventions: Conventions) -> list[str]:
    """Return the keys of the headings that would be too short beside this one: they lack what tells the two apart."""
    if heading.tag != "130":
        return []
    (_, text), *others = heading.subfields
    title, parts, _ = as_meant(text, conventions)
    scope = conventions.scope_of_sort.get(sort)
    if scope == "production":
        shorter = [parts[:-1]] if len(parts) > 2 and YEAR.fullmatch(parts[-1]) else []
    elif scope:
        shorter = [parts[:length] for length in range(1, len(parts))]
    else:
        shorter = [()] if parts else []
    return [key_of(" ".join([title, *kept, *(text for code, text in others if code in "np")])) for kept in shorter]
