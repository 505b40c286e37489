"""Edits go to a catalogue that goes on changing, and come back."""

import io
import json
import random
import subprocess
import sys
import zipfile

import pytest
import requests
import simulated_catalogue

import marc2rdf
from marc2rdf import Marc2RdfError
from marc2rdf.marc import long_fields
from marc2rdf.marc.leader import with_status

from helpers import ROOT, field, given, on_the_screen, read, record, returned, serving, state

PERSON = ["100 1_ $aRákos, Jan,$d1983-$7p", "670 __ $aSlovník"]
FILM = ["130 _0 $aHráz (film)$7f"]
NEWCOMER = "100 1_ $aMalá, Eva,$d1970-"


def later(number, *lines, day=1, **options):
    return record(number, *lines, stamp=f"202102{day:02}000000.0", **options)


@pytest.fixture
def store(tmp_path):
    marc2rdf.load(tmp_path / "store", given([record("p", *PERSON), record("f", *FILM)]))
    return tmp_path / "store"


def load(store, *records, **options):
    return marc2rdf.load(store, given(records), **options)


def fields(store, id, tag):
    return [str(one) for one in returned(store)[id].tagged(tag)]


def add_source(store, text, id="p"):
    marc2rdf.update(store, "add-source", {"entity": id, "source": text})


def rename(store, heading):
    marc2rdf.update(store, "rename", {"entity": "p", "heading": heading})


def direct(store, target):
    marc2rdf.update(store, "add-role", {"entity": "f", "role": "drt", "target": target})


def sent(store, **options):
    folder = store.parent / f"out{len(list(store.parent.iterdir()))}"
    done = marc2rdf.send(store, folder, **options)
    return {name: read(folder / name) for name in done.files}


def standing(store):
    found = marc2rdf.status(store)
    names = ("unsent", "waiting", "sent", "conflicts", "provisional")
    return {name: [one.id for one in getattr(found, name)] for name in names if getattr(found, name)}


@pytest.mark.parametrize("seed", [1, 9])
def test_twenty_weeks_on_both_sides(tmp_path, seed):
    counts = simulated_catalogue.simulate(tmp_path, seed, 20)
    assert min(counts[name] for name in ("merged", "verdicts", "given their id", "merge", "dropped", "unchanged")) > 0


def test_a_store_of_the_last_release_goes_through_the_same(tmp_path):
    """Release d4c570b made it, of invented records. It lacks its graph, which the first write makes anew."""
    with zipfile.ZipFile(ROOT / "tests/sync/unsent-format-2.zip") as packed:
        packed.extractall(tmp_path)
    store, catalogue = tmp_path / "store", read(tmp_path / "catalogue.mrk")
    assert marc2rdf.info(store).format_version == 2
    assert set(standing(store)) == {"unsent", "waiting", "provisional"}
    weeks = simulated_catalogue.Weeks(store, catalogue, tmp_path, seed=2)
    assert len(weeks.expected) == 5
    weeks.run(20)


@pytest.fixture
def conflict(store):
    add_source(store, "Program")
    rename(store, "Rákos, Jan, 1982-")
    direct(store, "p")
    summary = load(store, later("p", "100 1_ $aRákos, Jan,$d1984-$7p", "374 __ $aherci", "670 __ $aSlovník"))
    assert (summary.errors, +summary.changes) == (1, {"held back": 1})
    assert summary.read == summary.converted + summary.superseded
    return store


@pytest.mark.parametrize(("verdict", "year"), [("accept", "1984"), ("reject", "1982")])
def test_a_verdict_takes_one_side_and_the_rest_merges_either_way(conflict, verdict, year):
    before = state(conflict)
    (shown,) = marc2rdf.review(conflict, 1)
    assert [line[-8:-4] for lines in shown.marc.values() for line in lines if line[:3] == "100"] == [
        "1983",
        "1982",
        "1984",
    ]
    assert ["+ 374" in diff or "+ 500" in diff for diff in shown.diffs.values()] == [True, True]
    marc2rdf.review(conflict, **{verdict: 1})
    assert returned(conflict)["p"].leader[5] == "c"
    assert year in fields(conflict, "p", "100")[0]
    assert year in fields(conflict, "f", "500")[0]
    assert (fields(conflict, "p", "374"), len(fields(conflict, "p", "670"))) == (["374 __ $aherci"], 2)
    assert standing(conflict) == {"unsent": ["p", "f"]}
    marc2rdf.undo(conflict)
    assert (state(conflict), standing(conflict)["conflicts"]) == (before, ["p"])


