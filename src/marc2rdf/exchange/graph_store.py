"""The requests that `push` makes of a SPARQL server. A write counts only if the server says that it is done."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from typing import Any

import pyoxigraph
import requests
from requests.auth import HTTPBasicAuth, HTTPDigestAuth

from marc2rdf.exchange.endpoints import Endpoints
from marc2rdf.exchange.http import Client, HttpError, Reply, place

_TURTLE = {"Content-Type": "text/turtle"}
_UNUSABLE_ANSWER = (HttpError, ValueError, LookupError, TypeError, SyntaxError)


class GraphStore:
    """A graph store, with the update and query endpoints that stand beside it."""

    def __init__(self, endpoints: Endpoints, client: Client) -> None:
        self.endpoints = endpoints
        self.client = client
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

    def add(self, graph: str | None, triples: bytes) -> None:
        """Add triples to a graph."""
        self._send_triples("POST", graph, lambda: triples)

    def put(self, graph: str | None, body: Callable[[], Any]) -> None:
        """Replace a graph in one request. `body` is called anew for each try."""
        self._send_triples("PUT", graph, body)

    def _send_triples(self, method: str, graph: str | None, body: Callable[[], Any]) -> None:
        url = self.endpoints.address_of(graph)
        if self._write(method, url, body=body, headers=_TURTLE).is_web_page:
            raise web_page_error(url)

    def update(self, text: str, *, lasting: bytes = b"") -> Reply:
        """Run a SPARQL Update. Some servers answer with a web page, so the caller must judge such a reply."""
        return self._write("POST", self.endpoints.update, body=lambda: {"update": text}, lasting=lasting)

    def _write(self, method: str, url: str, **options: Any) -> Reply:
        reply = self.client.send(method, url, **options)
        if reply.status == HTTPStatus.ACCEPTED:
            message = f"{place(url)}: the server has only queued the request (202 Accepted), and may not carry it out"
            raise HttpError(message, reply.status, may_be_running=True)
        return reply

    def select(self, query: str) -> list[dict[str, str]]:
        """Return a query's rows."""
        accept = {"Accept": "application/sparql-results+json"}
        reply = self.client.send("POST", self.endpoints.query, body=lambda: {"query": query}, headers=accept)
        try:
            rows = json.loads(reply.content)["results"]["bindings"]
            return [{name: term["value"] for name, term in row.items()} for row in rows]
        except (ValueError, LookupError, TypeError, AttributeError):
            raise HttpError(f"{place(self.endpoints.query)}: the reply is no query result", reply.status) from None

    def count(self, graph: str | None) -> int | None:
        """Count a graph's triples by asking, or else by fetching it. None if the server allows neither."""
        if self.endpoints.size:
            with suppress(*_UNUSABLE_ANSWER):
                return int(self.client.send("GET", self.endpoints.size_of(graph)).content)
        elif self.endpoints.query:
            pattern = f"GRAPH <{graph}> {{ ?s ?p ?o }}" if graph else "?s ?p ?o"
            with suppress(*_UNUSABLE_ANSWER):
                (row,) = self.select(f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}")
                return int(row["n"])
        with suppress(*_UNUSABLE_ANSWER):
            accept = {"Accept": "application/n-triples, text/turtle;q=0.9"}
            reply = self.client.send("GET", self.endpoints.address_of(graph), headers=accept)
            return sum(1 for _ in pyoxigraph.parse(reply.content, pyoxigraph.RdfFormat.TURTLE))
        return None


def web_page_error(url: str) -> HttpError:
    """Return the error for a write that was answered with a page for people."""
    cause = "the answer is a web page, perhaps a login form, and nothing shows that the server took the request"
    return HttpError(f"{place(url)}: {cause}", HTTPStatus.OK)
