"""What a store keeps of findings, proposals and publications saves work, and never changes a result."""

import os
import pickle
import random
import re
import shutil
import sqlite3
import subprocess
import sys
import zlib
from contextlib import closing

import pytest
from tangled_histories import VIEWS, Tangle, files_in, findings, lines_in

import marc2rdf
from marc2rdf.catalogue import journal
from marc2rdf.exchange import dumps, site
from marc2rdf.files.gzip_parts import GzipPart, joined
from marc2rdf.quality import examination
from marc2rdf.rdf import vocabulary
from marc2rdf.sparql.views import ViewQueries
from marc2rdf.store import memo, view_reach
from marc2rdf.web import rendering, static_site

from helpers import CZ, ROOT, given, record

LATER = "20300101000000.0"


@pytest.fixture(autouse=True)
def _short_segments(monkeypatch):
    monkeypatch.setattr(dumps, "_USUAL_LENGTH", 3)


@pytest.mark.parametrize("seed", range(3))
def test_after_any_history_findings_and_proposals_are_those_made_from_nothing(tmp_path, seed):
    tangle = Tangle(seed, tmp_path)
    for _ in range(15):
        for _ in range(tangle.chance.choice([1, 1, 3])):
            tangle.step()
        tangle.check_findings()


@pytest.mark.parametrize("seed", range(3, 5))
def test_after_any_history_dumps_views_and_pages_are_those_made_from_nothing(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(static_site, "_ENTRIES_A_PAGE", 2)
    monkeypatch.setattr("marc2rdf.web.entity_page.PREVIEW", 1)
    tangle = Tangle(seed, tmp_path)
    for _ in range(6):
        for _ in range(tangle.chance.choice([1, 1, 3])):
            tangle.step()
        tangle.check_publication()


@pytest.mark.parametrize(
    ("command", "function", "call"),
    [
        ("propose", "marc2rdf.store.memo.Memo.put", 2),
        ("propose", "marc2rdf.catalogue.proposals.Proposals.replace", 1),
        ("publish", "marc2rdf.exchange.publication._write_changes", 1),
        ("publish", "marc2rdf.exchange.page_files.PageFiles.write", 2),
        ("publish", "marc2rdf.exchange.page_files.PageFiles.finish", 1),
        ("publish", "marc2rdf.exchange.publication._move_into_place", 1),
    ],
)
def test_and_so_they_are_after_a_kill(tmp_path, monkeypatch, command, function, call):
    monkeypatch.undo()  # The other process has segments of the usual length.
    tangle = Tangle(call + len(function), tmp_path)
    check = tangle.check_findings if command == "propose" else lambda: tangle.check_publication(["skos"])
    check()
    tangle.load(5)
    argument = "links" if command == "propose" else tangle.site
    killer = [sys.executable, ROOT / "tests/store/killed_write.py", "before", function, str(call)]
    assert subprocess.run([*killer, command, tangle.store, argument], check=False).returncode not in (0, 1)
    tangle.load(3)
    check()


@pytest.fixture
def store(tmp_path):
    """Forty people of one occupation, which has a record."""
    people = [record(f"p{n}", f"100 1_ $aOsoba{n * 7919}, Jan$7p{n}", "374 __ $aherci") for n in range(40)]
    marc2rdf.load(tmp_path / "store", given([*people, record("t", "150 __ $aherci$7t")]))
    return tmp_path / "store"


def calls_of(monkeypatch, owner, name, noted=lambda *arguments: arguments[0]):
    calls, original = [], getattr(owner, name)

    def counted(*arguments, **options):
        calls.append(noted(*arguments))
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, counted)
    return calls


def add_an_actor(store):
    marc2rdf.load(store, given([record("new", "100 1_ $aZcela, Nová$7new", "374 __ $aherci")]))


@pytest.mark.parametrize("command", [marc2rdf.validate, marc2rdf.propose])
def test_one_more_link_to_a_heavily_cited_term_has_no_other_record_checked(store, monkeypatch, command):
    command(store)
    add_an_actor(store)
    checked = calls_of(monkeypatch, examination, "faults_in", lambda subject: subject.label)
    command(store)
    assert checked == ["Zcela, Nová"]
    command(store)
    assert len(checked) == 1


