"""What every record must be before it is mapped, whatever format it came in."""

import re

from marc2rdf.errors import RecordError
from marc2rdf.marc.double_encoding import warn_of_double_encoding
from marc2rdf.marc.formats.plain import PlainRecord
from marc2rdf.marc.record import LEADER_TYPE, MAX_FIELDS, Field, Record, Warn

_TAG = re.compile("[0-9A-Za-z]{3}")
_USUAL_INDICATORS = frozenset(first + second for first in " 0123456789" for second in " 0123456789")
_USUAL_CODES = frozenset("abcdefghijklmnopqrstuvwxyz0123456789")
_USUAL_TAGS = frozenset(f"{number:03}" for number in range(10, 1000))
_OTHER_FORMATS = {"u": "holdings", "v": "holdings", "x": "holdings", "y": "holdings"}
_OTHER_FORMATS |= {"w": "classification", "q": "community information"}
_KNOWN_TYPES = "zacdefgijkmoprt"  # Authority, and the bibliographic types.
_UNIMARC_HEADINGS = ("200", "210", "215", "220", "230", "240", "250")


def checked(record: Record, warn: Warn) -> Record:
    """Return the record, repaired in place where only one repair is possible. Raises RecordError otherwise."""
    warn_of_double_encoding(record, warn)
    if isinstance(record, PlainRecord):
        return record
    if len(record.fields) > MAX_FIELDS:
        raise RecordError("over a limit", f"it has {len(record.fields):,} fields; the limit is {MAX_FIELDS:,}")
    if not record.fields:
        raise RecordError("empty record", "the record has no fields")
    fields = record.fields
    for index, field in enumerate(fields):
        if not _is_usual(field):
            fields[index] = _checked_field(field, warn)
    _check_type(record, warn)
    return record


def _is_usual(field: Field) -> bool:
    """Tell quickly whether this is a data field with nothing to repair or to warn of."""
    for code, value in field.subfields:
        if not value or code not in _USUAL_CODES:
            return False
    return bool(field.subfields) and field.tag in _USUAL_TAGS and field.indicators in _USUAL_INDICATORS


def _checked_field(field: Field, warn: Warn) -> Field:
    tag = field.tag
    if not _TAG.fullmatch(tag):
        raise RecordError("bad tag", f"'{tag[:20]}' is not a tag of three letters or digits")
    # 9XX and X9X are each library's own, so nothing in them is odd.
    is_standard = tag in _USUAL_TAGS and "9" not in tag[:2]
    if field.data is not None:
        if is_standard:
            warn("no subfields", tag, "the field has no subfields; it is kept but not mapped")
        return field
    if len(field.indicators) != 2:
        if len(field.indicators.rstrip()) > 2:
            raise RecordError("bad indicators", f"'{field.indicators[:20]}' stands before the first subfield", tag)
        field = field._replace(indicators=field.indicators.rstrip().ljust(2))
        warn("odd indicator", tag, f"there are not two indicators; read as '{field.indicators}'")
    elif is_standard and field.indicators not in _USUAL_INDICATORS:
        warn("odd indicator", tag, f"the indicators are '{field.indicators}'; kept as they are")
    for code, value in field.subfields:
        if len(code) != 1:
            raise RecordError("bad subfield code", f"'{code[:20]}' is not a subfield code", tag)
        if is_standard and code not in _USUAL_CODES:
            warn("odd subfield code", tag, f"${code} is no MARC 21 code; it is kept but not mapped")
        elif is_standard and not value:
            warn("empty subfield", tag, f"${code} is empty; it is kept but not mapped")
    return field


def _check_type(record: Record, warn: Warn) -> None:
    """Refuse whatever is not a MARC 21 authority or bibliographic record."""
    leader = record.leader
    if not (leader.isascii() and leader.isprintable()):
        raise RecordError("bad leader", f"the leader holds characters that it may not: {leader!a}", "LDR")
    kind = leader[LEADER_TYPE]
    # UNIMARC ends its leader in a blank, and its authorities have the types of MARC 21's holdings.
    if not leader.endswith("0") or kind in "xy":
        _refuse_unimarc(record)
    if kind in _OTHER_FORMATS:
        cause = f"this is a {_OTHER_FORMATS[kind]} record; only authority and bibliographic records convert"
        raise RecordError("not authority or bibliographic", cause, "LDR")
    if kind in _KNOWN_TYPES:
        if record.field("200"):  # UNIMARC's title or name; MARC 21 has no such field.
            _refuse_unimarc(record)
    elif record.field("245"):
        warn("odd leader", "LDR", f"leader/06 is '{kind}'; read as bibliographic, since there is a 245")
    else:
        raise RecordError("bad leader", f"leader/06 is '{kind}', which is no type of MARC 21 record", "LDR")


def _refuse_unimarc(record: Record) -> None:
    has_heading = any(field.tag in _UNIMARC_HEADINGS for field in record.fields)
    # UNIMARC has no 008. It keeps such codes in 100 $a, which begins with a date.
    coded_100 = re.match(r"[\d ]{8}[a-z]", record.value("100", "a"))
    if has_heading and not record.field("245") and (coded_100 or not record.field("008")):
        raise RecordError("UNIMARC", "this is a UNIMARC record, not MARC 21; convert it to MARC 21 first")
