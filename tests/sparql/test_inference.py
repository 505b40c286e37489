"""Inference gives what Oxigraph alone gives on a graph in which all that is implied has been stated."""

import random
from itertools import islice

import pyoxigraph
import pytest
import rdflib

import marc2rdf
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.sparql import inference
from marc2rdf.sparql.evaluation import evaluate, with_inference
from marc2rdf.sparql.parser import parse
from marc2rdf.sparql.writer import written

from helpers import CZ, given, record, returned, run
from random_queries import Queries, closure_of, in_oxigraph, random_graph, rows_of

QUERIES = 200
MOST_ROWS = 3000
MORAVEK, FLUTE = f"<{CZ}jo20000080458>", f"<{CZ}unn20231194412>"


@pytest.fixture(scope="module")
def world():
    """A graph, its closure, and queries with their answers on the closure."""
    chance = random.Random(16)
    data = random_graph(chance)
    implied = closure_of(data)
    closed, maker, cases = in_oxigraph(implied), Queries(chance, implied), []
    while len(cases) < QUERIES:
        query = maker.query()
        answer = closed.query(query, prefixes=PREFIXES)
        if isinstance(answer, pyoxigraph.QueryBoolean) or not list(islice(answer, MOST_ROWS, MOST_ROWS + 1)):
            cases.append((query, rows_of(closed.query(query, prefixes=PREFIXES))))
    return in_oxigraph(data), closed, cases


def test_the_random_queries_have_answers_that_need_inference(world):
    stated, _, cases = world
    differing = [query for query, expected in cases if rows_of(stated.query(query, prefixes=PREFIXES)) != expected]
    assert len(differing) > QUERIES / 4


def test_inference_gives_the_rows_of_the_closure_as_many_times(world):
    stated, _, cases = world
    for query, expected in cases:
        assert rows_of(evaluate(stated, query, infer=True)) == expected, query


def test_the_standard_form_gives_them_too(world):
    stated, _, cases = world
    for query, expected in cases:
        standard = with_inference(stated, query)
        assert "LATERAL" not in standard
        assert rows_of(stated.query(standard, prefixes=PREFIXES)) == expected, query


def test_without_inference_neither_parsing_nor_planning_changes_an_answer(world):
    _, closed, cases = world
    for query, expected in cases:
        parsed = parse(query)
        assert rows_of(closed.query(written(parsed, parsed.query), prefixes=PREFIXES)) == expected, query
        assert rows_of(evaluate(closed, query)) == expected, query


@pytest.fixture(scope="module")
def editions():
    """Two editions of a work, as stated and with all that follows."""
    turtle = """<x:m> a rdac:C10007 ; rdam:P30139 <x:e>, <x:f> ; rdam:P30135 <x:own> . <x:n> a rdac:C10007 .
    <x:e> a rdac:C10006 ; rdae:P20231 <x:w> . <x:f> a rdac:C10006 ; rdae:P20059 <x:n> .
    <x:w> a rdac:C10001 ; rdaw:P10078 <x:f> ; rdaw:P10256 <x:a> . <x:own> a rdac:C10001 ; rdaw:P10256 <x:b> ."""
    data = rdflib.Graph().parse(data="".join(f"PREFIX {name}: <{iri}> " for name, iri in PREFIXES.items()) + turtle)
    return in_oxigraph(data), in_oxigraph(closure_of(data))


@pytest.mark.parametrize(
    "pattern",
    [
        "?m rdam:P30135 ?w",
        "?w rdaw:P10072 ?m",
        "?m rdam:P30265 ?w",
        "?m rdam:P30135/rdaw:P10256 ?s",
        "?m (rdam:P30135/rdaw:P10072)+ ?other",
        "<x:m> ?p ?o",
        "?s ?p <x:m>",
        "VALUES ?p { rdaw:P10072 } ?w ?p ?m",
    ],
)
def test_a_manifestation_embodies_the_work_of_its_expression(editions, pattern):
    stated, closed = editions
    query = f"SELECT * {{ {pattern} }}"
    expected = rows_of(closed.query(query, prefixes=PREFIXES))
    assert rows_of(evaluate(stated, query, infer=True)) == expected
    assert expected[1].total() > 2


