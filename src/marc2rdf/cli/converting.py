"""convert, load, rebuild, export and info."""

import dataclasses
import json
from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, exit_code, listed, print_summary, progress_bar, say


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.output
@options.rdf_format
@options.public
@options.reading
def convert(files: tuple[str, ...], output: str, **given: Any) -> int:
    """Convert MARC to RDF, with no store.

    FILE is a file in any common MARC format, a folder, a wildcard, a URL, or - for standard input.

    \b
    Example:
      marc2rdf convert aut.xml.gz -o aut.ttl
    """
    with progress_bar() as progress:
        summary = marc2rdf.convert(files, output, progress=progress, **given)
    print_summary(summary)
    return exit_code(summary)


@click.command()
@click.argument("store")
@click.argument("files", metavar="FILE...", nargs=-1)
@click.option("--examples", is_flag=True, help="Load the example records that come with marc2rdf.")
@options.overwrite
@options.reading
def load(store: str, files: tuple[str, ...], examples: bool, **given: Any) -> int:
    """Create a store from MARC, or bring one up to date.

    STORE is a folder. A record replaces the stored one with its id, unless that has a later 005.

    \b
    Example:
      marc2rdf load my-store aut.xml.gz
    """
    from marc2rdf.resources import shipped

    if not (files or examples):
        raise click.UsageError("Name a FILE to load, or use --examples.")
    with progress_bar() as progress:
        summary = marc2rdf.load(store, [*files, *[shipped("examples")] * examples], progress=progress, **given)
    print_summary(summary)
    return exit_code(summary)


@click.command()
@click.argument("store")
@options.base
@options.profile
@options.jobs
def rebuild(store: str, **given: Any) -> None:
    """Map a store's records anew, edits included.

    Base and profile stay as they are unless you give others. --profile auto lets each record pick.

    \b
    Example:
      marc2rdf rebuild my-store --base https://data.example.cz/
    """
    with progress_bar() as progress:
        summary = marc2rdf.rebuild(store, progress=progress, **given)
    print_summary(summary)


@click.command()
@click.argument("store")
@options.output
@options.rdf_format
@options.public
def export(store: str, output: str, **given: Any) -> None:
    """Write a store's graph as RDF.

    \b
    Example:
      marc2rdf export my-store --public -o graph.nt.gz
    """
    with progress_bar() as progress:
        triples = marc2rdf.export(store, output, progress=progress, **given)
    say(f"{counted(triples, 'triple')} written")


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
