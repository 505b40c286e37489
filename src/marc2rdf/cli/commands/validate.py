"""The command `marc2rdf validate`."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import progress_bar, say


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1)
@click.option(
    "--format", type=click.Choice(["text", "json", "csv", "html"]), help="[default: by OUT's extension, else text]"
)
@options.output
@click.option(
    "--lang",
    "language",
    type=click.Choice(["en", "cs"]),
    default="en",
    show_default=True,
    help="The language of the messages.",
)
@click.option("--skip", "--disable", "skip", multiple=True, metavar="CODE", help="Switch a rule off. May be repeated.")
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

    if list_rules:
        _print_rules(given["profile"], given["language"])
        return 0
    if not sources:
        raise click.UsageError("Name a SOURCE to check.")
    refuse_overwriting([output, given["report"], given["rejects"]], sources)  # Before the long part.
    skipped_codes = [code for text in skip for code in text.split(",")]
    with progress_bar() as progress:
        result = marc2rdf.validate(sources, skip=skipped_codes, progress=progress, **given)
    result.write(output, format=format)
    say(totals(result.findings, result.records, result.language))
    if fixable := fixable_total(result.findings, result.language):
        say(fixable)
    return 1 if result.counts["error"] else 0


def _print_rules(profile: str | None, language: str) -> None:
    from marc2rdf.quality.validation import rules

    placeholders = ("…", "…", "…")  # They stand where a finding's message quotes the record.
    for rule in rules(profile):
        severity = "off" if rule.is_off else rule.severity
        click.echo(f"{rule.code:26}{severity:9}{rule.message(placeholders, language)}")
