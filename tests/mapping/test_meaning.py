"""Facts that headings and codes hold, and statements that a record does not mean."""

import pytest

from helpers import graph, record


@pytest.mark.parametrize(
    ("origin", "lines", "birth", "death"),
    [
        ("cz", ["100 1_ $aA, B,$d1801-1866"], "1801", "1866"),
        ("cz", ["100 1_ $aA, B,$d1950 srpen 12.-"], "1950", None),
        ("cz", ["100 0_ $aA,$dasi 100 př. Kr.-44 př. Kr."], "-100", "-44"),
        ("cz", ["100 0_ $aA,$d63 př. Kr.-14"], "-63", "14"),
        ("cz", ["100 0_ $aA,$dčinný 1480-1510"], None, None),
        ("cz", ["100 0_ $aA,$d14. století"], None, None),
        ("cz", ["100 1_ $aA, B", "046 __ $f19010203$g1977"], "1901", "1977"),
        ("lc", ["100 0_ $aA,$d384-322 B.C."], "-384", "-322"),
        ("lc", ["100 1_ $aA, B,$d-1616"], None, "1616"),
        ("lc", ["100 1_ $aA, B,$dd. 1616"], None, "1616"),
        ("lc", ["100 1_ $aA, B,$dactive 1600-1616"], None, None),
        ("gnd", ["100 0_ $aA$dv100-v44"], "-100", "-44"),
    ],
)
def test_life_dates_are_numbers(origin, lines, birth, death):
    found = graph(record("1", *lines, origin=origin))
    assert found.values("?s m2r:birthYear ?x") == ([birth] if birth else [])
    assert found.values("?s m2r:deathYear ?x") == ([death] if death else [])


@pytest.mark.parametrize(
    ("lines", "years"),
    [
        (["130 _0 $aKodex", "046 __ $k13XX$2edtf"], ["1300", "1399"]),
        (["130 _0 $aKodex", "046 __ $k[1400..1409]$2edtf"], ["1400", "1409"]),
        (["130 _0 $aKodex", "046 __ $k1400~$2edtf"], ["1400", "1400"]),
        (["130 _0 $aObr (film : 1956)"], ["1956", "1956"]),
        (["130 _0 $a1984 (film)"], []),
        (["100 1_ $aA, B,$d1801-1866.$tDílo"], []),
    ],
)
def test_any_date_of_a_work_is_a_range(lines, years):
    found = graph(record("1", *lines))
    assert found.values("a:1 m2r:earliestYear ?x") + found.values("a:1 m2r:latestYear ?x") == years


@pytest.mark.parametrize(
    ("origin", "lines", "kind"),
    [
        ("cz", ["130 _0 $aA (operní inscenace : Divadlo : 2015)"], "stageProduction"),
        ("cz", ["130 _0 $aA (televizní inscenace)"], "televisionProgramme"),
        ("cz", ["130 _0 $aA", "380 __ $ahrané filmy"], "film"),
        ("cz", ["130 _0 $aA (rozhlasový seriál)"], "radioProgramme"),
        ("cz", ["130 _0 $aA (podcast)", "380 __ $arozhlasové pořady"], "podcast"),
        ("lc", ["130 _0 $aA (Motion picture : 1927)"], "film"),
        ("lc", ["130 _0 $aA", "380 __ $aAnimated film music"], None),
        ("lc", ["100 1_ $aA, B.$tSongs", "380 __ $aMotion picture music"], None),
        ("gnd", ["130 _0 $aA$gFilm$f1927"], "film"),
    ],
)
def test_the_kind_follows_from_the_form(origin, lines, kind):
    kinds = graph(record("1", *lines, origin=origin)).values("?s m2r:record ?record ; m2r:kind ?x")
    assert [one.rpartition("#")[2] for one in kinds] == ([kind] if kind else [])


