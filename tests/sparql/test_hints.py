import io
import random
from contextlib import suppress
from itertools import permutations

import pytest

import marc2rdf
from marc2rdf.sparql.emptiness import shipped_query_of
from marc2rdf.sparql.evaluation import evaluate
from marc2rdf.sparql.hint import Says
from marc2rdf.sparql.hints import hints_for
from marc2rdf.sparql.parser import parse
from marc2rdf.sparql.reader import NotUnderstoodError
from marc2rdf.sparql.syntax import with_aliases_resolved, with_values
from marc2rdf.store.snapshot import reading

from helpers import CZ, given, record, run
from random_queries import Queries, in_oxigraph, random_graph


@pytest.fixture(scope="module")
def small_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("hints") / "store"
    records = [
        record("p", "100 1_ $aKachyňa, Karel,$d1924-2004", "046 __ $f1924", "678 0_ $aRežisér."),
        record("f", "130 _0 $aKrál Šumavy (film)", "046 __ $k1959", "500 1_ $iRežie:$aKachyňa, Karel$7p"),
        record("b", "100 1_ $aKalčík, Rudolf$4aut", "245 10 $aKrál Šumavy"),
        record("o", "041 0_ $acze", "245 10 $a1984"),
        record("m", "008 191231|n|azannaabn          |a aaa      ", "151 __ $aBrno"),
    ]
    marc2rdf.load(path, given(records))
    return path


def hints(store, query, parameters=None, **options):
    found = []
    text = query if "SELECT" in query or "ASK" in query else f"SELECT * {{ {query} }}"
    marc2rdf.query(store, text, parameters, on_hint=found.append, **options)
    return found


@pytest.mark.parametrize(
    ("pattern", "term", "source"),
    [
        ("?w rdaw:creatorAgentOfWork ?p", "rdaw:creatorAgentOfWork", "rdaw:directorAgent"),
        ("?w a rdac:Work OPTIONAL { ?p rdaa:directorPersonOf ?w }", "rdaa:directorPersonOf", "rdaw:directorAgent"),
        ("?x a rdac:Agent", "rdac:Agent", "rdac:Person"),
    ],
)
def test_a_term_that_would_find_more_is_named(small_store, pattern, term, source):
    first, *_ = hints(small_store, pattern)
    assert first.startswith(f"line 1: {term} would find more with inference")
    assert source in first
    assert first.endswith("Add --infer.")
    assert hints(small_store, pattern, infer=True) == []


@pytest.mark.parametrize(
    "pattern",
    [
        "?w rdaw:directorAgent ?p . ?p a rdac:Person",
        "?w a rdac:Work OPTIONAL { ?w rdaw:directorFamily ?p }",
        "?w rdaw:creatorAgentOfWork | rdaw:directorAgent | rdaw:authorAgent ?p",
        "SELECT (0 AS ?zero) { ?w rdaw:directorAgent ?p }",
    ],
)
def test_a_query_that_misses_nothing_gets_no_hint(small_store, pattern):
    assert hints(small_store, pattern) == []


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ('?p rdaa:biographicalInformation "Režisér."', 'Write "Režisér."@cs.'),
        ('?p rdaa:biographicalInformation ?note FILTER(?note = "Režisér.")', 'Write "Režisér."@cs.'),
        ('?w rdfs:label "Král Šumavy (film)"@cs', 'no language tag in the store. Write "Král Šumavy (film)".'),
        ('?w m2r:startYear "1959"', "Write 1959, without quotes."),
        ("?w m2r:startYear ?y FILTER(?y > '1950' && ?y < '1960')", "Write 1950, 1960, without quotes."),
        ("?book rdam:titleProper 1984", 'Write "1984", with quotes.'),
        ('?w rdfs:label "kral sumavy (film)"', 'The store has "Král Šumavy (film)".'),
        ('?w rdaw:preferredTitleOfWork ?t FILTER(?t = "KRAL SUMAVY")', 'The store has "Král Šumavy".'),
        ('?p rdfs:label "Kachyňa, Karel"', 'The store has "Kachyňa, Karel, 1924-2004".'),
        ('?w rdfs:label ?l FILTER(CONTAINS(?l, "sumav"))', 'write ?w m2r:matches "sumav".'),
        ('?w rdaw:directorAgent "Kachyňa"', 'Write [ m2r:matches "Kachyňa" ].'),
        ("?p a rdac:Person ; rdaw:directorAgent ?w", "This has an answer: ?w rdaw:directorAgent ?p"),
        (
            "?p rdaw:directorAgent ?w ; a rdac:Person",
            "is said of the class rdac:Work, but ?p is of the class rdac:Person",
        ),
        (
            "?w rdaw:directorAgent ?p . ?p a rdac:Work",
            "leads to the class rdac:Agent, but ?p is of the class rdac:Work",
        ),
        (
            "?b rdam:titleProper ?t ; rdaw:authorAgent ?p",
            "rdam:expressionManifested/rdae:workExpressed/rdaw:authorAgent",
        ),
        ("?year rdat:dateOfBirthOf ?p", "This has an answer: ?p rdaa:dateOfBirth ?year"),
        ("?w rdaw:opusNumber ?n", "No statement in this store has rdaw:opusNumber."),
        ("?p rdaa:filmDirectorPersonOf ?w", "With inference this has an answer: ?p rdaa:director"),
        ("?w rdaw:composerPersonOfWork ?p", "With inference this has an answer: ?w rdaw:creatorPersonOfWork ?p"),
        ('?w m2r:kind "Film"', "Write m2r:film, without quotes."),
        ("?w a m2r:film", "This has an answer: ?w m2r:kind m2r:film"),
        ('?e rdae:languageOfExpression "cze"', "Write lang:cze, without quotes."),
        (f"<{CZ}nobody> rdfs:label ?l", f"The store has no entity <{CZ}nobody>."),
        ("?w m2r:startYear ?year FILTER(?yaer > 1900)", "No pattern gives ?yaer a value."),
        ('SELECT (COUNT(*) AS ?n) { { SELECT ?w { ?w m2r:startYear "1959" } } }', "Write 1959"),
        ('ASK { ?w m2r:startYear "1959" }', "Write 1959"),
    ],
)
@pytest.mark.parametrize("infer", [False, True])
def test_the_likely_cause_of_an_empty_answer(small_store, pattern, cause, infer):
    assert cause in "\n".join(hints(small_store, pattern, infer=infer)[1:])


