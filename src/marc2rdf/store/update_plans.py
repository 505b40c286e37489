"""From an update's parameters, or a table's rows, to its runs. One that makes a record needs more than its terms."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.namesakes import TitleBearer, namesakes, with_variant, with_year
from marc2rdf.catalogue.scene import Scene, scene_of
from marc2rdf.catalogue.typed_names import inverted, is_personal_name, listed_names, pieces_of
from marc2rdf.errors import THERE_ALREADY, UNCLEAR, Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import id_of, name_of, new_node
from marc2rdf.mapping.rules.link import range_kind
from marc2rdf.marc.text import cleaned, key_of
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, is_literal, literal, text_of
from marc2rdf.sparql.record_template import defaults_in, template_in
from marc2rdf.sparql.shipped_queries import parameters_in
from marc2rdf.sparql.update_parameters import (
    NAME,
    ParameterError,
    fitting_role,
    kinds_of,
    named_entity,
    refuse_deleted,
    roles_named,
    update_terms,
)
from marc2rdf.store.production_rows import ProductionRow, in_other_forms
from marc2rdf.store.update_runner import UpdateRunner

NEW = "new"
_ROLE = "role"
"""In an update that makes a record, the type of a parameter that is named after a role, and takes names."""
_IF_NOT = "if it is not, make this record with `edit`"
_STATE = "INSERT { ?s ?p ?o } WHERE {}"
_DIRECTOR, _PRODUCER = map(vocabulary.resolve, ("rdaw:directorAgent", "rdaw:producerAgent"))


@dataclass
class Run:
    """One run of an update."""

    place: str
    """What messages call it: its table and row, or ""."""
    terms: dict[str, str]
    statements: list[list[str]] = field(default_factory=list)
    """The roles of the record that it makes, as triples."""
    standing: str = ""
    """For one that makes a record, whether that is new, there already or unclear."""
    about: str = ""
    """The new heading, or the record that has it."""
    notes: list[str] = field(default_factory=list)
    """What was made of each name that was no id or whole heading."""

    @property
    def is_wanted(self) -> bool:
        """Whether it is to be carried out."""
        return self.standing in ("", NEW)

    def __str__(self) -> str:
        return "\n".join([f"{self.standing}: {self.about}", *self.notes])


def run_once(
    runner: UpdateRunner, text: str, terms: Mapping[str, str], statements: list[list[str]], place: str
) -> bool:
    """Run an update with what was planned for it, and return whether that changed anything."""
    is_changed = runner.run(text, terms, place)
    for triple in statements if is_changed else ():
        runner.run(_STATE, dict(zip("spo", triple, strict=True)), place)
    return is_changed


class Planner:
    """Plans the runs of one update. Call `plan` for each, and then `settle` for all."""

    def __init__(self, text: str, catalogue: Catalogue) -> None:
        self._catalogue, self._base = catalogue, catalogue.setup.base
        self.template, self._defaults = template_in(text), defaults_in(text)
        self.declared = parameters_in(text)
        self._plain = tuple(one for one in self.declared if not (self.template and one.type == _ROLE))

    def role_named(self, header: str) -> str | None:
        """Return the name under which a role is a parameter, or None if the header is no role of the new record's."""
        prop = self._role(header)
        if not prop:
            return None
        declared = (one.name for one in self.declared if one.type == _ROLE and self._role(one.name) == prop)
        # A role that RDA has no element for is known only by its words.
        return next(declared, header.strip(" :") if model.is_general(prop) else vocabulary.readable(prop))

    def _role(self, name: str) -> str | None:
        if not self.template:
            return None
        # A header is a word. Three letters, such as "rok", may be a role's code by chance.
        properties = roles_named(name, self._catalogue) if len(name) > 3 else ()
        return fitting_role(tuple(filter(range_kind, properties)), self.template.kind, "")

    def plan(self, values: Mapping[str, Any], place: str) -> Run:
        """Return a run. Raises ParameterError for a value that is missing, unknown or ambiguous."""
        if not self.template:
            return Run(place, update_terms(self.declared, self._defaults | dict(values), self._catalogue))
        given, notes = self._completed({name: value for name, value in values.items() if str(value).strip()})
        run = Run(place, update_terms(self._plain, given, self._catalogue), notes=notes)
        for one in self._plain:
            if NAME in one.type.split("|") and one.name in run.terms:
                name = cleaned(str(given[one.name])).strip()
                self._note(name, run.terms[one.name], run)
                if one.is_optional and kinds_of(one) == ["body"] and is_literal(run.terms[one.name]):
                    self._refuse_person(one.name, name)
        texts = {name: self._text_of(term) for name, term in run.terms.items()}
        years = {one.name: texts[one.name][:4] for one in self._plain if one.type == "date" and one.name in texts}
        run.about = self.template.filled(texts | years)
        year = years.get(self.template.year) or texts.get(self.template.year, "")
        run.terms["new"] = new = new_node(self._base, f"{run.about} {year} {self._catalogue.records.last_number()}")
        for name in given.keys() - {one.name for one in self._plain}:
            try:
                run.statements += self._links(new, name, str(given[name]), run)
            except Marc2RdfError as error:
                raise ParameterError(name, str(error)) from None
        run.statements.sort()
        return run

    @cached_property
    def _scene(self) -> Scene | None:
        return scene_of(self._catalogue) if self.template and self.template.is_production else None

    def _completed(self, given: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
        """The values as the rules would have them, and what the user should know of that."""
        notes = []
        if self._scene:
            row = ProductionRow(given, self._scene)
            given, notes = given | row.values, row.notes
        elif self.template and self.template.kind == "person" and is_personal_name(name := str(given.get("name", ""))):
            given["name"] = inverted(name)
            notes.append(f"'{name}' is written as '{given['name']}'")
        return self._defaults | given, notes

    def _refuse_person(self, parameter: str, cell: str) -> None:
        """In Czech one word means both the stage and its design, so a column of designers may have been misread."""
        name, *_ = listed_names(next(iter(pieces_of(cell)), cell))
        if is_personal_name(name) and self._guessed_agent(name, _DIRECTOR)[0] == "person":
            advice = (
                "if the column is for a role, name that with --column; if this is a body, first make it with new-body"
            )
            raise ParameterError(parameter, f"'{name}' looks like a person's name; {advice}")

    def _text_of(self, term: str) -> str:
        return text_of(term) if is_literal(term) else self._catalogue.triples.label_of(term)

    def _links(self, new: str, role: str, cell: str, run: Run) -> Iterator[list[str]]:
        prop = self._role(role)
        assert prop is not None
        is_of_agents = range_kind(prop) in model.AGENTS
        kinds = [
            kind
            for kind in (model.AGENTS if is_of_agents else model.KINDS)
            if model.fitting((prop,), tuple(model.KINDS), kind)
        ]
        for piece in map(cleaned, pieces_of(cell)):
            term = named_entity(piece, kinds, self._catalogue)
            names = listed_names(piece) if is_literal(term) and is_of_agents else [piece]
            for name in names:
                term = named_entity(name, kinds, self._catalogue) if name != piece else term
                refuse_deleted(term, self._catalogue)
                if is_literal(term) and is_of_agents:
                    kind, label = self._guessed_agent(name, prop)
                    self._note(name, literal(label), run)
                    term = new_node(self._base, f"{kind} {label}")
                    yield from ([term, TYPE, model.KINDS[kind].rdf_class], [term, LABEL, literal(label)])
                else:
                    self._note(name, term, run)
                yield [new, prop, term]
                if model.is_general(prop):
                    node = new_node(self._base, f"{new} {role} {term}")
                    yield [new, model.RELATIONSHIP, node]
                    yield from ([node, *one] for one in ((model.PROPERTY, prop), (model.TARGET, term)))
                    yield [node, model.DESIGNATOR, literal(role.capitalize())]

    def _guessed_agent(self, name: str, prop: str) -> tuple[str, str]:
        """The kind and the heading of someone who has no record."""
        evidence = [one.conventions.reviews for one in self._catalogue.setup.profiles.in_use]
        patterns = [pattern for one in evidence for pattern in (one.theatre, one.not_a_theatre, one.group)]
        is_body = prop == _PRODUCER or any(pattern.search(name) for pattern in patterns)
        is_inverted = re.match(r"[^, ]+, [^\W\d]", name) is not None
        if (is_inverted or not is_body) and model.fitting((prop,), tuple(model.KINDS), "person"):
            return "person", inverted(name)
        return "body", name

    def _note(self, name: str, term: str, run: Run) -> None:
        label = self._text_of(term)
        if not id_of(term, self._base):
            run.notes.append(f"'{label}' has no record, and is a plain link")
        elif key_of(label) != key_of(name) and name_of(term, self._base) != name and text_of(term) != name.strip("<>"):
            run.notes.append(f"'{name}' is taken for {label} ({name_of(term, self._base)})")

    def settle(self, runs: list[Run]) -> None:
        """Say of each run whether its record is new, given the store and the earlier runs, and give it its heading."""
        if not self.template:
            return
        planned: dict[str, list[tuple[Run, TitleBearer]]] = {}
        for run in runs:
            digits = text_of(run.terms.get(self.template.year, '""'))[:4]
            directors = frozenset(
                value for _, prop, value in run.statements if prop == _DIRECTOR and id_of(value, self._base)
            )
            own = TitleBearer("", run.place, int(digits) if digits.isdigit() else None, directors)
            stored = namesakes(run.about, self.template.kind, self._catalogue)
            earlier = planned.setdefault(key_of(run.about), [])
            self._judge(run, own, stored + [one for _, one in earlier])
            if run.standing == NEW and (alike := self._under_another_heading(run, own)):
                run.standing, run.notes = UNCLEAR, []
                run.about = f"{alike.label} ({name_of(alike.iri, self._base)}) may be the same; {_IF_NOT}"
            if run.standing == NEW:
                earlier.append((run, own))
                run.terms["heading"] = literal(with_year(run.about, own.year) if stored and own.year else run.about)
        for group in planned.values():
            for run, own in group:
                if len(group) > 1 and own.year:
                    run.terms["heading"] = literal(with_year(run.about, own.year))
                run.about = text_of(run.terms["heading"])

    def _under_another_heading(self, run: Run, own: TitleBearer) -> TitleBearer | None:
        """A record that has the heading as a variant, or a production of the same year in another form."""
        assert self.template is not None
        heading, title = run.about, text_of(run.terms.get("title", '""'))
        others = with_variant(heading, self.template.kind, self._catalogue, title)
        for other in in_other_forms(heading, self._scene) if self._scene else ():
            others += [one for one in namesakes(other, "work", self._catalogue) if one.year == own.year]
        return next((one for one in others if one.is_same(own.year, own.directors) is not False), None)

    def _judge(self, run: Run, own: TitleBearer, others: list[TitleBearer]) -> None:
        verdicts = {other.is_same(own.year, own.directors): other for other in reversed(others)}
        other = verdicts.get(True) or verdicts.get(None)
        if other is None:
            run.standing = NEW
            short = [one for one in others if one.iri and key_of(one.label) == key_of(run.about)]
            run.notes += [
                f"{name_of(one.iri, self._base)} then needs its year too, which `propose productions` offers"
                for one in short
            ]
            return
        name = f"{other.label} ({name_of(other.iri, self._base)})" if other.iri else f"the same as {other.label}"
        run.standing, run.about, run.notes = THERE_ALREADY, name, []
        if True not in verdicts:
            run.standing = UNCLEAR
            if other.year is None:
                run.about += " has no year; give that record its 046, and run the row again"
            else:
                run.about += f" is of {other.year}, and may be the same; {_IF_NOT}"
