"""Checks as a profile states them, and what they find."""

import tomllib
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cache
from string import Formatter
from typing import Any, NamedTuple

from marc2rdf.checks.mending import Mend, as_diff
from marc2rdf.checks.subject import SCOPES, Subject, conditions
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings
from marc2rdf.resources import shipped

SEVERITIES = ("error", "warning", "info")
_FIXES = ("no", "yes", "on request")
_LONGEST_VALUE = 200


@dataclass(frozen=True)
class Finding:
    """One broken rule in one record, as a report shows it."""

    code: str
    severity: str
    file: str
    record: str
    """The 001."""
    heading: str
    field: str
    message: str
    source: str = ""
    """The document and the section that the rule rests on."""
    fixable: bool = False
    fix_command: str = ""
    """`fix`, or `fix --only CODE` for a correction that is made on request only."""
    correction: str = ""
    """The fields that `fix` would take out (-) and put in (+)."""


class Fault(NamedTuple):
    """What a check has seen. Its first three parts fill {tag}, {found} and {expected} in the rule's message."""

    tag: str
    found: str = ""
    expected: str = ""
    field: Field | None = None
    """The field at fault, unless the fault is that one is missing."""
    mend: Mend = ()
    case: str = ""
    """The name of the rule's message for this case, where the usual advice would be wrong."""


Test = Callable[[Subject], Iterable[Fault]]


class Check:
    """One rule of a profile: its code, severity, scope, messages and test."""

    def __init__(self, settings: Settings, tests: dict[str, Callable[[Settings], Test] | None]) -> None:
        self.table = dict(settings.table)
        self.code = settings.required("name")
        self.severity = settings.required("severity")
        self.is_off = settings.get("off", False)
        self.scopes = set(settings.texts("records") or ["any"])
        self.type = settings.get("type", self.code)
        self.fix = settings.get("fix", "no")
        """Whether `fix` applies the rule's corrections: "no", "yes" or "on request"."""
        cases = settings.inner("cases")
        self._messages = {"": _messages_in(settings)} | {name: _messages_in(cases.inner(name)) for name in cases.table}
        self.cases = list(self._messages)
        """The names of the rule's messages. That of the usual one is empty."""
        self.sources = _sources_in(settings)
        """For each document that the rule rests on, the section."""
        for what, value, allowed in (
            ("severity", self.severity, SEVERITIES),
            ("type", self.type, tests),
            ("fix", self.fix, _FIXES),
            *[("records", one, SCOPES) for one in self.scopes],
        ):
            if value not in allowed:
                settings.fail(f"'{what}' is '{value}', but must be one of {', '.join(allowed)}")
        make = tests[self.type]
        self.test = _narrowed(make(settings), settings) if make else None
        """None for a check that looks across records."""
        settings.finish()

    def message(self, fault: Fault | tuple[str, str, str], language: str) -> str:
        """Return the rule's message for a `Fault`, or for any three texts in its order. Long values are cut short."""
        fault = Fault(*fault)
        text = self._messages.get(fault.case, self._messages[""])[language]
        return text.format(tag=fault.tag, found=_cut(fault.found), expected=_cut(fault.expected))

    def source(self, scopes: Collection[str], language: str) -> str:
        """Return the document and section that the rule rests on, for a record that is in these scopes."""
        fitting = [name for name in self.sources if name in scopes] or list(self.sources)
        if not fitting:
            return ""
        document = documents().get(fitting[0])
        section = self.sources[fitting[0]]
        return f"{document[language]}: {section}" if document else section

    def finding(self, fault: Fault, scopes: Collection[str], language: str, *place: str) -> Finding:
        """Return a fault as a report shows it. `place` is the file, the record's 001 and its heading."""
        file, record, heading = place
        command = {"yes": "fix", "on request": f"fix --only {self.code}"}.get(self.fix, "") if fault.mend else ""
        return Finding(
            *(self.code, self.severity, file, record, heading, fault.tag, self.message(fault, language)),
            source=self.source(scopes, language),
            fixable=bool(command),
            fix_command=command,
            correction=as_diff(fault.mend) if command else "",
        )


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"


def _messages_in(settings: Settings) -> dict[str, str]:
    english = settings.required("en")
    messages = {"en": english, "cs": settings.get("cs", english)}
    try:
        names = {name for text in messages.values() for _, name, _, _ in Formatter().parse(text)}
    except ValueError:
        names = {"?"}
    if names - {None, "tag", "found", "expected"}:
        settings.fail("a message may hold only {tag}, {found} and {expected}")
    return messages


def _sources_in(settings: Settings) -> dict[str, str]:
    if isinstance(settings.table.get("source"), str):
        return {"": settings.get("source", "")}
    sources = settings.text_table("source")
    if not sources.keys() <= documents().keys():
        settings.fail(f"'source' is a text, or a table with keys among {', '.join(documents())}")
    return sources


def _narrowed(test: Test, settings: Settings) -> Test:
    """Apply the keys that narrow a rule of any type: `only_if` and `except_if` to records, and `where` to fields."""
    needed, excuses = conditions(settings, "only_if"), conditions(settings, "except_if")
    where = settings.pattern("where") if "where" in settings.table else None
    if not (needed or excuses or where):
        return test

    def narrowed(subject: Subject) -> Iterable[Fault]:
        faults = [one for one in test(subject) if not where or (one.field and where.search(str(one.field)))]
        if faults and all(holds(subject) for holds in needed) and not any(holds(subject) for holds in excuses):
            return faults
        return ()

    return narrowed


@cache
def documents() -> dict[str, Any]:
    """Return the documents that a check's `source` can name."""
    found: dict[str, Any] = tomllib.loads((shipped("mappings") / "documents.toml").read_text("utf-8"))["documents"]
    return found
