import gzip
import json
import re
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urljoin

import lxml.etree
import lxml.html
import pytest
import rdflib
import requests
from playwright.sync_api import expect, sync_playwright

import marc2rdf
from marc2rdf.web import static_site

from helpers import CZ, EXAMPLES, PRIVATE_MARKS, given, program, record

MARKUP = '</script><!--<script>alert(1)</script><img src=x onerror="alert(2)">'
ODD_IDS = ["../../../up", "..", "a/b č", "CON", "nul.txt", "dot.", "a:b", "x" * 300, "Twin", "twin", "100%", "č 1#?"]
PRODUCTIONS = "SELECT ?p { ?p m2r:kind m2r:stageProduction }"


@contextmanager
def hosted(folder):
    command = [sys.executable, "-u", "-m", "http.server", "0", "--bind", "127.0.0.1", "--directory", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield re.search(r"http://\S+/", process.stdout.readline())[0]
        finally:
            process.terminate()


def crawled(root):
    """The replies for all that can be reached from the root."""
    replies, queue = {}, [root]
    for url in queue:
        reply = replies[url] = requests.get(url, timeout=30)
        assert reply.status_code == 200, url
        if reply.headers["Content-Type"] == "text/html":
            links = {
                urljoin(url, link).partition("#")[0] for link in lxml.html.fromstring(reply.content).xpath("//@href")
            }
            queue += [link for link in links.difference(queue) if link.startswith(root)]
    return replies


def files_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()
    }


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("static")
    records = [
        record(id, f"130 _0 $aDílo {number}", "500 1_ $iRežie:$aPilný, Jan$7busy") for number, id in enumerate(ODD_IDS)
    ]
    records += [
        record("markup", f"130 _0 $a{MARKUP}", f"678 __ $a{MARKUP}"),
        record("gone", "130 _0 $aPryč", status="d"),
    ]
    marc2rdf.load(folder / "store", [EXAMPLES, *given(records)])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(static_site, "_ENTRIES_A_PAGE", 5)
        patch.setattr(static_site, "_ADDRESSES_A_SITEMAP", 100)
        done = marc2rdf.publish(folder / "store", folder / "site", pages=True, views=["skos"], language="cs")
    return folder / "site", done


def test_a_crawl_finds_every_page_and_no_broken_link(published):
    site, done = published
    with hosted(site) as root:
        replies = crawled(root)
        sitemaps = lxml.etree.parse(site / "sitemap.xml").xpath("//*[local-name()='loc']/text()")
        listed = [
            address.replace("https://example.org/", root)
            for name in sitemaps
            for address in lxml.etree.parse(site / name.rpartition("/")[2]).xpath("//*[local-name()='loc']/text()")
        ]
        assert len(sitemaps) == 2
        assert {address + "index.html" for address in listed} <= set(replies)
        for id in ("unn20231194412", "100%25", "Twin"):
            assert f"<code>{CZ}{id}</code>" in requests.get(f"{root}auth/cz-prnk/{id}", timeout=30).text
    assert sum(bool(re.search(r"/(auth|bib|heading)/.*/$", address)) for address in listed) == done.pages - 2
    assert sum("/busy/links-" in url for url in replies) == 3
    assert not [url for url, reply in replies.items() if PRIVATE_MARKS[0].encode() in reply.content]


def test_paths_stay_in_the_folder_and_suit_windows(published):
    site, done = published
    names = list(files_in(site))
    assert sorted(path.name for path in site.parent.iterdir()) == ["site", "store"]
    assert len({name.casefold() for name in names}) == len(names)
    assert [name for name in names if re.search(r'(?i)[<>:"\\|?*]|[. ]/|/(con|nul)[./]|.{120}', name)] == []
    assert "the pages of 10 entities" in next(one.message for one in done.problems if one.kind == "pages")


def test_a_page_has_its_turtle_and_its_text_stays_text(published):
    site, _ = published
    assert len(rdflib.Graph().parse(site / "auth/cz-prnk/markup/index.ttl")) > 5
    page = lxml.html.parse(site / "auth/cz-prnk/markup/index.html")
    (script,) = page.xpath("//script | //img")
    assert "<" not in script.text
    assert json.loads(script.text)["description"]["@value"] == MARKUP


def test_a_browser_goes_from_the_index_to_a_page_and_follows_a_replacement(published):
    site, _ = published
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program("chromium")).new_page()
        page.goto((site / "index.html").as_uri())
        page.get_by_role("link", name="Divadelní inscenace").click()
        page.get_by_role("link", name="K 2").click()
        page.get_by_role("link", name="Kouzelná flétna").click()
        page.get_by_text("Veřejná část záznamu MARC").click()
        expect(page.locator("#marc")).to_contain_text("$a Morávek, Vladimír")
        page.goto((site / "auth/cz-prnk/ex027/index.html").as_uri(), wait_until="commit")
        expect(page.locator("h1")).to_have_text("Book of Kells")


