"""Tables that one run needs because what they hold may not fit in memory."""

import pickle
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Generic, TypeVar

from marc2rdf.catalogue.database import Database, create_tables
from marc2rdf.mapping.entry import Rank
from marc2rdf.rdf.terms import subject_of

Value = TypeVar("Value")

_MOST_REMEMBERED = 100_000


class Winners(Generic[Value]):
    """A value for each record. Of records with one id, only that of the one that would be converted stays."""

    def __init__(self, database: Database) -> None:
        self._database = database
        database.execute("CREATE TABLE winner (n INTEGER PRIMARY KEY, iri TEXT UNIQUE, rank BLOB, value BLOB)")

    def offer(self, iri: str | None, rank: Rank, value: Value) -> None:
        """Keep the value unless a record of higher rank has this IRI. One without an IRI is always kept."""
        query = (
            "INSERT INTO winner VALUES (NULL, ?, ?, ?) ON CONFLICT DO UPDATE SET rank = ?2, value = ?3 WHERE rank < ?2"
        )
        self._database.execute(query, (iri, rank.as_bytes(), pickle.dumps(value)))

    def numbered(self) -> Iterator[tuple[int, Value]]:
        """Yield each value with its number, in the order in which the ids first came."""
        for number, value in self._database.execute("SELECT n, value FROM winner ORDER BY n"):
            yield number, pickle.loads(value)

    def __getitem__(self, number: int) -> Value:
        (packed,) = self._database.execute("SELECT value FROM winner WHERE n = ?", (number,)).fetchone()
        value: Value = pickle.loads(packed)
        return value


class Backlog:
    """What a conversion writes after the records: entities that are only cited, and statements on shared works."""

    def __init__(self, database: Database) -> None:
        self._database = database
        schema = "CREATE TABLE cited (iri TEXT UNIQUE); CREATE TABLE shared (line TEXT PRIMARY KEY) WITHOUT ROWID"
        create_tables(database, schema)
        self._recent: set[str] = set()
        """Some of the cited entities. Most batches cite the same terms."""

    def add_cited(self, iris: Iterable[str]) -> None:
        """Note entities that have no record."""
        new = [iri for iri in iris if iri not in self._recent]
        if len(self._recent) > _MOST_REMEMBERED:
            self._recent.clear()
        self._recent.update(new)
        self._database.executemany("INSERT OR IGNORE INTO cited VALUES (?)", zip(new))

    def add_shared(self, lines: Iterable[str]) -> None:
        """Note what bibliographic records say of works that are not their own."""
        self._database.executemany("INSERT OR IGNORE INTO shared VALUES (?)", zip(lines))

    def cited(self) -> Iterator[str]:
        """Yield each entity without a record once, those that are added meanwhile too."""
        query = "SELECT rowid, iri FROM cited WHERE rowid > ? ORDER BY rowid LIMIT 1000"
        done = 0
        while rows := self._database.execute(query, (done,)).fetchall():
            for done, iri in rows:  # noqa: B007 - the next query goes on from the last row.
                yield iri

    def shared_by_subject(self) -> Iterator[tuple[str, set[str]]]:
        """Yield each shared work with the lines about it."""
        lines = (line for (line,) in self._database.execute("SELECT line FROM shared ORDER BY line"))
        for subject, group in groupby(lines, subject_of):
            yield subject, set(group)