def test_a_record_in_conflict_goes_nowhere(conflict, tmp_path):
    assert on_the_screen(["to-marc", str(conflict), "--changed", "-o", str(tmp_path / "c.xml")])[0] == 1
    assert [one.control("001") for one in read(tmp_path / "c.xml")] == ["f"]
    done = marc2rdf.send(conflict, tmp_path / "out")
    assert (done.files, [one.record for one in done.problems if one.is_error]) == (
        {"2-changed-authorities.xml": ["f"]},
        ["p"],
    )


def test_a_conflict_follows_the_catalogues_later_versions_only(conflict):
    assert load(conflict, record("p", *PERSON, "667 __ $astarší", stamp="20200601000000.0")).superseded == 1
    assert [one.number for one in marc2rdf.review(conflict)] == [1]
    assert +load(conflict, later("p", "100 1_ $aRákos, Jan,$d1982-$7p", "670 __ $aSlovník", day=2)).changes == {
        "merged": 1
    }
    assert len(marc2rdf.review(conflict)) == 0


def test_an_edit_settles_a_conflict_only_if_it_touches_it(conflict):
    ours = returned(conflict)["p"]
    ours.fields.append(field("667 __ $apozn."))
    assert [one.kind for one in marc2rdf.edit(conflict, given([ours])).problems] == ["conflict"]
    ours = returned(conflict)["p"]
    ours.fields[ours.fields.index(ours.field("100"))] = field("100 1_ $aRákos, Jan,$d1985-$7p")
    marc2rdf.edit(conflict, given([ours]))
    assert standing(conflict) == {"unsent": ["p", "f"]}
    assert [fields(conflict, "p", "374"), "1985" in fields(conflict, "f", "500")[0]] == [["374 __ $aherci"], True]


def test_an_update_that_agrees_with_the_catalogue_settles_it(conflict):
    rename(conflict, "Rákos, Jan, 1984-")
    assert (len(marc2rdf.review(conflict)), fields(conflict, "p", "374")) == (0, ["374 __ $aherci"])


def test_overwrite_names_each_edit_and_a_dry_run_tells_the_same(store):
    people = [record(f"n{n}", f"100 1_ $aČlověk {n}") for n in range(60)]
    load(store, *people)
    marc2rdf.update(store, "add-source", rows=[{"entity": f"n{n}", "source": f"Zdroj {n}"} for n in range(60)])
    before = state(store)
    foreseen = load(store, *people, overwrite=True, dry_run=True)
    assert state(store) == before
    done = load(store, *people, overwrite=True)
    assert (foreseen.problems, foreseen.changes) == (done.problems, done.changes)
    assert [n for n, one in enumerate(done.problems) if f"Zdroj {n}" not in one.message] == []
    assert (len(done.problems), standing(store)) == (60, {})


def test_a_dry_run_makes_no_store(tmp_path):
    assert load(tmp_path / "none", record("p", *PERSON), dry_run=True).changes["added"] == 1
    assert not (tmp_path / "none").exists()


@pytest.mark.parametrize(
    "link", ["500 1_ $aRákos, Jan,$d1983-$7p", "500 1_ $aRákos, Jan,$d1983-", "500 1_ $aRákos, Jan,$d1983-$tBásně"]
)
def test_the_catalogues_new_heading_reaches_the_fields_that_we_added(store, link):
    marc2rdf.edit(store, given([record("f", *FILM, link)]))
    assert load(store, later("p", "100 1_ $aRákos, Jan,$d1983-2020$7p")).problems == []
    assert [text.replace(".$t", "$t") for text in fields(store, "f", "500")] == [link.replace("1983-", "1983-2020")]


