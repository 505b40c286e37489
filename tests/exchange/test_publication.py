import gzip
import hashlib
import json
import random
import subprocess
import sys
from collections import Counter

import pytest
import rdflib
from rdflib import VOID

import marc2rdf
from marc2rdf.exchange import publication

from helpers import EXAMPLES, PRIVATE_MARKS, ROOT, exported, given, lines_of, record, run

DUMPS = {"data.nt.gz": "nt", "data.ttl.gz": "turtle", "data.jsonld.gz": "json-ld"}
CC0 = "https://creativecommons.org/publicdomain/zero/1.0/"


def content(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_a_publication_is_complete_and_public(examples_store, tmp_path):
    done = marc2rdf.publish(examples_store, tmp_path, title='<b>"Díla"</b>', licence=CC0)
    public = set(marc2rdf.export_graph(examples_store, public=True))
    for name, format in DUMPS.items():
        assert set(rdflib.Graph().parse(data=content(tmp_path / name), format=format)) == public
    sums = dict(line.split("  ")[::-1] for line in (tmp_path / "SHA256SUMS").read_text().splitlines())
    assert sums == {name: sha256(tmp_path / name) for name in done.files if name != "SHA256SUMS"}
    void = rdflib.Graph().parse(tmp_path / "void.ttl")
    dataset = void.value(None, rdflib.RDF.type, rdflib.DCAT.Dataset)
    assert void.value(dataset, rdflib.VOID.triples).value == len(public)
    assert void.value(dataset, rdflib.DCTERMS.license) == rdflib.URIRef(CC0)
    assert str(void.value(dataset, rdflib.DCTERMS.title)) == '<b>"Díla"</b>'
    assert b"<b>" not in content(tmp_path / "index.html")
    assert [problem.kind for problem in done.problems] == ["base"]
    for name in done.files:
        marks = PRIVATE_MARKS if name.startswith("data") else PRIVATE_MARKS[:1]  # The ontology defines the term.
        assert not any(mark.encode() in content(tmp_path / name) for mark in marks)


def test_the_same_records_give_the_same_bytes(examples_store, tmp_path):
    for path in sorted(EXAMPLES.glob("*.xml"), reverse=True):
        marc2rdf.load(tmp_path / "other", path)
    marc2rdf.publish(examples_store, tmp_path / "one")
    marc2rdf.publish(tmp_path / "other", tmp_path / "two")
    for name in DUMPS:
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "two" / name).read_bytes()


def test_the_next_publication_lists_the_changes_and_keeps_other_files(store, tmp_path):
    site, before = tmp_path / "site", exported(store, public=True)
    assert marc2rdf.publish(store, site, licence=CC0).added is None
    (site / "robots.txt").write_text("ours")
    marc2rdf.load(store, given([record("ex004", "130 _0 $aÚdolí"), record("ex0040", "130 _0 $aKopec")]))
    after, done = exported(store, public=True), marc2rdf.publish(store, site)
    assert lines_of(content(site / "added.nt.gz")) == after - before
    assert lines_of(content(site / "removed.nt.gz")) == before - after
    assert (done.added, done.removed) == (len(after - before), len(before - after))
    assert (site / "robots.txt").read_text() == "ours"
    assert CC0 in (site / "void.ttl").read_text("utf-8")


def test_somebody_else_s_file_is_not_replaced(examples_store, tmp_path):
    (tmp_path / "index.html").write_text("ours")
    with pytest.raises(marc2rdf.Marc2RdfError, match="not written by marc2rdf"):
        marc2rdf.publish(examples_store, tmp_path)
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [("index.html", "ours")]


def test_an_own_base_gets_no_warning(store, tmp_path):
    marc2rdf.rebuild(store, base="https://data.example.com/")
    assert marc2rdf.publish(store, tmp_path / "site", licence=CC0).problems == []


def change_sets(site):
    return json.loads((site / "changes.json").read_bytes())["changes"]


def test_the_change_sets_lead_from_the_first_dump_to_the_last(tmp_path):
    chance, store, site = random.Random(19), tmp_path / "store", tmp_path / "site"
    for week in range(6):
        records = [
            record(
                f"r{number}",
                f"130 _0 $aDílo {chance.randrange(9)}",
                f"530 _0 $aDílo {chance.randrange(9)}",
                status=chance.choice("nnnd"),
                stamp=f"2020010{week + 1}000000.0",
            )
            for number in chance.sample(range(12), 4)
        ]
        marc2rdf.load(store, given(records))
        for _ in range(2):  # A run without changes adds no set.
            marc2rdf.publish(store, site)
        if week == 0:
            graph, checksum = lines_of(content(site / "data.nt.gz")), sha256(site / "data.nt.gz")
    assert [step["number"] for step in change_sets(site)] == [1, 2, 3, 4, 5]
    for step in change_sets(site):
        added, removed = (lines_of(content(site / step[part]["file"])) for part in ("added", "removed"))
        assert (step["from"], step["added"]["triples"], removed - graph) == (checksum, len(added), set())
        assert step["added"]["sha256"] == sha256(site / step["added"]["file"])
        graph, checksum = (graph - removed) | added, step["to"]
    assert (graph, checksum) == (lines_of(content(site / "data.nt.gz")), sha256(site / "data.nt.gz"))


