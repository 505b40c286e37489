"""A deletion header deletes the record that its identifier stands for, and no other."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import marc2rdf

from helpers import CZ, PROLOGUE, ROOT, given, record, replace, returned
from oai_repository import living_repository


@pytest.fixture
def repository():
    with living_repository() as found:
        yield found


@pytest.fixture
def path(tmp_path):
    return tmp_path / "s"


def work(number, **options):
    return record(number, f"130 _0 $aDílo {number}", **options)


def deleted(store):
    return sorted(number for number, one in returned(store).items() if one.is_deleted)


def said(summary):
    return " ".join(one.message for one in summary.problems if one.kind in ("OAI deletion", "changed id"))


@pytest.mark.parametrize(
    ("seen", "header", "is_deleted"),
    [
        ({}, "oai:other:77", False),
        ({"oai:r:1": "1"}, "oai:r:77", True),
        ({"oai:r:AUT10-1": "1"}, "oai:r:AUT10-77", True),
        ({"1": "1"}, "77", True),
        ({"oai:r:a%201": "a 1"}, "oai:r:77", True),
        ({"oai:r:1": "1"}, "oai:other:77", False),
        ({"oai:r:1": "1"}, "oai:r:books/77", False),
        ({"oai:r:AUT10-1": "1"}, "oai:r:BIB01-77", False),
        ({"oai:r:5": "x1"}, "oai:r:77", False),
        ({"oai:r:1": "1", "oai:r:2": "x9"}, "oai:r:77", False),
        ({"oai:r:15": "5"}, "oai:r:177", False),
    ],
)
def test_a_dump_s_record_is_matched_only_where_identifiers_end_in_their_001(repository, path, seen, header, is_deleted):
    marc2rdf.load(path, given([work("77")]))
    repository.delete(header)
    for identifier, number in seen.items():
        repository.put(identifier, work(number))
    summary = repository.harvest(path)
    assert deleted(path) == (["77"] if is_deleted else [])
    assert (f"{header} is deleted, but no record" in said(summary)) != is_deleted


@pytest.mark.parametrize("namesake", [work("77", origin="lc"), record("77", "245 00 $aKniha")], ids=["agency", "book"])
def test_the_same_001_of_another_agency_or_file_is_another_record(repository, path, namesake):
    marc2rdf.load(path, given([namesake]))
    repository.put("oai:r:1", work("1"))
    repository.delete("oai:r:77")
    assert "no record" in said(repository.harvest(path))
    assert deleted(path) == []


def test_a_001_that_two_records_have_deletes_neither(repository, path):
    marc2rdf.load(path, given([work("77"), work("77", origin="lc")]))
    repository.put("oai:r:1", work("1"))
    repository.put("oai:r:2", work("2", origin="lc"))
    repository.delete("oai:r:77")
    assert "could mean" in said(repository.harvest(path))
    assert marc2rdf.info(path).deleted == 0


def test_one_repository_s_identifiers_say_nothing_of_another_s(repository, path):
    repository.put("oai:r:77", work("77"))
    repository.harvest(path)
    with living_repository() as other:
        other.delete("oai:r:77")
        assert "no record" in said(other.harvest(path))
    assert deleted(path) == []


def test_an_old_deletion_spares_a_dump_s_later_record(repository, path):
    marc2rdf.load(path, given([work("77", stamp="20260601000000.0")]))
    repository.put("oai:r:1", work("1"))
    repository.delete("oai:r:77")
    assert "later than the deletion" in said(repository.harvest(path))
    assert deleted(path) == []


@pytest.mark.parametrize("steps", ["new old", "old new", "new harvest old", "old harvest new"])
@pytest.mark.parametrize("days", [0, 3], ids=["overlapping", "apart"])
def test_a_record_entered_again_lives_until_its_new_identifier_is_deleted(repository, path, steps, days):
    repository.put("oai:r:old", work("77"))
    repository.harvest(path, days)
    actions = {
        "new": lambda: repository.put("oai:r:new", work("77")),
        "old": lambda: repository.delete("oai:r:old"),
        "harvest": lambda: repository.harvest(path, days),
    }
    for step in [*steps.split(), "harvest"]:
        actions[step]()
    assert deleted(path) == []
    assert said(repository.harvest(path, days)) == ""
    assert deleted(path) == []
    repository.delete("oai:r:new")
    repository.harvest(path)
    assert deleted(path) == ["77"]


def test_a_record_goes_when_all_its_identifiers_go_at_once(repository, path):
    for identifier in ("oai:r:a", "oai:r:b"):
        repository.put(identifier, work("77"))
    repository.harvest(path)
    for identifier in ("oai:r:a", "oai:r:b"):
        repository.delete(identifier)
    summary = repository.harvest(path)
    assert (summary.changes["deleted"], summary.problems) == (1, [])


def test_a_corrected_001_is_reported_and_its_former_number_is_not_deleted(repository, path):
    repository.put("oai:r:77", work("77"))
    repository.harvest(path)
    repository.put("oai:r:77", work("78"))
    assert f"former record <{CZ}77> stays" in said(repository.harvest(path))
    repository.delete("oai:r:77")
    for _ in range(3):
        assert said(repository.harvest(path, days=0)) == ""
        assert deleted(path) == ["78"]


def test_a_record_whose_001_was_corrected_outlives_the_identifier_that_ends_in_it(repository, path):
    repository.put("oai:r:1", work("1"))
    repository.put("oai:r:5", work("77"))
    repository.delete("oai:r:77")
    repository.harvest(path)
    assert deleted(path) == []


def test_a_repeated_header_spares_a_record_that_was_put_back(repository, path):
    repository.put("oai:r:77", work("77"))
    repository.harvest(path)
    repository.delete("oai:r:77")
    repository.harvest(path, days=0)
    marc2rdf.load(path, given([work("77", stamp="20260401000000.0")]))
    assert "put back" in said(repository.harvest(path))
    assert deleted(path) == []


def test_the_deletion_of_an_edited_record_is_held_back_until_overwrite(repository, path):
    repository.put("oai:r:5", work("77"))
    repository.harvest(path)
    marc2rdf.update(path, PROLOGUE + replace("a:77", "rdfs:label", '"Jiné"'))
    repository.delete("oai:r:5")
    for _ in range(2):
        assert repository.harvest(path).changes["held back"] == 1
    assert deleted(path) == []
    repository.harvest(path, overwrite=True)
    assert deleted(path) == ["77"]


def test_identifiers_follow_their_records_to_another_base(repository, path):
    repository.put("oai:r:5", work("77"))
    repository.harvest(path)
    marc2rdf.rebuild(path, base="https://data.example.org/")
    repository.delete("oai:r:5")
    repository.harvest(path)
    assert deleted(path) == ["77"]


def test_a_store_of_the_first_release_takes_a_harvest(repository, path):
    """That release's rows are as it wrote them: it kept an identifier even after its deletion."""
    shutil.unpack_archive(ROOT / "tests/store/released/format-1/store.zip", path)
    with closing(sqlite3.connect(next(path.glob("*.sqlite")))) as database, database:
        for identifier, number in [("oai:r:a", "5"), ("oai:r:old", "77")]:
            database.execute("INSERT INTO harvested VALUES (?, ?, ?)", (repository.url, identifier, f"<{CZ}{number}>"))
        database.execute(
            "INSERT INTO setting VALUES (?, '2026-02-28T00:00:00Z')", [f"watermark {repository.url} marc21"]
        )
    marc2rdf.load(path, given([work("5"), work("77", status="d")]))
    before = returned(path)
    repository.delete("oai:r:a")
    repository.put("oai:r:new", work("77"))
    repository.harvest(path)
    assert {number for number, one in returned(path).items() if one != before[number]} == {"5", "77"}
    assert {"5", "77"} & set(deleted(path)) == {"5"}
    repository.delete("oai:r:new")
    repository.harvest(path)
    assert "77" in deleted(path)
