"""What an earlier release stored opens whole. The samples in released/ are never made anew."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import marc2rdf
from marc2rdf.store.transaction import writing

from helpers import PROLOGUE, given, read, record, returned

pytestmark = pytest.mark.parametrize(
    "sample", sorted(Path(__file__).with_name("released").iterdir()), ids=lambda path: path.name
)


def records_of(sample):
    return {one.control("001"): one for one in read(sample / "records.mrk")}


def test_an_export_comes_back(sample):
    assert returned(sample / "export.ttl") == records_of(sample)
    assert list(returned(sample / "export.ttl", changed=True)) == ["ex004"]


def test_a_store_opens_answers_and_takes_changes(sample, tmp_path):
    shutil.unpack_archive(sample / "store.zip", tmp_path)
    assert returned(tmp_path) == records_of(sample)
    assert marc2rdf.query(tmp_path, PROLOGUE + "ASK { a:ex004 m2r:startYear 2020 }")
    assert marc2rdf.search(tmp_path, "kouzelna")[0].label.startswith("Kouzelná flétna")
    marc2rdf.load(tmp_path, given([record("new", "130 _0 $aNová")]))
    assert returned(tmp_path, changed=True) == {"ex004": records_of(sample)["ex004"]}
    assert marc2rdf.info(tmp_path).records == len(records_of(sample)) + 1


def test_its_history_is_read_and_its_edit_undone_if_it_has_one(sample, tmp_path):
    shutil.unpack_archive(sample / "store.zip", tmp_path)
    has_history = sample.name != "format-1"
    assert [write.command for write in marc2rdf.history(tmp_path)] == (["load", "update"] if has_history else [])
    if has_history:
        marc2rdf.undo(tmp_path)
        assert returned(tmp_path, changed=True) == {}


def test_a_retired_oai_identifier_stays_retired(sample, tmp_path):
    shutil.unpack_archive(sample / "store.zip", tmp_path)
    rows = "('r', 'old', '<a>', 1), ('r', 'new', '<a>', 0)"
    if sample.name in ("format-1", "format-2"):
        rows = "('r deleted', 'old', '<a>'), ('r', 'new', '<a>')"
    with closing(sqlite3.connect(tmp_path / "records.sqlite")) as database, database:
        database.execute(f"INSERT INTO harvested VALUES {rows}")
    with writing(tmp_path) as transaction:
        known = [transaction.catalogue.harvested.get("r", name) for name in ("old", "new")]
        transaction.is_abandoned = True
    assert known == [("<a>", True), ("<a>", False)]
