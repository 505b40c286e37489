"""The way back: MARC from a store or from an RDF file."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple, TypedDict, Unpack

import pymarc
import pyoxigraph

from marc2rdf.batching import batched
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import entities_with_id
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import BATCH_RECORDS
from marc2rdf.conversion.options import Progress, ReadOptions, refuse_unknown_keywords
from marc2rdf.conversion.summary import Summary
from marc2rdf.errors import Marc2RdfError, Problem, as_record_error
from marc2rdf.files import inputs
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.iris import name_of, owner
from marc2rdf.marc import compact
from marc2rdf.marc import writer as marc_writing
from marc2rdf.marc.reader import to_pymarc
from marc2rdf.marc.system_numbers import with_slip
from marc2rdf.marc.writer import Spelled, spelled
from marc2rdf.profiles.choice import profile_files
from marc2rdf.rdf.ontology import load_ontology
from marc2rdf.sparql.evaluation import evaluate
from marc2rdf.sparql.staff import Staff
from marc2rdf.sparql.text import Parameters, prepared, query_text
from marc2rdf.store.attached import AttachedGraphs
from marc2rdf.store.folder import Folder
from marc2rdf.store.snapshot import Snapshot, reading
from marc2rdf.sync.outgoing import conflict_error, standings
from marc2rdf.way_back.editing.safeguards import describe
from marc2rdf.way_back.reading.file_records import FileRecords
from marc2rdf.way_back.reading.rdf_file import rdf_file


class ReturnOptions(TypedDict, total=False):
    """The keywords of `to_marc` and `to_records`."""

    ids: Iterable[str] | None
    """001s or IRIs. An empty list selects no record."""
    query: str | PathLike | None
    """A SELECT query. The first variable that is bound to an entity with a record selects."""
    parameters: Parameters | None
    changed: bool
    """Only the records that edits have changed or made."""
    base: str | None
    profile: PathLike | None
    """For an RDF file: the profile that it was converted with, or whose style new records get."""
    jobs: int | None
    scheduler: str | None
    progress: Progress | None


class _Returned(NamedTuple):
    sources: Iterator[tuple[str, str]]
    """Each record's name in messages, and its source text."""
    summary: Summary


def to_marc(
    source: PathLike,
    output: Output,
    *,
    format: str | None = None,
    standard: bool = False,
    **options: Unpack[ReturnOptions],
) -> Summary:
    """Write the MARC records of a store or an RDF file: exact where untouched, with the edits where edited.

    A record that the format cannot hold is left out and counted as rejected. An edit that MARC
    cannot hold is among the summary's problems. With `standard`, tags with letters (such as Aleph's FMT)
    are left out, and whatever else LC's schema for MARCXML forbids is left out or mended.
    """
    format = format_for(output, format, marc_writing.FORMATS, "xml")
    refuse_unknown_keywords(options, ReturnOptions)
    if standard and format == "aleph":
        raise Marc2RdfError("--standard leaves out FMT and the other tags that Aleph needs; use it with another format")
    files = [] if Path(source).is_dir() else inputs.expand(source)
    refuse_overwriting([output], [*files, options.get("query"), *profile_files(options.get("profile"))])
    with (
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
        _returned(source, options, workers) as (sources, summary),
        writing(output) as file,
    ):
        writer = marc_writing.MarcWriter(file, format, standard=standard)
        stage, batches = partial(_spelled, format, standard), batched(sources, BATCH_RECORDS)
        # Aleph's numbers depend on the records before, so workers have nothing to do for that format.
        for name, record in sources if format == "aleph" else chain.from_iterable(workers.map(stage, batches)):
            summary.read += 1
            try:
                if isinstance(record, Spelled):
                    writer.add(record)
                else:
                    writer.write(compact.parse(record))
            except OSError:
                raise
            except Exception as failure:
                error = as_record_error(failure)
                summary.rejected += 1
                summary.note(Problem(error.kind, str(error), os.fspath(source), name, error.field, is_error=True))
        writer.close()
        for kind, message in writer.warnings():
            summary.note(Problem(kind, message))
        summary.converted = writer.count
        if summary.errors and not writer.count and not options.get("changed"):
            raise Marc2RdfError("\n  ".join(["no record could be written:", *map(str, summary.problems[:10])]))
    return summary


