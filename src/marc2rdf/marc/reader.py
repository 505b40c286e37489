"""From a stream to raw records, and from a raw record to a sound one."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

import pymarc

from marc2rdf.errors import RecordError, UnreadableError
from marc2rdf.files.inputs import Stream, peek
from marc2rdf.marc import encoding
from marc2rdf.marc.detection import READERS, format_of
from marc2rdf.marc.record import (
    LEADER_LENGTH,
    LEADER_STATUS,
    LEADER_TYPE,
    MAX_RECORD_BYTES,
    Field,
    Record,
    Warn,
    control_field,
)
from marc2rdf.marc.soundness import checked

# The 001 as XML, JSON and the line formats spell it.
_ID = re.compile(rb"""(?m)(?:["']001["']\s*(?:>|:\s*")|^(?:=|\d{9} )?001[ \t]+(?:L )?)(?P<id>[ !#-;=-~]{1,40})""")


class Layout(NamedTuple):
    """What all records of a file share."""

    file: str
    format: str
    codec: str


def raw_records(
    stream: Stream, given_encoding: str | None, warn: Callable[[str], None]
) -> tuple[Layout, Iterator[bytes]]:
    """Tell a stream's format and encoding, and cut it up. Both steps may raise UnreadableError."""
    head, chunks = peek(stream.chunks)
    if wide := encoding.wide_codec(head):
        head, chunks = peek(encoding.as_utf8(chunks, wide))
        given_encoding = encoding.UTF8
    elif head.startswith(codecs.BOM_UTF8):
        next(chunks)  # The first chunk is the head again.
        head, chunks = peek(chain([head.removeprefix(codecs.BOM_UTF8)], chunks))
        given_encoding = encoding.UTF8
    try:
        name = format_of(head)
    except UnreadableError:
        if len(head) < 1000:
            list(chunks)  # If the stream broke so early, that is the real cause.
        raise
    reader = READERS[name]
    codec, warning = encoding.judge_file(head, given_encoding, may_be_marc8=reader.may_be_marc8)
    if warning:
        warn(warning)
    return Layout(stream.name, name, codec), reader.split(chunks)


def parse(data: bytes, layout: Layout, warn: Warn) -> Record:
    """Parse and check one of the pieces that `raw_records` cut. Raises RecordError if it is past repair."""
    if len(data) > MAX_RECORD_BYTES:
        raise RecordError("over a limit", f"the record is larger than the limit of {MAX_RECORD_BYTES:,} bytes")
    record = READERS[layout.format].parse(data, layout.codec, warn)
    return checked(record, warn)


def guess_id(data: bytes) -> str:
    """Find the 001 of a record that cannot be parsed, for the message. Gives "" if none is found."""
    # In ISO 2709 the directory's first tag follows the leader, and the first field follows the directory.
    if data.startswith(b"001", LEADER_LENGTH) and b"\x1e" in data:
        _directory, first_field, *_ = data.split(b"\x1e", 2)
        return first_field[:40].decode("ascii", "replace").strip()
    match = _ID.search(data[:10_000])
    return match["id"].decode().strip() if match else ""


def from_pymarc(record: pymarc.Record) -> Record:
    """Take over a pymarc record, unchecked. A leader that nobody has filled in becomes an empty one."""
    leader = str(record.leader)
    status_and_type = leader[LEADER_STATUS : LEADER_TYPE + 1]
    if not status_and_type.strip():
        leader = ""
    return Record(leader, [_from_pymarc_field(field) for field in record.fields])


def _from_pymarc_field(field: pymarc.Field) -> Field:
    if field.control_field or (field.data and not field.subfields):
        return control_field(field.tag, field.data or "")
    subfields = tuple((subfield.code, subfield.value) for subfield in field.subfields)
    return Field(field.tag, field.indicator1 + field.indicator2, subfields)


def to_pymarc(record: Record) -> pymarc.Record:
    """Make a pymarc record with the same leader and fields."""
    result = pymarc.Record(force_utf8=True)
    result.leader = pymarc.Leader(record.leader)
    for tag, indicators, subfields, data in record.fields:
        listed = [pymarc.Subfield(*subfield) for subfield in subfields]
        field = pymarc.Field(tag, pymarc.Indicators(*(indicators or "  ")), listed, data)
        if data is not None:  # pymarc takes only 00X for control fields by itself, and Aleph has FMT.
            field.control_field, field.data = True, data
        result.fields.append(field)
    return result