def test_the_patterns_that_fail_are_named_with_their_lines(small_store):
    start = "SELECT * {\n ?w rdaw:directorAgent ?p .\n"
    assert hints(small_store, start + " ?w m2r:startYear 1066 .\n ?w m2r:endYear 1067 }") == [
        "line 3: Nothing in the store matches ?w m2r:startYear 1066",
        "line 4: Nothing in the store matches ?w m2r:endYear 1067",
        "No statement in this store has m2r:endYear.",
    ]
    assert hints(small_store, start + " ?w m2r:matches 'kalcik' }") == [
        "line 3: Each part has matches, but nothing matches them together: "
        "?w m2r:matches 'kalcik' . ?w rdaw:directorAgent ?p",
        "rdaw:directorAgent is said of the class rdac:Work, but ?w is of the class rdac:Person.",
    ]
    assert hints(small_store, start + " FILTER(?w = ?p)\n OPTIONAL { ?w m2r:endYear ?y } }") == [
        "line 3: Every row is removed by FILTER(?w = ?p)"
    ]


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (['VALUES ?y { "1959" }', "?f m2r:startYear ?y .", "?f rdfs:label ?l ."], "Write 1959, without quotes."),
        (['VALUES ?y { "1958" "1959" }', "?f m2r:startYear ?y .", "?f rdfs:label ?l ."], "without quotes"),
        (["?p a rdac:Person .", "?p rdfs:label ?l .", "?p rdaw:directorAgent ?w ."], "?w rdaw:directorAgent ?p"),
        (["?f m2r:startYear ?y .", "FILTER(?y > 1950)", "FILTER(?y < 1900)"], "FILTER(?y < 1900)"),
        (["?f m2r:startYear 1066 .", '?f rdfs:label "kral sumavy (film)" .', "?f a rdac:Work ."], "Král Šumavy"),
    ],
)
def test_hints_do_not_depend_on_the_order_of_the_patterns(small_store, parts, cause):
    (said,) = {frozenset(hints(small_store, " ".join(order))) for order in permutations(parts)}
    assert cause in " ".join(said)
    assert "line 1: Nothing in the store matches ?f m2r:startYear ?y" not in said


