import csv
import io
import json
import re

import pytest
import rdflib
from lxml import etree

import marc2rdf
from marc2rdf.catalogue.alphabet import alphabet_for
from marc2rdf.rdf.terms import PREFIXES

from helpers import CZ, given, record

JUG = "Rozbitý džbán (divadelní inscenace : Národní divadlo Brno)"
OPERA_JUG = "Rozbitý džbán (operní inscenace : Národní divadlo moravskoslezské)"
FLUTE = "Kouzelná flétna (operní inscenace : Národní divadlo v Praze : 2015)"
FRAILTY = "Křehkosti, tvé jméno je žena"
KRUG = "Kleist, Heinrich von, 1777-1811. Zerbrochne Krug"
ULLMANN = "Ullmann, Viktor, 1898-1944. Zerbrochene Krug"
BNF = "Bibliothèque nationale de France"
TRINITY = "Trinity College (Dublin, Irsko). Library"
GETTY = (15, "Benátky, Itálie", "J. Paul Getty Museum", "Fior di battaglia (J. Paul Getty Museum)")
# Columns of IRIs are left out.
ANSWERS = [
    ("based-on", {"work": "ex020"}, [(JUG, None), (OPERA_JUG, None), (ULLMANN, None)]),
    ("based-on", {"work": "Kouzelná flétna"}, [(FLUTE, 2015)]),
    (
        "classes",
        {},
        [
            ("work", 22),
            ("manifestation", 9),
            ("item", 7),
            ("corporate body", 3),
            ("person", 3),
            ("expression", 2),
            ("place", 1),
        ],
    ),
    (
        "contents",
        {"journal": "1234-5679"},
        [
            (2015, "10", "2", "3", "Barvy Knihy z Kellsu"),
            (2015, "10", "2", "14", "Flétna ve Stavovském"),
            (2019, "14", "3", "8", "Dudy na malé scéně"),
            (2020, "15", "3", "11", "Švanda po roce"),
            (2023, "18", "1", "5", "Soudce Adam v Brně"),
            (2023, "18", "1", "22", "Ullmannův džbán"),
            (2024, "19", "3", "6", "Kabaret o dudách"),
        ],
    ),
    ("deleted", {}, [("Kniha z Kellsu", "Book of Kells")]),
    (
        "directors",
        {},
        [
            ("Františák, Martin, 1974-", JUG, KRUG),
            ("Kachyňa, Karel, 1924-2004", "Král Šumavy (film)", None),
            ("Morávek, Vladimír, 1965-", FLUTE, "Mozart, Wolfgang Amadeus, 1756-1791. Zauberflöte"),
            (
                "Moša, Stanislav, 1956-",
                "Medicus (muzikálová inscenace : Městské divadlo Brno)",
                "Macías, Iván, 1982- Médico",
            ),
            ("Rocc, 1979-", OPERA_JUG, ULLMANN),
            (
                "Scorsese, Martin, 1942-",
                "Last Temptation of Christ (film)",
                "Kazantzakis, Nikos, 1883-1957. Teleutaios peirasmos",
            ),
            ("Šimák, Pavel, 1972-", "Hvězdy na vrbě (muzikálová inscenace : Divadlo Na Fidlovačce)", None),
            (
                "Špinar, Daniela, 1979-",
                f"{FRAILTY} (inscenace : Národní divadlo v Praze)",
                f"Špinar, Daniela, 1979- {FRAILTY}",
            ),
        ],
    ),
    (
        "editions",
        {"work": KRUG},
        [
            (2020, "Der zerbrochne Krug", "ger", "Ukázkové nakladatelství", None),
            (2021, "Rozbitý džbán", "cze", "Ukázkové nakladatelství", None),
        ],
    ),
    ("films", {"country": "Japonsko"}, [("Gojira (film)", 1954)]),
    ("films", {"year": 1993}, [("Schindler's list (film)", 1993)]),
    ("films", {"genre": "biografické filmy"}, [("Sajath Nova (film)", 1969), ("Schindler's list (film)", 1993)]),
    ("films", {"genre": "biografické filmy", "country": "Sovětský svaz", "year": 1969}, [("Sajath Nova (film)", 1969)]),
    ("general-roles", {}, [("Moderátor", "Šťastnou cestu (rozhlasový pořad)", "Rosák, Jan, 1947-")]),
    (
        "manuscripts",
        {"repository": BNF},
        [(BNF, "Fr. 22543", f"{BNF}. Rukopis. Fr. 22543"), (BNF, "Mss. Latin 11269", "Florius de Arte Luctandi")],
    ),
    (
        "manuscripts-of",
        {"text": "aun2012715868"},
        [
            ("Fior di battaglia (J. Paul Getty Museum)", "J. Paul Getty Museum", "Ludwig XV 13", 1400),
            ("Fior di battaglia (Pierpont Morgan Library)", "Pierpont Morgan Library", "M. 383", None),
            ("Florius de Arte Luctandi", BNF, "Mss. Latin 11269", None),
        ],
    ),
    ("manuscripts-of", {"text": "Bible. Evangelia"}, [("Book of Kells", TRINITY, "58", None)]),
    ("pseudonyms", {"person": "Twain, Mark"}, [("real name", "Clemens, Samuel Langhorne, 1835-1910")]),
    (
        "repertoire",
        {"theatre": "Národní divadlo v Praze"},
        [(FLUTE, 2015, None), (f"{FRAILTY} (inscenace : Národní divadlo v Praze)", 2017, 2021)],
    ),
    ("repertoire", {"theatre": "Stavovské divadlo"}, [(FLUTE, 2015, None)]),
    ("stagings", {"play": CZ + "ex020"}, [(JUG, "Mahenovo divadlo", None, "Františák, Martin, 1974-")]),
    ("translations", {"work": "ex020"}, [("cze", f"{KRUG}. Česky", None, 2021)]),
    (
        "variants",
        {"entity": "Sajath Nova"},
        [
            ("Barva granátového jablka (film)", "Česká varianta názvu"),
            ("Color of pomegranates (film)", "Jazyková varianta názvu"),
            ("Sayat nova (Motion picture)", "Preferovaný název LC"),
        ],
    ),
    (
        "works-by",
        {"agent": "spinar, daniela"},
        [
            ("creator", f"Špinar, Daniela, 1979- {FRAILTY}", None),
            ("director", f"{FRAILTY} (inscenace : Národní divadlo v Praze)", 2017),
        ],
    ),
    ("works-by", {"agent": "Rosák, Jan"}, [("moderator", "Šťastnou cestu (rozhlasový pořad)", 2011)]),
    ("works-by", {"agent": "Brooklyn Museum"}, [("custodian", "Papyrus of Sobekmose", None)]),
    (
        "colleagues",
        {"person": "Kachyňa, Karel"},
        [("Dvořák, František A., 1908-1972", 1), ("Kalčík, Rudolf, 1923-1980", 1)],
    ),
    ("films-and-stagings", {"work": "ex020"}, [("stage production", JUG, None), ("stage production", OPERA_JUG, None)]),
    ("manuscripts-by-century", {"century": 15}, [GETTY]),
    ("manuscripts-by-century", {"place": "Itálie"}, [GETTY]),
    (
        "manuscripts-by-century",
        {"repository": "Trinity College (Dublin, Irsko)"},
        [(None, None, TRINITY, "Book of Kells")],
    ),
    ("written-about-stagings", {"play": "ex020"}, [(JUG, "Soudce Adam v Brně", "Ukázková revue", 2023)]),
    ("written-about", {"subject": "unn20231194412"}, [("Flétna ve Stavovském", "Ukázková revue", 2015, FLUTE)]),
    (
        "written-about",
        {"subject": "Book of Kells"},
        [("Barvy Knihy z Kellsu", "Ukázková revue", 2015, "Book of Kells")],
    ),
    (
        "written-about-adaptations",
        {"work": "ex020"},
        [(JUG, "Soudce Adam v Brně", "Ukázková revue", 2023), (OPERA_JUG, "Ullmannův džbán", "Ukázková revue", 2023)],
    ),
]


