"""The two stages that workers run: mapping a batch of records, and linking it."""

import marshal
import zlib
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from marc2rdf.catalogue.words import Findable, findable
from marc2rdf.conversion.options import Setup
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import RecordError
from marc2rdf.mapping import linker, model
from marc2rdf.mapping.description import Ref, pack
from marc2rdf.mapping.entity import describe_cited, implied_refs
from marc2rdf.mapping.headings.heading import subfields_of_key
from marc2rdf.mapping.linker import Block, Target, Unlinked
from marc2rdf.mapping.mapper import Mapped, map_record
from marc2rdf.mapping.source_records import source_text
from marc2rdf.marc import compact, reader
from marc2rdf.marc.formats import marcxml
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.reader import Layout
from marc2rdf.marc.record import Record, Warn
from marc2rdf.marc.soundness import checked
from marc2rdf.rdf.serializers import serialized

BUG = "bug"
STORED = "stored"
"""In place of an RDF syntax: blocks as a store keeps them."""


class Batch(NamedTuple):
    setup: Setup
    layout: Layout
    first: int
    """The first record's position in its file, from 1."""
    records: list[bytes | Record | str]
    """As read from a file, as a program gave them, or as source records are kept."""


class Entry(NamedTuple):
    """What the index needs to know of a record."""

    iri: str
    stamp: str
    is_deleted: bool
    kind: str
    tag: str
    names: list[str]
    """Its heading's key and its other ids."""
    work_ref: str
    refs: list[str]
    source: str
    place: str


class MappedBatch(NamedTuple):
    file: str
    entries: list[Entry]
    payload: bytes
    """What linking needs, packed so that the main process can pass it on unopened."""
    refs: list[str]
    unmapped: Counter[str]
    problems: list[Problem]
    rejected: list[bytes]


def entry_of(mapped: Mapped, described: Unlinked, place: str = "") -> Entry:
    out, record = mapped.description, mapped.record
    conventions, heading = out.conventions, out.heading
    refs = linker.refs_in(described)
    titles = [ref for ref in refs if "\twork\t" in ref or "\texpression\t" in ref or "\titem\t" in ref]
    refs += [inner for ref in titles for inner in implied_refs(ref, conventions)]
    names = ([heading.key] if heading and not record.is_deleted else []) + mapped.other_ids
    work_ref = (
        implied_refs(pack(heading, conventions.name), conventions)[0] if heading and out.kind == "expression" else ""
    )
    if work_ref and record.is_deleted:
        refs += [work_ref, *implied_refs(work_ref, conventions)]  # Editions may still name the expression.
    stamp = record.control("005").strip()
    tag = heading.tag if heading else ""
    return Entry(out.iri, stamp, record.is_deleted, out.kind, tag, names, work_ref, refs, mapped.source, place)


def remapped(source: str, setup: Setup) -> tuple[Entry, Unlinked]:
    mapped = map_record(compact.parse(source), setup.profiles, setup.base)
    described = linker.unlinked(mapped.description)
    return entry_of(mapped, described), described


def parsed(raw: bytes | Record | str, layout: Layout, warn: Warn) -> Record:
    if isinstance(raw, bytes):
        return reader.parse(raw, layout, warn)
    if isinstance(raw, str):
        return compact.parse(raw)
    return checked(finish_record(raw.leader, raw.fields, warn), warn)


def map_batch(batch: Batch) -> MappedBatch:
    """Each step runs over the whole batch before the next, which is kinder to the processor's caches."""
    setup, file = batch.setup, batch.layout.file
    base, profiles = setup.base, setup.profiles
    findings = _Findings(batch)
    done = []
    for position, record in list(findings.parse()):
        try:
            done.append((position, map_record(record, profiles, base)))
        except Exception as error:
            findings.reject(position, record.control("001"), error)
    entries, payload = [], []
    unmapped: list[str] = []
    for position, mapped in done:
        place = place_of(position, mapped.record.control("001"))
        described = linker.unlinked(mapped.description)
        entries.append(entry_of(mapped, described, place))
        payload.append((described, mapped.source.encode(), place))
        unmapped += mapped.description.unmapped
        if position in findings.warnings or mapped.description.warnings:
            for kind, tag, message in dict.fromkeys(findings.warnings.get(position, []) + mapped.description.warnings):
                findings.problems.append((position, Problem(kind, message, file, place, tag)))
    refs = list(dict.fromkeys(chain.from_iterable([entry.refs for entry in entries])))
    problems = [problem for _, problem in sorted(findings.problems, key=lambda pair: pair[0])]
    rejected = [raw for _, raw in sorted(findings.rejected)]
    return MappedBatch(file, entries, marshal.dumps(payload), refs, Counter(unmapped), problems, rejected)


