"""Publishing a store."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, print_problems, progress_bar, say

_label_language = click.option(
    "--label-language", metavar="CODE", help="For a view: the language of labels in records without 040 $b, such as cs."
)


@click.command()
@click.argument("store")
@options.output
@options.rdf_format
@options.public
@click.option("--view", metavar="VIEW", help="Write skos, schema, bibframe, mads, or a file of CONSTRUCT queries.")
@_label_language
@click.option("--scheme", metavar="NAME", help="Write only this concept scheme of the skos view, such as czenas.")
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


@click.command()
@click.argument("store")
@click.argument("folder", metavar="DIR")
@click.option("--title", type=options.TEXT, help="The dataset's title.")
@click.option("--description", type=options.TEXT, help="What it holds, in a sentence or two.")
@click.option("--publisher", type=options.TEXT, help="Who publishes it.")
@click.option("--licence", "--license", "licence", metavar="IRI", help="Its licence.")
@click.option(
    "--url",
    metavar="URL",
    help="Where DIR will be on the web.  [default: the base, then dumps/; with --pages, the base]",
)
@click.option(
    "--view",
    "views",
    multiple=True,
    metavar="VIEW",
    help="Add a shipped view, such as skos, or a file; or none.",
)
@_label_language
@click.option("--pages/--no-pages", default=None, help="Write a page for each entity, with indexes and a sitemap.")
@click.option("--language", type=click.Choice(["en", "cs"]), help="The language of the pages.  [default: en]")
@click.option("--query", type=options.TEXT, help="Publish only the records that this SELECT query finds; or all.")
@options.parameters
@options.jobs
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
    print_problems(done.problems)
    if done.left_behind:
        say(f"Warning: the temporary graph <{done.left_behind}> could not be removed; the next push tries again")
    if done.counted is None:
        say(f"{triples} sent to {where} in {requests}; unconfirmed, since the server would not count them")
    elif done.counted == done.triples:
        say(f"{triples} pushed to {where} in {requests}; the server counts {done.counted:,}")
    else:
        say(f"Error: {triples} sent to {where} in {requests}, but the server counts {done.counted:,} there")
    return 0 if done.counted in (None, done.triples) else 1
