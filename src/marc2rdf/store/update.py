"""SPARQL Update on a store. The edits go into the records, and the graph is made from those again."""

import difflib
from dataclasses import dataclass

import pyoxigraph

from marc2rdf.catalogue.edits import Edits
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.iris import name_of
from marc2rdf.mapping.source_records import PRIVATE
from marc2rdf.marc import compact
from marc2rdf.rdf.terms import PREFIXES, Triple, text_of
from marc2rdf.sparql import syntax
from marc2rdf.sparql.evaluation import evaluate, syntax_error
from marc2rdf.sparql.text import spelled_out, text_or_file
from marc2rdf.store.load import prepare
from marc2rdf.store.transaction import Transaction, writing
from marc2rdf.way_back.additions import describe
from marc2rdf.way_back.edit_run import EditRun


@dataclass(frozen=True)
class Update:
    """What an update did, or on a dry run would do."""

    inserted: int
    deleted: int
    diffs: dict[str, str]
    """For each changed record's IRI, its fields that went (-) and came (+)."""
    problems: list[Problem]
    """Warnings, such as of statements that MARC has no place for, and of fields that kept an old heading."""


def update(store: PathLike, update: str | PathLike, *, dry_run: bool = False) -> Update:
    """Apply a SPARQL Update, given as text or as a file. It is all or nothing.

    Raises Marc2RdfError, and changes nothing, if the edits contradict each other, or if a record
    cannot follow them without changing in some other way too.
    """
    text = text_or_file(update, [])
    with writing(store) as transaction:
        steps = _steps(spelled_out(text, transaction.catalogue))
        prepare(transaction, {})
        catalogue, edits = transaction.catalogue, Edits(transaction.catalogue.database)
        for step in steps:
            _apply(step, transaction, edits)
        inserted, deleted = (list(edits.listed(added=added)) for added in (True, False))
        outcome = EditRun(catalogue, edits, from_file=False).run()
        if outcome.refusals:
            more = [f"and {len(outcome.refusals) - 10} more"] if len(outcome.refusals) > 10 else []
            raise Marc2RdfError(
                "\n  ".join(["the update is refused, and nothing is changed:", *map(str, outcome.refusals[:10]), *more])
            )
        catalogue.triples.add_extra(outcome.unheld)
        problems = list(outcome.warnings)
        for triple in outcome.unheld:
            message = f"MARC has no place for {describe(triple)}; it is kept in the graph only"
            problems.append(Problem("edit not held", message, record=name_of(triple.subject, catalogue.setup.base)))
        catalogue.touched_lines.update(triple.line for triple in inserted + deleted)
        diffs = {
            text_of(iri): _diff(old, kept.source)
            for iri, old in outcome.revised.items()
            if (kept := catalogue.records.get(iri))
        }
        transaction.is_abandoned = dry_run or not (inserted or deleted)
        return Update(len(inserted), len(deleted), diffs, problems)


def _steps(text: str) -> list[syntax.Operation]:
    steps = syntax.operations(text)
    if syntax.without_service(text) == text:
        try:
            pyoxigraph.Store().update(text, prefixes=PREFIXES)  # Only to have the syntax checked.
        except SyntaxError as error:
            raise syntax_error(text, error) from None
    return steps


def _apply(step: syntax.Operation, transaction: Transaction, edits: Edits) -> None:
    graph = transaction.graph()
    base = transaction.catalogue.setup.base

    def named(term: object) -> object:
        is_blank = isinstance(term, pyoxigraph.BlankNode)
        return pyoxigraph.NamedNode(f"{base}.well-known/genid/{str(term)[2:]}") if is_blank else term

    def quads(query: str | None) -> list[pyoxigraph.Quad]:
        answer = evaluate(graph, query) if query else ()
        return [pyoxigraph.Quad(named(one.subject), one.predicate, named(one.object)) for one in answer]  # type: ignore[union-attr, arg-type]

    deletes, inserts = quads(step.deletes), quads(step.inserts)
    for quad in deletes:
        if quad in graph:
            graph.remove(quad)
            edits.toggle(Triple.of_statement(quad), added=False)
    for quad in dict.fromkeys(inserts):
        if str(quad.predicate) in PRIVATE:
            raise Marc2RdfError("source records cannot be edited with SPARQL; edit the statements, or load the record")
        if quad not in graph:
            graph.add(quad)
            # Oxigraph rewrites numbers and dates, so it is asked how it has stored them.
            edits.toggle(Triple.of_statement(next(graph.quads_for_pattern(*quad))), added=True)
        else:
            edits.note_restated(Triple.of_statement(quad))


def _diff(old: KeptRecord | None, new: str) -> str:
    before, after = (
        str(compact.parse(text)).split("\n") if text else [] for text in (old.source if old else None, new)
    )
    lines = list(difflib.unified_diff(before, after, n=0, lineterm=""))[2:]
    return "\n".join(f"{line[0]} {line[1:]}" for line in lines if line[0] != "@")
