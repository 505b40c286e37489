import io
import json
import sys

import pytest

import marc2rdf
from marc2rdf.catalogue.search import RANKED_AT_MOST

from helpers import CZ, given, record, run

DIRECTOR = f"SELECT ?who ?year {{ <{CZ}unn20231194412> rdaw:directorAgent ?who ; m2r:startYear ?year }}"


def labels(store, pattern, parameters=None):
    query = f"SELECT ?label {{ {pattern} . ?x rdfs:label ?label }} ORDER BY ?label"
    return [row["label"] for row in marc2rdf.query(store, query, parameters)]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ('?x m2r:matches "kral sumav"', ["Král Šumavy (film)"]),
        ("?x m2r:matches 'BARVA granat'@cs", ["Sajath Nova (film)"]),
        ('?x rdaw:directorAgent [ m2r:matches "kachyna" ]', ["Král Šumavy (film)"]),
        ('?x m2r:matches "kral", "film" FILTER NOT EXISTS { ?x m2r:matches "sumavy" }', []),
        ('?x m2r:matches "kral\\" OR \\"dzban"', []),
        (f'<{CZ}jo20000080458> m2r:matches "moravek" . ?x m2r:matches "kral sumav"', ["Král Šumavy (film)"]),
        (f'<{CZ}jo20000080458> m2r:matches "kachyna" . ?x m2r:matches "kral sumav"', []),
    ],
)
def test_words_find_entities(examples_store, pattern, expected):
    assert labels(examples_store, pattern) == expected


def test_the_words_may_be_a_parameter(examples_store):
    assert labels(examples_store, "?x m2r:matches ?words", {"words": "kral sumav"}) == ["Král Šumavy (film)"]
    assert labels(examples_store, "?x m2r:matches ?words", {"words": 1965}) == ["Morávek, Vladimír, 1965-"]


def test_all_matches_come_and_not_only_the_ranked_ones(tmp_path):
    count = RANKED_AT_MOST + 50
    marc2rdf.load(tmp_path / "s", given([record(f"w{n}", f"130 _0 $aPíseň {n}") for n in range(count)]))
    assert len(labels(tmp_path / "s", '?x a rdac:Work ; m2r:matches "pisen"')) == count


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("?x m2r:matches ?words", "line 1: m2r:matches takes words"),
        ('?x m2r:matches "?!"', "takes words"),
        ('?x m2r:matches|rdfs:label "kral"', "only in a plain pattern"),
    ],
)
def test_words_that_cannot_be_searched_for_are_refused(examples_store, pattern, message):
    with pytest.raises(marc2rdf.Marc2RdfError, match=message):
        labels(examples_store, pattern)


def test_labels_stand_beside_entities_only(examples_store):
    assert list(marc2rdf.query(examples_store, DIRECTOR, labels=True)) == [
        {"who": CZ + "jo20000080458", "whoLabel": "Morávek, Vladimír, 1965-", "year": 2015}
    ]


def test_labels_change_nothing_else_of_an_answer(examples_store):
    query = f"""SELECT ?a ?b {{ VALUES (?a ?b) {{
        (UNDEF UNDEF) (<{CZ}ex022> "a\\t\\"b\\n"@cs) ("" 1.5) (rdaw:directorPerson <x:y>) (UNDEF UNDEF) }} }}"""

    def bindings(labels):
        data = io.BytesIO()
        marc2rdf.write_query(examples_store, query, data, format="json", labels=labels)
        return json.loads(data.getvalue())["results"]["bindings"]

    labelled = bindings(True)
    assert [row.pop("aLabel", {}).get("value") for row in labelled][2:] == [None, "director person", None]
    assert labelled == bindings(False)


def test_piped_output_has_labels_only_when_asked(examples_store):
    assert run("query", examples_store, DIRECTOR).stdout.split()[:3] == ["who", "year", "-" * 46]
    assert run("query", examples_store, DIRECTOR, "--labels").stdout.split()[:3] == ["who", "whoLabel", "year"]


def test_a_terminal_gets_the_labels_that_its_table_lacks(examples_store, monkeypatch):
    def columns(query, **options):
        screen = io.TextIOWrapper(io.BytesIO(), "utf-8")
        screen.isatty = lambda: True
        monkeypatch.setattr(sys, "stdout", screen)
        marc2rdf.write_query(examples_store, query, "-", labels=None, **options)
        return screen.buffer.getvalue().decode().splitlines()[0].split()

    assert columns(DIRECTOR) == ["who", "whoLabel", "year"]
    assert columns(DIRECTOR, format="csv") == ["who,year"]
    assert columns("SELECT ?who ?name { [] rdaw:directorAgent ?who . ?who rdfs:label ?name }") == ["who", "name"]
