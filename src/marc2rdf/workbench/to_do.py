"""The first page: what waits for a person, and looking for more of it."""

import json
from functools import partial
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from marc2rdf.catalogue.change_set import current_time
from marc2rdf.catalogue.search import entities_with_id
from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.replacing import replace_file
from marc2rdf.proposals.proposing import Proposing, propose
from marc2rdf.proposals.review import open_counts
from marc2rdf.quality.validation import validate
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.folder import Folder
from marc2rdf.store.sending import status
from marc2rdf.web.context import page_number, snapshot
from marc2rdf.workbench.desk import desk, status_of
from marc2rdf.workbench.findings import RecordChecker

routes = Blueprint("to_do", __name__)

_FINDINGS = "findings.json"
_RECORDS_A_PAGE = 50


@routes.route("/", methods=["GET", "POST"])
def home() -> ResponseReturnValue:
    """Show the open proposals, the findings of the last search and what `status` says. A POST begins a search."""
    store, refusal = desk().store, None
    if request.method == "POST":
        try:
            desk().tasks.start("search", partial(look_for_work, store))
            return redirect(url_for(".home"), 303)
        except Marc2RdfError as error:
            refusal = error
    page = render_template(
        "to_do.html", counts=open_counts(store), checked=_last_check(), status=status(store), refusal=refusal
    )
    return page, status_of(refusal)


def look_for_work(store: str, *, progress: Progress) -> Proposing:
    """Run `propose` and `validate`. Checking a large store takes minutes, so its records are kept for each rule."""
    found = propose(store, progress=progress)
    progress("checking", 0, None)
    rules: dict[str, dict[str, Any]] = {}
    for finding in validate(store).findings:
        rule = rules.setdefault(finding.code, {"severity": finding.severity, "example": finding.message, "ids": {}})
        rule["ids"][finding.record] = None  # Each once, in order.
    for rule in rules.values():
        rule["ids"] = list(rule["ids"])
    path = Folder(store).workbench / _FINDINGS
    path.parent.mkdir(exist_ok=True)
    path.with_suffix(".part").write_text(json.dumps({"time": current_time(), "rules": rules}), "utf-8")
    replace_file(path.with_suffix(".part"), path)
    return found


def _last_check() -> Any:
    try:
        return json.loads((desk().folder.workbench / _FINDINGS).read_bytes())
    except (FileNotFoundError, ValueError):
        return None


@routes.get("/findings/<code>")
def findings(code: str) -> str:
    """List the records that broke a rule. Each is checked again, so those that have been mended are left out."""
    checked = _last_check() or abort(404)
    ids = (checked["rules"].get(code) or abort(404))["ids"]
    catalogue, stop = snapshot().catalogue, page_number() * _RECORDS_A_PAGE
    checker, found = RecordChecker(catalogue), {}
    for id in ids[stop - _RECORDS_A_PAGE : stop]:
        for iri in entities_with_id(id, catalogue):
            if of_rule := [one.finding for one in checker.findings_of(iri) if one.finding.code == code]:
                found[text_of(iri)] = of_rule
    return render_template("findings.html", code=code, found=found, page=page_number(), has_next=len(ids) > stop)


@routes.get("/progress")
def progress() -> str:
    """Give the notice of the running task, which is empty when there is none."""
    return render_template("progress.html").strip()
