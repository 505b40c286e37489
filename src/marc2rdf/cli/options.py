"""Options that several commands share."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import click

import marc2rdf

Command = TypeVar("Command", bound=Callable[..., Any])


class _Text(click.types.StringParamType):
    """Under LANG=C, accented letters reach Python as undecoded bytes."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """Read the argument's bytes as UTF-8."""
        if not isinstance(value, str):
            return value
        return value.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


TEXT = _Text()
DAY = click.DateTime(["%Y-%m-%d"])
POSITIVE = click.FloatRange(0, min_open=True)

base = click.option("--base", metavar="IRI", help="What entities' IRIs begin with.  [default: https://example.org/]")
profile = click.option(
    "--profile", metavar="NAME|FILE", help="marc21, nkcr, gnd, koha or your file. By default each record picks its own."
)
agency = click.option(
    "--agency", metavar="CODE", help="Whose the records without 003 are.  [default: each one's 040 $a]"
)
jobs = click.option(
    "--jobs", "-j", type=click.IntRange(0), default=0, metavar="N", help="Processes to use.  [default: all cores]"
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Map the records on this Dask cluster.")
output = click.option(
    "--output",
    "-o",
    default="-",
    metavar="OUT",
    help="The file to write; .gz compresses it.  [default: standard output]",
)
rdf_format = click.option(
    "--to",
    "format",
    metavar="FORMAT",
    help="turtle, ntriples, nquads, jsonld or rdfxml.  [default: by OUT's extension, else turtle]",
)
public = click.option("--public", is_flag=True, help="Leave out the source records, and with them the private notes.")
overwrite = click.option("--overwrite", is_flag=True, help="Discard the edits of records that come in, and name each.")
dry_run = click.option("--dry-run", is_flag=True, help="Show how the MARC records would change, and change nothing.")
language = click.option(
    "--lang",
    "language",
    type=click.Choice(["en", "cs"]),
    default="en",
    show_default=True,
    help="The language of the messages.",
)
reason = click.option("--reason", default="", type=TEXT, metavar="TEXT", help="Why; it is kept with the verdict.")
strict = click.option("--strict", is_flag=True, help="Refuse an edit that breaks a cataloguing rule.")
retries = click.option(
    "--retries", type=click.IntRange(0), default=5, show_default=True, help="How often to repeat a request that fails."
)


def timeout(default: int) -> Callable[[Command], Command]:
    """Make the --timeout option of a command that talks to a server."""
    return click.option(
        "--timeout",
        type=POSITIVE,
        default=default,
        show_default=True,
        metavar="SECONDS",
        help="How long to wait for the server.",
    )


def _pairs(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for pair in given:
        if "=" not in pair:
            raise click.BadParameter(f"'{pair}' must be written NAME=VALUE")
    return dict(pair.split("=", 1) for pair in given)


parameters = click.option(
    "--param",
    "-p",
    "parameters",
    multiple=True,
    type=TEXT,
    callback=_pairs,
    metavar="NAME=VALUE",
    help="A value for one of its parameters or variables.",
)


encoding = click.option(
    "--encoding", metavar="NAME", help="A code page such as cp1250. UTF-8, UTF-16 and MARC-8 are recognised."
)
_READING = [
    base,
    profile,
    agency,
    encoding,
    jobs,
    scheduler,
    click.option("--rejects", metavar="FILE", help="Keep the rejected records here, as they came."),
    click.option("--report", metavar="FILE", help="List every warning and error here."),
]


def reading(command: Command) -> Command:
    """Add the options of every command that reads MARC."""
    for option in reversed(_READING):  # The option that is added last is listed first.
        command = option(command)
    return command


def text_or_stdin(given: str) -> str:
    """Return an argument's text, which for `-` is read from standard input."""
    if given == "-":
        return sys.stdin.buffer.read().decode("utf-8-sig", "replace")
    return given


def listing(what: str) -> Callable[[Command], Command]:
    """Make the --list option for the shipped "queries" or "updates"."""

    def show(context: click.Context, option: click.Parameter, wanted: bool) -> None:
        if not wanted:
            return
        for shipped in getattr(marc2rdf, what)().values():
            click.echo(f"{shipped.name:27}{shipped.description}")
            for parameter in shipped.parameters:
                optional = " (optional)" if parameter.is_optional else ""
                click.echo(f"{'':29}-p {parameter.name}=…  {parameter.description}{optional}")
        context.exit()

    # As an eager callback, it runs before click can miss the arguments.
    return click.option(
        "--list", is_flag=True, is_eager=True, expose_value=False, callback=show, help=f"List the shipped {what}."
    )
