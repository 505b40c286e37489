"""Comparing records with each other, for `validate`: namesakes, and links that do not fit their targets."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from marc2rdf.catalogue.database import Database, create_tables

_SCHEMA = """
CREATE TABLE entity (
    n INTEGER PRIMARY KEY, iri TEXT UNIQUE, agency, kind, tag, key, label, is_deleted, usage_note, number,
    marc_key, uses, is_undifferentiated, lacks_usage_note, work_kind
);
CREATE TABLE alias (n INTEGER, id TEXT);
CREATE TABLE variant (n INTEGER, tag, heading_tag, key, label, position);
CREATE TABLE stem (n INTEGER, key);
CREATE TABLE link (n INTEGER, tag, id, key, kind, label, direction, position, marc_key, use, has_role, target INTEGER)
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
    marc_key: str
    uses: str
    """Its 008/14-16, which has b for each use that the heading is barred from."""
    is_undifferentiated: bool
    lacks_usage_note: bool
    """No 680 says whether it is for a manuscript or its text, and the checks of one record cannot know that it must."""
    work_kind: str
    """One of "production", "audiovisual" and "manuscript", or nothing."""


class VariantFacts(NamedTuple):
    """A 4XX."""

    tag: str
    heading_tag: str
    key: str
    label: str
    position: int


class LinkFacts(NamedTuple):
    """A field that names another entity."""

    tag: str
    id: str
    key: str
    kind: str
    label: str
    direction: int
    """1 if the target is what this work is based on, -1 if it is based on this work, and else 0."""
    position: int
    """The field's place in its record."""
    marc_key: str
    use: int | None
    """The position in the target's 008, from 14 to 16, that says whether it may stand in this field."""
    has_role: bool


class Facts(NamedTuple):
    """All that comparisons need to know of a record."""

    entity: EntityFacts
    other_ids: list[str]
    variants: list[VariantFacts]
    links: list[LinkFacts]
    stems: list[str]
    """The keys that its heading would have without the last parts of its qualifier."""


class Clash(NamedTuple):
    """A field of one record that does not agree with another record."""

    record: int
    tag: str
    found: str
    other: str
    """The other record's 001 or heading."""
    position: int | None = None
    """The field's place in its record, if it is there."""
    case: str = ""
    target: int | None = None
    """The other record, where a correction can be drawn from it."""
    cited: str = ""
    """The MARC key of the heading as the field has it."""


class Derivation(NamedTuple):
    """A field that says that one work in the file is based on another."""

    record: int
    tag: str
    label: str
    derived: int
    source: int
    position: int


def _family(column: str) -> str:
    """A 5XX cannot tell a manuscript from a work, nor always a family from a person."""
    return f"""CASE WHEN {column} IN ('work', 'expression', 'item') THEN 'title'
        WHEN {column} = 'family' THEN 'person' ELSE {column} END"""


_SAME_FAMILY = f"{_family('link.kind')} = {_family('other.kind')}"
_LINKED = "FROM link JOIN entity AS other ON other.n = link.target"
_IS_GOVERNMENT = "(link.tag LIKE '_10' AND other.tag = '151')"
"""A government has the record of its place, and is cited as a corporate body."""
_OBJECT_AND_TEXT = f"""{_LINKED} JOIN entity AS own ON own.n = link.n
    WHERE NOT other.is_deleted AND NOT link.has_role AND link.tag LIKE '5__'
    AND {_family("own.kind")} = 'title' AND {_family("other.kind")} = 'title'
    AND (own.kind = 'item') != (other.kind = 'item')
    AND own.work_kind IN ('', 'manuscript') AND other.work_kind IN ('', 'manuscript')"""


