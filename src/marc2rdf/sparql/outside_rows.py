"""The rows of a GRAPH clause about an attached graph, and those of a SERVICE clause."""

import time
from collections.abc import Iterable, Mapping
from typing import Any

import pyoxigraph
from pyoxigraph import Literal, NamedNode, QueryResultsFormat, QuerySolutions

import marc2rdf
from marc2rdf.errors import Marc2RdfError, printable
from marc2rdf.rdf.terms import text_of
from marc2rdf.sparql import syntax, tree
from marc2rdf.sparql.lookups import Row, RowSource
from marc2rdf.sparql.planning import can_be_asked_with, planned_group
from marc2rdf.sparql.probes import Probes
from marc2rdf.sparql.tree import Clause, Elsewhere, Group, Union, Values

SERVICE_SECONDS = 60
MOST_SERVICE_BYTES = 200_000_000
_FEW_LOOKUPS = 200
"""After so many, it is likely to be quicker to read all of a clause's rows."""


class GraphRows(RowSource):
    """What a group finds in an attached graph, which is a database of its own."""

    def __init__(self, group: Group, probes: Probes) -> None:
        """The probes are those of the attached graph."""
        super().__init__(sorted(name for name in tree.may_bind(*group.elements) if not isinstance(name, tree.Hidden)))
        self._group, self._probes = group, probes
        self._lookups_left = _FEW_LOOKUPS

    def count(self, most: int) -> int:
        """Count the rows, up to `most`."""
        return self._probes.count(Union((planned_group(self._group, self._probes),)), most)

    def expect_many_keys(self) -> None:
        """After a few lookups, all would be read in any case."""
        self.is_wanted_whole = True

    def _read_all(self) -> Iterable[Row]:
        return self._probes.terms(self.variables, planned_group(self._group, self._probes))

    def _few_with(self, known: Mapping[int, Any]) -> Iterable[Row] | None:
        certain = tree.must_bind(*self._group.elements)
        keys = {}
        for place, term in known.items():
            if self.variables[place] in certain and isinstance(term, NamedNode | Literal):
                keys[self.variables[place]] = str(term)
        self._lookups_left -= 1
        if not keys or self._lookups_left < 0 or not can_be_asked_with(self._group, keys):
            return None
        given = Values(tuple(keys), (tuple(keys.values()),))
        following = Clause("LATERAL", planned_group(self._group, self._probes, keys))
        return self._probes.terms(self.variables, Group((given, following)))


class ServiceRows(RowSource):
    """What another endpoint answers. Oxigraph could ask it too, but would wait for ever, and under its own name."""

    def __init__(self, clause: Elsewhere, prologue: str) -> None:
        super().__init__(sorted(clause.variables))
        self._clause, self._prologue = clause, prologue

    def _read_all(self) -> Iterable[Row]:
        try:
            return self._answered()
        except Marc2RdfError as error:
            if self._clause.is_silent:
                return [(None,) * len(self.variables)]
            raise Marc2RdfError(f"line {self._clause.line}: the SERVICE failed: {error}") from None

    def _answered(self) -> list[Row]:
        text = self._clause.text
        opening = next(token for token in syntax.tokens(text) if token.text == "{")
        query = syntax.with_prefixes_declared(f"{self._prologue}\nSELECT * WHERE {text[opening.start :]}")
        content = _reply(text_of(self._clause.name), query)
        format = QueryResultsFormat.XML if content.lstrip().startswith(b"<") else QueryResultsFormat.JSON
        try:
            answer = pyoxigraph.parse_query_results(content, format)
            if isinstance(answer, QuerySolutions):
                return [tuple(row[name[1:]] for name in self.variables) for row in answer]
        except SyntaxError:
            pass
        raise Marc2RdfError("the reply is cut off, or is no answer to a query; is this the address of an endpoint?")


def _reply(address: str, query: str) -> bytes:
    import requests  # Slow to import, and seldom needed.
    from urllib3.exceptions import HTTPError

    headers = {
        "User-Agent": f"marc2rdf/{marc2rdf.__version__} (https://w3id.org/marc2rdf)",
        "Accept": "application/sparql-results+json, application/sparql-results+xml;q=0.9",
    }
    deadline = time.monotonic() + SERVICE_SECONDS
    content = bytearray()
    try:
        with requests.post(address, {"query": query}, headers=headers, timeout=SERVICE_SECONDS, stream=True) as reply:
            # Unlike the other ways to read, this returns whatever has come, so a trickle cannot outlast the deadline.
            while chunk := reply.raw.read1(1 << 16, decode_content=True):
                content += chunk
                if len(content) > MOST_SERVICE_BYTES:
                    raise Marc2RdfError(f"the reply is larger than the limit of {MOST_SERVICE_BYTES:,} bytes")
                if time.monotonic() > deadline:
                    raise requests.Timeout
    except (requests.RequestException, HTTPError) as error:
        if time.monotonic() >= deadline:
            raise Marc2RdfError(f"it did not answer within {SERVICE_SECONDS} seconds; ask for less") from None
        raise Marc2RdfError(f"the connection failed ({type(error).__name__})") from None
    if not reply.ok:
        said = printable(" ".join(content[:200].decode("utf-8", "replace").split()))
        raise Marc2RdfError(f"the server answered {reply.status_code}: {said}".rstrip(": "))
    return bytes(content)
