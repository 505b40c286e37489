"""Finding entities by what a user types for an id."""

import re

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.mapping.iris import record_iri


def as_iri(text: str) -> str | None:
    """Return the IRI that a user typed, with or without angle brackets, or None if the text is none."""
    if not re.match(r"<.*>$|(?:https?|urn):", text):
        return None
    try:
        return str(pyoxigraph.NamedNode(text.removeprefix("<").removesuffix(">")))
    except ValueError:
        return None


def entities_with_id(text: str, catalogue: Catalogue) -> list[str]:
    """Return the entity with this IRI, or else those that have this 001 with any agency."""
    if iri := as_iri(text.strip()):
        return [iri]
    base, triples = catalogue.setup.base, catalogue.triples
    candidates = []
    for space in ("auth", "bib"):
        start = after = f"<{base}{space}/"
        while (iri := triples.first_entity_after(after)).startswith(start):
            agency, _, _ = iri.removeprefix(start).partition("/")
            candidates.append(record_iri(base, space, agency, text or "?"))
            after = f"{start}{agency}0"  # "0" sorts just after "/", so this leaps to the next agency.
    return [iri for iri in candidates if triples.has_entity(iri)]
