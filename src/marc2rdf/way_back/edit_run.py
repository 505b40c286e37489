"""From edits of the graph to changed records, which are then converted again and checked.

So the graph is always what its records give. The check runs both ways: what was added must have come back,
what was removed must be gone, and all else must have stayed.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.catalogue.records import MADE_HERE, KeptRecord
from marc2rdf.conversion.intake import same_content
from marc2rdf.conversion.ledger import CutLink, settle
from marc2rdf.conversion.spool import Spool
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import RecordError, as_record_error
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import map_source
from marc2rdf.mapping.iris import name_of, owner
from marc2rdf.mapping.mapper import Mapped, map_record
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record, without_deletion_marks
from marc2rdf.rdf.terms import Triple, is_literal, text_of
from marc2rdf.way_back import safeguards
from marc2rdf.way_back.additions import Addition, Returned, additions_to, describe, mark_headings_held
from marc2rdf.way_back.affected import affected_records
from marc2rdf.way_back.catalogue_graphs import EditedGraph, KeptGraph
from marc2rdf.way_back.control_fields import stamped, with_identity
from marc2rdf.way_back.leftovers import leftovers
from marc2rdf.way_back.new_record import build
from marc2rdf.way_back.revision import revise
from marc2rdf.way_back.safeguards import SIDE_EFFECT, Expectation

NOT_HELD = "edit not held"


@dataclass
class EditOutcome:
    """What became of a set of edits."""

    revised: dict[str, KeptRecord | None] = field(default_factory=dict)
    """Each changed record's IRI, with the record as it was, or None if it is new."""
    moved: dict[str, str] = field(default_factory=dict)
    """The IRI that a hand-written entity has as a record."""
    refusals: list[Problem] = field(default_factory=list)
    """Why edits cannot be made. A store's update then ends without a commit."""
    unheld: list[Triple] = field(default_factory=list)
    """Additions that MARC has no place for."""
    warnings: list[Problem] = field(default_factory=list)
    """What the user should look at, such as the uses of an old heading that could not follow."""


class _Plan(NamedTuple):
    """What is to become of one record. All are planned before any is changed, since each reads the others."""

    entity: str
    source: str | None
    """The new record, or None if it stays as it is."""
    expectation: Expectation | None
    additions: list[Addition]


