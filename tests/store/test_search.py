import pytest

import marc2rdf

from helpers import given, record


def ids(store, text, **filters):
    return [hit.iri.rpartition("/")[2] for hit in marc2rdf.search(store, text, **filters) if hit.has_record]


@pytest.mark.parametrize(
    ("text", "filters", "expected"),
    [
        ("kouzelna fletna", {}, ["unn20231194412", "aun2008373239"]),
        ("KOUZ flé", {}, ["unn20231194412", "aun2008373239"]),
        ("barva granatoveho", {}, ["unn20221147192"]),
        ("kells", {"kind": "item"}, ["unn2006374795"]),
        ("downton", {"year": 2019}, ["unn20201090997"]),
        ("downton", {"form": "televizní seriály"}, ["unn2012702112"]),
        ("dzban", {"place": "Ostrava"}, ["ex002"]),
        ("", {"place": "praha", "year": 2012}, ["unn20231194415"]),
        ("ex004", {}, ["ex004"]),
        ("fletna", {"form": "inscenace"}, ["unn20231194412"]),
        ("kral sumavy 1959", {}, ["unn20191039822"]),
        ("kral sumavy 1960", {}, []),
        ("kral sumavy kachyna", {}, ["unn20191039822"]),
        ("karel kachyna 1959 kral sumavy", {}, ["unn20191039822"]),
        ("kral sumavy kachyna", {"year": 1960}, []),
        ("kral sumavy mozart", {}, []),
        ("auth/cz-prnk/ex004", {}, ["ex004"]),
        ("(CZ PrNK)ex004", {}, ["ex004"]),
        ("dirigenta", {}, []),
        ('" OR * NEAR(', {}, []),
    ],
)
def test_search(examples_store, text, filters, expected):
    assert ids(examples_store, text, **filters) == expected


def test_a_whole_name_ranks_first_among_many_matches(tmp_path):
    many = [record(f"n{number}", f"130 _0 $aPraha a okolí {number}") for number in range(2100)]
    marc2rdf.load(tmp_path / "s", given([*many, record("p", "151 __ $aPraha (Česko)")]))
    assert ids(tmp_path / "s", "praha")[0] == "p"


def test_the_index_follows_loads(store):
    marc2rdf.load(store, given([record("ex004", "130 _0 $aÚdolí"), record("ex003", "130 _0 $aMedicus", status="d")]))
    assert (ids(store, "udoli"), ids(store, "hora baletni"), ids(store, "medicus")) == (["ex004"], [], [])


def test_an_id_finds_the_record_that_stands_for_it_now(tmp_path):
    people = [record(id, f"100 1_ $aNovák, {id}") for id in ("x1", "x2")]
    people.append(
        record("x3", "100 1_ $aNovák, Jan", "024 7_ $aQ42$2wikidata", "010 __ $an  79021164", "035 __ $a(OCoLC)oca053")
    )
    marc2rdf.load(store := tmp_path / "s", given(people))
    marc2rdf.merge(store, "x1", "x2")
    marc2rdf.merge(store, "x2", "x3")
    for text in ("x1", "x2", "https://example.org/auth/cz-prnk/x1", "Q42", "https://www.wikidata.org/wiki/Q42"):
        assert ids(store, text) == ["x3"], text
    assert ids(store, "(OCoLC)oca053") == ["x3"]
    assert ids(store, "n 79021164") == ids(store, "(DLC)n  79021164") == ["x3"]
