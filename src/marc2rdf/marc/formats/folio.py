"""FOLIO's source records: MARC-in-JSON in an envelope, under `parsedRecord.content`.

A file holds one envelope, a list of them, one to a line, or the answers of FOLIO's API, which wrap
the list in `{"sourceRecords": […], "totalRecords": 2}`. This format is only read.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from marc2rdf.errors import RecordError, UnreadableError
from marc2rdf.marc.formats import marcjson
from marc2rdf.marc.formats.marcjson import JsonObject
from marc2rdf.marc.leader import with_status
from marc2rdf.marc.record import Record, Warn

SIGN = re.compile(rb'"parsedRecord"\s*:')

# An envelope's keys come in any order. It is told from the objects inside it in two ways: no colon
# stands before it, and its first key is longer than a tag or a subfield code, or is "id".
_START = re.compile(rb'(?:^|[\[\]},"\w])\s*(?P<record>\{)(?=\s*"(?:id|[A-Za-z_]{4,40})"\s*:)')
_OTHER_KEYS = rb'(?:[\s,]*+"\w+"\s*:\s*(?:[\w.]++|"[^"]*"))*'
_WRAPPER_START = re.compile(rb'\{%b[\s,]*"(?:sourceRecords|records)"\s*:\s*\[' % _OTHER_KEYS)
_WRAPPER_END = re.compile(rb"\]%b[\s,]*\}$" % _OTHER_KEYS)
_BLANK = "\\"  # As FOLIO's editor writes it in indicators and fixed fields.


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut a stream into envelopes. Raises UnreadableError at the end of a list that is not closed."""
    stream = iter(chunks)
    head = next(stream, b"")
    is_list = head.lstrip().startswith(b"[")
    in_wrapper = False
    last = b""
    for last in marcjson.pieces(chain([head], stream), _START):
        piece = last.strip(marcjson.BETWEEN_RECORDS)
        if opening := _WRAPPER_START.match(last):
            in_wrapper = True
            piece = last[opening.end() :].strip()
        if in_wrapper and (closing := _WRAPPER_END.search(piece, max(len(piece) - 200, 0))):
            in_wrapper = False
            piece = piece[: closing.start()].strip(marcjson.BETWEEN_RECORDS)
        if piece:
            yield piece + b"\n"
    if in_wrapper or (is_list and not last.rstrip().endswith(b"]")):
        raise UnreadableError("the JSON is cut off: the list's closing ] is missing")


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read the record in one envelope. Raises RecordError if there is none."""
    envelope = marcjson.document_in(data, codec)
    content = _inside(envelope, "parsedRecord", "content")
    if isinstance(content, str):  # Some of FOLIO's modules pack it as text.
        content = marcjson.loaded(content)
    if content is None:
        raise RecordError("not MARC", "this FOLIO record has no parsedRecord.content")
    record = marcjson.record_of(content, warn, blank=_BLANK)
    is_deleted = _inside(envelope, "deleted") is True or _inside(envelope, "state") == "DELETED"
    if is_deleted and not record.is_deleted:
        warn("deleted in FOLIO", "LDR", "FOLIO marks the record as deleted, so its leader/05 is set to d")
        return with_status(record, "d")
    if _inside(envelope, "additionalInfo", "suppressDiscovery") is True and not record.is_deleted:
        warn("suppressed in FOLIO", "", "FOLIO hides the record from the public, but here it is as public as any")
    return record


def _inside(value: object, *keys: str) -> object:
    for key in keys:
        value = value.get(key) if isinstance(value, JsonObject) else None
    return value
