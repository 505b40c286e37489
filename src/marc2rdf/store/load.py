"""Creating a store, following the catalogue, and mapping the kept records anew."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Unpack

from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.changes.ledger import settle
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import BATCH_RECORDS, Batch, batches_of
from marc2rdf.conversion.options import Progress, ReadOptions, Sources, setup_of
from marc2rdf.conversion.summary import Summary
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.files.scratch import Spool
from marc2rdf.mapping.entry import Entry, map_source
from marc2rdf.mapping.setup import Setup
from marc2rdf.store.folder import Folder
from marc2rdf.store.transaction import Transaction, drafting, writing
from marc2rdf.sync.arrivals import Arrivals


def load(
    store: PathLike,
    sources: Sources,
    *,
    overwrite: bool = False,
    dry_run: bool = False,
    library: str | None = None,
    **options: Unpack[ReadOptions],
) -> Summary:
    """Create a store from MARC records, or bring one up to date. It is all or nothing.

    A record replaces the stored one with its id unless that has a later 005. One that was edited here is merged with
    it, or gets a conflict, or with `overwrite` loses its edits. A store keeps the base and profile of its first load,
    and the last `library`, whose code signs its new records and edits.
    """
    wanted = setup_of(options)
    if library and not re.fullmatch(r"[\w:/-][\w:/ .-]{0,30}(?<! )", library):
        raise Marc2RdfError(f"'{library}' is no library's code, such as ABA001")
    if dry_run and Folder(store).is_vacant:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            return load(Path(folder) / "store", sources, **options)
    with drafting(store) if dry_run else writing(store, wanted) as transaction:
        prepare(transaction, options)
        if library is not None:
            transaction.settings.set("library", library)
            if sources == [] and transaction.generation:
                return Summary()
        transaction.catalogue.history.begin(ChangeSet("load"))
        reading = Reading(sources, transaction.catalogue.setup, options)
        with reading.side_files():
            take(transaction, reading, reading.batches(), options, overwrite=overwrite)
    return reading.summary


def prepare(transaction: Transaction, options: ReadOptions) -> None:
    """Refuse a second base or profile, and apply our own mapping if it has changed. Every write begins so."""
    setup, wanted = transaction.catalogue.setup, setup_of(options)
    if options.get("base") and wanted.base != setup.base:
        raise Marc2RdfError(f"the store's base is {setup.base}; to change it, use rebuild --base")
    if options.get("agency") and wanted.choice.agency != setup.choice.agency:
        kept = f"is {setup.choice.agency}" if setup.choice.agency else "comes from each one's 040 $a"
        raise Marc2RdfError(
            f"in this store the agency of records without 003 {kept}; to change it, use rebuild --agency"
        )
    if options.get("profile") and wanted.choice._replace(agency=setup.choice.agency) != setup.choice:
        kept = setup.choice.name or "chosen by each record"
        if wanted.choice.name == setup.choice.name:
            kept = f"an earlier version of {kept}"
        raise Marc2RdfError(f"the store's profile is {kept}; to change it, use rebuild --profile")
    if not transaction.settings.is_mapped_as_today:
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
    """Enter batches of records in a store's catalogue, and bring its triples in line."""
    catalogue, progress = transaction.catalogue, options.get("progress")
    transaction.progress = progress
    with (
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
        Intake(catalogue, reading, workers, overwrite=overwrite, revives=revives) as intake,
    ):
        intake.take(batches, on_entry)
        reading.refuse_if_nothing()
        moved = settle(catalogue, intake.linked_blocks(progress), progress)
        Arrivals(catalogue, reading.summary, overwrite=overwrite).take(intake.arrivals, moved)


def rebuild(
    store: PathLike,
    *,
    base: str | None = None,
    profile: PathLike | None = None,
    agency: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Summary:
    """Map a store's records anew, edits included, with today's mapping and perhaps another base, profile or agency."""
    options = ReadOptions(base=base, profile=profile, agency=agency, jobs=jobs, progress=progress)
    wanted = setup_of(options)
    with writing(store) as transaction:
        old = transaction.catalogue.setup
        choice = wanted.choice if profile else old.choice
        choice = choice._replace(agency=wanted.choice.agency if agency else old.choice.agency)
        setup = Setup(wanted.base if base else old.base, choice)
        summary = _remap(transaction, setup, options)
        transaction.catalogue.history.begin(ChangeSet("rebuild"))
        return summary


def _remap(transaction: Transaction, setup: Setup, options: ReadOptions) -> Summary:
    old_base, old_agency = transaction.catalogue.setup.base, transaction.catalogue.setup.choice.agency
    old_base_setup = setup._replace(base=old_base)
    reading = Reading([], setup, {})
    with Spool[KeptRecord]() as records:
        for kept in transaction.catalogue.records.listed():
            records.add(kept)
        transaction.start_afresh(setup)
        sources = _sources_of(records, options.get("progress"))
        take(transaction, reading, batches_of(sources, setup, os.fspath(transaction.folder.path)), options)
        _refuse_losses(reading.summary)
        catalogue = transaction.catalogue
        for kept in records:
            if kept.original is not None:
                catalogue.records.mark_edited(map_source(kept.source, setup).entry.iri, kept.original)
            if setup.choice.agency != old_agency and "\n003=" not in kept.source:
                moved = map_source(kept.source, old_base_setup).entry.iri
                catalogue.move_record(kept.iri, moved)
                catalogue.history.rename(kept.iri, moved)
    catalogue.triples.move_extra_to_base(old_base, setup.base)
    catalogue.harvested.move_to_base(old_base, setup.base)
    if setup.base != old_base:
        catalogue.history.rename(f"<{old_base}", f"<{setup.base}")
        catalogue.proposals.rename(f"<{old_base}", f"<{setup.base}")
        catalogue.sendings.rename(f"<{old_base}", f"<{setup.base}")
        catalogue.redirects.move_to_base(old_base, setup.base)
    reading.summary.changes.clear()
    return reading.summary


def _sources_of(records: Spool[KeptRecord], progress: Progress | None) -> Iterator[str]:
    for done, kept in enumerate(records):
        if progress and done % BATCH_RECORDS == 0:
            progress("reading", done, len(records))
        yield kept.source


def _refuse_losses(summary: Summary) -> None:
    if summary.converted != summary.read:
        causes = [one for one in summary.problems if one.is_error or one.kind == "repeated id"]
        start = "with this profile the store would lose records, so it is left as it was:"
        raise Marc2RdfError("\n  ".join([start, *map(str, causes[:10])]))
