"""Attaching outside data to a store: RDF as it is, and a table as one node a row."""

import os
import re
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph
from pyoxigraph import NamedNode, Quad

from marc2rdf.catalogue.change_set import current_time
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.files import inputs
from marc2rdf.files.paths import PathLike
from marc2rdf.files.sheets import column_letter, sheets_in
from marc2rdf.files.tables import read_table
from marc2rdf.rdf.terms import literal
from marc2rdf.sparql.staff import COLUMNS
from marc2rdf.sparql.syntax import COLUMN, GRAPH, composed
from marc2rdf.store.attached import AttachedGraph, AttachedGraphs
from marc2rdf.store.folder import Folder, storage_errors
from marc2rdf.way_back.reading.rdf_reader import stretches_in

_NAME = re.compile(r"\w[\w-]{0,63}")
_TABLES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls")
_ROWS_OF_A_TITLE = 30


@dataclass(frozen=True)
class Attached:
    """The graphs that `attach` was asked about, and what it did not read."""

    graphs: list[AttachedGraph]
    problems: list[Problem]


def attach(
    store: PathLike, name: str | None = None, files: PathLike | Iterable[PathLike] = (), *, remove: bool = False
) -> Attached:
    """Keep RDF files or tables beside the records, for staff to query as `graph:NAME`. They replace any of that name.

    With `remove` the graph is deleted. Without files nothing changes, and the graph, or each, is only described.
    """
    given = [files] if isinstance(files, str | os.PathLike) else list(files)
    folder = Folder(store)
    folder.check()
    if remove and (given or name is None):
        raise Marc2RdfError("--remove takes the name of one graph, and no files")
    graphs = AttachedGraphs(folder)
    if name is None and not given:
        return Attached(graphs.listed(), [])
    name = composed(name or "").removeprefix("graph:")
    if not _NAME.fullmatch(name):
        raise Marc2RdfError(
            f"'{name}' cannot be a graph's name; before the files, give one of up to 64 letters, digits, - and _"
        )
    if not (given or remove):
        return Attached([_described(name, graphs)], [])
    paths = [path for one in given for path in inputs.expand(one)]
    with storage_errors(folder, "; the store is as it was"), closing(folder.lock_for_writing()):
        try:
            if not remove:
                return _attached(name, paths, graphs)
            removed = _described(name, graphs)
            graphs.remove(name)
            return Attached([removed], [])
        finally:
            graphs.sweep()


def _described(name: str, graphs: AttachedGraphs) -> AttachedGraph:
    for graph in graphs.listed():
        if graph.name == name:
            return graph
    raise Marc2RdfError(f"no graph is attached as '{name}'; the store has {', '.join(graphs) or 'none'}")


def _attached(name: str, paths: list[str], graphs: AttachedGraphs) -> Attached:
    place = graphs.new_database()
    place.mkdir()
    tables = _Tables(name)
    with tempfile.TemporaryDirectory(dir=place) as scratch:
        # In one file, a blank node is the same wherever it stands.
        copy = Path(scratch) / "triples.nt"
        with copy.open("w", encoding="utf-8", newline="") as file:
            for path in paths:
                is_table = path.lower().endswith(_TABLES)
                for text in tables.lines_of(path) if is_table else stretches_in(path):
                    file.write(composed(text) + "\n")
        triples = _load(copy, tables.columns, place)
    if not triples:
        raise Marc2RdfError(f"{', '.join(paths)}: there is no data to attach; the store is as it was")
    graph = AttachedGraph(name, triples, [Path(path).name for path in paths], tables.columns, current_time())
    graphs.put(graph, place)
    return Attached([graph], tables.problems)


def _load(triples: Path, columns: list[str], place: Path) -> int:
    """Make a database of N-Triples, and return their number."""
    database = pyoxigraph.Store(str(place))
    database.bulk_load(path=triples, lenient=True)
    count = len(database)
    database.extend(Quad(COLUMNS, COLUMNS, NamedNode(COLUMN + column), COLUMNS) for column in columns)
    database.flush()
    database.optimize()
    return count


class _Tables:
    """Turns the tables of one graph into triples. Every cell is a text, so that 007 stays 007."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._count = 0
        self.columns: list[str] = []
        self.problems: list[Problem] = []

    def lines_of(self, path: str) -> Iterator[str]:
        """Yield a table as N-Triples. A row's node ends with the number of its file and the one that Excel shows."""
        columns = _columns_of(path)
        table = read_table(path, list(columns))
        self._count += 1
        self.columns += [column for column in columns.values() if column not in self.columns]
        self.problems += table.notes
        for row in table.rows:
            node = f"<{GRAPH}{self._name}/{self._count}/{row.number}>"
            for header, text in row.cells.items():
                yield f"{node} <{COLUMN}{columns[header]}> {literal(text)} ."


def _columns_of(path: str) -> dict[str, str]:
    """Return each header of a table with its name after `col:`. In a workbook, a title may stand above them."""
    sheet = sheets_in(path, lambda cells: 0)[0]
    rows = list(sheet.rows.values())[:_ROWS_OF_A_TITLE]
    if not rows:
        raise Marc2RdfError(f"{path}: the table is empty")
    is_csv = bool(sheet.widths)  # Its first line has told what divides the cells, so that must be the headers.
    headers = rows[0] if is_csv else next((row for row in rows if len(row) > 1), rows[0])
    columns: dict[str, str] = {}
    for place, header in headers.items():
        column = _as_name(str(header)) or column_letter(place)
        if column in columns.values():
            raise Marc2RdfError(f"{path}: two columns would be col:{column}; rename one")
        columns[str(header)] = column
    return columns


def _as_name(header: str) -> str:
    """Return a header with _ for whatever SPARQL does not allow in a name."""
    plain = unicodedata.normalize("NFKC", header)
    return re.sub(r"[^\w-]+", "_", plain).strip("_-")
