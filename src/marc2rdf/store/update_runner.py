"""Running SPARQL Updates on a write's next graph, and noting the edits that they make."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

import pyoxigraph

from marc2rdf.changes.apply import refusal
from marc2rdf.errors import ContradictionError, Marc2RdfError
from marc2rdf.mapping.source_records import PRIVATE
from marc2rdf.rdf.terms import Triple
from marc2rdf.sparql import syntax
from marc2rdf.sparql.checking import check_update
from marc2rdf.sparql.evaluation import Repeated
from marc2rdf.sparql.hint import Hint, QueryError, Says
from marc2rdf.sparql.staff import Staff
from marc2rdf.sparql.text import as_typed, spelled_out
from marc2rdf.store.editing import Editing
from marc2rdf.way_back.editing.edited_graph import Edits

Terms = Mapping[str, str]


class UpdateRunner:
    """The store's next graph as updates leave it. `changed_by` has the runs of earlier runners in the same write."""

    def __init__(self, edit: Editing, changed_by: Mapping[pyoxigraph.Quad, str] | None = None) -> None:
        self._edit, self._transaction = edit, edit.transaction
        self._base = edit.catalogue.setup.base
        self._steps: dict[str, list[syntax.Operation]] = {}
        self._queries: dict[tuple[str, ...], Repeated] = {}
        self._staff = Staff(edit.catalogue, edit.transaction.attached)
        self._edits = Edits()
        self._earlier = changed_by or {}
        self.changed_by: dict[pyoxigraph.Quad, str] = {}
        """The statements that came or went, each with the place of its run."""
        if edit.catalogue.touched_lines:  # The records have changed in this write, or a trial has left its traces.
            self._transaction.update_graph()

    def steps_of(self, text: str) -> list[syntax.Operation]:
        """Return an update's operations. Raises Marc2RdfError if it is no valid one."""
        if text not in self._steps:
            typed = as_typed(text, self._edit.catalogue)
            check_update(typed)
            _refuse_staff_names_in_templates(typed)
            self._steps[text] = syntax.operations(spelled_out(text, self._edit.catalogue, is_for_staff=True))
        return self._steps[text]

    def run(self, text: str, terms: Terms, place: str) -> bool:
        """Run an update once, and return whether it changed anything. `place` is what messages call this run."""
        changed: set[pyoxigraph.Quad] = set()
        for step in self.steps_of(text):
            changed ^= self._apply(step, terms)
        if undone := sorted({self.changed_by.get(quad) or self._earlier.get(quad, "") for quad in changed} - {""}):
            message = f"{place} takes back a change of {undone[0]}; keep one of the two"
            raise refusal(self._edit.reason, [message], ContradictionError)
        self.changed_by |= dict.fromkeys(changed, place)
        return bool(changed)

    def carry_out(self) -> None:
        """Carry the edits into the records."""
        self._queries.clear()  # They remember what the records said.
        self._edit.carry_out(self._edits)

    def _apply(self, step: syntax.Operation, terms: Terms) -> set[pyoxigraph.Quad]:
        """Run one step on the graph, and note its edits. Returns the statements that came or went."""
        graph, edits = self._transaction.graph(), self._edits
        deletes, inserts = (list(self._quads(query, terms)) if query else [] for query in step)
        present = [quad for quad in dict.fromkeys(deletes) if quad in graph]
        for quad in present:
            graph.remove(quad)
            self._note(quad, added=False)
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
            self._note(next(graph.quads_for_pattern(*quad)), added=True)
        return changed

    def _note(self, quad: pyoxigraph.Quad, *, added: bool) -> None:
        triple = Triple.of_statement(quad)
        self._edits.toggle(triple, added=added)
        self._edit.catalogue.touched_lines.add(triple.line)  # If the edit is taken back, so is this.

    def _quads(self, query: str, terms: Terms) -> Iterator[pyoxigraph.Quad]:
        graph, key = self._transaction.graph(), (query, *terms)
        if key not in self._queries:
            self._queries[key] = Repeated(graph, query, terms, self._staff)
        for one in cast(pyoxigraph.QueryTriples, self._queries[key].evaluate(graph, terms)):
            yield pyoxigraph.Quad(self._named(one.subject), one.predicate, self._named(one.object))

    def _named(self, term: Any) -> Any:
        if isinstance(term, pyoxigraph.BlankNode):
            return pyoxigraph.NamedNode(f"{self._base}.well-known/genid/{term.value}")
        return term


def _refuse_staff_names_in_templates(update: str) -> None:
    patterns = syntax.update_patterns(update)
    for token, _ in syntax.staff_names(update):
        if not any(start <= token.start < end for start, end in patterns):
            raise QueryError(Hint(Says.NOT_EDITABLE, {"term": token.text}, token.line_in(update)))
