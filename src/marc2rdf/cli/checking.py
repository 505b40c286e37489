"""Checking and correcting records."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, listed, print_diffs, print_problems, progress_bar, say


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1)
@click.option(
    "--format", type=click.Choice(["text", "json", "csv", "html"]), help="[default: by OUT's extension, else text]"
)
@options.output
@options.language
@click.option("--skip", "--disable", "skip", multiple=True, metavar="CODE", help="Switch a rule off. May be repeated.")
@click.option("--only", multiple=True, metavar="CODE", help="Only this rule. May be repeated.")
@click.option("--query", metavar="QUERY", type=options.TEXT, help="Only the records that a SELECT query gives.")
@options.parameters
@click.option("--since", metavar="DAY", type=options.DAY, help="Only the records changed since a day, as 2026-01-31.")
@click.option("--id", "ids", multiple=True, metavar="ID", type=options.TEXT, help="Only this record. May be repeated.")
@click.option("--field", metavar="TAG", help="Only the findings in this field.")
@click.option("--mark-right", is_flag=True, help="Remember that what is found is right, until its field changes.")
@options.reason
@click.option("--shapes", is_flag=True, help="Also check the graph against the SHACL shapes. SOURCE may then be RDF.")
@click.option("--list", "list_rules", is_flag=True, help="List the rules.")
@options.reading
def validate(
    sources: tuple[str, ...], format: str | None, output: str, skip: tuple[str, ...], list_rules: bool, **given: Any
) -> int:
    """Check records against the cataloguing rules.

    SOURCE is a MARC file or a store. Errors give exit code 1; warnings do not.

    \b
    Example:
      marc2rdf validate aut.xml --lang cs -o report.html
    """
    from marc2rdf.files.guard import refuse_overwriting
    from marc2rdf.quality.reports import fixable_total, totals
    from marc2rdf.translation import phrase

    if list_rules:
        _print_rules(given["profile"], given["language"])
        return 0
    if not sources:
        raise click.UsageError("Name a SOURCE to check.")
    refuse_overwriting([output, given["report"], given["rejects"]], sources)  # Before the long part.
    with progress_bar() as progress:
        result = marc2rdf.validate(
            sources, skip=_codes(skip), only=_codes(given.pop("only")), progress=progress, **given
        )
    result.write(output, format=format)
    if given["mark_right"]:
        say(f"{counted(len(result.findings), 'finding')} marked as right")
        return 0
    say(totals(result.findings, result.records, result.language))
    if fixable := fixable_total(result.findings, result.language):
        say(fixable)
    if result.marked_right:
        say(phrase("Findings that are marked as right, and left out: {}", result.language).format(result.marked_right))
    return 1 if result.counts["error"] else 0


def _print_rules(profile: str | None, language: str) -> None:
    from marc2rdf.quality.validation import rules

    placeholders = ("…", "…", "…")  # They stand where a finding's message quotes the record.
    for rule in rules(profile):
        severity = "off" if rule.is_off else rule.severity
        click.echo(f"{rule.code:26}{severity:9}{rule.message(placeholders, language)}")


@click.command()
@click.argument("sources", metavar="FILE... | STORE", nargs=-1, required=True)
@click.option("--output", "-o", metavar="OUT", help="The file for all records, corrected or not. A store needs none.")
@click.option(
    "--to",
    "format",
    metavar="FORMAT",
    help="iso2709 (.mrc), xml, json, jsonl, mrk or aleph (.seq).  [default: by OUT's extension, else xml]",
)
@click.option("--dry-run", is_flag=True, help="Show how the MARC records would change, and change nothing.")
@click.option(
    "--only",
    multiple=True,
    metavar="CODE",
    help="Only this rule's corrections. missing-id and id-heading are made only so. May be repeated.",
)
@click.option("--skip", multiple=True, metavar="CODE", help="Leave this rule's corrections out. May be repeated.")
@options.reading
def fix(sources: tuple[str, ...], only: tuple[str, ...], skip: tuple[str, ...], dry_run: bool, **given: Any) -> int:
    """Correct the faults that have one right answer.

    Files are written to OUT. A store is changed in place, all or nothing.

    \b
    Example:
      marc2rdf fix aut.xml -o corrected.xml
    """
    with progress_bar() as progress:
        done = marc2rdf.fix(sources, only=_codes(only), skip=_codes(skip), dry_run=dry_run, progress=progress, **given)
    if dry_run:
        print_diffs(done.diffs)
    print_problems(done.problems)
    if done.counts:
        say(f"Corrections: {listed(done.counts, len(done.counts))}")
    verb = "would change; nothing was written" if dry_run else "changed"
    say(f"{counted(done.records, 'record')} read: {len(done.diffs):,} {verb}")
    return 1 if any(problem.is_error for problem in done.problems) else 0


def _codes(given: tuple[str, ...]) -> list[str]:
    return [code for text in given for code in text.split(",")]


@click.command()
@click.argument("store")
@click.option("--class", "kind", metavar="CLASS", help="Only one class, such as person, body, work or item.")
@click.option("--format", metavar="F", help="table, csv or json.  [default: by OUT's extension, else table]")
@options.output
@options.jobs
def duplicates(store: str, kind: str | None, format: str | None, output: str, jobs: int) -> None:
    """List pairs of authority records that may be for one entity.

    Pairs that someone has rejected are left out. To decide on the others, use propose and review.

    \b
    Example:
      marc2rdf duplicates my-store --class person -o pairs.csv
    """
    with progress_bar() as progress:
        pairs = marc2rdf.duplicates(store, output, kind=kind, format=format, jobs=jobs, progress=progress)
    say(f"{counted(len(pairs), 'pair')} found")
