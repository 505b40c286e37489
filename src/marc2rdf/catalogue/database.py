"""Opening SQLite databases, and beginning and ending their transactions."""

import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

from marc2rdf.errors import Marc2RdfError

Database = sqlite3.Connection

_OLDEST_SQLITE = (3, 35)
"""It brought RETURNING."""
_LARGE_PAGES = "PRAGMA page_size = 16384"
"""A record or its triples take a quarter of SQLite's usual page, of which an eighth would so stay empty."""
_ADVICE = "install a newer Python, such as one from python.org or conda, which bring their own SQLite"


def check_sqlite() -> None:
    """Raise Marc2RdfError if the SQLite that this Python uses cannot run our statements."""
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        needed, found = (".".join(map(str, version)) for version in (_OLDEST_SQLITE, sqlite3.sqlite_version_info))
        raise Marc2RdfError(f"marc2rdf needs SQLite {needed} or later, but this Python has {found}; {_ADVICE}")
    if not _has_full_text_search():
        raise Marc2RdfError(f"marc2rdf needs SQLite's full-text search (FTS5), which this Python lacks; {_ADVICE}")


@cache
def _has_full_text_search() -> bool:
    with closing(sqlite3.connect(":memory:")) as database:
        try:
            database.execute("CREATE VIRTUAL TABLE trial USING fts5(words)")
        except sqlite3.OperationalError:
            return False
    return True


def connect(path: Path, options: str, *, timeout: float = 30) -> Database:
    """Open a database file. `options` are those of SQLite's file: addresses, such as `mode=ro`."""
    check_sqlite()
    address = path.resolve().as_uri()
    if not address.startswith("file:///"):
        # SQLite wants the server of a Windows share in the path, not as the address's host.
        address = "file://" + address.removeprefix("file:")
    return sqlite3.connect(f"{address}?{options}", timeout, uri=True, isolation_level=None, check_same_thread=False)


def temporary_database(*, megabytes: int = 200) -> Database:
    """Open a database for one run. It is in memory up to so many megabytes, and on disk beyond them."""
    check_sqlite()
    database = sqlite3.connect("", isolation_level=None)
    database.executescript(f"{_LARGE_PAGES}; PRAGMA journal_mode = OFF; PRAGMA cache_size = -{megabytes}000;")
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
    if is_new:
        database.execute(_LARGE_PAGES)
        database.execute("PRAGMA journal_mode = OFF")  # A first load that fails is deleted whole.
    else:
        database.execute("PRAGMA journal_size_limit = 50000000")
    database.execute("PRAGMA cache_size = -400000")
    database.execute("BEGIN IMMEDIATE")


def commit(database: Database) -> None:
    """Make a write permanent, and leave the database in the mode in which readers work beside a writer."""
    database.execute("COMMIT")
    database.execute("PRAGMA journal_mode = WAL")
