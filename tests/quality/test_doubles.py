"""Finding likely doubles, and links that may be missing."""

import csv

import pytest

import marc2rdf

from helpers import given, record

STAGED = "500 1_ $wr$iRežie:$aMalá, Eva$4drt"
SHELF = "410 2_ $aKnihovna.$kRukopis.$n{}$0o"
CASES = {
    "identifier": (
        ["100 1_ $aA, B", "024 7_ $aQ1$2wikidata"],
        ["100 1_ $aC, D", "024 7_ $aQ1$2wikidata"],
        "identifier",
    ),
    "variant": (["110 2_ $aSpolek", "410 2_ $aJednota"], ["110 2_ $aJednota"], "variant"),
    "accents": (["100 1_ $aČapek, Karel"], ["100 1_ $aCapek, Karel"], "accents"),
    "slip": (["100 1_ $aNovotný, Josef,$d1900-1980"], ["100 1_ $aMovotný, Josef,$d1900-"], "near-equal"),
    "initials": (["100 1_ $aNovák, J. K.,$d1900-"], ["100 1_ $aNovák, Jan Karel,$d1900-"], "shortened"),
    "order": (["100 1_ $aLi, Wei,$d1970-"], ["100 1_ $aWei, Li,$d1970-"], "same name"),
    "qualifiers": (
        ["130 _0 $aSen (divadelní inscenace : Činohra ND)", "046 __ $k2011", STAGED],
        ["130 _0 $aSen (divadelní inscenace : Národní divadlo : 2011)", STAGED],
        "one production",
    ),
    "shelfmark": (["130 _0 $aKodex", SHELF.format("XIV A 17")], ["130 _0 $aBible", SHELF.format("XIV.A.17")], "shelf"),
    "other keys": (["130 _0 $aSonatas,$mpiano,$rC major"], ["130 _0 $aSonatas,$mpiano,$rD major"], None),
    "other modes": (
        ["130 _0 $aSymfonie pro velký orchestr,$rC dur"],
        ["130 _0 $aSymfonie pro velký orchestr,$rCis dur"],
        None,
    ),
    "other series": (
        ["130 _0 $aSborník prací.$nŘada A,$pHistorie"],
        ["130 _0 $aSborník prací.$nŘada B,$pHistorie"],
        None,
    ),
    "other series in one subfield": (["130 _0 $aActa physica, series A"], ["130 _0 $aActa physica, series B"], None),
    "a day of birth": (["100 1_ $aNovák, Jan,$d1968-"], ["100 1_ $aNovák, Jan,$d1968 únor 21.-"], None),
    "two days of birth": (["100 1_ $aLee, Ann,$d1968 May 1-"], ["100 1_ $aLee, Ann,$d1968 June 1-"], None),
    "one day of birth": (["100 1_ $aLee, Ann,$d1968 May 1-"], ["100 1_ $aLee, Ann,$d1968 May 1-2020"], "same name"),
    "other Han characters": (["100 1_ $aLi, Wei", "400 1_ $a李伟"], ["100 1_ $aLi, Wei", "400 1_ $a李薇"], None),
    "the same Han characters": (
        ["100 1_ $aLi, Wei", "400 1_ $a李伟"],
        ["100 1_ $aLi, Wei", "400 1_ $a李, 伟"],
        "same heading",
    ),
    "other dates": (["100 1_ $aNovák, Jan,$d1900-"], ["100 1_ $aNovák, Jan,$d1901-"], None),
    "other years": (["130 _0 $aObr (film : 1956)"], ["130 _0 $aObr (film : 2016)"], None),
    "other forms": (["130 _0 $aObr (film)"], ["130 _0 $aObr (televizní seriál)"], None),
    "other ids": (["100 1_ $aA, B", "024 7_ $aQ1$2wikidata"], ["100 1_ $aA, B", "024 7_ $aQ2$2wikidata"], None),
    "other trades": (
        ["100 1_ $aNovák, Jan", "374 __ $aherci"],
        ["100 1_ $aNovák, Jan,$d1900-", "374 __ $alékaři"],
        None,
    ),
    "other languages": (["130 _0 $aProces a jiné.$lSlovensky"], ["130 _0 $aProces a jiné.$lSlovinsky"], None),
    "other numbers": (["111 2_ $aSjezd spisovatelů$n(3.)"], ["111 2_ $aSjezd spisovatelů$n(4.)"], None),
    "other towns": (["110 2_ $aMěstské divadlo (Brno, Česko)"], ["110 2_ $aMěstské divadlo (Zlín, Česko)"], None),
    "other authors": (["100 1_ $aNovák, Jan.$tBásně"], ["100 1_ $aMalá, Eva.$tBásně"], None),
    "a warning": (
        ["130 _0 $aGodzila (film)", "680 __ $iNezaměňovat s:$aGodzilla (film)"],
        ["130 _0 $aGodzilla (film)"],
        None,
    ),
    "a pseudonym": (
        ["100 1_ $aNovotná, Jana", "500 1_ $wr$iPseudonym:$aNovotná, Hana"],
        ["100 1_ $aNovotná, Hana"],
        None,
    ),
    "an object and its text": (["130 _0 $aKodex", SHELF.format(1)], ["130 _0 $aKodex"], None),
}


@pytest.mark.parametrize(("one", "other", "reason"), CASES.values(), ids=list(CASES))
def test_a_pair_is_listed_unless_its_records_tell_it_apart(tmp_path, one, other, reason):
    marc2rdf.load(tmp_path, given([record("1", *one), record("2", *other)]))
    assert [reason in pair.reasons[0] for pair in marc2rdf.duplicates(tmp_path)] == ([True] if reason else [])


def test_a_heading_stays_text_in_excel(tmp_path):
    marc2rdf.load(tmp_path / "store", given([record(number, "110 2_ $a=Žába()") for number in "12"]))
    marc2rdf.duplicates(tmp_path / "store", tmp_path / "pairs.csv")
    assert (tmp_path / "pairs.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    (row,) = csv.DictReader((tmp_path / "pairs.csv").read_text("utf-8-sig").splitlines())
    assert row["loser heading"] == "'=Žába()"


def test_suggested_links(tmp_path):
    def article(number, *lines):
        return record(number, *lines, leader="00000naa a2200000 i 4500")

    heading = "Maryša (divadelní inscenace : Divadlo)"
    records = [
        record("s", f"130 _0 $a{heading}$7s", "500 1_ $wr$iRežie:$aMalá, Eva$7p$4drt"),
        record("p", "100 1_ $aMalá, Eva$7p", "400 1_ $aKleine, Eva"),
        article("variant", "245 10 $aRozhovor", "700 1_ $aKleine, Eva$4aut"),
        article("630", "245 10 $aKritika", "630 07 $aMaryša (inscenace)$2czenas"),
        article("title", "245 10 $aNová Maryša v Brně", "600 17 $aMalá, Eva$7p$2czenas"),
        article("linked", "245 10 $aMaryša", f"630 07 $a{heading}$7s$2czenas"),
    ]
    marc2rdf.load(tmp_path, given(records))
    found = {(row["citing"].rpartition("/")[2], row["heading"]) for row in marc2rdf.query(tmp_path, "suggested-links")}
    assert found == {("variant", "Malá, Eva"), ("630", heading), ("title", heading)}