def rows(result):
    return [tuple(value for value in row.values() if not str(value).startswith("https://")) for row in result]


@pytest.mark.parametrize(("name", "parameters", "expected"), ANSWERS)
def test_shipped_query_gives_its_answer(examples_store, name, parameters, expected):
    assert rows(marc2rdf.query(examples_store, name, parameters)) == expected


SPRING, AUTUMN = (f"Mlýn (inscenace : Divadlo Na Hrázi : {year})" for year in (2011, 2012))
PLAY = "Vrána, Kryštof. Mlýn"
MORE_ANSWERS = [
    ("restaged", {}, [(PLAY, 2)]),
    (
        "seasons",
        {"theatre": "d1"},
        [
            ("2010/2011", "Mlýn", None),
            ("2012/2013", "Mlýn", "Divadlo Na Hrázi. Malá scéna"),
            ("2014", "Host", "Divadlo Na Hrázi. Malá scéna"),
        ],
    ),
    (
        "stagings",
        {"play": "w1"},
        [
            (SPRING, "Divadlo Na Hrázi", 2011, "Kos, Ivan, 1961-"),
            (AUTUMN, "Divadlo Na Hrázi. Malá scéna", 2012, "Kos, Ivan, 1961-"),
        ],
    ),
    ("colleagues", {"person": "p2"}, [("Kos, Ivan, 1961-", 2), ("Holub, Josef, 1970-", 1)]),
    ("works-by", {"agent": "p2"}, [("conductor", SPRING, 2011), ("conductor", AUTUMN, 2012)]),
    ("works-by", {"agent": "p3"}, [("actor", SPRING, 2011), ("related person", PLAY, None)]),
    (
        "born-in",
        {"decade": 1960, "region": "Česko"},
        [("Kos, Ivan, 1961-", 1961, "Telč (Česko)"), ("Drozd, Petr, 1969-", 1969, "Líšeň, Brno, Česko")],
    ),
    ("born-in", {"decade": 1960, "region": "Brno, Česko"}, [("Drozd, Petr, 1969-", 1969, "Líšeň, Brno, Česko")]),
    ("born-in", {"decade": 1970, "region": "Vysočina"}, [("Holub, Josef, 1970-", 1970, "Telč (Česko)")]),
    ("changed-since", {"since": "2024-03-02"}, [("2024-03-02T00:00:00", "Divadlo Na Hrázi")]),
    ("changed-since", {"since": "2024-03-03"}, []),
    ("written-about", {"subject": "p1"}, [("Mlýn s doslovem", None, None, "Kos, Ivan, 1961-")]),
    ("written-about", {"subject": "mlýny"}, [("Staré mlýny", None, None, "mlýny--dějiny")]),
    ("editions", {"work": "w1"}, [(None, "Mlýn", None, None, None), (None, "Mlýn s doslovem", None, None, None)]),
]


