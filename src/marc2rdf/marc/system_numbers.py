"""Aleph's system numbers, by which it loads a record in the place of another.

Aleph sequential has the number beside the record, not in it. So that it goes wherever a source record
goes, the reader adds it as a last field, the slip: `SYS seq 000482113 1:LDR   L 00731nz^^a22…`. After the
number, the slip has the lines that our writer would spell otherwise, each with its place in the record.
A slip is no part of the record: it is never written as a field, and records are compared without it.
"""

import re
from typing import NamedTuple

from marc2rdf.marc.record import Field, Record, control_field

FIRST_MADE_UP = 900_000_001
"""Records without a number are counted from here. No catalogue is that large, so they replace nothing."""

_TAG = "SYS"
_SLIP = re.compile(r"seq (?P<number>[0-9]{9})(?: (?P<lines>.*))?", re.S)
_KEPT_LINE = re.compile(r"^([0-9]{1,6}):(.*(?:\n(?![0-9]{1,6}:).*)*)", re.M)
"""A field that Aleph has divided is one line here, with line breaks in it."""
_SLIP_IN_SOURCE = re.compile(r"\nSYS=seq [0-9]{9}(?: .*)?(?=\n|$)")
_LINK_TO_ITSELF = re.compile(r"[?&]doc_number=(?P<number>[0-9]{9})\b")


class Slip(NamedTuple):
    """What an Aleph sequential file said beside a record."""

    number: int
    lines: dict[int, str]
    """Lines as the file spelled them, without the number, by their places in the record."""

    def as_field(self) -> Field:
        """Return the field in which a record carries this slip."""
        text = f"seq {self.number:09}"
        if self.lines:
            text += " " + "\n".join([f"{place}:{line}" for place, line in self.lines.items()])
        return control_field(_TAG, text)


class Told(NamedTuple):
    """A system number that a record itself tells, and the tag that tells it."""

    number: int
    tag: str


def is_real(number: int) -> bool:
    """Tell whether a number can be a record's own. Records that are new to Aleph have zero or a made-up one."""
    return 0 < number < FIRST_MADE_UP


def _match_slip(field: Field) -> re.Match[str] | None:
    return _SLIP.fullmatch(field.data or "") if field.tag == _TAG else None


def slip_of(record: Record) -> Slip | None:
    """Return a record's slip, or None if it has never been in an Aleph sequential file."""
    for field in record.tagged(_TAG):
        if match := _match_slip(field):
            lines = {int(place): line for place, line in _KEPT_LINE.findall(match["lines"] or "")}
            return Slip(int(match["number"]), lines)
    return None


def with_slip(record: Record, slip: Slip | None) -> Record:
    """Return the record with this slip in place of its own, or with none."""
    fields = [field for field in record.fields if field.tag != _TAG or not _match_slip(field)]
    if slip:
        fields.append(slip.as_field())
    return Record(record.leader, fields)


def without_slip(source: str) -> str:
    """Return a record's compact text as it would be without a slip. That is much quicker than parsing it."""
    return _SLIP_IN_SOURCE.sub("", source)


def identifying_text(record: Record, source: str) -> str:
    """Return the text from which a record without 001 gets its id, given the record and its compact text.

    The id is the same in whatever format the record comes. But what Aleph leaves of a deleted record
    differs from the next such remnant in nothing but its number, so there the number counts.
    """
    return source if is_remnant(record) else without_slip(source)


def is_remnant(record: Record) -> bool:
    """Tell whether this is a deleted record that has lost its heading or title, and all that follows them."""
    return record.is_deleted and not any("100" <= field.tag <= "899" for field in record.fields)


def told_by(record: Record) -> Told | None:
    """Return the system number that a record's own fields tell, or None if they tell none."""
    for field in record.tagged(_TAG):  # Aleph's display shows it as a field.
        text = (field.data or field.first("a")).strip()
        if re.fullmatch("[0-9]{1,9}", text) and is_real(int(text)):
            return Told(int(text), _TAG)
    for field in record.tagged("998"):  # Aleph's OAI-PMH server adds the address of the record's page.
        if link := _LINK_TO_ITSELF.search(field.first("a")):
            return Told(int(link["number"]), "998")
    # Many Aleph libraries copy the number into 001. The GND and OCLC have nine digits too, but not padded with zeros.
    number = record.control("001").strip()
    padding = "0" if record.field("FMT") else "00"
    if re.fullmatch("[0-9]{9}", number) and number.startswith(padding) and is_real(int(number)):
        return Told(int(number), "001")
    return None
