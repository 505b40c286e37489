"""The command `marc2rdf rebuild`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import print_summary, progress_bar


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
