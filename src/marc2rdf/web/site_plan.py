"""What writing a static site must keep in mind: each entity's folder, the indexes, and the files that are ours."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import unquote

from marc2rdf.catalogue.alphabet import OTHER_SCRIPTS
from marc2rdf.files.scratch import Scratch
from marc2rdf.marc.text import digest

_SCHEMA = """
CREATE TABLE folder (iri TEXT PRIMARY KEY, path TEXT, folded TEXT UNIQUE) WITHOUT ROWID;
CREATE TABLE entry (
    list TEXT, letter TEXT, key BLOB, iri TEXT, label TEXT, has_record INTEGER, variant TEXT,
    PRIMARY KEY (list, letter, key, iri)
) WITHOUT ROWID;
CREATE TABLE file (folded TEXT, path TEXT, is_current INTEGER, PRIMARY KEY (folded, path)) WITHOUT ROWID"""
_LONGEST_NAME = 80
"""Windows allows 260 characters for a whole path."""
_NOT_A_NAME = re.compile(
    r"""[<>:"/\\|?*\x00-\x1f\x7f\ufffd]"""
    r"|^[. ]|[. ]$"
    r"|^(?:con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]|conin\$|conout\$) *(?:\.|$)"  # Windows's devices.
    r"|~[0-9]",  # Windows's short names for other folders look so.
    re.I,
)


class IndexEntry(NamedTuple):
    """An entity in an index. `key` is what it sorts by.

    With a `variant`, it stands under that name and refers to its heading.
    """

    key: bytes
    iri: str
    label: str
    has_record: bool
    variant: str


def _folded(path: str) -> str:
    """The same for all paths that Windows or macOS would take for one."""
    return unicodedata.normalize("NFD", path).upper().casefold()


class SitePlan(Scratch):
    """Each entity's folder, the entries of the indexes, and the files that are ours. The caller closes it."""

    def __init__(self) -> None:
        super().__init__(_SCHEMA)

    def claim_folder(self, iri: str, path: str) -> bool:
        """Give an entity a folder, unless another has it in upper or lower case. Returns whether it got it."""
        query = "INSERT OR IGNORE INTO folder VALUES (?, ?, ?)"
        return self._database.execute(query, (iri, path, _folded(path))).rowcount == 1

    def folder_of(self, iri: str) -> str | None:
        """Return an entity's folder, or None if it has no page."""
        row = self._database.execute("SELECT path FROM folder WHERE iri = ?", (iri,)).fetchone()
        return str(row[0]) if row else None

    def entities(self) -> Iterator[str]:
        """Yield the entities that have a folder, in the order of their IRIs."""
        return (iri for (iri,) in self._database.execute("SELECT iri FROM folder ORDER BY iri"))

    def add_entry(self, index: str, letter: str, entry: IndexEntry) -> None:
        """List an entity in an index."""
        self._database.execute("INSERT OR IGNORE INTO entry VALUES (?, ?, ?, ?, ?, ?, ?)", (index, letter, *entry))

    def letters(self) -> dict[str, dict[str, int]]:
        """Return each index's letters in order, with the number of their entries."""
        found: dict[str, dict[str, int]] = {}
        query = "SELECT list, letter, count(*) FROM entry GROUP BY 1, 2 ORDER BY 1, letter = ?, min(key)"
        for index, letter, count in self._database.execute(query, (OTHER_SCRIPTS,)):
            found.setdefault(index, {})[letter] = count
        return found

    def entries(self, index: str, letter: str) -> Iterator[IndexEntry]:
        """Yield the entries under one letter, in order."""
        query = "SELECT key, iri, label, has_record, variant FROM entry WHERE list = ? AND letter = ? ORDER BY key, iri"
        return map(IndexEntry._make, self._database.execute(query, (index, letter)))

    def entities_in(self, index: str) -> Iterator[str]:
        """Yield the entities of an index, each once, in the order of their headings."""
        query = "SELECT iri FROM entry WHERE list = ? AND variant = '' ORDER BY key, iri"
        return (iri for (iri,) in self._database.execute(query, (index,)))

    def count_entities(self, index: str) -> int:
        """Return how many entities an index has, under however many names."""
        return sum(1 for _ in self.entities_in(index))

    def add_files(self, paths: Iterable[str], *, are_current: bool) -> None:
        """Note files as ours: those of an earlier run first, and then those of this one."""
        rows = ((_folded(path), path, are_current) for path in paths)
        self._database.executemany("REPLACE INTO file VALUES (?, ?, ?)", rows)

    def files_like(self, path: str) -> dict[str, bool]:
        """Return our files that have this path in any case, each with whether this run has made it."""
        query = "SELECT path, is_current FROM file WHERE folded = ?"
        return dict(self._database.execute(query, (_folded(path),)).fetchall())

    def files(self, *, are_current: bool) -> Iterator[str]:
        """Yield the files that this run has made, or else those that only an earlier one did."""
        query = "SELECT path FROM file WHERE is_current = ? ORDER BY folded, path"
        return (path for (path,) in self._database.execute(query, (are_current,)))


def is_portable(name: str) -> bool:
    """Whether a file or a folder can have this name on Windows, macOS and Linux, and is not hidden."""
    return 0 < len(name.encode()) <= _LONGEST_NAME and not _NOT_A_NAME.search(name)


def claim_folder(plan: SitePlan, entity: str, base: str) -> bool:
    """Give an entity a folder that no other has. Returns whether a static host will find it there by its IRI."""
    space, group, name = map(unquote, entity[len(base) + 1 : -1].split("/"))
    if is_portable(group) and is_portable(name) and plan.claim_folder(entity, f"{space}/{group}/{name}"):
        return True
    # No agency's folder has an underscore.
    plan.claim_folder(entity, f"{space}/_other/{digest(entity.removeprefix(f'<{base}'))}")
    return False
