"""MARC 21 records to RDA linked data, and back with nothing lost.

The names in `__all__` are the public API, described in docs/python.md. Everything in the
subpackages is private. Each name is imported when it is first used, so that `--help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from marc2rdf.errors import Marc2RdfError
    from marc2rdf.exchange.harvesting import harvest
    from marc2rdf.exchange.publishing import publish
    from marc2rdf.exchange.pushing import push
    from marc2rdf.pipeline.converting import convert, to_graph
    from marc2rdf.pipeline.summary import Problem, Summary
    from marc2rdf.quality.round_trip import verify
    from marc2rdf.quality.validating import validate
    from marc2rdf.store.exporting import export, export_graph, info
    from marc2rdf.store.loading import load, rebuild
    from marc2rdf.store.querying import query, standard_sparql, write_query
    from marc2rdf.store.returning import to_marc, to_records
    from marc2rdf.store.searching import search
    from marc2rdf.store.shipped_queries import queries
    from marc2rdf.store.updating import update
    from marc2rdf.web.serving import serve

__version__ = "0.1.0"

_MODULES = {
    "errors": ("Marc2RdfError",),
    "exchange.harvesting": ("harvest",),
    "exchange.publishing": ("publish",),
    "exchange.pushing": ("push",),
    "pipeline.converting": ("convert", "to_graph"),
    "pipeline.summary": ("Problem", "Summary"),
    "quality.round_trip": ("verify",),
    "quality.validating": ("validate",),
    "store.exporting": ("export", "export_graph", "info"),
    "store.loading": ("load", "rebuild"),
    "store.querying": ("query", "standard_sparql", "write_query"),
    "store.returning": ("to_marc", "to_records"),
    "store.searching": ("search",),
    "store.shipped_queries": ("queries",),
    "store.updating": ("update",),
    "web.serving": ("serve",),
}

__all__ = [
    "Marc2RdfError",
    "Problem",
    "Summary",
    "convert",
    "export",
    "export_graph",
    "harvest",
    "info",
    "load",
    "publish",
    "push",
    "queries",
    "query",
    "rebuild",
    "search",
    "serve",
    "standard_sparql",
    "to_graph",
    "to_marc",
    "to_records",
    "update",
    "validate",
    "verify",
    "write_query",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"marc2rdf.{module}"), name)
    raise AttributeError(f"module 'marc2rdf' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
