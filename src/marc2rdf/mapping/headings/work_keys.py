"""The key under which a work and its editions meet, though they spell its title a little otherwise."""

from functools import lru_cache

from marc2rdf.mapping.headings.heading import Heading, label_of, shown
from marc2rdf.marc.text import folded, key_of, without_sorting_marks
from marc2rdf.profiles.conventions import Conventions


@lru_cache(maxsize=5000)
def comparable_title(title: str, conventions: Conventions) -> str:
    """Return a title without case, punctuation and leading article, and with one word for "&" in all languages."""
    words = conventions.editions
    title = without_sorting_marks(title)
    if article := words.articles.match(title):
        title = title[article.end() :]
    first, *others = folded(title.replace("&", " & ")).split() or [title]
    inner = ["and" if word in words.conjunctions else word for word in others[:-1]]
    return " ".join([first, *inner, *others[-1:]])


def title_of(heading: Heading, conventions: Conventions) -> str:
    """Return all of a heading that follows its name, as one text."""
    subfields = shown(heading.tag, heading.subfields, conventions)
    return label_of(subfields[heading.title_start :] or subfields)


def work_key(heading: Heading, conventions: Conventions) -> str:
    """Return the key of a name/title heading. For most titles it is the heading's own key."""
    title = title_of(heading, conventions)
    if comparable_title(title, conventions) == folded(title):
        return heading.key
    return key_with_title(heading.label, title, conventions)


def key_with_title(label: str, title: str, conventions: Conventions) -> str:
    """Return the key of a work of which only the label is known, and the title that it ends with."""
    return key_of(f"{label.removesuffix(title)} {comparable_title(title, conventions)}")
