import json
import re
from urllib.parse import urljoin

import lxml.html
import pytest
import rdflib
import requests

import marc2rdf
from marc2rdf.catalogue.search import RANKED_AT_MOST
from marc2rdf.translation import phrase

from helpers import CZ, PRIVATE_MARKS, field, given, read, record, serving

FLUTE = "/auth/cz-prnk/unn20231194412"
FORMATS = ["html", "ttl", "jsonld", "nt", "rdf", "marcxml"]


def page(url, **arguments):
    reply = requests.get(url, arguments, headers={"Accept": "text/html"})
    assert reply.ok
    return lxml.html.fromstring(reply.text)


@pytest.mark.parametrize("kind", ["text/turtle", "application/ld+json", "application/n-triples"])
def test_an_entity_resolves_as_rdf(site, kind):
    reply = requests.get(site + FLUTE, headers={"Accept": kind})
    graph = rdflib.Graph().parse(data=reply.content, format=kind)
    assert graph.value(rdflib.URIRef(CZ + "unn20231194412"), rdflib.RDFS.label).startswith("Kouzelná flétna")


def test_an_entity_resolves_as_marcxml(site):
    (rebuilt,) = read(requests.get(site + FLUTE, headers={"Accept": "application/marcxml+xml"}).content)
    assert field("500 1_ $wr$iRežie:$aMorávek, Vladimír,$d1965-$7jo20000080458$4drt") in rebuilt.fields


@pytest.mark.parametrize(
    ("name", "status", "location"),
    [
        ("nobody", 404, None),
        ("gone", 410, None),
        ("ex027", 301, "/auth/cz-prnk/unn2006374795"),
        ("a%2Fb%20%C4%8D", 200, None),
    ],
)
def test_status_of_an_entity(site, name, status, location):
    reply = requests.get(f"{site}/auth/cz-prnk/{name}", allow_redirects=False)
    assert (reply.status_code, reply.headers.get("Location")) == (status, location)


def test_a_page_speaks_in_words_and_both_ways(site):
    english, czech = (page(f"{site}/auth/cz-prnk/ex020", lang=language).text_content() for language in ("en", "cs"))
    for text in ("Kleist", "Rozbitý džbán (divadelní inscenace", "Zerbrochne Krug. Česky"):
        assert text in english
    assert "P10" not in english
    assert "Flétna ve Stavovském" in page(site + FLUTE).text_content()
    assert "Režie" in page(site + FLUTE, lang="cs").text_content()
    assert czech != english


def test_a_long_list_is_paged(site):
    person = f"{site}/auth/cz-prnk/jan2"
    first = page(person + page(person).xpath("//a[@class='more']/@href")[0])
    second = page(person + first.xpath("//a[@rel='next']/@href")[0])
    listed = [text for one in (first, second) for text in one.xpath("//main//a[contains(@href, '/film')]/text()")]
    assert listed == [f"Díl {n:03}" for n in range(60)]


def test_every_link_leads_somewhere_and_none_to_private_data(site):
    queue = [
        f"{site}/",
        f"{site}/search?q=dirigenta",
        f"{site}/auth/cz-prnk/markup",
        f"{site}/query?name=describe&entity=unn20231194412",
        *[f"{site}{FLUTE}?format={one}" for one in FORMATS],
    ]
    for url in queue:
        reply = requests.get(url)
        assert reply.status_code == (410 if "/gone" in url else 200), url
        assert not [mark for mark in PRIVATE_MARKS if mark in reply.text and not url.endswith("/ontology")], url
        if reply.headers["Content-Type"].startswith("text/html"):
            document = lxml.html.fromstring(reply.text)
            assert not document.xpath("//script[not(@src or @type='application/ld+json')] | //*[@onerror] | //img"), url
            for link in document.xpath("//@href | //@src"):
                assert not link.lower().startswith("javascript"), url
                target = urljoin(url, link).partition("#")[0]
                narrows_again = "/search" in target and "&" in target
                if (
                    target.startswith(site)
                    and target not in queue
                    and "lang=" not in target
                    and "/film" not in target
                    and not narrows_again
                ):
                    queue.append(target)
    assert len(queue) > 300


def test_a_query_error_is_shown_at_its_line(site):
    reply = requests.get(f"{site}/query", {"query": "SELECT * {\n ?w rdaw:directorAgnt ?p }"})
    document = lxml.html.fromstring(reply.text)
    assert document.xpath("//textarea/@data-error-line") == ["2"]
    assert "rdaw:directorAgent" in document.xpath("string(//*[@role='alert'])")


def test_a_load_shows_without_a_restart(store):
    def seen():
        answer = requests.get(f"{site}/sparql", {"query": f"ASK {{ <{CZ}new> ?p ?o }}"}).json()["boolean"]
        return (
            requests.get(f"{site}/auth/cz-prnk/new").status_code,
            len(requests.get(f"{site}/suggest?q=marysa").json()),
            answer,
        )

    with serving(store) as site:
        assert site.startswith("http://127.0.0.1:")
        assert seen() == (404, 0, False)
        marc2rdf.load(store, given([record("new", "130 _0 $aMaryša")]))
        assert seen() == (200, 1, True)


