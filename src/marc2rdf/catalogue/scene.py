"""What the graph knows for telling which production or film an article is about: its subjects, and who they are."""

import re
from functools import cache
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import find
from marc2rdf.mapping import model
from marc2rdf.mapping.dates import span_of_words
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, name_and_qualifiers
from marc2rdf.mapping.headings.work_keys import work_key
from marc2rdf.mapping.iris import id_of
from marc2rdf.marc.text import unaccented
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TYPE, named, text_of

STAGED = "stageProduction"
DIRECTOR, CHOREOGRAPHER, PRODUCER = map(
    vocabulary.resolve, ("rdaw:directorAgent", "rdaw:choreographerAgent", "rdaw:producerAgent")
)
SOURCE_WORK, FORM, SUBJECT = named("rdaw:P10190"), named("rdaw:P10004"), named("rdaw:P10256")

_SUPERIORS = (model.SUPERIOR, named("m2r:broader"))
_SUBORDINATES = (vocabulary.resolve("rdaa:hierarchicalSubordinate"), named("m2r:narrower"))
_ACTIVITIES = tuple(map(vocabulary.resolve, ("rdaa:categoryOfCorporateBody", "rdaa:fieldOfActivityOfCorporateBody")))
_OCCUPATION = vocabulary.resolve("rdaa:professionOrOccupation")
_WORDING = (LABEL, *map(vocabulary.resolve, ("rdam:otherTitleInformation", "rdae:summarizationOfContent")))
_YEARS = (named("m2r:issueYear"), model.EARLIEST_YEAR)
_MOST_NAMESAKES = 200
_END_YEAR = named("m2r:terminationYear")
_LINE = re.compile(r"(?m)^<[^#>]*(#work|#expression)?> (\S+) (.*) \.$")
"""A statement about a publication, its work or its expression. Its other nodes do not matter here."""


class ReviewFacts(NamedTuple):
    """A publication, by what its subjects say."""

    iri: str
    words: str
    """Its title and summary, without case and diacritics, between spaces."""
    published: int | None
    years: tuple[int, ...]
    """Those of its chronological subjects."""
    plays: tuple[str, ...]
    titles: tuple[str, ...]
    """The works that it names by a title alone, and that have no record. Each may be a production's or a film's."""
    people: tuple[str, ...]
    bodies: tuple[str, ...]
    linked: tuple[str, ...]
    """The productions, films and broadcasts that it links to already."""
    terms: tuple[str, ...]
    """The labels of its topics and genres."""

    def names(self, title: str) -> bool:
        """Whether a title stands in its own."""
        return f" {unaccented(title)} " in self.words


class Show(NamedTuple):
    """A production, a film or a broadcast that has a record."""

    iri: str
    sort: str
    titles: tuple[str, ...]
    """Without their qualifiers."""
    year: int | None
    last_year: int | None
    theatres: frozenset[str]
    plays: frozenset[str]
    directors: frozenset[str]


