"""The query page."""

import codecs
import pickle
import re
from functools import cache
from urllib.parse import urlencode

from flask import Blueprint, Response, abort, jsonify, render_template, request, url_for

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, is_under
from marc2rdf.sparql import syntax
from marc2rdf.sparql.parameters import terms_for
from marc2rdf.sparql.shipped_queries import queries
from marc2rdf.web.context import snapshot
from marc2rdf.web.endpoint import GRAPHS, TABLES, plain_text, run
from marc2rdf.web.nodes import shown
from marc2rdf.web.query_process import PAGE

routes = Blueprint("query_page", __name__)

_FIRST_QUERY = """SELECT ?work ?director WHERE {
  ?work rdaw:directorAgent ?director .
}
LIMIT 50"""
_DOWNLOADS = {
    "csv": "excel-csv",
    "tsv": "tsv",
    "json": "json",
    "xml": "xml",
    "ttl": "turtle",
    "nt": "ntriples",
    "jsonld": "jsonld",
}


@routes.route("/query", methods=["GET", "POST"])
def query() -> Response:
    """Show a shipped query's form or the editor, with the result if the query can be run, or give a download."""
    given = request.values
    named = None
    if "name" in given:
        named = queries().get(given["name"]) or abort(404)
    text = named.text if named else given.get("query", "").replace("\r\n", "\n")
    declared = named.parameters if named else ()
    parameters = {one.name: value for one in declared if (value := given.get(one.name, "").strip())}
    if download := _DOWNLOADS.get(given.get("download", "")):
        return _download(text, parameters, download, f"{named.name if named else 'result'}.{given['download']}")
    is_complete = all(one.is_optional or one.name in parameters for one in declared)
    is_ready = bool(text) and is_complete and "edit" not in given
    reply = run(text, parameters, PAGE, PAGE) if is_ready else None
    error = reply.body.decode() if reply and reply.status != 200 else ""
    line = re.match(r"line (\d+)", error)
    page = render_template(
        "query.html",
        queries=queries().values(),
        named=named,
        text=text or _FIRST_QUERY,
        editable=_editable(text, parameters) if named else "",
        result=pickle.loads(reply.body) if reply and not error else None,
        error=error,
        error_line=int(line[1]) if line else 0,
        link=url_for(".query") + "?" + urlencode({"name": named.name, **parameters} if named else {"query": text}),
        shown=shown,
    )
    return Response(page, reply.status if reply else 200)


def _editable(text: str, parameters: dict[str, str]) -> str:
    """Return a shipped query with its parameters written in, to go on from."""
    bare = re.sub(r"(?m)^# @param.*\n", "", text)
    try:
        return syntax.with_values(bare, terms_for(text, parameters, snapshot().catalogue))
    except Marc2RdfError:
        return bare


def _download(text: str, parameters: dict[str, str], format: str, name: str) -> Response:
    if format in GRAPHS.values():
        reply = run(text, parameters, table_format="", graph_format=format)
    else:
        reply = run(text, parameters, table_format=format, graph_format="")
    if reply.status != 200:
        return plain_text(reply.status, reply.body)
    media_type = next(kind for kind, one in [*TABLES.items(), *GRAPHS.items()] if one == format.removeprefix("excel-"))
    body = reply.body
    if format == "excel-csv":
        body = codecs.BOM_UTF8 + body  # Without it Excel misreads accents.
    return Response(body, mimetype=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})


@cache
def _names() -> list[list[str]]:
    listed = [
        [term.alias, term.label]
        for iri, term in vocabulary.terms().items()
        if not is_under(iri, RDA) or iri == vocabulary.canonical(iri)
    ]
    return sorted(
        [*listed, ["rdfs:label", "heading"], ["rdfs:seeAlso", "web address"], ["skos:exactMatch", "same as"]],
        key=lambda one: (len(one[0]), one),
    )


@routes.get("/query/names")
def names() -> Response:
    """Give the names that the editor completes, each with its label, shortest first."""
    return jsonify(_names())
