"""MARC-8, with pymarc's tables.

pymarc's own decoder prints a line and writes a space where it meets a bad byte. This one raises.
"""

import re
import unicodedata

from pymarc.marc8_mapping import CODESETS, ODD_MAP

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
_ESCAPE = re.compile(rb"\x1b(?:([gbps])|\$?([(,)\-]?)!?([1234BENQS]))")
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,6});")
_HIGH_RUN = re.compile(rb"[\xe0-\xfe]+.?|[\x80-\xff]", re.S)
_STRUCTURE = b"\t\n\r\x1d\x1e\x1f"

# The letters that each ANSEL diacritic stands on in real languages and romanizations.
_USUAL_BASES = {
    0xE0: b"aeiouy", 0xE1: b"aeiou", 0xE2: b"aeiouycnszlrgk", 0xE3: b"aeiouwy", 0xE4: b"aeinouy",
    0xE5: b"aeioulrng", 0xE6: b"aeioug", 0xE7: b"ezigcnm", 0xE8: b"aeiouy", 0xE9: b"cdelnrstzgj",
    0xEA: b"au", 0xEE: b"ou", 0xEF: b"nm", 0xF0: b"cstgkln", 0xF1: b"aeiou",
    0xF2: b"adehiklmnorstuyz", 0xF4: b"rl", 0xF6: b"dhklnrstzgc", 0xF7: b"st", 0xF9: b"h",
}  # fmt: skip
_HALF_MARKS = re.compile(rb"\xeb[\xe0-\xf9]*[A-Za-z]\xec|\xfa[A-Za-z]\xfb")


def decode(data: bytes) -> str:
    """MARC-8 as composed Unicode. Raises ValueError at a byte or an escape that means nothing."""
    if data.isascii() and b"\x1b" not in data:
        return _resolve_references(data.decode("ascii"))
    sets = [_ASCII, _ANSEL]
    text: list[str] = []
    marks: list[str] = []
    at = 0
    while at < len(data):
        byte = data[at]
        if byte == 0x1B:
            at = _escape(data, at, sets)
            continue
        if byte in _STRUCTURE:
            sets = [_ASCII, _ANSEL]
            text += [*marks, chr(byte)]
            marks = []
            at += 1
            continue
        character, combining, at = _character(data, at, sets)
        if combining:
            marks.append(character)
        else:
            text += [character, *marks]
            marks = []
    return unicodedata.normalize("NFC", _resolve_references("".join(text + marks)))


def _escape(data: bytes, at: int, sets: list[int]) -> int:
    match = _ESCAPE.match(data, at)
    if not match:
        raise ValueError(f"an escape sequence that MARC-8 does not have ({data[at : at + 3].hex(' ')})")
    short, target, final = match.groups()
    if short:
        sets[0] = _ASCII if short == b"s" else short[0]
    else:
        sets[target in (b")", b"-")] = final[0]
    return match.end()


def _character(data: bytes, at: int, sets: list[int]) -> tuple[str, bool, int]:
    byte = data[at]
    if byte == 0x20:
        return " ", False, at + 1
    codeset = _ANSEL if 0x80 <= byte < 0xA0 else sets[byte >= 0x80]
    width = 3 if codeset == _EAST_ASIAN else 1
    code = int.from_bytes(data[at : at + width])
    table = CODESETS[codeset]
    # A set may be called into either half of the byte range.
    found = table.get(code) or table.get(code ^ int.from_bytes(b"\x80" * width))
    if found is None and code in ODD_MAP:
        found = (ODD_MAP[code], 0)
    if found is None:
        raise ValueError(f"a byte that MARC-8 does not have ({code:02X})")
    return chr(found[0]), bool(found[1]), at + width


def _resolve_references(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        code = int(match[1], 16)
        return chr(code) if 0x20 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF else match[0]

    return _REFERENCE.sub(character, text) if "&#x" in text else text


def is_plausible(data: bytes) -> bool:
    """Whether the bytes above ASCII make sense as MARC-8, and so are no Windows or ISO code page."""
    if _ESCAPE.search(data):
        return True
    good = len(_HALF_MARKS.findall(data))
    runs = _HIGH_RUN.findall(_HALF_MARKS.sub(b"", data))
    for run in runs:
        if run[0] < 0xE0:
            good += run[0] in CODESETS[_ANSEL]
        else:
            base = run[-1:].lower()
            good += len(run) in (2, 3) and base in _USUAL_BASES.get(run[-2], b"") + b"\xac\xad\xbc\xbd\xb8"
    total = len(runs) + len(_HALF_MARKS.findall(data))
    # Czech has an acute in every other word, so Czech MARC-8 without one is a code page.
    if b"\xe2" not in data and re.search(rb"CZ[ -][A-Z]|\bbcze\b|ABA001", data):
        return False
    return good >= 0.85 * total
