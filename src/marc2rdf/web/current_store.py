"""A server's view of its store, which follows each load without a restart."""

import sqlite3
import threading
from contextlib import suppress

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.store import locks
from marc2rdf.store.info import Info, info_of
from marc2rdf.store.snapshot import Snapshot


class CurrentStore:
    """Each request takes its own snapshot. What is slow to get is shared for as long as the generation lasts."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._lock = threading.Lock()
        self._generation = 0
        self._lease: sqlite3.Connection | None = None
        self._graph: pyoxigraph.Store | None = None
        self._info: Info | None = None

    def open(self) -> Snapshot:
        """Return a snapshot of the store as it is now. The caller closes it."""
        snapshot = Snapshot(self.path)
        with self._lock:
            if snapshot.generation > self._generation or not snapshot.folder.graph(self._generation).is_dir():
                self.close()
                self._lease = locks.shared(snapshot.folder.lease(snapshot.generation))
                self._generation = snapshot.generation
                snapshot.folder.sweep(snapshot.generation)
        return snapshot

    def graph(self, snapshot: Snapshot) -> pyoxigraph.Store:
        """Return a snapshot's graph, which is opened only once for the current generation."""
        with self._lock:
            if snapshot.generation != self._generation:
                return snapshot.graph
            if self._graph is None:
                self._graph = snapshot.graph
            return self._graph

    def info(self, snapshot: Snapshot) -> Info:
        """Return a snapshot's counts, which are made only once for the current generation."""
        found = self._info if snapshot.generation == self._generation else None
        found = found or info_of(snapshot)
        # Another thread may have moved on to a new generation during the count.
        if snapshot.generation == self._generation:
            self._info = found
        return found

    def refresh(self) -> None:
        """Let go of a generation that has been replaced, even while nobody asks anything."""
        with suppress(Marc2RdfError):
            self.open().close()

    def close(self) -> None:
        """Let go of the generation, so that its files can be removed. `open` may be called again."""
        self._graph = self._info = None
        if self._lease:
            self._lease.close()
        self._lease, self._generation = None, 0
