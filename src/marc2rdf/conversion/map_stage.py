"""The first stage that workers run: parsing and mapping a batch of records."""

import marshal
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from marc2rdf.batching import batched
from marc2rdf.conversion.summary import Problem, place_of
from marc2rdf.errors import as_record_error
from marc2rdf.mapping.description import Notice
from marc2rdf.mapping.entry import Entry, Prepared, prepare_record
from marc2rdf.mapping.mapper import Mapped, map_record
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


def number_in(raw: RawRecord) -> str:
    """Return the 001 of a record that could not be read, as far as it can be told."""
    if isinstance(raw, bytes):
        return reader.guess_id(raw)
    return "" if isinstance(raw, str) else raw.control("001")


def map_batch(batch: Batch) -> MappedBatch:
    """Parse and map each record. One that fails is rejected with a message, and the others go on."""
    findings = _Findings(batch)
    # Each step runs over the whole batch before the next, which is kinder to the processor's caches.
    records = list(findings.parsed_records())
    mapped_records = list(findings.mapped_records(records))
    entries, payload = [], []
    unmapped: list[str] = []
    for position, mapped, (entry, unlinked) in mapped_records:
        place = place_of(position, entry.control_number)
        entries.append(entry)
        payload.append((unlinked.to_plain(), mapped.source.encode(), place))
        unmapped += mapped.description.unmapped
        findings.accept(position, place, mapped.description.warnings)
    refs = list(dict.fromkeys([ref for entry in entries for ref in entry.refs]))
    return MappedBatch(
        file=batch.layout.file,
        entries=entries,
        payload=marshal.dumps(payload),
        refs=refs,
        unmapped=Counter(unmapped),
        problems=[problem for _, problems in sorted(findings.problems.items()) for problem in problems],
        rejected=[raw for _, raw in sorted(findings.rejected.items())],
        libraries={mapped.agency_from for _, mapped, _ in mapped_records if mapped.agency_from},
    )


class _Findings:
    """What is wrong with a batch's records, by their positions."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._file = batch.layout.file
        self._reader_warnings: dict[int, list[Notice]] = {}
        self.problems: dict[int, list[Problem]] = {}
        self.rejected: dict[int, bytes] = {}

    def parsed_records(self) -> Iterator[tuple[int, Record]]:
        def warn(kind: str, tag: str, message: str) -> None:
            self._reader_warnings.setdefault(position, []).append(Notice(kind, tag, message))

        layout = self._batch.layout
        for position, raw in enumerate(self._batch.records, self._batch.first):
            try:
                yield position, parsed(raw, layout, warn)
            except Exception as error:
                if layout.format == "xml" and isinstance(raw, bytes) and (gone := marcxml.deleted_identifier(raw)):
                    message = f"{gone} is deleted, but only harvest knows which record that was"
                    self.problems[position] = [Problem("OAI deletion", message, self._file, str(position))]
                else:
                    self.reject(position, number_in(raw), error)

    def mapped_records(self, records: list[tuple[int, Record]]) -> Iterator[tuple[int, Mapped, Prepared]]:
        base, profiles = self._batch.setup.base, self._batch.setup.profiles
        for position, record in records:
            try:
                mapped = map_record(record, profiles, base)
                yield position, mapped, prepare_record(mapped, position)
            except Exception as error:
                self.reject(position, record.control("001"), error)

    def accept(self, position: int, place: str, warnings: list[Notice]) -> None:
        if warnings or position in self._reader_warnings:
            distinct = dict.fromkeys(self._reader_warnings.get(position, []) + warnings)
            self.problems[position] = [Problem(one.kind, one.message, self._file, place, one.tag) for one in distinct]

    def reject(self, position: int, number: str, error: Exception) -> None:
        error = as_record_error(error)
        place = place_of(position, number)
        self.problems[position] = [Problem(error.kind, str(error), self._file, place, error.field, is_error=True)]
        raw = self._batch.records[position - self._batch.first]
        self.rejected[position] = raw if isinstance(raw, bytes) else f"{raw}\n\n".encode("utf-8", "replace")
