"""Records from a file without source records, and the ways of reading a file and of sharing the work."""

import io
import random

import pytest

import marc2rdf
from marc2rdf.conversion import jobs, map_stage
from marc2rdf.way_back.reading import file_graph, public_file, rdf_reader

from helpers import CZ, EXAMPLES, field, from_rdf, given, ntriples, record, shared

LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"


def written(path, **options):
    """The records, and what is said about them."""
    data = io.BytesIO()
    summary = marc2rdf.to_marc(path, data, format="mrk", **options)
    return data.getvalue(), summary.problems


@pytest.fixture(scope="module")
def sources():
    return [EXAMPLES, *shared("cases/*.xml"), *shared("data/bibliographic/*article*")]


@pytest.fixture(scope="module", params=[True, False], ids=["public", "full"])
def graph_file(request, sources, tmp_path_factory):
    path = tmp_path_factory.mktemp("graph") / "graph.nt"
    marc2rdf.convert(sources, path, public=request.param)
    return path


@pytest.fixture
def small_batches(monkeypatch):
    """Work is then shared at once, and a record's neighbours are mostly in other batches."""
    monkeypatch.setattr(jobs, "_DONE_HERE_FIRST", 0)
    for module in (map_stage, public_file):
        monkeypatch.setattr(module, "BATCH_RECORDS", 3)


def without_times(result):
    """A rebuilt record that had no 005 gets the time of the run."""
    data, problems = result
    return [line for line in data.split(b"\n") if not line.startswith(b"=005")], problems


def test_jobs_and_dask_give_the_same_records(graph_file, small_batches):
    from distributed import LocalCluster

    alone = without_times(written(graph_file, jobs=1))
    assert without_times(written(graph_file, jobs=3)) == alone
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert without_times(written(graph_file, scheduler=cluster.scheduler_address)) == alone


def test_verify_is_the_same_for_any_number_of_jobs(small_batches):
    assert marc2rdf.verify(EXAMPLES, jobs=2) == marc2rdf.verify(EXAMPLES, jobs=1)


def test_verify_compares_the_record_that_won(tmp_path):
    old = record("a", "100 1_ $aMalá, Eva", "667 __ $aSoukromé")
    new = record("a", "100 1_ $aVelká, Eva", stamp="20210101000000.0")
    for name, one in (("old", old), ("new", new)):
        marc2rdf.load(tmp_path / name, given([one]))
        marc2rdf.to_marc(tmp_path / name, tmp_path / f"{name}.xml")
    trip = marc2rdf.verify([tmp_path / name for name in ("old.xml", "new.xml", "old.xml")])
    assert (trip.records, trip.identical, trip.summary.superseded) == (1, 1, 2)
    assert "667" not in trip.by_tag


def test_an_excerpt_gives_what_the_whole_graph_gives(sources, tmp_path, small_batches, monkeypatch):
    marc2rdf.convert(sources, tmp_path / "public.nt", public=True)
    left_over, built_here = [], public_file.Rebuilding._built_here

    def noting(self, entity):
        left_over.append(entity)
        return built_here(self, entity)

    monkeypatch.setattr(public_file.Rebuilding, "_built_here", noting)
    from_excerpts = without_times(written(tmp_path / "public.nt"))
    assert left_over == []
    monkeypatch.setattr(file_graph.FileGraph, "excerpt", lambda self, texts: file_graph.GraphExcerpt(texts, {}, {}))
    assert without_times(written(tmp_path / "public.nt")) == from_excerpts
    assert len(left_over) > 40


@pytest.mark.parametrize("public", [True, False])
def test_the_order_of_the_triples_and_their_graphs_make_no_difference(public, monkeypatch):
    lines = ntriples(EXAMPLES, public=public).decode().splitlines()
    expected = from_rdf("\n".join(lines).encode())
    random.Random(1).shuffle(lines)
    monkeypatch.setattr(rdf_reader, "_TRIPLES_AT_ONCE", 7)
    quads = [f"{line[:-1]}<https://example.org/graph/{number % 3}> ." for number, line in enumerate(lines)]
    for shuffled in (lines, quads):
        found = from_rdf("\n".join(shuffled).encode())
        assert {id: sorted(one.fields, key=str) for id, one in found.items()} == {
            id: sorted(one.fields, key=str) for id, one in expected.items()
        }


