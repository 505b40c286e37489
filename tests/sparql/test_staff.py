"""`marc:` patterns, attached graphs and SERVICE give what they would if all were in one database."""

import io
import json
import random
import threading
from itertools import islice
from urllib.parse import parse_qs

import pyoxigraph
import pytest

import marc2rdf
from marc2rdf.catalogue.records import Records
from marc2rdf.sparql import outside_rows
from marc2rdf.sparql.evaluation import evaluate
from marc2rdf.sparql.staff import OWN_DEFAULT_GRAPH, Staff
from marc2rdf.sparql.syntax import GRAPH, KNOWN_PREFIXES, MARC
from marc2rdf.store.query import staff_answer
from marc2rdf.store.snapshot import reading
from marc2rdf.store.transaction import writing

from helpers import CZ, given, record, returned, run
from mock_server import mock_server
from random_queries import Queries, rows_of

RECORDS = [
    record("p", "100 1_ $aKachyňa, Karel", "900 __ $aJ-NÁVRH", "906 __ $aza2020$bja", "906 __ $ako2021$bja"),
    record("q", "100 1_ $aNova\u0301k, Jan", "667 __ $aCena {5}", "906 __ $aza2020", "GPS __ $a49"),
    record("f", "130 _0 $aKrál (film)", "046 __ $k1959", "500 1_ $iRežie:$aKachyňa, Karel$7p", "900 __ $aN-NÁVRH"),
    record("g", "130 _0 $aHra", "500 1_ $iRežie:$aNovák, Jan$7q", "500 1_ $iRežie:$aKachyňa, Karel$7p"),
    record("b", "245 10 $aKniha", "590 __ " + "".join(f"$a{number}" for number in range(700))),
]
EXTRACT = f"""<x:1> <x:id> "p", "q" ; <x:same> <{CZ}p> . <x:2> <x:id> "f" ; <x:same> <{CZ}f>, <{CZ}g> .
<x:3> <x:id> "z" ; <x:part> <x:1>, <x:2> ."""
FINISHED = "SELECT ?e { ?e m2r:record ?r FILTER NOT EXISTS { ?e marc:900a ?draft } }"
IN_EXTRACT = "SELECT ?e { GRAPH graph:wd { <x:2> <x:same> ?e } }"


def made(folder):
    marc2rdf.load(folder / "store", given(RECORDS))
    (folder / "wd.ttl").write_text(EXTRACT)
    (folder / "list.csv").write_text(f"id;Počet kusů;iri\np;007;{CZ}p\nf;12;\n", "utf-8")
    marc2rdf.attach(folder / "store", "wd", folder / "wd.ttl")
    marc2rdf.attach(folder / "store", "list", folder / "list.csv")
    return folder / "store"


@pytest.fixture(scope="module")
def staffed(tmp_path_factory):
    """For reading only."""
    return made(tmp_path_factory.mktemp("staff"))


def found(store, pattern, **options):
    rows = marc2rdf.query(store, f"SELECT ?v {{ {pattern} }}", **options)
    return sorted(str(row["v"]).removeprefix(CZ) for row in rows)


@pytest.mark.parametrize(
    ("pattern", "values"),
    [
        ("?e marc:900a ?v", ["J-NÁVRH", "N-NÁVRH"]),
        ('?v marc:900a "J-NÁVRH"', ["p"]),
        (f"<{CZ}p> marc:906a ?v", ["ko2021", "za2020"]),
        (f"<{CZ}p> marc:906b ?v", ["ja"]),
        ("?e marc:667 ?v", ["__ $aCena {5}"]),
        ("?e marc:GPSa ?v", ["49"]),
        ('?v marc:100a "Novák, Jan"', ["q"]),
        (f"<{CZ}q> marc:005 ?v", ["20200101000000.0"]),
        (f"<{CZ}q> marc:LDR ?leader BIND(SUBSTR(?leader, 7, 1) AS ?v)", ["z"]),
        ("?e marc:667a|marc:GPSa ?v", ["49", "Cena {5}"]),
        ("?v rdaw:directorAgent/marc:900a []", ["f", "g"]),
        ("?e marc:590a ?v", sorted(map(str, range(700)))),
        ("?v marc:900a ?v", []),
        ("?e marc:001 ?id GRAPH graph:list { ?row col:id ?id ; col:Počet_kusů ?v }", ["007", "12"]),
        (
            f'GRAPH graph:list {{ [] col:id ?id }} BIND(IRI(CONCAT("{CZ}", ?id)) AS ?e) ?e marc:900a ?v',
            ["J-NÁVRH", "N-NÁVRH"],
        ),
        ('GRAPH ?v { ?s ?p "p" }', [f"{GRAPH}list", f"{GRAPH}wd"]),
    ],
)
@pytest.mark.parametrize("infer", [False, True])
def test_what_staff_can_ask(staffed, pattern, values, infer):
    assert found(staffed, pattern, infer=infer) == values


