import lxml.html
import pytest
import requests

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
