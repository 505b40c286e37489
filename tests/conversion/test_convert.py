"""Many records at once: linking, formats, jobs and the real files."""

import gzip
import io
import os
import random
import tempfile
import unicodedata

import pymarc
import pyoxigraph
import pytest
import rdflib

import marc2rdf
from marc2rdf.conversion import jobs
from marc2rdf.mapping.mapper import map_record
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import Triple

from helpers import CZ, EXAMPLES, given, graph, lines_of, ntriples, read, record, shared

FILM = "130 _0 $aFilm"


def test_a_heading_finds_its_record_without_case_punctuation_or_form():
    place = record("g1", "151 __ $aPlzeň (Česko)")
    found = graph(
        place, record("1", FILM, "370 __ $gplzen\u030c, Česko"), record("2", "130 _0 $aF2", "370 __ $gPlzen, Česko")
    )
    assert found.values("?x rdaw:placeOfOriginOfWork a:g1") == [CZ + "1"]


def test_a_heading_finds_only_its_own_kind_and_no_deleted_record():
    others = record("k1", "110 2_ $aRocc"), record("p1", "100 0_ $aRocc", status="d")
    assert (
        "/heading/person/"
        in graph(record("1", FILM, "500 0_ $aRocc$4drt"), *others).values("a:1 rdaw:directorAgent ?x")[0]
    )


def test_an_id_decides_and_the_record_takes_over():
    found = graph(
        record("1", FILM, "500 1_ $aOld, A.$7p1$4drt"),
        record("p1", "100 1_ $aNew, A."),
        record("p2", "100 1_ $aOld, A."),
    )
    assert found.values("a:1 rdaw:directorAgent/rdfs:label ?x") == ["New, A."]


def test_a_target_without_a_record_is_spelled_as_most_links_spell_it():
    films = [
        record(number, f"130 _0 $a{number}", f"500 1_ $a{name}$7p1")
        for number, name in zip("123", ["Abel", "Ábel", "Ábel"], strict=True)
    ]
    assert graph(*films).values("a:p1 rdfs:label ?x") == ["Ábel"]


@pytest.mark.parametrize(
    "proof", [record("p1", "100 1_ $aKafka, F."), record("2", "130 _0 $aG", "500 1_ $aKafka, F.$7p1")]
)
def test_the_id_in_a_name_and_title_field_may_prove_to_be_the_persons(proof):
    found = graph(record("1", FILM, "500 1_ $iPředloha:$aKafka, Franz.$tProzess$7p1"), proof)
    assert found.has("a:1 rdaw:sourceWork [ a rdac:Work ; rdaw:creatorAgentOfWork a:p1 ] . a:p1 a rdac:Person")


def test_a_gnd_number_finds_the_record_that_has_it():
    work = record("04", FILM, "035 __ $a(DE-588)4099202-0", origin="gnd")
    found = graph(work, record("1", "130 _0 $aG", "530 _0 $aX$0https://d-nb.info/gnd/4099202-0", origin="lc"))
    assert found.values("lc:1 rdaw:relatedWorkOfWork ?x") == ["https://example.org/auth/de-101/04"]


def test_the_latest_005_wins_with_a_warning():
    old, new = record("1", FILM, "500 1_ $aGone"), record("1", "130 _0 $aNew", stamp="20210101000000.0")
    for records in ([old, new], [new, old]):
        summary = marc2rdf.convert(given(records), io.BytesIO())
        assert (summary.converted, summary.superseded, list(summary.problem_counts)) == (1, 1, ["repeated id"])
        assert ntriples(*records, public=False) == ntriples(new, public=False)


def test_the_real_files_convert():
    summary = marc2rdf.convert(shared("data/authority/*.gz"), io.BytesIO(), format="nt")
    assert (summary.read, summary.superseded, summary.rejected) == (6059 + 3648 + 8, 3, 1)
    assert [problem.record for problem in summary.problems if problem.is_error] == ["8 (350117799)"]
    # GND's "Relation allgemein" says that there is no particular role.
    general = summary.general_roles.total() - summary.general_roles["Relation allgemein"]
    assert summary.specific_roles > 0.99 * (summary.specific_roles + general) > 1000


@pytest.fixture(scope="module")
def mixed():
    files = ["data/authority/nkcr-2020-week44.xml.gz", "data/bibliographic/nkcr-oai-2.xml", "cases/awkward.xml"]
    return [one for name in files for one in read(shared(name))][-450:] + read(
        shared("data/authority/lc-names.mrc.gz")
    )[:150]


