"""What of an entity's triples goes into the search index."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

from marc2rdf.mapping import model
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TYPE, named, text_of


class Findable(NamedTuple):
    """An entity's row in the search index."""

    heading: str
    """As it is searched: words without case and diacritics."""
    variants: str
    facets: str
    """Tokens for its kind, whole names, forms, places and years."""
    kind: str
    label: str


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
_YEAR = re.compile(r'"(?P<sign>-?)0*(?P<digits>\d+)(?:"|-\d)')
_MARKS = re.compile("[\u0300-\u036f\ufe20-\ufe2f\u02b9-\u02bf'’`]")
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"})
_BETWEEN_WORDS = re.compile(r"[\W_]+")
_ASCII_SPACES = bytes(code if chr(code).isalnum() else 32 for code in range(256))
_IDEOGRAPH = re.compile("([\u3040-\u30ff\u3400-\u9fff])")


def searchable(text: str) -> str:
    """Return a text's words without case and diacritics. Chinese and Japanese are cut into single signs."""
    text = text.casefold()
    if not text.isascii():
        text = _MARKS.sub("", unicodedata.normalize("NFKD", text))
        if not text.isascii():
            text = _IDEOGRAPH.sub(r" \1 ", text.translate(_LETTERS))
    if text.isascii():
        return " ".join(text.encode().translate(_ASCII_SPACES, b"'`").decode().split())
    return _BETWEEN_WORDS.sub(" ", text).strip()


@lru_cache(maxsize=20_000)
def _token(prefix: str, text: str) -> str:
    """Any text as one word, which the index then matches whole. Two checksums make a clash unlikely."""
    data = text.encode()
    return f"{prefix}{crc32(data):x}{crc32(data[::-1]):x}"


def kind_facet(kind: str) -> str:
    """Return the token of entities of a kind."""
    return f"k{kind}"


def name_facet(words: str) -> str:
    """Return the token of entities that have these searchable words as a whole heading, title or variant."""
    return _token("n", words)


def form_facet(form: str) -> str:
    """Return the token of titles whose qualifier names a form."""
    return name_facet(_form_name(form))


def _form_name(form: str) -> str:
    return f"form {searchable(form)}"


def link_facet(value: str) -> str:
    """Return the token of entities that have this term as a form or a place."""
    return _token("l", value)


def year_facet(year: int | str) -> str:
    """Return the token of entities with a year of origin, birth or death. A minus would divide the word."""
    return f"y{year}".replace("-", "m")


def findable(iri: str, lines: list[str]) -> Findable | None:
    """Return what an entity can be found by, or None if its record is deleted."""
    found = _values_by_use(iri, lines)
    if "deleted" in found or "label" not in found:
        return None
    label, kind = text_of(found["label"][0]), model.KIND_OF_CLASS[found["type"][0]]
    heading = searchable(label)
    variants = [searchable(text_of(value)) for value in found.get("variant", ())]
    names = {heading, *variants}
    names.update(searchable(text_of(value)) for value in found.get("name", ()))
    names.update(_form_name(text_of(value)) for value in found.get("form", ()))
    facets = [kind_facet(kind), *map(name_facet, sorted(names)), *map(link_facet, found.get("link", ()))]
    for value in found.get("year", ()):
        if year := _YEAR.match(value):
            facets.append(year_facet(year["sign"] + year["digits"]))
    return Findable(heading, " | ".join(variants), " ".join(facets), kind, label)


def _values_by_use(iri: str, lines: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for line in lines:
        subject, prop, rest = line.split(" ", 2)  # Every triple passes here, so no Triple is made.
        use = _USES.get(prop)
        # A book's or a manuscript's forms, places and years may be stated of its other nodes.
        if use and (subject == iri or use in ("link", "year")):
            found.setdefault(use, []).append(rest.removesuffix(" ."))
        elif prop == model.MARC_KEY and "$t" in rest:
            # A variant of a name and title is also known by its title alone.
            title = rest[rest.index("$t") :].removesuffix(" .")
            found.setdefault("name", []).append('"' + re.sub(r"\$.", " ", title))
    return found
