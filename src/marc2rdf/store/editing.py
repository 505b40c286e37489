"""What all commands that edit a store share: one write, and the account of what it did to the records."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet, RecordChange
from marc2rdf.catalogue.comparisons import Comparison, facts_of
from marc2rdf.changes.apply import apply, refusal
from marc2rdf.checks.check import Finding
from marc2rdf.checks.registry import faults_in
from marc2rdf.checks.subject import Subject
from marc2rdf.conversion.jobs import seldom_collecting
from marc2rdf.conversion.options import ReadOptions
from marc2rdf.errors import NOT_HELD, Problem
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.iris import name_of
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc import compact
from marc2rdf.marc.leader import AUTHORITY_LEADER
from marc2rdf.marc.record import Field, Record
from marc2rdf.rdf.terms import Triple, is_under, text_of
from marc2rdf.store.load import prepare
from marc2rdf.store.transaction import Transaction, drafting, writing
from marc2rdf.sync.meeting import catch_up, settle_unclashing
from marc2rdf.way_back.editing.edited_graph import Edits
from marc2rdf.way_back.editing.plan import EditRun, with_identity
from marc2rdf.way_back.editing.safeguards import describe
from marc2rdf.way_back.new_record import completed


@dataclass(frozen=True)
class Update:
    """What an update, a merge or an undo did, or on a dry run would do."""

    inserted: int
    deleted: int
    diffs: dict[str, str]
    """For each changed record's IRI, its fields that went (-) and came (+)."""
    problems: list[Problem]
    """Warnings, such as of statements that MARC has no place for, and of fields that kept an old heading."""
    findings: list[Finding] = field(default_factory=list)
    """What `validate` would now find in the changed records, and did not before."""
    number: int | None = None
    """The write's number in the store's history, if anything was written."""
    new: list[str] = field(default_factory=list)
    """The ids of the records that it has made."""
    proposals: list[int] = field(default_factory=list)
    """With `propose`, the numbers of the proposals. The rest is then what accepting them would do."""
    rows: dict[str, str] = field(default_factory=dict)
    """For each row that makes a record or is left out, whether it is new, there already or unclear, and why."""


