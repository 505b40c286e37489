"""Sorting more triples than fit in memory."""

from collections.abc import Iterable, Iterator

from marc2rdf.catalogue.database import temporary_database
from marc2rdf.rdf.terms import subject_of

_USUAL_BLOCK = 50
_LONGEST_BLOCK = 1000


class SortedLines:
    """N-Triples lines, each once. They are kept in a temporary file. The caller closes it."""

    def __init__(self) -> None:
        self._database = temporary_database()
        self._database.execute("PRAGMA cache_size = -60000")
        self._database.execute("CREATE TABLE line (text TEXT PRIMARY KEY) WITHOUT ROWID")

    def add(self, lines: Iterable[str]) -> None:
        """Take in lines, in any order."""
        self._database.executemany("INSERT OR IGNORE INTO line VALUES (?)", zip(lines))

    def blocks(self) -> Iterator[bytes]:
        """Yield the lines in order, a few subjects at a time. Only a subject with very many lines is divided."""
        block: list[str] = []
        for (line,) in self._database.execute("SELECT text FROM line ORDER BY text"):
            is_enough = len(block) >= _USUAL_BLOCK
            if is_enough and (len(block) >= _LONGEST_BLOCK or subject_of(line) != subject_of(block[-1])):
                yield "\n".join(block).encode()
                block.clear()
            block.append(line)
        if block:
            yield "\n".join(block).encode()

    def close(self) -> None:
        """Free the space that the lines took."""
        self._database.close()
