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
@click.option("--view", metavar="VIEW", help="Write skos, schema, or what a file of CONSTRUCT queries gives.")
def export(store: str, output: str, **given: Any) -> None:
    """Write a store's graph as RDF.

    \b
    Examples:
      marc2rdf export my-store --public -o graph.nt.gz
      marc2rdf export my-store --view skos -o skos.ttl
    """
    with progress_bar() as progress:
        triples = marc2rdf.export(store, output, progress=progress, **given)
    say(f"{counted(triples, 'triple')} written")
    if given["view"] and not triples:
        say("The view's queries found nothing. Try their patterns with the query command, which gives hints.")
