"""Editing a store's records."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, print_edit, print_warnings, say
from marc2rdf.errors import OF_ROWS, printable


def _by_header(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.rpartition("=") for text in given]
    if not all(header and name for header, _, name in pairs):
        raise click.BadParameter('write it as HEADER=NAME, such as "Kdy=premiere"')
    return {header: name for header, _, name in pairs}


@click.command()
@click.argument("store")
@click.argument("text", metavar="UPDATE", type=options.TEXT)
@options.parameters
@click.option(
    "--rows", metavar="TABLE", help="Run once for each row of a CSV or XLSX file. Its header names parameters."
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    type=options.TEXT,
    callback=_by_header,
    metavar="HEADER=NAME",
    help="The parameter or the role that a column of the table is for.",
)
@click.option(
    "--skip-unknown", is_flag=True, help="Leave out the rows with an unknown or ambiguous value, and list them."
)
@options.strict
@click.option("--propose", is_flag=True, help="Change no record, but keep the update, or each row, for review.")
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
    for place, standing in done.rows.items():
        lines = "\n  ".join(map(printable, standing.split("\n")))
        say(f"{place}: {lines}" if place else lines)
    # The rows have said that already.
    done = replace(
        done, problems=[one for one in done.problems if one.file not in done.rows or one.kind not in OF_ROWS]
    )
    triples = f"{counted(done.inserted, 'triple')} inserted, {done.deleted:,} deleted: "
    if given["propose"] and not given["dry_run"]:
        print_warnings(done)
        numbers = f": {', '.join(map(str, done.proposals))}" if 0 < len(done.proposals) <= 10 else ""
        say(f"{counted(len(done.proposals), 'proposal')} kept for review{numbers}")
    else:
        print_edit(done, dry_run=given["dry_run"], start=triples)


@click.command()
@click.argument("store")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.strict
@options.dry_run
@options.encoding
def edit(store: str, files: tuple[str, ...], **given: Any) -> None:
    """Take corrected or new MARC records as edits, all or nothing.

    \b
    Example:
      marc2rdf edit my-store corrected.mrk --dry-run
    """
    done = marc2rdf.edit(store, files, **given)
    if done.new:
        say(f"New records ({len(done.new):,}): {', '.join(done.new[:10])}{' …' if done.new[10:] else ''}")
    print_edit(done, dry_run=given["dry_run"])


@click.command()
@click.argument("store")
@click.argument("loser", required=False, type=options.TEXT)
@click.argument("winner", required=False, type=options.TEXT)
@click.option("--rows", metavar="TABLE", help="A CSV or XLSX file with the columns loser, winner and perhaps verdict.")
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


@click.command()
@click.argument("store")
@click.argument("id", required=False, type=options.TEXT)
@click.option(
    "--prune",
    metavar="DAY",
    type=options.DAY,
    help="Forget the writes before this day, as 2026-01-31.",
)
def history(store: str, id: str | None, prune: datetime | None) -> None:
    """List the writes to a store, or the changes to one record.

    ID is a record's 001 or IRI.

    \b
    Example:
      marc2rdf history my-store unn20231194412
    """
    from marc2rdf.files.tables import in_columns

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
            [
                str(one.number),
                one.time,
                one.command,
                f"{one.loaded:,}",
                f"{one.changed:,}",
                str(one.undone_by or ""),
                one.author,
            ]
            for one in writes
        ]
        click.echo(in_columns(["write", "time", "command", "loaded", "changed", "undone by", "author"], rows), nl=False)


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