def test_what_is_taken_back_after_sending_goes_again(store):
    add_source(store, "Program")
    (went,) = sent(store)["2-changed-authorities.xml"]
    assert (standing(store), sent(store)) == ({"sent": ["p"]}, {})
    marc2rdf.undo(store)
    assert standing(store) == {"unsent": ["p"]}
    load(store, later("p", *map(str, went.tagged("100", "670")), "CAT __ $aBATCH"))
    assert (fields(store, "p", "670"), standing(store)) == (["670 __ $aSlovník"], {"unsent": ["p"]})


def test_what_our_own_file_has_wiped_out_is_restored(store):
    add_source(store, "Program")
    (went,) = sent(store)["2-changed-authorities.xml"]
    load(store, later("p", *PERSON, "374 __ $aherci"))
    load(store, later("p", *map(str, went.tagged("100", "670")), day=2))
    assert (fields(store, "p", "374"), standing(store)) == (["374 __ $aherci"], {"unsent": ["p"]})


@pytest.mark.parametrize(("theirs", "outcome"), [("Program ND.", "changed"), ("Program ND, 2020", "held back")])
def test_a_field_that_the_catalogue_has_corrected_is_not_doubled(store, theirs, outcome):
    add_source(store, "Program ND")
    sent(store)
    assert +load(store, later("p", *PERSON, f"670 __ $a{theirs}")).changes == {outcome: 1}
    marc2rdf.review(store, accept="all")
    assert (fields(store, "p", "670")[1:], standing(store)) == ([f"670 __ $a{theirs}"], {})


def test_like_fields_of_both_sides_stay_with_a_warning(store):
    add_source(store, "Program ND, 2019")
    assert [one.kind for one in load(store, later("p", *PERSON, "670 __ $aProgram ND, 2020")).problems] == [
        "like fields"
    ]
    assert len(fields(store, "p", "670")) == 3


def test_an_edit_that_was_undone_unsent_is_no_echo(store):
    add_source(store, "Program")
    rename(store, "Rákos, Jan, 1982-")
    marc2rdf.undo(store)
    load(store, later("p", "100 1_ $aRákos, Jan,$d1982-$7p", "670 __ $aSlovník"))
    assert "1982" in fields(store, "p", "100")[0]


def test_opposite_merges_cannot_delete_both_records(store):
    load(store, record("q", "100 1_ $aRákos, J.$7q"))
    marc2rdf.merge(store, "q", "p")
    gone = later("p", *PERSON, "682 __ $aRákos, J.$0(CZ-PrNK)q", status="d")
    load(store, gone, later("q", "100 1_ $aRákos, J.$7q", "670 __ $aSlovník"))
    numbers = {one.ids[0]: one.number for one in marc2rdf.review(store)}
    with pytest.raises(Marc2RdfError, match="both be deleted"):
        marc2rdf.review(store, accept=numbers["p"], reject=numbers["q"])
    marc2rdf.review(store, accept="all")
    assert [returned(store)[id].is_deleted for id in "pq"] == [True, False]


def test_a_copy_that_keeps_its_models_id_is_refused(store):
    copy = record("p", "100 1_ $aJiný, Josef$7p")
    with pytest.raises(Marc2RdfError, match="has the id of p"):
        marc2rdf.edit(store, given([copy._replace(fields=copy.fields[1:])]))


def test_a_namesake_with_another_occupation_is_no_twin(store):
    marc2rdf.edit(store, given([record("x-1", NEWCOMER, "374 __ $aherečky")]))
    problems = load(store, later("a", NEWCOMER, "374 __ $achiruržky")).problems
    assert ([one.kind for one in problems], fields(store, "a", "374")) == (
        ["provisional record"],
        ["374 __ $achiruržky"],
    )


def test_a_new_record_that_has_gone_is_deleted_when_it_is_back(store):
    marc2rdf.edit(store, given([record("x-1", NEWCOMER)]))
    (went,) = sent(store)["1-new-authorities.xml"]
    with pytest.raises(Marc2RdfError, match="has been sent"):
        marc2rdf.undo(store)
    marc2rdf.merge(store, "x-1", "p")
    assert load(store, later("xx9", f"{NEWCOMER}$7xx9", *map(str, went.tagged("008", "035")))).errors == 0
    assert [(one.control("001"), one.is_deleted) for one in sent(store)["2-changed-authorities.xml"]] == [
        ("p", False),
        ("xx9", True),
    ]


