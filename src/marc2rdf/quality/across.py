"""Checks that compare records. What they need of each record is kept in SQLite."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.description import LOCAL, Ref
from marc2rdf.mapping.headings.heading import from_marc_key, heading_of
from marc2rdf.mapping.mapper import rules_for
from marc2rdf.marc.text import folded
from marc2rdf.quality.findings import Fault, Subject
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import named

SCHEMA = """
CREATE TABLE entity (
    n INTEGER PRIMARY KEY, iri TEXT UNIQUE, agency, kind, tag, key, label, is_deleted, usage_note, number
);
CREATE TABLE alias (id TEXT, n INTEGER);
CREATE TABLE variant (n INTEGER, tag, heading_tag, key, label);
CREATE TABLE link (n INTEGER, tag, id, key, kind, label, direction, is_name_and_title, target INTEGER)
"""
_SOURCE, _DERIVATIVE = named("rdaw:P10190"), named("rdaw:P10148")


class Facts(NamedTuple):
    entity: tuple[object, ...]
    aliases: list[str]
    variants: list[tuple[str, ...]]
    links: list[tuple[object, ...]]


def facts_of(subject: Subject) -> Facts:
    mapped, heading, record = subject.mapped, subject.heading, subject.record
    out, conventions = mapped.description, subject.conventions
    usage = folded(" ".join(text for field in record.tagged("680") for text in field.values("ia")))
    entity = (
        out.iri,
        out.agency,
        out.kind,
        heading and heading.tag,
        heading and heading.key,
        subject.label,
        record.is_deleted,
        usage,
        record.control("001").strip(),
    )
    facts = Facts(entity, mapped.other_ids, [], [])
    for field in [] if record.is_deleted else record.fields:
        if record.is_authority and field.tag[0] == "4" and (variant := heading_of(field, conventions)):
            facts.variants.append((field.tag, variant.tag, variant.key, variant.label))
        elif field.tag[0] in ("5" if record.is_authority else "12678"):
            said = out.blank_copy()
            said.identity = ""
            for rule in rules_for(mapped, field):
                if rule.writes_headings:
                    rule.forward(field, said)
            for properties, packed in dict.fromkeys(
                [link[1:3] for link in said.links] + [((), said.identity)] * bool(said.identity)
            ):
                ref = Ref.unpack(packed)
                cited = from_marc_key(ref.marc_key, conventions)
                above = vocabulary.ancestors(properties[0]) if properties else ()
                direction = (_SOURCE in above) - (_DERIVATIVE in above)
                is_name_and_title = ref.kind in model.TITLES and not ref.marc_key.startswith("130")
                if cited and ref.mode != LOCAL:
                    facts.links.append(
                        (field.tag, ref.id, ref.key, ref.kind, cited.label, direction, is_name_and_title)
                    )
    return facts


def store(database: sqlite3.Connection, number: int, facts: Facts) -> None:
    database.execute("INSERT INTO entity VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", (number, *facts.entity))
    database.executemany("INSERT INTO alias VALUES (?, ?)", [(id, number) for id in facts.aliases])
    database.executemany("INSERT INTO variant VALUES (?, ?, ?, ?, ?)", [(number, *one) for one in facts.variants])
    database.executemany(
        "INSERT INTO link VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL)", [(number, *one) for one in facts.links]
    )


def _family(column: str) -> str:
    """A 5XX cannot tell a manuscript from a work, nor always a family from a person."""
    return f"""CASE WHEN {column} IN ('work', 'expression', 'item') THEN 'title'
        WHEN {column} = 'family' THEN 'person' ELSE {column} END"""


_SAME_FAMILY = f"{_family('link.kind')} = {_family('other.kind')}"
_LINKED = "FROM link JOIN entity AS other ON other.n = link.target"
_QUERIES = {
    "duplicate-heading": """SELECT own.n, own.tag, own.label, min(other.number)
        FROM entity AS own JOIN entity AS other USING (key, tag, agency)
        WHERE other.n != own.n AND NOT own.is_deleted AND NOT other.is_deleted GROUP BY own.n""",
    "variant-is-heading": """SELECT variant.n, variant.tag, variant.label, min(other.number)
        FROM variant JOIN entity AS own USING (n)
        JOIN entity AS other ON other.key = variant.key AND other.tag = heading_tag AND other.agency = own.agency
        WHERE other.n != own.n AND NOT other.is_deleted GROUP BY variant.rowid""",
    "id-class": f"""SELECT link.n, link.tag, link.label, other.label {_LINKED}
        WHERE link.id != '' AND other.key NOT NULL AND NOT {_SAME_FAMILY}""",
    "id-heading": f"""SELECT link.n, link.tag, link.label, other.label {_LINKED}
        WHERE link.id != '' AND link.key != other.key AND {_SAME_FAMILY} AND NOT other.is_deleted""",
    "link-to-deleted": f"SELECT link.n, link.tag, link.label, other.number {_LINKED} WHERE other.is_deleted",
    "target-outside": """SELECT n, tag, label, '' FROM link
        WHERE target IS NULL AND NOT EXISTS (SELECT 1 FROM entity WHERE entity.key = link.key)""",
    # The record that is pointed to lacks the way back, in a 5XX and in its 680.
    "manuscript-link": f"""SELECT other.n, '5XX', '', own.label {_LINKED} JOIN entity AS own ON own.n = link.n
        WHERE NOT other.is_deleted AND link.direction = 0 AND {_family("own.kind")} = 'title'
        AND {_family("other.kind")} = 'title'
        AND (own.kind = 'item') != (other.kind = 'item')
        AND NOT EXISTS (SELECT 1 FROM link AS back WHERE back.n = other.n AND back.target = own.n)
        AND NOT mentions(other.usage_note, own.label)""",
}


def faults(database: sqlite3.Connection) -> Iterator[tuple[str, int, Fault]]:
    """Each with the type of its check and the record's number."""
    execute = database.execute
    database.create_function("mentions", 2, lambda note, label: folded(label) in note or "odpovídající záhlaví" in note)
    for table, column in (("entity", "key"), ("alias", "id"), ("link", "n")):
        execute(f"CREATE INDEX {table}_by_{column} ON {table} ({column})")
    execute(
        """UPDATE link
        SET target = coalesce((SELECT n FROM entity WHERE iri = id), (SELECT n FROM alias WHERE alias.id = link.id))
        WHERE id != '' """
    )
    for is_deleted in (0, 1):
        execute(
            f"""UPDATE link SET target = (SELECT min(other.n) FROM entity AS other
                WHERE other.key = link.key AND {_SAME_FAMILY} AND other.is_deleted <= {is_deleted}
                GROUP BY other.key HAVING count(*) = 1)
            WHERE id = '' AND target IS NULL"""
        )
    for name, query in _QUERIES.items():
        for number, tag, found, expected in execute(query):
            yield name, number, (tag, found, expected)
    yield from _cycles(database)


def _cycles(database: sqlite3.Connection) -> Iterator[tuple[str, int, Fault]]:
    query = "SELECT n, target, direction, tag, label FROM link WHERE direction != 0 AND target NOT NULL"
    links = database.execute(query).fetchall()
    sources: dict[int, set[int]] = {}
    for own, target, direction, _, _ in links:
        derived, source = (own, target)[::direction]
        sources.setdefault(derived, set()).add(source)
    for own, target, direction, tag, label in links:
        derived, source = (own, target)[::direction]
        reached, queue = {source}, [source]
        while queue and derived not in reached:
            new = sources.get(queue.pop(), set()) - reached
            reached |= new
            queue += new
        if derived in reached:
            yield "based-on-cycle", own, (tag, label, "")
