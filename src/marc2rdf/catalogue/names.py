"""The index of headings: what records are called, by which references links name them, and where else they stand."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from marc2rdf.catalogue.database import last_number
from marc2rdf.catalogue.reads import ANYTHING, Reads, mention_key
from marc2rdf.files.scratch import Database
from marc2rdf.mapping.entry import Entry
from marc2rdf.mapping.reference import PackedRef, Reference, id_and_key

SCHEMA = """
CREATE TABLE name (
    key TEXT, iri TEXT, kind TEXT NOT NULL, tag TEXT NOT NULL, thesaurus TEXT NOT NULL, is_linkable INTEGER NOT NULL,
    PRIMARY KEY (key, iri)
) WITHOUT ROWID;
CREATE TABLE mention (key INTEGER, record INTEGER, PRIMARY KEY (key, record)) WITHOUT ROWID;
CREATE TABLE ref (
    n INTEGER PRIMARY KEY, key TEXT NOT NULL, id TEXT NOT NULL, uses INTEGER NOT NULL, text TEXT NOT NULL,
    UNIQUE (key, text)
);
CREATE INDEX ref_by_id ON ref (id) WHERE id != ''"""

_BY_ID = "id = ? AND id != ''"
"""SQLite uses the partial index only if the query repeats its condition."""
_MOST_WAITING = 750_000
_OF_HEADING, _OF_VARIANT = "~", "~~"
"""These follow a key by which only editions find a record, so that no other link does."""


class Owner(NamedTuple):
    """An entity that has a heading."""

    iri: str
    kind: str
    tag: str
    thesaurus: str = ""
    is_linkable: bool = True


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

    def __init__(self, database: Database, reads: Reads, *, is_draft: bool) -> None:
        self._database = database
        self._reads = reads
        self._is_draft = is_draft
        self._new_names: list[tuple[str, str, str, str, str, bool]] = []
        self._new_mentions: list[tuple[int, int]] = []
        self._new_references: list[PackedRef] = []
        self._uses: Counter[PackedRef] = Counter()

    def add(self, entry: Entry, number: int) -> None:
        """Enter the names and mentions of the record with this number, and count the references that it makes."""
        for key in _keys_of(entry):
            is_linkable = entry.is_linkable or key != entry.key
            self._new_names.append((key, entry.iri, entry.kind, entry.tag, entry.thesaurus, is_linkable))
        self._new_mentions += [(key, number) for key in entry.mentions]
        self._new_references += entry.refs

    def remove(self, entry: Entry, number: int) -> None:
        """Take back what `add` did."""
        self._write_names()
        rows = [(key, entry.iri) for key in _keys_of(entry)]
        self._database.executemany("DELETE FROM name WHERE key = ? AND iri = ?", rows)
        mentions = [(key, number) for key in entry.mentions]
        self._database.executemany("DELETE FROM mention WHERE key = ? AND record = ?", mentions)
        self._uses.subtract(entry.refs)

    @property
    def is_full(self) -> bool:
        """Whether so much waits that it should be written now."""
        return len(self._new_references) > _MOST_WAITING

    def flush(self) -> Counter[PackedRef]:
        """Write what waits, and return by how much the uses of references have changed.

        The questions below see only what has been written.
        """
        self._write_names()
        self._uses.update(self._new_references)
        self._new_references.clear()
        rows = []
        for packed, uses in self._uses.items():
            if uses:
                id, key = id_and_key(packed)
                rows.append((key, id, uses, packed))
        recounted, self._uses = self._uses, Counter()
        if self._is_draft:  # Its tables are views, which know no ON CONFLICT.
            counts = [(uses, self.number_of(packed)) for _, _, uses, packed in rows]
            self._database.executemany("UPDATE ref SET uses = uses + ? WHERE n = ?", counts)
        else:
            query = """INSERT INTO ref (key, id, uses, text) VALUES (?, ?, ?, ?)
                ON CONFLICT DO UPDATE SET uses = uses + excluded.uses"""
            self._database.executemany(query, sorted(rows))
        return recounted

    def reordered_by(self, recounted: Counter[PackedRef]) -> Iterator[str]:
        """Yield the keys and ids whose references now rank otherwise, or have another number of editions.

        Only that decides where a link leads, so one more link to a heavily cited heading touches nothing.
        """
        changed = [Reference.unpack(packed) for packed, change in recounted.items() if change]
        yield from (one.key for one in changed if one.is_implied)
        pairs = [(one.id, one.key) for one in changed]
        for condition, names in ((_BY_ID, {id for id, _ in pairs}), ("key = ?", {key for _, key in pairs})):
            for name in names:
                now = dict(self._database.execute(f"SELECT text, uses FROM ref WHERE {condition}", (name,)))
                before = {packed: uses - recounted[packed] for packed, uses in now.items()}
                if _ranks(before) != _ranks(now):
                    yield name

    def number_of(self, reference: PackedRef) -> int:
        """Return a reference's number, giving it one if it has none."""
        execute = self._database.execute
        id, key = id_and_key(reference)
        for (number,) in execute("SELECT n FROM ref WHERE key = ? AND text = ?", (key, reference)):
            return int(number)
        number = last_number(self._database, "ref") + 1
        execute("INSERT INTO ref VALUES (?, ?, ?, 0, ?)", (number, key, id, reference))
        return number

    def _write_names(self) -> None:
        self._database.executemany("REPLACE INTO name VALUES (?, ?, ?, ?, ?, ?)", sorted(self._new_names))
        self._database.executemany("REPLACE INTO mention VALUES (?, ?)", sorted(self._new_mentions))
        self._new_names.clear()
        self._new_mentions.clear()

    def record_with_id(self, id: str) -> Identified | None:
        """Return the record that has this IRI, or else the only one that has it as another id."""
        self._reads.note(id)
        execute = self._database.execute
        rows = execute("SELECT iri, kind, work_ref, sort FROM record WHERE iri = ?", (id,)).fetchall()
        if not rows:
            query = "SELECT iri, record.kind, work_ref, sort FROM name CROSS JOIN record USING (iri) WHERE key = ?"
            rows = execute(query, (id,)).fetchall()
        return Identified(*rows[0]) if len(rows) == 1 else None

    def records_with_heading(self, key: str) -> list[Owner]:
        """Return the records whose heading has this key, also deleted ones and others that no link may mean."""
        self._reads.note(key)
        query = "SELECT iri, kind, tag, thesaurus, is_linkable FROM name WHERE key = ?"
        return list(map(Owner._make, self._database.execute(query, (key,))))

    def works_with_title(self, key: str) -> tuple[list[str], list[str]]:
        """Return the records that an edition with this key may mean: by their heading, and by a variant."""
        self._reads.note(key)
        query = "SELECT key, iri, kind FROM name WHERE key BETWEEN ? AND ? AND is_linkable"
        by_heading, by_variant = [], []
        for name, iri, kind in self._database.execute(query, (key, key + _OF_VARIANT)):
            if name.endswith(_OF_VARIANT):
                by_variant.append(iri)
            elif kind == "work":
                by_heading.append(iri)
        return by_heading, by_variant

    def records_mentioning(self, keys: Iterable[int]) -> list[str]:
        """Return the records that have one of these keys from `mapping/mentions.py`, in the order of loading."""
        query = "SELECT n, iri FROM mention CROSS JOIN record ON n = mention.record WHERE key = ?"
        rows: set[tuple[int, str]] = set()
        for key in set(keys):
            self._reads.note(mention_key(key))
            rows.update(self._database.execute(query, (key,)))
        return [iri for _, iri in sorted(rows)]

    def has_heading(self, key: str) -> bool:
        """Whether any record has a heading with this key, or any link has cited one."""
        self._reads.note(ANYTHING)
        query = "SELECT 1 FROM name WHERE key = ?1 UNION ALL SELECT 1 FROM ref WHERE key = ?1"
        return self._database.execute(query, (key,)).fetchone() is not None

    def ids_cited_with_heading(self, key: str) -> list[str]:
        """Return the ids that links give beside a heading with this key."""
        self._reads.note(key)
        query = "SELECT id FROM ref WHERE key = ? AND +id != '' AND uses > 0"
        return list(dict.fromkeys(id for (id,) in self._database.execute(query, (key,))))

    def headings_cited_with_id(self, id: str) -> list[str]:
        """Return the keys of the headings that links give, or gave, beside this id."""
        self._reads.note(ANYTHING)
        return [key for (key,) in self._database.execute(f"SELECT key FROM ref WHERE {_BY_ID}", (id,))]

    def spellings_of_heading(self, key: str) -> list[Spelling]:
        """Return the references in use whose heading has this key."""
        return self._spellings("key = ?", key)

    def spellings_of_id(self, id: str) -> list[Spelling]:
        """Return the references in use that give this id."""
        return self._spellings(_BY_ID, id)

    def references_with_key(self, key: str) -> list[Spelling]:
        """Return all references in use that have this key, also those that are no links."""
        return self._references("key = ?", key)

    def _spellings(self, condition: str, value: str) -> list[Spelling]:
        return [one for one in self._references(condition, value) if one.reference.describes_its_target]

    def _references(self, condition: str, value: str) -> list[Spelling]:
        self._reads.note(value)
        rows = self._database.execute(f"SELECT text, uses FROM ref WHERE {condition} AND uses > 0", (value,))
        return [Spelling(Reference.unpack(packed), uses) for packed, uses in rows]


def _ranks(uses: dict[PackedRef, int]) -> dict[PackedRef, int]:
    """The references in use, each with its place by that. Those with as many uses share one."""
    counts = sorted({count for count in uses.values() if count > 0})
    return {packed: counts.index(count) for packed, count in uses.items() if count > 0}


def _keys_of(entry: Entry) -> list[str]:
    of_heading, of_variants = entry.titles
    if not (of_heading or of_variants):
        return entry.names
    return entry.names + [key + _OF_HEADING for key in of_heading] + [key + _OF_VARIANT for key in of_variants]
