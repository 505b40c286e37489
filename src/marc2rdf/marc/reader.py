"""From a stream to raw records, and from a raw record to a sound one."""

import codecs
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import pymarc

from marc2rdf.errors import RecordError, UnreadableError
from marc2rdf.files.inputs import Stream, peek
from marc2rdf.marc import encoding
from marc2rdf.marc.detection import READERS, format_of
from marc2rdf.marc.record import MAX_RECORD_BYTES, Field, Record, Warn
from marc2rdf.marc.soundness import checked

_ID = re.compile(rb"""(?m)(?:["']001["']\s*(?:>|:\s*")|^(?:=|\d{9} )?001[ \t]+(?:L )?)([ !#-;=-~]{1,40})""")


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
        next(chunks)
        head, chunks = peek(_after(head[3:], chunks))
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


def _after(head: bytes, chunks: Iterator[bytes]) -> Iterator[bytes]:
    yield head
    yield from chunks


def parse(data: bytes, layout: Layout, warn: Warn) -> Record:
    if len(data) > MAX_RECORD_BYTES:
        raise RecordError("over a limit", f"the record is larger than the limit of {MAX_RECORD_BYTES:,} bytes")
    return checked(READERS[layout.format].parse(data, layout.codec, warn), warn)


def guess_id(data: bytes) -> str:
    """The 001 of a record that cannot be parsed, for the message."""
    if data[24:27] == b"001" and b"\x1e" in data:
        return data.split(b"\x1e", 2)[1][:40].decode("ascii", "replace").strip()
    match = _ID.search(data[:10_000])
    return match[1].decode().strip() if match else ""


def from_pymarc(record: pymarc.Record) -> Record:
    fields = [
        Field(field.tag, "", (), field.data or "")
        if field.control_field or (field.data and not field.subfields)
        else Field(field.tag, field.indicator1 + field.indicator2, tuple((s.code, s.value) for s in field.subfields))
        for field in record.fields
    ]
    leader = str(record.leader)
    return Record(leader if leader[5:7].strip() else "", fields)


def to_pymarc(record: Record) -> pymarc.Record:
    result = pymarc.Record(force_utf8=True)
    result.leader = pymarc.Leader(record.leader)
    for tag, indicators, subfields, data in record.fields:
        listed = [pymarc.Subfield(*subfield) for subfield in subfields]
        field = pymarc.Field(tag, pymarc.Indicators(*(indicators or "  ")), listed, data)
        if data is not None:  # pymarc takes only 00X for control fields by itself, and Aleph has FMT.
            field.control_field, field.data = True, data
        result.fields.append(field)
    return result
