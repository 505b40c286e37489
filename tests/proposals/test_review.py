"""Proposals are found, shown and decided once."""

import csv
import json
import subprocess
import sys
from datetime import date

import openpyxl
import pytest

import marc2rdf
from marc2rdf import Marc2RdfError

from helpers import ROOT, given, on_the_screen, record, returned, shared, state

LATER = "20210101000000.0"
SURGEON = ["100 1_ $aJanský, Petr", "678 0_ $aChirurg."]
NEUROLOGIST = ["100 1_ $aJanský, Petr", "678 0_ $aNeurolog.", "670 __ $aNeurologie, 2020"]
PLAY = ["130 _0 $aHra (film)$7w", "380 __ $afilmy", "670 __ $aKino"]


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


def loaded(store, *records):
    marc2rdf.load(store, given(records), jobs=1)
    return store


def proposed(store, *kinds):
    marc2rdf.propose(store, kinds, jobs=1)
    return {(one.kind, *one.ids): one.number for one in marc2rdf.review(store)}


def lines(store, id):
    return str(returned(store)[id]).split("\n")


def is_deleted(store, id):
    return returned(store)[id].is_deleted


@pytest.fixture
def pair(store):
    loaded(store, record("a", *SURGEON), record("b", *NEUROLOGIST))
    assert proposed(store, "doubles") == {("doubles", "a", "b"): 1}
    return store


def test_propose_changes_no_record_and_agrees_with_duplicates(store):
    marc2rdf.load(store, shared("data/authority/nkcr-2020-week44.xml.gz"), jobs=1)
    before = state(store), marc2rdf.history(store)
    found = marc2rdf.propose(store, jobs=1)
    assert (state(store), marc2rdf.history(store)) == before
    doubles = {(*one.records, one.score, *one.reasons) for one in marc2rdf.review(store, kind="doubles")}
    assert doubles == {(one.loser, one.winner, one.score, *one.reasons) for one in marc2rdf.duplicates(store, jobs=1)}
    assert found.open["doubles"] == len(doubles) > 0
    as_fix = marc2rdf.fix(store, dry_run=True, jobs=1).diffs
    as_review = marc2rdf.review(store, accept="all", kind="fixes", dry_run=True).update.diffs
    unstamped = [
        {iri: [x for x in diff.split("\n") if x[2:5] != "005"] for iri, diff in one.items()}
        for one in (as_fix, as_review)
    ]
    assert unstamped[0] == unstamped[1] != {}


def test_no_decided_proposal_is_shown_again_over_real_weeks(store):
    decided, numbers = set(), set()
    for week in shared("data/authority/nkcr-2020-week*"):
        marc2rdf.load(store, week, jobs=1)
        marc2rdf.propose(store, jobs=1)
        listed = marc2rdf.review(store)
        questions = {one.number: (one.kind, *sorted(one.records), *one.reasons) for one in listed}
        assert decided.isdisjoint(questions.values())
        assert numbers.isdisjoint(questions)
        yes = [one.number for one in listed if one.number % 2 and one.score > 50]
        done = marc2rdf.review(store, accept=yes, reject="all")
        assert sorted(done.accepted + done.rejected) == sorted(questions)
        decided.update(questions.values())
        numbers.update(questions)
    assert len(numbers) > 30
    assert proposed(store) == {}
    assert marc2rdf.duplicates(store, jobs=1) == []


def test_a_pair_is_shown_with_what_tells_it_apart(pair):
    code, screen = on_the_screen(["review", str(pair), "1", "--lang", "cs"])
    assert code == 0
    assert "stejné záhlaví" in screen
    assert [line.split()[-2:] for line in screen.split("\n") if line.startswith("Životopis")] == [
        ["Chirurg.", "Neurolog."]
    ]
    assert "+ 678 0_ $aChirurg." in screen
    assert not is_deleted(pair, "a")
    (listed,) = json.loads(on_the_screen(["review", str(pair), "--format", "json"])[1].rpartition("]")[0] + "]")
    assert (listed["number"], listed["kind"], listed["score"], listed["reasons"]) == (
        1,
        "doubles",
        90,
        ["same heading"],
    )
    assert listed["records"] == [f"https://example.org/auth/cz-prnk/{id}" for id in "ab"]


def test_accepting_is_planned_on_the_newest_version(pair):
    loaded(pair, record("a", *SURGEON, "400 1_ $aJansky, P.", stamp=LATER))
    marc2rdf.review(pair, accept=1)
    assert "400 1_ $aJansky, P." in lines(pair, "b")


