"""The workbench's six parts in Chromium, as a librarian uses them."""

import re

import pytest
from playwright.sync_api import expect

import marc2rdf
from marc2rdf.marc.writer import serialized

from helpers import field, read, record, returned

expect.set_options(timeout=30_000)
JANA = "Jana Nováková"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).last


def press(page, key):
    """Press a key that leads to another page, and wait until that page's scripts have run."""
    with page.expect_navigation():
        page.keyboard.press(key)


def click(page, name):
    with page.expect_navigation():
        button(page, name).click()


def editing(page, server, id):
    page.goto(f"{server.root}/staff/record/edit?id={id}")
    return page.get_by_label("MARC")


def retype(text, old, new):
    assert old in text.input_value()
    text.fill(text.input_value().replace(old, new))


def lines(server, id):
    return list(map(str, returned(server.store)[id].fields))


@pytest.fixture
def doubles(server):
    marc2rdf.propose(server.store, "doubles")
    return marc2rdf.review(server.store).proposals


def test_looking_for_work_shows_progress_and_then_counts(page, server):
    expect(page.locator("#proposals")).to_contain_text("No proposal is open")
    button(page, "Look for new work").click()
    expect(page.locator(".task progress")).to_be_visible()
    expect(page.locator("#proposals tr", has_text="Possible doubles")).to_contain_text("3")
    assert {one.author for one in marc2rdf.review(server.store)} == {JANA}
    findings = marc2rdf.validate(server.store).findings
    assert set(page.locator("#findings a").all_inner_texts()) == {one.code for one in findings}
    page.locator("#findings").get_by_role("link", name=findings[0].code, exact=True).click()
    expect(page.locator(".results")).to_contain_text(findings[0].message)


def test_review_by_keyboard(page, server, doubles):
    first, second, third = doubles
    assert first.ids == ["jansky1", "jansky2"]
    page.goto(f"{server.root}/staff/review/next?kind=doubles")
    expect(page.locator(".beside .evidence").first).to_contain_text("Janský, Petr")
    expect(page.locator(".beside .differs", has_text="Neurolog <img")).to_be_visible()
    expect(page.locator("#changes .came", has_text="Chirurg")).to_be_visible()
    page.keyboard.press("r")
    page.keyboard.type("a surgeon and a neurologist")
    press(page, "Enter")
    expect(page.locator(".receipt")).to_contain_text(f"Proposal {first.number} is rejected")
    press(page, "n")
    assert f"/review/{third.number}" in page.url
    press(page, "s")
    press(page, "a")
    (rejected,) = [one for one in marc2rdf.review(server.store, verdicts=True) if one.verdict == "rejected"]
    assert (rejected.judge, rejected.note) == (JANA, "a surgeon and a neurologist")
    loser, winner = (returned(server.store)[id] for id in third.ids)
    assert winner.is_deleted and not loser.is_deleted
    assert [one.number for one in marc2rdf.review(server.store)] == [second.number]


def test_a_double_click_on_accept_accepts_once(page, server, doubles):
    page.goto(f"{server.root}/staff/review/next")
    page.get_by_role("button", name="Accept").dblclick(delay=150)
    expect(page.locator(".receipt")).to_contain_text(f"Proposal {doubles[0].number} is accepted")
    # A slow second click lands on the next proposal's button.
    page.wait_for_load_state()
    page.get_by_role("button", name="Accept").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    assert "waiting" not in (page.locator("body").get_attribute("class") or "")
    expect(page.locator(".wrong")).to_have_count(0)
    assert [one.number for one in marc2rdf.review(server.store, verdicts=True)] == [doubles[0].number]


def test_a_correction_and_its_verdict_are_one_write(page, server, doubles):
    before = returned(server.store)
    page.goto(f"{server.root}/staff/review/{doubles[0].number}")
    press(page, "e")
    retype(page.get_by_label("MARC"), "Chirurg.", "Neurochirurg.")
    click(page, "Accept and save")
    assert "678 0_ $aNeurochirurg." in lines(server, "jansky2")
    assert returned(server.store)["jansky1"].is_deleted
    marc2rdf.undo(server.store)
    assert returned(server.store) == before


