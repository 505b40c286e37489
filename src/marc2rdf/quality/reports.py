"""Findings as text, JSON, CSV or one HTML page."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, astuple, fields
from functools import partial
from itertools import groupby
from typing import NamedTuple

from marc2rdf.checks.check import SEVERITIES, Finding
from marc2rdf.errors import printable
from marc2rdf.files.tables import spreadsheet
from marc2rdf.mapping.mapper import with_leader
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import cleaned_record
from marc2rdf.translation import phrase

FORMATS = {"text": ("txt",), "json": (), "csv": (), "html": ("htm",)}

_INFO_SHOWN = 10
_SEVERITY_NAMES = {"error": "error", "warning": "warning", "info": "information"}
_TOTAL_NAMES = {"error": "Errors", "warning": "Warnings", "info": "Information"}


class Excerpt(NamedTuple):
    """The record that a finding is about, for the HTML report."""

    source: str
    private_tags: frozenset[str]
    """A report is passed on, so these fields are left out unless the finding is about them."""
    marked: list[Field]


class _Line(NamedTuple):
    text: str
    is_marked: bool


def fixable_total(findings: list[Finding], language: str) -> str:
    """Return a sentence on how many findings `fix` corrects unasked, or "" if there are none."""
    count = sum(finding.fix_command == "fix" and finding.severity != "info" for finding in findings)
    return phrase("Of the errors and warnings, marc2rdf fix can correct {}.", language).format(count) if count else ""


def totals(findings: list[Finding], records: int, language: str) -> str:
    """Return one line with the number of records, and of findings of each severity."""
    counts = Counter(finding.severity for finding in findings)
    parts = [f"{phrase(_TOTAL_NAMES[one], language).lower()}: {counts[one]}" for one in SEVERITIES]
    return ", ".join([f"{phrase('Records', language)}: {records}", *parts])


def report(
    findings: list[Finding], records: int, language: str, format: str, excerpts: dict[Finding, Excerpt]
) -> bytes:
    """Return the report in one of `FORMATS`. The findings must be sorted by severity and rule."""
    if format == "json":
        return _json(findings, records)
    if format == "csv":
        return _csv(findings, language)
    if format == "html":
        return _html(findings, records, language, excerpts)
    return _text(findings, language)


def _by_rule(findings: list[Finding]) -> list[list[Finding]]:
    return [list(group) for _, group in groupby(findings, lambda finding: (finding.severity, finding.code))]


def _json(findings: list[Finding], records: int) -> bytes:
    counts = Counter(finding.severity for finding in findings)
    document = {
        "records": records,
        "counts": {one: counts[one] for one in SEVERITIES},
        "findings": list(map(asdict, findings)),
    }
    return (json.dumps(document, ensure_ascii=False, indent=1) + "\n").encode("utf-8", "replace")


def _csv(findings: list[Finding], language: str) -> bytes:
    rows: list[Iterable[str]] = [
        [one.name for one in fields(Finding)],
        *(map(str, astuple(finding)) for finding in findings),
    ]
    return spreadsheet(rows, language=language)


def _lines(finding: Finding, excerpt: Excerpt | None, missing: str) -> list[_Line]:
    """A record's fields, with those at fault marked. A field that is missing is shown in its place."""
    if not excerpt:
        return []
    tag = finding.field[:3]
    shown = with_leader(cleaned_record(compact.parse(excerpt.source)))
    marked = excerpt.marked or [field for field in shown if field.tag == tag]
    shown = [field for field in shown if field.tag not in excerpt.private_tags or field in marked]
    lines = [_Line(str(field), field in marked) for field in shown]
    if tag.isdigit() and not any(field.tag == tag for field in marked):
        place = max((index for index, field in enumerate(shown) if field.tag <= tag), default=0)
        lines.insert(place + 1, _Line(f"{finding.field} ({missing})", True))
    return lines


def _html(findings: list[Finding], records: int, language: str, excerpts: dict[Finding, Excerpt]) -> bytes:
    import jinja2  # It is slow to import, and only this format needs it.

    templates = jinja2.Environment(loader=jinja2.PackageLoader("marc2rdf.quality"), autoescape=True, trim_blocks=True)
    page = templates.get_template("report.html").render(
        groups=_by_rule(findings),
        _=partial(phrase, language=language),
        severities=_SEVERITY_NAMES,
        language=language,
        totals=totals(findings, records, language),
        fixable=fixable_total(findings, language),
        lines_of=lambda finding: _lines(finding, excerpts.get(finding), phrase("missing", language)),
    )
    return page.encode("utf-8", "replace")


def _text(findings: list[Finding], language: str) -> bytes:
    lines = []
    for group in _by_rule(findings):
        first = group[0]
        shown = group[:_INFO_SHOWN] if first.severity == "info" else group
        lines.append(f"{first.code}: {phrase(_SEVERITY_NAMES[first.severity], language)} ({len(group)})")
        for source in dict.fromkeys(one.source for one in shown):
            lines += [_as_line(one, language) for one in shown if one.source == source]
            if source:
                lines.append(printable(f"  {phrase('See', language)} {source}"))
        if len(shown) < len(group):
            more = phrase("… and {} more; CSV and JSON list them all", language).format(len(group) - len(shown))
            lines.insert(-1 if shown[-1].source else len(lines), f"  {more}")
        lines.append("")
    return "\n".join(lines or [phrase("No rule is broken.", language), ""]).encode()


def _as_line(finding: Finding, language: str) -> str:
    command = f" [{finding.fix_command}]" if finding.fixable else ""
    return printable(f"  {_place(finding, language)}: {finding.message}{command}")


def _place(finding: Finding, language: str) -> str:
    parts = [finding.file] if finding.file else []
    if finding.record:
        parts.append(f"{phrase('Record', language).lower()} {finding.record}")
    if finding.field:
        parts.append(f"{phrase('Field', language).lower()} {finding.field}")
    return ", ".join(parts)
