"""The command `marc2rdf duplicates`."""

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, progress_bar, say


@click.command()
@click.argument("store")
@click.option("--class", "kind", metavar="CLASS", help="Only one class, such as person, body, work or item.")
@click.option("--format", metavar="F", help="table, csv or json.  [default: by OUT's extension, else table]")
@options.output
@options.jobs
def duplicates(store: str, kind: str | None, format: str | None, output: str, jobs: int) -> None:
    """List pairs of authority records that may be for one entity.

    Delete the rows that are wrong from the CSV, and give the rest to merge --rows.

    \b
    Example:
      marc2rdf duplicates my-store --class person -o pairs.csv
    """
    with progress_bar() as progress:
        pairs = marc2rdf.duplicates(store, output, kind=kind, format=format, jobs=jobs, progress=progress)
    say(f"{counted(len(pairs), 'pair')} found")
