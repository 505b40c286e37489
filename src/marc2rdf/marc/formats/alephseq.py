"""Aleph sequential: a line a field, each led by the record's system number."""

import re
from collections.abc import Iterable, Iterator

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats.splitter import group_lines
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.record import FIXED_FIELDS, Field, Record, Warn

LINE = re.compile(rb"^\d{9} \w{3}.. \w ", re.M)

_FIELD = re.compile(r"\d{9} (\w{3})(..) \w(?: (.*))?", re.S)
_DELIMITER = re.compile(r"\$\$(?!\$)")
# Aleph has no escape for its delimiter, so text that holds one is spelled as in MarcEdit.
_TO_ESCAPE = re.compile(r"\$(?=\$)|(?<=\$)\$|\{(?=dollar\}|lcub\})")
_ESCAPED = re.compile(r"\{(dollar|lcub)\}")


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    number = b""
    seen: set[bytes] = set()

    def starts_record(line: bytes) -> bool:
        nonlocal number
        if not LINE.match(line):
            return False
        tag = line[10:13]
        # Records that are new to Aleph may all carry one number.
        starts = line[:9] != number or (tag in (b"FMT", b"LDR") and tag in seen and b"LDR" in seen)
        if starts:
            seen.clear()
        seen.add(tag)
        number = line[:9]
        return starts

    return group_lines(chunks, starts_record)


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    leader = None
    fields: list[Field] = []
    for line in encoding.decode_text_record(data, codec).split("\n"):
        match = _FIELD.fullmatch(line)
        if not match:
            if line.strip():
                after = fields[-1].tag if fields else ""
                raise RecordError("bad line", f"'{line[:40]}' is not a line of Aleph sequential", after)
            continue
        tag, indicators, text = match[1], match[2], match[3] or ""
        if tag == "LDR":
            leader = text
        elif text.startswith("$$"):
            parts = [_unescaped(part) for part in _DELIMITER.split(text)[1:]]
            fields.append(Field(tag, indicators, tuple((part[0], part[1:]) for part in parts if part)))
        elif not text and tag >= "010" and tag.isdigit():
            fields.append(Field(tag, indicators, ()))
        else:
            fields.append(Field(tag, "", (), _unescaped(text.replace("^", " ") if tag == "001" else text)))
    return finish_record(leader, fields, warn, blanks="^")


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: "$" if match[1] == "dollar" else "{", text)


def write(record: Record, number: int) -> bytes:
    """Write a record under a system number."""
    lines = [f"LDR   L {record.leader.replace(' ', '^')}"]
    for index, (tag, indicators, subfields, data) in enumerate(record.fields):
        if data is None:
            text = "".join([f"$${code}{_escaped(value)}" for code, value in subfields])
        else:
            text = _escaped(data.replace(" ", "^") if tag in FIXED_FIELDS else data)
        caret = data is not None and "^" in data and tag in ("001", *FIXED_FIELDS)
        if caret or re.search("[\n\r\x1b]", indicators + text) or any(code == "$" for code, _ in subfields):
            cause = "a ^ that is no blank" if caret else "a line break, an escape or $ as a subfield code"
            raise RecordError("does not fit the format", f"Aleph sequential cannot hold {cause}. Use --to mrk", tag)
        lines.insert(0 if tag == "FMT" and index == 0 else len(lines), f"{tag}{indicators:2} L {text}")
    return "".join([f"{number:09} {line}\n" for line in lines]).encode()


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: "{dollar}" if match[0] == "$" else "{lcub}", text)
