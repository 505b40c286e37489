"""A heading for an entity that has no MARC key: one that an edit describes, or RDA that someone else wrote."""

import re
from functools import lru_cache
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.derived import sort_by_heading
from marc2rdf.mapping.headings.from_text import from_label
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.mapping.headings.recoding import recoded
from marc2rdf.mapping.view import Graph, Said, plain
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, is_literal, named
from marc2rdf.way_back.heading_edits import texts_of

AUTHORS = tuple(map(named, ("rdaw:P10065", "rdaw:P10061", "rdaw:P10053")))
"""The roles whose agent opens a work's heading: creator, author and composer."""

_FORM = named("rdaw:P10004")
_BIRTH_AND_DEATH = (named("rdaa:P50121"), named("rdaa:P50120"))
_OTHER_NAMES = (LABEL, named("skos:prefLabel"), named("dcterms:title"), "<http://xmlns.com/foaf/0.1/name>")
_ACCESS_POINT, _PREFERRED_NAME, _ANY_NAME = range(3)
_APPELLATIONS = {
    _ACCESS_POINT: re.compile("authorizedAccessPoint"),
    _PREFERRED_NAME: re.compile("preferred(?:Title|Name)"),
    _ANY_NAME: re.compile("titleProper|(?:title|name)Of"),
}


class Name(NamedTuple):
    """One of an entity's names. The lower its rank, the nearer it is to a heading."""

    rank: int
    text: str

    @property
    def is_access_point(self) -> bool:
        """Whether it is a whole heading already, with dates and qualifiers."""
        return self.rank == _ACCESS_POINT


@lru_cache(maxsize=5000)
def _rank(prop: str) -> int | None:
    _, _, local_name = vocabulary.readable(prop).partition(":")
    ranks = (rank for rank, pattern in _APPELLATIONS.items() if pattern.match(local_name))
    return next(ranks, _ANY_NAME if prop in _OTHER_NAMES else None)


def is_naming(prop: str) -> bool:
    """Whether a statement only says what an entity is and is called."""
    return prop in (TYPE, model.MARC_KEY, model.NOMEN_STRING) or _rank(vocabulary.canonical(prop)) is not None


def best_name(node: str, graph: Graph) -> Name:
    """Return the name that is nearest to a heading. Its text is empty if there is none."""
    names = []
    for prop, values in graph.said(node).items():
        rank = _rank(prop)
        if rank is None:
            continue
        for value in values:
            strings = [value] if is_literal(value) else graph.said(value).get(model.NOMEN_STRING, [])
            names += [Name(rank, text) for text in map(plain, strings) if text]
    return min(names, default=Name(_ANY_NAME, ""))


def composed_heading(node: str, kind: str, graph: Graph, conventions: Conventions) -> Heading | None:
    """Make a heading of an entity's name and of what RDA adds to a name. None if it has no name."""
    said = graph.said(node)
    name = best_name(node, graph)
    if kind == "expression" and not name.is_access_point:
        return _of_expression(name.text, said, graph, conventions)
    if not name.text:
        return None
    text = name.text if name.is_access_point else _with_additions(name.text, kind, said)
    authors = {one for prop in AUTHORS for one in said.get(prop, [])}
    if (
        kind == "work"
        and len(authors) == 1
        and _sort_of(text, said, graph, conventions) not in conventions.kinds_under_title
    ):
        author = graph.heading(authors.pop(), conventions, "person")
        if author and author.kind in model.AGENTS and (not name.is_access_point or text.startswith(author.label)):
            title = text.removeprefix(author.label).lstrip(". ") or text
            return joined(author, list(author.subfields), [("t", title)], conventions)
    heading = from_label(text, kind, conventions)
    return heading._replace(subfields=tuple(recoded(heading.tag, list(heading.subfields), (), conventions)))


def _sort_of(title: str, said: Said, graph: Graph, conventions: Conventions) -> str:
    """What sort of work it is: by its qualifier, or else by its forms."""
    forms = [plain(one) if is_literal(one) else best_name(one, graph).text for one in said.get(_FORM, [])]
    return sort_by_heading(from_label(title, "work", conventions), conventions) or conventions.sort_of(forms)


def _with_additions(name: str, kind: str, said: Said) -> str:
    """A person's name gets the years of life, and a title its qualifier, unless they have them."""
    texts = texts_of(said)
    if kind == "person" and not re.search(r"\d", name):
        years = [re.sub(r"(?<=\d{4}).*", "", next(iter(texts.get(prop, [])), "")) for prop in _BIRTH_AND_DEATH]
        return f"{name}, {'-'.join(years)}" if any(years) else name
    if kind in model.TITLES and not name.endswith(")"):
        # The form comes first, and a year last.
        parts = [*texts.get(model.FORM_QUALIFIER, []), *sorted(texts.get(model.QUALIFIER, []), key=str.isdigit)]
        return f"{name} ({' : '.join(parts)})" if parts else name
    return name


def _of_expression(name: str, said: Said, graph: Graph, conventions: Conventions) -> Heading | None:
    work = next((graph.heading(one, conventions, "work") for one in said.get(model.WORK_EXPRESSED, [])), None)
    if work is None and name:
        work = from_label(name, "work", conventions)
    codes = sorted(plain(language).rpartition("/")[2] for language in said.get(model.LANGUAGE, []))
    if work is None or not codes:
        return work
    languages = [conventions.languages.name(code, conventions.new_record["language"]) for code in codes]
    return joined(work, list(work.subfields), [("l", " & ".join(languages))], conventions)
