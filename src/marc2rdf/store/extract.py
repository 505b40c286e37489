"""What is published of a store: its whole public graph, or the records that a query selects."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path

import pyoxigraph

from marc2rdf.catalogue.naming import stored_naming
from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.files.scratch import Scratch
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import address_of, government_of, owner, place_of_government
from marc2rdf.rdf.ontology import load_ontology
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TYPE, Triple, is_under, subject_of
from marc2rdf.rdf.turtle import Naming
from marc2rdf.sparql.text import Parameters
from marc2rdf.sparql.views import ViewQueries
from marc2rdf.store.marc_export import records_selected
from marc2rdf.store.snapshot import Snapshot

_USUAL_BLOCK = 50
_LONGEST_BLOCK = 1000
_SAID_OF_TARGETS = (TYPE, LABEL, model.SORT, DEPRECATED)


class SortedLines(Scratch):
    """N-Triples lines, each once. They are kept in a temporary file. The caller closes it."""

    def __init__(self) -> None:
        super().__init__("CREATE TABLE line (text TEXT PRIMARY KEY) WITHOUT ROWID")

    def add(self, lines: Iterable[str]) -> None:
        """Take in lines, in any order."""
        self._database.executemany("INSERT OR IGNORE INTO line VALUES (?)", zip(lines))

    def __iter__(self) -> Iterator[str]:
        return (line for (line,) in self._database.execute("SELECT text FROM line ORDER BY text"))

    def has(self, line: str) -> bool:
        """Whether a line is among them."""
        return self._database.execute("SELECT 1 FROM line WHERE text = ?", (line,)).fetchone() is not None

    def values_of(self, prop: str) -> list[str]:
        """Return a property's different values, of which there must be few."""
        found = self._database.execute("SELECT text FROM line WHERE instr(text, ?)", (f" {prop} ",))
        triples = (Triple.of_line(line) for (line,) in found)
        return sorted({triple.object for triple in triples if triple.predicate == prop})

    def blocks(self) -> Iterator[bytes]:
        """Yield the lines in order, a few subjects at a time. Only a subject with very many lines is divided."""
        block: list[str] = []
        for (line,) in self._database.execute("SELECT text FROM line ORDER BY text"):
            is_enough = len(block) >= _USUAL_BLOCK
            if is_enough and (len(block) >= _LONGEST_BLOCK or subject_of(line) != subject_of(block[-1])):
                yield "\n".join(block).encode()
                block.clear()
            block.append(line)
        if block:
            yield "\n".join(block).encode()


class Extract:
    """A store's whole public graph, by entity and for queries."""

    is_whole = True
    """Only then can a publication go on from the last. A query may select other records after any change."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.catalogue = snapshot.catalogue

    @property
    def graph(self) -> pyoxigraph.Store:
        """The statements in Oxigraph, with the ontology in a graph of its own."""
        return self.snapshot.graph

    @cached_property
    def naming(self) -> Naming:
        """What Turtle calls the entities."""
        return stored_naming(self.catalogue)

    def naming_for(self, view: ViewQueries) -> Naming:
        """Return the naming with the prefixes that a view declares."""
        return self.naming._replace(prefixes=view.prefixes + self.naming.prefixes)

    def entities(self) -> Iterator[str]:
        """Yield the entities that anything is said of, in the order of their IRIs."""
        return self.catalogue.triples.entities()

    def described(self) -> Iterator[str]:
        """Yield those of them of which all that the store says is here."""
        return self.entities()

    def count_entities(self) -> int:
        """Return about how many entities there are."""
        return self.catalogue.triples.last_node()

    def describes(self, entity: str) -> bool:
        """Whether all that the store says of an entity is here."""
        return self.catalogue.triples.has_entity(entity)

    def lines_of(self, entity: str) -> list[str]:
        """Return the statements about an entity and its `#` nodes."""
        triples = self.catalogue.triples
        return list(dict.fromkeys(triples.own_lines(entity) + triples.added_lines(entity)))

    def surroundings(self, entities: list[str]) -> str:
        """Return as N-Triples all that is said of entities, of those that they point to, and of their replacements."""
        target = f"(<{re.escape(self.snapshot.setup.base)}[^> ]*>) \\.$"
        known = set(entities)

        def said_of(some: Iterable[str]) -> str:
            return "".join([f"{line}\n" for entity in some for line in self.lines_of(entity)])

        parts = [said_of(entities)]
        for link in (" ", f"{re.escape(model.REPLACED_BY)} "):
            nodes = set(re.findall(link + target, "".join(parts), re.MULTILINE))
            reached = {*map(owner, nodes), *map(owner, map(place_of_government, nodes))} - known
            known |= reached
            parts.append(said_of(reached))
        return "".join(parts)

    @cached_property
    def _extra(self) -> dict[str, list[str]]:
        """The statements that no record holds, by address. They are few."""
        found: dict[str, list[str]] = {}
        for triple in sorted(self.catalogue.triples.extra()):
            found.setdefault(address_of(triple.subject), []).append(triple.line)
        return found

    def addresses(self) -> set[str]:
        """Return the IRIs, without fragments, of all that anything is said of."""
        return {*map(address_of, self.entities()), *self._extra}

    def block_of(self, address: str) -> bytes:
        """Return all statements whose subjects have this address. The store's past has no bearing on their order."""
        lines = self.lines_of(address) + self.lines_of(government_of(address)) + self._extra.get(address, [])
        return "\n".join(dict.fromkeys(lines)).encode()

    def entities_with_progress(self, stage: str, progress: Progress | None) -> Iterator[str]:
        """Yield the entities, and tell how far that has come."""
        total = self.count_entities()
        for number, entity in enumerate(self.entities()):
            if progress and number % 1000 == 0:
                progress(stage, number, total)
            yield entity

    @contextmanager
    def viewed(self, view: ViewQueries, progress: Progress | None = None) -> Iterator[SortedLines]:
        """Run a view, and give its statements in order, each once."""
        with closing(SortedLines()) as lines:
            lines.add(view.lines(self.graph, self.entities_with_progress(view.name, progress), self.surroundings))
            yield lines


