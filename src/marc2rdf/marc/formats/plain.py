"""A short cut for the records that have nothing unusual about them, which is nearly all.

A reader matches each field against its one usual shape, and remembers the short fields, which
recur. That stands in for the checks field by field, and gives the compact text on the way. MARCXML
is so read in about half the time that lxml and the checks take. Anything else is left to the
reader's careful path, and the tests hold the two to the same result.
"""

import re
import unicodedata
from collections.abc import Callable

from marc2rdf.marc.record import Field, Record

PlainField = tuple[Field, str, int]
"""The field, its line in compact notation, and the number of its subfields."""

DATA_TAG = r"(?!00|200)[0-9A-Z]{3}"
"""200 is a sign of UNIMARC."""
REMEMBERED = 3000

_LEADER = re.compile(r"[\d ]{5}[a-z][zacdefgijkmoprt][a-z0-9 ]{5}[\d ]{5}[0-9A-Za-z ]{3}4500", re.A)
_MOST_FIELDS = 1000
_MOST_SUBFIELDS = 14
_LINES = ["%s %s%s" + "$%s%s" * count for count in range(_MOST_SUBFIELDS + 1)]
_new = tuple.__new__


class PlainRecord(Record):
    """A record that is sound, NFC and free of anything to escape."""

    compact: str


def control(tag: str, data: str) -> PlainField:
    return _new(Field, (tag, "", (), data)), f"{tag}={data}", 0


def data_field_pattern(opening: str, subfield: str) -> Callable[[str], re.Match[str] | None]:
    """`opening` captures tag and indicators, and `subfield` code and value. One match then gives all."""
    return re.compile(
        opening + subfield + f"(?:{subfield}" * (_MOST_SUBFIELDS - 1) + ")?" * (_MOST_SUBFIELDS - 1)
    ).fullmatch


def data_field(parts: tuple[str, ...]) -> PlainField:
    """From the groups that took part in such a match: tag, each indicator, then codes and values."""
    count = len(parts) // 2 - 1
    subfields = ((parts[3], parts[4]),) if count == 1 else tuple(zip(parts[3::2], parts[4::2]))  # noqa: B905
    return _new(Field, (parts[0], parts[1] + parts[2], subfields, None)), _LINES[count] % parts, count


def record_from(leader: str, found: list[PlainField | None]) -> PlainRecord | None:
    """None if the record is unusual in any way."""
    if not (0 < len(found) <= _MOST_FIELDS and all(found) and _LEADER.fullmatch(leader)):
        return None
    fields, lines, counts = zip(*found, strict=True)
    flat = "".join(lines)
    if not flat.isprintable() or "{" in flat or flat.count("$") != sum(counts):
        return None
    if not unicodedata.is_normalized("NFC", flat):
        return None
    record = PlainRecord(f"00000{leader[5:12]}00000{leader[17:]}", list(fields))
    record.compact = "\n".join((record.leader, *lines))
    return record
