import gzip
import json

import openpyxl
import pytest

import marc2rdf
from marc2rdf.store.query import staff_answer
from marc2rdf.store.snapshot import reading
from marc2rdf.store.transaction import writing

from helpers import exported, run

ALL = "SELECT ?v { GRAPH graph:ours { ?s ?p ?v } } ORDER BY ?v"


def values(store, query=ALL):
    return [row["v"] for row in marc2rdf.query(store, query)]


def saved(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def databases(store):
    return [path for path in store.glob("attached-*") if path.is_dir()]


def test_a_graph_stays_until_it_is_replaced_or_removed(store, tmp_path):
    before = exported(store)
    done = run("attach", store, "ours", saved(tmp_path, "a.ttl", '<x:a> <x:p> "one", "two" .'))
    assert done.stdout.startswith("graph:ours (2 triples from a.ttl, ")
    assert exported(store) == before
    assert values(store, "SELECT ?v { <x:a> ?p ?v }") == []
    marc2rdf.rebuild(store, base="https://data.example.cz/")
    assert values(store) == ["one", "two"]
    assert "Attached:       graph:ours (2 triples" in run("info", store).stdout
    assert json.loads(run("info", store, "--format", "json").stdout)["attached"][0]["name"] == "ours"
    marc2rdf.attach(store, "ours", saved(tmp_path, "b.nq.gz", gzip.compress(b'<x:a> <x:p> "three" <x:g> .\n')))
    assert values(store) == ["three"]
    assert len(databases(store)) == 1
    assert run("attach", store, "ours", "--remove").stdout == "Removed graph:ours\n"
    assert (marc2rdf.attach(store).graphs, databases(store)) == ([], [])
    with pytest.raises(marc2rdf.Marc2RdfError, match="nothing is attached"):
        values(store)


def test_a_reader_keeps_the_graph_that_it_has_opened(store, tmp_path):
    marc2rdf.attach(store, "ours", saved(tmp_path, "a.ttl", '<x:a> <x:p> "old" .'))
    with reading(store) as snapshot:
        list(staff_answer(snapshot, ALL))
        marc2rdf.attach(store, "ours", saved(tmp_path, "a.ttl", '<x:a> <x:p> "new" .'))
        assert [row["v"].value for row in staff_answer(snapshot, ALL)] == ["old"]
        assert values(store) == ["new"]


def test_blank_nodes_of_two_files_stay_apart_and_can_be_joined(store, tmp_path):
    files = [saved(tmp_path, f"{name}.ttl", f'_:b <x:p> "{name}" ; <x:q> "Nova\u0301k" .') for name in "ab"]
    marc2rdf.attach(store, "ours", files)
    query = 'SELECT ?v { GRAPH graph:ours { ?s <x:q> "Novák" } GRAPH graph:ours { ?s <x:p> ?v } } ORDER BY ?v'
    assert values(store, query) == ["a", "b"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1250"])
def test_a_table_as_czech_excel_saves_it(store, tmp_path, encoding):
    text = 'Číslo záznamu;Název (česky);Pozn.\r\n007;"Král, dáma, kluk, ""eso"" } .";\r\n'
    (graph,) = marc2rdf.attach(store, "ours", saved(tmp_path, "t.csv", text.encode(encoding))).graphs
    assert graph.columns == ["Číslo_záznamu", "Název_česky", "Pozn"]
    assert values(store) == ["007", 'Král, dáma, kluk, "eso" } .']
    assert values(store, "SELECT ?v { GRAPH graph:ours { ?row col:Pozn ?v } }") == []


def test_workbooks_with_a_title_give_a_node_for_each_row(store, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Premieres"], ["id", "year"], ["ex001", 2020], ["ex001", 2020]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    book.save(tmp_path / "b.xlsx")
    marc2rdf.attach(store, "ours", tmp_path / "*.xlsx")
    assert values(store, "SELECT ?v { GRAPH graph:ours { ?row col:id 'ex001' ; col:year ?v } }") == ["2020"] * 4


@pytest.mark.parametrize(
    ("name", "file", "content", "message"),
    [
        ("ours", "a.ttl", "<x:a> <x:p> .", "cannot be read as RDF"),
        ("ours", "a.ttl", "# nothing\n", "no data to attach"),
        ("ours", "a.ttl", "", "a.ttl"),
        ("ours", "a.csv", "", "empty"),
        ("ours", "a.csv", "a b,a_b\n1,2\n", "two columns"),
        ("ours", "a.csv", "a,b\n1,2,3\n", "row 2"),
        ("../ours", "a.ttl", "<x:a> <x:p> 1 .", "cannot be a graph's name"),
    ],
)
def test_a_refusal_leaves_the_old_graph(store, tmp_path, name, file, content, message):
    marc2rdf.attach(store, "ours", saved(tmp_path, "old.ttl", '<x:a> <x:p> "old" .'))
    with pytest.raises(marc2rdf.Marc2RdfError, match=message):
        marc2rdf.attach(store, name, saved(tmp_path, file, content))
    assert (values(store), len(databases(store))) == (["old"], 1)


def test_other_refusals(store, tmp_path):
    file = saved(tmp_path, "a.ttl", "<x:a> <x:p> 1 .")
    assert "before the files" in run("attach", store, file).stderr
    assert "the store has none" in run("attach", store, "ours", "--remove").stderr
    assert "no files" in run("attach", store, "ours", file, "--remove").stderr
    assert "no such store" in run("attach", tmp_path / "none", "ours", file).stderr
    with writing(store), pytest.raises(marc2rdf.Marc2RdfError, match="another marc2rdf is writing"):
        marc2rdf.attach(store, "ours", file)
    marc2rdf.attach(store, "ours", file)
    assert "belongs to the store" in run("export", store, "-o", store / "attached-graphs.json").stderr
