"""The command `marc2rdf load`."""

from pathlib import Path
from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import exit_code, print_summary, progress_bar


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
    sources: list[str | Path] = list(files)
    if examples:
        sources.append(shipped("examples"))
    with progress_bar() as progress:
        summary = marc2rdf.load(store, sources, progress=progress, **given)
    print_summary(summary)
    return exit_code(summary)
