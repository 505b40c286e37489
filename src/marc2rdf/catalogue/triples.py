"""The triples of each entity, kept so that a change to one record costs only that record.

They are of three sorts: an entity's own block, what bibliographic records say of a work that they
share, and extra statements that users added and that MARC has no place for.
"""

from array import array
from collections.abc import Iterator
from functools import cached_property
from itertools import count, groupby
from operator import itemgetter
from typing import NamedTuple

from marc2rdf.catalogue.database import last_number
from marc2rdf.catalogue.packing import Packer
from marc2rdf.catalogue.reads import Reads
from marc2rdf.catalogue.records import Records
from marc2rdf.catalogue.search_index import Findable, findable
from marc2rdf.files.scratch import Database
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.linker import Block
from marc2rdf.mapping.model import MARC_KEY, REPLACED_BY
from marc2rdf.mapping.reference import PackedRef
from marc2rdf.mapping.source_records import source_text
from marc2rdf.rdf.terms import LABEL, Triple, subject_of, text_of

SCHEMA = """
CREATE TABLE node (
    n INTEGER PRIMARY KEY, iri TEXT NOT NULL UNIQUE, size INTEGER NOT NULL, refs BLOB NOT NULL, lines BLOB NOT NULL
);
CREATE TABLE shared (subject TEXT, line TEXT, node INTEGER, PRIMARY KEY (subject, line, node)) WITHOUT ROWID;
CREATE INDEX shared_by_node ON shared (node)"""

# Each of a work's editions may repeat one statement, so this leaps from one distinct line to the next.
_ADDED_LINES = """WITH RECURSIVE found (line) AS (
    SELECT '' UNION ALL
    SELECT (SELECT line FROM shared WHERE subject = ?1 AND line > found.line ORDER BY line LIMIT 1)
    FROM found WHERE line NOT NULL
) SELECT line FROM found UNION ALL SELECT line FROM extra WHERE subject = ?1"""
_IS_ADDED = """SELECT 1 FROM shared WHERE subject = ?1 AND line = ?2
    UNION ALL SELECT 1 FROM extra WHERE subject = ?1 AND line = ?2"""


class PackedBlock(NamedTuple):
    """A block made ready for the catalogue. Workers do that, to spare the process that writes."""

    iri: str
    text: bytes
    size: int
    shared: list[str]
    refs: list[PackedRef]
    findable: Findable | None

    @staticmethod
    def of(block: Block, *, is_searched: bool) -> "PackedBlock":
        """Count a block's triples, and pick out its words if the catalogue is to be searched."""
        words = findable(block.iri, block.text) if is_searched else None
        size = block.text.count(b"\n") + 1 if block.text else 0
        return PackedBlock(block.iri, block.text, size, block.shared, block.refs, words)


class KeptBlock(NamedTuple):
    """An entity's block as the catalogue has it."""

    node: int
    references: set[int]
    text: bytes


def unpacked(text: bytes) -> list[str]:
    """Return the N-Triples lines of a block's text."""
    return text.decode().split("\n") if text else []


