"""Against real servers on loopback."""

import subprocess
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import pytest
import requests

import marc2rdf

from helpers import PRIVATE_MARKS, given, program, record
from mock_server import free_port, mock_server

VIRTUOSO_INI = """[Database]
DatabaseFile = data.db
TransactionFile = data.trx
ErrorLogFile = data.log
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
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
def relay(server, fails):
    """Passes requests on to the server, but for those that `fails` picks."""

    def answer(request):
        if fails(request):
            return 503, {"Retry-After": "0"}, b""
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
