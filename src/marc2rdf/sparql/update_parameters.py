"""An update's parameters. Unlike a query's, each must stand for exactly one thing."""

import re
from collections.abc import Mapping

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import as_iri, entities_with_id, find
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.dates import typed_date
from marc2rdf.mapping.iris import heading_iri, name_of
from marc2rdf.marc.text import cleaned, key_of
from marc2rdf.profiles.choice import SHIPPED
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import PREFIXES, TYPE, literal
from marc2rdf.sparql.parameters import terms_for
from marc2rdf.sparql.shipped_queries import Parameter

ENTITY_KINDS = [kind for kind in model.KINDS if kind not in ("record", "unknown")]
_GROUPS = {"agent": model.AGENTS, "entity": ENTITY_KINDS}
_DELETED = "deleted"
"""Among a parameter's types, it lets the entity be one whose record is deleted."""
_MOST_NAMED = 5
_AS_A_PROGRAM_WRITES = re.compile(r"(?P<number>\d+)[.,]0+|(?P<day>\d{4}-\d\d-\d\d)[ T]00:00(?::00)?")


class ParameterError(Marc2RdfError):
    """A value that does not suit its parameter."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name}: {cause}")


def update_terms(declared: tuple[Parameter, ...], given: Mapping[str, object], catalogue: Catalogue) -> dict[str, str]:
    """Return the term for each given parameter. Raises ParameterError for one that is missing, unknown or ambiguous."""
    if not declared:
        return {name: term for name, (term,) in terms_for("", given, catalogue).items()}
    terms: dict[str, str] = {}
    # A role's property depends on the entities that it joins, so those come first.
    for parameter in sorted(declared, key=lambda one: one.type == "role"):
        text = cleaned(str(given.get(parameter.name, ""))).strip()
        if not text and not parameter.is_optional:
            raise ParameterError(parameter.name, f"it needs a value: {parameter.description}")
        try:
            if text and parameter.type == "role":
                terms[parameter.name] = _role(text, list(terms.values()), catalogue)
            elif text:
                terms[parameter.name] = _term(text, parameter, catalogue)
        except Marc2RdfError as error:
            raise ParameterError(parameter.name, str(error)) from None
    return terms


def _term(text: str, parameter: Parameter, catalogue: Catalogue) -> str:
    if parameter.type != "text" and (whole := _AS_A_PROGRAM_WRITES.fullmatch(text)):
        text = whole["number"] or whole["day"]
    if parameter.type in ("text", "year"):
        (term,) = terms_for(f"# @param value {parameter.type}: it", {"value": text}, catalogue)["value"]
        return term
    if parameter.type == "date":
        return literal(_date(text))
    if parameter.type == "address":
        register, _, number = text.partition(" ")
        address = catalogue.setup.profiles.general.conventions.identifiers.iri(register.lower(), number or text)
        if not address or not as_iri(address):
            raise Marc2RdfError(f"'{text}' is neither a web address nor a register with an id, such as 'wikidata Q42'")
        return address
    names = parameter.type.split("|")
    kinds = [kind for name in names if name != _DELETED for kind in _GROUPS.get(name, [name])]
    entity = one_entity(text, kinds, catalogue)
    if _DELETED not in names:
        refuse_deleted(entity, catalogue)
    return entity


def refuse_deleted(entity: str, catalogue: Catalogue) -> None:
    """Raise Marc2RdfError if an entity's record is deleted, and say where it has gone."""
    kept, base = catalogue.records.get(entity), catalogue.setup.base
    if kept and kept.is_deleted:
        heirs = [name_of(value, base) for prop, value in catalogue.triples.about(entity) if prop == model.REPLACED_BY]
        fate = f", and was merged into {heirs[0]}" if len(heirs) == 1 else ""
        raise Marc2RdfError(f"record '{name_of(entity, base)}' is deleted{fate}")


def _date(text: str) -> str:
    if spelled := typed_date(text):
        return spelled
    raise Marc2RdfError(f"'{text}' is no certain date; write it as 2015, 2015-02-05 or 5. 2. 2015")


def kind_of(entity: str, catalogue: Catalogue) -> str:
    """Return an entity's kind, or "" if the store does not have it."""
    classes = (value for prop, value in catalogue.triples.about(entity) if prop == TYPE)
    return next((model.KIND_OF_CLASS.get(one, "") for one in classes), "")


def one_entity(text: str, kinds: list[str], catalogue: Catalogue) -> str:
    """Return the one entity with this id or whole heading. A name or a variant is not enough to edit by."""
    base, key = catalogue.setup.base, key_of(text)
    found = [one for one in entities_with_id(text, catalogue) if kind_of(one, catalogue) in kinds]
    if catalogue.names.has_heading(key):
        found += [one for kind in kinds for one in catalogue.targets.with_heading(key, kind) if one not in found]
    if not found:
        found = list(filter(catalogue.triples.has_entity, [heading_iri(base, kind, key) for kind in kinds]))
    if len(found) == 1:
        return found[0]
    if found:
        names = ", ".join(f"{name_of(one, base)} ({kind_of(one, catalogue)})" for one in found[:_MOST_NAMED])
        raise Marc2RdfError(f"'{text}' may be any of {names}; give the id or the IRI of one")
    close = [f"'{hit.label}'" for hit in find(catalogue, text, kinds=kinds)[:3]]
    hint = f". Did you mean {' or '.join(close)}?" if close else ""
    what = "entity" if kinds == ENTITY_KINDS else " or ".join(kinds)
    raise Marc2RdfError(f"no {what} has the id or the heading '{text}'{hint}")


def _role(text: str, others: list[str], catalogue: Catalogue) -> str:
    """The property that a phrase or a code names between the update's first two entities."""
    profiles = catalogue.setup.profiles
    tables = [profiles.named(name).conventions.roles for name in (profiles.general.name, *SHIPPED)]
    named = [prop for table in tables for prop in table.for_code(text) + table.for_phrase(text.rstrip(" :"))]
    if re.fullmatch(r"\w+:\w+", text) and text.partition(":")[0] in PREFIXES:
        named = [vocabulary.resolve(text)]
    if not named:
        raise Marc2RdfError(f"'{text}' is no known role; give a phrase or a code, such as 'Director' or 'drt'")
    kinds = [kind for term in others if (kind := kind_of(term, catalogue))]
    own, target = [*kinds, "", ""][:2]
    nodes = {"work": ("work", "expression"), "item": ("item", "manifestation")}.get(own, (own,))
    fit = model.fitting(tuple(named), nodes, target) if own and own != "manifestation" else None
    if fit is None:
        raise Marc2RdfError(f"an authority record for a {own or 'text'} cannot have a {target or 'text'} as '{text}'")
    return fit.prop
