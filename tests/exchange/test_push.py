"""Against real servers on loopback."""

import subprocess
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import pytest
import requests

import marc2rdf
from marc2rdf.exchange import virtuoso

from helpers import PRIVATE_MARKS, given, program, record, run
from mock_server import free_port, mock_server

VIRTUOSO_INI = """[Database]
DatabaseFile = data.db
TransactionFile = data.trx
ErrorLogFile = data.log
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
TransactionAfterImageLimit = 1000000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 5
"""


@contextmanager
def running(command, folder, url):
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            for _ in range(600):
                with suppress(requests.RequestException):
                    if requests.get(url, {"query": "ASK {}"}, timeout=5).ok:
                        break
                time.sleep(0.2)
            yield
        finally:
            process.kill()


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def server(request, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp(request.param), free_port()
    root = f"http://127.0.0.1:{port}"
    if request.param == "oxigraph":
        command = [program("oxigraph"), "serve", "--location", "data", "--bind", f"127.0.0.1:{port}"]
        found = SimpleNamespace(root=root, path="/store", query=f"{root}/query")
    else:
        (folder / "virtuoso.ini").write_text(VIRTUOSO_INI.format(sql=free_port(), http=port))
        command = [program("virtuoso-t"), "+foreground", "+configfile", "virtuoso.ini"]
        found = SimpleNamespace(root=root, path="/sparql-graph-crud-auth", query=f"{root}/sparql")
    with running(command, folder, found.query), pytest.MonkeyPatch.context() as patch:
        patch.setenv("MARC2RDF_PUSH_USER", "dba")
        patch.setenv("MARC2RDF_PUSH_PASSWORD", "dba")
        yield found


def select(server, graph, query):
    reply = requests.post(
        server.query,
        {"query": query, "default-graph-uri": graph},
        headers={"Accept": "application/sparql-results+json"},
        timeout=60,
    )
    assert reply.ok, reply.text
    return [{name: term["value"] for name, term in row.items()} for row in reply.json()["results"]["bindings"]]


def everything(server, graph):
    return sorted(tuple(row.values()) for row in select(server, graph, "SELECT ?s ?p ?o { ?s ?p ?o }"))


@contextmanager
def relay(server, fails, failure=(503, {"Retry-After": "0"}, b"")):
    """Passes requests on to the server, but for those that `fails` picks."""

    def answer(request):
        if fails(request):
            return failure
        headers = {
            name: text for name, text in request.headers.items() if name in ("Content-Type", "Accept", "Authorization")
        }
        reply = requests.request(
            request.method,
            server.root + request.path + "?" * bool(request.query) + request.query,
            data=request.body,
            headers=headers,
            timeout=60,
        )
        return (
            reply.status_code,
            {name: text for name, text in reply.headers.items() if name.lower() == "www-authenticate"},
            reply.content,
        )

    with mock_server(answer) as mock:
        yield mock.url + server.path


def test_the_public_graph_arrives_and_answers_as_the_store_does(server, examples_store):
    graph = "https://example.org/whole"
    done = marc2rdf.push(examples_store, server.root + server.path, graph=graph, batch_size=400)
    assert done.counted == done.triples == marc2rdf.info(examples_store).triples
    assert done.batches > 2
    assert not [mark for mark in PRIVATE_MARKS if mark in str(everything(server, graph))]
    for name, parameters in [("directors", {}), ("stagings", {"play": "ex020"}), ("manuscripts", {})]:
        here = [
            {key: str(value) for key, value in row.items() if value is not None}
            for row in marc2rdf.query(examples_store, name, parameters)
        ]
        there = select(server, graph, marc2rdf.standard_sparql(examples_store, name, parameters))
        assert sorted(sorted(row.items()) for row in there) == sorted(sorted(row.items()) for row in here)


def test_a_failed_push_leaves_the_published_graph_whole(server, store):
    graph = "https://example.org/failing"
    marc2rdf.push(store, server.root + server.path, graph=graph)
    before = everything(server, graph)
    marc2rdf.load(store, given([record("ex004", '130 _0 $aÚdolí "stínů" \\ 😀')]))
    with (
        relay(server, lambda request: b"ex101" in request.body) as url,
        pytest.raises(marc2rdf.Marc2RdfError, match="503"),
    ):
        marc2rdf.push(store, url, graph=graph, batch_size=400, retries=1)
    assert everything(server, graph) == before

    refusals = iter([True, True])
    with relay(server, lambda request: b"ex101" in request.body and next(refusals, False)) as url:
        done = marc2rdf.push(store, url, graph=graph, batch_size=400)
    after = everything(server, graph)
    assert len(after) == done.triples
    assert {row[2] for row in after if row[0].endswith("/ex004") and row[1].endswith("#label")} == {
        'Údolí "stínů" \\ 😀'
    }


LOGIN = b"<!DOCTYPE html><form><input type=password></form>"
only_virtuoso = pytest.mark.parametrize("server", ["virtuoso"], indirect=True)


def staged(server):
    reply = requests.post(
        server.query,
        {"query": 'SELECT ?g { GRAPH ?g { ?s ?p ?o } FILTER(STRSTARTS(STR(?g), "urn:marc2rdf:")) } LIMIT 1'},
        headers={"Accept": "application/sparql-results+json"},
        timeout=60,
    )
    return bool(reply.json()["results"]["bindings"])


def retitle(store):
    marc2rdf.load(store, given([record("ex004", '130 _0 $aÚdolí "stínů" \\ 😀', stamp="20990101000000.0")]))


@pytest.mark.parametrize(
    ("fails", "failure", "message"),
    [
        (b"", (302, {"Location": "/login"}, b""), "redirects it .302. to .*/login.*as it was"),
        (b"ex101", (303, {"Location": "/login"}, b""), "redirects it .303.*as it was"),
        (b"COPY", (301, {"Location": "/login"}, b""), "redirects it .301.*as it was"),
        (b"ex101", (200, {}, LOGIN), "web page.*as it was"),
        (b"ex101", (200, {}, b""), "arrived.*as it was"),
        (b"update=", (200, {}, LOGIN), "web page.*old one or the new one"),
        (b"COPY", (202, {}, b""), "only queued.*old one or the new one"),
    ],
    ids=["all redirected", "batch redirected", "copy redirected", "login page", "lost batch", "updates", "queued"],
)
def test_a_write_that_the_server_has_not_taken_is_a_failure(server, store, fails, failure, message):
    graph = "https://example.org/untaken"
    marc2rdf.push(store, server.root + server.path, graph=graph)
    before = everything(server, graph)
    retitle(store)
    with (
        relay(server, lambda request: fails in request.body, failure) as url,
        pytest.raises(marc2rdf.Marc2RdfError, match=message),
    ):
        marc2rdf.push(store, url, graph=graph, batch_size=400)
    assert everything(server, graph) == before
    marc2rdf.push(store, server.root + server.path, graph=graph)
    assert not staged(server)


@pytest.mark.parametrize(("status", "stays"), [(504, True), (403, False)])
def test_the_staging_graph_stays_while_a_copy_may_be_reading_it(server, examples_store, status, stays):
    graph = "https://example.org/slow"
    with (
        relay(server, lambda request: b"COPY" in request.body, (status, {}, b"")) as url,
        pytest.raises(marc2rdf.Marc2RdfError, match=str(status)),
    ):
        marc2rdf.push(examples_store, url, graph=graph, retries=0)
    assert staged(server) == stays
    marc2rdf.push(examples_store, server.root + server.path, graph=graph)
    assert not staged(server)


def test_a_count_that_differs_is_an_error(server, examples_store):
    with relay(server, lambda request: b"COPY" in request.body, (200, {}, b"")) as url:
        done = run("push", examples_store, url, "--graph", "https://example.org/never")
    assert done.returncode == 1
    assert "but the server counts 0" in done.stderr


@only_virtuoso
def test_a_graph_too_large_for_virtuoso_s_log_is_replaced_in_steps(server, store, monkeypatch):
    """This server's limit is a fiftieth of the usual one."""
    monkeypatch.setattr(virtuoso, "_DELETED_AT_ONCE", 2000)
    graph, bodies = "https://example.org/large", []
    marc2rdf.push(store, server.root + server.path, graph=graph)
    retitle(store)
    marc2rdf.load(store, given([record(f"w{number}", f"130 _0 $aDílo {number}") for number in range(5000)]))
    with relay(server, lambda request: bodies.append(request.body)) as url:
        done = marc2rdf.push(store, url, graph=graph, batch_size=2000)
    assert [b"COPY" in body for body in bodies].count(True) == 1
    assert any(b"NOT+EXISTS" in body for body in bodies)
    assert done.counted == done.triples
    assert not staged(server)


@only_virtuoso
def test_steps_give_the_graph_that_a_copy_gives_and_lose_nothing_on_the_way(server, store, monkeypatch):
    graph, copied, url = "https://example.org/steps", "https://example.org/copy", server.root + server.path
    marc2rdf.push(store, url, graph=graph)
    old = set(everything(server, graph))
    retitle(store)
    marc2rdf.rebuild(store, base="https://data.example.org/")  # So every old triple must go, whatever its type.
    marc2rdf.push(store, url, graph=copied)
    new = set(everything(server, copied))
    monkeypatch.setattr(virtuoso, "MOST_IN_A_TRANSACTION", 0)
    monkeypatch.setattr(virtuoso, "_DELETED_AT_ONCE", 50)
    with (
        relay(server, lambda request: b"NOT+EXISTS" in request.body) as failing,
        pytest.raises(marc2rdf.Marc2RdfError, match="old triples beside new ones"),
    ):
        marc2rdf.push(store, failing, graph=graph, retries=0)
    assert set(everything(server, graph)) == old | new
    marc2rdf.push(store, url, graph=graph)
    assert everything(server, graph) == sorted(new)
    assert not staged(server)


def test_a_server_without_updates_gets_one_put(examples_store, monkeypatch):
    monkeypatch.setenv("MARC2RDF_PUSH_TOKEN", "secret")
    with mock_server(lambda request: b"" if request.method == "PUT" else (405, {}, b"")) as mock:
        done = marc2rdf.push(examples_store, f"{mock.url}/graphs")
    (put,) = [one for one in mock.requests if one.method == "PUT"]
    assert (put.query, put.headers["Authorization"], put.body.count(b"\n")) == (
        "default",
        "Bearer secret",
        done.triples,
    )


def test_missing_credentials_are_named(examples_store, monkeypatch):
    monkeypatch.delenv("MARC2RDF_PUSH_USER", raising=False)
    with (
        mock_server(lambda request: (401, {}, b"")) as mock,
        pytest.raises(marc2rdf.Marc2RdfError, match="MARC2RDF_PUSH_USER"),
    ):
        marc2rdf.push(examples_store, f"{mock.url}/store")