@pytest.mark.parametrize("public", [True, False])
def test_a_text_that_looks_like_triples_stays_text(public):
    decimal = '> "1.50"^^<http://www.w3.org/2001/XMLSchema#decimal> .'
    note = f'678 0_ $a<{CZ}a#record> <https://w3id.org/marc2rdf/ontology#sourceRecord> "x" . <a> <b{decimal}'
    (found,) = from_rdf(ntriples(record("a", "100 1_ $aMalá, Eva", note), public=public)).values()
    assert found.field("678").subfields == field(note).subfields


def test_a_namesake_in_another_batch_makes_a_link_need_its_id(small_batches):
    others = [record(f"n{number}", f"100 1_ $aOther, {number}", origin="lc") for number in range(5)]
    citing = record("n100", "100 1_ $aSmith, Ann", "500 1_ $aSmith, John$0(DLC)n101", origin="lc")
    john, namesake = (record(id, "100 1_ $aSmith, John", origin="lc") for id in ("n101", "n102"))
    assert from_rdf(ntriples(citing, *others, john))["n100"].field("500").values("0") == []
    assert from_rdf(ntriples(citing, *others, john, namesake))["n100"].field("500").values("0") == ["(DLC)n101"]


def test_what_was_added_to_a_public_file_is_written_or_reported(tmp_path):
    film = record("film", "130 _0 $aFilm", "500 1_ $wr$iRežie:$aMalá, Eva")
    data = ntriples(film, record("twice", "100 1_ $aJedna, Eva")).decode()
    (cited,) = {line.split()[0] for line in data.splitlines() if f'{LABEL} "Malá, Eva"' in line}
    added = f"""<{CZ}film> <http://rdaregistry.info/Elements/w/P10203> <urn:x:new> .
        <urn:x:new> a <http://rdaregistry.info/Elements/c/C10004> ; {LABEL} "Nový, Jan" ;
            <http://rdaregistry.info/Elements/a/P50113> "Scenárista." .
        <{CZ}film> <urn:x:colour> "blue" . {cited} <urn:x:colour> "green" . <{CZ}twice> {LABEL} "Dvě, Eva" ."""
    (tmp_path / "edited.ttl").write_text(data + added, "utf-8")
    text, problems = written(tmp_path / "edited.ttl")
    assert text.decode().count("$aNový, Jan") == 2
    assert "$aScenárista." in text.decode()
    assert sorted((one.kind, one.record, one.message.split()[-1]) for one in problems) == [
        ("contradictory edit", "twice", "edits"),
        ("edit not held", "film", '"blue"'),
        ("edit not held", cited.strip("<>"), '"green"'),
    ]


def test_a_rename_in_a_public_file_does_what_it_does_in_a_full_one():
    records = [
        record("p", "100 1_ $aČapek, Karel,$d1890-1938$7p"),
        record(
            "w", "100 1_ $aČapek, Karel,$d1890-1938.$tBílá nemoc$7w", "400 1_ $aČapek, Karel,$d1890-1938.$tNemoc$0o"
        ),
        record("f", "130 _0 $aBílá nemoc (film)$7f", "500 1_ $wr$iPředloha:$aČapek, Karel,$d1890-1938.$tBílá nemoc$7w"),
    ]
    old, new = (f'<{CZ}p> {LABEL} "Čapek, {name}, 1890-1938"'.encode() for name in ("Karel", "Karel A."))

    def headings(public):
        found = from_rdf(ntriples(*records, public=public).replace(old, new))
        return {id: [str(one) for one in its.fields if one.tag >= "100"] for id, its in found.items()}

    assert headings(public=True) == headings(public=False)
    assert all("Karel A." in line for lines in headings(public=True).values() for line in lines if "Čapek" in line)


def test_replacing_a_name_throughout_a_full_file_is_no_error(tmp_path):
    data = ntriples(record("p", "100 1_ $aNovák, Jan", "400 1_ $aNovák, J.", "670 __ $aNovák: Básně"), public=False)
    (tmp_path / "replaced.nt").write_bytes(data.replace("Novák".encode(), "Novotný".encode()))
    text, problems = written(tmp_path / "replaced.nt")
    assert (text.decode().count("Novotný"), problems) == (3, [])


def test_a_name_for_queries_in_a_file_is_explained(tmp_path):
    data = ntriples(record("f", "130 _0 $aFilm"), record("p", "100 1_ $aNovák, Jan"), public=False).decode()
    (tmp_path / "f.nt").write_text(
        f"{data}<{CZ}f> <http://rdaregistry.info/Elements/w/directorAgent> <{CZ}p> .", "utf-8"
    )
    _, (problem,) = written(tmp_path / "f.nt")
    assert problem.message == "rdaw:directorAgent is a name for queries; in a file, write rdaw:P10066"
