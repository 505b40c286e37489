"""The command `marc2rdf convert`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import exit_code, print_summary, progress_bar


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