def test_the_other_forms_of_query(staffed):
    assert marc2rdf.query(staffed, "ASK { ?e marc:667 [] }")
    assert len(marc2rdf.query(staffed, "CONSTRUCT WHERE { ?e marc:906a ?v }").graph()) == 3
    assert marc2rdf.query(staffed, "SELECT * { ?e marc:906a ?v }").variables == ["e", "v"]
    assert len(marc2rdf.query(staffed, "SELECT * FROM graph:list { ?row col:id ?id }")) == 2
    assert found(staffed, "?v marc:900a ?s", parameters={"s": "N-NÁVRH"}) == ["f"]


class StaffQueries(Queries):
    def variable(self):
        return self.chance.choice(("?a", "?a", "?b", "?b", "?c"))

    def triples(self):
        one, other = self.chance.sample(("?a", "?b", "?c"), 2)
        inner = ["?i <x:same> {0}", "?i <x:same> {0} ; <x:id> {1}", "[] <x:part>/<x:id> {1}"]
        inner += ["?i <x:id> {1} OPTIONAL {{ ?i <x:same> {0} }}", "{{ ?i <x:same> {0} }} UNION {{ ?i <x:id> {1} }}"]
        return self.pick(
            *(3, lambda: f"{self.node()} {self.chance.choice(['rdaw:P10066', 'rdfs:label'])} {other} ."),
            *(3, lambda: f"{self.node()} marc:{self.chance.choice(['001', '900a', '906a'])} {other} ."),
            *(2, lambda: f"GRAPH graph:wd {{ {self.chance.choice(inner).format(one, other)} }}"),
        )


@pytest.mark.parametrize("few", [0, 200])
def test_lookups_give_the_rows_of_one_database_that_has_it_all(staffed, few, monkeypatch):
    monkeypatch.setattr(outside_rows, "_FEW_LOOKUPS", few)
    whole = pyoxigraph.Store()
    whole.load(EXTRACT, pyoxigraph.RdfFormat.TURTLE, to_graph=pyoxigraph.NamedNode(f"{GRAPH}wd"))
    marc2rdf.export(staffed, public := io.BytesIO(), format="ntriples", public=True)
    whole.load(public.getvalue(), pyoxigraph.RdfFormat.N_TRIPLES)
    for row in marc2rdf.query(staffed, "SELECT ?e { ?e m2r:record [] }"):
        (own,) = (one for one in RECORDS if row["e"].endswith("/" + one.control("001")))
        for field in own.fields:
            for code, value in field.subfields or [("", field.data)]:
                ends = pyoxigraph.NamedNode(row["e"]), pyoxigraph.NamedNode(MARC + field.tag + code)
                whole.add(pyoxigraph.Quad(*ends, pyoxigraph.Literal(value)))
    maker, with_rows = StaffQueries(random.Random(few), []), 0
    maker.entities = [f"<{CZ}{id}>" for id in "pqfg"]
    with reading(staffed) as snapshot:
        for query in (maker.select(2) for _ in range(150)):
            if list(islice(whole.query(query, prefixes=KNOWN_PREFIXES), 1000, 1001)):
                continue
            expected = rows_of(whole.query(query, prefixes=KNOWN_PREFIXES))
            staff = Staff(snapshot.catalogue, snapshot.attached)
            assert rows_of(evaluate(snapshot.graph, query, staff=staff, **OWN_DEFAULT_GRAPH)) == expected, query
            with_rows += bool(expected[1])
    assert with_rows > 50


@pytest.mark.parametrize(
    "pattern",
    [
        f"<{CZ}p> marc:900a ?v",
        '?e marc:900a ?v ; rdfs:label "Král (film)"',
        "?f m2r:earliestYear 1959 ; rdaw:directorAgent ?d OPTIONAL { ?d marc:906a ?v }",
        "?v m2r:matches 'kral' FILTER NOT EXISTS { ?v marc:667 [] }",
        f'BIND(IRI("{CZ}p") AS ?e) ?e marc:900a ?v',
    ],
)
def test_a_known_entity_is_looked_up(staffed, pattern, monkeypatch):
    monkeypatch.delattr(Records, "listed")
    assert found(staffed, pattern)


