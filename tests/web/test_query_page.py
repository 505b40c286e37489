import lxml.html
import pytest
import requests

import marc2rdf
from marc2rdf.sparql.shipped_queries import NamedQuery
from marc2rdf.web import query_tasks

from helpers import CZ

AGENTS = "SELECT ?who { ?who rdaa:directorPersonOf [ m2r:matches 'kral sumav' ] }"
KACHYNA = "Kachyňa, Karel, 1924-2004"


def page(site, **arguments):
    reply = requests.get(f"{site}/query", arguments)
    reply.raise_for_status()
    return lxml.html.fromstring(reply.text)


def test_the_endpoint_infers_and_labels_only_when_asked(site):
    def rows(query=AGENTS, **switches):
        return requests.get(f"{site}/sparql", {"query": query, **switches}).json()["results"]["bindings"]

    assert rows() == rows(infer="false") == []
    assert len(rows(infer="true")) == len(rows(f"# @infer\n{AGENTS}")) == 1
    assert rows(infer="true", labels="true")[0]["whoLabel"]["value"] == KACHYNA
    direct = requests.post(f"{site}/sparql?infer=true", AGENTS, headers={"Content-Type": "application/sparql-query"})
    assert len(direct.json()["results"]["bindings"]) == 1
    refused = requests.get(f"{site}/sparql", {"query": AGENTS, "infer": "ano"})
    assert (refused.status_code, refused.text) == (400, "infer must be true or false.")


def test_the_box_is_ticked_at_first_and_then_follows_the_link(site):
    def is_ticked(**arguments):
        return bool(page(site, **arguments).xpath("//input[@name='infer'][@checked]"))

    assert (is_ticked(), is_ticked(query=AGENTS), is_ticked(query=AGENTS, infer="true")) == (True, False, True)


def test_a_hint_leads_to_the_answer_and_downloads_keep_the_inference(site):
    empty = page(site, query=AGENTS, lang="cs")
    assert "S odvozováním by rdaa:directorPersonOf našlo více" in empty.xpath("string(//*[@role='status'])")
    (link,) = empty.xpath("//*[@role='status']//a/@href")
    answered = lxml.html.fromstring(requests.get(site + link).text)
    assert answered.xpath("//td/a/text()") == [KACHYNA]
    assert not answered.xpath("//*[@role='status']")
    (download,) = answered.xpath("//a[text()='Spreadsheet with labels']/@href")
    assert KACHYNA in requests.get(site + download).content.decode()


def test_markup_in_a_hint_stays_text(site):
    shown = page(site, query="SELECT * { ?x rdfs:label '<img src=x> {pattern}' }")
    assert "'<img src=x> {pattern}'" in shown.xpath("string(//*[@role='status'])")
    assert not shown.xpath("//img")


def table(columns, rows):
    return f"SELECT {columns} {{ VALUES ({columns}) {{ {rows} }} }}"


@pytest.mark.parametrize(
    ("query", "views"),
    [
        (table("?name ?plays", "('a' 3) ('b' 1500)"), ["Table", "Bar chart"]),
        (table("?name ?count", "('a' 1999)"), ["Table", "Bar chart"]),
        (table("?name ?when", "('a' 1999) ('b' UNDEF)"), ["Table", "Timeline"]),
        (table("?name ?birthYear", "('a' -384)"), ["Table", "Timeline"]),
        (table("?name ?at", "('a' '2020-02-03'^^xsd:date)"), ["Table", "Timeline"]),
        (table("?year ?plays", "(1999 3) (2000 4)"), ["Table", "Bar chart"]),
        (table("?name ?filmsPerYear", "('a' 3) ('b' 1200)"), ["Table", "Bar chart"]),
        (table("?name ?premieres", "('a' 300)"), ["Table", "Bar chart"]),
        (table("?name ?filmuZaRok", "('a' 3)"), ["Table", "Bar chart"]),
        (table("?name ?countryFounded", "('a' 1918)"), ["Table", "Timeline"]),
        (table("?parts ?films", "(1 30) (2 4)"), ["Table", "Bar chart"]),
        ("SELECT ?a (SUM(?n) AS ?year) { VALUES (?a ?n) { ('a' 1999) } } GROUP BY ?a", ["Table", "Bar chart"]),
        ("SELECT ?a (MIN(?n) AS ?x) { VALUES (?a ?n) { ('a' 1999) } } GROUP BY ?a", ["Table", "Timeline"]),
        (table("?name ?size", "('a' 1) ('b' 'large')"), []),
        (table("?name ?size", "('a' 'INF'^^xsd:double)"), []),
        (table("?name ?other", "('a' 'b')"), []),
    ],
)
def test_a_chart_is_offered_when_the_columns_fit(site, query, views):
    assert page(site, query=query, view="timeline").xpath("//nav[@class='views']/a/text()") == views


