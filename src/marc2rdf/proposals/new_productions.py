"""The record that a group of reviews calls for, by the rules for productions, and what had to be guessed for it."""

import re
from collections import Counter
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.catalogue.namesakes import TitleBearer, with_year
from marc2rdf.catalogue.scene import CHOREOGRAPHER, DIRECTOR, FORM, PRODUCER, SOURCE_WORK, SUBJECT, Scene
from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import main_entry, title_parts, title_text
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.headings.from_text import respelled
from marc2rdf.mapping.headings.heading import bare
from marc2rdf.mapping.headings.qualifiers import last_group
from marc2rdf.mapping.iris import fragment, id_of, new_node
from marc2rdf.marc import compact
from marc2rdf.marc.leader import as_incomplete
from marc2rdf.marc.record import Field, insert_in_tag_order
from marc2rdf.profiles.review_evidence import StagedForm
from marc2rdf.quality.stagings import Staging
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, Triple, literal, named
from marc2rdf.store.editing import Editing
from marc2rdf.way_back.editing.edited_graph import Edits
from marc2rdf.way_back.editing.plan import heading_edits

_SEATS = (named("m2r:seat"), named("m2r:associatedPlace"))
_PLACE, _DATE = named("rdaw:P10218"), vocabulary.resolve("rdaw:dateOfWork")
_SPOKEN = vocabulary.resolve("rdaa:languageOfPerson")
_OCCUPATION = vocabulary.resolve("rdaa:professionOrOccupation")
_SUBJECT_WORK = vocabulary.resolve("rdaw:subjectWork")
_MOST_CITED = 3


class NewProduction(NamedTuple):
    """What a production's record is to say. It suits JSON, as a proposal's intent must."""

    title: str
    original_title: str
    form: str
    term: str
    theatre: str
    """Its heading. The others are entities."""
    stages: list[str]
    year: int
    place: str
    play: str
    roles: list[list[str]]
    """Each is a property and a person."""

    def heading(self, *, has_year: bool = False, title: str = "") -> str:
        """Return its heading, or with another title a variant."""
        short = f"{title or self.title} ({self.form} : {self.theatre})"
        return with_year(short, self.year) if has_year else short


