import pytest
from playwright.sync_api import expect, sync_playwright

from helpers import program


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser, site):
    """Fails on a script error, a dialog, or a request to another host."""
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(site) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []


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
    page.keyboard.type("?person }")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#result").get_by_role("link", name="Naharin, Ohad, 1952-")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.path().read_text("utf-8-sig").splitlines()[0] == "person,work"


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
