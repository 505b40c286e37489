"""The query page."""

import codecs
import pickle
import re
from contextlib import suppress
from functools import cache
from urllib.parse import urlencode

from flask import Blueprint, Response, abort, jsonify, render_template, request, url_for
from markupsafe import Markup, escape

from marc2rdf.catalogue.search import as_iri
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import short
from marc2rdf.sparql import syntax
from marc2rdf.sparql.hint import Hint
from marc2rdf.sparql.parameters import terms_for
from marc2rdf.sparql.shipped_queries import queries
from marc2rdf.translation import phrase
from marc2rdf.web.charts import charts_of
from marc2rdf.web.context import language, snapshot
from marc2rdf.web.endpoint import GRAPHS, TABLES, is_on, plain_text, run
from marc2rdf.web.nodes import shown
from marc2rdf.web.query_process import HINTS, PAGE, AnswerPage
from marc2rdf.web.words import kind_name, property_name

routes = Blueprint("query_page", __name__)

_FIRST_QUERY = """SELECT ?work ?director WHERE {
  ?work rdaw:directorAgent ?director .
}
LIMIT 50"""
_OTHER_NAMES = {
    "rdfs:label": "heading",
    "rdfs:seeAlso": "web address",
    "skos:exactMatch": "same as",
    "dcterms:created": "date on which the record was made",
    "dcterms:modified": "time of the record's last change",
    syntax.MATCHES: "has these words in its heading or a variant",
}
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
    result: AnswerPage | None = pickle.loads(reply.body) if reply and not error else None
    arguments = {"name": named.name, **parameters} if named else {"query": text}
    if is_on("infer"):
        arguments["infer"] = "true"
    page = render_template(
        "query.html",
        queries=queries().values(),
        named=named,
        text=text or _FIRST_QUERY,
        # The box is ticked at first. A link that does not mention it gives what it always gave.
        infers=is_on("infer") or not text,
        editor_link=_editor_link(text, parameters) if named else "",
        result=result,
        hints=_hints(text, parameters, result) if result else [],
        hint_text=_hint_text,
        charts=charts_of(result) if result else {},
        view=given.get("view", ""),
        error=error,
        error_line=int(line[1]) if line else 0,
        link=f"{url_for('.query')}?{urlencode(arguments)}",
        shown=shown,
    )
    return Response(page, reply.status if reply else 200)


def _hints(text: str, parameters: dict[str, str], result: AnswerPage) -> list[Hint]:
    """They are a job of their own, so that the answer is still shown if they pass a limit."""
    if not result.says_nothing and (is_on("infer") or syntax.asks_for_inference(text)):
        return []
    reply = run(text, parameters, HINTS, HINTS, was_empty=result.says_nothing)
    hints: list[Hint] = pickle.loads(reply.body) if reply.status == 200 else []
    return hints


def _hint_text(hint: Hint) -> Markup:
    values = {name: Markup("<code>{}</code>").format(value) for name, value in hint.values.items()}
    return escape(phrase(hint.says.value, language())).format(**values)


def _editor_link(text: str, parameters: dict[str, str]) -> str:
    """Return the address of the editor with a shipped query in it. There the box stands for `# @infer`."""
    infer = "true" if syntax.asks_for_inference(text) else None
    return url_for(".query", query=syntax.without_inference_line(_editable(text, parameters)), infer=infer, edit=1)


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
    # The forms that the graph states come before those that only inference finds.
    terms = sorted(
        vocabulary.terms().items(),
        key=lambda pair: (pair[0] != vocabulary.canonical(pair[0]), len(pair[1].alias), pair[1].alias),
    )
    return [*map(list, _OTHER_NAMES.items()), *([term.alias, term.label] for _, term in terms)]


@routes.get("/query/names")
def names() -> Response:
    """Give the names that the editor completes, each with its label, the likeliest first."""
    return jsonify(_names())


@routes.get("/query/term")
def term() -> Response:
    """Give what the editor says of a prefixed name or an IRI: a label and a note, or null if nothing is known."""
    name = request.args.get("name", "")
    if name in _OTHER_NAMES:
        return jsonify(label=phrase(_OTHER_NAMES[name], language()), note="")
    iri = as_iri(name)
    if not iri and re.fullmatch(r"\w+:\w+", name):
        with suppress(Marc2RdfError):
            iri = vocabulary.resolve(name)
    if iri and iri in vocabulary.terms():
        return jsonify(_about_term(iri))
    if iri and (entity := shown(iri)).kind:
        return jsonify(label=entity.text, note=kind_name(entity.kind, language()))
    return jsonify(None)


def _about_term(iri: str) -> dict[str, str]:
    known = vocabulary.terms()[iri]
    notes = list(dict.fromkeys([known.alias, short(iri)]))
    if known.domain and known.range:
        notes.append(f"{vocabulary.readable(known.domain)} → {vocabulary.readable(known.range)}")
    if language() != "cs":
        label = known.label
    elif iri in model.KIND_OF_CLASS:
        label = kind_name(model.KIND_OF_CLASS[iri], "cs")
    else:
        label = property_name(iri, "cs")
    return {"label": label, "note": " · ".join(notes)}
