"""Progress, warnings and summaries, on standard error."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from marc2rdf.errors import DISCARDED, printable

if TYPE_CHECKING:
    from marc2rdf.conversion.options import Progress
    from marc2rdf.conversion.summary import Summary
    from marc2rdf.errors import Problem
    from marc2rdf.store.editing import Update

_WARNINGS_SHOWN = 3
_ERRORS_SHOWN = 20
_LOSSES = ("facts clash", "left out")
"""What a merge does not take over. The user must decide on each, so all are shown."""
_BAR = "{desc} {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"
_BAR_WITHOUT_TOTAL = "{desc} … {elapsed}"


def say(text: str) -> None:
    """Print to standard error. Control characters become `?`, so that a record cannot steer the terminal."""
    shown = [sign if sign.isprintable() or sign == "\n" else "?" for sign in text]
    click.echo("".join(shown), err=True)


def counted(number: int, noun: str) -> str:
    """Put a number before its noun, as in `1 record` and `2,000 records`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(counts: Counter[str] | dict[str, int], most: int = 12) -> str:
    """List the commonest names with their counts, as in `work (9), person (4), and 2 more`."""
    entries = [f"{name} ({count:,})" for name, count in Counter(counts).most_common() if count]
    shown = entries[:most]
    if len(entries) > most:
        shown.append(f"and {len(entries) - most} more")
    return ", ".join(shown)


@contextmanager
def progress_bar() -> Iterator["Progress | None"]:
    """Give a callback that shows a bar for each stage of over a second, or None if nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    bars: dict[str, Any] = {}

    def show(stage: str, done: int, total: int | None) -> None:
        # A stage may come again, as when a load must first map the store anew.
        if stage not in bars or done < bars[stage].n:
            for bar in bars.values():
                bar.close()
            # Once a stage has been slow, the next bar appears at once, so that the line does not go blank.
            is_slow = any(bar.format_dict["elapsed"] > 1 for bar in bars.values())
            bars[stage] = tqdm(
                desc=stage.capitalize(),
                total=total,
                leave=False,
                delay=0 if is_slow else 1,
                bar_format=_BAR if total else _BAR_WITHOUT_TOTAL,
                miniters=0,  # The clock goes on while nothing more is done.
                smoothing=0,  # Work comes in bursts, so the time left goes by the speed of the whole stage.
            )
        bars[stage].update(done - bars[stage].n)

    try:
        yield show
    finally:
        for bar in bars.values():
            bar.close()


def print_problems(problems: "list[Problem]", counts: Counter[str] | None = None) -> None:
    """Print a few problems of each kind, with the errors last, where they are seen.

    `counts` gives the full number of each kind, where `problems` holds only examples.
    """
    counts = counts or Counter(problem.kind for problem in problems)
    by_kind: dict[str, list[Problem]] = {}
    for problem in sorted(problems, key=lambda problem: problem.is_error):
        by_kind.setdefault(problem.kind, []).append(problem)
    for kind, examples in by_kind.items():
        if any(problem.is_error for problem in examples):
            severity, shown = "Error", examples[-_ERRORS_SHOWN:]
        else:
            severity, shown = "Warning", examples if kind == DISCARDED else examples[:_WARNINGS_SHOWN]
        say(f"{severity}: {kind} ({counts[kind]:,})")
        for problem in shown:
            say(f"  {problem}")
        if counts[kind] > len(shown):
            say(f"  … and {counts[kind] - len(shown):,} more")


def print_summary(summary: "Summary") -> None:
    """Print what a conversion or a load did. A line that has nothing to say is left out."""
    print_problems(summary.problems, summary.problem_counts)
    if summary.entities:
        verb = "is" if summary.cited_only == 1 else "are"
        cited = f"; {summary.cited_only:,} more {verb} only cited" if summary.cited_only else ""
        _say_line("Entities", listed(summary.entities) + cited)
    if summary.links:
        _say_line("Links", _links(summary.links))
    if summary.specific_roles or summary.general_roles:
        _say_line("Roles", f"{summary.specific_roles:,} specific")
    _say_line("Roles mapped only as related", listed(summary.general_roles))
    _say_line("Fields with no rule, kept in the source records", listed(summary.unmapped))
    if summary.changes:
        _say_line("Store", _changes(summary.changes))
    say(
        f"{counted(summary.read, 'record')} read: {summary.converted:,} converted, {summary.superseded:,} "
        f"superseded, {summary.rejected:,} rejected"
    )


def print_edit(done: "Update", *, dry_run: bool, start: str = "") -> None:
    """Print what an update, a merge or an undo did, and on a dry run each record's changes."""
    if dry_run:
        print_diffs(done.diffs)
    print_warnings(done)
    verb = "would change; nothing was written" if dry_run else "changed"
    say(f"{start}{counted(len(done.diffs), 'record')} {verb}")


def print_diffs(diffs: dict[str, str]) -> None:
    """Print each record's IRI, with its fields that go and come."""
    for iri, diff in diffs.items():
        click.echo("\n".join([iri, *map(printable, diff.split("\n")), ""]))


def print_warnings(done: "Update") -> None:
    """Print an edit's problems, and the rules that it breaks."""
    print_problems([problem for problem in done.problems if problem.kind not in _LOSSES])
    for problem in done.problems:
        if problem.kind in _LOSSES:
            say(f"Warning: {problem}")
    if done.findings:
        say(f"Warning: cataloguing rules that the records now break ({len(done.findings):,})")
    for finding in done.findings[:_ERRORS_SHOWN]:
        say(f"  record {finding.record}, field {finding.field}: {finding.message} [{finding.code}]")


def _say_line(name: str, text: str) -> None:
    if text:
        say(f"{name}: {text}")


def _links(links: Counter[str]) -> str:
    by_heading = links["heading"] + links["ambiguous"]
    return (
        f"{links['record']:,} resolved to a record, {links['id']:,} to an id without one, "
        f"{by_heading:,} to a heading only"
    )


def _changes(changes: Counter[str]) -> str:
    names = ["added", "changed", "deleted", "unchanged"]
    names += [name for name in ("merged", "given their id", "held back") if changes[name]]
    return ", ".join(f"{changes[name]:,} {name}" for name in names)


def exit_code(summary: "Summary") -> int:
    """Return 1 if a record or a file had an error, and 0 otherwise."""
    return 1 if summary.errors else 0
