"""The editor and the forms of the shipped queries, in Chromium."""

import pytest
from playwright.sync_api import expect

from helpers import CZ

FIRST, SECOND = (f"SELECT ?x {{ BIND('{word}' AS ?x) }}" for word in ("first", "second"))


def run(page, query=None):
    if query:
        page.locator("textarea").fill(query)
    with page.expect_navigation():
        page.get_by_role("button", name="Run").click()


def expect_in_editor(page, text):
    """What is seen is the coloured copy, and what is run is the field."""
    expect(page.locator(".coloured")).to_have_text(text)
    expect(page.locator("textarea")).to_have_value(text)


@pytest.mark.parametrize("keeps_pages", [False, True])
def test_after_back_the_query_on_the_screen_runs(chromium, site, keeps_pages):
    browser = chromium(ignore_default_args=["--disable-back-forward-cache"] if keeps_pages else [])
    page = browser.new_page()
    page.goto(f"{site}/query")
    run(page, FIRST)
    run(page, SECOND)
    page.go_back(wait_until="commit")
    expect(page.locator("td")).to_have_text("first")
    expect_in_editor(page, FIRST)
    run(page)
    expect(page.locator("td")).to_have_text("first")
    browser.close()


@pytest.mark.parametrize("start", ["/query", "/query?query=ASK{}&infer=true"])
def test_a_typed_query_outlasts_a_reload_another_language_and_a_shipped_query(page, site, start):
    page.goto(site + start)
    page.locator("textarea").fill(FIRST)
    page.get_by_role("checkbox").uncheck()
    page.reload()
    expect_in_editor(page, FIRST)
    page.get_by_role("link", name="Česky").click()
    page.get_by_role("link", name="Zrušené záznamy").click()
    page.get_by_role("link", name="Vlastní dotaz").click()
    expect_in_editor(page, FIRST)
    page.go_back()
    page.go_back()
    expect(page.locator("h1")).to_have_text("Vlastní dotaz")
    expect_in_editor(page, FIRST)
    expect(page.get_by_role("checkbox")).not_to_be_checked()


def test_a_link_shows_its_own_query_and_changes_to_it_can_be_discarded(page, site):
    page.goto(f"{site}/query")
    page.locator("textarea").fill(FIRST)
    page.goto(f"{site}/query?query={SECOND}")
    expect_in_editor(page, SECOND)
    expect(page.locator(".draft")).to_be_hidden()
    page.locator("textarea").fill("ASK {}")
    page.reload()
    page.get_by_role("button", name="Discard them").click()
    expect_in_editor(page, SECOND)


def test_a_query_too_long_for_an_address_outlasts_another_language(page, site):
    long = f"{FIRST} # {'x' * 7000}"
    page.goto(f"{site}/query")
    run(page, long)
    page.get_by_role("link", name="Česky").click()
    expect(page.locator("h1")).to_have_text("Vlastní dotaz")
    expect_in_editor(page, long)


@pytest.mark.parametrize("key", ["Tab", "Enter"])
def test_a_completion_replaces_the_whole_word_and_can_be_undone(page, site, key):
    page.goto(f"{site}/query")
    editor = page.locator("textarea")
    editor.fill("")
    page.keyboard.type("?w rdaw:choreoXYZ ?p")
    for _ in "XYZ ?p":
        page.keyboard.press("ArrowLeft")
    page.keyboard.type("g")
    expect(page.get_by_role("option").first).to_contain_text("rdaw:choreographerAgent")
    page.keyboard.press(key)
    expect_in_editor(page, "?w rdaw:choreographerAgent ?p")
    expect(page.get_by_role("listbox")).to_be_hidden()
    page.keyboard.press("Control+z")
    expect_in_editor(page, "?w rdaw:choreogXYZ ?p")


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("rdaw:actor", "rdae:actorAgent"),
        ("rdaw:režie", "rdaw:directorAgent"),
        ("rdaw:rezis", "rdaw:directorAgent"),
        ("rdaw:předloha", "rdaw:sourceWork"),
        ("rdaw:director", "rdaw:directorAgent"),
        ("rdaw:sourceWork/rdaw:directora", "rdaw:directorAgent"),
        ("rdac:osoba", "rdac:Person"),
    ],
)
def test_a_name_is_offered_under_any_prefix_and_for_its_czech(page, site, typed, first):
    page.goto(f"{site}/query")
    page.locator("textarea").fill(f"?w {typed}")
    expect(page.get_by_role("option").first).to_contain_text(f"{first} ")


def test_a_name_of_another_vocabulary_is_not_replaced_by_enter(page, site):
    page.goto(f"{site}/query")
    page.locator("textarea").fill("?w rdaw:date")
    expect(page.get_by_role("listbox")).to_be_visible()
    page.locator("textarea").fill("?w dcterms:date")
    expect(page.get_by_role("listbox")).to_be_hidden()
    page.keyboard.press("Enter")
    expect(page.locator("textarea")).to_have_value("?w dcterms:date\n")


def pick_the_neurologist(page, site):
    page.goto(f"{site}/query?name=works-by")
    page.locator("input[name=agent]").press_sequentially("svec")
    expect(page.get_by_role("option")).to_have_count(3)
    assert len(set(page.get_by_role("option").all_text_contents())) == 3
    page.get_by_role("option", name="Neurolog").click()


def test_picking_one_of_three_namesakes_gives_only_his_works(page, site):
    pick_the_neurologist(page, site)
    run(page)
    expect(page.locator("td a")).to_have_text(["Spis 2"])
    expect(page.locator(".picked")).to_contain_text("Neurolog")
    page.locator("input[name=agent]").fill("Švec, Jan")
    page.keyboard.press("Enter")
    expect(page.locator("td a")).to_have_count(3)
    expect(page.locator(".namesakes")).to_be_visible()


def test_edit_as_sparql_keeps_a_value_that_was_not_run(page, site):
    pick_the_neurologist(page, site)
    page.reload()
    expect(page.locator("input[name=agent]")).to_have_value("Švec, Jan")
    page.get_by_role("button", name="Edit as SPARQL").click()
    expect(page.locator(".coloured")).to_contain_text(f"VALUES ?agent {{ <{CZ}svec2> }}")
