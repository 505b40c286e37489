"""The marks that stand at the end of a subfield, and that belong to what follows it."""

import re

from marc2rdf.mapping.headings.heading import bare
from marc2rdf.profiles.conventions import Conventions

_SEPARATOR = re.compile(r"\s*[,;:/=+]$")
_MARKED_ARTICLE = re.compile("<<(?P<angled>[^<>]*)>>|\x98(?P<controlled>[^\x9c]*)\x9c")


def split_separator(text: str) -> tuple[str, str]:
    """Return a subfield's text without the comma or ISBD sign that leads on to the next, and that sign."""
    text = text.rstrip()
    match = _SEPARATOR.search(text)
    return (text[: match.start()], match[0]) if match else (text, "")


def split_mark(text: str, conventions: Conventions) -> tuple[str, str]:
    """Do as `split_separator`, but take a final period too, unless it is an abbreviation's."""
    core, mark = split_separator(text)
    if not mark and core.endswith(".") and bare(core, conventions) != core:
        return core.removesuffix("."), "."
    return core, mark


def with_mark(text: str, mark: str) -> str:
    """End a text with a mark, but not where it ends in a sign that makes the mark needless."""
    if text.endswith("-") and mark in (".", ","):
        return text
    if mark == "." and text.endswith(tuple(".?!)")):
        return text
    return text + mark


def with_sorting_marks(new: str, old: str) -> str:
    """Mark the article of a new text as the old text marked the same one: `<<The>> Wall`."""
    marked = _MARKED_ARTICLE.match(old)
    if not marked or _MARKED_ARTICLE.match(new):
        return new
    article = marked["angled"] or marked["controlled"] or ""
    rest = new.removeprefix(article)
    is_whole_word = not (article[-1:].isalpha() and rest[:1].isalpha())
    return marked[0] + rest if new.startswith(article) and is_whole_word else new
