"""query and search."""

import dataclasses
import json
import sys
from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import say


def text_or_stdin(given: str) -> str:
    return sys.stdin.buffer.read().decode("utf-8-sig", "replace") if given == "-" else given


def _list_queries(context: click.Context, option: click.Parameter, wanted: bool) -> None:
    if wanted:
        for query in marc2rdf.queries().values():
            click.echo(f"{query.name:27}{query.description}")
            for one in query.parameters:
                click.echo(f"{'':29}-p {one.name}=…  {one.description}{' (optional)' * one.is_optional}")
        context.exit()


@click.command()
@click.argument("store")
@click.argument("text", metavar="QUERY", type=options.TEXT)
@options.parameters
@click.option(
    "--format", metavar="F", help="table, csv, tsv, json or xml; for a graph, an RDF format.  [default: table, turtle]"
)
@options.output
@click.option(
    "--show", is_flag=True, help="Print the query as standard SPARQL, for another endpoint, and do not run it."
)
@click.option(
    "--list", is_flag=True, is_eager=True, expose_value=False, callback=_list_queries, help="List the shipped queries."
)
def query(store: str, text: str, parameters: dict[str, str], format: str | None, output: str, show: bool) -> None:
    """Ask a store a question.

    QUERY is a shipped query's name, a file, or SPARQL. It needs no PREFIX lines, and may say
    rdaw:directorAgent for rdaw:P10066.

    \b
    Examples:
      marc2rdf query my-store stagings -p play=Zauberflöte
      marc2rdf query my-store "SELECT * { ?work rdaw:directorAgent ?who }"
    """
    if show:
        click.echo(marc2rdf.standard_sparql(store, text_or_stdin(text), parameters))
    else:
        marc2rdf.write_query(store, text_or_stdin(text), output, parameters, format=format)


@click.command()
@click.argument("store")
@click.argument("words", metavar="TEXT", nargs=-1, required=True, type=options.TEXT)
@click.option(
    "--class",
    "kind",
    metavar="CLASS",
    help="work, expression, manifestation, item, person, family, body, place, timespan or concept.",
)
@click.option("--form", type=options.TEXT, help="A form or genre, such as film.")
@click.option("--place", type=options.TEXT, help="A place of origin, birth or activity.")
@click.option("--year", type=int, help="A year of origin, birth or death.")
@click.option("--limit", type=click.IntRange(1), default=20, show_default=True)
@click.option("--format", type=click.Choice(["table", "json"]), default="table", show_default=True)
def search(store: str, words: tuple[str, ...], format: str, **given: Any) -> None:
    """Find entities by their headings and variants.

    Case and diacritics make no difference, and the beginning of a word is enough.

    \b
    Example:
      marc2rdf search my-store "kouzelna fletna"
    """
    from marc2rdf.sparql.results import table

    hits = marc2rdf.search(store, " ".join(words), **given)
    if format == "json":
        click.echo(json.dumps([dataclasses.asdict(hit) for hit in hits], ensure_ascii=False, indent=2))
    elif hits:
        click.echo(table(["heading", "class", "iri"], [[hit.label, hit.kind, hit.iri] for hit in hits]), nl=False)
    else:
        say("Nothing found")
