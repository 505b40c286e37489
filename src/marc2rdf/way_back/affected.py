"""Which records a set of edits bears on."""

from collections.abc import Container, Iterator

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.mapping.iris import government_of, owner
from marc2rdf.marc import compact
from marc2rdf.marc.text import cleaned_record
from marc2rdf.way_back.catalogue_graphs import EditedGraph
from marc2rdf.way_back.new_entities import needs_a_record


def affected_records(catalogue: Catalogue, graph: EditedGraph, *, from_file: bool) -> dict[str, str]:
    """Return the entities whose records may change or are to be made, each with the edited entity that is the cause."""
    causes = {node: owner(node) for node in graph.edited}
    _spread(list(causes), causes, catalogue, graph)
    using = dict(_using_old_headings(catalogue, graph, causes))
    causes |= using
    _spread(list(using), causes, catalogue, graph)
    return {
        node: cause
        for node, cause in causes.items()
        if node in catalogue.records or needs_a_record(node, graph, from_file=from_file)
    }


def _spread(nodes: list[str], causes: dict[str, str], catalogue: Catalogue, graph: EditedGraph) -> None:
    """Add to `causes` all that the changes to some nodes reach, directly or not."""
    for node in nodes:
        for other in _reached_from(node, catalogue, graph):
            if other not in causes:
                causes[other] = causes[node]
                nodes.append(other)


def _using_old_headings(catalogue: Catalogue, graph: EditedGraph, known: Container[str]) -> Iterator[tuple[str, str]]:
    """No link leads to a heading that only begins with a renamed one, so the records' text is searched."""
    for kept in catalogue.records.mentioning([rename.old.label for rename in graph.renames.all]):
        if kept.iri in known or not graph.renames.may_be_in(kept.source, graph.conventions):
            continue
        record = cleaned_record(compact.parse(kept.source))
        for _, rename in graph.renames.uses_in(record, graph.conventions):
            yield kept.iri, rename.entity
            break


def _reached_from(node: str, catalogue: Catalogue, graph: EditedGraph) -> list[str]:
    if owner(node) != node:
        return [owner(node)] if owner(node) in catalogue.records else []
    if not catalogue.triples.has_entity(node):
        return []
    may_have_changed = graph.renames.all or graph.has_edited_heading(node)
    if may_have_changed and graph.kept.heading(node, graph.conventions) != graph.heading(node, graph.conventions):
        return catalogue.links.entities_citing(node) + catalogue.links.entities_citing(government_of(node))
    if graph.kept.kind(node) in ("work", "expression") and graph.is_edited(node):
        # The edit may be to something that an edition said of it.
        return [one for one in catalogue.links.entities_citing(node) if graph.kept.kind(one) == "manifestation"]
    return []