def test_it_has_two_pages_made_and_one_item_of_the_long_list(store, tmp_path, monkeypatch):
    marc2rdf.publish(store, tmp_path / "site", views=VIEWS, pages=True)
    add_an_actor(store)
    pages = calls_of(monkeypatch, rendering, "page")
    items = calls_of(monkeypatch, rendering, "list_item", lambda entity, referrer: referrer.entity)
    asked = calls_of(monkeypatch, ViewQueries, "_about", lambda view, graph, entities: tuple(entities))
    marc2rdf.publish(store, tmp_path / "site")
    assert (pages, items) == ([f"<{CZ}new>", f"<{CZ}t>"], [f"<{CZ}new>"])
    assert {entity for some in asked for entity in some} == {f"<{CZ}new>", f"<{CZ}t>"}


def test_all_is_redone_after_another_release_or_a_rebuild_or_too_many_changes(store, monkeypatch):
    marc2rdf.validate(store)
    checked = calls_of(monkeypatch, examination, "faults_in")
    monkeypatch.setattr(memo, "_release", lambda: "another")
    marc2rdf.validate(store)
    marc2rdf.rebuild(store)
    marc2rdf.validate(store)
    monkeypatch.setattr(journal, "_LEAST_KEPT", 0)
    monkeypatch.setattr(journal, "_KEPT_FOR_AN_ENTITY", 0)
    add_an_actor(store)
    marc2rdf.validate(store)
    assert len(checked) == 41 + 41 + 42


def test_memos_of_a_later_state_are_not_used_for_a_restored_store(store, tmp_path):
    backup = shutil.copytree(store, tmp_path / "backup")
    marc2rdf.load(store, given([record("twin", "100 1_ $aOsoba0, Jan$7twin")]))
    assert "duplicate-heading" in {one.code for one in marc2rdf.validate(store).findings}
    add_an_actor(backup)
    expected = findings(backup)
    shutil.copytree(store / "kept", backup / "kept", dirs_exist_ok=True)
    assert findings(backup) == expected


