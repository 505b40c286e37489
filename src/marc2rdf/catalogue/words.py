"""What of an entity's triples goes into the search index."""

import re
import unicodedata
from functools import lru_cache
from zlib import crc32

from marc2rdf.mapping import model
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TYPE, named, text_of

Findable = tuple[str, str, str, str, str]
"""Heading and variants as they are searched, facet tokens, kind and label."""

_FORMS_AND_PLACES = (
    "rdaw:P10004 rdae:P20331 rdai:P40096 rdaw:P10218 rdam:P30086 rdam:P30088 rdaa:P50119 rdaa:P50118 rdaa:P50097 "
    "rdaa:P50109 m2r:associatedCountry m2r:associatedPlace m2r:placeOfOrigin m2r:seat"
)
_YEARS = "m2r:startYear m2r:endYear rdaa:P50121 rdaa:P50120 rdaa:P50037"
_USES = {
    TYPE: "type",
    LABEL: "label",
    DEPRECATED: "deleted",
    model.FORM_QUALIFIER: "form",
    **{kind.variant: "variant" for kind in model.KINDS.values() if kind.variant},
    **{kind.name: "name" for kind in model.KINDS.values() if kind.name},
    **dict.fromkeys(map(named, ("rdam:P30128", "rdam:P30142", "rdam:P30203")), "variant"),
    **dict.fromkeys(map(named, _FORMS_AND_PLACES.split()), "link"),
    **dict.fromkeys(map(named, _YEARS.split()), "year"),
}
_MARKS = re.compile("[\u0300-\u036f\ufe20-\ufe2f\u02b9-\u02bf'’`]")
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"})
_BETWEEN_WORDS = re.compile(r"[\W_]+")
_ASCII_SPACES = bytes(code if chr(code).isalnum() else 32 for code in range(256))
_IDEOGRAPH = re.compile("([\u3040-\u30ff\u3400-\u9fff])")


def searchable(text: str) -> str:
    """Words without case and diacritics. Chinese and Japanese are cut into single signs."""
    text = text.casefold()
    if not text.isascii():
        text = _MARKS.sub("", unicodedata.normalize("NFKD", text))
        if not text.isascii():
            text = _IDEOGRAPH.sub(r" \1 ", text.translate(_LETTERS))
    if text.isascii():
        return " ".join(text.encode().translate(_ASCII_SPACES, b"'`").decode().split())
    return _BETWEEN_WORDS.sub(" ", text).strip()


@lru_cache(maxsize=20_000)
def facet(prefix: str, text: str) -> str:
    data = text.encode()
    return f"{prefix}{crc32(data):x}{crc32(data[::-1]):x}"


def findable(iri: str, lines: list[str]) -> Findable | None:
    """None for a deleted record."""
    found: dict[str, list[str]] = {}
    for line in lines:
        subject, prop, value = line.split(" ", 2)
        use = _USES.get(prop)
        if use and (subject == iri or use in ("link", "year")):
            found.setdefault(use, []).append(value[:-2])
        elif prop == model.MARC_KEY and "$t" in value:
            # A variant of a name and title is also known by its title alone.
            found.setdefault("name", []).append('"' + re.sub(r"\$.", " ", value[value.index("$t") : -2]))
    if "deleted" in found or "label" not in found:
        return None
    label, kind = text_of(found["label"][0]), model.KIND_OF_CLASS[found["type"][0]]
    heading = searchable(label)
    variants = [searchable(text_of(value)) for value in found.get("variant", ())]
    names = {heading, *variants, *[searchable(text_of(value)) for value in found.get("name", ())]}
    names.update("form " + searchable(text_of(value)) for value in found.get("form", ()))
    tokens = [
        f"k{kind}",
        *[facet("n", name) for name in sorted(names)],
        *[facet("l", value) for value in found.get("link", ())],
    ]
    for value in found.get("year", ()):
        if year := re.match(r'"(-?)0*(\d+)(?:"|-\d)', value):
            tokens.append(f"y{'m' * len(year[1])}{year[2]}")
    return heading, " | ".join(variants), " ".join(tokens), kind, label
