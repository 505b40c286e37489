"""Converting files: MARC to RDF, and back."""

import dataclasses
import json
from typing import TYPE_CHECKING, Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, exit_code, print_problems, print_summary, progress_bar, say

if TYPE_CHECKING:
    from marc2rdf.quality.round_trip import Recovery, RoundTrip

_DIFFERENCES_SHOWN = 50
_EXAMPLE_WIDTH = 60


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.output
@options.rdf_format
@options.public
@options.reading
def convert(files: tuple[str, ...], output: str, **given: Any) -> int:
    """Convert MARC to RDF, with no store.

    FILE is a file in any common MARC format, a folder, a wildcard, a URL, or - for standard input.

    \b
    Example:
      marc2rdf convert aut.xml.gz -o aut.ttl
    """
    with progress_bar() as progress:
        summary = marc2rdf.convert(files, output, progress=progress, **given)
    print_summary(summary)
    return exit_code(summary)


@click.command("to-marc")
@click.argument("source")
@options.output
@click.option(
    "--to",
    "format",
    metavar="FORMAT",
    help="iso2709 (.mrc), xml, json, jsonl, mrk or aleph (.seq).  [default: by OUT's extension, else xml]",
)
@click.option("--id", "ids", multiple=True, metavar="ID", help="Only the record with this 001 or IRI. May be repeated.")
@click.option("--query", metavar="QUERY", type=options.TEXT, help="Only the records that this SELECT query finds.")
@options.parameters
@click.option("--changed", is_flag=True, help="Only the records that edits have changed.")
@click.option("--standard", is_flag=True, help="Leave out FMT and other tags with letters, so that MARCXML is valid.")
@options.base
@options.profile
@options.jobs
@options.scheduler
def to_marc(source: str, output: str, **given: Any) -> int:
    """Write MARC from a store or an RDF file.

    Untouched records come back exactly, and edited ones with their edits.

    \b
    Example:
      marc2rdf to-marc my-store --changed -o changes.mrc
    """
    given["ids"] = given["ids"] or None  # No --id means all records, but no ids in Python means none.
    with progress_bar() as progress:
        summary = marc2rdf.to_marc(source, output, progress=progress, **given)
    print_problems(summary.problems, summary.problem_counts)
    message = f"{counted(summary.converted, 'record')} written"
    if summary.rejected:
        message += f", {summary.rejected:,} refused"
    say(message)
    return exit_code(summary)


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
    from marc2rdf.files.tables import in_columns

    click.echo(f"With source records: {trip.identical:,} of {counted(trip.records, 'record')} identical")
    for difference in trip.differences[:_DIFFERENCES_SHOWN]:
        click.echo(f"  {difference}")
    click.echo("\nFrom the public graph alone:")
    rows = [_row(trip, tag, counts) for tag, counts in trip.by_tag.items()]
    if trip.titles.original:
        rows.append(_row(trip, "title records", trip.titles))
    click.echo(in_columns(["tag", "subfields", "recovered", "share", "invented", "for example"], rows), nl=False)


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
