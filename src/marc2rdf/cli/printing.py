"""Progress, warnings and summaries, on standard error."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from marc2rdf.conversion.options import Progress
    from marc2rdf.conversion.summary import Problem, Summary

_WARNINGS_SHOWN = 3
_ERRORS_SHOWN = 20


def say(text: str) -> None:
    click.echo(
        "\n".join("".join(sign if sign.isprintable() else "?" for sign in line) for line in text.split("\n")), err=True
    )


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(counts: Counter[str] | dict[str, int], most: int = 12) -> str:
    common = [(name, count) for name, count in Counter(counts).most_common() if count]
    more = [f"and {len(common) - most} more"] if len(common) > most else []
    return ", ".join([f"{name} ({count:,})" for name, count in common[:most]] + more)


@contextmanager
def progress_bar() -> Iterator["Progress | None"]:
    """A bar for each stage that takes over a second, if someone is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    bars: dict[str, Any] = {}

    def show(stage: str, done: int, total: int | None) -> None:
        if stage not in bars:
            for bar in bars.values():
                bar.close()
            shape = "{desc} {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left" if total else "{desc} … {elapsed}"
            is_slow = any(bar.format_dict["elapsed"] > 1 for bar in bars.values())
            bars[stage] = tqdm(
                desc=stage.capitalize(), total=total, leave=False, delay=0 if is_slow else 1, bar_format=shape
            )
        bars[stage].update(done - bars[stage].n)

    try:
        yield show
    finally:
        for bar in bars.values():
            bar.close()


def print_problems(problems: "list[Problem]", counts: Counter[str] | None = None) -> None:
    counts = counts or Counter(problem.kind for problem in problems)
    by_kind: dict[str, list[Problem]] = {}
    for problem in sorted(problems, key=lambda problem: problem.is_error):
        by_kind.setdefault(problem.kind, []).append(problem)
    for kind, examples in by_kind.items():
        is_error = examples[-1].is_error
        shown = examples[::-1][:_ERRORS_SHOWN][::-1] if is_error else examples[:_WARNINGS_SHOWN]
        say(f"{'Error' if is_error else 'Warning'}: {kind} ({counts[kind]:,})")
        for problem in shown:
            say(f"  {problem}")
        if counts[kind] > len(shown):
            say(f"  … and {counts[kind] - len(shown):,} more")


def print_summary(summary: "Summary") -> None:
    print_problems(summary.problems, summary.problem_counts)
    links = summary.links
    cited = f"; {summary.cited_only:,} more are only cited" if summary.cited_only else ""
    by_heading = links["heading"] + links["ambiguous"]
    lines = {
        "Entities": summary.entities and listed(summary.entities) + cited,
        "Links": links
        and (
            f"{links['record']:,} resolved to a record, {links['id']:,} to an id without one, "
            f"{by_heading:,} to a heading only"
        ),
        "Roles": (summary.specific_roles or summary.general_roles) and f"{summary.specific_roles:,} specific",
        "Roles mapped only as related": listed(summary.general_roles),
        "Fields with no rule, kept in the source records": listed(summary.unmapped),
        "Store": summary.changes
        and ", ".join(
            f"{summary.changes[name]:,} {name}"
            for name in ("added", "changed", "deleted", "unchanged", "held back")
            if name != "held back" or summary.changes[name]
        ),
    }
    for name, text in lines.items():
        if text:
            say(f"{name}: {text}")
    say(
        f"{counted(summary.read, 'record')} read: {summary.converted:,} converted, {summary.superseded:,} "
        f"superseded, {summary.rejected:,} rejected"
    )


def exit_code(summary: "Summary") -> int:
    return 1 if summary.errors else 0
