"""An attached extract of Wikidata: proposals of ids, disagreements, and what it lacks. All ids are invented."""

import io
import re
import shutil

import pyoxigraph
import pytest

import marc2rdf
from marc2rdf.sparql import wikidata
from marc2rdf.store.snapshot import reading

from helpers import given, record, run

EXTRACT = """
@prefix wd: <http://www.wikidata.org/entity/> .
@prefix wdt: <http://www.wikidata.org/prop/direct/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
wd:Q1 wdt:P691 "f1" ; wdt:P345 "tt0000001" ; wdt:P2529 "11" ; wdt:P57 wd:Q11 ; wdt:P496 "0000-0001-0000-0001" ;
    wdt:P577 "1959-12-25T00:00:00Z"^^xsd:dateTime, "1961-01-01T00:00:00Z"^^xsd:dateTime .
wd:Q2 wdt:P691 "f2" ; wdt:P345 "tt0000002" ; wdt:P57 wd:Q12 ; wdt:P577 "1971-01-01T00:00:00Z"^^xsd:dateTime .
wd:Q3 wdt:P691 "f3" ; wdt:P57 wd:Q12 ; wdt:P2529 "31", "32" ; wdt:P345 "no id" .
wd:Q11 wdt:P691 "p1" ; wdt:P345 "nm0000011" ; wdt:P213 "0000 0001 0000 001X" ; wdt:P214 "111" ; wdt:P2605 "1100" ;
    wdt:P569 "1925-05-01T00:00:00Z"^^xsd:dateTime ; wdt:P570 <http://www.wikidata.org/.well-known/genid/1> .
wd:Q12 wdt:P691 "outside" ; rdfs:label "Jan Jiný"@cs .
wd:Q21 wdt:P691 "p2" ; wdt:P214 "211" .
wd:Q31 wdt:P691 "p3" . wd:Q32 wdt:P691 "p3" .
wd:Q41 wdt:P691 "p4", "p5" ; wdt:P214 "411" .
wd:Q51 wdt:P244 "n79000051" .
wd:Q61 wdt:P227 "100000061" .
wd:Q71 wdt:P691 "gone" .
wd:Q81 wdt:P691 "p8" ; wdt:P214 "999" .
"""
DIRECTOR = "500 1_ $iRežie:$aKos, Ivan,$d1924-2004$7p1"
RECORDS = [
    record("f1", "130 _0 $aMlýn (film)", "046 __ $k1959", DIRECTOR),
    record("f2", "130 _0 $aHráz (film)", "046 __ $k1970", DIRECTOR, "024 7_ $att0000009$2imdb", "024 7_ $a22$2csfd"),
    record("f3", "130 _0 $aJez (film)", "500 1_ $iRežie:$aJiný, Jan"),
    record("p1", "100 1_ $aKos, Ivan,$d1924-2004", "024 7_ $a111$2viaf"),
    record("p2", "100 1_ $aDrozd, Petr", "024 7_ $aQ22$2wikidata"),
    record("p3", "100 1_ $aHolub, Josef"),
    record("p4", "100 1_ $aSova, Jan"),
    record("p5", "100 1_ $aSova, Honza"),
    record("p6", "100 1_ $aČáp, Emil", "024 7_ $aQ66$2wikidata", "024 7_ $a999$2viaf"),
    record("p8", "100 1_ $aVýr, Emil"),
    record("gone", "100 1_ $aKavka, Jan", status="d"),
    record("n  79000051", "003 DLC", "010 __ $an  79000051 ", "100 1_ $aCrow, Ann"),
    record("n  79000052", "003 DLC", "010 __ $an  79000052 ", "100 1_ $aCrow, Bo", "024 7_ $aQ52$2wikidata"),
    record("61", "003 DE-101", "035 __ $a(DE-588)100000061", "100 1_ $aAmsel, Uwe"),
]


