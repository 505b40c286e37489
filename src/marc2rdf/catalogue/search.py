"""Finding entities: by an id as a user types it, or by the words of their headings and variants, best first."""

import re
from dataclasses import dataclass

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.database import agencies_in
from marc2rdf.catalogue.search_index import (
    Indexed,
    form_facet,
    kind_facet,
    link_facet,
    name_facet,
    searchable,
    year_facet,
)
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import heading_iri, record_iri
from marc2rdf.marc.text import key_of
from marc2rdf.rdf.terms import text_of

RANKED_AT_MOST = 2000
"""Ranking costs time for each match, so of a very common word only so many matches are ranked."""

KINDS = [kind for kind in model.KINDS if kind not in ("record", "unknown")]

_MOST_WORDS = 30
_MOST_NAMESAKES = 200
_BEFORE_ALL = (False, -1)


@dataclass(frozen=True)
class Hit:
    """An entity that a search found."""

    iri: str
    label: str
    kind: str
    has_record: bool
    is_exact: bool
    """The text is the whole of the heading, the title or a variant."""


def find(
    catalogue: Catalogue,
    text: str,
    *,
    kinds: list[str],
    form: str | None = None,
    place: str | None = None,
    year: int | None = None,
    only_exact: bool = False,
) -> list[Hit]:
    """Return the entities that have the text as their id, as a whole name, or as the beginnings of words."""
    if unknown := [kind for kind in kinds if kind not in KINDS]:
        raise Marc2RdfError(f"'{unknown[0]}' is no class; the classes are {', '.join(KINDS)}")
    words = searchable(text).split()[:_MOST_WORDS]
    filters = _filters(catalogue, kinds, form, place, year)
    if not (words or filters):
        return []
    ranked: dict[str, tuple[tuple[object, ...], Hit]] = {}
    if words:
        # Whole names are asked for apart, since a common word may have more matches than are ranked.
        whole_name = [name_facet(" ".join(words))]
        for found in catalogue.words.matching(facets=[whole_name, *filters], limit=RANKED_AT_MOST):
            ranked[found.iri] = _order(found, words, is_exact=True), _hit(found, is_exact=True)
    if not only_exact:
        for found in catalogue.words.matching(beginnings=words, facets=filters, limit=RANKED_AT_MOST):
            ranked.setdefault(found.iri, (_order(found, words, is_exact=False), _hit(found, is_exact=False)))
    if len(text.split()) == 1 and not (form or place or year):
        for iri in entities_with_id(text, catalogue):
            with_id = catalogue.words.get(iri)
            if with_id and with_id.kind in (kinds or KINDS):
                ranked[iri] = _BEFORE_ALL, _hit(with_id, is_exact=True)
    return [hit for _, hit in sorted(ranked.values(), key=lambda pair: pair[0])]


def matched_variant(text: str, label: str, variants: list[str]) -> str:
    """Return the variant by which a text has found an entity, or "" if its heading has all the words."""
    words = searchable(text).split()[:_MOST_WORDS]

    def missing(name: str, wanted: list[str]) -> list[str]:
        padded = f" {searchable(name)} "
        return [word for word in wanted if (f" {word}" if len(word) > 1 else f" {word} ") not in padded]

    lacking = missing(label, words)
    helpful = [variant for variant in variants if missing(variant, lacking) != lacking]
    return min(helpful, key=lambda variant: (len(missing(variant, words)), len(variant), variant), default="")


def _hit(found: Indexed, *, is_exact: bool) -> Hit:
    return Hit(text_of(found.iri), found.label, found.kind, bool(found.has_record), is_exact)


def _order(found: Indexed, words: list[str], *, is_exact: bool) -> tuple[object, ...]:
    """Lower comes first. Among equal names one with a record leads; else the shorter heading does."""
    is_only_cited = not found.has_record
    loses_to_records = is_only_cited and (is_exact or not words)
    length = len(found.heading) if words else 0
    return not is_exact, _closeness(found, words), loses_to_records, length, is_only_cited, found.heading, found.iri


def _closeness(found: Indexed, words: list[str]) -> int:
    """Lower is better: whole words before beginnings, the heading before variants, its start before the rest."""
    phrase, padded = " ".join(words), f" {found.heading} "
    tests = (
        padded.startswith(f" {phrase} "),
        f" {phrase} " in padded,
        all(f" {word} " in padded for word in words),
        found.heading.startswith(phrase),
        f" {phrase} " in f" {found.variants} ",
        all(f" {word}" in padded for word in words),
        True,
    )
    return tests.index(True)


def _filters(
    catalogue: Catalogue, kinds: list[str], form: str | None, place: str | None, year: int | None
) -> list[list[str]]:
    """For each filter that is given, the facets of which an entity must have one."""
    filters = []
    if kinds:
        filters.append([kind_facet(kind) for kind in kinds])
    if year is not None:
        filters.append([year_facet(year)])
    if form:
        filters.append(facets_of(catalogue, "form", form))
    if place:
        filters.append(facets_of(catalogue, "place", place))
    return filters


def facets_of(catalogue: Catalogue, name: str, text: str) -> list[str]:
    """Return the facets of which the filter `form` or `place` asks for one, when it is given this text."""
    if name == "form":
        return [*_links_to(catalogue, text, "concept"), form_facet(text)]
    return _links_to(catalogue, text, "place")


def _links_to(catalogue: Catalogue, label: str, kind: str) -> list[str]:
    """The facets of links to any entity with this heading, or with these words before its qualifier."""
    key = key_of(label)
    iris = {heading_iri(catalogue.setup.base, kind, key), *catalogue.targets.with_heading(key, kind)}
    for hit in find(catalogue, label, kinds=[kind]):
        name, *_ = re.split("[,(]", hit.label)
        if hit.is_exact or f" {searchable(label)} " in f" {searchable(name)} ":
            iris.add(f"<{hit.iri}>")
    return [link_facet(iri) for iri in sorted(iris)[:_MOST_NAMESAKES]]


def as_iri(text: str) -> str | None:
    """Return the IRI that a user typed, with or without angle brackets, or None if the text is none."""
    if not re.match(r"<.*>$|(?:https?|urn):", text):
        return None
    try:
        return str(pyoxigraph.NamedNode(text.removeprefix("<").removesuffix(">")))
    except ValueError:
        return None


def entities_with_id(text: str, catalogue: Catalogue) -> list[str]:
    """Return the entity with this IRI, or else those that have this 001 with any agency."""
    if iri := as_iri(text.strip()):
        return [iri]
    base, triples = catalogue.setup.base, catalogue.triples
    candidates = []
    for space in ("auth", "bib"):
        for agency in agencies_in(catalogue.database, "node", f"<{base}{space}/"):
            candidates.append(record_iri(base, space, agency, text or "?"))
    return [iri for iri in candidates if triples.has_entity(iri)]
