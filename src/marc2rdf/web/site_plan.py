"""What writing a static site must keep in mind: each entity's folder, and the entries of the indexes."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import unquote

from marc2rdf.catalogue.alphabet import OTHER_SCRIPTS
from marc2rdf.files.scratch import listed_as
from marc2rdf.mapping.iris import is_government
from marc2rdf.marc.text import digest
from marc2rdf.store.extract import Extract
from marc2rdf.store.memo import Memo

TABLES = """CREATE TABLE entry (
    list TEXT, letter TEXT, key BLOB, entity TEXT, folder TEXT, item TEXT, PRIMARY KEY (list, letter, key, entity)
) WITHOUT ROWID"""
_LONGEST_NAME = 80
"""Windows allows 260 characters for a whole path."""
_NOT_A_NAME = re.compile(
    r"""[<>:"/\\|?*\x00-\x1f\x7f\ufffd]"""
    r"|^[. ]|[. ]$"
    r"|^(?:con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]|conin\$|conout\$) *(?:\.|$)"  # Windows's devices.
    r"|~[0-9]",  # Windows's short names for other folders look so.
    re.I,
)


def is_portable(name: str) -> bool:
    """Whether a file or a folder can have this name on Windows, macOS and Linux, and is not hidden."""
    return 0 < len(name.encode()) <= _LONGEST_NAME and not _NOT_A_NAME.search(name)


def folded_path(path: str) -> str:
    """Return the same for all paths that Windows or macOS would take for one."""
    return unicodedata.normalize("NFD", path).upper().casefold()


class Folders:
    """Gives each page a folder that no other has, if possible that in which a static host finds it by its IRI."""

    def __init__(self, extract: Extract) -> None:
        self._base = extract.snapshot.setup.base
        self._taken: set[int] = set()
        """The hashes of the folded paths, which take a fraction of their memory."""
        self.misplaced: list[str] = []
        """The entities whose pages are not at the paths of their IRIs."""
        self.displaced: list[str] = []
        """Those of them that would be, but for another entity."""
        self.count = 0

    def claim(self, entity: str) -> bool:
        """Give an entity a folder, and return whether that is at the path of its IRI."""
        space, group, name = _steps(entity, self._base)
        folded = hash(folded_path(f"{space}/{group}/{name}"))
        if not (is_portable(group) and is_portable(name)):
            return False
        if folded in self._taken:
            self.displaced.append(entity)
            return False
        self._taken.add(folded)
        return True

    def claim_all(self, extract: Extract) -> None:
        """Give a folder to each entity that has a page. Of two that want one, the first by IRI gets it."""
        for entity in extract.described():
            if not is_government(entity):
                self.count += 1
                if not self.claim(entity):
                    self.misplaced.append(entity)


def _steps(entity: str, base: str) -> list[str]:
    return [unquote(step) for step in entity[len(base) + 1 : -1].split("/")]


def folder_for(entity: str, base: str, *, is_misplaced: bool) -> str:
    """Return the path of an entity's folder from the site's root."""
    space, group, name = _steps(entity, base)
    if is_misplaced:
        return f"{space}/_other/{digest(entity.removeprefix(f'<{base}'))}"  # No agency's folder has an underscore.
    return f"{space}/{group}/{name}"


class IndexEntry(NamedTuple):
    """An entity in an index, under its heading or another name. `key` is what it sorts by."""

    list_id: str
    letter: str
    key: bytes
    entity: str
    folder: str
    """It is "" in an entry under another name."""
    item: str
    """As HTML."""


class Indexes:
    """The entries of all indexes, in a memo that has `TABLES`."""

    def __init__(self, memo: Memo) -> None:
        self._database = memo.database

    def add(self, entries: Iterable[IndexEntry]) -> None:
        """List an entity in its indexes."""
        self._database.executemany("INSERT OR IGNORE INTO entry VALUES (?, ?, ?, ?, ?, ?)", entries)

    def remove(self, entities: Iterable[str]) -> None:
        """Take entities out of all indexes."""
        with listed_as(self._database, "unlisted", entities):
            self._database.execute("DELETE FROM entry WHERE entity IN unlisted")

    def letters(self) -> dict[str, dict[str, int]]:
        """Return each index's letters in order, with the number of their entries."""
        found: dict[str, dict[str, int]] = {}
        query = "SELECT list, letter, count(*) FROM entry GROUP BY 1, 2 ORDER BY 1, letter = ?, min(key)"
        for index, letter, count in self._database.execute(query, (OTHER_SCRIPTS,)):
            found.setdefault(index, {})[letter] = count
        return found

    def items(self, index: str, letter: str) -> Iterator[str]:
        """Yield the entries under one letter, in order."""
        query = "SELECT item FROM entry WHERE list = ? AND letter = ? ORDER BY key, entity"
        return (item for (item,) in self._database.execute(query, (index, letter)))

    def folders_in(self, index: str) -> Iterator[str]:
        """Yield the folders of an index's entities, each once, in the order of their headings."""
        query = "SELECT folder FROM entry WHERE list = ? AND folder != '' ORDER BY key, entity"
        return (folder for (folder,) in self._database.execute(query, (index,)))

    def count_entities(self, index: str) -> int:
        """Return how many entities an index has, under however many names."""
        query = "SELECT count(*) FROM entry WHERE list = ? AND folder != ''"
        (count,) = self._database.execute(query, (index,)).fetchone()
        return int(count)
