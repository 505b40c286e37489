"""The notation that cataloguers paste from Aleph and write in manuals: `5001 |a Name, |d 1960-`."""

import re
from collections.abc import Iterable, Iterator

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats.splitter import group_lines
from marc2rdf.marc.leader import finish_record, looks_bibliographic
from marc2rdf.marc.record import FIXED_FIELDS, LEADER_LENGTH, LEADER_TYPE, Field, Record, Subfield, Warn, control_field

_DATA = re.compile(
    r"[ \t]*(?P<tag>\d{3}|[A-Z][A-Z0-9]{2})"
    r"(?P<indicators>[\da-z_#*\\ \t-]{0,8}?)"
    r"[ \t]*(?:L )?"  # Aleph's code for the Latin script.
    r"(?P<text>(?:\$\$|[$|‡ǂ])[^\W_].*)"  # From the first subfield mark on.
)
_CONTROL = re.compile(r"[ \t]*(?P<tag>00\d|LDR|FMT|SYS)[ \t]+(?:L )?(?P<text>.*)")
_LOST_DELIMITERS = re.compile(r"\d{3}[\d_# ]{0,3}(?:\t| {2}| [\d_#]{1,2} )")
_MISTYPED_TAG = re.compile(r"\s*(?=\w{0,2}\d)\w{1,3}[\d_# \t]*(?:L )?(?:\$\$|[|$‡ǂ])[aiw]")
# Above the first record no line can be a wrapped one, so more of them can be told from a title.
_MISTYPED_FIRST_LINE = re.compile(
    rb"\s*\w{0,5}[\d_#\\.: \t-]*(?:L )?(?:\$\$?|\||\xe2\x80\xa1|\xc7\x82)[a-z0-9]"  # A subfield after a bad tag.
    rb"|\s*(?:0\w{1,3}|[Oo][Oo0]\d)[ \t]+\S+\s*$|" + _LOST_DELIMITERS.pattern.encode()  # Or a control field's.
)
_HAS_MARK = re.compile(r"(?:^|\s)[|$]\w|[|$]\w ")
_ENDS_IN_CODE = re.compile(r"[|$][0-9w] ?[^\s|$]+\s*$")  # Such as an id in $7, which no words can continue.
_ENDS_IN_URL = re.compile(r"[|$]u ?\S+$")
_BLANK_SIGNS = "-^#"
LINE = re.compile(rb"^[ \t]*(?:LDR[ \t]|\d{3}[\d_# \t]{0,8}(?:L )?(?:\$\$?|\||\xe2\x80\xa1|\xc7\x82)[a-z0-9])", re.M)

# A lone indicator is often typed with its blank neighbour left out. These tags have only one of the two.
_SECOND_ONLY = {"072", "377", "648", "651", "655", "672", "673", "781", "830"}
_SECOND_ONLY_IN_AUTHORITY = {"130", "430", "530"}
_FIRST_ONLY = {"024", "100", "110", "111", "400", "410", "411", "500", "510", "511", "678", "773"}
_FIRST_ONLY_IN_BIBLIOGRAPHIC = {"130", "700", "730"}


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut pasted text into records, which may lack leaders and blank lines between them."""
    seen: set[str] = set()
    after_gap = False

    def starts_record(line: bytes) -> bool:
        nonlocal after_gap
        text = line.decode("utf-8", "replace").replace("\xa0", " ")
        match = _CONTROL.match(text) or _DATA.match(text)
        if match:
            tag = match["tag"]
        elif seen and after_gap and _MISTYPED_TAG.match(text):
            tag = text.split()[0][:3]  # It may open a record, and then must not cost the one above.
        else:
            after_gap = after_gap or _is_gap(text)
            return False
        starts = _is_first_field(tag, seen, after_gap=after_gap)
        if starts:
            seen.clear()
        seen.add(tag)
        after_gap = False
        return starts

    return group_lines(chunks, starts_record, _MISTYPED_FIRST_LINE)


def _is_first_field(tag: str, seen: set[str], *, after_gap: bool) -> bool:
    """Tell whether a field opens a new record. `seen` holds the tags of the record so far."""
    if not seen:
        return True
    if tag == "LDR":
        return bool(seen - {"FMT", "SYS"})  # Aleph shows these two above the leader.
    has_leader = "LDR" in seen
    if tag in ("001", "FMT") and tag in seen:
        return after_gap or not has_leader
    # People leave blank lines inside a record too. A gap counts once the record has its heading or
    # title, and only before a field that belongs at the top.
    has_heading = any(one.startswith("1") or one == "245" for one in seen)
    if not (after_gap and has_heading):
        return False
    return tag == "FMT" or (tag < "200" and not has_leader)


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read one record, with a warning for each line that is joined or left out. Raises RecordError at a bad line."""
    leader = ""
    fields = []
    for line in _unwrapped(encoding.decode_text_record(data, codec), warn):
        if match := _CONTROL.match(line):
            tag = match["tag"]
            text = _with_outer_blanks(tag, match["text"].strip())
            if tag == "LDR":
                leader = text
            else:
                fields.append(control_field(tag, text))
        elif match := _DATA.match(line):
            fields.append(Field(match["tag"], match["indicators"], _subfields(match["text"].strip())))
    is_authority = _is_authority(leader, fields)
    fields = [field if field.data is not None else _with_indicators(field, is_authority) for field in fields]
    fixed_text = "".join(field.data or "" for field in fields if field.tag in FIXED_FIELDS)
    shows_signs = any(sign in fixed_text for sign in _BLANK_SIGNS)
    return finish_record(leader, fields, warn, blanks=_BLANK_SIGNS if shows_signs else "")


