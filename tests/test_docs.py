import io
import re
import shlex
import subprocess
import sys

import pytest

import marc2rdf

import reference_tables
from helpers import EXAMPLES, ROOT, given, record, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(name, language):
    found = re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / name).read_text("utf-8"))
    assert found
    return found


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md"])
def test_commands_print_what_the_page_shows(name, tmp_path):
    if name == "README.md":
        marc2rdf.load(tmp_path / "demo-store", EXAMPLES)
    for step in re.split(r"(?m)^\$ marc2rdf ", "".join(blocks(name, "console")))[1:]:
        command, *shown = step.splitlines()
        done = run(*shlex.split(command), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        assert [line for line in shown if line not in done.stdout + done.stderr] == []


def test_the_readme_s_record_gives_the_readme_s_rdf():
    (marc,), (turtle,) = blocks("README.md", "text"), blocks("README.md", "turtle")
    written = run("convert", "-", "--public", stdin=marc.encode()).stdout
    assert [line for line in turtle.splitlines() if line.strip(" …") not in written] == []


def test_the_python_example_runs(tmp_path):
    marc2rdf.load(tmp_path / "all", EXAMPLES)
    marc2rdf.to_marc(tmp_path / "all", tmp_path / "records.xml")
    (code,) = blocks("docs/python.md", "python")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", code], cwd=tmp_path, capture_output=True, encoding="utf-8", check=True
    )
    assert "Morávek" in done.stdout
    assert [name for name in marc2rdf.__all__ if f"`{name}`" not in (ROOT / "docs/python.md").read_text("utf-8")] == []


def test_the_profile_examples_work(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text(blocks("docs/profiles.md", "toml")[0] + blocks("docs/validation.md", "toml")[0], "utf-8")
    records, data = given([record("a", "130 _0 $aHra", "900 __ $anávrh")]), io.BytesIO()
    marc2rdf.convert(records, data, public=True, profile=path)
    assert "návrh".encode() in data.getvalue()
    assert "our-genre" in {one.code for one in marc2rdf.validate(records, profile=path).findings}


def test_the_query_example_answers(examples_store):
    assert marc2rdf.query(examples_store, blocks("docs/queries.md", "sparql")[0])


def test_the_generated_pages_are_current():
    assert {
        name: (ROOT / "docs" / name).read_text("utf-8") for name in reference_tables.pages()
    } == reference_tables.pages()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in target.read_text("utf-8").lower()