class _Findings:
    """What is wrong with a batch's records, by their positions."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self.warnings: dict[int, list[tuple[str, str, str]]] = {}
        self.problems: list[tuple[int, Problem]] = []
        self.rejected: list[tuple[int, bytes]] = []

    def parse(self) -> Iterator[tuple[int, Record]]:
        def warn(kind: str, tag: str, message: str) -> None:
            self.warnings.setdefault(position, []).append((kind, tag, message))

        layout = self._batch.layout
        for position, raw in enumerate(self._batch.records, self._batch.first):
            try:
                yield position, parsed(raw, layout, warn)
            except Exception as error:
                if layout.format == "xml" and isinstance(raw, bytes) and (gone := marcxml.deleted_identifier(raw)):
                    message = f"{gone} is deleted, but only harvest knows which record that was"
                    self.problems.append((position, Problem("OAI deletion", message, layout.file, str(position))))
                else:
                    self.reject(position, number_in(raw), error)

    def reject(self, position: int, number: str, error: Exception) -> None:
        """Even a fault of our own costs one record, not a run of a million."""
        if isinstance(error, MemoryError):
            raise error
        if not isinstance(error, RecordError):
            error = RecordError(BUG, f"this is a bug in marc2rdf ({type(error).__name__}: {error})")
        place, raw = place_of(position, number), self._batch.records[position - self._batch.first]
        self.problems.append(
            (position, Problem(error.kind, str(error), self._batch.layout.file, place, error.field, is_error=True))
        )
        self.rejected.append((position, raw if isinstance(raw, bytes) else f"{raw}\n\n".encode("utf-8", "replace")))


def number_in(raw: bytes | Record | str) -> str:
    """The 001 of a record that could not be read, as far as it can be told."""
    if isinstance(raw, bytes):
        return reader.guess_id(raw)
    return "" if isinstance(raw, str) else raw.control("001")


def place_of(position: int, number: str) -> str:
    return f"{position} ({number.strip()[:60]})" if number.strip() else str(position)


class LinkTask(NamedTuple):
    file: str
    payload: bytes
    wanted: list[int]
    """Which of the batch's records won."""
    targets: dict[str, Target]
    format: str
    public: bool


class StoredBlock(NamedTuple):
    iri: str
    packed: bytes
    size: int
    shared: list[str]
    refs: list[str]
    findable: Findable | None


class LinkedBatch(NamedTuple):
    text: bytes
    blocks: list[StoredBlock]
    cited: list[str]
    """The targets that have no record."""
    shared: list[str]
    tally: Counter[tuple[str, str]]
    problems: list[Problem]


def stored(block: Block) -> StoredBlock:
    lines = block.lines
    packed = zlib.compress(block.text, 1)
    return StoredBlock(block.iri, packed, len(lines), block.shared, block.refs, findable(block.iri, lines))


def link_batch(task: LinkTask) -> LinkedBatch:
    result = LinkedBatch(b"", [], [], [], Counter(), [])
    payload = marshal.loads(task.payload)
    targets, tally = task.targets, result.tally
    texts = []
    used: set[str] = set()
    for index in task.wanted:
        described, source, place = payload[index]
        ambiguous = tally["link", linker.AMBIGUOUS]
        block = linker.link(described, targets.__getitem__, tally)
        tally["entity", next(iter(described[0]))] += 1
        tally["triples", ""] += block.text.count(b"\n") + 1
        used.update(block.refs)
        if tally["link", linker.AMBIGUOUS] > ambiguous:
            result.problems.extend(ambiguities(block, targets.__getitem__, task.file, place))
        if task.format == STORED:
            result.blocks.append(stored(block))
        else:
            result.shared.extend(block.shared)
            text = block.text
            texts.append(text if task.public else text + source_text(block.iri, source, text, block.shared))
    cited = sorted({targets[ref][0] for ref in used if targets[ref][2] != linker.RECORD})
    return result._replace(text=serialized(texts, task.format) if texts else b"", cited=cited)


def ambiguities(block: Block, resolve: linker.Resolve, file: str, place: str) -> list[Problem]:
    keys = [Ref.unpack(ref).marc_key for ref in dict.fromkeys(block.refs) if resolve(ref)[2] == linker.AMBIGUOUS]
    labels = [" ".join(value for _, value in subfields_of_key(key)) for key in keys]
    cause = "several entities have the heading '{}', so the link goes to none of them; give it an id"
    return [Problem("ambiguous heading", cause.format(label), file, place) for label in labels]


def cited_block(iri: str, ref: Ref, setup: Setup, resolve: linker.Resolve) -> Block:
    out = describe_cited(iri, ref, setup.profiles.named(ref.profile).conventions, setup.base)
    if ref.kind not in model.TITLES:
        return Block(iri, "\n".join(out.lines).encode(), [], [])
    return linker.link(linker.unlinked(out), resolve, Counter())
