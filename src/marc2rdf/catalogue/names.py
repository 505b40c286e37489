"""The names of records (headings and other ids), and the references by which links name their targets."""

from collections import Counter
from typing import NamedTuple

from marc2rdf.catalogue.database import Database
from marc2rdf.mapping.entry import Entry
from marc2rdf.mapping.reference import NO_REFERENCE, PackedRef, Reference, id_and_key, is_packed

SCHEMA = """
CREATE TABLE name (key TEXT, iri TEXT, kind TEXT NOT NULL, tag TEXT NOT NULL, PRIMARY KEY (key, iri)) WITHOUT ROWID;
CREATE TABLE ref (
    n INTEGER PRIMARY KEY, key TEXT NOT NULL, id TEXT NOT NULL, uses INTEGER NOT NULL, text TEXT NOT NULL,
    UNIQUE (key, text)
);
CREATE INDEX ref_by_id ON ref (id) WHERE id != ''"""

_BY_ID = "id = ? AND id != ''"
"""SQLite uses the partial index only if the query repeats its condition."""
_MOST_WAITING = 750_000


class Owner(NamedTuple):
    """An entity that has a heading."""

    iri: str
    kind: str
    tag: str
    thesaurus: str = ""


class Identified(NamedTuple):
    """The record that an id names."""

    iri: str
    kind: str
    work_ref: PackedRef
    sort: str


class Spelling(NamedTuple):
    """One way in which links name an entity, and how many do."""

    reference: Reference
    uses: int


class Names:
    """Writes wait in memory until `flush`, since SQLite takes sorted rows several times faster."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._new_names: list[tuple[str, str, str, str]] = []
        self._new_references: list[PackedRef] = []
        self._uses: Counter[PackedRef] = Counter()

    def add(self, entry: Entry) -> None:
        """Enter a record's names, and count the references that it makes."""
        tag = f"{entry.tag} {entry.thesaurus}" if entry.thesaurus else entry.tag
        self._new_names += [(key, entry.iri, entry.kind, tag) for key in entry.names]
        self._new_references += entry.refs
        if len(self._new_references) > _MOST_WAITING:
            self.flush()

    def remove(self, entry: Entry) -> None:
        """Take back what `add` did."""
        self._write_names()
        rows = [(key, entry.iri) for key in entry.names]
        self._database.executemany("DELETE FROM name WHERE key = ? AND iri = ?", rows)
        self._uses.subtract(entry.refs)

    def flush(self) -> None:
        """Write what waits. The questions below see only what has been written."""
        self._write_names()
        self._uses.update(self._new_references)
        self._new_references.clear()
        rows = []
        for packed, uses in self._uses.items():
            if uses:
                id, key = id_and_key(packed)
                rows.append((key, id, uses, packed))
        query = """INSERT INTO ref (key, id, uses, text) VALUES (?, ?, ?, ?)
            ON CONFLICT DO UPDATE SET uses = uses + excluded.uses"""
        self._database.executemany(query, sorted(rows))
        self._uses.clear()

    def _write_names(self) -> None:
        self._database.executemany("REPLACE INTO name VALUES (?, ?, ?, ?)", sorted(self._new_names))
        self._new_names.clear()

    def record_with_id(self, id: str) -> Identified | None:
        """Return the record that has this IRI, or else the only one that has it as another id."""
        execute = self._database.execute
        rows = execute("SELECT iri, kind, work_ref FROM record WHERE iri = ?", (id,)).fetchall()
        if not rows:
            query = "SELECT iri, record.kind, work_ref FROM name JOIN record USING (iri) WHERE key = ?"
            rows = execute(query, (id,)).fetchall()
        if len(rows) != 1:
            return None
        ((iri, kind, more),) = rows
        # One column serves for both, since no entity's links need its work and its sort.
        return Identified(iri, kind, more, "") if is_packed(more) else Identified(iri, kind, NO_REFERENCE, more)

    def records_with_heading(self, key: str) -> list[Owner]:
        """Return the live records whose heading has this key."""
        rows = self._database.execute("SELECT iri, kind, tag FROM name WHERE key = ?", (key,))
        return [Owner(iri, kind, *tag_and_thesaurus.split(" ")) for iri, kind, tag_and_thesaurus in rows]

    def has_heading(self, key: str) -> bool:
        """Whether any record has a heading with this key, or any link has cited one."""
        query = "SELECT 1 FROM name WHERE key = ?1 UNION ALL SELECT 1 FROM ref WHERE key = ?1"
        return self._database.execute(query, (key,)).fetchone() is not None

    def ids_cited_with_heading(self, key: str) -> list[str]:
        """Return the ids that links give beside a heading with this key."""
        query = "SELECT DISTINCT id FROM ref WHERE key = ? AND id != '' AND uses > 0"
        return [id for (id,) in self._database.execute(query, (key,))]

    def headings_cited_with_id(self, id: str) -> list[str]:
        """Return the keys of the headings that links give, or gave, beside this id."""
        return [key for (key,) in self._database.execute(f"SELECT key FROM ref WHERE {_BY_ID}", (id,))]

    def spellings_of_heading(self, key: str) -> list[Spelling]:
        """Return the references in use whose heading has this key."""
        return self._spellings("key = ?", key)

    def spellings_of_id(self, id: str) -> list[Spelling]:
        """Return the references in use that give this id."""
        return self._spellings(_BY_ID, id)

    def _spellings(self, condition: str, value: str) -> list[Spelling]:
        rows = self._database.execute(f"SELECT text, uses FROM ref WHERE {condition} AND uses > 0", (value,))
        found = (Spelling(Reference.unpack(packed), uses) for packed, uses in rows)
        return [spelling for spelling in found if spelling.reference.describes_its_target]
