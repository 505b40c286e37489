"""MarcEdit's and MARCMaker's mnemonic text (.mrk).

A line is `=`, the tag, two spaces and the field. A backslash stands for a blank, `$` leads a
subfield, and a mnemonic such as `{dollar}` or `{eacute}` spells a character.
"""

import re
from collections.abc import Iterable, Iterator

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats.splitter import group_lines, with_plain_spaces
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.record import Field, Record, Warn, coded_subfields, control_field, is_data_tag

LINE = re.compile(rb"^=(?:LDR|\d{3})  ?\S", re.M)

_FIELD_START = re.compile(r"=\w{3}(?: |$)")
_LOST_SIGN = re.compile(r"[ =]*(?P<field>(?P<tag>\d{3})  ?[\w\\ ]{2}\$.*)")
_MISTYPED_TAG = re.compile(r"=\w*\s+[\w\\]{2}\$")
_MISTYPED_FIRST_LINE = re.compile(rb"\s*=\w{1,4}\s|\s*(?:LDR|00\d)  \S|[\s=]*\w{1,4}\s+[\w\\ ]{2}\$\w")
_LABEL = re.compile(r"=\w{3}[ \xa0]{1,2}(?:[\w \xa0\\]{2}(?=\$))?")
_DELIMITER = re.compile(r"\$(?![$ \xa0]|$)")
"""A $ with no code after it is text, as in `US$`, though MarcEdit would have written {dollar}."""

_SIGNS = {"dollar": "$", "bsol": "\\", "lcub": "{", "rcub": "}"}
# Each mnemonic, followed by its byte in MARC-8.
_ANSEL_NAMES = """
    Lstrok A1 Ostrok A2 Dstrok A3 THORN A4 AElig A5 OElig A6 softsign A7 middot A8 flat A9 reg AA
    plusmn AB Ohorn AC Uhorn AD mlrhring AE alif AE mllhring B0 ayn B0 lstrok B1 ostrok B2 dstrok B3
    thorn B4 aelig B5 oelig B6 hardsign B7 inodot B8 pound B9 eth BA ohorn BC uhorn BD deg C0
    scriptl C1 phono C2 copy C3 sharp C4 iquest C5 iexcl C6 eszett C7 szlig C7 euro C8 hooka E0
    grave E1 acute E2 circ E3 tilde E4 macr E5 breve E6 dot E7 uml E8 diaer E8 caron E9 ring EA
    llig EB rlig EC rcommaa ED dblac EE candra EF cedil F0 ogon F1 dotb F2 dbldotb F3 ringb F4
    dblunder F5 under F6 commab F7 rcedil F8 breveb F9 ldbltil FA rdbltil FB commaa FE esc 1B
    joiner 8D nonjoin 8E"""
_ANSEL = {name: bytes.fromhex(code) for name, code in re.findall(r"(\w+) (\w\w)\b", _ANSEL_NAMES)}
# Precomposed letters are named like {eacute} or {Ccaron}.
_LETTER = re.compile(
    r"(?P<base>[A-Za-z])(?P<mark>grave|acute|circ|tilde|macr|breve|dot|uml|caron|ring|dblac|cedil|ogon)"
)
_MNEMONIC = re.compile(r"\{([A-Za-z]{2,10}|[0-9A-F]{2}|U\+[0-9A-Fa-f]{4})\}")
_TO_ESCAPE = re.compile("[$\\\\{}\x00-\x1f]")
_ESCAPES = {sign: f"{{{name}}}" for name, sign in _SIGNS.items()}


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut a stream into records, at each leader. Where leaders are missing, a second 001 begins a record."""
    has_id = has_leader = after_gap = in_record = False

    def starts_record(line: bytes) -> bool:
        nonlocal has_id, has_leader, after_gap, in_record
        line = with_plain_spaces(line)
        is_id = line.startswith(b"=001")
        is_leader = line.startswith((b"=LDR", b"=000"))
        is_first = not in_record and LINE.match(line) is not None
        is_next_id = is_id and has_id and (after_gap or not has_leader)
        starts = is_first or is_leader or is_next_id
        if starts:
            in_record = True
            has_leader = is_leader
            has_id = False
        if is_id:
            has_id = True
        after_gap = not line.strip()
        return starts

    return group_lines(chunks, starts_record, _MISTYPED_FIRST_LINE)


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read one record, with a warning for each line that is mended. Raises RecordError at a mistyped tag."""
    leader = None
    fields = []
    for line in _unwrapped(encoding.decode_text_record(data, codec), warn):
        tag = _tag_of(line)
        text = line[len("=245 ") :].removeprefix(" ")  # The second space is often left out.
        if tag in ("LDR", "000"):
            leader = _with_blanks(text)
        else:
            fields.append(_field(tag, text, warn))
    return finish_record(leader, fields, warn)


