"""Proposals to link reviews to their production, film or broadcast, and to make a production's record for them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from marc2rdf.catalogue.namesakes import TitleBearer, namesake_of, namesakes, with_year
from marc2rdf.catalogue.proposals import PRODUCTIONS, REJECTED, KeptProposal, Suggestion
from marc2rdf.catalogue.scene import Scene, scene_of
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping.iris import name_of
from marc2rdf.marc.text import key_of
from marc2rdf.proposals.kind import ProposalKind, in_all_languages
from marc2rdf.proposals.new_productions import Drafting, NewProduction, add_year, link_articles, make_record
from marc2rdf.quality.stagings import Grouping, Staging
from marc2rdf.translation import translatable

_REASONS = {
    "link": translatable("Articles that seem to be about '{heading}': {count}."),
    "new_record": translatable("'{heading}' has no record. Articles that seem to be about it: {count}."),
    "year_in_heading": translatable("The theatre has staged this title more than once, so each heading gets its year."),
    "director": translatable("An article names its director."),
    "title": translatable("An article names its title, or the author of its source."),
    "late": translatable("An article is not from the year of the premiere or the next."),
    "undated_record": translatable("The record does not say when the premiere was."),
    "several_productions": translatable("An article treats more than one play or theatre."),
    "no_sign": translatable("An article does not say that it is about a staging."),
    "unsure_theatre": translatable("It is a guess that '{theatre}' is a theatre."),
    "no_play": translatable("An article does not name the work."),
    "no_theatre": translatable("An article does not name the theatre."),
    "year_guessed": translatable("The year {year} is a guess."),
    "form_guessed": translatable("The form is a guess, since the play's kind does not tell it."),
    "title_guessed": translatable("It is a guess under which title the play was staged."),
    "director_guessed": translatable("It is a guess that {director} directed it."),
    "no_director": translatable("No article tells the director, so the record is marked as incomplete."),
    "no_place": translatable("Nothing tells the theatre's town, which 370 needs."),
}
"""By the names of the profile's weights, in the order in which they are said."""
_FIRST_STAGING = translatable("There is also '{other}', so this heading needs its year too: '{heading}'.")
_YEAR_SCORE = 95


