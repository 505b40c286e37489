"""The index that linking consults: which records there are, and how links spell their targets.

It is SQLite, in memory while it is small and on disk when it is not. What a link leads to depends
only on the records that are in the index, never on the order in which they came.
"""

import sqlite3
from collections import Counter
from typing import NamedTuple

from marc2rdf.conversion.map_stage import Entry, remapped
from marc2rdf.conversion.options import Setup
from marc2rdf.mapping import linker, model
from marc2rdf.mapping.description import LOOSE, PROSE, Ref
from marc2rdf.mapping.entity import implied_refs
from marc2rdf.mapping.iris import heading_iri
from marc2rdf.mapping.linker import Target

SCHEMA = """
CREATE TABLE record (
    n INTEGER PRIMARY KEY, iri TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, is_deleted INTEGER NOT NULL,
    work_ref TEXT NOT NULL, stamp TEXT NOT NULL, serial INTEGER NOT NULL, original TEXT, source TEXT NOT NULL
);
CREATE TABLE name (key TEXT, iri TEXT, kind TEXT NOT NULL, tag TEXT NOT NULL, PRIMARY KEY (key, iri)) WITHOUT ROWID;
CREATE TABLE ref (
    n INTEGER PRIMARY KEY, key TEXT NOT NULL, id TEXT NOT NULL, uses INTEGER NOT NULL, text TEXT NOT NULL,
    UNIQUE (key, text)
);
CREATE INDEX ref_by_id ON ref (id) WHERE id != '';
"""
_IN_MEMORY = 150_000


class Kept(NamedTuple):
    n: int
    stamp: str
    is_deleted: bool
    serial: int
    original: str | None
    """The record as it was loaded, if it has been edited since."""
    source: str


def temporary_database() -> sqlite3.Connection:
    database = sqlite3.connect("", isolation_level=None)
    database.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -200000;")
    return database


def create_tables(database: sqlite3.Connection, schema: str) -> None:
    """Unlike executescript, this leaves a transaction open."""
    for statement in schema.split(";"):
        database.execute(statement)


