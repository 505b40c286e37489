"""The triples of an RDF file, kept for one run because they may not fit in memory."""

from collections.abc import Iterable, Iterator

from marc2rdf.catalogue.database import Database, create_tables

_SCHEMA = """
CREATE TABLE given (owner TEXT, lines TEXT);
CREATE TABLE private (owner TEXT, prop TEXT, text TEXT);
CREATE TABLE link (target TEXT, subject TEXT, UNIQUE (target, subject));
CREATE TABLE label (label TEXT, subject TEXT)"""
_INDEXES = "CREATE INDEX given_by_owner ON given (owner); CREATE INDEX private_by_owner ON private (owner)"


class FileStatements:
    """The triples by entity, whatever their order in the file. An entity's text has those of its `#` nodes too."""

    def __init__(self, database: Database) -> None:
        self._database = database
        create_tables(database, _SCHEMA)

    def add_texts(self, texts: Iterable[tuple[str, str]]) -> None:
        """Keep public triples, each entity's as N-Triples with no line end after the last."""
        self._database.executemany("INSERT INTO given VALUES (?, ?)", texts)

    def add_private(self, values: Iterable[tuple[str, str, str]]) -> None:
        """Keep source records and the values that go with them, each after its entity and its property."""
        self._database.executemany("INSERT INTO private VALUES (?, ?, ?)", values)

    def finish(self) -> None:
        """Index what has been read, which is quicker now than row by row, and bring each entity's triples together."""
        execute = self._database.execute
        create_tables(self._database, _INDEXES)
        execute("CREATE TABLE scattered AS SELECT owner, min(rowid) AS n FROM given GROUP BY owner HAVING count(*) > 1")
        for entity, first in execute("SELECT owner, n FROM scattered"):
            parts = execute("SELECT lines FROM given WHERE owner = ? ORDER BY rowid", (entity,))
            execute("UPDATE given SET lines = ? WHERE rowid = ?", ("\n".join([text for (text,) in parts]), first))
            execute("DELETE FROM given WHERE owner = ? AND rowid > ?", (entity, first))

    def count(self) -> int:
        """Count the entities that have public triples."""
        (count,) = self._database.execute("SELECT count(*) FROM given").fetchone()
        return int(count)

    def texts(self) -> Iterator[tuple[str, str]]:
        """Yield each entity that has public triples, with those, in the order of the file."""
        return self._database.execute("SELECT owner, lines FROM given ORDER BY rowid")

    def text_of(self, entity: str) -> str:
        """Return an entity's public triples, or "" if it has none."""
        row = self._database.execute("SELECT lines FROM given WHERE owner = ?", (entity,)).fetchone()
        return str(row[0]) if row else ""

    def lines_of(self, entity: str) -> list[str]:
        """Return the same triples one by one."""
        text = self.text_of(entity)
        return text.split("\n") if text else []

    def entities_without_text(self) -> list[str]:
        """Return the entities of which the file has nothing but what is private."""
        query = "SELECT DISTINCT owner FROM private WHERE owner NOT IN (SELECT owner FROM given)"
        return [entity for (entity,) in self._database.execute(query)]

    def private_of(self, entity: str, prop: str) -> list[str]:
        """Return an entity's values of a private property."""
        query = "SELECT text FROM private WHERE owner = ? AND prop = ?"
        return [text for (text,) in self._database.execute(query, (entity, prop))]

    def all_private(self, prop: str) -> Iterator[tuple[str, str]]:
        """Yield each entity that has a private property, with its value."""
        return self._database.execute("SELECT owner, text FROM private WHERE prop = ? ORDER BY rowid", (prop,))

    def note_links(self, links: Iterable[tuple[str, str]]) -> None:
        """Note links, each as its target and its subject, so that they can be followed backward."""
        self._database.executemany("INSERT OR IGNORE INTO link VALUES (?, ?)", links)

    def pointing_at(self, target: str) -> list[str]:
        """Return the subjects of the noted links to a node."""
        query = "SELECT subject FROM link WHERE target = ? ORDER BY rowid"
        return [subject for (subject,) in self._database.execute(query, (target,))]

    def note_labels(self, labels: Iterable[tuple[str, str]]) -> None:
        """Note labels, each with its subject."""
        self._database.executemany("INSERT INTO label VALUES (?, ?)", labels)

    def sharing_labels(self) -> Iterator[list[str]]:
        """Yield the subjects of each noted label that has several."""
        query = "SELECT group_concat(subject, ' ') FROM label GROUP BY label HAVING count(*) > 1"
        return (subjects.split(" ") for (subjects,) in self._database.execute(query))
