"""Edits of what the graph says twice, or draws from a heading."""

import pytest

import marc2rdf

from helpers import PROLOGUE, given, ntriples, record, returned

CONDUCTOR = "500 1_ $wr$iDirigent:$aMalá, Eva$7p1$4cnd"
IMPRINT = "264 _1 $aBrno :$bHost,$c[1977]"
RECORDS = [
    record("s1", "046 __ $k2011", "130 _0 $aRusalka (operní inscenace : Divadlo Na kopci : 2011)$7s1", CONDUCTOR),
    record("s2", "130 _0 $aJiná (operní inscenace)$7s2"),
    record("d1", "110 2_ $aDivadlo Na kopci$7d1"),
    record("p1", "046 __ $f19500203", "100 1_ $aMalá, Eva$7p1"),
    record("p2", "100 1_ $aVelký, Jan,$d1960-$7p2"),
    record("w1", "100 1_ $aMalá, Eva.$tSůl$7w1"),
    record("e1", "100 1_ $aMalá, Eva$7p1$4aut", "240 10 $aSůl", "245 10 $aSůl", "655 _7 $ačítanky$2czenas"),
    record("e2", "100 1_ $aMalá, Eva$7p1$4aut", "240 10 $aSůl", "245 10 $aSůl", IMPRINT, f"008 {'200101s1977':40}"),
]
EXPRESSION = "<https://example.org/auth/cz-prnk/s1#expression>"
OTHER = "500 1_ $wr$iDirigent:$aVelký, Jan,$d1960-$7p2$4cnd"


@pytest.fixture
def edit(tmp_path):
    """Run an update, and return the changed records' fields of one tag."""

    def run(update, tag):
        marc2rdf.load(tmp_path / "store", given(RECORDS))
        marc2rdf.update(tmp_path / "store", PROLOGUE + update)
        changed = returned(tmp_path / "store", changed=True)
        return {number: list(map(str, one.tagged(tag))) for number, one in changed.items()}

    return run


@pytest.mark.parametrize(
    ("update", "fields"),
    [
        (f"DELETE DATA {{ {EXPRESSION} rdae:P20011 a:p1 }}", []),
        ("DELETE DATA { a:s1 rdaw:P10311 a:p1 }", []),
        (f"INSERT DATA {{ {EXPRESSION} rdae:P20011 a:p2 }}", [CONDUCTOR, OTHER]),
        ("DELETE { ?s rdae:P20011 a:p1 } INSERT { ?s rdae:P20011 a:p2 } WHERE { ?s rdae:P20011 a:p1 }", [OTHER]),
        ("DELETE DATA { a:s1 rdaw:P10311 a:p1 } ; INSERT DATA { a:s1 rdaw:P10311 a:p2 }", [OTHER]),
        (
            f"DELETE DATA {{ {EXPRESSION} rdae:P20011 a:p1 }} ; INSERT DATA {{ {EXPRESSION} rdae:P20012 a:p1 }}",
            ["500 1_ $wr$iHerec:$aMalá, Eva$7p1$4act"],
        ),
    ],
)
def test_a_performer_is_edited_on_the_expression_or_on_the_work(edit, update, fields):
    assert edit(update, "500") == {"s1": fields}


def test_a_first_performer_needs_no_expression_beforehand(edit):
    assert edit("INSERT DATA { <https://example.org/auth/cz-prnk/s2#expression> rdae:P20011 a:p2 }", "500") == {
        "s2": [OTHER]
    }


def test_a_year_of_birth_changes_its_date(edit):
    update = "DELETE DATA { a:p1 m2r:birthYear 1950 } ; INSERT DATA { a:p1 m2r:birthYear 1951 }"
    assert edit(update, "046") == {"p1": ["046 __ $f19510203"]}


def test_a_renamed_theatre_follows_into_the_qualifier(edit):
    update = "DELETE WHERE { a:d1 rdfs:label ?old } ; INSERT DATA { a:d1 rdfs:label 'Divadlo V dolině' }"
    assert edit(update, "130")["s1"] == ["130 _0 $aRusalka (operní inscenace : Divadlo V dolině : 2011)$7s1"]


def test_an_editions_genre_is_edited_in_that_edition_alone(edit):
    assert edit("DELETE WHERE { ?work rdaw:categoryOfWork ?genre }", "655") == {"e1": []}


def test_a_whole_imprint_is_edited_in_the_part_that_differs(edit):
    update = "DELETE WHERE { b:e2 rdam:P30111 ?old } ; INSERT DATA { b:e2 rdam:P30111 'Brno : Atlantis, [1977]' }"
    assert edit(update, "264") == {"e2": ["264 _1 $aBrno :$bAtlantis,$c[1977]"]}


@pytest.mark.parametrize(
    ("update", "dates"),
    [
        ("DELETE DATA { b:e2 rdam:P30011 '1977' }", "nuuuuuuuu"),
        ("DELETE DATA { b:e2 rdam:P30011 '1977' } ; INSERT DATA { b:e2 rdam:P30011 '1978' }", "s1978"),
    ],
)
def test_the_dates_in_008_are_edited_in_place(edit, update, dates):
    assert edit(update, "008")["e2"][0].replace("_", " ").strip() == f"008 200101{dates}"


@pytest.mark.parametrize(
    "update",
    [
        "DELETE DATA { a:s1 m2r:kind m2r:stageProduction }",
        "DELETE DATA { a:s1 m2r:theatre a:d1 }",
        "INSERT DATA { a:s2 m2r:theatre a:d1 }",
        "DELETE DATA { a:p2 m2r:birthYear 1960 } ; INSERT DATA { a:p2 m2r:birthYear 1961 }",
    ],
)
def test_what_follows_from_a_heading_cannot_be_edited_apart_from_it(edit, update):
    with pytest.raises(marc2rdf.Marc2RdfError):
        edit(update, "130")


def test_a_link_that_an_earlier_release_left_at_a_bare_heading_is_no_edit(tmp_path):
    law = record("b", "245 00 $aKniha", "710 12 $aČesko.$tZákon$7k1")
    without_place, place = ntriples(law, public=False), ntriples(record("g", "151 __ $aČesko$7g"), public=False)
    (tmp_path / "old.nt").write_bytes(without_place + place)
    assert marc2rdf.to_marc(tmp_path / "old.nt", tmp_path / "back.xml", changed=True).problems == []


def test_a_work_is_not_renamed_to_another_author_behind_its_editions(edit):
    with pytest.raises(marc2rdf.Marc2RdfError, match="main entry stays"):
        edit("DELETE WHERE { a:w1 rdfs:label ?old } ; INSERT DATA { a:w1 rdfs:label 'Velký, Jan, 1960- Sůl' }", "100")


def test_a_language_is_corrected_to_the_one_that_the_expressions_record_has(tmp_path):
    book = record("b", f"008 {'200101s1977':35}cze  ", "130 0_ $aEdda.$lAnglicky$7e", "245 10 $aEdda")
    marc2rdf.load(tmp_path, given([record("e", "130 _0 $aEdda.$lAnglicky$7e"), book]))
    update = "DELETE DATA { a:e rdae:P20006 lang:cze } ; INSERT DATA { a:e rdae:P20006 lang:eng }"
    marc2rdf.update(tmp_path, PROLOGUE + update)
    assert returned(tmp_path)["b"].control("008")[35:38] == "eng"
