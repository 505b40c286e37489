import random
import sqlite3

import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

import marc2rdf

from helpers import (
    EXAMPLES,
    PROLOGUE,
    as_oxigraph_has,
    exported,
    field,
    given,
    in_oxigraph,
    lines_of,
    ntriples,
    record,
    returned,
    shared,
)


def load(store, *records, **options):
    return {name: count for name, count in marc2rdf.load(store, given(records), **options).changes.items() if count}


def assert_holds(store, *sources):
    assert exported(store) == lines_of(ntriples(*sources, public=False))
    public = exported(store, public=True)
    assert in_oxigraph(store) == as_oxigraph_has(public)
    assert marc2rdf.info(store).triples == len(public)


def test_a_graph_loaded_in_parts_is_whole_and_in_no_more_files_than_one_loaded_at_once(tmp_path, monkeypatch):
    at_once, in_parts = tmp_path / "at-once", tmp_path / "in-parts"
    marc2rdf.load(at_once, EXAMPLES)
    monkeypatch.setattr("marc2rdf.store.bulk_loading._BYTES_A_PART", 20_000)
    marc2rdf.load(in_parts, EXAMPLES)
    assert_holds(in_parts, EXAMPLES)
    assert 0 < len(list(in_parts.rglob("*.sst"))) <= len(list(at_once.rglob("*.sst")))


def test_each_step_of_a_load_and_a_rebuild_reports_how_far_it_is(tmp_path, monkeypatch):
    monkeypatch.setattr("marc2rdf.store.bulk_loading._BYTES_A_PART", 50_000)
    for write, sources in ((marc2rdf.load, [EXAMPLES]), (marc2rdf.rebuild, [])):
        reports = []
        write(tmp_path / "store", *sources, progress=lambda *report, reports=reports: reports.append(report))
        stages = list(dict.fromkeys(stage for stage, _, _ in reports))
        assert stages == ["reading", "linking", "describing what is cited", "storing", "compacting"]
        assert all(0 <= done <= total for stage, done, total in reports if stage != "compacting")
        _, done, total = [report for report in reports if report[0] == "storing"][-1]
        assert done == total


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")], ids=repr)
def test_a_rebuild_that_fails_while_oxigraph_is_filled_leaves_the_store_as_it_was(store, failure, monkeypatch):
    def fail(*_):
        raise failure

    files = {path.name for path in store.iterdir()}
    monkeypatch.setattr("marc2rdf.store.bulk_loading._BYTES_A_PART", 20_000)
    with monkeypatch.context() as patch, pytest.raises((KeyboardInterrupt, marc2rdf.Marc2RdfError)):
        if isinstance(failure, OSError):
            patch.setattr("marc2rdf.store.bulk_loading.BulkLoader._load", fail)
        else:
            patch.setattr("marc2rdf.catalogue.search_index.SearchIndex.flush", fail)
        marc2rdf.rebuild(store, base="https://other.example/")
    assert {path.name for path in store.iterdir()} == files
    assert_holds(store, EXAMPLES)
    marc2rdf.rebuild(store)
    assert_holds(store, EXAMPLES)


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_weekly_files_in_any_order_give_the_graph_of_convert(seed, tmp_path):
    weeks = shared("data/authority/nkcr-2020-*")
    for some in [weeks] if seed is None else random.Random(seed).sample(weeks, 7):
        marc2rdf.load(tmp_path / "s", some)
    assert_holds(tmp_path / "s", *weeks)


@st.composite
def catalogue_records(draw):
    """Few ids and few headings, so that links, namesakes and renamings are common."""
    number, name, title = (st.sampled_from(one) for one in ("abcde", ["Malá, Eva", "Novák, Jan"], ["Hra", "Kniha"]))
    id = st.just("") | number.map("$7{}".format)
    headings = st.one_of(
        st.builds("00 1_ $a{}".format, name),
        st.builds("30 _0 $a{}".format, title),
        st.builds("30 _0 $a{}.$lČesky".format, title),
        st.builds("30 _0 $a{}.$pDíl".format, title),
        st.builds("00 1_ $a{}.$t{}".format, name, title),
    )
    if draw(st.integers(0, 3)) == 0:
        lines = [f"245 00 $a{draw(title)}", f"100 1_ $a{draw(name)}{draw(id)}$4aut", f"6{draw(headings)}{draw(id)}"]
        lines += draw(
            st.lists(st.builds("240 10 $a{}{}{}".format, title, st.sampled_from(["", ".$lČesky"]), id), max_size=1)
        )
        lines += draw(
            st.lists(st.builds("773 0_ $t{}{}".format, title, st.sampled_from(["", "$x1234-5679", "$wa"])), max_size=1)
        )
    else:
        lines = ["1" + draw(headings)]
        lines += draw(
            st.lists(
                st.builds("5{}{}{}".format, headings, id, st.sampled_from(["", "$4drt", "$iPředloha:"])), max_size=3
            )
        )
        lines += draw(st.lists(st.sampled_from(["380 __ $arukopisy", "682 __ $iViz$aHra$7a"]), max_size=1))
    return draw(number), lines, draw(st.sampled_from("nnncd"))


@settings(max_examples=80)
@for_all(st.lists(catalogue_records(), min_size=3, max_size=9), st.randoms(use_true_random=False))
def test_any_history_of_changes_gives_the_graph_of_convert(tmp_path_factory, history, chance):
    store = tmp_path_factory.mktemp("history") / "s"
    records = [
        record(number, *lines, status=status, stamp=f"202001{day:02}000000.0")
        for day, (number, lines, status) in enumerate(history, 1)
    ]
    if chance.random() < 0.3:
        chance.shuffle(records)
    rest = records
    while rest:
        size = chance.randint(1, 3)
        load(store, *rest[:size])
        rest = rest[size:]
    assert_holds(store, *records)


