"""Applying the rules' corrections to the records of a catalogue.

A correction within a record is put there directly. One of a heading is made as an edit of the graph, so that the way
back carries it to every field that cites the heading. That may leave more to correct, so it goes in rounds.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.catalogue.comparisons import Comparison
from marc2rdf.changes.apply import apply
from marc2rdf.checks.check import Check, Fault
from marc2rdf.checks.mending import Mend, mended
from marc2rdf.checks.registry import faults_in
from marc2rdf.checks.subject import Subject
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import batches_of
from marc2rdf.errors import Problem, RecordError, as_record_error
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.headings.heading import Heading, heading_of
from marc2rdf.mapping.iris import name_of
from marc2rdf.mapping.mapper import Mapped, map_record, with_leader
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record
from marc2rdf.quality.examination import Examination, Rules
from marc2rdf.way_back.editing.plan import follow

NOT_CORRECTED = "not corrected"
Allowed = Callable[[str, Check, Fault, str], bool]
"""Whether a fault may be corrected, given the entity, the rule, the fault and the record's source."""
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


class _Corrected(NamedTuple):
    """A record with all its corrections but those of its heading, and the first of these."""

    record: Record
    counts: Counter[str]
    rename: _Rename | None


class Corrector:
    """Corrects a catalogue's records by the rules in force."""

    def __init__(self, catalogue: Catalogue, rules: Rules, workers: Workers, is_allowed: Allowed) -> None:
        self._is_allowed = is_allowed
        self._catalogue, self._rules, self._workers = catalogue, rules, workers
        self._setup = catalogue.setup
        self._left_headings: set[str] = set()
        """The entities whose headings could not be corrected, and so are left alone."""
        self._given_up: set[str] = set()
        self.counts: Counter[str] = Counter()
        self.problems: list[Problem] = []

    def run(self, only: list[str] | None = None) -> None:
        """Apply every correction, or those of some records, and bring the catalogue's triples in line."""
        looks_across = any(check.test is None and self._is_wanted(check) for check in self._rules.known)
        entities = only
        for _ in range(_MOST_ROUNDS):
            touched = self._round(entities)
            if not touched:
                return
            entities = only if only or looks_across else sorted(touched)
        self.problems.append(Problem(NOT_CORRECTED, "some records still have corrections to make; run fix again"))

    def _is_wanted(self, check: Check) -> bool:
        return check.fix == "yes" or (check.fix == "on request" and check.code in self._rules.only)

    def _round(self, entities: list[str] | None) -> set[str]:
        """Correct these records, or all. Returns those that must be looked at again."""
        corrected: dict[str, _Corrected] = {}
        for entity, link_mends in self._to_correct(entities).items():
            try:
                corrected[entity] = self._corrected(entity, link_mends)
            except Exception as failure:
                error = as_record_error(failure)
                self._given_up.add(entity)
                self._tell([Problem(error.kind, str(error), "", name_of(entity, self._setup.base), error.field)])
        self._given_up |= self._put({entity: one.record for entity, one in corrected.items()})
        done = {entity: one for entity, one in corrected.items() if entity not in self._given_up}
        for one in done.values():
            self.counts += one.counts
        return {*done, *self._rename({entity: one.rename for entity, one in done.items() if one.rename})}

    def _put(self, records: dict[str, Record]) -> set[str]:
        """Apply corrected records. Returns the entities whose correction was refused."""
        changes = ChangeSet("fix")
        for entity, record in records.items():
            old = self._catalogue.records[entity]
            if record != compact.parse(old.source):
                changes.edit(entity, old, record)
        applied = apply(self._catalogue, changes, is_divisible=True)
        self._tell(applied.refusals)
        return applied.refused

    def _tell(self, refusals: Iterable[Problem]) -> None:
        self.problems += [replace(one, kind=NOT_CORRECTED, is_error=one.kind == "bug") for one in refusals]

    def _to_correct(self, entities: list[str] | None) -> dict[str, list[tuple[str, Mend]]]:
        """The records that have something to correct, each with the corrections that come from other records."""
        found: dict[str, list[tuple[str, Mend]]] = {}
        sources = (kept.source for kept in self._catalogue.records.listed(entities))
        with closing(Examination(self._rules, self._catalogue)) as examination:
            deque(examination.take(batches_of(sources, self._setup, ""), self._workers), maxlen=0)
            for one, check, fault in examination.faults():
                if not (one.facts and fault.mend and self._is_wanted(check)):
                    continue
                entity = one.facts.iri
                if not self._is_allowed(entity, check, fault, one.source):
                    continue
                is_barred = entity in self._left_headings and any(old and old.tag[0] == "1" for old, _ in fault.mend)
                if entity not in self._given_up and not is_barred:
                    link_mends = found.setdefault(entity, [])
                    if check.test is None:
                        link_mends.append((check.code, fault.mend))
        return found

    def _mapped(self, record: Record) -> Mapped:
        return map_record(record, self._setup.profiles, self._setup.base)

    def _corrected(self, entity: str, link_mends: list[tuple[str, Mend]]) -> _Corrected:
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
                if self._is_allowed(entity, check, fault, subject.mapped.source)
            ]
            direct = [(code, mend) for code, mend, rename in offered if not rename]
            if not direct:
                renames = [rename for _, _, rename in offered if entity not in self._left_headings]
                return _Corrected(record, counts, next(iter(renames), None))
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

    def _rename(self, renames: dict[str, _Rename]) -> set[str]:
        """Change headings through the way back. Returns the records that it has changed."""
        taken: dict[str, str] = {}
        comparison = Comparison(self._catalogue)
        for entity, rename in list(renames.items()):
            owners = [one.iri for one in comparison.rivals(comparison.facts(entity), rename.new)]
            others = [one for one in [*owners, taken.setdefault(rename.new.key, entity)] if one != entity]
            if others and rename.new.key != rename.old.key:
                other = name_of(others[0], self._setup.base)
                cause = f"the right heading, '{rename.new.label}', is that of record {other}; see whether they are one"
                self._leave_heading(entity, cause, rename.old.tag)
                del renames[entity]
        if not renames:
            return set()
        headings = {entity: (rename.old, rename.new) for entity, rename in renames.items()}
        outcome = follow(self._catalogue, headings, ChangeSet("fix"), is_divisible=True)
        records = dict(self._left_behind(outcome.refused, [rename.new for rename in renames.values()]))
        for entity, rename in renames.items():
            mapped = mapped_source(self._catalogue.records[entity].source, self._setup)
            if mapped.description.heading != rename.new:
                self._leave_heading(entity, f"the heading could not become '{rename.new.label}'", rename.old.tag)
                continue
            self.counts[rename.code] += 1
            if rename.rest and _fits(rename.rest, mapped):
                records[entity] = mended(records.get(entity) or compact.parse(mapped.source), rename.rest)
        caught_up = {
            name_of(entity, self._setup.base) for entity in records.keys() - self._put(records) - renames.keys()
        }
        self._tell(one for one in outcome.refusals if one.record not in caught_up)
        self.problems += [one for one in outcome.warnings if one.record not in caught_up]
        return {*outcome.changed, *records}

    def _left_behind(self, refused: set[str], headings: list[Heading]) -> Iterator[tuple[str, Record]]:
        """Make the correction of `id-heading` in records that the way back would not let follow one of the headings.

        It refuses if the link would then mean more, as when a manuscript's 680 already has its text's right heading.
        """
        comparison, labels = Comparison(self._catalogue), {heading.label for heading in headings}
        for kept in self._catalogue.records.listed(sorted(refused)):
            facts = comparison.facts(kept.iri)
            clashes = comparison.clashes(facts, self._setup.profiles.named(facts.profile).conventions)
            mends = [fault.mend for name, fault in clashes if name == "id-heading" and fault.expected in labels]
            if any(mends):
                yield kept.iri, mended(compact.parse(kept.source), tuple(chain(*mends)))

    def _leave_heading(self, entity: str, cause: str, tag: str) -> None:
        self._left_headings.add(entity)
        self.problems.append(Problem(NOT_CORRECTED, cause, "", name_of(entity, self._setup.base), tag))


def _fits(mend: Mend, mapped: Mapped) -> bool:
    """Whether the fields that a correction replaces are still there."""
    fields = with_leader(mapped.record)
    return all(old in fields for old, _ in mend if old)
