"""The command `marc2rdf info`."""

import dataclasses
import json

import click

import marc2rdf
from marc2rdf.cli.printing import listed


@click.command()
@click.argument("store")
@click.option("--format", type=click.Choice(["text", "json"]), default="text", show_default=True)
def info(store: str, format: str) -> None:
    """Show what a store holds.

    \b
    Example:
      marc2rdf info my-store
    """
    found = marc2rdf.info(store)
    if format == "json":
        click.echo(json.dumps(dataclasses.asdict(found), indent=2))
        return
    lines = {
        "Records": f"{found.records:,} ({found.deleted:,} deleted, {found.edited:,} edited here)",
        "Entities": listed(found.entities),
        "Only cited": f"{found.cited_only:,}",
        "Triples": f"{found.triples:,}",
        "Base": found.base,
        "Profile": found.profile,
        "Last changed": found.modified,
        "Format version": found.format_version,
    }
    for name, text in lines.items():
        click.echo(f"{name + ':':16}{text}")