@pytest.fixture(scope="module")
def theatre_store(tmp_path_factory):
    team = [
        "500 1_ $aKos, Ivan$7p1$4drt",
        "500 1_ $aDrozd, Petr$7p2$4cnd",
        "500 1_ $iPředloha:$aVrána, Kryštof.$tMlýn$7w1",
    ]
    stage = "510 2_ $aDivadlo Na Hrázi.$bMalá scéna$4pro"
    edition = ["100 1_ $aVrána, Kryštof", "240 10 $aMlýn$7w1"]
    records = [
        record("w1", "100 1_ $aVrána, Kryštof.$tMlýn"),
        record("s1", f"130 _0 $a{SPRING}", "046 __ $k2011-07-31$2edtf", *team, "500 1_ $aHolub, Josef$7p3$4act"),
        record("s2", f"130 _0 $a{AUTUMN}", "046 __ $k20120801", *team, stage),
        record("s3", "130 _0 $aHost (inscenace : Jiné divadlo : 2014)", stage),
        record("f1", "130 _0 $aMlýn (film)", team[-1]),
        record("d1", "110 2_ $aDivadlo Na Hrázi", stamp="20240302000000.0"),
        record("p1", "100 1_ $aKos, Ivan,$d1961-", "370 __ $aTelč, Česko"),
        record("p2", "100 1_ $aDrozd, Petr,$d1969-", "370 __ $aLíšeň, Brno, Česko"),
        record("p3", "100 1_ $aHolub, Josef,$d1970-", "370 __ $aTelč, Česko", "500 1_ $aVrána, Kryštof.$tMlýn$7w1"),
        record("g1", "151 __ $aTelč (Česko)", "551 __ $wg$aVysočina"),
        record("t1", "150 __ $amlýny$xdějiny"),
        record("t2", "150 __ $amlýny na kávu$xdějiny"),
        record("b1", "245 10 $aStaré mlýny", "650 07 $amlýny$xdějiny$7t1$2czenas"),
        record("b2", "245 10 $aMlýnky", "650 07 $amlýny na kávu$xdějiny$7t2$2czenas"),
        record("e1", *edition, "245 10 $aMlýn"),
        record("e2", *edition, "245 10 $aMlýn s doslovem", "600 17 $aKos, Ivan$7p1$2czenas"),
    ]
    path = tmp_path_factory.mktemp("theatre") / "store"
    marc2rdf.load(path, given(records))
    return path


