"""Finding entities: by an id as a user types it, or by the words of their headings and variants, best first."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import unquote

import pyoxigraph

from marc2rdf.catalogue.alphabet import alphabet_of
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.database import agencies_in
from marc2rdf.catalogue.search_index import (
    Indexed,
    Wanted,
    form_facet,
    kind_facet,
    link_facet,
    name_facet,
    searchable,
    year_facet,
)
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import split_prefix
from marc2rdf.mapping.iris import agency_slug, heading_iri, record_iri
from marc2rdf.marc.text import key_of
from marc2rdf.profiles.tables import Recognised
from marc2rdf.rdf.terms import EXACT_MATCH, Triple, named, text_of

RANKED_AT_MOST = 2000
"""Ranking costs time for each match, so of a very common word only so many matches are ranked."""

KINDS = [kind for kind in model.KINDS if kind not in ("record", "unknown")]

_MOST_WORDS = 30
_MOST_NAMESAKES = 200
_BEFORE_ALL = (False, -1)
_FEW = 25
"""With fewer hits than this, some of the words are also tried as the name of a title's director or author."""
_LONGEST_NAME = 3
_OTHER_NUMBER = named("m2r:otherControlNumber")
_YEAR = re.compile(r"[1-9][0-9]{2,3}")
_PATH = re.compile(r"/?(?P<space>auth|bib)/(?P<agency>[^/]+)/(?P<number>.+)")
_NAMED_REGISTER = re.compile(r"\(?(?P<register>[a-z][\w-]*)(?: id)?[): ]+(?P<number>.+)", re.I)
SHORT_NUMBER = re.compile(r"[1-9][0-9]{0,3}")
"""Such as 1984, which is more likely a title or a year than an id."""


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
    """Return the entities that have the text as an id, as a whole name, or as the beginnings of words.

    Beside other words, a year may be one of the entity's, and a name may be that of someone whom a title links to.
    """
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
        for found in _with_words(catalogue, words, filters):
            ranked.setdefault(found.iri, (_order(found, words, is_exact=False), _hit(found, is_exact=False)))
    if words and not (form or place or year):
        for iri in identified(text, catalogue):
            with_id = catalogue.words.get(iri)
            if with_id and with_id.kind in (kinds or KINDS):
                ranked[iri] = _BEFORE_ALL, _hit(with_id, is_exact=True)
    return _best_first(list(ranked.values()), catalogue)


def _best_first(ranked: list[tuple[tuple[object, ...], Hit]], catalogue: Catalogue) -> list[Hit]:
    """Hits of equal rank come in the order of the alphabet."""
    if len(ranked) > 1:
        alphabet = alphabet_of(catalogue)
        ranked.sort(key=lambda pair: (pair[0], alphabet.key(pair[1].label), pair[1].iri))
    return [hit for _, hit in ranked]


def _with_words(catalogue: Catalogue, words: list[str], filters: list[list[str]]) -> list[Indexed]:
    years = [word for word in words if _YEAR.fullmatch(word)]
    others = [word for word in words if word not in years]
    if not others:
        return catalogue.words.matching(beginnings=words, facets=filters, limit=RANKED_AT_MOST)
    found = catalogue.words.fitting(Wanted(beginnings=others, years=years, facets=filters), RANKED_AT_MOST)
    if len(found) >= _FEW:
        return found
    titles = [kind_facet(kind) for kind in (*model.TITLES, "manifestation")]
    agents = [kind_facet(kind) for kind in model.AGENTS]
    for title, name in _titles_and_names(others):
        wanted = Wanted(beginnings=title, years=years, facets=[titles, *filters])
        found += catalogue.words.linking(wanted, Wanted(beginnings=name, facets=[agents]), RANKED_AT_MOST)
    return found


