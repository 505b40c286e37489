"""Edits that touch more than the one statement."""

import pytest

import marc2rdf

from helpers import edit, field, from_rdf, given, ntriples, record, replace, swap

FIXED = "008 230101s2019____xr____________000_0_eng__"
RECORDS = [
    record("w1", "100 1_ $aČapek, Karel,$d1890-1938.$tMatka$7w1"),
    record("e1", "100 1_ $aČapek, Karel,$d1890-1938.$tMatka.$lAnglicky$7e1"),
    record("p1", "100 1_ $aHaas, Hugo$7p1"),
    record("g1", "151 __ $aBrno$7g1"),
    record(
        "f1",
        "130 _0 $aMor (film)$7f1",
        "430 _0 $iAnglický název:$aPlague (film)$0o",
        "680 __ $iNezaměňovat s:$aMor (inscenace)",
    ),
    record("f2", "130 _0 $aMor (inscenace)$7f2"),
    record("f3", "130 _0 $aStarý mor$7f3", "682 __ $iNahrazeno:$aMor (film)$7f1", status="d"),
    record(
        "b1",
        FIXED,
        "100 1_ $aČapek, Karel,$d1890-1938$4aut",
        "240 10 $aMatka.$lAnglicky$7e1",
        "245 14 $aThe mother",
        "504 __ $aBibliografie",
        "500 __ $aPřeklad",
        "650 07 $aválka$7t1$2czenas",
    ),
    record("b2", "100 1_ $aNovák, Jan$4aut", "245 10 $aSpisy.$nDíl 2,$pStáří", "505 00 $tJaro /$rNovák --$tZima."),
    record("n1", "100 1_ $aTwain, Mark,$d1835-1910", origin="lc"),
    record("n2", "130 _4 $aThe godfather", origin="lc"),
    record(
        "b3",
        "100 1_ $aTwain, Mark,$d1835-1910,$eauthor.",
        "245 10 $aTales.",
        "600 10 $aTwain, Mark,$d1835-1910.",
        origin="lc",
    ),
]
B2_WORK = "<https://example.org/bib/cz-prnk/b2#work>"
NAME = "100 1_ $aČapek, Karel,$d1890-1938"
CASES = {
    "a work's title reaches the 240": (
        replace("a:w1", "rdaw:preferredTitleOfWork", '"Máti"'),
        {
            "w1": ([f"{NAME}.$tMatka$7w1"], [f"{NAME}.$tMáti$7w1"]),
            "e1": ([f"{NAME}.$tMatka.$lAnglicky$7e1"], [f"{NAME}.$tMáti.$lAnglicky$7e1"]),
            "b1": (["240 10 $aMatka.$lAnglicky$7e1"], ["240 10 $aMáti.$lAnglicky$7e1"]),
        },
    ),
    "deleting a book leaves its work": ("DELETE WHERE { b:b1 ?p ?o }", {"b1": ([], [])}),
    "deprecating names the replacement": (
        "INSERT DATA { a:p1 owl:deprecated true ; dcterms:isReplacedBy lc:n1 }",
        {"p1": ([], ["682 __ $aTwain, Mark, 1835-1910$0(DLC)n1"])},
    ),
    "notes keep their tags": (
        "DELETE { b:b1 ?p ?o } INSERT { b:b1 ?p ?new } WHERE { BIND(rdam:noteOnManifestation AS ?p) b:b1 "
        "?p ?o BIND(CONCAT(?o, 'x'@cs) AS ?new) }",
        {"b1": (["504 __ $aBibliografie", "500 __ $aPřeklad"], ["504 __ $aBibliografiex", "500 __ $aPřekladx"])},
    ),
    "a divided note is replaced whole": (
        replace("b:b2", "rdam:noteOnManifestation", '"Léto"@cs'),
        {"b2": (["505 00 $tJaro /$rNovák --$tZima."], ["505 00 $aLéto"])},
    ),
    "a heading in a 680 follows": (
        replace("a:f2", "rdaw:preferredTitleOfWork", '"Nemoc"'),
        {
            "f2": (["130 _0 $aMor (inscenace)$7f2"], ["130 _0 $aNemoc (inscenace)$7f2"]),
            "f1": (["680 __ $iNezaměňovat s:$aMor (inscenace)"], ["680 __ $iNezaměňovat s:$aNemoc (inscenace)"]),
        },
    ),
    "a heading in a 682 follows": (
        replace("a:f1", "rdaw:preferredTitleOfWork", '"Nemoc"'),
        {
            "f1": (["130 _0 $aMor (film)$7f1"], ["130 _0 $aNemoc (film)$7f1"]),
            "f3": (["682 __ $iNahrazeno:$aMor (film)$7f1"], ["682 __ $iNahrazeno:$aNemoc (film)$7f1"]),
        },
    ),
    "a note takes its link along": (
        "DELETE WHERE { a:f1 skos:scopeNote ?o }",
        {"f1": (["680 __ $iNezaměňovat s:$aMor (inscenace)"], [])},
    ),
    "a link takes its note along": (
        "DELETE WHERE { a:f1 m2r:differentFrom ?o }",
        {"f1": (["680 __ $iNezaměňovat s:$aMor (inscenace)"], [])},
    ),
    "a new author is the main entry": (
        replace(B2_WORK, "rdaw:authorAgent", "a:p1"),
        {"b2": (["100 1_ $aNovák, Jan$4aut"], ["100 1_ $aHaas, Hugo$7p1$4aut"])},
    ),
    "an edition's subject stays the edition's": (
        replace(B2_WORK.replace("b2", "b1"), "rdaw:subject", "a:g1"),
        {"b1": (["650 07 $aválka$7t1$2czenas"], ["651 _7 $aBrno$7g1$2czenas"])},
    ),
    "a person as any subject": (
        f"INSERT DATA {{ {B2_WORK} rdaw:subject a:p1 }}",
        {"b2": ([], ["600 17 $aHaas, Hugo$7p1$2czenas"])},
    ),
    "a variant title": ('INSERT DATA { a:f2 rdaw:variantTitleOfWork "Nákaza" }', {"f2": ([], ["430 _0 $aNákaza$0o"])}),
    "a corrected variant keeps its kind": (
        replace("a:f1", "rdaw:variantAccessPointForWork", '"The plague (film)"'),
        {"f1": (["430 _0 $iAnglický název:$aPlague (film)$0o"], ["430 _0 $iAnglický název:$aThe plague (film)$0o"])},
    ),
    "a part's name": (
        replace("b:b2", "m2r:partName", '"Mládí"'),
        {"b2": (["245 10 $aSpisy.$nDíl 2,$pStáří"], ["245 10 $aSpisy.$nDíl 2,$pMládí"])},
    ),
    "another article": (
        replace("b:b1", "rdam:titleProper", '"A mother"'),
        {"b1": (["245 14 $aThe mother"], ["245 12 $aA mother"])},
    ),
    "no article": (
        replace("lc:n2", "rdfs:label", '"Godfather"'),
        {"n2": (["130 _4 $aThe godfather"], ["130 _0 $aGodfather"])},
    ),
    "entries keep their punctuation": (
        replace("lc:n1", "rdfs:label", '"Twain, M., 1835-1910"'),
        {
            "n1": (["100 1_ $aTwain, Mark,$d1835-1910"], ["100 1_ $aTwain, M.,$d1835-1910"]),
            "b3": (
                ["100 1_ $aTwain, Mark,$d1835-1910,$eauthor.", "600 10 $aTwain, Mark,$d1835-1910."],
                ["100 1_ $aTwain, M.,$d1835-1910,$eauthor.", "600 10 $aTwain, M.,$d1835-1910."],
            ),
        },
    ),
}


