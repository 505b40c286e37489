"""The command `marc2rdf push`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, progress_bar, say


@click.command()
@click.argument("store")
@click.argument("url")
@click.option("--graph", metavar="IRI", help="The graph to replace.  [default: the one in URL, else the default graph]")
@click.option(
    "--update-url", metavar="URL", help="The server's SPARQL Update endpoint, if it is not in the usual place."
)
@click.option("--batch-size", type=click.IntRange(1), default=50_000, show_default=True, help="Triples in a request.")
@options.timeout(600)
@options.retries
def push(store: str, url: str, **given: Any) -> int:
    """Replace a graph on a SPARQL server with the public graph.

    URL is a SPARQL 1.1 Graph Store endpoint, or a repository of RDF4J or GraphDB. Credentials come
    from MARC2RDF_PUSH_USER and MARC2RDF_PUSH_PASSWORD, or from MARC2RDF_PUSH_TOKEN.

    \b
    Example:
      marc2rdf push my-store http://localhost:7878/store
    """
    with progress_bar() as progress:
        done = marc2rdf.push(store, url, progress=progress, **given)
    triples, requests = counted(done.triples, "triple"), counted(done.batches, "request")
    where = f"<{done.graph}>" if done.graph else "the default graph"
    if done.left_behind:
        say(f"Warning: the temporary graph <{done.left_behind}> could not be removed; the next push tries again")
    if done.counted is None:
        say(f"{triples} sent to {where} in {requests}; unconfirmed, since the server would not count them")
    elif done.counted == done.triples:
        say(f"{triples} pushed to {where} in {requests}; the server counts {done.counted:,}")
    else:
        say(f"Error: {triples} sent to {where} in {requests}, but the server counts {done.counted:,} there")
    return 0 if done.counted in (None, done.triples) else 1
