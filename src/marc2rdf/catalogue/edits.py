"""The statements that a user has added to a catalogue's graph or removed from it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from marc2rdf.catalogue.database import Database, create_tables
from marc2rdf.rdf.terms import LABEL, Triple

_SCHEMA = f"""
DROP TABLE IF EXISTS temp.edit;
CREATE TEMP TABLE edit (s TEXT, p TEXT, o TEXT, is_added INTEGER, is_held INTEGER DEFAULT 0, UNIQUE (s, p, o));
DROP TABLE IF EXISTS temp.restated;
CREATE TEMP TABLE restated (s TEXT, p TEXT, o TEXT, UNIQUE (s, p, o));
CREATE INDEX temp.edit_by_object ON edit (o) WHERE o NOT LIKE '"%';
CREATE INDEX temp.edit_by_label ON edit (o) WHERE p = '{LABEL}';
"""


class Edit(NamedTuple):
    """A statement about one subject that came or went."""

    prop: str
    value: str
    is_added: bool


class Edits:
    """They are kept in SQLite, since for a file without source records every statement is one.

    An addition is "held" once a record is known to give it, and "open" until then.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        create_tables(database, _SCHEMA)

    def note(self, triples: Iterable[Triple], *, added: bool) -> None:
        """Note that statements were added, or removed."""
        self._database.executemany(f"INSERT OR IGNORE INTO edit VALUES (?, ?, ?, {added:d}, 0)", triples)

    def toggle(self, triple: Triple, *, added: bool) -> None:
        """Note an edit, or forget the one that it undoes."""
        if not self._database.execute("DELETE FROM edit WHERE s = ? AND p = ? AND o = ?", triple).rowcount:
            self.note([triple], added=added)

    def note_restated(self, triple: Triple) -> None:
        """Note that a statement was inserted although it was there. It may be meant to replace another."""
        self._database.execute("INSERT OR IGNORE INTO restated VALUES (?, ?, ?)", triple)

    def restated(self, subject: str) -> list[Triple]:
        """Return the statements about a subject that were inserted although they were there."""
        return list(map(Triple._make, self._database.execute("SELECT * FROM restated WHERE s = ?", (subject,))))

    def of(self, subject: str) -> list[Edit]:
        """Return the edits to one subject, in the order in which they were made."""
        query = "SELECT p, o, is_added FROM edit WHERE s = ? ORDER BY rowid"
        return list(map(Edit._make, self._database.execute(query, (subject,))))

    def open_additions(self, subject: str) -> list[Triple]:
        """Return the additions to one subject that no record is yet known to give."""
        query = "SELECT s, p, o FROM edit WHERE s = ? AND is_added AND NOT is_held"
        return list(map(Triple._make, self._database.execute(query, (subject,))))

    def subjects(self) -> list[str]:
        """Return the subjects that were edited, in the order of their first edits."""
        return [subject for (subject,) in self._database.execute("SELECT s FROM edit GROUP BY s ORDER BY min(rowid)")]

    def has_labels(self) -> bool:
        """Whether any label was added or removed."""
        return self._database.execute(f"SELECT 1 FROM edit WHERE p = '{LABEL}'").fetchone() is not None

    def pointing_at(self, node: str) -> list[str]:
        """Return the subjects that have got a link to this node."""
        query = """SELECT DISTINCT s FROM edit WHERE o = ? AND o NOT LIKE '"%' AND is_added"""
        return [subject for (subject,) in self._database.execute(query, (node,))]

    def sharing_label(self, node: str) -> list[str]:
        """Return the other subjects that have got the same label as this one."""
        query = f"""SELECT other.s FROM edit AS own JOIN edit AS other ON other.p = '{LABEL}' AND other.o = own.o
            WHERE own.s = ? AND own.p = '{LABEL}' AND other.s != own.s AND own.is_added AND other.is_added"""
        return [subject for (subject,) in self._database.execute(query, (node,))]

    def mark_held(self, triples: Iterable[Triple]) -> None:
        """Note that a record gives these statements. Those that are no edits are passed over."""
        self._database.executemany("UPDATE edit SET is_held = 1 WHERE s = ? AND p = ? AND o = ?", triples)

    def listed(self, *, added: bool, only_open: bool = False) -> Iterator[Triple]:
        """Yield all additions or all removals."""
        query = "SELECT s, p, o FROM edit WHERE is_added = ? AND is_held <= ? ORDER BY rowid"
        return map(Triple._make, self._database.execute(query, (added, not only_open)))
