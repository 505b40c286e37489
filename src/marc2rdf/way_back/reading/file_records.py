"""The triples of an RDF file, and the records that they give, in a temporary catalogue."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, TypeVar

from marc2rdf.batching import batched
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.catalogue.triples import unpacked
from marc2rdf.changes.ledger import settle
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import batches_of
from marc2rdf.conversion.options import Progress
from marc2rdf.conversion.summary import Summary
from marc2rdf.errors import Problem
from marc2rdf.files.scratch import Scratch, run_script
from marc2rdf.mapping.iris import name_of
from marc2rdf.way_back.editing.edited_graph import Edits
from marc2rdf.way_back.editing.plan import EditOutcome, EditRun

_SCHEMA = """
CREATE TABLE given (owner TEXT, lines TEXT);
CREATE TABLE private (owner TEXT, prop TEXT, text TEXT);
CREATE TABLE link (target TEXT, subject TEXT, UNIQUE (target, subject));
CREATE TABLE label (label TEXT, subject TEXT)"""
_INDEXES = "CREATE INDEX given_by_owner ON given (owner); CREATE INDEX private_by_owner ON private (owner)"
Item = TypeVar("Item")

_REPORTED_EVERY = 1000
_COMPARED_AT_ONCE = 200


class FileStatements(Scratch):
    """The triples by entity, whatever their order in the file. An entity's text has those of its `#` nodes too."""

    def __init__(self) -> None:
        super().__init__(_SCHEMA)

    def add_texts(self, texts: Iterable[tuple[str, str]]) -> None:
        """Keep public triples, each entity's as N-Triples with no line end after the last."""
        self._database.executemany("INSERT INTO given VALUES (?, ?)", texts)

    def add_private(self, values: Iterable[tuple[str, str, str]]) -> None:
        """Keep source records and the values that go with them, each after its entity and its property."""
        self._database.executemany("INSERT INTO private VALUES (?, ?, ?)", values)

    def finish(self) -> None:
        """Index what has been read, which is quicker now than row by row, and bring each entity's triples together."""
        execute = self._database.execute
        run_script(self._database, _INDEXES)
        execute("CREATE TABLE scattered AS SELECT owner, min(rowid) AS n FROM given GROUP BY owner HAVING count(*) > 1")
        for entity, first in execute("SELECT owner, n FROM scattered"):
            parts = execute("SELECT lines FROM given WHERE owner = ? ORDER BY rowid", (entity,))
            execute("UPDATE given SET lines = ? WHERE rowid = ?", ("\n".join([text for (text,) in parts]), first))
            execute("DELETE FROM given WHERE owner = ? AND rowid > ?", (entity, first))

    def count(self) -> int:
        """Count the entities that have public triples."""
        (count,) = self._database.execute("SELECT count(*) FROM given").fetchone()
        return int(count)

    def texts(self) -> Iterator[tuple[str, str]]:
        """Yield each entity that has public triples, with those, in the order of the file."""
        return self._database.execute("SELECT owner, lines FROM given ORDER BY rowid")

    def text_of(self, entity: str) -> str:
        """Return an entity's public triples, or "" if it has none."""
        row = self._database.execute("SELECT lines FROM given WHERE owner = ?", (entity,)).fetchone()
        return str(row[0]) if row else ""

    def lines_of(self, entity: str) -> list[str]:
        """Return the same triples one by one."""
        text = self.text_of(entity)
        return text.split("\n") if text else []

    def entities_without_text(self) -> list[str]:
        """Return the entities of which the file has nothing but what is private."""
        query = "SELECT DISTINCT owner FROM private WHERE owner NOT IN (SELECT owner FROM given)"
        return [entity for (entity,) in self._database.execute(query)]

    def private_of(self, entity: str, prop: str) -> list[str]:
        """Return an entity's values of a private property."""
        query = "SELECT text FROM private WHERE owner = ? AND prop = ?"
        return [text for (text,) in self._database.execute(query, (entity, prop))]

    def all_private(self, prop: str) -> Iterator[tuple[str, str]]:
        """Yield each entity that has a private property, with its value."""
        return self._database.execute("SELECT owner, text FROM private WHERE prop = ? ORDER BY rowid", (prop,))

    def note_links(self, links: Iterable[tuple[str, str]]) -> None:
        """Note links, each as its target and its subject, so that they can be followed backward."""
        self._database.executemany("INSERT OR IGNORE INTO link VALUES (?, ?)", links)

    def pointing_at(self, target: str) -> list[str]:
        """Return the subjects of the noted links to a node."""
        query = "SELECT subject FROM link WHERE target = ? ORDER BY rowid"
        return [subject for (subject,) in self._database.execute(query, (target,))]

    def note_labels(self, labels: Iterable[tuple[str, str]]) -> None:
        """Note labels, each with its subject."""
        self._database.executemany("INSERT INTO label VALUES (?, ?)", labels)

    def sharing_labels(self) -> Iterator[list[str]]:
        """Yield the subjects of each noted label that has several."""
        query = "SELECT group_concat(subject, ' ') FROM label GROUP BY label HAVING count(*) > 1"
        return (subjects.split(" ") for (subjects,) in self._database.execute(query))


