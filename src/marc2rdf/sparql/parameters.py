"""From what a user gives for a query's parameter to RDF terms."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import as_iri, entities_with_id, find
from marc2rdf.catalogue.search_index import kind_facet, searchable
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import isbn_key, issn_key
from marc2rdf.mapping.iris import heading_iri
from marc2rdf.marc.text import cleaned, key_of
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, PREFIXES, integer, literal, named
from marc2rdf.sparql.shipped_queries import Parameter, parameters_in

_OTHER_SUBJECTS = ("work", "expression", "item", "place", "timespan", "concept")


def terms_for(query: str, given: Mapping[str, object], catalogue: Catalogue) -> dict[str, list[str]]:
    """Return the terms that each given parameter stands for.

    A query that declares its parameters refuses an unknown or a missing one.
    """
    declared = {parameter.name: parameter for parameter in parameters_in(query)}
    given = {name.lstrip("?$"): value for name, value in given.items()}
    for name in given:
        if declared and name not in declared:
            raise Marc2RdfError(f"the query has no parameter '{name}'; it has {', '.join(declared)}")
    for parameter in declared.values():
        if not parameter.is_optional and parameter.name not in given:
            raise Marc2RdfError(f"the query needs -p {parameter.name}=…: {parameter.description}")
    found = {}
    for name, value in given.items():
        terms: list[str] = []
        # A list stands for each of its values.
        for one in value if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]:
            terms += _declared(str(one), declared[name], catalogue) if declared else [_guessed(one)]
        found[name] = list(dict.fromkeys(terms))
    return found


def _guessed(value: object) -> str:
    """In a user's own query: an IRI, a prefixed name, a whole number, or else text. Quotes force text."""
    if hasattr(value, "n3") or isinstance(value, (pyoxigraph.NamedNode, pyoxigraph.Literal)):
        spelled = value.n3() if hasattr(value, "n3") else str(value)
        (quad,) = pyoxigraph.parse(f"<urn:s> <urn:p> {spelled} .", pyoxigraph.RdfFormat.TURTLE)
        return str(quad.object)
    text = str(value)
    if re.fullmatch(r"-?[1-9][0-9]{0,17}|0", text):
        return integer(int(text))
    if re.fullmatch(r"(\w+):[A-Za-z0-9]+", text, re.A) and text.partition(":")[0] in PREFIXES:
        return vocabulary.resolve(text)
    if iri := as_iri(text):
        return iri
    if in_quotes := re.fullmatch(r'"(?P<text>.*)"(?:@(?P<language>[a-z]{2,3}))?', text, re.S):
        return literal(cleaned(in_quotes["text"]), in_quotes["language"] or "")
    return literal(cleaned(text))


def _declared(text: str, parameter: Parameter, catalogue: Catalogue) -> list[str]:
    text = cleaned(text).strip()
    if parameter.type == "text":
        return [literal(text)]
    if parameter.type == "date":
        return [_date(text, parameter)]
    if parameter.type == "number":
        if not re.fullmatch(r"-?[0-9]{1,18}", text):
            raise Marc2RdfError(f"{parameter.name} must be a whole number, not '{text}'")
        return [integer(int(text))]
    if parameter.type == "year":
        if not re.fullmatch(r"-?[0-9]{1,4}", text):
            raise Marc2RdfError(f"{parameter.name} must be a year, not '{text}'")
        return [integer(int(text))]
    if parameter.type == "area":
        return _places_in(text, catalogue) or _declared(text, replace(parameter, type="place"), catalogue)
    if parameter.type == "subject":
        subdivided = _subdivided(text, catalogue)
        if subdivided:
            return [*entities_named(text, [*model.AGENTS, *_OTHER_SUBJECTS], catalogue), *subdivided]
        parameter = replace(parameter, type="|".join(["agent", *_OTHER_SUBJECTS]))
    kinds = [one for name in parameter.type.split("|") for one in (model.AGENTS if name == "agent" else (name,))]
    if "text" in kinds:
        # The name may stand in the graph as plain text too, as a theatre's does in a qualifier.
        found = entities_named(text, [kind for kind in kinds if kind != "text"], catalogue)
        labels = [value for iri in found for prop, value in catalogue.triples.about(iri) if prop == LABEL]
        return list(dict.fromkeys([*found, *labels, literal(text)]))
    if found := entities_named(text, kinds, catalogue):
        return found
    close = [f"'{hit.label}'" for hit in find(catalogue, text, kinds=kinds)[:3]]
    hint = f" Did you mean {' or '.join(close)}?" if close else ""
    raise Marc2RdfError(f"no {' or '.join(parameter.type.split('|'))} has the id, heading or name '{text}'.{hint}")


def _places_in(text: str, catalogue: Catalogue) -> list[str]:
    """Return a place, and those whose headings end with it: 370 has "Brno, Česko", with no link to Česko."""
    found = entities_named(text, ["place"], catalogue)
    labels = [place.label for place in map(catalogue.words.get, found) if place]
    for words in filter(None, dict.fromkeys(map(searchable, labels or [text]))):
        for place in catalogue.words.matching(beginnings=words.split(), facets=[[kind_facet("place")]]):
            name, _, _ = place.label.partition(" : ")  # After the colon comes a type, such as "okres".
            if any(searchable(name[cut.end() :]) == words for cut in re.finditer(r", | \(", name)):
                found.append(place.iri)
    return list(dict.fromkeys(found))


def _subdivided(text: str, catalogue: Catalogue) -> list[str]:
    """Return the concepts whose headings go on from a term: a book on "Mills--History" links only to that."""
    terms = map(catalogue.words.get, entities_named(text, ["concept"], catalogue))
    found = []
    for words in filter(None, dict.fromkeys([searchable(text), *(term.heading for term in terms if term)])):
        for concept in catalogue.words.matching(beginnings=words.split(), facets=[[kind_facet("concept")]]):
            if any(searchable(concept.label[: cut.start()]) == words for cut in re.finditer("--", concept.label)):
                found.append(concept.iri)
    return found


def _date(text: str, parameter: Parameter) -> str:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise Marc2RdfError(f"{parameter.name} must be a date such as 2024-12-31, not '{text}'") from None
    return f"{literal(day.isoformat())}^^{named('xsd:date')}"


def entities_named(text: str, kinds: list[str], catalogue: Catalogue) -> list[str]:
    """Return the entity with this id, or else those that have the text as a heading, title, name or variant."""
    if found := entities_with_id(text, catalogue):
        return found
    for kind in kinds:
        key = (issn_key(text) or isbn_key(text)) if kind == "manifestation" else key_of(text)
        found += catalogue.targets.with_heading(key, kind)
        only_cited = heading_iri(catalogue.setup.base, kind, key)
        if catalogue.triples.has_entity(only_cited):
            found.append(only_cited)
    exact = [f"<{hit.iri}>" for hit in find(catalogue, text, kinds=kinds, only_exact=True)]
    # With a qualifier or a comma the text is meant as a whole heading. A bare title means all that bear it.
    if "(" in text or "," in text:
        return found or exact
    return list(dict.fromkeys(found + exact))
