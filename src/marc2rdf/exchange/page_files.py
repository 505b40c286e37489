"""The files of a folder's static pages: only what has changed is written, and nobody else's file is touched."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.exchange.changes import File
from marc2rdf.files.outputs import writing
from marc2rdf.files.scratch import listed_as
from marc2rdf.store.memo import Memo
from marc2rdf.web.site_plan import folded_path, is_portable
from marc2rdf.web.static_site import Page

LEDGER = ".marc2rdf-pages.txt"
"""It lists the files of the pages, which are too many for the manifest. It alone says which are ours."""
TABLES = """CREATE TABLE file (
    folded TEXT, path TEXT, entity TEXT, size INTEGER, modified INTEGER, PRIMARY KEY (folded, path)
) WITHOUT ROWID"""
"""The ledger's files, each with the entity that it shows. That is "" for an index, and NULL until it is confirmed."""


class PageCounts(NamedTuple):
    """How many files of the pages a run has written and removed."""

    written: int
    removed: int


def refusal_to_replace(path: Path) -> Marc2RdfError:
    """Return the error for a file of someone else's that stands where one of ours should."""
    return Marc2RdfError(f"{path} was not written by marc2rdf, so it is not replaced; move it, or name another folder")


class PageFiles:
    """Our files in a folder, in a memo that has `TABLES`. Call `doubt`, then `write`, and at last `finish`."""

    def __init__(self, target: Path, memo: Memo) -> None:
        self._target, self._memo, self._execute = target, memo, memo.database.execute
        self._written = 0
        self._ledger = target / LEDGER
        self._is_as_left = self._ledger.is_file() and File.at(target, LEDGER).sha256 == memo.noted("ledger")

    def altered(self) -> set[str]:
        """Return the entities that have a file which is not as we left it."""
        found, start = set(), os.path.join(self._target, "")  # noqa: PTH118 - a Path for each file takes too long.
        for name, entity, *left in self._execute("SELECT path, entity, size, modified FROM file WHERE entity != ''"):
            try:
                status = os.stat(start + name)  # noqa: PTH116
            except OSError:
                found.add(entity)
            else:
                if [status.st_size, status.st_mtime_ns] != left:
                    found.add(entity)
        return found

    def doubt(self, entities: Iterable[str]) -> None:
        """Have the files of some entities, and all that show none, removed unless they are written again."""
        with listed_as(self._memo.database, "doubted", ["", *entities]):
            self._execute("UPDATE file SET entity = NULL WHERE entity IN doubted")
        if not self._is_as_left:  # A run was cut short, or the memo is new.
            self._execute("DELETE FROM file WHERE entity IS NULL")
            rows = ((folded_path(name), name) for name in _listed_in(self._ledger))
            self._memo.database.executemany("INSERT OR IGNORE INTO file (folded, path) VALUES (?, ?)", rows)

    def write(self, entity: str, pages: Iterable[Page]) -> None:
        """Make the folder hold some pages."""
        for name, content in pages:
            path, known = self._target / name, self._files_like(name)
            old = path.read_bytes() if path.is_file() else None
            if name not in known:
                is_ours = any(_is_same(path, self._target / one) for one in known)
                if old is not None and old != content and not is_ours:
                    raise refusal_to_replace(path)
                # It is noted first, so that a run that is cut short leaves no file that seems someone else's.
                with self._ledger.open("ab") as ledger:
                    ledger.write(f"{name}\n".encode())
            if old != content:
                path.parent.mkdir(parents=True, exist_ok=True)
                with writing(path) as file:
                    file.write(content)
                self._written += 1
            status = path.stat()
            row = folded_path(name), name, entity, status.st_size, status.st_mtime_ns
            self._execute("REPLACE INTO file VALUES (?, ?, ?, ?, ?)", row)

    def _files_like(self, name: str) -> dict[str, bool]:
        """Our files that have this path in any case, each with whether it is to stay."""
        return dict(self._execute("SELECT path, entity NOT NULL FROM file WHERE folded = ?", (folded_path(name),)))

    def finish(self) -> PageCounts:
        """Remove our files that are no longer wanted, and bring the ledger up to date."""
        removed = sum(self._remove(name) for (name,) in self._execute("SELECT path FROM file WHERE entity IS NULL"))
        self._execute("DELETE FROM file WHERE entity IS NULL")
        if self._execute("SELECT 1 FROM file").fetchone():
            with writing(self._ledger) as file:
                names = self._execute("SELECT path FROM file ORDER BY folded, path")
                file.writelines(f"{name}\n".encode() for (name,) in names)
            self._memo.note("ledger", File.at(self._target, LEDGER).sha256)
        else:
            self._ledger.unlink(missing_ok=True)
        return PageCounts(self._written, removed)

    def _remove(self, name: str) -> bool:
        path = self._target / name
        staying = [self._target / other for other, is_staying in self._files_like(name).items() if is_staying]
        if not path.is_file() or any(_is_same(path, other) for other in staying):
            return False
        path.unlink()
        with suppress(OSError):  # The first folder that is not empty ends it.
            for folder in Path(name).parents[:-1]:
                (self._target / folder).rmdir()
        return True


def _listed_in(ledger: Path) -> Iterator[str]:
    if ledger.is_file():
        with ledger.open(encoding="utf-8", errors="replace") as file:
            for line in file:
                name = line.rstrip("\n")
                if not all(map(is_portable, name.split("/"))):  # Such as "..", which would lead out of the folder.
                    raise Marc2RdfError(f"{ledger} is damaged; publish to a new folder")
                yield name


def _is_same(one: Path, other: Path) -> bool:
    """Whether two names are one file, as they are on Windows if only their case differs."""
    return one.is_file() and other.is_file() and one.samefile(other)
