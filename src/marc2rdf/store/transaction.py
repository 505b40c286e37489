"""Writing to a store, all or nothing.

The records and the number of the current graph are in one SQLite database. A write prepares the
next graph beside the current one, and SQLite's commit switches both at once.
"""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pyoxigraph
from pyoxigraph import RdfFormat

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import current_time
from marc2rdf.catalogue.database import begin_draft, begin_writing, check_sqlite, commit, connect, copy_of
from marc2rdf.catalogue.migrations import migrate
from marc2rdf.catalogue.settings import StoreSettings
from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.guard import STORE_MARKER
from marc2rdf.files.paths import PathLike
from marc2rdf.files.replacing import replace_file
from marc2rdf.mapping.setup import Setup
from marc2rdf.rdf.ontology import load_ontology
from marc2rdf.store import locks
from marc2rdf.store.attached import AttachedGraphs
from marc2rdf.store.bulk_loading import BulkLoader
from marc2rdf.store.folder import Folder, storage_errors
from marc2rdf.store.snapshot import reading

_BULK_FROM = 20_000


class Transaction:
    """One write to a store. Nothing of it shows until `commit`."""

    def __init__(self, folder: Folder, catalogue: Catalogue, workplace: Path) -> None:
        """The next graph is prepared in the folder `workplace`."""
        self.folder = folder
        self.catalogue = catalogue
        self.settings = StoreSettings(catalogue.database)
        self.generation = self.settings.generation
        self.attached = AttachedGraphs(folder)
        self.is_abandoned = False
        """If it is set, the write ends without a commit."""
        self.progress: Progress | None = None
        """What is told how the filling of the graph goes on."""
        self._workplace = workplace
        self._from_nothing = self._is_remapped = False
        self._graph: pyoxigraph.Store | None = None
        self._loader: BulkLoader | None = None
        if catalogue.is_fresh:
            self._begin_from_nothing()

    def start_afresh(self, setup: Setup) -> None:
        """Empty the catalogue, but for what users added. The graph will be made anew."""
        assert self._graph is None
        self.catalogue = Catalogue.afresh(self.catalogue.database, setup)
        self._begin_from_nothing()

    def _begin_from_nothing(self) -> None:
        """Oxigraph gets each entity's triples as soon as they are made, and so works beside the catalogue."""
        self._from_nothing = self._is_remapped = True
        self.catalogue.on_first_triples = self._load_in_bulk

    def graph(self) -> pyoxigraph.Store:
        """Return the next generation of the graph, which begins as a copy of the current one."""
        if self._from_nothing:
            for line in self.catalogue.triples.all_added_lines():
                self._load_in_bulk(line.encode())
            load_ontology(self._opened_graph())
            self._finish_bulk_load()
            self._from_nothing = False
            self._follow_touched_lines()
        return self._opened_graph()

    def _opened_graph(self) -> pyoxigraph.Store:
        if self._graph is None:
            path = self._workplace / self.folder.graph(self.generation + 1).name
            if not self._from_nothing:
                self.folder.copy_graph(self.generation, path)
            self._graph = pyoxigraph.Store(str(path))
        return self._graph

    def update_graph(self) -> None:
        """Make the graph say what the catalogue does."""
        catalogue = self.catalogue
        if not (self._from_nothing or catalogue.touched_lines):
            return
        self.graph()
        catalogue.journal.current.lines |= catalogue.touched_lines
        self._follow_touched_lines()

    def _follow_touched_lines(self) -> None:
        catalogue, graph = self.catalogue, self._opened_graph()
        present = catalogue.triples.present(catalogue.touched_lines)
        absent = sorted(catalogue.touched_lines - present)
        for start in range(0, len(absent), _BULK_FROM):
            if self.progress:
                self.progress("removing old triples", start, len(absent))
            graph.update("DELETE DATA {\n" + "\n".join(absent[start : start + _BULK_FROM]) + "\n}")
        if len(present) > _BULK_FROM:
            for line in present:
                self._load_in_bulk(line.encode())
            self._finish_bulk_load()
        elif present:
            graph.load("\n".join(present), RdfFormat.N_TRIPLES)
        catalogue.touched_lines.clear()

    def _load_in_bulk(self, lines: bytes) -> None:
        if self._loader is None:
            self._loader = BulkLoader(self._opened_graph(), self._workplace)
        self._loader.add(lines)

    def _finish_bulk_load(self) -> None:
        if self._loader:
            self._loader.finish(self.progress)
        self._close_loader()

    def _close_loader(self) -> None:
        loader, self._loader = self._loader, None
        if loader:
            loader.close()

    def commit(self) -> None:
        """Finish the next graph, and then switch the records and the graph's number at once."""
        self.update_graph()
        if self.catalogue.history.current:
            self.catalogue.history.end(even_if_idle=self._graph is not None)
        if self._graph is not None:
            self._graph.flush()
            self.release_graph()
            locks.create(self.folder.lease(self.generation + 1))
            self.settings.set("generation", str(self.generation + 1))
            self.settings.set("modified", current_time())
        self.catalogue.journal.end_write(self.catalogue.triples.last_node(), is_all_new=self._is_remapped)
        self.settings.keep_setup(self.catalogue.setup)
        # The marker goes first, so that no earlier release writes to a store that has been migrated.
        self.folder.upgrade()
        commit(self.catalogue.database)

    def keep_graph(self) -> None:
        """Drop the next graph, on which updates were only tried, unless there is no other."""
        if not self._is_remapped:
            self.release_graph()
            self.catalogue.touched_lines.clear()

    def release_graph(self) -> None:
        """Close the next graph. Oxigraph does so when the last reference to it goes."""
        self._graph = None
        self.attached.close()
        self._close_loader()


