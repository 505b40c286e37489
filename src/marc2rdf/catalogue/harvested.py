"""Which record came under which OAI identifier. A deletion header names only the identifier."""

from marc2rdf.catalogue.database import Database

SCHEMA = "CREATE TABLE harvested (source TEXT, identifier TEXT, iri TEXT NOT NULL, PRIMARY KEY (source, identifier))"


class Harvested:
    """The OAI identifiers of a store's records, for each repository."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def remember(self, repository: str, identifier: str, iri: str) -> None:
        """Note that a repository's identifier stands for this record."""
        self._database.execute("REPLACE INTO harvested VALUES (?, ?, ?)", (repository, identifier, iri))

    def forget(self, repository: str, identifier: str) -> str | None:
        """Drop an identifier, and return the IRI of the record that it stood for."""
        query = "DELETE FROM harvested WHERE source = ? AND identifier = ? RETURNING iri"
        return next((iri for (iri,) in self._database.execute(query, (repository, identifier)).fetchall()), None)

    def move_to_base(self, old: str, new: str) -> None:
        """Follow the records to another base."""
        self._database.execute("UPDATE harvested SET iri = replace(iri, ?, ?)", (f"<{old}", f"<{new}"))
