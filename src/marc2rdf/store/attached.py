"""The graphs that are attached to a store. Each is a database of its own, which only staff's queries open."""

import json
import re
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from uuid import uuid4

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.replacing import replace_file
from marc2rdf.store import locks
from marc2rdf.store.folder import Folder, read_only

_LIST = "attached-graphs.json"
_DATABASE = re.compile(r"attached-[0-9a-f]{32}")


@dataclass(frozen=True)
class AttachedGraph:
    """Outside data that staff can query as `graph:NAME`."""

    name: str
    triples: int
    files: list[str]
    columns: list[str]
    """Of a table, as they are written after `col:`."""
    time: str
    """When it was attached, in UTC."""


class AttachedGraphs(Mapping[str, pyoxigraph.Store]):
    """A store's attached graphs by name. Each stays as it was when it was first asked for, until this is closed."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._open: dict[str, pyoxigraph.Store] = {}
        self._leases: list[sqlite3.Connection] = []

    def listed(self) -> list[AttachedGraph]:
        """Return what is known of each graph, in the order of their names."""
        return [graph for graph, _ in self._entries().values()]

    def _entries(self) -> dict[str, tuple[AttachedGraph, Path]]:
        path = self._folder.path / _LIST
        if not path.is_file():
            return {}
        entries = {}
        try:
            for database, facts in json.loads(path.read_bytes()).items():
                if not _DATABASE.fullmatch(database):
                    raise ValueError(database)
                entries[facts["name"]] = AttachedGraph(**facts), path.with_name(database)
        except (ValueError, KeyError, TypeError, AttributeError):
            raise Marc2RdfError(f"{path} is damaged; delete it, and attach the files again") from None
        return dict(sorted(entries.items()))

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries())

    def __len__(self) -> int:
        return len(self._entries())

    def __getitem__(self, name: str) -> pyoxigraph.Store:
        tried = None
        while name not in self._open:
            _, database = self._entries()[name]
            if database == tried:
                raise Marc2RdfError(f"{database} is missing; attach the files of {name} again")
            tried = database  # If it is gone, another process has just replaced it.
            if lease := locks.shared(_lease_of(database)):
                self._leases.append(lease)
                if database.is_dir():
                    self._open[name] = read_only(database)
        return self._open[name]

    def close(self) -> None:
        """Let go of the graphs that were opened."""
        self._open.clear()  # Oxigraph closes its files when the last reference goes.
        while self._leases:
            self._leases.pop().close()

    def new_database(self) -> Path:
        """Return a place for a graph's database. This and the methods below are for the store's one writer."""
        database = self._folder.path / f"attached-{uuid4().hex}"
        locks.create(_lease_of(database))
        return database

    def put(self, graph: AttachedGraph, database: Path) -> None:
        """Add a finished graph, in the place of any with its name."""
        self._write(self._entries() | {graph.name: (graph, database)})

    def remove(self, name: str) -> None:
        """Take a graph off the list."""
        self._write({other: entry for other, entry in self._entries().items() if other != name})

    def _write(self, entries: dict[str, tuple[AttachedGraph, Path]]) -> None:
        partial = self._folder.path / f"{_LIST}.part"
        listed = {database.name: asdict(graph) for graph, database in entries.values()}
        partial.write_text(json.dumps(listed, indent=1) + "\n", "utf-8")
        replace_file(partial, self._folder.path / _LIST)

    def sweep(self) -> None:
        """Delete the databases that are not on the list, unless somebody still reads them."""
        in_use = {database for _, database in self._entries().values()}
        for database in {path.with_suffix("") for path in self._folder.path.glob("attached-*")} - in_use:
            with suppress(OSError, sqlite3.Error):
                if _DATABASE.fullmatch(database.name) and (lock := locks.exclusive(_lease_of(database))):
                    with closing(lock):
                        shutil.rmtree(database, ignore_errors=True)
                    _lease_of(database).unlink()


def _lease_of(database: Path) -> Path:
    return database.with_suffix(".lease")