def test_a_stale_file_is_merged_or_refused(store):
    exported = returned(store)["p"]
    add_source(store, "Program")
    load(store, later("p", "100 1_ $aRákos, Jan,$d1984-$7p", "670 __ $aSlovník"))
    marc2rdf.edit(store, given([exported._replace(fields=[*exported.fields, field("667 __ $aověřeno")])]))
    assert [len(fields(store, "p", tag)) for tag in ("667", "670")] == [1, 2]
    assert "1984" in fields(store, "p", "100")[0]
    with pytest.raises(
        Marc2RdfError, match=r"field 100: it was made from a version that has changed since.*1982.*1984"
    ):
        marc2rdf.edit(store, given([record("p", "100 1_ $aRákos, Jan,$d1982-$7p", "670 __ $aSlovník")]))
    with pytest.raises(Marc2RdfError, match="older than that of any version"):
        marc2rdf.edit(store, given([record("p", *PERSON, stamp="20100101000000.0")]))


@pytest.mark.parametrize("format", ["iso2709", "xml", "json", "mrk", "aleph"])
def test_an_untouched_export_is_no_edit(store, tmp_path, format):
    add_source(store, "Program")
    marc2rdf.to_marc(store, tmp_path / "all", format=format)
    assert marc2rdf.edit(store, tmp_path / "all").diffs == {}


def test_an_edit_is_checked_and_undone_whole(store):
    before = state(store)
    with pytest.raises(Marc2RdfError, match="edit is refused"):
        marc2rdf.edit(
            store, given([record("f", *FILM, "667 __ $aa"), record("p", *PERSON, "040 __ $aX", "040 __ $aY")])
        )
    marc2rdf.edit(store, given([record("p", "100 1_ $aRákos, J.$7p"), record("x-1", NEWCOMER)]))
    marc2rdf.undo(store)
    assert state(store) == before


@pytest.mark.parametrize("is_marked", [True, False])
def test_a_new_record_takes_the_catalogues_id(store, is_marked):
    marc2rdf.edit(store, given([record("x-1", NEWCOMER, "670 __ $aRozhovor")]))
    direct(store, "x-1")
    assert standing(store) == {"unsent": ["x-1"], "waiting": ["f"], "provisional": ["x-1"]}
    assert [one.kind for one in marc2rdf.publish(store, store.parent / "site").problems].count(
        "provisional records"
    ) == 1
    ((name, (went,)),) = sent(store).items()
    assert (name, went.field("100").values("7")) == ("1-new-authorities.xml", [])
    add_source(store, "Později", "x-1")
    assert sent(store) == {}
    heading = NEWCOMER.replace("Eva", "Eva Marie") if is_marked else NEWCOMER
    load(store, later("xx9", f"{heading}$7xx9", "670 __ $aRozhovor", *map(str, went.tagged("035") * is_marked)))
    assert sorted(returned(store)) == ["f", "p", "xx9"]
    assert fields(store, "f", "500") == [f"500 1_ $wr$iRežie:{heading[7:]}$7xx9$4drt"]
    assert fields(store, "xx9", "670") == ["670 __ $aRozhovor", "670 __ $aPozději"]
    assert standing(store) == {"unsent": ["f", "xx9"]}
    after = state(store)
    marc2rdf.rebuild(store)
    assert state(store) == after
    with serving(store) as site:
        answer = requests.get(f"{site}/auth/cz-prnk/x-1", allow_redirects=False, timeout=30)
    assert answer.headers["Location"].endswith("/auth/cz-prnk/xx9")


@pytest.mark.parametrize(
    ("ours", "is_conflict"), [("rozhovor s Autorkou 2020", False), ("Rozhovor s autorkou, 2002", True)]
)
def test_a_field_of_a_new_record_that_the_catalogue_corrects_is_there_once(store, ours, is_conflict):
    marc2rdf.edit(store, given([record("x-1", NEWCOMER, f"670 __ $a{ours}")]))
    sent(store)
    load(store, later("xx9", f"{NEWCOMER}$7xx9", "670 __ $aRozhovor s autorkou, 2020"))
    assert fields(store, "xx9", "670") == [f"670 __ $a{ours if is_conflict else 'Rozhovor s autorkou, 2020'}"]
    assert ("conflicts" in standing(store)) == is_conflict


