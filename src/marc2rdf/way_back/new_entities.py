"""Entities that no source record describes: which of them need a record, and whose their statements are."""

from itertools import product

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import is_government, owner
from marc2rdf.way_back.foreign_headings import is_naming
from marc2rdf.way_back.graph_state import GraphState


def needs_a_record(node: str, graph: GraphState, *, from_file: bool) -> bool:
    """Whether a node without a source record is an entity of its own, and more than the name in a link."""
    said = graph.said(node)
    if model.RECORD in said:
        return True
    if graph.kind(node) in (None, "record", "unknown") or (graph.before and model.MARC_KEY in graph.before.said(node)):
        return False
    if model.MARC_KEY in said and (from_file or owner(node) != node or is_government(node)):
        return False  # It is one of our entities that are only cited.
    linked_from = [one for one in graph.pointing_at(node) if one != node]
    if any(graph.kind(other) != "expression" and _carries(other, node, graph) for other in linked_from):
        return False  # It is described in the record of its manifestation or item.
    return not linked_from or not all(map(is_naming, said))


def claimed_by_books(node: str, graph: GraphState) -> set[tuple[str, str]]:
    """Return what manifestations say of their work or expression. In a public file, their relationship nodes tell."""
    below, seen = [node], {node}
    for one in below:
        for other in graph.pointing_at(one):
            if other not in seen and _carries(other, one, graph):
                below.append(other)
                seen.add(other)
    books = [one for one in below if graph.kind(one) == "manifestation"]
    qualified = [graph.said(one) for book in books for one in graph.said(book).get(model.RELATIONSHIP, [])]
    return {pair for one in qualified for pair in product(one.get(model.PROPERTY, []), one.get(model.TARGET, []))}


def _carries(subject: str, node: str, graph: GraphState) -> bool:
    return any(node in graph.said(subject).get(prop, []) for prop in model.CARRIES)
