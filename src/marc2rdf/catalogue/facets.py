"""How many of a search's hits each value of a filter would leave."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import Hit
from marc2rdf.catalogue.search_index import form_facet, link_facet
from marc2rdf.mapping import model
from marc2rdf.rdf.terms import Triple, text_of

_MOST_VALUES = 6
_MOST_READ = 30
"""The index has only checksums of forms and places. So many entities are read to learn their names."""
_FILTER_OF_KIND = {"concept": "form", "place": "place"}
_YEAR = re.compile(r"y(m?\d+)")

FacetsOf = Callable[[str, str], list[str]]
"""Takes `form` or `place` and a text, and gives the facets of which the filter asks for one."""


class Choice(NamedTuple):
    """A value of a filter, and the number of hits that have it."""

    value: str
    hits: int


def choices(catalogue: Catalogue, hits: list[Hit], facets_of: FacetsOf) -> dict[str, list[Choice]]:
    """Return the hits' classes, and their commonest forms, places and years, each with its count."""
    query = "SELECT facets FROM node CROSS JOIN search ON search.rowid = n WHERE iri = ?"
    having: dict[str, set[str]] = {}
    for hit in hits:
        for (facets,) in catalogue.database.execute(query, (f"<{hit.iri}>",)):
            for facet in facets.split():
                having.setdefault(facet, set()).add(hit.iri)
    counts = {"class": Counter(hit.kind for hit in hits), "form": Counter(), "place": Counter(), "year": Counter()}
    for facet, entities in having.items():
        if year := _YEAR.fullmatch(facet):
            counts["year"][year[1].replace("m", "-")] = len(entities)
    for name, values in _commonest_values(catalogue, having).items():
        for value in values:
            # The filter takes a text, which may be the name of several entities. The count must be of them all.
            counts[name][value] = len(set().union(*(having.get(facet, ()) for facet in facets_of(name, value))))
    found = {}
    for name, counted in counts.items():
        listed = sorted((Choice(*pair) for pair in counted.items() if pair[1]), key=lambda one: (-one.hits, one.value))
        found[name] = listed if name == "class" else listed[:_MOST_VALUES]
    return found


def _commonest_values(catalogue: Catalogue, having: dict[str, set[str]]) -> dict[str, list[str]]:
    found: dict[str, Counter[str]] = {"form": Counter(), "place": Counter()}
    named: set[str] = set()
    read: set[str] = set()
    for facet in sorted(having, key=lambda facet: (-len(having[facet]), facet)):
        if len(read) == _MOST_READ:
            break
        entity = min(having[facet])
        if facet in named or entity in read:
            continue
        read.add(entity)
        for _, prop, value in map(Triple.of_line, catalogue.triples.own_lines(f"<{entity}>")):
            is_form = prop == model.FORM_QUALIFIER
            own = form_facet(text_of(value)) if is_form else link_facet(value)
            if own not in having or own in named:
                continue
            named.add(own)
            if is_form:
                found["form"][text_of(value)] += len(having[own])
            elif (target := catalogue.words.get(value)) and target.kind in _FILTER_OF_KIND:
                found[_FILTER_OF_KIND[target.kind]][target.label] += len(having[own])
    return {name: [value for value, _ in counted.most_common(_MOST_VALUES)] for name, counted in found.items()}
