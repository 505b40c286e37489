import csv
import io
import json

import pytest
import rdflib
from lxml import etree

import marc2rdf

from helpers import CZ, given, record

JUG = "Rozbitý džbán (divadelní inscenace : Národní divadlo Brno)"
OPERA_JUG = "Rozbitý džbán (operní inscenace : Národní divadlo moravskoslezské)"
FLUTE = "Kouzelná flétna (operní inscenace : Národní divadlo v Praze : 2015)"
FRAILTY = "Křehkosti, tvé jméno je žena"
KRUG = "Kleist, Heinrich von, 1777-1811. Zerbrochne Krug"
ULLMANN = "Ullmann, Viktor, 1898-1944. Zerbrochene Krug"
BNF = "Bibliothèque nationale de France"
TRINITY = "Trinity College (Dublin, Irsko). Library"
# Columns of IRIs are left out.
ANSWERS = [
    ("based-on", {"work": "ex020"}, [(JUG, None), (OPERA_JUG, None), (ULLMANN, None)]),
    ("based-on", {"work": "Kouzelná flétna"}, [(FLUTE, 2015)]),
    (
        "classes",
        {},
        [
            ("work", 22),
            ("item", 7),
            ("manifestation", 6),
            ("person", 3),
            ("expression", 2),
            ("corporate body", 1),
            ("place", 1),
        ],
    ),
    (
        "contents",
        {"journal": "1234-5679"},
        [
            (2015, "10", "2", "3", "Barvy Knihy z Kellsu"),
            (2015, "10", "2", "14", "Flétna ve Stavovském"),
            (2023, "18", "1", "5", "Soudce Adam v Brně"),
            (2023, "18", "1", "22", "Ullmannův džbán"),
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
            (2020, "Der zerbrochne Krug", "ger", "Ukázkové nakladatelství"),
            (2021, "Rozbitý džbán", "cze", "Ukázkové nakladatelství"),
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
    ("translations", {"work": "ex020"}, [("cze", f"{KRUG}. Česky", None)]),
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
    ("written-about", {"subject": "unn20231194412"}, [("Flétna ve Stavovském", "Ukázková revue", 2015)]),
    ("written-about", {"subject": "Book of Kells"}, [("Barvy Knihy z Kellsu", "Ukázková revue", 2015)]),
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


def test_every_shipped_query_has_an_answer_here():
    assert {name for name, _, _ in ANSWERS} | {"describe", "missing-targets"} == set(marc2rdf.queries())


def test_missing_targets(examples_store):
    found = rows(marc2rdf.query(examples_store, "missing-targets"))
    assert found[:2] == [(BNF, "corporate body", 2), ("Špinar, Daniela, 1979-", "person", 2)]
    first_words = (
        "420PEOPLE Bible Bible. Brooklyn Clemens, David, Divadlo Divadlo Drda, Dvořák, Františák, Godzilla Godzilla "
        "J. Kachyňa, Kalčík, Kazantzakis, Kazantzakis, Kroupa, Liberi, Macías, Macías, Mahenovo Matěj, Mozart, Moša, "
        "Městské Naharin, Národní Národní Pierpont Post Rocc, Rosák, Scorsese, Trinity Tylovo Ullmann, Český Šimák, "
        "Špinar,"
    )
    assert [(heading.split()[0], count) for heading, _, count in found[2:]] == [
        (word, 1) for word in first_words.split()
    ]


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
    assert (info.records, info.deleted, info.edited, info.format_version) == (42, 1, 0, 1)
    assert info.triples == len(marc2rdf.export_graph(examples_store, public=True))
