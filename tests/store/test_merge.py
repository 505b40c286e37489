"""Merging two records, and taking that back."""

import random

import pytest

import marc2rdf

from helpers import CZ, PROLOGUE, given, read, record, returned, shared, state

LOSER, WINNER = "Malá, E.", "Malá, Eva,$d1950-"
PEOPLE = [
    record(
        "p1",
        *("024 7_ $aQ1$2wikidata", "035 __ $a(XX)77", "046 __ $f1951$g2020", f"100 1_ $a{LOSER}$7p1"),
        *("374 __ $aherečky$arežisérky", "400 1_ $aMalá, Evička$0o", "400 1_ $aKleine, Eva$0o"),
        *(f"500 1_ $a{WINNER}$7p2", "510 2_ $aDivadlo$7d1", "667 __ $aSoukromé.", "670 __ $aSlovník", "900 __ $aX"),
    ),
    record(
        "p2",
        *("046 __ $f1950", f"100 1_ $a{WINNER}$7p2", "374 __ $aherečky", "400 1_ $aKleine, Eva$0o"),
        *(f"500 1_ $a{LOSER}$7p1", "670 __ $aSlovník"),
    ),
]


@pytest.fixture
def filled(tmp_path):
    def fill(*records):
        marc2rdf.load(tmp_path / "store", given(records))
        return tmp_path / "store"

    return fill


def fields(store, number, start=""):
    return [str(one) for one in returned(store)[number].fields if one.tag > "009" and one.tag.startswith(start)]


def test_what_the_loser_says_moves_over_without_doubles(filled):
    store = filled(*PEOPLE)
    done = marc2rdf.merge(store, "p1", "p2")
    assert fields(store, "p2") == [
        *("024 7_ $aQ1$2wikidata", "035 __ $a(XX)77", "040 __ $aABA001$bcze$erda", "046 __ $f1950$g2020"),
        *(f"100 1_ $a{WINNER}$7p2", "374 __ $aherečky", "374 __ $arežisérky", "400 1_ $aKleine, Eva$0o"),
        *(f"400 1_ $a{LOSER}$0o", "400 1_ $aMalá, Evička$0o", "510 2_ $aDivadlo$7d1", "667 __ $aSoukromé."),
        *("670 __ $aSlovník", "900 __ $aX"),
    ]
    (clash,) = [one.message for one in done.problems if one.kind == "facts clash"]
    assert "$f1951" in clash
    assert "$f1950" in clash
    assert marc2rdf.query(store, PROLOGUE + "ASK { a:p1 owl:deprecated true ; dcterms:isReplacedBy a:p2 }")


def book(*lines):
    return record("c", "245 10 $aKniha", *lines)


BODIES = [record("p1", "110 2_ $aStaré divadlo$7p1"), record("p2", "110 2_ $aNové divadlo$7p2")]
PLACES = [record("p1", "151 __ $aZlín$7p1"), record("p2", "151 __ $aGottwaldov$7p2")]
TWINS = [record(number, f"100 1_ $aMalá, Eva$7{number}") for number in ("p1", "p2")]
CITING = {
    "by id": (PEOPLE, book(f"700 1_ $a{LOSER}$7p1$4aut"), "7", [f"700 1_ $a{WINNER}$7p2$4aut"]),
    "by heading": (PEOPLE, book(f"700 1_ $a{LOSER}$4aut"), "7", [f"700 1_ $a{WINNER}$7p2$4aut"]),
    "both": (
        PEOPLE,
        book(f"600 17 $a{LOSER}$7p1$2czenas", f"600 17 $a{WINNER}$7p2$2czenas"),
        "6",
        [f"600 17 $a{WINNER}$7p2$2czenas"],
    ),
    "an equal heading": (TWINS, book("700 1_ $aMalá, Eva$7p1$4aut"), "7", ["700 1_ $aMalá, Eva$7p2$4aut"]),
    "in a cited title": (PEOPLE, book(f"700 12 $a{LOSER}$tSůl"), "7", [f"700 12 $a{WINNER}$tSůl"]),
    "in a work's heading": (PEOPLE, record("c", f"100 1_ $a{LOSER}$tSůl$7c"), "1", [f"100 1_ $a{WINNER}$tSůl$7c"]),
    "above a 240": (PEOPLE, book(f"100 1_ $a{LOSER}$7p1$4aut", "240 10 $aSůl"), "1", [f"100 1_ $a{WINNER}$7p2$4aut"]),
    "as a conductor": (
        PEOPLE,
        record("c", "130 _0 $aHra", f"500 1_ $wr$iDirigent:$a{LOSER}$7p1$4cnd"),
        "5",
        [f"500 1_ $wr$iDirigent:$a{WINNER}$7p2$4cnd"],
    ),
    "in a qualifier": (
        BODIES,
        record("c", "130 _0 $aHra (divadelní inscenace : Staré divadlo)"),
        "1",
        ["130 _0 $aHra (divadelní inscenace : Nové divadlo)"],
    ),
    "as a parent": (BODIES, record("c", "110 2_ $aStaré divadlo.$bBalet"), "1", ["110 2_ $aNové divadlo.$bBalet"]),
    "as a subdivision": (PLACES, book("650 07 $atanec$zZlín$2czenas"), "6", ["650 07 $atanec$zGottwaldov$2czenas"]),
    "in a variant title": (
        PEOPLE,
        record("c", f"100 1_ $a{LOSER}$tSůl$7c", f"400 1_ $a{LOSER}$tSalt$0o"),
        "4",
        [f"400 1_ $a{WINNER}$tSalt$0o"],
    ),
    "as an edition's work": (
        [record("p1", "100 1_ $aMalá, Eva.$tSůl$7p1"), record("p2", "100 1_ $aMalá, Eva.$tSoli$7p2")],
        book("100 1_ $aMalá, Eva$4aut", "240 10 $aSůl$7p1"),
        ("1", "240"),
        ["100 1_ $aMalá, Eva$4aut", "240 10 $aSoli$7p2"],
    ),
    "as an edition's work by someone else": (
        [record("p1", "100 1_ $aMalá, Eva.$tSůl$7p1"), record("p2", "100 1_ $aVelký, Jan.$tSoli$7p2")],
        book("100 1_ $aMalá, Eva$4aut", "240 10 $aSůl$7p1"),
        ("1", "240"),
        ["100 1_ $aVelký, Jan$4aut", "240 10 $aSoli$7p2"],
    ),
    "above a government's office": (PLACES, record("c", "110 1_ $aZlín.$bÚřad"), "1", ["110 1_ $aGottwaldov.$bÚřad"]),
    "as a government": (PLACES, book("710 1_ $aZlín$7p1$4aut"), "7", ["710 1_ $aGottwaldov$7p2$4aut"]),
}


