"""Findings as text, JSON, CSV or one HTML page."""

import csv
import io
import json
from collections import Counter
from dataclasses import asdict, astuple, fields
from itertools import groupby

import jinja2

from marc2rdf.checks.check import SEVERITIES, Finding
from marc2rdf.conversion.summary import printable
from marc2rdf.files.outputs import spreadsheet_cell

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
    },
}


def totals(findings: list[Finding], records: int, language: str) -> str:
    """Return one line with the number of records, and of findings of each severity."""
    words, counts = _WORDS[language], Counter(finding.severity for finding in findings)
    return ", ".join(
        [f"{words['records']}: {records}", *[f"{words[one + 's'].lower()}: {counts[one]}" for one in SEVERITIES]]
    )


def report(findings: list[Finding], records: int, language: str, format: str) -> bytes:
    """Return the report in one of `FORMATS`. The findings must be sorted by severity and rule."""
    if format == "json":
        return _json(findings, records)
    if format == "csv":
        return _csv(findings, language)
    if format == "html":
        return _html(findings, records, language)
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
    text = io.StringIO()
    # Czech Excel divides columns at semicolons.
    writer = csv.writer(text, delimiter=";" if language == "cs" else ",")
    writer.writerow(one.name for one in fields(Finding))
    writer.writerows(map(spreadsheet_cell, astuple(finding)) for finding in findings)
    return text.getvalue().encode("utf-8-sig", "replace")


def _html(findings: list[Finding], records: int, language: str) -> bytes:
    templates = jinja2.Environment(loader=jinja2.PackageLoader("marc2rdf.quality"), autoescape=True, trim_blocks=True)
    page = templates.get_template("report.html").render(
        groups=_by_rule(findings), words=_WORDS[language], language=language, totals=totals(findings, records, language)
    )
    return page.encode("utf-8", "replace")


def _text(findings: list[Finding], words: dict[str, str]) -> bytes:
    lines = []
    for group in _by_rule(findings):
        first = group[0]
        shown = group[:_INFO_SHOWN] if first.severity == "info" else group
        lines.append(f"{first.code}: {words[first.severity]} ({len(group)})")
        lines += [printable(f"  {_place(one, words)}: {one.message}") for one in shown]
        if len(shown) < len(group):
            lines.append(f"  {words['more'].format(len(group) - len(shown))}")
        lines.append("")
    return "\n".join(lines or [words["none"], ""]).encode()


def _place(finding: Finding, words: dict[str, str]) -> str:
    parts = [finding.file] if finding.file else []
    if finding.record:
        parts.append(f"{words['record'].lower()} {finding.record}")
    if finding.field:
        parts.append(f"{words['field'].lower()} {finding.field}")
    return ", ".join(parts)
