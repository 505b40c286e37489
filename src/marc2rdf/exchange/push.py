"""Sending the public graph to a SPARQL 1.1 Graph Store.

The protocol cannot replace a graph in several requests. So the batches go to a staging graph, and
one SPARQL Update copies that over the published one. A server that takes no updates gets one PUT.
"""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO
from urllib.parse import parse_qs, quote, urlsplit

import pyoxigraph
import requests
from requests.auth import HTTPBasicAuth, HTTPDigestAuth

from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError
from marc2rdf.exchange.http import Client, HttpError, shown
from marc2rdf.files.paths import PathLike
from marc2rdf.marc.text import digest
from marc2rdf.rdf.terms import url as as_iri
from marc2rdf.store.info import info_of
from marc2rdf.store.snapshot import reading

# The last step of the graph store's path, with those of the update and query endpoints beside it.
_SIBLINGS = {
    "store": ("update", "query"),
    "data": ("update", "query"),
    "sparql-graph-crud-auth": ("sparql-auth", "sparql-auth"),
    "sparql-graph-crud": ("sparql", "sparql"),
}
_TURTLE = {"Content-Type": "text/turtle"}


@dataclass(frozen=True)
class Pushed:
    """What `push` has sent, and what the server holds afterwards."""

    triples: int
    counted: int | None
    """In the published graph afterwards, by the server. None if it would not say."""
    batches: int
    graph: str | None
    """None for the default graph."""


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
    """Replace a graph on a server with the store's public graph. If that fails, the old graph stays whole.

    Credentials come from MARC2RDF_PUSH_USER and MARC2RDF_PUSH_PASSWORD, or MARC2RDF_PUSH_TOKEN.
    """
    with reading(store) as snapshot:
        parts = urlsplit(url)
        graph = graph or _graph_named_in(parts.query)
        if not graph and "sparql-graph-crud" in parts.path:
            graph = snapshot.setup.base  # Virtuoso has no default graph.
        if graph and as_iri(graph) != f"<{graph}>":
            raise Marc2RdfError(f"the graph's name '{graph}' must be an IRI")
        server = _Server(parts._replace(query="").geturl(), update_url, Client(timeout=timeout, retries=retries))
        total = info_of(snapshot).triples
        batches = _batches(snapshot.catalogue.triples.blocks(public=True), batch_size, total, progress)
        with server.client.session:
            try:
                sent = server.replace(graph, batches, total)
            except HttpError as error:
                hint = "; set MARC2RDF_PUSH_USER and MARC2RDF_PUSH_PASSWORD" if error.status in (401, 403) else ""
                raise Marc2RdfError(f"{error}{hint}") from None
            return Pushed(total, server.count(graph), sent, graph)


def _graph_named_in(query: str) -> str | None:
    """The protocol calls the argument `graph`, and Virtuoso `graph-uri`."""
    arguments = parse_qs(query)
    names = arguments.get("graph") or arguments.get("graph-uri")
    return names[0] if names else None


def _batches(blocks: Iterator[bytes], size: int, total: int, progress: Progress | None) -> Iterator[bytes]:
    batch: list[bytes] = []
    done = mark = 0
    for block in blocks:
        batch.append(block)
        done += block.count(b"\n") + 1
        if done - mark >= size:
            yield b"\n".join([*batch, b""])
            batch, mark = [], done
            if progress:
                progress("pushing", done, total)
    if batch:
        yield b"\n".join([*batch, b""])


