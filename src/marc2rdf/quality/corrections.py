"""Applying the rules' corrections to the records of a catalogue.

A correction within a record is put there directly. One of a heading is made as an edit of the graph, so that the way
back carries it to every field that cites the heading. That may leave more to correct, so it goes in rounds.
"""

from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.checks.check import Check, Subject
from marc2rdf.checks.mending import Mend, mended
from marc2rdf.checks.registry import faults_in
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.ledger import settle
from marc2rdf.conversion.map_stage import batches_of
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import RecordError, as_record_error
from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.entry import prepare_record
from marc2rdf.mapping.headings.heading import Heading, heading_of
from marc2rdf.mapping.iris import name_of
from marc2rdf.mapping.mapper import Mapped, map_record, with_leader
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record
from marc2rdf.quality.across import facts_of
from marc2rdf.quality.examination import Examination, Rules, examine_batch
from marc2rdf.quality.link_corrections import Link
from marc2rdf.rdf.terms import Triple, quoted
from marc2rdf.way_back import safeguards
from marc2rdf.way_back.control_fields import stamped
from marc2rdf.way_back.edit_run import EditRun
from marc2rdf.way_back.edited_records import put_edited

NOT_CORRECTED = "not corrected"
_MOST_ROUNDS = 10
_MOST_STEPS = 1000
"""A user's own rules could undo each other's corrections for ever."""


class _Rename(NamedTuple):
    """A correction of a heading that waits for the way back."""

    code: str
    old: Heading
    new: Heading
    rest: Mend
    """What the correction changes besides the heading."""


