"""The role that a field names: reading it from $4, $i, $e and $w, and writing it there."""

from functools import lru_cache
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Details
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, quoted, text_of


class NamedRole(NamedTuple):
    properties: tuple[str, ...]
    """To be tried in this order, once the target's class is known."""
    words: tuple[str, str] | None
    """The phrase and the code, which are kept if no property fits."""
    details: Details = ()


def roles_in(field: Field, conventions: Conventions) -> tuple[NamedRole, ...]:
    codes = "4iwj" if field.tag[1:] == "11" else "4iwe"
    return _roles(tuple([one for one in field.subfields if one[0] in codes]), conventions)


@lru_cache(maxsize=5000)
def _roles(subfields: tuple[Subfield, ...], conventions: Conventions) -> tuple[NamedRole, ...]:
    """$4 as an IRI wins, then $4 as a code, then $i or $e, then $w. A field may name several roles."""
    table = conventions.roles
    given = [text for code, value in subfields if code == "4" and (text := value.strip())]
    iris, codes = [one for one in given if "://" in one], [one for one in given if "://" not in one]
    worded = [text for code, value in subfields if code in "iej" and (text := value.strip(" :,.;"))]
    phrases = list({folded(phrase): phrase for phrase in reversed(worded)}.values())[::-1]
    letters = [value[0] for code, value in subfields if code == "w" and value]
    tiers = [
        [table.for_code(iri) for iri in iris],
        [table.for_code(code) for code in codes],
        [table.for_phrase(phrase) for phrase in phrases],
        [table.for_code(f"w:{letter}") for letter in letters],
    ]
    count = max(len(codes), len(phrases)) or len(iris)
    if count <= 1 and sum(map(bool, tiers[0])) <= 1:
        properties = tuple(prop for tier in tiers for found in tier for prop in found)
        code = (codes or iris or [""])[0]
        return (_role(properties, phrases[0] if phrases else "", code, conventions),)
    # With several roles, nothing says which phrase goes with which code unless they are as many.
    best = next((index for index in range(3) if any(tiers[index])), 1 if codes else 2 if phrases else 0)
    roles = []
    for index, properties in enumerate(tiers[best]):
        phrase, code = (names[index] if len(names) == len(tiers[best]) else "" for names in (phrases, codes))
        roles.append(_role(properties, phrase, code or (iris[index] if best == 0 else ""), conventions))
    return tuple(roles)


def _role(properties: tuple[str, ...], phrase: str, code: str, conventions: Conventions) -> NamedRole:
    table = conventions.roles
    is_narrower = code and "://" not in code and properties and code not in map(table.main_code, properties)
    details = ((model.ROLE_CODE, quoted(code)),) if is_narrower else ()
    return NamedRole(properties, (phrase, code) if phrase or code else None, details)


def role_subfields(prop: str, node: str, view: View) -> dict[str, list[str]]:
    """What $w, $i and $4 would say for a property and the relationship node that goes with it."""
    row = view.conventions.roles.for_property(prop)
    codes = view.texts(node, model.ROLE_CODE) if node else []
    phrases = view.texts(node, model.DESIGNATOR) if node else []
    if not model.is_general(prop) and row:
        main = view.conventions.roles.main_code(row.property)
        if main.startswith("w:") and not row.phrases:
            return {"w": [main[2:]]}
        codes = codes or ([main] if main and not main.startswith("w:") else [])
        phrases = row.phrases[:1]
    elif not model.is_general(prop) and prop not in model.EMBODIES:
        phrases, codes = [vocabulary.terms()[prop].label.capitalize()], [text_of(prop)]
    elif phrases == codes:
        phrases = []
    return {"w": ["r"] if phrases or codes else [], "i": phrases, "4": codes}


def unmistakable(prop: str, words: list[Subfield], codes: list[Subfield], target: str, view: View) -> list[Subfield]:
    """The $4 to write. It is the element's IRI where phrase and code would be read as another element."""
    read = _roles((*words, *codes), view.conventions)[0]
    fit = model.fitting(read.properties, view.kinds, target)
    if model.is_general(prop) or prop in model.EMBODIES or not prop.startswith(RDA, 1) or (fit and fit.prop == prop):
        return codes
    return [("4", text_of(prop))]
