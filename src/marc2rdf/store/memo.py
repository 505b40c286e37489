"""Results that are kept from one run to the next, so that a run redoes only what the writes since then bear on.

Findings, proposals, dumps, views and pages are all kept so. A piece of work is a unit, such as a record. Its result is
kept with the keys that it has read (`catalogue/reads.py`), and is stale once the journal has one of those.
A memo only saves time. It may be deleted at any moment, and whoever cannot open it works from nothing.
"""

import hashlib
import io
import pickle
import sqlite3
import sys
import zlib
from array import array
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pyoxigraph

from marc2rdf import resources
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.database import connect
from marc2rdf.catalogue.journal import Touched
from marc2rdf.catalogue.reads import ANYTHING, incoming_key, name_key, statement_key
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.scratch import LARGE_PAGES, Database, run_script, temporary_database
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import owner
from marc2rdf.rdf.terms import Triple, is_iri, text_of

Unit = int | str
"""A record's number, an entity's IRI, or another name for a piece of work."""

_SCHEMA = """
CREATE TABLE note (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE result (unit PRIMARY KEY, reads BLOB NOT NULL, value BLOB) WITHOUT ROWID"""
_VARIANTS = frozenset(kind.variant for kind in model.KINDS.values())


class Memo:
    """The kept results of one sort of work. Whoever opens it must redo all that is stale before the block ends."""

    def __init__(self, database: Database, catalogue: Catalogue, recipe: str, schema: str) -> None:
        self.database = database
        self.catalogue = catalogue
        self.touched: Touched | None = None
        """What has been written since the results were made. If it is None, there are none."""
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        if "note" in tables and self.noted("recipe") == recipe:
            self.touched = catalogue.journal.since(self.noted("mark"))
        if self.touched is None:
            for table in tables:
                database.execute(f"DROP TABLE {table}")
            run_script(database, f"{_SCHEMA};{schema}")
            self.note("recipe", recipe)
        if self.noted("mark") != catalogue.journal.mark:
            self.note("mark", catalogue.journal.mark)

    def noted(self, key: str) -> str:
        """Return what `note` has kept, or ""."""
        (value,) = self.database.execute("SELECT value FROM note WHERE key = ?", (key,)).fetchone() or ("",)
        return str(value)

    def note(self, key: str, value: str) -> None:
        """Keep a text with the results."""
        self.database.execute("REPLACE INTO note VALUES (?, ?)", (key, value))

    @cached_property
    def touched_triples(self) -> list[Triple]:
        """The statements that may have come or gone."""
        return list(map(Triple.of_line, self.touched.lines if self.touched else ()))

    @cached_property
    def touched_keys(self) -> set[str]:
        """The keys of all that may have changed."""
        return set(self._touched_keys())

    def _touched_keys(self) -> Iterator[str]:
        yield ANYTHING
        if self.touched is None:
            return
        yield from self.touched.records | self.touched.keys
        variants = []
        for subject, prop, value in self.touched_triples:
            yield from (owner(subject), statement_key(subject, prop))
            if is_iri(value):
                yield from (statement_key(subject, value), incoming_key(value), incoming_key(value, prop))
            elif prop in _VARIANTS:
                variants.append(value)
        # A record that changes otherwise, as by being deleted, changes what its variants lead to.
        for iri in self.touched.records:
            variants += [value for prop, value in self.catalogue.triples.about(iri) if prop in _VARIANTS]
        yield from (name_key(searchable(text_of(variant))) for variant in variants)

    def stale(self) -> list[Any]:
        """Return the units that have read something that has been touched since."""
        touched = set(_checksums(self.touched_keys))
        rows = self.database.execute("SELECT unit, reads FROM result")
        return [unit for unit, reads in rows if not touched.isdisjoint(array("I", reads))]

    def stale_records(self, also: Iterable[str] = ()) -> list[int]:
        """Where the units are records, return the numbers of those to do: all at first, and then the stale and the new.

        Those of records that are gone are among them.
        """
        records = self.catalogue.records
        if self.touched is None:
            return list(range(1, records.last_number() + 1))
        return sorted({*self.stale(), *(kept.number for kept in records.listed({*self.touched.records, *also}))})

    def put(self, unit: Unit, value: object, reads: Iterable[str]) -> None:
        """Keep a unit's result. It may hold plain values and our named tuples. An empty one is kept as none."""
        packed = pickle.dumps(value) if value else None
        self.database.execute("REPLACE INTO result VALUES (?, ?, ?)", (unit, _checksums(reads).tobytes(), packed))

    def drop(self, unit: Unit) -> None:
        """Forget a unit."""
        self.database.execute("DELETE FROM result WHERE unit = ?", (unit,))

    def get(self, unit: Unit) -> Any:
        """Return a unit's result, or None if it has none."""
        (packed,) = self.database.execute("SELECT value FROM result WHERE unit = ?", (unit,)).fetchone() or (None,)
        return unpickled(packed) if packed else None

    def units(self) -> list[Any]:
        """Return all units, in order."""
        return [unit for (unit,) in self.database.execute("SELECT unit FROM result ORDER BY unit")]

    def results(self) -> Iterator[tuple[Any, Any]]:
        """Yield the units that have a result, in order, each with that."""
        for unit, packed in self.database.execute("SELECT unit, value FROM result WHERE value NOT NULL ORDER BY unit"):
            yield unit, unpickled(packed)

    def __len__(self) -> int:
        (count,) = self.database.execute("SELECT count(*) FROM result").fetchone()
        return int(count)


