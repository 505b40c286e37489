"""Which entities a spreadsheet's row may mean, best first, and whether one of them is certain.

The search index gives the entities that are worth a look. `name_fit.py` compares their names with the row's,
and `clues.py` their statements with its other columns.
"""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from rapidfuzz import fuzz

from marc2rdf.catalogue import near_names
from marc2rdf.catalogue.search import RANKED_AT_MOST, SHORT_NUMBER, find
from marc2rdf.catalogue.search_index import Indexed, kind_facet, searchable
from marc2rdf.mapping import model
from marc2rdf.mapping.dates import life_years
from marc2rdf.mapping.iris import id_of
from marc2rdf.marc.text import key_of
from marc2rdf.rdf.terms import DEPRECATED
from marc2rdf.web.clues import Agreement, Clue, clue_of, is_surely_an_id, with_id
from marc2rdf.web.context import snapshot
from marc2rdf.web.name_fit import Closeness, Grade, closeness, names_of
from marc2rdf.web.nodes import kind_of, said

_MOST_WORDS = 30
_MOST_NAMESAKES = 500
"""So many entities that may bear the name are read. If there are more, none is matched by its name alone."""
_MOST_OTHERS = 25
_LEAST_SCORE = 45
"""Of an entity that lacks some of the row's words."""
_SCORE_OF_A_DOUBTFUL_ID = 90
_ENDS_IN_YEARS = re.compile(r"(?P<name>.+?)[\s,(\[]+(?P<years>\d{3,4} ?[-–] ?(?:\d{3,4})?|[-–]?\d{4})[\s.)\]]*")
# A clue that agrees closes so much of a score's gap to 99.
_LIFT = {Agreement.AGREES: 0.3, Agreement.CONFIRMS: 0.8, Agreement.IDENTIFIES: 1.0}


class Candidate(NamedTuple):
    """An entity that is offered for a row."""

    iri: str
    score: float
    """100 for a match, and else from 0 to 99."""
    is_match: bool = False


class _Reading(NamedTuple):
    """A row, as a name and clues. Years at the end of its text may belong to the name, or be clues."""

    name: str
    clues: list[Clue]

    @property
    def words(self) -> list[str]:
        return searchable(self.name).split()[:_MOST_WORDS]


class _Judged(NamedTuple):
    """An entity, with how well it fits a row."""

    entity: Indexed
    closeness: Closeness
    agreements: list[Agreement]

    @property
    def is_contradicted(self) -> bool:
        return Agreement.CONTRADICTS in self.agreements

    @property
    def best_agreement(self) -> Agreement:
        return max(self.agreements, default=Agreement.SILENT)

    @property
    def agrees_in_all(self) -> bool:
        return all(agreement >= Agreement.AGREES for agreement in self.agreements)

    @property
    def may_be_meant(self) -> bool:
        """Whether the row's name could be this entity's with no slip, and nothing speaks against it."""
        return self.closeness.grade >= Grade.FULLER and not self.is_contradicted

    @property
    def score(self) -> float:
        score = self.closeness.score
        if self.is_contradicted:
            return score * 0.7
        return score + (99 - score) * _LIFT.get(self.best_agreement, 0)


def candidates(text: str, kinds: list[str], clues: list[Clue]) -> list[Candidate]:
    """Return what a row may mean, best first. Without kinds, entities of any kind are offered."""
    row = _Row(text, kinds, clues)
    by_id = [iri for iri in with_id(text) if _has_id(iri) and row.allows(kind_of(iri))]
    row.look_up()
    is_a_name_too = any(one.may_be_meant and iri not in by_id for iri, one in row.judged.items())
    if len(by_id) == 1 and not is_a_name_too and is_surely_an_id(text) and DEPRECATED not in said(by_id[0]):
        return [Candidate(by_id[0], 100, is_match=True)]  # An id settles it, whatever the other columns say.
    offers = [Candidate(iri, _SCORE_OF_A_DOUBTFUL_ID) for iri in by_id] + row.offers()
    may_be_an_id = by_id and not SHORT_NUMBER.fullmatch(text)
    if not may_be_an_id and (match := row.certain()):
        offers.append(Candidate(match, 100, is_match=True))
    best: dict[str, Candidate] = {}
    for offer in sorted(offers, key=lambda one: -one.score):
        best.setdefault(offer.iri, offer)
    return list(best.values())


def _has_id(iri: str) -> bool:
    """An entity that is only a heading is no authority to match with."""
    return id_of(iri, snapshot().setup.base) is not None


