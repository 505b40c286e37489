"""Reading an RDF file into a temporary ledger, with the edits that were made to it."""

import io
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from itertools import groupby, islice
from typing import Any

import pyoxigraph
from pyoxigraph import RdfFormat

from marc2rdf.catalogue.edits import Edits
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.index import temporary_database
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.ledger import Ledger
from marc2rdf.conversion.map_stage import Batch
from marc2rdf.conversion.options import ReadOptions, Setup
from marc2rdf.conversion.summary import Problem, Summary
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files import inputs
from marc2rdf.mapping import model, source_records
from marc2rdf.mapping.iris import base_of, owner
from marc2rdf.mapping.source_records import CHECKSUMS, EDITED, FORMAT_VERSION, SOURCE, VERSION, checksum
from marc2rdf.marc import compact, encoding
from marc2rdf.marc.reader import Layout
from marc2rdf.marc.record import Record
from marc2rdf.rdf.terms import Triple, line_of, split, text_of, triple_of
from marc2rdf.way_back.additions import describe
from marc2rdf.way_back.edit_run import NEW, Reconciliation, name_of
from marc2rdf.way_back.revision import stamped


class _ChunkFile(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._rest:
            if (chunk := next(self._chunks, None)) is None:
                return 0
            self._rest = memoryview(chunk)
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def triples_in(name: str) -> Iterator[Triple]:
    """The triples of an RDF file in any common syntax, told by its content."""
    for file in inputs.expand(name):
        for stream in inputs.streams(file):
            head, chunks = inputs.peek(stream.chunks)
            if wide := encoding.wide_codec(head):
                head, chunks = inputs.peek(encoding.as_utf8(chunks, wide))
            data: Any = io.BufferedReader(_ChunkFile(chunks))
            try:
                if head.startswith(b"\xef\xbb\xbf"):
                    head = head[len(data.read(3)) :]
                parsed = pyoxigraph.parse(
                    data, _syntax(head), base_iri="urn:marc2rdf:relative/", rename_blank_nodes=True
                )
                yield from map(triple_of, parsed)
            except (SyntaxError, Marc2RdfError) as error:
                cause = error.msg if isinstance(error, SyntaxError) else error
                raise Marc2RdfError(f"{stream.name} cannot be read as RDF: {cause}") from None


def _syntax(head: bytes) -> RdfFormat:
    text = head.lstrip()[:100_000]
    if re.match(rb"\d{5}[a-z]|=LDR|LDR|\d{9} ", text) or re.search(rb"MARC21/slim|\"leader\"\s*:", text[:1000]):
        raise Marc2RdfError("it is MARC; convert reads that")
    if re.match(rb"""\{\s*["}]|\[\s*(\{|\]\s*$)""", text):
        return RdfFormat.JSON_LD
    if re.match(rb"<\?xml|<!|<[\w:]+\s+xmlns", text):
        return RdfFormat.RDF_XML
    is_quads = re.search(
        rb"""(?m)^(?:<[^>]*>|_:\S+) <[^>]*> (?:<[^>]*>|_:\S+|"(?:[^"\\\n]|\\.)*"\S*) <[^>]*> ?\.""", text
    )
    return RdfFormat.N_QUADS if is_quads else RdfFormat.TRIG


class RdfFile:
    """The file's records, with its edits applied, in `ledger`."""

    def __init__(self, database: sqlite3.Connection, name: str, options: ReadOptions) -> None:
        self._database, self._name = database, name
        self.summary = Summary()
        database.execute("CREATE TABLE given (owner TEXT, lines TEXT)")
        database.execute("CREATE TABLE private (owner TEXT, prop TEXT, text TEXT)")
        base = self._read()
        self.ledger = Ledger.create(database, Setup.of({**options, "base": base or options.get("base")}))
        self._edits = Edits(database)
        self._convert_sources(options)
        self._find_edits()
        for (iri,) in database.execute("SELECT owner FROM private WHERE prop = ?", (EDITED,)):
            database.execute("UPDATE record SET original = ? WHERE iri = ?", (NEW, iri))
        outcome = Reconciliation(self.ledger, self._edits, from_file=True).run()
        self.moved = outcome.moved
        for problem in outcome.refusals:
            self._note(problem.kind, problem.message, problem.record, problem.field)
        for triple in outcome.unheld:
            self._note(
                "edit not held", f"MARC has no place for {describe(triple)}", name_of(triple[0], self.ledger.setup.base)
            )

    def _note(self, kind: str, message: str, record: str, field: str = "") -> None:
        self.summary.note(Problem(kind, message, self._name, record, field, is_error=True))

    def triples(self) -> Iterator[str]:
        return (row[0] + "\n" for row in self._database.execute("SELECT lines FROM given"))

    def _read(self) -> str | None:
        """Keep the file's triples by entity, and return the base of its records' IRIs."""
        execute = self._database.execute
        bases = set()
        for entity, triples in groupby(triples_in(self._name), lambda triple: owner(triple[0])):
            lines = []
            for triple in triples:
                if triple[1] in source_records.PRIVATE:
                    execute("INSERT INTO private VALUES (?, ?, ?)", (entity, triple[1], text_of(triple[2])))
                else:
                    lines.append(line_of(triple))
                if triple[1] in (SOURCE, model.RECORD):
                    bases.add(base_of(entity))
            if lines:
                execute("INSERT INTO given VALUES (?, ?)", (entity, "\n".join(lines)))
        execute("CREATE INDEX given_by_owner ON given (owner)")
        execute("CREATE INDEX private_by_owner ON private (owner)")
        for (version,) in execute("SELECT DISTINCT text FROM private WHERE prop = ?", (VERSION,)):
            if version != str(FORMAT_VERSION):
                raise Marc2RdfError(f"{self._name} has source records of format {version}; a newer marc2rdf reads them")
        found = sorted(filter(None, bases))
        if len(found) > 1:
            raise Marc2RdfError(
                f"{self._name} has records under two bases, {found[0]} and {found[1]}; take them one at a time"
            )
        return found[0] if found else None

    def _convert_sources(self, options: ReadOptions) -> None:
        reading = Reading([], self.ledger.setup, {})

        def batches() -> Iterator[Batch]:
            texts = self._sound_sources()
            while some := list(islice(texts, 250)):
                yield Batch(self.ledger.setup, Layout(self._name, "", ""), 1, list(some))

        with Workers(options.get("jobs")) as workers, Intake(self.ledger, reading, workers) as intake:
            intake.take(batches())
            self.ledger.settle(intake, options.get("progress"))
        for problem in reading.summary.problems:
            if problem.is_error:
                self.summary.note(problem)

    def _sound_sources(self) -> Iterator[str]:
        for entity, text in self._database.execute(
            "SELECT owner, text FROM private WHERE prop = ?", (SOURCE,)
        ).fetchall():
            try:
                yield self._as_edited(entity, text, compact.parse(text))
            except (ValueError, OverflowError) as error:
                message = f"its source record is damaged ({error}), so it is made from the graph alone"
                self._note("damaged source record", message, name_of(entity, self.ledger.setup.base))

    def _as_edited(self, entity: str, text: str, record: Record) -> str:
        """Replacing a word throughout the file changes the source record too, and that is an edit."""
        sums = self._checksums(entity)
        if not sums or checksum(text) in sums:
            return text
        self._database.execute("INSERT INTO private VALUES (?, ?, 'true')", (entity, EDITED))
        return compact.write(stamped(record, record.leader[5] if record.is_deleted else "c", datetime.now()))[0]

    def _find_edits(self) -> None:
        ledger, execute = self.ledger, self._database.execute
        owners = """SELECT owner FROM (SELECT owner, rowid AS n FROM given UNION ALL SELECT owner, 1 << 60 FROM private)
            GROUP BY owner ORDER BY min(n)"""
        for (entity,) in execute(owners).fetchall():
            given = dict.fromkeys(
                line
                for row in execute("SELECT lines FROM given WHERE owner = ?", (entity,))
                for line in row[0].split("\n")
            )
            own = ledger.own_lines(entity)
            expected = dict.fromkeys(own + ledger.added_lines(entity))
            if given.keys() == expected.keys():
                continue
            added = [line for line in given if line not in expected]
            removed = [line for line in expected if line not in given]
            if ledger.kept(entity) and (sums := self._checksums(entity)):
                # Only what the record gave when the file was written can have been removed from it.
                added = [line for line in added if checksum(line) not in sums]
                removed = [line for line in removed if checksum(line) in sums or line not in own]
                # One checksum is the source record's.
                if len(sums - set(map(checksum, [*given, *expected]))) > 1 and not ledger.shared_by(entity):
                    message = (
                        "a statement was removed that this profile does not give; name the "
                        "--profile it was converted with"
                    )
                    self._note("edit not held", message, name_of(entity, ledger.setup.base))
            elif own and not ledger.kept(entity) and any(split(line)[1] == model.RECORD for line in given):
                # Links spell it as they do, but its own heading is the one in the file.
                ledger.replace_lines(entity, [line for line in given if split(line)[1] != model.RECORD])
                added, removed = list(given), []
            self._edits.note(map(split, added), added=True)
            self._edits.note(map(split, removed), added=False)

    def _checksums(self, entity: str) -> set[int]:
        rows = self._database.execute("SELECT text FROM private WHERE owner = ? AND prop = ?", (entity, CHECKSUMS))
        try:
            return {number for (text,) in rows for number in source_records.unpacked(text)}
        except ValueError:
            return set()


@contextmanager
def rdf_file(name: str, options: ReadOptions) -> Iterator[RdfFile]:
    with closing(temporary_database()) as database:
        database.execute("BEGIN")
        yield RdfFile(database, name, options)
