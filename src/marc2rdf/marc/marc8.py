"""MARC-8, with pymarc's tables.

pymarc's own decoder prints a line and writes a space where it meets a bad byte. This one raises.

MARC-8 has two character sets in force at a time, one for the bytes below 80 and one for the rest.
They start as ASCII and ANSEL, and escape sequences change them. A diacritic stands before its letter.
"""

import re
import unicodedata
from dataclasses import dataclass

from pymarc.marc8_mapping import CODESETS, ODD_MAP

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
"""A character set is known by the last byte of the escape sequence that calls it."""
_ESCAPE = re.compile(rb"\x1b(?:(?P<short>[gbps])|\$?(?P<half>[(,)\-]?)!?(?P<set>[1234BENQS]))")
_REFERENCE = re.compile(r"&#x(?P<number>[0-9A-Fa-f]{4,6});")
_FIRST_DIACRITIC = 0xE0
_HIGH_RUN = re.compile(rb"[\xe0-\xfe]+.?|[\x80-\xff]", re.S)
_STRUCTURE = b"\t\n\r\x1d\x1e\x1f"

# The letters that each ANSEL diacritic stands on in real languages and romanizations.
_USUAL_BASES = {
    0xE0: b"aeiouy", 0xE1: b"aeiou", 0xE2: b"aeiouycnszlrgk", 0xE3: b"aeiouwy", 0xE4: b"aeinouy",
    0xE5: b"aeioulrng", 0xE6: b"aeioug", 0xE7: b"ezigcnm", 0xE8: b"aeiouy", 0xE9: b"cdelnrstzgj",
    0xEA: b"au", 0xEE: b"ou", 0xEF: b"nm", 0xF0: b"cstgkln", 0xF1: b"aeiou",
    0xF2: b"adehiklmnorstuyz", 0xF4: b"rl", 0xF6: b"dhklnrstzgc", 0xF7: b"st", 0xF9: b"h",
}  # fmt: skip
_SPECIAL_BASES = b"\xac\xad\xbc\xbd\xb8"  # Ơ, Ư, ơ, ư and the dotless ı may take any diacritic.
# The two halves of a tie or a tilde that spans two letters.
_HALF_MARKS = re.compile(rb"\xeb[\xe0-\xf9]*[A-Za-z]\xec|\xfa[A-Za-z]\xfb")
_ACUTE = b"\xe2"
_SIGNS_OF_CZECH = re.compile(rb"CZ[ -][A-Z]|\bbcze\b|ABA001")
_PLAUSIBLE_SHARE = 0.85


@dataclass(slots=True)
class _Sets:
    """The character sets in force, which the standard calls G0 and G1."""

    low: int = _ASCII
    high: int = _ANSEL

    def for_byte(self, byte: int) -> int:
        if byte < 0x80:
            return self.low
        if byte < 0xA0:
            return _ANSEL  # These are control characters in any set, and pymarc lists them with ANSEL.
        return self.high


def decode(data: bytes) -> str:
    """Return MARC-8 as composed Unicode. Raises ValueError at a byte or an escape that means nothing."""
    if data.isascii() and b"\x1b" not in data:
        return _resolve_references(data.decode("ascii"))
    sets = _Sets()
    text: list[str] = []
    marks: list[str] = []  # Diacritics wait here for their letter, which Unicode puts first.
    at = 0
    while at < len(data):
        byte = data[at]
        if byte == 0x1B:
            at = _escape(data, at, sets)
            continue
        if byte in _STRUCTURE:
            sets = _Sets()  # An escape holds only to the end of its subfield or line.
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


def _escape(data: bytes, at: int, sets: _Sets) -> int:
    """Change the sets as the escape sequence at this place says, and return the place after it."""
    match = _ESCAPE.match(data, at)
    if not match:
        raise ValueError(f"an escape sequence that MARC-8 does not have ({data[at : at + 3].hex(' ')})")
    if match["short"] == b"s":
        sets.low = _ASCII
    elif match["short"]:  # Greek symbols, subscripts or superscripts.
        sets.low = ord(match["short"])
    elif match["half"] in (b")", b"-"):
        sets.high = ord(match["set"])
    else:
        sets.low = ord(match["set"])
    return match.end()


def _character(data: bytes, at: int, sets: _Sets) -> tuple[str, bool, int]:
    """Return the character at this place, whether it is a diacritic, and the place after it."""
    byte = data[at]
    if byte == 0x20:
        return " ", False, at + 1
    codeset = sets.for_byte(byte)
    width = 3 if codeset == _EAST_ASIAN else 1
    code = int.from_bytes(data[at : at + width])
    table = CODESETS[codeset]
    # A set may be called into either half of the byte range.
    found = table.get(code) or table.get(code ^ int.from_bytes(b"\x80" * width))
    if found is None and code in ODD_MAP:
        found = (ODD_MAP[code], 0)
    if found is None:
        raise ValueError(f"a byte that MARC-8 does not have ({code:02X})")
    code_point, combining = found
    return chr(code_point), bool(combining), at + width


def _resolve_references(text: str) -> str:
    """Resolve `&#x20AC;` and the like, which is how MARC-8 spells a character that it lacks."""
    if "&#x" not in text:
        return text
    return _REFERENCE.sub(_referenced_character, text)


def _referenced_character(match: re.Match[str]) -> str:
    code = int(match["number"], 16)
    is_text = 0x20 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF  # No control character and no surrogate.
    return chr(code) if is_text else match.group()


def is_plausible(data: bytes) -> bool:
    """Tell whether the bytes above ASCII make sense as MARC-8, and so are no Windows or ISO code page."""
    if _ESCAPE.search(data):
        return True
    # Czech has an acute in every other word, so Czech MARC-8 without one is a code page.
    if _ACUTE not in data and _SIGNS_OF_CZECH.search(data):
        return False
    rest, half_marks = _HALF_MARKS.subn(b"", data)
    runs = _HIGH_RUN.findall(rest)
    usual = half_marks + sum(map(_is_usual, runs))
    return usual >= _PLAUSIBLE_SHARE * (half_marks + len(runs))


def _is_usual(run: bytes) -> bool:
    """Tell whether a run is a letter of ANSEL, or one or two diacritics on a letter that takes them."""
    *diacritics, base = run.lower()
    if not diacritics:
        return base < _FIRST_DIACRITIC and base in CODESETS[_ANSEL]
    return len(diacritics) <= 2 and base in _USUAL_BASES.get(diacritics[-1], b"") + _SPECIAL_BASES
