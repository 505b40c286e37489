"""Saving: exactly what was typed, once, in turn, and in the editor's name."""

import html
import io
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from hypothesis import given as for_any
from hypothesis import strategies as st
from werkzeug.test import Client

import marc2rdf
from marc2rdf.catalogue.change_set import acting_as, current_user
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field, ignore_warning
from marc2rdf.store import locks
from marc2rdf.store.folder import Folder
from marc2rdf.translation import listed_name
from marc2rdf.web.query_pool import Limits
from marc2rdf.web.server import public_application, public_site
from marc2rdf.workbench import app, notation, wording
from marc2rdf.workbench.access import EditorLinks

from helpers import EXAMPLES, given, read, record, returned

EDIT = "/staff/record/edit?id=ex004"
SOURCE = "670 __ |a Program\n"


@pytest.fixture
def client(store):
    with public_site(store, "", Limits()) as site, app.beside(public_application(site, None), site, None) as both:
        client = Client(both)
        client.get(f"/staff/enter?key={EditorLinks(Folder(store)).make('Jana')}")
        yield client


def form_in(reply):
    found = re.findall(r'(?s)<textarea [^>]*name="(\w+)"[^>]*>\n(.*?)</textarea>', reply.text)
    found += re.findall(r'<input type="hidden" name="(\w+)" value="(.*?)">', reply.text)
    return {name: html.unescape(value) for name, value in found}


def with_line(client, line, address=EDIT):
    form = form_in(client.get(address))
    return form | {"text0": form["text0"] + line, "action": "save"}


@pytest.mark.parametrize("name", notation.NOTATIONS)
def test_the_examples_come_back_from_their_text(name):
    for one in [one for path in sorted(EXAMPLES.glob("*.xml")) for one in read(path)]:
        text = notation.as_text(one, name)
        assert notation.notation_of(text) == name
        assert notation.from_text(text, one, ignore_warning) == one


@for_any(
    st.lists(st.text(" \xa0a|$^{}\\=č\u0301", min_size=1), min_size=1, max_size=3), st.sampled_from(notation.NOTATIONS)
)
def test_a_line_that_is_left_alone_stays_exactly(texts, name):
    start = record("n  79 ", "100 1_ $aVlk, Ota", "008 991231n|_acannaabn__________|a_aba______")
    start.fields.append(Field("670", "  ", tuple(("a", text) for text in texts)))
    typed = notation.as_text(start, name).replace("Ota", "Jan")
    edited = notation.from_text(typed, start, ignore_warning)
    assert [str(one) for one in edited.fields if one not in start.fields] == ["100 1_ $aVlk, Jan"]
    assert len(edited.fields) == len(start.fields)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("001    ex004", "001    ex020", "would make it another record"),
        ("001    ex004", "001    ex004\nsome words", "is no field"),
        ("130 _0", "13 _0", "tag of three digits"),
        ("130 _0", "130 _0 |a Druhé\n130 _0", "130"),
    ],
)
def test_a_refused_text_comes_back_with_the_cause(client, store, old, new, cause):
    form, before = with_line(client, SOURCE), returned(store)
    assert old in form["text0"]
    form["text0"] = form["text0"].replace(old, new)
    reply = client.post(EDIT, data=form)
    assert reply.status_code == 409
    assert cause in re.search(r'(?s)role="alert">.*?</ul>', reply.text)[0]
    assert form_in(reply)["text0"] == form["text0"]
    assert returned(store) == before


def test_a_form_that_comes_twice_at_once_is_written_once(client, store):
    form = {"token": "1", "action": "save", "name": "Vlk, Ota", "source": "Program"}
    with ThreadPoolExecutor(2) as pool:
        replies = list(pool.map(lambda _: client.post("/staff/updates/new-person", data=form), range(2)))
    assert {(reply.status_code, reply.location) for reply in replies} == {(303, replies[0].location)}
    assert [(one.command, one.author) for one in marc2rdf.history(store)[1:]] == [("update new-person", "Jana")]


def test_saves_at_the_same_time_all_get_their_turn(client, store):
    forms = [with_line(client, f"670 __ |a {name}\n") for name in ("Program", "Web divadla", "Česká televize")]
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda form: client.post(EDIT, data=form).status_code, forms)) == {303}
    sources = {one.first("a") for one in returned(store)["ex004"].tagged("670")}
    assert sources >= {"Program", "Web divadla", "Česká televize"}


