"""What LC's schema for MARCXML (MARC21slim.xsd) allows, and making a record keep to it.

Real records often do not, and by default they are written as they came.
"""

import re
from collections.abc import Iterator

from marc2rdf.marc.leader import with_status
from marc2rdf.marc.record import LEADER_TYPE, Field, Record

_CONTROL_TAG = re.compile("00[1-9A-Za-z]")
_DATA_TAG = re.compile("(?!00)(?:[0-9A-Z]{3}|[0-9a-z]{3})")
_INDICATORS = frozenset("0123456789abcdefghijklmnopqrstuvwxyz ")
_CODES = frozenset(map(chr, range(ord("!"), ord("~") + 1))) - {"@", "|"}
_LEADER = re.compile(r"[0-9 ]{5}[0-9A-Za-z ][0-9A-Za-z][0-9A-Za-z ]{3}[2 ]{2}[0-9 ]{5}[0-9A-Za-z ]{3}(?:4500| {4})")


def schema_faults(record: Record) -> Iterator[str]:
    """Yield each thing in a record that the schema forbids, in a few words."""
    if not _LEADER.fullmatch(record.leader):
        yield "a sign in the leader"
    after_data_field = False
    for field in record.fields:
        if not _fits_its_tag(field):
            yield _misfit_name(field)
        elif field.data is not None:
            if after_data_field:
                yield "a control field after a data field"
        else:
            after_data_field = True
            if not _INDICATORS.issuperset(field.indicators):
                yield f"an indicator in {field.tag}"
            if not _CODES.issuperset([code for code, _ in field.subfields]):
                yield f"a subfield code in {field.tag}"


def _fits_its_tag(field: Field) -> bool:
    if field.data is not None:
        return bool(_CONTROL_TAG.fullmatch(field.tag))
    return bool(field.subfields and _DATA_TAG.fullmatch(field.tag))


def _misfit_name(field: Field) -> str:
    if not field.tag.isdigit():
        return field.tag
    return f"{field.tag} with subfields" if field.subfields else f"{field.tag} without subfields"


def standardized(record: Record) -> tuple[Record, list[str]]:
    """Return a record that the schema allows and that has no tag with letters, and what was done to get it."""
    changes = []
    fields = []
    for field in record.fields:
        if not (field.tag.isdigit() and _fits_its_tag(field)):
            changes.append(f"left out {_misfit_name(field)}")
            continue
        subfields = tuple([(code, value) for code, value in field.subfields if code in _CODES])
        if subfields != field.subfields:
            changes.append(f"left out a subfield of {field.tag} with a forbidden code")
            if not subfields:
                continue
        indicators = "".join([sign if sign in _INDICATORS else " " for sign in field.indicators])
        if indicators != field.indicators:
            changes.append(f"blanked an indicator in {field.tag}")
        fields.append(Field(field.tag, indicators, subfields, field.data))
    in_order = sorted(fields, key=lambda field: field.data is None)
    if in_order != fields:
        changes.append("moved the control fields to the top")
    leader = record.leader
    if not _LEADER.fullmatch(leader):
        leader = _mended_leader(leader)
        changes.append("mended the leader")
    result = Record(leader, in_order)
    if record.is_deleted and not result.is_deleted:
        # Aleph's mark has gone, and the record must not come to life.
        result = with_status(result, "d")
        changes.append("marked a deletion in the leader")
    return result, changes


def _mended_leader(leader: str) -> str:
    leader = re.sub("[^0-9A-Za-z]", " ", f"{leader[:10]}22{leader[12:20]}4500")
    kind = leader[LEADER_TYPE].strip() or "a"  # A record of no type has been read as bibliographic.
    return leader[:LEADER_TYPE] + kind + leader[LEADER_TYPE + 1 :]
