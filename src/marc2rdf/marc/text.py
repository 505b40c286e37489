"""Text as it goes into the public graph, and the key by which headings are compared."""

import re
import unicodedata
from hashlib import blake2b

from marc2rdf.marc.record import Field, Record

_CONTROLS = re.compile("[ ]*[\x00-\x1f\x7f\ufffe\uffff][\x00-\x20\x7f\ufffe\uffff]*")
_NON_SORTING = re.compile("<<([^<>]*)>>|[\x98\x9c]")
_APOSTROPHES = re.compile("['’‘ʼ`´\u00ad\u200b-\u200f\u202a-\u202e]")
# Signs that tell names apart (C++, C#, A♭) are not punctuation here.
_PUNCTUATION = re.compile(
    r"""[\s!"%()*,\-./:;<=>?\[\\\]^_{|}~¡«·»¿\u2010-\u2027\u2030-\u205e、。，・「」『』《》（）،؛]+"""
)
_ASCII_PUNCTUATION = {
    code: None if _APOSTROPHES.match(chr(code)) else " " if _PUNCTUATION.match(chr(code)) else code
    for code in range(128)
}


def cleaned(text: str) -> str:
    """NFC, on one line, and fit for every RDF syntax."""
    return unicodedata.normalize("NFC", _CONTROLS.sub(" ", text))


def cleaned_field(field: Field) -> Field:
    if field.data is not None:
        return field._replace(data=cleaned(field.data))
    subfields = tuple([(code, cleaned(value)) for code, value in field.subfields])
    return Field(field.tag, field.indicators if field.indicators.isprintable() else "  ", subfields)


def cleaned_record(record: Record) -> Record:
    return Record(record.leader, [cleaned_field(field) for field in record.fields])


def without_sorting_marks(text: str) -> str:
    return _NON_SORTING.sub(r"\1", text) if "<<" in text or "\x98" in text or "\x9c" in text else text


def folded(text: str) -> str:
    """Without case, punctuation or a particular Unicode form, but with its diacritics."""
    if text.isascii():
        return " ".join(text.lower().translate(_ASCII_PUNCTUATION).split()) or text
    plain = unicodedata.normalize("NFKC", _APOSTROPHES.sub("", text).casefold())
    return _PUNCTUATION.sub(" ", plain).strip() or text


def digest(text: str, size: int = 10) -> str:
    return blake2b(text.encode(), digest_size=size).hexdigest()


def key_of(label: str) -> str:
    return digest(folded(label))
