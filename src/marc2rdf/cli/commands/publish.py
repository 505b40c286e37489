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
@click.option(
    "--url",
    metavar="URL",
    help="Where DIR will be on the web.  [default: the base, then dumps/; with --pages, the base]",
)
@click.option(
    "--view", "views", multiple=True, metavar="VIEW", help="Add skos, schema or a file of CONSTRUCT queries; or none."
)
@click.option("--pages/--no-pages", default=None, help="Write a page for each entity, with indexes and a sitemap.")
@click.option("--language", type=click.Choice(["en", "cs"]), help="The language of the pages.  [default: en]")
@click.option("--query", type=options.TEXT, help="Publish only the records that this SELECT query finds; or all.")
@options.parameters
def publish(store: str, folder: str, views: tuple[str, ...], **given: Any) -> None:
    """Write public dumps, and pages if you wish, for any static host.

    DIR remembers the options for the next time.

    \b
    Examples:
      marc2rdf publish my-store site --licence https://creativecommons.org/publicdomain/zero/1.0/
      marc2rdf publish my-store site --view skos --view schema --pages
    """
    with progress_bar() as progress:
        done = marc2rdf.publish(store, folder, views=views or None, progress=progress, **given)
    print_problems(done.problems)
    message = f"{counted(done.triples, 'triple')} published in {folder}"
    if done.added is not None:
        message += f"; {done.added:,} added and {done.removed:,} removed since the last publication"
    say(message)
    if done.selected is not None:
        say(f"Only the query's {counted(done.selected, 'record')}; --query all publishes the whole store")
    for name, triples in done.views.items():
        say(f"View {name}: {counted(triples, 'triple')}")
    if done.pages or done.page_files_removed:
        written = counted(done.page_files_written, "file")
        say(f"{counted(done.pages, 'page')}: {written} written, {done.page_files_removed:,} removed")
