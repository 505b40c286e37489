"""The command `marc2rdf query`."""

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
    "--format", metavar="F", help="table, csv, tsv, json or xml; for a graph, an RDF format.  [default: table, turtle]"
)
@options.output
@click.option(
    "--show", is_flag=True, help="Print the query as standard SPARQL, for another endpoint, and do not run it."
)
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
    text = options.text_or_stdin(text)
    if show:
        click.echo(marc2rdf.standard_sparql(store, text, parameters, infer=infer))
    else:
        marc2rdf.write_query(
            store, text, output, parameters, format=format, infer=infer, labels=labels, on_hint=_say_hint
        )


def _say_hint(hint: str) -> None:
    say(f"Hint: {hint}")