class Scene:
    """Answers about a catalogue that does not change meanwhile. Many reviews ask the same, so each is remembered."""

    def __init__(self, catalogue: Catalogue, conventions: Conventions) -> None:
        self.catalogue, self.conventions, self.evidence = catalogue, conventions, conventions.reviews
        self.said = cache(self._said)
        self.shows_citing = cache(self._shows_citing)
        self.shows_called = cache(self._shows_called)
        self.show = cache(self._show)
        self.theatre_of = cache(self._theatre_of)
        self.is_director = cache(self._is_director)
        self.titles_of = cache(self._titles_of)
        self._place_of_subject = cache(self._classify)

    def _said(self, entity: str) -> dict[str, list[str]]:
        said: dict[str, list[str]] = {}
        for prop, value in self.catalogue.triples.about(entity):
            said.setdefault(prop, []).append(value)
        return said

    def values(self, entity: str, *properties: str) -> list[str]:
        """Return an entity's values for some properties."""
        return [value for prop in properties for value in self.said(entity).get(prop, ())]

    def text(self, entity: str, prop: str = LABEL) -> str:
        """Return an entity's first text for a property, or ""."""
        return next(map(text_of, self.said(entity).get(prop, ())), "")

    def labels(self, entity: str, *properties: str) -> list[str]:
        """Return the headings of what an entity links to by some properties."""
        return [self.text(value) for value in self.values(entity, *properties)]

    def heading(self, entity: str) -> Heading | None:
        """Return an entity's heading with its subfields."""
        return from_marc_key(self.text(entity, model.MARC_KEY), self.conventions)

    def has_id(self, entity: str) -> bool:
        """Whether an entity has a record, here or in the catalogue."""
        return id_of(entity, self.catalogue.setup.base) is not None

    def _kind(self, entity: str) -> str:
        return next((model.KIND_OF_CLASS.get(one, "") for one in self.values(entity, TYPE)), "")

    def _sort(self, entity: str) -> str:
        """What sort of show a work is, or "" if it is none."""
        sort = self.text(entity, model.SORT).rpartition("#")[2]
        return sort if sort in self.conventions.scope_of_sort else ""

    def review(self, iri: str) -> ReviewFacts | None:
        """Return what a publication says, or None if it has no subjects."""
        subjects: dict[str, dict[str, None]] = {}
        words, published = [], {}
        for node, prop, value in _LINE.findall("\n".join(self.catalogue.triples.own_lines(iri))):
            if node == "#work" and _is_subject(prop):
                place, entity = self._place_of_subject(value)
                subjects.setdefault(place, {})[entity] = None
            elif prop in _WORDING and (not node or prop != LABEL):
                words.append(text_of(value))
            elif prop in _YEARS:
                published[prop] = int(text_of(value))
        if not subjects:
            return None
        periods = [span_of_words(label, self.conventions) for label in subjects.get("periods", ())]
        years, *others = (tuple(subjects.get(name, ())) for name in ReviewFacts._fields[3:])
        year = next((published[prop] for prop in _YEARS if prop in published), None)
        if year and periods and all(one.latest and one.latest + 1 < year for one in periods):
            year = None  # It looks back, so its own year says nothing of a premiere.
        return ReviewFacts(iri, f" {unaccented(' '.join(words))} ", year, tuple(map(int, years)), *others)

    def _classify(self, entity: str) -> tuple[str, str]:
        """Which part of a `ReviewFacts` a subject belongs in, and what stands there for it."""
        kind, label = self._kind(entity), self.text(entity)
        if kind == "expression":
            return next(map(self._classify, self.values(entity, model.WORK_EXPRESSED)), ("", ""))
        if kind == "work":
            heading = self.heading(entity)
            if self.has_id(entity):
                return "linked" if self._sort(entity) else "plays", entity
            if not heading or heading.tag == "130":
                return "titles", entity
            # A 600 without an id may have the Czech title that the play's record has as a variant.
            by_heading, by_variant = self.catalogue.names.works_with_title(work_key(heading, self.conventions))
            records = [one for one in by_heading or by_variant if self._kind(one) == "work"]
            return "plays", records[0] if len(records) == 1 else entity
        if kind == "timespan":
            return ("years", label) if re.fullmatch("[0-9]{4}", label) else ("periods", label)
        return {"person": ("people", entity), "body": ("bodies", entity), "concept": ("terms", label)}.get(
            kind, ("", "")
        )

    def _titles_of(self, work: str) -> tuple[str, ...]:
        """A work's preferred title and then its variants, each without name and qualifier."""
        titles = [self.text(work, model.KINDS["work"].name)]
        for node in self.values(work, model.VARIANT):
            titles.append(self.title_in(node))
        return tuple(dict.fromkeys(filter(None, titles)))

    def title_in(self, variant: str) -> str:
        """Return the title in a variant's node."""
        heading = self.heading(variant)
        return name_and_qualifiers(heading, self.conventions)[0] if heading and heading.kind == "work" else ""

    def _show(self, iri: str) -> Show | None:
        sort = self._sort(iri)
        if not sort or iri not in self.catalogue.records or self.values(iri, DEPRECATED):
            return None
        year, last_year = (
            int(text) if (text := self.text(iri, prop)) else None for prop in (model.EARLIEST_YEAR, _END_YEAR)
        )
        sources = [value for prop, values in self.said(iri).items() if _is_source(prop) for value in values]
        plays = {entity for place, entity in map(self._place_of_subject, sources) if place in ("plays", "titles")}
        theatres = frozenset(self.values(iri, model.THEATRE, PRODUCER))
        directors = frozenset(self.values(iri, DIRECTOR, CHOREOGRAPHER))
        return Show(iri, sort, self.titles_of(iri), year, last_year, theatres, frozenset(plays), directors)

    def _shows_citing(self, entity: str) -> list[Show]:
        return list(filter(None, map(self.show, self.catalogue.links.records_citing(entity, "work"))))

    def _shows_called(self, title: str) -> list[Show]:
        """Variants are indexed with their qualifiers, so the title is looked for as their beginning."""
        hits = find(self.catalogue, title, kinds=["work"]) if title else []
        shows = filter(None, (self.show(f"<{hit.iri}>") for hit in hits[:_MOST_NAMESAKES] if hit.has_record))
        return [show for show in shows if unaccented(title) in map(unaccented, show.titles)]

    def is_theatre(self, body: str) -> bool | None:
        """Whether a body puts on plays. None if nothing tells."""
        shows = [show for show in self.shows_citing(body) if show.sort == STAGED]
        if any(body in self.values(show.iri, model.THEATRE) for show in shows):
            return True
        heading = self.heading(body)
        units = [text for code, text in heading.subfields if code in "ab"] if heading else []
        if not (heading and units) or heading.tag == "111" or self.evidence.not_a_theatre.search(units[-1]):
            return False
        texts = [heading.label, *self.labels(body, *_ACTIVITIES)]
        return True if shows or any(map(self.evidence.theatre.search, texts)) else None

    def _theatre_of(self, stage: str) -> str:
        """The theatre whose stage a body is, or else the body itself. A school or a town that owns one is none."""
        seen = [stage]
        while (above := self._superior(seen[-1])) and above not in seen and self.is_theatre(above):
            seen.append(above)
        return seen[-1]

    def _superior(self, body: str) -> str:
        """Its record may say so, or its superior's. Or a production has the theatre in 130 and only this in 510."""
        found = set(self.values(body, *_SUPERIORS))
        if not found:
            citing = self.catalogue.links.records_citing(body, "body")
            found = {one for one in citing if body in self.values(one, *_SUBORDINATES)}
        if not found:
            shows = [show.iri for show in self.shows_citing(body) if show.sort == STAGED]
            found = {one for show in shows for one in self.values(show, model.THEATRE)}
            if any(self.values(show, PRODUCER) != [body] for show in shows):
                return ""  # It may be a company that has joined in.
        return found.pop() if len(found) == 1 else ""

    def _is_director(self, person: str) -> bool | None:
        """Whether a person directs. None if nothing tells."""
        occupations = self.labels(person, _OCCUPATION)
        patterns = (self.evidence.director, self.evidence.choreographer)
        if any(pattern.search(one) for one in occupations for pattern in patterns):
            return True
        if any(person in show.directors for show in self.shows_citing(person)):
            return True
        return False if occupations else None

    def forms_of(self, play: str) -> list[str]:
        """Return what a work's 380 and its qualifier call it."""
        return [*self.labels(play, FORM), self.text(play, model.FORM_QUALIFIER)]

    def creators_of(self, play: str) -> list[str]:
        """Return whoever has written or composed a work."""
        return [one for prop, values in self.said(play).items() if _is_creator(prop) for one in values]


def scene_of(catalogue: Catalogue) -> Scene | None:
    """Return the scene with the evidence of the store's main profile, or else of the one that has any."""
    profiles = [catalogue.home.profile, *catalogue.setup.profiles.in_use]
    return next((Scene(catalogue, one.conventions) for one in profiles if one.conventions.reviews.forms), None)


@cache
def _is_subject(prop: str) -> bool:
    return prop == FORM or SUBJECT in vocabulary.ancestors(prop)


@cache
def _is_source(prop: str) -> bool:
    return SOURCE_WORK in vocabulary.ancestors(prop)


@cache
def _is_creator(prop: str) -> bool:
    return model.CREATOR in vocabulary.ancestors(prop)