def test_two_namesakes_leave_a_provisional_record_in_doubt(store):
    marc2rdf.edit(store, given([record("x-1", NEWCOMER)]))
    problems = load(store, later("a", NEWCOMER), later("b", NEWCOMER)).problems
    assert [one.record for one in problems if one.kind == "provisional record"] == ["x-1"]
    assert "x-1" in returned(store)


def test_new_records_that_cite_each_other_go_without_their_ids(store):
    pair = [
        record("x-1", NEWCOMER, "500 1_ $aVelká, Eva$7x-2"),
        record("x-2", "100 1_ $aVelká, Eva", f"5{NEWCOMER[1:]}$7x-1"),
    ]
    marc2rdf.edit(store, given(pair))
    one, other = sent(store)["1-new-authorities.xml"]
    assert one.field("500").values("7") == other.field("500").values("7") == []
    load(
        store,
        *(
            later(id, f"{went.field('100')}$7{id}", *map(str, went.tagged("035", "500")))
            for id, went in (("a", one), ("b", other))
        ),
    )
    assert [fields(store, id, "500") for id in "ab"] == [["500 1_ $aVelká, Eva$7b"], [f"5{NEWCOMER[1:]}$7a"]]


def test_no_deletion_goes_for_a_record_that_the_catalogue_never_had(store):
    marc2rdf.edit(store, given([record("x-1", NEWCOMER)]))
    marc2rdf.edit(store, given([with_status(returned(store)["x-1"], "d")]))
    assert (sent(store), returned(store, changed=True), standing(store)) == ({}, {}, {})


def test_the_files_are_in_the_order_of_loading_with_a_list(store, tmp_path):
    load(store, record("r", "245 10 $aRecenze", "600 17 $aRákos, Jan,$d1983-$7p$2czenas"))
    rename(store, "Rákos, Jan, 1982-")
    marc2rdf.edit(store, given([record("x-1", NEWCOMER)]))
    assert marc2rdf.send(store, tmp_path / "out", dry_run=True).files
    assert not (tmp_path / "out").exists()
    done = marc2rdf.send(store, tmp_path / "out", format="mrc")
    assert done.files == {
        "1-new-authorities.mrc": ["x-1"],
        "2-changed-authorities.mrc": ["p"],
        "4-changed-bibliographic.mrc": ["r"],
    }
    assert "+ 600 17 $aRákos, Jan,$d1982-" in (tmp_path / "out/changes.txt").read_text("utf-8")
    listed = json.loads(on_the_screen(["status", str(store), "--format", "json"])[1])
    assert [(one["id"], bool(one["sent"])) for one in listed["sent"]] == [("p", True), ("r", True), ("x-1", True)]
    add_source(store, "Program")
    with pytest.raises(Marc2RdfError, match="name a new folder"):
        marc2rdf.send(store, tmp_path / "out")
    assert standing(store)["unsent"] == ["p"]


def test_a_library_signs_and_a_new_record_follows_the_main_profile(store):
    assert on_the_screen(["load", str(store), "--library", "ABA013"])[0] == 0
    add_source(store, "Program")
    add_source(store, "Plakát")
    assert fields(store, "p", "040") == ["040 __ $aABA001$bcze$erda$dABA013"]
    marc2rdf.update(store, 'INSERT DATA { [] a rdac:Person ; rdfs:label "Malá, Eva" }')
    marc2rdf.update(store, "new-film", {"title": "Řeka", "year": 2020, "country": "Česko", "source": "Kino"})
    marc2rdf.edit(store, given([record("?", "100 1_ $aVelká, Eva")._replace(fields=[field("100 1_ $aVelká, Eva")])]))
    new = [one for id, one in returned(store).items() if id.startswith("x-")]
    assert len(new) == 3
    assert {(one.control("003"), one.control("008")[6:14], str(one.field("040"))) for one in new} == {
        ("CZ PrNK", "|n|aznnn", "040 __ $aABA013$bcze$erda")
    }
    load(store, later("p", *PERSON, "670 __ $aProgram", "670 __ $aPlakát", "040 __ $aABA001$bcze$erda$dABA001"))
    assert "p" not in standing(store)["unsent"]


