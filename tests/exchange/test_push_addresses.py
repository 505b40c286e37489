"""What `push` makes of an address, against a mock of RDF4J's REST API that keeps its data in Oxigraph."""

from urllib.parse import parse_qs, quote

import pyoxigraph
import pytest

import marc2rdf

from helpers import run
from mock_server import mock_server

OURS, THEIRS = "https://example.org/g?a=1#b", "https://example.org/theirs"
REPOSITORY = "/rdf4j-server/repositories/lib"
DONE = (204, {}, b"")


def named(iri):
    return pyoxigraph.NamedNode(iri) if iri else pyoxigraph.DefaultGraph()


class Rdf4j:
    """Like the real one, it ignores arguments that it does not know. Each graph starts with one triple."""

    def __init__(self):
        self.data = pyoxigraph.Store()
        for graph in (OURS, THEIRS, None):
            self.data.add(pyoxigraph.Quad(named("urn:s"), named("urn:p"), named("urn:old"), named(graph)))

    def size(self, graph):
        return sum(1 for _ in self.data.quads_for_pattern(None, None, None, named(graph)))

    def sizes(self):
        assert {one.value for one in self.data.named_graphs()} <= {OURS, THEIRS}
        return {graph: self.size(graph) for graph in (OURS, THEIRS, None)}

    def answer(self, request):
        path, context = request.path.removeprefix(REPOSITORY), request.arguments.get("context", "null")
        if path == "/size":
            return str(self.size(None if context == "null" else context[1:-1])).encode()
        if path == "/statements" and request.body.startswith(b"update="):
            self.data.update(parse_qs(request.body.decode())["update"][0])
            return DONE
        if path == "/statements" and request.method == "PUT":
            self.data.clear()
            return DONE
        if path != "/rdf-graphs/service":
            return 404, {}, b""
        graph = request.arguments.get("graph")
        if not graph and request.query != "default":
            return 400, {}, b"Named or default graph expected"
        if request.method == "PUT":
            self.data.clear_graph(named(graph))
        self.data.load(request.body, pyoxigraph.RdfFormat.TURTLE, to_graph=named(graph))
        return DONE


@pytest.mark.parametrize(
    ("rest", "option", "replaced"),
    [
        ("/statements?context=" + quote(f"<{OURS}>"), None, OURS),
        ("/statements?context=null", None, None),
        ("/statements", OURS, OURS),
        ("/", OURS, OURS),
        ("/rdf-graphs/service?graph=" + quote(OURS), None, OURS),
        ("/rdf-graphs/service?default", None, None),
        ("/rdf-graphs/service?graph=" + THEIRS, OURS, OURS),
    ],
)
def test_one_graph_of_a_repository_is_replaced_and_the_others_stay(examples_store, rest, option, replaced):
    server = Rdf4j()
    with mock_server(server.answer) as mock:
        done = marc2rdf.push(examples_store, mock.url + REPOSITORY + rest, graph=option, batch_size=500)
    assert (done.graph, done.counted) == (replaced, done.triples)
    assert server.sizes() == {OURS: 1, THEIRS: 1, None: 1} | {replaced: done.triples}


@pytest.mark.parametrize(
    ("path", "message"),
    [
        (REPOSITORY, "whole repository"),
        (f"{REPOSITORY}/statements", "whole repository"),
        ("/proxied/statements", "whole repository"),
        (f"{REPOSITORY}/statements?context=null&context=%3Curn:a%3E", "more than one graph"),
        (f"{REPOSITORY}/statements?context=null&subj=%3Curn:a%3E", "no subj"),
        (f"{REPOSITORY}/statements?context=_:b1", "must be an IRI"),
        (f"{REPOSITORY}/rdf-graphs/mine", "rdf-graphs/service"),
        ("/graphs?context=%3Curn:a%3E", "graph store address"),
        ("/store?graph=", "must be an IRI"),
        ("/store?graph=https://example.org/g#ours", "%23"),
    ],
)
def test_an_address_in_doubt_is_refused_before_any_request(examples_store, path, message):
    with mock_server(lambda request: DONE) as mock, pytest.raises(marc2rdf.Marc2RdfError, match=message):
        marc2rdf.push(examples_store, mock.url + path)
    assert mock.requests == []