@pytest.mark.parametrize(("pair", "citing", "start", "wanted"), CITING.values(), ids=list(CITING))
def test_a_field_that_cited_the_loser_cites_the_winner_once(filled, pair, citing, start, wanted):
    store = filled(*pair, citing)
    marc2rdf.merge(store, "p1", "p2")
    assert fields(store, "c", start) == wanted
    assert len(returned(store)["c"].fields) <= len(citing.fields)
    assert set(returned(store)) == {"p1", "p2", "c"}


@pytest.mark.parametrize(
    ("loser", "winner", "cause"),
    [("p1", "d1", "only cited"), ("p1", "t", "class is concept"), ("p1", "p1", "same record"), ("zz", "p2", "'zz'")],
)
def test_refusals(filled, loser, winner, cause):
    store = filled(*PEOPLE, record("t", "150 __ $atanec"))
    with pytest.raises(marc2rdf.Marc2RdfError, match=cause):
        marc2rdf.merge(store, loser, winner)
    assert not returned(store, changed=True)


def test_the_rows_of_duplicates_merge_three_records_into_one(filled, tmp_path):
    store = filled(*TWINS, record("p3", "100 1_ $aMala, Eva$7p3", "670 __ $aSlovník"))
    assert len(marc2rdf.duplicates(store, tmp_path / "pairs.csv")) == 3
    assert len(marc2rdf.merge(store, rows=tmp_path / "pairs.csv", dry_run=True).diffs) == 3
    assert not returned(store, changed=True)
    marc2rdf.merge(store, rows=tmp_path / "pairs.csv")
    live = marc2rdf.query(store, "SELECT ?s { ?s m2r:record ?r FILTER NOT EXISTS { ?s owl:deprecated true } }")
    assert [row["s"] for row in live] == [CZ + "p3"]


@pytest.mark.parametrize("pattern", ["data/authority/nkcr-2020-*", "data/authority/lc-names*"])
def test_a_merge_of_real_records_and_its_undo_give_back_the_same_marc_and_graph(filled, pattern):
    chance = random.Random(pattern)
    records = [one for one in read(shared(pattern)[0]) if not one.is_deleted]
    start = chance.randrange(len(records) - 80)
    store = filled(*records[start : start + 80])
    before = state(store)
    by_class = {}
    for row in marc2rdf.query(store, "SELECT ?s ?class { ?s m2r:record ?record ; a ?class } ORDER BY ?s"):
        by_class.setdefault(row["class"], []).append(row["s"])
    groups = [group for group in by_class.values() if len(group) > 1]
    for turn in range(6):
        loser, winner = chance.sample(groups[turn % len(groups)], 2)
        assert {loser, winner} <= marc2rdf.merge(store, loser, winner).diffs.keys()
        marc2rdf.undo(store)
        assert state(store) == before
