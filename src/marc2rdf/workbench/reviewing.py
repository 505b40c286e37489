"""The list of proposals, one proposal at a time, and verdicts on them."""

from functools import partial
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from marc2rdf.catalogue.proposals import LINKS, REJECTED
from marc2rdf.errors import Marc2RdfError
from marc2rdf.proposals.kinds import KINDS
from marc2rdf.proposals.review import accept_corrected, records_if_accepted, review, some_open
from marc2rdf.translation import phrase, translatable
from marc2rdf.web.context import language, page_number, snapshot
from marc2rdf.workbench.desk import Receipt, carried_out, desk, status_of
from marc2rdf.workbench.record_form import RecordForm
from marc2rdf.workbench.side_by_side import marked_rows, newly_cited

routes = Blueprint("reviewing", __name__)

_A_PAGE = 50
_RECEIPTS = {
    (True, False): translatable("Proposal {} is accepted."),
    (False, False): translatable("Proposal {} is rejected."),
    (True, True): translatable("The conflict is settled, in favour of the catalogue."),
    (False, True): translatable("The conflict is settled, in favour of our edit."),
}
"""By whether the proposal was accepted, and whether its page showed a conflict."""


def _kind() -> str | None:
    return request.args.get("kind") or None


def _is_swapped() -> bool:
    return bool(request.args.get("swap"))


def _verdicts(**given: Any) -> Receipt:
    done = review(desk().store, reason=request.form.get("reason", "").strip(), **given)
    if len(done.accepted) + len(done.rejected) != 1:
        message = phrase("Accepted: {accepted}. Rejected: {rejected}.", language())
        return Receipt(message.format(accepted=len(done.accepted), rejected=len(done.rejected)), done.update)
    message = _RECEIPTS[bool(done.accepted), "conflict" in request.form]
    return Receipt(phrase(message, language()).format(*done.accepted, *done.rejected), done.update)


@routes.route("/review", methods=["GET", "POST"])
def listing() -> ResponseReturnValue:
    """List the open proposals. A POST decides on those that are ticked, or on all from a score up."""
    refusal = foreseen = None
    action = request.form.get("action", "")
    try:
        if action in ("accept", "reject"):
            ticked = request.form.getlist("number")
            if not ticked:
                raise Marc2RdfError(phrase("Tick some proposals first.", language()))
            return carried_out(partial(_verdicts, **{action: ticked}), ".listing", kind=_kind())
        if action == "accept-foreseen":
            # Only those that the preview had, even if a search has found more since.
            numbers = request.form["foreseen"]
            return carried_out(partial(_verdicts, accept=numbers), ".listing", kind=_kind())
        if action == "preview":
            lowest = request.form.get("min_score", 0, type=int)
            foreseen = review(desk().store, accept="all", kind=_kind(), min_score=lowest, dry_run=True)
    except Marc2RdfError as error:
        refusal = error
    found = some_open(desk().store, _A_PAGE + 1, language(), kind=_kind(), after=request.args.get("after", type=int))
    page = render_template(
        "proposals.html",
        kind=_kind(),
        proposals=found[:_A_PAGE],
        has_next=len(found) > _A_PAGE,
        foreseen=foreseen,
        refusal=refusal,
    )
    return page, status_of(refusal)


@routes.route("/review/rejected", methods=["GET", "POST"])
def rejections() -> ResponseReturnValue:
    """List the rejections, the latest first. A POST takes one back."""
    store, refusal = desk().store, None
    if number := request.form.get("reopen"):
        message = phrase("The verdict is taken back.", language())
        try:
            return carried_out(lambda: Receipt(message, review(store, reopen=number).update), ".rejections")
        except Marc2RdfError as error:
            refusal = error
    found = [one for one in review(store, verdicts=True, language=language()) if one.verdict == REJECTED]
    found.sort(key=lambda one: one.time, reverse=True)
    stop = page_number() * _A_PAGE
    page = render_template(
        "rejected.html",
        proposals=found[stop - _A_PAGE : stop],
        page=page_number(),
        has_next=len(found) > stop,
        refusal=refusal,
    )
    return page, status_of(refusal)


@routes.get("/review/next")
def following() -> ResponseReturnValue:
    """Go to the first open proposal after one, or else to the list of those that were skipped."""
    found = some_open(desk().store, 1, language(), kind=_kind(), after=request.args.get("after", type=int))
    done = request.args.get("done")
    if found:
        return redirect(url_for(".proposal", number=found[0].number, kind=_kind(), done=done), 303)
    return redirect(url_for(".listing", kind=_kind(), done=done), 303)


@routes.route("/review/<int:number>", methods=["GET", "POST"])
def proposal(number: int) -> ResponseReturnValue:
    """Show a proposal with its records side by side. A POST accepts or rejects it."""
    swap, refusal = [number] if _is_swapped() else [], None
    verdicts: dict[str, dict[str, object]] = {"accept": {"accept": number, "swap": swap}, "reject": {"reject": number}}
    if verdict := verdicts.get(request.form.get("action", "")):
        try:
            return carried_out(partial(_verdicts, **verdict), ".following", kind=_kind(), after=number)
        except Marc2RdfError as error:
            refusal = error
    try:
        found = review(desk().store, number, swap=swap, language=language())
    except Marc2RdfError as error:
        return render_template("proposal.html", proposal_number=number, kind=_kind(), refusal=error), 409
    (shown,) = found
    has_winner = shown.kind in KINDS and KINDS[shown.kind].has_winner
    page = render_template(
        "proposal.html",
        proposal_number=number,
        proposal=shown,
        kind=_kind(),
        has_winner=has_winner,
        is_swapped=_is_swapped(),
        rows=marked_rows(shown, has_winner=has_winner),
        targets=newly_cited(shown, snapshot().catalogue) if shown.kind == LINKS else {},
        problems=found.update.problems,
        refusal=refusal,
    )
    return page, status_of(refusal)


@routes.route("/review/<int:number>/correct", methods=["GET", "POST"])
def correcting(number: int) -> ResponseReturnValue:
    """Let the records be edited as accepting would leave them. Saving accepts and corrects in one write."""
    store, swap = desk().store, _is_swapped()
    form = RecordForm(partial(accept_corrected, store, number, swap=swap))
    if request.method == "GET":
        try:
            form.begin_with(records_if_accepted(store, number, swap=swap))
        except Marc2RdfError as error:
            form.refusal = error
    message = phrase("Proposal {} is accepted, with your corrections.", language()).format(number)
    if saved := form.handle(message, ".following", kind=_kind(), after=number):
        return saved
    page = render_template("correct.html", proposal_number=number, kind=_kind(), is_swapped=swap, form=form)
    return page, status_of(form.refusal)