def test_a_failure_within_oxigraph_is_not_lost(staffed, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Records, "get", interrupt)
    with pytest.raises(KeyboardInterrupt):
        marc2rdf.query(staffed, FINISHED)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("?e marc:90 ?v", "marc:90 is no name of a field"),
        ("?e marc:008a ?v", "marc:008a is no name"),
        ("?e marc:900a+ ?v", "only as the property of a plain pattern"),
        ("VALUES ?p { marc:900a } ?e ?p ?v", "only as the property"),
        ("GRAPH graph:wd { ?e marc:900a ?v }", "outside GRAPH"),
        ("?row col:id ?v", "GRAPH graph:NAME"),
        ("GRAPH graph:list { ?row col:ID ?v }", "no column col:ID. It has col:Počet_kusů, col:id"),
        ("GRAPH graph:wikidata { ?s ?p ?v }", "The store has graph:list, graph:wd"),
        ("?e marc:001 ?v FILTER EXISTS { GRAPH graph:wd { ?i ?p ?id FILTER(?id = ?v) } }", "Move this after"),
    ],
)
def test_what_would_find_nothing_in_silence_is_refused(staffed, pattern, message):
    with pytest.raises(marc2rdf.Marc2RdfError, match=message):
        found(staffed, pattern)


@pytest.mark.parametrize(
    ("pattern", "hint"),
    [
        ('?v marc:900a "j-navrh"', 'The store has "J-NÁVRH"'),
        ("GRAPH graph:list { ?v col:Počet_kusů 12 }", "Nothing in graph:list matches ?v col:Počet_kusů 12"),
        ("GRAPH graph:list { ?row col:Počet_kusů ?v } FILTER(?v > 10)", "Write xsd:integer(?v)"),
        ("GRAPH graph:list { ?row col:iri ?v } ?v rdfs:label ?l", "BIND(IRI(?text) AS ?v)"),
        ("?v marc:900a ?s ; marc:667 ?note", "together: ?v marc:667 ?note . ?v marc:900a ?s"),
    ],
)
def test_an_empty_answer_is_explained(staffed, pattern, hint):
    hints = []
    assert found(staffed, pattern, on_hint=hints.append) == []
    assert hint in "\n".join(hints)
    assert "No statement" not in "\n".join(hints)


def test_the_query_of_other_commands(staffed, tmp_path):
    assert sorted(returned(staffed, query=FINISHED)) == ["b", "g", "q"]
    assert sorted(returned(staffed, query=IN_EXTRACT)) == ["f", "g"]
    assert marc2rdf.validate(staffed, query=FINISHED).records == 3
    assert marc2rdf.validate(staffed, query=IN_EXTRACT).records == 2
    assert marc2rdf.publish(staffed, tmp_path / "site", query=FINISHED).selected == 3
    assert marc2rdf.publish(staffed, tmp_path / "site").selected == 3
    marc2rdf.export(staffed, tmp_path / "graph.nt")
    assert sorted(returned(tmp_path / "graph.nt", query=FINISHED)) == ["b", "g", "q"]
    assert "another endpoint" in run("query", staffed, FINISHED, "--show").stderr


def test_an_update_asks_too_and_the_status_shows_it(tmp_path):
    store = made(tmp_path)
    change = """INSERT { ?e rdaw:variantAccessPointForWork ?id }
    WHERE { ?e a rdac:Work ; marc:900a [] GRAPH graph:wd { ?item <x:same> ?e ; <x:id> ?id } }"""
    assert marc2rdf.update(store, change, dry_run=True).inserted
    (number,) = marc2rdf.update(store, change, propose=True).proposals
    assert found(store, "?v marc:status ?any") == []
    marc2rdf.review(store, accept=number)
    assert found(store, f"<{CZ}f> marc:430a ?v") == ["f"]
    assert found(store, f"<{CZ}f> marc:status ?v") == ["edited", "unsent"]
    marc2rdf.update(store, "new-film", {"title": "Nový", "year": 2020, "country": "Česko", "source": "Plakát"})
    assert len(found(store, '?v marc:status "provisional"')) == 1
    for refused in (f'INSERT DATA {{ <{CZ}f> marc:900a "x" }}', "DELETE WHERE { ?e marc:900a ?v }"):
        with pytest.raises(marc2rdf.Marc2RdfError, match="use the edit command"):
            marc2rdf.update(store, refused)
    with writing(store) as transaction:
        assert len(list(staff_answer(transaction, IN_EXTRACT))) == 2