class Index:
    def __init__(self, database: sqlite3.Connection, setup: Setup) -> None:
        self.database = database
        self.setup = setup
        self._uses: Counter[str] = Counter()
        self._refs: list[str] = []
        self._names: list[tuple[str, str, str, str]] = []
        self._targets: dict[str, Target] = {}

    @classmethod
    def temporary(cls, setup: Setup) -> "Index":
        database = temporary_database()
        database.execute("BEGIN")
        create_tables(database, SCHEMA)
        return cls(database, setup)

    def kept(self, iri: str) -> Kept | None:
        query = "SELECT n, stamp, is_deleted, serial, original, source FROM record WHERE iri = ?"
        row = self.database.execute(query, (iri,)).fetchone()
        return Kept(*row) if row else None

    def put(self, entry: Entry, old: Kept | None, *, serial: int = 0, original: str | None = None) -> int:
        """Add a record, or replace one in its place. Returns its number."""
        execute = self.database.execute
        if old:
            self.withdraw(remapped(old.source, self.setup)[0])
        row = (
            old and old.n,
            entry.iri,
            entry.kind,
            entry.is_deleted,
            entry.work_ref,
            entry.stamp,
            serial,
            original,
            entry.source,
        )
        number = execute("REPLACE INTO record VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid
        self._names += [(key, entry.iri, entry.kind, entry.tag) for key in entry.names]
        self._refs += entry.refs
        if len(self._refs) > 5 * _IN_MEMORY:
            self.flush()
        return number or 0

    def _write_names(self) -> None:
        self._names.sort()
        self.database.executemany("REPLACE INTO name VALUES (?, ?, ?, ?)", self._names)
        self._names.clear()

    def withdraw(self, entry: Entry) -> None:
        self._write_names()
        self.database.executemany(
            "DELETE FROM name WHERE key = ? AND iri = ?", [(key, entry.iri) for key in entry.names]
        )
        self._uses.subtract(entry.refs)

    def flush(self) -> None:
        """Must follow the last `put` and precede `resolve`."""
        self._write_names()
        self._uses.update(self._refs)
        self._refs.clear()
        rows = sorted((*text.split("\t", 2)[1::-1], uses, text) for text, uses in self._uses.items() if uses)
        self.database.executemany(
            "INSERT INTO ref (key, id, uses, text) VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE "
            "SET uses = uses + excluded.uses",
            rows,
        )
        self._uses.clear()
        self._targets.clear()

    def resolve(self, text: str) -> Target:
        target = self._targets.get(text)
        if target is None:
            if len(self._targets) > _IN_MEMORY:
                self._targets.clear()
            target = self._targets[text] = self._resolved(Ref.unpack(text))
        return target

    def _resolved(self, ref: Ref) -> Target:
        if ref.id:
            target = self._by_id(ref)
            # In a name/title field the id is the work's, unless it proves to be a person's.
            if not (_is_name_and_title(ref) and target[1] in model.AGENTS):
                return target
        found = self.owners(ref)
        if len(found) == 1:
            return self._by_id(ref._replace(id=found[0]))
        iri = heading_iri(self.setup.base, ref.kind, ref.key)
        work_ref = self._work_ref(self.spelling(iri) or ref) if ref.kind == "expression" else ""
        return iri, ref.kind, linker.AMBIGUOUS if found else linker.HEADING, work_ref

    def _record_with(self, id: str) -> tuple[str, str, str] | None:
        execute = self.database.execute
        row = execute("SELECT iri, kind, work_ref FROM record WHERE iri = ?", (id,)).fetchone()
        if row is None:
            rows = execute(
                "SELECT iri, record.kind, work_ref FROM name JOIN record USING (iri) WHERE key = ?", (id,)
            ).fetchall()
            row = rows[0] if len(rows) == 1 else None
        return row  # type: ignore[no-any-return]

    def record_with_other_id(self, id: str) -> str | None:
        row = self._record_with(id)
        return row[0] if row else None

    def _by_id(self, ref: Ref) -> Target:
        if row := self._record_with(ref.id):
            return (
                row[0],
                ref.kind if row[1] == "unknown" else row[1],
                linker.RECORD,
                row[2] or self._work_ref(ref, row[1]),
            )
        spelling = self.spelling(ref.id) or ref
        return ref.id, spelling.kind, linker.CITED_ID, self._work_ref(spelling)

    def _work_ref(self, ref: Ref, kind: str = "unknown") -> str:
        if ref.kind != "expression" or kind != "unknown":
            return ""
        return implied_refs("\t".join(ref._replace(id="")), self.setup.profiles.named(ref.profile).conventions)[0]

    def owners(self, ref: Ref) -> list[str]:
        """The entities of the Ref's kind that have its heading: records, and ids that are only cited."""
        execute = self.database.execute
        found = execute("SELECT iri, kind, tag FROM name WHERE key = ?", (ref.key,)).fetchall()
        for (id,) in execute(
            "SELECT DISTINCT id FROM ref WHERE key = ? AND id != '' AND uses > 0", (ref.key,)
        ).fetchall():
            if not self._record_with(id) and (spelling := self.spelling(id)) and spelling.key == ref.key:
                found.append((id, spelling.kind, spelling.marc_key[:3]))
        if not found:
            return []
        others = (
            ()
            if ref.mode not in (LOOSE, PROSE) or ref.kind not in model.TITLES
            else model.TITLES[: 2 if ref.mode == PROSE else 3]
        )
        return (
            [iri for iri, kind, tag in found if kind == ref.kind == "concept" and tag == ref.marc_key[:3]]
            or [iri for iri, kind, _ in found if kind == ref.kind]
            or [iri for iri, kind, _ in found if kind in others]
        )

    def spelling(self, iri: str) -> Ref | None:
        """How an entity without a record is described: as most links spell it."""
        by_heading = iri.startswith("heading/", len(self.setup.base) + 1)
        if by_heading:
            kind, key = iri[:-1].split("/")[-2:]
            rows = self.database.execute("SELECT text, uses FROM ref WHERE key = ? AND uses > 0", (key,))
            found = [(ref, uses) for text, uses in rows if (ref := Ref.unpack(text)).kind == kind]
        else:
            rows = self.database.execute("SELECT text, uses FROM ref WHERE id = ? AND id != '' AND uses > 0", (iri,))
            found = [(Ref.unpack(text), uses) for text, uses in rows]

        def rank(pair: tuple[Ref, int]) -> tuple[object, ...]:
            ref, uses = pair
            return (
                by_heading and bool(ref.id),
                _is_name_and_title(ref),
                ref.mode == PROSE,
                not ref.matches,
                -uses,
                ref,
            )

        best = min(found, key=rank)[0] if len(found) > 1 else found[0][0] if found else None
        if best and by_heading and best.id and self._by_id(best)[1] not in model.AGENTS:
            return best._replace(id="", matches="")
        return best


def _is_name_and_title(ref: Ref) -> bool:
    return ref.kind in model.TITLES and not ref.marc_key.startswith("130")
