"""The command `marc2rdf harvest`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import exit_code, print_summary, progress_bar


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
