"""From edits of the graph to a change set, whose records are converted again and checked once it is applied.

So the graph is always what its records give. The check runs both ways: what was added must have come back,
what was removed must be gone, and all else must have stayed.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.changes.apply import apply
from marc2rdf.errors import NOT_HELD, Problem, RecordError, as_record_error
from marc2rdf.files.scratch import Spool
from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import identity_fields
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.iris import id_of, name_of, owner, parts_of_heading_iri
from marc2rdf.mapping.mapper import Mapped, map_record
from marc2rdf.marc import compact
from marc2rdf.marc.leader import with_status
from marc2rdf.marc.record import Record, insert_in_tag_order, without_deletion_marks
from marc2rdf.rdf.terms import Triple, is_literal, quoted, text_of
from marc2rdf.way_back.editing.edited_graph import EditedGraph, Edits, KeptGraph, affected_records, leftovers
from marc2rdf.way_back.editing.revision import revise, says_the_same
from marc2rdf.way_back.editing.safeguards import (
    Addition,
    Expectation,
    Returns,
    additions_to,
    check_statements,
    check_subfields,
    describe,
    expectation_of,
    mark_headings_held,
    why_not_held,
)
from marc2rdf.way_back.editing.tidying import new_twins
from marc2rdf.way_back.new_record import build, would_replace


@dataclass
class EditOutcome:
    """What became of a set of edits."""

    changed: list[str] = field(default_factory=list)
    """The entities whose records were to change."""
    moved: dict[str, str] = field(default_factory=dict)
    """The IRI that a hand-written entity has as a record."""
    refusals: list[Problem] = field(default_factory=list)
    refused: set[str] = field(default_factory=set)
    unheld: list[Triple] = field(default_factory=list)
    """Additions that MARC has no place for."""
    warnings: list[Problem] = field(default_factory=list)
    """What the user should look at, such as the uses of an old heading that could not follow."""


class _Check(NamedTuple):
    """What an entity's record must say once all records are put."""

    entity: str
    expectation: Expectation | None
    additions: list[Addition]


