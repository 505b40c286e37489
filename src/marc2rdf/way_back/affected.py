"""Which records a set of edits bears on."""

from collections import deque
from collections.abc import Iterator

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import government_of, is_government, owner
from marc2rdf.marc import compact
from marc2rdf.marc.text import cleaned_record
from marc2rdf.way_back.catalogue_graphs import EditedGraph
from marc2rdf.way_back.foreign_headings import is_naming


def affected_records(catalogue: Catalogue, edits: Edits, graph: EditedGraph, *, from_file: bool) -> dict[str, str]:
    """Return the entities whose records may change or are to be made, each with the edited entity that is the cause."""
    causes = {node: owner(node) for node in edits.subjects()}
    for entity, renamed in _using_old_headings(catalogue, graph):
        causes.setdefault(entity, renamed)
    affected = {}
    queue = deque(causes)
    while queue:
        node = queue.popleft()
        if node in catalogue.records or _needs_a_record(node, edits, graph, from_file=from_file):
            affected[node] = causes[node]
        for other in _reached_from(node, catalogue, edits, graph):
            if other not in causes:
                causes[other] = causes[node]
                queue.append(other)
    return affected


def _using_old_headings(catalogue: Catalogue, graph: EditedGraph) -> Iterator[tuple[str, str]]:
    """No link leads to a heading that only begins with a renamed one, so the records' text is searched."""
    for kept in catalogue.records.mentioning([rename.old.label for rename in graph.renames.all]):
        record = cleaned_record(compact.parse(kept.source))
        for _, rename in graph.renames.uses_in(record, graph.conventions):
            yield kept.iri, rename.entity
            break


def _reached_from(node: str, catalogue: Catalogue, edits: Edits, graph: EditedGraph) -> list[str]:
    if owner(node) != node:
        return [owner(node)] if owner(node) in catalogue.records else []
    if not catalogue.triples.has_entity(node):
        return []
    if graph.kept.heading(node, graph.conventions) != graph.heading(node, graph.conventions):
        return catalogue.links.entities_citing(node) + catalogue.links.entities_citing(government_of(node))
    if graph.kept.kind(node) in ("work", "expression") and edits.of(node):
        # The edit may be to something that an edition said of it.
        return [one for one in catalogue.links.entities_citing(node) if graph.kept.kind(one) == "manifestation"]
    return []


def _needs_a_record(node: str, edits: Edits, graph: EditedGraph, *, from_file: bool) -> bool:
    """Whether a node without a source record is an entity of its own, and more than the name in a link."""
    said = graph.said(node)
    if model.RECORD in said:
        return True
    if graph.kind(node) in (None, "record", "unknown") or model.MARC_KEY in graph.kept.said(node):
        return False
    if model.MARC_KEY in said and (from_file or owner(node) != node or is_government(node)):
        return False  # It is one of our entities that are only cited.
    linked_from = [one for one in edits.pointing_at(node) if one != node]
    for other in linked_from:
        if graph.kind(other) != "expression" and any(node in graph.said(other).get(prop, []) for prop in model.CARRIES):
            return False  # It is described in the record of its manifestation or item.
    return not linked_from or not all(map(is_naming, said))
