"""Making a store, and following the catalogue."""

import dataclasses
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import exit_code, listed, print_diffs, print_summary, progress_bar, say
from marc2rdf.errors import printable

if TYPE_CHECKING:
    from marc2rdf.store.attached import AttachedGraph


@click.command()
@click.argument("store")
@click.argument("files", metavar="FILE...", nargs=-1)
@click.option("--examples", is_flag=True, help="Load the example records that come with marc2rdf.")
@options.overwrite
@click.option("--library", metavar="CODE", help="Your library's code, which signs new records and edits from now on.")
@click.option(
    "--dry-run", is_flag=True, help="Tell what would be merged, in conflict or discarded, and change nothing."
)
@options.reading
def load(store: str, files: tuple[str, ...], examples: bool, **given: Any) -> int:
    """Create a store from MARC, or bring one up to date.

    STORE is a folder. A record replaces the stored one with its id, unless that has a later 005.
    One that you have edited is merged with it.

    \b
    Example:
      marc2rdf load my-store aut.xml.gz
    """
    from marc2rdf.resources import shipped

    if not (files or examples or given["library"] is not None):
        raise click.UsageError("Name a FILE to load, or use --examples.")
    sources: list[str | Path] = list(files)
    if examples:
        sources.append(shipped("examples"))
    with progress_bar() as progress:
        summary = marc2rdf.load(store, sources, progress=progress, **given)
    if given["dry_run"]:
        print_diffs(summary.merges)
    if sources:
        print_summary(summary)
    if given["dry_run"]:
        say("Nothing was written")
    return exit_code(summary)


@click.command()
@click.argument("store")
@click.argument("url")
@click.option("--set", metavar="S", help="The set to harvest, such as AUT.")
@click.option("--prefix", default="marc21", show_default=True, help="The repository's metadataPrefix for MARCXML.")
@click.option("--from", "since", metavar="DATE", help="Start at this date, not where the last harvest ended.")
@options.overwrite
@options.timeout(120)
@options.retries
@options.reading
def harvest(store: str, url: str, **given: Any) -> int:
    """Load what has changed in an OAI-PMH repository.

    An interrupted harvest resumes when it is run again.

    \b
    Example:
      marc2rdf harvest my-store https://catalogue.example.org/OAI --set AUT
    """
    with progress_bar() as progress:
        summary = marc2rdf.harvest(store, url, progress=progress, **given)
    print_summary(summary)
    return exit_code(summary)


@click.command()
@click.argument("store")
@options.base
@options.profile
@options.agency
@options.jobs
def rebuild(store: str, **given: Any) -> None:
    """Map a store's records anew, edits included.

    Base, profile and agency stay as they are unless you give others. --profile auto lets each record pick.

    \b
    Example:
      marc2rdf rebuild my-store --base https://data.example.cz/
    """
    with progress_bar() as progress:
        summary = marc2rdf.rebuild(store, progress=progress, **given)
    print_summary(summary)


@click.command()
@click.argument("store")
@click.argument("name", required=False, type=options.TEXT)
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("--remove", is_flag=True, help="Delete the attached graph of this name.")
def attach(store: str, name: str | None, files: tuple[str, ...], remove: bool) -> None:
    """Keep outside data to query beside the records.

    Each FILE is RDF, or a table in CSV or XLSX. Queries find them in GRAPH graph:NAME, and a table's columns as
    col:HEADER. They are never published. Without files, the attached graphs are listed.

    \b
    Example:
      marc2rdf attach my-store wikidata extract.ttl
    """
    done = marc2rdf.attach(store, name, files, remove=remove)
    for problem in done.problems:
        say(f"Warning: {problem}")
    for graph in done.graphs:
        click.echo(f"Removed graph:{graph.name}" if remove else _described(graph))
        if graph.columns and not remove:
            click.echo("  " + ", ".join(f"col:{column}" for column in graph.columns))
    if not done.graphs:
        say("Nothing is attached")


def _described(graph: "AttachedGraph") -> str:
    return f"graph:{graph.name} ({graph.triples:,} triples from {printable(', '.join(graph.files))}, {graph.time})"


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
    for graph in found.attached:
        click.echo(f"{'Attached:':16}{_described(graph)}")
