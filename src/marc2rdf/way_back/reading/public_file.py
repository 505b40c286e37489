"""The records of an RDF file without source records, such as a public one. Each is built from the graph alone.

They are then converted again. A name that differs from the result is a rename.
Whatever else the file says beyond the result is reported.
"""

from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import NamedTuple

from marc2rdf.batching import batched
from marc2rdf.checks.registry import check_structure
from marc2rdf.conversion.map_stage import BATCH_RECORDS
from marc2rdf.errors import NOT_HELD, RecordError, as_record_error
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.iris import id_of, owner
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc import compact
from marc2rdf.rdf.terms import Triple
from marc2rdf.way_back.editing.edited_graph import Edits
from marc2rdf.way_back.editing.safeguards import Returns, additions_to, mark_headings_held, why_not_held
from marc2rdf.way_back.graph_state import GraphState, as_mapped
from marc2rdf.way_back.headings import SPELLING
from marc2rdf.way_back.new_record import build, would_replace
from marc2rdf.way_back.reading.file_graph import ExcerptGraph, FileGraph, GraphExcerpt
from marc2rdf.way_back.reading.file_records import FileRecords


class _Task(NamedTuple):
    setup: Setup
    entities: list[str]
    ours: set[str]
    """Those of them whose records the file names, and that will keep their IRIs."""
    excerpt: GraphExcerpt
    now: datetime


def _built(entity: str, graph: GraphState, setup: Setup, now: datetime) -> str:
    source, _ = compact.write(build(entity, graph, setup.profiles, now))
    return source


def _build_ordinary(task: _Task) -> list[tuple[str, str | None]]:
    """The stage that workers run. It gives None for a record that needs the whole graph, a check or a message."""
    graph = ExcerptGraph(task.setup, task.excerpt)

    def source_of(entity: str) -> str | None:
        try:
            source = _built(entity, graph, task.setup, task.now)
        except Exception:
            return None
        return None if graph.contradictions else source

    return [(entity, source_of(entity) if entity in task.ours else None) for entity in task.entities]


def _spells(entity: str, triple: Triple) -> bool:
    return triple.subject == entity and as_mapped(triple.predicate) in SPELLING


class Rebuilding:
    """Builds the records of one file."""

    def __init__(self, file: FileRecords) -> None:
        self._file = file
        self._catalogue = file.catalogue
        self._setup = file.catalogue.setup
        self._graph = FileGraph(self._setup, file.statements, file.workers)
        self._now = datetime.now()
        self._refused: set[str] = set()
        self._taken: set[str] = set()
        """The IRIs that hand-written entities have got."""

    def run(self) -> None:
        """Put the records in the file's catalogue, and report what of the file they do not say."""
        self._file.take(self._sources())
        self._catalogue.records.mark_all_made_here()
        for node, contradiction in self._graph.contradictions.items():
            self._refuse(node, contradiction)
        with closing(Edits()) as additions:
            self._rename(self._compare(additions))
            self._check(additions)

    def _tasks(self) -> Iterator[_Task]:
        for some in batched(self._graph.needing_records(), BATCH_RECORDS):
            ours = {entity: text for entity, text in some if text and id_of(entity, self._setup.base)}
            yield _Task(self._setup, [entity for entity, _ in some], set(ours), self._graph.excerpt(ours), self._now)

    def _sources(self) -> Iterator[str]:
        for batch in self._file.workers.map(_build_ordinary, self._tasks()):
            for entity, source in batch:
                try:
                    yield source or self._built_here(entity)
                except Exception as error:
                    self._refuse(entity, as_record_error(error))

    def _built_here(self, entity: str) -> str:
        graph = self._graph
        mapped = mapped_source(_built(entity, graph, self._setup, self._now), self._setup)
        # A record that is only rebuilt may have the faults of its original.
        if model.RECORD not in graph.said(entity):
            check_structure(None, mapped)
        iri = mapped.description.iri
        if iri != entity:
            if iri in self._taken or model.RECORD in graph.said(iri):
                raise would_replace(iri)
            self._file.moved[entity] = iri
        self._taken.add(iri)
        return mapped.source

    def _compare(self, additions: Edits) -> Edits:
        """Note what the file says beyond the records as `additions`, but return what renames an entity."""
        triples, renames = self._catalogue.triples, Edits()
        for entity, lines in self._file.differing():
            converted = dict.fromkeys(triples.own_lines(entity) + triples.added_lines(entity))
            added = [Triple.of_line(line) for line in lines if line not in converted]
            if converted and self._graph.is_renamed(entity):
                removed = map(Triple.of_line, sorted(converted.keys() - lines))
                renames.note((one for one in added if _spells(entity, one)), added=True)
                renames.note((one for one in removed if _spells(entity, one)), added=False)
                added = [one for one in added if not _spells(entity, one)]
            additions.note(added, added=True)
        return renames

    def _rename(self, renames: Edits) -> None:
        """As an edit, a new heading reaches the headings and the notes that are built on the old one."""
        if renames.subjects():
            self._file.carry_out(renames)

    def _check(self, edits: Edits) -> None:
        file, graph, triples = self._file, self._graph, self._catalogue.triples
        subjects = edits.subjects()
        mark_headings_held(subjects, graph, edits)
        returns = Returns(self._catalogue, edits)
        for node in dict.fromkeys(node if node in file.moved else owner(node) for node in subjects):
            entity = file.moved.get(node, node)
            if triples.has_entity(entity):
                returns.check(entity, list(additions_to(node, graph, edits)))
        file.note_all(returns.warnings)
        for triple in edits.listed(added=True, only_open=True):
            if owner(triple.subject) not in self._refused:
                file.note_error(NOT_HELD, why_not_held(triple), triple.subject)

    def _refuse(self, node: str, error: RecordError) -> None:
        self._refused.add(owner(node))
        self._file.note_error(error.kind, str(error), node, error.field)