class _Row:
    """A row, and the entities that have been compared with it."""

    def __init__(self, text: str, kinds: list[str], clues: list[Clue]) -> None:
        self.judged: dict[str, _Judged] = {}
        self._catalogue = snapshot().catalogue
        self._text = text
        self._kinds = kinds
        self._readings = _readings(text, clues)
        self._words, self._clues = self._readings[-1].words, self._readings[-1].clues
        self._of_kinds = [[kind_facet(kind) for kind in kinds]] if kinds else []
        self._unread_kinds: Collection[str] = ()
        """The kinds of which some entities that bear the name may not have been read."""
        self._has_read_by_clues = False
        """Whether, of those, all that have the clues' years, form and place have been read."""

    def allows(self, kind: str) -> bool:
        """Whether an entity of this kind may be offered."""
        return bool(kind) and (not self._kinds or kind in self._kinds)

    def look_up(self) -> None:
        """Find the entities that the row may mean, and compare each with it."""
        self._judge(self._indexed(iri for clue in self._clues for iri in clue.owners))
        if not self._text:
            self._look_up_by_clues()
        elif self._words:
            self._look_up_namesakes()
            if not any(one.may_be_meant and one.closeness.grade >= Grade.LIKELY for one in self.judged.values()):
                self._look_up_near_names()

    def _look_up_by_clues(self) -> None:
        if self.judged:
            return
        found = self._indexed(iri for clue in self._clues for iri in clue.linking())
        if not found and (facets := self._facets_of_clues()):
            found = self._catalogue.words.matching(facets=self._of_kinds + facets, limit=_MOST_NAMESAKES)
        self._judge(found[:_MOST_NAMESAKES])
        self.judged = {iri: one for iri, one in self.judged.items() if one.best_agreement >= Agreement.AGREES}

    def _look_up_namesakes(self) -> None:
        found = []
        for reading in self._readings:
            found += near_names.with_whole_name(self._catalogue, reading.words, self._of_kinds)
        with_words = near_names.with_words(self._catalogue, self._words, self._of_kinds)
        namesakes = list(dict.fromkeys(found + [entity for entity in with_words if self._may_bear_name(entity)]))
        if len(namesakes) > _MOST_NAMESAKES:
            self._unread_kinds = model.KINDS
        elif len(with_words) == RANKED_AT_MOST:
            self._unread_kinds = ["person"]  # Only a person is also meant by a part of the name.
        if self._unread_kinds and (facets := self._facets_of_clues()):
            narrowed = near_names.with_words(self._catalogue, self._words, self._of_kinds + facets)
            self._has_read_by_clues = len(narrowed) <= _MOST_NAMESAKES
            self._judge(narrowed[:_MOST_NAMESAKES])
        self._judge(namesakes[:_MOST_NAMESAKES])
        self._judge(self._most_alike(with_words))

    def _may_bear_name(self, entity: Indexed) -> bool:
        """Whether an entity that has the words may have them as its name, which only its statements can settle."""
        return entity.kind == "person" or f"| {' '.join(self._words)} " in f"| {entity.variants} "

    def _look_up_near_names(self) -> None:
        if not any(one.may_be_meant for one in self.judged.values()):
            hits = find(self._catalogue, self._text, kinds=self._kinds)[:_MOST_OTHERS]
            self._judge(self._indexed(f"<{hit.iri}>" for hit in hits))
        near = near_names.with_slips(self._catalogue, self._words, self._of_kinds)
        near += near_names.with_fewer_words(self._catalogue, self._words, self._of_kinds)
        self._judge(self._most_alike(near), least_score=_LEAST_SCORE)

    def _facets_of_clues(self) -> list[list[str]]:
        return [facets for clue in self._clues if (facets := clue.facets())]

    def _indexed(self, iris: Iterable[str]) -> list[Indexed]:
        found = map(self._catalogue.words.get, dict.fromkeys(iris))
        return [entity for entity in found if entity and self.allows(entity.kind)]

    def _most_alike(self, entities: list[Indexed]) -> list[Indexed]:
        """Return the few that are worth reading, by the words that the index has of them."""
        wanted = " ".join(self._readings[0].words)
        has_numbers = re.search(r"\d", wanted)

        def order(entity: Indexed) -> tuple[float, str]:
            names = f"{entity.heading} | {entity.variants}"
            if not has_numbers:
                names = re.sub(r" \d+\b", "", names)
            # The second measure is high for a title that is only a part of the heading.
            best = max(fuzz.token_sort_ratio(wanted, name) + fuzz.WRatio(wanted, name) for name in names.split(" | "))
            return -best, entity.iri

        unread = {entity for entity in entities if entity.iri not in self.judged and _has_id(entity.iri)}
        return sorted(unread, key=order)[:_MOST_OTHERS]

    def _judge(self, entities: list[Indexed], *, least_score: float = 0) -> None:
        for entity in entities:
            if entity.iri not in self.judged:
                judged = self._compared(entity)
                if judged.closeness.score >= least_score:
                    self.judged[entity.iri] = judged

    def _compared(self, entity: Indexed) -> _Judged:
        """Compare an entity with the row, in the reading that suits its names best."""
        names = names_of(entity.iri)
        fits = [(closeness(reading.name, names), reading) for reading in self._readings]
        closest, reading = max(fits, key=lambda pair: pair[0])
        agreements = [clue.agreement(entity.iri) for clue in reading.clues]
        if closest.grade == Grade.SAME and reading is not self._readings[-1]:
            agreements.append(Agreement.CONFIRMS)  # The row's years are in its name.
        return _Judged(entity, closest, agreements)

    def offers(self) -> list[Candidate]:
        """Return the entities that have an id. If one fits in name and clues, the contradicted are left out."""
        offered = [one for iri, one in self.judged.items() if _has_id(iri)]
        if any(one.closeness.grade >= Grade.LIKELY and one.agrees_in_all for one in offered):
            offered = [one for one in offered if not one.is_contradicted]
        offered.sort(key=lambda one: (-one.score, not one.entity.has_record, len(one.entity.heading), one.entity.iri))
        return [Candidate(one.entity.iri, round(one.score, 1)) for one in offered]

    def certain(self) -> str | None:
        """Return the entity that the row surely means, if there is one."""
        identified = [
            one for iri, one in self.judged.items() if one.best_agreement == Agreement.IDENTIFIES and _has_id(iri)
        ]
        if len(identified) == 1 and not identified[0].is_contradicted:
            # An id beside quite another name is more likely in the wrong row.
            is_named = not self._text or identified[0].closeness.grade > Grade.ALIKE
            return identified[0].entity.iri if is_named else None
        best = self._only_one_possible()
        if not best or not best.agrees_in_all:
            return None
        owners = self._catalogue.names.records_with_heading(key_of(best.entity.label))
        if any(owner.iri == best.entity.iri and not owner.is_linkable for owner in owners):
            return None  # The record stands for several people, or is only a reference.
        is_confirmed = best.best_agreement >= Agreement.CONFIRMS
        if best.entity.kind in self._unread_kinds and not (is_confirmed and self._has_read_by_clues):
            return None
        needed = Grade.LIKELY if is_confirmed else Grade.SAME
        return best.entity.iri if best.closeness.grade >= needed else None

    def _only_one_possible(self) -> _Judged | None:
        possible = [one for one in self.judged.values() if one.may_be_meant]
        # A clue that confirms one entity rules out the namesakes of which it says nothing.
        possible = [one for one in possible if one.best_agreement >= Agreement.CONFIRMS] or possible
        with_ids = [one for one in possible if _has_id(one.entity.iri)]
        if len(with_ids) != 1 or any(_is_another(one.entity, with_ids[0].entity) for one in possible):
            return None
        return with_ids[0]


def _readings(text: str, clues: list[Clue]) -> list[_Reading]:
    """Return the row as it is, and then, if its text ends in years, with those as clues."""
    readings = [_Reading(text, clues)]
    dated = _ENDS_IN_YEARS.fullmatch(text)
    if dated and searchable(dated["name"]):
        life = life_years(dated["years"], snapshot().setup.profiles.general.conventions)
        years = {"birthYear": life.earliest, "deathYear": life.latest}
        of_years = [clue_of(column, [str(year)]) for column, year in years.items() if year]
        of_years = of_years or [clue_of("year", [dated["years"]])]
        readings.append(_Reading(dated["name"], [*clues, *filter(None, of_years)]))
    return readings


def _is_another(cited: Indexed, entity: Indexed) -> bool:
    """Whether a heading that has no id is a namesake of an entity, and not just a shorter way to cite it."""
    its_words = set(f"{entity.heading} {entity.variants}".split())
    return cited.kind == entity.kind and not its_words.issuperset(cited.heading.split())
