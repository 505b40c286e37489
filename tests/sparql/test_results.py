"""An answer in Python and in a notebook."""

import marc2rdf

from helpers import CZ


def test_an_empty_answer_keeps_its_columns(examples_store):
    answer = marc2rdf.query(examples_store, "SELECT ?work ?label { ?work m2r:earliestYear 1066 ; rdfs:label ?label }")
    assert answer.columns == list(answer.to_pandas().columns) == ["work", "label"]
    assert "<th>work</th><th>label</th>" in answer._repr_html_()


def test_an_answer_shows_as_a_table_in_which_text_stays_text(examples_store):
    answer = marc2rdf.query(examples_store, "SELECT ?text ?none { BIND('<b>&' AS ?text) }")
    assert "<td>&lt;b&gt;&amp;</td><td></td>" in answer._repr_html_()
    assert repr(answer) == "text  none\n----  ----\n<b>&\n1 row"
    assert repr(marc2rdf.query(examples_store, "ASK {}")) == "True"
    long = marc2rdf.query(examples_store, "CONSTRUCT WHERE { ?s ?p ?o } LIMIT 60")._repr_html_()
    assert (long.count("<tr>"), long.endswith("The first 50 of 60 rows</p>")) == (51, True)


def test_a_list_can_be_a_parameter(examples_store):
    def count(query, **parameters):
        return len(marc2rdf.query(examples_store, query, parameters))

    own = "SELECT * { ?e rdfs:label ?l }"
    assert count(own, e=[f"{CZ}ex001", f"{CZ}ex004", f"{CZ}ex004"]) == 2
    assert count(own, e=[]) == 0
    assert count("films", year=(1959, 2019)) == count("films", year=1959) + count("films", year=2019) > 0
