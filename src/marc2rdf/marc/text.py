"""Text as it goes into the public graph, and the key by which headings are compared."""

import re
import unicodedata
from functools import lru_cache
from hashlib import blake2b

from marc2rdf.marc.record import Field, Record

_CONTROLS = re.compile("[ ]*[\x00-\x1f\x7f\ufffe\uffff][\x00-\x20\x7f\ufffe\uffff]*")
_DIRECTION_MARKS = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_NO_BREAK_SPACES = re.compile("[\u00a0\u2007\u202f]")
_NON_SORTING = re.compile("<<(?P<words>[^<>]*)>>|[\x98\x9c]")
# With the apostrophes go the invisible signs: soft hyphens, joiners and marks of direction.
_APOSTROPHES = re.compile("['’‘ʼ`´\u00ad\u061c\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
# Signs that tell names apart (C++, C#, A♭) are not punctuation here.
_PUNCTUATION = re.compile(
    r"""[\s!"%()*,\-./:;<=>?\[\\\]^_{|}~¡«·»¿\u2010-\u2027\u2030-\u205e"""
    r"\u0589\u05be\u060c\u061b\u061f\u066a-\u066d\u06d4\u0964\u0965"  # Armenian, Hebrew, Arabic, Indic
    r"\u3001\u3002\u3008-\u3011\u3014-\u301f\u30a0\u30fb]+"  # Chinese, Japanese, Korean
)
_ACCENTS = re.compile("[\u0300-\u036f\ufe20-\ufe2f\u02b9-\u02bf]")
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"})


def _ascii_folding() -> dict[int, int | None]:
    """Make a table that does to ASCII what the two patterns do, only faster."""
    table: dict[int, int | None] = {}
    for code in range(128):
        if _APOSTROPHES.match(chr(code)):
            table[code] = None
        elif _PUNCTUATION.match(chr(code)):
            table[code] = ord(" ")
        else:
            table[code] = code
    return table


_ASCII_PUNCTUATION = _ascii_folding()


def has_invisible_signs(text: str) -> bool:
    """Whether the text has marks of direction or no-break spaces, which come with text pasted from the web."""
    return not text.isascii() and bool(_DIRECTION_MARKS.search(text) or _NO_BREAK_SPACES.search(text))


def cleaned(text: str) -> str:
    """Return the text in NFC, on one line, without invisible signs, and fit for every RDF syntax."""
    if text.isprintable():  # Nearly all is, and none of the signs below is.
        return unicodedata.normalize("NFC", text)
    if has_invisible_signs(text):
        text = _NO_BREAK_SPACES.sub(" ", _DIRECTION_MARKS.sub("", text))
    return unicodedata.normalize("NFC", _CONTROLS.sub(" ", text))


def cleaned_field(field: Field) -> Field:
    """Return the field with its text cleaned. Indicators that cannot be printed become blanks."""
    if field.data is not None:
        return field._replace(data=cleaned(field.data))
    subfields = tuple([(code, cleaned(value)) for code, value in field.subfields])
    indicators = field.indicators if field.indicators.isprintable() else "  "
    return Field(field.tag, indicators, subfields)


def cleaned_record(record: Record) -> Record:
    """Return a copy of the record with every field cleaned."""
    return Record(record.leader, [cleaned_field(field) for field in record.fields])


def without_sorting_marks(text: str) -> str:
    """Drop the marks around words that do not sort: `<<The>> Tempest` gives `The Tempest`."""
    if "<<" in text or "\x98" in text or "\x9c" in text:
        return _NON_SORTING.sub(r"\g<words>", text)
    return text


def folded(text: str) -> str:
    """Return the text without case, punctuation or a particular Unicode form, but with its diacritics.

    Text that is nothing but punctuation stays as it is, so that the titles `?` and `!` differ.
    """
    if text.isascii():
        return " ".join(text.lower().translate(_ASCII_PUNCTUATION).split()) or text
    plain = unicodedata.normalize("NFKC", _APOSTROPHES.sub("", text).casefold())
    return _PUNCTUATION.sub(" ", plain).strip() or text


def unaccented(text: str) -> str:
    """Return the text as `folded` does, but also without diacritics and ligatures. Names are alike if this is equal."""
    text = folded(text)
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return text if text.isascii() else text.translate(_LETTERS)


def digest(text: str, size: int = 10) -> str:
    """Return a hash of `size` bytes in hexadecimal. IRIs are made of it, so it must never change."""
    return blake2b(text.encode(), digest_size=size).hexdigest()


@lru_cache(maxsize=5000)
def key_of(label: str) -> str:
    """Return the key of a heading. Headings that differ only in case or punctuation have the same key."""
    return digest(folded(label))
