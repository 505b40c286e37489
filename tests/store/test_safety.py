"""Every write is all or nothing. test_kills.py has the writes that are killed."""

import shutil
import signal
import subprocess
import sys

import pytest

import marc2rdf
from marc2rdf.store import locks
from marc2rdf.store.snapshot import Snapshot, reading
from marc2rdf.store.transaction import writing

from helpers import COMMAND, EXAMPLES, exported, given, in_oxigraph, record, run

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def state(store):
    return exported(store, public=True), in_oxigraph(store)


@pytest.fixture
def many(tmp_path):
    path = tmp_path / "many.mrc"
    records = [record(f"m{n}", f"130 _0 $aHra {n}", f"500 1_ $iRežie:$aNovák, Jan {n % 50}") for n in range(600)]
    path.write_bytes(b"".join(one.as_marc() for one in given(records)))
    return path


@posix
def test_ctrl_c_leaves_the_store_as_it_was(store, many):
    before = state(store)
    process = subprocess.Popen(
        [*COMMAND, "load", store, "-"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job would ignore it.
    )
    process.stdin.write(many.read_bytes() * 3)  # More than a pipe holds, so the load is under way.
    process.send_signal(signal.SIGINT)
    _, errors = process.communicate()
    assert (process.returncode, b"Traceback" in errors) == (130, False)
    assert state(store) == before


@posix
@pytest.mark.parametrize("room", [1_000, 150_000, 600_000])
def test_a_full_disk_leaves_the_store_as_it_was(store, many, room):
    import resource

    before = state(store)
    done = run("load", store, many, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert done.returncode == 2
    assert "the store is as it was" in done.stderr
    assert state(store) == before
    assert marc2rdf.load(store, many).changes["added"] == 600


def test_a_reader_keeps_its_generation_until_it_is_done(store, many):
    with reading(store) as snapshot:
        size = len(snapshot.graph)
        assert run("load", store, many).returncode == 0
        assert (len(snapshot.graph), snapshot.catalogue.records.last_number()) == (size, 47)
        assert marc2rdf.info(store).records == 647
        assert len([one for one in store.glob("graph-*") if one.is_dir()]) == 2
    assert len([one for one in store.glob("graph-*") if one.is_dir()]) == 1


def test_a_late_reader_does_not_clear_away_the_graph_that_a_writer_prepares(store):
    late = Snapshot(store)
    marc2rdf.load(store, given([record("new", "130 _0 $aNová")]))
    before = state(store)
    with writing(store) as transaction:
        transaction.graph()
        late.close()
        assert [one.name for one in sorted(store.glob("graph-??????"))] == ["graph-000002", "graph-000003"]
    assert state(store) == before


def test_a_reader_whose_generation_goes_as_it_opens_takes_the_next(store, monkeypatch):
    def write_first(lease):
        monkeypatch.undo()
        marc2rdf.load(store, given([record("new", "130 _0 $aNová")]))
        return locks.shared(lease)

    monkeypatch.setattr(locks, "shared", write_first)
    with reading(store) as snapshot:
        assert snapshot.catalogue.records.last_number() == 48
        assert snapshot.graph.query('ASK { ?work ?label "Nová" }')


def test_during_a_write_readers_work_and_a_second_writer_is_told(store):
    with writing(store) as transaction:
        transaction.graph().clear()
        assert "Rocc" in run("query", store, "directors").stdout
        second = run("load", store, EXAMPLES)
        transaction.is_abandoned = True
    assert (second.returncode, "another marc2rdf is writing" in second.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "message"), [("letter.txt", "not a marc2rdf store"), ("marc2rdf-store.json", "newer")]
)
def test_another_folder_is_left_untouched(tmp_path, name, message):
    (tmp_path / name).write_text('{"format": 99}')
    for action in (
        lambda: marc2rdf.load(tmp_path, EXAMPLES),
        lambda: marc2rdf.rebuild(tmp_path),
        lambda: marc2rdf.info(tmp_path),
    ):
        with pytest.raises(marc2rdf.Marc2RdfError, match=message):
            action()
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [(name, '{"format": 99}')]


def test_rebuild_restores_a_lost_graph(store):
    before = state(store)
    shutil.rmtree(store / "graph-000001")
    with pytest.raises(marc2rdf.Marc2RdfError, match="rebuild"):
        marc2rdf.query(store, "directors")
    marc2rdf.rebuild(store)
    assert state(store) == before