@pytest.mark.parametrize("path", ["/store", "/graphs", f"{REPOSITORY}/statements"])
def test_the_user_s_arguments_go_with_every_request_and_into_no_message(examples_store, path):
    query = "key=se%2Fcret+1&flag"
    with mock_server(lambda request: (405, {}, b"") if request.method == "GET" else DONE) as mock:
        marc2rdf.push(examples_store, f"{mock.url}{path}?{query}", graph=OURS)
    assert {one.query.partition("&flag")[0] for one in mock.requests} == {"key=se%2Fcret+1"}
    assert all(one.query.startswith(query) for one in mock.requests)
    with mock_server(lambda request: (403, {}, b"")) as mock, pytest.raises(marc2rdf.Marc2RdfError) as failure:
        marc2rdf.push(examples_store, f"{mock.url}{path}?{query}", graph=OURS)
    assert "cret" not in str(failure.value)


@pytest.mark.parametrize("status", [307, 308])
@pytest.mark.parametrize("graph", [OURS, None], ids=["batches", "put"])
def test_a_redirect_that_keeps_the_request_is_followed(examples_store, status, graph):
    server = Rdf4j()

    def answer(request):
        if request.path.startswith("/old"):
            return status, {"Location": f"{request.path.removeprefix('/old')}?{request.query}"}, b""
        return server.answer(request)

    with mock_server(answer) as mock:
        done = marc2rdf.push(examples_store, f"{mock.url}/old{REPOSITORY}/rdf-graphs/service", graph=graph)
    assert server.size(graph) == done.counted == done.triples


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
@pytest.mark.parametrize("path", ["/store", "/graphs"])
def test_a_redirect_to_a_login_page_is_a_failure(examples_store, status, path):
    def answer(request):
        if request.path == "/login":
            return 200, {"Content-Type": "text/html"}, b"Please log in"
        return status, {"Location": "/login"}, b""

    with mock_server(answer) as mock, pytest.raises(marc2rdf.Marc2RdfError, match="login"):
        marc2rdf.push(examples_store, mock.url + path)


def test_data_and_login_follow_no_redirect_to_another_server_or_in_a_circle(examples_store):
    with mock_server(lambda request: DONE) as other:
        for location in (f"{other.url}/store", "/store"):
            with (
                mock_server(lambda request, location=location: (307, {"Location": location}, b"")) as mock,
                pytest.raises(marc2rdf.Marc2RdfError, match="redirects it"),
            ):
                marc2rdf.push(examples_store, f"{mock.url}/store")
    assert other.requests == []


def test_an_update_that_is_confirmed_by_a_web_page_counts_if_it_had_its_effect(examples_store):
    server = Rdf4j()

    def answer(request):
        reply = server.answer(request)
        return b"<html><h1>Success</h1></html>" if request.body.startswith(b"update=") else reply

    with mock_server(answer) as mock:
        done = marc2rdf.push(examples_store, mock.url + REPOSITORY, graph=OURS)
    assert server.size(OURS) == done.counted == done.triples


def test_a_push_that_cannot_be_counted_is_called_unconfirmed(examples_store):
    with mock_server(lambda request: DONE if request.method == "PUT" else (405, {}, b"")) as mock:
        done = run("push", examples_store, f"{mock.url}/graphs")
    assert done.returncode == 0
    assert "unconfirmed" in done.stderr
    assert "pushed" not in done.stderr


def test_a_temporary_graph_that_stays_is_named(examples_store):
    server = Rdf4j()

    def answer(request):
        is_clearing_up = b"update=DROP" in request.body and server.size(OURS) > 1
        return (403, {}, b"") if is_clearing_up else server.answer(request)

    with mock_server(answer) as mock:
        done = run("push", examples_store, mock.url + REPOSITORY, "--graph", OURS)
    (left,) = {one.value for one in server.data.named_graphs()} - {OURS, THEIRS}
    assert done.returncode == 0
    assert f"<{left}> could not be removed" in done.stderr


def test_an_address_without_its_scheme_is_named_as_it_was_given(examples_store):
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"^localhost/store is not an http"):
        marc2rdf.push(examples_store, "localhost/store")
