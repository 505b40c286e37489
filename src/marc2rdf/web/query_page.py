"""The query page."""

import codecs
import pickle
import re
from functools import partial
from urllib.parse import urlencode

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from markupsafe import Markup, escape
from werkzeug.wrappers import Response as AnyResponse

from marc2rdf.errors import Marc2RdfError
from marc2rdf.sparql import syntax
from marc2rdf.sparql.hint import Hint
from marc2rdf.sparql.parameters import terms_for
from marc2rdf.sparql.shipped_queries import NamedQuery, queries
from marc2rdf.translation import phrase
from marc2rdf.web.charts import charts_of
from marc2rdf.web.context import language, snapshot
from marc2rdf.web.endpoint import GRAPHS, TABLES, is_on, run
from marc2rdf.web.parameter_fields import ParameterField, field_for
from marc2rdf.web.query_process import HINTS, PAGE, AnswerPage, QueryReply
from marc2rdf.web.query_tasks import queries_by_task
from marc2rdf.web.refusals import in_language, refusal
from marc2rdf.web.words import in_shipped_words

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
def query() -> AnyResponse:
    """Show a shipped query's form or the editor, with the result if the query can be run, or give a download."""
    given = request.values
    named, fields = None, []
    text = given.get("query", "").replace("\r\n", "\n")
    if "name" in given:
        named = queries().get(given["name"]) or abort(404)
        text = named.text
        fields = [field_for(parameter, given) for parameter in named.parameters]
    parameters = {field.parameter.name: field.picked or field.text for field in fields if field.text}
    if download := _DOWNLOADS.get(given.get("download", "")):
        return _download(text, parameters, download, f"{named.name if named else 'result'}.{given['download']}")
    page = partial(_page, named, fields, text)
    if named and "edit" in given:
        try:
            return redirect(_editor_link(named, parameters), 303)
        except Marc2RdfError as error:
            return Response(page(error=str(error)), 400)
    is_complete = all(field.text or field.parameter.is_optional for field in fields)
    if not text or not is_complete or "edit" in given:
        return Response(page())
    reply = run(text, parameters, PAGE, PAGE)
    if reply.status != 200:
        return Response(page(error=_error_in(reply)), reply.status)
    result: AnswerPage = pickle.loads(reply.body)
    hints = _hints(text, parameters, result)
    if named:
        rows = [in_shipped_words(result.variables, row, language()) for row in result.rows]
        result = result._replace(rows=rows)
    return Response(page(result=result, hints=hints, charts=charts_of(result, text)))


def _page(named: NamedQuery | None, fields: list[ParameterField], text: str, error: str = "", **answer: object) -> str:
    arguments = {"name": named.name} if named else {"query": text}
    for field in fields:
        arguments |= {field.parameter.name: field.text, field.pick_name: field.picked}
    if is_on("infer"):
        arguments["infer"] = "true"
    line = re.match(r"\w+ (\d+):", error)
    return render_template(
        "query.html",
        tasks=queries_by_task(),
        named=named,
        fields=fields,
        text=text,
        first_query=_FIRST_QUERY,
        # The box is ticked at first. A link that does not mention it gives what it always gave.
        infers=is_on("infer") or not text,
        hint_text=_hint_text,
        view=request.values.get("view", ""),
        error=in_language(error, language()),
        error_line=int(line[1]) if line else 0,
        link=_link(arguments),
        link_with=lambda changes: _link(arguments | changes),
        **answer,
    )


def _link(arguments: dict[str, str]) -> str:
    """Return this page's address with those of the arguments that have a value."""
    filled = urlencode({name: value for name, value in arguments.items() if value})
    return f"{url_for('.query')}?{filled}".removesuffix("?")


def _error_in(reply: QueryReply) -> str:
    return reply.reason.in_language(language()) if reply.reason else reply.body.decode()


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


def _editor_link(named: NamedQuery, parameters: dict[str, str]) -> str:
    """Return the address of the editor with a shipped query in it, and the values that are given so far.

    There the box stands for `# @infer`. Raises Marc2RdfError at a value that its parameter does not take.
    """
    declared = named.text
    for parameter in named.parameters:
        if parameter.name not in parameters:
            declared = declared.replace(f"# @param {parameter.name} ", "# ")  # Or else it would be asked for.
    terms = terms_for(declared, parameters, snapshot().catalogue)
    text = syntax.with_values(re.sub(r"(?m)^# @param.*\n", "", named.text), terms)
    infer = "true" if syntax.asks_for_inference(text) else None
    return url_for(".query", query=syntax.without_inference_line(text), infer=infer, edit=1)


def _download(text: str, parameters: dict[str, str], format: str, name: str) -> Response:
    if format in GRAPHS.values():
        reply = run(text, parameters, table_format="", graph_format=format)
    else:
        reply = run(text, parameters, table_format=format, graph_format="")
    if reply.status != 200:
        return refusal(reply.status, _error_in(reply))
    media_type = next(kind for kind, one in [*TABLES.items(), *GRAPHS.items()] if one == format.removeprefix("excel-"))
    body = reply.body
    if format == "excel-csv":
        body = codecs.BOM_UTF8 + body  # Without it Excel misreads accents.
    return Response(body, mimetype=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})
