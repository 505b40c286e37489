"""Searching by words, listing all that the filters leave, and the offers under a search box."""

from collections import Counter
from typing import NamedTuple

from flask import Blueprint, Response, jsonify, render_template, request

from marc2rdf.catalogue import facets
from marc2rdf.catalogue.search import KINDS, RANKED_AT_MOST, Hit, facets_of, find, matched_variant
from marc2rdf.catalogue.search_index import OTHER_TITLES, searchable
from marc2rdf.mapping import model
from marc2rdf.rdf.terms import text_of
from marc2rdf.translation import translatable
from marc2rdf.web import entity_page
from marc2rdf.web.context import href, language, page_number, site, snapshot
from marc2rdf.web.nodes import said
from marc2rdf.web.words import kind_name

routes = Blueprint("search_page", __name__)

_FILTER_NAMES = {
    "class": translatable("Class"),
    "form": translatable("Form"),
    "place": translatable("Place"),
    "year": translatable("Year"),
    "records": translatable("Only those that have a record"),
}
_RESULTS_A_PAGE = 25
_OFFERS = 8


class _Results(NamedTuple):
    page: list[Hit]
    total: int
    counted: list[Hit]
    """Those by which the choices of filters are counted."""
    is_cut: bool
    """There are more matches than `total`."""
    letters: dict[str, int]
    """For a list in the order of the alphabet, the page on which each letter begins."""


def _words() -> str:
    return request.args.get("q", "")[:500]


def _filters(*, without: str = "") -> facets.Filters:
    given = request.args.copy()
    given.poplist(without)
    return facets.Filters(
        kinds=tuple(sorted(set(given.getlist("class")).intersection(KINDS))),
        form=given.get("form", "").strip()[:200],
        place=given.get("place", "").strip()[:200],
        year=given.get("year", type=int),
        only_records=bool(given.get("records")),
    )


def _hits(filters: facets.Filters) -> list[Hit]:
    kinds, form, place, year, _ = filters
    return find(snapshot().catalogue, _words(), kinds=list(kinds), form=form, place=place, year=year)


def _results(filters: facets.Filters, start: int = 0) -> _Results:
    stop = start + _RESULTS_A_PAGE
    if searchable(_words()):
        hits = _hits(filters)
        kept = [hit for hit in hits if hit.has_record or not filters.only_records]
        return _Results(kept[start:stop], len(kept), kept, len(hits) >= RANKED_AT_MOST, {})
    catalogue = snapshot().catalogue
    if filters.form or filters.place or filters.year is not None:
        listing = facets.listing(catalogue, filters)
    else:
        # Sorting a whole class takes seconds in a national file.
        listing = site().store.once(snapshot(), filters, lambda: facets.listing(catalogue, filters))
    page = facets.hits_for(catalogue, listing.nodes[start:stop])
    counted = facets.hits_for(catalogue, listing.nodes[:RANKED_AT_MOST])
    letters = {letter: place // _RESULTS_A_PAGE + 1 for letter, place in listing.letters.items()}
    return _Results(page, len(listing.nodes), counted, False, letters)


@routes.get("/search")
def search() -> str:
    """Show one page of the entities that a search finds. If it finds none, show what each filter has cost."""
    start = (page_number() - 1) * _RESULTS_A_PAGE
    results = _results(_filters(), start)
    in_force = [name for name in _FILTER_NAMES if _filters(without=name) != _filters()]
    return render_template(
        "search.html",
        results=results,
        summaries={hit.iri: entity_page.summary_of(f"<{hit.iri}>") for hit in results.page},
        variants={hit.iri: _matched_variant(hit) for hit in results.page},
        choices=facets.choices(snapshot().catalogue, results.counted, _facets_of),
        filter_names=_FILTER_NAMES,
        in_force=in_force,
        results_without=lambda name: _results(_filters(without=name)),
        kinds=KINDS,
        page=page_number(),
        has_several_pages=results.total > _RESULTS_A_PAGE,
        has_next=results.total > start + _RESULTS_A_PAGE,
    )


def _facets_of(name: str, text: str) -> list[str]:
    return site().store.once(snapshot(), (name, text), lambda: facets_of(snapshot().catalogue, name, text))


def _matched_variant(hit: Hit) -> str:
    about = said(f"<{hit.iri}>")
    variants = [
        text_of(value) for prop in (model.KINDS[hit.kind].variant, *OTHER_TITLES) for value in about.get(prop, [])
    ]
    return matched_variant(_words(), hit.label, variants)


@routes.get("/suggest")
def suggest() -> Response:
    """Give the best few hits as JSON, for the list under a search box. Namesakes get a note that tells them apart."""
    hits = _hits(_filters())
    namesakes = Counter(searchable(hit.label) for hit in hits)
    offers = []
    for hit in hits[:_OFFERS]:
        offer = {"label": hit.label, "kind": kind_name(hit.kind, language()), "href": href(hit.iri), "iri": hit.iri}
        if namesakes[searchable(hit.label)] > 1:
            offer["note"] = entity_page.distinction_of(f"<{hit.iri}>")
        offers.append(offer)
    return jsonify(offers)
