"""Findings as text, JSON, CSV or one HTML page."""

import csv
import io
import json
from collections import Counter
from dataclasses import asdict, astuple, fields
from itertools import groupby

import jinja2

from marc2rdf.conversion.summary import printable
from marc2rdf.files.outputs import spreadsheet_cell
from marc2rdf.quality.findings import SEVERITIES, Finding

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
    words, counts = _WORDS[language], Counter(finding.severity for finding in findings)
    return ", ".join(
        [f"{words['records']}: {records}", *[f"{words[one + 's'].lower()}: {counts[one]}" for one in SEVERITIES]]
    )


def report(findings: list[Finding], records: int, language: str, format: str) -> bytes:
    words = _WORDS[language]
    groups = [list(group) for _, group in groupby(findings, lambda finding: (finding.severity, finding.code))]
    if format == "json":
        counts = Counter(finding.severity for finding in findings)
        document = {
            "records": records,
            "counts": {one: counts[one] for one in SEVERITIES},
            "findings": list(map(asdict, findings)),
        }
        return (json.dumps(document, ensure_ascii=False, indent=1) + "\n").encode("utf-8", "replace")
    if format == "csv":
        text = io.StringIO()
        # Czech Excel divides columns at semicolons.
        writer = csv.writer(text, delimiter=";" if language == "cs" else ",")
        writer.writerow(one.name for one in fields(Finding))
        writer.writerows(map(spreadsheet_cell, astuple(finding)) for finding in findings)
        return text.getvalue().encode("utf-8-sig", "replace")
    if format == "html":
        templates = jinja2.Environment(
            loader=jinja2.PackageLoader("marc2rdf.quality"), autoescape=True, trim_blocks=True
        )
        page = templates.get_template("report.html")
        return page.render(
            groups=groups, words=words, language=language, totals=totals(findings, records, language)
        ).encode("utf-8", "replace")
    lines = []
    for group in groups:
        shown = group[:_INFO_SHOWN] if group[0].severity == "info" else group
        lines.append(f"{group[0].code}: {words[group[0].severity]} ({len(group)})")
        for one in shown:
            place = [
                one.file,
                one.record and f"{words['record'].lower()} {one.record}",
                one.field and f"{words['field'].lower()} {one.field}",
            ]
            lines.append(printable(f"  {', '.join(filter(None, place))}: {one.message}"))
        lines += [f"  {words['more'].format(len(group) - len(shown))}"] * (len(shown) < len(group)) + [""]
    return "\n".join(lines or [words["none"], ""]).encode()
