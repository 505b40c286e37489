"""Aleph sequential: a line a field, each led by the record's system number.

000000042 1001  L $$aČapek, Karel,$$d1890-1938

The L names the field's script. The number, and whatever else a Record has no place for, is kept on
the record's slip (see `system_numbers`), so that a file is written again line for line.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding, long_fields
from marc2rdf.marc.formats.splitter import group_lines, with_plain_spaces
from marc2rdf.marc.leader import finish_record, with_true_coding
from marc2rdf.marc.record import (
    ALEPH_DELETION,
    FIXED_FIELDS,
    LEADER_LENGTH,
    LEADER_LEVEL,
    LEADER_STATUS,
    LEADER_TYPE,
    Field,
    Record,
    Warn,
    coded_subfields,
    control_field,
    ignore_warning,
    is_data_tag,
    is_deletion_mark,
)
from marc2rdf.marc.system_numbers import Slip, is_remnant, slip_of, with_slip

LINE = re.compile(rb"^(?P<number>\d{9}) (?P<tag>\w{3}).. \w ", re.M)

_NUMBER_WIDTH = len("000000042 ")
_LABEL_WIDTH = len("1001  L ")
_SCRIPT_PLACE = len("1001  ")
_SURE_TO_FIT = long_fields.MOST_BYTES // 4
_NUMBERED = re.compile(r"[0-9]{9} ")
_FIELD = re.compile(r"(?P<tag>\w{3})(?P<indicators>..) \w(?: (?P<text>.*))?", re.S)
_MISTYPED_LINE = re.compile(rb"\s*\w*\d{6}\w*\s+(?:FMT|LDR|\d{3}\s|\d{3}\w{1,2}\s)|.*\$\$\w")
_DELIMITER = re.compile(r"\$\$(?!\$)")
# Aleph has no escape for its delimiter, so text that holds one is spelled as in MarcEdit.
_TO_ESCAPE = re.compile(r"\$(?=\$)|(?<=\$)\$|\{(?=dollar\}|lcub\})")
_ESCAPED = re.compile(r"\{(?:dollar|lcub)\}")
_ESCAPES = {"$": "{dollar}", "{": "{lcub}"}
_SIGNS = {escape: sign for sign, escape in _ESCAPES.items()}
_CARET_IS_BLANK = ("001", *FIXED_FIELDS)
# Aleph's codes in FMT, each with its types of record in leader/06. What is left is a book or a serial.
_FORMAT_CODES = {"AU": "z", "MU": "cdij", "MP": "ef", "VM": "gkor", "CF": "m", "MX": "p"}


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut a stream into records, at each new system number."""
    number = b""
    seen: set[bytes] = set()

    def starts_record(line: bytes) -> bool:
        nonlocal number
        match = LINE.match(with_plain_spaces(line))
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

    return group_lines(chunks, starts_record, _MISTYPED_LINE)


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read one record, and give it a slip. Raises RecordError at a line that is neither a field nor blank."""
    number = 0
    lines: list[str] = []
    head_width = _NUMBER_WIDTH + _LABEL_WIDTH
    for line in encoding.decode_text_record(data, codec).split("\n"):
        # A no-break space is text in a value, and a blank before it.
        line = line[:head_width].replace("\xa0", " ") + line[head_width:]
        if _NUMBERED.match(line) and _FIELD.fullmatch(line, _NUMBER_WIDTH):
            number = int(line[:_NUMBER_WIDTH])
            lines.append(line[_NUMBER_WIDTH:])
            if "$$9^" in line and lines[1:] and _is_continued(*lines[-2:]):
                lines[-2:] = ["\n".join(lines[-2:])]
        elif line.strip():
            after = lines[-1][:3] if lines else ""
            raise RecordError("bad line", f"'{line[:40]}' is not a line of Aleph sequential", after)
    record = _record_of(lines, warn)
    if not record.fields:
        return record
    if is_remnant(record) and not record.control("001").strip():
        message = f"system number {number:09} is deleted, but without a 001 it cannot delete its record in a store"
        warn("deletion without 001", "001", message)
    return with_slip(record, Slip(number, _lines_to_keep(lines, record)))


def _record_of(lines: list[str], warn: Warn) -> Record:
    leader = None
    fields: list[Field] = []
    for line in lines:
        tag, indicators, text = line[:3], line[3:5], line[_LABEL_WIDTH:]
        if tag == "LDR":
            leader = text
        elif "\n" in text:
            fields += long_fields.joined(_data_field(part, warn) for part in line.split("\n"))
        elif text.startswith("$$"):
            fields.append(_data_field(line, warn))
        elif not text and is_data_tag(tag):
            fields.append(Field(tag, indicators, ()))
        else:
            if tag == "001":  # finish_record does the same for the fixed fields.
                text = text.replace("^", " ")
            fields.append(control_field(tag, _unescaped(text)))
    return finish_record(leader, fields, warn, blanks="^")


def _data_field(line: str, warn: Warn) -> Field:
    parts = [_unescaped(part) for part in _DELIMITER.split(line[_LABEL_WIDTH:])[1:]]
    if not all(parts):
        warn("empty subfield", line[:3], "a $$ has no code after it, and is not read as text")
    return Field(line[:3], line[3:5], coded_subfields(parts))


def _is_continued(lines: str, next_line: str) -> bool:
    first, second = (_data_field(line.rpartition("\n")[2], ignore_warning) for line in (lines, next_line))
    return lines[_LABEL_WIDTH:].startswith("$$") and long_fields.continues(first, second)


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: _SIGNS[match.group()], text)


def _lines_to_keep(lines: list[str], record: Record) -> dict[int, str]:
    """Pick the leader's line, and each that `_line_of` would not give back."""
    fields = iter(record.fields)
    return {place: line for place, line in enumerate(lines) if _is_leader(line) or line != _line_of(next(fields))}


