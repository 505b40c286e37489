"""A MARC record as plain tuples, which are several times faster than objects."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

Subfield = tuple[str, str]
Warn = Callable[[str, str, str], None]
"""Takes the kind of warning, the field's tag and the message."""

MAX_RECORD_BYTES = 5_000_000
MAX_FIELDS = 20_000
MAX_NESTING = 50
FIXED_FIELDS = ("006", "007", "008")


class Field(NamedTuple):
    """A data field, or a control field if `data` is not None."""

    tag: str
    indicators: str
    subfields: tuple[Subfield, ...]
    data: str | None = None

    def first(self, code: str) -> str:
        for found, value in self.subfields:
            if found == code:
                return value
        return ""

    def values(self, codes: str) -> list[str]:
        return [value for code, value in self.subfields if code in codes]

    def having(self, subfields: Iterable[Subfield]) -> "Field":
        return Field(self.tag, self.indicators, tuple(subfields))

    def __str__(self) -> str:
        if self.data is not None:
            return f"{self.tag} {self.data}"
        text = "".join(f"${code}{value}" for code, value in self.subfields)
        return f"{self.tag} {self.indicators.replace(' ', '_')} {text}"


def control_field(tag: str, data: str) -> Field:
    return Field(tag, "", (), data)


class Record(NamedTuple):
    leader: str
    fields: list[Field]

    def field(self, tag: str) -> Field | None:
        for field in self.fields:
            if field[0] == tag:
                return field
        return None

    def tagged(self, *tags: str) -> list[Field]:
        return [field for field in self.fields if field.tag in tags]

    def control(self, tag: str) -> str:
        field = self.field(tag)
        return (field.data or "") if field else ""

    def value(self, tag: str, code: str) -> str:
        field = self.field(tag)
        return field.first(code).strip() if field else ""

    @property
    def is_authority(self) -> bool:
        return self.leader[6] == "z"

    @property
    def is_deleted(self) -> bool:
        return self.leader[5] in ("dsx" if self.is_authority else "d")

    def __str__(self) -> str:
        return "\n".join([f"LDR {self.leader}", *map(str, self.fields)])


def insert_in_tag_order(fields: list[Field], new: Field) -> None:
    """Put a field after the last whose tag is no higher. Local tags may stand anywhere and do not count."""
    place = 0
    for index, field in enumerate(fields):
        if field.tag <= new.tag or (field.tag == "FMT" and index == 0):
            place = index + 1
    fields.insert(place, new)