def test_bars_and_spans_are_drawn_to_scale(site):
    def drawn(query, view):
        shown = page(site, query=query, view=view)
        return [(rect.get("x"), rect.get("width")) for rect in shown.xpath("//rect")], shown

    bars, _ = drawn(table("?name ?n", "('a' 30) ('b' -10) ('c' 0)"), "bars")
    assert bars == [("25.0%", "75.0%"), ("0.0%", "25.0%"), ("25.0%", "0.0%")]
    spans, shown = drawn(table("?name ?born ?died", "('a' 1950 2000) ('b' 1900 UNDEF) ('c' UNDEF UNDEF)"), "timeline")
    assert spans == [("0.0%", "0.0%"), ("50.0%", "50.0%")]
    assert shown.xpath("//svg/text/text()") == ["1900", "1950", "2000"]
    assert "only in the table: 1" in shown.text_content()


@pytest.mark.parametrize(
    ("name", "language", "label"),
    [
        ("rdaw:P10066", "en", "director agent"),
        ("rdaw:P10066", "cs", "Režie"),
        ("rdac:Person", "cs", "Osoba"),
        (f"<{CZ}jo20000080458>", "en", "Morávek, Vladimír, 1965-"),
        (f"<{CZ}nobody>", "en", None),
        ("rdaw:nothing", "en", None),
        ("skos:a:b", "en", None),
    ],
)
def test_the_editor_can_ask_for_a_name(site, name, language, label):
    found = requests.get(f"{site}/query/term", {"name": name, "lang": language}).json()
    assert (found and found["label"]) == label


def chart_rows(site, query, view):
    rows = page(site, query=query, view=view).xpath("//table[contains(@class, 'chart')]//tr")
    return [[" ".join(cell.text_content().split()) for cell in row[:2]] for row in rows]


def test_a_chart_keeps_every_row_and_every_column_of_names(site):
    bars = table("?theatre ?director ?year ?n", "('A' 'B' 1999 3) ('A' 'C' 1999 3)")
    assert chart_rows(site, bars, "bars") == [
        ["theatre · director · year", "n"],
        ["A · B · 1999", "3"],
        ["A · C · 1999", "3"],
    ]
    timeline = table("?play ?stage ?year", "('A' 'B' 2001) ('A' 'B' 2001) ('A' 'C' 1999)")
    assert chart_rows(site, timeline, "timeline")[1:] == [["A · C", "1999"], ["A · B", "2001"], ["A · B", "2001"]]


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        (
            table("?name ?when", "('a' 1999)"),
            "no bar chart, since the only numbers are taken for years or dates: when.",
        ),
        (table("?name ?n", "('a' 3)"), "no timeline, since the only numbers are taken for amounts: n."),
        (table("?name", "('a')"), "no bar chart, since no column has only numbers."),
        (table("?n", "(3)"), "no bar chart, since no other column names the bars."),
        (table("?year", "(1999)"), "no timeline, since no column has texts or entities."),
    ],
)
def test_the_page_says_why_a_chart_is_not_offered(site, query, reason):
    assert reason in page(site, query=query).xpath("string(//*[@id='result'])")


def test_the_answer_for_a_name_that_several_have_says_so_and_offers_each(site):
    def works(shown):
        return shown.xpath("//td/a/text()")

    for_all = page(site, name="works-by", agent="Švec, Jan")
    offers = for_all.xpath("//*[contains(@class, 'namesakes')]//li")
    assert works(for_all) == ["Spis 1", "Spis 2", "Spis 3"]
    assert sorted(one[1].text for one in offers) == ["svec1 · Chemik.", "svec2 · Neurolog.", "svec3"]
    (link,) = [one[0].get("href") for one in offers if "Neurolog" in one[1].text]
    for_one = lxml.html.fromstring(requests.get(site + link).text)
    assert (works(for_one), for_one.xpath("//*[contains(@class, 'namesakes')]")) == (["Spis 2"], [])
    assert "Spis 1" not in requests.get(site + for_one.xpath("//a[text()='CSV']/@href")[0]).text


def test_a_pick_does_not_outlast_the_name_that_it_was_made_for(site):
    shown = page(site, name="works-by", agent="Vlk, Ota", **{"agent.iri": f"{CZ}svec1"})
    assert "Cesta (film)" in shown.xpath("//td/a/text()")


def test_edit_as_sparql_takes_the_values_so_far_and_refuses_a_wrong_one(site):
    assert "VALUES ?decade { " in page(site, name="born-in", decade="1960", edit=1).xpath("string(//textarea)")
    refused = requests.get(f"{site}/query", {"name": "works-by", "agent": "Nikdo", "edit": 1})
    assert (refused.status_code, 'value="Nikdo"' in refused.text, "no agent has" in refused.text) == (400, True, True)


def test_every_shipped_query_stands_under_one_task(site, monkeypatch):
    menu = page(site).xpath("//nav[@aria-label='Shipped queries']")[0]
    assert sorted(link.partition("=")[2] for link in menu.xpath("ul//a/@href")) == sorted(
        name for name in marc2rdf.queries() if not name.startswith("wikidata-")
    )
    assert "/query?name=stagings" in menu.xpath("h2[text()='Theatre and film']/following-sibling::ul[1]//@href")
    new = NamedQuery("new", "Something new.", (), "ASK {}")
    monkeypatch.setattr(query_tasks, "queries", lambda: {"new": new})
    assert query_tasks.queries_by_task() == {"Other questions": [new]}
