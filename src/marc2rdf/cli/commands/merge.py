"""The command `marc2rdf merge`."""

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import print_edit


@click.command()
@click.argument("store")
@click.argument("loser", required=False, type=options.TEXT)
@click.argument("winner", required=False, type=options.TEXT)
@click.option("--rows", metavar="TABLE", help="A CSV or XLSX file with the columns loser and winner.")
@options.dry_run
def merge(store: str, loser: str | None, winner: str | None, rows: str | None, dry_run: bool) -> None:
    """Merge one authority record into another.

    Each is given by its 001, its IRI or its heading. What the loser says moves to the winner,
    every field that cited it cites the winner, and it is deleted.

    \b
    Examples:
      marc2rdf merge my-store xx0252509 jk01150561 --dry-run
      marc2rdf merge my-store --rows reviewed.csv
    """
    print_edit(marc2rdf.merge(store, loser, winner, rows=rows, dry_run=dry_run), dry_run=dry_run)
