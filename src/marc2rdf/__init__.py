"""MARC 21 records to RDA linked data, and back with nothing lost.

The names in `__all__` are the public API, described in docs/python.md. Everything in the
subpackages is private. Each name is imported when it is first used, so that `--help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from marc2rdf.conversion.converter import convert, to_graph
    from marc2rdf.conversion.summary import Summary
    from marc2rdf.errors import Marc2RdfError, Problem
    from marc2rdf.exchange.harvest import harvest
    from marc2rdf.exchange.publication import publish
    from marc2rdf.exchange.push import push
    from marc2rdf.proposals.proposing import propose
    from marc2rdf.proposals.review import review
    from marc2rdf.quality.doubles import duplicates
    from marc2rdf.quality.fixing import fix
    from marc2rdf.quality.round_trip import verify
    from marc2rdf.quality.validation import validate
    from marc2rdf.sparql.shipped_queries import queries, updates
    from marc2rdf.store.attaching import attach
    from marc2rdf.store.export import export, export_graph
    from marc2rdf.store.history import history, prune_history, undo
    from marc2rdf.store.info import info
    from marc2rdf.store.load import load, rebuild
    from marc2rdf.store.marc_edits import edit
    from marc2rdf.store.marc_export import to_marc, to_records
    from marc2rdf.store.merge import merge
    from marc2rdf.store.query import query, search, standard_sparql, write_query
    from marc2rdf.store.sending import send, status
    from marc2rdf.store.update import update
    from marc2rdf.workbench.serving import serve

__version__ = "0.1.0"

_MODULES = {
    "errors": ("Marc2RdfError", "Problem"),
    "exchange.harvest": ("harvest",),
    "exchange.publication": ("publish",),
    "exchange.push": ("push",),
    "conversion.converter": ("convert", "to_graph"),
    "conversion.summary": ("Summary",),
    "proposals.proposing": ("propose",),
    "proposals.review": ("review",),
    "quality.fixing": ("fix",),
    "quality.doubles": ("duplicates",),
    "quality.round_trip": ("verify",),
    "quality.validation": ("validate",),
    "store.attaching": ("attach",),
    "store.export": ("export", "export_graph"),
    "store.history": ("history", "prune_history", "undo"),
    "store.marc_edits": ("edit",),
    "store.sending": ("send", "status"),
    "store.merge": ("merge",),
    "store.info": ("info",),
    "store.load": ("load", "rebuild"),
    "store.query": ("query", "search", "standard_sparql", "write_query"),
    "store.marc_export": ("to_marc", "to_records"),
    "sparql.shipped_queries": ("queries", "updates"),
    "store.update": ("update",),
    "workbench.serving": ("serve",),
}

__all__ = [
    "Marc2RdfError",
    "Problem",
    "Summary",
    "attach",
    "convert",
    "duplicates",
    "edit",
    "export",
    "export_graph",
    "fix",
    "harvest",
    "history",
    "info",
    "load",
    "merge",
    "propose",
    "prune_history",
    "publish",
    "push",
    "queries",
    "query",
    "rebuild",
    "review",
    "search",
    "send",
    "serve",
    "standard_sparql",
    "status",
    "to_graph",
    "to_marc",
    "to_records",
    "undo",
    "update",
    "updates",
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
