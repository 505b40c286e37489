import shutil

import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

import marc2rdf
from marc2rdf.rdf.terms import PREFIXES, literal

from helpers import (
    CZ,
    PROLOGUE,
    Graph,
    edit,
    exported,
    field,
    given,
    in_oxigraph,
    record,
    replace,
    returned,
    swap,
)

FLUTE = "a:unn20231194412"


@pytest.mark.parametrize(
    ("text", "number", "old", "new"),
    [
        (
            "INSERT DATA { a:ex004 rdaw:directorAgent a:jo20000080458 }",
            "ex004",
            [],
            ["500 1_ $wr$iRežie:$aMorávek, Vladimír,$d1965-$7jo20000080458$4drt"],
        ),
        (
            'INSERT DATA { a:ex004 rdaw:directorAgent [ a rdac:Person ; rdfs:label "Malá, Eva, 1960-" ] }',
            "ex004",
            [],
            ["500 1_ $wr$iRežie:$aMalá, Eva,$d1960-$4drt"],
        ),
        (
            "INSERT DATA { a:ex004 rdaw:sourceWork a:ex020 }",
            "ex004",
            [],
            ["500 1_ $wr$iPředloha:$aKleist, Heinrich von,$d1777-1811.$tZerbrochne Krug$7ex020"],
        ),
        (
            "INSERT DATA { a:ex004 rdaw:producerAgent a:kn20010724562 }",
            "ex004",
            [],
            ["510 2_ $wr$iProdukce:$aStavovské divadlo$7kn20010724562$4pro"],
        ),
        (
            'DELETE { a:unn2013758235 rdaw:categoryOfWork ?g } WHERE { ?g rdfs:label "válečné filmy" }',
            "unn2013758235",
            ["380 __ $ahrané filmy$aválečné filmy$abiografické filmy"],
            ["380 __ $ahrané filmy$abiografické filmy"],
        ),
        ("DELETE WHERE { a:ex004 rdaw:categoryOfWork ?g }", "ex004", ["380 __ $abaletní inscenace"], []),
        (
            "DELETE WHERE { a:ex004 rdaw:choreographerAgent ?p }",
            "ex004",
            ["500 1_ $wr$iChoreografie:$aNaharin, Ohad,$d1952-$4chr"],
            [],
        ),
        ('INSERT DATA { a:ex004 rdaw:dateOfWork "2021" }', "ex004", [], ["046 __ $k2021"]),
        ("INSERT DATA { a:ex004 m2r:startYear 2021 }", "ex004", [], ["046 __ $k2021"]),
        (replace(FLUTE, "m2r:startYear", "2016"), "unn20231194412", ["046 __ $k2015"], ["046 __ $k2016"]),
        (
            'INSERT DATA { a:ex004 rdaw:variantAccessPointForWork "Kopec (balet)" }',
            "ex004",
            [],
            ["430 _0 $aKopec (balet)$0o"],
        ),
        (
            'DELETE DATA { a:unn20201096948 rdaw:variantAccessPointForWork "WoT (videohra)" }',
            "unn20201096948",
            ["430 _0 $aWoT (videohra)$0o"],
            [],
        ),
        (
            "INSERT DATA { a:ex004 rdfs:seeAlso <https://example.com/hora> }",
            "ex004",
            [],
            ["856 42 $uhttps://example.com/hora$4N"],
        ),
        (
            replace("b:ex102", "rdam:titleProper", '"Soudce Adam"'),
            "ex102",
            ["245 00 $aSoudce Adam v Brně"],
            ["245 00 $aSoudce Adam"],
        ),
        (
            replace("b:ex101", "rdam:titleProper", '"Flétna"'),
            "ex101",
            ["245 00 $aFlétna ve Stavovském :$bpo premiéře"],
            ["245 00 $aFlétna :$bpo premiéře"],
        ),
        (
            "INSERT DATA { <https://example.org/bib/cz-prnk/ex102#work> rdaw:subjectPerson a:ex023 }",
            "ex102",
            [],
            ["600 17 $aKleist, Heinrich von,$d1777-1811$7ex023$2czenas"],
        ),
        (
            "DELETE WHERE { ?study rdaw:subjectItem a:unn2006374795 }",
            "ex104",
            ["630 07 $aBook of Kells$7unn2006374795$2czenas"],
            [],
        ),
        (
            replace("b:ex102", "m2r:firstPage", '"7"'),
            "ex102",
            ["773 0_ $tUkázková revue$x1234-5679$gRočník 18, číslo 1 (2023), strana 5$q18:1<5$92023"],
            ["773 0_ $tUkázková revue$x1234-5679$gRočník 18, číslo 1 (2023), strana 5$q18:1<7$92023"],
        ),
    ],
)
def test_an_edit_reaches_its_field_and_no_other(store, text, number, old, new):
    done, changes = edit(store, text)
    assert (changes, done.problems) == ({number: swap(old, new)}, [])
    (changed,) = returned(store, changed=True).values()
    assert changed.leader[5] == "c"
    assert changed.control("005") > "2020"
    tags = [one.tag for one in changed.fields]
    assert tags == sorted(tags)


