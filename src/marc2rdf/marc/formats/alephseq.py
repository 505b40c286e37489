"""Aleph sequential: a line a field, each led by the record's system number.

000000042 1001  L $$aČapek, Karel,$$d1890-1938
"""

import re
from collections.abc import Iterable, Iterator

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats.splitter import group_lines
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.record import FIXED_FIELDS, Field, Record, Warn, coded_subfields, control_field, is_data_tag

LINE = re.compile(rb"^(?P<number>\d{9}) (?P<tag>\w{3}).. \w ", re.M)

_FIELD = re.compile(r"\d{9} (?P<tag>\w{3})(?P<indicators>..) \w(?: (?P<text>.*))?", re.S)
_DELIMITER = re.compile(r"\$\$(?!\$)")
# Aleph has no escape for its delimiter, so text that holds one is spelled as in MarcEdit.
_TO_ESCAPE = re.compile(r"\$(?=\$)|(?<=\$)\$|\{(?=dollar\}|lcub\})")
_ESCAPED = re.compile(r"\{(?:dollar|lcub)\}")
_ESCAPES = {"$": "{dollar}", "{": "{lcub}"}
_SIGNS = {escape: sign for sign, escape in _ESCAPES.items()}
_CARET_IS_BLANK = ("001", *FIXED_FIELDS)


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut a stream into records, at each new system number."""
    number = b""
    seen: set[bytes] = set()

    def starts_record(line: bytes) -> bool:
        nonlocal number
        match = LINE.match(line)
        if not match:
            return False
        tag = match["tag"]
        # Records that are new to Aleph may all carry one number.
        opens_again = tag in (b"FMT", b"LDR") and tag in seen and b"LDR" in seen
        starts = match["number"] != number or opens_again
        if starts:
            seen.clear()
        seen.add(tag)
        number = match["number"]
        return starts

    return group_lines(chunks, starts_record)


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read one record. Raises RecordError at a line that is neither a field nor blank."""
    leader = None
    fields: list[Field] = []
    for line in encoding.decode_text_record(data, codec).split("\n"):
        match = _FIELD.fullmatch(line)
        if not match:
            if line.strip():
                after = fields[-1].tag if fields else ""
                raise RecordError("bad line", f"'{line[:40]}' is not a line of Aleph sequential", after)
            continue
        tag, indicators, text = match["tag"], match["indicators"], match["text"] or ""
        if tag == "LDR":
            leader = text
        elif text.startswith("$$"):
            parts = [_unescaped(part) for part in _DELIMITER.split(text)[1:]]
            fields.append(Field(tag, indicators, coded_subfields(parts)))
        elif not text and is_data_tag(tag):
            fields.append(Field(tag, indicators, ()))
        else:
            if tag == "001":  # finish_record does the same for the fixed fields.
                text = text.replace("^", " ")
            fields.append(control_field(tag, _unescaped(text)))
    return finish_record(leader, fields, warn, blanks="^")


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: _SIGNS[match.group()], text)


def write(record: Record, number: int) -> bytes:
    """Write a record under a system number. Raises RecordError if it could not be read back the same."""
    lines = [f"LDR   L {record.leader.replace(' ', '^')}"]
    for index, field in enumerate(record.fields):
        line = f"{field.tag}{field.indicators:2} L {_text_of(field)}"
        if field.tag == "FMT" and index == 0:
            lines.insert(0, line)  # Aleph has it above the leader.
        else:
            lines.append(line)
    return "".join([f"{number:09} {line}\n" for line in lines]).encode()


def _text_of(field: Field) -> str:
    if field.data is None:
        text = "".join([f"$${code}{_escaped(value)}" for code, value in field.subfields])
    elif "^" in field.data and field.tag in _CARET_IS_BLANK:
        raise _refusal("a ^ that is no blank", field.tag)
    elif field.tag in FIXED_FIELDS:
        text = _escaped(field.data.replace(" ", "^"))
    else:
        text = _escaped(field.data)
    if re.search("[\n\r\x1b]", field.indicators + text) or any(code == "$" for code, _ in field.subfields):
        raise _refusal("a line break, an escape or $ as a subfield code", field.tag)
    return text


def _refusal(cause: str, tag: str) -> RecordError:
    return RecordError("does not fit the format", f"Aleph sequential cannot hold {cause}. Use --to mrk", tag)


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: _ESCAPES[match.group()], text)
