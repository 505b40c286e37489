"""An update's parameters. Unlike a query's, each must stand for exactly one thing."""

import re
from collections.abc import Mapping

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import as_iri, entities_with_id, find
from marc2rdf.catalogue.typed_names import bearers_of
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.dates import typed_date
from marc2rdf.mapping.iris import heading_iri, id_of, name_of
from marc2rdf.marc.text import cleaned, key_of
from marc2rdf.profiles.choice import SHIPPED
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import PREFIXES, TYPE, literal, url
from marc2rdf.sparql.parameters import terms_for
from marc2rdf.sparql.shipped_queries import Parameter

ENTITY_KINDS = [kind for kind in model.KINDS if kind not in ("record", "unknown")]
_GROUPS = {"agent": model.AGENTS, "entity": ENTITY_KINDS}
_DELETED = "deleted"
"""Among a parameter's types, it lets the entity be one whose record is deleted."""
NAME = "name"
"""Among a parameter's types, it lets a mere name stand for the entity, or for a plain link if there is none."""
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
    if parameter.type == "url":
        address = url(text if "://" in text else f"https://{text}")
        if not address or "." not in text:
            raise Marc2RdfError(f"'{text}' is no web address")
        return address
    if parameter.type == "address":
        register, _, number = text.partition(" ")
        address = catalogue.setup.profiles.general.conventions.identifiers.iri(register.lower(), number or text)
        if not address or not as_iri(address):
            raise Marc2RdfError(f"'{text}' is neither a web address nor a register with an id, such as 'wikidata Q42'")
        return address
    names = parameter.type.split("|")
    kinds = kinds_of(parameter)
    entity = named_entity(text, kinds, catalogue) if NAME in names else one_entity(text, kinds, catalogue)
    if _DELETED not in names:
        refuse_deleted(entity, catalogue)
    return entity


def kinds_of(parameter: Parameter) -> list[str]:
    """Return the kinds of entity that a parameter takes."""
    names = [name for name in parameter.type.split("|") if name not in (_DELETED, NAME)]
    return [kind for name in names for kind in _GROUPS.get(name, [name])]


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
    if found := _with_id_or_heading(text, kinds, catalogue):
        return _only(text, found, catalogue)
    close = [f"'{hit.label}'" for hit in find(catalogue, text, kinds=kinds)[:3]]
    hint = f". Did you mean {' or '.join(close)}?" if close else ""
    what = "entity" if kinds == ENTITY_KINDS else " or ".join(kinds)
    raise Marc2RdfError(f"no {what} has the id or the heading '{text}'{hint}")


def named_entity(text: str, kinds: list[str], catalogue: Catalogue) -> str:
    """Return the one entity with this id, heading or name, or else the name as a literal, for a plain link."""
    found = _with_id_or_heading(text, kinds, catalogue)
    if any(id_of(one, catalogue.setup.base) for one in found):
        return _only(text, found, catalogue)
    same, nearly = bearers_of(text, kinds, catalogue)
    if same or found:
        return _only(text, same or found, catalogue)
    if nearly:
        raise Marc2RdfError(
            f"'{text}' has other diacritics than {_candidates(nearly, catalogue)}; correct it, or give an id"
        )
    if as_iri(text) or re.fullmatch(r"[a-z]+-?\d[\w-]*", text):  # It is meant as an id.
        return one_entity(text, kinds, catalogue)
    return literal(text)


def _with_id_or_heading(text: str, kinds: list[str], catalogue: Catalogue) -> list[str]:
    base, key = catalogue.setup.base, key_of(text)
    found = [one for one in entities_with_id(text, catalogue) if kind_of(one, catalogue) in kinds]
    if catalogue.names.has_heading(key):
        found += [one for kind in kinds for one in catalogue.targets.with_heading(key, kind) if one not in found]
    if not found:
        found = list(filter(catalogue.triples.has_entity, [heading_iri(base, kind, key) for kind in kinds]))
    if not found:
        # A local term, a collective title and a work that editions share have IRIs that their heading does not give.
        hits = find(catalogue, text, kinds=kinds, only_exact=True)
        found = [f"<{hit.iri}>" for hit in hits if key_of(hit.label) == key and hit.kind != "manifestation"]
    return found


def _only(text: str, found: list[str], catalogue: Catalogue) -> str:
    if len(found) > 1:
        raise Marc2RdfError(
            f"'{text}' may be any of {_candidates(found, catalogue, text)}; give the id or the IRI of one"
        )
    return found[0]


def _candidates(entities: list[str], catalogue: Catalogue, text: str = "") -> str:
    """Each by its id, with its heading, or with its class if all have the heading that was typed."""
    named = []
    for one in entities[:_MOST_NAMED]:
        label = catalogue.triples.label_of(one)
        about = kind_of(one, catalogue) if key_of(label) == key_of(text) else label
        named.append(f"{name_of(one, catalogue.setup.base)} ({about})")
    return ", ".join(named)


def _role(text: str, others: list[str], catalogue: Catalogue) -> str:
    """The property that a phrase or a code names between the update's first two entities."""
    named = roles_named(text, catalogue)
    if not named:
        raise Marc2RdfError(f"'{text}' is no known role; give a phrase or a code, such as 'Director' or 'drt'")
    kinds = [kind for term in others if (kind := kind_of(term, catalogue))]
    own, target = [*kinds, "", ""][:2]
    prop = fitting_role(named, own, target) if own and own != "manifestation" else None
    if prop is None:
        raise Marc2RdfError(f"an authority record for a {own or 'text'} cannot have a {target or 'text'} as '{text}'")
    return prop


def roles_named(text: str, catalogue: Catalogue) -> tuple[str, ...]:
    """Return the properties that a phrase, a code or a prefixed name may stand for, in any shipped profile."""
    if re.fullmatch(r"\w+:\w+", text) and text.partition(":")[0] in PREFIXES:
        return (vocabulary.resolve(text),)
    profiles = catalogue.setup.profiles
    tables = [profiles.named(name).conventions.roles for name in (profiles.general.name, *SHIPPED)]
    return tuple(prop for table in tables for prop in table.for_code(text) + table.for_phrase(text.rstrip(" :")))


def fitting_role(properties: tuple[str, ...], kind: str, target: str) -> str | None:
    """Return the first of some properties that the authority record of one kind can have to another kind."""
    nodes = {"work": ("work", "expression"), "item": ("item", "manifestation")}.get(kind, (kind,))
    fit = model.fitting(properties, nodes, target)
    return fit.prop if fit else None
