"""A store's folder. docs/store.md describes it."""

import json
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.guard import STORE_MARKER
from marc2rdf.files.paths import PathLike
from marc2rdf.files.replacing import replace_file
from marc2rdf.store import locks

FORMAT_VERSION = 3


class StoreBusyError(Marc2RdfError):
    """Another write is under way. This one can be tried again as it is."""


class Folder:
    """The files of a store, which need not exist yet."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.records = self.path / "records.sqlite"
        self.partial_records = self.path / "records.part"
        """A first load writes under this name, so that no reader takes its half for a store."""
        self.writer_lock = self.path / "writer.lock"
        self.memos = self.path / "kept"
        self.workbench = self.path / "workbench-files"
        """What the workbench keeps: uploads, the last findings and the files that were sent. Nothing else reads it."""
        self.editor_links = self.path / "workbench-links"

    @property
    def is_store(self) -> bool:
        """Whether the folder has a store's marker."""
        return (self.path / STORE_MARKER).is_file()

    @property
    def is_vacant(self) -> bool:
        """Whether a store can be made here without touching anyone's files."""
        if not self.path.is_dir():
            return not self.path.exists()
        return all(one.name == f"{STORE_MARKER}.part" for one in self.path.iterdir())

    def check(self) -> None:
        """Raise Marc2RdfError unless this is a store that this release can open."""
        if not self.is_store:
            if self.is_vacant:
                raise Marc2RdfError(f"{self.path}: there is no such store; load makes one")
            raise Marc2RdfError(f"{self.path}: this is not a marc2rdf store, and is left as it is")
        version = self.format_version()
        if version > FORMAT_VERSION:
            raise Marc2RdfError(
                f"{self.path}: the store has format {version}, so it needs a newer marc2rdf; it is left as it is"
            )
        if self._has_lost_its_records():
            raise Marc2RdfError(
                f"{self.path}: {self.records.name} is missing, and with it the store's records; "
                "restore the store from a backup, or load into a new folder"
            )

    def format_version(self) -> int:
        """Return the format that the store's marker names."""
        try:
            return int(json.loads((self.path / STORE_MARKER).read_bytes())["format"])
        except (ValueError, KeyError, TypeError):
            raise Marc2RdfError(f"{self.path}: {STORE_MARKER} is damaged; restore the store from a backup") from None

    def upgrade(self) -> None:
        """Mark a store of an earlier format as one of today's, which the write that is under way makes it."""
        if self.format_version() < FORMAT_VERSION:
            self.mark()

    def _has_lost_its_records(self) -> bool:
        """A first load makes its partial records before any graph, and removes them after it."""
        has_graph = any(self.path.glob("graph-[0-9]*"))
        return has_graph and not (self.partial_records.exists() or self.records.exists())

    def mark(self) -> None:
        """Make the folder, with the marker that says that it is a store."""
        self.path.mkdir(parents=True, exist_ok=True)
        partial = self.path / f"{STORE_MARKER}.part"
        partial.write_text(json.dumps({"format": FORMAT_VERSION}) + "\n", "utf-8")
        with suppress(FileNotFoundError):  # Another first load was quicker.
            replace_file(partial, self.path / STORE_MARKER)

    def graph(self, generation: int) -> Path:
        """Return the folder of one generation of the graph."""
        return self.path / f"graph-{generation:06}"

    def read_only_graph(self, generation: int) -> pyoxigraph.Store:
        """Open one generation of the graph. Nothing ever writes to one that has been committed."""
        return read_only(self.graph(generation))

    def lock_for_writing(self) -> sqlite3.Connection:
        """Keep other writers out until the result is closed. Raises StoreBusyError if one is at work."""
        lock = locks.exclusive_in_turn(self.writer_lock)
        if not lock:
            raise StoreBusyError(
                f"{self.path}: another marc2rdf is writing to this store; try again when it has finished"
            )
        return lock

    def copy_graph(self, generation: int, target: Path) -> None:
        """Copy a generation of the graph. Where the disk has hard links, the two share their files."""
        graph = self.read_only_graph(generation)
        try:
            graph.backup(str(target))
        except (OSError, RuntimeError):
            # RocksDB gives up on FAT and exFAT, which have no hard links. Any other cause will recur here.
            shutil.rmtree(target.with_suffix(".tmp"), ignore_errors=True)
            target.mkdir()
            for file in self.graph(generation).iterdir():
                shutil.copyfile(file, target / file.name)

    def memo(self, name: str) -> Path:
        """Return the file in which some results are kept for the next run."""
        return self.memos / f"{name}.sqlite"

    def lease(self, generation: int) -> Path:
        """Return the file on which the readers of a generation share a lock."""
        return self.graph(generation).with_suffix(".lease")

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """Give a dry run a folder of its own: inside the store, for the sake of hard links, if that is allowed."""
        try:
            folder = tempfile.TemporaryDirectory(prefix="draft-", dir=self.path, ignore_cleanup_errors=True)
        except OSError:
            folder = tempfile.TemporaryDirectory(prefix="marc2rdf-", ignore_cleanup_errors=True)
        with folder as name, ExitStack() as stack:
            if lock := locks.exclusive(Path(name, "lease")):
                stack.callback(lock.close)
            yield Path(name)

    def sweep_drafts(self) -> None:
        """Remove what dry runs that were killed have left."""
        for lease in self.path.glob("draft-*/lease"):
            with suppress(OSError, sqlite3.Error):
                if lock := locks.exclusive(lease):
                    lock.close()
                    shutil.rmtree(lease.parent)

    def sweep(self, current: int, *, also_later: bool = False) -> None:
        """Remove the older generations that nobody reads. Only the writer may remove later, unfinished ones."""
        numbers = {path.stem.removeprefix("graph-") for path in self.path.glob("graph-[0-9]*")}
        for generation in sorted(int(number) for number in numbers if number.isdigit()):
            if generation < current or (also_later and generation > current):
                with suppress(OSError, sqlite3.Error):
                    self._remove(generation)

    def _remove(self, generation: int) -> None:
        if lock := locks.exclusive(self.lease(generation)):
            # Renamed first, so that no reader ever finds half a graph under its proper name.
            trash = self.graph(generation).with_suffix(".old")
            with closing(lock), suppress(FileNotFoundError):
                self.graph(generation).rename(trash)
            shutil.rmtree(trash, ignore_errors=True)
            shutil.rmtree(self.graph(generation).with_suffix(".tmp"), ignore_errors=True)
            self.lease(generation).unlink(missing_ok=True)