def test_a_base_with_a_path(store):
    marc2rdf.rebuild(store, base="https://example.com/data/")
    with serving(store) as site:
        assert "/data/auth/cz-prnk/jo20000080458" in page(f"{site}/data{FLUTE}").xpath("//@href")


@pytest.mark.parametrize(
    ("path", "language", "shown", "hidden"),
    [
        (
            "staged",
            "en",
            ["stage production", "Conductor Drozd, Petr", "Theatre Divadlo Na Hrázi"],
            ["Related", "year"],
        ),
        ("staged", "cs", ["divadelní inscenace", "Dirigent Drozd, Petr", "Poslední změna: 2020-01-01"], ["m2r:"]),
        ("drozd", "en", ["Conductor of Mlýn"], ["Related"]),
        ("shared", "cs", ["Toto jméno má více osob", "Záznam vytvořen: 1999-12-31"], ["true"]),
        ("norrland", "en", ["Harbour laws", "Written about it Mills"], ["Subdivision", "Related"]),
    ],
)
def test_a_page_says_what_a_statement_means_and_hides_its_echoes(site, path, language, shown, hidden):
    text = " ".join(" ".join(page(f"{site}/auth/cz-prnk/{path}?lang={language}").xpath("//main//text()")).split())
    assert [words for words in shown if words not in text.replace(" :", ":")] == []
    assert [words for words in hidden if words in text] == []


def test_every_shipped_query_has_a_czech_form():
    texts = [query.description for query in marc2rdf.queries().values()]
    texts += [one.description for query in marc2rdf.queries().values() for one in query.parameters]
    assert [text for text in texts if phrase(text, "cs") == text] == []


def test_a_page_carries_schema_org_in_which_text_stays_text(site):
    (script,) = page(site + FLUTE).xpath("//script[@type='application/ld+json']/text()")
    assert json.loads(script)["director"] == {
        "@id": f"{CZ}jo20000080458",
        "@type": "Person",
        "name": "Morávek, Vladimír",
    }
    as_view = requests.get(site + FLUTE, {"view": "schema", "format": "nt"}).content
    assert set(rdflib.Graph().parse(data=script, format="json-ld")) == set(
        rdflib.Graph().parse(data=as_view, format="nt")
    )
    (script,) = page(f"{site}/auth/cz-prnk/markup").xpath("//script[@type='application/ld+json']/text()")
    assert "<" not in script
    assert json.loads(script)["description"]["@value"].startswith("<script>alert(1)</script>")


def test_an_entity_comes_in_skos(site):
    graph = rdflib.Graph().parse(data=requests.get(site + FLUTE, {"view": "skos"}).content, format="turtle")
    assert graph.value(rdflib.URIRef(CZ + "unn20231194412"), rdflib.SKOS.prefLabel).language == "cs"
    assert requests.get(site + FLUTE, {"view": "pyproject.toml"}).status_code == 400


@pytest.mark.parametrize("words", ["film", "inscenace", "di"])
def test_each_count_of_a_filter_is_what_choosing_it_finds(site, words):
    choices = page(f"{site}/search", q=words).xpath("//ul[@data-filter]/li")
    assert {one.getparent().get("data-filter") for one in choices} == {"class", "form", "place", "year"}
    for link, count in choices:
        assert f"Found: {count.text}\n" in page(f"{site}/search{link.get('href')}").text_content(), link.text


def test_search_shows_the_variant_that_matched(site):
    assert page(f"{site}/search", q="kouzelna fletna").xpath("//mark/text()") == [
        "Mozart, Wolfgang Amadeus, 1756-1791. Kouzelná flétna"
    ]


def test_a_page_shows_its_public_marc_without_made_up_fields(site):
    rows = [" ".join(" ".join(row.itertext()).split()) for row in page(site + FLUTE).xpath("//*[@id='marc']//tr")]
    assert "500 1_ $w r $i Režie: $a Morávek, Vladimír, $d 1965- $7 jo20000080458 $4 drt" in rows
    assert [row for row in rows if row.startswith(("008", "667"))] == []


@pytest.mark.parametrize(
    ("id", "productions"),
    [
        ("jo20000080458", ["unn20231194412"]),
        ("drozd", ["staged"]),
        ("aun2008373239", ["unn20231194412"]),
        ("kn20010724562", ["unn20231194412"]),
        ("ex023", ["ex001"]),
        ("jn19990009872", ["unn20191039822"]),
    ],
)
def test_the_timeline_has_the_productions_of_a_person_a_theatre_or_a_play(site, id, productions):
    links = page(f"{site}/auth/cz-prnk/{id}").xpath("//*[@id='productions']//a/@href")
    assert [link.rpartition("/")[2] for link in links] == productions


def test_a_base_that_ends_in_auth(store):
    marc2rdf.rebuild(store, base="https://example.com/auth/")
    with serving(store) as site:
        for root in ("", "/auth"):
            assert f"{root}/auth/cz-prnk/jo20000080458" in page(f"{site}{root}{FLUTE}").xpath("//@href")
            assert f"{root}{FLUTE}" in page(f"{site}{root}/search", q="fletna").xpath("//@href")
        assert "<scheme/cz-prnk/titles>" in requests.get(site + FLUTE, {"view": "skos"}).text


