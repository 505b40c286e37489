"""The manual is true: its examples run, and print what it shows.

The `console` blocks of a page run from top to bottom, in a folder that holds `examples` and `demo-store`.
A line that is only `…` stands for lines left out; all other lines must be the output, whole and in order.
A block that follows "as `NAME`:" is first saved in that folder under that name.
"""

import io
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import marc2rdf

import reference_tables
from helpers import EXAMPLES, ROOT, given, on_the_screen, record, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TRIALS = ROOT / "benchmarks/README.md"
NEED_A_SERVER = {"harvest", "push", "serve"}
TIME_OF_THE_RUN = re.compile(r"(?<=\+ 005 )\d{14}|(?<==005  )\d{14}|\d{4}-\d\d-\d\dT[\d:]{8}Z")


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", text_of(page))


def offline_steps(page):
    """Each marc2rdf command of a page that needs no server, with the output that the page shows for it."""
    steps = []
    for step in re.split(r"(?m)^\$ ", "".join(blocks(page, "console")))[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        if program == "marc2rdf" and arguments[0] not in NEED_A_SERVER:
            steps.append((arguments, shown))
    return steps


def save_files(page, folder):
    for name, content in re.findall(r"(?s)\sas\s`([\w.-]+)`:\n\n```\w*\n(.*?)```", text_of(page)):
        (folder / name).write_text(content, "utf-8")


def comparable(output):
    return [line.rstrip() for line in TIME_OF_THE_RUN.sub("TIME", output).rstrip().splitlines()]


def is_shown_truly(shown, printed):
    pattern = "".join(r"(?:.*\n)+" if line == "…" else re.escape(line) + "\n" for line in comparable(shown))
    return bool(re.fullmatch(pattern, "".join(line + "\n" for line in comparable(printed))))


@pytest.mark.parametrize(
    ("shown", "is_true"),
    [("a\nb\nc", True), ("a\n…", True), ("…\nb\n…", True), ("a\nc", False), ("c\n…", False), ("", False)],
)
def test_output_may_be_left_out_only_where_the_page_says_so(shown, is_true):
    assert is_shown_truly(shown, "a\nb\nc\n") == is_true


@pytest.mark.parametrize("page", [page for page in PAGES if offline_steps(page)], ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, examples_store, tmp_path, monkeypatch):
    shutil.copytree(examples_store, tmp_path / "demo-store")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    save_files(page, tmp_path)
    monkeypatch.chdir(tmp_path)
    for arguments, shown in offline_steps(page):
        exit_code, printed = on_the_screen(arguments)
        assert is_shown_truly(shown, printed), f"marc2rdf {shlex.join(arguments)} prints:\n{printed}"
        shows_an_error = re.search(r"(?m)^Error: |: error \(", shown)
        assert bool(exit_code) == bool(shows_an_error), arguments


def test_the_readme_s_record_gives_the_readme_s_rdf():
    (marc,), (turtle,) = blocks("README.md", "text"), blocks("README.md", "turtle")
    written = run("convert", "-", "--public", stdin=marc.encode()).stdout
    assert [line for line in turtle.splitlines() if line.strip(" …") not in written] == []


def test_the_diagram_shows_what_the_query_beside_it_finds(examples_store):
    (query,), diagram = blocks("docs/rda.md", "sparql"), text_of("docs/rda.svg")
    arrows, _, _ = query.partition("\n\n")
    assert set(re.findall(r"rda\w:\w+", diagram)) == set(re.findall(r"rda\w:\w+", arrows))
    (row,) = marc2rdf.query(examples_store, query)
    assert [name for name in row.values() if name not in diagram] == []


def test_the_python_example_prints_what_the_page_shows(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (code,), (shown,) = blocks("docs/python.md", "python"), blocks("docs/python.md", "text")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", code], cwd=tmp_path, capture_output=True, encoding="utf-8", check=True
    )
    assert done.stdout == shown


def test_the_python_page_names_all_that_is_public():
    assert [name for name in marc2rdf.__all__ if f"`{name}`" not in text_of("docs/python.md")] == []


def test_the_profile_examples_work_together(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text(blocks("docs/profiles.md", "toml")[0] + blocks("docs/validation.md", "toml")[0], "utf-8")
    records, data = given([record("a", "130 _0 $aHra", "900 __ $anávrh")]), io.BytesIO()
    marc2rdf.convert(records, data, public=True, profile=path)
    assert "návrh".encode() in data.getvalue()
    assert "our-genre" in {one.code for one in marc2rdf.validate(records, profile=path).findings}


def test_the_generated_pages_are_current():
    assert {name: text_of(f"docs/{name}") for name in reference_tables.pages()} == reference_tables.pages()


def anchors_of(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", text_of(page).lower())
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, TRIALS], ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_between_pages_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


def test_the_pages_that_code_and_profiles_name_exist():
    files = [*ROOT.glob("src/**/*.py"), *ROOT.glob("mappings/*.toml"), *ROOT.glob("benchmarks/*.py")]
    named = {page for file in files for page in re.findall(r"docs/[\w-]+\.md", text_of(file))}
    assert "docs/profiles.md" in named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text_of("README.md")] == []


def test_the_architecture_names_only_modules_that_exist():
    source = ROOT / "src/marc2rdf"
    files = [path.as_posix() for folder in (source, ROOT / "tools", ROOT / "tests") for path in folder.rglob("*.py")]
    named = set(re.findall(r"`([\w/]+\.py)`", text_of("docs/architecture.md")))
    assert "changes/apply.py" in named
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
