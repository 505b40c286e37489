"""The ids in a field ($0, $1, $7): reading them, and writing them for a link."""

import re
from collections.abc import Iterable

from marc2rdf.mapping.description import Description
from marc2rdf.mapping.iris import agency_slug, record_iri
from marc2rdf.marc.record import Subfield

_PREFIXED = re.compile(r"\(([^()]+)\) ?(.+)")


def ids_in(subfields: Iterable[Subfield], out: Description) -> tuple[str, list[str]]:
    """The IRI that the ids give the target ("" if none), and its matches in outside registers."""
    conventions = out.conventions
    ids: list[tuple[str, str]] = []
    matches: list[str] = []
    for code, value in subfields:
        value = value.strip()
        if code == "7" == conventions.id_subfield and re.fullmatch(r"\w[^\s()]*", value):
            ids.insert(0, (conventions.id_agency, value))
        elif code in "01" and value != "o":
            agency, number, match = _read(value, out)
            ids += [(agency, number)] if agency and code == "0" else []
            matches += [match] if match else []
    if not ids:
        return "", sorted(set(matches))
    # GND gives three ids a link. The one of the record's own agency is the target's 001.
    agency, number = next((one for one in ids if one[0] in (conventions.id_agency, out.agency)), ids[0])
    return record_iri(out.base, "auth", agency, number), sorted(set(matches))


def _read(value: str, out: Description) -> tuple[str, str, str | None]:
    """An id's agency and number, if it names an authority record, and its outside IRI, if it has one."""
    identifiers = out.conventions.identifiers
    prefixed = _PREFIXED.fullmatch(value)
    agency, number = (agency_slug(prefixed[1]), prefixed[2]) if prefixed else ("", value)
    match = identifiers.iri(agency, number)
    if known := identifiers.recognised(number):
        return (known[0].agencies or [""])[0], known[1], match
    if agency in identifiers.schemes or re.match("https?:", number):
        return "", "", match
    if not prefixed and out.conventions.id_subfield == "0" and re.search(r"\d", number):
        agency = out.agency
    return agency, number, match