@pytest.fixture
def store(tmp_path):
    marc2rdf.load(tmp_path / "store", given(RECORDS))
    return tmp_path / "store"


@pytest.mark.parametrize("name", CASES)
def test_edit(store, name):
    text, expected = CASES[name]
    done, changes = edit(store, text)
    assert (changes, done.problems) == ({number: swap(*pair) for number, pair in expected.items()}, [])


def test_a_place_as_a_director_is_reported_and_not_written(store):
    done, changes = edit(store, "INSERT DATA { a:f1 rdaw:directorAgent a:g1 }")
    assert (changes, len(done.problems)) == ({}, 1)


def test_a_new_work_gets_its_qualifier(store):
    _, changes = edit(
        store,
        'INSERT DATA { a:f9 a rdac:Work ; rdaw:P10223 "Matka" ; m2r:formQualifier "film" ; m2r:qualifier "1999" }',
    )
    assert field("130 _0 $aMatka (film : 1999)$7f9") in changes["f9"][1]


def test_from_the_public_graph_a_work_gets_nothing_of_its_editions():
    back = from_rdf(ntriples(*RECORDS))
    assert [[one.tag for one in back[number].fields if one.tag > "040"] for number in ("w1", "e1")] == [
        ["100"],
        ["100"],
    ]
    assert field("650 07 $aválka$7t1$2czenas") in back["b1"].fields
    assert back["b2"].field("505").indicators == "0 "


def test_replacing_a_word_throughout_a_file_is_an_edit():
    back = from_rdf(ntriples(*RECORDS, public=False).replace(b"Bibliografie", b"Literatura"), changed=True)
    assert (list(back), back["b1"].leader[5], back["b1"].value("504", "a")) == (["b1"], "c", "Literatura")


def test_replacing_the_base_throughout_a_file_is_none():
    assert from_rdf(ntriples(*RECORDS, public=False).replace(b"example.org", b"example.com"), changed=True) == {}


def test_a_book_that_someone_else_described():
    turtle = """@prefix c: <http://rdaregistry.info/Elements/c/> . @prefix w: <http://rdaregistry.info/Elements/w/> .
        @prefix m: <http://rdaregistry.info/Elements/m/> . @prefix x: <http://example.com/> .
        x:p a c:C10004 ; <http://rdaregistry.info/Elements/a/P50117> "Hrabal, Bohumil" .
        x:w a c:C10001 ; w:P10223 "Postřižiny" ; w:P10061 x:p .
        x:m a c:C10007 ; m:P30135 x:w ; m:P30156 "Cutting it short" ; m:P30176 "Abacus" ; m:P30011 "1993" ."""
    (book,) = [one for one in from_rdf(turtle.encode()).values() if not one.is_authority]
    found = [book.value(*place) for place in [("100", "a"), ("240", "a"), ("245", "a"), ("264", "c")]]
    assert found == ["Hrabal, Bohumil,", "Postřižiny", "Cutting it short", "1993"]