def test_one_that_no_longer_applies_goes_away(pair):
    loaded(pair, record("a", "100 1_ $aJinak, Josef", stamp=LATER))
    assert len(marc2rdf.review(pair)) == 0
    with pytest.raises(Marc2RdfError, match="proposal 1 no longer applies"):
        marc2rdf.review(pair, accept=1)


def test_one_undo_takes_back_all_and_reopens(store):
    loaded(store, record("a", *SURGEON), record("b", *NEUROLOGIST), record("w", *PLAY, "500 1_ $wr$iRežie:$aKdo, Jan"))
    open_ones, before = proposed(store), state(store)
    assert {kind for kind, *_ in open_ones} == {"doubles", "fixes"}
    marc2rdf.review(store, accept="all")
    after = state(store)
    assert [one.command for one in marc2rdf.history(store)] == ["load", "review"]
    marc2rdf.undo(store)
    assert state(store) == before
    assert sorted(one.number for one in marc2rdf.review(store)) == sorted(open_ones.values())
    assert len(marc2rdf.review(store, verdicts=True)) == 0
    marc2rdf.undo(store, 3)
    assert state(store) == after
    assert [one.verdict for one in marc2rdf.review(store, verdicts=True)] == ["accepted"] * len(open_ones)


def test_a_rejection_outlasts_loads_renames_and_rebuilds(pair, monkeypatch):
    monkeypatch.setenv("MARC2RDF_USER", "eva")
    marc2rdf.review(pair, reject=1, reason="chirurg a neurolog")
    loaded(pair, record("a", *SURGEON, "670 __ $aJinde", stamp=LATER))
    marc2rdf.update(pair, "rename", {"entity": "a", "heading": "Jansky, Petr"})
    marc2rdf.rebuild(pair, base="https://data.example.com/", jobs=1)
    assert proposed(pair, "doubles") == {}
    assert marc2rdf.duplicates(pair, jobs=1) == []
    (verdict,) = marc2rdf.review(pair, verdicts=True)
    assert (verdict.verdict, verdict.judge, verdict.note) == ("rejected", "eva", "chirurg a neurolog")
    assert verdict.time.endswith("Z")
    marc2rdf.review(pair, reopen=1)
    assert [one.number for one in marc2rdf.review(pair)] == [1]


def test_new_evidence_brings_a_pair_back_once(pair):
    marc2rdf.review(pair, reject=1)
    orcid = "024 7_ $a0000-0002-1825-0097$2orcid"
    loaded(pair, record("a", *SURGEON, orcid, stamp=LATER), record("b", *NEUROLOGIST, orcid, stamp=LATER))
    assert proposed(pair, "doubles") == {("doubles", "a", "b"): 1}
    assert len(marc2rdf.duplicates(pair, jobs=1)) == 1
    marc2rdf.review(pair, reject=1)
    assert proposed(pair, "doubles") == {}


@pytest.fixture
def three(store):
    loaded(store, record("a", *SURGEON), record("b", *NEUROLOGIST), record("c", *NEUROLOGIST, "670 __ $aJiný"))
    return {"".join(ids): number for (_, *ids), number in proposed(store, "doubles").items()}


def test_three_doubles_end_in_one(store, three):
    marc2rdf.review(store, accept="all")
    assert [is_deleted(store, id) for id in "abc"] == [True, True, False]


def test_a_rejection_passes_to_the_winner(store, three):
    marc2rdf.review(store, reject=three["ab"])
    marc2rdf.review(store, accept=three["bc"])
    assert len(marc2rdf.review(store)) == 0
    assert proposed(store, "doubles") == {}


@pytest.mark.parametrize(
    ("verdicts", "named", "cause"),
    [
        ({"accept": ["ab", "ac"]}, ["ab", "ac"], "into both"),
        ({"accept": ["ab", "bc"], "reject": ["ac"]}, ["ab", "bc", "ac"], "is rejected"),
        ({"accept": ["ab", "bc", "ac"], "swap": ["ac"]}, ["ab"], "circle"),
        ({"accept": ["ab"], "reject": ["ab"]}, ["ab"], "both accepted and rejected"),
    ],
)
def test_contradictions_are_refused_by_number(store, three, verdicts, named, cause):
    before = state(store)
    with pytest.raises(Marc2RdfError, match=cause) as refused:
        marc2rdf.review(store, **{option: [three[one] for one in pairs] for option, pairs in verdicts.items()})
    assert [one for one in named if f"proposal {three[one]}" not in str(refused.value)] == []
    assert (state(store), len(marc2rdf.review(store))) == (before, 3)