def _is_leader(line: str) -> bool:
    return line.startswith("LDR")


def write(record: Record, number: int) -> bytes:
    """Write a record under a system number. Raises RecordError if it could not be read back the same.

    A record that came in this format is spelled as it came. Any other gets the FMT that Aleph needs.
    """
    slip = slip_of(record)
    record = with_slip(record, None)
    lines = None
    if slip and any(map(_is_leader, slip.lines.values())):
        lines = _lines_as_they_came(record, slip)
    if lines is None:
        lines = _usual_lines(_completed(record, number))
    return "".join([f"{number:09} {part}\n" for line in lines for part in line.split("\n")]).encode()


def _completed(record: Record, number: int) -> Record:
    """Add what Aleph expects in a record from elsewhere. A SYS goes if the lines' number says the same."""
    fields = [one for one in record.fields if one.tag != "SYS" or (one.data or "").strip().zfill(9) != f"{number:09}"]
    if not record.field("FMT"):
        fields.insert(0, control_field("FMT", _format_code(record.leader)))
    return _with_deletion_mark(with_true_coding(Record(record.leader, fields)))


def _format_code(leader: str) -> str:
    for code, types in _FORMAT_CODES.items():
        if leader[LEADER_TYPE] in types:
            return code
    is_serial = leader[LEADER_TYPE] == "a" and leader[LEADER_LEVEL] in "bis"
    return "SE" if is_serial else "BK"


def _with_deletion_mark(record: Record) -> Record:
    """Aleph goes by its own mark, and would take a record that only the leader deletes for a live one."""
    if record.is_deleted and not any(map(is_deletion_mark, record.fields)):
        return Record(record.leader, [*record.fields, ALEPH_DELETION])
    return record


def _usual_lines(record: Record) -> list[str]:
    for field in record.fields:
        _refuse_misfit(field)
    lines = [_line_of(field) for field in record.fields]
    leader_place = 1 if record.fields[0].tag == "FMT" else 0  # Aleph has FMT above the leader.
    lines.insert(leader_place, f"LDR   L {record.leader.replace(' ', '^')}")
    return lines