def _titles_and_names(words: list[str]) -> Iterator[tuple[list[str], list[str]]]:
    """Yield each way to read the words as a title with a name after it or before it."""
    for length in range(1, min(len(words), _LONGEST_NAME + 1)):
        yield words[:-length], words[-length:]
        yield words[length:], words[:length]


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
    return not is_exact, _closeness(found, words), loses_to_records, length, is_only_cited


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
    return [iri for iri in _with_any_agency(text, catalogue) if catalogue.triples.has_entity(iri)]


def _with_any_agency(number: str, catalogue: Catalogue) -> list[str]:
    base = catalogue.setup.base
    iris = []
    for space in ("auth", "bib"):
        for agency in agencies_in(catalogue.database, "node", f"<{base}{space}/"):
            iris.append(record_iri(base, space, agency, number or "?"))
    return iris


def identified(text: str, catalogue: Catalogue) -> list[str]:
    """Return the entities that any sort of id leads to today. That of a merged record leads to its successor.

    The id may be a 001, an IRI or its end, a number in 035, or an id in a register such as Wikidata.
    """
    found = []
    readings = _readings_of_id(text.strip(), catalogue)
    for iri in readings:
        if entity := catalogue.redirects.entity_at(iri):
            found.append(entity)
            continue
        for owner in catalogue.names.records_with_heading(iri):
            # The index also has ids that are not public, such as a book's 010, and a hit would give them away.
            if _public_ids(owner.iri, catalogue).intersection(readings):
                found.append(owner.iri)
    return list(dict.fromkeys(map(catalogue.triples.successor_of, found)))


def _public_ids(entity: str, catalogue: Catalogue) -> set[str]:
    """Return, as IRIs, the other ids that the graph states of an entity."""
    ids = set()
    for _, prop, value in map(Triple.of_line, catalogue.triples.own_lines(entity)):
        if prop == EXACT_MATCH:
            ids.add(value)
        elif prop == _OTHER_NUMBER:
            ids.update(_of_prefixed(text_of(value), catalogue))
    return ids


def _of_prefixed(text: str, catalogue: Catalogue) -> list[str]:
    """Return the IRIs that a number such as `(OCoLC)12345` may stand for."""
    agency, number = split_prefix(text)
    return [record_iri(catalogue.setup.base, space, agency, number) for space in ("auth", "bib") if agency]


def _readings_of_id(text: str, catalogue: Catalogue) -> list[str]:
    """Return the IRIs that an id may stand for."""
    base = catalogue.setup.base
    if path := _PATH.fullmatch(text.strip("<>").removeprefix(base)):
        # On its way through an address, the id may have lost its percent-encoding.
        agency, number = agency_slug(unquote(path["agency"])), path["number"]
        as_given = record_iri(base, path["space"], agency, unquote(number))
        if catalogue.triples.has_entity(as_given):
            return [as_given]
        return [as_given, record_iri(base, path["space"], agency, number)]
    iris = _with_any_agency(text, catalogue) + _of_prefixed(text, catalogue)
    if iri := as_iri(text):
        iris.append(iri)
    for register, id in outside_ids(text, catalogue):
        iris.append(f"<{register.iri.format(id)}>")
        iris += [record_iri(base, "auth", its_agency, id) for its_agency in register.agencies]
    return iris


def outside_ids(text: str, catalogue: Catalogue) -> list[Recognised]:
    """Return what a text may be in the profile's registers: an address, `viaf:123`, or a bare id such as `Q42`."""
    registers = catalogue.setup.profiles.general.conventions.identifiers
    if known := registers.recognised(text):
        return [known]
    if SHORT_NUMBER.fullmatch(text):
        return []
    schemes = list(registers.schemes.values())
    if prefixed := _NAMED_REGISTER.fullmatch(text):
        register = prefixed["register"].lower()
        if meant := [scheme for scheme in schemes if register == scheme.name or register in scheme.agencies]:
            schemes, text = meant, prefixed["number"]
    number = text.replace(" ", "")  # An ISNI and an LCCN are written with spaces.
    return [Recognised(scheme, number) for scheme in schemes if scheme.pattern.fullmatch(number)]
