import gzip
import json
import subprocess
import sys

import pytest

import marc2rdf
from marc2rdf.cli import cli

from helpers import COMMAND, EXAMPLES, PROLOGUE, ROOT, given, read, record, run

C_LOCALE = {"LANG": "C", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
GOOD, BAD = (one.as_marc() for one in given([record("a", "130 _0 $aŽluť"), record("b", "670 __ $aZdroj")]))


def test_version():
    assert run("--version").stdout.strip() == f"marc2rdf {marc2rdf.__version__}"


@pytest.mark.parametrize("name", cli.commands)
def test_each_command_has_an_example_a_function_and_a_place_in_the_docs(name):
    assert f"marc2rdf {name} " in cli.commands[name].help
    assert name.replace("-", "_") in marc2rdf.__all__
    manual = (ROOT / "docs/commands.md").read_text("utf-8")
    assert f"marc2rdf {name} " in manual
    for option in cli.commands[name].params:
        assert option.param_type_name == "argument" or option.opts[0] in manual


def test_help_lists_the_commands_by_task():
    _, _, edit = run("--help").stdout.partition("\nEdit:\n")
    assert [line.split()[0] for line in edit.split("\n\n")[0].splitlines()][:3] == ["update", "edit", "merge"]


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "marc2rdf", "--help"], capture_output=True, text=True, check=True
    )
    assert "click" in done.stderr
    assert not [name for name in ("pyoxigraph", "rdflib", "lxml", "pymarc", "flask", "requests") if name in done.stderr]


@pytest.mark.parametrize(
    ("data", "code", "summary"),
    [(GOOD, 0, "1 converted"), (GOOD + BAD, 1, "1 rejected"), (BAD, 2, "no record could be converted")],
)
def test_exit_codes_and_streams(data, code, summary):
    done = run("convert", "-", stdin=data)
    assert (done.returncode, summary in done.stderr, "Žluť" in done.stdout) == (code, True, code < 2)


@pytest.mark.parametrize(
    "arguments",
    [
        ["convert", "absent.xml"],
        ["convert", EXAMPLES, "-o", "out.docx"],
        ["convert", EXAMPLES, "-o", "absent/out.ttl"],
        ["convert", EXAMPLES, "--base", "no iri"],
        ["convert", EXAMPLES, "--profile", "absent"],
        ["convert", EXAMPLES, "--encoding", "absent"],
        ["load", "s", "absent.xml"],
        ["query", "s", "directors"],
        ["search", "s", "a"],
        ["update", "s", "INSERT DATA {}"],
        ["export", "s"],
        ["to-marc", "s"],
        ["to-marc", EXAMPLES / "films.xml"],
        ["verify", "absent.xml"],
        ["validate", "absent.xml"],
        ["validate", EXAMPLES, "--skip", "absent"],
        ["serve", "s"],
        ["publish", "s", "d"],
        ["harvest", "s", "no url"],
        ["push", "s", "no url"],
        ["info", "s"],
        ["rebuild", "s"],
    ],
)
def test_a_mistake_gives_exit_2_and_leaves_nothing(arguments, tmp_path):
    done = run(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr[:7], list(tmp_path.iterdir())) == (2, "", "Error: ", [])


def test_the_whole_tour_under_lang_c_in_a_path_with_accents(tmp_path):
    folder = tmp_path / "můj katalog"
    folder.mkdir()
    (folder / "žluť 1.mrc").write_bytes(GOOD)
    store = folder / "úložiště"

    def ok(*arguments):
        done = run(*arguments, env=C_LOCALE)
        assert done.returncode == 0, done.stderr
        return done.stdout

    ok("load", store, folder / "*.mrc", "--examples")
    assert "Morávek" in ok("query", store, "stagings", "-p", "play=Zauberflöte")
    assert "Žluť" in ok("search", store, "žluť")
    assert "Žluté" in ok("update", store, PROLOGUE + 'INSERT DATA { a:a rdaw:P10332 "Žluté" }', "--dry-run")
    ok("export", store, "-o", folder / "výstup.nt.gz")
    assert "Žluť" in gzip.decompress((folder / "výstup.nt.gz").read_bytes()).decode()
    ok("to-marc", folder / "výstup.nt.gz", "--id", "a", "-o", folder / "zpět.mrc")
    assert (folder / "zpět.mrc").read_bytes() == GOOD
    assert "informace" in ok("validate", EXAMPLES, "--lang", "cs")
    ok("publish", store, folder / "web", "--title", "Díla")
    ok("rebuild", store)
    assert json.loads(ok("info", store, "--format", "json"))["records"] == 48


def test_rejects_and_report(tmp_path):
    run(
        "load",
        tmp_path / "s",
        "-",
        "--rejects",
        tmp_path / "rejects.mrc",
        "--report",
        tmp_path / "report.txt",
        stdin=GOOD + BAD,
    )
    assert [one.control("001") for one in read(tmp_path / "rejects.mrc")] == ["b"]
    assert "record 2 (b), field 1XX" in (tmp_path / "report.txt").read_text()


def test_validate_exits_1_on_errors():
    assert run("validate", "-", stdin=GOOD).returncode == 1
    assert run("validate", "-", "--skip", "missing-field,cz-heading-id", stdin=GOOD).returncode == 0


def test_a_closed_pipe_is_no_error_to_show(examples_store):
    with subprocess.Popen(
        [*COMMAND, "export", examples_store, "--to", "nt"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert process.stderr.read() == b""
