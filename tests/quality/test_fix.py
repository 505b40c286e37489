"""`fix` on files and on stores. test_rules.py has the correction of each rule."""

import csv
import io
import unicodedata
from collections import Counter

import pytest

import marc2rdf
from marc2rdf.quality.corrections import Corrector

from helpers import exported, field, given, in_oxigraph, lines_of, ntriples, read, record, returned, run, shared

WRONG, RIGHT = "Hra (film: 1999)", "Hra (film : 1999)"


def work(number, heading, *lines):
    return record(number, f"130 _0 $a{heading}$7{number}", *lines)


def cited_film():
    return [
        work("a", "Hra (1999 : film)"),
        work("b", "Kniha", "530 _0 $aHra (1999 : film)$7a", "680 __ $iNezaměňovat s:$aHra (1999 : film)"),
        record("c", "245 00 $aRecenze", "630 07 $aHra (1999 : film)$7a$2czenas"),
        work("d", "Jiná"),
    ]


def fixed(sources, **options):
    data = io.BytesIO()
    done = marc2rdf.fix(given(sources), data, format="jsonl", **options)
    return done, read(data.getvalue())


def by_number(records):
    return {one.control("001"): one for one in records}


def test_a_corrected_heading_reaches_the_fields_that_cite_it():
    done, records = fixed(cited_film())
    assert list(map(str, records)) == [str(one).replace("1999 : film", "film : 1999") for one in cited_film()]
    assert (done.counts, len(done.diffs), done.problems) == ({"cz-qualifier-order": 1}, 3, [])


def test_a_store_is_corrected_in_place_and_its_records_count_as_edited(tmp_path):
    store = tmp_path / "store"
    marc2rdf.load(store, given([*cited_film(), work("e", "Web", "856 40 $uhttp://a.cz/")]))
    before = exported(store)
    planned = marc2rdf.fix(store, dry_run=True)
    assert exported(store) == before
    assert marc2rdf.fix(store).diffs.keys() == planned.diffs.keys()
    changed = returned(store, changed=True)
    assert changed.keys() == {"a", "b", "c", "e"}
    assert all(one.leader[5] == "c" and one.control("005") > "2021" for one in changed.values())
    assert field(f"630 07 $a{RIGHT}$7a$2czenas") in changed["c"].fields
    assert exported(store, public=True) == lines_of(ntriples(*returned(store).values()))
    assert any(RIGHT in line for line in in_oxigraph(store))
    assert not any("1999 : film" in line for line in in_oxigraph(store))
    assert marc2rdf.fix(store).diffs == {}


def test_a_store_stays_as_it_was_if_the_run_fails(tmp_path, monkeypatch):
    marc2rdf.load(tmp_path / "store", given([*cited_film(), work("e", "Web", "856 40 $uhttp://a.cz/")]))
    before = exported(tmp_path / "store")

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Corrector, "_rename", interrupt)
    with pytest.raises(KeyboardInterrupt):
        marc2rdf.fix(tmp_path / "store")
    assert exported(tmp_path / "store") == before


def test_a_heading_is_not_corrected_into_that_of_another_record():
    records = [work("a", "Hra (1999 : film)", "856 40 $uhttp://a.cz/$4N"), work("b", RIGHT)]
    done, (first, _) = fixed(records)
    assert (first.value("130", "a"), first.field("856").indicators) == ("Hra (1999 : film)", "42")
    (problem,) = done.problems
    assert "is that of record b" in problem.message


def test_several_faults_in_one_heading_are_all_corrected():
    _, (one,) = fixed([record("a", "130 _0 $aHra (flim: 1999", "380 __ $aválečný film$ahraný film")])
    assert one.tagged("130", "380") == [field(f"130 _0 $a{RIGHT}$7a"), field("380 __ $ahrané filmy$aválečné filmy")]