def test_many_are_accepted_at_once(page, server, doubles):
    page.goto(f"{server.root}/staff/review")
    page.get_by_label(str(doubles[0].number), exact=True).check()
    click(page, "Reject the ticked ones")
    page.locator(".score").fill("0")
    click(page, "Preview")
    assert len(marc2rdf.review(server.store)) == 2
    click(page, "Accept these proposals (2)")
    expect(page.locator(".receipt")).to_contain_text("Accepted: 2.")
    assert len(marc2rdf.review(server.store)) == 0


def test_a_record_is_shown_whole_and_edited_with_completion(page, server):
    page.get_by_label("Title or name").fill("mlyn")
    with page.expect_navigation():
        page.get_by_role("option", name="Mlýn (film)").click()
    expect(page.locator("#marc")).to_contain_text("tajná poznámka")
    for finding in marc2rdf.validate(server.store, ids=["hra"]).findings:
        expect(page.locator("main")).to_contain_text(finding.message)
    press(page, "e")
    text = page.get_by_label("MARC")
    text.press("Control+End")
    text.press_sequentially("500 1_ |i rezi")
    page.get_by_role("option", name="Režie", exact=True).click()
    text.press_sequentially("Vlk, Ot")
    page.get_by_role("option", name="vlk1").click()
    expect(text).to_have_value(re.compile(r"500 1_ \|w r \|i Režie: \|a Vlk, Ota, \|d 1950- \|7 vlk1 \|4 drt"))
    click(page, "MarcEdit")
    assert "=500  1\\$wr$iRežie:$aVlk, Ota," in text.input_value()
    click(page, "Save")
    assert "500 1_ $wr$iRežie:$aVlk, Ota,$d1950-$7vlk1$4drt" in lines(server, "hra")
    expect(page.locator("#history")).to_contain_text(JANA)
    page.goto(f"{server.root}/staff/record?id=vlk1")
    expect(page.locator("#citing")).to_contain_text("Mlýn (film)")


def test_a_preview_shows_other_records_and_new_findings(page, server):
    before = returned(server.store)
    text = editing(page, server, "jo20000080458")
    retype(text, "100 1_ |a Morávek, Vladimír,", "046 __ |f 1965 |g 1900\n100 1_ |a Morávek, Vladimír J.,")
    text.press("Control+Enter")
    expect(page.locator("#preview .came", has_text="$iRežie:$aMorávek, Vladimír J.,").first).to_be_visible()
    expect(page.locator("#preview .finding").first).to_contain_text("046")
    assert returned(server.store) == before


def test_two_editors_on_one_record_merge_or_see_the_clash(enter, server):
    jana, other = enter(JANA), enter("librarian")
    hers, his = editing(jana, server, "hra"), editing(other, server, "hra")
    retype(hers, "Plakát", "Plakát, 1960")
    retype(his, "Komedie.", "Drama.")
    click(jana, "Save")
    click(other, "Save")
    assert {"670 __ $aPlakát, 1960", "678 0_ $aDrama."} <= set(lines(server, "hra"))

    hers, his = editing(jana, server, "hra"), editing(other, server, "hra")
    retype(hers, "Drama.", "Fraška.")
    retype(hers, "1960", "1961")
    retype(his, "Drama.", "Tragédie.")
    click(jana, "Save")
    click(other, "Save")
    expect(other.locator(".clash td")).to_have_text(["678 0_ $aTragédie.", "678 0_ $aFraška."])
    assert "Tragédie." in his.input_value()
    click(other, "Keep mine")
    assert other.url.endswith("#preview")
    click(other, "Save")
    assert {"670 __ $aPlakát, 1961", "678 0_ $aTragédie."} <= set(lines(server, "hra"))
    assert [one.author for one in marc2rdf.history(server.store, "hra")] == [JANA, "librarian"] * 2


