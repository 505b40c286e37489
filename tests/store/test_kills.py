"""A real kill in each phase of a write leaves a known state, from which the next write goes on."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import marc2rdf

from helpers import PROLOGUE, as_oxigraph_has, exported, given, in_oxigraph, lines_of, ntriples, record, returned

KILLED = signal.SIGTERM if sys.platform == "win32" else -signal.SIGKILL
LATER = "20210101000000.0"
STORED = [record("a", "130 _0 $aHra", "500 1_ $aNovák, Jan$4drt"), record("b", "130 _0 $aKniha")]
INCOMING = [record("b", "130 _0 $aRomán", stamp=LATER), record("p", "100 1_ $aNovák, Jan")]
UPDATE = PROLOGUE + "DELETE WHERE { a:a rdaw:directorAgent ?who } ; INSERT DATA { a:b m2r:startYear 1999 }"
NEXT = record("next", "130 _0 $aDalší")


class Kill(NamedTuple):
    """Where the process dies, and what it must leave."""

    moment: str
    function: str
    is_written: bool
    leaves: str
    """A pattern for a file that shows that the write had come this far."""
    call: int = 1


PUT_RECORD = "marc2rdf.catalogue.catalogue.Catalogue.put"
PUT_TRIPLES = "marc2rdf.catalogue.triples.Triples.put_block"
TRANSACTION = "marc2rdf.store.transaction.Transaction"
COMMIT = "marc2rdf.store.transaction.commit"
SWEEP = "marc2rdf.store.folder.Folder.sweep"  # A write sweeps when it begins, and again when it ends.

FIRST_LOAD = {
    "marking the folder": Kill("before", "pathlib.Path.replace", False, "marc2rdf-store.json.part"),
    "reading": Kill("after", PUT_RECORD, False, "records.part"),
    "linking": Kill("after", PUT_TRIPLES, False, "records.part"),
    "preparing the graph": Kill("before", "tempfile.TemporaryDirectory.cleanup", False, "load-*.tmp"),
    "before the commit": Kill("before", COMMIT, False, "graph-000001.lease"),
    # A first load counts only once its database has been given its proper name.
    "after the commit": Kill("after", COMMIT, False, "records.part"),
    "cleaning up": Kill("before", SWEEP, True, "records.sqlite", call=2),
}
ANY_LATER_WRITE = {
    "linking": Kill("after", PUT_TRIPLES, False, "records.sqlite-wal"),
    "copying the graph": Kill("after", f"{TRANSACTION}.graph", False, "graph-000002"),
    "preparing the graph": Kill("after", f"{TRANSACTION}.update_graph", False, "graph-000002"),
    "before the commit": Kill("before", COMMIT, False, "graph-000002.lease"),
    "after the commit": Kill("after", COMMIT, True, "graph-000001"),
    "cleaning up": Kill("before", "shutil.rmtree", True, "graph-000001.old"),
}
LATER_WRITES = {
    "load": {"reading": Kill("after", PUT_RECORD, False, "records.sqlite-wal"), **ANY_LATER_WRITE},
    "update": {
        "reading": Kill("after", "marc2rdf.way_back.editing.edited_graph.Edits.toggle", False, "graph-000002"),
        **ANY_LATER_WRITE,
    },
}


def write_until(kill, command, store, argument):
    program = Path(__file__).with_name("killed_write.py")
    arguments = [sys.executable, program, kill.moment, kill.function, str(kill.call), command, store, argument]
    done = subprocess.run(arguments, capture_output=True, timeout=300, check=False)
    assert done.returncode == KILLED, done.stderr.decode()
    assert list(store.glob(kill.leaves))


def assert_holds(store, lines):
    assert exported(store, public=True) == lines
    assert in_oxigraph(store) == as_oxigraph_has(lines)


def assert_next_write_works(store, lines, generation):
    assert marc2rdf.load(store, given([NEXT])).changes["added"] == 1
    graph = f"graph-{generation:06}"
    files = {"marc2rdf-store.json", "records.sqlite", "writer.lock", graph, f"{graph}.lease"}
    assert {path.name for path in store.iterdir()} == files
    assert_holds(store, lines | lines_of(ntriples(NEXT)))


@pytest.fixture(scope="module")
def incoming(tmp_path_factory):
    path = tmp_path_factory.mktemp("incoming") / "records.mrc"
    path.write_bytes(b"".join(one.as_marc() for one in given(INCOMING)))
    return path


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    path = tmp_path_factory.mktemp("untouched") / "store"
    marc2rdf.load(path, given(STORED))
    return path


@pytest.mark.parametrize("phase", FIRST_LOAD)
def test_a_killed_first_load_leaves_no_store_or_a_whole_one(phase, incoming, tmp_path):
    store, kill = tmp_path / "store", FIRST_LOAD[phase]
    write_until(kill, "load", store, incoming)
    if kill.is_written:
        lines = lines_of(ntriples(*INCOMING))
        assert_holds(store, lines)
        assert_next_write_works(store, lines, generation=2)
    else:
        with pytest.raises(marc2rdf.Marc2RdfError, match=r"no load has finished|no such store"):
            marc2rdf.info(store)
        assert_next_write_works(store, set(), generation=1)


@pytest.mark.parametrize(("command", "phase"), [(name, one) for name, kills in LATER_WRITES.items() for one in kills])
def test_a_killed_write_counts_exactly_if_it_was_committed(command, phase, untouched, incoming, tmp_path):
    store, kill = shutil.copytree(untouched, tmp_path / "store"), LATER_WRITES[command][phase]
    argument = {"load": incoming, "update": UPDATE}[command]
    write_until(kill, command, store, argument)
    lines, generation = lines_of(ntriples(*STORED)), 1
    if kill.is_written:
        stamps = {number: one.control("005") for number, one in returned(store).items()}  # The time of the edit.
        edited = [
            record("a", "130 _0 $aHra", stamp=stamps["a"]),
            record("b", "046 __ $k1999", "130 _0 $aKniha", stamp=stamps["b"]),
        ]
        records = {"load": STORED + INCOMING, "update": edited}[command]
        lines, generation = lines_of(ntriples(*records)), 2
    assert_holds(store, lines)
    assert_next_write_works(store, lines, generation + 1)