class _Selection(Extract):
    """Some entities in full, and the class and label of what they point to."""

    is_whole = False

    def __init__(self, snapshot: Snapshot, selected: Iterable[str], folder: Path) -> None:
        super().__init__(snapshot)
        self._selected = set(selected)
        objects = (Triple.of_line(line).object for entity in self._selected for line in self.lines_of(entity))
        self._targets = {
            term for term in objects if is_under(term, snapshot.setup.base) and owner(term) not in self._selected
        }
        copy = folder / "selection.nt"
        with copy.open("wb") as file:
            file.writelines(self.block_of(address) + b"\n" for address in self.addresses())
        self._graph = pyoxigraph.Store(str(folder / "graph"))
        self._graph.bulk_load(path=copy)
        load_ontology(self._graph)

    @property
    def graph(self) -> pyoxigraph.Store:
        return self._graph

    def entities(self) -> Iterator[str]:
        return iter(sorted(self._selected.union(map(owner, self._targets))))

    def described(self) -> Iterator[str]:
        return iter(sorted(self._selected))

    def count_entities(self) -> int:
        return len(self._selected) + len(self._targets)

    def describes(self, entity: str) -> bool:
        return entity in self._selected

    def lines_of(self, entity: str) -> list[str]:
        lines = super().lines_of(entity)
        if entity in self._selected:
            extra = [line for line in self._extra.get(entity, []) if owner(subject_of(line)) == entity]
            return list(dict.fromkeys(lines + extra))
        said = map(Triple.of_line, lines)
        return [one.line for one in said if one.subject in self._targets and one.predicate in _SAID_OF_TARGETS]

    def addresses(self) -> set[str]:
        return set(map(address_of, self.entities()))

    def block_of(self, address: str) -> bytes:
        return "\n".join(self.lines_of(address) + self.lines_of(government_of(address))).encode()

    def close(self) -> None:
        del self._graph  # Oxigraph closes its files when the last reference goes.


@contextmanager
def extracted(
    snapshot: Snapshot, query: str | PathLike | None = None, parameters: Parameters | None = None
) -> Iterator[Extract]:
    """Give the records that a SELECT query finds, or without one the whole public graph."""
    if not query:
        yield Extract(snapshot)
        return
    found = records_selected(snapshot, query, parameters)
    selected = {entity for entity in map(place_of_government, found) if snapshot.catalogue.triples.has_entity(entity)}
    if not selected:
        raise Marc2RdfError("the query selects no record, so there is nothing to publish")
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        closing(_Selection(snapshot, selected, Path(folder))) as selection,
    ):
        yield selection
