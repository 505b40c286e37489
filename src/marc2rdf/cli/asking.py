"""Asking a store questions."""

import dataclasses
import json
from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import say


@click.command()
@click.argument("store")
@click.argument("text", metavar="QUERY", type=options.TEXT)
@options.parameters
@click.option("--infer", is_flag=True, help="Also find what RDA's narrower properties, inverses and classes imply.")
@click.option(
    "--labels/--no-labels",
    default=None,
    help="Add a column of labels beside each column of entities.  [default: in a table on a terminal]",
)
@click.option(
    "--format",
    metavar="F",
    help="table, csv, tsv, json, xml or quickstatements; for a graph, an RDF format.  [default: table, turtle]",
)
@options.output
@click.option(
    "--show", is_flag=True, help="Print the query as standard SPARQL, for another endpoint, and do not run it."
)
@options.language
@options.listing("queries")
def query(
    store: str,
    text: str,
    parameters: dict[str, str],
    infer: bool,
    labels: bool | None,
    format: str | None,
    output: str,
    show: bool,
    language: str,
) -> None:
    """Ask a store a question.

    QUERY is a shipped query's name, a file, or SPARQL. It needs no PREFIX lines, and may say
    rdaw:directorAgent for rdaw:P10066.

    \b
    Examples:
      marc2rdf query my-store stagings -p play=Zauberflöte
      marc2rdf query my-store "SELECT * { ?work rdaw:directorAgent ?who }"
      marc2rdf query my-store "SELECT * { ?who rdaa:creatorPersonOfWorkOf ?work }" --infer
    """
    from marc2rdf.translation import phrase

    def say_hint(hint: str) -> None:
        say(f"{phrase('Hint', language)}: {hint}")

    text = options.text_or_stdin(text)
    if show:
        click.echo(marc2rdf.standard_sparql(store, text, parameters, infer=infer))
    else:
        marc2rdf.write_query(
            store,
            text,
            output,
            parameters,
            format=format,
            infer=infer,
            labels=labels,
            on_hint=say_hint,
            language=language,
        )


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
    from marc2rdf.files.tables import in_columns

    hits = marc2rdf.search(store, " ".join(words), **given)
    if format == "json":
        click.echo(json.dumps([dataclasses.asdict(hit) for hit in hits], ensure_ascii=False, indent=2))
    elif hits:
        click.echo(in_columns(["heading", "class", "iri"], [[hit.label, hit.kind, hit.iri] for hit in hits]), nl=False)
    else:
        say("Nothing found")
