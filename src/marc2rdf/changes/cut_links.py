"""Finding the links that a change has cut."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.changes.ledger import MovedLink
from marc2rdf.errors import Problem
from marc2rdf.mapping.iris import id_of, name_of
from marc2rdf.mapping.reference import Outcome, Reference


class CutLink(NamedTuple):
    """A record's link by heading that led to an entity, and leads to none now that a second one has the heading."""

    entity: str
    namesakes: list[str]
    refusal: str
    warning: Problem


def cut_links(catalogue: Catalogue, moved: list[MovedLink], changed: Container[str]) -> Iterator[CutLink]:
    """Yield the links that namesakes have cut in records that were not changed themselves."""
    base = catalogue.setup.base
    for packed, old, new, entities in moved:
        if new.outcome != Outcome.AMBIGUOUS or not id_of(old, base):
            continue
        reference = Reference.unpack(packed)
        namesakes = catalogue.targets.owners(reference)
        listed = ", ".join(sorted(name_of(iri, base) for iri in namesakes)[:10])
        refusal = (
            f"the edit gives a second entity the heading '{reference.label}', so this record's link to "
            f"{name_of(old, base)} would be cut; tell the two headings apart"
        )
        warning = (
            f"its link to '{reference.label}' led to {name_of(old, base)}; several entities now have that "
            f"heading ({listed}), so it leads to none of them; give the link an id"
        )
        for iri in entities:
            if iri in catalogue.records and iri not in changed:
                yield CutLink(
                    iri, namesakes, refusal, Problem("link cut by a namesake", warning, record=name_of(iri, base))
                )