class EditRun:
    """Applies one set of edits to a catalogue.

    With `from_file`, a refusal costs only its own record, which stays as it was, and what followed from that.
    """

    def __init__(self, catalogue: Catalogue, edits: Edits, *, from_file: bool) -> None:
        self._catalogue = catalogue
        self._setup = catalogue.setup
        self._edits = edits
        self._from_file = from_file
        self._graph = EditedGraph(catalogue, edits)
        self._now = datetime.now()
        self._outcome = EditOutcome()
        self._refused: set[str] = set()

    def run(self) -> EditOutcome:
        """Change the catalogue's records and triples, and return what was done and what was not."""
        catalogue, graph, outcome = self._catalogue, self._graph, self._outcome
        causes = affected_records(catalogue, self._edits, graph, from_file=self._from_file)
        removed = [one for one in self._edits.listed(added=False) if not graph.is_withdrawn(owner(one.subject))]
        replaced = set(removed).difference(catalogue.triples.extra())
        mark_headings_held(graph, self._edits)
        with Spool[_Plan]() as plans:
            for entity in causes:
                try:
                    plans.add(self._plan(entity))
                except Exception as error:
                    self._refuse(entity, as_record_error(error))
            for node, contradiction in graph.contradictions.items():
                self._refuse(node, contradiction)
            for plan in plans:
                self._apply(plan)
            catalogue.triples.remove_extra(self._edits.listed(added=False))
            self._check_links(settle(catalogue))
            converted = KeptGraph(catalogue)
            for plan in plans:
                self._check_record(plan, converted)
        self._check_removals(removed)
        self._check_replacements(replaced)
        if self._from_file:
            self._take_back([entity for entity, cause in causes.items() if self._refused & {entity, cause}])
        outcome.unheld = [
            one for one in self._edits.listed(added=True, only_open=True) if owner(one.subject) not in self._refused
        ]
        renames = [one for one in graph.renames.all if one.entity not in self._refused]
        for entity, tag, message in leftovers(list(causes), renames, catalogue):
            self._warn("heading not followed", entity, message, tag)
        return outcome

    def _plan(self, entity: str) -> _Plan:
        kept = self._catalogue.records.get(entity)
        mapped, expectation = self._revised(kept) if kept else (self._built(entity), None)
        if mapped and not mapped.description.identity:
            # Most additions are plain triples of the new record, and need no further check.
            self._edits.mark_held(mapped.description.real_triples())
        additions = list(additions_to(entity, self._graph, self._edits))
        return _Plan(entity, mapped.source if mapped else None, expectation, additions)

    def _mapped(self, record: Record) -> Mapped:
        return map_record(record, self._setup.profiles, self._setup.base)

    def _built(self, entity: str) -> Mapped:
        mapped = self._mapped(build(entity, self._graph, self._setup.profiles, self._now))
        # A record that is only rebuilt from a public file may have the faults of its original.
        if not (self._from_file and model.RECORD in self._graph.said(entity)):
            safeguards.check_structure(None, mapped)
        return mapped

    def _revised(self, kept: KeptRecord) -> tuple[Mapped | None, Expectation | None]:
        old = compact.parse(kept.source)
        old_mapped = self._mapped(old)
        revised = revise(old, old_mapped, self._graph, self._catalogue.targets.resolve)
        is_withdrawn = self._graph.is_withdrawn(kept.iri)
        if revised.record == old and is_withdrawn == old.is_deleted:
            return None, None
        status = "c"
        if is_withdrawn:
            status = old.leader[5] if old.is_deleted else "d"  # "s" and "x" say more than "d".
        record = revised.record if is_withdrawn else without_deletion_marks(revised.record)
        mapped = self._mapped(stamped(with_identity(record, old_mapped), status, self._now))
        if mapped.description.iri != kept.iri:
            raise RecordError(NOT_HELD, "the edit would give the record another IRI", "040")
        safeguards.check_subfields(revised)
        safeguards.check_structure(old_mapped, mapped)
        for message in revised.warnings:
            self._warn("other script", kept.iri, message, "880")
        # A deleted record gives hardly any statements, so there is nothing to compare.
        return mapped, None if is_withdrawn or old.is_deleted else safeguards.expectation_of(revised)

    def _apply(self, plan: _Plan) -> None:
        if plan.source is None:
            return
        entry = map_source(plan.source, self._setup).entry
        old = self._catalogue.records.get(entry.iri)
        if entry.iri != plan.entity:
            if old:
                message = f"its record would replace that of {text_of(entry.iri)}; to edit that entity, use that IRI"
                self._refuse(plan.entity, RecordError(SIDE_EFFECT, message, "001"))
                return
            self._outcome.moved[plan.entity] = entry.iri
        original: str | None = old.as_loaded if old else MADE_HERE
        if original and same_content(plan.source, original):
            entry, original = map_source(original, self._setup).entry, None  # The edits have been undone.
        self._catalogue.put(entry, old, original=original)
        self._outcome.revised[entry.iri] = old

    def _check_links(self, cut_links: list[CutLink]) -> None:
        for cut in cut_links:
            message = (
                f"the edit gives a second entity the heading '{cut.label}', so this record's link to "
                f"{name_of(cut.old_target, self._setup.base)} would be cut; tell the two headings apart"
            )
            self._refuse(cut.entity, RecordError(SIDE_EFFECT, message))
            self._refused.update(cut.namesakes)

    def _check_record(self, plan: _Plan, converted: KeptGraph) -> None:
        entity = self._outcome.moved.get(plan.entity, plan.entity)
        held: list[Addition] = []
        if plan.additions:
            returned = Returned(entity, self._catalogue)
            held = list(filter(returned.holds, plan.additions))
            self._edits.mark_held(addition.triple for addition in held)
            for addition in filter(returned.lost_language, held):
                message = f"MARC cannot keep the language of {describe(addition.triple)}; the text is kept without it"
                self._warn("language not kept", entity, message)
        if plan.expectation and plan.source:
            try:
                mapped = self._mapped(compact.parse(plan.source))
                safeguards.check_statements(
                    plan.expectation, mapped, converted, all_held=len(held) == len(plan.additions)
                )
            except RecordError as error:
                self._refuse(entity, error)

    def _check_removals(self, removed: list[Triple]) -> None:
        for triple in map(Triple.of_line, sorted(self._catalogue.triples.present({one.line for one in removed}))):
            if owner(triple.subject) not in self._refused and not self._is_only_retagged(triple):
                message = (
                    f"MARC cannot drop {describe(triple)}, since it follows from the heading or from another field; "
                    "change the rdfs:label or that field's statement instead"
                )
                self._refuse(triple.subject, RecordError(NOT_HELD, message))

    def _is_only_retagged(self, removed: Triple) -> bool:
        """The same text with another language tag replaces it. That the tag is not kept has been said."""
        return is_literal(removed.object) and any(
            edit.is_added and edit.prop == removed.predicate and text_of(edit.value) == text_of(removed.object)
            for edit in self._edits.of(removed.subject)
        )

    def _check_replacements(self, removed: set[Triple]) -> None:
        """Where MARC cannot hold a new value, dropping the old one would only lose a field."""
        places = {(one.subject, part) for one in removed for part in (one.predicate, one.object)}
        for triple in list(self._edits.listed(added=True, only_open=True)):
            replaces = (triple.subject, triple.predicate) in places or (triple.subject, triple.object) in places
            if owner(triple.subject) in self._refused:
                continue
            if triple.predicate in model.DERIVED:
                message = (
                    f"{describe(triple)} would have to follow from the heading, a form or a date; edit that instead"
                )
                self._refuse(triple.subject, RecordError(NOT_HELD, message))
            elif replaces:
                message = (
                    f"MARC has no place for {describe(triple)}, so what it replaces would just be lost; "
                    "check that the property fits the value and its class"
                )
                self._refuse(triple.subject, RecordError(NOT_HELD, message))

    def _take_back(self, entities: list[str]) -> None:
        for entity in entities:
            if old := self._outcome.revised.get(entity):
                del self._outcome.revised[entity]
                current = self._catalogue.records.get(entity)
                self._catalogue.put(map_source(old.source, self._setup).entry, current, original=old.original)
        settle(self._catalogue)

    def _refuse(self, node: str, error: RecordError) -> None:
        self._refused.add(owner(node))
        message = str(error)
        if self._from_file and owner(node) in self._catalogue.records:
            message += "; the record is written without its edits"
        record = name_of(node, self._setup.base)
        self._outcome.refusals.append(Problem(error.kind, message, "", record, error.field, is_error=True))

    def _warn(self, kind: str, entity: str, message: str, tag: str = "") -> None:
        self._outcome.warnings.append(Problem(kind, message, "", name_of(entity, self._setup.base), tag))
