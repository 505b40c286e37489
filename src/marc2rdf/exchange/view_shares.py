"""Each entity's share of a view, kept so that the next publication asks the view only about those near a change."""

import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby

from marc2rdf.conversion.options import Progress
from marc2rdf.mapping.iris import address_of, government_of
from marc2rdf.rdf.terms import subject_of
from marc2rdf.sparql.views import ViewQueries
from marc2rdf.store.extract import Extract
from marc2rdf.store.memo import Memo
from marc2rdf.store.view_reach import within_reach

TABLES = """CREATE TABLE share (entity TEXT, address TEXT, lines BLOB);
CREATE INDEX share_by_entity ON share (entity);
CREATE INDEX share_by_address ON share (address)"""
"""What a view says of one address, when it is asked about one entity. Several entities may say the same."""
_WINDOW = -12
"""A share is short, and zlib starts much more quickly with a small window."""

_Row = tuple[str, str, bytes]


class ViewShares:
    """A view's statements, in a memo that has `TABLES`."""

    def __init__(self, memo: Memo, view: ViewQueries, extract: Extract) -> None:
        self._memo, self._view, self._extract = memo, view, extract
        self._execute = memo.database.execute

    def update(self, progress: Progress | None) -> set[str]:
        """Ask the view about all entities at first, and then about those within reach. Returns what has changed."""
        extract = self._extract
        if self._memo.touched is None:
            self._keep(self._rows(extract.entities_with_progress(self._view.name, progress)))
            return {address for (address,) in self._execute("SELECT DISTINCT address FROM share")}
        reached = sorted(within_reach(self._memo.touched_triples, extract))
        old = set()
        for address in reached:
            old.update(self._execute("DELETE FROM share WHERE entity = ? RETURNING *", (address,)).fetchall())
        entities = (one for address in reached for one in (address, government_of(address)))
        new = list(self._rows(filter(extract.describes, entities)))
        self._keep(new)
        return {address for _, address, _ in old.symmetric_difference(new)}

    def _keep(self, rows: Iterable[_Row]) -> None:
        self._memo.database.executemany("INSERT INTO share VALUES (?, ?, ?)", rows)

    def _rows(self, entities: Iterable[str]) -> Iterator[_Row]:
        for entity, lines in self._view.shares(self._extract.graph, entities, self._extract.surroundings):
            by_address: dict[str, list[str]] = {}
            for subject, its_lines in groupby(lines, subject_of):
                by_address.setdefault(address_of(subject), []).extend(its_lines)
            for address, said in by_address.items():
                yield entity, address, zlib.compress("\n".join(said).encode(), 1, _WINDOW)

    def block_of(self, address: str) -> bytes:
        """Return all that the view says of an address, in order and each line once."""
        rows = self._execute("SELECT DISTINCT lines FROM share WHERE address = ?", (address,))
        lines = {line for (packed,) in rows for line in zlib.decompress(packed, _WINDOW).split(b"\n")}
        return b"\n".join(sorted(lines))
