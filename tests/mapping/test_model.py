"""The graph that records give."""

import pytest

from helpers import CZ, Graph, graph, ntriples, record, shared


@pytest.mark.parametrize("case", ["rules.xml", "awkward.xml", "meaning.txt", "works.txt"])
def test_every_expected_line_holds(case):
    records = shared(f"cases/{case}")
    found = Graph(ntriples(records, public=False))
    lines = [
        line for line in records.with_suffix(".expected").read_text("utf-8").splitlines() if line[:1] in ("+", "-")
    ]
    assert len(lines) > 10
    assert [line for line in lines if found.has(line[1:]) != (line[0] == "+")] == []


@pytest.mark.parametrize(
    ("heading", "pattern"),
    [
        ("100 3_ $aLobkowiczové (rod)", "a rdac:Family"),
        ("111 2_ $aSjezd$n(3. :$d1990 :$cBrno)", "a rdac:CorporateBody ; rdfs:label 'Sjezd (3. : 1990 : Brno)'"),
        ("148 __ $a20. století", "a rdac:Timespan"),
        ("151 __ $aČesko$xdějiny", "a skos:Concept ; rdfs:label 'Česko--dějiny'"),
        (
            "130 _0 $aMagician (Television program)$pMan on fire",
            "rdaw:preferredTitleOfWork 'Magician. Man on fire' ; rdaw:partOfWork/rdfs:label "
            "'Magician (Television program)'",
        ),
        (
            "130 _0 $aHarlow (Motion picture: 1965 : Segal)",
            "m2r:formQualifier 'Motion picture' ; m2r:qualifier '1965', 'Segal'",
        ),
        ("130 _0 $aKingdom Come: Deliverance (videohra)", "rdaw:preferredTitleOfWork 'Kingdom Come: Deliverance'"),
        (
            "130 _0 $aJed (inscenace : Divadlo J.K. Tyla (Plzeň, Česko)",
            "rdaw:preferredTitleOfWork 'Jed' ; m2r:qualifier 'Divadlo J.K. Tyla (Plzeň, Česko)'",
        ),
        ("130 _0 $a(500) days", "rdaw:preferredTitleOfWork '(500) days'"),
        ("130 _0 $aMisál (Opatovice)", "m2r:qualifier 'Opatovice' FILTER NOT EXISTS { a:x m2r:formQualifier ?f }"),
        (
            "100 1_ $aDvořák, A.$tSymfonie,$nč. 9",
            "rdaw:creatorAgentOfWork/rdfs:label 'Dvořák, A.' FILTER NOT EXISTS { a:x rdaw:partOfWork ?w }",
        ),
        ("100 1_ $aTolkien, J.$tLord.$n2,$pTwo towers", "rdaw:partOfWork/rdfs:label 'Tolkien, J. Lord'"),
        ("100 0_ $aKarel$bIV.$tVita", "rdaw:creatorAgentOfWork/rdfs:label 'Karel IV.'"),
        ("130 _0 $aEdda.$lČesky & Německy", "a rdac:Expression ; rdae:languageOfExpression lang:cze, lang:ger"),
        ("130 _0 $aEdda.$lKlingonsky", "m2r:languageName 'Klingonsky'"),
        ("100 1_ $aFauré, G.$tElegie;$oaranžmá", "rdae:workExpressed/rdfs:label 'Fauré, G. Elegie'"),
        (
            "100 1_ $aTolstoy, Leo.$tStories.$lEnglish.$kSelections",
            "rdae:workExpressed/rdfs:label 'Tolstoy, Leo. Stories. Selections'",
        ),
    ],
)
def test_headings(heading, pattern):
    assert graph(record("x", heading)).has(f"a:x {pattern}")


def test_gnd_headings_get_their_punctuation():
    found = graph(
        record("1", "100 1_ $aGoethe, Johann \x98von\x9c$d1749-1832$t\x98Die\x9c Leiden$gFilm$f1976", origin="gnd")
    )
    assert found.values("?w a rdac:Work ; rdfs:label ?x") == ["Goethe, Johann von, 1749-1832. Die Leiden (Film : 1976)"]
    assert found.has("?w rdaw:preferredTitleOfWork 'Die Leiden' ; m2r:formQualifier 'Film' ; m2r:qualifier '1976'")