@pytest.mark.parametrize("format", serializers.FORMATS)
def test_each_format_parses_to_the_same_graph(format, mixed, tmp_path):
    path = tmp_path / f"out.{serializers.FORMATS[format][0]}.gz"
    sources = [
        *given([*mixed, record("c", FILM, "670 __ $aa\x07b\nc\u2028d")]),
        EXAMPLES,
        shared("data/authority/gnd.mrc.gz"),
    ]
    marc2rdf.convert(sources, path)
    data, expected = gzip.decompress(path.read_bytes()), ntriples(*sources, public=False)
    syntax = pyoxigraph.RdfFormat.from_extension({"jsonld": "jsonld"}.get(format, serializers.FORMATS[format][0]))
    assert {Triple.of_statement(quad).line for quad in pyoxigraph.parse(data, syntax)} == lines_of(expected)
    parsed = rdflib.Dataset().parse(data=data, format={"jsonld": "json-ld", "rdfxml": "xml"}.get(format, format))
    assert set(parsed.triples((None, None, None))) == set(rdflib.Graph().parse(data=expected, format="nt"))
    assert unicodedata.is_normalized("NFC", data.decode())


def test_order_and_the_size_of_memory_make_no_difference(mixed, monkeypatch):
    expected = lines_of(ntriples(*mixed, public=False))
    monkeypatch.setattr("marc2rdf.catalogue.targets._MOST_REMEMBERED", 20)
    monkeypatch.setattr("marc2rdf.catalogue.names._MOST_WAITING", 100)
    assert lines_of(ntriples(*random.Random(1).sample(mixed, len(mixed)), public=False)) == expected


def test_any_number_of_jobs_gives_the_same_bytes():
    files = shared("data/authority/nkcr-2020*")
    assert ntriples(*files, public=False, jobs=3) == ntriples(*files, public=False, jobs=1)


def test_a_worker_that_dies_fails_the_run(monkeypatch):
    monkeypatch.setattr(jobs, "_DONE_HERE_FIRST", 0)
    with pytest.raises(marc2rdf.Marc2RdfError, match="worker process died"), jobs.Workers(2) as workers:
        list(workers.map(os._exit, [1]))


def test_workers_leave_no_file_behind(monkeypatch, tmp_path):
    monkeypatch.setattr(jobs, "_DONE_HERE_FIRST", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with jobs.Workers(2) as workers:
        results = workers.map(str.upper, "abcdefghij")
        assert next(results) == "A"
        assert list(tmp_path.iterdir())
    assert not list(tmp_path.iterdir())


def test_dask_gives_the_same_bytes_though_a_worker_is_killed():
    from distributed import Client, LocalCluster

    files = shared("data/authority/nkcr-2020*")
    killed = []
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))

        def kill_midway(stage, done, total):
            if stage == "reading" and done > total / 2 and not killed:
                killed.append(os.kill(victim, 9))

        on_dask = ntriples(*files, public=False, scheduler=cluster.scheduler_address, progress=kill_midway)
    assert killed
    assert on_dask == ntriples(*files, public=False)


def test_the_api_takes_pymarc_records_and_gives_an_rdflib_graph():
    records = pymarc.parse_xml_to_array(str(EXAMPLES / "productions.xml"))
    found = marc2rdf.to_graph(iter(records), base="https://data.example.cz/x", public=True)
    flute = rdflib.URIRef("https://data.example.cz/x/auth/cz-prnk/unn20231194412")
    assert str(found.value(flute, rdflib.RDFS.label)).startswith("Kouzelná flétna")
    with pytest.warns(UserWarning, match="record 2: the record has no fields"):
        marc2rdf.to_graph([records[0], None])
    with pytest.raises(TypeError, match="bsae"):
        marc2rdf.to_graph(records, bsae="x")


def test_an_output_appears_whole_or_not_at_all(tmp_path):
    (tmp_path / "out.ttl").write_text("as it was")
    (tmp_path / "empty.mrc").touch()
    with pytest.raises(marc2rdf.Marc2RdfError):
        marc2rdf.convert(tmp_path / "empty.mrc", tmp_path / "out.ttl")
    with pytest.raises(marc2rdf.Marc2RdfError, match="also an input"):
        marc2rdf.convert(tmp_path / "out.ttl", tmp_path / "out.ttl")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.ttl": "as it was", "empty.mrc": ""}


def test_a_fault_of_our_own_costs_one_record(monkeypatch):
    def failing(original, *rest):
        return {"b": map_record}[original.control("001")](original, *rest)

    monkeypatch.setattr("marc2rdf.conversion.map_stage.map_record", failing)
    summary = marc2rdf.convert(given([record("a", "130 _0 $aA"), record("b", "130 _0 $aB")]), io.BytesIO())
    assert (summary.converted, summary.rejected) == (1, 1)
    assert "record 1 (a): this is a bug in marc2rdf (KeyError" in str(*summary.problems)
