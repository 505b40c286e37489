"""The notation that cataloguers paste from Aleph and write in manuals: `5001 |a Name, |d 1960-`."""

import re
from collections.abc import Iterable, Iterator

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats.splitter import group_lines
from marc2rdf.marc.leader import finish_record, looks_bibliographic
from marc2rdf.marc.record import FIXED_FIELDS, Field, Record, Warn

_DATA_PATTERN = r"[ \t]*(\d{3}|[A-Z][A-Z0-9]{2})([\da-z_#*\\ \t-]{0,8}?)[ \t]*(?:L )?((?:\$\$|[$|‡ǂ])[^\W_].*)"
_CONTROL_PATTERN = r"[ \t]*(00\d|LDR|FMT|SYS)[ \t]+(?:L )?(.*)"
_DATA = re.compile(_DATA_PATTERN)
_CONTROL = re.compile(_CONTROL_PATTERN)
_LOST_DELIMITERS = re.compile(r"\d{3}[\d_# ]{0,3}(?:\t| {2}| [\d_#]{1,2} )")
_MISTYPED_TAG = re.compile(r"\s*\d\w{0,2}[\d_# \t]*[|$][aiw]")
_ENDS_IN_CODE = re.compile(r"[|$][0-9w] ?[^\s|$]+\s*$")
LINE = re.compile(rb"^[ \t]*(?:LDR[ \t]|\d{3}[\d_# \t]{0,8}(?:L )?(?:\$\$?|\||\xe2\x80\xa1|\xc7\x82)[a-z0-9])", re.M)

# A lone indicator is often typed with its blank neighbour left out. These tags have only one of the two.
_SECOND_ONLY = {"072", "377", "648", "651", "655", "672", "673", "781", "830"}
_SECOND_ONLY_IN_AUTHORITY = {"130", "430", "530"}
_FIRST_ONLY = {"024", "100", "110", "111", "400", "410", "411", "500", "510", "511", "678", "773"}


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    seen: set[str] = set()
    after_gap = False

    def starts_record(line: bytes) -> bool:
        nonlocal after_gap
        text = line.decode("utf-8", "replace").replace("\xa0", " ")
        match = _CONTROL.match(text) or _DATA.match(text)
        if not match:
            after_gap = after_gap or _is_gap(text)
            return False
        tag = match[1]
        has_heading = any(one[0] == "1" or one == "245" for one in seen)
        starts = (
            not seen
            or (tag == "LDR" and bool(seen - {"FMT", "SYS"}))
            or (tag in ("001", "FMT") and tag in seen and (after_gap or "LDR" not in seen))
            or (after_gap and has_heading and (tag == "FMT" or (tag < "200" and "LDR" not in seen)))
        )
        if starts:
            seen.clear()
        seen.add(tag)
        after_gap = False
        return starts

    return group_lines(chunks, starts_record)


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    leader = None
    fields = []
    for line in _unwrapped(encoding.decode_text_record(data, codec), warn):
        if match := _CONTROL.match(line):
            tag, text = match[1], match[2].strip()
            if tag != "LDR":
                fields.append(Field(tag, "", (), text.ljust(40) if tag == "008" and len(text) > 30 else text))
            else:
                leader = text.rjust(24) if len(text) == 19 else text
        elif match := _DATA.match(line):
            fields.append(Field(match[1], match[2], _subfields(match[3].strip())))
    is_authority = leader[6:7] == "z" if leader and len(leader) == 24 else not looks_bibliographic(fields)
    fields = [field if field.data is not None else _with_indicators(field, is_authority) for field in fields]
    shows_signs = any(sign in (field.data or "") for field in fields if field.tag in FIXED_FIELDS for sign in "-^#")
    return finish_record(leader, fields, warn, blanks="-^#" if shows_signs else "")


def _is_gap(line: str) -> bool:
    """A blank line or a ruler."""
    return re.fullmatch(r"\s*(?:[-=_*~–—]{3,}\s*)?", line) is not None


def _unwrapped(text: str, warn: Warn) -> list[str]:
    lines: list[str] = []
    after_gap = False
    # Pasting from a web page gives no-break spaces.
    for line in text.replace("\xa0", " ").split("\n"):
        shown = f"'{line[:40].strip()}'"
        if _DATA.match(line) or _CONTROL.match(line):
            lines.append(line)
        elif _LOST_DELIMITERS.match(line):
            raise RecordError("bad line", f"{shown} has no subfield mark such as |a or $a", line[:3])
        elif _MISTYPED_TAG.match(line):
            raise RecordError("bad line", f"{shown} does not begin with a tag of three digits")
        elif lines and not _is_gap(line):
            tag, has_mark = lines[-1].lstrip()[:3], re.search(r"(?:^|\s)[|$]\w|[|$]\w ", line)
            if not has_mark and (after_gap or _ENDS_IN_CODE.search(lines[-1]) or _CONTROL.match(lines[-1])):
                warn("stray line", tag, f"{shown} is no field and was left out")
                continue
            if not has_mark:
                warn("wrapped line", tag, f"{shown} was joined to the line above")
            in_url = re.search(r"[|$]u ?\S+$", lines[-1].rstrip()) and line.strip()[0] not in "|$"
            lines[-1] = lines[-1].rstrip() + ("" if in_url else " ") + line.strip()
        after_gap = _is_gap(line)
    return lines


def _subfields(text: str) -> tuple[tuple[str, str], ...]:
    """The first mark shows the style. Where marks are spaced, one without spaces is text."""
    mark = "$$" if text.startswith("$$") else text[0]
    sign = re.escape(mark)
    if mark == "$$" or not text[2:3].isspace():
        pattern = rf"{sign}([A-Za-z0-9])"
    elif mark == "$":
        pattern = rf"(?<!\S){sign}([a-z0-9])(?!\S)|{sign}([a-z])(?!\S)"
    else:
        pattern = rf"(?<!\S){sign}([A-Za-z0-9])|{sign}([a-z0-9])(?!\S)"
    marks = list(re.finditer(pattern, text))
    if not marks or marks[0].start():
        raise RecordError("bad line", f"'{text[:40]}' does not begin with a subfield code")
    ends = [match.start() for match in marks[1:]] + [len(text)]
    return tuple((match[0][-1], text[match.end() : end].strip()) for match, end in zip(marks, ends, strict=True))


def _with_indicators(field: Field, is_authority: bool) -> Field:
    typed = field.indicators.replace("\t", " ")
    signs = typed.replace(" ", "")
    if len(signs) == 1 and signs not in "_#\\-":
        if field.tag in _SECOND_ONLY or (is_authority and field.tag in _SECOND_ONLY_IN_AUTHORITY):
            signs = " " + signs
        elif field.tag not in _FIRST_ONLY and not (field.tag in ("130", "730", "700") and not is_authority):
            signs = signs if typed[0] != " " else " " + signs
    return field._replace(indicators=re.sub(r"[_#\\-]", " ", signs).ljust(2))
