"""The records themselves, as source text, each under the IRI of its entity."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

from marc2rdf.catalogue.database import last_number
from marc2rdf.catalogue.packing import Packer
from marc2rdf.catalogue.reads import Reads
from marc2rdf.files.scratch import Database
from marc2rdf.mapping.entry import Entry, Rank
from marc2rdf.mapping.reference import PackedRef
from marc2rdf.marc.record import PROVISIONAL

SCHEMA = """
CREATE TABLE record (
    n INTEGER PRIMARY KEY, iri TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, is_deleted INTEGER NOT NULL,
    work_ref TEXT NOT NULL, sort TEXT NOT NULL, stamp TEXT NOT NULL, serial INTEGER NOT NULL, original TEXT,
    source TEXT NOT NULL
);
CREATE INDEX edited ON record (n) WHERE original IS NOT NULL"""
"""A source is packed, unless its record is edited, so that SQL can search those. Formats 1 and 2 packed none."""

MADE_HERE = ""
"""In place of the original of a record that an edit has made, and that was never loaded."""


_KEPT = "SELECT n, iri, stamp, is_deleted, serial, original, source FROM record"


class Version(NamedTuple):
    """A record at one time. Both parts are None while it is not in the store."""

    source: str | None = None
    original: str | None = None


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
    def version(self) -> Version:
        """The record with its mark of being edited."""
        return Version(self.source, self.original)

    @property
    def is_provisional(self) -> bool:
        """Whether it was made here, and waits for the catalogue to give it an id."""
        return self.original == MADE_HERE and self.iri.rpartition("/")[2].startswith(PROVISIONAL)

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

    def __init__(self, database: Database, reads: Reads, packer: Packer) -> None:
        self._database = database
        self._reads = reads
        self._packer = packer
        self.is_packing = True
        """That is not worth its time in a catalogue that lasts for one run."""

    def text_of(self, source: str | bytes) -> str:
        """Return what the column `source` holds as text."""
        return source if isinstance(source, str) else self._packer.unpack(source).decode()

    def _kept(self, row: tuple[Any, ...]) -> KeptRecord:
        return KeptRecord._make((*row[:-1], self.text_of(row[-1])))

    def __contains__(self, iri: str) -> bool:
        self._reads.note(iri)
        return self._database.execute("SELECT 1 FROM record WHERE iri = ?", (iri,)).fetchone() is not None

    def get(self, iri: str) -> KeptRecord | None:
        """Return the record of an entity, or None if it has none."""
        self._reads.note(iri)
        row = self._database.execute(f"{_KEPT} WHERE iri = ?", (iri,)).fetchone()
        return self._kept(row) if row else None

    def numbered(self, number: int) -> KeptRecord | None:
        """Return the record that has a number, or None if none has."""
        iris = [iri for (iri,) in self._database.execute("SELECT iri FROM record WHERE n = ?", (number,))]
        return next(self.listed(iris), None)

    def __getitem__(self, iri: str) -> KeptRecord:
        kept = self.get(iri)
        if kept is None:
            raise KeyError(iri)
        return kept

    def version_of(self, iri: str) -> Version:
        """Return an entity's record as it is now, even if it has none."""
        kept = self.get(iri)
        return kept.version if kept else Version()

    def first_source(self, start: str) -> str:
        """Return the first record whose IRI begins so, or "" if there is none."""
        query = "SELECT source, iri FROM record WHERE iri > ? ORDER BY iri LIMIT 1"
        source, iri = self._database.execute(query, (start,)).fetchone() or ("", "")
        return self.text_of(source) if iri.startswith(start) else ""

    def listed(self, iris: Iterable[str] | None = None, *, only_edited: bool = False) -> Iterator[KeptRecord]:
        """Yield the records of these entities in this order, or all records in the order of loading."""
        query = f"{_KEPT} WHERE {'original IS NOT NULL' if only_edited else '1'}"
        if iris is None:
            yield from map(self._kept, self._database.execute(f"{query} ORDER BY n"))
        for iri in iris or ():
            self._reads.note(iri)
            yield from map(self._kept, self._database.execute(f"{query} AND iri = ?", (iri,)))

    def of_classes(self, *kinds: str) -> Iterator[tuple[str, PackedRef, str]]:
        """Yield the IRI, the reference to its work and the source of each live record of these kinds."""
        query = (
            f"SELECT iri, work_ref, source FROM record WHERE kind IN ({', '.join('?' * len(kinds))}) AND NOT is_deleted"
        )
        rows = self._database.execute(f"{query} ORDER BY n", kinds)
        return ((iri, work, self.text_of(source)) for iri, work, source in rows)

    def of_sorts(self, *sorts: str) -> list[str]:
        """Return the entities of the live records that have one of these values of m2r:kind."""
        query = f"SELECT iri FROM record WHERE sort IN ({', '.join('?' * len(sorts))}) AND NOT is_deleted ORDER BY n"
        return [iri for (iri,) in self._database.execute(query, sorts)]

    def edited_with(self, text: str) -> list[str]:
        """Return the entities whose edited records have a text anywhere."""
        query = "SELECT iri FROM record WHERE original IS NOT NULL AND instr(source, ?)"
        return [iri for (iri,) in self._database.execute(query, (text,))]

    def sample(self, size: int) -> list[str]:
        """Return about so many of the records that were loaded, evenly spread."""
        last = self.last_number()
        query = "SELECT source FROM record WHERE n = ? AND original IS NOT ?"
        numbers = range(1, last + 1, last // size + 1)
        rows = [row for number in numbers for row in self._database.execute(query, (number, MADE_HERE))]
        return [self.text_of(source) for (source,) in rows]

    def last_number(self) -> int:
        """Return the number of the newest record, or 0 if there is none."""
        return last_number(self._database, "record")

    def counts(self) -> RecordCounts:
        """Count the records by kind, and those that are deleted or edited."""
        execute = self._database.execute
        by_kind: Counter[str] = Counter()
        deleted = 0
        for kind, is_deleted, total in execute("SELECT kind, is_deleted, count(*) FROM record GROUP BY 1, 2"):
            by_kind[kind] += total
            if is_deleted:
                deleted += total
        (edited,) = execute("SELECT count(*) FROM record WHERE original IS NOT NULL").fetchone()
        return RecordCounts(by_kind, deleted, edited)

    def put(self, entry: Entry, old: KeptRecord | None, serial: int, original: str | None) -> int:
        """Add a record, or put it in the place of the old one. Returns its number."""
        number = old.number if old else next(self._new_numbers)
        facts = entry.iri, entry.kind, entry.is_deleted, entry.work_ref, entry.sort, entry.stamp
        query = "REPLACE INTO record VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
        source: str | bytes = entry.source
        if self.is_packing and original is None:
            source = self._packer.pack(entry.source.encode())
        self._database.execute(query, (number, *facts, serial, original, source))
        return number

    @cached_property
    def _new_numbers(self) -> Iterator[int]:
        return count(self.last_number() + 1)

    def remove(self, old: KeptRecord) -> None:
        """Take a record out of the table."""
        self._database.execute("DELETE FROM record WHERE n = ?", (old.number,))

    def mark_edited(self, iri: str, original: str) -> None:
        """Note that a record was edited here, and what it was before."""
        if kept := self.get(iri):
            query = "UPDATE record SET original = ?, source = ? WHERE iri = ?"
            self._database.execute(query, (original, kept.source, iri))

    def mark_all_made_here(self) -> None:
        """Note that no record of a temporary catalogue was loaded."""
        assert not self.is_packing
        self._database.execute("UPDATE record SET original = ?", (MADE_HERE,))