def test_a_lost_dump_is_a_gap_that_the_index_shows(store, tmp_path):
    site = tmp_path / "site"
    marc2rdf.publish(store, site)
    (site / "data.nt.gz").write_bytes(gzip.compress(content(site / "data.nt.gz").partition(b"\n")[2]))
    marc2rdf.load(store, given([record("new", "130 _0 $aKopec")]))
    assert "changes" in [problem.kind for problem in marc2rdf.publish(store, site).problems]
    assert [(step["added"], step["removed"]) for step in change_sets(site)] == [(None, None)]


def test_a_run_that_is_cut_short_leaves_no_gap(store, tmp_path, monkeypatch):
    def fail_at_the_dump(new, path):
        if path.name == "data.nt.gz":
            raise KeyboardInterrupt
        new.replace(path)

    site = tmp_path / "site"
    marc2rdf.publish(store, site)
    first = lines_of(content(site / "data.nt.gz"))
    marc2rdf.load(store, given([record("one", "130 _0 $aKopec")]))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(publication, "replace_file", fail_at_the_dump)
        marc2rdf.publish(store, site)
    marc2rdf.load(store, given([record("two", "130 _0 $aÚdolí")]))
    marc2rdf.publish(store, site)
    (step,) = change_sets(site)
    assert first | lines_of(content(site / step["added"]["file"])) == lines_of(content(site / "data.nt.gz"))


def test_a_folder_of_the_first_release_is_carried_on(store, tmp_path):
    site = tmp_path / "site"
    names = [name for name in marc2rdf.publish(store, site).files if name != "changes.json"]
    (site / "changes.json").unlink()
    (site / ".marc2rdf-publication.json").write_text(json.dumps({"files": names, "about": {"title": "Díla"}}))
    marc2rdf.load(store, given([record("one", "130 _0 $aKopec")]))
    done = marc2rdf.publish(store, site)
    assert [step["added"]["triples"] for step in change_sets(site)] == [done.added] != [0]
    assert "Díla" in (site / "index.html").read_text("utf-8")


def test_void_s_counts_are_what_void_defines(examples_store, tmp_path):
    marc2rdf.publish(examples_store, tmp_path, views=["skos", "schema"])
    void = rdflib.Graph().parse(tmp_path / "void.ttl")
    datasets = list(void.subjects(rdflib.RDF.type, VOID.Dataset))
    assert len(datasets) == 3
    for dataset in datasets:
        (dump,) = [one.rpartition("/")[2] for one in void.objects(dataset, VOID.dataDump) if one.endswith(".nt.gz")]
        data = rdflib.Graph().parse(data=content(tmp_path / dump), format="nt")
        instances = Counter(data.objects(None, rdflib.RDF.type))
        expected = {
            VOID.triples: len(data),
            VOID.distinctSubjects: len(set(data.subjects())),
            VOID.entities: sum(one.startswith(void.value(dataset, VOID.uriSpace)) for one in set(data.subjects())),
            VOID.classes: len(instances),
            VOID.properties: len(set(data.predicates())),
        }
        assert {name: void.value(dataset, name).value for name in expected} == expected
        parts = void.objects(dataset, VOID.classPartition)
        assert {void.value(part, VOID["class"]): void.value(part, VOID.entities).value for part in parts} == instances


def test_the_next_run_clears_what_a_killed_one_has_left(examples_store, tmp_path):
    killer = [
        sys.executable,
        ROOT / "tests/store/killed_write.py",
        "before",
        "marc2rdf.exchange.publication._move_into_place",
    ]
    subprocess.run([*killer, "1", "publish", examples_store, tmp_path], check=False)
    assert list(tmp_path.glob(".publishing-*/data.nt.gz"))
    marc2rdf.publish(examples_store, tmp_path)
    assert list(tmp_path.glob(".publishing*")) == []


def test_a_second_run_in_one_folder_is_told_of_the_first(examples_store, tmp_path):
    second = []

    def meanwhile(*progress):
        if not second:
            second.append(run("publish", examples_store, tmp_path))

    assert marc2rdf.publish(examples_store, tmp_path, progress=meanwhile).triples
    assert (second[0].returncode, "another marc2rdf is publishing" in second[0].stderr) == (2, True)
