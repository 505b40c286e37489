"""Change sets, and the drafts on which dry runs apply them."""

import re
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

import marc2rdf
from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.changes.apply import apply
from marc2rdf.store.snapshot import reading
from marc2rdf.store.transaction import writing

from helpers import CZ, PROLOGUE, ROOT, field, given, record, returned, state

RELEASED = ROOT / "tests/store/released"
MORAVEK = {"entity": "jo20000080458", "heading": "Morávek, Vladimír, 1965-2090"}
TWO_STEPS = (
    PROLOGUE + "INSERT DATA { a:ex004 rdaw:historyOfWork 'A' ; <urn:x> 1 } ; DELETE WHERE { ?s rdaw:directorAgent ?o }"
)
EDITS = {
    "rename": lambda store, **options: marc2rdf.update(store, "rename", MORAVEK, **options),
    "two steps": lambda store, **options: marc2rdf.update(store, TWO_STEPS, **options),
    "merge": lambda store, **options: marc2rdf.merge(store, "jo20000080458", "twin", **options),
    "fix": lambda store, **options: marc2rdf.fix(store, **options),
    "undo": lambda store, **options: marc2rdf.undo(store, **options),
}


def prepare(store):
    records = [record("twin", "100 1_ $aMoravek, V."), record("slip", "130 _0 $aHra (1999 : film)")]
    marc2rdf.load(store, given([*records, record("cites", "245 00 $aRecenze", "630 07 $aHra (1999 : film)$2czenas")]))
    marc2rdf.update(store, "rename", {"entity": "ex001", "heading": "Džbán (film)"})


def timeless(done):
    return {iri: re.sub(r"(?m)^. 005 .*\n?", "", diff) for iri, diff in done.diffs.items()}, done.problems


@pytest.mark.parametrize("name", EDITS)
def test_a_dry_run_works_during_a_write_and_shows_what_the_edit_then_does(store, name):
    prepare(store)
    before = state(store)
    with writing(store) as transaction:
        transaction.graph().clear()
        planned = EDITS[name](store, dry_run=True)
        transaction.is_abandoned = True
    assert (state(store), list(store.glob("draft-*"))) == (before, [])
    assert planned.diffs
    assert timeless(planned) == timeless(EDITS[name](store))


@pytest.mark.parametrize("name", ["rename", "merge", "undo"])
@pytest.mark.parametrize("dry_run", [True, False])
def test_an_edit_reads_no_more_of_a_large_store_than_of_a_small_one(store, tmp_path, monkeypatch, name, dry_run):
    prepare(store)
    large = shutil.copytree(store, tmp_path / "large")
    others = [
        record(f"m{n}", f"130 _0 $aKus {n}", f"500 1_ $aKdosi {n}$7k{n}", "670 __ $aMorávek") for n in range(2000)
    ]
    marc2rdf.load(large, given(others))
    steps, connect = [], sqlite3.connect

    def counting(*arguments, **options):
        database = connect(*arguments, **options)
        database.set_progress_handler(lambda: steps.append(1), 100)
        return database

    monkeypatch.setattr(sqlite3, "connect", counting)
    EDITS[name](store, dry_run=dry_run)
    in_small = len(steps)
    EDITS[name](large, dry_run=dry_run)
    assert 0 < len(steps) - in_small < in_small + 40  # Reading one table whole would take at least 60.


def test_a_change_set_that_rests_on_an_old_version_is_refused(store):
    changes = ChangeSet("edit")
    with reading(store) as snapshot:
        old = snapshot.catalogue.records[f"<{CZ}ex004>"]
    new = returned(store)["ex004"]
    changes.edit(old.iri, old, new._replace(fields=[*new.fields, field("667 __ $aOvěřeno")]))
    marc2rdf.update(store, "add-variant", {"entity": "ex004", "variant": "Vrch"})
    with pytest.raises(marc2rdf.Marc2RdfError, match="ex004 has been changed since, by write 2"), writing(store) as one:
        apply(one.catalogue, changes)


def test_the_history_has_each_change_set_with_its_reason_and_author(store, monkeypatch):
    monkeypatch.setenv("MARC2RDF_USER", "night shift")
    done = marc2rdf.update(store, "rename", MORAVEK)
    with reading(store) as snapshot:
        history = snapshot.catalogue.history
        kept = history.change_set(history.writes()[done.number])
    assert (kept.reason, kept.author) == ("update rename", "night shift")
    assert {iri.strip("<>"): change.diff for iri, change in kept.records.items()} == done.diffs
    assert [write.author for write in marc2rdf.history(store)] == ["librarian", "night shift"]


@pytest.mark.parametrize("sample", sorted(RELEASED.iterdir()), ids=lambda path: path.name)
def test_a_dry_run_and_validate_leave_an_earlier_format_as_it_is(sample, tmp_path):
    shutil.unpack_archive(sample / "store.zip", tmp_path)
    version, findings = marc2rdf.info(tmp_path).format_version, marc2rdf.validate(tmp_path).findings
    values = {"entity": "ex004", "heading": "Vrch"}
    planned = marc2rdf.update(tmp_path, "rename", values, dry_run=True)
    assert marc2rdf.info(tmp_path).format_version == version
    marc2rdf.rebuild(tmp_path)
    assert marc2rdf.validate(tmp_path).findings == findings
    assert timeless(marc2rdf.update(tmp_path, "rename", values)) == timeless(planned)


def test_the_next_write_clears_what_a_killed_dry_run_has_left(store):
    program = f"""import sys; sys.path.insert(0, {str(Path(ROOT, "tests/store"))!r})
import marc2rdf, killed_write
killed_write.die_at("after", "marc2rdf.store.transaction.Transaction.graph", 1)
marc2rdf.update(sys.argv[1], "rename", {MORAVEK!a}, dry_run=True)"""
    subprocess.run([sys.executable, "-c", program, store], check=False)
    assert len(list(store.glob("draft-*/graph-*"))) == 1
    prepare(store)
    assert list(store.glob("draft-*")) == []
