"""The two stages that workers run: mapping a batch of records, and linking it."""

import marshal
import zlib
from collections import Counter
from typing import NamedTuple

from marc2rdf.errors import RecordError
from marc2rdf.mapping import linking, model
from marc2rdf.mapping.description import Ref, pack
from marc2rdf.mapping.entity import describe_cited, implied_refs
from marc2rdf.mapping.forward import Mapped, map_record
from marc2rdf.mapping.heading import subfields_of_key
from marc2rdf.mapping.linking import Block, Target, Unlinked
from marc2rdf.marc import compact, marcxml, reading
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.reading import Layout
from marc2rdf.marc.record import Record, Warn
from marc2rdf.marc.soundness import checked
from marc2rdf.pipeline.findable import Findable, findable
from marc2rdf.pipeline.options import Setup
from marc2rdf.pipeline.source_records import source_lines
from marc2rdf.pipeline.summary import Problem
from marc2rdf.rdf.serializers import serialized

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
    refs = linking.refs_in(described)
    refs += [inner for ref in refs if "\tconcept\t" not in ref for inner in implied_refs(ref, conventions)]
    names = ([heading.key] if heading and not record.is_deleted else []) + mapped.other_ids
    work_ref = (
        implied_refs(pack(heading, conventions.name), conventions)[0]
        if heading and out.kind == "expression"
        else ""
    )
    if work_ref and record.is_deleted:
        refs += [work_ref, *implied_refs(work_ref, conventions)]  # Editions may still name the expression.
    stamp = record.control("005").strip()
    tag = heading.tag if heading else ""
    return Entry(
        out.entity, stamp, record.is_deleted, out.kind, tag, names, work_ref, refs, mapped.source, place
    )


def remapped(source: str, setup: Setup) -> tuple[Entry, Unlinked]:
    mapped = map_record(compact.parse(source), setup.profiles, setup.base)
    described = linking.unlinked(mapped.description)
    return entry_of(mapped, described), described


def parsed(raw: bytes | Record | str, layout: Layout, warn: Warn) -> Record:
    if isinstance(raw, bytes):
        return reading.parse(raw, layout, warn)
    if isinstance(raw, str):
        return compact.parse(raw)
    return checked(finish_record(raw.leader, raw.fields, warn), warn)


def map_batch(batch: Batch) -> MappedBatch:
    setup, layout = batch.setup, batch.layout
    result = MappedBatch(layout.file, [], b"", [], Counter(), [], [])
    payload = []
    warnings: list[tuple[str, str, str]] = []

    def warn(kind: str, tag: str, message: str) -> None:
        warnings.append((kind, tag, message))

    for position, raw in enumerate(batch.records, batch.first):
        record = None
        warnings.clear()
        if layout.format == "xml" and isinstance(raw, bytes) and (gone := marcxml.deleted_identifier(raw)):
            message = f"{gone} is deleted, but only harvest knows which record that was"
            result.problems.append(Problem("OAI deletion", message, layout.file, str(position)))
            continue
        try:
            record = parsed(raw, layout, warn)
            mapped = map_record(record, setup.profiles, setup.base)
        except RecordError as error:
            number = (
                record.control("001") if record else reading.guess_id(raw) if isinstance(raw, bytes) else ""
            )
            place = place_of(position, number)
            result.problems.append(
                Problem(error.kind, str(error), layout.file, place, error.field, is_error=True)
            )
            result.rejected.append(raw if isinstance(raw, bytes) else f"{raw}\n\n".encode("utf-8", "replace"))
            continue
        place = place_of(position, record.control("001"))
        described = linking.unlinked(mapped.description)
        result.entries.append(entry_of(mapped, described, place))
        result.refs.extend(linking.refs_in(described))
        result.unmapped.update(mapped.description.unmapped)
        payload.append((described, mapped.source, place))
        for kind, tag, message in dict.fromkeys(warnings + mapped.description.warnings):
            result.problems.append(Problem(kind, message, layout.file, place, tag))
    return result._replace(payload=marshal.dumps(payload), refs=list(dict.fromkeys(result.refs)))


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
    packed = zlib.compress("\n".join(block.lines).encode(), 1)
    return StoredBlock(
        block.iri, packed, len(block.lines), block.shared, block.refs, findable(block.iri, block.lines)
    )


def link_batch(task: LinkTask) -> LinkedBatch:
    result = LinkedBatch(b"", [], [], [], Counter(), [])
    payload = marshal.loads(task.payload)
    targets, tally = task.targets, result.tally
    texts = []
    used: set[str] = set()
    for index in task.wanted:
        described, source, place = payload[index]
        ambiguous = tally["link", linking.AMBIGUOUS]
        block = linking.link(described, targets.__getitem__, tally)
        tally["entity", next(iter(described[0]))] += 1
        tally["triples", ""] += len(block.lines)
        used.update(block.refs)
        if tally["link", linking.AMBIGUOUS] > ambiguous:
            result.problems.extend(ambiguities(block, targets.__getitem__, task.file, place))
        if task.format == STORED:
            result.blocks.append(stored(block))
        else:
            result.shared.extend(block.shared)
            texts.append(
                block.lines
                if task.public
                else block.lines + source_lines(block.iri, source, block.lines + block.shared)
            )
    cited = sorted({targets[ref][0] for ref in used if targets[ref][2] != linking.RECORD})
    return result._replace(text=serialized(texts, task.format) if texts else b"", cited=cited)


def ambiguities(block: Block, resolve: linking.Resolve, file: str, place: str) -> list[Problem]:
    keys = [
        Ref.unpack(ref).marc_key for ref in dict.fromkeys(block.refs) if resolve(ref)[2] == linking.AMBIGUOUS
    ]
    labels = [" ".join(value for _, value in subfields_of_key(key)) for key in keys]
    cause = "several entities have the heading '{}', so the link goes to none of them; give it an id"
    return [Problem("ambiguous heading", cause.format(label), file, place) for label in labels]


def cited_block(iri: str, ref: Ref, setup: Setup, resolve: linking.Resolve) -> Block:
    out = describe_cited(iri, ref, setup.profiles.named(ref.profile).conventions, setup.base)
    if ref.kind not in model.TITLES:
        return Block(iri, out.lines, [], [])
    return linking.link(linking.unlinked(out), resolve, Counter())