def test_a_pattern_that_is_said_to_match_nothing_matches_nothing(small_store):
    chance = random.Random(31)
    data = random_graph(chance)
    graph, maker, claims = in_oxigraph(data), Queries(chance, list(data)), 0
    with reading(small_store) as snapshot:
        for query in (maker.select(2) for _ in range(150)):
            is_empty = next(evaluate(graph, query), None) is None
            for hint in hints_for(graph, snapshot.catalogue, query, infer=False, is_empty=is_empty):
                pattern = hint.values.get("pattern", "")
                is_whole = "…" not in pattern and "[]" not in pattern and "#" not in pattern
                if is_whole and hint.says in (Says.NOTHING_MATCHES, Says.NOTHING_MATCHES_TOGETHER):
                    claims += 1
                    assert not evaluate(graph, with_aliases_resolved(f"ASK {{ {pattern} }}")), query
    assert claims > 50


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ('?w m2r:startYear ?y FILTER(?y != "1959")', "Write 1959, without quotes."),
        ('?w m2r:startYear ?y FILTER(?y IN ("1958", "1959"))', "Write 1958, 1959, without quotes."),
        ('?w m2r:startYear ?y FILTER(?y IN (1959, "1924"))', "Write 1924, without quotes."),
        ('?w m2r:startYear ?y FILTER(?y NOT IN ("1959"))', "Write 1959, without quotes."),
        ('?w rdfs:label ?l OPTIONAL { ?w m2r:startYear ?y FILTER("1900" < ?y) }', "Write 1900, without quotes."),
        ('?r dcterms:modified ?m FILTER(?m > "2019-01-01"^^xsd:date)', 'Write "2019-01-01T00:00:00"^^xsd:dateTime.'),
        ('?r dcterms:modified ?m FILTER(?m = "2020-01-01"^^xsd:date)', "Write xsd:date(?m)."),
        ("?r dcterms:modified ?m ; dcterms:created ?c FILTER(?m >= ?c)", "Write xsd:date(?m)."),
        ("?r dcterms:created ?c FILTER(?c < NOW())", "Write xsd:date(NOW())."),
        ("?r dcterms:created ?c FILTER(?c > 1990-01-01)", 'Write "1990-01-01"^^xsd:date.'),
        ("?r dcterms:created ?c FILTER(?c > 1990)", "write YEAR(?c)."),
        ('?r dcterms:created ?c FILTER(YEAR(?c) > "1990")', "Write 1990, without quotes."),
        ("SELECT ?nmae { ?w rdfs:label ?name }", "No pattern gives ?nmae a value. Did you mean ?name?"),
        ("SELECT ?w ?year { ?w rdfs:label ?l }", "No pattern gives ?year a value."),
        ('VALUES ?y { "2003" } ?f m2r:startYear ?y', "Write 2003, without quotes."),
        ("?w rdfs:lable ?l", "Did you mean rdfs:label?"),
        ("?w <rdaw:directorAgent> ?p", "Did you mean rdaw:directorAgent?"),
        ("SELECT ?w (COUNT(*) AS ?n) { ?w ?p ?o } GROUP BY ?w HAVING (?n > 1)", "?n gets its value only after SELECT"),
        ("?w m2r:startYear ?y { ?w a ?c FILTER(?y > 1) } UNION { ?w rdfs:label ?l }", "Move the filter out"),
        ("SELECT ?wLabel { ?w a rdac:Work }", "Add the pattern ?w rdfs:label ?wLabel."),
        ("SELECT ?w { ?w rdfs:label ?name } ORDER BY ?Name", "Did you mean ?name?"),
        ("SELECT ?w ?y { ?w a rdac:Work FILTER EXISTS { ?w m2r:startYear ?y } }", "?y is selected, but"),
    ],
)
def test_a_slip_is_named_even_if_there_are_rows(small_store, pattern, cause):
    assert sum(cause in hint for hint in hints(small_store, pattern)) == 1


@pytest.mark.parametrize(
    "pattern",
    [
        '?w m2r:startYear ?y FILTER(STR(?y) != "1958" && ?y + 1 > 1900)',
        '?w rdfs:label|m2r:startYear ?v FILTER(?v != "1959" && ?v != 1958)',
        "SELECT ?w ?n { ?w m2r:startYear ?y BIND(?y + 1 AS ?n) FILTER(!BOUND(?given)) }",
        "SELECT ?w ?x { ?w a rdac:Work } VALUES ?x { 1 }",
    ],
)
def test_what_only_looks_like_a_slip_is_left_alone(small_store, pattern):
    assert hints(small_store, pattern) == []


def test_a_shipped_query_explains_itself_in_words(examples_store, small_store):
    def said(store, name, **parameters):
        found = []
        assert not marc2rdf.query(store, name, parameters, on_hint=found.append)
        return found

    assert said(small_store, "deleted") == ["The store has nothing of the kind that this query looks for."]
    assert said(examples_store, "films", year=1066) == [
        "The records in the store say nothing that answers this question for year = 1066.",
        "There is an answer if you leave out year.",
    ]
    assert said(small_store, "stagings", play="f") == [
        "The records in the store say nothing that answers this question for play = Král Šumavy (film)."
    ]


def test_every_shipped_query_is_known_again_unless_it_was_changed():
    for shipped in marc2rdf.queries().values():
        text = with_values(with_aliases_resolved(shipped.text), {one.name: ["1"] for one in shipped.parameters})
        assert shipped_query_of(text, parse(text).query) == shipped
        changed = text.replace("{", "{ ?a ?b ?c . {} ", 2)
        with suppress(NotUnderstoodError):
            assert shipped_query_of(changed, parse(changed).query) is None