class Productions(ProposalKind):
    """One group of reviews, or a production whose heading needs its year now that a second staging has a record."""

    name = PRODUCTIONS

    @cached_property
    def _scene(self) -> Scene | None:
        return scene_of(self.catalogue)

    def find(self) -> Iterator[Suggestion]:
        """Group all publications that have subjects, and look at each production's namesakes."""
        if scene := self._scene:
            yield from self._of_reviews(
                (iri for iri, _, _ in self.catalogue.records.of_classes("manifestation")), scene
            )
            yield from filter(
                None, map(self._of_first_staging, self.catalogue.records.of_sorts(*scene.conventions.scope_of_sort))
            )

    def _of_reviews(self, publications: Iterable[str], scene: Scene) -> Iterator[Suggestion]:
        grouping = Grouping(scene)
        for review in filter(None, map(scene.review, publications)):
            grouping.add(review)
        stagings = grouping.stagings()
        drafts = {one: Drafting(one, scene).production() for one in stagings if not one.show}
        headings = Counter(key_of(new.heading()) for one, new in drafts.items() if not self._rejected(_key_of(one)))
        for staging in stagings:
            if staging.show:
                yield from self._of_links(staging, staging.show.iri, scene)
            else:
                new = drafts[staging]
                rivals = headings[key_of(new.heading())] - (not self._rejected(_key_of(staging)))
                yield self._of_new_record(
                    staging, new, scene, has_year=bool(rivals or namesakes(new.heading(), "work", self.catalogue))
                )

    def _rejected(self, key: str) -> frozenset[str]:
        """The articles for which someone has said no to this production."""
        kept = self.catalogue.proposals.with_key(self.name, key)
        return kept.verdict.evidence if kept and kept.verdict and kept.verdict.answer == REJECTED else frozenset()

    def _suggestion(self, staging: Staging, scene: Scene, articles: list[str], **values: object) -> Suggestion:
        evidence = staging.evidence | {"link" if staging.show else "new_record"}
        if len(articles) > 1:
            evidence.add("several_articles")
        score = sum(scene.evidence.weights.get(name, 0) for name in evidence)
        texts = [text for name, text in _REASONS.items() if name in evidence]
        reasons = in_all_languages(texts, count=len(articles), theatre=scene.text(staging.theatre), **values)
        intent = {"articles": articles, "leads": list(filter(None, [staging.play]))}
        return Suggestion(
            self.name, _key_of(staging), max(1, min(score, 100)), tuple(articles), reasons, intent, frozenset(articles)
        )

    def _of_links(self, staging: Staging, show: str, scene: Scene) -> Iterator[Suggestion]:
        rejected = self._rejected(show)
        if articles := [one.iri for one in staging.reviews if one.iri not in rejected]:
            one = self._suggestion(staging, scene, articles, heading=scene.text(show))
            yield one._replace(
                records=(show, *articles), evidence=one.evidence | rejected, intent=one.intent | {"show": show}
            )

    def _of_new_record(self, staging: Staging, new: NewProduction, scene: Scene, *, has_year: bool) -> Suggestion:
        if has_year:
            staging.evidence.add("year_in_heading")
        director = " & ".join(scene.text(person) for _, person in new.roles)
        articles, heading = [one.iri for one in staging.reviews], new.heading(has_year=has_year)
        one = self._suggestion(staging, scene, articles, heading=heading, year=new.year, director=director)
        return one._replace(intent=one.intent | {"new": new._asdict(), "has_year": has_year})

    def _of_first_staging(self, iri: str) -> Suggestion | None:
        own = namesake_of(iri, self.catalogue)
        others = [one for one in namesakes(own.label, "work", self.catalogue) if one.iri != iri] if own.year else []
        dated = [one for one in others if one.year and one.label == with_year(own.label, one.year)]
        if not (own.year and dated) or any(one.year == own.year for one in others):
            return None
        reasons = in_all_languages([_FIRST_STAGING], other=dated[0].label, heading=with_year(own.label, own.year))
        return Suggestion(self.name, f"{iri} year", _YEAR_SCORE, (iri, dated[0].iri), reasons, {})

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """Group its articles again, with all others about the same play."""
        if not old.intent:
            return self._of_first_staging(old.records[0])
        leads, articles = tuple(old.intent["leads"]), old.intent["articles"]
        known = self._regrouped.get(leads, {}).get(old.key)
        # Some of its articles may not name the play, and so were not grouped with another proposal's.
        if self._scene and not (known and set(articles) <= set(known.intent["articles"])):
            citing = [iri for lead in leads for iri in self.catalogue.links.records_citing(lead, "manifestation")]
            live = [kept.iri for kept in self.catalogue.records.listed(articles) if not kept.is_deleted]
            found = self._of_reviews(dict.fromkeys([*citing, *live]), self._scene)
            self._regrouped[leads] = {one.key: one for one in found}
        return self._regrouped.get(leads, {}).get(old.key)

    @cached_property
    def _regrouped(self) -> dict[tuple[str, ...], dict[str, Suggestion]]:
        """A play's groups are found together, and a review asks for one after another."""
        return {}

    def accept(self, proposal: KeptProposal) -> None:
        """Make the record if there is none, give the first staging its year, and link the articles."""
        intent, scene = proposal.suggestion.intent, self._scene
        if not intent:
            if self._of_first_staging(first := proposal.suggestion.records[0]):
                add_year(namesake_of(first, self.catalogue), self.edit)
        elif "show" in intent:
            link_articles(intent["articles"], intent["show"], self.edit)
        elif scene:
            new = NewProduction(**intent["new"])
            others = namesakes(new.heading(), "work", self.catalogue)
            self._make_room(new, others)
            made = make_record(new, intent["articles"], scene, self.edit, has_year=intent["has_year"] or bool(others))
            link_articles(intent["articles"], made, self.edit)

    def _make_room(self, new: NewProduction, others: list[TitleBearer]) -> None:
        for other in others:
            if other.year == new.year:
                name = name_of(other.iri, self.catalogue.setup.base)
                raise Marc2RdfError(
                    f"record {name} has this heading and year; link the articles to it, or tell the two apart"
                )
            if other.year and key_of(other.label) == key_of(new.heading()):
                add_year(other, self.edit)


def _key_of(staging: Staging) -> str:
    return staging.show.iri if staging.show else f"{staging.play} {staging.theatre} {staging.year}"
