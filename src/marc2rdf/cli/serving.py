"""Serving a store."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import say


@click.command()
@click.argument("store")
@click.option(
    "--host", default="127.0.0.1", show_default=True, help="The address to listen on; 0.0.0.0 lets others in."
)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--title", default="", type=options.TEXT, help="The site's name.")
@click.option("--public-url", metavar="URL", help="The site's address behind a proxy.")
@click.option(
    "--timeout",
    type=options.POSITIVE,
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="How long a query may run.",
)
@click.option(
    "--max-memory",
    type=click.IntRange(100),
    default=1000,
    show_default=True,
    metavar="MB",
    help="How much memory a query may take.",
)
@click.option(
    "--max-result",
    type=options.POSITIVE,
    default=50,
    show_default=True,
    metavar="MB",
    help="How large a result may be.",
)
@click.option("--edit", is_flag=True, help="Add the workbench under /staff/, and print your link to it.")
@click.option(
    "--editor",
    "editors",
    multiple=True,
    type=options.TEXT,
    metavar="NAME",
    help="Print a link to the workbench for this colleague too.",
)
@click.option(
    "--withdraw",
    multiple=True,
    type=options.TEXT,
    metavar="NAME",
    help="Make all links of this colleague void. Without --edit, nothing is served.",
)
def serve(store: str, **given: Any) -> None:
    """Serve a store: pages, search, SPARQL and reconciliation.

    Only public data is served, and nothing can be changed through it. With --edit, those who
    have a link also get the workbench, where they can review and edit the records.

    \b
    Examples:
      marc2rdf serve my-store
      marc2rdf serve my-store --edit --editor "Jana Nováková"
    """
    marc2rdf.serve(
        store,
        on_ready=lambda address: say(f"Serving {store} at {address} (Ctrl-C stops it)"),
        on_link=lambda name, link: say(f"Workbench for {name}: {link}"),
        **given,
    )
    if given["withdraw"] and not given["edit"]:
        say(f"The links of {', '.join(given['withdraw'])} no longer work")
