"""Where a link leads when more than one entity could be meant."""

import pytest

from helpers import CZ, graph, record

SUBJECT, GENRE = record("subject", "150 __ $aOpery"), record("genre", "155 __ $aOpery")


@pytest.mark.parametrize(
    ("concepts", "tag", "meant"),
    [
        ([SUBJECT, GENRE], "550", "subject"),
        ([SUBJECT, GENRE], "555", "genre"),
        ([GENRE], "550", "genre"),
        ([SUBJECT], "555", "subject"),
    ],
)
def test_the_tag_only_decides_between_a_subject_and_a_genre_that_are_spelled_alike(concepts, tag, meant):
    found = graph(*concepts, record("1", "150 __ $aÁrie", f"{tag} __ $wg$aOpery"))
    assert found.values("a:1 skos:broader ?x") == [CZ + meant]


def test_an_id_without_a_record_has_only_the_heading_that_most_links_give_it():
    names = ["Malá, Eva$7p1", "Malá, Eva$7p1", "Novák, Jan$7p1", "Malá, Eva", "Novák, Jan"]
    found = graph(*(record(f"w{n}", f"130 _0 $aHra {n}", f"500 1_ $a{name}$4drt") for n, name in enumerate(names)))
    assert found.values("a:w3 rdaw:directorAgent ?x") == [CZ + "p1"]
    assert found.values("a:w4 rdaw:directorAgent/rdfs:label ?x") == ["Novák, Jan"]


def test_an_id_that_two_records_claim_leads_to_neither():
    claimants = [record(number, f"130 _0 $a{number}", "035 __ $a(DE-588)4099202-0", origin="gnd") for number in "ab"]
    citing = record("1", "130 _0 $aG", "530 _0 $aX$0https://d-nb.info/gnd/4099202-0", origin="lc")
    assert graph(claimants[0], citing).values("lc:1 rdaw:relatedWorkOfWork/rdfs:label ?x") == ["a"]
    assert graph(*claimants, citing).values("lc:1 rdaw:relatedWorkOfWork/rdfs:label ?x") == ["X"]
