"""The reference cases of everyday upkeep, run as commands."""

import re
import shlex
import tomllib

import pytest

import marc2rdf

from helpers import Graph, exported, on_the_screen, returned, shared

CASE_COUNTS = {"upkeep": 14, "catalogue": 8}


@pytest.mark.parametrize(("file", "number"), [(file, n) for file, count in CASE_COUNTS.items() for n in range(count)])
def test_upkeep(file, number, tmp_path, monkeypatch):
    cases = tomllib.loads(shared(f"cases/{file}.toml").read_text("utf-8"))["case"]
    assert len(cases) == CASE_COUNTS[file]
    case, store = cases[number], tmp_path / "store"
    monkeypatch.chdir(tmp_path)
    for name, text in {"records.txt": case["records"], **case.get("files", {})}.items():
        (tmp_path / name).write_text(text, "utf-8")
    marc2rdf.load(store, "records.txt")
    for step in case["steps"]:
        before = returned(store)
        command, *arguments = shlex.split(step)
        code, printed = on_the_screen([command, "store", *arguments])
        assert "bug in marc2rdf" not in printed
        assert code in (case.get("exit", [0]) if step is case["steps"][-1] else (0, 1)), printed
    assert re.search(case.get("says", ""), printed)
    after = returned(store)
    fields = "\n".join(f"{number} {field}" for number, record in after.items() for field in record.fields)
    assert [pattern for pattern in case.get("has", []) if not re.search(pattern, fields, re.M)] == [], fields
    assert [pattern for pattern in case.get("lacks", []) if re.search(pattern, fields, re.M)] == [], fields
    graph = Graph("\n".join(exported(store, public=True)).encode())
    for pattern in case.get("graph", []):
        assert graph.has(pattern[1:]) == pattern.startswith("+"), pattern
    if "changed" in case:
        assert sorted(returned(store, changed=True)) == case["changed"]
    if case.get("untouched"):
        assert after == before
