"""Checking a graph against ontology/shapes.ttl, with pySHACL."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from marc2rdf.rdf import vocabulary
from marc2rdf.resources import shipped

if TYPE_CHECKING:
    import rdflib


def violations(graph: "rdflib.Graph", language: str) -> Iterator[tuple[str, str, str, str]]:
    """The node, its label, the property and the message of each."""
    import pyshacl  # Slow to import, and seldom needed.
    import rdflib
    from rdflib.namespace import RDFS, SH

    shapes = rdflib.Graph().parse(shipped("ontology") / "shapes.ttl")
    report = pyshacl.validate(graph, shacl_graph=shapes, inplace=True)[1]
    found = []
    for result in report.objects(None, SH.result):
        node, path = report.value(result, SH.focusNode), report.value(result, SH.resultPath)
        messages = {getattr(one, "language", None): str(one) for one in report.objects(result, SH.resultMessage)}
        value = report.value(result, SH.value)
        message = (messages.get(language) or min(messages.values(), default="")) + (
            f" ({value})" if value not in (None, node) else ""
        )
        prop = vocabulary.readable(f"<{path}>") if isinstance(path, rdflib.URIRef) else ""
        found.append((str(node), str(min(map(str, graph.objects(node, RDFS.label)), default="")), prop, message))
    return iter(sorted(found))
