import pytest
from playwright.sync_api import expect

import marc2rdf

from helpers import given, record, serving

COLOUR = "element => getComputedStyle(element).color"


def test_search_open_follow_and_query_by_keyboard(page, site):
    page.goto(site)
    page.get_by_role("combobox").press_sequentially("kouzelna fletna")
    expect(page.get_by_role("option").first).to_contain_text("operní inscenace")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text("Kouzelná flétna (operní inscenace")
    page.locator("svg:visible a", has_text="Mozart").click()
    expect(page.locator("h1")).to_contain_text("Mozart, Wolfgang Amadeus, 1756-1791. Zauberflöte")

    page.get_by_role("link", name="Query", exact=True).click()
    page.locator("textarea").fill("")
    page.keyboard.type("SELECT * { ?work rdaw:choreographerAg")
    expect(page.get_by_role("option").first).to_contain_text("rdaw:choreographerAgent")
    page.keyboard.press("Enter")
    page.wait_for_load_state()
    page.keyboard.type("?person }")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#result").get_by_role("link", name="Naharin, Ohad, 1952-")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.path().read_text("utf-8-sig").splitlines()[0] == "person,work"


def test_what_is_typed_before_the_scripts_have_come_gets_its_offers(page, site):
    held = []
    page.route("**/complete.js", lambda route: held.append(route))
    with page.expect_request("**/complete.js"):
        page.goto(f"{site}/query", wait_until="commit")
    page.locator("textarea").fill("SELECT * { ?work rdaw:choreographerAg")
    held[0].continue_()
    expect(page.get_by_role("option").first).to_contain_text("rdaw:choreographerAgent")


def test_a_shipped_query_as_a_form(page, site):
    page.goto(f"{site}/query?name=stagings")
    page.locator("input[name=play]").press_sequentially("zauberfl")
    page.get_by_role("option", name="Mozart").click()
    page.get_by_role("button", name="Run").click()
    expect(page.locator("#result")).to_contain_text("Morávek")


def test_markup_in_a_record_stays_text(page, site):
    page.goto(site)
    page.get_by_role("combobox").press_sequentially("zlo")
    page.get_by_role("option", name="<script>alert(1)</script>").click()
    expect(page.locator("h1")).to_contain_text('<img src=x onerror="alert(2)">')
    assert page.locator("img, a[href^='javascript' i]").count() == 0


def test_browsing_on_a_phone_without_javascript(browser, site):
    page = browser.new_page(java_script_enabled=False, viewport={"width": 360, "height": 700}, locale="cs")
    page.goto(site)
    page.locator("input[name=q]").fill("kniha z kellsu")
    page.get_by_role("button", name="Hledat").click()
    page.get_by_role("link", name="Book of Kells", exact=True).click()
    expect(page.locator("main")).to_contain_text("Barvy Knihy z Kellsu")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_editor_colours_names_and_completes_an_entity(page, site):
    page.goto(f"{site}/query")
    expect(page.get_by_role("checkbox", name="Inference")).to_be_checked()
    editor = page.locator("textarea")
    editor.fill("")
    page.keyboard.type("SELECT * { # <b>\n ?work rdaw:P10066 ?any ; rdaw:directorPerson\n<moravek vla")
    page.get_by_role("option", name="Morávek, Vladimír").click()
    page.keyboard.type("}")
    assert editor.input_value().endswith("directorPerson\n<https://example.org/auth/cz-prnk/jo20000080458> }")
    assert page.locator(".coloured").text_content() == editor.input_value() + "\n"
    kinds = ("keyword", "variable", "name", "comment")
    assert len({page.locator(f".coloured .{kind}").first.evaluate(COLOUR) for kind in kinds}) == len(kinds)

    for kind, name in (("name", "director agent"), ("iri", "Morávek, Vladimír, 1965- Person")):
        word = page.locator(f".coloured .{kind}").first.bounding_box()
        page.mouse.move(word["x"] + 10, word["y"] + 5)
        expect(page.get_by_role("tooltip")).to_contain_text(name)
    page.mouse.move(0, 0)
    expect(page.get_by_role("tooltip")).to_be_hidden()

    page.keyboard.press("Control+Enter")
    expect(page.locator("#result")).to_contain_text("Kouzelná flétna")
    page.get_by_role("checkbox", name="Inference").uncheck()
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("status")).to_contain_text("would find more with inference")


def test_a_click_lands_on_the_coloured_word_when_the_editor_is_scrolled(page, site):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{site}/query")
    page.locator("textarea").fill("")
    page.keyboard.type("SELECT ?first ?second ?third WHERE { ?first a ?second ; rdaw:P10190 ?third }")
    assert page.locator("textarea").evaluate("field => field.scrollLeft") > 200
    word = page.locator(".coloured .name").bounding_box()
    page.mouse.click(word["x"] + word["width"] / 2, word["y"] + 5)
    expect(page.locator(".at-caret")).to_contain_text("source work")


@pytest.mark.parametrize(
    ("name", "view", "first"), [("classes", "Pruhový graf", "work"), ("films", "Časová osa", "Gojira")]
)
def test_a_chart_has_a_link_of_its_own_and_fits_a_phone(browser, site, name, view, first):
    page = browser.new_page(viewport={"width": 360, "height": 700}, locale="cs")
    page.goto(f"{site}/query?name={name}")
    page.get_by_role("link", name=view).click()
    link = page.get_by_role("link", name="Odkaz na tento graf").get_attribute("href")
    other = browser.new_page(viewport={"width": 360, "height": 700}, java_script_enabled=False)
    other.goto(site + link)
    row = other.locator(".chart tr", has_text=first).first
    expect(row.locator("circle" if name == "films" else "rect").first).to_be_visible()
    assert other.evaluate("document.documentElement.scrollWidth") <= 360


def test_on_a_phone_the_filters_stand_above_the_results(page, site):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{site}/search?q=film")
    choices, results = (page.locator(name).bounding_box() for name in (".choices", ".results"))
    assert choices["y"] + choices["height"] <= results["y"] < 700
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_browser_does_not_remember_a_merge_or_a_deletion_that_was_taken_back(browser, store):
    page = browser.new_page()
    marc2rdf.load(store, given([record("loser", "100 1_ $aMalý, Ivo"), record("winner", "100 1_ $aMalý, Ivan")]))
    with serving(store) as site:

        def opened():
            page.goto(site)
            return page.goto(f"{site}/auth/cz-prnk/loser").status, page.locator("h1").inner_text()

        marc2rdf.merge(store, "loser", "winner")
        assert opened() == (200, "Malý, Ivan")
        marc2rdf.undo(store)
        assert opened() == (200, "Malý, Ivo")
        marc2rdf.load(store, given([record("loser", "100 1_ $aMalý, Ivo", status="d", stamp="20210101000000.0")]))
        assert opened()[0] == 410
        marc2rdf.load(store, given([record("loser", "100 1_ $aMalý, Ivo", stamp="20220101000000.0")]))
        assert opened() == (200, "Malý, Ivo")