class Editing:
    """One write that edits a store's records."""

    def __init__(self, transaction: Transaction, reason: str, *, dry_run: bool) -> None:
        self.transaction = transaction
        self.catalogue = transaction.catalogue
        self.reason = reason
        self.problems: list[Problem] = []
        self.has_verdicts = False
        """Whether the write is worth keeping even if it changes no record."""
        self._is_dry_run = dry_run
        self._inserted = self._deleted = 0

    def carry_out(
        self, edits: Edits, successors: dict[str, str] | None = None, amend: Callable[[ChangeSet], None] | None = None
    ) -> None:
        """Carry edits of the graph into the records. Raises Marc2RdfError if one of them cannot follow."""
        catalogue = self.catalogue
        inserted, deleted = (list(edits.listed(added=added)) for added in (True, False))
        outcome = EditRun(catalogue, edits, ChangeSet(self.reason, successors=successors or {}), from_file=False).run(
            amend
        )
        apply(catalogue, ChangeSet(self.reason, statements={triple.line: True for triple in outcome.unheld}))
        self.problems += outcome.warnings
        for triple in outcome.unheld:
            message = f"MARC has no place for {describe(triple)}; it is kept in the graph only"
            self.problems.append(Problem(NOT_HELD, message, record=name_of(triple.subject, catalogue.setup.base)))
        self.problems += _links_to_deleted(inserted, catalogue)
        catalogue.touched_lines.update(triple.line for triple in inserted + deleted)
        self._inserted += len(inserted)
        self._deleted += len(deleted)

    def put(self, *records: Record) -> None:
        """Take records as edits. No heading in them may be new, since the fields that cite it would not follow."""
        catalogue, changes = self.catalogue, ChangeSet(self.reason)
        for record in records:
            iri = self.iri_of(record)
            changes.edit(iri, catalogue.records.get(iri), record)
        self.problems += apply(catalogue, changes).warnings

    def iri_of(self, record: Record) -> str:
        """Return the IRI of a record's entity."""
        return map_record(record, self.catalogue.setup.profiles, self.catalogue.setup.base).description.iri

    def new_authority(self, fields: Iterable[Field]) -> Record:
        """Return an authority record with these fields, a provisional id, and the store's own 003, 008 and 040."""
        record = Record(AUTHORITY_LEADER, sorted(fields, key=lambda one: one.tag))
        return completed(record, self.catalogue.home, self.catalogue.setup.profiles, datetime.now())

    def editable(self, iri: str) -> Record:
        """Return an entity's record, to be changed and given to `put`."""
        kept = self.catalogue.records[iri]
        return with_identity(compact.parse(kept.source), mapped_source(kept.source, self.catalogue.setup))

    @contextmanager
    def attempt(self, *, is_kept: bool = True) -> Iterator[None]:
        """Run a part of the edit that is taken back if it is refused, and without `is_kept` in any case."""
        self.catalogue.history.begin(ChangeSet(self.reason))
        before = self.problems, self._inserted, self._deleted
        self.problems, is_done = [], False
        try:
            with self.catalogue.attempt(is_kept=is_kept):
                yield
            is_done = is_kept
        finally:
            if is_done:
                before[0].extend(self.problems)
                self.problems = before[0]
            else:
                self.problems, self._inserted, self._deleted = before

    def diffs(self) -> dict[str, str]:
        """Return what the write has done so far to each record."""
        return _diffs(self.catalogue.history.change_set())

    def result(self, *, strict: bool = False, is_judged: bool = True) -> Update:
        """End the editing. With `strict`, raises Marc2RdfError if it has added an error or a warning to a record."""
        if merged := settle_unclashing(self.catalogue, self.catalogue.history.changed_now()):
            self.problems += catch_up(self.catalogue, among=merged)
        history, comparison = self.catalogue.history, Comparison(self.catalogue)
        done = history.change_set()
        findings = [one for change in done.records.values() if is_judged for one in _added_findings(change, comparison)]
        if strict and findings:
            causes = [f"record {one.record}, field {one.field}: {one.message} [{one.code}]" for one in findings]
            raise refusal(self.reason, causes)
        is_idle = not (done.records or done.statements)
        self.transaction.is_abandoned = self._is_dry_run or (is_idle and not self.has_verdicts)
        if is_idle and not self._is_dry_run:
            self.transaction.keep_graph()
        number = None if self._is_dry_run or is_idle else history.current
        new = [name_of(iri, self.catalogue.setup.base) for iri, one in done.records.items() if not one.before.source]
        return Update(self._inserted, self._deleted, _diffs(done), self.problems, findings, number, new)


@contextmanager
def editing(store: PathLike, reason: str, *, dry_run: bool, options: ReadOptions | None = None) -> Iterator[Editing]:
    """Begin a write, or for a dry run a draft of one. `reason` is the command, and perhaps an update's name."""
    with drafting(store) if dry_run else writing(store) as transaction, seldom_collecting():
        prepare(transaction, options or {})
        yield Editing(transaction, reason.strip(), dry_run=dry_run)


def _diffs(changes: ChangeSet) -> dict[str, str]:
    return {text_of(iri): change.diff for iri, change in changes.records.items()}


def _links_to_deleted(inserted: list[Triple], catalogue: Catalogue) -> Iterator[Problem]:
    base = catalogue.setup.base
    for subject, prop, target in inserted:
        kept = catalogue.records.get(target) if is_under(target, base) else None
        if kept and kept.is_deleted and prop != model.TARGET:
            message = f"it now links to {name_of(target, base)}, whose record is deleted"
            yield Problem("link to a deleted record", message, record=name_of(subject, base))


def _added_findings(change: RecordChange, comparison: Comparison) -> Iterator[Finding]:
    found = _serious_findings(change.after.source, comparison)
    # An edit may reword an old fault, so findings are told apart by rule and tag alone.
    had = Counter(
        (one.code, one.field) for one in _serious_findings(change.before.source if found else None, comparison)
    )
    for finding in found:
        had[finding.code, finding.field] -= 1
        if had[finding.code, finding.field] < 0:
            yield finding


def _serious_findings(source: str | None, comparison: Comparison) -> list[Finding]:
    if not source:
        return []
    subject = Subject(mapped_source(source, comparison.catalogue.setup))
    facts = facts_of(subject)
    serious = [
        (check, fault) for check, fault in [*comparison.faults(facts), *faults_in(subject)] if check.severity != "info"
    ]
    return [check.finding(fault, facts.scopes, "en", "", facts.number, facts.label) for check, fault in serious]