@pytest.mark.parametrize(
    ("heading", "address", "matches"),
    [
        ("130 _0 $aA (film)", "https://www.csfd.cz/film/4986-obr/prehled/", ["https://www.csfd.cz/film/4986/"]),
        ("130 _0 $aA (film)", "https://www.csfd.cz/film/71-serial/72-epizoda/", []),
        ("130 _0 $aA (film)", "https://m.imdb.com/title/tt0049261/?ref=x", ["https://www.imdb.com/title/tt0049261/"]),
        ("100 1_ $aA, B", "https://www.imdb.com/title/tt0049261/", []),
        ("100 1_ $aA, B", "https://www.wikidata.org/wiki/Q42", ["http://www.wikidata.org/entity/Q42"]),
    ],
)
def test_a_well_known_page_names_the_same_entity_only_if_it_can(heading, address, matches):
    assert graph(record("1", heading, f"856 42 $u{address}")).values("a:1 skos:exactMatch ?x") == matches


def test_places_and_publishers_of_successive_imprints_stay_paired():
    found = graph(record("1", "245 00 $aRevue", "264 _1 $aBrno :$bHost", "264 31 $aPraha :$bOdeon"))
    pattern = """?place m2r:target 'Praha' ; m2r:statement ?imprint .
        ?name m2r:property rdam:nameOfPublisher ; m2r:target ?x ; m2r:statement ?imprint"""
    assert found.values(pattern) == ["Odeon"]


def test_only_an_analytical_740_is_contained():
    found = graph(record("1", "245 00 $aBook", "740 02 $aInside", "740 0_ $aBeside"))
    assert found.values("?s m2r:analyticalTitle ?x") == ["Inside"]


@pytest.mark.parametrize(
    ("one", "other"), [("東京。大学", "東京 大学"), ("نصر، سمير؟", "نصر سمير"), ("A\u200e\u00a0B", "A B")]
)
def test_punctuation_and_invisible_signs_do_not_keep_a_link_from_its_record(one, other):
    found = graph(record("1", f"150 __ $a{one}"), record("2", "150 __ $aX", f"550 __ $a{other}"))
    assert found.has("a:2 skos:related a:1")


def test_the_bounds_of_two_areas_are_never_mixed():
    areas = ["034 __ $dW0172000$eW0083900$fN0274000$gN0203600", "034 __ $dW0170600$eW0084000$fN0274000$gN0204600"]
    found = graph(record("1", "151 __ $aSahara", *areas, origin="lc"))
    assert found.values("?place m2r:west ?x") + found.values("?place m2r:south ?x") == ["-17.333333", "20.6"]


@pytest.mark.parametrize(
    ("origin", "heading", "places"),
    [
        ("cz", "151 __ $aLvov (Ukrajina)", ["Ukrajina"]),
        ("cz", "151 __ $aŽižkov, Praha, Česko", ["Praha, Česko"]),
        ("lc", "151 __ $aMexico, Gulf of", []),
        ("cz", "151 __ $aKrkonoše (Česko a Polsko)", []),
        ("lc", "151 __ $aBaton Rouge (La.)", ["Louisiana"]),
        ("lc", "151 __ $aDurban (South Africa)", ["South Africa"]),
        ("lc", "151 __ $aBrno (Czech Republic)", ["Czech Republic"]),
        ("lc", "151 __ $aCongo (Democratic Republic)", []),
        ("lc", "151 __ $aKorea (South)", []),
        ("lc", "111 2_ $aSeminar$d(2011 :$cUniversidade do Porto)", []),
        ("lc", "111 2_ $aSeminar$d(2011 :$cOnline)", []),
        ("gnd", "151 __ $aHalle$gSaale", []),
    ],
)
def test_a_qualifier_gives_a_place_only_if_it_is_one(origin, heading, places):
    pattern = "?s m2r:record ?record ; rdap:P70032|rdaa:P50024 ?place . ?place rdfs:label ?x"
    assert graph(record("1", heading, origin=origin)).values(pattern) == places


def test_a_recordings_sound_is_no_illustration():
    found = graph(record("1", "245 00 $aJazz", "300 __ $a1 sound disc :$bdigital, stereo"))
    assert found.has(
        "?s m2r:otherPhysicalDetails 'digital, stereo' FILTER NOT EXISTS { ?s rdam:illustrativeContent ?x }"
    )
