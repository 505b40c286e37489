"""What a record says, and not what its coding seems to say."""

import pytest

import marc2rdf

from helpers import edit, from_rdf, given, graph, ntriples, record, replace, shared, swap

TITLE = "245 00 $aT"
WORK = "rdam:expressionManifested/rdae:workExpressed"


def comes_back(one, tag):
    (back,) = from_rdf(ntriples(one)).values()
    return back.tagged(tag) == one.tagged(tag)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("080442957X", "080442957X"),
        ("0-8044-2957-x (pbk.)", "0-8044-2957-x"),
        ("080442957Xpbk", "080442957X"),
        ("0804429570 xerox", "0804429570"),
    ],
)
def test_an_isbn_keeps_its_check_digit(text, number):
    assert graph(record("1", f"020 __ $a{text}", TITLE)).values("b:1 rdam:identifierForManifestation ?x") == [number]


@pytest.mark.parametrize("tag", ["260 __", "264 _1"])
@pytest.mark.parametrize(
    ("text", "published", "copyrighted"),
    [
        ("c1983", [], ["c1983"]),
        ("[©1983]", [], ["[©1983]"]),
        ("1981, c1953", ["1981"], ["c1953"]),
        ("[1970, c1969]", ["[1970]"], ["c1969"]),
        ("1970 [p1969]", ["1970"], ["p1969"]),
        ("[ca. 1900]", ["[ca. 1900]"], []),
    ],
)
def test_a_copyright_date_is_no_date_of_publication(tag, text, published, copyrighted):
    one = record("1", TITLE, f"{tag} $aOslo :$bNord,$c{text}")
    found = graph(one)
    assert (found.values("b:1 rdam:dateOfPublication ?x"), found.values("b:1 rdam:copyrightDate ?x")) == (
        published,
        copyrighted,
    )
    assert comes_back(one, tag[:3])


@pytest.mark.parametrize(
    ("prop", "value", "text"),
    [("dateOfPublication", "1982", "1982, c1953."), ("copyrightDate", "c1954", "1981, c1954.")],
)
def test_either_date_in_one_subfield_can_be_edited(tmp_path, prop, value, text):
    marc2rdf.load(tmp_path, given([record("1", TITLE, "260 __ $aOslo,$c1981, c1953.")]))
    _, changes = edit(tmp_path, replace("b:1", f"rdam:{prop}", f"'{value}'"))
    assert changes == {"1": swap(["260 __ $aOslo,$c1981, c1953."], [f"260 __ $aOslo,$c{text}"])}


@pytest.mark.parametrize(
    ("level", "coded", "date"), [("m", "c19811953", "1981"), ("s", "d19811953", "1981"), ("s", "c19819999", "1981/..")]
)
def test_no_range_ends_before_it_begins(level, coded, date):
    one = record("1", f"008 200101{coded}xx_{'_' * 11}000___und__", TITLE, leader=f"00000na{level} a2200000 i 4500")
    assert graph(one).values("b:1 rdam:dateOfPublication ?x") == [date]
    (back,) = from_rdf(ntriples(one)).values()
    assert back.control("008")[6:15] == coded


SERIES = "440 _0 $aNorthern studies.$pCoast ;$vno. 4"


def test_a_440_comes_back_as_one():
    assert comes_back(record("1", TITLE, SERIES), "440")


@pytest.mark.parametrize(
    ("text", "new"),
    [
        (replace("b:1", "rdam:titleOfSeries", "'Northern papers. Coast'"), [SERIES.replace("studies", "papers")]),
        (replace("a:s", "rdfs:label", "'Northern papers. Coast'"), [SERIES.replace("studies", "papers")]),
        ("DELETE WHERE { ?work rdaw:issueOf ?series }", []),
    ],
)
def test_a_440_follows_its_title_and_its_series(tmp_path, text, new):
    marc2rdf.load(tmp_path, given([record("1", TITLE, SERIES), record("s", "130 _0 $aNorthern studies.$pCoast")]))
    assert edit(tmp_path, text)[1]["1"] == swap([SERIES], new)


