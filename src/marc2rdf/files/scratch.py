"""Room on disk for one run, for what may not fit in memory: tables, and a queue."""

import pickle
import sqlite3
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Generic, Self, TypeVar

Item = TypeVar("Item")
Database = sqlite3.Connection
LARGE_PAGES = "PRAGMA page_size = 16384"
"""A record or its triples take a quarter of SQLite's usual page, of which an eighth would so stay empty."""


def temporary_database(*, megabytes: int = 200) -> Database:
    """Open a database for one run. It is in memory up to so many megabytes, and on disk beyond them."""
    database = sqlite3.connect("", isolation_level=None, check_same_thread=False)
    database.executescript(f"{LARGE_PAGES}; PRAGMA journal_mode = OFF; PRAGMA cache_size = -{megabytes}000;")
    database.execute("BEGIN")  # Without a transaction, each row would be one.
    return database


def run_script(database: Database, statements: str) -> None:
    """Run statements that semicolons divide. Unlike `executescript`, this leaves a transaction open."""
    for statement in statements.split(";"):
        database.execute(statement)


@contextmanager
def listed_as(database: Database, table: str, values: Iterable[object]) -> Iterator[None]:
    """Let the statements in a block say `IN table`, for more values than a statement can have."""
    database.execute(f"CREATE TEMP TABLE IF NOT EXISTS {table} (value PRIMARY KEY) WITHOUT ROWID")
    database.executemany(f"INSERT OR IGNORE INTO {table} VALUES (?)", zip(values))
    yield
    database.execute(f"DELETE FROM {table}")


class Scratch:
    """Tables in a database of their own. It is removed when it is closed, or when nothing refers to it."""

    def __init__(self, schema: str, *, megabytes: int = 50) -> None:
        self._database = temporary_database(megabytes=megabytes)
        self.close = weakref.finalize(self, self._database.close)
        run_script(self._database, schema)


class Spool(Generic[Item]):
    """Items in a temporary file. Add them all, then read them in order, as often as needed."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - closed in __exit__.
        self._count = 0

    def add(self, item: Item) -> None:
        """Put an item at the end."""
        pickle.dump(item, self._file)
        self._count += 1

    def copying(self, items: Iterable[Item]) -> Iterator[Item]:
        """Pass items on and keep a copy, for a source that can be read only once."""
        for item in items:
            self.add(item)
            yield item

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Item]:
        self._file.seek(0)
        for _ in range(self._count):
            yield pickle.load(self._file)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