def test_a_query_that_proposes_updates_asks_too(tmp_path):
    store = made(tmp_path)
    (tmp_path / "drafts.rq").write_text("""# @update add-variant
    SELECT ?entity ?variant { ?entity a rdac:Work ; marc:900a ?variant GRAPH graph:wd { [] <x:same> ?entity } }""")
    marc2rdf.propose(store, [tmp_path / "drafts.rq"])
    marc2rdf.review(store, accept="all", kind="drafts")
    assert found(store, '?v marc:430a "N-NÁVRH"') == ["f"]


def test_a_record_in_conflict_says_so(tmp_path):
    store = made(tmp_path)
    marc2rdf.update(store, "rename", {"entity": "g", "heading": "Naše"})
    marc2rdf.load(store, given([record("g", "130 _0 $aJejich", stamp="20990101000000.0")]))
    assert found(store, '?v marc:status "conflict"') == ["g"]


def endpoint(request):
    graph = pyoxigraph.Store()
    graph.load(EXTRACT, pyoxigraph.RdfFormat.TURTLE)
    (query,) = parse_qs(request.body.decode())["query"]
    return graph.query(query).serialize(format=pyoxigraph.QueryResultsFormat.JSON)


def test_service_is_asked_once_and_under_our_name(staffed):
    with mock_server(endpoint) as server:
        clause = f"SERVICE <{server.url}> {{ ?v <x:id> ?id FILTER(DATATYPE(?id) = xsd:string) }}"
        assert found(staffed, f"?e marc:001 ?id {clause}", on_hint=print) == ["x:1", "x:1", "x:2"]
    (request,) = server.requests
    assert request.headers["User-Agent"].startswith(f"marc2rdf/{marc2rdf.__version__} (https://")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((429, {}, b"Slow down"), "answered 429: Slow down"),
        (b"<html>Log in</html>", "is this the address of an endpoint"),
        (json.dumps({"head": {"vars": ["v"]}, "results": {"bindings": [{}]}}).encode()[:-4], "cut off"),
    ],
)
def test_a_service_that_fails(staffed, reply, message):
    with mock_server(lambda _: reply) as server:
        with pytest.raises(marc2rdf.Marc2RdfError, match=message):
            found(staffed, f"SERVICE <{server.url}> {{ ?v ?p ?o }}")
        assert found(staffed, f"?e marc:GPSa ?v SERVICE SILENT <{server.url}> {{ ?v ?p ?o }}") == ["49"]


def test_a_service_has_a_time_limit(staffed, monkeypatch):
    monkeypatch.setattr(outside_rows, "SERVICE_SECONDS", 0.05)
    given_up = threading.Event()
    with mock_server(lambda _: given_up.wait() and b"") as server:
        with pytest.raises(marc2rdf.Marc2RdfError, match="did not answer within"):
            found(staffed, f"SERVICE <{server.url}> {{ ?v ?p ?o }}")
        given_up.set()


@pytest.mark.parametrize("most_rows", [1, 3, 5])
def test_a_large_join_gives_what_a_small_one_does(tmp_path, monkeypatch, most_rows):
    marc2rdf.load(tmp_path / "store", given(record(f"p{n}", f"100 1_ $aKos {n}") for n in range(20)))
    pairs = [(f"p{n}", f"urn:item:{n}:{copy}") for n in range(5, 30) for copy in range(n % (most_rows + 1))]
    (tmp_path / "ids.nt").write_text("".join(f'<{item}> <urn:id> "{id}" .\n' for id, item in pairs))
    marc2rdf.attach(tmp_path / "store", "ids", tmp_path / "ids.nt")
    monkeypatch.setattr("marc2rdf.sparql.planning._COUNTED_UP_TO", (2,))
    query = "SELECT * { ?e m2r:record/m2r:controlNumber ?id GRAPH graph:ids { ?item <urn:id> ?id } }"
    found = [(row["id"], row["item"]) for row in marc2rdf.query(tmp_path / "store", query)]
    assert sorted(found) == sorted(pair for pair in pairs if int(pair[0][1:]) < 20)
