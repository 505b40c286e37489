"""A new label is only text. Each of its parts must go into the subfield that a cataloguer would choose."""

import pytest

import marc2rdf
from marc2rdf.conversion.options import setup_of
from marc2rdf.mapping.headings.from_text import respelled
from marc2rdf.mapping.headings.heading import heading_of

from helpers import PROLOGUE, edit, field, given, record, replace, returned, swap

CZECH = [
    ("100 1_ $aBohatý, Karel,$cml.,$d1950-", "$aBohatý, Karel,$d1950-"),
    ("100 1_ $aBohatý, Karel$c(herec)", "$aBohatý, Karel,$d1950-"),
    ("100 1_ $aBohatý, Karel,$d1950-2020", "$aBohatý, Karel,$cml.,$d1950-2020"),
    ("100 1_ $aBohatý, Karel,$d1950-", "$aBohatý, Karel,$cml."),
    ("100 1_ $aBohatý, Karel,$d1950-", "$aBohatý, Karel$c(herec)"),
    ("100 1_ $aBohatý, Karel,$cSir", "$aBohatý, Karel,$d19. stol."),
    ("100 1_ $aBohatý, K.$q(Karel),$d1950-", "$aBohatý, Karel,$d1950-"),
    ("100 1_ $aBohatý, Karel, ml.", "$aChudý, Karel, ml."),
    ("100 1_ $aGogh, Vincent", "$aGogh, van"),
    ("100 0_ $aKarel$bIV.,$ccísař,$d1316-1378", "$aKarel$bIV.,$d1316-1378"),
    ("100 0_ $aKarel$bIV.,$ccísař,$d1316-1378", "$aKarel,$ccísař,$d1316-1378"),
    ("100 0_ $aVáclav", "$aVáclav,$csvatý,$d907-935"),
    ("100 1_ $aČapek, Karel,$cml.$tMatka", "$aČapek, Karel,$d1890-1938.$tMatka"),
    ("100 1_ $aČapek, Karel,$d1890-1938.$tDramata.$kVýbor.$lAnglicky", "$aČapek, Karel.$tDramata.$lAnglicky"),
    ("110 2_ $aStrana.$bSjezd$n(3. :$d2015 :$cPraha)", "$aStrana.$bSjezd$d(2015 :$cBrno)"),
    ("110 2_ $aDivadlo (Praha, Česko)", "$aDivadlo (1990)"),
    ("111 2_ $aSjezd$n(3. :$d2015 :$cPraha)", "$aSjezd$d(2015 :$cPraha)"),
    ("111 2_ $aSjezd$d(2015 :$cPraha)", "$aSjezd$n(3. :$d2015 :$cPraha)"),
    ("111 2_ $aSjezd", "$aSjezd$d(2015 :$cPraha, Česko)"),
    ("111 2_ $aSjezd", "$aSjezd (festival)"),
    ("111 2_ $aSjezd (Evropa)$d(2015)", "$aSněm (Evropa)$d(2016)"),
    ("130 _0 $aNemocnice.$n2,$pNávrat", "$aNemocnice.$pNávrat"),
    ("130 _0 $aNemocnice.$n2", "$aNemocnice.$pNávrat"),
    ("130 _0 $aNemocnice.$nDíl 1", "$aNemocnice.$nDíl první"),
    ("150 __ $adivadlo$xdějiny$zČesko", "$adivadlo$zČesko"),
    ("150 __ $adivadlo$zČesko$y20. století", "$adivadlo$y20. století"),
    ("150 __ $adivadlo$xdějiny", "$afilm$xteorie"),
]
GERMAN = [
    ("100 1_ $aGoethe, August$cFreiherr$d1789-1830", "$aGoethe, August$d1789-1830"),
    ("111 2_ $aKongress$n3.$d2015$cBonn", "$aKongress$n4.$d2016$cBonn"),
    ("111 2_ $aKongress$n3.$d2015$cBonn", "$aKongress$d2015$cKöln"),
]


@pytest.mark.parametrize(
    ("profile", "old", "new"), [("nkcr", *one) for one in CZECH] + [("gnd", *one) for one in GERMAN]
)
def test_a_label_is_divided_as_a_cataloguer_would(profile, old, new):
    conventions = setup_of({}).profiles.named(profile).conventions
    was, wanted = (heading_of(field(line), conventions) for line in (old, old[:7] + new))
    assert respelled(was, wanted.label, conventions).subfields == wanted.subfields


def test_the_citing_fields_get_the_same_subfields(tmp_path):
    name, right = "$aBohatý, Karel,$cml.,$d1950-$7a", "$aBohatý, Karel,$d1950-$7a"
    marc2rdf.load(tmp_path, given([record("a", f"100 1_ {name}"), record("b", "130 _0 $aHra", f"500 1_ {name}")]))
    _, changes = edit(tmp_path, replace("a:a", "rdfs:label", '"Bohatý, Karel, 1950-"'))
    assert changes == {
        "a": swap([f"100 1_ {name}"], [f"100 1_ {right}"]),
        "b": swap([f"500 1_ {name}"], [f"500 1_ {right}"]),
    }


def test_a_new_person_gets_them_too(tmp_path):
    marc2rdf.load(tmp_path, given([record("a", "130 _0 $aHra")]))
    marc2rdf.update(tmp_path, PROLOGUE + 'INSERT DATA { a:new a rdac:Person ; rdfs:label "Malý, Jan, st., 1920-" }')
    assert returned(tmp_path)["new"].field("100") == field("100 1_ $aMalý, Jan,$cst.,$d1920-$7new")


