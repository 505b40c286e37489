"""What the address that a user gives to `push` means: the graph, and the server's other endpoints."""

import re
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import SplitResult, quote, unquote_plus, urlsplit

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.exchange.http import place

# The last step of the graph store's path, with those of the update and query endpoints beside it.
_SIBLINGS = {
    "store": ("update", "query"),
    "data": ("update", "query"),
    "sparql-graph-crud-auth": ("sparql-auth", "sparql-auth"),
    "sparql-graph-crud": ("sparql", "sparql"),
}
_RDF4J_PATH = re.compile(
    r"(?P<repository>.*/repositories/[^/]+|.+(?=/statements$))(?P<rest>/statements|/rdf-graphs/.+|)"
)
_RDF4J_GRAPH_STORE = "/rdf-graphs/service"
_RDF4J_FILTERS = ("subj", "pred", "obj")
_GRAPH_ARGUMENTS = ("graph", "default", "graph-uri", "context")
"""The protocol has the first two, Virtuoso the third, and RDF4J the last."""


class Endpoints(NamedTuple):
    """A server's addresses, each with the user's own arguments, and the graph to replace. Unknown ones are empty."""

    graph: str | None
    """None for the default graph."""
    graph_store: str
    update: str = ""
    query: str = ""
    size: str = ""
    """RDF4J's count, which leaves out what the server infers."""
    is_virtuoso: bool = False

    def address_of(self, graph: str | None) -> str:
        """Return a graph's address in the graph store."""
        return _with(self.graph_store, "default" if graph is None else f"graph={quote(graph, safe='')}")

    def size_of(self, graph: str | None) -> str:
        """Return the address at which RDF4J counts a graph."""
        return _with(self.size, "context=" + quote(f"<{graph}>" if graph else "null", safe=""))


def endpoints_of(url: str, graph: str | None, update_url: str | None, base: str) -> Endpoints:
    """Read an address. `graph` and `update_url` go before what it implies. Refuses one whose meaning is in doubt."""
    parts = _parts_of(url)
    if "#" in url:
        raise Marc2RdfError(f"{place(url)}: what follows # would not reach the server; write %23, or use --graph")
    arguments = [one for one in parts.query.split("&") if one]
    naming = [one for one in arguments if _name_of(one) in _GRAPH_ARGUMENTS]
    own_query = "&".join(one for one in arguments if one not in naming)
    if len(naming) > 1:
        raise Marc2RdfError(f"{place(url)}: the address names more than one graph")
    if naming and not graph:
        graph = _graph_named_by(naming[0])

    def at(path: str) -> str:
        return parts._replace(path=path, query=own_query).geturl()

    path = parts.path.rstrip("/")
    start, _, last = path.rpartition("/")
    if last in _SIBLINGS:
        update, query = _SIBLINGS[last]
        is_virtuoso = last.startswith("sparql-graph-crud")
        if is_virtuoso and not graph:
            graph = base  # Virtuoso has no default graph.
        found = Endpoints(graph, at(parts.path), at(f"{start}/{update}"), at(f"{start}/{query}"), "", is_virtuoso)
    elif match := _RDF4J_PATH.fullmatch(path):
        _check_rdf4j(url, match["rest"], arguments, names_a_graph=bool(graph or naming))
        root = match["repository"]
        found = Endpoints(graph, at(root + _RDF4J_GRAPH_STORE), at(f"{root}/statements"), at(root), at(f"{root}/size"))
    elif "context" in map(_name_of, naming):
        raise Marc2RdfError(
            f"{place(url)}: context= is known only after RDF4J's and GraphDB's …/statements; give the "
            "server's graph store address, and name the graph with --graph"
        )
    else:
        found = Endpoints(graph, at(parts.path), query=update_url or "")
    return found._replace(graph=_checked(graph) if graph else None, update=update_url or found.update)


def _parts_of(url: str) -> SplitResult:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https"):
            return parts
    raise Marc2RdfError(f"{place(url)} is not an http or https address")


def _with(url: str, argument: str) -> str:
    return f"{url}{'&' if '?' in url else '?'}{argument}"


def _name_of(argument: str) -> str:
    return unquote_plus(argument.partition("=")[0])


def _graph_named_by(argument: str) -> str | None:
    name, value = _name_of(argument), unquote_plus(argument.partition("=")[2])
    if name == "default" or (name, value) == ("context", "null"):
        return None
    if name == "context":
        value = value.removeprefix("<").removesuffix(">")
    return _checked(value)


def _checked(graph: str) -> str:
    try:
        return pyoxigraph.NamedNode(graph).value
    except ValueError:
        raise Marc2RdfError(f"the graph's name '{graph}' must be an IRI") from None


def _check_rdf4j(url: str, rest: str, arguments: list[str], *, names_a_graph: bool) -> None:
    """Refuse an address of RDF4J's that stands for more than one graph, or for less."""
    if rest == _RDF4J_GRAPH_STORE:
        return
    if rest.startswith("/rdf-graphs/"):
        raise Marc2RdfError(f"{place(url)}: end the address in {_RDF4J_GRAPH_STORE}, and name the graph with --graph")
    if any(_name_of(one) in _RDF4J_FILTERS for one in arguments):
        raise Marc2RdfError(f"{place(url)}: push replaces a whole graph, so the address can have no subj, pred or obj")
    if not names_a_graph:
        raise Marc2RdfError(
            f"{place(url)}: this address stands for the whole repository; name the graph to replace with "
            "--graph, or add ?context=null for the default graph"
        )
