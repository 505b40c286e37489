"""What was sent to the library system, and when."""

from typing import NamedTuple

from marc2rdf.catalogue.change_set import current_time
from marc2rdf.catalogue.database import last_number
from marc2rdf.catalogue.records import KeptRecord, Version
from marc2rdf.files.scratch import Database

_AWAITED, _ANSWERED, _DONE = "awaited", "answered", "done"


class Sending(NamedTuple):
    """One version of a record that went."""

    time: str
    file: str
    version: Version
    is_awaited: bool
    """No version has come from the catalogue since."""


class Sendings:
    """The table of records sent. Once an edit has ended, only the time and the file are kept."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, kept: KeptRecord, file: str) -> None:
        """Note that a record goes now."""
        number, time = last_number(self._database, "sent") + 1, current_time()
        row = number, kept.iri, time, file, _AWAITED, *kept.version
        self._database.execute("INSERT INTO sent VALUES (?, ?, ?, ?, ?, ?, ?)", row)

    def of(self, iri: str) -> list[Sending]:
        """Return what went of a record's current edit, the oldest first."""
        query = "SELECT time, file, source, original, state FROM sent WHERE iri = ? AND state != ? ORDER BY n"
        rows = self._database.execute(query, (iri, _DONE))
        return [Sending(time, file, Version(*version), state == _AWAITED) for time, file, *version, state in rows]

    def is_awaited(self, iri: str) -> bool:
        """Whether a record has gone, and no version has come from the catalogue since."""
        return any(one.is_awaited for one in self.of(iri))

    def answer(self, iri: str) -> None:
        """Note that the catalogue has sent a version that lacks some of our changes, so they must go again."""
        self._database.execute("UPDATE sent SET state = ? WHERE iri = ? AND state = ?", (_ANSWERED, iri, _AWAITED))

    def end(self, iri: str) -> None:
        """Note that a record is as the catalogue has it."""
        self._database.execute("UPDATE sent SET state = ?, source = NULL, original = NULL WHERE iri = ?", (_DONE, iri))

    def rename(self, old: str, new: str) -> None:
        """Follow records to other IRIs. `old` and `new` are whole IRIs, or their beginnings."""
        self._database.execute("UPDATE sent SET iri = replace(iri, ?1, ?2) WHERE instr(iri, ?1)", (old, new))
