"""The reference edits, made with `update` and in an exported file."""

import io
import tomllib
from collections import Counter

import pytest

import marc2rdf
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.sparql.syntax import with_aliases_resolved

from helpers import PROLOGUE, Graph, exported, read, returned, shared

CASE_COUNT = 12
MORE_PREFIXES = "PREFIX x: <https://example.org/auth/xx/> PREFIX y: <https://example.org/bib/xx/> "


@pytest.fixture(params=range(CASE_COUNT))
def case(request, tmp_path):
    cases = tomllib.loads(shared("cases/edits.toml").read_text("utf-8"))["case"]
    assert len(cases) == CASE_COUNT
    chosen = cases[request.param]
    (tmp_path / "records.txt").write_text(chosen["records"], "utf-8")
    marc2rdf.load(tmp_path / "store", tmp_path / "records.txt")
    return chosen


def plain(line):
    return "$".join(part.rstrip(" .,;:") for part in line.split("$"))


def lines(records):
    return Counter(plain(f"{number} {one}") for number in records for one in records[number].fields if one.tag != "005")


def check(case, before, after, is_refused):
    diff = Counter(f"- {line}" for line in (lines(before) - lines(after)).elements())
    diff.update(f"+ {line}" for line in (lines(after) - lines(before)).elements())
    if is_refused:
        assert (case.get("may_refuse"), diff) == (True, Counter())
    else:
        assert diff == Counter(map(plain, case["diff"].strip().splitlines()))


def test_through_update(case, tmp_path):
    store = tmp_path / "store"
    before = returned(store)
    try:
        marc2rdf.update(store, PROLOGUE + MORE_PREFIXES + case["update"])
    except marc2rdf.Marc2RdfError:
        check(case, before, returned(store), is_refused=True)
    else:
        check(case, before, returned(store), is_refused=False)


def test_through_an_edited_export(case, tmp_path):
    graph = Graph("\n".join(exported(tmp_path / "store")).encode())
    graph.store.update(with_aliases_resolved(PROLOGUE + MORE_PREFIXES + case["update"]), prefixes=PREFIXES)
    graph.store.dump(tmp_path / "edited.nq")
    data = io.BytesIO()
    summary = marc2rdf.to_marc(tmp_path / "edited.nq", data, format="jsonl")
    after = {one.control("001"): one for one in read(data.getvalue())}
    check(case, returned(tmp_path / "store"), after, is_refused=bool(summary.errors))
