"""The history of a store, and undo."""

import datetime
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import marc2rdf

from helpers import PROLOGUE, given, record, returned, state

HERE = Path(__file__).parent


def rename(store, heading, entity="ex001"):
    return marc2rdf.update(store, "rename", {"entity": entity, "heading": heading})


def summary(store):
    return [(one.command, one.loaded, one.changed) for one in marc2rdf.history(store)]


def test_each_write_is_listed_and_a_dry_or_idle_one_is_not(store):
    rename(store, "Džbán (film)", "unn20191039822")
    marc2rdf.update(store, "rename", {"entity": "ex001", "heading": "X"}, dry_run=True)
    marc2rdf.load(store, given([record("n1", "150 __ $atanec")]))
    marc2rdf.load(store, given([record("n1", "150 __ $atanec")]))
    marc2rdf.load(store, given([record("n1", "150 __ $abalet", stamp="20210101000000.0")]))
    assert summary(store) == [("load", 47, 0), ("update rename", 0, 1), ("load", 1, 0), ("load", 0, 1)]
    (change,) = marc2rdf.history(store, "n1")
    assert change.number == 4
    assert {"- 150 __ $atanec", "+ 150 __ $abalet"} <= set(change.diff.split("\n"))


@pytest.mark.parametrize(
    "update",
    [
        "DELETE WHERE { ?s rdaw:directorAgent ?o }",
        "INSERT DATA { a:new a rdac:Person ; rdfs:label 'Nový, Jan' . a:ex001 rdaw:directorAgent a:new ; <urn:x> 1 }",
        "INSERT DATA { a:new a rdac:Person ; rdfs:label 'Nový, Jan' ; rdaa:gender 'muž' }",
        "INSERT DATA { a:ex001 owl:deprecated true }",
    ],
)
def test_undo_is_exact_and_can_itself_be_undone(store, update):
    rename(store, "Džbán (divadelní inscenace : Národní divadlo Brno)")
    before = state(store)
    marc2rdf.update(store, PROLOGUE + update)
    after = state(store)
    undone = marc2rdf.undo(store)
    assert state(store) == before != after
    marc2rdf.undo(store, undone.number)
    assert state(store) == after


def test_undo_goes_back_step_by_step_until_nothing_is_marked_as_edited(store):
    before = returned(store)
    first = rename(store, "A (film)")
    rename(store, "B (film)")
    with pytest.raises(marc2rdf.Marc2RdfError, match="ex001 has been changed since, by write 3"):
        marc2rdf.undo(store, first.number)
    marc2rdf.undo(store)
    marc2rdf.undo(store)
    assert (returned(store), returned(store, changed=True)) == (before, {})
    for number, cause in [(None, "no edit to undo"), (1, "only edits"), (2, "undone already"), (99, "no write 99")]:
        with pytest.raises(marc2rdf.Marc2RdfError, match=cause):
            marc2rdf.undo(store, number)


def test_history_follows_a_new_base_and_can_be_pruned(store):
    before = returned(store)
    rename(store, "A (film)")
    marc2rdf.rebuild(store, base="https://data.example/")
    marc2rdf.undo(store)
    assert returned(store) == before
    assert marc2rdf.prune_history(store, datetime.date(2000, 1, 1)) == 0
    assert marc2rdf.prune_history(store, datetime.date(9999, 1, 1)) == 4
    assert marc2rdf.history(store) == marc2rdf.history(store, "ex001") == []
    assert rename(store, "B (film)").number == 5


@pytest.mark.parametrize(
    ("moment", "function", "version"),
    [
        ("after", "marc2rdf.catalogue.history.History.begin", 1),
        ("after", "marc2rdf.store.folder.Folder.upgrade", 3),
        ("after", "marc2rdf.store.transaction.commit", 3),
    ],
)
def test_a_store_of_format_1_survives_a_kill_while_it_migrates(tmp_path, moment, function, version):
    shutil.unpack_archive(HERE / "released/format-1/store.zip", tmp_path)
    before = returned(tmp_path)
    assert marc2rdf.history(tmp_path) == []
    update = PROLOGUE + "INSERT DATA { a:ex004 rdaw:historyOfWork 'Poznámka.' }"
    killed = subprocess.run(
        [sys.executable, HERE / "killed_write.py", moment, function, "1", "update", tmp_path, update]
    )
    assert killed.returncode not in (0, 1)
    assert marc2rdf.info(tmp_path).format_version == version
    if not function.endswith("commit"):
        assert returned(tmp_path) == before
        marc2rdf.update(tmp_path, update)
    marc2rdf.undo(tmp_path)
    assert returned(tmp_path) == before
    assert list(returned(tmp_path, changed=True)) == ["ex004"]
