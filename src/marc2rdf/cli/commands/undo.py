"""The command `marc2rdf undo`."""

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import print_edit


@click.command()
@click.argument("store")
@click.argument("number", required=False, type=click.IntRange(1, 2**62))
@options.dry_run
def undo(store: str, number: int | None, dry_run: bool) -> None:
    """Take back the last edit, or one that history lists.

    \b
    Example:
      marc2rdf undo my-store --dry-run
    """
    print_edit(marc2rdf.undo(store, number, dry_run=dry_run), dry_run=dry_run)
