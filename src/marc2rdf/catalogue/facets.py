"""The filters of a search: all that they leave, and how many of its hits each of their values would leave."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from marc2rdf.catalogue.alphabet import alphabet_of
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import KINDS, Hit, facets_of
from marc2rdf.catalogue.search_index import form_facet, kind_facet, link_facet, year_facet
from marc2rdf.mapping import model
from marc2rdf.rdf.terms import Triple, text_of

_MOST_VALUES = 6
_MOST_READ = 30
"""The index has only checksums of forms and places. So many entities are read to learn their names."""
_FILTER_OF_KIND = {"concept": "form", "place": "place"}
_YEAR = re.compile(r"y(m?\d+)")
_HAS_RECORD = "EXISTS (SELECT 1 FROM record WHERE record.iri = node.iri)"
_START = 6
"""So many characters of a heading have its first letter, even after a quotation mark and three dots."""

FacetsOf = Callable[[str, str], list[str]]
"""Takes `form` or `place` and a text, and gives the facets of which the filter asks for one."""


class Choice(NamedTuple):
    """A value of a filter, and the number of hits that have it."""

    value: str
    hits: int


class Filters(NamedTuple):
    """What a search is narrowed to."""

    kinds: tuple[str, ...] = ()
    form: str = ""
    place: str = ""
    year: int | None = None
    only_records: bool = False


class Listing(NamedTuple):
    """Entities in the order of their headings, as their numbers in the index, and where each first letter begins."""

    nodes: Sequence[int]
    letters: dict[str, int]


def records_by_kind(catalogue: Catalogue) -> dict[str, int]:
    """Count the records that a search can find, which the deleted are not. The commonest kind comes first."""
    query = "SELECT kind, count(*) FROM record WHERE NOT is_deleted GROUP BY 1 ORDER BY 2 DESC, 1"
    return {kind: count for kind, count in catalogue.database.execute(query) if kind in KINDS}


def listing(catalogue: Catalogue, filters: Filters) -> Listing:
    """Return all entities that pass the filters, however many they are. Without any filter there are none."""
    nodes, letters = array("q"), dict[str, int]()
    if filters == Filters():
        return Listing(nodes, letters)
    groups = [list(map(kind_facet, filters.kinds or KINDS))]
    if filters.year is not None:
        groups.append([year_facet(filters.year)])
    for name, text in (("form", filters.form), ("place", filters.place)):
        if text:
            groups.append(facets_of(catalogue, name, text))
    expression = " AND ".join(f"facets : ({' OR '.join(group)})" for group in groups)
    alphabet = alphabet_of(catalogue)
    letter_of = cache(alphabet.letter)
    catalogue.database.create_function("sort_key", 1, alphabet.key, deterministic=True)
    query = f"""SELECT n, substr(label, 1, {_START}) FROM search CROSS JOIN node ON n = search.rowid
        WHERE search MATCH ? AND (NOT ? OR {_HAS_RECORD}) ORDER BY sort_key(label), iri"""
    for node, start in catalogue.database.execute(query, (expression, filters.only_records)):
        letters.setdefault(letter_of(start), len(nodes))
        nodes.append(node)
    return Listing(nodes, letters)


def hits_for(catalogue: Catalogue, nodes: Sequence[int]) -> list[Hit]:
    """Return some entities of a listing."""
    query = f"SELECT iri, label, kind, {_HAS_RECORD} FROM node CROSS JOIN search ON search.rowid = n WHERE n = ?"
    hits = []
    for node in nodes:
        iri, label, kind, has_record = catalogue.database.execute(query, (node,)).fetchone()
        hits.append(Hit(text_of(iri), label, kind, bool(has_record), is_exact=False))
    return hits


def choices(catalogue: Catalogue, hits: list[Hit], facets_for: FacetsOf) -> dict[str, list[Choice]]:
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
            counts[name][value] = len(set().union(*(having.get(facet, ()) for facet in facets_for(name, value))))
    found, alphabet = {}, alphabet_of(catalogue)
    for name, counted in counts.items():
        listed = [Choice(value, count) for value, count in counted.items() if count]
        listed.sort(key=lambda one: (-one.hits, alphabet.key(one.value), one.value))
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