def _spelled(format: str, standard: bool, sources: list[tuple[str, str]]) -> list[tuple[str, Spelled | str]]:
    """The stage that workers run. A record that needs a message stays source text."""

    def attempt(source: str) -> Spelled | str:
        try:
            return spelled(compact.parse(source), format, standard=standard)
        except Exception:
            return source

    return [(name, attempt(source)) for name, source in sources]


def to_records(source: PathLike, **options: Unpack[ReturnOptions]) -> Iterator[pymarc.Record]:
    """Yield the same records as pymarc Records. An edit that MARC cannot hold gives a Python warning."""
    refuse_unknown_keywords(options, ReturnOptions)  # Now, and not only when the first record is asked for.
    return _pymarc_records(source, options)


def _pymarc_records(source: PathLike, options: ReturnOptions) -> Iterator[pymarc.Record]:
    # A store needs no workers, and entering them would slow the caller's garbage collection while it iterates.
    pool = nullcontext(Workers(1)) if _is_store(source) else Workers(options.get("jobs"), options.get("scheduler"))
    with pool as workers, _returned(source, options, workers) as (sources, summary):
        for problem in summary.problems:
            warnings.warn(str(problem), stacklevel=2)
        for _, text in sources:
            yield to_pymarc(with_slip(compact.parse(text), None))


def _is_store(source: PathLike) -> bool:
    return Path(source).is_dir() or Folder(source).is_store


@contextmanager
def _returned(source: PathLike, options: ReturnOptions, workers: Workers) -> Iterator[_Returned]:
    """Open a store or an RDF file, and give the selected records with what is wrong with them."""
    query = options.get("query")
    if _is_store(source):
        with reading(source) as snapshot:
            catalogue, summary = snapshot.catalogue, Summary()
            found = records_selected(snapshot, query, options.get("parameters")) if query else None
            wanted = _wanted(found, options, catalogue, summary, {})
            for triple in catalogue.triples.extra():
                if wanted is None or owner(triple.subject) in wanted:
                    message = f"MARC has no place for {describe(triple)}; it is in the graph only"
                    record = name_of(triple.subject, catalogue.setup.base)
                    summary.note(Problem("edit not held", message, os.fspath(source), record, is_error=True))
            if options.get("changed"):
                wanted = _ready_to_go(catalogue, wanted, summary)
            yield _Returned(_sources(catalogue, wanted, options), summary)
        return
    read = ReadOptions(base=options.get("base"), profile=options.get("profile"), progress=options.get("progress"))
    with (
        rdf_file(os.fspath(source), workers, options.get("progress")) as whole,
        whole.records(read, is_searched=bool(query)) as file,
    ):
        if not file.catalogue.records.last_number():
            causes = [str(problem) for problem in file.summary.problems if problem.kind != "edit not held"][:10]
            raise Marc2RdfError(
                "\n  ".join([f"{os.fspath(source)} describes nothing with an RDA class and a name", *causes])
            )
        wanted = _wanted(
            _found_in_file(file, query, options) if query else None, options, file.catalogue, file.summary, file.moved
        )
        yield _Returned(_sources(file.catalogue, wanted, options), file.summary)