def test_during_another_write_pages_open_and_a_save_says_why_not(client, store, monkeypatch):
    monkeypatch.setattr(app, "WAIT_SECONDS", 0.1)
    with closing(Folder(store).lock_for_writing()):
        for path in ("", "review", "record?id=ex004", "week", "history/1", "updates/rename"):
            assert client.get(f"/staff/{path}").status_code == 200
        form = with_line(client, SOURCE)
        assert "+ 670 __ $aProgram" in client.post(EDIT, data=form | {"action": "preview"}).text
        reply = client.post(EDIT, data=form)
        assert (reply.status_code, form_in(reply)["text0"]) == (503, form["text0"])
        assert "Something else is being written" in reply.text
    assert client.post(EDIT, data=form).status_code == 303


def test_a_save_waits_for_a_short_write(client, store, monkeypatch):
    lock, exclusive = Folder(store).lock_for_writing(), locks.exclusive

    def ending_the_other_write(path):
        taken = exclusive(path)
        if path.name == "writer.lock" and not taken:
            lock.close()
        return taken

    monkeypatch.setattr(locks, "exclusive", ending_the_other_write)
    assert client.post(EDIT, data=with_line(client, SOURCE)).status_code == 303


def test_each_thread_has_its_own_author():
    both_are_in = threading.Barrier(2)

    def author(name):
        with acting_as(name):
            both_are_in.wait()
            return current_user()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(author, ["Jana", "Petr"])) == ["Jana", "Petr"]
    assert current_user() == "librarian"


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"file": (b"x" * 10_000_001, "a.csv")}, "limit of 10 MB"),
        ({"file": (b"\x00\x01", "../../ž.xlsx")}, "z.xlsx"),
        ({"upload": "../../records.sqlite"}, "Choose a file"),
        ({}, "Choose a file"),
    ],
)
def test_bad_uploads_are_refused(client, form, cause):
    if "file" in form:
        form = {"file": (io.BytesIO(form["file"][0]), form["file"][1])}
    reply = client.post("/staff/updates/rename?table=1", data=form | {"action": "preview"})
    assert (reply.status_code, cause in reply.text, "workbench-files" in reply.text) == (409, True, False)


@pytest.mark.parametrize(
    ("marks", "line", "completed"),
    [
        (["130 _0 $aHra"], "500 1_ |4 drt |a Mor |9 x", "500 1_ |w r |i Režie: |a {} |4 drt |9 x"),
        (["130 _0 $aHra"], "500 __ |a Mor", "500 1_ |a {}"),
        (["245 10 $aKniha"], "700 1_ |a Mor |4 trl", "700 1_ |a {} |4 trl"),
        (["245 10 $aKniha"], "600 07 |a Mor |2 czenas", "600 17 |a {} |2 czenas"),
    ],
)
def test_a_link_is_completed(client, store, marks, line, completed):
    marc2rdf.load(store, given([record("a", *marks)]))
    form = {"start": compact.write(returned(store)["a"])[0], "line": line}
    (offer,) = [one for one in client.post("/staff/record/offers", data=form).json if "Morávek" in one["label"]]
    reply = client.post("/staff/record/link", data=form | {"target": offer["iri"]})
    assert reply.json == completed.format("Morávek, Vladimír, |d 1965- |7 jo20000080458")


def test_every_proposal_can_be_shown_and_corrected(client, store):
    marc2rdf.propose(store)
    marc2rdf.update(store, "new-person", {"name": "Vlk, Ota", "source": "Program"}, propose=True)
    kinds = set()
    while found := marc2rdf.review(store).proposals:
        kinds.add(found[-1].kind)
        address = f"/staff/review/{found[-1].number}"
        assert client.get(f"{address}?lang=cs").status_code == 200
        form = with_line(client, "856 42 |u https://example.com/\n", f"{address}/correct")
        assert client.post(f"{address}/correct", data=form).status_code == 303
    assert kinds >= {"updates", "productions"}


def test_new_findings_are_in_czech_on_a_czech_page(client, store):
    form = with_line(client, "046 __ |k 2020 |r 2010\n") | {"action": "preview"}
    page = html.unescape(client.post(f"{EDIT}&lang=cs", data=form).text)
    had = marc2rdf.validate(store, ids=["ex004"], language="cs").findings
    client.post(EDIT, data=form | {"action": "save"})
    found = marc2rdf.validate(store, ids=["ex004"], language="cs").findings
    new = [one.message for one in found if one not in had and one.severity != "info"]
    assert new and all(message in page for message in new)