@pytest.fixture(scope="module")
def attached(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wikidata")
    marc2rdf.load(folder / "store", given(RECORDS))
    (folder / "extract.ttl").write_text(EXTRACT, "utf-8")
    marc2rdf.attach(folder / "store", "any-name", folder / "extract.ttl")
    return folder / "store"


@pytest.fixture
def store(attached, tmp_path):
    return shutil.copytree(attached, tmp_path / "store")


def rows(store, query, columns):
    return [tuple(row[name] for name in columns.split()) for row in marc2rdf.query(store, query)]


def ids(store):
    found = rows(store, "SELECT * { ?e marc:001 ?number ; marc:024 ?field }", "number field")
    return {(number, field[3:]) for number, field in found}


def test_the_ids_that_records_lack_are_proposed_and_added(store):
    before = ids(store)
    assert marc2rdf.propose(store, "identifiers").open == {"identifiers": 12}
    run("review", store, "--accept", "all")
    assert ids(store) - before == {
        ("f1", "$aQ1$2wikidata"),
        ("f1", "$att0000001$2imdb"),
        ("f1", "$a11$2csfd"),
        ("f2", "$aQ2$2wikidata"),
        ("f3", "$aQ3$2wikidata"),
        ("p1", "$aQ11$2wikidata"),
        ("p1", "$anm0000011$2imdbname"),
        ("p1", "$a1100$2csfdtvurce"),
        ("p1", "$a000000010000001X$2isni"),
        ("p8", "$aQ81$2wikidata"),
        ("n  79000051", "$aQ51$2wikidata"),
        ("61", "$aQ61$2wikidata"),
    }
    assert not any(marc2rdf.propose(store, "identifiers").open.values())
    assert "-identifier" not in run("validate", store, "--format", "csv").stdout


def test_a_proposal_lapses_when_the_record_has_got_another_id(store):
    marc2rdf.propose(store, "identifiers")
    marc2rdf.update(store, "add-identifier", {"entity": "f1", "identifier": "imdb tt0000007"})
    run("review", store, "--accept", "all")
    assert [field for number, field in ids(store) if number == "f1" and "imdb" in field] == ["$att0000007$2imdb"]


def test_a_rejected_id_is_not_proposed_again(store):
    marc2rdf.propose(store, "identifiers")
    run("review", store, "--reject", "all")
    assert not any(marc2rdf.propose(store, "identifiers").open.values())


def test_without_an_extract_the_way_to_one_is_told(store):
    assert "identifiers" in marc2rdf.propose(store, jobs=1).open
    marc2rdf.attach(store, "any-name", remove=True)
    assert "identifiers" not in marc2rdf.propose(store, jobs=1).open
    for ask in (lambda: marc2rdf.propose(store, "identifiers"), lambda: marc2rdf.query(store, "wikidata-ids")):
        with pytest.raises(marc2rdf.Marc2RdfError, match="No extract of Wikidata is attached"):
            ask()


def test_either_end_of_a_match_may_be_given(attached):
    assert rows(attached, "SELECT ?h { ?e marc:wikidata wd:Q1 ; rdfs:label ?h }", "h") == [("Mlýn (film)",)]
    assert marc2rdf.query(attached, "ASK { <https://example.org/auth/cz-prnk/f1> marc:wikidata wd:Q1 }")
    assert not marc2rdf.query(attached, "ASK { <https://example.org/auth/cz-prnk/f1> marc:wikidata wd:Q2 }")


def test_dates_that_disagree(attached):
    assert rows(attached, "wikidata-dates", "heading date ours theirs") == [
        ("Hráz (film)", "release", 1970, 1971),
        ("Kos, Ivan, 1924-2004", "birth", 1924, 1925),
    ]


def test_directors_that_disagree(attached):
    assert rows(attached, "wikidata-directors", "heading onlyIn director") == [
        ("Hráz (film)", "Wikidata", "Jan Jiný"),
        ("Hráz (film)", "record", "Kos, Ivan, 1924-2004"),
    ]


def test_ids_that_disagree(attached):
    assert rows(attached, "wikidata-ids", "heading register ours theirs") == [
        ("Drozd, Petr", "Wikidata", "Q22", "Q21"),
        ("Holub, Josef", "two items for one record", None, "Q31"),
        ("Holub, Josef", "two items for one record", None, "Q32"),
        ("Hráz (film)", "IMDb", "tt0000009", "tt0000002"),
        ("Sova, Honza", "one item for two records", "p5", "Q41"),
        ("Sova, Jan", "one item for two records", "p4", "Q41"),
    ]


def test_what_wikidata_lacks_is_a_batch_for_quickstatements(attached, tmp_path):
    marc2rdf.write_query(attached, "wikidata-lacks", tmp_path / "batch.qs")
    assert (tmp_path / "batch.qs").read_bytes() == b'Q2\tP2529\t"22"\nQ52\tP244\t"n79000052"\nQ66\tP691\t"p6"\n'


@pytest.mark.parametrize(
    "row", ["wd:Q1 wdt:P1 'a\\nQ2'", "wd:Q1 wdt:P1 'a|b'", "wd:Q1 wdt:P1 UNDEF", "'Q1' wdt:P1 'a'", "wd:Q1 wd:Q1 'a'"]
)
def test_what_quickstatements_would_misread_is_refused(attached, row):
    query = f"SELECT ?a ?b ?c {{ VALUES (?a ?b ?c) {{ ({row}) }} }}"
    with pytest.raises(marc2rdf.Marc2RdfError, match="QuickStatements needs"):
        marc2rdf.write_query(attached, query, io.BytesIO(), format="quickstatements")


def test_the_queries_agree_with_the_table(attached):
    with reading(attached) as snapshot:
        schemes = snapshot.setup.profiles.general.conventions.identifiers.schemes
    registers = {key: one for key, one in wikidata.registers().items() if one.property}
    pairs = {(one.property, schemes[key].iri.partition("{}")[0]) for key, one in registers.items()}
    agencies = set(wikidata.agency_properties().values())
    for name in ("wikidata-ids", "wikidata-lacks"):
        listed = re.findall(r'wdt:(P\d+) "(.*?)"', marc2rdf.queries()[name].text)
        assert {pair for pair in listed if pair[0] not in agencies} == pairs
    for name in ("wikidata-directors", "wikidata-lacks"):
        assert agencies <= set(re.findall(r"P\d+", marc2rdf.queries()[name].text))
    assert {prop for prop, _ in pairs} <= set(
        re.findall(r"P\d+", marc2rdf.standard_sparql(attached, "wikidata-extract"))
    )


def test_the_query_for_the_extract_takes_what_the_others_need(attached):
    whole = pyoxigraph.Store()
    dated = """
    @prefix p: <http://www.wikidata.org/prop/> . @prefix psv: <http://www.wikidata.org/prop/statement/value/> .
    @prefix wikibase: <http://wikiba.se/ontology#> .
    wd:Q2 wdt:P31 wd:Q11424 ; wdt:P577 "2000-01-01T00:00:00Z"^^xsd:dateTime ; p:P577
        [ psv:P577 [ wikibase:timeValue "1971-01-01T00:00:00Z"^^xsd:dateTime ; wikibase:timePrecision 9 ] ],
        [ psv:P577 [ wikibase:timeValue "2000-01-01T00:00:00Z"^^xsd:dateTime ; wikibase:timePrecision 7 ] ] ."""
    whole.load(EXTRACT + dated, pyoxigraph.RdfFormat.TURTLE)
    extract = whole.query(marc2rdf.standard_sparql(attached, "wikidata-extract"))
    values = {one.object.value.rpartition("/")[2] for one in extract}
    assert values == {"f2", "tt0000002", "1971-01-01T00:00:00Z", "Q12", "outside", "Jan Jiný"}
    with pytest.raises(marc2rdf.Marc2RdfError, match="Add --show"):
        marc2rdf.query(attached, "wikidata-extract")


@pytest.mark.parametrize(
    ("entity", "identifier", "code"),
    [
        ("p2", "wikidata Q23", "second-identifier"),
        ("p1", "viaf 112", "second-identifier"),
        ("f2", "imdb tt0000008", "second-identifier"),
        ("p3", "wikidata Q22", "shared-identifier"),
        ("f1", "https://www.csfd.cz/film/22-hraz/", "shared-identifier"),
    ],
)
def test_a_strict_edit_refuses_a_second_or_a_shared_id(store, entity, identifier, code):
    parameters = {"entity": entity, "identifier": identifier}
    with pytest.raises(marc2rdf.Marc2RdfError, match=code):
        marc2rdf.update(store, "add-identifier", parameters, strict=True)
    assert [one.code for one in marc2rdf.update(store, "add-identifier", parameters).findings] == [code]


def test_another_agency_a_pseudonym_and_a_deleted_record_may_share_an_id():
    same = "024 7_ $aQ1$2wikidata"
    records = [
        record(
            "a",
            "100 1_ $aBezruč, Petr",
            same,
            "500 1_ $aVašek, Vladimír$7b",
            "856 42 $uhttps://www.wikidata.org/wiki/Q1",
        ),
        record("b", "100 1_ $aVašek, Vladimír", same),
        record("c", "100 1_ $aBezruč, P.", same, status="d"),
        record("d", "003 DLC", "100 1_ $aBezruč, Petr", same),
    ]

    def found(records):
        return sorted(
            one.record for one in marc2rdf.validate(given(records)).findings if one.code.endswith("-identifier")
        )

    assert found(records) == []
    assert found([*records[1:], record("e", "100 1_ $aJiný, Jan", same)]) == ["b", "e"]