class Comparisons:
    """Add every record, call `resolve_links`, and then ask."""

    def __init__(self, database: Database) -> None:
        self._database = database
        create_tables(database, _SCHEMA)

    def add(self, record: int, facts: Facts) -> None:
        """Enter a record under a number, by which the answers name it."""
        self._insert("entity", record, [facts.entity])
        self._insert("alias", record, [(id,) for id in facts.other_ids])
        self._insert("stem", record, [(key,) for key in facts.stems])
        self._insert("variant", record, facts.variants)
        self._insert("link", record, [(*one, None) for one in facts.links])

    def _insert(self, table: str, record: int, rows: Sequence[tuple[object, ...]]) -> None:
        if rows:
            places = ", ?" * len(rows[0])
            self._database.executemany(f"INSERT INTO {table} VALUES (?{places})", [(record, *row) for row in rows])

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
        return (Clash(*row) for row in self._database.execute(query))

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
            """SELECT variant.n, variant.tag, variant.label, min(other.number), variant.position
            FROM variant JOIN entity AS own USING (n)
            JOIN entity AS other ON other.key = variant.key AND other.tag = heading_tag AND other.agency = own.agency
            WHERE other.n != own.n AND NOT other.is_deleted GROUP BY variant.rowid"""
        )

    def ids_of_another_class(self) -> Iterator[Clash]:
        """Yield the links whose id is that of another sort of entity than their tag says."""
        return self._clashes(
            f"""SELECT link.n, link.tag, link.label, other.label, link.position {_LINKED}
            WHERE link.id != '' AND other.key NOT NULL AND NOT {_SAME_FAMILY} AND NOT {_IS_GOVERNMENT}"""
        )

    def ids_of_another_heading(self) -> Iterator[Clash]:
        """Yield the links whose text differs from the heading of the record that their id names."""
        return self._clashes(
            f"""SELECT link.n, link.tag, link.label, other.label, link.position, '', other.n, link.marc_key {_LINKED}
            WHERE link.id != '' AND link.key != other.key AND {_SAME_FAMILY} AND NOT other.is_deleted"""
        )

    def links_to_deleted(self) -> Iterator[Clash]:
        """Yield the links whose target's record is deleted."""
        return self._clashes(
            f"SELECT link.n, link.tag, link.label, other.number, link.position {_LINKED} WHERE other.is_deleted"
        )

    def links_to_outside(self) -> Iterator[Clash]:
        """Yield the links whose target has no record here."""
        return self._clashes(
            """SELECT n, tag, label, '' FROM link
            WHERE target IS NULL AND NOT EXISTS (SELECT 1 FROM entity WHERE entity.key = link.key)"""
        )

    def links_without_id(self) -> Iterator[Clash]:
        """Yield the links that have no id, and whose heading is that of one live record and of one entity."""
        return self._clashes(
            f"""SELECT link.n, link.tag, link.label, other.number, link.position, '', other.n, link.marc_key {_LINKED}
            WHERE link.id = '' AND other.n != link.n AND other.number != ''
            AND NOT other.is_deleted AND NOT other.is_undifferentiated AND substr(link.tag, 2) = substr(other.tag, 2)"""
        )

    def barred_uses(self) -> Iterator[Clash]:
        """Yield the fields that use a heading in a way that its record's 008/14-16 bars."""
        return self._clashes(
            f"""SELECT link.n, link.tag, link.label, '008/' || link.use, link.position {_LINKED}
            WHERE substr(other.uses, link.use - 13, 1) = 'b' AND NOT other.is_deleted"""
        )

    def less_qualified_namesakes(self) -> Iterator[Clash]:
        """Yield the headings that are another's of their kind, but for the last parts of its qualifier."""
        return self._clashes(
            """SELECT own.n, own.tag, own.label, min(other.label), NULL, own.work_kind
            FROM stem JOIN entity AS other USING (n) JOIN entity AS own ON own.key = stem.key
            WHERE own.agency = other.agency AND own.work_kind = other.work_kind AND own.kind = other.kind
            AND own.tag = '130' AND NOT own.is_deleted GROUP BY own.n"""
        )

    def one_way_manuscript_links(self) -> Iterator[Clash]:
        """Yield the manuscripts and texts that are linked to, but do not link back.

        A text that many manuscripts have need not, if its 680 refers to "the corresponding heading".
        """
        return self._clashes(
            f"""SELECT other.n, '5' || substr(own.tag, 2), '', own.label {_OBJECT_AND_TEXT}
            AND NOT EXISTS (SELECT 1 FROM link AS back WHERE back.n = other.n AND back.target = own.n)
            AND other.usage_note NOT LIKE '%odpovídající záhlaví%'"""
        )

    def manuscripts_without_note(self) -> Iterator[Clash]:
        """Yield the manuscripts and texts that are linked with each other, and have no usage note."""
        return self._clashes(
            " UNION ".join(
                f"""SELECT {one}.n, '680', '', {partner}.label, NULL, iif({one}.kind = 'item', '', 'text')
                {_OBJECT_AND_TEXT} AND {one}.lacks_usage_note"""
                for one, partner in (("own", "other"), ("other", "own"))
            )
        )

    def derivations(self) -> list[Derivation]:
        """Return the links by which one work here is based on another."""
        query = """SELECT n, tag, label, iif(direction > 0, n, target), iif(direction > 0, target, n), position
            FROM link WHERE direction != 0 AND target NOT NULL"""
        return list(map(Derivation._make, self._database.execute(query)))
