"""Checking a graph against ontology/shapes.ttl, with pySHACL."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from marc2rdf.rdf import vocabulary
from marc2rdf.resources import shipped

if TYPE_CHECKING:
    import rdflib


class Violation(NamedTuple):
    """One way in which a node departs from its shape."""

    node: str
    label: str
    prop: str
    message: str


def violations(graph: "rdflib.Graph", language: str) -> Iterator[Violation]:
    """Return the graph's violations in a fixed order, with messages in the language if the shapes have it."""
    import pyshacl  # Slow to import, and seldom needed.
    import rdflib
    from rdflib.namespace import RDFS, SH

    shapes = rdflib.Graph().parse(shipped("ontology") / "shapes.ttl")
    _, report, _ = pyshacl.validate(graph, shacl_graph=shapes, inplace=True)
    found = []
    for result in report.objects(None, SH.result):
        node, path = report.value(result, SH.focusNode), report.value(result, SH.resultPath)
        messages = {getattr(one, "language", None): str(one) for one in report.objects(result, SH.resultMessage)}
        value = report.value(result, SH.value)
        message = messages.get(language) or min(messages.values(), default="")
        if value not in (None, node):
            message += f" ({value})"
        prop = vocabulary.readable(f"<{path}>") if isinstance(path, rdflib.URIRef) else ""
        label = min(map(str, graph.objects(node, RDFS.label)), default="")
        found.append(Violation(str(node), label, prop, message))
    return iter(sorted(found))
