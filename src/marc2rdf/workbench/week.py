"""The week's exchange with the catalogue, and the history with its undo."""

import re
from datetime import datetime
from functools import partial
from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, request, send_from_directory, url_for
from flask.typing import ResponseReturnValue

from marc2rdf.errors import Marc2RdfError
from marc2rdf.marc.writer import FORMATS
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.editing import Update
from marc2rdf.store.history import history, undo
from marc2rdf.store.load import load
from marc2rdf.store.sending import Sent, send, status
from marc2rdf.translation import phrase
from marc2rdf.web.context import language, page_number, snapshot
from marc2rdf.workbench.desk import FILE_MB, Receipt, carried_out, desk, status_of, uploaded

routes = Blueprint("week", __name__)

_SENDING = re.compile(r"[\d_-]+", re.ASCII)
_SENDINGS_SHOWN = 10
_WRITES_A_PAGE = 50
_MOST_CHANGES_READ = 500
_MOST_CHANGES_NAMED = 20


def _sendings() -> Path:
    return desk().folder.workbench / "sent"


@routes.route("/week", methods=["GET", "POST"])
def week() -> ResponseReturnValue:
    """Show the last load, what is to be sent and what was sent. A POST loads a file, or sends."""
    action, refusal, foreseen = request.form.get("action"), None, None
    try:
        if action in ("try", "load"):
            upload = uploaded(FILE_MB)
            work = partial(load, desk().store, desk().uploads / upload, dry_run=action == "try")
            desk().tasks.start(action, work, upload)
            desk().tasks.last.pop("load" if action == "try" else "try", None)
            return redirect(url_for(".week"), 303)
        if action == "send":
            return carried_out(_receipt_of_sending, ".week")
        if action == "preview":
            foreseen = _send(dry_run=True)
    except Marc2RdfError as error:
        refusal = error
    folders = sorted(_sendings().glob("*"), reverse=True)[:_SENDINGS_SHOWN]
    page = render_template(
        "week.html",
        status=status(desk().store),
        formats=FORMATS,
        sendings={folder.name: sorted(file.name for file in folder.iterdir()) for folder in folders},
        foreseen=foreseen,
        refusal=refusal,
    )
    return page, status_of(refusal)


def _send(*, dry_run: bool) -> Sent:
    folder = _sendings() / f"{datetime.now():%Y-%m-%d_%H-%M-%S_%f}"
    format = request.form.get("format") or None
    return send(desk().store, folder, format=format, again="again" in request.form, dry_run=dry_run)


def _receipt_of_sending() -> Receipt:
    sent = _send(dry_run=False)
    message = phrase("There is nothing to send.", language())
    if sent.files:
        message = phrase("The files are ready. Download them below, and load them in their order.", language())
    return Receipt(message, Update(0, 0, {}, sent.problems))


@routes.get("/week/sent/<folder>/<name>")
def download(folder: str, name: str) -> ResponseReturnValue:
    """Give one file of a sending."""
    if not _SENDING.fullmatch(folder):
        abort(404)
    path = (_sendings() / folder).resolve()
    return send_from_directory(path, name, as_attachment=True, mimetype="application/octet-stream")


@routes.get("/history")
def writes() -> str:
    """List the writes, the latest first, each small one with its records."""
    found, stop = history(desk().store)[::-1], page_number() * _WRITES_A_PAGE
    shown = found[stop - _WRITES_A_PAGE : stop]
    kept_writes, records = snapshot().catalogue.history, {}
    numbers = {one.number for one in shown if one.changed <= _MOST_CHANGES_NAMED and not one.loaded}
    for number, kept in kept_writes.writes().items():
        if number in numbers:
            records[number] = list(map(text_of, kept_writes.change_set(kept).records))
    return render_template(
        "history.html", writes=shown, records=records, page=page_number(), has_next=len(found) > stop
    )


@routes.route("/history/<int:number>", methods=["GET", "POST"])
def write(number: int) -> ResponseReturnValue:
    """Show what a write changed, and whether it can be undone. A POST undoes it."""
    store, kept_writes = desk().store, snapshot().catalogue.history
    kept = kept_writes.writes().get(number) or abort(404)
    refusal = obstacle = None
    if request.method == "POST":
        message = phrase("Write {} is undone.", language()).format(number)
        try:
            return carried_out(lambda: Receipt(message, undo(store, number)), ".writes")
        except Marc2RdfError as error:
            refusal = error
    diffs = {}
    if kept.changed <= _MOST_CHANGES_READ:
        diffs = {text_of(iri): change.diff for iri, change in kept_writes.change_set(kept).records.items()}
        try:
            undo(store, number, dry_run=True)
        except Marc2RdfError as error:
            obstacle = error
    shown = next(one for one in history(store) if one.number == number)
    page = render_template("write.html", write=shown, diffs=diffs, obstacle=obstacle, refusal=refusal)
    return page, status_of(refusal)
