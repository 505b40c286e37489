"""The exact, compact text in which a source record is kept.

A line a field: the tag, then either a space, two indicators and `$`-led subfields, or `=` and a
control field's data. The text is NFC and free of control characters whatever the record holds, so that
it survives every RDF syntax: `{24}` spells the character with that hexadecimal number.
"""

import re
import unicodedata

from marc2rdf.marc.formats.plain import PlainRecord
from marc2rdf.marc.record import Field, Record

_NEEDS_CARE = re.compile("[\x00-\x1f\x7f{\ufffe\uffff]")
_SPECIAL = re.compile("[\x00-\x1f\x7f{$\ufffe\uffff]|[^\x00-\u02ff]")
_ESCAPE = re.compile(r"\{([0-9A-F]+)\}")


def write(record: Record) -> tuple[str, bool]:
    """The text, and whether the record is plain: NFC, and with nothing to escape."""
    if isinstance(record, PlainRecord):
        return record.compact, True
    lines = [record.leader]
    marks = 0
    for tag, indicators, subfields, data in record.fields:
        if data is None:
            lines.append(f"{tag} {indicators}{''.join([f'${code}{value}' for code, value in subfields])}")
            marks += len(subfields)
        else:
            lines.append(f"{tag}={data}")
    flat = "".join(lines)
    if flat.count("$") == marks and not _NEEDS_CARE.search(flat) and unicodedata.is_normalized("NFC", flat):
        return "\n".join(lines), True
    lines = [_escaped(record.leader)]
    for tag, indicators, subfields, data in record.fields:
        if data is None:
            text = "".join([f"${_escaped(code + value)}" for code, value in subfields])
            lines.append(f"{tag} {_escaped(indicators)}{text}")
        else:
            lines.append(f"{tag}={_escaped(data)}")
    return "\n".join(lines), False


def _escaped(text: str) -> str:
    return _SPECIAL.sub(_escape, text)


def _escape(match: re.Match[str]) -> str:
    character = match[0]
    is_safe = ("\u0300" <= character < "\ufffe" or character > "\uffff") and not (
        unicodedata.category(character)[0] == "M"
        or "\u1100" <= character <= "\u11ff"
        or not unicodedata.is_normalized("NFC", character)
    )
    return character if is_safe else f"{{{ord(character):X}}}"


def parse(text: str) -> Record:
    """Raises ValueError if the text is not in this notation."""
    leader, *lines = text.split("\n")
    fields = []
    for line in lines:
        if line[3:4] == "=":
            fields.append(Field(line[:3], "", (), _unescaped(line[4:])))
            continue
        parts = line[4:].split("$")
        indicators, *parts = map(_unescaped, parts) if "{" in line else parts
        if line[3:4] != " " or len(indicators) != 2 or not all(parts):
            raise ValueError(f"'{line[:40]}' is not a field")
        fields.append(Field(line[:3], indicators, tuple([(part[0], part[1:]) for part in parts])))
    leader = _unescaped(leader)
    if len(leader) != 24:
        raise ValueError("the leader is not 24 characters long")
    return Record(leader, fields)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "{" in text else text
