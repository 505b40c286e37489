"""A whole record, with all that the store knows about it, and editing it."""

from functools import partial
from typing import NamedTuple

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.catalogue.search import entities_with_id
from marc2rdf.checks.check import Finding
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping.mapper import with_leader
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field, Record
from marc2rdf.marc.system_numbers import with_slip
from marc2rdf.marc.text import cleaned_field
from marc2rdf.proposals.review import some_open
from marc2rdf.quality.validation import validate
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.editing import Update
from marc2rdf.store.history import history
from marc2rdf.store.marc_edits import correct
from marc2rdf.translation import phrase
from marc2rdf.web.context import language, page_number, snapshot
from marc2rdf.workbench.desk import Receipt, carried_out, desk, status_of
from marc2rdf.workbench.findings import PlacedFinding, RecordChecker
from marc2rdf.workbench.record_form import RecordForm, iri_of

routes = Blueprint("records", __name__)

_CITING_A_PAGE = 25
_MOST_PROPOSALS = 20


class CheckedField(NamedTuple):
    """A field with the findings that are about it."""

    field: Field
    findings: list[Finding]


def _asked_for() -> KeptRecord:
    """The record whose IRI or 001 is in the address."""
    catalogue = snapshot().catalogue
    found = list(catalogue.records.listed(entities_with_id(request.args.get("id", ""), catalogue)))
    return found[0] if len(found) == 1 else abort(404)


@routes.route("/record", methods=["GET", "POST"])
def record() -> ResponseReturnValue:
    """Show a record with its findings, proposals and history, and what cites it. A POST marks a finding as right."""
    kept, catalogue, refusal = _asked_for(), snapshot().catalogue, None
    if request.method == "POST":
        try:
            return carried_out(partial(_mark_right, kept), ".record", id=text_of(kept.iri))
        except Marc2RdfError as error:
            refusal = error
    findings = RecordChecker(catalogue).findings_of(kept.iri)
    fields, unplaced = _with_findings(with_slip(compact.parse(kept.source), None), findings)
    citing = [text_of(one) for one in catalogue.links.entities_citing(kept.iri) if one != kept.iri]
    stop = page_number() * _CITING_A_PAGE
    page = render_template(
        "record.html",
        kept=kept,
        iri=text_of(kept.iri),
        public_page=f"{request.script_root}/{text_of(kept.iri).removeprefix(catalogue.setup.base)}",
        fields=fields,
        unplaced=unplaced,
        proposals=some_open(desk().store, _MOST_PROPOSALS, language(), record=kept.iri),
        writes=history(desk().store, text_of(kept.iri))[::-1],
        citing=citing[stop - _CITING_A_PAGE : stop],
        citing_count=len(citing),
        page=page_number(),
        has_next=len(citing) > stop,
        refusal=refusal,
    )
    return page, status_of(refusal)


def _mark_right(kept: KeptRecord) -> Receipt:
    code, _, tag = request.form["right"].partition(" ")
    marked = validate(desk().store, ids=[text_of(kept.iri)], only=[code], field=tag or None, mark_right=True)
    message = phrase("Findings marked as right: {}.", language()).format(len(marked.findings))
    return Receipt(message, Update(0, 0, {}, []))


def _with_findings(record: Record, findings: list[PlacedFinding]) -> tuple[list[CheckedField], list[Finding]]:
    """Put each finding at its field, or else at the first with its tag. Also returns those that have no such field."""
    rows = [CheckedField(field, []) for field in with_leader(record)]
    unplaced = []
    for finding, field in findings:
        same = [row for row in rows if field and cleaned_field(row.field) == cleaned_field(field)]
        fitting = same or [row for row in rows if row.field.tag == finding.field[:3]]
        if fitting:
            fitting[0].findings.append(finding)
        else:
            unplaced.append(finding)
    return rows, unplaced


@routes.route("/record/edit", methods=["GET", "POST"])
def editing() -> ResponseReturnValue:
    """Edit a record as text. A POST needs only its form, so the text is kept even if the record has gone meanwhile."""
    form = RecordForm(partial(correct, desk().store))
    if not form.records:
        form.begin_with([compact.parse(_asked_for().source)])
    iri = text_of(iri_of(form.records[0].start))
    if saved := form.handle(phrase("Saved.", language()), ".record", id=iri):
        return saved
    return render_template("edit.html", iri=iri, form=form), status_of(form.refusal)
