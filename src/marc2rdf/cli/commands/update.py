"""The command `marc2rdf update`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, print_edit


@click.command()
@click.argument("store")
@click.argument("text", metavar="UPDATE", type=options.TEXT)
@options.parameters
@click.option(
    "--rows", metavar="TABLE", help="Run once for each row of a CSV or XLSX file. Its header names parameters."
)
@click.option("--strict", is_flag=True, help="Refuse an update that breaks a cataloguing rule.")
@options.dry_run
@options.listing("updates")
def update(store: str, text: str, parameters: dict[str, str], **given: Any) -> None:
    """Edit a store with SPARQL Update, all or nothing.

    UPDATE is a shipped update's name, a file, or the text. The edits go into the MARC records.

    \b
    Examples:
      marc2rdf update my-store add-director.ru --dry-run
      marc2rdf update my-store add-role --rows directors.xlsx
    """
    done = marc2rdf.update(store, options.text_or_stdin(text), parameters, **given)
    triples = f"{counted(done.inserted, 'triple')} inserted, {done.deleted:,} deleted: "
    print_edit(done, dry_run=given["dry_run"], start=triples)
