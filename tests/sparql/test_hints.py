import io

import pytest

import marc2rdf

from helpers import CZ, given, record, run


@pytest.fixture(scope="module")
def small_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("hints") / "store"
    records = [
        record("p", "100 1_ $aKachyňa, Karel,$d1924-2004", "046 __ $f1924", "678 0_ $aRežisér."),
        record("f", "130 _0 $aKrál Šumavy (film)", "046 __ $k1959", "500 1_ $iRežie:$aKachyňa, Karel$7p"),
        record("b", "100 1_ $aKalčík, Rudolf$4aut", "245 10 $aKrál Šumavy"),
        record("o", "041 0_ $acze", "245 10 $a1984"),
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


def test_the_first_pattern_that_fails_is_named_with_its_line(small_store):
    start = "SELECT * {\n ?w rdaw:directorAgent ?p .\n"
    assert hints(small_store, start + " ?w m2r:startYear 1066 .\n ?w m2r:endYear 1067 }") == [
        "line 3: Nothing in the store matches ?w m2r:startYear 1066"
    ]
    assert hints(small_store, start + " ?w m2r:matches 'kalcik' }") == [
        "line 3: No row is left after ?w m2r:matches 'kalcik'"
    ]
    assert hints(small_store, start + " FILTER(?w = ?p)\n OPTIONAL { ?w m2r:endYear ?y } }") == [
        "line 3: Every row is removed by FILTER(?w = ?p)"
    ]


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