@contextmanager
def writing(path: PathLike, setup_if_new: Setup | None = None) -> Iterator[Transaction]:
    """Begin a write, and commit it when the block ends without an error. A store is made only if a setup is given."""
    check_sqlite()  # Before a folder is made.
    folder = Folder(path)
    with storage_errors(folder, "; the store is as it was"), ExitStack() as stack:
        existed, was_store = folder.path.exists(), folder.is_store
        if setup_if_new and folder.is_vacant:
            folder.mark()
        folder.check()
        lock = folder.lock_for_writing()
        if not was_store:
            stack.callback(_remove_if_empty, folder, existed)
        stack.enter_context(closing(lock))
        is_new = not folder.records.is_file()
        if is_new and not setup_if_new:
            raise Marc2RdfError(f"{folder.path}: the store is empty, since no load has finished")
        _clear_leftovers(folder)
        stack.callback(_clear_leftovers, folder)
        partial = folder.partial_records
        with closing(connect(partial if is_new else folder.records, "mode=rwc")) as database:
            begin_writing(database, is_new=is_new)
            migrate(database)
            if is_new and setup_if_new:
                catalogue = Catalogue.afresh(database, setup_if_new)
            else:
                catalogue = Catalogue(database, StoreSettings(database).setup)
            transaction = Transaction(folder, catalogue, folder.path)
            stack.callback(transaction.release_graph)
            yield transaction
            if transaction.is_abandoned:
                return
            transaction.commit()
        if is_new:
            replace_file(partial, folder.records)


@contextmanager
def drafting(path: PathLike) -> Iterator[Transaction]:
    """Begin a write that nobody else sees and that is never committed. It takes no lock, so it works during a load."""
    with reading(path) as snapshot, snapshot.folder.draft() as workplace, ExitStack() as stack:
        database = snapshot.catalogue.database
        if snapshot.is_current:
            begin_draft(database)
        else:  # It must first be mapped anew, which only a copy can be.
            database = stack.enter_context(closing(copy_of(database)))
            migrate(database)
        transaction = Transaction(
            snapshot.folder, Catalogue(database, snapshot.setup, is_draft=snapshot.is_current), workplace
        )
        stack.callback(transaction.release_graph)
        yield transaction


def _clear_leftovers(folder: Folder) -> None:
    """Remove what a write that failed or was killed has left, and the generations that nobody reads."""
    generation = 0
    if folder.records.is_file():
        with closing(connect(folder.records, "mode=rw")) as database:
            generation = StoreSettings(database).generation
    folder.sweep(generation, also_later=True)
    folder.sweep_drafts()
    for path in [*folder.path.glob("load-*.tmp"), *folder.path.glob("records.part*")]:
        with suppress(OSError):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def _remove_if_empty(folder: Folder, existed: bool) -> None:
    """A first load that failed leaves nothing behind."""
    if not folder.records.is_file():
        with suppress(OSError):
            folder.writer_lock.unlink()
            for path in folder.path.glob(STORE_MARKER):
                path.unlink()
            if not existed:
                folder.path.rmdir()