class _Server:
    """A graph store, with the update and query endpoints that stand beside it."""

    def __init__(self, url: str, update_url: str | None, client: Client) -> None:
        self.client = client
        self._url = url
        start, _, last = url.rstrip("/").rpartition("/")
        update, query = (f"{start}/{name}" for name in _SIBLINGS[last]) if last in _SIBLINGS else ("", "")
        self._update_url, self._query_url = update_url or update, query or update_url or ""
        self._is_update_url_given = bool(update_url)
        self._user = os.environ.get("MARC2RDF_PUSH_USER")
        if token := os.environ.get("MARC2RDF_PUSH_TOKEN"):
            client.session.headers["Authorization"] = f"Bearer {token}"
        client.on_challenge = self._log_in

    def _log_in(self, reply: requests.Response) -> bool:
        """In the way that the server asks for, so that no password goes out in the clear needlessly."""
        session, password = self.client.session, os.environ.get("MARC2RDF_PUSH_PASSWORD", "")
        if session.auth or not self._user:
            return False
        is_digest = "digest" in reply.headers.get("WWW-Authenticate", "").lower()
        # Bytes, since requests would spell a text in Latin-1.
        basic = HTTPBasicAuth(self._user.encode(), password.encode())
        session.auth = HTTPDigestAuth(self._user, password) if is_digest else basic
        return True

    def _address(self, graph: str | None) -> str:
        return f"{self._url}?default" if graph is None else f"{self._url}?graph={quote(graph, safe='')}"

    def _update(self, text: str) -> None:
        self.client.send("POST", self._update_url, body=lambda: {"update": text})

    def replace(self, graph: str | None, batches: Iterator[bytes], total: int) -> int:
        """Replace a graph with the batches, and return how many requests carried them."""
        staging = f"urn:marc2rdf:staging:{digest(graph or '', 6)}"
        if not self._cleared(staging):
            return self._put_whole(graph, batches)
        sent = 0
        try:
            for batch in batches:
                self.client.send("POST", self._address(staging), body=lambda: batch, headers=_TURTLE)  # noqa: B023 - sent in this turn.
                sent += 1
            if (counted := self.count(staging)) not in (None, total):
                raise Marc2RdfError(
                    f"{shown(self._url)}: {total:,} triples were sent, but {counted:,} arrived; the "
                    "published graph is as it was"
                )
            # Unlike MOVE, COPY can be repeated if its reply is lost.
            published = f"GRAPH <{graph}>" if graph else "DEFAULT"
            self._update(f"COPY GRAPH <{staging}> TO {published}")
        finally:
            with suppress(HttpError):
                self.client.retries = 0
                self._update(f"DROP SILENT GRAPH <{staging}>")
        return sent

    def _cleared(self, staging: str) -> bool:
        """Remove what an earlier push may have left. False if the server takes no updates."""
        try:
            if self._update_url:
                self._update(f"DROP SILENT GRAPH <{staging}>")
        except HttpError as error:
            if self._is_update_url_given or error.status not in (400, 404, 405, 415, 501):
                raise
            return False
        return bool(self._update_url)

    def _put_whole(self, graph: str | None, batches: Iterator[bytes]) -> int:
        """From a file, so that the length is known and the server can tell a request that broke off."""
        with tempfile.TemporaryFile() as file:
            file.writelines(batches)

            def rewound() -> IO[bytes]:
                file.seek(0)
                return file

            self.client.send("PUT", self._address(graph), body=rewound, headers=_TURTLE)
        return 1

    def count(self, graph: str | None) -> int | None:
        """Count a graph's triples by a query, or else by fetching it. None if the server allows neither."""
        pattern = f"GRAPH <{graph}> {{ ?s ?p ?o }}" if graph else "?s ?p ?o"
        with suppress(HttpError, ValueError, LookupError, TypeError):
            form = {"query": f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}"}
            reply = self.client.send(
                "POST", self._query_url, body=lambda: form, headers={"Accept": "application/sparql-results+json"}
            )
            return int(json.loads(reply)["results"]["bindings"][0]["n"]["value"])
        with suppress(HttpError, SyntaxError):
            reply = self.client.send(
                "GET", self._address(graph), headers={"Accept": "application/n-triples, text/turtle;q=0.9"}
            )
            return sum(1 for _ in pyoxigraph.parse(reply, pyoxigraph.RdfFormat.TURTLE))
        return None
