"""Grouping reviews by the production, film or broadcast that they are about, whether or not that has a record."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from marc2rdf.catalogue.scene import SOURCE_WORK, STAGED, ReviewFacts, Scene, Show
from marc2rdf.mapping import model
from marc2rdf.marc.text import unaccented


@dataclass(eq=False)
class Staging:
    """One production, film or broadcast, with the reviews that do not link to it yet."""

    play: str
    theatre: str
    year: int | None
    show: Show | None = None
    """Its record, if it has one."""
    reviews: list[ReviewFacts] = field(default_factory=list)
    people: Counter[str] = field(default_factory=Counter)
    """Those whom its reviews name, and who may have directed it."""
    evidence: set[str] = field(default_factory=set)
    """What speaks for it or against it, by the names of the profile's weights."""

    def add(self, review: ReviewFacts, evidence: Iterable[str]) -> None:
        """Count a review as one of this staging."""
        if review not in self.reviews[-1:]:
            self.reviews.append(review)
        self.evidence.update(evidence)


class _Mention(NamedTuple):
    """What one review says of one play in one theatre."""

    review: ReviewFacts
    years: tuple[int, ...]
    people: frozenset[str]
    doubts: frozenset[str]

    @property
    def is_shared(self) -> bool:
        """Whether the review treats other plays or theatres too, so that its year and people may be theirs."""
        return "several_productions" in self.doubts


