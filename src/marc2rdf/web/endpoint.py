"""/sparql: the SPARQL 1.1 Protocol, for queries only."""

from flask import Blueprint, Response, redirect, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from marc2rdf.rdf import serializers
from marc2rdf.rdf.ontology import ONTOLOGY
from marc2rdf.rdf.terms import TYPE, url
from marc2rdf.web.context import negotiate, site
from marc2rdf.web.query_process import Job, Reply

routes = Blueprint("endpoint", __name__)

TABLES = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
}
GRAPHS = {
    "text/turtle": "turtle",
    "application/n-triples": "ntriples",
    "application/ld+json": "jsonld",
    "application/rdf+xml": "rdfxml",
    "application/n-quads": "nquads",
    "application/json": "jsonld",
    "application/xml": "rdfxml",
}
_SERVICE = "http://www.w3.org/ns/sparql-service-description#"
_RESULT_FORMATS = (
    "SPARQL_Results_JSON SPARQL_Results_XML SPARQL_Results_CSV SPARQL_Results_TSV Turtle N-Triples JSON-LD RDF_XML"
)


def plain_text(status: int, message: str | bytes) -> Response:
    return Response(
        message, status, {"Retry-After": "5"} if status == 503 else {}, content_type="text/plain; charset=utf-8"
    )


def run(text: str, parameters: dict[str, str], table_format: str, graph_format: str) -> Reply:
    pool = site().pool
    graphs = [request.values.getlist(name) for name in ("default-graph-uri", "named-graph-uri")]
    return pool.run(
        Job(text, parameters, table_format, graph_format, graphs[0], graphs[1], int(pool.limits.result_mb * 1e6))
    )


@routes.route("/sparql", methods=["GET", "POST"])
def sparql() -> AnyResponse:
    is_post = request.method == "POST"
    if "update" in request.values or request.mimetype == "application/sparql-update":
        return plain_text(403, "This endpoint is read-only.")
    if is_post and request.mimetype not in ("application/sparql-query", "application/x-www-form-urlencoded"):
        return plain_text(415, "Send a query as application/sparql-query or application/x-www-form-urlencoded.")
    queries = request.values.getlist("query")
    if is_post and request.mimetype == "application/sparql-query":
        try:
            queries.append(request.get_data().decode("utf-8-sig"))
        except UnicodeError:
            return plain_text(400, "A query must be in UTF-8.")
    if not queries and not is_post and not request.args:
        return _description()
    if len(queries) != 1:
        return plain_text(400, "Give exactly one query.")
    table_type, graph_type = negotiate(TABLES), negotiate(GRAPHS)
    reply = run(queries[0], {}, TABLES.get(table_type or "", ""), GRAPHS.get(graph_type or "", ""))
    if reply.status != 200:
        return plain_text(reply.status, reply.body)
    return Response(reply.body, mimetype=table_type if reply.format in TABLES.values() else graph_type)


def _description() -> AnyResponse:
    kind = negotiate({**GRAPHS, "text/html": ""})
    if kind == "text/html":
        return redirect(url_for("asking.query"), 303)
    if not kind:
        return plain_text(406, f"The service description comes as {', '.join(GRAPHS)}.")
    endpoint = url(request.base_url) or "<urn:marc2rdf:sparql>"
    dataset, named = (f"{endpoint[:-1]}#{name}>" for name in ("dataset", "ontology"))
    said = [
        (endpoint, TYPE, f"<{_SERVICE}Service>"),
        (endpoint, f"<{_SERVICE}endpoint>", endpoint),
        (endpoint, f"<{_SERVICE}supportedLanguage>", f"<{_SERVICE}SPARQL11Query>"),
        *[
            (endpoint, f"<{_SERVICE}resultFormat>", f"<http://www.w3.org/ns/formats/{name}>")
            for name in _RESULT_FORMATS.split()
        ],
        (endpoint, f"<{_SERVICE}defaultDataset>", dataset),
        (dataset, TYPE, f"<{_SERVICE}Dataset>"),
        (dataset, f"<{_SERVICE}namedGraph>", named),
        (named, f"<{_SERVICE}name>", str(ONTOLOGY)),
    ]
    return rdf_response("\n".join(f"{' '.join(triple)} ." for triple in said).encode(), kind)


def rdf_response(text: bytes, media_type: str, status: int = 200) -> Response:
    format = GRAPHS[media_type]
    return Response(
        b"".join(serializers.document([serializers.serialized([text], format)], format)), status, mimetype=media_type
    )