def test_typed_text_and_the_link_survive_a_restart(page, server):
    text = editing(page, server, "hra")
    retype(text, "Komedie.", "Veselohra.")
    server.stop()
    with page.expect_event("requestfailed"):
        button(page, "Save").click()
    server.start()
    page.wait_for_url("chrome-error://**")
    text = editing(page, server, "hra")
    expect(page.locator(".draft")).to_be_visible()
    server.stop()
    server.start()
    click(page, "Save")
    assert "678 0_ $aVeselohra." in lines(server, "hra")
    editing(page, server, "hra")
    expect(page.locator(".draft")).to_be_hidden()


def test_a_new_production_is_one_form(page, server):
    page.goto(f"{server.root}/staff/updates/new-production")
    for name, value in {"title": "Racek", "theatre": "Divadlo Na Hrázi", "premiere": "brzy", "source": "Web"}.items():
        page.fill(f"[name={name}]", value)
    page.fill("[name=director]", "Jansky")
    page.get_by_role("option", name="Chirurg").click()
    page.get_by_text("More roles").click()
    page.fill("[name=role0]", "Hudba")
    page.fill("[name=holder0]", "vlk1")
    click(page, "Preview")
    expect(page.locator(".wrong")).to_contain_text("Premiere: 'brzy' is no certain date")
    page.fill("[name=premiere]", "5. 2. 2015")
    click(page, "Preview")
    assert marc2rdf.status(server.store).provisional == []
    click(page, "Save")
    (new,) = marc2rdf.status(server.store).provisional
    assert new.heading == "Racek (divadelní inscenace : Divadlo Na Hrázi)"
    assert {one.first("7") for one in returned(server.store)[new.id].tagged("500")} == {"jansky1", "vlk1"}
    expect(page.locator("[name=title]")).to_have_value("")


def test_enter_under_a_list_of_offers_does_not_send_half_a_name(page, server):
    page.goto(f"{server.root}/staff/updates/add-variant")
    page.fill("[name=variant]", "Wolf, Otto")
    page.fill("[name=entity]", "Mlý")
    offer = page.get_by_role("option", name="Mlýn (film)")
    expect(offer).to_be_visible()
    page.keyboard.press("Enter")
    expect(offer).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Enter")
    expect(page.locator("[name=entity]")).to_have_value("Mlýn (film)")
    press(page, "Enter")
    expect(page.locator("#preview")).to_contain_text("Wolf, Otto")


def test_offers_for_the_last_line_are_in_view(enter, server):
    page = enter(JANA, viewport={"width": 1000, "height": 420})
    text = editing(page, server, "hra")
    text.press("Control+End")
    text.press_sequentially("500 1_ |a Vlk")
    expect(page.get_by_role("option").last).to_be_in_viewport(ratio=0.9)


def test_a_table_has_its_dry_run_first(page, server):
    page.goto(f"{server.root}/staff/updates/add-variant?table=1")
    table = "záznam;Jinak\nvlk1;Wolf, Otto\nnikdo;Nemo\n".encode()
    page.set_input_files("[name=file]", {"name": "jména.csv", "mimeType": "text/csv", "buffer": table})
    page.get_by_text("Columns with other headers").click()
    page.fill("[name=columns]", "Jinak=variant")
    click(page, "Preview")
    expect(page.locator(".wrong li").first).to_have_text(re.compile(r"^jmena.csv, row 3, "))
    page.check("[name=skip_unknown]")
    click(page, "Preview")
    expect(page.locator("#preview .came", has_text="Wolf, Otto")).to_be_visible()
    assert not returned(server.store)["vlk1"].tagged("400")
    click(page, "Save")
    assert returned(server.store)["vlk1"].value("400", "a") == "Wolf, Otto"


