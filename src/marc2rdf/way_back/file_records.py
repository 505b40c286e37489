"""The records that an RDF file gives, in a temporary catalogue."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, TypeVar

from marc2rdf.batching import batched
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.file_statements import FileStatements
from marc2rdf.catalogue.triples import unpacked
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.ledger import settle
from marc2rdf.conversion.map_stage import batches_of
from marc2rdf.conversion.options import Progress
from marc2rdf.conversion.summary import Problem, Summary
from marc2rdf.mapping.iris import name_of

Item = TypeVar("Item")

_REPORTED_EVERY = 1000
_COMPARED_AT_ONCE = 200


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

    def note_all(self, problems: Iterable[Problem]) -> None:
        """Count problems as this file's."""
        for problem in problems:
            self.summary.note(replace(problem, file=self._name))

    def note_error(self, kind: str, message: str, node: str, field: str = "") -> None:
        """Count an error in what the file says of a node."""
        record = name_of(node, self.catalogue.setup.base)
        self.summary.note(Problem(kind, message, self._name, record, field, is_error=True))
