"""The command `marc2rdf publish`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, print_problems, progress_bar, say


@click.command()
@click.argument("store")
@click.argument("folder", metavar="DIR")
@click.option("--title", type=options.TEXT, help="The dataset's title.")
@click.option("--publisher", type=options.TEXT, help="Who publishes it.")
@click.option("--licence", "--license", "licence", metavar="IRI", help="Its licence.")
@click.option("--url", metavar="URL", help="Where DIR will be on the web.  [default: the base, then dumps/]")
def publish(store: str, folder: str, **given: Any) -> None:
    """Write public dumps and a landing page for any static host.

    DIR remembers the options for the next time.

    \b
    Example:
      marc2rdf publish my-store site --licence https://creativecommons.org/publicdomain/zero/1.0/
    """
    with progress_bar() as progress:
        done = marc2rdf.publish(store, folder, progress=progress, **given)
    print_problems(done.problems)
    message = f"{counted(done.triples, 'triple')} published in {folder}"
    if done.added is not None:
        message += f"; {done.added:,} added and {done.removed:,} removed since the last publication"
    say(message)