class _Versions(NamedTuple):
    """An entity's triples in the file, and in the catalogue."""

    entity: str
    given: str
    packed: bytes
    added: list[str]


def _differing(batch: list[_Versions]) -> list[tuple[str, list[str]]]:
    """The stage that workers run."""
    found = []
    for entity, given, packed, added in batch:
        lines, converted = given.split("\n"), unpacked(packed) + added
        if lines != converted and set(lines) != set(converted):
            found.append((entity, lines))
    return found


class FileRecords:
    """A file's triples, the catalogue that its records go into, and what is wrong with them."""

    def __init__(
        self, name: str, statements: FileStatements, catalogue: Catalogue, workers: Workers, progress: Progress | None
    ) -> None:
        self._name = name
        self.statements = statements
        self.catalogue = catalogue
        self.workers = workers
        self._progress = progress
        self.summary = Summary()
        self.moved: dict[str, str] = {}
        """The IRI that a hand-written entity has as a record."""

    def take(self, sources: Iterable[str]) -> None:
        """Convert records into the catalogue."""
        catalogue = self.catalogue
        reading = Reading([], catalogue.setup, {})
        with Intake(catalogue, reading, self.workers) as intake:
            intake.take(batches_of(self._counted("converting", sources), catalogue.setup, self._name))
            settle(catalogue, intake.linked_blocks(self._progress))
        self.note_all(problem for problem in reading.summary.problems if problem.is_error)

    def differing(self) -> Iterator[tuple[str, list[str]]]:
        """Yield each entity of which the file says something else than the catalogue, with the file's triples."""
        triples = self.catalogue.triples
        has_added_lines = triples.has_added_lines()
        versions = (
            _Versions(
                entity, text, triples.packed_lines(entity), triples.added_lines(entity) if has_added_lines else []
            )
            for entity, text in self._counted("comparing", self.statements.texts())
        )
        return chain.from_iterable(self.workers.map(_differing, batched(versions, _COMPARED_AT_ONCE)))

    def _counted(self, stage: str, items: Iterable[Item]) -> Iterator[Item]:
        total = self.statements.count()
        for done, item in enumerate(items):
            if self._progress and done % _REPORTED_EVERY == 0:
                self._progress(stage, done, total)
            yield item

    def carry_out(self, edits: Edits) -> EditOutcome:
        """Apply edits that were made in the file. One that is refused costs only its own record."""
        outcome = EditRun(self.catalogue, edits, ChangeSet("to-marc"), from_file=True).run()
        kept = {name_of(iri, self.catalogue.setup.base) for iri in outcome.refused if iri in self.catalogue.records}
        for problem in outcome.refusals:
            result = "; the record is written without its edits" if problem.record in kept else ""
            self.note_all([replace(problem, message=problem.message + result)])
        self.note_all(outcome.warnings)
        return outcome

    def note_all(self, problems: Iterable[Problem]) -> None:
        """Count problems as this file's."""
        for problem in problems:
            self.summary.note(replace(problem, file=self._name))

    def note_error(self, kind: str, message: str, node: str, field: str = "") -> None:
        """Count an error in what the file says of a node."""
        record = name_of(node, self.catalogue.setup.base)
        self.summary.note(Problem(kind, message, self._name, record, field, is_error=True))
