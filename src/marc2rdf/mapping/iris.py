"""The IRIs of entities. They are a promise to users: see docs/model.md."""

import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, unquote

from marc2rdf.errors import Marc2RdfError
from marc2rdf.marc.text import digest
from marc2rdf.rdf.terms import is_under, text_of, url

DEFAULT_BASE = "https://example.org/"

_LCCN = re.compile(r"(?P<prefix>[a-z]{0,3}) *(?:(?P<digits>\d{8}|\d{10})|(?P<year>\d\d|20\d\d)-(?P<serial>\d{1,6}))")
_GOVERNMENT = "#government>"
_PATH = re.compile(r"(auth|bib)/([^/#]+)/([^/#]+)>")


class RecordId(NamedTuple):
    """The parts of a record's IRI. The space is `auth` or `bib`."""

    space: str
    agency: str
    number: str


def checked_base(base: str) -> str:
    """Return the base with a final slash. Raises Marc2RdfError if IRIs cannot begin with it."""
    base = base if base.endswith("/") else base + "/"
    if url(base) != f"<{base}>" or re.search("[#?]", base):
        raise Marc2RdfError(f"the base '{base}' is not an IRI such as https://data.example.org/ (no space, # or ?)")
    return base


@lru_cache(maxsize=1000)
def agency_slug(code: str) -> str:
    """Return an agency's MARC code as it stands in IRIs, such as `cz-prnk` for `CZ PrNK`."""
    return quote(re.sub(r"[\s_-]+", "-", code.strip().lower()), safe="").replace(".", "%2E")


def record_iri(base: str, space: str, agency: str, number: str) -> str:
    """Return the IRI of a record's entity. Percent-encoding keeps any two ids apart, unless only padding differs."""
    number = number.strip()
    if not (number.isascii() and number.isalnum()):
        lccn = lccn_parts(number) if agency == "dlc" else None
        number = "".join(lccn) if lccn else quote(number, safe="")
        if not number.strip("."):
            number = number.replace(".", "%2E")  # In an IRI, . and .. would be steps in the path.
    return f"<{base}{space}/{agency}/{number}>"


class HeadingId(NamedTuple):
    """The parts of the IRI of an entity that is known only by its heading."""

    kind: str
    key: str
    namesake: str


def heading_iri(base: str, kind: str, key: str, namesake: str = "") -> str:
    """Return the IRI of an entity that has no id. `namesake` tells it from another with the same heading."""
    return f"<{base}heading/{kind}/{key}-{namesake}>" if namesake else f"<{base}heading/{kind}/{key}>"


def id_of(iri: str, base: str) -> RecordId | None:
    """Undo `record_iri`. Returns None for any other IRI."""
    match = _PATH.fullmatch(iri, len(base) + 1) if is_under(iri, base) else None
    if not match:
        return None
    space, agency, number = match.groups()
    return RecordId(space, agency, unquote(number))


def base_of(iri: str) -> str | None:
    """Return the base of a record's IRI, or None for any other IRI."""
    match = re.fullmatch(r"<(?P<base>.+/)(?:auth|bib)/[^/#]+/[^/#]+>", iri)
    return match["base"] if match else None


def lccn_parts(number: str) -> tuple[str, str] | None:
    """Return the prefix and the digits of an LC control number, or None if it is none. A hyphen stands for zeros."""
    lccn = _LCCN.fullmatch(number.strip())
    if not lccn:
        return None
    return lccn["prefix"], lccn["digits"] or lccn["year"] + lccn["serial"].zfill(6)


def padded_lccn(number: str) -> str:
    """Return an LC control number in its twelve characters, and any other text as it is."""
    lccn = lccn_parts(number)
    if not lccn:
        return number
    prefix, digits = lccn
    # Until 2000, the year had two digits and a blank followed the number.
    return f"{prefix:3}{digits} " if len(digits) == 8 else f"{prefix:2}{digits}"


def fragment(entity: str, name: str) -> str:
    """Return the IRI of one of an entity's `#` nodes."""
    return f"{entity[:-1]}#{name}>"


def new_node(base: str, name: str) -> str:
    """Return the IRI that a node has while an edit describes it. Its record, or its field, then gives it another."""
    return f"<{base}.well-known/genid/{digest(name)}>"


def owner(node: str) -> str:
    """Return the entity that a `#` node belongs to. A government is an entity of its own, there while it is cited."""
    entity, mark, _ = node.partition("#")
    return f"{entity}>" if mark and not node.endswith(_GOVERNMENT) else node


def address_of(node: str) -> str:
    """Return a node's IRI without its fragment. Unlike `owner`, this takes a government with its place."""
    address, mark, _ = node.partition("#")
    return f"{address}>" if mark else node


def parts_of_heading_iri(iri: str, base: str) -> HeadingId | None:
    """Undo `heading_iri`. Returns None for any other IRI."""
    start = f"<{base}heading/"
    if not iri.startswith(start):
        return None
    kind, _, name = iri.removeprefix(start).removesuffix(">").partition("/")
    key, _, namesake = name.partition("-")
    return HeadingId(kind, key, namesake)


def government_of(place: str) -> str:
    """Return the IRI of the corporate body that a place's record also stands for."""
    return place.removesuffix(">") + _GOVERNMENT


def is_government(iri: str) -> bool:
    """Whether an IRI is that of a place's government."""
    return iri.endswith(_GOVERNMENT)


def place_of_government(iri: str) -> str:
    """Undo `government_of`. Any other IRI is returned as it is."""
    return iri.removesuffix(_GOVERNMENT) + ">" if is_government(iri) else iri


def name_of(node: str, base: str) -> str:
    """Return what messages call a node's record: its 001, or else the node's IRI."""
    known = id_of(owner(place_of_government(node)), base)
    return known.number if known else text_of(node)
