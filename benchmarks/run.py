"""Measure marc2rdf beside its peers, and print a Markdown table. docs/performance.md explains it."""

import argparse
import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

import corpus
import psutil
import query_speed
import site_load
from measuring import MARC2RDF, cost, median_seconds, python, report

from marc2rdf.conversion.jobs import cores

TURNS = 4
"""A shared machine has slow spells, so each command's best turn counts."""
ROOT = Path(__file__).resolve().parent.parent
PYMARC_XML = "import sys, pymarc; pymarc.map_xml(lambda record: None, sys.argv[1])"
PYMARC_ISO = "import sys, pymarc; sum(1 for _ in pymarc.MARCReader(open(sys.argv[1], 'rb')))"
BULK_LOAD = "import sys, pyoxigraph; s = pyoxigraph.Store(sys.argv[1]); s.bulk_load(path=sys.argv[2]); s.flush()"


def marc2rdf(*arguments):
    """Run one of our commands, and return its cost."""
    return cost([*MARC2RDF, *arguments])


def start_up():
    """Compare the time of `--help` with that of importing click alone."""
    commands = [*MARC2RDF, "--help"], python("import click")
    ours, bare = median_seconds(
        *[lambda one=one: subprocess.run(one, capture_output=True, check=True) for one in commands]
    )
    report("`--help` ÷ `import click`", ours / bare, f"{ours * 1000:.0f} ms, {bare * 1000:.0f} ms", at_most=3)


def beside_pymarc(work, templates, count):
    """Compare converting records with pymarc's merely reading them."""
    xml, iso = (corpus.write(work / name, templates, count) for name in ("peers.xml", "peers.mrc"))
    convert = [*MARC2RDF, "convert", "-o", work / "out.nt"]
    runs = {
        "one core": [[*convert, xml, "-j", 1]],
        "pymarc xml": [python(PYMARC_XML, xml)],
        "xml": [[*convert, xml]],
        "pymarc on each core": [python(PYMARC_XML, xml)] * cores(),
        "iso": [[*convert, iso]],
        "pymarc iso": [python(PYMARC_ISO, iso)],
    }
    turns = [{name: cost(*commands).seconds for name, commands in runs.items()} for _ in range(TURNS)]
    speed = {name: count / min(turn[name] for turn in turns) for name in runs}
    for name, ours, theirs, target in (
        ("`convert` on one core ÷ pymarc reading, MARCXML", "one core", "pymarc xml", 0.7),
        ("`convert` ÷ pymarc reading, MARCXML", "xml", "pymarc xml", 1.5),
        ("`convert` ÷ pymarc reading, ISO 2709", "iso", "pymarc iso", 1),
    ):
        detail = f"{speed[ours]:,.0f} and {speed[theirs]:,.0f} records a second"
        report(name, speed[ours] / speed[theirs], detail, at_least=target)
    gain = cores() * speed["pymarc on each core"] / speed["pymarc xml"]
    report("pymarc on each core at once ÷ on one", gain, "what more cores can give here")


def at_size(work, templates, count):
    """The cost of each command on so many records, and the store."""
    xml, store, out = corpus.write(work / "records.xml", templates, count), work / f"store-{count}", work / "out.nt"
    costs = {"convert": marc2rdf("convert", xml, "-o", out), "load": marc2rdf("load", store, xml)}
    xml.unlink()
    costs["to-marc"] = marc2rdf("to-marc", store, "-o", xml)
    xml.unlink()
    costs["export"] = marc2rdf("export", store, "-o", out)
    out.unlink()
    return costs, store


def beside_oxigraph(work, store, costs):
    """Compare `load` with Oxigraph's bare bulk load, and `to-marc` with `convert`."""
    marc2rdf("export", store, "--public", "-o", work / "public.nt")
    bulk = cost(python(BULK_LOAD, work / "bare", work / "public.nt")).seconds
    shutil.rmtree(work / "bare")
    load, convert, back = (costs[name].seconds for name in ("load", "convert", "to-marc"))
    report(
        "`load` ÷ (`convert` + bare bulk load)",
        load / (convert + bulk),
        f"{load:.0f} s, {convert:.0f} s + {bulk:.0f} s",
        at_most=1.3,
    )
    report("`to-marc` ÷ `convert`", back / convert, f"{back:.0f} s, {convert:.0f} s", at_most=1)


def measure(work, templates, small, large):
    """Report every figure, on a small store and then, unless `large` is 0, on a large one."""
    start_up()
    beside_pymarc(work, templates, small // 2)
    changes = corpus.write(work / "changes.xml", list(corpus.changed(templates, 1000)), 1000)
    less, small_store = at_size(work, templates, small)
    beside_oxigraph(work, small_store, less)
    marc2rdf("load", small_store, "--examples")
    site_load.under_load(small_store, changes)
    if not large:
        return
    more, large_store = at_size(work, templates, large)
    for name, one in more.items():
        growth = (one.seconds / large) / (less[name].seconds / small)
        report(
            f"`{name}`, time a record, large ÷ small",
            growth,
            f"{one.seconds:.0f} s, {less[name].seconds:.0f} s",
            at_most=1.25,
        )
    for name, one in more.items():
        report(
            f"`{name}`, large, GB of memory", one.megabytes / 1000, "all processes", at_most=4 if name == "load" else 1
        )
    weekly = marc2rdf("load", large_store, changes).seconds
    size = sum(path.stat().st_size for path in large_store.rglob("*")) / 1e9
    report(
        "1,000 changes, % of the large load",
        100 * weekly / more["load"].seconds,
        f"{weekly:.1f} s; the store takes {size:.1f} GB",
        at_most=2,
    )
    marc2rdf("load", large_store, "--examples")
    site_load.growth(small_store, large_store)
    query_speed.measure(large_store)


def main():
    """Read the options and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", type=int, default=100_000, help="records in the small file")
    parser.add_argument("--large", type=int, default=1_000_000, help="records in the large file; 0 leaves it out")
    parser.add_argument("--keep", type=Path, help="a new folder in which the files and stores stay")
    given = parser.parse_args()
    sample = corpus.sample(os.environ.get("MARC2RDF_SHARED", ROOT.parent / "shared"))
    if not sample:
        parser.error("NK ČR's weekly files were not found; MARC2RDF_SHARED can name the folder that has data/authority")
    memory = psutil.virtual_memory().total / 1e9
    print(f"{cores()} cores, {memory:.0f} GB, {platform.system()}, Python {platform.python_version()}\n")
    print("| Figure | Value | Target | From |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        work = given.keep or Path(scratch)
        work.mkdir(exist_ok=True)
        measure(work, list(corpus.templates(sample)), given.small, given.large)


if __name__ == "__main__":
    main()
