"""Texts by name, on disk, for a run that may have too many for memory."""

from marc2rdf.catalogue.database import Database


class Paragraphs:
    """Paragraphs of Turtle, each under its first line, which is its subject."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._is_empty = True
        database.execute("CREATE TABLE paragraph (subject BLOB PRIMARY KEY, text BLOB)")

    def __bool__(self) -> bool:
        return not self._is_empty

    def add(self, paragraph: bytes) -> None:
        """Keep a paragraph."""
        subject, _, _ = paragraph.partition(b"\n")
        self._database.execute("INSERT INTO paragraph VALUES (?, ?)", (subject, paragraph))
        self._is_empty = False

    def in_place_of(self, paragraph: bytes) -> bytes:
        """Return the kept paragraph that has the same subject as this one, or else this one."""
        subject, _, _ = paragraph.partition(b"\n")
        row = self._database.execute("SELECT text FROM paragraph WHERE subject = ?", (subject,)).fetchone()
        return bytes(row[0]) if row else paragraph
