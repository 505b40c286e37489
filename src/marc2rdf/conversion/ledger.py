"""An index that also keeps each entity's triples, and so can follow changes to single records.

A change to a record marks its ids and heading keys. Only links that use one of those are resolved
again, and only blocks with a link that now leads elsewhere are written again.
"""

import sqlite3
import zlib
from array import array
from collections import Counter
from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from typing import Self

from marc2rdf.catalogue.words import Findable
from marc2rdf.conversion import index
from marc2rdf.conversion.index import Index, Kept
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.map_stage import STORED, Entry, StoredBlock, cited_block, remapped, stored
from marc2rdf.conversion.options import Progress, Setup
from marc2rdf.mapping import linker
from marc2rdf.mapping.description import Ref
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.source_records import source_text
from marc2rdf.rdf.terms import split

SCHEMA = """
CREATE TABLE node (
    n INTEGER PRIMARY KEY, iri TEXT NOT NULL UNIQUE, size INTEGER NOT NULL, refs BLOB NOT NULL, lines BLOB NOT NULL
);
CREATE TABLE link (ref INTEGER PRIMARY KEY, target TEXT NOT NULL, outcome TEXT NOT NULL);
CREATE INDEX link_by_target ON link (target);
CREATE TABLE cite (ref INTEGER, node INTEGER, PRIMARY KEY (ref, node)) WITHOUT ROWID;
CREATE TABLE shared (subject TEXT, line TEXT, node INTEGER, PRIMARY KEY (subject, line, node)) WITHOUT ROWID;
CREATE INDEX shared_by_node ON shared (node);
CREATE INDEX edited ON record (n) WHERE original IS NOT NULL;
CREATE VIRTUAL TABLE search USING fts5(
    heading, variants, facets, kind UNINDEXED, label UNINDEXED, tokenize = "ascii", detail = column, columnsize = 0
);
INSERT INTO search (search, rank) VALUES ('hashsize', 50000000);
"""
TABLES = ("record", "name", "ref", "node", "link", "cite", "shared", "search")
EXTRA_SCHEMA = "CREATE TABLE extra (subject TEXT, line TEXT, PRIMARY KEY (subject, line)) WITHOUT ROWID"
"""Statements that users added and MARC cannot hold."""
_ADD_TO_SEARCH = "INSERT INTO search (rowid, heading, variants, facets, kind, label) VALUES (?, ?, ?, ?, ?, ?)"


def unpacked(lines: bytes) -> list[str]:
    return zlib.decompress(lines).decode().split("\n")


