"""The command `marc2rdf search`."""

import dataclasses
import json
from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import say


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