def _with_outer_blanks(tag: str, text: str) -> str:
    """Restore the blanks that pasting loses: a leader's five for its length, and those that end an 008."""
    if tag == "LDR" and len(text) == LEADER_LENGTH - 5:
        return text.rjust(LEADER_LENGTH)
    if tag == "008" and len(text) > 30:
        return text.ljust(40)
    return text


def _is_authority(leader: str, fields: list[Field]) -> bool:
    if len(leader) == LEADER_LENGTH:
        return leader[LEADER_TYPE] == "z"
    return not looks_bibliographic(fields)


def _is_gap(line: str) -> bool:
    """Tell whether this is a blank line or a ruler."""
    return re.fullmatch(r"\s*(?:[-=_*~–—]{3,}\s*)?", line) is not None


def _unwrapped(text: str, warn: Warn) -> list[str]:
    """Return a line for each field, joining what a narrow window has wrapped."""
    lines: list[str] = []
    after_gap = False
    # Pasting from a web page gives no-break spaces.
    for line in text.replace("\xa0", " ").split("\n"):
        shown = f"'{line[:40].strip()}'"
        if _DATA.match(line) or _CONTROL.match(line):
            lines.append(line)
        elif _LOST_DELIMITERS.match(line):
            raise RecordError("bad line", f"{shown} has no subfield mark such as |a or $a", line[:3])
        elif _MISTYPED_TAG.match(line) or not (lines or _is_gap(line)):
            raise RecordError("bad line", f"{shown} does not begin with a tag of three digits")
        elif not _is_gap(line):
            above = lines[-1]
            if not _HAS_MARK.search(line):
                tag = above.lstrip()[:3]
                if after_gap or _ENDS_IN_CODE.search(above) or _CONTROL.match(above):
                    warn("stray line", tag, f"{shown} is no field and was left out")
                    continue
                warn("wrapped line", tag, f"{shown} was joined to the line above")
            lines[-1] = _joined(above.rstrip(), line.strip())
        after_gap = _is_gap(line)
    return lines


def _joined(above: str, below: str) -> str:
    """Join two lines with a space, unless the break is inside a URL."""
    if _ENDS_IN_URL.search(above) and not below.startswith(("|", "$")):
        return above + below
    return f"{above} {below}"


def _subfields(text: str) -> tuple[Subfield, ...]:
    marks = list(re.finditer(_mark_pattern(text), text))
    if not marks or marks[0].start() > 0:
        raise RecordError("bad line", f"'{text[:40]}' does not begin with a subfield code")
    ends = [mark.start() for mark in marks[1:]] + [len(text)]
    subfields = []
    for mark, end in zip(marks, ends, strict=True):
        code = mark.group()[-1]
        subfields.append((code, text[mark.end() : end].strip()))
    return tuple(subfields)


def _mark_pattern(text: str) -> str:
    """Make the pattern of a sign with its code, in the style of the field's first mark.

    Where marks are spaced, as in `|a Name |d 1960-`, one without spaces is text.
    """
    if text.startswith("$$"):
        return r"\$\$[A-Za-z0-9]"
    sign, after_code = text[0], text[2:3]
    escaped = re.escape(sign)
    if not after_code.isspace():
        return rf"{escaped}[A-Za-z0-9]"
    if sign == "$":  # Stricter, since "$25" and "US$5" are prices.
        return r"(?<!\S)\$[a-z0-9](?!\S)|\$[a-z](?!\S)"
    return rf"(?<!\S){escaped}[A-Za-z0-9]|{escaped}[a-z0-9](?!\S)"


def _with_indicators(field: Field, is_authority: bool) -> Field:
    """Turn what was typed between the tag and the first subfield into two indicators."""
    typed = field.indicators.replace("\t", " ")
    signs = typed.replace(" ", "")
    is_lone = len(signs) == 1 and signs not in "_#\\-"
    if is_lone and _is_second_indicator(field.tag, typed, is_authority):
        signs = " " + signs
    return field._replace(indicators=re.sub(r"[_#\\-]", " ", signs).ljust(2))


def _is_second_indicator(tag: str, typed: str, is_authority: bool) -> bool:
    """Place a lone indicator by its tag, or else by whether a space was typed before it."""
    if tag in _SECOND_ONLY or (is_authority and tag in _SECOND_ONLY_IN_AUTHORITY):
        return True
    if tag in _FIRST_ONLY or (not is_authority and tag in _FIRST_ONLY_IN_BIBLIOGRAPHIC):
        return False
    return typed.startswith(" ")