def test_the_shortcut_is_named_to_whoever_asks_without_inference(examples_store):
    hints = []
    marc2rdf.query(examples_store, "SELECT * { ?m rdam:workManifested ?w }", on_hint=hints.append)
    assert "from rdam:expressionManifested/rdae:workExpressed" in hints[0]


def count(store, pattern, **options):
    return len(marc2rdf.query(store, f"SELECT * {{ {pattern} }}", **options))


@pytest.mark.parametrize(
    ("meant", "stated"),
    [
        ("?p rdaa:directorAgentOf ?w", "?w rdaw:directorAgent ?p"),
        ("?w rdaw:directorPerson ?p", "?w rdaw:directorAgent ?p"),
        ("?w rdaw:producerCorporateBody ?p", "?w rdaw:producerAgent ?p . ?p a rdac:CorporateBody"),
        ("?w rdaw:expressionOfWork ?e", "?e rdae:workExpressed ?w"),
        ("?x a rdac:Agent", "{ ?x a rdac:Person } UNION { ?x a rdac:CorporateBody }"),
        ("?a m2r:alternateIdentity ?b", "?b m2r:realIdentity ?a"),
    ],
)
def test_valid_rda_finds_nothing_as_stated_and_all_with_inference(examples_store, meant, stated):
    assert count(examples_store, meant) == 0
    assert count(examples_store, meant, infer=True) == count(examples_store, stated) > 0
    assert count(examples_store, f"{meant}\n# @infer\n") == count(examples_store, stated)


def test_a_narrower_form_asks_for_its_class(examples_store):
    assert count(examples_store, "?w rdaw:directorFamily ?p", infer=True) == 0


def test_infer_in_a_text_is_no_switch(examples_store):
    assert count(examples_store, '?x a rdac:Agent BIND("""\n# @infer\n""" AS ?text)') == 0


def test_a_construct_template_stays_as_written(examples_store):
    for form in ("CONSTRUCT {{ {0} }} WHERE {{ {0} }}", "CONSTRUCT WHERE {{ {0} }}"):
        query = form.format(f"{MORAVEK} rdaa:directorPersonOf ?work")
        (triple,) = marc2rdf.query(examples_store, query, infer=True).graph()
        assert [term.n3() for term in triple] == [MORAVEK, f"<{PREFIXES['rdaa']}P50561>", FLUTE]


def test_show_gives_sparql_that_another_engine_answers_alike(examples_store):
    query = """# @infer
    SELECT * { ?w rdaw:creatorPersonOfWork [ rdfs:label ?name ] OPTIONAL { ?w rdaw:derivativeWork+ ?d } }"""
    standard = run("query", examples_store, query, "--show").stdout
    assert "@infer" not in standard
    theirs = marc2rdf.export_graph(examples_store, public=True).query(standard)
    ours = marc2rdf.query(examples_store, query)
    assert sorted((str(row.w), str(row["name"]), str(row.d)) for row in theirs) == sorted(
        (row["w"], row["name"], str(row["d"])) for row in ours
    )
    assert len(ours) > 10


def test_the_line_works_where_records_are_selected(examples_store):
    query = f"# @infer\nSELECT ?work {{ {MORAVEK} rdaa:creatorPersonOfWorkOf ?work }}"
    assert list(returned(examples_store, query=query)) == ["unn20231194412"]


def test_the_line_and_the_words_work_in_an_update(store):
    change = """# @infer
    INSERT { ?work rdaw:choreographerAgent ?who } WHERE { ?who m2r:matches "moravek" ; rdaa:directorPersonOf ?work }"""
    assert list(marc2rdf.update(store, change).diffs) == [FLUTE.strip("<>")]


