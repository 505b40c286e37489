"""What the last writes have touched. Whoever keeps results asks here which of them may be out of date."""

import secrets
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field

from marc2rdf.catalogue.database import last_number
from marc2rdf.files.scratch import Database

_LEAST_KEPT = 100_000
_KEPT_FOR_AN_ENTITY = 4
"""Keys and lines. That is about a tenth of the graph, beyond which little is saved by following the changes."""


@dataclass
class Touched:
    """What may have changed. It may be more than what did, but never less."""

    records: set[str] = field(default_factory=set)
    """The entities whose records were put or removed."""
    keys: set[str] = field(default_factory=set)
    """Those of `reads.py` for the tables of names and references."""
    lines: set[str] = field(default_factory=set)
    """The triples that have come or gone."""

    def __len__(self) -> int:
        return len(self.records) + len(self.keys) + len(self.lines)


def _packed(texts: Iterable[str]) -> bytes:
    return zlib.compress("\0".join(sorted(texts)).encode(), 1)


def _unpacked(packed: bytes) -> list[str]:
    return list(filter(None, zlib.decompress(packed).decode().split("\0")))


class Journal:
    """A row for each write. Its mark is random, so a store that is restored or copied never repeats one."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.current = Touched()
        """What the write that is under way has touched so far."""

    @property
    def mark(self) -> str:
        """What names the catalogue's present state, or "" if nothing does."""
        (mark,) = self._database.execute("SELECT mark FROM touch ORDER BY n DESC LIMIT 1").fetchone() or ("",)
        return str(mark)

    def since(self, mark: str) -> Touched | None:
        """Return what has been touched since the catalogue had a mark, or None if that is not known."""
        start = self._database.execute("SELECT n FROM touch WHERE mark = ?", (mark,)).fetchone()
        if start is None:
            return None
        touched = Touched()
        for records, keys, lines in self._database.execute("SELECT records, keys, lines FROM touch WHERE n > ?", start):
            touched.records.update(_unpacked(records))
            touched.keys.update(_unpacked(keys))
            touched.lines.update(_unpacked(lines))
        return touched

    def end_write(self, entities: int, *, is_all_new: bool) -> None:
        """Keep what this write has touched, and forget the oldest writes. The store has so many `entities`."""
        execute, touched, self.current = self._database.execute, self.current, Touched()
        room = max(_LEAST_KEPT, _KEPT_FOR_AN_ENTITY * entities)
        if is_all_new or len(touched) > room:
            execute("DELETE FROM touch")
            touched = Touched()
        elif not touched:
            return
        parts = map(_packed, (touched.records, touched.keys, touched.lines))
        row = last_number(self._database, "touch") + 1, secrets.token_hex(12), len(touched), *parts
        execute("INSERT INTO touch VALUES (?, ?, ?, ?, ?, ?)", row)
        for number, size in execute("SELECT n, size FROM touch ORDER BY n DESC").fetchall():
            if room < 0:
                execute("DELETE FROM touch WHERE n <= ?", (number,))
                break
            room -= size
