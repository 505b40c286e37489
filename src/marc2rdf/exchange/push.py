"""Sending the public graph to a SPARQL 1.1 Graph Store.

The protocol cannot replace a graph in several requests. So the batches go to a staging graph, and
one SPARQL Update copies that over the published one. A server that takes no updates gets one PUT.
A graph that is too large for Virtuoso to copy is replaced in steps, by `virtuoso.py`.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import IO

from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.exchange import virtuoso
from marc2rdf.exchange.endpoints import endpoints_of
from marc2rdf.exchange.graph_store import GraphStore, web_page_error
from marc2rdf.exchange.http import Client, HttpError, place
from marc2rdf.files.paths import PathLike
from marc2rdf.marc.text import digest
from marc2rdf.store.info import info_of
from marc2rdf.store.snapshot import reading
from marc2rdf.sync.outgoing import provisional_warnings

_TAKES_NO_UPDATES = (400, 404, 405, 415, 501)

# What a failure leaves on the server.
_AS_IT_WAS = "the published graph is as it was"
_OLD_OR_NEW = "the published graph is either the old one or the new one, so push again"
_UP_TO_THE_SERVER = "it is unconfirmed what the published graph holds now, so push again"
_MIXED = (
    "the published graph was being replaced in steps, and may hold old triples beside new ones until you push again"
)


@dataclass(frozen=True)
class Pushed:
    """What `push` has sent, and what the server holds afterwards."""

    triples: int
    counted: int | None
    """In the published graph afterwards, by the server. None if it would not say: the push is then unconfirmed."""
    batches: int
    graph: str | None
    """None for the default graph."""
    left_behind: str | None = None
    """The temporary graph, if the server would not remove it."""
    problems: list[Problem] = field(default_factory=list)


def push(
    store: PathLike,
    url: str,
    *,
    graph: str | None = None,
    update_url: str | None = None,
    batch_size: int = 50_000,
    timeout: float = 600,
    retries: int = 4,
    progress: Progress | None = None,
) -> Pushed:
    """Replace a graph on a server with the store's public graph.

    If that fails, the error says what the graph holds: as a rule the old triples, whole.
    Credentials come from MARC2RDF_PUSH_USER and MARC2RDF_PUSH_PASSWORD, or MARC2RDF_PUSH_TOKEN.
    """
    with reading(store) as snapshot:
        endpoints = endpoints_of(url, graph, update_url, snapshot.setup.base)
        server = GraphStore(endpoints, Client(timeout=timeout, retries=retries))
        blocks = partial(snapshot.catalogue.triples.blocks, public=True)
        replacement = Replacement(server, blocks, info_of(snapshot).triples, batch_size, progress)
        with server.client.session:
            done = replacement.run(needs_updates=bool(update_url))
        return replace(done, problems=provisional_warnings(snapshot.catalogue))


class Replacement:
    """The replacement of one graph on a server. Each call of `blocks` yields all `total` triples, as N-Triples."""

    def __init__(
        self,
        server: GraphStore,
        blocks: Callable[[], Iterator[bytes]],
        total: int,
        batch_size: int,
        progress: Progress | None,
    ) -> None:
        self._server, self._endpoints = server, server.endpoints
        self._blocks, self._total, self._batch_size, self._progress = blocks, total, batch_size, progress
        self._graph = server.endpoints.graph
        self._staging = f"urn:marc2rdf:staging:{digest(self._graph or '', 6)}"
        self._requests = 0
        self._is_staging_in_use = False
        self._left_behind: str | None = None

    def run(self, *, needs_updates: bool = False) -> Pushed:
        """Replace the graph, and count it. With `needs_updates`, a server that takes none gets no PUT instead."""
        with _leaving(_AS_IT_WAS):
            can_stage = self._clear_staging(needs_updates)
        if can_stage:
            self._replace_through_staging()
        else:
            self._put_whole()
        return Pushed(self._total, self._server.count(self._graph), self._requests, self._graph, self._left_behind)

    def _batches(self, stage: str) -> Iterator[bytes]:
        batch: list[bytes] = []
        done = mark = 0
        for block in self._blocks():
            batch.append(block)
            done += block.count(b"\n") + 1
            if done - mark >= self._batch_size:
                yield b"\n".join([*batch, b""])
                batch, mark = [], done
                if self._progress:
                    self._progress(stage, done, self._total)
        if batch:
            yield b"\n".join([*batch, b""])

    def _clear_staging(self, needs_updates: bool) -> bool:
        """Remove what an earlier push may have left. False if the graph cannot be replaced by an update."""
        # For RDF4J and GraphDB, an update's default graph can be all graphs together. A PUT's is not.
        if not self._endpoints.update or (self._endpoints.size and not self._graph):
            return False
        try:
            self._drop_staging()
        except HttpError as error:
            if needs_updates or error.status not in _TAKES_NO_UPDATES:
                raise
            return False
        return True

    def _replace_through_staging(self) -> None:
        try:
            with _leaving(_AS_IT_WAS):
                is_counted = self._fill_staging()
            is_answer_plain = self._publish()
        except BaseException:
            self._server.client.retries = 0  # A server that is failing is not waited for again.
            raise
        finally:
            self._clear_up()
        # Fuseki confirms an update with a web page. If the DROP has had its effect, the page was no login form.
        if not is_answer_plain and not (is_counted and self._server.count(self._staging) == 0):
            with _leaving(_OLD_OR_NEW):
                raise web_page_error(self._endpoints.update)

    def _fill_staging(self) -> bool:
        """Send the batches, and say whether the server has counted them."""
        for batch in self._batches("pushing"):
            self._server.add(self._staging, batch)
            self._requests += 1
        counted = self._server.count(self._staging)
        if counted not in (None, self._total):
            url = place(self._endpoints.graph_store)
            raise HttpError(f"{url}: {self._total:,} triples were sent, but {counted:,} arrived")
        return counted is not None

    def _publish(self) -> bool:
        """Put the staged triples in the graph's place. False if the server's only word for it is a web page."""
        if not self._is_too_large_to_copy():
            published = f"GRAPH <{self._graph}>" if self._graph else "DEFAULT"
            # Unlike MOVE, COPY can be repeated if its reply is lost. But it needs a source.
            update = f"COPY GRAPH <{self._staging}> TO {published}" if self._total else f"CLEAR SILENT {published}"
            with _leaving(_OLD_OR_NEW, if_refused=_AS_IT_WAS):
                try:
                    with self._using_staging():
                        return not self._server.update(update, lasting=virtuoso.LOG_IS_FULL).is_web_page
                except HttpError as error:
                    if not (self._endpoints.is_virtuoso and virtuoso.LOG_IS_FULL in error.content):
                        raise
        assert self._graph  # Virtuoso has no default graph.
        with _leaving(_MIXED), self._using_staging():
            virtuoso.replace_in_steps(self._server, self._graph, self._staging, self._batches("publishing"))
        return True

    def _is_too_large_to_copy(self) -> bool:
        if not self._endpoints.is_virtuoso:
            return False
        return self._total + (self._server.count(self._graph) or 0) > virtuoso.MOST_IN_A_TRANSACTION

    @contextmanager
    def _using_staging(self) -> Iterator[None]:
        """Mark the staging graph as in use until the server is known to have stopped, which Ctrl+C does not tell."""
        self._is_staging_in_use = True
        try:
            yield
        except HttpError as error:
            self._is_staging_in_use = error.may_be_running
            raise
        self._is_staging_in_use = False

    def _drop_staging(self) -> None:
        if self._endpoints.is_virtuoso:
            virtuoso.shrink(self._server, self._staging)
        self._server.update(f"DROP SILENT GRAPH <{self._staging}>")

    def _clear_up(self) -> None:
        # A COPY that outlived its source would empty the published graph. The next push clears up.
        if self._is_staging_in_use:
            return
        try:
            self._drop_staging()
        except HttpError:
            self._left_behind = self._staging

    def _put_whole(self) -> None:
        """From a file, so that the length is known and the server can tell a request that broke off."""
        with tempfile.TemporaryFile() as file:
            file.writelines(self._batches("pushing"))

            def rewound() -> IO[bytes]:
                file.seek(0)
                return file

            with _leaving(_UP_TO_THE_SERVER, if_refused=_AS_IT_WAS):
                self._server.put(self._graph, rewound)
        self._requests = 1


@contextmanager
def _leaving(state: str, *, if_refused: str | None = None) -> Iterator[None]:
    """Add to a failure's message the state in which it leaves the published graph."""
    try:
        yield
    except HttpError as error:
        hint = "; set MARC2RDF_PUSH_USER and MARC2RDF_PUSH_PASSWORD" if error.status in (401, 403) else ""
        if if_refused and error.is_refusal and not error.may_be_running:
            state = if_refused
        raise Marc2RdfError(f"{error}{hint}; {state}") from None
