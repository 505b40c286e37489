"""MARC-in-JSON: one object, an array of them, or one to a line."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from marc2rdf.errors import RecordError, UnreadableError
from marc2rdf.marc import encoding
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.record import MAX_NESTING, MAX_RECORD_BYTES, Field, Record, Warn, control_field

# A record's first key finds its start, so a record with a broken quote or brace costs only itself.
# Inside a JSON string these quotes would be escaped.
_START = re.compile(rb'\{\s*"(?:leader|fields)"\s*:')
_FIRST_KEY = re.compile(rb'[\s\[]*\{\s*(?P<key>"[\w$@-]*")\s*:')
_BETWEEN_RECORDS = b"[], \t\r\n"
_ENDS_WITH_RECORD = re.compile(rb"\]\s*\}\s*,?\s*$")
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"')


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut a stream into records. Raises UnreadableError at the end of an array that is not closed."""
    stream = iter(chunks)
    head = next(stream, b"")
    record_start = _start_pattern(head)
    is_array = head.lstrip().startswith(b"[")
    buffer = b""
    oversized = b""  # The start of a record that is over the limit. It stands for the whole, to be refused.
    for chunk in chain([head], stream):
        buffer += chunk
        done = 0
        for match in record_start.finditer(buffer):
            piece = oversized or buffer[done : match.start()].strip(_BETWEEN_RECORDS)
            if piece:
                yield piece
            done = match.start()
            oversized = b""
        buffer = buffer[done:]
        if len(buffer) > MAX_RECORD_BYTES:
            oversized = oversized or buffer
            buffer = buffer[-100:]  # The next record may begin in these bytes.
    piece = oversized or buffer.strip(_BETWEEN_RECORDS)
    if piece:
        yield piece
    if is_array and _ENDS_WITH_RECORD.search(buffer[-200:]):
        raise UnreadableError("the JSON is cut off: the array's closing ] is missing")


def _start_pattern(head: bytes) -> re.Pattern[bytes]:
    """Learn from the first record how the others begin, such as with an "_id" before the leader."""
    first = _FIRST_KEY.match(head)
    if not first or _START.search(first.group()):
        return _START
    return re.compile(rb"\{\s*%b\s*:" % re.escape(first["key"]))


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read one record. Raises RecordError if it is ill-formed, or is JSON of another shape."""
    text = encoding.decode(data, encoding.judge_record(data, codec, may_be_marc8=False))
    _check_nesting(text)
    try:
        document = json.loads(text, strict=False)
    except ValueError as error:
        raise RecordError("ill-formed JSON", f"ill-formed JSON: {error}") from None
    tag = ""
    try:
        fields = []
        for entry in document["fields"]:
            for tag, content in entry.items():
                fields.append(_field(tag, content))
        leader = _string(document.get("leader") or "")
    except (KeyError, TypeError, AttributeError, UnicodeError):
        cause = "this is not MARC-in-JSON: a leader, and fields that hold text or ind1, ind2 and subfields"
        raise RecordError("not MARC", cause, tag[:3]) from None
    return finish_record(leader, fields, warn)


def _check_nesting(text: str) -> None:
    """Refuse deep nesting before it exhausts the JSON parser's stack."""
    depth = 0
    for bracket in re.findall(r"[\[\]{}]", _STRING.sub("", text)):
        depth += 1 if bracket in "[{" else -1
        if depth > MAX_NESTING:
            raise RecordError("over a limit", f"the JSON nests over {MAX_NESTING} deep")


def _field(tag: str, content: Any) -> Field:
    if not isinstance(content, dict):
        return control_field(tag, _string(content))
    subfields = [(_string(code), _string(value)) for one in content["subfields"] for code, value in one.items()]
    indicators = _string(content.get("ind1") or " ") + _string(content.get("ind2") or " ")
    return Field(tag, indicators, tuple(subfields))


def _string(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    value.encode()  # JSON can spell half a surrogate pair, which is no text.
    return value


def write(record: Record) -> bytes:
    """Write one record as an object on one line, without a line end."""
    fields: list[dict[str, Any]] = []
    for tag, indicators, subfields, data in record.fields:
        if data is not None:
            fields.append({tag: data})
        else:
            first, second = indicators[0], indicators[1]
            listed = [{code: value} for code, value in subfields]
            fields.append({tag: {"ind1": first, "ind2": second, "subfields": listed}})
    return json.dumps({"leader": record.leader, "fields": fields}, ensure_ascii=False).encode()