@pytest.mark.parametrize(("name", "parameters", "expected"), MORE_ANSWERS)
def test_shipped_query_on_a_small_theatre(theatre_store, name, parameters, expected):
    assert rows(marc2rdf.query(theatre_store, name, parameters)) == expected


@pytest.mark.parametrize(("name", "parameters"), {name: parameters for name, parameters, _ in MORE_ANSWERS}.items())
def test_a_shipped_query_can_be_shown_and_asked_again(theatre_store, name, parameters):
    standard = re.sub("# @param.*", "", marc2rdf.standard_sparql(theatre_store, name, parameters))
    assert "LATERAL" not in standard
    assert list(marc2rdf.query(theatre_store, standard)) == list(marc2rdf.query(theatre_store, name, parameters))


def test_every_shipped_query_has_an_answer_here():
    tested_apart = {"describe", "missing-targets", "suggested-links"}
    tested_apart |= {"wikidata-dates", "wikidata-directors", "wikidata-ids", "wikidata-lacks"}
    assert {name for name, _, _ in ANSWERS + MORE_ANSWERS} | tested_apart == set(marc2rdf.queries())


def test_missing_targets(examples_store):
    found = rows(marc2rdf.query(examples_store, "missing-targets"))
    assert (found[0], found[2]) == (("Národní divadlo v Praze", "corporate body", 3), (BNF, "corporate body", 2))
    assert found == sorted(found, key=lambda row: (-row[2], alphabet_for("cs").key(row[0])))
    assert ("Rosák, Jan, 1947-", "person", 1) in found  # He is a performer, whom the work repeats as "related".
    graph = marc2rdf.export_graph(examples_store, public=True)
    recorded = set(graph.subjects(rdflib.URIRef(PREFIXES["m2r"] + "record")))
    cited = {one for one in graph.objects() if one not in recorded and "#" not in one}
    classes = [rdflib.URIRef(f"{PREFIXES['rdac']}C1000{number}") for number in (1, 3, 4, 5, 6, 8)]
    expected = [graph.value(one, rdflib.RDFS.label) for one in cited if graph.value(one, rdflib.RDF.type) in classes]
    assert sorted(heading for heading, _, _ in found) == sorted(map(str, expected))


def test_describe_gives_the_entity_and_the_labels_of_its_targets(examples_store):
    found = marc2rdf.query(examples_store, "describe", {"entity": "ex022"}).graph()
    whole = marc2rdf.export_graph(examples_store, public=True)
    label = (rdflib.URIRef(CZ + "ex020"), rdflib.RDFS.label, rdflib.Literal(KRUG))
    assert set(found) == {label, *whole.triples((rdflib.URIRef(CZ + "ex022"), None, None))}


def test_queries_see_the_ontology_and_exports_leave_it_out(examples_store):
    assert marc2rdf.query(
        examples_store, "ASK { rdaw:directorAgent owl:inverseOf ?inverse ; rdfs:subPropertyOf ?parent }"
    )
    assert (None, rdflib.OWL.inverseOf, None) not in marc2rdf.export_graph(examples_store)


