"""/sparql: the SPARQL 1.1 Protocol, for queries only."""

from flask import Blueprint, Response, abort, redirect, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from marc2rdf.rdf import serializers
from marc2rdf.rdf.ontology import ONTOLOGY
from marc2rdf.rdf.terms import TYPE, Triple, text_of, url
from marc2rdf.rdf.turtle import Naming
from marc2rdf.web.context import negotiate, site
from marc2rdf.web.query_process import Job, QueryReply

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
    """Return a message as a response. One that says the server is busy also says when to try again."""
    return Response(
        message, status, {"Retry-After": "5"} if status == 503 else {}, content_type="text/plain; charset=utf-8"
    )


def is_on(switch: str) -> bool:
    """Whether the request has `true` for a switch. A value that means neither yes nor no is refused."""
    value = request.values.get(switch, "false").lower()
    if value not in ("true", "1", "false", "0"):
        abort(plain_text(400, f"{switch} must be true or false."))
    return value in ("true", "1")


def run(
    text: str, parameters: dict[str, str], table_format: str, graph_format: str, *, was_empty: bool = False
) -> QueryReply:
    """Run a query in a query process, with the graphs and the switches that the request names.

    The query's form decides which format is used.
    """
    pool = site().pool
    job = Job(
        text,
        parameters,
        table_format,
        graph_format,
        default_graphs=request.values.getlist("default-graph-uri"),
        named_graphs=request.values.getlist("named-graph-uri"),
        max_bytes=int(pool.limits.result_mb * 1e6),
        infer=is_on("infer"),
        labels=is_on("labels"),
        was_empty=was_empty,
    )
    return pool.run(job)


@routes.route("/sparql", methods=["GET", "POST"])
def sparql() -> AnyResponse:
    """Answer a query in any of the protocol's three forms. A bare GET gives the service's description."""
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
        return redirect(url_for("query_page.query"), 303)
    if not kind:
        return plain_text(406, f"The service description comes as {', '.join(GRAPHS)}.")
    endpoint = url(request.base_url) or "<urn:marc2rdf:sparql>"
    dataset, named = (f"<{text_of(endpoint)}#{name}>" for name in ("dataset", "ontology"))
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
    return rdf_response("\n".join(Triple(*triple).line for triple in said).encode(), kind)


def rdf_response(text: bytes, media_type: str, status: int = 200, naming: Naming | None = None) -> Response:
    """Return lines of N-Triples as a response in one of the media types in `GRAPHS`."""
    return Response(b"".join(serializers.document_of(text, GRAPHS[media_type], naming)), status, mimetype=media_type)
