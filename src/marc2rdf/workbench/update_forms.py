"""The shipped updates as forms, for one run or for a table of them."""

from collections.abc import Callable
from functools import partial

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from marc2rdf.errors import Marc2RdfError
from marc2rdf.sparql.record_template import template_in
from marc2rdf.sparql.shipped_queries import NamedQuery, Parameter, updates
from marc2rdf.sparql.update_parameters import ENTITY_KINDS, kinds_of
from marc2rdf.store.editing import Update
from marc2rdf.store.update import update
from marc2rdf.store.update_plans import Planner
from marc2rdf.translation import phrase
from marc2rdf.web.context import language, snapshot
from marc2rdf.web.parameter_fields import ParameterField, field_for
from marc2rdf.workbench.completion import role_phrases
from marc2rdf.workbench.desk import TABLE_MB, Receipt, carried_out, desk, status_of, uploaded

routes = Blueprint("update_forms", __name__)

_MORE_ROLES = 6


@routes.get("/updates")
def listing() -> str:
    """List the shipped updates, with those that make a record apart."""
    making = [one for one in updates().values() if template_in(one.text)]
    return render_template(
        "updates.html", making=making, changing=[one for one in updates().values() if one not in making]
    )


@routes.route("/updates/<name>", methods=["GET", "POST"])
def form(name: str) -> ResponseReturnValue:
    """Show an update's form. A POST gives its dry run, or carries it out, or keeps it as proposals."""
    named = updates().get(name) or abort(404)
    fields = [field_for(parameter, request.values) for parameter in named.parameters]
    more_roles = _more_roles(named)
    foreseen, refusal, upload = None, None, ""
    action, is_table = request.form.get("action"), "table" in request.args
    try:
        if action:
            run = partial(update, desk().store, name, _parameters(named, fields, more_roles))
            if is_table:
                upload = uploaded(TABLE_MB)
                skips = "skip_unknown" in request.form
                run = partial(run, rows=desk().uploads / upload, columns=_columns(), skip_unknown=skips)
            if action != "preview":
                write = partial(_receipt, run, propose=action == "propose")
                return carried_out(write, ".form", name=name, table=request.args.get("table"))
            foreseen = run(dry_run=True)
    except Marc2RdfError as error:
        refusal = error
    page = render_template(
        "update.html",
        named=named,
        fields=fields,
        more_roles=more_roles,
        kinds_to_offer=partial(_kinds_to_offer, makes_record=bool(more_roles)),
        roles=role_phrases(snapshot().catalogue.home.profile.conventions),
        is_table=is_table,
        upload=upload,
        foreseen=foreseen,
        refusal=refusal,
    )
    return page, status_of(refusal)


def _receipt(run: Callable[..., Update], *, propose: bool) -> Receipt:
    done = run(propose=propose)
    if propose:
        message = phrase("Proposals kept for review: {}.", language()).format(len(done.proposals))
        return Receipt(message, Update(0, 0, {}, done.problems))
    return Receipt(phrase("Saved.", language()), done)


def _kinds_to_offer(parameter: Parameter, *, makes_record: bool) -> list[str]:
    """In an update that makes a record, a parameter of the type `role` takes those who have that role."""
    if parameter.type == "role" and makes_record:
        return ["person", "body"]
    return [kind for kind in kinds_of(parameter) if kind in ENTITY_KINDS]


def _more_roles(named: NamedQuery) -> list[tuple[str, ParameterField]]:
    """A new record takes any role. Returns each row's role, and the field for who has it."""
    if not template_in(named.text):
        return []
    rows = []
    for place in range(_MORE_ROLES):
        holder = field_for(Parameter(f"holder{place}", "role", True, ""), request.form)
        rows.append((request.form.get(f"role{place}", "").strip(), holder))
    return rows


def _parameters(
    named: NamedQuery, fields: list[ParameterField], more_roles: list[tuple[str, ParameterField]]
) -> dict[str, str]:
    given = {field.parameter.name: field.picked or field.text for field in fields if field.text}
    planner = Planner(named.text, snapshot().catalogue)
    for role, holder in more_roles:
        if not holder.text:
            continue
        name = planner.role_named(role)
        if not name:
            message = phrase("Choose a role that this record can have for “{name}”.", language())
            raise Marc2RdfError(message.format(name=holder.text))
        # Two rows may have one role.
        given[name] = "; ".join(filter(None, [given.get(name), holder.picked or holder.text]))
    return given


def _columns() -> dict[str, str]:
    columns = {}
    for line in filter(str.strip, request.form.get("columns", "").splitlines()):
        header, _, name = map(str.strip, line.rpartition("="))
        if not (header and name):
            raise Marc2RdfError(phrase("Write each column as HEADER=NAME, such as Kdy=premiere.", language()))
        columns[header] = name
    return columns
