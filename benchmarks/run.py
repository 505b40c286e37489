"""Measure marc2rdf, and print a Markdown table. docs/performance.md explains it."""

import argparse
import os
import platform
import tempfile
from pathlib import Path
from typing import NamedTuple

import corpus
import first_load
import growth
import peers
import psutil
import query_speed
import site_load
import week
from commands import Workload
from measuring import marc2rdf_cost, report

from marc2rdf.conversion.jobs import cores

ROOT = Path(__file__).resolve().parent.parent


class Command(NamedTuple):
    """A command that goes through all records, with the most that it should take in units of another."""

    run: object
    unit: str = "convert"
    at_most: float | None = None
    gigabytes: float = 1


COMMANDS = {
    "convert": Command(lambda work: work.convert),
    "load": Command(lambda work: work.load, gigabytes=4),
    "export": Command(Workload.export),
    "to-marc": Command(Workload.to_marc, at_most=1),
    "to-marc-rdf": Command(Workload.to_marc_from_rdf, at_most=2),
    "to-marc-public": Command(lambda work: work.to_marc_from_rdf("--public"), at_most=4),
    "verify": Command(Workload.verify, at_most=6),
    "validate": Command(Workload.validate, at_most=1.5),
    "duplicates": Command(Workload.duplicates, "load", 1),
    "propose": Command(Workload.propose, "load", 1.25),
    "skos": Command(lambda work: work.export("--view", "skos"), at_most=1.5),
    "schema": Command(lambda work: work.export("--view", "schema"), at_most=1.5),
    "bibframe": Command(lambda work: work.export("--view", "bibframe"), at_most=1.5),
    "mads": Command(lambda work: work.export("--view", "mads"), at_most=1.5),
}


def whole_file(name, workloads):
    """Report one command at each size, and how its processor time for one record grows."""
    command, costs = COMMANDS[name], []
    for work in workloads:
        taken, unit = command.run(work), getattr(work, command.unit)
        report(
            f"`{name}` ÷ `{command.unit}`, {work.count:,}",
            taken.seconds / unit.seconds,
            f"{taken}; {unit}",
            at_most=command.at_most,
        )
        report(f"`{name}`, GB of memory, {work.count:,}", taken.megabytes / 1000, "", at_most=command.gigabytes)
        costs.append(taken.processor_seconds / work.count)
    if len(costs) > 1:
        report(f"`{name}`, processor time a record, large ÷ small", costs[-1] / costs[0], "", at_most=1.25)


def store_size(workloads):
    """Report the size of each store, and how long its load takes beside Oxigraph's own."""
    for work in workloads:
        records, graph = work.bytes_in("records.sqlite*"), work.bytes_in("graph-*/*")
        detail = (
            f"records {records / 1e6:,.0f} MB, graph {graph / 1e6:,.0f} MB, ISO 2709 {work.iso_bytes / 1e6:,.0f} MB"
        )
        report(f"Store ÷ ISO 2709, {work.count:,}", (records + graph) / work.iso_bytes, detail)


def bulk_load(workloads):
    """Compare `load` with what no load could do without."""
    work, *_ = workloads
    first_load.measure(work.folder / "records.xml", work.folder)


def weeks(workloads, templates, *, with_pages):
    """Report a week's upkeep. The pages of a million records would take hours to make at first."""
    for work in workloads:
        week.measure(work, templates, with_pages=with_pages and work.count < 1_000_000)


def merging(workloads):
    """Report what edits add to the load of a week's changes."""
    for work in workloads:
        edited, plain = work.merging_load()
        what = f"1,000 changes, a tenth edited ÷ none edited, {work.count:,}"
        report(what, edited.seconds / plain.seconds, f"{edited}; {plain}", at_most=2)


def edits(workloads):
    """Report the writes that change a part of a store. The bounds in units of a whole load are for a million."""
    for work in workloads:
        is_national = work.count >= 1_000_000
        for name, taken, at_most in (
            ("1,000 changes", work.weekly_load(), 2),
            (f"{work.edited:,} rows", work.rows(), 5),
        ):
            share = 100 * taken.seconds / work.load.seconds
            report(
                f"{name}, % of the load of {work.count:,}", share, str(taken), at_most=at_most if is_national else None
            )
        count, loading, taking_over, renaming = work.cited_heading
        for name, taken in (("A record for", taking_over), ("Renaming", renaming)):
            what = f"{name} a heading that {count:,} of {work.count:,} cite ÷ loading those"
            report(what, taken.seconds / loading.seconds, f"{taken}; {loading}; {taken.megabytes:.0f} MB", at_most=5)


def answers(workloads):
    """Report the server and the queries. The examples give them something of each kind to find."""
    small, *large = workloads
    for work in workloads:
        marc2rdf_cost("load", work.store, "--examples")
    site_load.under_load(small.store, small.changes())
    for work in large:
        site_load.growth(small.store, work.store)
        query_speed.measure(work.store)


def parts(work, templates, given):
    """Return each part of the benchmark by its name. Those that change the stores come last."""
    sizes = [given.small, *filter(None, [given.large])]
    workloads = [Workload(work, templates, count) for count in sizes]
    turns = 1 if given.quick else 3
    return {
        "start": peers.start_up,
        "pymarc": lambda: peers.beside_pymarc(work, templates, given.small // 2, turns),
        "first-release": lambda: peers.beside_first_release(work, templates, given.small // 2, turns),
        "growth": lambda: growth.measure(30 if given.quick else 200),
        **{name: lambda name=name: whole_file(name, workloads) for name in COMMANDS},
        "size": lambda: store_size(workloads),
        "bulk-load": lambda: bulk_load(workloads),
        "week": lambda: weeks(workloads, templates, with_pages=not given.no_pages),
        "merging": lambda: merging(workloads),
        "edits": lambda: edits(workloads),
        "answers": lambda: answers(workloads),
    }


def main():
    """Read the options and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="*", help="only these parts, in this order, such as verify or edits")
    parser.add_argument("--quick", action="store_true", help="10,000 records, no large file, and one turn for each")
    parser.add_argument("--small", type=int, default=100_000, help="records in the small file")
    parser.add_argument("--large", type=int, default=1_000_000, help="records in the large file; 0 leaves it out")
    parser.add_argument("--no-pages", action="store_true", help="measure the week without static pages")
    parser.add_argument("--keep", type=Path, help="a new folder in which the files and stores stay")
    given = parser.parse_args()
    if given.quick:
        given.small, given.large = 10_000, 0
    sample = corpus.sample(os.environ.get("MARC2RDF_SHARED", ROOT.parent / "shared"))
    if not sample:
        parser.error("NK ČR's weekly files were not found; MARC2RDF_SHARED can name the folder that has data/authority")
    memory = psutil.virtual_memory().total / 1e9
    print(f"{cores()} cores, {memory:.0f} GB, {platform.system()}, Python {platform.python_version()}\n")
    with tempfile.TemporaryDirectory() as scratch:
        work = given.keep or Path(scratch)
        work.mkdir(exist_ok=True)
        known = parts(work, list(corpus.templates(sample)), given)
        if unknown := [name for name in given.part if name not in known]:
            parser.error(f"there is no part '{unknown[0]}'; there are {', '.join(known)}")
        print("| Figure | Value | Target | From |\n|---|---|---|---|")
        for name in given.part or known:
            known[name]()


if __name__ == "__main__":
    main()
