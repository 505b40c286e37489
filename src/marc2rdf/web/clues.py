"""What the other columns of a spreadsheet's row say, and whether an entity agrees with them."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from pyoxigraph import DefaultGraph, NamedNode

from marc2rdf.catalogue.search import (
    RANKED_AT_MOST,
    SHORT_NUMBER,
    entities_with_id,
    facets_of,
    find,
    identified,
    outside_ids,
)
from marc2rdf.catalogue.search_index import searchable, year_facet
from marc2rdf.mapping import model
from marc2rdf.mapping.dates import is_edtf
from marc2rdf.mapping.iris import owner
from marc2rdf.rdf.terms import EXACT_MATCH, is_literal, text_of
from marc2rdf.web import extension
from marc2rdf.web.context import graph, snapshot
from marc2rdf.web.nodes import kind_of, shown

_YEAR_COLUMNS = ("year", "birthYear", "deathYear")
_YEAR = re.compile(r"^-\d{1,4}$|(?<!\d)\d{3,4}(?!\d)|^\d\d?$")
_FILTERS = ("form", "place")
_ISNI = re.compile(r"(?:\d{4} ?){4}")
_TELLING_KINDS = (*model.AGENTS, *model.TITLES)
_MOST_NAMESAKES = 20


class Agreement(IntEnum):
    """What a clue says of an entity. Higher is better."""

    CONTRADICTS = 0
    SILENT = 1
    """The entity has nothing in that column."""
    AGREES = 2
    """In something that many have in common, such as a place."""
    CONFIRMS = 3
    """In a year, or in a linked person, body or title."""
    IDENTIFIES = 4


@dataclass
class Clue:
    """A column, and a row's values in it. It is enough that an entity has one of them."""

    column: extension.Column
    values: list[str]

    def agreement(self, entity: str) -> Agreement:
        """Return whether an entity has one of the values."""
        if entity in self.owners:
            return Agreement.IDENTIFIES
        terms = self.column.terms(entity)
        if self.column.id == "year":
            terms = extension.values_of(model.YEARS, entity)  # All that `search --year` finds by.
        return max(map(self._compared, terms), default=Agreement.SILENT)

    def _compared(self, term: str) -> Agreement:
        text = text_of(term)
        if self.column.is_id:
            return Agreement.AGREES if text in self.values else Agreement.CONTRADICTS
        if self.column.id in _YEAR_COLUMNS:
            return Agreement.CONFIRMS if _year_in(text) in self.values else Agreement.CONTRADICTS
        if not self._names(term):
            return Agreement.CONTRADICTS
        is_telling = is_edtf(text) if is_literal(term) else kind_of(term) in _TELLING_KINDS
        return Agreement.CONFIRMS if is_telling else Agreement.AGREES

    def _names(self, term: str) -> bool:
        """Whether a value is a term's id, or has only words and initials of one of its names."""
        if term in self._identified:
            return True
        names = [searchable(shown(term).text)]
        if indexed := snapshot().catalogue.words.get(term):
            names += indexed.variants.split(" | ")
        for name in names:
            its_words = set(name.split())
            initials = {word[0] for word in its_words if word.isalpha()}
            if any(words & its_words and words <= its_words | initials for words in self._words):
                return True
        return False

    @cached_property
    def _words(self) -> list[set[str]]:
        return [set(searchable(value).split()) for value in self.values]

    @cached_property
    def _identified(self) -> set[str]:
        """The terms of which a value is the id or the address."""
        terms = {f"<{value}>" for value in self.values}
        return terms.union(*(with_id(value) for value in self.values if is_surely_an_id(value)))

    @cached_property
    def owners(self) -> list[str]:
        """In a column of ids, the entities that have one of them."""
        if not self.column.is_id:
            return []
        catalogue, register = snapshot().catalogue, self.column.id
        found: list[str] = []
        for value in self.values:
            if register == "id" and value.isdecimal():
                found += map(catalogue.triples.successor_of, entities_with_id(value, catalogue))
            elif register not in ("id", "identifiers") and not value.lower().startswith(("http", "(", register)):
                found += with_id(f"{register}:{value}")
            elif not value.isdecimal():  # Among all identifiers, a bare number could be of any register.
                found += with_id(value)
        return found

    def facets(self) -> list[str]:
        """Return the facets of the search index of which an entity that agrees has one, if the index has any."""
        if self.column.id in _YEAR_COLUMNS:
            return [year_facet(year) for year in self.values]
        if self.column.id in _FILTERS:
            catalogue = snapshot().catalogue
            return [facet for value in self.values for facet in facets_of(catalogue, self.column.id, value)]
        return []

    def linking(self) -> list[str]:
        """In a column of which the index has no facets, return the entities that link to what a value names."""
        if self.column.is_id or self.column.id in (*_YEAR_COLUMNS, *_FILTERS):
            return []
        catalogue = snapshot().catalogue
        found: list[str] = []
        for value in self.values:
            for hit in find(catalogue, value, kinds=[])[:_MOST_NAMESAKES]:
                found += catalogue.links.entities_citing(f"<{hit.iri}>")
                if len(found) >= RANKED_AT_MOST:
                    return found[:RANKED_AT_MOST]
        return found


def clue_of(id: str, values: list[str]) -> Clue | None:
    """Return what a row says in a column, or None if it says nothing or the column is unknown."""
    try:
        column = extension.column_for(id)
    except extension.UnknownColumnError:  # OpenRefine lets a user type anything as a property.
        return None
    # A spreadsheet may give a whole number as 1965.0.
    values = [re.sub(r"^(-?\d+)[.,]0+$", r"\1", value.strip()) for value in values if value.strip()]
    if id in _YEAR_COLUMNS:
        values = list(filter(None, map(_year_in, values)))
    return Clue(column, values) if values else None


def with_id(text: str) -> list[str]:
    """Return the entities that have an id of any sort, also in a register that only the graph knows, as IMDb."""
    catalogue = snapshot().catalogue
    found = identified(text, catalogue)
    for register, id in outside_ids(text, catalogue):
        match = NamedNode(register.iri.format(id))
        quads = graph().quads_for_pattern(None, NamedNode(text_of(EXACT_MATCH)), match, DefaultGraph())
        found += sorted(owner(str(quad.subject)) for quad in quads)
    return list(dict.fromkeys(found))


def is_surely_an_id(text: str) -> bool:
    """Whether to believe what `with_id` finds. A bare number is believed only as a 001 of five digits or more."""
    if not text.replace(" ", "").isdecimal() or _ISNI.fullmatch(text):
        return True
    return not SHORT_NUMBER.fullmatch(text) and bool(entities_with_id(text, snapshot().catalogue))


def _year_in(text: str) -> str:
    """Return the year in a number or a date of any form, or ""."""
    year = _YEAR.search(text)
    return str(int(year[0])) if year else ""
