"""`?entity marc:wikidata ?item`: which item of an attached extract is which of our entities."""

import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import pyoxigraph
from pyoxigraph import Literal, NamedNode

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.mapping.iris import record_iri
from marc2rdf.rdf.terms import PREFIXES, text_of
from marc2rdf.resources import shipped
from marc2rdf.sparql.lookups import Row, RowSource

MARC_NAME = "wikidata"


class Register(NamedTuple):
    """A row of the table of registers in mappings/wikidata.toml."""

    name: str
    classes: list[str]
    property: str = ""


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads((shipped("mappings") / "wikidata.toml").read_text("utf-8"))


def agency_properties() -> dict[str, str]:
    """Return Wikidata's property, such as P691, for each agency's ids."""
    return dict(_table()["agencies"])


def registers() -> dict[str, Register]:
    """Return the registers whose ids Wikidata gives, by their names in a profile."""
    return {key: Register(**row) for key, row in _table()["registers"].items()}


def _agency_ids(attached: Mapping[str, pyoxigraph.Store]) -> Iterator[tuple[NamedNode, str, str]]:
    """Yield each item with an agency, and with the id that the item has there."""
    for graph in attached.values():
        for agency, prop in agency_properties().items():
            for quad in graph.quads_for_pattern(None, NamedNode(PREFIXES["wdt"] + prop), None):
                item, id = quad.subject, quad.object
                if isinstance(item, NamedNode) and isinstance(id, Literal) and id.value.strip():
                    yield item, agency, id.value.strip()


def has_extract(attached: Mapping[str, pyoxigraph.Store]) -> bool:
    """Whether any attached graph gives an agency's ids as Wikidata does."""
    return next(_agency_ids(attached), None) is not None


def _entities_with(id: str, catalogue: Catalogue) -> list[str]:
    """Return the live records that have an id, or else the entity that links cite by it."""
    others = [owner.iri for owner in catalogue.names.records_with_heading(id)]
    records = list(catalogue.records.listed([id, *others]))
    if records:
        return [kept.iri for kept in records if not kept.is_deleted]
    return [id] if catalogue.triples.has_entity(id) else []


def matched_items(catalogue: Catalogue, attached: Mapping[str, pyoxigraph.Store]) -> list[Row]:
    """Return each entity with each item that has its id under its agency's property."""
    pairs: dict[Row, None] = {}
    for item, agency, id in _agency_ids(attached):
        for entity in _entities_with(record_iri(catalogue.setup.base, "auth", agency, id), catalogue):
            pairs[NamedNode(text_of(entity)), item] = None
    return list(pairs)


class MatchedItems(RowSource):
    """The rows of a `marc:wikidata` pattern. Each end of it is a variable or one of Oxigraph's terms."""

    def __init__(self, pairs: Callable[[], list[Row]], entity: Any, item: Any) -> None:
        super().__init__(list(dict.fromkeys(end for end in (entity, item) if isinstance(end, str))))
        self._pairs = pairs
        self._ends = entity, item

    def count(self, most: int) -> int:
        """Count the pairs. They are all read in any case."""
        return len(self._pairs())

    def _read_all(self) -> Iterable[Row]:
        entity, item = self._ends
        if entity == item:
            return []  # No entity is its own item.
        rows = self._pairs()
        if not isinstance(item, str):
            rows = [row[:1] for row in rows if row[1] == item]
        if not isinstance(entity, str):
            rows = [row[1:] for row in rows if row[0] == entity]
        return rows
