"""harvest, publish and push."""

from collections.abc import Callable
from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, exit_code, print_problems, print_summary, progress_bar, say

_retries = click.option(
    "--retries", type=click.IntRange(0), default=5, show_default=True, help="How often to repeat a request that fails."
)


def _timeout(default: int) -> Callable[[options.Command], options.Command]:
    return click.option(
        "--timeout",
        type=click.FloatRange(0, min_open=True),
        default=default,
        show_default=True,
        metavar="SECONDS",
        help="How long to wait for the server.",
    )


@click.command()
@click.argument("store")
@click.argument("url")
@click.option("--set", metavar="S", help="The set to harvest, such as AUT.")
@click.option("--prefix", default="marc21", show_default=True, help="The repository's metadataPrefix for MARCXML.")
@click.option("--from", "since", metavar="DATE", help="Start at this date, not where the last harvest ended.")
@options.overwrite
@_timeout(120)
@_retries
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
    since = (
        "" if done.added is None else f"; {done.added:,} added and {done.removed:,} removed since the last publication"
    )
    say(f"{counted(done.triples, 'triple')} published in {folder}{since}")


@click.command()
@click.argument("store")
@click.argument("url")
@click.option("--graph", metavar="IRI", help="The graph to replace.  [default: the one in URL, else the default graph]")
@click.option(
    "--update-url", metavar="URL", help="The server's SPARQL Update endpoint, if it is not in the usual place."
)
@click.option("--batch-size", type=click.IntRange(1), default=50_000, show_default=True, help="Triples in a request.")
@_timeout(600)
@_retries
def push(store: str, url: str, **given: Any) -> int:
    """Replace a graph on a SPARQL server with the public graph.

    URL is a SPARQL 1.1 Graph Store endpoint. Credentials come from MARC2RDF_PUSH_USER and
    MARC2RDF_PUSH_PASSWORD, or from MARC2RDF_PUSH_TOKEN.

    \b
    Example:
      marc2rdf push my-store http://localhost:7878/store
    """
    with progress_bar() as progress:
        done = marc2rdf.push(store, url, progress=progress, **given)
    count = "the server would not count them" if done.counted is None else f"the server counts {done.counted:,}"
    where = f"<{done.graph}>" if done.graph else "the default graph"
    say(f"{counted(done.triples, 'triple')} pushed to {where} in {counted(done.batches, 'request')}; {count}")
    return 0 if done.counted in (None, done.triples) else 1