@pytest.mark.parametrize(("language", "yes", "no"), [("en", "yes", "no"), ("cs", "ano", "ne")])
def test_through_excel(store, tmp_path, language, yes, no):
    names = ["Adam, Karel", "Beran, Josef", "=Cyril(1), Metod"]
    loaded(
        store,
        *[record(f"{side}{n}", f"100 1_ $a{name}", "678 0_ $aLékař.") for n, name in enumerate(names) for side in "lw"],
    )
    proposed(store, "doubles")
    path = tmp_path / "work.xlsx"
    marc2rdf.review(store, output=path, language=language)
    book = openpyxl.load_workbook(path)
    sheet = book.active
    assert sheet["B1"].value == {"en": "verdict", "cs": "rozhodnutí"}[language]
    assert [(str(one.sqref), one.formula1) for one in sheet.data_validations.dataValidation] == [
        ("B2:B4", f'"{yes},{no}"')
    ]
    assert [cell.value for cell in sheet["B"][1:]] == [None] * 3
    assert "f" not in {cell.data_type for row in sheet for cell in row}
    assert "Lékař." in sheet["H2"].value
    loser, winner = sheet["K2"].value, sheet["L2"].value
    sheet["B2"], sheet["L2"], sheet["B3"], sheet["C3"] = yes.upper(), loser, no, "jiný"
    book.save(path)
    done = marc2rdf.review(store, rows=path)
    assert (len(done.accepted), len(done.rejected), len(marc2rdf.review(store))) == (1, 1, 1)
    assert (is_deleted(store, loser), is_deleted(store, winner)) == (False, True)
    assert [one.note for one in marc2rdf.review(store, verdicts=True)] == ["", "jiný"]
    sheet["B4"] = no
    book.save(path)
    assert len(marc2rdf.review(store, rows=path).rejected) == 1


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"number": 1, "verdict": "asi"}, "neither yes"),
        ({"number": 9, "verdict": "ano"}, "no proposal '9'"),
        ({"number": 1, "verdict": "ano", "winner": "z"}, "must be a or b"),
        ({"number": 1, "verdict": "ano", "records": "https://example.org/x"}, "other records"),
    ],
)
def test_a_doubtful_row_is_refused(pair, row, cause):
    with pytest.raises(Marc2RdfError, match=cause):
        marc2rdf.review(pair, rows=[row])


@pytest.mark.parametrize("header", ["verdict", "Rozhodnutí", "sloučit?"])
def test_merge_honours_a_column_of_verdicts(store, tmp_path, header):
    names = ["Adam, Karel", "Beran, Josef", "Cyril, Metod"]
    loaded(store, *[record(f"{side}{n}", f"100 1_ $a{name}") for n, name in enumerate(names) for side in "lw"])
    path = tmp_path / "pairs.csv"
    marc2rdf.duplicates(store, path, jobs=1)
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([*row, mark] for row, mark in zip(rows, [header, "ANO", "NE", ""], strict=True))
    assert len(marc2rdf.merge(store, rows=path).diffs) == 2
    assert [one.winner_heading for one in marc2rdf.duplicates(store, jobs=1)] == ["Cyril, Metod"]
    assert len(proposed(store, "doubles")) == 1


def test_verdicts_are_backed_up_and_restored_under_another_base(pair, tmp_path):
    marc2rdf.review(pair, reject=1, reason="jiní")
    marc2rdf.to_marc(pair, tmp_path / "backup.xml")
    marc2rdf.review(pair, verdicts=True, output=tmp_path / "verdicts.json")
    new = tmp_path / "new"
    marc2rdf.load(new, tmp_path / "backup.xml", base="https://data.example.com/", jobs=1)
    assert marc2rdf.review(new, restore=tmp_path / "verdicts.json").restored == [1]
    assert proposed(new, "doubles") == {}
    assert [one.note for one in marc2rdf.review(new, verdicts=True)] == ["jiní"]
    with pytest.raises(Marc2RdfError, match="no file that"):
        marc2rdf.review(new, restore=tmp_path / "backup.xml")


