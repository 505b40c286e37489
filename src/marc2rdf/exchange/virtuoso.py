"""Replacing a graph that is too large for one of Virtuoso's transactions.

Virtuoso gives up a transaction whose log passes 50 MB. The usual advice is to put `DEFINE
sql:log-enable 3` before the COPY. But that leaves the graph empty for minutes, and in version 7.2.5
it damages the indexes: it reports success, with some triples lost and some old ones kept. Before
a DROP it leaves the server without transactions for later requests too. So it is never used here.

Instead the triples are sent again, to the published graph, and then whatever the staging graph lacks is
deleted. Each request is a small transaction, and no triple that is to stay is ever absent.
"""

from collections import Counter
from collections.abc import Iterable

from marc2rdf.exchange.graph_store import GraphStore
from marc2rdf.exchange.http import HttpError, place

MOST_IN_A_TRANSACTION = 1_500_000
"""Old and new triples together. With the usual limit, a COPY fails at about two million."""
LOG_IS_FULL = b"SR325"
"""The code of Virtuoso's error."""

_DELETED_AT_ONCE = 100_000


def replace_in_steps(server: GraphStore, graph: str, staging: str, batches: Iterable[bytes]) -> None:
    """Make a graph equal to the staging graph, whose triples are the batches. It can be repeated after a failure."""
    for batch in batches:
        server.add(graph, batch)
    # One property at a time, to stay within the server's time limit and to pass over those without old triples.
    wanted = _counts_by_property(server, staging)
    for iri, surplus in (_counts_by_property(server, graph) - wanted).items():
        is_outdated = f"FILTER NOT EXISTS {{ GRAPH <{staging}> {{ ?s <{iri}> ?o }} }}"
        _delete(server, graph, iri, surplus, is_outdated)
    found = _counts_by_property(server, graph)
    if found != wanted:
        lacking, surplus = (wanted - found).total(), (found - wanted).total()
        raise HttpError(
            f"{place(server.endpoints.update)}: the server took every request, yet it counts {surplus:,} "
            f"triples too many and {lacking:,} too few"
        )


def shrink(server: GraphStore, graph: str) -> None:
    """Empty a graph if it is too large for one DROP."""
    if (server.count(graph) or 0) > _DELETED_AT_ONCE:
        for iri, count in _counts_by_property(server, graph).items():
            _delete(server, graph, iri, count)


def _delete(server: GraphStore, graph: str, property_iri: str, count: int, condition: str = "") -> None:
    """Delete a property's triples that meet the condition, of which there are `count`."""
    pattern = f"GRAPH <{graph}> {{ ?s <{property_iri}> ?o }}"
    some = f"SELECT ?s ?o {{ {pattern} {condition} }} LIMIT {_DELETED_AT_ONCE}"
    for _ in range(0, count, _DELETED_AT_ONCE):
        server.update(f"DELETE {{ {pattern} }} WHERE {{ {{ {some} }} }}")


def _counts_by_property(server: GraphStore, graph: str) -> Counter[str]:
    rows = server.select(f"SELECT ?p (COUNT(*) AS ?n) WHERE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }} GROUP BY ?p")
    return Counter({row["p"]: int(row["n"]) for row in rows})
