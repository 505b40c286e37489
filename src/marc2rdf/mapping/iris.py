"""The IRIs of entities. They are a promise to users: see docs/model.md."""

import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, unquote

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import text_of, url

DEFAULT_BASE = "https://example.org/"
LCCN = re.compile(r"([a-z]{0,3}) *(\d{8}|\d{10})")

_PATH = re.compile(r"(auth|bib)/([^/#]+)/([^/#]+)>")


class RecordId(NamedTuple):
    space: str
    agency: str
    number: str


def checked_base(base: str) -> str:
    base = base if base.endswith("/") else base + "/"
    if url(base) != f"<{base}>" or re.search("[#?]", base):
        raise Marc2RdfError(f"the base '{base}' is not an IRI such as https://data.example.org/ (no space, # or ?)")
    return base


@lru_cache(maxsize=1000)
def agency_slug(code: str) -> str:
    return quote(re.sub(r"[\s_-]+", "-", code.strip().lower()), safe="").replace(".", "%2E")


def record_iri(base: str, space: str, agency: str, number: str) -> str:
    """Percent-encoding keeps any two ids apart. Only padding is no difference."""
    number = number.strip()
    if not (number.isascii() and number.isalnum()):
        lccn = LCCN.fullmatch(number) if agency == "dlc" else None
        number = lccn[1] + lccn[2] if lccn else quote(number, safe="")
        number = number if number.strip(".") else number.replace(".", "%2E")
    return f"<{base}{space}/{agency}/{number}>"


def heading_iri(base: str, kind: str, key: str) -> str:
    return f"<{base}heading/{kind}/{key}>"


def id_of(iri: str, base: str) -> RecordId | None:
    match = _PATH.fullmatch(iri, len(base) + 1) if iri.startswith(base, 1) else None
    return RecordId(match[1], match[2], unquote(match[3])) if match else None


def base_of(iri: str) -> str | None:
    match = re.fullmatch(r"<(.+/)(?:auth|bib)/[^/#]+/[^/#]+>", iri)
    return match[1] if match else None


def padded_lccn(number: str) -> str:
    """An LC control number in its twelve characters."""
    lccn = LCCN.fullmatch(number.strip())
    if not lccn:
        return number
    return f"{lccn[1]:3}{lccn[2]} " if len(lccn[2]) == 8 else f"{lccn[1]:2}{lccn[2]}"


def fragment(entity: str, name: str) -> str:
    return f"{entity[:-1]}#{name}>"


def owner(node: str) -> str:
    """The entity that a `#` node belongs to."""
    cut = node.find("#")
    return node if cut < 0 else node[:cut] + ">"


def kind_and_key_of(iri: str, base: str) -> tuple[str, str] | None:
    """Undo `heading_iri`. Returns None for any other IRI."""
    start = f"<{base}heading/"
    if not iri.startswith(start):
        return None
    kind, _, key = iri.removeprefix(start).removesuffix(">").partition("/")
    return kind, key


def name_of(node: str, base: str) -> str:
    """Return what messages call a node's record: its 001, or else the node's IRI."""
    known = id_of(owner(node), base)
    return known.number if known else text_of(node)
