"""No output replaces an input, another output or a store's own file."""

import shutil
import subprocess

import pytest

import marc2rdf

from helpers import COMMAND, EXAMPLES, exported, run

STORE_FILES = ["records.sqlite", "records.sqlite-wal", "marc2rdf-store.json", "writer.lock", "graph-000001/CURRENT"]
WRITERS = {
    "load --report": lambda store, path: marc2rdf.load(store, EXAMPLES, report=path),
    "load --rejects": lambda store, path: marc2rdf.load(store, EXAMPLES, rejects=path),
    "convert": lambda store, path: marc2rdf.convert(EXAMPLES, path, format="turtle"),
    "export": lambda store, path: marc2rdf.export(store, path, format="turtle"),
    "to-marc": lambda store, path: marc2rdf.to_marc(store, path, format="xml"),
    "query": lambda store, path: marc2rdf.write_query(store, "directors", path, format="csv"),
    "validate": lambda store, path: marc2rdf.validate(store).write(path, format="text"),
    "publish": lambda store, path: marc2rdf.publish(store, path),
}


@pytest.fixture
def records(tmp_path):
    return shutil.copy(EXAMPLES / "productions.xml", tmp_path / "records.xml")


@pytest.mark.parametrize("command", WRITERS)
def test_a_store_s_files_are_never_an_output(store, tmp_path, command):
    before = exported(store)
    (tmp_path / "shortcut").symlink_to(store / "records.sqlite")
    for path in [*(store / name for name in STORE_FILES), tmp_path / "shortcut"]:
        with pytest.raises(marc2rdf.Marc2RdfError, match="belongs to the store"):
            WRITERS[command](store, path)
    assert exported(store) == before
    assert marc2rdf.query(store, "directors")


def test_a_new_store_s_files_are_none_either(tmp_path):
    with pytest.raises(marc2rdf.Marc2RdfError, match="belongs to the store"):
        marc2rdf.load(tmp_path / "s", EXAMPLES, report=tmp_path / "s/records.sqlite")
    assert list(tmp_path.iterdir()) == []


def test_another_file_may_be_kept_in_a_store_s_folder(store):
    assert marc2rdf.export(store, store / "graph.ttl")


@pytest.mark.parametrize("option", ["output", "report", "rejects"])
def test_a_file_that_a_generator_yields_is_an_input(records, tmp_path, option):
    before = records.read_bytes()
    outputs = {"output": tmp_path / "out.ttl", option: records}
    with pytest.raises(marc2rdf.Marc2RdfError, match="also an input"):
        marc2rdf.convert(tmp_path.glob("*.xml"), format="turtle", **outputs)
    assert (list(tmp_path.iterdir()), records.read_bytes()) == ([records], before)


def test_queries_and_profiles_are_inputs(store, records, tmp_path):
    query, profile, roles = tmp_path / "q.rq", tmp_path / "ours.toml", tmp_path / "ours.tsv"
    texts = {query: "SELECT ?w { ?w a rdac:Work }", profile: 'roles = ["ours.tsv"]', roles: "rdaw:P10066\t-\tVedl"}
    for path, text in texts.items():
        path.write_text(text)
    for action in (
        lambda: marc2rdf.write_query(store, query, query, format="csv"),
        lambda: marc2rdf.to_marc(store, query, format="xml", query=query),
        lambda: marc2rdf.convert(records, profile, format="turtle", profile=profile),
        lambda: marc2rdf.load(tmp_path / "s", records, report=roles, profile=profile),
        lambda: marc2rdf.validate(tmp_path.glob("*.xml")).write(records, format="text"),
    ):
        with pytest.raises(marc2rdf.Marc2RdfError, match="also an input"):
            action()
    assert {path: path.read_text() for path in texts} == texts


def test_a_file_on_standard_input_is_an_input(records):
    with records.open("rb") as file:
        done = subprocess.run(
            [*COMMAND, "convert", "-", "--to", "turtle", "-o", records], stdin=file, capture_output=True
        )
    assert (done.returncode, b"also an input" in done.stderr) == (2, True)


def test_two_outputs_need_two_names(records, tmp_path):
    done = run("convert", records, "-o", tmp_path / "out.ttl", "--report", tmp_path / "out.ttl")
    assert (done.returncode, "two outputs" in done.stderr, list(tmp_path.iterdir())) == (2, True, [records])


def test_a_failed_run_leaves_no_partial_file(records, tmp_path):
    def failing():
        yield records
        raise KeyboardInterrupt

    outputs = {"report": tmp_path / "report.txt", "rejects": tmp_path / "rejects.xml"}
    for action in (
        lambda: marc2rdf.convert(failing(), tmp_path / "out.ttl", **outputs),
        lambda: marc2rdf.load(tmp_path / "s", failing(), **outputs),
    ):
        with pytest.raises(KeyboardInterrupt):
            action()
    assert list(tmp_path.iterdir()) == [records]