class Drafting:
    """Works out a new production from its reviews, and adds each guess to their evidence."""

    def __init__(self, staging: Staging, scene: Scene) -> None:
        self._staging, self._scene, self._evidence = staging, scene, scene.evidence

    def production(self) -> NewProduction:
        """Return what the record is to say."""
        staging, scene = self._staging, self._scene
        assert staging.year is not None
        named_bodies = dict.fromkeys(body for review in staging.reviews for body in review.bodies)
        stages = [one for one in named_bodies if one != staging.theatre == scene.theatre_of(one)] or [staging.theatre]
        form, (original, *_) = self._form(), scene.titles_of(staging.play) or [scene.text(staging.play)]
        is_only_a_title = any(staging.play in review.titles for review in staging.reviews)
        return NewProduction(
            title=self._title(original),
            original_title=original,
            form=form.qualifier,
            term=form.term,
            theatre=scene.text(staging.theatre),
            stages=stages,
            year=staging.year,
            place=self._place([*stages, staging.theatre]),
            play="" if is_only_a_title else staging.play,
            roles=self._roles(form),
        )

    def _guess(self, name: str) -> None:
        self._staging.evidence.add(name)

    def _form(self) -> StagedForm:
        """Older articles call any production a theatre's, so the play's kind counts more than that."""
        evidence, staging = self._evidence, self._staging
        of_play = self._scene.forms_of(staging.play)
        # The terms of an article that has other plays too may be about those.
        of_articles = [term for review in staging.reviews if len(review.plays) <= 1 for term in review.terms]
        by_play, by_articles = evidence.form_in(of_play), evidence.form_in(of_articles)
        usual = evidence.forms[-1]
        if by_play not in (None, usual) or not by_articles:
            by_articles = None
        elif by_play and by_articles != usual:
            self._guess("form_guessed")  # A ballet may be made of a play, but then it is a work of its own.
        if not (by_articles or by_play):
            self._guess("form_guessed")
        return by_articles or by_play or usual

    def _title(self, original: str) -> str:
        """The title under which the play is staged here. Variants seldom say their language, so it may be a guess."""
        scene, evidence, play = self._scene, self._evidence, self._staging.play
        reviews = self._staging.reviews
        nodes = scene.values(play, model.VARIANT)
        marked = [
            scene.title_in(one) for one in nodes if evidence.own_title_phrase.search(scene.text(one, model.DESIGNATOR))
        ]
        cited = [scene.text(one, model.KINDS["work"].name) for review in reviews for one in review.titles]
        variants = list(scene.titles_of(play)[1:])
        in_articles = [title for title in [*variants, original] if any(review.names(title) for review in reviews)]
        if certain := [title for title in [*marked, *cited, *in_articles] if title]:
            return certain[0]
        spoken = [one for creator in scene.creators_of(play) for one in scene.values(creator, _SPOKEN)]
        is_foreign = self._is_foreign(original)
        if any(one.endswith(f"/{scene.conventions.new_record['language']}>") for one in spoken):
            return original
        native = [one for one in variants if not self._is_foreign(one)]
        if not is_foreign and (evidence.own_letters.search(original) or not native):
            return original
        self._guess("title_guessed")
        return max(native, key=lambda title: bool(evidence.own_letters.search(title)), default=original)

    def _is_foreign(self, title: str) -> bool:
        has_article = self._scene.conventions.editions.articles.match(title) and not title.startswith("A ")
        return bool(has_article or self._evidence.foreign_title.search(title))

    def _place(self, bodies: list[str]) -> str:
        """The seat of the stage or the theatre, else the place of its other productions, else its qualifier."""
        scene = self._scene
        places = [place for body in bodies for place in scene.values(body, *_SEATS)]
        others = Counter(
            one for body in bodies for show in scene.shows_citing(body) for one in scene.values(show.iri, _PLACE)
        )
        if places or others:
            return places[0] if places else others.most_common(1)[0][0]
        for body in bodies:
            qualifier, *_ = last_group(scene.text(body)).parts or [""]
            if re.fullmatch(r"[^,\d]+, [^,\d]+", qualifier) and qualifier[0].isupper():
                return literal(qualifier)
        self._guess("no_place")
        return ""

    def _roles(self, form: StagedForm) -> list[list[str]]:
        """The known director whom most reviews name. Failing that, the one person who may be it."""
        scene, people = self._scene, self._staging.people
        self._staging.evidence.discard("director")  # That reviews agree on a person does not make that a director.
        known = [person for person, _ in people.most_common() if scene.is_director(person)]
        ranked = known or [person for person, _ in people.most_common()]
        if not ranked or (len(ranked) > 1 and not known and people[ranked[0]] == people[ranked[1]]):
            self._guess("no_director")
            return []
        self._guess("director" if len(known) == 1 else "director_guessed")
        occupations = scene.labels(ranked[0], _OCCUPATION)
        is_danced = form.qualifier in self._evidence.led_by_choreographer
        only_choreographs = bool(occupations) and not any(map(self._evidence.director.search, occupations))
        only_choreographs &= any(map(self._evidence.choreographer.search, occupations))
        return [[CHOREOGRAPHER if is_danced or only_choreographs else DIRECTOR, ranked[0]]]


