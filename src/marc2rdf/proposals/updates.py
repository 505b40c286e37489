"""Proposals to run an update: those that `update --propose` keeps, and those that a user's query finds."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import pyoxigraph

from marc2rdf.catalogue.namesakes import namesakes
from marc2rdf.catalogue.proposals import UPDATES, KeptProposal, Suggestion
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.files.paths import PathLike
from marc2rdf.proposals.kind import ProposalKind
from marc2rdf.rdf.terms import text_of
from marc2rdf.sparql.record_template import template_in
from marc2rdf.sparql.shipped_queries import updates
from marc2rdf.sparql.text import text_or_file
from marc2rdf.sparql.update_parameters import ParameterError
from marc2rdf.store.editing import Editing
from marc2rdf.store.query import staff_answer
from marc2rdf.store.update import as_suggestion, named_update
from marc2rdf.store.update_plans import Planner, run_once
from marc2rdf.store.update_runner import UpdateRunner

_NAMED_UPDATE = re.compile(r"(?m)^# @update (.+?)\s*$")
_USUAL_SCORE = 50


class Updates(ProposalKind):
    """One run of an update, with its parameters settled."""

    name = UPDATES

    def __init__(self, edit: Editing) -> None:
        super().__init__(edit)
        self._changed_by: dict[pyoxigraph.Quad, str] = {}

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """It applies while the records that it names are live, and it would change the graph."""
        if any(kept.is_deleted for kept in self.catalogue.records.listed(old.intent["terms"].values())):
            return None
        heading, template = old.intent["terms"].get("heading"), template_in(old.intent["update"])
        if template and heading and namesakes(text_of(heading), template.kind, self.catalogue):
            return None
        # The next runner puts the graph back as the records have it.
        return old if UpdateRunner(self.edit).run(old.intent["update"], old.intent["terms"], "") else None

    def accept(self, proposal: KeptProposal) -> None:
        """Run the update."""
        runner, intent = UpdateRunner(self.edit, self._changed_by), proposal.suggestion.intent
        run_once(runner, intent["update"], intent["terms"], intent.get("statements", []), f"proposal {proposal.number}")
        runner.carry_out()
        self._changed_by |= runner.changed_by


class QueriedUpdates(Updates):
    """A kind that is one SELECT query. Each row gives the parameters of the update that its `# @update` names."""

    def __init__(self, edit: Editing, path: PathLike | None = None) -> None:
        super().__init__(edit)
        self._path = path
        self._found = cache(lambda *texts: {one.key: one for one in self._suggestions(*texts)})

    def find(self) -> Iterator[Suggestion]:
        """Ask the query in the file."""
        assert self._path is not None
        query, file = text_or_file(self._path, []), Path(self._path)
        named = _NAMED_UPDATE.search(query)
        if not named:
            raise Marc2RdfError(f"{file}: a line must name the update to propose, as '# @update add-variant' does")
        _, update = named_update(named[1] if named[1] in updates() else file.parent / named[1])
        return self._suggestions(file.stem, query, named[1], update)

    def _suggestions(self, kind: str, query: str, name: str, update: str) -> Iterator[Suggestion]:
        answer = staff_answer(self.edit.transaction, query)
        if not isinstance(answer, pyoxigraph.QuerySolutions):
            raise Marc2RdfError(f"{kind}: a kind of proposal needs a SELECT query")
        names = [variable.value for variable in answer.variables]
        planner = Planner(update, self.catalogue)
        for row in answer:
            values = {name: row[name].value for name in names if row[name] is not None}
            score, reason = values.pop("score", ""), values.pop("reason", "")
            try:
                run = planner.plan(values, "")
            except ParameterError as error:
                self.edit.problems.append(Problem("not proposed", f"?{error}", kind))
                continue
            planner.settle([run])
            if not run.is_wanted:
                continue
            one = as_suggestion(name, update, run, self.catalogue)
            reasons = {language: list(filter(None, [reason, *texts])) for language, texts in one.reasons.items()}
            number = min(100, round(float(score))) if re.fullmatch(r"\d{1,9}(\.\d+)?", score) else _USUAL_SCORE
            yield one._replace(
                kind=kind, score=number, reasons=reasons, intent=one.intent | {"query": query, "name": name}
            )

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """It applies while the query still finds it."""
        new = self._found(old.kind, old.intent["query"], old.intent["name"], old.intent["update"]).get(old.key)
        return new and super().renewed(new)
