"""MarcEdit's and MARCMaker's mnemonic text (.mrk)."""

import re
from collections.abc import Iterable, Iterator

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats.splitter import group_lines
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.record import Field, Record, Warn

LINE = re.compile(rb"^=(?:LDR|\d{3})  ?\S", re.M)

_SIGNS = {"dollar": "$", "bsol": "\\", "lcub": "{", "rcub": "}"}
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
_LETTER = re.compile(r"([A-Za-z])(grave|acute|circ|tilde|macr|breve|dot|uml|caron|ring|dblac|cedil|ogon)")
_MNEMONIC = re.compile(r"\{([A-Za-z]{2,10}|[0-9A-F]{2}|U\+[0-9A-Fa-f]{4})\}")
_TO_ESCAPE = re.compile("[$\\\\{}\x00-\x1f]")
_ESCAPES = {sign: f"{{{name}}}" for name, sign in _SIGNS.items()}


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    has_id = has_leader = after_gap = started = False

    def starts_record(line: bytes) -> bool:
        nonlocal has_id, has_leader, after_gap, started
        is_id, is_leader = line.startswith(b"=001"), line.startswith((b"=LDR", b"=000"))
        is_first = not started and LINE.match(line) is not None
        starts = is_first or is_leader or (is_id and has_id and (after_gap or not has_leader))
        has_leader = is_leader or (has_leader and not starts)
        has_id = is_id or (has_id and not starts)
        after_gap, started = not line.strip(), started or starts
        return starts

    return group_lines(chunks, starts_record)


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    lines: list[str] = []
    for line in encoding.decode_text_record(data, codec).split("\n"):
        if re.match(r"=\w{3}( |$)", line):
            lines.append(line)
        elif lost := re.match(r"[ =]*(\d{3}  ?[\w\\ ]{2}\$.*)", line):
            warn("bad line", lost[1][:3], "the line does not begin with =; read as a field")
            lines.append(f"={lost[1]}")
        elif re.match(r"=\w*\s+[\w\\]{2}\$", line):
            raise RecordError("bad line", f"'{line[:40]}' does not begin with a tag of three digits")
        elif line.strip() and lines:
            warn("wrapped line", lines[-1][1:4], f"'{line[:40]}' was joined to the line above")
            lines[-1] = f"{lines[-1].rstrip()} {line.strip()}"
    leader = None
    fields = []
    for line in lines:
        tag, text = line[1:4], line[6:] if line[5:6] == " " else line[5:]
        if tag in ("LDR", "000"):
            leader = text.replace("\\", " ")
        elif "$" in text and (tag >= "010" or text[2:3] == "$"):
            indicators, *parts = text.split("$")
            values = [_unescaped(part, tag) for part in parts if part]
            subfields = tuple((value[0], value[1:]) for value in values if value)
            fields.append(Field(tag, _unescaped(indicators.replace("\\", " "), tag), subfields))
        elif len(text) == 2 and tag >= "010" and tag.isdigit():
            fields.append(Field(tag, text.replace("\\", " "), ()))
        else:
            fields.append(Field(tag, "", (), _unescaped(text.replace("\\", " "), tag)))
    return finish_record(leader, fields, warn)


def _unescaped(text: str, tag: str) -> str:
    """Resolve mnemonics. Most stand for MARC-8 bytes, so a diacritic comes before its letter."""
    if "{" not in text:
        return text
    result, pending = "", b""
    for index, part in enumerate(_MNEMONIC.split(text)):
        is_name = index % 2 == 1
        code = _marc8_bytes(part) if is_name else None
        if code is not None:
            pending += code
            continue
        if is_name:
            part = _SIGNS.get(part) or _code_point(part) or f"{{{part}}}"
        if pending and part.isascii():
            pending += part.encode()
        else:
            result += encoding.decode(pending, encoding.MARC8, tag) + part
            pending = b""
    return result + encoding.decode(pending, encoding.MARC8, tag)


def _marc8_bytes(name: str) -> bytes | None:
    if letter := _LETTER.fullmatch(name):
        return _ANSEL.get(name) or _ANSEL[letter[2]] + letter[1].encode()
    return bytes.fromhex(name) if re.fullmatch("[A-F][0-9A-F]", name) else _ANSEL.get(name)


def _code_point(name: str) -> str:
    if not name.startswith("U+") or 0xD800 <= int(name[2:], 16) <= 0xDFFF:
        return ""
    return chr(int(name[2:], 16))


def write(record: Record) -> bytes:
    lines = ["=LDR  " + record.leader.replace(" ", "\\")]
    for tag, indicators, subfields, data in record.fields:
        if data is None:
            text = _escaped(indicators).replace(" ", "\\")
            text += "".join([f"${_escaped(code + value)}" for code, value in subfields])
        else:
            text = _escaped(data).replace(" ", "\\")
        lines.append(f"={tag}  {text}")
    return "\r\n".join([*lines, "", ""]).encode()


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: _ESCAPES.get(match[0]) or f"{{U+{ord(match[0]):04X}}}", text)
