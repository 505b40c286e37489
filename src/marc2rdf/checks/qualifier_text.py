"""Reading the qualifier of a title, even one that is written wrongly.

`closed`, `separated` and `arranged` each put one thing right, in this order. A check compares a step's result with
what went in, and the checks of meaning read the last result. So one slip gives one finding.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from marc2rdf.checks.terms import form_words, words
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


def closed(text: str) -> str:
    """Add the qualifier's last parenthesis, if it is missing and can stand nowhere but at the end."""
    if text.count("(") != text.count(")") + 1:
        return text
    qualifier = last_group(text + ")")
    first, *others = qualifier.parts or [""]
    has_form = form_words().fullmatch(first) or (others and first.islower())
    inner_is_open = any(re.search(r"\([^()]*:", part) for part in qualifier.parts)
    return text + ")" if has_form and not inner_is_open and not text.endswith(".") else text


@lru_cache(maxsize=1000)
def separated(text: str, conventions: Conventions) -> str:
    """Put the qualifier in parentheses after a space, with " : " between its parts."""
    usual = _USUAL.fullmatch(text)
    if usual and (not usual["form"] or form_words().fullmatch(usual["form"])):
        return text
    form = f"(?i:{form_words().pattern})"
    text = re.sub(rf"\s*\[({form}(?: : [^\[\]]*)?)\]$", r" (\1)", text)
    text = re.sub(rf"(?<=\S)\((?={form}\b)", " (", text)
    text = re.sub(rf"\(({form})(?:\s*[,/]\s*| [-–] | (?=\d{{4}}\)))", r"(\1 : ", text)
    text = re.sub(rf"(\([^():;,]+?)\s*[:;]\s*(?={form}\)$)", r"\1 : ", text)
    opening = re.search(r" \(([^():;]+?)\s*([:;].*)\)?$", text)
    if not opening or not (conventions.form.fullmatch(opening[1]) or form_words().fullmatch(opening[1])):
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
def arranged(text: str) -> Arranged:
    """Put the form first. A production's year comes last, and an audiovisual work's comes second."""
    given = last_group(text)
    title, parts, is_certain = given.title, list(given.parts), True
    while parts and not any(map(form_words().fullmatch, parts)):
        before = last_group(title)
        if not before.parts:
            return Arranged(given, False, True)
        is_certain = is_certain and (len(before.parts) == 1 or all(map(YEAR.fullmatch, parts)))
        title, parts = before.title, [*before.parts, *parts]
    forms = [part for part in parts if form_words().fullmatch(part)]
    if len(forms) != 1:
        return Arranged(given, False, True)
    years = [part for part in parts if YEAR.fullmatch(part)]
    others = [part for part in parts if part not in forms + years]
    is_staged = words("production_form").fullmatch(forms[0])
    result = Qualified(title, (*forms, *others, *years) if is_staged else (*forms, *years, *others), given.end)
    return Arranged(result, result != given, is_certain)


@lru_cache(maxsize=1000)
def as_meant(text: str, conventions: Conventions) -> Qualified:
    """Return a title and its qualifier as they were meant, whatever is wrong with their punctuation and order."""
    if "(" not in text and "[" not in text:
        return Qualified(text.strip())
    return arranged(separated(closed(text.strip()), conventions)).qualified
