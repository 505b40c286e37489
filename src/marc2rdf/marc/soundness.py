"""What every record must be before it is mapped, whatever format it came in."""

import re

from marc2rdf.errors import RecordError
from marc2rdf.marc.formats.plain import PlainRecord
from marc2rdf.marc.record import MAX_FIELDS, Field, Record, Warn

_TAG = re.compile("[0-9A-Za-z]{3}")
_USUAL_INDICATORS = frozenset(first + second for first in " 0123456789" for second in " 0123456789")
_USUAL_CODES = frozenset("abcdefghijklmnopqrstuvwxyz0123456789")
_USUAL_TAGS = frozenset(f"{number:03}" for number in range(10, 1000))
_OTHER_FORMATS = {"u": "holdings", "v": "holdings", "x": "holdings", "y": "holdings"}
_OTHER_FORMATS |= {"w": "classification", "q": "community information"}


def checked(record: Record, warn: Warn) -> Record:
    """The record, repaired where only one repair is possible. Raises RecordError otherwise."""
    if isinstance(record, PlainRecord):
        return record
    if len(record.fields) > MAX_FIELDS:
        raise RecordError("over a limit", f"it has {len(record.fields):,} fields; the limit is {MAX_FIELDS:,}")
    if not record.fields:
        raise RecordError("empty record", "the record has no fields")
    fields = record.fields
    for index, field in enumerate(fields):
        if field.tag in _USUAL_TAGS and field.indicators in _USUAL_INDICATORS and field.subfields:
            for code, value in field.subfields:
                if not value or code not in _USUAL_CODES:
                    break
            else:
                continue
        fields[index] = _checked_field(field, warn)
    return _of_known_type(record, warn)


def _checked_field(field: Field, warn: Warn) -> Field:
    tag = field.tag
    if not _TAG.fullmatch(tag):
        raise RecordError("bad tag", f"'{tag[:20]}' is not a tag of three letters or digits")
    is_standard = tag in _USUAL_TAGS and "9" not in (tag[0], tag[1])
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


def _of_known_type(record: Record, warn: Warn) -> Record:
    leader = record.leader
    if not (leader.isascii() and leader.isprintable()):
        raise RecordError("bad leader", f"the leader holds characters that it may not: {leader!a}", "LDR")
    if leader[23] != "0" or leader[6] in "xy":
        _refuse_unimarc(record)
    if leader[6] in _OTHER_FORMATS:
        cause = f"this is a {_OTHER_FORMATS[leader[6]]} record; only authority and bibliographic records convert"
        raise RecordError("not authority or bibliographic", cause, "LDR")
    if leader[6] in "zacdefgijkmoprt":
        if record.field("200"):
            _refuse_unimarc(record)
        return record
    if not record.field("245"):
        raise RecordError("bad leader", f"leader/06 is '{leader[6]}', which is no type of MARC 21 record", "LDR")
    warn("odd leader", "LDR", f"leader/06 is '{leader[6]}'; read as bibliographic, since there is a 245")
    return record


def _refuse_unimarc(record: Record) -> None:
    has_heading = any(field.tag in ("200", "210", "215", "220", "230", "240", "250") for field in record.fields)
    coded_100 = re.match(r"[\d ]{8}[a-z]", record.value("100", "a"))
    if has_heading and not record.field("245") and (coded_100 or not record.field("008")):
        raise RecordError("UNIMARC", "this is a UNIMARC record, not MARC 21; convert it to MARC 21 first")
