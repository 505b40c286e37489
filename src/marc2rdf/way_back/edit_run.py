"""From edits of the graph to changed records, which are then converted again and checked.

So the graph is always what its records give. The check runs both ways: what was added must have come back,
what was removed must be gone, and all else must have stayed.
"""

from dataclasses import dataclass, field
from datetime import datetime
from itertools import compress
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.catalogue.triples import PackedBlock
from marc2rdf.conversion.ledger import CutLink, settle
from marc2rdf.conversion.spool import Spool
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import RecordError, as_record_error
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import Entry, map_source, mapped_source, prepare_record
from marc2rdf.mapping.iris import name_of, owner
from marc2rdf.mapping.linker import Unlinked, link
from marc2rdf.mapping.mapper import Mapped, map_record
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record, without_deletion_marks
from marc2rdf.rdf.terms import Triple, is_literal, text_of
from marc2rdf.way_back import safeguards
from marc2rdf.way_back.additions import Addition, Returns, additions_to, describe, mark_headings_held, why_not_held
from marc2rdf.way_back.affected import affected_records
from marc2rdf.way_back.catalogue_graphs import EditedGraph, KeptGraph
from marc2rdf.way_back.control_fields import stamped, with_identity
from marc2rdf.way_back.edited_records import put_edited
from marc2rdf.way_back.leftovers import leftovers
from marc2rdf.way_back.new_record import build, would_replace
from marc2rdf.way_back.reach import says_the_same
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


class _Replacement(NamedTuple):
    """A record that is to be put in the catalogue. All are planned before any is put, since each reads the others."""

    entity: str
    entry: Entry
    old_entry: Entry | None


class _Check(NamedTuple):
    """What an entity's record must say once all records are put."""

    entity: str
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
        causes = affected_records(catalogue, graph, from_file=self._from_file)
        removed = [one for one in self._edits.listed(added=False) if not graph.is_withdrawn(owner(one.subject))]
        replaced = set(removed).difference(catalogue.triples.extra())
        mark_headings_held([one for one in graph.edited if not graph.kept.said(one)], graph, self._edits)
        with Spool[_Replacement]() as replacements, Spool[Unlinked]() as to_link, Spool[_Check]() as checks:
            for entity in causes:
                try:
                    self._plan(entity, replacements, to_link, checks)
                except Exception as error:
                    self._refuse(entity, as_record_error(error))
            for node, contradiction in graph.contradictions.items():
                self._refuse(node, contradiction)
            is_put = [self._put(replacement) for replacement in replacements]
            catalogue.triples.remove_extra(self._edits.listed(added=False))
            blocks = (link(unlinked, catalogue.targets.resolve) for unlinked in compress(to_link, is_put))
            packed = (PackedBlock.of(block, is_searched=catalogue.is_searched) for block in blocks)
            self._check_links(settle(catalogue, packed))
            converted, returns = KeptGraph(catalogue), Returns(catalogue, self._edits)
            for check in checks:
                self._check_record(check, converted, returns)
            outcome.warnings += returns.warnings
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

    def _plan(
        self, entity: str, replacements: Spool[_Replacement], to_link: Spool[Unlinked], checks: Spool[_Check]
    ) -> None:
        kept = self._catalogue.records.get(entity)
        old = mapped_source(kept.source, self._setup) if kept else None
        new, expectation = self._revised(old) if old else (self._built(entity), None)
        additions = list(additions_to(entity, self._graph, self._edits))
        if new:
            entry, unlinked = prepare_record(new)
            replacements.add(_Replacement(entity, entry, prepare_record(old).entry if old else None))
            to_link.add(unlinked)
        checks.add(_Check(entity, expectation, additions))

    def _mapped(self, record: Record) -> Mapped:
        return map_record(record, self._setup.profiles, self._setup.base)

    def _built(self, entity: str) -> Mapped:
        mapped = self._mapped(build(entity, self._graph, self._setup.profiles, self._now))
        # A record that is only rebuilt from a public file may have the faults of its original.
        if not (self._from_file and model.RECORD in self._graph.said(entity)):
            safeguards.check_structure(None, mapped)
        return mapped

    def _revised(self, old: Mapped, *, is_whole: bool = False) -> tuple[Mapped | None, Expectation | None]:
        entity, source = old.description.iri, compact.parse(old.source)
        is_withdrawn = self._graph.is_withdrawn(entity)
        is_live = not (is_withdrawn or source.is_deleted)
        revised = revise(source, old, self._graph, self._catalogue.targets.resolve, is_whole=is_whole or not is_live)
        if revised.record == source and is_withdrawn == source.is_deleted:
            return None, None
        status = "c"
        if is_withdrawn:
            status = source.leader[5] if source.is_deleted else "d"  # "s" and "x" say more than "d".
        record = revised.record if is_withdrawn else without_deletion_marks(revised.record)
        new = self._mapped(stamped(with_identity(record, old), status, self._now))
        if not says_the_same(old.description, new.description, revised.after.left_alone):
            return self._revised(old, is_whole=True)
        if new.description.iri != entity:
            raise RecordError(NOT_HELD, "the edit would give the record another IRI", "040")
        safeguards.check_subfields(revised)
        safeguards.check_structure(old, new)
        for message in revised.warnings:
            self._warn("other script", entity, message, "880")
        # A deleted record gives hardly any statements, so there is nothing to compare.
        return new, safeguards.expectation_of(revised, new) if is_live else None

    def _put(self, replacement: _Replacement) -> bool:
        """Returns whether the catalogue now has just this record."""
        entity, entry, old_entry = replacement
        old = self._catalogue.records.get(entry.iri)
        if entry.iri != entity:
            if old:
                self._refuse(entity, would_replace(entry.iri))
                return False
            self._outcome.moved[entity] = entry.iri
        self._outcome.revised[entry.iri] = old
        return put_edited(self._catalogue, entry, old, old_entry)

    def _check_links(self, cut_links: list[CutLink]) -> None:
        for cut in cut_links:
            message = (
                f"the edit gives a second entity the heading '{cut.label}', so this record's link to "
                f"{name_of(cut.old_target, self._setup.base)} would be cut; tell the two headings apart"
            )
            self._refuse(cut.entity, RecordError(SIDE_EFFECT, message))
            self._refused.update(cut.namesakes)

    def _check_record(self, check: _Check, converted: KeptGraph, returns: Returns) -> None:
        entity = self._outcome.moved.get(check.entity, check.entity)
        all_held = returns.check(entity, check.additions)
        if check.expectation:
            try:
                profiles = self._setup.profiles
                safeguards.check_statements(check.expectation, entity, converted, profiles, all_held=all_held)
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
