"""/reconcile: the Reconciliation Service API 0.2, with which OpenRefine matches names to entities."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from flask import Blueprint, Response, abort, jsonify, render_template, request, url_for

from marc2rdf.catalogue.search import KINDS, Hit, entities_with_id, find
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import id_of
from marc2rdf.rdf.terms import DEPRECATED, LABEL, RDA, text_of
from marc2rdf.web import entity_page, extension
from marc2rdf.web.context import site, snapshot
from marc2rdf.web.nodes import first_text, kind_of, said
from marc2rdf.web.words import kind_name

routes = Blueprint("reconciliation", __name__, url_prefix="/reconcile")

_MOST_QUERIES = 100
_TITLE_OR_ID = re.compile(r"[1-9]\d{0,3}")
"""A short number, such as 1984, is more likely a title than a record's 001."""
_MOST_IDS = 1000
_FILTERS = ("year", "form", "place")
_BAD_INPUT = (ValueError, TypeError, AttributeError, KeyError, RecursionError, OverflowError)
_TYPES = [{"id": kind, "name": kind_name(kind, "en")} for kind in KINDS]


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
        "view": {"url": request.url_root + "{{id}}"},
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
    if isinstance(value, list):
        return value
    return [value] if value else []


def _with_ids(hits: list[Hit]) -> list[Hit]:
    """An entity that is only a heading is no authority to match with."""
    base = snapshot().setup.base
    return [hit for hit in hits if id_of(f"<{hit.iri}>", base)]


def _candidates(query: dict[str, Any]) -> list[dict[str, Any]]:
    catalogue = snapshot().catalogue
    text = query.get("query", "").strip()[:500]
    types = _listed(query.get("type"))
    kinds = [kind for kind in types if kind in KINDS]
    if types and not kinds:
        return []
    filters = _filters(query)
    by_id = _by_id(text, kinds)
    doubtful = set()
    if _TITLE_OR_ID.fullmatch(text):
        doubtful, by_id = {hit.iri for hit in by_id if hit.label != text}, []
    hits = _with_ids(by_id or find(catalogue, text, kinds=kinds, **filters))
    if not by_id:
        doubtful |= _contradicted(hits, query)
    # These are offered, but never as the match.
    doubtful |= {hit.iri for hit in hits if DEPRECATED in said(f"<{hit.iri}>")}
    hits = [replace(hit, is_exact=False) if hit.iri in doubtful else hit for hit in hits]
    wanted = searchable(text)
    has_one_exact = sum(hit.is_exact for hit in hits) == 1
    is_certain = has_one_exact and (bool(by_id) or not _is_ambiguous(wanted, hits))
    if not by_id and any(hit.is_exact and model.IS_UNDIFFERENTIATED in said(f"<{hit.iri}>") for hit in hits):
        is_certain = False  # The record stands for several people.
    if not hits and any(filters.values()):
        # What fits the name but not the other columns is offered, though never as a match.
        hits = _with_ids(find(catalogue, text, kinds=kinds))
    limit = max(0, min(int(query.get("limit", 10)), 100))
    found = [
        _entity(hit)
        | {"score": _score(hit, wanted, is_certain), "match": hit.is_exact and is_certain, "type": [_type(hit)]}
        for hit in hits[:limit]
    ]
    return sorted(found, key=lambda one: -one["score"])


def _filters(query: dict[str, Any]) -> dict[str, Any]:
    """Return the query's properties as arguments for `find`."""
    given = {
        one["pid"]: value.get("name", "") if isinstance(value, dict) else str(value)
        for one in query.get("properties", [])
        for value in _listed(one["v"])[:1]
    }
    year = re.search(r"\d{3,4}", given.get("year", ""))
    return {"form": given.get("form"), "place": given.get("place"), "year": int(year.group()) if year else None}


def _contradicted(hits: list[Hit], query: dict[str, Any]) -> set[str]:
    """Return the whole names that do not have the query's other properties, such as its director."""
    exact = [hit.iri for hit in hits if hit.is_exact]
    found = set()
    for one in query.get("properties", []):
        wanted = [value.get("id", "") if isinstance(value, dict) else str(value) for value in _listed(one["v"])]
        if wanted and one["pid"] not in _FILTERS:
            with suppress(extension.UnknownColumnError):  # OpenRefine lets a user type anything as a property.
                found |= {iri for iri in exact if not extension.has_value(f"<{iri}>", one["pid"], wanted)}
    return found


def _by_id(text: str, kinds: list[str]) -> list[Hit]:
    """Return the entities with this id.

    `find` knows ids too, but only those of one word, only without filters, and among its other hits.
    Here an id settles the matter, whatever the other columns say.
    """
    return [
        Hit(text_of(iri), first_text(iri, LABEL), kind_of(iri), has_record=True, is_exact=True)
        for iri in entities_with_id(text, snapshot().catalogue)
        if said(iri) and kind_of(iri) in (kinds or KINDS)
    ]


def _is_ambiguous(wanted: str, hits: list[Hit]) -> bool:
    """Whether a bare name also begins a longer one, as "Novák, Jan" does "Novák, Jan Evangelista"."""
    best = hits[0]
    if best.kind != "person" or searchable(best.label) == wanted:
        return False
    return sum(searchable(hit.label).startswith(f"{wanted} ") for hit in hits) > 1


def _score(hit: Hit, wanted: str, is_certain: bool) -> float:
    """Return 100 for a match, 90 to 95 for another whole name, and 20 to 80 for the rest."""
    if hit.is_exact and is_certain:
        return 100
    likeness = SequenceMatcher(None, sorted(wanted.split()), sorted(searchable(hit.label).split())).ratio()
    if hit.is_exact:
        return round(90 + 5 * likeness, 1)
    return round(20 + 60 * likeness, 1)


def _type(hit: Hit) -> dict[str, str]:
    return {"id": hit.kind, "name": kind_name(hit.kind, "en")}


def _entity(hit: Hit) -> dict[str, Any]:
    entity = {"id": hit.iri.removeprefix(snapshot().setup.base), "name": hit.label}
    if summary := entity_page.summary_of(f"<{hit.iri}>"):
        entity["description"] = summary
    return entity


@routes.get("/suggest/<any(entity, type, property):what>")
def suggest(what: str) -> Response:
    """Complete what is being typed into one of OpenRefine's boxes."""
    prefix, start = request.args.get("prefix", "")[:200], max(request.args.get("cursor", 0, type=int), 0)
    if what == "entity":
        kinds = [kind for kind in request.args.getlist("type") if kind in KINDS]
        hits = _with_ids(find(snapshot().catalogue, prefix, kinds=kinds))[start : start + 10]
        return _reply({"result": [_entity(hit) | {"notable": [_type(hit)]} for hit in hits]})
    if what == "property":
        return _reply({"result": list(extension.offered(prefix))[start : start + _MOST_QUERIES]})
    return _reply({"result": [one for one in _TYPES if prefix.lower() in f"{one['id']} {one['name']}".lower()][start:]})


@routes.get("/preview")
def preview() -> str:
    """Give the small page that OpenRefine shows when the pointer rests on a candidate."""
    iri = f"<{snapshot().setup.base}{request.args.get('id', '')}>"
    if "#" in iri or not said(iri):
        abort(404)
    return render_template("preview.html", entity=entity_page.page_of(iri), iri=text_of(iri))
