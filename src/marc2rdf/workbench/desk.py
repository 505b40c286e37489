"""What all of the workbench's pages share: its files, the long task, and making a write once for one form."""

import os
import re
import shutil
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from secrets import token_hex
from typing import NamedTuple

from flask import current_app, g, redirect, request, url_for
from werkzeug.utils import secure_filename
from werkzeug.wrappers import Response

from marc2rdf.catalogue.proposals import digest
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping.iris import name_of
from marc2rdf.store.editing import Update
from marc2rdf.store.folder import Folder, StoreBusyError, storage_errors
from marc2rdf.translation import phrase
from marc2rdf.web.context import language, snapshot
from marc2rdf.workbench.access import EditorLinks
from marc2rdf.workbench.tasks import Tasks

FILE_MB = 100
TABLE_MB = 10

_MOST_RECEIPTS = 100
_UPLOADS_LAST_SECONDS = 86400
_UPLOAD = re.compile(r"[0-9a-f]{32}/\w[\w.-]*", re.ASCII)


class Receipt(NamedTuple):
    """What a write has done, for the page that follows it."""

    message: str
    update: Update


@dataclass
class Submission:
    """A form that was sent. It has a receipt once it has been carried out."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    receipt: Receipt | None = None
    draft: str = ""
    """The name under which the browser keeps what was typed, and may now forget it."""


class Desk:
    """What all requests to one workbench share."""

    def __init__(self, store: str) -> None:
        self.store = store
        self.folder = Folder(store)
        self.store_key = digest(os.path.realpath(store))
        """Tells this store from others in what a browser keeps."""
        self.links = EditorLinks(self.folder)
        self.tasks = Tasks()
        self.uploads = self.folder.workbench / "uploads"
        self.submissions: dict[str, Submission] = {}
        self._lock = threading.Lock()

    def submission(self, key: str) -> Submission:
        """Return what has become of a form that was sent. The oldest are forgotten."""
        with self._lock:
            if len(self.submissions) > _MOST_RECEIPTS:
                del self.submissions[next(iter(self.submissions))]
            return self.submissions.setdefault(key, Submission())


def desk() -> Desk:
    """Return the workbench that the request came to."""
    found: Desk = current_app.extensions["desk"]
    return found


def carried_out(write: Callable[[], Receipt], endpoint: str, **arguments: object) -> Response:
    """Make a write, and go on to a page that shows its receipt. Raises Marc2RdfError if the write is refused.

    Each form has a token of its own. So one that comes again unchanged, as by a double click, is written only once.
    """
    key = digest(g.editor, request.full_path, repr(list(request.form.lists())))
    if not request.form.get("token"):
        key = token_hex(8)
    submission = desk().submission(key)
    with submission.lock:
        if not submission.receipt:
            submission.receipt, submission.draft = write(), request.form.get("draft", "")
    return redirect(url_for(endpoint, done=key, **arguments), 303)  # type: ignore[arg-type]


def draft_name(*parts: object) -> str:
    """Return the name under which the browser keeps what this editor has typed into a form."""
    return " ".join(map(str, [desk().store_key, g.editor, *parts]))


def status_of(refusal: Marc2RdfError | None) -> int:
    """Return the HTTP status of a page that may show a refusal."""
    if refusal is None:
        return 200
    return 503 if isinstance(refusal, StoreBusyError) else 409


def uploaded(most_mb: int) -> str:
    """Keep the form's file for a day, and return the name by which a later form can give it again, as `upload`.

    Raises Marc2RdfError if there is none, or if it is too large.
    """
    file = request.files.get("file")
    if not (file and file.filename):
        name = request.form.get("upload", "")
        if not (_UPLOAD.fullmatch(name) and (desk().uploads / name).is_file()):
            raise Marc2RdfError(phrase("Choose a file first.", language()))
        return name
    if file.stream.seek(0, 2) > most_mb * 1_000_000:
        message = phrase("The file is larger than the limit of {size} MB.", language())
        raise Marc2RdfError(message.format(size=most_mb))
    file.stream.seek(0)
    given = Path(file.filename)
    stem, suffix = secure_filename(given.stem)[:80] or "file", secure_filename(given.suffix)[:10]
    name = f"{token_hex(16)}/{stem}.{suffix}".rstrip(".")
    with storage_errors(desk().folder):
        _sweep_uploads()
        path = desk().uploads / name
        path.parent.mkdir(parents=True)
        file.save(path)
    return name


def _sweep_uploads() -> None:
    for folder in desk().uploads.glob("*"):
        if folder.stat().st_mtime < time.time() - _UPLOADS_LAST_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


class RecordLink(NamedTuple):
    """How a page names a record. One that a preview would make has no address yet."""

    id: str
    heading: str
    href: str


def record_link(iri: str) -> RecordLink:
    """Return the id, the heading and the page of the record with an IRI."""
    catalogue, entity = snapshot().catalogue, f"<{iri}>"
    href = url_for("records.record", id=iri) if entity in catalogue.records else ""
    return RecordLink(name_of(entity, catalogue.setup.base), catalogue.triples.label_of(entity), href)