DIRECTOR = ["100 1_ $aNovák, Jan,$d1950-$7p", "400 1_ $aNovak, John,$d1950-"]
RIGHT_LINK = "500 1_ $wr$iRežie:$aNovák, Jan,$d1950-$7p$4drt"


@pytest.mark.parametrize(
    "link",
    [
        "500 1_ $wr$iRežie:$aNovák, Jan,$d1950-$4drt",
        "500 1_ $wr$iRežie:$aNovak, John,$d1950-$4drt",
        "500 1_ $wr$iRežie:$aNovák, J.$7old$4drt",
        "500 1_ $wr$iRežie:$aNovák, J.$4drt",
    ],
)
def test_links(store, link):
    old = record("old", "100 1_ $aNovák, J.$7old", "682 __ $aNovák, Jan, 1950-$0(CZ-PrNK)p", status="d")
    loaded(store, record("p", *DIRECTOR), old, record("w", *PLAY, link))
    assert [ids[1] for ids in proposed(store, "links")] == ["w"]
    assert list(marc2rdf.review(store, accept="all").update.diffs) == ["https://example.org/auth/cz-prnk/w"]
    assert [line for line in lines(store, "w") if line.startswith("500")] == [RIGHT_LINK]
    assert proposed(store, "links") == {}


def test_an_article_that_cites_a_variant(store):
    loaded(store, record("p", *DIRECTOR), record("r", "245 10 $aRecenze", "600 17 $aNovak, John,$d1950-$2czenas"))
    proposed(store, "links")
    marc2rdf.review(store, accept="all")
    assert "600 17 $aNovák, Jan,$d1950-$7p$2czenas" in lines(store, "r")


def test_each_correction_has_its_own_verdict_which_fix_respects(store):
    loaded(store, record("w", *PLAY, "500 1_ $wr$iRežie:$aKdo, Jan", "500 1_ $wr$iScénář:$aJiný, Jan"))
    marc2rdf.propose(store, "fixes", jobs=1)
    director, writer = marc2rdf.review(store)
    marc2rdf.review(store, accept=director.number, reject=writer.number)
    assert [line[-5:] for line in lines(store, "w") if line.startswith("500")] == ["$4drt", ", Jan"]
    assert marc2rdf.fix(store, jobs=1).diffs == {}
    assert proposed(store, "fixes") == {}


def test_one_prepares_and_another_approves(pair, monkeypatch):
    before = state(pair)
    monkeypatch.setenv("MARC2RDF_USER", "eva")
    rows = [{"entity": id, "variant": f"Jansky, {id.upper()}."} for id in "ab"]
    first, second = marc2rdf.update(pair, "add-variant", rows=rows, propose=True).proposals
    assert state(pair) == before
    monkeypatch.setenv("MARC2RDF_USER", "jana")
    marc2rdf.review(pair, reject=second)
    assert (state(pair), len(marc2rdf.history(pair))) == (before, 1)
    marc2rdf.review(pair, accept=first)
    assert [any("Jansky" in line for line in lines(pair, id)) for id in "ab"] == [True, False]
    assert {(one.author, one.judge) for one in marc2rdf.review(pair, verdicts=True)} == {("eva", "jana")}
    again = marc2rdf.update(pair, "add-variant", rows=rows, propose=True)
    assert (again.proposals, {one.kind for one in again.problems}) == ([], {"nothing to change", "rejected before"})


def test_two_new_headings_for_one_record_contradict(pair):
    rows = [{"entity": "a", "heading": f"Janský, Petr, {year}-"} for year in (1950, 1960)]
    first, second = marc2rdf.update(pair, "rename", rows=rows, propose=True).proposals
    with pytest.raises(Marc2RdfError, match=f"proposal {second} takes back a change of proposal {first}"):
        marc2rdf.review(pair, accept="all", kind="updates")


def test_of_all_one_that_cannot_be_carried_out_stays_open(store):
    loaded(store, record("a", "100 1_ $aAdam, Karel"), record("b", "100 1_ $aBeran, Josef"))
    deletion = "INSERT DATA { <https://example.org/auth/cz-prnk/a> owl:deprecated true }"
    (blocked,) = marc2rdf.update(store, deletion, propose=True).proposals
    marc2rdf.update(store, "add-variant", {"entity": "b", "variant": "Beran, J."}, propose=True)
    loaded(store, record("w", *PLAY, "500 1_ $aAdam, Karel"))
    with pytest.raises(Marc2RdfError, match=f"proposal {blocked}: record w"):
        marc2rdf.review(store, accept=[1, 2])
    code, screen = on_the_screen(["review", str(store), "--accept", "all"])
    assert (code, screen.splitlines()[-1]) == (1, "1 accepted, 0 rejected: 1 record changed")
    assert [one.number for one in marc2rdf.review(store)] == [blocked]
    after = state(store)
    marc2rdf.rebuild(store, jobs=1)
    assert state(store) == after
    assert not is_deleted(store, "a")


