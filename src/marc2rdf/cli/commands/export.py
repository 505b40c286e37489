"""The command `marc2rdf export`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, progress_bar, say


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