def test_the_week_with_a_conflict_sending_and_undo(page, server):
    retype(editing(page, server, "hra"), "Komedie.", "Drama.")
    click(page, "Save")
    theirs = record("hra", "130 _0 $aMlýn (film)$7hra", "670 __ $aPlakát", "678 0_ $aFraška.", stamp="20210101000000.0")
    page.get_by_role("link", name="The week").click()
    page.set_input_files(
        "[name=file]", {"name": "w.mrk", "mimeType": "text/plain", "buffer": serialized(theirs, "mrk")}
    )
    button(page, "Try it out").click()
    expect(page.locator("#loaded")).to_contain_text("Held back by a conflict")
    assert marc2rdf.status(server.store).conflicts == []
    page.get_by_role("link", name="Česky").click()
    expect(page.locator("#loaded .error")).to_contain_text("w.mrk, záznam 1 (hra), pole 678: zde '678 0_ $aDrama.', v ")
    page.get_by_role("link", name="English").click()
    button(page, "Load this file").click()
    conflicts = page.get_by_role("link", name="Go through the conflicts (1)")
    expect(conflicts).to_be_visible()
    expect(page.locator("#loaded")).not_to_contain_text("Skipped")
    conflicts.click()
    expect(page.locator(".beside th")).to_have_text(["As it was loaded", "Ours", "The catalogue's"])
    expect(page.locator(".parts [aria-current]")).to_have_text("Review")
    click(page, "Keep ours")
    expect(page.locator(".receipt")).to_contain_text("The conflict is settled, in favour of our edit.")

    page.get_by_role("link", name="The week").click()
    expect(page.locator("#loaded")).not_to_contain_text("needs a verdict")
    click(page, "Make the files")
    with page.expect_download() as download:
        page.get_by_role("link", name="2-changed-authorities.xml").click()
    (sent,) = read(download.value.path())
    assert field("678 0_ $aDrama.") in sent.fields and not sent.tagged("667")

    marc2rdf.update(server.store, "add-variant", {"entity": "vlk1", "variant": "Wolf, Otto"})
    page.get_by_role("link", name="History").click()
    page.get_by_role("link", name=marc2rdf.updates()["add-variant"].description.rstrip(".")).click()
    click(page, "Undo this")
    assert not returned(server.store)["vlk1"].tagged("400")
    assert [(one.command[:4], one.author) for one in marc2rdf.history(server.store)[-3:]] == [
        ("revi", JANA),
        ("upda", "librarian"),
        ("undo", JANA),
    ]


def test_the_query_editor_knows_fields_and_attached_graphs(page, server, tmp_path):
    (tmp_path / "list.csv").write_text("id,remark\nhra,zvenku\n")
    marc2rdf.attach(server.store, "outside", tmp_path / "list.csv")
    page.goto(f"{server.root}/staff/query")
    text = page.get_by_label("SPARQL")
    text.fill("")
    text.press_sequentially("SELECT * { ?e m2r:matches 'mlyn' ; marc:667")
    page.get_by_role("option", name="marc:667a").click()
    text.press_sequentially("?note GRAPH graph:o")
    page.get_by_role("option", name="graph:outside").click()
    text.press_sequentially("{ ?row col:remark ?remark } }")
    click(page, "Run")
    expect(page.locator("#result")).to_contain_text("tajná poznámka")
    expect(page.locator("#result")).to_contain_text("zvenku")
    page.locator("#result").get_by_role("link", name="Mlýn (film)").click()
    expect(page.locator("#marc")).to_be_visible()


def test_no_screen_is_wider_than_a_phone(enter, server, doubles):
    page = enter(JANA, locale="cs", viewport={"width": 360, "height": 700})
    paths = ["", "review", f"review/{doubles[0].number}", f"review/{doubles[0].number}/correct", "record?id=hra"]
    paths += ["record/edit?id=hra", "updates", "updates/new-film", "updates/rename?table=1", "week", "history"]
    for path in paths:
        page.goto(f"{server.root}/staff/{path}")
        expect(page.locator(".brand")).to_have_text("Pracovna")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
