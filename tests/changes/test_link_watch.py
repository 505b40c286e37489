"""No edit cuts a link in silence."""

import pytest
import requests

import marc2rdf

import random_histories
from helpers import CZ, PROLOGUE, field, given, record, returned, serving

PERSON = record("p", "100 1_ $aMalá, Eva$7p")
FILM = record("f", "130 _0 $aHráz (film)", "500 1_ $aMalá, Eva$4drt")


def rename(store, entity, heading):
    return marc2rdf.update(store, "rename", {"entity": entity, "heading": heading})


def director(store):
    (row,) = marc2rdf.query(store, PROLOGUE + "SELECT ?x { a:f rdaw:directorAgent ?x }")
    return row["x"]


@pytest.mark.parametrize("origin", random_histories.SOURCES)
def test_a_random_history_of_real_records_cuts_no_link_and_drops_no_subfield(origin, tmp_path):
    outcomes = random_histories.run(origin, 1, 25, tmp_path)
    assert outcomes["merge", "done"] and outcomes["rename", "done"]


@pytest.mark.parametrize("update", ["INSERT DATA { a:p owl:deprecated true }", "DELETE WHERE { a:p ?p ?o }"])
def test_a_record_that_is_cited_by_its_heading_is_deleted_only_once_the_link_has_an_id(filled, update):
    store = filled(PERSON, FILM)
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"record f: its link to 'Malá, Eva' \(p\) would be cut"):
        marc2rdf.update(store, PROLOGUE + update)
    marc2rdf.fix(store, only=["missing-id"])
    marc2rdf.update(store, PROLOGUE + update)
    assert (returned(store)["p"].is_deleted, director(store)) == (True, CZ + "p")


def test_a_rename_is_refused_if_another_agencys_heading_would_lose_its_superior(filled):
    store = filled(record("k", "110 2_ $aGuild", origin="lc"), record("x", "110 2_ $aGuild.$bLibrary"))
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"record x: .* would be cut"):
        rename(store, "k", "Union")


def test_an_undo_gives_back_the_links_that_its_edit_took_but_none_made_since(filled):
    store = filled(record("p", "100 1_ $aMala, E.$7p"), FILM)
    bare_heading = director(store)
    first = rename(store, "p", "Malá, Eva")
    assert director(store) == CZ + "p"
    marc2rdf.undo(store, first.number)
    assert director(store) == bare_heading
    second = rename(store, "p", "Malá, Eva")
    marc2rdf.load(store, given([record("g", "130 _0 $aJez (film)", "500 1_ $aMalá, Eva$4drt")]))
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"record g: .* would be cut") as refusal:
        marc2rdf.undo(store, second.number)
    assert "record f" not in str(refusal.value)


def test_an_undo_does_not_restore_a_heading_that_a_namesake_has_taken(filled):
    store = filled(PERSON, FILM)
    done = rename(store, "p", "Malá, Eva, 1970-")
    marc2rdf.load(store, given([record("q", "100 1_ $aMalá, Eva$7q")]))
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"record f: .*tell the two headings apart"):
        marc2rdf.undo(store, done.number)


def test_a_new_record_is_not_taken_back_while_a_later_link_has_its_id(filled):
    store = filled(record("f", "130 _0 $aHráz (film)"))
    made = marc2rdf.update(
        store, PROLOGUE + "INSERT DATA { a:n a rdac:Person ; rdfs:label 'Nová, Eva' ; rdaa:gender 'žena' }"
    )
    marc2rdf.update(store, "add-role", {"entity": "f", "role": "drt", "target": "n"})
    with pytest.raises(marc2rdf.Marc2RdfError, match="would be cut; first undo the later write"):
        marc2rdf.undo(store, made.number)


def test_telling_namesakes_apart_says_where_their_links_now_lead(filled):
    store = filled(PERSON, record("q", "100 1_ $aMalá, Eva$7q"), FILM)
    problems = rename(store, "p", "Malá, Eva, 1970-").problems
    assert [one.record for one in problems if "now leads to q" in one.message] == ["f"]


def test_a_load_that_cuts_a_link_says_so(filled):
    store = filled(PERSON, FILM)
    (problem,) = marc2rdf.load(store, given([record("p", "100 1_ $aVelká, Eva$7p", stamp="20210101000000.0")])).problems
    assert (problem.kind, problem.record, problem.is_error) == ("link cut", "f", False)


