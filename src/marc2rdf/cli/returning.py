"""update, to-marc and verify."""

import dataclasses
import json
from typing import TYPE_CHECKING, Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, exit_code, print_problems, progress_bar, say
from marc2rdf.cli.querying import text_or_stdin

if TYPE_CHECKING:
    from marc2rdf.quality.round_trip import Recovery, RoundTrip


@click.command()
@click.argument("store")
@click.argument("text", metavar="UPDATE", type=options.TEXT)
@click.option("--dry-run", is_flag=True, help="Show how the MARC records would change, and change nothing.")
def update(store: str, text: str, dry_run: bool) -> None:
    """Edit a store with SPARQL Update, all or nothing.

    UPDATE is a file, or the text. The edits go into the MARC records.

    \b
    Example:
      marc2rdf update my-store add-director.ru --dry-run
    """
    done = marc2rdf.update(store, text_or_stdin(text), dry_run=dry_run)
    for iri, diff in done.diffs.items() if dry_run else ():
        click.echo(f"{iri}\n{diff}\n")
    print_problems(done.problems)
    verb = "would change; nothing was written" if dry_run else "changed"
    say(
        f"{counted(done.inserted, 'triple')} inserted, {done.deleted:,} deleted: "
        f"{counted(len(done.diffs), 'record')} {verb}"
    )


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
@options.base
@options.profile
@options.jobs
def to_marc(source: str, output: str, **given: Any) -> int:
    """Write MARC from a store or an RDF file.

    Untouched records come back exactly, and edited ones with their edits.

    \b
    Example:
      marc2rdf to-marc my-store --changed -o changes.mrc
    """
    with progress_bar() as progress:
        summary = marc2rdf.to_marc(source, output, progress=progress, **given)
    print_problems(summary.problems, summary.problem_counts)
    say(
        f"{counted(summary.converted, 'record')} written"
        + (f", {summary.rejected:,} refused" if summary.rejected else "")
    )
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
    from marc2rdf.sparql.results import table

    def row(name: str, counts: "Recovery") -> list[str]:
        share = f"{counts.recovered / counts.original:.1%}" if counts.original else ""
        return [
            name,
            f"{counts.original:,}",
            f"{counts.recovered:,}",
            share,
            f"{counts.invented:,}",
            "".join(trip.invented.get(name, [])[:1])[:60],
        ]

    click.echo(f"With source records: {trip.identical:,} of {counted(trip.records, 'record')} identical")
    for difference in trip.differences[:50]:
        click.echo(f"  {difference}")
    click.echo("\nFrom the public graph alone:")
    rows = [row(tag, counts) for tag, counts in trip.by_tag.items()]
    rows += [row("title records", trip.titles)] if trip.titles.original else []
    click.echo(table(["tag", "subfields", "recovered", "share", "invented", "for example"], rows), nl=False)
