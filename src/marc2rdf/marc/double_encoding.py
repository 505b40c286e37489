"""Noticing UTF-8 that some program has read as a code page and saved again: `KÅ™Ã­Å¾` for `Kříž`, `L√ºthi` for `Lüthi`.

Such text is valid, so it is only warned of. It is not repaired, since a record comes back as it came.
"""

import re
import unicodedata

from marc2rdf.marc.formats.plain import PlainRecord
from marc2rdf.marc.record import Record, Warn


def _byte_table(codec: str) -> dict[str, int]:
    """Map each character to the byte that gave it. Windows passes on a byte that it lacks as a control character."""
    table = {chr(byte): byte for byte in range(0xA0)}
    for byte in range(0x80, 0x100):
        if character := bytes([byte]).decode(codec, "ignore"):
            table[character] = byte
    return table


_TABLES = [_byte_table(codec) for codec in ("cp1252", "cp1250", "iso-8859-2", "mac-roman")]
*_WINDOWS, _MAC = _TABLES


def _any_of(values: bytes | range, tables: list[dict[str, int]]) -> str:
    characters = {character for table in tables for character, byte in table.items() if byte in values}
    return f"[{re.escape(''.join(sorted(characters)))}]"


# In UTF-8 these bytes begin the Latin letters, accents, Greek, Cyrillic and Hebrew; E2 begins dashes and quotes.
_LEADING_BYTES = b"\xc2\xc3\xc4\xc5\xcc\xce\xcf\xd0\xd1\xd7\xe2"
_LEADING = _any_of(_LEADING_BYTES, _WINDOWS)
_FOLLOWING = _any_of(range(0x80, 0xC0), _WINDOWS)
# In Mac Roman the other leading bytes are quotes and dashes, which stand before accented letters in any text.
_THROUGH_MAC = _any_of(b"\xc3\xc4\xc5\xcc", [_MAC]) + _any_of(range(0x80, 0xC0), [_MAC]) + "|‚Ä"
_SUSPECT = re.compile(f"{_LEADING}{_FOLLOWING}|{_THROUGH_MAC}")
# Every record is searched, and a pattern without alternatives is three times as quick. This finds all that those do.
_MAY_BE_SUSPECT = re.compile(_any_of(_LEADING_BYTES, _TABLES) + _any_of(range(0x80, 0xC0), _TABLES))
_WORD = re.compile("[^ ]{1,200}")
_LETTERS_AND_PUNCTUATION = re.compile(r"[\w»«„”“’…\xa0.,:;!?()\[\]\"'/-]+")


def warn_of_double_encoding(record: Record, warn: Warn) -> None:
    """Give one warning if a record has such text, with the first word that shows it."""
    if isinstance(record, PlainRecord) and (record.compact.isascii() or not _MAY_BE_SUSPECT.search(record.compact)):
        return
    for field in record.fields:
        for _, value in field.subfields:
            if not value.isascii() and _SUSPECT.search(value) and (found := _garbled_word(value)):
                word, meant = found
                message = f"'{word}' looks like '{meant}' in doubly encoded UTF-8; it is kept, so export it anew"
                warn("doubly encoded text", field.tag, message)
                return


def _garbled_word(value: str) -> tuple[str, str] | None:
    for word in _WORD.findall(value):
        # Capitals may make such a pair by chance, as in the Slovak PÄŤ, or before a closing quote.
        is_in_capitals = word.isupper() and _LETTERS_AND_PUNCTUATION.fullmatch(word)
        if _SUSPECT.search(word) and not is_in_capitals and (meant := _decoded_again(word)):
            return word[:40], meant[:40]
    return None


def _decoded_again(word: str) -> str | None:
    for table in _TABLES:
        try:
            meant = bytes([table[character] for character in word]).decode()
        except (KeyError, UnicodeError):
            continue
        if all(unicodedata.category(character) != "Cn" for character in meant):  # Cn is for unassigned numbers.
            return meant
    return None
