import io
import re

import pyoxigraph
import pytest
import rdflib
from hypothesis import given as for_any
from hypothesis import strategies as st

import marc2rdf
from marc2rdf.conversion import jobs
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import LABEL, Triple, literal
from marc2rdf.rdf.turtle import Naming

from helpers import EXAMPLES, from_rdf, given, record


def converted(source, **options):
    data = io.BytesIO()
    marc2rdf.convert(source, data, format="turtle", **options)
    return data.getvalue().decode()


def test_turtle_names_things_for_people(examples_store):
    data = io.BytesIO()
    marc2rdf.export(examples_store, data, format="turtle")
    for text in (converted(EXAMPLES), data.getvalue().decode()):
        _, *subjects = text.split("\n\n")
        film = next(one for one in subjects if one.startswith("cz-prnk:unn20191039822\n"))
        assert film.splitlines()[1:3] == ["    a rdac:C10001 ;  # work", '    rdfs:label "Král Šumavy (film)" ;']
        assert "rdaw:P10066 cz-prnk:jn19990009872 ;  # director agent: Kachyňa, Karel, 1924-2004" in film
        assert "<https://example.org/" not in "".join(subjects)
        assert re.findall(r"(?m)^ .*\w:[0-9a-f]{20}[ ,;.]+$", text) == []
        names = [one.partition("\n")[0] for one in subjects]
        assert len(names) == len(set(names))


def test_what_editions_say_of_a_work_stands_with_the_work():
    edition = ["100 1_ $aČapek, Karel$4aut", "245 10 $aKniha"]
    records = [
        record("w", "100 1_ $aČapek, Karel.$tMatka"),
        record("b1", "240 10 $aMatka", *edition),
        record("b2", "240 10 $aKrakatit", *edition),
    ]
    _, *subjects = converted(given(records)).split("\n\n")
    works = [one for one in subjects if re.match(r"cz-prnk:w\n|work:", one)]
    assert ["# author agent: Čapek, Karel" in one for one in works] == [True, True]


def test_a_link_is_named_after_its_target_and_not_after_its_field():
    records = [record("a", "130 _0 $aHra", "500 1_ $aStaré, Jméno$7p"), record("p", "100 1_ $aNové, Jméno")]
    assert re.search(r"cz-prnk:p [;.]  # related agent of work: Nové, Jméno", converted(given(records)))


def test_a_profile_s_prefixes_are_used(tmp_path):
    profile = tmp_path / "ours.toml"
    profile.write_text(
        'extends = "nkcr"\nprefixes.ex = "https://library.example/terms/"\n'
        '[[authority]]\nname = "state"\nfield = "900"\nsubfields.a = { property = "ex:state" }\n'
    )
    assert '\n    ex:state "návrh"' in converted(
        given([record("a", "130 _0 $aHra", "900 __ $anávrh")]), profile=profile
    )


def test_any_number_of_jobs_gives_the_same_turtle(monkeypatch):
    monkeypatch.setattr(jobs, "_DONE_HERE_FIRST", 0)
    assert converted(EXAMPLES, jobs=2) == converted(EXAMPLES, jobs=1)


def test_turtle_can_be_edited_by_hand():
    text = converted(EXAMPLES).replace("rdaw:P10066 cz-prnk:jn19990009872", "rdaw:P10066 cz-prnk:jo20000080458")
    assert "Morávek" in str(from_rdf(text.encode())["unn20191039822"])


@pytest.mark.parametrize("base", ["https://example.org/", "https://example.org/a/../b/", "urn:x:y/"])
@for_any(
    label=st.text(st.sampled_from('\n\r\x85\u2028\x00#."\\<> až')),
    name=st.sampled_from(["x", "1", "-x", "x.", "..", "a%20b", "x#y", "x#", "x/y", "a:b", "ž", "x?y", ""]),
    prefix=st.sampled_from(["p", "1p", "p.", "skos", "", "p q"]),
)
def test_no_label_id_or_prefix_changes_the_statements(base, label, name, prefix):
    subject, near, far = (f"<{base}auth/{agency}/{name}>" for agency in ("s", "p", "q"))
    triples = {Triple(subject, "<http://www.w3.org/2004/02/skos/core#related>", one) for one in (near, far)}
    triples.add(Triple(near, LABEL, literal(label)))
    naming = Naming(base, ((prefix, f"{base}auth/p/"),), lambda iri: label)
    text = b"".join(serializers.document_of("\n".join(one.line for one in triples).encode(), "turtle", naming))
    assert set(map(Triple.of_statement, pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE))) == triples
    assert len(rdflib.Graph().parse(data=text, format="turtle")) == 3
