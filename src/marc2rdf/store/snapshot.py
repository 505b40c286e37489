"""Reading a store as it is at one moment, whatever is written meanwhile."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import pyoxigraph

from marc2rdf.conversion.ledger import Ledger
from marc2rdf.conversion.options import PathLike
from marc2rdf.errors import Marc2RdfError
from marc2rdf.store import locks
from marc2rdf.store.folder import Folder, settings_in, setup_in, storage_errors


class Snapshot:
    def __init__(self, path: PathLike) -> None:
        self.folder = Folder(path)
        self.folder.check()
        if not self.folder.records.is_file():
            raise Marc2RdfError(f"{self.folder.path}: the store is empty, since no load has finished")
        with storage_errors(self.folder):
            self.database = _open_for_reading(self.folder)
            try:
                self._lease = self._hold_generation()
            except BaseException:
                self.database.close()
                raise
        self.setup = setup_in(self.settings)
        self.ledger = Ledger(self.database, self.setup)

    def _hold_generation(self) -> sqlite3.Connection | None:
        tried = None
        while True:
            self.database.execute("BEGIN")
            self.settings = settings_in(self.database)
            self.generation = int(self.settings["generation"])
            lease = locks.shared(self.folder.lease(self.generation))
            if (lease and self.folder.graph(self.generation).is_dir()) or tried == self.generation:
                return lease
            # A writer has just replaced this generation.
            tried = self.generation
            self.database.execute("ROLLBACK")
            if lease:
                lease.close()

    @cached_property
    def graph(self) -> pyoxigraph.Store:
        with storage_errors(self.folder):
            return self.folder.read_only_graph(self.generation)

    def close(self) -> None:
        self.__dict__.pop("graph", None)
        self.database.execute("ROLLBACK")
        current = int(settings_in(self.database)["generation"])
        self.database.close()
        if self._lease:
            self._lease.close()
        if current != self.generation:
            self.folder.sweep(current)


def _open_for_reading(folder: Folder) -> sqlite3.Connection:
    database = locks.connect(folder.records, "mode=rw")
    try:
        database.execute("SELECT count(*) FROM sqlite_master").fetchall()
    except sqlite3.OperationalError:
        # On a read-only disk SQLite cannot make its side files, and nothing can change either.
        database.close()
        return locks.connect(folder.records, "immutable=1")
    return database


def current_generation(path: PathLike) -> int:
    database = _open_for_reading(Folder(path))
    try:
        return int(settings_in(database)["generation"])
    finally:
        database.close()


@contextmanager
def reading(path: PathLike) -> Iterator[Snapshot]:
    snapshot = Snapshot(path)
    try:
        with storage_errors(snapshot.folder):
            yield snapshot
    finally:
        snapshot.close()
