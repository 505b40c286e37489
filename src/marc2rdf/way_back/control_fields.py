"""What every changed or new record gets: its id, its status and the time of the change."""

from contextlib import suppress
from datetime import datetime, timedelta

from marc2rdf.mapping.iris import RecordId, agency_slug, id_of, padded_lccn
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.marc.leader import with_status
from marc2rdf.marc.record import Field, Record, control_field, insert_in_tag_order
from marc2rdf.profiles.conventions import Conventions

_CLOCKS_MAY_DIFFER_BY = timedelta(days=2)


def _stamp(time: datetime) -> str:
    return f"{time:%Y%m%d%H%M%S}.0"


def stamped(record: Record, status: str, now: datetime) -> Record:
    """Return a record with another leader/05, and with a 005 that is later than its old one."""
    old = record.control("005")
    if _stamp(now) <= old < _stamp(now + _CLOCKS_MAY_DIFFER_BY):
        with suppress(ValueError):
            now = datetime.strptime(old.partition(".")[0], "%Y%m%d%H%M%S") + timedelta(seconds=1)
    new = control_field("005", _stamp(now))
    fields = [new if field.tag == "005" else field for field in record.fields]
    if new not in fields:
        insert_in_tag_order(fields, new)
    return with_status(Record(record.leader, fields), status)


def identity_fields(known: RecordId, library: str, conventions: Conventions) -> list[Field]:
    """Return the 001 and 003 that give a record this id. `library` is its 040 $a, which may spell the agency."""
    agency = library if agency_slug(library) == known.agency else known.agency.upper()
    return [
        control_field("001", padded_lccn(known.number) if known.agency == "dlc" else known.number),
        control_field("003", conventions.agency_codes.get(known.agency, agency)),
    ]


def with_identity(record: Record, mapped: Mapped) -> Record:
    """Give a record without 001 the one, and the 003, that keep its IRI what it was before the edit."""
    known = id_of(mapped.description.iri, mapped.description.base)
    if not known or record.control("001").strip():
        return record
    fields = [field for field in record.fields if field.tag != "001"]
    for field in identity_fields(known, record.value("040", "a"), mapped.profile.conventions):
        if not any(one.tag == field.tag for one in fields):
            insert_in_tag_order(fields, field)
    return Record(record.leader, fields)