@pytest.mark.parametrize(
    ("own", "link", "prop"),
    [
        ("130 _0 $aF", "500 1_ $iScénář:$aA, B$4drt", "rdaw:directorAgent"),
        (
            "130 _0 $aF",
            "500 1_ $aA, B$4drt$4http://rdaregistry.info/Elements/w/object/P10203",
            "rdaw:screenwriterAgent",
        ),
        ("130 _0 $aF", "500 1_ $aA, B$4http://rdaregistry.info/Elements/w/P10436", "rdaw:authorAgent"),
        ("130 _0 $aF", "500 1_ $aA, B$4http://id.loc.gov/vocabulary/relators/cmp", "rdaw:composerAgentOfWork"),
        ("130 _0 $aF", "500 1_ $aA, B,$efilm director", "rdaw:filmDirectorAgent"),
        ("130 _0 $aF", "500 1_ $iREŽIE$aA, B$4xyz", "rdaw:directorAgent"),
        ("130 _0 $aF", "530 _0 $wr$iMotion picture adaptation of (work):$aK", "rdaw:motionPictureAdaptationOfWork"),
        ("130 _0 $aF", "530 _0 $wa$aK", "rdaw:precededByWork"),
        ("130 _0 $aF", "530 _0 $wh$aK", "rdaw:partWork"),
        ("130 _0 $aF", "530 _0 $aK", "rdaw:relatedWorkOfWork"),
        ("130 _0 $aF", "530 _0 $iPředloha:$aK.$lČesky", "rdaw:relatedExpressionOfWork"),
        ("130 _0 $aF.$lČesky", "500 1_ $aA, B$4trl", "rdae:translatorAgent"),
        ("110 2_ $aF", "510 2_ $wa$aK", "rdaa:predecessorOfCorporateBody"),
        ("110 2_ $aF", "510 2_ $wb$aK", "rdaa:successorOfCorporateBody"),
        ("110 2_ $aF", "500 1_ $iFounder:$aA, B", "rdaa:foundingPersonOfCorporateBody"),
        ("100 1_ $aF", "500 1_ $iPseudonym:$aA, B", "m2r:alternateIdentity"),
        ("100 1_ $aF", "500 1_ $wnnnc$aA, B", "rdaa:relatedPersonOfPerson"),
        ("151 __ $aF", "551 __ $wg$aK", "rdap:partOfPlace"),
        ("150 __ $aF", "550 __ $wg$aK", "skos:broader"),
        ("110 2_ $aL.$kRukopis.$n1", "500 1_ $iIluminátor:$aA, B", "rdai:illuminatorAgent"),
    ],
)
def test_roles(own, link, prop):
    assert graph(record("x", own, link + "$7t1")).has(
        f"a:x {prop} a:t1 FILTER NOT EXISTS {{ a:x ?p a:t1 FILTER(?p != {prop}) }}"
    )


def test_a_field_may_name_several_roles():
    found = graph(record("x", "130 _0 $aF", "500 1_ $aA, B$7t1$4drt$4aus$4zzz"))
    assert found.has(
        "a:x rdaw:directorAgent a:t1 ; rdaw:screenwriterAgent a:t1 ; m2r:relationship/m2r:designator 'zzz'"
    )


@pytest.mark.parametrize(
    ("typed", "date", "years"),
    [
        ("$k19990131", "1999-01-31", ["1999"]),
        ("$k1400?", "1400?", []),
        ("$k19uu", "19XX", []),
        ("$k-0043", "-0043", ["-43"]),
        ("$l1409", "/1409", []),
    ],
)
def test_dates(typed, date, years):
    found = graph(record("x", "130 _0 $aF", f"046 __ {typed}"))
    assert (found.values("a:x rdaw:dateOfWork ?x"), found.values("a:x m2r:startYear ?x")) == ([date], years)


