"""No result depends on the number of jobs. Converting and the way back have such tests of their own."""

import gc
import io

import pytest

import marc2rdf
from marc2rdf.conversion import jobs

from helpers import EXAMPLES, shared, state

DOUBLE_AND_FAULTY_FILM = """001   ex950
003   CZ-PrNK
1001  |a Moravek, Vladimir, |d 1965- |7 ex950

001   ex951
003   CZ-PrNK
130 0 |a Aladdin (2019 : film) |7 ex951
"""


@pytest.fixture(autouse=True)
def shared_at_once(monkeypatch):
    monkeypatch.setattr(jobs, "_DONE_HERE_FIRST", 0)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    faulty = tmp_path_factory.mktemp("jobs") / "faulty.txt"
    faulty.write_text(DOUBLE_AND_FAULTY_FILM, "utf-8")
    return [EXAMPLES, shared("data/authority/nkcr-2020-week43.xml.gz"), faulty]


def test_load_and_duplicates(files, tmp_path):
    def result(jobs):
        store = tmp_path / str(jobs)
        problems = marc2rdf.load(store, files, jobs=jobs).problems
        pairs = marc2rdf.duplicates(store, jobs=jobs)
        assert pairs
        return problems, pairs, state(store)

    assert result(3) == result(1)


def test_validate(files):
    alone = marc2rdf.validate(files, jobs=1)
    assert alone.findings
    assert marc2rdf.validate(files, jobs=3) == alone


def test_fix(files):
    def result(jobs):
        data = io.BytesIO()
        fixing = marc2rdf.fix(files, data, jobs=jobs)
        assert fixing.diffs
        return fixing, data.getvalue()

    assert result(3) == result(1)


def test_reading_a_stores_records_leaves_garbage_collection_alone(store):
    before = gc.get_threshold()
    assert {gc.get_threshold() for _ in marc2rdf.to_records(store)} == {before}
