"""The exact, compact text in which a source record is kept.

A line a field: the tag, then either a space, two indicators and `$`-led subfields, or `=` and a
control field's data. The text is NFC and free of control characters whatever the record holds, so that
it survives every RDF syntax: `{24}` spells the character with that hexadecimal number.
"""

import re
import unicodedata
from functools import lru_cache

from marc2rdf.marc.formats.plain import REMEMBERED, PlainRecord
from marc2rdf.marc.record import LEADER_LENGTH, Field, Record, coded_subfields, control_field

_NEEDS_CARE = re.compile("[\x00-\x1f\x7f{\ufffe\uffff]")
_SPECIAL = re.compile("[\x00-\x1f\x7f{$\ufffe\uffff]|[^\x00-\u02ff]")
"""What may need escaping. Up to U+02FF, no letter is changed by NFC."""
_ESCAPE = re.compile(r"\{(?P<number>[0-9A-F]+)\}")
_SHORT = 60
"""Fields that are shorter hold codes and terms, and recur from record to record."""


def write(record: Record) -> tuple[str, bool]:
    """Return the record's text, and whether the record is plain: NFC, and with nothing to escape."""
    if isinstance(record, PlainRecord):
        return record.compact, True
    lines = [record.leader]
    subfield_count = 0
    for tag, indicators, subfields, data in record.fields:
        if data is None:
            text = "".join([f"${code}{value}" for code, value in subfields])
            lines.append(f"{tag} {indicators}{text}")
            subfield_count += len(subfields)
        else:
            lines.append(f"{tag}={data}")
    flat = "".join(lines)
    has_dollar_in_text = flat.count("$") != subfield_count
    if has_dollar_in_text or _NEEDS_CARE.search(flat) or not unicodedata.is_normalized("NFC", flat):
        return _with_escapes(record), False
    return "\n".join(lines), True


def _with_escapes(record: Record) -> str:
    lines = [_escaped(record.leader)]
    for tag, indicators, subfields, data in record.fields:
        if data is None:
            text = "".join([f"${_escaped(code + value)}" for code, value in subfields])
            lines.append(f"{tag} {_escaped(indicators)}{text}")
        else:
            lines.append(f"{tag}={_escaped(data)}")
    return "\n".join(lines)


def _escaped(text: str) -> str:
    return _SPECIAL.sub(_escape, text)


def _escape(match: re.Match[str]) -> str:
    character = match.group()
    return character if _is_safe(character) else f"{{{ord(character):X}}}"


def _is_safe(special: str) -> bool:
    """Tell whether a character that _SPECIAL found survives RDF and NFC, whatever stands beside it."""
    if special < "\u0300" or special in "\ufffe\uffff":
        return False  # A control character, a sign of this notation, or one that XML forbids.
    is_combining_mark = unicodedata.category(special).startswith("M")
    is_hangul_letter = "\u1100" <= special <= "\u11ff"  # NFC joins these into syllables.
    return not is_combining_mark and not is_hangul_letter and unicodedata.is_normalized("NFC", special)


def parse(text: str) -> Record:
    """Read back what `write` wrote. Raises ValueError if the text is not in this notation."""
    leader, *lines = text.split("\n")
    fields = [_recurring_field(line) if len(line) < _SHORT else _field(line) for line in lines]
    leader = _unescaped(leader)
    if len(leader) != LEADER_LENGTH:
        raise ValueError("the leader is not 24 characters long")
    return Record(leader, fields)


def parse_for_mapping(text: str) -> Record:
    """Do what `parse` does, and spare the mapping from writing the text again. The record must not be changed."""
    record = parse(text)
    may_have_deletion_mark = "DEL" in text
    if "{" in text or may_have_deletion_mark or not text.replace("\n", "").isprintable():
        return record
    if not unicodedata.is_normalized("NFC", text):
        return record
    plain = PlainRecord(*record)
    plain.compact = text
    return plain


def _field(line: str) -> Field:
    tag, separator, content = line[:3], line[3:4], line[4:]
    if separator == "=":
        return control_field(tag, _unescaped(content))
    parts = content.split("$")
    if "{" in content:
        parts = [_unescaped(part) for part in parts]
    indicators, *subfields = parts
    if separator != " " or len(indicators) != 2 or not all(subfields):
        raise ValueError(f"'{line[:40]}' is not a field")
    return Field(tag, indicators, coded_subfields(subfields))


_recurring_field = lru_cache(maxsize=REMEMBERED)(_field)


def _unescaped(text: str) -> str:
    if "{" not in text:
        return text
    return _ESCAPE.sub(lambda match: chr(int(match["number"], 16)), text)