def test_a_record_for_a_cited_id_takes_the_old_heading_from_it(tmp_path):
    """The link by heading alone shares neither an id nor a heading with the new record, and yet must move."""
    store, person = tmp_path / "s", record("p", "100 1_ $aNová, Eva")
    plays = [
        record("a", "130 _0 $aHra", "500 1_ $aMalá, Eva$7p$4drt"),
        record("b", "130 _0 $aKniha", "500 1_ $aMalá, Eva$4drt"),
    ]
    directed_by_p = PROLOGUE + "SELECT ?work { ?work rdaw:directorAgent a:p }"
    load(store, *plays)
    assert len(list(marc2rdf.query(store, directed_by_p))) == 2
    load(store, person)
    assert len(list(marc2rdf.query(store, directed_by_p))) == 1
    assert_holds(store, *plays, person)


def test_a_stored_record_that_comes_again_and_then_changed_displaces_no_other(tmp_path):
    store, stored = tmp_path / "s", record("a", "130 _0 $aHra")
    load(store, stored)
    incoming = [record("p", "100 1_ $aMalá, Eva"), stored, record("a", "130 _0 $aHra 2", stamp="20210101000000.0")]
    summary = marc2rdf.load(store, given(incoming))
    assert summary.entities == {"person": 1, "work": 1}
    assert_holds(store, *incoming)


def test_load_counts_its_changes(tmp_path):
    store, later = tmp_path / "s", "20210101000000.0"
    first = [record(number, f"130 _0 $a{number}") for number in "abcd"]
    assert load(store, *first) == {"added": 4}
    second = [
        first[0],
        record("b", "130 _0 $aB2", stamp=later),
        record("c", "130 _0 $ac", stamp=later, status="d"),
        record("e", "130 _0 $ae"),
    ]
    assert load(store, *second) == {"unchanged": 1, "changed": 1, "deleted": 1, "added": 1}
    summary = marc2rdf.load(store, given([first[1]]))
    assert (summary.superseded, [one.kind for one in summary.problems]) == (1, ["older record"])
    assert_holds(store, *first, *second)


def test_a_change_to_an_edited_record_is_merged(tmp_path):
    store, original = tmp_path / "s", record("a", "130 _0 $aHra")
    incoming = record("a", "130 _0 $aHra 2", stamp="20210101000000.0")
    load(store, original)
    marc2rdf.update(store, PROLOGUE + "INSERT DATA { a:a m2r:startYear 1999 }")
    assert load(store, original) == {"unchanged": 1}
    assert load(store, incoming) == {"merged": 1}
    assert field("046 __ $k1999") in returned(store)["a"].fields
    assert load(store, incoming, overwrite=True) == {"changed": 1}
    assert_holds(store, incoming)


def test_an_undated_record_needs_overwrite(store):
    undated = record("ex004", "130 _0 $aKopec", stamp="")
    assert "no 005" in str(*marc2rdf.load(store, given([undated])).problems)
    assert load(store, undated, overwrite=True) == {"changed": 1}


def test_a_store_inside_the_input_folder_is_no_input(tmp_path):
    (tmp_path / "one.mrc").write_bytes(given([record("a", "130 _0 $aHra")])[0].as_marc())
    assert [marc2rdf.load(tmp_path / "s", tmp_path).problems for _ in range(2)] == [[], []]


def test_an_edit_that_the_catalogue_has_taken_over_is_no_longer_one(store):
    marc2rdf.update(store, PROLOGUE + "INSERT DATA { a:ex004 m2r:startYear 1999 }")
    assert "held back" not in load(store, *returned(store, changed=True).values())
    assert not returned(store, changed=True)


def test_a_store_keeps_its_base_and_profile(tmp_path):
    store, one = tmp_path / "s", record("a", "130 _0 $aHra")
    load(store, one, base="https://data.example.com/", profile="nkcr")
    load(store, record("b", "130 _0 $aKniha"))
    assert all(line.startswith("<https://data.example.com/") for line in exported(store))
    for options in ({"base": "https://example.org/"}, {"profile": "gnd"}):
        with pytest.raises(marc2rdf.Marc2RdfError, match="rebuild"):
            load(store, one, **options)


def test_rebuild_applies_a_base_and_a_profile_and_keeps_edits(store):
    marc2rdf.update(store, PROLOGUE + "INSERT DATA { a:ex004 rdaw:directorAgent a:ex023 }")
    before = returned(store)
    marc2rdf.rebuild(store, base="https://data.example.com/", profile="marc21")
    assert returned(store) == before
    assert list(returned(store, changed=True)) == ["ex004"]
    expected = lines_of(ntriples(*before.values(), base="https://data.example.com/", profile="marc21"))
    assert exported(store, public=True) == expected
    assert in_oxigraph(store) == as_oxigraph_has(expected)


def test_a_changed_mapping_is_applied_by_the_next_write(store):

    with sqlite3.connect(store / "records.sqlite") as database:
        database.execute("UPDATE setting SET value = 'earlier' WHERE key = 'mapping'")
        database.execute("DELETE FROM node WHERE iri LIKE '%ex004>'")
    database.close()
    extra = record("z", "130 _0 $aZ")
    assert load(store, extra) == {"added": 1}
    assert_holds(store, EXAMPLES, extra)