def test_each_librarys_copy_has_its_own_former_owner():
    found = graph(record("1", TITLE, "700 1_ $aVik, Jon$4fmo$5A", "700 1_ $aEk, Tor$4fmo$5B"))
    pattern = "?copy rdai:manifestationExemplified b:1 ; m2r:institution 'B' ; rdai:formerOwnerAgent/rdfs:label ?x"
    assert found.values(pattern) == ["Ek, Tor"]


@pytest.mark.parametrize(
    ("heading", "link", "prop"),
    [
        ("$tVind.$lEnglish", "$iTranslation of:$aEk, Tor.$tVind", "translationOf"),
        ("$tVind", "$iTranslated as:$aEk, Tor.$tVind.$lEnglish", "translatedAs"),
        ("$tNy vind", "$iRevision of:$aEk, Tor.$tVind", "revisionOf"),
    ],
)
def test_a_translation_or_a_revision_is_between_expressions(heading, link, prop):
    one = record("1", f"100 1_ $aEk, Tor.{heading}", f"500 1_ $wr{link}", origin="lc")
    assert graph(one).has(f"[ a rdac:Expression ] rdae:{prop} [ a rdac:Expression ; rdae:workExpressed [] ]")
    assert comes_back(one, "500")


@pytest.mark.parametrize(
    ("heading", "pattern", "field"),
    [
        ("100 1_ $aEk, Tor,$d1892-1969", "rdaa:dateOfBirth '1892' ; rdaa:dateOfDeath '1969'", "046 __ $f1892$2edtf"),
        (
            "111 2_ $aSjezd$n(3rd :$d1990 :$cOslo)",
            "rdaa:numberOfConference '3rd' ; rdaa:dateOfConference '1990'",
            "377 __ $anor",
        ),
        (
            "100 1_ $aEk, Tor.$tSonatas,$mviolin, piano,$nno. 2, op. 8,$rA major",
            "rdaw:opusNumber 'op. 8' ; rdaw:P10334 'no. 2' ; rdaw:P10220/rdfs:label 'violin', 'piano'",
            "384 0_ $aA major",
        ),
        ("100 1_ $aEk, Tor.$tFugues,$nBWV 578", "rdaw:thematicIndexNumber 'BWV 578'", "383 __ $cBWV 578"),
    ],
)
def test_a_headings_facts_are_stated_and_make_no_field(heading, pattern, field):
    one, fuller = record("1", heading, origin="lc"), record("1", heading, field, origin="lc")
    assert graph(one).has(f"lc:1 {pattern}")
    assert [[field.tag for field in back.fields if field.tag > "040"] for back in from_rdf(ntriples(one)).values()] == [
        [heading[:3]]
    ]
    assert comes_back(fuller, field[:3])


def test_a_small_letter_is_a_minor_key():
    major, minor = (record(key, f"100 1_ $aEk, Tor$tSonatas$r{key}") for key in "Dd")
    assert graph(major, minor, record("1", TITLE, "700 1_ $aEk, Tor$tSonatas$rd")).has(
        f"b:1 {WORK}/rdaw:relatedWorkOfWork a:d"
    )


def test_gnd_as_a_union_catalogue_delivers_it(tmp_path):
    path = shared("data/works/gnd-k10plus.mrc.gz")
    summary = marc2rdf.convert(path, tmp_path / "a.nt")
    assert summary.specific_roles >= 987
    assert not summary.problem_counts.keys() & {"bad coordinates", "another profile may fit"}
    problems = marc2rdf.convert(path, tmp_path / "b.nt", profile="marc21").problems
    assert ["--profile gnd" in one.message for one in problems if one.kind == "another profile may fit"] == [True]


@pytest.mark.parametrize(("name", "is_garbled"), [("L√ºthi", True), ("Dvo≈ô√°k", True), ("„Élan“ – «École»", False)])
def test_utf8_that_went_through_mac_roman(tmp_path, name, is_garbled):
    summary = marc2rdf.convert(given([record("1", f"100 0_ $a{name}")]), tmp_path / "a.nt")
    assert ("doubly encoded text" in summary.problem_counts) == is_garbled
