"""SPARQL Update on a store. The edits go into the records, and the graph is made from those again."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.proposals import UPDATES, Suggestion, digest
from marc2rdf.changes.apply import refusal
from marc2rdf.errors import NAME_NOTE, UNCLEAR, Marc2RdfError, Problem, RefusedError
from marc2rdf.files.paths import PathLike
from marc2rdf.files.tables import Rows, read_table
from marc2rdf.mapping.dates import typed_date
from marc2rdf.rdf.terms import is_iri, text_of
from marc2rdf.sparql import syntax
from marc2rdf.sparql.shipped_queries import updates
from marc2rdf.sparql.text import Parameters, text_or_file
from marc2rdf.sparql.update_parameters import ParameterError
from marc2rdf.store.editing import Editing, Update, editing
from marc2rdf.store.load import prepare
from marc2rdf.store.transaction import writing
from marc2rdf.store.update_plans import Planner, Run, run_once
from marc2rdf.store.update_runner import UpdateRunner
from marc2rdf.translation import LANGUAGES

_NO_CHANGE = "nothing to change"
_LONGEST_REASON = 200


def update(
    store: PathLike,
    update: str | PathLike,
    parameters: Parameters | None = None,
    *,
    rows: Rows | None = None,
    columns: Mapping[str, str] | None = None,
    skip_unknown: bool = False,
    strict: bool = False,
    dry_run: bool = False,
    propose: bool = False,
) -> Update:
    """Apply a SPARQL Update, given as text, as a file or by a shipped one's name. It is all or nothing.

    With `rows`, a table whose header names the parameters, it runs once for each row. `columns` gives the parameter for
    any other header. With `skip_unknown`, a row with a value that is unknown or ambiguous is left out, and listed.
    With `propose`, no record changes, and each run is kept as a proposal for `review`.
    Raises Marc2RdfError, and changes nothing, if the edits contradict each other, if a record cannot follow
    them without changing in some other way too, or with `strict` if they break a cataloguing rule.
    """
    name, text = named_update(update)
    with editing(store, f"update {name}", dry_run=dry_run or propose) as edit:
        runner = UpdateRunner(edit)
        runner.steps_of(text)
        if rows is None and (columns or skip_unknown):
            raise Marc2RdfError("--column and --skip-unknown go with --rows")
        runs = _runs(text, parameters or {}, rows, columns or {}, edit, skip_unknown=skip_unknown)
        report = {run.place: str(run) for run in runs if run.standing}
        edit.problems += [Problem(run.standing, run.about, run.place) for run in runs if not run.is_wanted]
        edit.problems += [Problem(NAME_NOTE, note, run.place) for run in runs for note in run.notes]
        runs = [run for run in runs if run.is_wanted]
        if not propose:
            for run in runs:
                if not run_once(runner, text, run.terms, run.statements, run.place) and run.terms:
                    edit.problems.append(Problem(_NO_CHANGE, "the update changes nothing here", run.place))
            runner.carry_out()
            return replace(edit.result(strict=strict), rows=report)
        suggestions, foreseen = _tried(name, text, runs, edit, strict=strict)
        foreseen = replace(foreseen, rows=report)
    return foreseen if dry_run else _proposed(store, suggestions, foreseen)


def named_update(given: str | PathLike) -> tuple[str, str]:
    """Return the name and the text of a shipped update or of a file. Text that is given as such has no name."""
    shipped = updates().get(given) if isinstance(given, str) else None
    text = shipped.text if shipped else text_or_file(given, list(updates()), "update")
    return "" if text == os.fspath(given) else Path(given).name, text


def as_suggestion(name: str, text: str, run: Run, catalogue: Catalogue) -> Suggestion:
    """Return one run of an update as a proposal about the records that its parameters name."""
    terms = {key: term for key, term in run.terms.items() if not (run.standing and key == "new")}
    values = [f"{key}={term if is_iri(term) else digest(term)}" for key, term in sorted(terms.items())]
    shown = [f"{key}: {catalogue.triples.label_of(term) or text_of(term)}" for key, term in terms.items()]
    reasons = [name or " ".join(text.split())[:_LONGEST_REASON], *shown]
    records = tuple(dict.fromkeys(term for term in terms.values() if term in catalogue.records))
    intent = {"update": text, "terms": run.terms, "statements": run.statements}
    key = " ".join([digest(text), *values])
    return Suggestion(UPDATES, key, 100, records, dict.fromkeys(LANGUAGES, reasons), intent)


def _tried(
    name: str, text: str, runs: list[Run], edit: Editing, *, strict: bool
) -> tuple[dict[str, Suggestion], Update]:
    """Try each run by itself, since each may be accepted by itself. Also returns what they all would do."""
    suggestions, faults, foreseen = {}, [], Update(0, 0, {}, edit.problems)
    for run in runs:
        runner, place = UpdateRunner(edit), run.place
        try:
            with edit.attempt(is_kept=False):
                run_once(runner, text, run.terms, run.statements, place)
                runner.carry_out()
                done = edit.result(strict=strict)
        except RefusedError as error:
            faults += [f"{place}: {cause}" if place else cause for cause in error.causes]
            continue
        if not (done.inserted or done.deleted):
            foreseen.problems.append(Problem(_NO_CHANGE, "the update changes nothing here", place))
            continue
        suggestion = as_suggestion(name, text, run, edit.catalogue)
        changed = [iri for iri in map("<{}>".format, done.diffs) if iri in edit.catalogue.records]
        suggestions[place] = suggestion._replace(records=suggestion.records or tuple(changed))
        for iri, diff in done.diffs.items():
            foreseen.diffs[iri] = "\n".join(filter(None, [foreseen.diffs.get(iri), diff]))
        foreseen.problems.extend(done.problems)
        foreseen.findings.extend(done.findings)
        foreseen = replace(
            foreseen, inserted=foreseen.inserted + done.inserted, deleted=foreseen.deleted + done.deleted
        )
    if faults:
        raise refusal(edit.reason, faults)
    return suggestions, foreseen


def _proposed(store: PathLike, suggestions: dict[str, Suggestion], foreseen: Update) -> Update:
    with writing(store) as transaction:
        prepare(transaction, {})
        for place, suggestion in suggestions.items():
            kept = transaction.catalogue.proposals.offer(suggestion)
            if not kept.is_open:
                message = f"this was rejected as proposal {kept.number}; review --reopen {kept.number} brings it back"
                foreseen.problems.append(Problem("rejected before", message, place))
            elif kept.number not in foreseen.proposals:
                foreseen.proposals.append(kept.number)
    return foreseen


def _runs(
    text: str, given: Parameters, rows: Rows | None, columns: Mapping[str, str], edit: Editing, *, skip_unknown: bool
) -> list[Run]:
    """Each run of the update. Every faulty row is named at once."""
    planner = Planner(text, edit.catalogue)
    declared = planner.declared
    variables = (token.text[1:] for token in syntax.tokens(text) if token.kind == "variable")
    known = [one.name for one in declared] or list(dict.fromkeys(variables))
    given = {_parameter(name.lstrip("?$"), known, planner): value for name, value in given.items()}
    table = None
    if rows is not None:
        required = [one.name for one in declared if not one.is_optional and one.name not in given]
        table = read_table(
            rows, known, required=required, renamed=columns, also=planner.role_named if planner.template else None
        )
        edit.problems += table.notes
        for name in [one.name for one in declared if one.type == "date"]:
            _settle_dates([row.cells for row in table.rows if name in row.cells], name)
    cells = {f"{table.name}, row {row.number}": row.cells for row in table.rows} if table else {"": {}}
    runs, faults = {}, {}
    for place, values in cells.items():
        try:
            # An undeclared variable that stayed unbound would match everything.
            if table and not declared and (empty := set(table.columns) - values.keys() - given.keys()):
                raise ParameterError(min(empty), "the cell is empty")
            runs[place] = planner.plan({**given, **values}, place)
        except ParameterError as error:
            faults[place] = error
    planner.settle(list(runs.values()))
    if faults and not skip_unknown:
        unclear = f" [{UNCLEAR}]" if planner.template and table else ""
        causes = [f"{place}, column {error}{unclear}" if place else f"-p {error}" for place, error in faults.items()]
        raise refusal(
            edit.reason,
            causes + [f"{place}: {run.standing}: {run.about}" for place, run in runs.items() if run.standing],
        )
    runs |= {
        place: Run(place, {}, standing=UNCLEAR, about=f"left out; column {error}") for place, error in faults.items()
    }
    return [runs[place] for place in cells]


def _parameter(name: str, known: list[str], planner: Planner) -> str:
    if found := name if name in known else planner.role_named(name):
        return found
    raise Marc2RdfError(f"the update has no parameter '{name}'; it has {', '.join(known) or 'none'}")


def _settle_dates(rows: list[dict[str, str]], name: str) -> None:
    """Spell a column's dates so that each is certain by itself. One with a day over 12 tells the order of all."""
    telling = {re.sub(r"\d{4}$", "2000", cells[name]) for cells in rows if "/" in cells[name]}
    for cells in rows:
        cells[name] = typed_date(cells[name], telling) or cells[name]
