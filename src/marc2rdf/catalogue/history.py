"""The writes to a store, each with what it replaced. Triggers note that, so no way of writing can forget to."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from marc2rdf.catalogue.database import Database, create_tables

SCHEMA = """
CREATE TABLE IF NOT EXISTS write (
    n INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, command TEXT NOT NULL,
    loaded INTEGER NOT NULL DEFAULT 0, undoes INTEGER
);
CREATE TABLE IF NOT EXISTS version (
    iri TEXT NOT NULL, write INTEGER NOT NULL, source TEXT, original TEXT, PRIMARY KEY (iri, write)
);
CREATE INDEX IF NOT EXISTS version_by_write ON version (write);
CREATE TABLE IF NOT EXISTS extra_version (
    write INTEGER NOT NULL, line TEXT NOT NULL, was_there INTEGER NOT NULL, PRIMARY KEY (write, line)
) WITHOUT ROWID"""

# A trigger takes over the REPLACE of the statement that fires it, so each must test for its row itself.
_IS_FIRST = "NOT EXISTS (SELECT 1 FROM version WHERE iri = {row}.iri AND write = {write})"
_KEEP_RECORD = """INSERT INTO version SELECT iri, {write}, source, original FROM record
    WHERE iri = {row}.iri AND n <= {last_old} AND """
_KEEP_EXTRA = """INSERT INTO extra_version
    SELECT {write}, {row}.line, EXISTS (SELECT 1 FROM extra WHERE subject = {row}.subject AND line = {row}.line)
    WHERE NOT EXISTS (SELECT 1 FROM extra_version WHERE write = {write} AND line = {row}.line)"""
_KEEP_ABSENCE = """INSERT INTO version SELECT NEW.iri, {write}, NULL, NULL
    WHERE NEW.original IS NOT NULL AND NOT EXISTS (SELECT 1 FROM record WHERE iri = NEW.iri) AND """
_TRIGGERS = (
    ("INSERT ON record", "NEW", f"{_KEEP_RECORD}{_IS_FIRST}; {_KEEP_ABSENCE}{_IS_FIRST}"),
    ("DELETE ON record", "OLD", _KEEP_RECORD + _IS_FIRST),
    ("INSERT ON extra", "NEW", _KEEP_EXTRA),
    ("DELETE ON extra", "OLD", _KEEP_EXTRA),
)
_WRITES = """SELECT n, time, command, loaded, (SELECT count(*) FROM version WHERE write = own.n), undoes,
    (SELECT max(n) FROM write WHERE undoes = own.n) FROM write AS own"""


class KeptWrite(NamedTuple):
    """One write to a store."""

    number: int
    time: str
    command: str
    loaded: int
    """How many records it loaded for the first time. Of those, nothing is kept."""
    changed: int
    undoes: int | None
    undone_by: int | None


class State(NamedTuple):
    """A record at one time. Both parts are None while it is not in the store."""

    source: str | None = None
    original: str | None = None


class Version(NamedTuple):
    """What one write did to one record."""

    iri: str
    write: int
    before: State
    after: State


class History:
    """The tables of writes. A store of format 1 has none until it is next written to."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.current = 0
        """The number of the write that is under way, or 0."""
        self._last_old = 0

    def begin(self, command: str, *, keeps_versions: bool) -> None:
        """Begin to note a write."""
        execute = self._database.execute
        create_tables(self._database, SCHEMA)
        now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
        self.current = execute("INSERT INTO write (time, command) VALUES (?, ?)", (now, command)).lastrowid or 0
        (self._last_old,) = execute("SELECT coalesce(max(n), 0) FROM record").fetchone()
        for number, (event, row, body) in enumerate(_TRIGGERS if keeps_versions else ()):
            statements = body.format(row=row, write=self.current, last_old=self._last_old)
            execute(f"CREATE TEMP TRIGGER history_{number} BEFORE {event} BEGIN {statements}; END")

    def note_undoing(self, number: int) -> None:
        """Say which write the current one takes back."""
        self._database.execute("UPDATE write SET undoes = ? WHERE n = ?", (number, self.current))

    def end(self, *, even_if_idle: bool) -> None:
        """Complete the note of the current write. One that has changed nothing is forgotten."""
        execute = self._database.execute
        now = "SELECT source, original FROM record WHERE iri = version.iri"
        execute(f"DELETE FROM version WHERE write = ? AND (source, original) IS ({now})", (self.current,))
        query = "UPDATE write SET loaded = (SELECT count(*) FROM record WHERE n > ? AND original IS NULL) WHERE n = ?"
        execute(query, (self._last_old, self.current))
        write = self.write(self.current)
        if write and not (even_if_idle or write.loaded or write.changed or self.extra_before(self.current)):
            execute("DELETE FROM write WHERE n = ?", (self.current,))
            execute("UPDATE sqlite_sequence SET seq = seq - 1 WHERE name = 'write'")

    def _is_kept(self) -> bool:
        return self._database.execute("SELECT 1 FROM sqlite_master WHERE name = 'write'").fetchone() is not None

    def writes(self) -> list[KeptWrite]:
        """Return all writes, the oldest first."""
        return list(map(KeptWrite._make, self._database.execute(f"{_WRITES} ORDER BY n"))) if self._is_kept() else []

    def write(self, number: int) -> KeptWrite | None:
        """Return one write, or None if there is none with this number."""
        row = self._database.execute(f"{_WRITES} WHERE n = ?", (number,)).fetchone() if self._is_kept() else None
        return KeptWrite(*row) if row else None

    def versions_by(self, write: int) -> Iterator[Version]:
        """Yield what one write did to each record that it changed."""
        return self._versions("write = ? ORDER BY rowid", write)

    def versions_of(self, iri: str) -> Iterator[Version]:
        """Yield what each write did to one record, the oldest first."""
        return self._versions("iri = ? ORDER BY write", iri)

    def _versions(self, condition: str, value: str | int) -> Iterator[Version]:
        execute = self._database.execute
        for iri, write, *before in (
            execute(f"SELECT * FROM version WHERE {condition}", (value,)) if self._is_kept() else ()
        ):
            # What a write left is what the next one found, or else what is there now.
            query = "SELECT source, original FROM version WHERE iri = ? AND write > ? ORDER BY write LIMIT 1"
            later = execute(query, (iri, write)).fetchone()
            yield Version(iri, write, State(*before), State(*later) if later else self.state_of(iri))

    def state_of(self, iri: str) -> State:
        """Return a record as it is now."""
        return State(
            *self._database.execute("SELECT source, original FROM record WHERE iri = ?", (iri,)).fetchone() or ()
        )

    def extra_before(self, write: int) -> dict[str, bool]:
        """Return the statements outside the records that a write touched, each with whether it was there before."""
        rows = self._database.execute("SELECT line, was_there FROM extra_version WHERE write = ?", (write,))
        return {line: bool(was_there) for line, was_there in rows}

    def rename(self, old: str, new: str) -> None:
        """Let the history follow records to other IRIs. `old` and `new` are whole IRIs, or their beginnings."""
        query = "UPDATE OR REPLACE version SET iri = replace(iri, ?1, ?2) WHERE iri BETWEEN ?1 AND ?1 || char(1114111)"
        self._database.execute(query, (old, new))
        self._database.execute("UPDATE OR REPLACE extra_version SET line = replace(line, ?, ?)", (old, new))

    def prune(self, time: str) -> int:
        """Forget the writes before a time, and return how many they were."""
        create_tables(self._database, SCHEMA)
        execute = self._database.execute
        (last,) = execute("SELECT coalesce(max(n), 0) FROM write WHERE time < ?", (time,)).fetchone()
        for table in ("version", "extra_version"):
            execute(f"DELETE FROM {table} WHERE write <= ?", (last,))
        return execute("DELETE FROM write WHERE n <= ?", (last,)).rowcount