def test_each_shipped_update_has_a_form_in_czech(client):
    for name, update in marc2rdf.updates().items():
        page = html.unescape(client.get(f"/staff/updates/{name}?lang=cs").text)
        for english in [update.description, *(one.description for one in update.parameters)]:
            assert (listed_name(english, "cs", "") or f"no Czech for {english}") in page


def test_a_finding_is_marked_as_right_and_that_is_taken_back(client, store):
    before = marc2rdf.validate(store, ids=["ex107"]).findings
    value = re.search(r'name="right" value="(.*?)"', client.get("/staff/record?id=ex107").text)[1]
    page = client.post("/staff/record?id=ex107", data={"right": value}, follow_redirects=True).text
    assert f'value="{value}"' not in page
    (mark,) = marc2rdf.review(store, verdicts=True)
    assert (mark.kind, mark.judge) == ("findings", "Jana")
    assert f'name="reopen" value="{mark.number}"' in client.get("/staff/review/rejected").text
    client.post("/staff/review/rejected", data={"reopen": mark.number})
    assert marc2rdf.validate(store, ids=["ex107"]).findings == before


@pytest.mark.parametrize(("role", "has_work"), [("|i Režie: ", False), ("|4 drt ", False), ("|i Předloha: ", True)])
def test_no_work_is_offered_as_a_director(client, store, role, has_work):
    marc2rdf.load(store, given([record("v", "100 1_ $aVlk, Ota"), record("w", "100 1_ $aVlk, Ota.$tMlýn")]))
    form = {"start": form_in(client.get(EDIT))["start0"], "line": f"500 1_ {role}|a Vlk"}
    labels = [one["label"] for one in client.post("/staff/record/offers", data=form).json]
    assert ("Vlk, Ota" in labels, "Vlk, Ota. Mlýn" in labels) == (True, has_work)


def test_a_proposed_link_shows_the_record_that_it_leads_to(client, store):
    target = record("v", "100 1_ $aVlk, Ota,$d1950-$7v", "678 0_ $aChirurg.")
    marc2rdf.load(store, given([target, record("p", "100 1_ $aWolf, O.$7p", "500 1_ $aVlk, Ota,$d1950-")]))
    marc2rdf.propose(store, "links")
    (proposal,) = [one for one in marc2rdf.review(store) if one.ids == ["p"]]
    assert "678 0_ $aChirurg." in client.get(f"/staff/review/{proposal.number}").text


def test_the_history_names_the_records_of_a_write(client, store):
    marc2rdf.update(store, "new-person", {"name": "Vlk, Ota", "source": "Program"})
    page = client.get("/staff/history?lang=cs").text
    assert "Založit záznam osoby" in page and "Vlk, Ota" in page and "new-person" not in page
    assert "zápis 1 je načtení z katalogu" in client.get("/staff/history/1?lang=cs").text


def test_a_merge_says_what_it_deletes_and_leaves_out(client, store):
    twins = [record(id, f"100 1_ $aVlk, Ota,$d1950-$7{id}", f"CAT __ $a{id}") for id in ("v1", "v2")]
    marc2rdf.load(store, given(twins))
    marc2rdf.propose(store, "doubles")
    (proposal,) = [one for one in marc2rdf.review(store) if "v1" in one.ids]
    page = client.get(f"/staff/review/{proposal.number}?lang=cs").text
    assert page.count("Zrušení záznamu") == 1
    assert "se nepřebírá: týká se jen rušeného záznamu" in page


def test_the_warnings_about_files_are_in_czech(client):
    client.post(EDIT, data=with_line(client, SOURCE))
    page = client.post("/staff/week?lang=cs", data={"action": "preview", "format": "aleph"}).text
    assert "2-changed-authorities.seq: žádný záznam nemá systémové číslo Alephu" in page
    table = io.BytesIO("jméno;zdroj;Cena\nVlk, Ota;Program;5\n".encode("cp1250"))
    page = client.post(
        "/staff/updates/new-person?table=1&lang=cs", data={"action": "preview", "file": (table, "a.csv")}
    )
    assert "a.csv: tyto sloupce se nepoužijí" in page.text


def test_a_file_that_is_not_marc_is_refused_in_czech(store, tmp_path):
    (tmp_path / "a.csv").write_text("title;theatre\n")
    with pytest.raises(marc2rdf.Marc2RdfError) as refusal:
        marc2rdf.load(store, tmp_path / "a.csv")
    with public_site(store, "", Limits()) as site, app.create_workbench(site, None).test_request_context("/?lang=cs"):
        first, second = wording.causes(refusal.value)
    assert first == "Nepodařilo se přečíst žádný záznam."
    assert "a.csv: toto není MARC" in second
