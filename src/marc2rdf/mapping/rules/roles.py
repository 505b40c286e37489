"""The role that a field names: reading it from $4, $i, $e and $w, and writing it there."""

import re
from functools import lru_cache
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Details
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, is_under, quoted, text_of

_BETWEEN_ROLES = re.compile(r",? (?:and|&|a|und|et) |[,;/] ?")


class NamedRole(NamedTuple):
    """One role, as a field names it."""

    properties: tuple[str, ...]
    """To be tried in this order, once the target's class is known."""
    words: tuple[str, str] | None
    """The phrase and the code, which are kept if no property fits."""
    details: Details = ()


def roles_in(field: Field, conventions: Conventions) -> tuple[NamedRole, ...]:
    """Return the roles that a field names. If it names none, there is one role with no properties."""
    codes = "4iwj" if field.tag.endswith("11") else "4iwe"  # In a meeting's name, $e is a subordinate unit.
    return _roles(tuple([(code, value) for code, value in field.subfields if code in codes]), conventions)


@lru_cache(maxsize=5000)
def _roles(subfields: tuple[Subfield, ...], conventions: Conventions) -> tuple[NamedRole, ...]:
    """$4 as an IRI wins, then $4 as a code, then $i or $e, then $w. A field may name several roles."""
    table = conventions.roles
    given = [text for code, value in subfields if code == "4" and (text := value.strip())]
    iris, codes = [one for one in given if "://" in one], [one for one in given if "://" not in one]
    worded = [text for code, value in subfields if code in "iej" and (text := value.strip(" :,.;"))]
    worded = [one for text in worded for one in _one_by_one(text, conventions)]
    phrases = list({folded(phrase): phrase for phrase in reversed(worded)}.values())[::-1]
    by_iri = [table.for_code(iri) for iri in iris]
    by_code = [table.for_code(code) for code in codes]
    by_phrase = [table.for_phrase(phrase) for phrase in phrases]
    by_letter = [table.for_code(f"w:{value[:1]}") for code, value in subfields if code == "w" and value]

    count = max(len(codes), len(phrases)) or len(iris)
    if count <= 1 and sum(map(bool, by_iri)) <= 1:
        properties = tuple(prop for found in by_iri + by_code + by_phrase + by_letter for prop in found)
        return (_role(properties, next(iter(phrases), ""), next(iter(codes + iris), ""), conventions),)

    known = next((tier for tier in (by_iri, by_code, by_phrase) if any(tier)), None)
    best = known or by_code or by_phrase or by_iri
    roles = []
    for index, properties in enumerate(best):
        # With several roles, nothing says which phrase goes with which code unless they are as many.
        phrase = phrases[index] if len(phrases) == len(best) else ""
        code = codes[index] if len(codes) == len(best) else ""
        if not code and best is by_iri:
            code = iris[index]
        roles.append(_role(properties, phrase, code, conventions))
    return tuple(roles)


def _one_by_one(phrase: str, conventions: Conventions) -> list[str]:
    """Divide a phrase such as "ed. and tr." if it is unknown, and each of its parts is a role."""
    table = conventions.roles
    parts = [part.strip(" .") for part in _BETWEEN_ROLES.split(phrase)]
    return parts if len(parts) > 1 and not table.for_phrase(phrase) and all(map(table.for_phrase, parts)) else [phrase]


def _role(properties: tuple[str, ...], phrase: str, code: str, conventions: Conventions) -> NamedRole:
    table = conventions.roles
    is_narrower = code and "://" not in code and properties and code not in map(table.main_code, properties)
    details = ((model.ROLE_CODE, quoted(code)),) if is_narrower else ()
    return NamedRole(properties, (phrase, code) if phrase or code else None, details)


def role_subfields(prop: str, node: str, view: View) -> dict[str, list[str]]:
    """Return what $w, $i and $4 would say for a property and the relationship node that goes with it."""
    row = view.conventions.roles.for_property(prop)
    codes = view.texts(node, model.ROLE_CODE) if node else []
    phrases = view.texts(node, model.DESIGNATOR) if node else []
    if not model.is_general(prop) and row:
        main = view.conventions.roles.main_code(row.property)
        is_letter = main.startswith("w:")  # The table of roles writes $w a as w:a.
        if is_letter and not row.phrases:
            return {"w": [main.removeprefix("w:")]}
        if main and not is_letter and not codes:
            codes = [main]
        # Where a row has a phrase for each code, as GND's do, the code chooses.
        place = row.codes.index(codes[0]) if view.conventions.role_iri and codes and codes[0] in row.codes else 0
        phrases = row.phrases[place : place + 1] or row.phrases[:1]
    elif not model.is_general(prop) and prop not in model.EMBODIES:
        phrases, codes = [vocabulary.terms()[prop].label.capitalize()], [text_of(prop)]
    elif phrases == codes:
        phrases = []
    return {"w": ["r"] if phrases or codes else [], "i": phrases, "4": codes}


def unmistakable(prop: str, words: list[Subfield], codes: list[Subfield], target: str, view: View) -> list[Subfield]:
    """Return the $4 to write. It is the element's IRI where phrase and code would be read as another element."""
    read, *_ = _roles((*words, *codes), view.conventions)
    kinds = (*view.kinds, "expression") if view.kind == "work" else view.kinds
    fit = model.fitting(read.properties, kinds, target)
    if model.is_general(prop) or prop in model.EMBODIES or not is_under(prop, RDA) or (fit and fit.prop == prop):
        return codes
    return [("4", text_of(prop))]


def role_iris(prop: str, codes: list[str], conventions: Conventions) -> list[Subfield]:
    """Return the second $4, an IRI, with which GND follows a role's code."""
    names = [conventions.role_iri_names.get(code) or conventions.roles.iri_name(prop, code) for code in codes]
    return [("4", conventions.role_iri + name) for name in names if name and conventions.role_iri]
