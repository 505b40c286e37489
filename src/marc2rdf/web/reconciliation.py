"""/reconcile: the Reconciliation Service API 0.2, with which OpenRefine matches names to entities."""

import json
import re
from typing import Any

from flask import Blueprint, Response, abort, jsonify, redirect, render_template, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from marc2rdf.catalogue.search import KINDS, find
from marc2rdf.mapping.iris import id_of
from marc2rdf.rdf.terms import LABEL, RDA, text_of
from marc2rdf.web import entity_page, extension, matching
from marc2rdf.web.clues import clue_of
from marc2rdf.web.context import href, site, snapshot
from marc2rdf.web.nodes import first_text, forget, kind_of

routes = Blueprint("reconciliation", __name__, url_prefix="/reconcile")

_MOST_QUERIES = 100
_MOST_IDS = 1000
_MOST_VALUES = 30
"""Of a query's properties, and of the values of each."""
_LONGEST_TEXT = 500
_BAD_INPUT = (ValueError, TypeError, AttributeError, KeyError, RecursionError, OverflowError)
_TYPES = [extension.type_of(kind) for kind in KINDS]


class _TooMuchError(Exception):
    """A query has more properties or values than are compared."""


def _reply(document: object, status: int = 200) -> Response:
    """Older versions of OpenRefine ask for JSONP."""
    response = jsonify(document)
    response.status_code = status
    callback = request.args.get("callback", "")
    if re.fullmatch(r"[A-Za-z_$][\w$.]{0,100}", callback, re.A):
        return Response(f"/**/{callback}({response.get_data(as_text=True)})", status, mimetype="text/javascript")
    return response


@routes.route("", methods=["GET", "POST"], strict_slashes=False)
def service() -> Response:
    """Answer a batch of queries with candidates for each, or a request for columns. Else give the manifest."""
    if "extend" in request.values:
        return _extend()
    if "queries" not in request.values:
        return _reply(_manifest())
    try:
        batch = json.loads(request.values["queries"])
        if len(batch) > _MOST_QUERIES:
            return _reply({"code": 413, "message": f"A batch may hold {_MOST_QUERIES} queries."}, 413)
        return _reply({name: {"result": _candidates(one)} for name, one in batch.items()})
    except _TooMuchError:
        message = f"A query may have {_MOST_VALUES} types, {_MOST_VALUES} properties, and as many values in each."
        return _reply({"code": 413, "message": message}, 413)
    except _BAD_INPUT:
        return _reply(
            {"code": 400, "message": 'queries must be a JSON object such as {"q0": {"query": "Hamlet"}}.'}, 400
        )


def _extend() -> Response:
    try:
        asked = json.loads(request.values["extend"])
        if not isinstance(asked["ids"], list):
            raise TypeError
        if len(asked["ids"]) > _MOST_IDS or len(asked["properties"]) > _MOST_QUERIES:
            return _reply(
                {"code": 413, "message": f"Ask for at most {_MOST_IDS} ids and {_MOST_QUERIES} properties."}, 413
            )
        return _reply(extension.extended(asked["ids"], asked["properties"]))
    except extension.UnknownColumnError as error:
        return _reply({"code": 400, "message": str(error)}, 400)
    except _BAD_INPUT:
        example = '{"ids": ["auth/dlc/n79021164"], "properties": [{"id": "birthYear"}]}'
        return _reply({"code": 400, "message": f"extend must be a JSON object such as {example}."}, 400)


@routes.get("/properties")
def properties() -> Response:
    """Propose the columns that can be fetched for a type."""
    kind, limit = request.args.get("type", ""), request.args.get("limit", 0, type=int)
    if limit > 0:
        return _reply({"type": kind, "limit": limit, "properties": extension.proposed(kind)[:limit]})
    return _reply({"type": kind, "properties": extension.proposed(kind)})


