"""A short cut for the records that have nothing unusual about them, which is nearly all.

A reader matches each field against its one usual shape, and remembers the short fields, which
recur. That stands in for the checks field by field, and gives the compact text on the way. MARCXML
is so read in about half the time that lxml and the checks take. Anything else is left to the
reader's careful path, and the tests hold the two to the same result.

This runs for every field of every record, so it works with bare tuples, which never leave the readers.
"""

import re
import unicodedata
from collections.abc import Callable

from marc2rdf.marc.record import Field, Record, without_lengths

PlainField = tuple[Field, str, int]
"""The field, its line in compact notation, and the number of its subfields."""

DATA_TAG = r"(?!00|200)[0-9A-Z]{3}"
"""200 is a sign of UNIMARC."""
REMEMBERED = 3000
"""How many short fields a reader remembers."""

_LEADER = re.compile(r"[\d ]{5}[a-z][zacdefgijkmoprt][a-z0-9 ]{5}[\d ]{5}[0-9A-Za-z ]{3}4500", re.A)
_MOST_FIELDS = 1000
_MOST_SUBFIELDS = 14
# The template of a field's compact line, for each number of subfields.
_LINES = ["%s %s%s" + "$%s%s" * count for count in range(_MOST_SUBFIELDS + 1)]
# This makes a Field without the cost of NamedTuple's constructor, which is written in Python.
_new = tuple.__new__


class PlainRecord(Record):
    """A record that is sound, NFC and free of anything to escape. `compact` is its compact text."""

    compact: str

    is_deleted = Record.is_deleted_by_leader  # It has none of Aleph's marks, and this is asked for every field.


def control(tag: str, data: str) -> PlainField:
    """Make a plain control field."""
    return _new(Field, (tag, "", (), data)), f"{tag}={data}", 0


def data_field_pattern(opening: str, subfield: str) -> Callable[[str], re.Match[str] | None]:
    """Make a function that matches a whole data field, and captures all of its parts at once.

    `opening` must capture the tag and each indicator, and `subfield` the code and the value.
    """
    # A repeated group keeps only its last match, so the subfields are spelled out: S(?:S(?:S)?)? and so on.
    further = ""
    for _ in range(_MOST_SUBFIELDS - 1):
        further = f"(?:{subfield}{further})?"
    return re.compile(opening + subfield + further).fullmatch


def data_field(parts: tuple[str, ...]) -> PlainField:
    """Make a field of the groups that took part in such a match: tag, each indicator, then codes and values."""
    tag, indicators = parts[0], parts[1] + parts[2]
    count = (len(parts) - 3) // 2
    subfields: tuple[tuple[str, ...], ...]
    if count == 1:  # The commonest cases need no pairing.
        subfields = (parts[3:],)
    elif count == 2:
        subfields = (parts[3:5], parts[5:])
    else:
        codes, values = parts[3::2], parts[4::2]
        subfields = tuple(zip(codes, values))  # noqa: B905 - the lengths are equal, and a keyword takes time.
    return _new(Field, (tag, indicators, subfields, None)), _LINES[count] % parts, count


def record_from(leader: str, found: list[PlainField | None]) -> PlainRecord | None:
    """Put the fields together, or return None if one of them is None or the record is unusual in any way."""
    if not (0 < len(found) <= _MOST_FIELDS and all(found) and _LEADER.fullmatch(leader)):
        return None
    fields, lines, counts = zip(*found, strict=True)
    flat = "".join(lines)
    has_dollar_in_text = flat.count("$") != sum(counts)
    if has_dollar_in_text or "{" in flat or not flat.isprintable():
        return None
    may_have_deletion_mark = "DEL" in flat
    if may_have_deletion_mark or not unicodedata.is_normalized("NFC", flat):
        return None
    record = PlainRecord(without_lengths(leader), list(fields))
    record.compact = "\n".join((record.leader, *lines))
    return record
