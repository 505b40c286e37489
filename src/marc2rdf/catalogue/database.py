"""Opening SQLite databases, and beginning and ending their transactions."""

import sqlite3
from pathlib import Path

Database = sqlite3.Connection


def connect(path: Path, options: str, *, timeout: float = 30) -> Database:
    """Open a database file. `options` are those of SQLite's file: addresses, such as `mode=ro`."""
    address = path.resolve().as_uri()
    if not address.startswith("file:///"):
        # SQLite wants the server of a Windows share in the path, not as the address's host.
        address = "file://" + address.removeprefix("file:")
    return sqlite3.connect(f"{address}?{options}", timeout, uri=True, isolation_level=None, check_same_thread=False)


def temporary_database() -> Database:
    """Open a database for one run. It is in memory while it is small, and on disk when it is not."""
    database = sqlite3.connect("", isolation_level=None)
    database.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -200000;")
    database.execute("BEGIN")  # Without a transaction, each row would be one.
    return database


def create_tables(database: Database, schema: str) -> None:
    """Run a schema's statements. Unlike `executescript`, this leaves a transaction open."""
    for statement in schema.split(";"):
        database.execute(statement)


def open_for_reading(path: Path) -> Database:
    """Open a store's database, on a read-only disk too."""
    database = connect(path, "mode=rw")
    try:
        database.execute("SELECT count(*) FROM sqlite_master").fetchall()
    except sqlite3.OperationalError:
        # On a read-only disk SQLite cannot make its side files, and nothing can change either.
        database.close()
        return connect(path, "immutable=1")
    return database


def begin_reading(database: Database) -> None:
    """From the next read until `end_reading`, see no write that anyone commits."""
    database.execute("BEGIN")


def end_reading(database: Database) -> None:
    """Let later reads see what has been committed meanwhile."""
    database.execute("ROLLBACK")


def begin_writing(database: Database, *, is_new: bool) -> None:
    """Begin the one transaction of a write. Closing the database without `commit` takes it back."""
    database.execute("PRAGMA cache_size = -400000")
    if is_new:
        database.execute("PRAGMA journal_mode = OFF")  # A first load that fails is deleted whole.
    else:
        database.execute("PRAGMA journal_size_limit = 50000000")
    database.execute("BEGIN IMMEDIATE")


def commit(database: Database) -> None:
    """Make a write permanent, and leave the database in the mode in which readers work beside a writer."""
    database.execute("COMMIT")
    database.execute("PRAGMA journal_mode = WAL")