class Ledger(Index):
    def __init__(self, database: sqlite3.Connection, setup: Setup) -> None:
        super().__init__(database, setup)
        self.is_fresh = False
        """While it is first filled nothing can be out of date, so nothing is tracked."""
        self.touched: set[str] = set()
        """Lines that may have come or gone."""
        self._marked: set[str] = set()
        self._stale_records: set[str] = set()
        self._stale_cited: dict[str, None] = {}
        self._numbers: dict[str, int] = {}
        self._cites: list[tuple[int, int]] = []
        self._findable: dict[int, Findable | None] = {}
        """Changes to the search index. FTS5 takes them five times faster with no other write between."""

    @classmethod
    def create(cls, database: sqlite3.Connection, setup: Setup) -> Self:
        index.create_tables(database, index.SCHEMA + SCHEMA + EXTRA_SCHEMA.replace("TABLE", "TABLE IF NOT EXISTS"))
        ledger = cls(database, setup)
        ledger.is_fresh = True
        return ledger

    def put(self, entry: Entry, old: Kept | None, *, serial: int = 0, original: str | None = None) -> int:
        self._mark(entry)
        return super().put(entry, old, serial=serial, original=original)

    def withdraw(self, entry: Entry) -> None:
        self._mark(entry)
        super().withdraw(entry)

    def _mark(self, entry: Entry) -> None:
        if not self.is_fresh:
            self._stale_records.add(entry.iri)
            self._marked.update([entry.iri, *entry.names], *(ref.split("\t", 2)[:2] for ref in entry.refs))

    def settle(self, intake: Intake | None = None, progress: Progress | None = None) -> None:
        """Bring the triples in line with the records that have been put."""
        self.flush()
        self._numbers.clear()
        unused = self._relink()
        for batch in intake.linked(STORED, public=True, progress=progress) if intake else ():
            for block in batch.blocks:
                self._store(block.iri, block)
                self._stale_records.discard(block.iri)
        for iri in sorted(self._stale_records):
            kept = self.kept(iri)
            assert kept is not None
            self._store(iri, stored(linker.link(remapped(kept.source, self.setup)[1], self.resolve, Counter())))
        self._stale_records.clear()
        self._settle_cited()
        self._write_findable()
        for number in unused:
            if not self.database.execute("SELECT 1 FROM cite WHERE ref = ?", (number,)).fetchone():
                self.database.execute("DELETE FROM ref WHERE n = ?", (number,))
                self.database.execute("DELETE FROM link WHERE ref = ?", (number,))
        self._numbers.clear()
        self.is_fresh = False

    def _relink(self) -> list[int]:
        """Find the blocks whose links lead elsewhere now. Returns the Refs that no record uses any more."""
        execute = self.database.execute
        names = self._marked - {""}
        # An id that gains or loses a record also changes who has the headings that it is cited by.
        for id in [name for name in names if name[0] == "<"]:
            names.update(row[0] for row in execute("SELECT key FROM ref WHERE id = ? AND id != ''", (id,)))
        found = {}
        for name in names:
            where = "id = ? AND id != ''" if name[0] == "<" else "key = ?"
            query = f"SELECT n, text, uses, target, outcome FROM ref LEFT JOIN link ON ref = n WHERE {where}"
            found.update({row[0]: row[1:] for row in execute(query, (name,))})
        for number, (text, _, target, outcome) in found.items():
            if target is None:
                continue
            self._stale_cited[target] = None
            now = self.resolve(text)
            if (now[0], _outcome(now)) != (target, outcome):
                execute("UPDATE link SET target = ?, outcome = ? WHERE ref = ?", (now[0], _outcome(now), number))
                query = """SELECT iri, record.n FROM cite JOIN node ON node.n = node
                    LEFT JOIN record USING (iri) WHERE ref = ?"""
                for iri, has_record in execute(query, (number,)):
                    self._stale_records.add(iri) if has_record else self._stale_cited.setdefault(iri)
        self._marked.clear()
        return [number for number, row in found.items() if row[1] <= 0]

    def _settle_cited(self) -> None:
        """An entity without a record is there exactly while something links to it."""
        execute = self.database.execute
        while self._stale_cited:
            self._write_cites()
            wave, self._stale_cited = self._stale_cited, {}
            for iri in wave:
                if not self.is_fresh and execute("SELECT 1 FROM record WHERE iri = ?", (iri,)).fetchone():
                    continue
                query = "SELECT 1 FROM link JOIN cite USING (ref) WHERE target = ?"
                spelling = self.spelling(iri) if self.is_fresh or execute(query, (iri,)).fetchone() else None
                self._store(iri, spelling and stored(cited_block(iri, spelling, self.setup, self.resolve)))
        self._write_cites()

    def _store(self, iri: str, block: StoredBlock | None) -> None:
        execute = self.database.execute
        old = execute("SELECT n, refs, lines FROM node WHERE iri = ?", (iri,)).fetchone()
        number, old_refs, old_lines = old or (None, b"", b"")
        refs = sorted(set(map(self._number, block.refs))) if block else []
        if not self.is_fresh and (not block or block.packed != old_lines):
            self.touched.update(
                set(unpacked(old_lines) if old_lines else ()) ^ set(unpacked(block.packed) if block else ())
            )
        if number:
            self._write_cites()
            self.touched.update(row[0] for row in execute("SELECT line FROM shared WHERE node = ?", (number,)))
            execute("DELETE FROM shared WHERE node = ?", (number,))
            self._findable[number] = None
            for gone in set(array("q", old_refs)).difference(refs):
                execute("DELETE FROM cite WHERE ref = ? AND node = ?", (gone, number))
                self._stale_cited.update(execute("SELECT target, NULL FROM link WHERE ref = ?", (gone,)))
        if block:
            row = (number, iri, block.size, array("q", refs).tobytes(), block.packed)
            number = execute("REPLACE INTO node VALUES (?, ?, ?, ?, ?)", row).lastrowid or 0
            self._findable[number] = block.findable
            self._cites += [(ref, number) for ref in refs]
            for line in block.shared:
                execute("INSERT INTO shared VALUES (?, ?, ?)", (line.partition(" ")[0], line, number))
            self.touched.update(() if self.is_fresh else block.shared)
        elif number:
            execute("DELETE FROM node WHERE n = ?", (number,))
        if len(self._cites) > 500_000:
            self._write_cites()
        if len(self._findable) > 50_000:
            self._write_findable()

    def _write_findable(self) -> None:
        changes = sorted(self._findable.items())
        if not self.is_fresh:
            self.database.executemany("DELETE FROM search WHERE rowid = ?", [(number,) for number, _ in changes])
        self.database.executemany(_ADD_TO_SEARCH, [(number, *row) for number, row in changes if row])
        self._findable.clear()

    def _write_cites(self) -> None:
        self._cites.sort()
        self.database.executemany("INSERT OR IGNORE INTO cite VALUES (?, ?)", self._cites)
        self._cites.clear()

    def _number(self, text: str) -> int:
        """A Ref's row. Where it leads is noted, to be compared after later changes."""
        number = self._numbers.get(text)
        if number is None:
            if len(self._numbers) > 300_000:
                self._numbers.clear()
            execute = self.database.execute
            id, key, _ = text.split("\t", 2)
            row = execute("SELECT n FROM ref WHERE key = ? AND text = ?", (key, text)).fetchone()
            row = row or (execute("INSERT INTO ref VALUES (NULL, ?, ?, 0, ?)", (key, id, text)).lastrowid,)
            number = self._numbers[text] = int(row[0] or 0)
            target = self.resolve(text)
            execute("REPLACE INTO link VALUES (?, ?, ?)", (number, target[0], _outcome(target)))
            if target[2] != linker.RECORD:
                self._stale_cited[target[0]] = None
        return number

    def own_lines(self, iri: str) -> list[str]:
        row = self.database.execute("SELECT lines FROM node WHERE iri = ?", (iri,)).fetchone()
        return unpacked(row[0]) if row else []

    def replace_lines(self, iri: str, lines: list[str]) -> None:
        self.database.execute(
            "UPDATE node SET lines = ? WHERE iri = ?", (zlib.compress("\n".join(lines).encode()), iri)
        )

    def added_lines(self, subject: str) -> list[str]:
        """What bibliographic records and users say of a subject."""
        query = "SELECT line FROM shared WHERE subject = ?1 UNION SELECT line FROM extra WHERE subject = ?1"
        return [row[0] for row in self.database.execute(query, (subject,))]

    def shared_by(self, iri: str) -> list[str]:
        query = "SELECT line FROM node JOIN shared ON node = n WHERE iri = ?"
        return [row[0] for row in self.database.execute(query, (iri,))]

    def about(self, subject: str) -> list[tuple[str, str]]:
        start = subject + " "
        lines = [line for line in self.own_lines(owner(subject)) if line.startswith(start)]
        return [split(line)[1:] for line in lines + self.added_lines(subject)]

    def citing(self, iri: str) -> list[str]:
        """The entities whose blocks link to this one."""
        query = "SELECT DISTINCT iri FROM link JOIN cite USING (ref) JOIN node ON n = node WHERE target = ?"
        return [row[0] for row in self.database.execute(query, (iri,))]

    def namesakes(self, iri: str, ref: Ref) -> int:
        """How many other entities a link by this heading could mean."""
        return len(set(self.owners(ref)) - {iri})

    def present(self, lines: set[str]) -> set[str]:
        found: set[str] = set()
        for subject, group in groupby(sorted(lines), lambda line: line.partition(" ")[0]):
            found.update(set(group).intersection(self.own_lines(owner(subject)) + self.added_lines(subject)))
        return found

    def blocks(self, *, public: bool) -> Iterator[bytes]:
        """The whole graph, each triple once: records in the order of loading, then the rest by IRI."""
        execute = self.database.execute
        has_added = execute("SELECT 1 FROM shared UNION ALL SELECT 1 FROM extra").fetchone()
        records = f"""SELECT iri, lines, {"NULL" if public else "CAST(source AS BLOB)"}, original IS NOT NULL
            FROM record CROSS JOIN node USING (iri) ORDER BY record.n"""
        others = "SELECT iri, lines, NULL, 0 FROM node WHERE iri NOT IN (SELECT iri FROM record) ORDER BY iri"
        for query in (records, others):
            for iri, packed, source, is_edited in execute(query):
                text = own = zlib.decompress(packed)
                if has_added and (added := self.added_lines(iri)):
                    text = "\n".join(dict.fromkeys(unpacked(packed) + added)).encode()
                if source:
                    text += source_text(iri, source, own, self.shared_by(iri) if has_added else [], edited=is_edited)
                yield text
        loose = execute("SELECT * FROM extra WHERE subject NOT IN (SELECT iri FROM node)")
        for subject, rows in groupby(loose, lambda row: row[0]):
            if lines := sorted({line for _, line in rows}.difference(self.own_lines(owner(subject)))):
                yield "\n".join(lines).encode()

    def public_blocks_by_iri(self) -> Iterator[bytes]:
        """The same graph gives the same blocks in the same order, however it was loaded."""
        execute = self.database.execute
        added: dict[str, list[str]] = {}
        for (line,) in execute("SELECT line FROM extra ORDER BY line"):
            added.setdefault(owner(line.partition(" ")[0]), []).append(line)
        rows = merge(execute("SELECT iri, lines FROM node ORDER BY iri"), ((iri, b"") for iri in sorted(added)))
        for iri, group in groupby(rows, lambda row: row[0]):
            lines = [line for _, packed in group if packed for line in unpacked(packed)]
            shared = execute("SELECT line FROM shared WHERE subject = ? ORDER BY line", (iri,))
            yield "\n".join(dict.fromkeys([*lines, *[row[0] for row in shared], *added.get(iri, [])])).encode()


def _outcome(target: linker.Target) -> str:
    """All of a link's outcome, but the IRI, that the citing block depends on."""
    return f"{target[1]} {target[3]}"