def _unwrapped(text: str, warn: Warn) -> list[str]:
    """Return a line for each field, mending what editing by hand has done to them."""
    lines: list[str] = []
    for line in text.split("\n"):
        if "\xa0" in line and (label := _LABEL.match(line)):
            # A no-break space is text in a value, and a blank before it.
            line = label.group().replace("\xa0", " ") + line[label.end() :]
        if _FIELD_START.match(line):
            lines.append(line)
        elif lost := _LOST_SIGN.match(line):
            warn("bad line", lost["tag"], "the line does not begin with =; read as a field")
            lines.append(f"={lost['field']}")
        elif _MISTYPED_TAG.match(line) or (line.strip() and not lines):
            raise RecordError("bad line", f"'{line[:40]}' does not begin with = and a tag of three digits")
        elif line.strip():
            warn("wrapped line", _tag_of(lines[-1]), f"'{line[:40]}' was joined to the line above")
            lines[-1] = f"{lines[-1].rstrip()} {line.strip()}"
    return lines


def _tag_of(line: str) -> str:
    return line[1:4]


def _field(tag: str, text: str, warn: Warn) -> Field:
    # In a control field a $ is text, unless it stands just where it would follow two indicators.
    if "$" in text and (tag >= "010" or text[2:3] == "$"):
        indicators, _, rest = text.partition("$")
        if rest.startswith("$"):  # Each delimiter is doubled, as in Aleph.
            rest = rest[1:].replace("$$", "$")
        parts = _DELIMITER.split(rest)
        if any("$" in part for part in parts):
            warn("bare dollar", tag, "a $ has no subfield code after it; read as a dollar sign")
        subfields = coded_subfields([_unescaped(part, tag) for part in parts])
        return Field(tag, _unescaped(_with_blanks(indicators), tag), subfields)
    if len(text) == 2 and is_data_tag(tag):
        return Field(tag, _with_blanks(text), ())
    return control_field(tag, _unescaped(_with_blanks(text), tag))


def _with_blanks(text: str) -> str:
    return text.replace("\\", " ")


def _unescaped(text: str, tag: str) -> str:
    """Resolve mnemonics. Most stand for MARC-8 bytes, so a diacritic comes before its letter."""
    if "{" not in text:
        return text
    result = ""
    pending = b""  # MARC-8 that is not decoded yet, since the letter for its last diacritic may still come.
    for index, part in enumerate(_MNEMONIC.split(text)):
        is_name = index % 2 == 1  # Splitting gives text and the names of mnemonics by turns.
        code = _marc8_bytes(part) if is_name else None
        if code is not None:
            pending += code
            continue
        if is_name:
            part = _character_named(part)
        if pending and part.isascii():
            pending += part.encode()
        else:
            result += encoding.decode(pending, encoding.MARC8, tag) + part
            pending = b""
    return result + encoding.decode(pending, encoding.MARC8, tag)


def _marc8_bytes(name: str) -> bytes | None:
    if name in _ANSEL:
        return _ANSEL[name]
    if letter := _LETTER.fullmatch(name):
        return _ANSEL[letter["mark"]] + letter["base"].encode()
    if re.fullmatch("[A-F][0-9A-F]", name):
        return bytes.fromhex(name)
    return None


def _character_named(name: str) -> str:
    """Resolve a mnemonic that is not MARC-8. One that means nothing stays as it was written."""
    if name in _SIGNS:
        return _SIGNS[name]
    if name.startswith("U+"):
        code = int(name.removeprefix("U+"), 16)
        is_surrogate = 0xD800 <= code <= 0xDFFF
        if not is_surrogate:
            return chr(code)
    return f"{{{name}}}"


def write(record: Record) -> bytes:
    """Write one record in UTF-8, with Windows line ends and a blank line after it, as MarcEdit does."""
    lines = ["=LDR  " + record.leader.replace(" ", "\\")]
    for tag, indicators, subfields, data in record.fields:
        if data is None:
            text = _escaped(indicators).replace(" ", "\\")
            text += "".join([f"${_escaped_code(code)}{_escaped(value)}" for code, value in subfields])
        else:
            text = _escaped(data).replace(" ", "\\")
        lines.append(f"={tag}  {text}")
    return "\r\n".join([*lines, "", ""]).encode()


def _escaped_code(code: str) -> str:
    return f"{{U+{ord(code):04X}}}" if code.isspace() else _escaped(code)


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(_mnemonic, text)


def _mnemonic(match: re.Match[str]) -> str:
    character = match.group()
    return _ESCAPES.get(character) or f"{{U+{ord(character):04X}}}"
