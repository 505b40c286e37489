"""Which record came under which OAI identifier. A deletion header names only the identifier."""

from collections import defaultdict
from collections.abc import Container, Iterator
from typing import NamedTuple

from marc2rdf.files.scratch import Database


class Known(NamedTuple):
    """What an OAI identifier stands for, or stood for until the repository deleted it."""

    iri: str
    is_retired: bool


class Harvested:
    """The OAI identifiers of a store's records, for each repository."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, repository: str, identifier: str) -> Known | None:
        """Return what is known of a repository's identifier, or None if nothing is."""
        query = "SELECT iri, is_retired FROM harvested WHERE source = ? AND identifier = ?"
        row = self._database.execute(query, (repository, identifier)).fetchone()
        return Known(*row) if row else None

    def remember(self, repository: str, identifier: str, iri: str) -> None:
        """Note that a repository's identifier stands for this record."""
        self._database.execute("REPLACE INTO harvested VALUES (?, ?, ?, 0)", (repository, identifier, iri))

    def retire(self, repository: str, identifier: str, iri: str) -> None:
        """Note that a repository's identifier stood for this record, and does so no longer."""
        self._database.execute("REPLACE INTO harvested VALUES (?, ?, ?, 1)", (repository, identifier, iri))

    def seen(self, repository: str) -> Iterator[tuple[str, str]]:
        """Yield each identifier of a repository, retired or not, with its record's IRI."""
        yield from self._database.execute("SELECT identifier, iri FROM harvested WHERE source = ?", (repository,))

    def standing_for(self, iris: Container[str]) -> defaultdict[str, set[str]]:
        """Return the identifiers, of any repository, that still stand for each of these records.

        The table has no index by record, so ask once for all of them.
        """
        found = defaultdict(set)
        for identifier, iri in self._database.execute("SELECT identifier, iri FROM harvested WHERE NOT is_retired"):
            if iri in iris:
                found[iri].add(identifier)
        return found

    def forget_deleted_records(self) -> None:
        """Drop the identifiers that stand for a record that was loaded as deleted."""
        self._database.execute(
            """DELETE FROM harvested WHERE NOT is_retired
            AND iri IN (SELECT iri FROM record WHERE is_deleted AND original IS NULL)"""
        )

    def move_to_base(self, old: str, new: str) -> None:
        """Follow the records to another base."""
        self._database.execute("UPDATE harvested SET iri = replace(iri, ?, ?)", (f"<{old}", f"<{new}"))
