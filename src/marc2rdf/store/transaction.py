"""Writing to a store, all or nothing.

The records and the number of the current graph are in one SQLite database. A write prepares the
next graph beside the current one, and SQLite's commit switches both at once.
"""

import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import pyoxigraph
from pyoxigraph import RdfFormat

from marc2rdf.conversion.ledger import TABLES, Ledger
from marc2rdf.conversion.options import PathLike, Setup
from marc2rdf.errors import Marc2RdfError
from marc2rdf.resources import shipped
from marc2rdf.store import locks
from marc2rdf.store.folder import Folder, settings_in, setup_in, storage_errors

ONTOLOGY = pyoxigraph.NamedNode("https://w3id.org/marc2rdf/ontology")
ONTOLOGY_FILES = ("marc2rdf.ttl", "rda.ttl")

_SCHEMA = (
    "CREATE TABLE setting (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE harvested (source TEXT, identifier TEXT, iri TEXT NOT NULL, PRIMARY KEY (source, identifier))",
)
_BULK_FROM = 20_000
_BYTES_A_LOAD = 400_000_000
"""Oxigraph's bulk loader takes memory by the size of what it is given."""


class Transaction:
    def __init__(self, folder: Folder, database: sqlite3.Connection, setup: Setup, *, is_new: bool) -> None:
        self.folder = folder
        self.database = database
        self.settings = {} if is_new else settings_in(database)
        self.generation = int(self.settings.get("generation", 0))
        self.ledger = Ledger.create(database, setup) if is_new else Ledger(database, setup)
        self.is_abandoned = False
        self._from_nothing = is_new
        self._graph: pyoxigraph.Store | None = None

    def start_afresh(self, setup: Setup) -> None:
        """Empty the ledger, but for what users added. The graph will be made anew."""
        for table in TABLES:
            self.database.execute(f"DROP TABLE {table}")
        self.ledger = Ledger.create(self.database, setup)
        self._from_nothing = True

    def graph(self) -> pyoxigraph.Store:
        """The next generation. It shares its files with the current one, by hard links."""
        if self._graph is None:
            path = self.folder.graph(self.generation + 1)
            if not self._from_nothing:
                self.folder.read_only_graph(self.generation).backup(str(path))
            self._graph = pyoxigraph.Store(str(path))
            if self._from_nothing:
                for name in ONTOLOGY_FILES:
                    self._graph.load(path=shipped("ontology") / name, to_graph=ONTOLOGY)
                self._bulk_load(self.ledger.blocks(public=True))
                self._from_nothing = False
                self.ledger.touched.clear()
        return self._graph

    def update_graph(self) -> None:
        """Make the graph say what the ledger does."""
        ledger = self.ledger
        if not (self._from_nothing or ledger.touched):
            return
        graph = self.graph()
        present = ledger.present(ledger.touched)
        absent = sorted(ledger.touched - present)
        for start in range(0, len(absent), _BULK_FROM):
            graph.update("DELETE DATA {\n" + "\n".join(absent[start : start + _BULK_FROM]) + "\n}")
        if len(present) > _BULK_FROM:
            self._bulk_load(map(str.encode, present))
        else:
            graph.load("\n".join(present), RdfFormat.N_TRIPLES)
        ledger.touched.clear()

    def _bulk_load(self, texts: Iterable[bytes]) -> None:
        assert self._graph is not None
        stream = iter(texts)
        with tempfile.TemporaryDirectory(".tmp", "load-", self.folder.path) as scratch:
            path = Path(scratch) / "triples.nt"
            size = _BYTES_A_LOAD
            while size >= _BYTES_A_LOAD:
                size = 0
                with path.open("wb") as file:
                    for text in stream:
                        size += file.write(text + b"\n")
                        if size >= _BYTES_A_LOAD:
                            break
                self._graph.bulk_load(path=path, format=RdfFormat.N_TRIPLES, lenient=True)

    def set(self, key: str, value: str) -> None:
        self.settings[key] = value
        self.database.execute("REPLACE INTO setting VALUES (?, ?)", (key, value))

    def commit(self) -> None:
        self.update_graph()
        setup = self.ledger.setup
        if self._graph is not None:
            self._graph.flush()
            self.release_graph()
            locks.create(self.folder.lease(self.generation + 1))
            self.set("generation", str(self.generation + 1))
            self.set("modified", f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}")
        self.set("base", setup.base)
        self.set("profile", json.dumps(setup.choice))
        self.set("mapping", setup.profiles.fingerprint)
        self.database.execute("COMMIT")

    def release_graph(self) -> None:
        self._graph = None


@contextmanager
def writing(path: PathLike, setup_if_new: Setup | None = None) -> Iterator[Transaction]:
    """Commits when the block ends without an error. A store is created only if a setup is given."""
    folder = Folder(path)
    with storage_errors(folder, "; the store is as it was"), ExitStack() as stack:
        existed, was_store = folder.path.exists(), folder.is_store
        if setup_if_new and folder.is_vacant:
            folder.mark()
        folder.check()
        lock = locks.exclusive(folder.writer_lock)
        if not lock:
            raise Marc2RdfError(
                f"{folder.path}: another marc2rdf is writing to this store; try again when it has finished"
            )
        if not was_store:
            stack.callback(_remove_if_empty, folder, existed)
        stack.enter_context(closing(lock))
        is_new = not folder.records.is_file()
        if is_new and not setup_if_new:
            raise Marc2RdfError(f"{folder.path}: the store is empty, since no load has finished")
        _clear_leftovers(folder)
        stack.callback(_clear_leftovers, folder)
        partial = folder.records.with_suffix(".part")
        with closing(locks.connect(partial if is_new else folder.records, "mode=rwc")) as database:
            database.execute("PRAGMA cache_size = -400000")
            database.execute("PRAGMA journal_mode = OFF" if is_new else "PRAGMA journal_size_limit = 50000000")
            database.execute("BEGIN IMMEDIATE")
            for statement in _SCHEMA if is_new else ():
                database.execute(statement)
            setup = setup_if_new if is_new and setup_if_new else setup_in(settings_in(database))
            transaction = Transaction(folder, database, setup, is_new=is_new)
            stack.callback(transaction.release_graph)
            yield transaction
            if transaction.is_abandoned:
                return
            transaction.commit()
            database.execute("PRAGMA journal_mode = WAL")
        if is_new:
            partial.replace(folder.records)


def _clear_leftovers(folder: Folder) -> None:
    """Remove what a write that failed or was killed has left, and the generations that nobody reads."""
    generation = 0
    if folder.records.is_file():
        with closing(locks.connect(folder.records, "mode=rw")) as database:
            generation = int(settings_in(database)["generation"])
    folder.sweep(generation, also_later=True)
    for path in [*folder.path.glob("load-*.tmp"), *folder.path.glob("records.part*")]:
        with suppress(OSError):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def _remove_if_empty(folder: Folder, existed: bool) -> None:
    """A first load that failed leaves nothing behind."""
    if not folder.records.is_file():
        with suppress(OSError):
            folder.writer_lock.unlink()
            for path in folder.path.glob("marc2rdf-store.json"):
                path.unlink()
            if not existed:
                folder.path.rmdir()