def _checksums(keys: Iterable[str]) -> "array[int]":
    """Two keys with one checksum only cause needless work."""
    return array("I", map(zlib.crc32, map(str.encode, keys)))


class _Unpickler(pickle.Unpickler):
    """A store may be someone else's, so what it keeps must not be able to run code."""

    def find_class(self, module: str, name: str) -> Any:
        found = getattr(sys.modules.get(module), name, None) if module.startswith("marc2rdf.") else None
        if not (isinstance(found, type) and issubclass(found, tuple)):
            raise pickle.UnpicklingError(f"{module}.{name} is no named tuple")
        return found


def unpickled(packed: bytes) -> Any:
    """Return a kept value."""
    return _Unpickler(io.BytesIO(packed)).load()


@cache
def _release() -> str:
    """A digest of all that is shipped: the code, the templates, the rules and the views."""
    folders = [
        Path(resources.__file__).parent,
        *map(resources.shipped, ("mappings", "messages", "ontology", "queries")),
    ]
    digest = hashlib.sha256(pyoxigraph.__version__.encode())
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            if path.suffix != ".pyc" and path.is_file():
                digest.update(path.read_bytes())
    return digest.hexdigest()


@contextmanager
def opened(path: Path | None, catalogue: Catalogue, *recipe: object, schema: str = "") -> Iterator[Memo]:
    """Open the memo in a file, and keep it if the block ends without an error. Without a file, it lasts for the block.

    It begins empty after a change of release, profile or `recipe`, which is all else that the results depend on.
    `schema` makes further tables.
    """
    # One rule asks whether a date is in a year that is still to come.
    made_with = repr((_release(), catalogue.setup, date.today().year, recipe))
    digest = hashlib.sha256(made_with.encode("utf-8", "replace")).hexdigest()
    kept = _begin(path) if path and catalogue.journal.mark else None
    with closing(kept or temporary_database()) as database:
        try:
            yield Memo(database, catalogue, digest, schema)
            database.execute("COMMIT")
        except (sqlite3.DatabaseError, pickle.UnpicklingError, zlib.error) as error:
            if not (path and kept) or (isinstance(error, sqlite3.DatabaseError) and _is_sound(database)):
                raise
            database.close()
            path.unlink()
            raise Marc2RdfError(f"{path} was damaged, and has been removed; run the command again") from None


def _begin(path: Path) -> Database | None:
    """Return None if the store is read-only, or another run has the memo."""
    database = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        database = connect(path, "mode=rwc", timeout=0)
        run_script(database, f"{LARGE_PAGES}; PRAGMA auto_vacuum = FULL; PRAGMA cache_size = -100000; BEGIN EXCLUSIVE")
        database.execute("PRAGMA user_version = 1")  # Only a write tells that the file can be written.
        return database
    except (OSError, sqlite3.DatabaseError) as error:
        if database:
            database.close()
        if not isinstance(error, (OSError, sqlite3.OperationalError)):  # It is no database.
            with suppress(OSError):
                path.unlink()
        return None


def _is_sound(database: Database) -> bool:
    try:
        return database.execute("PRAGMA quick_check(1)").fetchall() == [("ok",)]
    except sqlite3.DatabaseError:
        return False
