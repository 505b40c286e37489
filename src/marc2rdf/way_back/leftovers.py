"""Listing the fields that still have an old heading after a rename."""

from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.headings.heading import heading_of
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import folded
from marc2rdf.way_back.catalogue_graphs import KeptGraph
from marc2rdf.way_back.renames import Rename, Renames


class Leftover(NamedTuple):
    """A field that may mean a renamed entity, and that was not changed."""

    entity: str
    tag: str
    message: str


def leftovers(entities: list[str], renames: list[Rename], catalogue: Catalogue) -> Iterator[Leftover]:
    """Yield the uses of old headings that remain in these records, now that the edits are in the catalogue."""
    if not renames:
        return
    graph, setup = KeptGraph(catalogue), catalogue.setup
    old_headings = Renames(renames, graph.heading)
    for kept in catalogue.records.listed(entities):
        if not old_headings.may_be_in(kept.source, graph.conventions):
            continue
        mapped = mapped_source(kept.source, setup)
        for field, rename in dict.fromkeys(old_headings.uses_in(mapped.record, mapped.profile.conventions)):
            new = graph.heading(rename.entity, graph.conventions)
            # A new heading may hold the old one, as when it only gains a date.
            if new and folded(new.label) in folded(" ".join(text for _, text in field.subfields)):
                continue
            if not _names_another(field, rename, mapped):
                cause = "it is not linked to that entity" if rename.is_sole_owner else "another entity has it too"
                message = (
                    f"'{field}' keeps the old heading '{rename.old.label}', since {cause}; see whether it should change"
                )
                yield Leftover(kept.iri, field.tag, message)


def _names_another(field: Field, rename: Rename, mapped: Mapped) -> bool:
    """Whether a field has just the old heading, with the id of another entity or the code of another vocabulary."""
    heading = heading_of(field, mapped.profile.conventions)
    if not heading or heading.key != rename.old.key:
        return False
    cited, _ = ids_in(field.subfields, mapped.description)
    if cited:
        return cited != rename.entity
    return mapped.record.is_authority and field.tag.startswith("7") and bool(field.first("2"))
