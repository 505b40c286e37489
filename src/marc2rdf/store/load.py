"""Creating a store, following the catalogue, and mapping the kept records anew."""

import os
from collections.abc import Callable, Iterator
from typing import Unpack

from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import Batch, Entry, remapped
from marc2rdf.conversion.options import PathLike, Progress, ReadOptions, Setup, Sources
from marc2rdf.conversion.summary import Summary
from marc2rdf.errors import Marc2RdfError
from marc2rdf.marc.reader import Layout
from marc2rdf.store.transaction import Transaction, writing


def load(store: PathLike, sources: Sources, *, overwrite: bool = False, **options: Unpack[ReadOptions]) -> Summary:
    """Create a store from MARC records, or bring one up to date. It is all or nothing.

    A record replaces the stored one with its id unless that has a later 005, or was edited here
    and `overwrite` is false. A store keeps the base and profile of its first load.
    """
    wanted = Setup.of(options)
    with writing(store, wanted) as transaction:
        prepare(transaction, options)
        reading = Reading(sources, transaction.ledger.setup, options)
        with reading.side_files():
            take(transaction, reading, reading.batches(), options, overwrite=overwrite)
    return reading.summary


def prepare(transaction: Transaction, options: ReadOptions) -> None:
    """Refuse a second base or profile. If marc2rdf's own mapping has changed, apply it first."""
    setup, wanted = transaction.ledger.setup, Setup.of(options)
    if options.get("base") and wanted.base != setup.base:
        raise Marc2RdfError(f"the store's base is {setup.base}; to change it, use rebuild --base")
    if options.get("profile") and wanted.choice != setup.choice:
        same_name = wanted.choice.name == setup.choice.name
        kept = (
            f"an earlier version of {setup.choice.name}" if same_name else setup.choice.name or "chosen by each record"
        )
        raise Marc2RdfError(f"the store's profile is {kept}; to change it, use rebuild --profile")
    if transaction.settings.get("mapping", setup.profiles.fingerprint) != setup.profiles.fingerprint:
        _remap(transaction, setup, options)


def take(
    transaction: Transaction,
    reading: Reading,
    batches: Iterator[Batch],
    options: ReadOptions,
    *,
    overwrite: bool = False,
    revives: bool = False,
    on_entry: Callable[[str, Entry], None] | None = None,
) -> None:
    ledger, progress = transaction.ledger, options.get("progress")
    with (
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
        Intake(ledger, reading, workers, overwrite=overwrite, revives=revives) as intake,
    ):
        intake.take(batches, on_entry)
        reading.refuse_if_nothing()
        ledger.settle(intake, progress)
    if progress:
        progress("storing", 0, None)


def rebuild(
    store: PathLike,
    *,
    base: str | None = None,
    profile: PathLike | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Summary:
    """Map a store's records anew, edits included, with today's mapping and perhaps another base or profile."""
    options = ReadOptions(base=base, profile=profile, jobs=jobs, progress=progress)
    wanted = Setup.of(options)
    with writing(store) as transaction:
        old = transaction.ledger.setup
        return _remap(
            transaction, Setup(wanted.base if base else old.base, wanted.choice if profile else old.choice), options
        )


def _remap(transaction: Transaction, setup: Setup, options: ReadOptions) -> Summary:
    execute = transaction.database.execute
    old_base = transaction.ledger.setup.base
    execute("CREATE TEMP TABLE kept AS SELECT iri, source, original FROM record ORDER BY n")
    transaction.start_afresh(setup)

    def batches() -> Iterator[Batch]:
        rows, first = execute("SELECT source FROM kept ORDER BY rowid"), 1
        while some := rows.fetchmany(250):
            yield Batch(setup, Layout(os.fspath(transaction.folder.path), "", ""), first, [row[0] for row in some])
            first += len(some)

    reading = Reading([], setup, {})
    take(transaction, reading, batches(), options)
    if reading.summary.converted != reading.summary.read:
        causes = [str(one) for one in reading.summary.problems if one.is_error or one.kind == "repeated id"]
        raise Marc2RdfError(
            "\n  ".join(["with this profile the store would lose records, so it is left as it was:", *causes[:10]])
        )
    for source, original in execute("SELECT source, original FROM kept WHERE original IS NOT NULL").fetchall():
        execute("UPDATE record SET original = ? WHERE iri = ?", (original, remapped(source, setup)[0].iri))
    execute("DROP TABLE kept")
    bases = f"<{old_base}", f"<{setup.base}"
    execute("UPDATE OR REPLACE extra SET subject = replace(subject, ?1, ?2), line = replace(line, ?1, ?2)", bases)
    execute("UPDATE harvested SET iri = replace(iri, ?, ?)", bases)
    transaction.graph()
    reading.summary.changes.clear()
    return reading.summary
