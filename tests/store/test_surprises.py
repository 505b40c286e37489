"""What would be lost or changed in silence is refused, or is told."""

import io

import pytest

import marc2rdf

from helpers import EXAMPLES, PROLOGUE, given, graph, record, returned, run


def test_a_store_without_its_records_is_not_started_anew(store):
    (store / "records.sqlite").unlink()
    files = sorted(store.rglob("*"))
    for action in (
        lambda: marc2rdf.load(store, EXAMPLES),
        lambda: marc2rdf.rebuild(store),
        lambda: marc2rdf.info(store),
    ):
        with pytest.raises(marc2rdf.Marc2RdfError, match=r"records\.sqlite is missing"):
            action()
    assert sorted(store.rglob("*")) == files


@pytest.mark.parametrize("name", sorted(name for name in marc2rdf.__all__ if name.islower()))
def test_an_unknown_keyword_is_an_error(name, examples_store, tmp_path):
    function = getattr(marc2rdf, name)
    needed = function.__code__.co_argcount - len(function.__defaults__ or ())
    with pytest.raises(TypeError, match="no_such"):
        function(*[examples_store, tmp_path / "out", tmp_path / "more"][:needed], no_such=True)
    assert list(tmp_path.iterdir()) == []


def test_no_ids_select_no_record(examples_store):
    assert (returned(examples_store, ids=[]), list(marc2rdf.to_records(examples_store, ids=iter([])))) == ({}, [])
    assert "47 records written" in run("to-marc", examples_store).stderr


@pytest.mark.parametrize("line", ["130 _0 $aKniha", "530 _0 $aKniha"])
def test_a_heading_of_very_many_parts_is_kept_and_not_taken_apart(line, tmp_path):
    lines = {"130": "130 _0 $aJiná", line[:3]: line + "$pDíl" * 600}
    records = given([record("long", *lines.values()), record("fine", "130 _0 $aHra")])
    summary = marc2rdf.load(tmp_path / "s", records)
    assert (summary.converted, summary.errors, marc2rdf.info(tmp_path / "s").cited_only <= 1) == (2, 0, True)
    assert len(returned(tmp_path / "s")["long"].field(line[:3]).subfields) == 601
    assert graph(record("w", "130 _0 $aKniha.$pDíl")).has("a:w rdaw:partOfWork ?whole")


@pytest.mark.parametrize("stage", ["conversion.map_stage.prepare_record", "conversion.link_stage.link"])
def test_whatever_one_record_raises_the_others_go_on(stage, monkeypatch):
    module, _, name = f"marc2rdf.{stage}".rpartition(".")
    real = getattr(__import__(module, fromlist=[name]), name)

    def failing(subject, *others):
        if getattr(subject, "description", subject).links:
            raise RecursionError
        return real(subject, *others)

    monkeypatch.setattr(f"marc2rdf.{stage}", failing)
    data = io.BytesIO()
    records = given([record("bad", "130 _0 $aA", "500 1_ $aB"), record("fine", "130 _0 $aC")])
    summary = marc2rdf.convert(records, data, format="ntriples")
    (problem,) = summary.problems
    assert (problem.is_error, "bad" in problem.record, b"/fine>" in data.getvalue()) == (True, True, True)


def test_a_namesake_that_cuts_links_is_told(tmp_path):
    records = [record("p1", "100 1_ $aKos, Ivan"), record("w1", "130 _0 $aHra", "500 1_ $aKos, Ivan")]
    marc2rdf.load(tmp_path / "s", given([*records, record("w2", "130 _0 $aDruhá", "500 1_ $aKos, Ivan$7p1")]))
    (problem,) = marc2rdf.load(tmp_path / "s", given([record("p2", "100 1_ $aKos, Ivan")])).problems
    assert (problem.kind, problem.record, "(p1, p2)" in problem.message) == ("link cut by a namesake", "w1", True)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(("stamp", "year"), [("20210101000000.0", "2000"), ("20230101000000.0", "1999")])
def test_a_record_that_is_taken_is_not_called_held_back(tmp_path, step, stamp, year):
    marc2rdf.load(tmp_path / "s", given([record("w", "130 _0 $aHra")]))
    marc2rdf.update(tmp_path / "s", PROLOGUE + "INSERT DATA { a:w m2r:startYear 2000 }")
    echo = record("w", "046 __ $k2000", "130 _0 $aHra", stamp="20220101000000.0")
    other = record("w", "046 __ $k1999", "130 _0 $aHra", stamp=stamp)
    summary = marc2rdf.load(tmp_path / "s", given([other, echo][::step]))
    assert (summary.errors, +summary.changes, summary.converted, summary.superseded) == (0, {"changed": 1}, 1, 1)
    assert returned(tmp_path / "s")["w"].value("046", "k") == year
    assert marc2rdf.query(tmp_path / "s", PROLOGUE + f"ASK {{ a:w m2r:startYear {year} }}")


def test_a_base_that_is_no_web_address_can_be_published(tmp_path):
    marc2rdf.load(tmp_path / "s", EXAMPLES, base="urn:x:")
    assert marc2rdf.publish(tmp_path / "s", tmp_path / "site").triples


def test_a_profile_named_like_a_shipped_file_only_adds_to_it(tmp_path):
    (tmp_path / "checks.toml").write_text("")
    records = given([record("w", "130 99 $aHra")])
    assert "indicators" in {one.code for one in marc2rdf.validate(records, profile=tmp_path / "checks.toml").findings}
