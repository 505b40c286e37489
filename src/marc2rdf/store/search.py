"""Full-text search of headings and variants, with SQLite's FTS5."""

import re
from dataclasses import dataclass

from marc2rdf.catalogue.ids import entities_with_id
from marc2rdf.catalogue.words import facet, searchable
from marc2rdf.conversion.ledger import Ledger
from marc2rdf.conversion.options import PathLike
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.description import Ref
from marc2rdf.mapping.iris import heading_iri
from marc2rdf.marc.text import key_of
from marc2rdf.store.snapshot import reading

RANKED_AT_MOST = 2000
"""Ranking costs time for each match, so of a very common word only so many matches are ranked."""

_MATCHES = f"""SELECT iri, label, found.kind, heading, variants, iri IN (SELECT iri FROM record) FROM (
    SELECT rowid AS n, label, kind, heading, variants FROM search WHERE search MATCH ? LIMIT {RANKED_AT_MOST}
) AS found CROSS JOIN node USING (n)"""
_BY_IRI = """SELECT label, kind, iri IN (SELECT iri FROM record)
    FROM node CROSS JOIN search ON search.rowid = n WHERE iri = ?"""
KINDS = [kind for kind in model.KINDS if kind not in ("record", "unknown")]


@dataclass(frozen=True)
class Hit:
    iri: str
    label: str
    kind: str
    has_record: bool
    is_exact: bool
    """The text is the whole of the heading, the title or a variant."""


def search(
    store: PathLike,
    text: str,
    *,
    kind: str | None = None,
    form: str | None = None,
    place: str | None = None,
    year: int | None = None,
    limit: int = 20,
) -> list[Hit]:
    """Entities whose heading or variant has words that begin as the text's do, best first.

    Case and diacritics make no difference. `form` and `place` are headings.
    """
    with reading(store) as snapshot:
        return find(snapshot.ledger, text, kinds=[kind] if kind else [], form=form, place=place, year=year)[:limit]


def find(
    ledger: Ledger,
    text: str,
    *,
    kinds: list[str],
    form: str | None = None,
    place: str | None = None,
    year: int | None = None,
    only_exact: bool = False,
) -> list[Hit]:
    if unknown := [kind for kind in kinds if kind not in KINDS]:
        raise Marc2RdfError(f"'{unknown[0]}' is no class; the classes are {', '.join(KINDS)}")
    words = searchable(text).split()[:30]
    groups = [[f"k{kind}" for kind in kinds], [f"y{year}".replace("-", "m")] if year is not None else []]
    groups += [_facets(ledger, label, kind) for label, kind in ((form, "concept"), (place, "place")) if label]
    filters = [f"facets : ({' OR '.join(group)})" for group in groups if group]
    if not (words or filters):
        return []
    phrase, execute = " ".join(words), ledger.database.execute
    # Whole names first, since a common word may have more matches than are ranked.
    passes = {True: [f"facets : {facet('n', phrase)}"]} if words else {}
    if not only_exact:
        passes[False] = [f'{{heading variants}} : "{word}"{"*" * (len(word) > 1)}' for word in words]
    ranked: dict[str, tuple[tuple[object, ...], Hit]] = {}
    for is_exact, terms in passes.items():
        for iri, label, kind, heading, variants, has_record in execute(_MATCHES, (" AND ".join(terms + filters),)):
            records_first = not has_record and (is_exact or not words)
            length = len(heading) if words else 0
            order = not is_exact, _rank(words, heading, variants), records_first, length, not has_record, heading, iri
            ranked.setdefault(iri, (order, Hit(iri[1:-1], label, kind, bool(has_record), is_exact)))
    for iri in entities_with_id(text, ledger) if not (form or place or year) and len(text.split()) == 1 else ():
        for label, kind, has_record in execute(_BY_IRI, (iri,)):
            if kind in (kinds or KINDS):
                ranked[iri] = (False, -1), Hit(iri[1:-1], label, kind, bool(has_record), True)
    return [hit for _, hit in sorted(ranked.values(), key=lambda pair: pair[0])]


def _rank(words: list[str], heading: str, variants: str) -> int:
    """Lower is better: whole words before beginnings, the heading before variants, its start before the rest."""
    phrase, padded = " ".join(words), f" {heading} "
    tests = (
        padded.startswith(f" {phrase} "),
        f" {phrase} " in padded,
        all(f" {word} " in padded for word in words),
        heading.startswith(phrase),
        f" {phrase} " in f" {variants} ",
        all(f" {word}" in padded for word in words),
        True,
    )
    return tests.index(True)


def _facets(ledger: Ledger, label: str, kind: str) -> list[str]:
    """The tokens of all entities with this heading or with these words before the qualifier."""
    key = key_of(label)
    iris = {heading_iri(ledger.setup.base, kind, key), *ledger.owners(Ref("", key, kind, "", "", "", ""))}
    iris.update(
        f"<{hit.iri}>"
        for hit in find(ledger, label, kinds=[kind])
        if hit.is_exact or f" {searchable(label)} " in f" {searchable(re.split('[,(]', hit.label)[0])} "
    )
    return [facet("l", iri) for iri in sorted(iris)[:200]] + (
        [facet("n", "form " + searchable(label))] if kind == "concept" else []
    )