def test_a_directors_works_stand_in_the_order_of_their_dates(site):
    def texts(elements):
        return [" ".join(one.text_content().split()) for one in elements]

    shown = page(f"{site}/auth/cz-prnk/vlk")
    assert texts(shown.xpath("//dt[text()='Director of']/following-sibling::dd[1]//li")) == [
        "Zima (film : 1959)",
        "Racek (inscenace : Divadlo Na Hrázi) 2011",
        "Bouře (inscenace : Divadlo Na Hrázi) 2011",
        "Cesta (film) 2015",
        "Abeceda (film)",
    ]
    links = shown.xpath("//*[@id='productions']//a/@href")
    assert [link.rpartition("/")[2] for link in links] == ["early", "spring", "autumn", "late", "undated"]
    assert texts(shown.xpath("//*[@id='productions']//td[@class='amount']")) == [
        "1959",
        "2011-03-20",
        "2011-10-01",
        "2015",
    ]


def through_pages(url):
    """The links in the list at an address, and on all its later pages."""
    links = []
    while url:
        shown = page(url)
        links += shown.xpath("//ul[@class='results']/li/a/@href")
        url = next((urljoin(url, link) for link in shown.xpath("//a[@rel='next']/@href")), None)
    return links


@pytest.mark.parametrize("count", [10, 400])
def test_all_that_is_written_about_an_entity_can_be_reached_whatever_links_to_it(filled, count):
    subject, subdivision = "651 _7 $aNorrland$2czenas", "650 07 $amlýny$zNorrland$2czenas"
    books = []
    for n in range(count):
        books += [record(f"a{n}", "245 10 $aA", subject), record(f"b{n}", "245 10 $aB", subdivision)]
    books.append(record("both", "245 10 $aC", subject, subdivision))
    with serving(filled(record("norrland", "151 __ $aNorrland"), *books)) as site:
        place = f"{site}/auth/cz-prnk/norrland"
        (more,) = page(place).xpath("//section[h2='Written about it']//a[@class='more']/@href")
        assert page(place + more).xpath("string(//h1)") == "Written about it"
        assert sorted(through_pages(place + more)) == sorted(f"/bib/cz-prnk/{one.control('001')}" for one in books)


def test_a_tile_opens_as_many_entities_as_it_says(site):
    tiles = page(site).xpath("//ul[@class='tiles']//a")
    assert len(tiles) > 5
    for tile in tiles:
        assert f"Found: {tile[0].text}\n" in page(site + tile.get("href")).text_content()
        assert len(set(through_pages(site + tile.get("href")))) == int(tile[0].text)


def test_the_list_of_a_class_is_whole_however_long_and_its_letters_lead_into_it(filled):
    count = RANKED_AT_MOST + 10
    people = [record(f"p{n}", f"100 1_ $a{'ŽMA'[n % 3]}ák{n:04}, Jan") for n in range(count)]
    with serving(filled(*people)) as site:
        first = page(f"{site}/search?class=person")
        assert f"Found: {count:,}\n" in first.text_content()
        letters = {link.text: link.get("href") for link in first.xpath("//nav[@aria-label='Letters']/a")}
        assert list(letters) == ["A", "M", "Ž"]
        assert "Žák0000, Jan" in page(f"{site}/search{letters['Ž']}").xpath("//a/text()")
        last = page(f"{site}/search?class=person&page={count // 25 + 1}").xpath("//ul[@class='results']//a/text()")
        assert (len(last), last[-1]) == (count % 25, f"Žák{count - 3:04}, Jan")


def test_an_empty_result_names_the_filters_and_leads_round_the_one_that_caused_it(site):
    (notice,) = page(f"{site}/search?q=zima&class=work&year=1960").xpath("//*[@role='status']")
    lines = [" ".join(one.text_content().split()) for one in notice.xpath(".//li")]
    assert lines == ["Class: Work", "Year: 1960 Found without it: 1", "Search without any filter →"]
    assert through_pages(f"{site}/search{notice.xpath('.//@href')[0]}") == ["/auth/cz-prnk/early"]


def test_a_005_that_only_says_long_ago_is_not_shown_as_a_date(site):
    assert "Last changed" not in page(site + FLUTE).text_content()


def test_a_works_page_lists_its_editions(site):
    page = requests.get(f"{site}/auth/cz-prnk/ex020", timeout=30).text
    rows = re.findall(r"<tr>(.*?)</tr>", page.partition('id="editions"')[2].partition("</table>")[0], re.S)
    cells = [
        [re.sub(r"<.*?>", "", cell).strip() for cell in re.findall(r"<td>(.*?)</td>", row, re.S)] for row in rows[1:]
    ]
    assert [(row[0], row[2], row[3]) for row in cells] == [
        ("Czech", "2021", "Rozbitý džbán"),
        ("German", "2020", "Der zerbrochne Krug"),
    ]