@pytest.mark.parametrize("is_merge", [False, True])
def test_a_theatres_name_is_followed_to_a_fixed_point(filled, is_merge):
    play = "Hra (divadelní inscenace : Divadlo X : 2015)"
    store = filled(
        record("t", "110 2_ $aDivadlo X$7t"),
        record("u", "110 2_ $aDivadlo Y$7u"),
        record("p", f"130 _0 $a{play}$7p", "430 _0 $aPlay (divadelní inscenace : Divadlo X : 2015)"),
        record("part", f"130 _0 $a{play}.$pProlog", f"680 __ $iZáhlaví celku: {play}"),
        record("r", "245 00 $aRecenze", f"630 07 $a{play}$xdějiny$2czenas"),
        record("lc", "130 _0 $aFog", f"530 _0 $a{play}", origin="lc"),
        record("other", "130 _0 $aJiná", "430 _0 $aOther (divadelní inscenace : Divadlo X)"),
    )
    new = "Divadlo Y" if is_merge else "Divadlo Z"
    done = marc2rdf.merge(store, "t", "u") if is_merge else rename(store, "t", new)
    text = "\n".join(str(one) for number, one in returned(store).items() if number not in "tu")
    assert ("Divadlo X" in text, text.count(new), done.problems) == (False, 7, [])


def test_the_old_address_of_an_entity_without_a_record_redirects(filled, tmp_path):
    store = filled(FILM, record("b", "245 00 $aKniha", "700 12 $aMalá, Eva.$tSůl"))
    old, old_work = director(store), marc2rdf.search(store, "sul")[0].iri
    rename(store, "Malá, Eva", "Malá, Eva, 1970-")
    between = director(store)
    rename(store, between, "Velká, Eva, 1970-")

    def label_at(site, iri):
        return requests.get(iri.replace("https://example.org", site), {"format": "ttl"}).text

    marc2rdf.publish(store, tmp_path / "site", pages=True)
    stub = (tmp_path / "site" / old.removeprefix("https://example.org/") / "index.html").read_text("utf-8")
    assert director(store).rpartition("/")[2] in stub
    with serving(store) as site:
        reply = requests.get(old.replace("https://example.org", site), allow_redirects=False)
        assert (reply.status_code, director(store).endswith(reply.headers["Location"])) == (303, True)
        assert "Velká, Eva, 1970- Sůl" in label_at(site, old_work)
        last = director(store)
        marc2rdf.undo(store)
        assert all("Malá, Eva, 1970-" in label_at(site, one) for one in (old, last))


def test_references_are_coded_in_008_while_there_are_any(filled):
    store = filled(record("a", "008 200101n|_azannaabn___________n_aaa______", "100 1_ $aSmith, John", origin="lc"))
    marc2rdf.update(store, "add-variant", {"entity": "a", "variant": "Smith, J."})
    assert returned(store)["a"].control("008")[29] == "a"
    marc2rdf.update(store, "DELETE WHERE { ?s rdaa:variantAccessPointForPerson ?o }")
    assert (returned(store)["a"].control("008")[29], returned(store, changed=True)) == ("n", {})


def test_a_new_link_spells_an_agency_as_its_records_do(filled):
    twins = [record(number, "003 XxLib", "100 1_ $aLee, Ann", origin="lc") for number in ("p1", "p2")]
    store = filled(*twins, record("f", "130 _0 $aFog", origin="lc"))
    marc2rdf.update(store, "add-role", {"entity": "f", "role": "drt", "target": "p1"})
    assert returned(store)["f"].value("500", "0") == "(XxLib)p1"


def test_a_shelfmark_that_moves_to_the_end_loses_its_full_stop(filled):
    store = filled(record("m", "110 2_ $aKnihovna.$nXIV A 17.$kRukopis$7m", "380 __ $arukopisy"))
    marc2rdf.fix(store)
    assert field("110 2_ $aKnihovna.$kRukopis.$nXIV A 17$7m") in returned(store)["m"].fields


def test_an_edit_that_takes_a_record_past_the_size_limit_is_refused(filled):
    with pytest.raises(marc2rdf.Marc2RdfError, match="larger than the limit of 5,000,000 bytes"):
        marc2rdf.update(filled(PERSON), "add-source", {"entity": "p", "source": "dlouhý " * 700_000})


def test_a_rename_that_takes_over_a_cited_heading_says_so_and_a_new_record_does_not(filled):
    store = filled(record("p", "100 1_ $aMala, E.$7p"), FILM)
    done = rename(store, "p", "Malá, Eva")
    assert [(one.kind, one.record) for one in done.problems] == [("link has moved", "f")]
    assert marc2rdf.undo(store, done.number).problems == []
    new = "INSERT DATA { a:n a rdac:Person ; rdfs:label 'Malá, Eva' ; rdaa:gender 'žena' }"
    assert (marc2rdf.update(store, PROLOGUE + new).problems, director(store)) == ([], CZ + "n")
