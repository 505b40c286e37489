"""A server's view of its store, which follows each load without a restart."""

import sqlite3
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.store import locks
from marc2rdf.store.snapshot import Snapshot

Value = TypeVar("Value")

_MOST_KEPT = 2000


class CurrentStore:
    """Each request takes its own snapshot. What is slow to get is shared for as long as the generation lasts."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._lock = threading.Lock()
        self._generation = 0
        self._lease: sqlite3.Connection | None = None
        self._graph: pyoxigraph.Store | None = None
        self._made: dict[Hashable, Any] = {}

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

    def once(self, snapshot: Snapshot, key: Hashable, make: Callable[[], Value]) -> Value:
        """Return something that is slow to make of a snapshot. It is made only once for the current generation."""
        with self._lock:
            # A new generation gets a new dictionary, so what is being made meanwhile cannot get into that.
            made = self._made if snapshot.generation == self._generation else {}
            if len(made) > _MOST_KEPT:
                made = self._made = {}
        if key not in made:
            made[key] = make()
        found: Value = made[key]
        return found

    def refresh(self) -> None:
        """Let go of a generation that has been replaced, even while nobody asks anything."""
        with suppress(Marc2RdfError):
            self.open().close()

    def close(self) -> None:
        """Let go of the generation, so that its files can be removed. `open` may be called again."""
        self._graph, self._made = None, {}
        if self._lease:
            self._lease.close()
        self._lease, self._generation = None, 0