def _lines_as_they_came(record: Record, slip: Slip) -> list[str] | None:
    """Spell a record with the lines on its slip. Returns None if, after an edit, they would say something else."""
    leader_place, leader_line = next(kept for kept in slip.lines.items() if _is_leader(kept[1]))
    with suppress(RecordError):
        if not _record_of([leader_line], ignore_warning).is_deleted:
            record = _with_deletion_mark(record)
        fields = list(record.fields)
        fields.insert(leader_place, control_field("LDR", record.leader))
        lines = [_line_of(field) for field in fields]
        lines[min(leader_place, len(record.fields))] = _with_status(leader_line, record.leader[LEADER_STATUS])
        kept_lines = {place: line for place, line in slip.lines.items() if not _is_leader(line)}
        _respell(lines, fields, kept_lines, leader_line)
        if not any(map(_has_line_break, fields)) and _record_of(lines, ignore_warning) == record:
            return lines
    return None


def _with_status(leader_line: str, status: str) -> str:
    if len(leader_line) != _LABEL_WIDTH + LEADER_LENGTH or status == " ":
        return leader_line
    place = _LABEL_WIDTH + LEADER_STATUS
    return leader_line[:place] + status + leader_line[place + 1 :]


def _respell(lines: list[str], fields: list[Field], kept_lines: dict[int, str], leader_line: str) -> None:
    """Put each kept line in the place of its field. A field that has been edited keeps only its script."""
    free = set(range(len(lines)))
    edited = {}
    for old_place, line in kept_lines.items():
        (field,) = _record_of([leader_line, line], ignore_warning).fields  # The leader shows the sign for a blank.
        place = _nearest(old_place, [one for one in free if fields[one] == field])
        if place is None:
            edited[old_place] = line
        else:
            lines[place] = line
            free.remove(place)
    for old_place, line in edited.items():
        # The line may have been deleted instead, and its Latin neighbour must not get its script.
        places = [one for one in free if fields[one].tag == line[:3] and not _is_latin(lines[one][_LABEL_WIDTH:])]
        place = _nearest(old_place, places)
        if place is not None:
            lines[place] = _line_of(fields[place], script=line[_SCRIPT_PLACE])
            free.remove(place)


def _nearest(place: int, places: list[int]) -> int | None:
    return min(sorted(places), key=lambda one: abs(one - place), default=None)


def _is_latin(text: str) -> bool:
    return not any(letter >= "\u0370" and not "\u1e00" <= letter <= "\u1eff" for letter in filter(str.isalpha, text))


def _line_of(field: Field, script: str = "L") -> str:
    if field.data is None:
        text = _text_of(field)
        if len(text) > _SURE_TO_FIT and len(parts := long_fields.in_parts(field)) > 1:
            return "\n".join(f"{field.tag}{field.indicators:2} {script} {_text_of(part)}" for part in parts)
    elif field.tag in FIXED_FIELDS:
        text = _escaped(field.data.replace(" ", "^"))
    else:
        text = _escaped(field.data)
    return f"{field.tag}{field.indicators:2} {script} {text}"


def _text_of(field: Field) -> str:
    return "".join([f"$${code}{_escaped(value)}" for code, value in field.subfields])


def _has_line_break(field: Field) -> bool:
    return bool(re.search("[\n\r]", "".join([field.indicators, field.data or "", *map("".join, field.subfields)])))


def _refuse_misfit(field: Field) -> None:
    if field.tag in _CARET_IS_BLANK and "^" in (field.data or ""):
        raise _refusal("a ^ that is no blank", field.tag)
    if _has_line_break(field) or "\x1b" in _line_of(field) or any(code == "$" for code, _ in field.subfields):
        raise _refusal("a line break, an escape or $ as a subfield code", field.tag)


def _refusal(cause: str, tag: str) -> RecordError:
    return RecordError("does not fit the format", f"Aleph sequential cannot hold {cause}. Use --to mrk", tag)


def _escaped(text: str) -> str:
    if "$" not in text and "{" not in text:
        return text
    return _TO_ESCAPE.sub(lambda match: _ESCAPES[match.group()], text)
