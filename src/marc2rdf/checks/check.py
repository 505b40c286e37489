"""Checks as a profile states them, and what they find."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from string import Formatter
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import title_parts, title_text
from marc2rdf.mapping.headings.heading import HEADING_TAGS, name_and_qualifiers
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.marc.record import Field
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings

SEVERITIES = ("error", "warning", "info")
LANGUAGES = ("en", "cs")
_STAGED = re.compile(r"\binsc\w*n\w?ce\b")
_BROADCAST = re.compile("televizní|rozhlasov")
SCOPES = ("any", "authority", "bibliographic", "title", "production", "article", "rda", "full")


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


class Fault(NamedTuple):
    """What a check has seen. Its parts fill {tag}, {found} and {expected} in the rule's message."""

    tag: str
    found: str = ""
    expected: str = ""


class Subject:
    """A record under examination."""

    def __init__(self, mapped: Mapped) -> None:
        self.mapped = mapped
        self.record = mapped.record
        self.conventions: Conventions = mapped.profile.conventions
        self.heading = mapped.description.heading
        self.kind = mapped.description.kind

    @cached_property
    def main(self) -> Field | None:
        """The record's 1XX field, if it has one."""
        return next((field for field in self.record.fields if field.tag in HEADING_TAGS), None)

    @cached_property
    def label(self) -> str:
        """The heading or title by which a report names the record."""
        if self.heading:
            return self.heading.label
        title = self.record.field("245")
        return title_text(title_parts(title, self.conventions)) if title else ""

    @cached_property
    def qualifiers(self) -> list[str]:
        """The parts of the qualifier of a title's heading, such as its form and year."""
        if not self.heading or self.heading.tag != "130":
            return []
        _, qualifiers = name_and_qualifiers(self.heading, self.conventions)
        return qualifiers

    @cached_property
    def scopes(self) -> set[str]:
        """Those of `SCOPES` that the record belongs to. A rule applies if the record is in all that it names."""
        record = self.record
        is_title = self.kind in model.TITLES and self.heading and (self.heading.tag == "130" or self.kind == "item")
        forms = [*self.qualifiers, *[form for field in record.tagged("380") for form in field.values("a")]]
        holds = {
            "any": True,
            "authority": record.is_authority,
            "bibliographic": not record.is_authority,
            "title": is_title,
            "production": is_title and any(map(_STAGED.search, forms)) and not any(map(_BROADCAST.match, forms)),
            "article": not record.is_authority and record.leader[7] in "ab",  # A part of a monograph or of a serial.
            "rda": any("rda" in field.values("e") for field in record.tagged("040")),
            "full": record.leader[17] in " 14",  # The encoding level is full or core.
        }
        return {scope for scope, is_met in holds.items() if is_met}

    def fields(self, tags: re.Pattern[str]) -> Iterator[Field]:
        """Yield the data fields whose tags match."""
        return (field for field in self.record.fields if field.data is None and tags.fullmatch(field.tag))


Test = Callable[[Subject], Iterable[Fault]]


class Check:
    """One rule of a profile: its code, severity, scope, messages and test."""

    def __init__(self, settings: Settings, tests: dict[str, Callable[[Settings], Test] | None]) -> None:
        self.code = settings.required("name")
        self.severity = settings.required("severity")
        self.is_off = settings.get("off", False)
        self.scopes = set(settings.texts("records") or ["any"])
        self._messages = {"en": settings.required("en")}
        self._messages["cs"] = settings.get("cs", self._messages["en"])
        self.type = settings.get("type", self.code)
        for what, value, allowed in (
            ("severity", self.severity, SEVERITIES),
            ("type", self.type, tests),
            *[("records", one, SCOPES) for one in self.scopes],
        ):
            if value not in allowed:
                settings.fail(f"'{what}' is '{value}', but must be one of {', '.join(allowed)}")
        self._refuse_unknown_placeholders(settings)
        make = tests[self.type]
        self.test = make(settings) if make else None
        """None for a check that looks across records."""
        settings.finish()

    def _refuse_unknown_placeholders(self, settings: Settings) -> None:
        try:
            names = {name for text in self._messages.values() for _, name, _, _ in Formatter().parse(text)}
        except ValueError:
            names = {"?"}
        if names - {None, "tag", "found", "expected"}:
            settings.fail("a message may hold only {tag}, {found} and {expected}")

    def message(self, fault: tuple[str, str, str], language: str) -> str:
        """Return the rule's message for a `Fault`, or for any three texts in its order. Long values are cut short."""
        tag, found, expected = fault
        return self._messages[language].format(tag=tag, found=found[:200], expected=expected[:200])
