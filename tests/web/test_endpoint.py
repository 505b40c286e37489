import psutil
import pytest
import rdflib
import requests
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from helpers import CZ, PRIVATE_MARKS, serving
from mock_server import mock_server

QUERY = f"SELECT ?name {{ <{CZ}unn20231194412> rdaw:directorAgent/rdfs:label ?name }}"
NAME = "Morávek, Vladimír, 1965-"
JAVA = "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2"
RUNAWAY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"


def ask(site, query, accept="*/*", **more):
    return requests.get(f"{site}/sparql", {"query": query, **more}, headers={"Accept": accept}, timeout=60)


def test_the_three_ways_to_send_a_query(site):
    replies = [
        ask(site, QUERY),
        requests.post(f"{site}/sparql", {"query": QUERY}),
        requests.post(f"{site}/sparql", QUERY.encode(), headers={"Content-Type": "application/sparql-query"}),
    ]
    for reply in replies:
        assert reply.json()["results"]["bindings"][0]["name"]["value"] == NAME
        assert reply.headers["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize(
    ("query", "accept", "kind"),
    [
        (QUERY, "text/csv", "text/csv"),
        (QUERY, "text/tab-separated-values;charset=utf-8", "text/tab-separated-values"),
        (QUERY, "text/csv;q=0.1, application/sparql-results+xml", "application/sparql-results+xml"),
        (QUERY, JAVA, "application/sparql-results+json"),
        (QUERY, "*", "application/sparql-results+json"),
        (QUERY, "application/sparql-results+xml; q=.2, text/csv; q=.9", "text/csv"),
        (f"DESCRIBE <{CZ}jo20000080458>", JAVA, "text/turtle"),
        (f"DESCRIBE <{CZ}jo20000080458>", "*/*", "text/turtle"),
        (f"DESCRIBE <{CZ}jo20000080458>", "application/ld+json", "application/ld+json"),
    ],
)
def test_content_negotiation(site, query, accept, kind):
    reply = ask(site, query, accept)
    assert (reply.headers["Content-Type"].partition(";")[0], NAME in reply.content.decode()) == (kind, True)


def test_status_codes(site):
    url = f"{site}/sparql"
    assert ask(site, "SELECT {").status_code == 400
    assert ask(site, [QUERY, QUERY]).status_code == 400
    assert ask(site, "DELETE WHERE { ?s ?p ?o }").status_code == 400
    assert ask(site, QUERY, "image/png").status_code == 406
    assert requests.post(url, {"update": "CLEAR ALL"}).status_code == 403
    assert requests.put(url).status_code == 405
    assert requests.post(url, b"ASK {}", headers={"Content-Type": "text/plain"}).status_code == 415
    assert requests.post(url, {"query": "#" * 400_000}).status_code == 413
    assert "POST" in requests.options(url).headers["Access-Control-Allow-Methods"]


def test_the_service_description(site):
    described = rdflib.Graph().parse(data=requests.get(f"{site}/sparql").text)
    assert (
        None,
        rdflib.URIRef("http://www.w3.org/ns/sparql-service-description#endpoint"),
        rdflib.URIRef(f"{site}/sparql"),
    ) in described


def test_real_clients(site):
    client = SPARQLWrapper(f"{site}/sparql", returnFormat=JSON)
    client.setMethod(POST)
    client.setQuery(QUERY)
    assert client.queryAndConvert()["results"]["bindings"][0]["name"]["value"] == NAME
    remote = rdflib.Graph(SPARQLStore(f"{site}/sparql"), rdflib.graph.DATASET_DEFAULT_GRAPH_ID)
    assert remote.value(rdflib.URIRef(CZ + "jo20000080458"), rdflib.RDFS.label) == rdflib.Literal(NAME)


@pytest.mark.parametrize(
    "more",
    [{}, {"default-graph-uri": "urn:x-arq:UnionGraph"}, {"named-graph-uri": "https://w3id.org/marc2rdf/ontology"}],
)
def test_no_query_reaches_private_data(site, more):
    def found(text):
        pattern = f'?s ?p ?o FILTER(CONTAINS(STR(?o), "{text}") || CONTAINS(STR(?p), "{text}"))'
        return ask(site, f"ASK {{ {{ {pattern} }} UNION {{ GRAPH ?g {{ {pattern} }} }} }}", **more).json()["boolean"]

    assert not any(map(found, PRIVATE_MARKS))
    assert found("Stavovského") == (not more)


@pytest.mark.parametrize(
    "spelling",
    [
        "SERVICE <{}>",
        "sErViCe SILENT <{}>",
        "SERVICE#c\n<{}>",
        "?s ?p ?o.SERVICE<{}>",
        "\\u0053ERVICE <{}>",
        "FILTER(1<2)SERVICE<{}>",
        "?s ?p 1SERVICE<{}>",
        "VALUES ?e {{ <{}> }} SERVICE ?e",
    ],
)
def test_service_never_reaches_the_mock(site, spelling):
    with mock_server(lambda request: b"") as mock:
        query = f"SELECT * {{ {spelling.format(mock.url)} {{ ?a ?b ?c }} }}"
        statuses = [ask(site, query).status_code, requests.get(f"{site}/query", {"query": query}).status_code]
    assert (statuses, mock.requests) == ([400, 400], [])


def test_the_word_service_is_no_offence(site):
    assert ask(site, 'ASK { BIND("SERVICE <a:b>" AS ?service) } # SERVICE').json()["boolean"]


def test_a_result_past_the_limit_is_an_error_not_a_part(site):
    reply = ask(site, "SELECT * { ?a ?b ?c . ?d ?e ?f }")
    assert (reply.status_code, "larger than the limit" in reply.text) == (422, True)


@pytest.mark.parametrize(
    ("options", "query", "message"),
    [
        (["--timeout", "1"], RUNAWAY, "time limit"),
        (["--max-memory", "200"], "SELECT * { ?a ?b ?c . ?d ?e ?f } ORDER BY ?f", "memory limit"),
    ],
)
def test_a_runaway_query_is_really_stopped(examples_store, options, query, message):
    def query_processes():
        servers = [one for one in psutil.Process().children() if str(examples_store) in one.cmdline()]
        return [one for one in servers[0].children() if "spawn_main" in " ".join(one.cmdline())]

    with serving(examples_store, *options) as site:
        assert ask(site, QUERY).ok
        (process,) = query_processes()
        reply = ask(site, query)
        assert (reply.status_code >= 500, message in reply.text, process.is_running()) == (True, True, False)
        assert ask(site, QUERY).ok