def _ready_to_go(catalogue: Catalogue, wanted: dict[str, None] | None, summary: Summary) -> dict[str, None]:
    """The edited records that would wipe out nothing that the catalogue is known to have."""
    ready: dict[str, None] = {}
    for one in standings(catalogue):
        iri = one.kept.iri
        if wanted is not None and iri not in wanted:
            continue
        if one.conflict:
            summary.note(conflict_error(iri, one.conflict, catalogue))
            continue
        ready[iri] = None
        if one.waits_for:
            message = f"it cites the provisional id {one.waits_for[0]}; send holds such a record back"
            summary.note(Problem("provisional id", message, record=name_of(iri, catalogue.setup.base)))
    return ready if wanted is None else {iri: None for iri in wanted if iri in ready}


def _found_in_file(file: FileRecords, query: str | PathLike, options: ReturnOptions) -> list[str]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        triples = Path(folder) / "triples.nt"
        with triples.open("w", encoding="utf-8") as copy:
            copy.writelines(f"{text}\n" for _, text in file.statements.texts())
        graph = pyoxigraph.Store(str(Path(folder) / "graph"))
        graph.bulk_load(path=triples)
        load_ontology(graph)
        found = entities_selected(graph, query, options, file.catalogue, file.moved)
        del graph
        return found


def records_selected(snapshot: Snapshot, query: str | PathLike, parameters: Parameters | None) -> list[str]:
    """Return the entities that a `--query` selects in a store."""
    options = ReturnOptions(parameters=parameters)
    return entities_selected(snapshot.graph, query, options, snapshot.catalogue, {}, snapshot.attached)


def entities_selected(
    graph: pyoxigraph.Store,
    query: str | PathLike,
    options: ReturnOptions,
    catalogue: Catalogue,
    moved: dict[str, str],
    attached: AttachedGraphs | None = None,
) -> list[str]:
    """Return the entities in the first column of a SELECT query's answer that has any with a record."""
    text = prepared(query_text(query), options.get("parameters") or {}, catalogue)
    answer = evaluate(graph, text, staff=Staff(catalogue, attached or {}))
    if not isinstance(answer, pyoxigraph.QuerySolutions):
        raise Marc2RdfError("records are selected by a SELECT query")
    columns: list[list[str]] = [[] for _ in answer.variables]
    has_rows = False
    for row in answer:
        has_rows = True
        for column, term in zip(columns, row, strict=True):
            if isinstance(term, pyoxigraph.NamedNode):
                column.append(moved.get(str(term)) or owner(str(term)))
    found = next((column for column in columns if any(map(catalogue.records.get, column))), [])
    if has_rows and not found:
        raise Marc2RdfError(
            "the query's answer holds no entity that has a record; select the entity, not only its label"
        )
    return found


def _wanted(
    found: list[str] | None, options: ReturnOptions, catalogue: Catalogue, summary: Summary, moved: dict[str, str]
) -> dict[str, None] | None:
    """The selected IRIs in their order, or None for all. Ids and a query narrow each other."""
    ids = options.get("ids")
    if ids is None:
        return None if found is None else dict.fromkeys(found)
    ids = [ids] if isinstance(ids, str) else list(ids)
    named = []
    for id in ids:
        with_record = [
            iri for one in entities_with_id(id, catalogue) if catalogue.records.get(iri := moved.get(one, one))
        ]
        if not with_record:
            summary.note(Problem("no such record", "there is no record with this id", record=id, is_error=True))
        named += with_record
    if ids and not named:
        raise Marc2RdfError("\n  ".join(["no record could be written:", *map(str, summary.problems[-10:])]))
    allowed = set(named if found is None else found)
    return dict.fromkeys(iri for iri in named if iri in allowed)


def _sources(catalogue: Catalogue, wanted: dict[str, None] | None, options: ReturnOptions) -> Iterator[tuple[str, str]]:
    progress, total = options.get("progress"), catalogue.records.last_number()
    for kept in catalogue.records.listed(wanted, only_edited=options.get("changed", False)):
        if progress and kept.number % 1000 == 0:
            progress("writing", kept.number, total)
        yield name_of(kept.iri, catalogue.setup.base), kept.source
