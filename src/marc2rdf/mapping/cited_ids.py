"""Reading and writing the ids in a field ($0, $1, $7)."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from marc2rdf.mapping.description import Description
from marc2rdf.mapping.iris import RecordId, agency_slug, padded_lccn, record_iri
from marc2rdf.marc.record import Field, Record, Subfield, control_field
from marc2rdf.profiles.conventions import Conventions

_PREFIXED = re.compile(r"\((?P<agency>[^()]+)\) ?(?P<number>.+)")
_PLAIN_ID = re.compile(r"\w[^\s()]*")


class _Id(NamedTuple):
    agency: str
    """Empty if the id names no authority record."""
    number: str
    match: str | None
    """Its IRI in an outside register."""


def ids_in(subfields: Iterable[Subfield], out: Description) -> tuple[str, list[str]]:
    """Return the IRI that the ids give the target ("" if none), and its matches in outside registers."""
    conventions = out.conventions
    ids: list[tuple[str, str]] = []
    matches = set()
    for code, value in subfields:
        value = value.strip()
        if code == conventions.id_subfield != "0" and _PLAIN_ID.fullmatch(value):
            ids.insert(0, (conventions.id_agency or out.agency, value))
        elif code in "01" and value != "o":
            found = _read(value, out)
            if found.agency and code == "0":  # $1 names the thing itself, and never a record.
                ids.append((found.agency, found.number))
            if found.match:
                matches.add(found.match)
    if not ids:
        return "", sorted(matches)
    # GND gives three ids a link. The one of the record's own agency is the target's 001.
    own = [(agency, number) for agency, number in ids if agency in (conventions.id_agency, out.agency)]
    (agency, number), *_ = own or ids
    return record_iri(out.base, "auth", agency, number), sorted(matches)


def split_prefix(value: str) -> tuple[str, str]:
    """Divide `(DE-588)118540238` into the agency, as it stands in IRIs, and the number. The agency may be ""."""
    if prefixed := _PREFIXED.fullmatch(value):
        return agency_slug(prefixed["agency"]), prefixed["number"]
    return "", value


def agencies_of(numbers: Iterable[str]) -> tuple[str, ...]:
    """Return the agencies of some system numbers (035), as they stand in IRIs."""
    return tuple(sorted({split_prefix(number.strip())[0] for number in numbers} - {""}))


def _read(value: str, out: Description) -> _Id:
    identifiers = out.conventions.identifiers
    agency, number = split_prefix(value)
    match = identifiers.iri(agency, number)
    if known := identifiers.recognised(number):
        return _Id(next(iter(known.scheme.agencies), ""), known.number, match)
    if agency in identifiers.schemes or re.match("https?:", number):
        return _Id("", "", match)
    has_prefix = number != value
    if not has_prefix and out.conventions.id_subfield == "0" and re.search(r"\d", number):
        agency = out.agency
    return _Id(agency, number, match)


def spelled_id(agency: str, number: str, conventions: Conventions, library: str = "") -> tuple[str, str]:
    """Return a record's agency and number as 003 and 001 have them. `library` may spell the agency."""
    code = library if agency_slug(library) == agency else agency.upper()
    return conventions.agency_codes.get(agency, code), padded_lccn(
        number
    ) if agency == conventions.lccn_agency else number


def prefixed_id(known: RecordId, conventions: Conventions, library: str) -> str:
    """Return a record's id as $0 and $w have it: `(DLC)n  79021164`."""
    code, number = spelled_id(known.agency, known.number, conventions, library)
    return f"({code}){number.rstrip()}"


def id_subfield(known: RecordId, conventions: Conventions, library: str) -> Subfield:
    """Return the subfield by which a field cites a record."""
    if conventions.id_subfield != "0" and known.agency == conventions.id_agency:
        return conventions.id_subfield, known.number
    return "0", prefixed_id(known, conventions, library)


def agency_code_in(record: Record) -> str:
    """Return how a record spells its agency."""
    return record.control("003").strip() or record.value("040", "a")


def identity_fields(known: RecordId, library: str, conventions: Conventions) -> list[Field]:
    """Return the 001 and 003 that give a record this id. `library` is its 040 $a."""
    code, number = spelled_id(known.agency, known.number, conventions, library)
    return [control_field("001", number), control_field("003", code)]
