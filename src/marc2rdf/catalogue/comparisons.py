"""Comparing records with each other, for `validate`: namesakes, and links that do not fit their targets."""

from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.catalogue.database import Database, create_tables
from marc2rdf.marc.text import folded

_SCHEMA = """
CREATE TABLE entity (
    n INTEGER PRIMARY KEY, iri TEXT UNIQUE, agency, kind, tag, key, label, is_deleted, usage_note, number
);
CREATE TABLE alias (id TEXT, n INTEGER);
CREATE TABLE variant (n INTEGER, tag, heading_tag, key, label);
CREATE TABLE link (n INTEGER, tag, id, key, kind, label, direction, is_name_and_title, target INTEGER)
"""


class EntityFacts(NamedTuple):
    """What comparisons need to know of a record itself. One that is deleted may lack a heading."""

    iri: str
    agency: str
    kind: str
    tag: str | None
    key: str | None
    label: str
    is_deleted: bool
    usage_note: str
    """Its 680s, without case and punctuation."""
    control_number: str


class VariantFacts(NamedTuple):
    """A 4XX."""

    tag: str
    heading_tag: str
    key: str
    label: str


class LinkFacts(NamedTuple):
    """A field that names another entity."""

    tag: str
    id: str
    key: str
    kind: str
    label: str
    direction: int
    """1 if the target is what this work is based on, -1 if it is based on this work, and else 0."""
    is_name_and_title: bool


class Facts(NamedTuple):
    """All that comparisons need to know of a record."""

    entity: EntityFacts
    other_ids: list[str]
    variants: list[VariantFacts]
    links: list[LinkFacts]


class Clash(NamedTuple):
    """A field of one record that does not agree with another record."""

    record: int
    tag: str
    found: str
    other: str
    """The other record's 001 or heading."""


class Derivation(NamedTuple):
    """A field that says that one work in the file is based on another."""

    record: int
    tag: str
    label: str
    derived: int
    source: int


def _family(column: str) -> str:
    """A 5XX cannot tell a manuscript from a work, nor always a family from a person."""
    return f"""CASE WHEN {column} IN ('work', 'expression', 'item') THEN 'title'
        WHEN {column} = 'family' THEN 'person' ELSE {column} END"""


def _mentions(note: str, label: str) -> bool:
    return folded(label) in note or "odpovídající záhlaví" in note


_SAME_FAMILY = f"{_family('link.kind')} = {_family('other.kind')}"
_LINKED = "FROM link JOIN entity AS other ON other.n = link.target"


class Comparisons:
    """Add every record, call `resolve_links`, and then ask."""

    def __init__(self, database: Database) -> None:
        self._database = database
        create_tables(database, _SCHEMA)
        database.create_function("mentions", 2, _mentions)

    def add(self, record: int, facts: Facts) -> None:
        """Enter a record under a number, by which the answers name it."""
        self._database.execute("INSERT INTO entity VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", (record, *facts.entity))
        insert = self._database.executemany
        insert("INSERT INTO alias VALUES (?, ?)", [(id, record) for id in facts.other_ids])
        insert("INSERT INTO variant VALUES (?, ?, ?, ?, ?)", [(record, *one) for one in facts.variants])
        insert("INSERT INTO link VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL)", [(record, *one) for one in facts.links])

    def resolve_links(self) -> None:
        """Find each link's target: by id, else by a live record's heading, else by a deleted one's."""
        execute = self._database.execute
        for table, column in (("entity", "key"), ("alias", "id"), ("link", "n")):
            execute(f"CREATE INDEX {table}_by_{column} ON {table} ({column})")
        execute(
            """UPDATE link
            SET target = coalesce((SELECT n FROM entity WHERE iri = id), (SELECT n FROM alias WHERE alias.id = link.id))
            WHERE id != '' """
        )
        for may_be_deleted in (False, True):
            execute(
                f"""UPDATE link SET target = (SELECT min(other.n) FROM entity AS other
                    WHERE other.key = link.key AND {_SAME_FAMILY} AND other.is_deleted <= {may_be_deleted:d}
                    GROUP BY other.key HAVING count(*) = 1)
                WHERE id = '' AND target IS NULL"""
            )

    def _clashes(self, query: str) -> Iterator[Clash]:
        return map(Clash._make, self._database.execute(query))

    def duplicate_headings(self) -> Iterator[Clash]:
        """Yield the live records whose heading another of the same agency has."""
        return self._clashes(
            """SELECT own.n, own.tag, own.label, min(other.number)
            FROM entity AS own JOIN entity AS other USING (key, tag, agency)
            WHERE other.n != own.n AND NOT own.is_deleted AND NOT other.is_deleted GROUP BY own.n"""
        )

    def variants_that_are_headings(self) -> Iterator[Clash]:
        """Yield the 4XX fields that are another record's heading."""
        return self._clashes(
            """SELECT variant.n, variant.tag, variant.label, min(other.number)
            FROM variant JOIN entity AS own USING (n)
            JOIN entity AS other ON other.key = variant.key AND other.tag = heading_tag AND other.agency = own.agency
            WHERE other.n != own.n AND NOT other.is_deleted GROUP BY variant.rowid"""
        )

    def ids_of_another_class(self) -> Iterator[Clash]:
        """Yield the links whose id is that of another sort of entity than their tag says."""
        return self._clashes(
            f"""SELECT link.n, link.tag, link.label, other.label {_LINKED}
            WHERE link.id != '' AND other.key NOT NULL AND NOT {_SAME_FAMILY}"""
        )

    def ids_of_another_heading(self) -> Iterator[Clash]:
        """Yield the links whose text differs from the heading of the record that their id names."""
        return self._clashes(
            f"""SELECT link.n, link.tag, link.label, other.label {_LINKED}
            WHERE link.id != '' AND link.key != other.key AND {_SAME_FAMILY} AND NOT other.is_deleted"""
        )

    def links_to_deleted(self) -> Iterator[Clash]:
        """Yield the links whose target's record is deleted."""
        return self._clashes(f"SELECT link.n, link.tag, link.label, other.number {_LINKED} WHERE other.is_deleted")

    def links_to_outside(self) -> Iterator[Clash]:
        """Yield the links whose target has no record here."""
        return self._clashes(
            """SELECT n, tag, label, '' FROM link
            WHERE target IS NULL AND NOT EXISTS (SELECT 1 FROM entity WHERE entity.key = link.key)"""
        )

    def one_way_manuscript_links(self) -> Iterator[Clash]:
        """Yield the manuscripts and texts that are linked to, but point back neither in a 5XX nor in a 680."""
        return self._clashes(
            f"""SELECT other.n, '5XX', '', own.label {_LINKED} JOIN entity AS own ON own.n = link.n
            WHERE NOT other.is_deleted AND link.direction = 0
            AND {_family("own.kind")} = 'title' AND {_family("other.kind")} = 'title'
            AND (own.kind = 'item') != (other.kind = 'item')
            AND NOT EXISTS (SELECT 1 FROM link AS back WHERE back.n = other.n AND back.target = own.n)
            AND NOT mentions(other.usage_note, own.label)"""
        )

    def derivations(self) -> list[Derivation]:
        """Return the links by which one work here is based on another."""
        query = """SELECT n, tag, label, iif(direction > 0, n, target), iif(direction > 0, target, n)
            FROM link WHERE direction != 0 AND target NOT NULL"""
        return list(map(Derivation._make, self._database.execute(query)))
