"""The full-text index of headings and variants, in SQLite's FTS5."""

from collections.abc import Sequence
from typing import NamedTuple

from marc2rdf.catalogue.database import Database
from marc2rdf.catalogue.words import Findable

SCHEMA = """
CREATE VIRTUAL TABLE search USING fts5(
    heading, variants, facets, kind UNINDEXED, label UNINDEXED, tokenize = "ascii", detail = column, columnsize = 0
);
INSERT INTO search (search, rank) VALUES ('hashsize', 50000000)"""

_MOST_WAITING = 50_000
_COLUMNS = "iri, label, found.kind, heading, variants, iri IN (SELECT iri FROM record)"


class Indexed(NamedTuple):
    """An entity as the index has it. `heading` and `variants` are words without case and diacritics."""

    iri: str
    label: str
    kind: str
    heading: str
    variants: str
    has_record: bool


class SearchIndex:
    """Changes wait in memory, since FTS5 takes them five times faster with no other write between."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._outdated: set[int] = set()
        self._new: dict[int, Findable] = {}

    def add(self, node: int, words: Findable) -> None:
        """Make an entity findable."""
        self._new[node] = words
        if len(self._new) > _MOST_WAITING:
            self.flush()

    def remove(self, node: int) -> None:
        """Take an entity's words out."""
        self._outdated.add(node)
        self._new.pop(node, None)

    def flush(self) -> None:
        """Write the changes that wait."""
        self._database.executemany("DELETE FROM search WHERE rowid = ?", zip(sorted(self._outdated)))
        query = "INSERT INTO search (rowid, heading, variants, facets, kind, label) VALUES (?, ?, ?, ?, ?, ?)"
        self._database.executemany(query, [(node, *words) for node, words in sorted(self._new.items())])
        self._outdated.clear()
        self._new.clear()

    def matching(
        self, *, beginnings: Sequence[str] = (), facets: Sequence[Sequence[str]] = (), limit: int = -1
    ) -> list[Indexed]:
        """Return the entities that have a word for each of the beginnings, and one facet of each group.

        The beginnings must come from `words.searchable`. A single letter counts as a whole word.
        """
        query = f"""SELECT {_COLUMNS} FROM (
            SELECT rowid AS n, label, kind, heading, variants FROM search WHERE search MATCH ? LIMIT ?
        ) AS found CROSS JOIN node USING (n)"""
        return list(map(Indexed._make, self._database.execute(query, (_expression(beginnings, facets), limit))))

    def all_with(self, beginnings: Sequence[str]) -> list[str]:
        """Return the IRIs of all entities that `matching` finds for these beginnings."""
        query = "SELECT iri FROM search CROSS JOIN node ON n = search.rowid WHERE search MATCH ?"
        return [iri for (iri,) in self._database.execute(query, (_expression(beginnings, ()),))]

    def get(self, iri: str) -> Indexed | None:
        """Return an entity, or None if it is unknown or deleted."""
        query = f"SELECT {_COLUMNS} FROM node CROSS JOIN search AS found ON found.rowid = n WHERE iri = ?"
        row = self._database.execute(query, (iri,)).fetchone()
        return Indexed(*row) if row else None


def _expression(beginnings: Sequence[str], facets: Sequence[Sequence[str]]) -> str:
    terms = [f'{{heading variants}} : "{word}"{"*" if len(word) > 1 else ""}' for word in beginnings]
    terms += [f"facets : ({' OR '.join(group)})" for group in facets]
    return " AND ".join(terms)
