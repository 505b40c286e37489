"""Findings as text, JSON, CSV or one HTML page."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, astuple, fields
from itertools import groupby
from typing import NamedTuple

from marc2rdf.checks.check import SEVERITIES, Finding
from marc2rdf.conversion.summary import printable
from marc2rdf.files.outputs import spreadsheet
from marc2rdf.mapping.mapper import with_leader
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import cleaned_record

FORMATS = {"text": ("txt",), "json": (), "csv": (), "html": ("htm",)}

_INFO_SHOWN = 10
_WORDS = {
    "en": {
        "title": "Check of records",
        "records": "Records",
        "error": "error",
        "warning": "warning",
        "info": "information",
        "errors": "Errors",
        "warnings": "Warnings",
        "infos": "Information",
        "none": "No rule is broken.",
        "file": "File",
        "record": "Record",
        "heading": "Heading",
        "field": "Field",
        "message": "What to mend",
        "more": "… and {} more; CSV and JSON list them all",
        "source": "See",
        "fixable": "Of the errors and warnings, marc2rdf fix can correct {}.",
        "correction": "The correction by",
        "show": "Show the record",
        "missing": "missing",
    },
    "cs": {
        "title": "Kontrola záznamů",
        "records": "Záznamy",
        "error": "chyba",
        "warning": "varování",
        "info": "informace",
        "errors": "Chyby",
        "warnings": "Varování",
        "infos": "Informace",
        "none": "Žádné pravidlo není porušeno.",
        "file": "Soubor",
        "record": "Záznam",
        "heading": "Záhlaví",
        "field": "Pole",
        "message": "Co opravit",
        "more": "… a další ({}); všechny jsou v CSV a JSON",
        "source": "Viz",
        "fixable": "Počet chyb a varování, které opraví marc2rdf fix: {}.",
        "correction": "Oprava příkazem",
        "show": "Zobrazit záznam",
        "missing": "chybí",
    },
}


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
    return _WORDS[language]["fixable"].format(count) if count else ""


def totals(findings: list[Finding], records: int, language: str) -> str:
    """Return one line with the number of records, and of findings of each severity."""
    words, counts = _WORDS[language], Counter(finding.severity for finding in findings)
    return ", ".join(
        [f"{words['records']}: {records}", *[f"{words[one + 's'].lower()}: {counts[one]}" for one in SEVERITIES]]
    )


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
    return _text(findings, _WORDS[language])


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
    return spreadsheet(rows, delimiter=";" if language == "cs" else ",")  # As Czech Excel divides columns.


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
        words=_WORDS[language],
        language=language,
        totals=totals(findings, records, language),
        fixable=fixable_total(findings, language),
        lines_of=lambda finding: _lines(finding, excerpts.get(finding), _WORDS[language]["missing"]),
    )
    return page.encode("utf-8", "replace")


def _text(findings: list[Finding], words: dict[str, str]) -> bytes:
    lines = []
    for group in _by_rule(findings):
        first = group[0]
        shown = group[:_INFO_SHOWN] if first.severity == "info" else group
        lines.append(f"{first.code}: {words[first.severity]} ({len(group)})")
        for source in dict.fromkeys(one.source for one in shown):
            lines += [_as_line(one, words) for one in shown if one.source == source]
            if source:
                lines.append(printable(f"  {words['source']} {source}"))
        if len(shown) < len(group):
            lines.insert(-1 if shown[-1].source else len(lines), f"  {words['more'].format(len(group) - len(shown))}")
        lines.append("")
    return "\n".join(lines or [words["none"], ""]).encode()


def _as_line(finding: Finding, words: dict[str, str]) -> str:
    command = f" [{finding.fix_command}]" if finding.fixable else ""
    return printable(f"  {_place(finding, words)}: {finding.message}{command}")


def _place(finding: Finding, words: dict[str, str]) -> str:
    parts = [finding.file] if finding.file else []
    if finding.record:
        parts.append(f"{words['record'].lower()} {finding.record}")
    if finding.field:
        parts.append(f"{words['field'].lower()} {finding.field}")
    return ", ".join(parts)