def _manifest() -> dict[str, Any]:
    here = url_for(".service", _external=True).rstrip("/")
    return {
        "versions": ["0.2"],
        "name": site().title or "marc2rdf",
        "identifierSpace": snapshot().setup.base,
        "schemaSpace": RDA,
        "defaultTypes": _TYPES,
        "batchSize": _MOST_QUERIES,
        "view": {"url": here + "/view?id={{id}}"},
        "preview": {"url": here + "/preview?id={{id}}", "width": 420, "height": 160},
        "suggest": {
            kind: {"service_url": here, "service_path": f"/suggest/{kind}"} for kind in ("entity", "type", "property")
        },
        "extend": {
            "propose_properties": {"service_url": here, "service_path": "/properties"},
            "property_settings": extension.SETTINGS,
        },
    }


def _listed(value: Any) -> list[Any]:
    """The protocol allows one value wherever it allows a list."""
    if not isinstance(value, list):
        return [] if value in (None, "") else [value]
    if len(value) > _MOST_VALUES:
        raise _TooMuchError
    return value


def _text_of_value(value: Any) -> str:
    """A cell that is itself matched comes with an id, which says nothing if it is another service's."""
    if not isinstance(value, dict):
        return str(value)[:_LONGEST_TEXT]
    id = str(value.get("id", ""))
    if extension.entity_with(id):
        return id
    return str(value.get("name") or id)[:_LONGEST_TEXT]


def _candidates(query: dict[str, Any]) -> list[dict[str, Any]]:
    forget()  # A batch of common names would else fill the memory.
    text = (query.get("query") or "").strip()[:_LONGEST_TEXT]
    types = _listed(query.get("type"))
    kinds = [kind for kind in types if kind in KINDS]
    if types and not kinds:
        return []
    clues = []
    for given in _listed(query.get("properties")):
        values = [_text_of_value(value) for value in _listed(given["v"]) if value is not None]
        if clue := clue_of(given["pid"], values):
            clues.append(clue)
    limit = max(0, min(int(query.get("limit", 10)), 100))
    return [
        _entity(one.iri) | {"score": one.score, "match": one.is_match, "type": _types_of(one.iri)}
        for one in matching.candidates(text, kinds, clues)[:limit]
    ]


def _types_of(iri: str) -> list[dict[str, str]]:
    return [extension.type_of(kind_of(iri))]


def _entity(iri: str) -> dict[str, Any]:
    entity = {"id": text_of(iri).removeprefix(snapshot().setup.base), "name": first_text(iri, LABEL)}
    if summary := entity_page.summary_of(iri):
        entity["description"] = summary
    return entity


@routes.get("/suggest/<any(entity, type, property):what>")
def suggest(what: str) -> Response:
    """Complete what is being typed into one of OpenRefine's boxes."""
    prefix, start = request.args.get("prefix", "")[:200], max(request.args.get("cursor", 0, type=int), 0)
    if what == "entity":
        iris = _suggested(prefix, [kind for kind in request.args.getlist("type") if kind in KINDS])
        return _reply({"result": [_entity(iri) | {"notable": _types_of(iri)} for iri in iris[start : start + 10]]})
    if what == "property":
        return _reply({"result": list(extension.offered(prefix))[start : start + _MOST_QUERIES]})
    return _reply({"result": [one for one in _TYPES if prefix.lower() in f"{one['id']} {one['name']}".lower()][start:]})


def _suggested(prefix: str, kinds: list[str]) -> list[str]:
    """OpenRefine's box begins with the cell's text, so where a search finds nothing, a slip is allowed for."""
    found = [f"<{hit.iri}>" for hit in find(snapshot().catalogue, prefix, kinds=kinds)]
    with_ids = [iri for iri in found if id_of(iri, snapshot().setup.base)]
    return with_ids or [one.iri for one in matching.candidates(prefix.strip(), kinds, [])]


def _entity_asked_for() -> str:
    iri = extension.entity_with(request.args.get("id", ""))
    if not iri or "#" in iri:
        abort(404)
    return iri


@routes.get("/view")
def view() -> AnyResponse:
    """Lead to an entity's page. Some clients encode the id that they put in an address, and some do not."""
    return redirect(href(text_of(_entity_asked_for())) or abort(404), 303)


@routes.get("/preview")
def preview() -> str:
    """Give the small page that OpenRefine shows when the pointer rests on a candidate."""
    iri = _entity_asked_for()
    return render_template("preview.html", entity=entity_page.page_of(iri), iri=text_of(iri))
