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


def fields(store, number, start=""):
    return [str(one) for one in returned(store)[number].fields if one.tag > "009" and one.tag.startswith(start)]


def test_what_the_loser_says_moves_over_without_doubles(filled):
    store = filled(*PEOPLE)
    done = marc2rdf.merge(store, "p1", "p2")
    assert fields(store, "p2") == [
        *(
            "024 7_ $aQ1$2wikidata",
            "035 __ $z(XX)77",
            "035 __ $z(CZ PrNK)p1",
            "040 __ $aABA001$bcze$erda",
            "046 __ $f1950$g2020",
        ),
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


FULLER = {
    "a year": (["046 __ $f19020304$g1980"], ["046 __ $f1902$2edtf"], ["046 __ $f1902-03-04$g1980$2edtf"]),
    "a period": (["046 __ $s1920$t1930"], ["046 __ $s1920"], ["046 __ $s1920$t1930"]),
    "a source": (["670 __ $aSlovník$bs. 5"], ["670 __ $aSlovník"], ["670 __ $aSlovník", "670 __ $aSlovník$bs. 5"]),
    "a variant's code": (
        ["400 1_ $wnne$aKleine, Eva$5ABA001"],
        ["400 1_ $aKleine, Eva"],
        ["400 1_ $wnne$aKleine, Eva$5ABA001"],
    ),
    "a term's source": (["374 __ $aherečky$2czenas"], ["374 __ $aherečky"], ["374 __ $aherečky$2czenas"]),
    "numbers": (["010 __ $an  1$zn  2"], ["010 __ $an  3"], ["010 __ $an  3$zn  1$zn  2"]),
    "a pair of scripts": (
        ["400 1_ $6880-01$aKleine, Eva", "880 1_ $6400-01/(N$aКлейн"],
        ["400 1_ $6880-01$aLittle, Eva", "880 1_ $6400-01/(N$aЛитл"],
        [
            "400 1_ $6880-01$aLittle, Eva",
            "400 1_ $6880-02$aKleine, Eva",
            "880 1_ $6400-01/(N$aЛитл",
            "880 1_ $6400-02/(N$aКлейн",
        ],
    ),
}


@pytest.mark.parametrize(("loser", "winner", "wanted"), FULLER.values(), ids=list(FULLER))
def test_the_winner_gets_what_the_loser_has_more_of(filled, loser, winner, wanted):
    store = filled(record("p1", "100 1_ $aMalá, Eva", *loser), record("p2", "100 1_ $aMalá, Eva", *winner))
    assert marc2rdf.merge(store, "p1", "p2").problems == []
    assert [one for one in fields(store, "p2") if one[:3] not in ("035", "040", "100")] == wanted


def test_what_stays_behind_is_shown(filled):
    loser = record(
        "p1", "040 __ $aBOA001$bcze$erda", "100 1_ $aMalá, E.", "500 1_ $iPseudonym:$aMalá, Eva", "670 __ $81.1$aZdroj"
    )
    problems = marc2rdf.merge(filled(loser, record("p2", "100 1_ $aMalá, Eva")), "p1", "p2").problems
    shown = [one.message.split("'")[1] for one in problems if one.kind == "left out"]
    assert sorted(shown) == ["040 __ $aBOA001", "500 1_ $iPseudonym:$aMalá, Eva", "670 __ $81.1"]


def test_the_profile_chooses_the_losers_status(tmp_path):
    (tmp_path / "ours.toml").write_text('[conventions]\nmerged_status = "x"', "utf-8")
    marc2rdf.load(tmp_path / "store", given(TWINS), profile=tmp_path / "ours.toml")
    marc2rdf.merge(tmp_path / "store", "p1", "p2")
    loser = returned(tmp_path / "store")["p1"]
    assert (loser.leader[5], loser.value("682", "0")) == ("x", "(CZ PrNK)p2")


def test_an_earlier_loser_follows_a_winner_whose_heading_the_catalogue_has_changed(filled):
    store = filled(*PEOPLE, record("p3", "100 1_ $aVelká, Eva$7p3"))
    marc2rdf.merge(store, "p1", "p2")
    marc2rdf.load(store, given([record("p2", "100 1_ $aMalá-Nová, Eva$7p2", stamp="20900101000000.0")]), overwrite=True)
    marc2rdf.merge(store, "p2", "p3")
    assert [one.values("0") for one in returned(store)["p1"].tagged("682")] == [["(CZ PrNK)p3"]]


TITLES = [record("title", "130 _0 $aSůl$7title"), record("named", "100 1_ $aMalá, Eva.$tSůl$7named")]


@pytest.mark.parametrize(
    ("pair", "lines", "wanted"),
    [
        (
            ("title", "named"),
            ["130 0_ $aSůl", "700 1_ $aMalá, Eva$4aut"],
            ["100 1_ $aMalá, Eva$4aut", "240 10 $aSůl$7named"],
        ),
        (
            ("named", "title"),
            ["100 1_ $aMalá, Eva$4aut", "240 10 $aSůl"],
            ["130 0_ $aSůl$7title", "700 1_ $aMalá, Eva$4aut"],
        ),
    ],
)
def test_an_editions_main_entry_fits_the_winners_heading(filled, pair, lines, wanted):
    store = filled(*TITLES, book(*lines))
    marc2rdf.merge(store, *pair)
    assert fields(store, "c", ("1", "240", "7")) == wanted


def test_rows_that_merge_in_a_circle_are_refused(filled):
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"row 1, column winner: .* in a circle"):
        marc2rdf.merge(filled(*TWINS), rows=[{"loser": "p1", "winner": "p2"}, {"loser": "p2", "winner": "p1"}])