def test_an_lc_record_gets_lc_s_form(tmp_path):
    records = [
        record("n1", "130 _0 $aVertigo (Motion picture)", origin="lc"),
        record("n2", "100 1_ $aHitchcock, Alfred,$d1899-1980", origin="lc"),
    ]
    marc2rdf.load(tmp_path / "s", given(records))
    _, changes = edit(tmp_path / "s", "INSERT DATA { lc:n1 rdaw:filmDirectorAgent lc:n2 }")
    assert changes == {"n1": swap([], ["500 1_ $wr$iFilm director:$aHitchcock, Alfred,$d1899-1980"])}


@pytest.mark.parametrize(
    ("prop", "value"),
    [
        ("rdfs:label", "Downton (televizní seriál)"),
        ("rdaw:authorizedAccessPointForWork", "Downton (televizní seriál)"),
        ("rdaw:preferredTitleOfWork", "Downton"),
        ("m2r:marcKey", "130 0$aDownton (televizní seriál)"),
    ],
)
def test_any_statement_of_a_heading_changes_it_and_the_fields_that_cite_it(store, prop, value):
    _, changes = edit(store, replace("a:unn2012702112", prop, f'"{value}"'))
    own, citing = (
        "130 _0 $a{} (televizní seriál)$7unn2012702112",
        "530 _0 $wr$iPředloha:$a{} (televizní seriál)$7unn2012702112",
    )
    assert changes == {
        "unn2012702112": swap([own.format("Downton Abbey")], [own.format("Downton")]),
        "unn20201090997": swap([citing.format("Downton Abbey")], [citing.format("Downton")]),
    }


def test_renaming_a_person_reaches_names_and_titles(store):
    _, changes = edit(store, replace("a:ex023", "rdfs:label", '"Kleist, Heinrich, 1777-1811"'))
    assert set(changes) == {"ex001", "ex020", "ex021", "ex022", "ex023", "ex105", "ex106"}
    assert changes["ex001"][1] == [
        field("500 1_ $wr$iPředloha:$aKleist, Heinrich,$d1777-1811.$tZerbrochne Krug$7ex020")
    ]


def test_another_spelling_in_a_link_is_no_edit(tmp_path):
    records = [record("w", "130 _0 $aHra$7w", "500 1_ $iRežie:$aMala, E.$7p"), record("p", "100 1_ $aMalá, Eva$7p")]
    marc2rdf.load(tmp_path / "s", given(records))
    assert edit(tmp_path / "s", "INSERT DATA { a:w m2r:startYear 2000 }")[1] == {"w": swap([], ["046 __ $k2000"])}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('INSERT DATA { a:ex004 rdfs:label "Jiná" }', "ex004.*heading"),
        (
            replace("a:ex004", "rdfs:label", '"Jedna"')
            + ";"
            + replace("a:ex004", "rdaw:authorizedAccessPointForWork", '"Druhá"'),
            "ex004.*heading",
        ),
        ("DELETE WHERE { a:ex020 rdaw:creatorAgentOfWork ?p }", "ex020.*cannot drop"),
        ('INSERT DATA { a:ex004 m2r:sourceRecord "x" }', "source records"),
        ("INSERT DATA { a:ex004 rdaw:directorAgnt a:ex023 }", "directorAgent"),
        ("LOAD <file:///x>", "LOAD"),
        ("DROP ALL", "DROP"),
        ("INSERT DATA { a:ex004 }", "not valid SPARQL"),
    ],
)
def test_a_refused_update_changes_nothing(store, text, message):
    before = exported(store), in_oxigraph(store)
    with pytest.raises(marc2rdf.Marc2RdfError, match=f"(?s){message}"):
        marc2rdf.update(store, PROLOGUE + "INSERT DATA { a:ex003 m2r:startYear 2000 } ;" + text)
    assert (exported(store), in_oxigraph(store)) == before


def test_what_marc_cannot_hold_is_kept_and_reported(store, tmp_path):
    done, changes = edit(store, 'INSERT DATA { a:ex004 <https://example.com/seats> "500" }')
    assert not changes
    assert "seats" in str(*done.problems)
    marc2rdf.rebuild(store, base="https://data.example.com/")
    assert marc2rdf.query(store, 'ASK { <https://data.example.com/auth/cz-prnk/ex004> ?p "500" }')
    (problem,) = marc2rdf.to_marc(store, tmp_path / "out.mrc").problems
    assert (problem.record, problem.is_error) == ("ex004", True)
    marc2rdf.update(store, "DELETE WHERE { ?s <https://example.com/seats> ?o }")
    assert not marc2rdf.to_marc(store, tmp_path / "out.mrc").problems


