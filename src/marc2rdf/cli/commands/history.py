"""The command `marc2rdf history`."""

from datetime import datetime

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, say


@click.command()
@click.argument("store")
@click.argument("id", required=False, type=options.TEXT)
@click.option(
    "--prune",
    metavar="DAY",
    type=click.DateTime(["%Y-%m-%d"]),
    help="Forget the writes before this day, as 2026-01-31.",
)
def history(store: str, id: str | None, prune: datetime | None) -> None:
    """List the writes to a store, or the changes to one record.

    ID is a record's 001 or IRI.

    \b
    Example:
      marc2rdf history my-store unn20231194412
    """
    from marc2rdf.sparql.results import table

    if prune:
        if id:
            raise click.UsageError("--prune is for the whole store, and takes no ID")
        say(f"{counted(marc2rdf.prune_history(store, prune.date()), 'write')} forgotten")
        return
    writes = marc2rdf.history(store, id)
    if not writes:
        say("No change is on record")
    elif id:
        for write in writes:
            click.echo(f"{write.number}  {write.time}  {write.command}\n{write.diff}\n")
    else:
        rows = [
            [str(one.number), one.time, one.command, f"{one.loaded:,}", f"{one.changed:,}", str(one.undone_by or "")]
            for one in writes
        ]
        click.echo(table(["write", "time", "command", "loaded", "changed", "undone by"], rows), nl=False)
