"""marc2rdf beside pymarc, and beside its own first release."""

import io
import os
import shutil
import subprocess
import tarfile
from pathlib import Path

import corpus
from measuring import MARC2RDF, cost, median_seconds, python, report

from marc2rdf.conversion.jobs import cores

FIRST_RELEASE = "b0573f3"
PYMARC_XML = "import sys, pymarc; pymarc.map_xml(lambda record: None, sys.argv[1])"
PYMARC_ISO = "import sys, pymarc; sum(1 for _ in pymarc.MARCReader(open(sys.argv[1], 'rb')))"


def start_up():
    """Compare the time of `--help` with that of importing click alone."""
    commands = [*MARC2RDF, "--help"], python("import click")
    ours, bare = median_seconds(
        *[lambda one=one: subprocess.run(one, capture_output=True, check=True) for one in commands]
    )
    report("`--help` ÷ `import click`", ours / bare, f"{ours * 1000:.0f} ms, {bare * 1000:.0f} ms", at_most=3)


def best_seconds(runs, turns):
    """Return each run's best time. A shared machine has slow spells, so the runs take turns."""
    taken = [{name: run().seconds for name, run in runs.items()} for _ in range(turns)]
    return {name: min(turn[name] for turn in taken) for name in runs}


def beside_pymarc(work, templates, count, turns):
    """Compare converting records with pymarc's merely reading them."""
    xml, iso = (corpus.write(work / name, templates, count) for name in ("peers.xml", "peers.mrc"))
    convert = [*MARC2RDF, "convert", "-o", work / "out.nt"]
    runs = {
        "one core": lambda: cost([*convert, xml, "-j", 1]),
        "pymarc xml": lambda: cost(python(PYMARC_XML, xml)),
        "xml": lambda: cost([*convert, xml]),
        "pymarc on each core": lambda: cost(*[python(PYMARC_XML, xml)] * cores()),
        "iso": lambda: cost([*convert, iso]),
        "pymarc iso": lambda: cost(python(PYMARC_ISO, iso)),
    }
    speed = {name: count / seconds for name, seconds in best_seconds(runs, turns).items()}
    for name, ours, theirs, target in (
        ("Speed of `convert` on one core ÷ pymarc reading, MARCXML", "one core", "pymarc xml", 0.7),
        ("Speed of `convert` ÷ pymarc reading, MARCXML", "xml", "pymarc xml", 1.5),
        ("Speed of `convert` ÷ pymarc reading, ISO 2709", "iso", "pymarc iso", 1),
    ):
        detail = f"{speed[ours]:,.0f} and {speed[theirs]:,.0f} records a second"
        report(name, speed[ours] / speed[theirs], detail, at_least=target)
    gain = cores() * speed["pymarc on each core"] / speed["pymarc xml"]
    report("Speed of pymarc on each core at once ÷ on one", gain, "what more cores can give here")


def beside_first_release(work, templates, count, turns):
    """Compare `convert` and `load` with what they took when the mapping stated less."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=Path(__file__).parent.parent, capture_output=True)
    if archive.returncode:
        print(f"| Beside commit {FIRST_RELEASE} | | | not measured, since git does not have it |")
        return
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(work / "first-release", filter="data")
    earlier = {**os.environ, "PYTHONPATH": str(work / "first-release" / "src")}
    xml, store = corpus.write(work / "peers.xml", templates, count), work / "peers-store"

    def afresh(arguments, env):
        shutil.rmtree(store, ignore_errors=True)
        return cost([*MARC2RDF, *arguments], env=env)

    for arguments in (["convert", xml, "-o", work / "out.nt"], ["load", store, xml]):
        runs = {"now": lambda one=arguments: afresh(one, None), "then": lambda one=arguments: afresh(one, earlier)}
        now, then = best_seconds(runs, turns).values()
        report(f"`{arguments[0]}` ÷ that of {FIRST_RELEASE}", now / then, f"{now:.1f} s, {then:.1f} s", at_most=1.1)