def read_only(database: Path) -> pyoxigraph.Store:
    """Open one of a store's Oxigraph databases for reading."""
    # Oxigraph takes this path as UTF-8 text, which under LANG=C is not how Python holds it.
    try:
        return pyoxigraph.Store.read_only(os.fsencode(database).decode())
    except UnicodeError:
        raise Marc2RdfError(f"{database.parent}: the path of a store must be in UTF-8; rename the folder") from None


@contextmanager
def storage_errors(folder: Folder, consequence: str = "") -> Iterator[None]:
    """Say what a failure of the disk, SQLite or RocksDB means to the user."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, sqlite3.DatabaseError, RuntimeError) as error:
        text = getattr(error, "strerror", None) or str(error)
        if isinstance(error, (sqlite3.ProgrammingError, sqlite3.IntegrityError, RecursionError)):
            raise
        if any(word in text.lower() for word in ("no space", "disk is full", "too large", "quota")):
            cause = "the disk is full"
        elif any(word in text.lower() for word in ("corrupt", "malformed", "not a database", "no such")):
            cause = (
                f"a file of the store is damaged or missing ({text[:200]}); restore it from a backup, or try rebuild"
            )
        else:
            cause = f"a file could not be read or written ({text[:200]})"
        raise Marc2RdfError(f"{folder.path}: {cause}{consequence}") from None