class Corrector:
    """Corrects a catalogue's records by the rules in force."""

    def __init__(self, catalogue: Catalogue, rules: Rules, workers: Workers) -> None:
        self._catalogue, self._rules, self._workers = catalogue, rules, workers
        self._setup = catalogue.setup
        self._now = datetime.now()
        self._left_headings: set[str] = set()
        """The entities whose headings could not be corrected, and so are left alone."""
        self._given_up: set[str] = set()
        self.before: dict[str, KeptRecord] = {}
        """Each record that has changed, as it was."""
        self.counts: Counter[str] = Counter()
        self.problems: list[Problem] = []

    def run(self) -> None:
        """Apply every correction, and bring the catalogue's triples in line."""
        looks_across = any(check.test is None and self._is_wanted(check) for check in self._rules.known)
        entities: list[str] | None = None
        for _ in range(_MOST_ROUNDS):
            touched = self._round(entities)
            if not touched:
                return
            entities = None if looks_across else sorted(touched)
        self.problems.append(Problem(NOT_CORRECTED, "some records still have corrections to make; run fix again"))

    def _is_wanted(self, check: Check) -> bool:
        return check.fix == "yes" or (check.fix == "on request" and check.code in self._rules.only)

    def _round(self, entities: list[str] | None) -> set[str]:
        """Correct these records, or all. Returns those that must be looked at again."""
        renames: dict[str, _Rename] = {}
        touched = set()
        for entity, link_mends in self._to_correct(entities).items():
            try:
                if rename := self._correct(entity, link_mends):
                    renames[entity] = rename
                touched.add(entity)
            except Exception as error:
                self._give_up(entity, as_record_error(error))
        settle(self._catalogue)
        return touched | self._rename(renames)

    def _to_correct(self, entities: list[str] | None) -> dict[str, list[tuple[str, Mend]]]:
        """The records that have something to correct, each with the corrections that come from other records."""
        found: dict[str, list[tuple[str, Mend]]] = {}
        sources = (kept.source for kept in self._catalogue.records.listed(entities))
        with closing(Examination(self._rules)) as examination:
            for examined, _ in self._workers.map(examine_batch, batches_of(sources, self._setup, "")):
                examination.add(examined)
            for one, check, fault in examination.faults():
                if not (one.facts and fault.mend and self._is_wanted(check)):
                    continue
                entity = one.facts.entity.iri
                is_barred = entity in self._left_headings and any(old and old.tag[0] == "1" for old, _ in fault.mend)
                if entity not in self._given_up and not is_barred:
                    link_mends = found.setdefault(entity, [])
                    if check.test is None:
                        link_mends.append((check.code, fault.mend))
        return found

    def _mapped(self, record: Record) -> Mapped:
        return map_record(record, self._setup.profiles, self._setup.base)

    def _correct(self, entity: str, link_mends: list[tuple[str, Mend]]) -> _Rename | None:
        """Make all corrections in a record but those of its heading, and return the first of these."""
        record = compact.parse(self._catalogue.records[entity].source)
        counts: Counter[str] = Counter()
        for code, mend in link_mends:
            if _fits(mend, self._mapped(record)):
                record = mended(record, mend)
                counts[code] += 1
        for _ in range(_MOST_STEPS):
            subject = Subject(self._mapped(record))
            in_force = self._rules.in_force(subject.mapped.profile.name)
            offered = [
                (check.code, fault.mend, self._as_rename(check.code, fault.mend, subject))
                for check, fault in faults_in(subject)
                if fault.mend and check.code in in_force and self._is_wanted(check)
            ]
            direct = [(code, mend) for code, mend, rename in offered if not rename]
            if not direct:
                self._put(entity, record)
                self.counts += counts
                renames = [rename for _, _, rename in offered if entity not in self._left_headings]
                return next(iter(renames), None)
            (code, mend), *_ = direct
            record = mended(record, mend)
            counts[code] += 1
        raise RecordError(NOT_CORRECTED, "two rules undo each other's corrections")

    def _as_rename(self, code: str, mend: Mend, subject: Subject) -> _Rename | None:
        """Return a correction as a change of the record's heading, or None if it needs no way back."""
        old, entity = subject.heading, subject.mapped.description.iri
        for change in mend:
            new = heading_of(change.new, subject.conventions) if change.new and change.old == subject.main else None
            if not (old and new) or new.subfields == old.subfields:
                continue
            # A $k that was missing makes a body a manuscript. No edit may do that, but nothing may need to follow.
            if new.kind != old.kind and set(self._catalogue.links.entities_citing(entity)) <= {entity}:
                return None
            return _Rename(code, old, new, tuple(other for other in mend if other != change))
        return None

    def _put(self, entity: str, record: Record) -> None:
        """Put a corrected record in the catalogue, stamped and marked as edited."""
        old = self._catalogue.records[entity]
        old_record = compact.parse(old.source)
        if record == old_record:
            return
        mapped = self._mapped(stamped(record, "c", self._now))
        if mapped.description.iri != entity:
            raise RecordError(NOT_CORRECTED, "the record has no 001, so any change would give it another IRI", "001")
        safeguards.check_structure(self._mapped(old_record), mapped)
        put_edited(self._catalogue, prepare_record(mapped).entry, old)
        self.before.setdefault(entity, old)

    def _rename(self, renames: dict[str, _Rename]) -> set[str]:
        """Change headings through the way back. Returns the records that it has changed."""
        taken: dict[str, str] = {}
        for entity, rename in list(renames.items()):
            owners = [owner.iri for owner in self._catalogue.names.records_with_heading(rename.new.key)]
            others = [one for one in [*owners, taken.setdefault(rename.new.key, entity)] if one != entity]
            if others and rename.new.key != rename.old.key:
                other = name_of(others[0], self._setup.base)
                cause = f"the right heading, '{rename.new.label}', is that of record {other}; see whether they are one"
                self._leave_heading(entity, cause, rename.old.tag)
                del renames[entity]
        if not renames:
            return set()
        edits = Edits(self._catalogue.database)
        for entity, rename in renames.items():
            edits.note([Triple(entity, model.MARC_KEY, quoted(rename.old.marc_key()))], added=False)
            edits.note([Triple(entity, model.MARC_KEY, quoted(rename.new.marc_key()))], added=True)
        # As for a file, a refusal is to cost only its own record.
        outcome = EditRun(self._catalogue, edits, from_file=True).run()
        refused = {problem.record for problem in outcome.refusals}
        relinked: dict[tuple[str, str], str] = {}
        for entity, old in outcome.revised.items():
            if old:
                self.before.setdefault(entity, old)
        for entity, rename in renames.items():
            mapped = self._mapped(compact.parse(self._catalogue.records[entity].source))
            if mapped.description.heading != rename.new:
                self._leave_heading(entity, f"the heading could not become '{rename.new.label}'", rename.old.tag)
                continue
            self.counts[rename.code] += 1
            relinked |= self._relink(refused, rename.old, mapped)
            if rename.rest and _fits(rename.rest, mapped):
                self._put(entity, mended(compact.parse(mapped.source), rename.rest))
        settle(self._catalogue)
        refusals = [replace(one, kind=NOT_CORRECTED, is_error=one.kind == "bug") for one in outcome.refusals]
        self.problems += [one for one in refusals + outcome.warnings if (one.record, one.field) not in relinked]
        return {*outcome.revised, *relinked.values()}

    def _relink(self, refused: set[str], old: Heading, renamed: Mapped) -> dict[tuple[str, str], str]:
        """Make the correction of `id-heading` in records that the way back would not let follow a heading.

        It refuses if the link would then mean more, as when a manuscript's 680 already has its text's right heading.
        Returns the entities that have followed, by their 001 and the link's tag.
        """
        target, followed = facts_of(Subject(renamed)).entity, {}
        for entity in self._catalogue.links.entities_citing(target.iri) if refused else ():
            name = name_of(entity, self._setup.base)
            if name not in refused or entity not in self._catalogue.records:
                continue
            record = compact.parse(self._catalogue.records[entity].source)
            mapped = self._mapped(record)
            for field in mapped.record.fields:
                cited, _ = ids_in(field.subfields, mapped.description)
                link = Link(field, old.marc_key(), target, mapped.profile.conventions)
                if cited == target.iri and (mend := link.with_heading()):
                    record = mended(record, mend)
                    followed[name, field.tag] = entity
            self._put(entity, record)
        return followed

    def _leave_heading(self, entity: str, cause: str, tag: str) -> None:
        self._left_headings.add(entity)
        self.problems.append(Problem(NOT_CORRECTED, cause, "", name_of(entity, self._setup.base), tag))

    def _give_up(self, entity: str, error: RecordError) -> None:
        self._given_up.add(entity)
        record = name_of(entity, self._setup.base)
        self.problems.append(Problem(NOT_CORRECTED, str(error), "", record, error.field, is_error=error.kind == "bug"))


def _fits(mend: Mend, mapped: Mapped) -> bool:
    """Whether the fields that a correction replaces are still there."""
    fields = with_leader(mapped.record)
    return all(old in fields for old, _ in mend if old)
