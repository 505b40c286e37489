"""Finding entities by what a user types for an id."""

import re

import pyoxigraph

from marc2rdf.conversion.ledger import Ledger
from marc2rdf.mapping.iris import record_iri


def as_iri(text: str) -> str | None:
    if not re.match(r"<.*>$|(?:https?|urn):", text):
        return None
    try:
        return str(pyoxigraph.NamedNode(text.removeprefix("<").removesuffix(">")))
    except ValueError:
        return None


def entities_with_id(text: str, ledger: Ledger) -> list[str]:
    """By IRI, or by a 001 of any agency."""
    execute = ledger.database.execute
    if iri := as_iri(text.strip()):
        return [iri]
    found = []
    for space in ("auth", "bib"):
        start = after = f"<{ledger.setup.base}{space}/"
        # Leap from one agency to the next in the index.
        query = "SELECT coalesce(min(iri), '') FROM node WHERE iri > ?"
        while (row := execute(query, (after,)).fetchone()[0]).startswith(start):
            agency = row[len(start) :].partition("/")[0]
            found.append(record_iri(ledger.setup.base, space, agency, text or "?"))
            after = f"{start}{agency}0"
    return [iri for iri in found if execute("SELECT 1 FROM node WHERE iri = ?", (iri,)).fetchone()]
