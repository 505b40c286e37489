"""The command `marc2rdf verify`."""

import dataclasses
import json
from typing import TYPE_CHECKING, Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, exit_code, print_problems, progress_bar, say

if TYPE_CHECKING:
    from marc2rdf.quality.round_trip import Recovery, RoundTrip

_DIFFERENCES_SHOWN = 50
_EXAMPLE_WIDTH = 60


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--format", type=click.Choice(["text", "json"]), default="text", show_default=True)
@click.option("--via", metavar="FORMAT", default="turtle", show_default=True, help="The RDF format to go through.")
@options.reading
def verify(files: tuple[str, ...], format: str, **given: Any) -> int:
    """Show what a round trip through RDF keeps of your records.

    \b
    Example:
      marc2rdf verify aut.xml
    """
    with progress_bar() as progress:
        trip = marc2rdf.verify(files, progress=progress, **given)
    summary = trip.summary
    if format == "json":
        counts = {name: getattr(summary, name) for name in ("read", "superseded", "rejected")}
        rest = dataclasses.asdict(trip)
        del rest["summary"]
        click.echo(json.dumps(counts | rest, ensure_ascii=False, indent=2))
    else:
        _print_round_trip(trip)
    print_problems(summary.problems, summary.problem_counts)
    say(
        f"{counted(summary.read, 'record')} read: {trip.identical:,} identical, {len(trip.differences):,} "
        f"different, {summary.superseded:,} superseded, {summary.rejected:,} rejected"
    )
    return 1 if trip.differences else exit_code(summary)


def _print_round_trip(trip: "RoundTrip") -> None:
    from marc2rdf.sparql.results import table

    click.echo(f"With source records: {trip.identical:,} of {counted(trip.records, 'record')} identical")
    for difference in trip.differences[:_DIFFERENCES_SHOWN]:
        click.echo(f"  {difference}")
    click.echo("\nFrom the public graph alone:")
    rows = [_row(trip, tag, counts) for tag, counts in trip.by_tag.items()]
    if trip.titles.original:
        rows.append(_row(trip, "title records", trip.titles))
    click.echo(table(["tag", "subfields", "recovered", "share", "invented", "for example"], rows), nl=False)


def _row(trip: "RoundTrip", name: str, counts: "Recovery") -> list[str]:
    share = f"{counts.recovered / counts.original:.1%}" if counts.original else ""
    example = next(iter(trip.invented.get(name, [])), "")
    return [
        name,
        f"{counts.original:,}",
        f"{counts.recovered:,}",
        share,
        f"{counts.invented:,}",
        example[:_EXAMPLE_WIDTH],
    ]
