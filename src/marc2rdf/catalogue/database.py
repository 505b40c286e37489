"""Opening a store's SQLite databases, and beginning and ending their transactions and drafts."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import cache
from pathlib import Path

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.scratch import LARGE_PAGES, Database

_OLDEST_SQLITE = (3, 35)
"""It brought RETURNING."""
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
        database.execute(LARGE_PAGES)
        database.execute("PRAGMA journal_mode = OFF")  # A first load that fails is deleted whole.
    else:
        database.execute("PRAGMA journal_size_limit = 50000000")
    database.execute("PRAGMA cache_size = -400000")
    database.execute("BEGIN IMMEDIATE")


def commit(database: Database) -> None:
    """Make a write permanent, and leave the database in the mode in which readers work beside a writer."""
    database.execute("COMMIT")
    database.execute("PRAGMA journal_mode = WAL")


def last_number(database: Database, table: str) -> int:
    """Return the highest number in a table, or 0. Unlike max(), this is quick in a draft too."""
    (number,) = database.execute(f"SELECT n FROM {table} ORDER BY n DESC LIMIT 1").fetchone() or (0,)
    return int(number)


def begin_draft(database: Database) -> None:
    """From now on keep this reader's changes to itself, so that it needs no lock.

    Each table is hidden behind a temporary view of the same name: the rows that the draft has written, and the table's
    own but for those that it has replaced or removed. A view is as quick as its table only in a query that has
    no aggregate, DISTINCT or LEFT JOIN. The search index is left as it is.
    """
    query = "SELECT tbl_name, type, sql FROM sqlite_master WHERE sql NOT NULL ORDER BY type DESC"
    for table, sort, definition in database.execute(query).fetchall():
        if table.startswith(("search", "sqlite_")):
            continue
        if sort == "index":
            database.execute(definition.replace("INDEX ", "INDEX temp.").replace(f"ON {table} ", f"ON {table}_new "))
        else:
            database.execute(f"CREATE TEMP TABLE {table}_new {definition[definition.index('(') :]}")
            _hide_behind_view(database, table)


def _hide_behind_view(database: Database, table: str) -> None:
    columns = database.execute("SELECT name, type, pk FROM pragma_table_info(?, 'main')", (table,)).fetchall()
    keys = {name: sort for name, sort, is_key in columns if is_key}

    def row(start: str, names: Iterable[str] = keys) -> str:
        return f"({', '.join(start + name for name in names)})"

    remove = f"REPLACE INTO {table}_gone VALUES {row('OLD.')}; DELETE FROM {table}_new WHERE {row('')} = {row('OLD.')};"
    values = row("NEW.", (name for name, _, _ in columns))
    add = f"REPLACE INTO {table}_gone VALUES {row('NEW.')}; REPLACE INTO {table}_new VALUES {values};"
    typed_keys = ", ".join(map(" ".join, keys.items()))
    database.execute(f"CREATE TEMP TABLE {table}_gone ({typed_keys}, PRIMARY KEY {row('')})")
    database.execute(
        f"""CREATE TEMP VIEW {table} AS SELECT * FROM {table}_new UNION ALL SELECT * FROM main.{table} AS kept
        WHERE NOT EXISTS (SELECT 1 FROM {table}_gone AS gone WHERE {row("gone.")} = {row("kept.")})"""
    )
    for event, body in (("INSERT", add), ("DELETE", remove), ("UPDATE", remove + add)):
        database.execute(f"CREATE TEMP TRIGGER {table}_{event} INSTEAD OF {event} ON {table} BEGIN {body} END")


def copy_of(database: Database) -> Database:
    """Return a temporary copy of a database, as its reader sees it."""
    copy = sqlite3.connect("", isolation_level=None)
    database.backup(copy)
    copy.execute("BEGIN")
    return copy


def agencies_in(database: Database, table: str, start: str) -> Iterator[str]:
    """Yield the agencies of a table's IRIs that begin so, with one step in the index for each."""
    query, after = f"SELECT iri FROM {table} WHERE iri > ? ORDER BY iri LIMIT 1", start
    while (row := database.execute(query, (after,)).fetchone()) and row[0].startswith(start):
        agency, _, _ = row[0].removeprefix(start).partition("/")
        yield agency
        after = f"{start}{agency}0"  # "0" sorts just after "/", so this leaps to the next agency.