def test_a_new_subdivision_needs_the_marc_key(tmp_path):
    marc2rdf.load(tmp_path, given([record("a", "150 __ $adivadlo")]))
    with pytest.raises(marc2rdf.Marc2RdfError, match="does not tell its subfield; change m2r:marcKey"):
        edit(tmp_path, replace("a:a", "rdfs:label", '"divadlo--Česko"'))
    _, changes = edit(tmp_path, replace("a:a", "m2r:marcKey", '"150  $adivadlo$zČesko"'))
    assert changes == {"a": swap(["150 __ $adivadlo"], ["150 __ $adivadlo$zČesko"])}


@pytest.mark.parametrize("place", ["Praha (Česko)", "Česko"])
def test_a_renamed_place_in_the_qualifier_of_a_body_is_pointed_out(place, tmp_path):
    records = [record("p", f"151 __ $a{place}"), record("t", "110 2_ $aDivadlo (Praha, Česko)")]
    marc2rdf.load(tmp_path, given([*records, record("u", "110 2_ $aPraha hraje (festival)")]))
    done, changes = edit(tmp_path, replace("a:p", "rdfs:label", '"Čechy"'))
    assert list(changes) == ["p"]
    assert [(one.kind, one.record, one.field) for one in done.problems] == [("heading not followed", "t", "110")]


def test_a_new_link_to_a_deleted_record_is_pointed_out(tmp_path):
    marc2rdf.load(tmp_path, given([record("a", "130 _0 $aHra"), record("d", "100 1_ $aMalá, Eva", status="d")]))
    done = marc2rdf.update(tmp_path, PROLOGUE + "INSERT DATA { a:a rdaw:directorAgent a:d }")
    assert [(one.kind, one.record) for one in done.problems] == [("link to a deleted record", "a")]


KING = "100 0_ $aJohn$bII,$cKing of France,$d1319-1364"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("100 3_ $aMedici (Family :$d1400-1737)", "100 3_ $aMedici (Family :$d1400-1743)"),
        ("100 3_ $aMedici (Family)", "100 3_ $aMedici (Family :$d1400-1743 :$cFlorence, Italy)"),
        (KING, "100 1_ $aValois, Jean de,$d1319-1364"),
        (KING, "100 0_ $aJean,$cDuke of Normandy,$d1319-1364"),
        (KING, "100 0_ $aJean,$cSaint,$d1319-1364"),
    ],
)
def test_a_family_keeps_its_subfields_and_a_surname_its_forenames(old, new, tmp_path):
    marc2rdf.load(tmp_path, given([record("a", old, origin="lc")]))
    marc2rdf.update(tmp_path, "rename", {"entity": "a", "heading": " ".join(text for _, text in field(new).subfields)})
    assert returned(tmp_path)["a"].field("100") == field(new)


@pytest.mark.parametrize("is_merge", [False, True])
def test_a_240_that_keeps_an_expressions_old_heading_is_pointed_out(is_merge, tmp_path):
    name = "100 1_ $aAusten, Jane"
    records = [record(number, f"{name}.$tEmma.$l{language}") for number, language in (("e", "Česky"), ("f", "Czech"))]
    marc2rdf.load(tmp_path, given([*records, record("r", name, "240 10 $aEmma.$lČesky", "245 10 $aEma")]))
    renaming = {"entity": "e", "heading": "Austen, Jane. Emma. Slovensky"}
    done = marc2rdf.merge(tmp_path, "e", "f") if is_merge else marc2rdf.update(tmp_path, "rename", renaming)
    assert [(one.kind, one.record, one.field) for one in done.problems] == [("heading not followed", "r", "240")]


@pytest.mark.parametrize(
    ("place", "heading", "expected"),
    [
        ("k", "Senkadagala (Ceylon)", {("k", "781"), ("s", "752")}),
        ("c", "Sri Lanka", {("k", "781"), ("s", "752")}),
        ("a", "Beverwyck (N.Y.)", {("a", "781")}),
    ],
)
def test_a_renamed_place_in_a_hierarchy_is_pointed_out(place, heading, expected, tmp_path):
    lines = {
        "c": ["151 __ $aCeylon"],
        "k": ["151 __ $aKandy (Ceylon)", "781 _0 $zCeylon$zKandy"],
        "a": ["151 __ $aAlbany (N.Y.)", "781 _0 $zNew York (State)$zAlbany"],
        "r": ["245 00 $aT", "650 _0 $aTea$zCeylon$zKandy."],
        "s": ["245 00 $aU", "752 __ $aCeylon$dKandy."],
    }
    marc2rdf.load(tmp_path, given([record(number, *one, origin="lc") for number, one in lines.items()]))
    done = marc2rdf.update(tmp_path, "rename", {"entity": place, "heading": heading})
    assert {(one.record, one.field) for one in done.problems if one.kind == "heading not followed"} == expected
    assert place == "a" or heading.split(" (")[0] in str(returned(tmp_path)["r"].field("650"))


def test_a_variant_that_has_become_the_heading_is_pointed_out(tmp_path):
    marc2rdf.load(tmp_path, given([record("a", "100 1_ $aMalá, Eva,$d1900-", "400 1_ $aMalá, E.,$d1900-")]))
    done = marc2rdf.update(tmp_path, "rename", {"entity": "a", "heading": "Malá, E., 1900-"})
    assert [(one.kind, one.field) for one in done.problems] == [("variant is the heading", "400")]
