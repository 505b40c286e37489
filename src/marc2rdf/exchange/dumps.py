"""A graph's dumps in all formats, kept in segments, so that the next publication writes only those that have changed.

A segment holds the blocks of some addresses in a row. Where one begins depends on the addresses alone,
so the same graph gives the same bytes, whatever came before.
"""

import re
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from marc2rdf.catalogue.reads import statement_key
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.options import Progress
from marc2rdf.exchange.dataset import DUMP_FORMATS, Counts, Figures, dump_names
from marc2rdf.files.gzip_parts import GzipPart, joined
from marc2rdf.files.scratch import Spool
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import EXACT_MATCH, LABEL
from marc2rdf.rdf.turtle import Naming
from marc2rdf.store.memo import Memo

TABLES = """CREATE TABLE part (
    start TEXT, format TEXT, size INTEGER, checksum INTEGER, shift INTEGER, deflated BLOB, UNIQUE (format, start)
)"""
_USUAL_LENGTH = 64
"""Addresses in a segment. Shorter ones compress worse, and longer ones make a change dearer."""
_MATCH = re.compile(rf"^\S+ {re.escape(EXACT_MATCH)} .*", re.MULTILINE)


class _Segment(NamedTuple):
    """What is kept of a segment beside its parts."""

    addresses: list[str]
    figures: Figures
    matches: list[str]
    """Its lines with skos:exactMatch."""


class _SegmentTask(NamedTuple):
    start: str
    """The first address, or "" in a first segment that has no address of the sort that begins one."""
    blocks: dict[str, bytes]
    labels: dict[str, str | None]
    naming: Naming


class _Written(NamedTuple):
    start: str
    segment: _Segment
    parts: dict[str, GzipPart]
    reads: list[str]


def _begins_a_segment(address: str) -> bool:
    return zlib.crc32(address.encode()) % _USUAL_LENGTH == 0


def _written(task: _SegmentTask) -> _Written:
    """The stage that workers run."""
    blocks, naming = list(task.blocks.values()), task.naming._replace(label_of=task.labels.get)
    counts = Counts(naming.base)
    for block in blocks:
        counts.count(block)
    parts = {one.name: GzipPart.of(serializers.serialized(blocks, one.name, naming)) for one in DUMP_FORMATS}
    segment = _Segment(list(task.blocks), counts.figures(), _MATCH.findall(b"\n".join(blocks).decode()))
    return _Written(task.start, segment, parts, [statement_key(iri, LABEL) for iri in task.labels])


class KeptDump:
    """One graph's segments, in a memo that has `TABLES`."""

    def __init__(self, memo: Memo, naming: Naming, block_of: Callable[[str], bytes]) -> None:
        """`block_of` gives an address's lines, or nothing if the graph lacks it."""
        self._memo, self._naming, self._block_of = memo, naming, block_of
        self._execute = memo.database.execute
        self._link = re.compile(rf" (<{re.escape(naming.base)}[^> ]*>) \.$", re.MULTILINE)
        self._redone: list[str] = []

    def update(
        self,
        changed: Iterable[str],
        workers: Workers,
        progress: Progress | None,
        replaced: Spool[GzipPart] | None = None,
        stage: str = "writing",
    ) -> None:
        """Write the segments of the addresses that have changed, which at first are all, and those that are stale.

        `replaced` gets the N-Triples of the old ones.
        """
        addresses = set(changed)
        for start in self._outdated(addresses):
            addresses.update(self._memo.get(start).addresses)
            if replaced is not None:
                replaced.add(self._part(start, "ntriples"))
            self._memo.drop(start)
            for format in DUMP_FORMATS:
                self._execute("DELETE FROM part WHERE format = ? AND start = ?", (format.name, start))
        done = 0
        for start, segment, parts, reads in workers.map(_written, self._tasks(sorted(addresses))):
            self._memo.put(start, segment, reads)
            for name, part in parts.items():
                row = start, name, part.size, part.checksum, part.shift, part.deflated
                self._execute("INSERT INTO part VALUES (?, ?, ?, ?, ?, ?)", row)
            self._redone.append(start)
            done += len(segment.addresses)
            if progress:
                progress(stage, done, len(addresses))

    def _outdated(self, changed: set[str]) -> list[str]:
        starts, outdated = self._memo.units(), set(self._memo.stale())
        for address in changed if starts else ():
            place = bisect_right(starts, address) - 1
            if place >= 0:
                outdated.add(starts[place])
            if place > 0 and starts[place] == address:  # If it is gone, the segment before takes the rest.
                outdated.add(starts[place - 1])
        return sorted(outdated)

    def _tasks(self, addresses: list[str]) -> Iterator[_SegmentTask]:
        start, blocks = "", dict[str, bytes]()
        for address in addresses:
            if not (block := self._block_of(address)):
                continue
            if _begins_a_segment(address):
                if blocks:
                    yield self._task(start, blocks)
                start, blocks = address, {}
            blocks[address] = block
        if blocks:
            yield self._task(start, blocks)

    def _task(self, start: str, blocks: dict[str, bytes]) -> _SegmentTask:
        """Turtle names each link's target in a comment, and a worker cannot look those up."""
        targets = set()
        for block in blocks.values():
            text = "\n" + block.decode()
            targets.update([iri for iri in self._link.findall(text) if "#" not in iri or f"\n{iri} " not in text])
        labels = {iri: self._naming.label_of(iri) for iri in targets}
        return _SegmentTask(start, blocks, labels, Naming(self._naming.base, self._naming.prefixes))

    def _part(self, start: str, format: str) -> GzipPart:
        query = "SELECT deflated, size, checksum, shift FROM part WHERE format = ? AND start = ?"
        return GzipPart(*self._execute(query, (format, start)).fetchone())

    def redone(self) -> Iterator[GzipPart]:
        """Yield the N-Triples of the segments that `update` has written."""
        return (self._part(start, "ntriples") for start in self._redone)

    def write(self, folder: Path, stem: str) -> Counts:
        """Write the graph in each format, and return its figures."""
        for name, format in zip(dump_names(stem), DUMP_FORMATS, strict=True):
            with (folder / name).open("wb") as file:
                file.writelines(joined(self._document(format.name)))
        counts = Counts(self._naming.base)
        for _, segment in self._memo.results():
            counts.add(segment.figures)
        return counts

    def _document(self, format: str) -> Iterator[GzipPart]:
        syntax = serializers.syntax_of(format, self._naming)
        separator = GzipPart.of(syntax.separator.encode())
        yield GzipPart.of(syntax.header.encode())
        for number, start in enumerate(self._memo.units()):
            if number and separator.size:
                yield separator
            yield self._part(start, format)
        yield GzipPart.of(syntax.footer.encode())

    def matches(self) -> Iterator[str]:
        """Yield the graph's lines with skos:exactMatch."""
        return (line for _, segment in self._memo.results() for line in segment.matches)
