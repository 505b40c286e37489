"""Finding work, and deciding on it."""

from typing import Any

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, print_edit, print_problems, progress_bar, say


@click.command()
@click.argument("store")
@click.argument("kinds", metavar="[KIND]...", nargs=-1)
@options.jobs
def propose(store: str, kinds: tuple[str, ...], jobs: int) -> None:
    """Look for work, and keep it as proposals.

    KIND is doubles, fixes, links, works, productions, identifiers or the file of a query. The default is all
    shipped kinds. No record is changed.

    \b
    Example:
      marc2rdf propose my-store doubles
    """
    with progress_bar() as progress:
        found = marc2rdf.propose(store, kinds, jobs=jobs, progress=progress)
    print_problems(found.problems)
    for kind, count in found.open.items():
        say(f"{kind}: {count:,} open, {found.new[kind]:,} of them new")


@click.command()
@click.argument("store")
@click.argument("number", required=False, type=click.IntRange(1, 2**61))
@click.option("--kind", metavar="KIND", help="Only this kind, such as doubles, fixes, links or updates.")
@click.option("--min-score", type=click.IntRange(0, 100), default=0, metavar="N", help="Only those that score so much.")
@click.option("--format", metavar="F", help="table, xlsx, csv or json.  [default: by OUT's extension, else table]")
@options.output
@options.language
@click.option("--accept", multiple=True, metavar="NUMBER|all", help="Make the change. May be repeated.")
@click.option("--reject", multiple=True, metavar="NUMBER|all", help="Never propose it again. May be repeated.")
@click.option("--swap", multiple=True, metavar="NUMBER", help="Let the other record of this pair win.")
@options.reason
@click.option("--rows", metavar="TABLE", help="Take the verdicts from a file that review has written.")
@click.option("--verdicts", is_flag=True, help="List the verdicts. As JSON, that is their backup.")
@click.option("--reopen", multiple=True, metavar="NUMBER", help="Take a rejection back. May be repeated.")
@click.option("--restore", metavar="FILE", help="Enter the verdicts of a backup.")
@options.dry_run
def review(store: str, number: int | None, output: str, **given: Any) -> int:
    """List the open proposals, show one, or decide on them.

    \b
    Examples:
      marc2rdf review my-store 12
      marc2rdf review my-store --accept 12 --reject 13
      marc2rdf review my-store --lang cs -o work.xlsx
      marc2rdf review my-store --rows work.xlsx
    """
    decides = any(given[name] for name in ("accept", "reject", "rows", "reopen", "restore"))
    done = marc2rdf.review(store, number, output=None if decides and output == "-" else output, **given)
    if decides:
        others = [f"{len(numbers):,} {name}" for name in ("reopened", "restored") if (numbers := getattr(done, name))]
        counts = [f"{len(done.accepted):,} accepted", f"{len(done.rejected):,} rejected", *others]
        print_edit(done.update, dry_run=given["dry_run"], start=f"{', '.join(counts)}: ")
    else:
        print_problems(done.update.problems)
        if number is None:
            say(counted(len(done), "verdict" if given["verdicts"] else "open proposal"))
    return 1 if any(problem.is_error for problem in done.update.problems) else 0
