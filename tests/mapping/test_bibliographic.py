"""Articles and books."""

import pytest

import marc2rdf

from helpers import CZ, Graph, exported, graph, read, record, shared

KAFKA = "100 1_ $aKafka, Franz,$d1883-1924$4aut"
WORK = "rdam:expressionManifested/rdae:workExpressed"


def test_articles_link_whichever_file_is_loaded_first(tmp_path):
    *authorities, article = map(marc2rdf.marc.reader.to_pymarc, read(shared("cases/rules.xml")))
    lines = [line for line in shared("cases/rules.expected").read_text("utf-8").splitlines() if line[:1] in ("+", "-")]
    for name, order in (("first", ([article], authorities)), ("last", (authorities, [article]))):
        for records in order:
            marc2rdf.load(tmp_path / name, records)
        found = Graph("\n".join(exported(tmp_path / name)).encode())
        assert [line for line in lines if found.has(line[1:]) != (line[0] == "+")] == []


def test_the_same_001_in_both_kinds_of_record():
    assert graph(record("1", "130 _0 $aA"), record("1", "245 00 $aB")).has("a:1 rdfs:label 'A' . b:1 rdfs:label 'B'")


def test_editions_gather_under_the_authority_and_translations_stay_apart():
    books = [
        record(number, KAFKA, "240 10 $aProzess.$lČesky", "245 10 $aProces", "700 1_ $aEisner, P.$4trl")
        for number in "12"
    ]
    found = graph(record("w1", "100 1_ $aKafka, Franz,$d1883-1924.$tProzess"), *books)
    assert found.values(f"?m {WORK} ?x") == [CZ + "w1"] * 2
    assert len(set(found.values("?m rdam:expressionManifested ?x . ?x rdae:translatorAgent ?t"))) == 2
    assert found.values("a:w1 rdfs:label ?x") == ["Kafka, Franz, 1883-1924. Prozess"]
    assert found.has("a:w1 rdaw:authorAgent ?kafka")


def test_an_authority_id_joins_translations():
    found = graph(*[record(number, KAFKA, "240 10 $aProzess.$lČesky$7e1", "245 10 $aProces") for number in "12"])
    assert found.has(
        "b:1 rdam:expressionManifested a:e1 . b:2 rdam:expressionManifested a:e1 . a:e1 rdae:workExpressed ?w"
    )


def test_a_title_alone_joins_nothing():
    books = [record(number, "240 10 $aBásně", "245 00 $aBásně") for number in "12"]
    assert len(set(graph(record("w1", "130 _0 $aBásně"), *books).values(f"?m {WORK} ?x")) - {CZ + "w1"}) == 2


def test_roles_are_at_their_level():
    found = graph(
        record("1", "100 1_ $aA.$4aut", "245 10 $aT", "700 1_ $aB,$etranslator.", "710 2_ $aC.$4pbl", "700 1_ $aD")
    )
    assert found.has(
        "b:1 rdam:publisherAgent ?c ; rdam:expressionManifested [ rdae:translatorAgent ?b ; "
        "rdae:workExpressed [ rdaw:authorAgent ?a ; rdaw:relatedAgentOfWork ?d ] ]"
    )


def test_subjects_go_by_the_class_of_their_record():
    article = record(
        "1",
        "245 00 $aT",
        "600 17 $aA$7p1$2czenas",
        "610 27 $aB$7k1$2czenas",
        "630 07 $aKells$7m1$2czenas",
        "630 07 $aBible.$lLatinsky$7e1$2czenas",
    )
    found = graph(article, record("m1", "130 _0 $aKells", "380 __ $arukopisy"))
    assert found.has(
        f"b:1 {WORK} [ rdaw:subjectPerson a:p1 ; rdaw:subjectCorporateBody a:k1 ; rdaw:subjectItem "
        "a:m1 ; rdaw:subjectExpression a:e1 ]"
    )


def test_a_local_term_does_not_pose_as_a_controlled_one():
    found = graph(
        record("ph1", "150 __ $avývoj"),
        record("1", "245 00 $aT", "650 04 $avývoj"),
        record("2", "245 00 $aT", "650 07 $avývoj$2czenas"),
    )
    assert found.has(f"b:2 {WORK}/rdaw:subject a:ph1 . b:1 {WORK}/rdaw:subject [ m2r:isLocalTerm true ]")
    assert not found.has(f"b:1 {WORK}/rdaw:subject a:ph1")


@pytest.mark.parametrize(
    ("first", "second", "is_shared"),
    [
        ("$tMethod$dV Praze : Lehner, 1875", "$tMethod$dPraha : Lehner, 1876", True),
        ("$tMethod$dV Praze : Lehner, 1875", "$tMethod$dHelsinki : Hiab, 2003", False),
        ("$tMethod$x1459-9538", "$tMethod (English ed.)$x14599538", True),
        ("$tMethod$x1459-9538", "$tMethod$x2574-3724", False),
        ("$tSborník$z80-7050-651-2", "$tSb.$z978-80-7050-651-6", True),
        ("$tA$w(CZ PrNK)s1", "$tB$ws1", True),
    ],
)
def test_hosts(first, second, is_shared):
    found = graph(record("1", "245 00 $aA", f"773 0_ {first}"), record("2", "245 00 $aB", f"773 0_ {second}"))
    assert found.has("b:1 rdam:partOfManifestation ?h . b:2 rdam:partOfManifestation ?h") == is_shared


def test_a_host_with_a_record_is_found_by_its_issn():
    journal = record("s1", "022 __ $a1459-9538", "245 00 $aMethod", leader="00000nas a2200000 i 4500")
    assert graph(journal, record("1", "245 00 $aA", "773 0_ $tM.$x1459-9538$920010709")).has(
        "b:1 rdam:partOfManifestation b:s1 ; m2r:issueDate '2001-07-09'"
    )


@pytest.mark.parametrize(
    ("coded", "date"),
    [
        ("s1984____", "1984"),
        ("e200107__", "2001-07"),
        ("m19901995", "1990/1995"),
        ("c19909999", "1990/.."),
        ("q18501859", "[1850..1859]"),
        ("s19uu____", "19XX"),
        ("t20152014", "2015"),
    ],
)
def test_dates_by_type(coded, date):
    assert graph(record("1", f"008 200101{coded}{'_' * 25}", "245 00 $aT")).values("b:1 rdam:dateOfPublication ?x") == [
        date
    ]


def test_title_punctuation_is_off():
    found = graph(record("1", "245 00 $aPísně.$nIII,$pPacovsko =$bLieder.$nIII /$cL. Tyllner a kol."))
    assert found.has("b:1 rdam:titleProper 'Písně. III, Pacovsko' ; rdam:parallelTitleProper 'Lieder. III'")
    assert found.values("b:1 rdam:statementOfResponsibilityRelatingToTitleProper ?x") == ["L. Tyllner a kol."]