def test_a_path_that_is_too_large_to_follow_is_refused(tmp_path, monkeypatch):
    marc2rdf.load(
        tmp_path / "s", given([record(f"w{n}", f"130 _0 $aHra {n}", "500 1_ $iRežie:$aNovák, Jan") for n in range(4)])
    )
    colleagues = "?a (rdaw:directorPerson/rdaa:directorPersonOf)+ ?b"
    assert count(tmp_path / "s", colleagues, infer=True) == 16
    monkeypatch.setattr(inference, "MOST_PAIRS", 15)
    with pytest.raises(marc2rdf.Marc2RdfError, match="more than 15 pairs"):
        count(tmp_path / "s", colleagues, infer=True)


@pytest.mark.parametrize(
    "query",
    [
        "BASE <http://rdaregistry.info/Elements/> SELECT * { ?w <w/P10066> ?p }",
        "PREFIX rdaw: <x:> PREFIX : <http://rdaregistry.info/Elements/w/> select*{?w :P10066 ?p}",
        "SELECT ?w{?w rdaw:directorAgent?p.FILTER((1<2)&&2>1).}ORDER BY DESC(?w)LIMIT 3",
        "SELECT * { ?w rdaw:directorAgent _:p . _:p rdfs:label $název ;; } VALUES ?x { 1.5 -2 1e3 'a'@cs-CZ true }",
        "SELECT * { ?w rdaw:directorAgent ?p LATERAL { SELECT ?p ?l { ?p rdfs:label ?l } LIMIT 1 } }",
        "SELECT (COUNT(DISTINCT *) AS ?n) { [] rdaw:directorAgent/rdfs:label [] }",
        "SELECT * { GRAPH ?g { rdaw:directorAgent rdfs:label ?l } OPTIONAL { (?l 1) rdaw:directorAgent () } }",
        "SELECT * FROM <https://w3id.org/marc2rdf/ontology> { ?p owl:inverseOf rdaw:directorAgent }",
        'SELECT * { ?w rdaw:directorAgent ?p FILTER regex(STR(?p), """}#\n|.""") } # }',
        f"DESCRIBE {FLUTE}",
        f"DESCRIBE * {{ ?w rdaw:directorAgent {MORAVEK} ; a [] }}",
    ],
)
def test_unusual_spellings_are_read_as_oxigraph_reads_them(examples_store, query):
    plain, inferred = (marc2rdf.query(examples_store, query, infer=infer) for infer in (False, True))
    assert (inferred.variables, len(inferred)) == (plain.variables, len(plain))
    assert sorted(map(str, inferred)) == sorted(map(str, plain))
    assert plain


def test_what_the_parser_cannot_follow_is_refused_and_still_runs_without_inference(examples_store):
    query = "SELECT * {\n ?w rdaw:directorAgent ?p OPTIONAL { ?r rdf:reifies <<( ?w ?x ?p )>> } }"
    assert marc2rdf.query(examples_store, query)
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"line 2: inference works only in SPARQL 1\.1"):
        marc2rdf.query(examples_store, query, infer=True)


def test_a_mistake_keeps_its_line_with_inference(examples_store):
    with pytest.raises(marc2rdf.Marc2RdfError, match="line 3: not valid"):
        marc2rdf.query(examples_store, "SELECT * {\n?x a rdac:Agent\nFILTER(?x +) }", infer=True)


def test_a_query_too_deep_to_plan_is_left_to_oxigraph(examples_store):
    alternative = "?w rdaw:directorAgent|rdaw:authorAgent ?p"
    assert count(examples_store, "{" * 200 + alternative + "}" * 200) == count(examples_store, alternative)


def test_the_line_and_the_words_work_on_an_rdf_file(examples_store, tmp_path):
    marc2rdf.export(examples_store, tmp_path / "graph.nt")
    query = '# @infer\r\nSELECT ?work { [ m2r:matches "moravek" ] rdaa:directorPersonOf ?work }'
    assert list(returned(tmp_path / "graph.nt", query=query)) == ["unn20231194412"]
