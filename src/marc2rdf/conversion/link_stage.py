"""The second stage that workers run: linking a mapped batch, and writing it out."""

import marshal
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from marc2rdf.catalogue.triples import PackedBlock
from marc2rdf.errors import Problem, as_record_error
from marc2rdf.mapping.linker import Block, Tally, Unlinked, link
from marc2rdf.mapping.reference import NO_REFERENCE, Outcome, PackedRef, Reference, Target
from marc2rdf.mapping.source_records import source_text
from marc2rdf.rdf.serializers import serialized
from marc2rdf.rdf.turtle import Naming

STORED = "stored"
"""In place of an RDF syntax: blocks as a store keeps them."""


class LinkTask(NamedTuple):
    """A mapped batch, with the targets that the catalogue has found for it."""

    file: str
    payload: bytes
    wanted: list[int]
    """Which of the batch's records won against others with their ids."""
    targets: dict[PackedRef, Target]
    format: str
    public: bool
    is_searched: bool
    naming: Naming | None = None


@dataclass
class LinkedBatch:
    """A batch's triples: as `text` in an RDF syntax, or as `blocks` for a store."""

    text: bytes = b""
    blocks: list[PackedBlock] = field(default_factory=list)
    cited: list[str] = field(default_factory=list)
    """The targets that have no record."""
    shared: list[str] = field(default_factory=list)
    """What the records say of works that are not their own."""
    tally: Tally = field(default_factory=Tally)
    entities: Counter[str] = field(default_factory=Counter)
    triples: int = 0
    problems: list[Problem] = field(default_factory=list)


def link_batch(task: LinkTask) -> LinkedBatch:
    """Put the targets into the batch's links, and serialize the result."""
    result = LinkedBatch()
    payload = marshal.loads(task.payload)
    targets, tally = task.targets, result.tally
    texts = []
    used: set[PackedRef] = set()
    for index in task.wanted:
        plain, source, place = payload[index]
        unlinked = Unlinked.from_plain(plain)
        ambiguous_before = tally.links[Outcome.AMBIGUOUS]
        try:
            block = link(unlinked, targets.__getitem__, tally)
        except Exception as error:
            cause = as_record_error(error)
            message = f"{cause}; the record is kept, but its links are not in the graph"
            result.problems.append(Problem(cause.kind, message, task.file, place, is_error=True))
            block = link(unlinked._replace(links=[], identity=NO_REFERENCE, own_text=None), targets.__getitem__)
        result.entities[unlinked.kind] += 1
        result.triples += block.text.count(b"\n") + 1
        used.update(block.refs)
        if tally.links[Outcome.AMBIGUOUS] > ambiguous_before:
            result.problems += _ambiguities(block, task, place)
        if task.format == STORED:
            result.blocks.append(PackedBlock.of(block, is_searched=task.is_searched))
        else:
            result.shared += block.shared
            private = b"" if task.public else source_text(block.iri, source, block.text, block.shared)
            texts.append(block.text + private)
    result.cited = sorted({targets[ref].iri for ref in used if targets[ref].needs_description})
    if texts:
        result.text = serialized(texts, task.format, task.naming)
    return result


def _ambiguities(block: Block, task: LinkTask, place: str) -> list[Problem]:
    problems = []
    for ref in dict.fromkeys(block.refs):
        if task.targets[ref].outcome == Outcome.AMBIGUOUS:
            label = Reference.unpack(ref).label
            message = f"several entities have the heading '{label}', so the link goes to none of them; give it an id"
            problems.append(Problem("ambiguous heading", message, task.file, place))
    return problems