@pytest.mark.parametrize("text", ['x" } UNION { ?s ?p ?o } #', "a\\u0022 }", "> } <", "$label ?s"])
def test_a_parameter_stays_text(examples_store, text):
    assert list(marc2rdf.query(examples_store, "SELECT ?label { BIND(1 AS ?one) }", {"label": text})) == [
        {"label": text}
    ]
    assert not marc2rdf.query(examples_store, "SELECT ?s { ?s rdfs:label ?label }", {"label": text})


@pytest.mark.parametrize(
    ("query", "parameters", "message"),
    [
        ("stagings", {}, "needs -p play"),
        ("stagings", {"pley": "x"}, "no parameter 'pley'"),
        ("stagings", {"play": "Zauberfl"}, "Did you mean"),
        ("films", {"year": "loni"}, "must be a year"),
        ("changed-since", {"since": "1. 1. 2020"}, "must be a date such as"),
        ("manuscripts-by-century", {"century": "XIV"}, "must be a whole number"),
        ("born-in", {"decade": 1960, "region": "Atlantida"}, "no place has"),
        ("stagigns", {}, "Did you mean stagings"),
        ("SELECT * { ?w rdaw:directorAgnt ?p }", {}, "rdaw:directorAgent"),
        ("SELECT * {\n?w ?p }", {}, "line 2"),
        ("SELECT * { ?w foo:bar ?p }", {}, "'foo:' is not declared"),
        ("INSERT DATA { <a:a> <a:a> 1 }", {}, "update command"),
    ],
)
def test_a_mistake_is_explained(examples_store, query, parameters, message):
    with pytest.raises(marc2rdf.Marc2RdfError, match=message):
        marc2rdf.query(examples_store, query, parameters)


def written(store, query, format):
    data = io.BytesIO()
    marc2rdf.write_query(store, query, data, format=format)
    return data.getvalue()


def test_result_formats(tmp_path):
    label = '=1+1, "č"'
    marc2rdf.load(tmp_path / "s", given([record("a", f"130 _0 $a{label}")]))
    store, query = tmp_path / "s", "SELECT ?x { ?w a rdac:Work ; rdfs:label ?x }"
    assert written(store, query, "table").decode().split("\n") == ["x", "-" * len(label), label, ""]
    assert list(csv.reader(io.StringIO(written(store, query, "csv").decode()))) == [["x"], ["'" + label]]
    assert written(store, query, "tsv").decode() == '?x\n"=1+1, \\"č\\""\n'
    assert json.loads(written(store, query, "json"))["results"]["bindings"][0]["x"]["value"] == label
    assert etree.fromstring(written(store, query, "xml")).findtext(".//{*}literal") == label
    for format, parser in [(None, "turtle"), ("jsonld", "json-ld"), ("rdfxml", "xml")]:
        graph = rdflib.Graph().parse(data=written(store, f"DESCRIBE <{CZ}a>", format), format=parser)
        assert graph.value(rdflib.URIRef(CZ + "a"), rdflib.RDFS.label) == rdflib.Literal(label)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_query_file_as_notepad_saves_it(examples_store, tmp_path, encoding):
    path = tmp_path / "můj dotaz.rq"
    path.write_text('ASK {\r\n?w rdaw:preferredTitleOfWork "Kouzelná flétna" }', encoding, newline="")
    assert marc2rdf.query(examples_store, path)


def test_a_profile_s_prefixes_need_no_declaring(tmp_path):
    (tmp_path / "ours.toml").write_text('prefixes.ex = "https://example.com/terms/"')
    marc2rdf.load(tmp_path / "s", given([record("a", "130 _0 $aHra")]), profile=tmp_path / "ours.toml")
    marc2rdf.update(tmp_path / "s", "INSERT { ?w ex:seats 5 } WHERE { ?w a rdac:Work }")
    assert list(marc2rdf.query(tmp_path / "s", "SELECT ?n { ?w ex:seats ?n }")) == [{"n": 5}]


def test_info_counts_what_export_writes(examples_store):
    info = marc2rdf.info(examples_store)
    assert (info.records, info.deleted, info.edited, info.format_version) == (47, 1, 0, 3)
    assert info.triples == len(marc2rdf.export_graph(examples_store, public=True))