class EditRun:
    """Fills a change set with what one set of edits means for a catalogue's records.

    With `from_file`, a refusal costs only its own record, which stays as it was, and what followed from that.
    """

    def __init__(self, catalogue: Catalogue, edits: Edits, changes: ChangeSet, *, from_file: bool) -> None:
        self._catalogue = catalogue
        self._setup = catalogue.setup
        self._edits = edits
        self._changes = changes
        self._from_file = from_file
        self._graph = EditedGraph(catalogue, edits, changes.successors)
        self._outcome = EditOutcome()
        self._refused: set[str] = set()
        self._amended: set[str] = set()

    def run(self, amend: Callable[[ChangeSet], None] | None = None) -> EditOutcome:
        """Plan the records' changes, have them applied, and return what was done and what was not.

        `amend` may add to the plan what no edit of the graph can say. It answers for the records that it changes.
        """
        catalogue, graph, outcome = self._catalogue, self._graph, self._outcome
        causes = affected_records(catalogue, graph, from_file=self._from_file)
        removed = [one for one in self._edits.listed(added=False) if not graph.is_withdrawn(owner(one.subject))]
        extra = set(catalogue.triples.extra())
        self._changes.statements |= {one.line: False for one in self._edits.listed(added=False) if one in extra}
        self._changes.unlinked.update(one.object for one in removed if one.object not in graph.successors)
        mark_headings_held([one for one in graph.edited if not graph.kept.said(one)], graph, self._edits)
        with Spool[_Check]() as checks:
            for entity, cause in causes.items():
                try:
                    checks.add(self._plan(entity, cause))
                except Exception as error:
                    self._refuse(entity, as_record_error(error))
            self._changes.refusals += graph.contradictions.items()
            planned = dict(self._changes.records)
            if amend:
                amend(self._changes)
            self._amended = {iri for iri, change in self._changes.records.items() if planned.get(iri) is not change}
            verify = partial(self._verify, checks, removed, extra)
            new_headings = {one.entity: graph.new_heading(one.entity, graph.conventions) for one in graph.renames.all}
            outcome.refusals, outcome.refused, warnings = apply(
                catalogue, self._changes, verify=verify, is_divisible=self._from_file
            )
        outcome.warnings += warnings
        self._redirect(new_headings)
        if new_headings:
            self._warn_of_twins()
        outcome.changed = list(self._changes.records)
        outcome.unheld = [
            one for one in self._edits.listed(added=True, only_open=True) if owner(one.subject) not in outcome.refused
        ]
        renames = [one for one in graph.renames.all if one.entity not in outcome.refused]
        for entity, tag, message in leftovers(list(causes), renames, graph.successors, catalogue):
            self._warn("heading not followed", entity, message, tag)
        return outcome

    def _warn_of_twins(self) -> None:
        for iri, change in self._changes.records.items():
            before, after = change.before.source, change.after.source
            if before and after and self._outcome.refused.isdisjoint([iri, change.cause]):
                for twin in new_twins(compact.parse(before), compact.parse(after), self._graph.conventions):
                    message = f"the variant '{twin}' is now the same as the heading; delete it, or make it the old one"
                    self._warn("variant is the heading", iri, message, twin.tag)

    def _redirect(self, new_headings: dict[str, Heading | None]) -> None:
        """The IRI of an entity without a record is made of its heading, so a renamed one has another now."""
        catalogue = self._catalogue
        for old, heading in new_headings.items():
            parts = parts_of_heading_iri(old, self._setup.base)
            is_gone = parts is not None and not catalogue.triples.has_entity(old)
            if is_gone and parts and heading and (new := catalogue.targets.successor_of(parts, heading)):
                catalogue.redirects.add(old, new)

    def _plan(self, entity: str, cause: str) -> _Check:
        """Add one record to the change set, and return what it must say once that is applied."""
        expectation = None
        if kept := self._catalogue.records.get(entity):
            record, expectation = self._revised(mapped_source(kept.source, self._setup))
            if record:
                self._changes.edit(entity, kept, record, cause)
        else:
            self._plan_new_record(entity)
        return _Check(entity, expectation, list(additions_to(entity, self._graph, self._edits)))

    def _plan_new_record(self, entity: str) -> None:
        home = None if self._from_file else self._catalogue.home
        record = build(entity, self._graph, self._setup.profiles, datetime.now(), home)
        iri, planned = self._mapped(record).description.iri, self._changes.records
        if iri != entity:
            if iri in self._catalogue.records or iri in planned:
                raise would_replace(iri)
            self._outcome.moved[entity] = iri
        self._changes.edit(iri, None, record)
        # A record that is only rebuilt from a public file may have the faults of its original.
        if self._from_file and model.RECORD in self._graph.said(entity):
            planned[iri] = planned[iri]._replace(is_exact=True)

    def _mapped(self, record: Record) -> Mapped:
        return map_record(record, self._setup.profiles, self._setup.base)

    def _revised(self, old: Mapped, *, is_whole: bool = False) -> tuple[Record | None, Expectation | None]:
        entity, source = old.description.iri, compact.parse(old.source)
        is_withdrawn = self._graph.is_withdrawn(entity)
        is_live = not (is_withdrawn or source.is_deleted)
        revised = revise(source, old, self._graph, self._catalogue.targets.resolve, is_whole=is_whole or not is_live)
        if revised.record == source and is_withdrawn == source.is_deleted:
            return None, None
        record = with_identity(revised.record, old)
        if not is_withdrawn:
            record = with_status(without_deletion_marks(record), "c")
        elif not source.is_deleted:
            is_merged = entity in self._changes.successors
            record = with_status(record, old.profile.conventions.merged_status if is_merged else "d")
        new = self._mapped(record)
        if not says_the_same(old.description, new.description, revised.after.left_alone):
            return self._revised(old, is_whole=True)
        check_subfields(revised)
        for message in revised.warnings:
            self._warn("other script", entity, message, "880")
        # A deleted record gives hardly any statements, so there is nothing to compare.
        return record, expectation_of(revised, new) if is_live else None

    def _verify(self, checks: Iterable[_Check], removed: list[Triple], extra: set[Triple]) -> None:
        self._refused.update(owner(node) for node, _ in self._changes.refusals)
        converted, returns = KeptGraph(self._catalogue), Returns(self._catalogue, self._edits)
        for check in checks:
            if check.entity not in self._refused:
                self._check_record(check, converted, returns)
        self._outcome.warnings += returns.warnings
        self._check_removals(removed)
        self._check_replacements(set(removed) - extra)

    def _check_record(self, check: _Check, converted: KeptGraph, returns: Returns) -> None:
        entity = self._outcome.moved.get(check.entity, check.entity)
        all_held = returns.check(entity, check.additions)
        if check.expectation and entity not in self._amended:
            try:
                profiles = self._setup.profiles
                check_statements(check.expectation, entity, converted, profiles, all_held=all_held)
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
                self._refuse(triple.subject, RecordError(NOT_HELD, why_not_held(triple)))
            elif replaces:
                message = (
                    f"MARC has no place for {describe(triple)}, so what it replaces would just be lost; "
                    "check that the property fits the value and its class"
                )
                self._refuse(triple.subject, RecordError(NOT_HELD, message))

    def _refuse(self, node: str, error: RecordError) -> None:
        self._refused.add(owner(node))
        self._changes.refusals.append((node, error))

    def _warn(self, kind: str, entity: str, message: str, tag: str = "") -> None:
        self._outcome.warnings.append(Problem(kind, message, "", name_of(entity, self._setup.base), tag))


def with_identity(record: Record, mapped: Mapped) -> Record:
    """Give a record without 001 the one, and the 003, that keep its IRI what it was before the edit."""
    known = id_of(mapped.description.iri, mapped.description.base)
    if not known or record.control("001").strip():
        return record
    fields = [field for field in record.fields if field.tag != "001"]
    for new in identity_fields(known, record.value("040", "a"), mapped.profile.conventions):
        if not any(one.tag == new.tag for one in fields):
            insert_in_tag_order(fields, new)
    return Record(record.leader, fields)


def follow(
    catalogue: Catalogue, headings: dict[str, tuple[Heading, Heading]], changes: ChangeSet, *, is_divisible: bool
) -> EditOutcome:
    """Change each of these entities' old heading to the new one, in its record and wherever it is used."""
    return EditRun(catalogue, heading_edits(headings), changes, from_file=is_divisible).run()


def heading_edits(headings: dict[str, tuple[Heading, Heading]]) -> Edits:
    """Return the edits that give entities a new heading in place of the old."""
    edits = Edits()
    for entity, (old, new) in headings.items():
        edits.note([Triple(entity, model.MARC_KEY, quoted(old.marc_key()))], added=False)
        edits.note([Triple(entity, model.MARC_KEY, quoted(new.marc_key()))], added=True)
    return edits
