"""What a week's upkeep costs once a file is loaded, checked and published, in units of its `convert`."""

import random

import corpus
from measuring import marc2rdf_cost, report

from marc2rdf.marc.formats import marcxml

VIEWS = ("--view", "skos", "--view", "schema")
KEPT = {
    "Records and proposals": "records.sqlite*",
    "The graph": "graph-*/*",
    "Kept for findings and proposals": "kept/*.sqlite",
    "Kept for the publication": "kept/publication-*/*",
}


def changes(templates, count, path, seed):
    """Write a week's file, with one record for each thousand in the store. They come from all over the file.

    One in five is new. The others have a new note, and every tenth of those a new heading too.
    """
    chance, size, copies = random.Random(seed), count // 1000, max(1, count // len(templates))
    changed = corpus.changed(templates, size - size // 5, seed)
    records = [(record, chance.randrange(copies)) for record in changed]
    records += [(record, 9000 + seed) for record in chance.sample(templates, size // 5)]
    spelled = (marcxml.write(record).replace(corpus.MARK.encode(), b"%04d" % copy) for record, copy in records)
    path.write_bytes(b"".join([marcxml.HEADER, *spelled, marcxml.FOOTER]))
    return path


def upkeep(work):
    """Run what follows a load, and return each command's cost."""
    return {
        "validate": marc2rdf_cost("validate", work.store, "-o", work.folder / "findings.csv"),
        "propose": marc2rdf_cost("propose", work.store),
        "publish": marc2rdf_cost("publish", work.store, work.folder / "site", *VIEWS),
    }


def _report_each(costs, when, work):
    for name, taken in costs.items():
        detail = f"{taken}; {taken.megabytes:,.0f} MB"
        report(f"`{name}` {when} ÷ `convert`, {work.count:,}", taken.seconds / work.convert.seconds, detail)


def measure(work, templates, *, with_pages):
    """Report the first time and a week."""
    _report_each({"load": work.load, **upkeep(work)}, "at first", work)
    for name, pattern in KEPT.items():
        report(f"{name}, MB, {work.count:,}", work.bytes_in(pattern) / 1e6, "")
    pages = "publish", work.store, work.folder / "pages", *VIEWS, "--pages"
    if with_pages:
        _report_each({"publish --pages": marc2rdf_cost(*pages)}, "at first", work)
    file = changes(templates, work.count, work.folder / "week.xml", seed=1)
    week = {"load": marc2rdf_cost("load", work.store, file), **upkeep(work)}
    _report_each(week, "in a week", work)
    seconds = sum(taken.seconds for taken in week.values())
    detail = f"{seconds:.1f} s; {work.convert}"
    report(f"A week ÷ `convert`, {work.count:,}", seconds / work.convert.seconds, detail, at_most=1.5)
    if with_pages:
        taken = marc2rdf_cost(*pages)
        added = (taken.seconds - week["publish"].seconds) / work.convert.seconds
        report(f"What `--pages` adds to a week ÷ `convert`, {work.count:,}", added, str(taken), at_most=0.5)
