"""Reading a store as it is at one moment, whatever is written meanwhile."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.database import begin_reading, end_reading, open_for_reading
from marc2rdf.catalogue.migrations import MIGRATIONS, read_as_current, steps_taken
from marc2rdf.catalogue.settings import StoreSettings
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.files.scratch import Database
from marc2rdf.store import locks
from marc2rdf.store.attached import AttachedGraphs
from marc2rdf.store.folder import Folder, storage_errors


class Snapshot:
    """A store's records and graph as they were when this was opened. The caller closes it."""

    def __init__(self, path: PathLike) -> None:
        self.folder = Folder(path)
        self.folder.check()
        if not self.folder.records.is_file():
            raise Marc2RdfError(f"{self.folder.path}: the store is empty, since no load has finished")
        with storage_errors(self.folder):
            self._database = open_for_reading(self.folder.records)
            try:
                self._lease = self._hold_generation()
                read_as_current(self._database)
            except BaseException:
                self._database.close()
                raise
        self.setup = self.settings.setup
        self.catalogue = Catalogue(self._database, self.setup)
        self.attached = AttachedGraphs(self.folder)

    def _hold_generation(self) -> Database | None:
        tried = None
        while True:
            begin_reading(self._database)
            self.settings = StoreSettings(self._database)
            self.generation = self.settings.generation
            lease = locks.shared(self.folder.lease(self.generation))
            if (lease and self.folder.graph(self.generation).is_dir()) or tried == self.generation:
                return lease
            # A writer has just replaced this generation.
            tried = self.generation
            end_reading(self._database)
            if lease:
                lease.close()

    @property
    def is_current(self) -> bool:
        """Whether the catalogue is as this release would make it, and so can answer all that is asked of one."""
        return steps_taken(self._database) == len(MIGRATIONS) and self.settings.is_mapped_as_today

    @cached_property
    def graph(self) -> pyoxigraph.Store:
        """The public graph with the ontology, in Oxigraph."""
        with storage_errors(self.folder):
            return self.folder.read_only_graph(self.generation)

    def close(self) -> None:
        """Let go of the store, and remove the graph if a write has replaced it and nobody else reads it."""
        self.__dict__.pop("graph", None)  # Oxigraph closes its files when the last reference goes.
        self.attached.close()
        end_reading(self._database)
        current = StoreSettings(self._database).generation
        self._database.close()
        if self._lease:
            self._lease.close()
        if current != self.generation:
            self.folder.sweep(current)


@contextmanager
def reading(path: PathLike) -> Iterator[Snapshot]:
    """Open a snapshot for one block, in which a failure of the disk becomes a message for the user."""
    snapshot = Snapshot(path)
    try:
        with storage_errors(snapshot.folder):
            yield snapshot
    finally:
        snapshot.close()
