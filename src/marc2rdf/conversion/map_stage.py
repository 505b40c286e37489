"""The first stage that workers run: parsing and mapping a batch of records."""

import marshal
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from marc2rdf.batching import batched
from marc2rdf.conversion.summary import place_of
from marc2rdf.errors import Problem, RecordError, as_record_error
from marc2rdf.mapping.description import Notice
from marc2rdf.mapping.entry import Entry, prepare_record
from marc2rdf.mapping.mapper import map_record
from marc2rdf.mapping.reference import PackedRef
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc import compact, reader
from marc2rdf.marc.formats import marcxml
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.reader import Layout
from marc2rdf.marc.record import Record, Warn
from marc2rdf.marc.soundness import checked

RawRecord = bytes | Record | str
"""As read from a file, as a program gave it, or as a source record is kept."""

BATCH_RECORDS = 100
Given = TypeVar("Given")
Made = TypeVar("Made")


class Batch(NamedTuple):
    """Records of one file, not yet parsed."""

    setup: Setup
    layout: Layout
    first: int
    """The first record's position in its file, from 1."""
    records: list[RawRecord]


def batches_of(records: Iterable[RawRecord], setup: Setup, name: str) -> Iterator[Batch]:
    """Put records that come from no MARC file, such as a store's, in batches. Messages call their file `name`."""
    first = 1
    for some in batched(records, BATCH_RECORDS):
        yield Batch(setup, Layout(name, "", ""), first, some)
        first += len(some)


class MappedBatch(NamedTuple):
    """What became of a batch."""

    file: str
    entries: list[Entry]
    payload: bytes
    """What linking needs, packed so that the main process can pass it on unopened."""
    refs: list[PackedRef]
    unmapped: Counter[str]
    problems: list[Problem]
    rejected: list[bytes]
    libraries: set[str]
    """The 040 $a of the records that took their agency from it."""


def parsed(raw: RawRecord, layout: Layout, warn: Warn) -> Record:
    """Return a sound record, or raise RecordError."""
    if isinstance(raw, bytes):
        return reader.parse(raw, layout, warn)
    if isinstance(raw, str):
        return compact.parse_for_mapping(raw)
    return checked(finish_record(raw.leader, raw.fields, warn), warn)


def map_batch(batch: Batch, *, is_indexed: bool) -> MappedBatch:
    """Parse and map each record. One that fails is rejected with a message, and the others go on."""
    run = BatchRun(batch)
    mapped_records = run.passing(
        lambda _, record: map_record(record, batch.setup.profiles, batch.setup.base), run.records
    )
    prepared = run.passing(lambda position, one: prepare_record(one, position, is_indexed), mapped_records)
    entries, payload = [], []
    unmapped: list[str] = []
    for position, (entry, unlinked) in prepared.items():
        mapped = mapped_records[position]
        entries.append(entry)
        payload.append((unlinked.to_plain(), mapped.source.encode(), place_of(position, entry.control_number)))
        unmapped += mapped.description.unmapped
        run.warn(position, mapped.description.warnings)
    return MappedBatch(
        file=batch.layout.file,
        entries=entries,
        payload=marshal.dumps(payload),
        refs=list(dict.fromkeys([ref for entry in entries for ref in entry.refs])),
        unmapped=Counter(unmapped),
        problems=list(run.problems()),
        rejected=run.rejected(),
        libraries={mapped_records[position].agency_from for position in prepared} - {""},
    )


class BatchRun:
    """A batch on its way through some steps, of which parsing is the first. All is kept by the records' positions.

    Each step runs over the whole batch before the next, which is kinder to the processor's caches.
    """

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._raws = dict(enumerate(batch.records, batch.first))
        self._warnings: dict[int, list[Notice]] = {}
        self.failures: dict[int, RecordError] = {}
        self.records = self.passing(self._parsed, self._raws)
        for position in list(self.failures) if batch.layout.format == "xml" else ():
            raw = self._raws[position]
            if isinstance(raw, bytes) and (gone := marcxml.deleted_identifier(raw)):
                del self.failures[position]
                message = f"{gone} is deleted, but only harvest knows which record that was"
                self._warnings[position] = [Notice("OAI deletion", "", message)]

    def _parsed(self, position: int, raw: RawRecord) -> Record:
        return parsed(raw, self._batch.layout, lambda *notice: self.warn(position, [Notice(*notice)]))

    def passing(self, step: Callable[[int, Given], Made], given: dict[int, Given]) -> dict[int, Made]:
        """Return what a step makes of each record. One for which it fails goes no further."""
        made = {}
        for position, value in given.items():
            try:
                made[position] = step(position, value)
            except Exception as error:
                self.failures[position] = as_record_error(error)
        return made

    def warn(self, position: int, notices: list[Notice]) -> None:
        """Note what the user should know of a record."""
        if notices:
            self._warnings.setdefault(position, []).extend(notices)

    def number_at(self, position: int) -> str:
        """Return a record's 001, as far as it can be told."""
        raw = self.records.get(position) or self._raws[position]
        if isinstance(raw, bytes):
            return reader.guess_id(raw)
        return "" if isinstance(raw, str) else raw.control("001")

    def problems(self) -> Iterator[Problem]:
        """Yield why each failed record did, and the warnings on the others."""
        file = self._batch.layout.file
        for position in sorted({*self._warnings, *self.failures}):
            place = place_of(position, self.number_at(position))
            if error := self.failures.get(position):
                yield Problem(error.kind, str(error), file, place, error.field, is_error=True)
            else:
                for notice in dict.fromkeys(self._warnings[position]):
                    yield Problem(notice.kind, notice.message, file, place, notice.tag)

    def rejected(self) -> list[bytes]:
        """Return the failed records as they came."""
        raws = (self._raws[position] for position in sorted(self.failures))
        return [raw if isinstance(raw, bytes) else f"{raw}\n\n".encode("utf-8", "replace") for raw in raws]
