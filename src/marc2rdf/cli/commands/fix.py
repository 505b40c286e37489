"""The command `marc2rdf fix`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, listed, print_problems, progress_bar, say


@click.command()
@click.argument("sources", metavar="FILE... | STORE", nargs=-1, required=True)
@click.option("--output", "-o", metavar="OUT", help="The file for all records, corrected or not. A store needs none.")
@click.option(
    "--to",
    "format",
    metavar="FORMAT",
    help="iso2709 (.mrc), xml, json, jsonl, mrk or aleph (.seq).  [default: by OUT's extension, else xml]",
)
@click.option("--dry-run", is_flag=True, help="Show how the MARC records would change, and change nothing.")
@click.option(
    "--only",
    multiple=True,
    metavar="CODE",
    help="Only this rule's corrections. missing-id and id-heading are made only so. May be repeated.",
)
@click.option("--skip", multiple=True, metavar="CODE", help="Leave this rule's corrections out. May be repeated.")
@options.reading
def fix(sources: tuple[str, ...], only: tuple[str, ...], skip: tuple[str, ...], dry_run: bool, **given: Any) -> int:
    """Correct the faults that have one right answer.

    Files are written to OUT. A store is changed in place, all or nothing.

    \b
    Example:
      marc2rdf fix aut.xml -o corrected.xml
    """
    from marc2rdf.conversion.summary import printable

    with progress_bar() as progress:
        done = marc2rdf.fix(sources, only=_codes(only), skip=_codes(skip), dry_run=dry_run, progress=progress, **given)
    if dry_run:
        for iri, diff in done.diffs.items():
            click.echo("\n".join([iri, *map(printable, diff.split("\n")), ""]))
    print_problems(done.problems)
    if done.counts:
        say(f"Corrections: {listed(done.counts, len(done.counts))}")
    verb = "would change; nothing was written" if dry_run else "changed"
    say(f"{counted(done.records, 'record')} read: {len(done.diffs):,} {verb}")
    return 1 if any(problem.is_error for problem in done.problems) else 0


def _codes(given: tuple[str, ...]) -> list[str]:
    return [code for text in given for code in text.split(",")]