def test_a_later_run_rewrites_only_what_changed(tmp_path):
    store, site = tmp_path / "store", tmp_path / "site"
    marc2rdf.load(store, given([record("a", "130 _0 $aHra", "380 __ $akomedie"), record("b", "100 1_ $aBerg, B.")]))
    marc2rdf.publish(store, site, pages=True)
    (site / "auth/cz-prnk/a/photo.jpg").write_text("ours")
    assert marc2rdf.publish(store, site).page_files_written == 0
    before = files_in(site)
    marc2rdf.load(store, given([record("a", "130 _0 $aHra", stamp="20210101000000.0")]))
    marc2rdf.publish(store, site)
    after = files_in(site)
    changed = {name for name in before if name in after and before[name] != after[name] and "/" in name}
    assert changed == {"auth/cz-prnk/a/index.html", "auth/cz-prnk/a/index.ttl", "changes/feed-0001.json"}
    assert not (site / "heading").exists()
    marc2rdf.publish(store, site, pages=False)
    assert [name for name in files_in(site) if "/" in name and "changes" not in name] == ["auth/cz-prnk/a/photo.jpg"]
    (site / "sitemap.xml").write_text("ours")
    with pytest.raises(marc2rdf.Marc2RdfError, match="not written by marc2rdf"):
        marc2rdf.publish(store, site, pages=True)
    assert (site / "sitemap.xml").read_text() == "ours"


def test_a_query_limits_the_pages_and_the_dumps_and_is_remembered(examples_store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "productions.rq").write_text(PRODUCTIONS)
    marc2rdf.publish(examples_store, "site", pages=True, views="schema", query="productions.rq")
    monkeypatch.chdir(tmp_path / "site")
    done = marc2rdf.publish(examples_store, ".")
    assert (done.pages, done.selected, done.added, list(done.views)) == (7, 7, 0, ["schema"])
    with hosted(tmp_path / "site") as root:
        replies = crawled(root)
    assert "Morávek, Vladimír" in replies[f"{root}auth/cz-prnk/unn20231194412/index.html"].content.decode()
    data = rdflib.Graph().parse(data=gzip.decompress(replies[f"{root}data.ttl.gz"].content), format="turtle")
    assert set(data.predicates(rdflib.URIRef(f"{CZ}jo20000080458"))) == {rdflib.RDF.type, rdflib.RDFS.label}
    assert {one for one in data.objects() if one.startswith(CZ)} <= set(data.subjects())
    for name in ("data.nt.gz", "schema.nt.gz"):
        assert b"Kells" not in gzip.decompress(replies[root + name].content)
    with pytest.raises(marc2rdf.Marc2RdfError, match="selects no record"):
        marc2rdf.publish(examples_store, ".", query="SELECT ?p { ?p m2r:kind m2r:map }")
    whole = marc2rdf.publish(examples_store, ".", query="all", views=[], pages=False)
    assert (whole.triples, whole.removed) == (marc2rdf.info(examples_store).triples, 0)
    assert not (tmp_path / "site/schema.nt.gz").exists()


def test_narrowing_a_publication_warns_of_what_its_change_sets_keep(examples_store, tmp_path):
    def warnings(**options):
        return [one.message for one in marc2rdf.publish(examples_store, tmp_path, **options).problems]

    usual = warnings()
    assert "stays in the folder's change sets" in warnings(query=PRODUCTIONS)[-1]
    assert warnings() == usual


def test_an_index_has_the_variants_and_counts_each_entity_once(filled, tmp_path):
    store = filled(
        record("film", "130 _0 $aSchindler's list (film)", "430 _0 $iČeský název:$aŽivot na seznamu (film)"),
        record("play", "100 1_ $aKleist, Heinrich.$tZerbrochne Krug", "400 1_ $aKleist, Heinrich.$tRozbitý džbán"),
    )
    marc2rdf.publish(store, tmp_path / "site", pages=True, language="cs")

    def entries(path):
        page = lxml.html.parse(tmp_path / "site/browse" / path)
        return [(one.text_content(), one.xpath("string(a/@href)")) for one in page.xpath("//main//li")]

    by_variant = [("Život na seznamu (film) viz Schindler's list (film)", "../../auth/cz-prnk/film/index.html")]
    assert entries("film/u017e.html") == entries("work/u017e.html") == by_variant
    assert entries("work/r.html")[0][0] == "Rozbitý džbán viz Kleist, Heinrich. Zerbrochne Krug"
    assert lxml.html.parse(tmp_path / "site/index.html").xpath("string(//a[@class='work']/strong)") == "2"
    assert (tmp_path / "site/sitemap.xml").read_text().count("/cz-prnk/film/") == 1


def test_with_a_query_a_merged_records_address_leads_to_the_published_record(filled, tmp_path):
    films = [record(id, f"130 _0 $aFilm {id} (film)") for id in ("first", "second", "winner")]
    store = filled(*films, record("x", "100 1_ $aBerg, B."), record("y", "100 1_ $aBerg, Bo"))
    for loser, winner in (("first", "second"), ("second", "winner"), ("x", "y")):
        marc2rdf.merge(store, loser, winner)
    marc2rdf.publish(store, tmp_path / "site", pages=True, query="SELECT ?film { ?film m2r:kind m2r:film }")
    pages = tmp_path / "site/auth/cz-prnk"
    assert sorted(path.name for path in pages.iterdir()) == ["first", "second", "winner"]
    for old in ("first", "second"):
        refresh = lxml.html.parse(pages / old / "index.html").xpath("string(//meta[@http-equiv]/@content)")
        assert refresh == "0; url=../../../auth/cz-prnk/winner/index.html"