def test_a_parameter_is_explained_like_a_value_in_the_query(small_store):
    assert "Král Šumavy (film)" in hints(small_store, "?w rdfs:label ?l", {"l": "kral sumavy film"})[-1]


@pytest.mark.parametrize("format", ["table", "csv", "tsv", "json", "xml"])
def test_every_format_knows_an_empty_answer(small_store, format):
    for year, expected in (('"1959"', 2), ("1959", 0)):
        found, query = [], f"SELECT ?w {{ ?w m2r:startYear {year} }}"
        marc2rdf.write_query(small_store, query, io.BytesIO(), format=format, on_hint=found.append)
        assert len(found) == expected


def test_hints_go_to_standard_error_only(small_store):
    done = run("query", small_store, "SELECT ?x { ?x a rdac:Agent }", "--format", "csv")
    assert (done.returncode, done.stdout) == (0, "x\r\n")
    assert done.stderr.startswith("Hint: line 1: rdac:Agent would find more")


@pytest.mark.parametrize(
    ("wrong", "advice", "right"),
    [
        (
            "SELECT ?c { ?e a ?c FILTER(COUNT(*) > 1) } GROUP BY ?c",
            "Move the test there",
            "SELECT ?c { ?e a ?c } GROUP BY ?c HAVING(COUNT(*) > 1)",
        ),
        (
            "?e dcterms:modified ?c ; rdfs:label ?h",
            "?e m2r:record/dcterms:modified ?c",
            "?e m2r:record/dcterms:modified ?c",
        ),
        (
            "?film m2r:kind m2r:film . ?flim rdfs:label ?h",
            "Did you mean ?film?",
            "?film m2r:kind m2r:film ; rdfs:label ?h",
        ),
        (
            "?w m2r:kind m2r:film . ?p rdfs:label ?h",
            "No variable joins",
            "?w m2r:startYear ?a . ?p m2r:birthYear ?b FILTER(?b < ?a)",
        ),
        (
            "?w m2r:startYear ?y FILTER(YEAR(?y) = 1959)",
            "?y is none. Write ?y.",
            "?w m2r:startYear ?y FILTER(?y = 1959)",
        ),
        (
            "?w rdaw:dateOfWork ?d FILTER(YEAR(?d) = 1959)",
            "Write xsd:integer(SUBSTR(?d, 1, 4))",
            "?w rdaw:dateOfWork ?d FILTER(xsd:integer(SUBSTR(?d, 1, 4)) = 1959)",
        ),
        (
            "?w m2r:startYear ?y FILTER(REGEX(?y, '^19'))",
            "Write STR(?y)",
            "?w m2r:startYear ?y FILTER(REGEX(STR(?y), '^19'))",
        ),
        (
            "BIND(?y + 1 AS ?n) ?w m2r:startYear ?y",
            "Move it after the pattern",
            "?w m2r:startYear ?y BIND(?y + 1 AS ?n)",
        ),
        (
            "?e a rdac:Person, rdac:Place",
            "{ ?e a rdac:Person } UNION { ?e a rdac:Place }",
            "{ ?e a rdac:Person } UNION { ?e a rdac:Place }",
        ),
        (
            "?e a ?c FILTER(?c = rdac:Person && ?c = rdac:Place)",
            "?c = rdac:Person || ?c = rdac:Place",
            "?e a ?c FILTER(?c = rdac:Person || ?c = rdac:Place)",
        ),
        (
            "?w rdaw:directorAgent ?name ; rdfs:label ?name",
            "?name rdfs:label ?label",
            "?w rdaw:directorAgent/rdfs:label ?name",
        ),
        (
            "?p a rdac:Person FILTER NOT EXISTS { ?person m2r:birthYear [] }",
            "they test no row. Use one of ?p.",
            "?p a rdac:Person FILTER NOT EXISTS { ?p m2r:birthYear [] }",
        ),
    ],
)
def test_a_valid_query_that_means_something_else_gets_advice(small_store, wrong, advice, right):
    assert advice in " ".join(hints(small_store, wrong))
    assert hints(small_store, right) == []


def test_a_property_of_an_attached_graph_is_asked_for_there(tmp_path):
    marc2rdf.load(tmp_path / "store", given([record("p", "100 1_ $aKos, Ivan")]))
    (tmp_path / "ids.nt").write_text('<urn:item> <http://www.wikidata.org/prop/direct/P691> "p" .')
    marc2rdf.attach(tmp_path / "store", "ids", tmp_path / "ids.nt")
    assert hints(tmp_path / "store", "?item wdt:P691 ?id")[-1].endswith("GRAPH graph:ids { ?item wdt:P691 ?id }")
