"""Checks as a profile states them, and what they find."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from string import Formatter

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import title_parts, title_text
from marc2rdf.mapping.headings.heading import name_and_qualifiers
from marc2rdf.mapping.mapper import HEADING_TAGS, Mapped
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
    code: str
    severity: str
    file: str
    record: str
    """The 001."""
    heading: str
    field: str
    message: str


Fault = tuple[str, str, str]
"""The field's tag, what was found, and what was expected. The last two fill the message."""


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
        return next((field for field in self.record.fields if field.tag in HEADING_TAGS), None)

    @cached_property
    def label(self) -> str:
        if self.heading:
            return self.heading.label
        title = self.record.field("245")
        return title_text(title_parts(title, self.conventions)) if title else ""

    @cached_property
    def qualifiers(self) -> list[str]:
        is_title = self.heading and self.heading.tag == "130"
        return name_and_qualifiers(self.heading, self.conventions)[1] if self.heading and is_title else []

    @cached_property
    def scopes(self) -> set[str]:
        record = self.record
        is_title = self.kind in model.TITLES and self.heading and (self.heading.tag == "130" or self.kind == "item")
        forms = [*self.qualifiers, *[form for field in record.tagged("380") for form in field.values("a")]]
        holds = {
            "any": True,
            "authority": record.is_authority,
            "bibliographic": not record.is_authority,
            "title": is_title,
            "production": is_title and any(map(_STAGED.search, forms)) and not any(map(_BROADCAST.match, forms)),
            "article": not record.is_authority and record.leader[7] in "ab",
            "rda": any("rda" in field.values("e") for field in record.tagged("040")),
            "full": record.leader[17] in " 14",
        }
        return {scope for scope, is_met in holds.items() if is_met}

    def fields(self, tags: re.Pattern[str]) -> Iterator[Field]:
        return (field for field in self.record.fields if field.data is None and tags.fullmatch(field.tag))


Test = Callable[[Subject], Iterable[Fault]]


class Check:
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
        try:
            names = {name for text in self._messages.values() for _, name, _, _ in Formatter().parse(text)}
        except ValueError:
            names = {"?"}
        if names - {None, "tag", "found", "expected"}:
            settings.fail("a message may hold only {tag}, {found} and {expected}")
        make = tests[self.type]
        self.test = make(settings) if make else None
        """None for a check that looks across records."""
        settings.finish()

    def message(self, fault: Fault, language: str) -> str:
        return self._messages[language].format(tag=fault[0], found=fault[1][:200], expected=fault[2][:200])