class Triples:
    """The graph, by entity."""

    def __init__(self, database: Database, reads: Reads, packer: Packer, records: Records) -> None:
        self._database = database
        self._reads = reads
        self._packer = packer
        self._records = records
        self.rewritten: set[str] = set()
        """The entities whose triples `replace_lines` has made other than the mapping gives them."""

    def block_of(self, iri: str) -> KeptBlock | None:
        """Return an entity's block, or None if the graph has no such entity."""
        for node, refs, packed in self._database.execute("SELECT n, refs, lines FROM node WHERE iri = ?", (iri,)):
            return KeptBlock(node, set(array("q", refs)), self._packer.unpack(packed))
        return None

    def put_block(self, block: PackedBlock, references: list[int], old: KeptBlock | None) -> int:
        """Add a block, or put it in the place of the old one. Returns the number of its node."""
        execute = self._database.execute
        if old:
            execute("DELETE FROM shared WHERE node = ?", (old.node,))
        node = old.node if old else next(self._new_numbers)
        row = node, block.iri, block.size, array("q", references).tobytes(), self._packer.pack(block.text)
        execute("REPLACE INTO node VALUES (?, ?, ?, ?, ?)", row)
        for line in block.shared:
            execute("INSERT INTO shared VALUES (?, ?, ?)", (subject_of(line), line, node))
        return node

    @cached_property
    def _new_numbers(self) -> Iterator[int]:
        return count(self.last_node() + 1)

    def remove_block(self, old: KeptBlock) -> None:
        """Take an entity out of the graph."""
        self._database.execute("DELETE FROM shared WHERE node = ?", (old.node,))
        self._database.execute("DELETE FROM node WHERE n = ?", (old.node,))

    def replace_lines(self, iri: str, lines: list[str]) -> None:
        """Give an entity other triples, and leave its links as they are."""
        self.rewritten.add(iri)
        packed = self._packer.pack("\n".join(lines).encode())
        self._database.execute("UPDATE node SET lines = ? WHERE iri = ?", (packed, iri))

    def set_extra(self, line: str, *, is_there: bool) -> bool:
        """Keep or drop a statement that no record can hold. Returns whether it was there."""
        execute, row = self._database.execute, (subject_of(line), line)
        was_there = execute("SELECT 1 FROM extra WHERE subject = ? AND line = ?", row).fetchone() is not None
        if is_there:
            execute("REPLACE INTO extra VALUES (?, ?)", row)
        elif was_there:
            execute("DELETE FROM extra WHERE subject = ? AND line = ?", row)
        return was_there

    def extra(self) -> list[Triple]:
        """Return all statements that no record holds."""
        return [Triple.of_line(line) for (line,) in self._database.execute("SELECT line FROM extra")]

    def move_extra_to_base(self, old: str, new: str) -> None:
        """Let the statements that no record holds follow their entities to another base."""
        query = "UPDATE OR REPLACE extra SET subject = replace(subject, ?1, ?2), line = replace(line, ?1, ?2)"
        self._database.execute(query, (f"<{old}", f"<{new}"))

    def has_entity(self, iri: str) -> bool:
        """Whether the graph has this entity, with a record or only cited."""
        self._reads.note(iri)
        return self._database.execute("SELECT 1 FROM node WHERE iri = ?", (iri,)).fetchone() is not None

    def entities(self) -> Iterator[str]:
        """Yield all entities in the order of their IRIs."""
        return (iri for (iri,) in self._database.execute("SELECT iri FROM node ORDER BY iri"))

    def own_lines(self, iri: str) -> list[str]:
        """Return what an entity's record gives, or for one without a record what its heading does."""
        return unpacked(self.packed_lines(iri))

    def packed_lines(self, iri: str) -> bytes:
        """Return the same as one text, which is quicker to send to a worker."""
        self._reads.note(iri)
        row = self._database.execute("SELECT lines FROM node WHERE iri = ?", (iri,)).fetchone()
        return self._packer.unpack(row[0]) if row else b""

    def _lines(self, packed: bytes) -> list[str]:
        return unpacked(self._packer.unpack(packed)) if packed else []

    def added_lines(self, subject: str) -> list[str]:
        """Return what bibliographic records and users say of a subject."""
        self._reads.note(owner(subject))
        return sorted({line for (line,) in self._database.execute(_ADDED_LINES, (subject,)) if line})

    def all_added_lines(self) -> Iterator[str]:
        """Yield what bibliographic records and users say of any subject."""
        query = "SELECT line FROM shared GROUP BY subject, line UNION ALL SELECT line FROM extra"
        return (line for (line,) in self._database.execute(query))

    def has_added_lines(self) -> bool:
        """Whether `added_lines` gives anything for any subject."""
        return self._database.execute("SELECT 1 FROM shared UNION ALL SELECT 1 FROM extra").fetchone() is not None

    def shared_by(self, iri: str) -> list[str]:
        """Return what a bibliographic record says of a work or expression that is not its own."""
        query = "SELECT line FROM node CROSS JOIN shared ON node = n WHERE iri = ?"
        return [line for (line,) in self._database.execute(query, (iri,))]

    def about(self, subject: str) -> list[tuple[str, str]]:
        """Return each property and value that the graph has for a subject."""
        own = [line for line in self.own_lines(owner(subject)) if line.startswith(f"{subject} ")]
        return [(one.predicate, one.object) for one in map(Triple.of_line, own + self.added_lines(subject))]

    def label_of(self, iri: str) -> str:
        """Return an entity's heading, or "" if the graph lacks it."""
        return next((text_of(value) for prop, value in self.about(iri) if prop == LABEL), "")

    def marc_key_of(self, iri: str) -> str:
        """Return an entity's heading with its MARC coding, or "" if the graph lacks it."""
        start = f"{iri} {MARC_KEY} "
        return next((text_of(Triple.of_line(one).object) for one in self.own_lines(iri) if one.startswith(start)), "")

    def count_sharing(self, work: str) -> int:
        """Count the publications that say something of a shared work, as each does by its main entry."""
        (count,) = self._database.execute(
            "SELECT count(DISTINCT node) FROM shared WHERE subject = ?", (work,)
        ).fetchone()
        return int(count)

    def successor_of(self, iri: str) -> str:
        """Return the entity that has replaced this one in the end, or itself if there is not just one."""
        seen = [iri]
        while True:
            successors = [value for prop, value in self.about(seen[-1]) if prop == REPLACED_BY]
            if len(successors) != 1 or successors[0] in seen:
                return seen[-1]
            seen += successors

    def present(self, lines: set[str]) -> set[str]:
        """Return those of the lines that are in the graph."""
        by_owner: dict[str, set[str]] = {}
        for line in lines:
            by_owner.setdefault(owner(subject_of(line)), set()).add(line)
        found = {line for entity, its in by_owner.items() for line in its.intersection(self.own_lines(entity))}
        if self.has_added_lines():
            execute = self._database.execute
            found.update([line for line in lines - found if execute(_IS_ADDED, (subject_of(line), line)).fetchone()])
        return found

    def last_node(self) -> int:
        """Return about how many entities there are, without counting them."""
        return last_number(self._database, "node")

    def count_entities_and_triples(self) -> tuple[int, int]:
        """Count the entities, those that are only cited too, and the triples of the public graph."""
        execute = self._database.execute
        entities, triples = execute("SELECT count(*), coalesce(sum(size), 0) FROM node").fetchone()
        for (subject,) in execute("SELECT subject FROM shared UNION SELECT subject FROM extra").fetchall():
            triples += len(set(self.added_lines(subject)).difference(self.own_lines(subject)))
        return entities, triples

    def blocks(self, *, public: bool) -> Iterator[bytes]:
        """Yield the whole graph, each triple once: records in the order of loading, then the rest by IRI."""
        execute = self._database.execute
        has_added = self.has_added_lines()
        records = f"""SELECT iri, lines, {"NULL" if public else "source"}, original IS NOT NULL
            FROM record CROSS JOIN node USING (iri) ORDER BY record.n"""
        others = "SELECT iri, lines, NULL, 0 FROM node WHERE iri NOT IN (SELECT iri FROM record) ORDER BY iri"
        for query in (records, others):
            for iri, packed, source, is_edited in execute(query):
                text = own = self._packer.unpack(packed)
                if has_added and (added := self.added_lines(iri)):
                    text = "\n".join(dict.fromkeys(unpacked(own) + added)).encode()
                if source:
                    shared = self.shared_by(iri) if has_added else []
                    text += source_text(iri, self._records.text_of(source).encode(), own, shared, edited=is_edited)
                yield text
        loose = execute("SELECT subject, line FROM extra WHERE subject NOT IN (SELECT iri FROM node)")
        for subject, rows in groupby(loose, itemgetter(0)):
            if lines := sorted({line for _, line in rows}.difference(self.own_lines(owner(subject)))):
                yield "\n".join(lines).encode()