def make_record(new: NewProduction, articles: list[str], scene: Scene, edit: Editing, *, has_year: bool) -> str:
    """Make a production's record, and return its IRI. One that lacks its director is marked as incomplete."""
    catalogue, heading = edit.catalogue, new.heading(has_year=has_year)
    work = new_node(catalogue.setup.base, f"{heading} {catalogue.records.last_number()}")
    said = [(TYPE, model.KINDS["work"].rdf_class), (LABEL, literal(heading)), (_DATE, literal(str(new.year)))]
    said += [(FORM, literal(new.term)), (_PLACE, new.place), (SOURCE_WORK, new.play)]
    said += [*((prop, person) for prop, person in new.roles), *((PRODUCER, stage) for stage in new.stages)]
    if new.original_title != new.title:
        said.append((model.KINDS["work"].variant, literal(new.heading(has_year=has_year, title=new.original_title))))
    triples = [Triple(work, prop, value) for prop, value in said if value]
    nodes = [(model.RECORD, model.CATALOGUING_LANGUAGE, scene.conventions.new_record["language"])]
    nodes += [(named("m2r:source"), named("m2r:citation"), _citation(iri, catalogue)) for iri in articles[:_MOST_CITED]]
    for prop, inner, text in nodes:
        node = new_node(catalogue.setup.base, f"{work} {text}")
        triples += [Triple(work, prop, node), Triple(node, inner, literal(text))]
    made: list[str] = []

    def finish(changes: ChangeSet) -> None:
        made.extend(iri for iri, change in changes.records.items() if not change.before.source)
        if not new.roles:
            record = as_incomplete(compact.parse(changes.records[made[0]].after.source or ""))
            if note := scene.evidence.incomplete_note:
                insert_in_tag_order(record.fields, Field("667", "  ", (("a", note),)))
            changes.edit(made[0], None, record)

    edits = Edits()
    edits.note(triples, added=True)
    edit.carry_out(edits, amend=finish)
    return made[0]


def _citation(iri: str, catalogue: Catalogue) -> str:
    """An article as a 670 cites it: its author, its title, and where it appeared."""
    mapped = mapped_source(catalogue.records[iri].source, catalogue.setup)
    record, conventions = mapped.record, mapped.profile.conventions
    _, name = main_entry(record, conventions)
    title = title_text(title_parts(record.tagged("245")[0], conventions))
    host = [bare(text.strip(), conventions) for field in record.tagged("773")[:1] for text in field.values("tg")]
    year = record.control("008")[7:11]
    parts = [name.subfields[0][1].rstrip(",") if name else "", title, ", ".join(host) or year * year.isdigit()]
    return re.sub(r"([.?!])\.(?= )", r"\1", ". ".join(filter(None, parts)))


def link_articles(articles: list[str], production: str, edit: Editing) -> None:
    """Give each article the production as a subject. A 630 that has just its heading, and no id, gives way."""
    triples, edits = edit.catalogue.triples, Edits()
    label, base = triples.label_of(production), edit.catalogue.setup.base
    for article in articles:
        work = fragment(article, "work")
        subjects = {value: prop for prop, value in triples.about(work) if SUBJECT in vocabulary.ancestors(prop)}
        if production not in subjects:
            edits.note([Triple(work, _SUBJECT_WORK, production)], added=True)
            twins = [one for one in subjects if not id_of(one, base) and triples.label_of(one) == label]
            edits.note([Triple(work, subjects[one], one) for one in twins], added=False)
    edit.carry_out(edits)


def add_year(first: TitleBearer, edit: Editing) -> None:
    """End a record's heading with its year, and the variants that have its qualifier. Its links follow."""
    assert first.year is not None
    year, catalogue = first.year, edit.catalogue
    out = mapped_source(catalogue.records[first.iri].source, catalogue.setup).description
    assert out.heading is not None
    qualifier = last_group(out.heading.label).parts

    def with_dated_variants(changes: ChangeSet) -> None:
        record = compact.parse(changes.records[first.iri].after.source or "")
        fields = [_dated(one, qualifier, year) if one.tag == "430" else one for one in record.fields]
        changes.edit(first.iri, catalogue.records[first.iri], record._replace(fields=fields))

    new = respelled(out.heading, with_year(out.heading.label, year), out.conventions)
    edit.carry_out(heading_edits({first.iri: (out.heading, new)}), amend=with_dated_variants)


def _dated(variant: Field, qualifier: tuple[str, ...], year: int) -> Field:
    def dated(code: str, text: str) -> str:
        return (
            with_year(text, year)
            if code == "a" and last_group(text).parts[1:] == qualifier[1:] and text.endswith(")")
            else text
        )

    return variant.having((code, dated(code, text)) for code, text in variant.subfields)
