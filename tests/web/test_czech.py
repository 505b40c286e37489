"""A Czech page has no English but what the records themselves say."""

import re
import tomllib

import lxml.html
import pytest
import requests
from hypothesis import given
from hypothesis import strategies as st

import marc2rdf
from marc2rdf.rdf import vocabulary
from marc2rdf.translation import listed_name, phrase
from marc2rdf.web import refusals
from marc2rdf.web.countries import area_name, country_name
from marc2rdf.web.words import property_name

from helpers import ROOT, exported

ENGLISH = re.compile(
    r"\b(the|of|is|not|and|or|has|must|with|than|only|line|expected|mean|query|work|person|director|agent|"
    r"material|reviews|fiction|component|resource|heading)\b|\(MARC\)",
    re.I,
)


def czech(url, **arguments):
    reply = requests.get(url, {"lang": "cs", **arguments}, headers={"Accept": "text/html"})
    return lxml.html.fromstring(reply.text)


def rules_with_codes(table):
    if isinstance(table, dict) and "property" in table and isinstance(table.get("codes"), dict):
        yield table
    if isinstance(table, dict | list):
        for inner in table.values() if isinstance(table, dict) else table:
            yield from rules_with_codes(inner)


def test_every_name_of_a_code_in_the_mappings_has_its_czech():
    names = set()
    for path in (ROOT / "mappings").glob("*.toml"):
        for rule in rules_with_codes(tomllib.loads(path.read_text("utf-8"))):
            names.update((rule["property"], name) for name in rule["codes"].values())
    assert ("m2r:literaryForm", "not fiction") in names
    assert [(prop, name) for prop, name in names if not listed_name(name, "cs", prop)] == []


def test_every_element_that_a_mapping_names_has_czech_in_both_directions():
    text = "".join(path.read_text("utf-8") for path in (ROOT / "mappings").glob("*.*"))
    aliases = set(re.findall(r"\b(?:rda[a-z]|m2r):[a-z]\w+", text))
    props = [iri for iri, term in vocabulary.terms().items() if term.alias in aliases]
    assert len(props) > 900
    english = []
    for prop in props:
        for inverse in (False, True):
            name = property_name(prop, "cs", inverse=inverse)
            is_alike_in_czech = re.fullmatch(r"(Editor|Distributor|Respondent|Text|[A-Z]{3,4})( – uvedeno u)?", name)
            if name.removesuffix(" – uvedeno u") == property_name(prop, "en") and not is_alike_in_czech:
                english.append(name)
    assert english == []


def test_no_page_of_the_examples_has_an_english_label(site, examples_store):
    subjects = {line.split()[0].strip("<>") for line in exported(examples_store, public=True)}
    paths = [iri.removeprefix("https://example.org") for iri in subjects if "#" not in iri]
    assert len(paths) > 100
    labels = set()
    for path in ["/", "/search?q=film", "/search?q=film&year=1", "/query?name=films", "/nothing", *paths]:
        page = czech(site + path)
        labels.update(page.xpath("(//dt | //h2 | //h3 | //th | //button | //label | //*[@class='badge'])/text()"))
        if path.startswith("/bib/"):
            labels.update(page.xpath("//dd//span/text() | //dd//a[@rel]/text()"))
    assert {"textový dokument", "recenze", "nejde o beletrii", "Česko (xr)"} <= labels
    assert [label for label in labels if ENGLISH.search(label)] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"name": "works-by", "agent": "jo20000080458"}, {"role", "záhlaví", "režie"}),
        ({"name": "classes"}, {"druh entity", "dílo", "osoba", "pojem"}),
    ],
)
def test_a_shipped_query_answers_in_czech(site, arguments, words):
    assert words <= set(czech(f"{site}/query", **arguments).xpath("//th/text() | //td/span/text()"))


def test_every_parameter_of_a_shipped_query_has_a_czech_name():
    names = {one.name for query in marc2rdf.queries().values() for one in query.parameters}
    assert [name for name in names if not listed_name(name, "cs", "variable")] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"query": "SELECT * {\n?w ?p }"}, "řádek 2: neplatný SPARQL"),
        ({"query": "SELEC *"}, "Napište SELECT"),
        ({"query": "ASK { ?w ex:p ?o }"}, "Prefix „ex:“ není deklarován"),
        ({"query": "ASK { ?w rdaw:directorAgnt ?o }"}, "Nemělo to být rdaw:directorAgent, "),
        ({"query": "INSERT DATA { <a:a> <a:b> 1 }"}, "Toto je úprava"),
        ({"query": "ASK { ?w m2r:matches ?o }"}, "patří slova v uvozovkách"),
        ({"query": "ASK { ?w m2r:matches+ 'a' }"}, "jen v prostém vzoru"),
        ({"query": "SELECT * { ?a ?b ?c . ?d ?e ?f }", "download": "csv"}, "větší než povolených 1\xa0000\xa0000"),
        ({"query": "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"}, "časovém limitu 3 s"),
        ({"name": "works-by", "agent": "Šve"}, "osoba nebo rod nebo korporace. Měli jste na mysli 'Švec, Jan' nebo"),
        ({"name": "films", "year": "loni"}, "musí být letopočet"),
        ({"name": "manuscripts-by-century", "century": "x"}, "musí být celé číslo"),
        ({"name": "changed-since", "since": "včera"}, "musí být datum"),
        ({"query": "SELECT * { ?w ?p }", "download": "csv"}, "řádek 1: neplatný SPARQL"),
        ({"query": "ASK { ?w rdaw:directorAgnt ?o }", "download": "csv"}, "Nemělo to být"),
        ({"query": "ASK { FILTER(xsd:year(1)) }"}, "Funkce xsd:year neexistuje"),
        ({"query": "ASK { ?w m2r:noteMatches ?o }"}, "patří slova v uvozovkách"),
        ({"query": "# @infer\nASK { ?a ?b <<( ?c ?d ?e )>> }"}, "SPARQL 1.1"),
        ({"name": "wikidata-dates"}, "marc:wikidata"),
        ({"name": "nothing"}, "Na této adrese nic není."),
    ],
)
def test_an_error_is_in_czech(site, arguments, words):
    message = czech(f"{site}/query", **arguments).xpath("string(//*[@role='alert'] | //*[@class='hero'])")
    assert words in message
    assert not ENGLISH.search(message)


@given(st.text())
def test_what_the_user_typed_stays_as_it_is_in_a_czech_error(text):
    assert refusals.in_language(f"year must be a year, not '{text}'", "cs").endswith(f"„{text}“")


@pytest.mark.parametrize("wording", refusals._WORDINGS)
def test_every_wording_is_recognised_as_itself(wording):
    gaps = dict.fromkeys(re.findall(r"{(\w+)}", wording), "1")
    assert refusals.in_language(wording.format(**gaps), "cs") == phrase(wording, "cs").format(**gaps) != wording


def test_countries_and_areas_have_names():
    assert [country_name(code, "cs") for code in ("xo", "nyu", "cs", "qq")] == [
        "Slovensko (xo)",
        "Spojené státy (nyu)",
        "Československo (cs)",
        "kód qq",
    ]
    assert [area_name(code, "en") for code in ("e-gx", "e", "n-us-ny")] == [
        "Germany (e-gx)",
        "Europe (e)",
        "United States (n-us-ny)",
    ]