def test_a_long_field_is_divided_for_aleph_and_read_as_one(store, tmp_path):
    text = " ".join(["Příliš žluťoučký kůň"] * 200)
    add_source(store, text)
    assert [one.field for one in marc2rdf.send(store, tmp_path / "xml", dry_run=True).problems] == ["670"]
    marc2rdf.send(store, tmp_path / "out", format="aleph")
    path = tmp_path / "out/2-changed-authorities.seq"
    lines = [line[18:] for line in path.read_bytes().splitlines() if line[10:13] == b"670"]
    assert max(map(len, lines)) <= 2000 and lines[-1].startswith(b"$$9^^$$a")
    assert read(path)[0].tagged("670")[1].first("a") == text


def test_continuations_are_written_again_as_they_came(tmp_path):
    lines = ["FMT   L AU", "LDR   L 00000nz^^a2200000n^^4500", "001   L p", "1001  L $$aRákos, Jan"]
    lines += ["6780  L $$aone^", "6780  L $$9^^$$atwo", "6780  L $$9^$$bthree", "670   L $$afour"]
    path = tmp_path / "in.seq"
    path.write_bytes("".join(f"000000007 {line}\n" for line in lines).encode())
    marc2rdf.load(tmp_path / "store", path)
    assert fields(tmp_path / "store", "p", "678") == ["678 0_ $aone two$bthree"]
    data = io.BytesIO()
    marc2rdf.to_marc(tmp_path / "store", data, format="aleph")
    assert data.getvalue() == path.read_bytes()


def test_any_field_is_joined_as_it_was_divided():
    chance = random.Random(2000)
    for _ in range(300):
        texts = (
            "".join(chance.choices("až ^", [9, 5, chance.random(), 0.3], k=chance.choice([5, 600, 3000])))
            for _ in range(chance.randint(1, 5))
        )
        whole = field("505 0_ $aa").having((chance.choice("at"), text) for text in texts)
        assert long_fields.joined(long_fields.in_parts(whole)) == [whole]


@pytest.mark.parametrize(
    ("kill", "is_done"),
    [
        (("after", "marc2rdf.sync.meeting.Encounter.take"), False),
        (("before", "marc2rdf.store.transaction.commit"), False),
        (("after", "marc2rdf.store.transaction.commit"), True),
    ],
)
def test_a_kill_during_a_merging_load_loses_nothing(store, tmp_path, kill, is_done):
    add_source(store, "Program")
    marc2rdf.edit(store, given([record("x-1", NEWCOMER)]))
    direct(store, "x-1")
    before = state(store)
    load(tmp_path / "theirs", later("p", *PERSON, "374 __ $aherci"), later("xx9", f"{NEWCOMER}$7xx9"))
    marc2rdf.to_marc(tmp_path / "theirs", tmp_path / "week.xml")
    arguments = [sys.executable, ROOT / "tests/store/killed_write.py", *kill, "1", "load", store, tmp_path / "week.xml"]
    assert subprocess.run(arguments, check=False).returncode not in (0, 1)
    assert (state(store) == before) != is_done
    marc2rdf.load(store, tmp_path / "week.xml")
    assert [len(fields(store, "p", tag)) for tag in ("374", "670")] == [1, 2]
    assert ("$7xx9" in fields(store, "f", "500")[0], "x-1" in returned(store)) == (True, False)


def test_each_sort_of_record_goes_in_the_format_that_it_came_in(tmp_path):
    (tmp_path / "books.seq").write_text(
        "000000007 LDR   L 00000nam^a2200000^i^4500\n000000007 001   L b\n000000007 24500 L $$aKniha\n"
    )
    marc2rdf.load(tmp_path / "store", [tmp_path / "books.seq", *given([record("p", "100 1_ $aMalá, Eva")])])
    marc2rdf.update(tmp_path / "store", "add-variant", {"entity": "p", "variant": "Velká, Eva"})
    note = "INSERT { ?b rdam:noteOnManifestation 'Pozn.' } WHERE { ?b rdam:titleProper ?t }"
    marc2rdf.update(tmp_path / "store", note)
    assert [name.rpartition(".")[2] for name in marc2rdf.send(tmp_path / "store", tmp_path / "out").files] == [
        "xml",
        "seq",
    ]
