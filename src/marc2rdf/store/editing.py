"""What `update`, `merge` and `undo` share: one write, and the account of what it did to the records."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.catalogue.history import Version
from marc2rdf.checks.check import Fault, Finding
from marc2rdf.checks.registry import checks_of, faults_in
from marc2rdf.checks.subject import Subject
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.iris import name_of
from marc2rdf.mapping.mapper import map_record
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc import compact
from marc2rdf.marc.differences import field_diff
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.load import prepare
from marc2rdf.store.transaction import Transaction, writing
from marc2rdf.way_back.additions import describe
from marc2rdf.way_back.edit_run import NOT_HELD, EditRun

_MOST_SHOWN = 10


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


class Editing:
    """One write that edits a store's records."""

    def __init__(self, transaction: Transaction, command: str, *, dry_run: bool) -> None:
        self.transaction = transaction
        self.catalogue = transaction.catalogue
        self.problems: list[Problem] = []
        self._command = command
        self._is_dry_run = dry_run
        self._inserted = self._deleted = 0

    def refusal(self, reasons: Iterable[object]) -> Marc2RdfError:
        """Return the error that ends the write with nothing changed."""
        lines = list(map(str, reasons))
        if len(lines) > _MOST_SHOWN:
            lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN:,} more"]
        return Marc2RdfError("\n  ".join([f"the {self._command} is refused, and nothing is changed:", *lines]))

    def apply(self, edits: Edits) -> None:
        """Carry edits of the graph into the records. Raises Marc2RdfError if one of them cannot follow."""
        catalogue = self.catalogue
        inserted, deleted = (list(edits.listed(added=added)) for added in (True, False))
        outcome = EditRun(catalogue, edits, from_file=False).run()
        if outcome.refusals:
            raise self.refusal(outcome.refusals)
        catalogue.triples.add_extra(outcome.unheld)
        self.problems += outcome.warnings
        for triple in outcome.unheld:
            message = f"MARC has no place for {describe(triple)}; it is kept in the graph only"
            self.problems.append(Problem(NOT_HELD, message, record=name_of(triple.subject, catalogue.setup.base)))
        catalogue.touched_lines.update(triple.line for triple in inserted + deleted)
        self._inserted += len(inserted)
        self._deleted += len(deleted)

    def result(self, *, strict: bool = False, is_judged: bool = True) -> Update:
        """End the editing. With `strict`, raises Marc2RdfError if it has added an error or a warning to a record."""
        history = self.transaction.history
        versions = [one for one in history.versions_by(history.current) if one.before != one.after]
        findings = [finding for one in versions if is_judged for finding in _added_findings(one, self.catalogue)]
        if strict and findings:
            raise self.refusal(
                f"record {one.record}, field {one.field}: {one.message} [{one.code}]" for one in findings
            )
        is_idle = not (versions or history.extra_before(history.current))
        self.transaction.is_abandoned = self._is_dry_run or is_idle
        diffs = {text_of(one.iri): diff_of(one) for one in versions}
        number = None if self.transaction.is_abandoned else history.current
        return Update(self._inserted, self._deleted, diffs, self.problems, findings, number)


@contextmanager
def editing(store: PathLike, command: str, *, dry_run: bool, detail: str = "") -> Iterator[Editing]:
    """Begin a write. The history names it by the command, and by a detail such as the update's name."""
    with writing(store) as transaction:
        prepare(transaction, {}, f"{command} {detail}".strip())
        yield Editing(transaction, command, dry_run=dry_run)


def diff_of(version: Version) -> str:
    """Return the fields that went (-) and came (+)."""
    before, after = (compact.parse(state.source) if state.source else None for state in (version.before, version.after))
    return field_diff(before, after)


def _added_findings(version: Version, catalogue: Catalogue) -> Iterator[Finding]:
    setup = catalogue.setup
    yield from _taken_heading(version, catalogue)
    after = _findings_in(version.after.source, setup)
    # An edit may reword an old fault, so findings are told apart by rule and tag alone.
    had = Counter((one.code, one.field) for one in _findings_in(version.before.source, setup)) if after else Counter()
    for finding in after:
        had[finding.code, finding.field] -= 1
        if had[finding.code, finding.field] < 0:
            yield finding


def _subject(source: str, setup: Setup) -> Subject:
    return Subject(map_record(compact.parse(source), setup.profiles, setup.base))


def _place(subject: Subject) -> tuple[str, str, str]:
    return "", subject.record.control("001").strip(), subject.label


def _taken_heading(version: Version, catalogue: Catalogue) -> Iterator[Finding]:
    """Of the rules that compare records, this is the one that edits often break."""
    new = _subject(version.after.source, catalogue.setup) if version.after.source else None
    if not (new and new.heading) or new.record.is_deleted:
        return
    owners = catalogue.names.records_with_heading(new.heading.key)
    thesaurus = new.mapped.description.thesaurus
    others = [one.iri for one in owners if one.iri != version.iri and one[1:] == (new.kind, new.heading.tag, thesaurus)]
    old = _subject(version.before.source, catalogue.setup).heading if others and version.before.source else None
    if others and not (old and old.key == new.heading.key):
        fault = Fault(new.heading.tag, new.label, name_of(others[0], catalogue.setup.base))
        checks = [one for one in checks_of(new.mapped.profile) if one.type == "duplicate-heading" and not one.is_off]
        yield from (check.finding(fault, new.scopes, "en", *_place(new)) for check in checks)


def _findings_in(source: str | None, setup: Setup) -> list[Finding]:
    if not source:
        return []
    subject = _subject(source, setup)
    serious = [(check, fault) for check, fault in faults_in(subject) if check.severity != "info"]
    return [check.finding(fault, subject.scopes, "en", *_place(subject)) for check, fault in serious]