def test_a_shipped_update_refuses_a_deleted_record_but_removes_a_link_to_one(filled):
    film = record("f", "130 _0 $aHra", "500 1_ $aKdo, Jan$7d$4drt")
    store = filled(*PEOPLE, record("d", "100 1_ $aKdo, Jan$7d", status="d"), film)
    marc2rdf.merge(store, "p1", "p2")
    with pytest.raises(marc2rdf.Marc2RdfError, match="'p1' is deleted, and was merged into p2"):
        marc2rdf.update(store, "add-variant", {"entity": "p1", "variant": "Kdo, Q"})
    with pytest.raises(marc2rdf.Marc2RdfError, match="target: record 'd' is deleted"):
        marc2rdf.update(store, "add-role", {"entity": "f", "role": "aut", "target": "d"})
    marc2rdf.update(store, "remove-role", {"entity": "f", "role": "drt", "target": "d"})
    assert fields(store, "f", "5") == []


def test_a_variant_in_other_signs_moves_or_is_shown(filled):
    variants = ["400 0_ $aMalá E. M.", "400 1_ $aMalá, E. M.", "400 1_ $aMalá-Nová, Eva"]
    store = filled(
        record("p1", "100 1_ $aMalá, E.", *variants, "400 1_ $aMalá, EVA"),
        record("p2", "100 1_ $aMalá, Eva", "400 1_ $aMalá Nová, Eva", "400 1_ $aMalá, E"),
    )
    done = marc2rdf.merge(store, "p1", "p2")
    assert fields(store, "p2", "4") == ["400 1_ $aMalá Nová, Eva", "400 1_ $aMalá, E$0o", *variants]
    assert any(one.kind == "left out" and "Malá, EVA" in one.message for one in done.problems)


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_heading_that_an_earlier_row_rewrote_survives_as_it_was(filled, dry_run):
    names = {"w": "Walsrode", "o": "Valsrode", "s": "Stellichte (Walsrode)", "p": "Štelichte"}
    store = filled(*(record(number, f"151 __ $a{name}") for number, name in names.items()))
    rows = [{"loser": "w", "winner": "o"}, {"loser": "s", "winner": "p"}]
    diff = marc2rdf.merge(store, rows=rows, dry_run=dry_run).diffs[CZ + "p"]
    assert all(f"+ 451 __ $aStellichte ({name})" in diff for name in ("Walsrode", "Valsrode"))


def test_a_place_keeps_its_own_form_as_a_subdivision(filled):
    names = {"p1": "Pilsen", "p2": "Plzeň"}
    store = filled(*(record(one, f"151 __ $a{name} (Česko)", f"781 _0 $zČesko$z{name}") for one, name in names.items()))
    done = marc2rdf.merge(store, "p1", "p2")
    assert fields(store, "p2", "7") == ["781 _0 $zČesko$zPlzeň"]
    assert [(one.kind, one.field) for one in done.problems] == [("left out", "781")]


@pytest.mark.parametrize("is_reversed", [False, True])
def test_units_get_their_code_when_a_body_and_a_meeting_are_merged(filled, is_reversed):
    forms = [("10", "Acme", "b", "e"), ("11", "Sjezd", "e", "j")]
    (tag, name, unit, role), (new_tag, new_name, new_unit, new_role) = forms[::-1] if is_reversed else forms
    store = filled(
        record("p1", f"1{tag} 2_ $a{name}", origin="lc"),
        record("p2", f"1{new_tag} 2_ $a{new_name}", origin="lc"),
        record("u", f"1{tag} 2_ $a{name}.${unit}Výbor", origin="lc"),
        record("c", "245 00 $aT", f"7{tag} 2_ $a{name}.${unit}Rada,${role}author", origin="lc"),
    )
    marc2rdf.merge(store, "p1", "p2")
    assert fields(store, "u", "1") == [f"1{new_tag} 2_ $a{new_name}.${new_unit}Výbor"]
    assert fields(store, "c", "7") == [f"7{new_tag} 2_ $a{new_name}.${new_unit}Rada,${new_role}author"]


def test_of_two_fields_that_become_one_that_with_the_id_stays(filled):
    people = [record("a", "100 1_ $aSmith, John", origin="lc"), record("b", "100 1_ $aSmith, John A.", origin="lc")]
    lines = ["245 00 $aT", "600 10 $aSmith, John$0(DLC)a", "600 10 $aSmith, John A."]
    store = filled(*people, record("c", *lines, origin="lc"))
    marc2rdf.merge(store, "a", "b")
    assert fields(store, "c", "6") == ["600 10 $aSmith, John A.$0(DLC)b"]


def test_a_merge_leaves_no_variant_that_is_the_heading(filled):
    works = [record(f"w{one}", f"100 1_ $a{name}.$tSůl") for one, name in enumerate(["Malá, Ev", "Malá, Eva"])]
    store = filled(record("a", "100 1_ $aMalá, Ev"), record("b", "100 1_ $aMalá, Eva"), *works)
    marc2rdf.merge(store, "w0", "w1")
    marc2rdf.merge(store, "a", "b")
    assert fields(store, "w1", "4") == []


def test_a_genre_is_not_merged_into_a_topic_and_a_circle_of_terms_is_pointed_out(filled):
    store = filled(
        record("g", "155 __ $akočky"),
        record("a", "150 __ $akočky", "550 __ $wg$ašelmy"),
        record("b", "150 __ $akočka", "550 __ $wh$ašelmy"),
        record("c", "150 __ $ašelmy"),
    )
    with pytest.raises(marc2rdf.Marc2RdfError, match="g is a 155, and that of b a 150"):
        marc2rdf.merge(store, "g", "b")
    problems = marc2rdf.merge(store, "a", "b").problems
    assert [one.record for one in problems if "c is now both broader and narrower" in one.message] == ["b"]