def test_a_dry_run_shows_the_diff_and_changes_nothing(store):
    done, changes = edit(store, "INSERT DATA { a:ex004 m2r:startYear 2021 }", dry_run=True)
    assert not changes
    assert list(done.diffs) == [CZ + "ex004"]
    assert f"+ {field('046 __ $k2021')}" in done.diffs[CZ + "ex004"].split("\n")


def test_undoing_an_edit_gives_the_original_back(store):
    before = exported(store)
    edit(store, "INSERT DATA { a:ex004 rdaw:directorAgent a:ex023 }")
    edit(store, "DELETE DATA { a:ex004 rdaw:directorAgent a:ex023 }")
    assert exported(store) == before


def test_removing_an_entity_deletes_its_record(store):
    edit(store, "DELETE WHERE { a:ex004 ?p ?o }")
    assert returned(store, changed=True)["ex004"].leader[5] == "d"


def test_a_new_entity_gets_a_record(store):
    _, changes = edit(
        store,
        'INSERT DATA { a:new1 a rdac:Work ; rdfs:label "Maryša (inscenace)" ; rdaw:directorAgent a:jo20000080458 }',
    )
    assert field("130 _0 $aMaryša (inscenace)$7new1") in changes["new1"][1]
    assert field("500 1_ $wr$iRežie:$aMorávek, Vladimír,$d1965-$7jo20000080458$4drt") in changes["new1"][1]


WORKS = ["ex001", "ex004", "unn20231194412", "unn2013758235", "unn20221147192", "ex021"]
WORDS = st.text('aáBčž ßΩ"\\$|<&1', min_size=1, max_size=8).map(lambda text: " ".join(f"X{text}x".split()))
ADDITIONS = st.one_of(
    st.tuples(
        st.sampled_from(["rdaw:P10066", "rdaw:P10203", "rdaw:P10060", "rdaw:P10311"]),
        st.sampled_from(["a:ex024", "a:jo20000080458", "a:kn20010724562", "a:jk01030075"]),
    ),
    st.tuples(
        st.sampled_from(["rdaw:P10190", "rdaw:P10198", "rdaw:P10102"]),
        st.sampled_from(["a:aun2012715868", "a:unn2012702112"]),
    ),
    st.tuples(st.just("rdaw:P10218"), st.just("a:ex026")),
    st.tuples(st.just("rdaw:P10332"), WORDS.map(literal)),
    st.tuples(st.just("rdaw:P10210"), WORDS.map(lambda text: literal(text, "cs"))),
)
REMOVABLE = [
    "rdaw:P10004",
    "rdaw:P10066",
    "rdaw:P10064",
    "rdaw:P10190",
    "rdaw:P10218",
    "rdaw:P10256",
    "rdaw:P10332",
    "rdfs:seeAlso",
]


@settings(max_examples=30)
@for_all(st.sampled_from(WORKS), st.lists(ADDITIONS, max_size=3), st.sampled_from(REMOVABLE), st.integers(0, 2))
def test_any_edit_comes_back_when_the_marc_is_converted(
    examples_store, tmp_path_factory, number, additions, prop, place
):

    store = shutil.copytree(examples_store, tmp_path_factory.mktemp("edit") / "store")

    def said():
        return {
            (row["p"], row["o"])
            for row in marc2rdf.query(
                store, f"{PROLOGUE} SELECT * {{ a:{number} ?p ?o FILTER(!CONTAINS(STR(?p), 'marc2rdf')) }}"
            )
        }

    deletion = (
        f"DELETE {{ a:{number} {prop} ?o }} WHERE "
        f"{{ SELECT ?o {{ a:{number} {prop} ?o }} ORDER BY ?o LIMIT 1 OFFSET {place} }}"
    )
    text = f"{deletion} ; INSERT DATA {{ {' '.join(f'a:{number} {one} {value} .' for one, value in additions)} }}"
    oracle = Graph("\n".join(exported(store, public=True)).encode())
    oracle.store.update(PROLOGUE + text, prefixes=PREFIXES)
    expected = {
        (row["p"].value, row["o"].value)
        for row in oracle.query(f"SELECT * {{ a:{number} ?p ?o FILTER(!CONTAINS(STR(?p), 'marc2rdf')) }}")
    }
    done, changes = edit(store, text)
    assert (said(), done.problems) == (expected, [])
    assert set(changes) <= {number}
    went, came = ([one for one in fields if one.tag != "008"] for fields in changes.get(number, ([], [])))
    assert len(went) <= 1 + len(additions)
    assert len(came) <= 1 + len(additions)
