"""SPARQL Update on a store. The edits go into the records, and the graph is made from those again."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, cast

import pyoxigraph

from marc2rdf.changes.apply import refusal
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.files.paths import PathLike
from marc2rdf.files.tables import Rows, read_table
from marc2rdf.mapping.dates import typed_date
from marc2rdf.mapping.source_records import PRIVATE
from marc2rdf.rdf.terms import PREFIXES, Triple
from marc2rdf.sparql import syntax
from marc2rdf.sparql.checking import syntax_error
from marc2rdf.sparql.evaluation import Repeated
from marc2rdf.sparql.shipped_queries import parameters_in, updates
from marc2rdf.sparql.text import Parameters, spelled_out, text_or_file
from marc2rdf.sparql.update_parameters import ParameterError, update_terms
from marc2rdf.store.editing import Editing, Update, editing
from marc2rdf.store.transaction import Transaction
from marc2rdf.way_back.editing.edited_graph import Edits

Terms = Mapping[str, str]


def update(
    store: PathLike,
    update: str | PathLike,
    parameters: Parameters | None = None,
    *,
    rows: Rows | None = None,
    strict: bool = False,
    dry_run: bool = False,
) -> Update:
    """Apply a SPARQL Update, given as text, as a file or by a shipped one's name. It is all or nothing.

    With `rows`, a table whose header names the parameters, it runs once for each row.
    Raises Marc2RdfError, and changes nothing, if the edits contradict each other, if a record cannot follow
    them without changing in some other way too, or with `strict` if they break a cataloguing rule.
    """
    shipped = updates().get(update) if isinstance(update, str) else None
    text = shipped.text if shipped else text_or_file(update, list(updates()), "update")
    name = "" if text == os.fspath(update) else Path(update).name
    with editing(store, f"update {name}", dry_run=dry_run) as edit:
        steps = _steps(spelled_out(text, edit.catalogue))
        draft = _Draft(edit.transaction)
        changed_by: dict[pyoxigraph.Quad, str] = {}
        for place, terms in _runs(text, parameters or {}, rows, edit):
            changed: set[pyoxigraph.Quad] = set()
            for step in steps:
                changed ^= draft.apply(step, terms)
            if undone := sorted({changed_by[quad] for quad in changed if quad in changed_by}):
                raise refusal(edit.reason, [f"{place} takes back a change of {undone[0]}; keep one of the two rows"])
            changed_by |= dict.fromkeys(changed, place)
            if terms and not changed:
                edit.problems.append(Problem("nothing to change", "the update changes nothing here", place))
        edit.carry_out(draft.edits)
        return edit.result(strict=strict)


def _runs(text: str, given: Parameters, rows: Rows | None, edit: Editing) -> list[tuple[str, Terms]]:
    """The terms for each run of the update, with the row that they come from. Every faulty row is named at once."""
    declared = parameters_in(text)
    given = {name.lstrip("?$"): value for name, value in given.items()}
    variables = (token.text[1:] for token in syntax.tokens(text) if token.kind == "variable")
    known = [one.name for one in declared] or list(dict.fromkeys(variables))
    for name in given:
        if name not in known:
            raise Marc2RdfError(f"the update has no parameter '{name}'; it has {', '.join(known) or 'none'}")
    table = None
    if rows is not None:
        required = [one.name for one in declared if not one.is_optional and one.name not in given]
        table = read_table(rows, known, required=required)
        edit.problems += table.notes
        for name in [one.name for one in declared if one.type == "date"]:
            _settle_dates([row.cells for row in table.rows if name in row.cells], name)
    runs, faults = [], []
    for place, values in (
        [(f"{table.name}, row {row.number}", row.cells) for row in table.rows] if table else [("", {})]
    ):
        try:
            # An undeclared variable that stayed unbound would match everything.
            if table and not declared and (empty := set(table.columns) - values.keys() - given.keys()):
                raise ParameterError(min(empty), "the cell is empty")
            runs.append((place, update_terms(declared, {**given, **values}, edit.catalogue)))
        except ParameterError as error:
            faults.append(f"{place}, column {error}" if place else f"-p {error}")
    if faults:
        raise refusal(edit.reason, faults)
    return list(runs)


def _settle_dates(rows: list[dict[str, str]], name: str) -> None:
    """Spell a column's dates so that each is certain by itself. One with a day over 12 tells the order of all."""
    telling = {re.sub(r"\d{4}$", "2000", cells[name]) for cells in rows if "/" in cells[name]}
    for cells in rows:
        cells[name] = typed_date(cells[name], telling) or cells[name]


def _steps(text: str) -> list[syntax.Operation]:
    steps = syntax.operations(text)
    if syntax.without_service(text) == text:
        try:
            pyoxigraph.Store().update(text, prefixes=PREFIXES)  # Only to have the syntax checked.
        except SyntaxError as error:
            raise syntax_error(text, error) from None
    return steps


class _Draft:
    """The store's next graph as the update leaves it, and the edits that it took."""

    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._base = transaction.catalogue.setup.base
        self._queries: dict[tuple[str, ...], Repeated] = {}
        self.edits = Edits()

    def apply(self, step: syntax.Operation, terms: Terms) -> set[pyoxigraph.Quad]:
        """Run one step on the graph, and note its edits. Returns the statements that came or went."""
        graph, edits = self._transaction.graph(), self.edits
        deletes, inserts = (list(self._quads(query, terms)) if query else [] for query in step)
        present = [quad for quad in dict.fromkeys(deletes) if quad in graph]
        for quad in present:
            graph.remove(quad)
            edits.toggle(Triple.of_statement(quad), added=False)
        changed = set(present)
        for quad in dict.fromkeys(inserts):
            if str(quad.predicate) in PRIVATE:
                raise Marc2RdfError(
                    "source records cannot be edited with SPARQL; edit the statements, or load the record"
                )
            if quad in graph:
                edits.note_restated(Triple.of_statement(quad))
                continue
            graph.add(quad)
            changed ^= {quad}
            # Oxigraph rewrites numbers and dates, so it is asked how it has stored them.
            edits.toggle(Triple.of_statement(next(graph.quads_for_pattern(*quad))), added=True)
        return changed

    def _quads(self, query: str, terms: Terms) -> Iterator[pyoxigraph.Quad]:
        graph, key = self._transaction.graph(), (query, *terms)
        if key not in self._queries:
            self._queries[key] = Repeated(graph, query, terms)
        for one in cast(pyoxigraph.QueryTriples, self._queries[key].evaluate(graph, terms)):
            yield pyoxigraph.Quad(self._named(one.subject), one.predicate, self._named(one.object))

    def _named(self, term: Any) -> Any:
        if isinstance(term, pyoxigraph.BlankNode):
            return pyoxigraph.NamedNode(f"{self._base}.well-known/genid/{term.value}")
        return term
