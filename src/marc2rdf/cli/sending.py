"""Sending edits to the library system."""

import dataclasses
import json
from typing import Any

import click

import marc2rdf
from marc2rdf.cli.printing import counted, print_problems, say
from marc2rdf.errors import printable

_MOST_LISTED = 10
_TITLES = {
    "conflicts": "In conflict",
    "unsent": "Edited and unsent",
    "waiting": "Edited, and waiting for a real id",
    "sent": "Sent and not yet back",
    "provisional": "Provisional",
}


@click.command()
@click.argument("store")
@click.option("--format", type=click.Choice(["text", "json"]), default="text", show_default=True)
def status(store: str, format: str) -> None:
    """Tell what is edited, sent, new or in conflict, and what to do next.

    \b
    Example:
      marc2rdf status my-store
    """
    found = marc2rdf.status(store)
    if format == "json":
        click.echo(json.dumps(dataclasses.asdict(found), ensure_ascii=False, indent=2))
        return
    for name, title in _TITLES.items():
        records = getattr(found, name)
        if records:
            click.echo(f"{title} ({len(records):,})")
        for one in records[:_MOST_LISTED]:
            remarks = {
                "conflicts": f"proposal {one.proposal}",
                "waiting": f"cites {', '.join(one.waits_for)}",
                "sent": one.sent,
            }
            click.echo(printable(f"  {one.id}  {one.heading}  {remarks.get(name, '')}".rstrip()))
        if len(records) > _MOST_LISTED:
            click.echo(f"  … and {len(records) - _MOST_LISTED:,} more, which --format json lists")
    click.echo("\n".join(found.next_steps) or "All records are as the catalogue last had them.")


@click.command()
@click.argument("store")
@click.argument("folder", metavar="DIR")
@click.option(
    "--to",
    "format",
    metavar="FORMAT",
    help="iso2709, xml, json, jsonl, mrk or aleph.  [default: aleph if the records came so, else xml]",
)
@click.option("--again", is_flag=True, help="Also the records that were sent and have not come back.")
@click.option("--dry-run", is_flag=True, help="Show the list of the changes, and write nothing.")
def send(store: str, folder: str, **given: Any) -> int:
    """Write the unsent edits as files for the library system.

    \b
    Example:
      marc2rdf send my-store week-12 --to aleph
    """
    done = marc2rdf.send(store, folder, **given)
    if given["dry_run"]:
        click.echo(done.changes, nl=False)
    print_problems(done.problems)
    for name, ids in done.files.items():
        say(f"{name}: {counted(len(ids), 'record')}")
    if not done.files:
        say("There is nothing to send")
    else:
        say("Nothing was written" if given["dry_run"] else "Load them in this order; changes.txt lists the changes")
    return 1 if any(problem.is_error for problem in done.problems) else 0
