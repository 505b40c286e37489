"""Reading a profile's tables strictly, so that a mistake is reported with its file and rule."""

import difflib
import re
from collections.abc import Mapping
from typing import Any, NoReturn, TypeVar

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import url

T = TypeVar("T")

_TYPE_NAMES = {str: "text in quotes", bool: "true or false", int: "a number", list: "a list", dict: "a table"}


class Settings:
    """One table of a profile. `where` names it in messages."""

    def __init__(self, table: Mapping[str, Any], where: str, prefixes: Mapping[str, str]) -> None:
        self.table = table
        self.where = where
        self.prefixes = prefixes
        self._asked: set[str] = set()

    def fail(self, message: str) -> NoReturn:
        """Raise Marc2RdfError with a message that names this table."""
        raise Marc2RdfError(f"{self.where}: {message}")

    def get(self, key: str, default: T) -> T:
        """Return a key's value, which must be of the default's type."""
        self._asked.add(key)
        value = self.table.get(key, default)
        if not isinstance(value, type(default)):
            self.fail(f"'{key}' must be {_TYPE_NAMES[type(default)]}")
        return value

    def required(self, key: str) -> str:
        """Return a text that must be given."""
        return self.get(key, "") or self._missing(key)

    def _missing(self, key: str) -> NoReturn:
        close = difflib.get_close_matches(key, set(self.table) - self._asked, 1)
        self.fail(f"'{key}' is missing" + (f"; is '{close[0]}' a misspelling?" if close else ""))

    def texts(self, key: str) -> list[str]:
        """Return a key's texts. The profile may give one, or a list."""
        self._asked.add(key)
        value = self.table.get(key, [])
        listed = value if isinstance(value, list) else [value]
        if not all(isinstance(one, str) for one in listed):
            self.fail(f"'{key}' must be text in quotes, or a list of such")
        return listed

    def text_table(self, key: str) -> dict[str, str]:
        """Return a table whose values are all texts."""
        inner = self.inner(key)
        return {name: inner.get(name, "") for name in inner.table}

    def inner(self, key: str) -> "Settings":
        """Return the table under a key, which is empty if the key is absent."""
        return Settings(self.get(key, dict[str, Any]()), f"{self.where}, {key}", self.prefixes)

    def pattern(self, key: str) -> re.Pattern[str]:
        """Return a regular expression that ignores case. If the key is absent, it matches nothing."""
        try:
            return re.compile("|".join(self.texts(key)) or "(?!)", re.I)
        except re.error as error:
            self.fail(f"'{key}' is not a regular expression: {error}")

    def term(self, name: str) -> str:
        """Return the IRI for an address or a prefixed name."""
        prefix, _, local = name.strip("<>").partition(":")
        whole = url(self.prefixes[prefix] + local if prefix in self.prefixes else name.strip("<>"))
        try:
            return whole or vocabulary.resolve(name)
        except Marc2RdfError as error:
            self.fail(str(error))

    def properties(self, key: str = "property", *, required: bool = True) -> tuple[str, ...]:
        """Return the IRIs of the properties that a key names, in their order."""
        names = self.texts(key)
        if required and not names:
            self._missing(key)
        for name in names:
            if name.startswith("rdac:"):
                self.fail(f"{name} is a class, not a property")
        return tuple(map(self.term, names))

    def property(self, key: str = "property") -> str:
        """Return the IRI of a required property. Of several, the first counts."""
        first, *_ = self.properties(key)
        return first

    def finish(self) -> None:
        """Refuse any key that nothing asked for."""
        for key in self.table:
            if key not in self._asked:
                close = difflib.get_close_matches(key, self._asked, 1)
                self.fail(f"unknown key '{key}'" + (f". Did you mean '{close[0]}'?" if close else ""))
