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
_START = re.compile(rb'(?P<record>\{)\s*"(?:leader|fields)"\s*:')
_FIRST_KEY = re.compile(rb'[\s\[]*\{\s*(?P<key>"[\w$@-]*")\s*:')
BETWEEN_RECORDS = b"[], \t\r\n"
_ENDS_WITH_RECORD = re.compile(rb"\]\s*\}\s*,?\s*$")
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"')


class JsonObject(list[tuple[str, Any]]):
    """A JSON object's keys and values in their order. A dict would keep only the last value of a repeated key."""

    def get(self, key: str) -> Any:
        """Return the value of a key that may occur only once, or None. Raises RecordError if it is repeated."""
        values = [value for found, value in self if found == key]
        if len(values) > 1:
            raise RecordError("repeated key", f'the key "{key}" occurs twice in one JSON object')
        return values[0] if values else None


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut a stream into records. Raises UnreadableError at the end of an array that is not closed."""
    stream = iter(chunks)
    head = next(stream, b"")
    is_array = head.lstrip().startswith(b"[")
    piece = b""
    for piece in pieces(chain([head], stream), _start_pattern(head)):
        if record := piece.strip(BETWEEN_RECORDS):
            yield record
    if is_array and _ENDS_WITH_RECORD.search(piece[-200:]):
        raise UnreadableError("the JSON is cut off: the array's closing ] is missing")


def pieces(chunks: Iterable[bytes], start: re.Pattern[bytes]) -> Iterator[bytes]:
    """Cut a stream wherever the pattern's group `record` begins. Of an oversized piece the middle is left out."""
    buffer = b""
    oversized = b""  # The start of a record that is over the limit. It stands for the whole, to be refused.
    for chunk in chunks:
        buffer += chunk
        done = 0
        for match in start.finditer(buffer):
            if piece := oversized + buffer[done : match.start("record")]:
                yield piece
            done = match.start("record")
            oversized = b""
        buffer = buffer[done:]
        if len(buffer) > MAX_RECORD_BYTES:
            oversized = oversized or buffer
            buffer = buffer[-100:]  # The next record may begin in these bytes.
    yield oversized + buffer


def _start_pattern(head: bytes) -> re.Pattern[bytes]:
    """Learn from the first record how the others begin, such as with an "_id" before the leader."""
    first = _FIRST_KEY.match(head)
    if not first or _START.search(first.group()):
        return _START
    return re.compile(rb"(?P<record>\{)\s*%b\s*:" % re.escape(first["key"]))


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read one record. Raises RecordError if it is ill-formed, or is JSON of another shape."""
    return record_of(document_in(data, codec), warn)


def document_in(data: bytes, codec: str) -> Any:
    """Decode and parse one record's JSON. Raises RecordError if it is ill-formed."""
    return loaded(encoding.decode(data, encoding.judge_record(data, codec, may_be_marc8=False)))


def loaded(text: str) -> Any:
    """Parse JSON, with each object as a JsonObject. Raises RecordError if it is ill-formed."""
    _check_nesting(text)
    try:
        return json.loads(text, strict=False, object_pairs_hook=JsonObject)
    except ValueError as error:
        raise RecordError("ill-formed JSON", f"ill-formed JSON: {error}") from None


def record_of(document: Any, warn: Warn, *, blank: str = "") -> Record:
    """Make a record of parsed JSON. `blank` is a sign that stands for one in indicators and fixed fields."""
    tag = ""
    try:
        fields = []
        for tag, content in _pairs(document.get("fields")):
            fields.append(_field(tag, content, blank))
        leader = _string(document.get("leader") or "")
    except (TypeError, AttributeError, UnicodeError):
        cause = "this is not MARC-in-JSON: a leader, and fields that hold text or ind1, ind2 and subfields"
        raise RecordError("not MARC", cause, tag[:3]) from None
    except RecordError as error:
        raise RecordError(error.kind, str(error), tag[:3]) from None
    return finish_record(leader, fields, warn, blanks=blank)


def _pairs(objects: Any) -> Iterator[tuple[str, Any]]:
    """Yield the keys and values of a list of objects, which is how both fields and subfields are written."""
    for one in objects:
        if not isinstance(one, JsonObject):
            raise TypeError
        yield from one


def _check_nesting(text: str) -> None:
    """Refuse deep nesting before it exhausts the JSON parser's stack."""
    depth = 0
    for bracket in re.findall(r"[\[\]{}]", _STRING.sub("", text)):
        depth += 1 if bracket in "[{" else -1
        if depth > MAX_NESTING:
            raise RecordError("over a limit", f"the JSON nests over {MAX_NESTING} deep")


def _field(tag: str, content: Any, blank: str) -> Field:
    if not isinstance(content, JsonObject):
        return control_field(tag, _string(content))
    subfields = [(_string(code), _string(value)) for code, value in _pairs(content.get("subfields"))]
    indicators = _string(content.get("ind1") or " ") + _string(content.get("ind2") or " ")
    if blank:
        indicators = indicators.replace(blank, " ")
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