def test_a_kind_that_is_one_query(pair, tmp_path):
    path = tmp_path / "unsourced.rq"
    path.write_text(
        """# @update add-source
        SELECT ?entity ("Lékařská komora" AS ?source) (60 AS ?score) {
            ?entity a rdac:C10004 ; ?p ?o FILTER(STR(?o) = "Chirurg.")
        }""",
        "utf-8",
    )
    assert proposed(pair, path)[("unsourced", "a")] == 2
    assert [one.score for one in marc2rdf.review(pair, kind="unsourced")] == [60]
    marc2rdf.review(pair, accept=2)
    assert any(line.startswith("670 __ $aLékařská komora") for line in lines(pair, "a"))
    assert ("unsourced", "a") not in proposed(pair, path)


def test_a_finding_is_right_until_its_field_changes(store):
    def codes():
        return [one.code for one in marc2rdf.validate(store, only="cz-role-complete", jobs=1).findings]

    loaded(store, record("w", *PLAY, "500 1_ $wr$iRežie:$aKdo, Jan"))
    marc2rdf.validate(store, only="cz-role-complete", ids="w", field="500", mark_right=True, jobs=1)
    loaded(store, record("w", *PLAY, "500 1_ $wr$iRežie:$aKdo, Jan", "670 __ $aDalší", stamp=LATER))
    assert (codes(), proposed(store, "fixes"), marc2rdf.fix(store, jobs=1).diffs) == ([], {}, {})
    (mark,) = marc2rdf.review(store, verdicts=True)
    marc2rdf.review(store, reopen=mark.number)
    assert (codes(), len(marc2rdf.review(store))) == (["cz-role-complete"], 0)
    marc2rdf.validate(store, ids="w", mark_right=True, jobs=1)
    loaded(store, record("w", *PLAY, "500 1_ $wr$iRežie:$aKdo, Josef", stamp="20220101000000.0"))
    assert codes() == ["cz-role-complete"]


def test_validate_is_narrowed_and_still_compares_with_all(store):
    records = [record("a", *SURGEON), record("b", *NEUROLOGIST, stamp=LATER)]
    loaded(store, *records)

    def found(source, **narrowing):
        done = marc2rdf.validate(source, only="duplicate-heading", jobs=1, **narrowing)
        return done.records, [one.record for one in done.findings]

    assert found(store) == (2, ["a", "b"])
    assert found(store, since=date(2021, 1, 1)) == found(given(records), since=date(2021, 1, 1)) == (1, ["b"])
    assert found(store, since=date(2021, 1, 2)) == (0, [])
    assert found(store, query='SELECT ?e { ?e ?p ?o FILTER(STR(?o) = "Chirurg.") }') == found(store, ids="a")
    with pytest.raises(Marc2RdfError, match="no record 'z'"):
        found(store, ids="z")


KILLED_REVIEW = """
import sys, marc2rdf, killed_write
killed_write.die_at(*sys.argv[2:4], int(sys.argv[4]))
marc2rdf.review(sys.argv[1], accept="all")
"""


@pytest.mark.parametrize(
    ("kill", "is_done"),
    [
        (("after", "marc2rdf.catalogue.proposals.Proposals.decide", "2"), False),
        (("before", "marc2rdf.store.transaction.commit", "1"), False),
        (("after", "marc2rdf.store.transaction.commit", "1"), True),
    ],
)
def test_a_kill_leaves_records_and_verdicts_wholly_old_or_new(store, three, kill, is_done):
    arguments = [sys.executable, "-c", KILLED_REVIEW, store, *kill]
    assert subprocess.run(arguments, cwd=ROOT / "tests/store", check=False).returncode not in (0, 1)
    assert [is_deleted(store, id) for id in "ab"] == [is_done] * 2
    assert len(marc2rdf.query(store, "SELECT ?e { ?e owl:deprecated true }")) == 2 * is_done
    assert (len(marc2rdf.review(store, verdicts=True)), len(marc2rdf.review(store))) == ((3, 0) if is_done else (0, 3))