def test_a_memo_that_is_in_use_or_is_no_database_costs_only_time(store):
    expected = findings(store)
    with closing(sqlite3.connect(store / "kept/findings.sqlite", isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert findings(store) == expected
    (store / "kept/findings.sqlite").write_text("no database" * 100)
    assert findings(store) == findings(store) == expected


def test_a_memo_cannot_run_code(store, tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    expected = findings(store)
    with closing(sqlite3.connect(store / "kept/findings.sqlite")) as database, database:
        database.execute("UPDATE result SET value = ?", (pickle.dumps(Trap()),))
    with pytest.raises(marc2rdf.Marc2RdfError, match="was damaged, and has been removed"):
        marc2rdf.validate(store)
    assert (findings(store), (tmp_path / "made").exists()) == (expected, False)


def test_a_page_that_was_altered_or_removed_is_made_again(store, tmp_path):
    marc2rdf.publish(store, tmp_path / "site", pages=True)
    expected = files_in(tmp_path / "site")
    (tmp_path / "site/auth/cz-prnk/p1/index.html").unlink()
    (tmp_path / "site/auth/cz-prnk/p2/index.ttl").write_text("altered")
    assert marc2rdf.publish(store, tmp_path / "site").page_files_written == 2
    assert files_in(tmp_path / "site") == expected


def test_other_processes_make_the_same_pages_though_the_store_is_written_to_meanwhile(store, tmp_path, monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr(site, "_ENTITIES_AT_ONCE", 2)
    marc2rdf.publish(store, tmp_path / "one", pages=True)
    made_here = calls_of(monkeypatch, rendering, "page")
    marc2rdf.publish(store, tmp_path / "two", pages=True, jobs=2)
    assert len(made_here) < 41

    def write_meanwhile(stage, *_):
        if stage == "writing":
            add_an_actor(store)

    marc2rdf.publish(store, tmp_path / "three", pages=True, jobs=2, progress=write_meanwhile)
    assert files_in(tmp_path / "one") == files_in(tmp_path / "two") == files_in(tmp_path / "three")


def test_only_who_publishes_keeps_anything_for_that_and_only_while_it_is_of_use(store, tmp_path):
    def kept():
        return sorted(path.name for path in store.glob("kept/publication-*/*.sqlite"))

    marc2rdf.validate(store)
    marc2rdf.export(store, tmp_path / "skos.nt", view="skos")
    assert kept() == []
    marc2rdf.publish(store, tmp_path / "old", views="skos", pages=True)
    assert kept() == ["data.sqlite", "pages.sqlite", "view-skos.sqlite"]
    shutil.rmtree(tmp_path / "old")
    marc2rdf.publish(store, tmp_path / "new", views="skos")
    marc2rdf.publish(store, tmp_path / "new", views=[])
    assert kept() == ["data.sqlite"]


@pytest.mark.parametrize("view", VIEWS)
def test_a_published_view_has_the_lines_that_export_gives(examples_store, tmp_path, view):
    marc2rdf.publish(examples_store, tmp_path / "site", views=view)
    marc2rdf.export(examples_store, tmp_path / "view.nt.gz", view=view)
    assert lines_in(tmp_path / f"site/{view}.nt.gz") == lines_in(tmp_path / "view.nt.gz")
    assert list(examples_store.glob(f"kept/*/view-{view}.sqlite"))


NEAR = "# @each ?one\n# @near\n"
COLLEAGUES = "?one rdaa:professionOrOccupation ?trade . ?other rdaa:professionOrOccupation ?trade"
OCCUPATION = "?one rdaa:professionOrOccupation ?trade . ?trade rdfs:label ?name"


@pytest.mark.parametrize(
    ("view", "is_kept"),
    [
        (f"# @each ?one\nCONSTRUCT {{ ?one rdfs:seeAlso ?other }} WHERE {{ {COLLEAGUES} }}", False),
        (f"{NEAR}CONSTRUCT {{ ?trade rdfs:member ?one . ?one rdfs:comment ?name }} {{ {OCCUPATION} }}", True),
        (f"{NEAR}SELECT ?trade ?name {{ {OCCUPATION} }} CONSTRUCT {{ ?trade rdfs:label ?name }} {{}}", False),
        (f"{NEAR}SELECT ?trade (STR(?one) AS ?t) {{ {OCCUPATION} }} CONSTRUCT {{ ?trade rdfs:label ?t }} {{}}", False),
    ],
)
def test_a_users_view_follows_the_changes_too(store, tmp_path, view, is_kept):
    (tmp_path / "own.rq").write_text(view)
    marc2rdf.publish(store, tmp_path / "site", views=tmp_path / "own.rq")
    add_an_actor(store)
    marc2rdf.update(store, "rename", {"entity": "t", "heading": "herečky"})
    assert marc2rdf.publish(store, tmp_path / "site").views["own"]
    marc2rdf.export(store, tmp_path / "view.nt.gz", view=tmp_path / "own.rq")
    assert lines_in(tmp_path / "site/own.nt.gz") == lines_in(tmp_path / "view.nt.gz")
    assert bool(list(store.glob("kept/*/view-own.sqlite"))) == is_kept


def term(number, *lines, **options):
    return record(number, f"150 __ $a{number}$7{number}", *lines, **options)


def later(number, *lines, **options):
    return record(number, *lines, stamp=LATER, **options)


FAR_REACHING = {
    "a link high in a hierarchy": (
        [term("a", "550 __ $wg$ab", "550 __ $ae"), term("b", "550 __ $wg$ac"), term("c"), term("d"), term("e")],
        later("c", "150 __ $ac$7c", "550 __ $wg$ae"),
    ),
    "a link down a hierarchy": ([term("a"), term("b")], later("b", "150 __ $ab$7b", "550 __ $wh$aa")),
    "a deleted record for a cited heading": ([term("a", "550 __ $ab")], term("b", status="d")),
    "the replacement of a target": (
        [term("a", "550 __ $ab$7b"), term("b", "682 __ $iViz$ac$7c", status="d"), term("c")],
        later("c", "150 __ $ac$7c", status="d"),
    ),
    "the author of a translation's work": (
        [
            record("p", "100 1_ $aMalá, Eva$7p"),
            record("w", "130 _0 $aHra$7w", "500 1_ $wr$iAutor:$aMalá, Eva$7p$4aut"),
            record("e", "130 _0 $aHra.$lAnglicky$7e"),
            record("b", "245 00 $aPlay", "130 0_ $aHra.$lAnglicky$7e"),
        ],
        later("p", "110 2_ $aMalá Eva$7p"),
    ),
    "the form of a target": (
        [
            record("f", "150 __ $arozhlasové hry$7f"),
            record("w", "130 _0 $aHra (rozhlasový pořad)$7w", "380 __ $arozhlasové hry$0(CZ PrNK)f"),
            record("b", "245 00 $aRecenze", "630 07 $aHra (rozhlasový pořad)$7w$2czenas"),
        ],
        later("f", "150 __ $aseriály$7f"),
    ),
}


@pytest.mark.parametrize("case", FAR_REACHING)
def test_a_change_that_a_view_sees_from_afar(tmp_path, case):
    before, change = FAR_REACHING[case]
    tangle = Tangle(0, tmp_path, loads=0)
    marc2rdf.load(tangle.store, given(before))
    marc2rdf.publish(tangle.store, tangle.site, views=VIEWS, pages=True)
    marc2rdf.load(tangle.store, given([change]))
    tangle.check_publication()


EVA, HER_PLAY = record("p", "100 1_ $aMalá, Eva$7p"), record("w", "130 _0 $aHra$7w", "500 1_ $aMalá, Eva")
OF_OTHER_RECORDS = {
    "a longer namesake": ([record("a", "130 _0 $aHra (film)$7a")], record("b", "130 _0 $aHra (film : 1999)$7b")),
    "a rival id in another link": ([EVA, HER_PLAY], record("b", "130 _0 $aKniha$7b", "500 1_ $aMalá, Eva$7q")),
    "a new variant": (
        [record("p", "100 1_ $aVelká, Eva$7p"), HER_PLAY],
        later("p", "100 1_ $aVelká, Eva$7p", "400 1_ $aMalá, Eva"),
    ),
}


@pytest.mark.parametrize("case", OF_OTHER_RECORDS)
def test_a_change_that_bears_on_a_record_which_does_not_link_to_it(tmp_path, case):
    before, change = OF_OTHER_RECORDS[case]
    tangle = Tangle(0, tmp_path, loads=0)
    marc2rdf.load(tangle.store, given(before))
    tangle.check_findings()
    marc2rdf.load(tangle.store, given([change]))
    tangle.check_findings()


def test_the_hierarchy_is_followed_by_the_properties_that_skos_names():
    (path,) = re.findall(r"\?lower \((.*)\)\+ \?upper", (ROOT / "queries/views/skos.rq").read_text("utf-8"), re.S)
    upward, downward = ({*map(vocabulary.resolve, re.findall(r"\w+:\w+", part))} for part in path.split("^"))
    assert (upward, downward) == (view_reach.UPWARD, view_reach.DOWNWARD)


@pytest.mark.parametrize("seed", range(20))
def test_parts_join_to_one_gzip_member(seed):
    chance = random.Random(seed)
    texts = [chance.randbytes(chance.choice([0, 1, 50])) * chance.randrange(2000) for _ in range(chance.randrange(6))]
    unpacker = zlib.decompressobj(wbits=31)  # It checks the checksum, and stops after the first member.
    assert unpacker.decompress(b"".join(joined(map(GzipPart.of, texts)))) == b"".join(texts)
    assert (unpacker.eof, unpacker.unused_data) == (True, b"")
