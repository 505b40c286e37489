"""The statements that were added to a ledger's graph or removed from it."""

import sqlite3
from collections.abc import Iterable, Iterator

from marc2rdf.conversion.index import create_tables
from marc2rdf.rdf.terms import LABEL, Triple

_SCHEMA = f"""
DROP TABLE IF EXISTS temp.edit;
CREATE TEMP TABLE edit (s TEXT, p TEXT, o TEXT, is_added INTEGER, is_held INTEGER DEFAULT 0, UNIQUE (s, p, o));
CREATE INDEX temp.edit_by_object ON edit (o) WHERE o NOT LIKE '"%';
CREATE INDEX temp.edit_by_label ON edit (o) WHERE p = '{LABEL}';
"""


class Edits:
    """They are kept in SQLite, since for a file without source records every statement is one."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        create_tables(database, _SCHEMA)

    def note(self, triples: Iterable[Triple], *, added: bool) -> None:
        self._database.executemany(f"INSERT OR IGNORE INTO edit VALUES (?, ?, ?, {added:d}, 0)", triples)

    def toggle(self, triple: Triple, *, added: bool) -> None:
        """Note an edit, or forget the one that it undoes."""
        if not self._database.execute("DELETE FROM edit WHERE s = ? AND p = ? AND o = ?", triple).rowcount:
            self.note([triple], added=added)

    def of(self, subject: str) -> list[tuple[str, str, bool]]:
        return self._database.execute(
            "SELECT p, o, is_added FROM edit WHERE s = ? ORDER BY rowid", (subject,)
        ).fetchall()

    def open_additions(self, subject: str) -> list[tuple[str, str]]:
        query = "SELECT p, o FROM edit WHERE s = ? AND is_added AND NOT is_held"
        return self._database.execute(query, (subject,)).fetchall()

    def subjects(self) -> list[str]:
        return [row[0] for row in self._database.execute("SELECT s FROM edit GROUP BY s ORDER BY min(rowid)")]

    def pointing_at(self, node: str) -> list[str]:
        query = """SELECT DISTINCT s FROM edit WHERE o = ? AND o NOT LIKE '"%' AND is_added"""
        return [row[0] for row in self._database.execute(query, (node,))]

    def sharing_label(self, node: str) -> list[str]:
        query = f"""SELECT other.s FROM edit AS own JOIN edit AS other ON other.p = '{LABEL}' AND other.o = own.o
            WHERE own.s = ? AND own.p = '{LABEL}' AND other.s != own.s AND own.is_added AND other.is_added"""
        return [row[0] for row in self._database.execute(query, (node,))]

    def mark_held(self, triples: Iterable[Triple]) -> None:
        self._database.executemany("UPDATE edit SET is_held = 1 WHERE s = ? AND p = ? AND o = ?", triples)

    def listed(self, *, added: bool, only_open: bool = False) -> Iterator[Triple]:
        query = "SELECT s, p, o FROM edit WHERE is_added = ? AND is_held <= ? ORDER BY rowid"
        return self._database.execute(query, (added, not only_open))
