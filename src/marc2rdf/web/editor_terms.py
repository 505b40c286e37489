"""What the editor asks while a query is typed: the names that it completes, and what a name stands for."""

import re
from contextlib import suppress
from functools import cache

from flask import Blueprint, Response, jsonify, request

from marc2rdf.catalogue.search import as_iri
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import short
from marc2rdf.sparql import syntax
from marc2rdf.translation import LANGUAGES, phrase, translatable
from marc2rdf.web.context import language
from marc2rdf.web.nodes import shown
from marc2rdf.web.words import kind_name, role_phrases, term_name

routes = Blueprint("editor_terms", __name__)

_OTHER_NAMES = {
    "rdfs:label": translatable("heading"),
    "rdfs:seeAlso": translatable("web address"),
    "skos:exactMatch": translatable("same as"),
    "dcterms:created": translatable("date on which the record was made"),
    "dcterms:modified": translatable("time of the record's last change"),
    syntax.MATCHES: translatable("has these words in its heading or a variant"),
    syntax.NOTE_MATCHES: translatable("has these words in its notes"),
}


@cache
def known_names(language: str) -> list[tuple[str, str, list[str]]]:
    """Return each name that any query can use, with its label and the phrases that find it."""
    names = []
    for name, english in _OTHER_NAMES.items():
        names.append((name, phrase(english, language), [searchable(phrase(english, one)) for one in LANGUAGES]))
    for iri in sorted(vocabulary.terms(), key=_likelihood):
        phrases = [*(term_name(iri, one) for one in LANGUAGES), *role_phrases(iri)]
        found_by = list(dict.fromkeys(map(searchable, phrases)))
        names.append((vocabulary.readable(iri), term_name(iri, language), found_by))
    return names


def _likelihood(iri: str) -> tuple[object, ...]:
    """Lower comes first: the forms that the graph states, and of those the ones common enough to have Czech."""
    term = vocabulary.terms()[iri]
    return iri != vocabulary.canonical(iri), term_name(iri, "cs") == term.label, len(term.alias), term.alias


@routes.get("/query/names")
def names() -> Response:
    """Give the names that the editor completes, the likeliest first.

    Each has its label, and the phrases in any language by which it can be found, without case and diacritics.
    """
    return jsonify(known_names(language()))


@routes.get("/query/term")
def term() -> Response:
    """Give what the editor says of a prefixed name or an IRI: a label and a note, or null if nothing is known."""
    name = request.args.get("name", "")
    if name in _OTHER_NAMES:
        return jsonify(label=phrase(_OTHER_NAMES[name], language()), note="")
    iri = as_iri(name)
    if not iri and re.fullmatch(r"\w+:\w+", name):
        with suppress(Marc2RdfError):
            iri = vocabulary.resolve(name)
    if iri and iri in vocabulary.terms():
        return jsonify(_about_term(iri))
    if iri and (entity := shown(iri)).kind:
        return jsonify(label=entity.text, note=kind_name(entity.kind, language()))
    return jsonify(None)


def _about_term(iri: str) -> dict[str, str]:
    known = vocabulary.terms()[iri]
    notes = list(dict.fromkeys([known.alias, short(iri)]))
    if known.domain and known.range:
        notes.append(f"{vocabulary.readable(known.domain)} → {vocabulary.readable(known.range)}")
    return {"label": term_name(iri, language()), "note": " · ".join(notes)}
