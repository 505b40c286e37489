"""What `update`, `merge` and `undo` share: one write, and the account of what it did to the records."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.catalogue.history import Version
from marc2rdf.catalogue.names import Owner
from marc2rdf.checks.check import Fault, Finding
from marc2rdf.checks.registry import checks_of, faults_in
from marc2rdf.checks.subject import Subject
from marc2rdf.conversion.jobs import seldom_collecting
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.iris import name_of
from marc2rdf.marc import compact
from marc2rdf.marc.differences import field_diff
from marc2rdf.rdf.terms import Triple, is_under, text_of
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
        self.problems += _links_to_deleted(inserted, catalogue)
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
    with writing(store) as transaction, seldom_collecting():
        prepare(transaction, {}, f"{command} {detail}".strip())
        yield Editing(transaction, command, dry_run=dry_run)


def _links_to_deleted(inserted: list[Triple], catalogue: Catalogue) -> Iterator[Problem]:
    base = catalogue.setup.base
    for subject, prop, target in inserted:
        kept = catalogue.records.get(target) if is_under(target, base) else None
        if kept and kept.is_deleted and prop != model.TARGET:
            message = f"it now links to {name_of(target, base)}, whose record is deleted"
            yield Problem("link to a deleted record", message, record=name_of(subject, base))


def diff_of(version: Version) -> str:
    """Return the fields that went (-) and came (+)."""
    before, after = (compact.parse(state.source) if state.source else None for state in (version.before, version.after))
    return field_diff(before, after)


def _added_findings(version: Version, catalogue: Catalogue) -> Iterator[Finding]:
    if not version.after.source:
        return
    new = Subject(mapped_source(version.after.source, catalogue.setup))
    taken, found = list(_taken_heading(new, version.iri, catalogue)), _findings_in(new)
    old = None
    if (taken or found) and version.before.source:
        old = Subject(mapped_source(version.before.source, catalogue.setup))
    if not (old and old.heading and new.heading and old.heading.key == new.heading.key):
        yield from taken
    # An edit may reword an old fault, so findings are told apart by rule and tag alone.
    had = Counter((one.code, one.field) for one in _findings_in(old)) if old and found else Counter()
    for finding in found:
        had[finding.code, finding.field] -= 1
        if had[finding.code, finding.field] < 0:
            yield finding


def _place(subject: Subject) -> tuple[str, str, str]:
    return "", subject.record.control("001").strip(), subject.label


def _taken_heading(subject: Subject, entity: str, catalogue: Catalogue) -> Iterator[Finding]:
    """Of the rules that compare records, this is the one that edits often break."""
    heading = subject.heading
    if not heading or subject.record.is_deleted:
        return
    own = Owner(entity, subject.kind, heading.tag, subject.mapped.description.thesaurus)
    owners = catalogue.names.records_with_heading(heading.key)
    if others := [one.iri for one in owners if one != own and one._replace(iri=entity) == own]:
        fault = Fault(heading.tag, subject.label, name_of(others[0], catalogue.setup.base))
        checks = [one for one in checks_of(subject.mapped.profile) if one.type == "duplicate-heading"]
        yield from (one.finding(fault, subject.scopes, "en", *_place(subject)) for one in checks if not one.is_off)


def _findings_in(subject: Subject) -> list[Finding]:
    serious = [(check, fault) for check, fault in faults_in(subject) if check.severity != "info"]
    return [check.finding(fault, subject.scopes, "en", *_place(subject)) for check, fault in serious]