class Grouping:
    """Give it reviews, and then ask for the `stagings`."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._evidence = scene, scene.evidence
        self._mentions: dict[tuple[str, str], list[_Mention]] = {}
        self._incomplete: list[ReviewFacts] = []
        """Reviews of a staging that lack the play or the theatre."""
        self._recorded: dict[str, Staging] = {}
        self._new: list[Staging] = []
        self._by_lead: dict[str, list[Staging]] = {}
        """The new ones, by their theatres and their plays."""

    def add(self, review: ReviewFacts) -> None:
        """Sort a review by what its terms say it is about."""
        evidence = self._evidence
        is_screened = any(map(evidence.screened.search, review.terms))
        is_staged = any(evidence.staged.search(one) and not evidence.screened.search(one) for one in review.terms)
        if is_screened:
            self._add_screened(review)
        if not is_staged and (is_screened or any(map(evidence.printed.search, review.terms))):
            return
        plays, theatres = self._plays_in(review), self._theatres_in(review, is_staged=is_staged)
        if not (plays and theatres):
            if is_staged and (plays or theatres) and not review.linked:
                self._incomplete.append(review)
            return
        doubts = set() if is_staged else {"no_sign"}
        if len(plays) > 1 or len(theatres) > 1:
            doubts.add("several_productions")
        years = review.years or tuple(filter(None, [review.published]))
        for play in plays:
            people = frozenset(self._possible_directors(review, plays))
            for theatre, is_certain in theatres.items():
                unsure = set() if is_certain else {"unsure_theatre"}
                mention = _Mention(review, years, people, frozenset(doubts | unsure))
                if not self._is_linked(review, play, theatre):
                    self._mentions.setdefault((play, theatre), []).append(mention)

    def _plays_in(self, review: ReviewFacts) -> list[str]:
        """A novel beside its dramatization, or a Czech title beside the original's, is no other play."""
        plays = review.plays or review.titles
        sources = {source for play in plays for source in self._scene.values(play, SOURCE_WORK)}
        return [play for play in plays if play not in sources]

    def _theatres_in(self, review: ReviewFacts, *, is_staged: bool) -> dict[str, bool]:
        """Each theatre, with whether it is known to be one. A company's name often does not say so."""
        bodies = {body: self._scene.is_theatre(body) for body in review.bodies}
        certain = [body for body, is_theatre in bodies.items() if is_theatre]
        possible = [body for body, is_theatre in bodies.items() if is_theatre is None and is_staged]
        return dict.fromkeys(map(self._scene.theatre_of, certain or possible), bool(certain))

    def _possible_directors(self, review: ReviewFacts, plays: Iterable[str]) -> Iterator[str]:
        scene = self._scene
        authors = {creator for play in plays for creator in scene.creators_of(play)}
        for person in review.people:
            died = scene.text(person, model.LIFE_YEARS[1])
            is_dead = bool(died and review.published) and int(died) < min([*review.years, review.published or 0]) - 1
            is_director = scene.is_director(person)
            if not is_dead and (is_director or (is_director is None and person not in authors)):
                yield person

    def _is_linked(self, review: ReviewFacts, play: str, theatre: str) -> bool:
        """Whether a cataloguer has already said which production of this play, in this theatre, is meant."""
        shows = [self._scene.show(iri) for iri in review.linked]
        if None in shows:
            return True  # Its record is not in the store, so it cannot be told from this one.
        is_only_pair = len(review.plays) <= 1 and len(review.bodies) <= 1
        staged = [show for show in shows if show and show.sort == STAGED]
        return any(is_only_pair or (self._is_of(show, play) and self._is_in(show, theatre)) for show in staged)

    def _is_of(self, show: Show, play: str) -> bool:
        """A record that names no source, or a review that has only a title, must do with the title."""
        if play in show.plays:
            return True
        creators = set(self._scene.creators_of(play))
        others = {creator for source in show.plays for creator in self._scene.creators_of(source)}
        if creators and others and creators.isdisjoint(others):
            return False
        return not {*map(unaccented, show.titles)}.isdisjoint(map(unaccented, self._scene.titles_of(play)))

    def _is_in(self, show: Show, theatre: str) -> bool:
        return theatre in map(self._scene.theatre_of, show.theatres)

    def _shows_of(self, play: str) -> list[Show]:
        called = [show for title in self._scene.titles_of(play) for show in self._scene.shows_called(title)]
        shows = dict.fromkeys([*self._scene.shows_citing(play), *called])
        return [show for show in shows if show.sort == STAGED and self._is_of(show, play)]

    def _staging_of(self, show: Show, play: str = "", theatre: str = "") -> Staging:
        """A record without a year is as old as the first article that links to it."""
        if show.iri not in self._recorded:
            staging = self._recorded[show.iri] = Staging(play, theatre, show.year, show)
            staging.people.update(show.directors)
            if show.year is None:
                citing = self._scene.catalogue.links.records_citing(show.iri, "manifestation")
                reviews = filter(None, map(self._scene.review, citing))
                staging.year = min(
                    (year for one in reviews for year in one.years or [one.published] if year), default=None
                )
        return self._recorded[show.iri]

    def stagings(self) -> list[Staging]:
        """Return those that have reviews to link."""
        for (play, theatre), mentions in self._mentions.items():
            self._group(play, theatre, mentions)
        for review in self._incomplete:
            self._add_incomplete(review)
        return [one for one in [*self._recorded.values(), *self._new] if one.reviews]

    def _group(self, play: str, theatre: str, mentions: list[_Mention]) -> None:
        """Divide the reviews of one play in one theatre among its stagings, the surest and earliest first."""
        recorded = [
            self._staging_of(show, play, theatre) for show in self._shows_of(play) if self._is_in(show, theatre)
        ]
        stagings, new = [one for one in recorded if one.year is not None], []
        for mention in sorted(mentions, key=lambda one: (one.is_shared, not one.years, one.years, one.review.iri)):
            # A review of one play in one theatre that has two years sets two stagings side by side.
            for years in [mention.years] if mention.is_shared or not mention.years else zip(mention.years):
                one = mention._replace(years=years)
                if not self._joins_one_of(stagings, one) and (staging := self._begun_by(one, play, theatre)):
                    stagings.append(staging)
                    new.append(staging)
        for undated in (one for one in recorded if one.year is None):
            self._adopt_one_of(new, undated)
        self._new += new
        for lead in (play, theatre):
            self._by_lead.setdefault(lead, []).extend(new)

    def _joins_one_of(self, stagings: list[Staging], mention: _Mention) -> bool:
        fits = [(staging, evidence) for staging in stagings if (evidence := self._fit(mention, staging)) is not None]
        if not fits or (not mention.years and len(fits) > 1):
            return bool(fits)  # Without a year it may be of any of them, and is left alone.
        year = max(mention.years, default=0)
        staging, evidence = max(fits, key=lambda fit: (self._weight(fit[1]), -abs(year - (fit[0].year or 0))))
        staging.add(mention.review, evidence | mention.doubts)
        if not mention.is_shared:
            staging.people.update(mention.people)
        return True

    def _fit(self, mention: _Mention, staging: Staging) -> set[str] | None:
        """The evidence that a review is of a staging, or None if it is not."""
        show = staging.show
        directors = set(show.directors if show and show.directors else staging.people)
        evidence = {"director"} if directors & mention.people else set()
        if show and show.year is None:
            evidence.add("undated_record")
        if not mention.years or staging.year is None:
            return evidence | {"late"}
        gap = min((year - staging.year for year in mention.years), key=lambda one: (one < 0, abs(one)))
        if not evidence and not mention.is_shared and self._are_rivals(mention, directors, gap):
            return None
        has_ended = bool(show and show.last_year)
        run = show.last_year - staging.year + 1 if show and show.last_year else 1
        if 0 <= gap <= run:
            return evidence
        is_long = "director" in evidence or mention.is_shared
        longest = self._evidence.longest_run if is_long else self._evidence.usual_run
        earliest = -self._evidence.usual_run if "undated_record" in evidence else -1
        return evidence | {"late"} if earliest <= gap <= longest and (gap < 0 or is_long or not has_ended) else None

    def _are_rivals(self, mention: _Mention, directors: set[str], gap: int) -> bool:
        """Whether two directors make two stagings. A year apart, that takes known directors or a year in 648."""
        is_known = all(any(map(self._scene.is_director, some)) for some in (mention.people, directors))
        return bool(mention.people and directors) and abs(gap) > (0 if is_known or mention.review.years else 1)

    def _begun_by(self, mention: _Mention, play: str, theatre: str) -> Staging | None:
        """Of several plays and several theatres, nothing says which was staged where. A host has staged nothing."""
        review, evidence = mention.review, self._evidence
        if not mention.years or (
            len(self._plays_in(review)) > 1 and len(self._theatres_in(review, is_staged=True)) > 1
        ):
            return None
        is_review = (
            "no_sign" not in mention.doubts or not review.terms or any(map(evidence.reviewed.search, review.terms))
        )
        if not is_review or (mention.is_shared and any(map(evidence.hosted.search, review.terms))):
            return None
        staging = Staging(play, theatre, min(mention.years))
        is_guessed = not review.years or mention.is_shared
        staging.add(review, mention.doubts | ({"year_guessed"} if is_guessed else set()))
        if not mention.is_shared:
            staging.people.update(mention.people)
        return staging

    def _adopt_one_of(self, new: list[Staging], undated: Staging) -> None:
        """A record that tells no year is taken for the group with its director, or else for the latest without one."""
        directors = set(undated.people)
        alike = [one for one in new if directors & set(one.people)]
        possible = alike or [one for one in new if not (directors and any(map(self._scene.is_director, one.people)))]
        if possible:
            group = max(possible, key=lambda one: one.year or 0)
            new.remove(group)
            for review in group.reviews:
                undated.add(review, group.evidence - {"year_guessed"})
            undated.evidence |= {"undated_record", "director"} if alike else {"undated_record"}

    def _weight(self, evidence: Iterable[str]) -> int:
        return sum(self._evidence.weights.get(name, 0) for name in evidence)

    def _add_incomplete(self, review: ReviewFacts) -> None:
        """A review with only a theatre, or only a play, needs a director, an author or a title to single one out."""
        scene, plays = self._scene, self._plays_in(review)
        theatres = list(self._theatres_in(review, is_staged=True))
        years = review.years or tuple(filter(None, [review.published]))
        mention = _Mention(review, years, frozenset(review.people), frozenset())
        shows = [show for play in plays for show in self._shows_of(play)]
        shows += [
            show for body in {*review.bodies, *theatres} - set(plays) for show in scene.shows_citing(body) if not plays
        ]
        candidates = [self._staging_of(show) for show in dict.fromkeys(shows) if self._is_near(show, years)]
        candidates += [one for lead in plays or theatres for one in self._by_lead.get(lead, ())]
        fits = []
        for staging in candidates:
            evidence = self._fit(mention._replace(people=frozenset(self._possible_directors(review, ()))), staging)
            if evidence is None or not years:
                continue
            if not plays and self._is_named_in(review, staging):
                evidence.add("title")
            if evidence & {"director", "title"}:
                fits.append((staging, evidence | {"no_theatre" if plays else "no_play"}))
        self._add_to_best(review, fits)

    def _is_near(self, show: Show, years: tuple[int, ...]) -> bool:
        reach = range(-1, self._evidence.longest_run + 1)
        return show.sort == STAGED and (show.year is None or any(year - show.year in reach for year in years))

    def _is_named_in(self, review: ReviewFacts, staging: Staging) -> bool:
        """Whether a review has a staging's title in its own, or the play's author as a subject."""
        scene, show = self._scene, staging.show
        plays = show.plays if show else [staging.play]
        titles = show.titles if show else scene.titles_of(staging.play)
        authors = {creator for play in plays for creator in scene.creators_of(play)}
        return any(map(review.names, titles)) or not authors.isdisjoint(review.people)

    def _add_to_best(self, review: ReviewFacts, fits: list[tuple[Staging, set[str]]]) -> None:
        """If two fit equally well, the review is left alone."""
        ranked = sorted(fits, key=lambda fit: -self._weight(fit[1]))
        weights = [self._weight(evidence) for _, evidence in ranked[:2]]
        if ranked and len(set(weights)) == len(weights):
            staging, evidence = ranked[0]
            staging.add(review, evidence)

    def _add_screened(self, review: ReviewFacts) -> None:
        """A film or a broadcast is found by its title in a 630, or by its director or source together with its year."""
        scene = self._scene
        titles = [scene.text(one, model.KINDS["work"].name) for one in review.titles]
        for title in titles:
            self._add_to_best(review, self._screened_fits(review, scene.shows_called(title), has_title=True))
        if not titles and not review.linked:
            shows = [show for lead in (*review.people, *review.plays) for show in scene.shows_citing(lead)]
            self._add_to_best(review, self._screened_fits(review, shows, has_title=False))

    def _screened_fits(
        self, review: ReviewFacts, shows: list[Show], *, has_title: bool
    ) -> list[tuple[Staging, set[str]]]:
        fits = []
        years = review.years or tuple(filter(None, [review.published]))
        directors = {person for person in review.people if self._scene.is_director(person)}
        for show in dict.fromkeys(shows):
            if show.sort == STAGED or show.iri in review.linked:
                continue
            has_director = not show.directors.isdisjoint(review.people)
            is_named = has_title or any(map(review.names, show.titles))
            leads = has_director + is_named + (not show.plays.isdisjoint(review.plays))
            gaps = [year - show.year for year in years if show.year]
            is_timely = any(-1 <= gap <= 1 for gap in gaps)
            is_too_early = bool(gaps) and max(*gaps, (review.published or 0) - (show.year or 0)) < -1
            # A year that a cataloguer has given, or another director, speaks against a namesake.
            is_another = not has_director and bool(
                (review.years and gaps and not is_timely) or (directors and show.directors)
            )
            if is_too_early or is_another or not (has_title or leads > 1 or (leads and is_timely)):
                continue
            signs = {"director": has_director, "title": is_named, "no_play": not is_named, "late": not is_timely}
            fits.append((self._staging_of(show), {name for name, holds in signs.items() if holds}))
        return fits
