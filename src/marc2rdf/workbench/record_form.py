"""The form in which records are edited as text: its preview, its saving, and a clash with someone else's edit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from flask import abort, request
from werkzeug.wrappers import Response

from marc2rdf.errors import Marc2RdfError, Problem, RecordError
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record, ignore_warning
from marc2rdf.marc.system_numbers import with_slip
from marc2rdf.store.editing import Update
from marc2rdf.store.marc_edits import CorrectedRecord, EditClashError
from marc2rdf.web.context import snapshot
from marc2rdf.workbench.desk import Receipt, carried_out
from marc2rdf.workbench.notation import ALEPH, NOTATIONS, as_text, from_text, notation_of


@dataclass
class TypedRecord:
    """One record's text. The version that it began with goes along in the form, so the server need not remember it."""

    start: Record
    text: str

    @staticmethod
    def of(start: Record, record: Record, notation: str) -> "TypedRecord":
        """Return the text of a record that was made from `start`."""
        return TypedRecord(with_slip(start, None), as_text(with_slip(record, None), notation))

    @property
    def start_source(self) -> str:
        """The first version, as the form has it."""
        return compact.write(self.start)[0]


def posted_start(name: str) -> Record:
    """Return the version that a form's text began with. One that is no record ends the request."""
    try:
        start = compact.parse(request.form[name].replace("\r\n", "\n"))
        iri_of(start)
    except (ValueError, OverflowError, RecordError):
        abort(400)
    return start


class RecordForm:
    """What the form shows after a request. `correct` takes the corrections, and the keyword `dry_run`."""

    def __init__(self, correct: Callable[..., Update]) -> None:
        self._correct = correct
        self.records: list[TypedRecord] = []
        while (text := request.form.get(f"text{len(self.records)}")) is not None:
            start = posted_start(f"start{len(self.records)}")
            self.records.append(TypedRecord(start, text.replace("\r\n", "\n")))
        self.foreseen: Update | None = None
        self.refusal: Marc2RdfError | None = None
        self.clash: EditClashError | None = None

    def begin_with(self, records: Iterable[Record]) -> None:
        """Fill the form, in the notation that this browser last chose."""
        notation = request.cookies.get("notation", "")
        self.records = [TypedRecord.of(one, one, notation if notation in NOTATIONS else ALEPH) for one in records]

    def handle(self, message: str, endpoint: str, **arguments: object) -> Response | None:
        """Do what the pressed button says. Returns where to go if the records were saved, and else None."""
        action = request.form.get("action", "")
        try:
            if action == "save":
                return carried_out(lambda: Receipt(message, self._run(dry_run=False)), endpoint, **arguments)
            if action in NOTATIONS:
                for one in self.records:
                    one.text = as_text(from_text(one.text, one.start, ignore_warning), action)
            elif action:
                self.foreseen = self._preview(action)
        except EditClashError as clash:
            self.clash = self.refusal = clash
        except Marc2RdfError as error:
            self.refusal = error
        return None

    def _run(self, *, dry_run: bool) -> Update:
        warnings = []

        def warn(kind: str, tag: str, message: str) -> None:
            warnings.append(Problem(kind, message, field=tag))

        corrections = [CorrectedRecord(one.start, from_text(one.text, one.start, warn)) for one in self.records]
        done = self._correct(corrections, dry_run=dry_run)
        return replace(done, problems=warnings + done.problems)

    def _preview(self, action: str) -> Update:
        """After a choice between the sides of a clash, the text is the merged record, and begins from the store's."""
        try:
            return self._run(dry_run=True)
        except EditClashError as clash:
            # The choice was made between the sides that were shown, and no others.
            if action not in ("mine", "theirs") or request.form.get("clash") != str(clash):
                raise
            merged = clash.with_edit if action == "mine" else clash.with_stored
            for place, one in enumerate(self.records):
                if iri_of(one.start) == iri_of(clash.stored):
                    self.records[place] = TypedRecord.of(clash.stored, merged, notation_of(one.text))
        return self._run(dry_run=True)


def iri_of(record: Record) -> str:
    """Return the IRI of a record's entity."""
    setup = snapshot().setup
    return map_record(record, setup.profiles, setup.base).description.iri
