"""The records themselves, as source text, each under the IRI of its entity."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from marc2rdf.catalogue.database import Database
from marc2rdf.mapping.entry import Entry, Rank

SCHEMA = """
CREATE TABLE record (
    n INTEGER PRIMARY KEY, iri TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, is_deleted INTEGER NOT NULL,
    work_ref TEXT NOT NULL, stamp TEXT NOT NULL, serial INTEGER NOT NULL, original TEXT, source TEXT NOT NULL
)"""
EDITED_INDEX = "CREATE INDEX edited ON record (n) WHERE original IS NOT NULL"

MADE_HERE = ""
"""In place of the original of a record that an edit has made, and that was never loaded."""

_MOST_PATTERNS = 30
_KEPT = "SELECT n, iri, stamp, is_deleted, serial, original, source FROM record"


class KeptRecord(NamedTuple):
    """A record in the catalogue."""

    number: int
    """Its place in the order of first loading."""
    iri: str
    stamp: str
    """Its 005."""
    is_deleted: bool
    serial: int
    """Its place in the input of the run that brought it."""
    original: str | None
    """The record as it was loaded, if it has been edited since."""
    source: str
    """The record as it is now, in compact notation."""

    @property
    def rank(self) -> Rank:
        """Its standing among records with the same id."""
        return Rank(self.stamp, self.is_deleted, self.source)

    @property
    def as_loaded(self) -> str:
        """The record without the edits that were made here."""
        return self.source if self.original is None else self.original


class RecordCounts(NamedTuple):
    """How many records there are."""

    by_kind: Counter[str]
    deleted: int
    edited: int


class Records:
    """The table of records."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def __contains__(self, iri: str) -> bool:
        return self._database.execute("SELECT 1 FROM record WHERE iri = ?", (iri,)).fetchone() is not None

    def get(self, iri: str) -> KeptRecord | None:
        """Return the record of an entity, or None if it has none."""
        row = self._database.execute(f"{_KEPT} WHERE iri = ?", (iri,)).fetchone()
        return KeptRecord(*row) if row else None

    def __getitem__(self, iri: str) -> KeptRecord:
        kept = self.get(iri)
        if kept is None:
            raise KeyError(iri)
        return kept

    def listed(self, iris: Iterable[str] | None = None, *, only_edited: bool = False) -> Iterator[KeptRecord]:
        """Yield the records of these entities in this order, or all records in the order of loading."""
        query = f"{_KEPT} WHERE {'original IS NOT NULL' if only_edited else '1'}"
        if iris is None:
            yield from map(KeptRecord._make, self._database.execute(f"{query} ORDER BY n"))
        for iri in iris or ():
            yield from map(KeptRecord._make, self._database.execute(f"{query} AND iri = ?", (iri,)))

    def mentioning(self, labels: list[str]) -> Iterator[KeptRecord]:
        """Yield the records that may have one of these headings, wherever it stands, and some that have none."""
        if not labels:
            return
        # LIKE is many times faster than Python, but knows no case or composition beyond ASCII.
        fragments = [max(re.findall("[A-Za-z0-9]+", label), key=len, default="") for label in labels]
        patterns = [f"%{fragment}%" for fragment in fragments] if len(labels) <= _MOST_PATTERNS else ["%"]
        query = f"{_KEPT} WHERE {' OR '.join(['source LIKE ?'] * len(patterns))} ORDER BY n"
        yield from map(KeptRecord._make, self._database.execute(query, patterns))

    def last_number(self) -> int:
        """Return the number of the newest record, or 0 if there is none."""
        (number,) = self._database.execute("SELECT coalesce(max(n), 0) FROM record").fetchone()
        return int(number)

    def counts(self) -> RecordCounts:
        """Count the records by kind, and those that are deleted or edited."""
        execute = self._database.execute
        by_kind: Counter[str] = Counter()
        deleted = 0
        for kind, is_deleted, count in execute("SELECT kind, is_deleted, count(*) FROM record GROUP BY 1, 2"):
            by_kind[kind] += count
            if is_deleted:
                deleted += count
        (edited,) = execute("SELECT count(*) FROM record WHERE original IS NOT NULL").fetchone()
        return RecordCounts(by_kind, deleted, edited)

    def put(self, entry: Entry, old: KeptRecord | None, serial: int, original: str | None) -> int:
        """Add a record, or put it in the place of the old one. Returns its number."""
        number = old.number if old else None
        # The column work_ref has what links need beyond the kind: see `Names.record_with_id`.
        facts = entry.iri, entry.kind, entry.is_deleted, entry.work_ref or entry.sort, entry.stamp
        query = "REPLACE INTO record VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
        return self._database.execute(query, (number, *facts, serial, original, entry.source)).lastrowid or 0

    def remove(self, old: KeptRecord) -> None:
        """Take a record out of the table."""
        self._database.execute("DELETE FROM record WHERE n = ?", (old.number,))

    def mark_edited(self, iri: str, original: str) -> None:
        """Note that a record was edited here, and what it was before."""
        self._database.execute("UPDATE record SET original = ? WHERE iri = ?", (original, iri))

    def mark_all_made_here(self) -> None:
        """Note that no record was loaded."""
        self._database.execute("UPDATE record SET original = ?", (MADE_HERE,))
