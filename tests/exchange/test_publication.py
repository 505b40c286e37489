import gzip
import hashlib

import pytest
import rdflib

import marc2rdf

from helpers import EXAMPLES, PRIVATE_MARKS, exported, given, lines_of, record

DUMPS = {"data.nt.gz": "nt", "data.ttl.gz": "turtle", "data.jsonld.gz": "json-ld"}
CC0 = "https://creativecommons.org/publicdomain/zero/1.0/"


def content(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def test_a_publication_is_complete_and_public(examples_store, tmp_path):
    done = marc2rdf.publish(examples_store, tmp_path, title='<b>"Díla"</b>', licence=CC0)
    public = set(marc2rdf.export_graph(examples_store, public=True))
    for name, format in DUMPS.items():
        assert set(rdflib.Graph().parse(data=content(tmp_path / name), format=format)) == public
    sums = dict(line.split("  ")[::-1] for line in (tmp_path / "SHA256SUMS").read_text().splitlines())
    assert sums == {
        name: hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() for name in done.files if name != "SHA256SUMS"
    }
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
