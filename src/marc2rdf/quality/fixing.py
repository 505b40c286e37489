"""Correcting what has one right answer, in a store or in a copy of MARC files."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Unpack

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.changes.ledger import settle
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import BatchRun, batches_of
from marc2rdf.conversion.options import ReadOptions, Sources, setup_of
from marc2rdf.conversion.summary import place_of
from marc2rdf.errors import Marc2RdfError, Problem, as_record_error
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.files.scratch import Spool
from marc2rdf.marc import compact
from marc2rdf.marc import writer as marc_writing
from marc2rdf.marc.differences import field_diff
from marc2rdf.marc.leader import with_status
from marc2rdf.marc.record import LEADER_STATUS, Record
from marc2rdf.quality.corrections import NOT_CORRECTED, Corrector
from marc2rdf.quality.examination import Rules
from marc2rdf.quality.verdicts import Rejections
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.editing import editing
from marc2rdf.store.folder import Folder


@dataclass(frozen=True)
class Fixing:
    """What `fix` did, or on a dry run would do."""

    records: int
    counts: Counter[str]
    """The number of corrections by the code of their rule."""
    diffs: dict[str, str]
    """For each changed record's IRI, its fields that went (-) and came (+)."""
    problems: list[Problem]
    """Corrections that could not be made, and records that could not be read or written."""


class _Read(NamedTuple):
    """A record of a file, which waits to be written again."""

    file: str
    place: str
    source: str


def fix(
    sources: Sources,
    output: Output | None = None,
    *,
    format: str | None = None,
    dry_run: bool = False,
    only: Iterable[str] = (),
    skip: Iterable[str] = (),
    **options: Unpack[ReadOptions],
) -> Fixing:
    """Apply each correction that follows from a record with certainty. `only` and `skip` hold codes of rules.

    A store is changed in place, all or nothing. Files and pymarc Records are written to `output`, all of their records
    in their order. A corrected heading reaches the fields that cite it.
    """
    setup = setup_of(options)
    given: Any = [sources] if isinstance(sources, (str, os.PathLike)) or hasattr(sources, "leader") else sources
    paths = [one for one in given if isinstance(one, (str, os.PathLike))] if isinstance(given, (list, tuple)) else []
    if store := next((path for path in paths if Folder(path).is_store), None):
        if len(given) > 1:
            raise Marc2RdfError(f"{os.fspath(store)} is a store; fix takes one store, or else files")
        if output is not None or format:
            raise Marc2RdfError("a store is corrected in place, so name no output; to-marc writes its records")
        return _fix_store(store, only, skip, dry_run, options)
    if output is None and not dry_run:
        raise Marc2RdfError("files are not changed in place; name an output with -o, or look first with --dry-run")
    format = format_for(output, format, marc_writing.FORMATS, "xml")
    rules = _rules(Rules(setup.profiles, skip=skip, only=only))
    reading = Reading(given, setup, options, output)
    with reading.side_files():
        return _fix_files(reading, rules, None if dry_run else output, format, options)


def _rules(rules: Rules) -> Rules:
    for code in sorted(rules.only - {check.code for check in rules.known if check.fix != "no"}):
        raise Marc2RdfError(f"the rule '{code}' has no correction; what it finds needs a person")
    return rules


def _fix_store(
    store: PathLike, only: Iterable[str], skip: Iterable[str], dry_run: bool, options: ReadOptions
) -> Fixing:
    for name in ("encoding", "rejects", "report"):
        if options.get(name):
            raise Marc2RdfError(f"--{name} is for files, and {os.fspath(store)} is a store")
    with (
        editing(store, "fix", dry_run=dry_run, options=options) as edit,
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
    ):
        catalogue = edit.catalogue
        rules, rejections = _rules(Rules(catalogue.setup.profiles, skip=skip, only=only)), Rejections(catalogue)
        corrector = Corrector(catalogue, rules, workers, lambda *correction: not rejections.has_correction(*correction))
        corrector.run()
        diffs = edit.result(is_judged=False).diffs
        return Fixing(catalogue.records.counts().by_kind.total(), corrector.counts, diffs, corrector.problems)


def _fix_files(reading: Reading, rules: Rules, output: Output | None, format: str, options: ReadOptions) -> Fixing:
    setup = reading.setup
    with (
        closing(Catalogue.temporary(setup)) as catalogue,
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
        Spool[_Read]() as records,
    ):
        mapping = Reading([], setup, {})
        with Intake(catalogue, mapping, workers) as intake:
            sources = (one.source for one in records.copying(_read(reading)))
            intake.take(batches_of(sources, setup, ""))
            reading.refuse_if_nothing()
            settle(catalogue, intake.linked_blocks(options.get("progress")))
        corrector = Corrector(catalogue, rules, workers, lambda *_: True)
        corrector.run()
        corrected, diffs = {}, {}
        for iri, (old, _), (new, _), *_ in catalogue.history.change_set().records.values():
            if old and new:
                before = compact.parse(old)
                corrected[old] = _unstamped(compact.parse(new), before)
                diffs[text_of(iri)] = field_diff(before, corrected[old])
        for problem in [*_left_alone(mapping), *corrector.problems]:
            reading.summary.note(problem)
        if output is not None:
            _write(records, corrected, output, format, reading)
        return Fixing(len(records), corrector.counts, diffs, reading.summary.problems)


def _read(reading: Reading) -> Iterator[_Read]:
    """Yield every record that can be parsed, even one that cannot be mapped, since all must be written again."""
    for batch in reading.batches():
        run, file = BatchRun(batch), batch.layout.file
        # The reader's own repairs, such as of a short leader, go into the output too, so they must be told.
        reading.count(file, len(run.records), run.rejected(), map(_as_left_out, run.problems()))
        for position, record in run.records.items():
            source, _ = compact.write(record)
            yield _Read(file, place_of(position, record.control("001")), source)


def _as_left_out(problem: Problem) -> Problem:
    if problem.kind == "OAI deletion":
        return replace(problem, message="OAI-PMH's notice of a deletion holds no record, and is not in the output")
    return replace(problem, message=f"{problem.message}; it is not in the output") if problem.is_error else problem


def _left_alone(mapping: Reading) -> Iterator[Problem]:
    """The records that did not enter the catalogue, and so are written as they came."""
    for problem in mapping.summary.problems:
        if problem.is_error or problem.kind == "repeated id":
            result = "it is written as it came" if problem.is_error else "only that one is corrected"
            yield Problem(NOT_CORRECTED, f"{problem.message}; {result}", "", problem.record, problem.field)


def _unstamped(record: Record, before: Record) -> Record:
    """A file goes on to a library system, which sets the status and 005 itself. So both stay as they were."""
    stamps = iter(before.tagged("005"))
    fields = [next(stamps, None) if field.tag == "005" else field for field in record.fields]
    return with_status(Record(record.leader, list(filter(None, fields))), before.leader[LEADER_STATUS])


def _write(records: Spool[_Read], corrected: dict[str, Record], output: Output, format: str, reading: Reading) -> None:
    with writing(output) as file:
        writer = marc_writing.MarcWriter(file, format)
        for one in records:
            try:
                writer.write(corrected.get(one.source) or compact.parse(one.source))
            except OSError:
                raise
            except Exception as failure:
                error = as_record_error(failure)
                message = f"{error}; it is not in the output"
                reading.summary.note(Problem(error.kind, message, one.file, one.place, error.field, is_error=True))
        writer.close()
    for kind, message in writer.warnings():
        if kind != "not valid MARCXML":  # That is as the records came, and its advice is for to-marc.
            reading.summary.note(Problem(kind, message))