def test_ids_stay_apart_but_for_padding():
    numbers = ["a b", "ab", "a%20b", "a/b", "A b", "..", "a#b"]
    assert len(graph(*[record(number, "150 __ $aC") for number in numbers]).values("?x m2r:record ?r")) == len(numbers)
    assert graph(record("n  79021164 ", "100 1_ $aA", origin="lc")).has("lc:n79021164 a rdac:Person")


def test_7_is_an_id_only_in_czech_records():
    link = "500 1_ $aA, B$7jk01$4drt"
    assert graph(record("1", "130 _0 $aF", "003 CZ-BrMZK", link)).values("?w rdaw:directorAgent ?x") == [CZ + "jk01"]
    assert (
        "/heading/person/" in graph(record("1", "130 _0 $aF", link, origin="lc")).values("?w rdaw:directorAgent ?x")[0]
    )


def test_private_notes_are_only_in_the_source_record():
    one = record(
        "x", "100 1_ $aA", "371 __ $aSECRET", "667 __ $aSECRET", "670 __ $aP$9SECRET", "856 42 $uhttp://a.b/$xSECRET"
    )
    book = record("y", "245 00 $aT", "541 0_ $aSECRET", "590 __ $aSECRET", "880 __ $6541-01$aSECRET")
    assert b"SECRET" not in ntriples(one, book)
    assert (
        graph(one, book, public=False).values("?s ?x ?o FILTER CONTAINS(STR(?o), 'SECRET')")
        == ["https://w3id.org/marc2rdf/ontology#sourceRecord"] * 2
    )


def test_a_deleted_record_is_deprecated_and_says_no_more():
    found = graph(
        record("x", "130 _0 $aF", "500 1_ $aA$4drt", "682 __ $iViz$aG$7y1", status="x"), record("y1", "130 _0 $aG")
    )
    assert found.has("a:x owl:deprecated true ; dcterms:isReplacedBy a:y1 ; rdfs:label 'F'")
    assert not found.has("?w rdaw:directorAgent ?d")
    assert graph(record("x", "682 __ $0(DLC)n 79021164", "130 _0 $aF", status="d")).has(
        "a:x dcterms:isReplacedBy lc:n79021164"
    )


@pytest.mark.parametrize(
    ("fields", "is_object"),
    [
        (["380 __ $ailuminované rukopisy"], True),
        (["410 2_ $aL.$kManuscript.$n1"], True),
        (["680 __ $iZáhlaví pro rukopis jako objekt."], True),
        (["380 __ $arukopisy", "680 __ $iZáhlaví pro text díla. Pro rukopis jako objekt použijte záhlaví: K."], False),
        (["380 __ $arukopisná studia"], False),
    ],
)
def test_what_makes_a_manuscript(fields, is_object):
    assert graph(record("x", "130 _0 $aF", *fields)).has("a:x a rdac:Item") == is_object


def test_a_link_to_another_manuscript_is_not_the_text():
    found = graph(
        record("x", "130 _0 $aF", "380 __ $arukopisy", "530 _0 $aG$7y1"),
        record("y1", "130 _0 $aG", "380 __ $arukopisy"),
    )
    assert found.has(
        f"a:x rdai:relatedItemOfItem a:y1 ; rdai:manifestationExemplified/rdam:workManifested <{CZ}x#work>"
    )


def test_a_text_that_only_a_note_names():
    note = "680 __ $iZáhlaví pro rukopis jako objekt. Pro text díla použijte záhlaví: {}."
    found = graph(
        record("x", "130 _0 $aF", note.format("Bible. Evangelia. Latinsky. F")),
        record("y", "130 _0 $aG", note.format("Táborský, Jan,1500-1572. Kancionál")),
    )
    assert found.has("a:x rdai:P40049/rdam:expressionManifested/rdae:workExpressed/rdfs:label 'Bible. Evangelia'")
    assert found.has(
        "a:y rdai:P40049/rdam:workManifested/rdaw:creatorAgentOfWork/rdfs:label 'Táborský, Jan, 1500-1572'"
    )