def test_links_are_corrected_on_request_only():
    records = [
        work("a", "Hra", "500 1_ $aMalá, Eva$4aut", "500 0_ $aVelký, J.,$d1950-$7c$4drt"),
        record("b", "100 1_ $aMalá, Eva$7b"),
        record("c", "100 1_ $aVelký, Jan,$d1950-2020$7c"),
        record("d", "245 00 $aA", "600 17 $aMalá, Eva$xdílo$2czenas", "600 10 $aMalá, Eva"),
        record("n 1", "100 1_ $aLee, Ann", origin="lc"),
        record("n 2", "100 1_ $aLee, Bo", "500 1_ $aLee, Ann", origin="lc"),
    ]
    assert fixed(records, skip=["cz-role-complete", "cz-role-control"])[0].diffs == {}
    _, result = fixed(records, only=["missing-id", "id-heading"])
    assert [one for new, old in zip(result, records, strict=True) for one in new.fields if one not in old.fields] == [
        field("500 1_ $aMalá, Eva$7b$4aut"),
        field("500 1_ $aVelký, Jan,$d1950-2020$7c$4drt"),
        field("600 17 $aMalá, Eva$7b$xdílo$2czenas"),
        field("500 1_ $aLee, Ann$0(DLC)n 1"),
    ]


def test_what_is_not_corrected_is_written_as_it_came():
    decomposed = unicodedata.normalize("NFD", "Malá, Eva")
    records = [
        record("a", "130 _0 $aJedna", "130 _0 $aDruhá"),
        record("b", f"130 _0 $a{WRONG}", status="d"),
        work("c", "Hra", f"500 1_ $wr$iRežie:$a{decomposed}"),
    ]
    done, result = fixed(records)
    assert result[:2] == records[:2]
    assert result[2].field("500") == field(f"500 1_ $wr$iRežie:$a{decomposed}$4drt")
    assert "two 1XX" in done.problems[0].message


def test_the_command(tmp_path):
    source = tmp_path / "in.mrc"
    source.write_bytes(given([work("a", WRONG)])[0].as_marc())
    assert f"+ 130 _0 $a{RIGHT}$7a" in run("fix", source, "--dry-run", "-o", tmp_path / "out.xml").stdout
    assert not (tmp_path / "out.xml").exists()
    assert run("fix", source, "-o", tmp_path / "out.xml").returncode == 0
    assert read(tmp_path / "out.xml")[0].value("130", "a") == RIGHT
    for arguments, reason in [
        ([], "name an output"),
        (["-o", source], "also an input"),
        (["--dry-run", "--only", "date"], "needs a person"),
        (["--dry-run", "--skip", "absent"], "no rule"),
    ]:
        done = run("fix", source, *arguments)
        assert (done.returncode, reason in done.stderr) == (2, True)


def labelled_faults():
    with shared("cases/broken/faults.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_each_broken_record_is_noticed_on_its_field_and_no_sound_one():
    findings = marc2rdf.validate(shared("cases/broken/broken.txt")).findings
    noticed = {(one.record, one.field[:3]) for one in findings if one.severity != "info"}
    assert [row["id"] for row in labelled_faults() if (row["id"], row["field"]) not in noticed] == []
    for name in ("mended", "sound"):
        assert marc2rdf.validate(shared(f"cases/broken/{name}.txt")).counts.keys() == {"info"}


def test_the_mendable_records_become_their_twins_and_no_other_changes():
    broken, twins = (by_number(read(shared(f"cases/broken/{name}.txt"))) for name in ("broken", "mended"))
    mendable = {row["id"] for row in labelled_faults() if row["mendable"] == "yes"} | {"m11a"}  # That cites m11.
    _, result = fixed([shared("cases/broken/broken.txt")])
    assert by_number(result) == {number: (twins if number in mendable else broken)[number] for number in broken}
    assert fixed(result)[0].diffs == {}


def test_correcting_real_records_adds_no_finding():
    (source,) = shared("data/authority/nkcr-2020-week44*")
    done, result = fixed([source])
    before, after = (
        Counter((one.record, one.code) for one in marc2rdf.validate(given(records)).findings)
        for records in ([source], result)
    )
    assert done.diffs
    assert before - after
    assert not after - before
