"""The command `marc2rdf to-marc`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, exit_code, print_problems, progress_bar, say


@click.command("to-marc")
@click.argument("source")
@options.output
@click.option(
    "--to",
    "format",
    metavar="FORMAT",
    help="iso2709 (.mrc), xml, json, jsonl, mrk or aleph (.seq).  [default: by OUT's extension, else xml]",
)
@click.option("--id", "ids", multiple=True, metavar="ID", help="Only the record with this 001 or IRI. May be repeated.")
@click.option("--query", metavar="QUERY", type=options.TEXT, help="Only the records that this SELECT query finds.")
@options.parameters
@click.option("--changed", is_flag=True, help="Only the records that edits have changed.")
@click.option("--standard", is_flag=True, help="Leave out FMT and other tags with letters, so that MARCXML is valid.")
@options.base
@options.profile
@options.jobs
@options.scheduler
def to_marc(source: str, output: str, **given: Any) -> int:
    """Write MARC from a store or an RDF file.

    Untouched records come back exactly, and edited ones with their edits.

    \b
    Example:
      marc2rdf to-marc my-store --changed -o changes.mrc
    """
    given["ids"] = given["ids"] or None  # No --id means all records, but no ids in Python means none.
    with progress_bar() as progress:
        summary = marc2rdf.to_marc(source, output, progress=progress, **given)
    print_problems(summary.problems, summary.problem_counts)
    message = f"{counted(summary.converted, 'record')} written"
    if summary.rejected:
        message += f", {summary.rejected:,} refused"
    say(message)
    return exit_code(summary)
