"""Giving Oxigraph many triples, while the caller goes on making more."""

import tempfile
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import BinaryIO

import pyoxigraph

from marc2rdf.conversion.options import Progress

_BYTES_A_PART = 140_000_000
"""That is just under the million triples that Oxigraph sorts in memory and writes as one set of files."""
_LOADED_AT_ONCE = 2
"""A part keeps one core busy, and takes most of a gigabyte."""
_MOST_ON_DISK = 4
_MOST_UNMERGED = 3
_SECONDS_BETWEEN_REPORTS = 0.5


class BulkLoader:
    """Writes triples to files, each of which Oxigraph loads in another thread as soon as it is full.

    Call `finish` after the last `add`, and `close` in any case.
    """

    def __init__(self, graph: pyoxigraph.Store, workplace: Path) -> None:
        # In a list, which `close` empties: a failure's traceback holds this object, and must not keep the graph open.
        self._graphs = [graph]
        self._scratch = tempfile.TemporaryDirectory(".tmp", "load-", workplace)
        self._threads = ThreadPoolExecutor(_LOADED_AT_ONCE)
        self._under_way: dict[Future[None], int] = {}
        """The size of each part that has been handed over, and is not known to be loaded."""
        self._parts = 0
        self._file: BinaryIO | None = None
        self._size = 0

    def add(self, lines: bytes) -> None:
        """Take N-Triples lines, with no line end after the last. This waits if Oxigraph is far behind."""
        if self._file is None:
            while len(self._under_way) >= _MOST_ON_DISK:
                self._wait_a_moment()
            self._parts += 1
            self._file = Path(self._scratch.name, f"{self._parts}.nt").open("wb", 1 << 20)  # noqa: SIM115
        self._size += self._file.write(lines + b"\n")
        if self._size >= _BYTES_A_PART:
            self._hand_over()

    def finish(self, progress: Progress | None) -> None:
        """Wait until the graph has all the triples."""
        self._hand_over()
        total = sum(size for part, size in self._under_way.items() if not part.done())
        while self._under_way:
            self._wait_a_moment()
            if progress:
                progress("storing", max(0, total - sum(self._under_way.values())), total)
        if self._parts > _MOST_UNMERGED:
            # Each part has files of its own. Until they are merged, every look-up has to search them all.
            self._under_way[self._threads.submit(self._merge)] = 0
            while self._under_way:
                if progress:
                    progress("compacting", 0, None)
                self._wait_a_moment()

    def close(self) -> None:
        """Let go of the graph, and remove the files. A part that Oxigraph has begun cannot be stopped."""
        try:
            self._threads.shutdown(cancel_futures=True)
            if self._file:
                self._file.close()
        finally:
            self._graphs.clear()
            self._scratch.cleanup()

    def _hand_over(self) -> None:
        if self._file:
            self._file.close()
            self._under_way[self._threads.submit(self._load, Path(self._file.name))] = self._size
            self._file, self._size = None, 0

    def _wait_a_moment(self) -> None:
        """A part that has failed raises its error here."""
        ended, _ = wait(self._under_way, _SECONDS_BETWEEN_REPORTS, FIRST_COMPLETED)
        for part in ended:
            del self._under_way[part]
            part.result()

    def _load(self, path: Path) -> None:
        self._graphs[0].bulk_load(path=path, format=pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
        path.unlink()

    def _merge(self) -> None:
        self._graphs[0].optimize()
