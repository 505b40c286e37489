"""The history: the change sets that were applied to a store, each as the versions that it replaced."""

from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.catalogue.change_set import ChangeSet, LinkMove, RecordChange, current_time
from marc2rdf.catalogue.records import KeptRecord, Records, Version
from marc2rdf.files.scratch import Database

_WRITES = """SELECT (SELECT count(*) FROM version WHERE write = own.n),
    (SELECT max(n) FROM write WHERE undoes = own.n), * FROM write AS own ORDER BY n"""


class KeptWrite(NamedTuple):
    """One write to a store."""

    changed: int
    undone_by: int | None
    number: int
    time: str
    reason: str
    loaded: int
    """How many records it loaded for the first time. Of those, nothing is kept."""
    undoes: int | None
    author: str = ""
    """A store of format 2 did not note it."""


class History:
    """The tables of writes."""

    def __init__(self, database: Database, records: Records) -> None:
        self._database = database
        self._records = records
        self.current = 0
        """The number of the write that is under way, or 0. All change sets that it applies are kept as one."""
        self._first = ChangeSet("")
        self._last_old = 0

    def begin(self, first: ChangeSet) -> None:
        """Begin a write under the reason and the author of its first change set, unless one is under way."""
        if not self.current:
            query = "SELECT coalesce(max(seq), 0) + 1 FROM main.sqlite_sequence WHERE name = 'write'"
            (self.current,) = self._database.execute(query).fetchone()
            self._first, self._last_old = first, self._records.last_number()

    def note(self, iri: str, old: KeptRecord | None) -> None:
        """Keep a record as the current write found it. One that this write has brought has no earlier version."""
        if self.current and not (old and old.number > self._last_old):
            row = iri, self.current, *(old.version if old else Version())
            self._database.execute("INSERT OR IGNORE INTO version VALUES (?, ?, ?, ?)", row)

    def note_statement(self, line: str, *, was_there: bool) -> None:
        """Keep whether the current write found a statement that no record holds."""
        self._database.execute("INSERT OR IGNORE INTO extra_version VALUES (?, ?, ?)", (self.current, line, was_there))

    def note_move(self, move: LinkMove) -> None:
        """Keep that the current write has made an unchanged link lead elsewhere, so that an undo may move it back."""
        self._database.execute("REPLACE INTO moved_link VALUES (?, ?, ?, ?)", (self.current, *move))

    def may_have_moved(self, write: int | None, entity: str) -> bool:
        """Whether an entity's links are as old as a write of format 2, which noted neither its author nor its moves."""
        is_old = self._database.execute("SELECT 1 FROM write WHERE n = ? AND author = ''", (write,)).fetchone()
        return bool(write and is_old) and all(number <= (write or 0) for number in self.changes_to(entity))

    def end(self, *, even_if_idle: bool) -> None:
        """Enter the current write in the history. One that has changed nothing is forgotten."""
        execute, first = self._database.execute, self._first
        found = execute("SELECT iri, source, original FROM version WHERE write = ?", (self.current,))
        unchanged = [iri for iri, *version in found if Version(*version) == self._records.version_of(iri)]
        for iri in unchanged:
            execute("DELETE FROM version WHERE write = ? AND iri = ?", (self.current, iri))
        (loaded,) = execute(
            "SELECT count(*) FROM record WHERE n > ? AND original IS NULL", (self._last_old,)
        ).fetchone()
        changed = execute("SELECT 1 FROM version WHERE write = ?", (self.current,)).fetchone()
        if even_if_idle or loaded or changed or self._statements(self.current):
            row = (
                self.current,
                current_time(),
                first.reason,
                loaded,
                first.undoes,
                first.author,
            )
            execute("INSERT INTO write VALUES (?, ?, ?, ?, ?, ?)", row)

    def writes(self) -> dict[int, KeptWrite]:
        """Return all writes that have ended, by number, the oldest first."""
        writes = (KeptWrite(*row) for row in self._database.execute(_WRITES))
        return {write.number: write for write in writes}

    def change_set(self, write: KeptWrite | None = None) -> ChangeSet:
        """Return all that a write did, or that the current one has done so far."""
        first = write or self._first
        number = write.number if write else self.current
        changes = {one.iri: one for _, one in self._changes("write", number) if one.before != one.after}
        rows = self._database.execute("SELECT iri, old, new FROM moved_link WHERE write = ?", (number,))
        moves = set(map(LinkMove._make, rows))
        return ChangeSet(first.reason, first.author, changes, self._statements(number), first.undoes, moves=moves)

    def is_undo(self, write: int) -> bool:
        """Whether a write that has ended took another back."""
        return bool(self._database.execute("SELECT 1 FROM write WHERE n = ? AND undoes", (write,)).fetchone())

    def changed_now(self) -> list[str]:
        """Return the entities whose records the current write has replaced so far."""
        return [iri for (iri,) in self._database.execute("SELECT iri FROM version WHERE write = ?", (self.current,))]

    def found_now(self, iri: str) -> str | None:
        """Return a record as the current write found it, or None if that has made it or has not changed it."""
        query = "SELECT source FROM version WHERE iri = ? AND write = ?"
        return next((source for (source,) in self._database.execute(query, (iri, self.current))), None)

    def changes_to(self, iri: str) -> dict[int, RecordChange]:
        """Return what each write did to one record, the oldest first."""
        return dict(sorted(self._changes("iri", iri)))

    def _changes(self, column: str, value: str | int) -> Iterator[tuple[int, RecordChange]]:
        execute = self._database.execute
        for iri, write, *before in execute(f"SELECT * FROM version WHERE {column} = ?", (value,)):
            # What a write left is what the next one found, or else what is there now.
            query = "SELECT source, original, write FROM version WHERE iri = ? AND write > ? ORDER BY write LIMIT 1"
            later = execute(query, (iri, write)).fetchone()
            after = Version(*later[:2]) if later else self._records.version_of(iri)
            yield write, RecordChange(iri, Version(*before), after, iri)

    def _statements(self, write: int) -> dict[str, bool]:
        rows = self._database.execute("SELECT line, was_there FROM extra_version WHERE write = ?", (write,))
        return {line: not was_there for line, was_there in rows}

    def rename(self, old: str, new: str) -> None:
        """Let the history follow records to other IRIs. `old` and `new` are whole IRIs, or their beginnings."""
        query = "UPDATE OR REPLACE version SET iri = replace(iri, ?1, ?2) WHERE iri BETWEEN ?1 AND ?1 || char(1114111)"
        self._database.execute(query, (old, new))
        columns = ", ".join(f"{column} = replace({column}, ?1, ?2)" for column in ("iri", "old", "new"))
        self._database.execute(f"UPDATE OR REPLACE moved_link SET {columns}", (old, new))
        self._database.execute("UPDATE OR REPLACE extra_version SET line = replace(line, ?, ?)", (old, new))

    def prune(self, time: str) -> int:
        """Forget the writes before a time, and return how many they were."""
        execute = self._database.execute
        (last,) = execute("SELECT coalesce(max(n), 0) FROM write WHERE time < ?", (time,)).fetchone()
        for table in ("version", "extra_version", "moved_link"):
            execute(f"DELETE FROM {table} WHERE write <= ?", (last,))
        return execute("DELETE FROM write WHERE n <= ?", (last,)).rowcount
