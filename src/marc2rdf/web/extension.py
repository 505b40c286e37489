"""What OpenRefine can fetch of a matched entity as new columns: the reconciliation API's data extension."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from marc2rdf.catalogue.search import KINDS, identified
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import id_of
from marc2rdf.profiles.tables import Recognised
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import EXACT_MATCH, INTEGER, LABEL, is_literal, literal, suffix_of, text_of
from marc2rdf.web.context import snapshot
from marc2rdf.web.entity_page import parts_of
from marc2rdf.web.nodes import is_ours, kind_of, said, shown
from marc2rdf.web.words import kind_name, property_name

SETTINGS = [
    {
        "name": "limit",
        "label": "Limit",
        "type": "number",
        "default": 0,
        "help_text": "The most values for one row. 0 gives them all.",
    },
    {
        "name": "content",
        "label": "Content",
        "type": "select",
        "default": "literal",
        "help_text": "A linked entity can come under its heading, or as its id.",
        "choices": [{"value": "literal", "name": "Heading"}, {"value": "id", "name": "Id"}],
    },
]

_TITLES = "work expression manifestation item"
_AGENTS = "person family body"
_LISTED = {
    # Each column's name, the kinds that it is proposed for ("" for all), and its properties.
    "heading": ("Heading", "", "rdfs:label"),
    "year": ("Year of origin, birth or death", _TITLES, "m2r:earliestYear m2r:birthYear m2r:deathYear"),
    "birthYear": ("Year of birth", "person", "m2r:birthYear"),
    "deathYear": ("Year of death", "person", "m2r:deathYear"),
    "director": ("Director", "work", "rdaw:directorAgent rdae:stageDirectorAgent"),
    "creator": ("Author or creator", _TITLES, "rdaw:authorAgent rdaw:composerAgentOfWork rdaw:creatorAgentOfWork"),
    "basedOn": ("Based on", "work", "rdaw:sourceWork"),
    "theatre": ("Theatre", "work", "m2r:theatre"),
    "kind": ("Kind, such as film", _TITLES, "m2r:kind"),
    "form": (
        "Form or genre",
        _TITLES,
        "m2r:formQualifier rdaw:categoryOfWork rdae:categoryOfExpression rdai:categoryOfItem",
    ),
    "place": (
        "Place",
        f"{_TITLES} {_AGENTS}",
        "rdaw:placeOfOriginOfWork rdam:placeOfProduction rdaa:placeOfBirth rdaa:placeOfDeath rdaa:placeOfResidence "
        "rdaa:countryAssociatedWithPerson m2r:associatedCountry m2r:associatedPlace m2r:placeOfOrigin m2r:seat",
    ),
    "occupation": ("Occupation", "person", "rdaa:professionOrOccupation"),
    "identifiers": ("All identifiers", "", "skos:exactMatch m2r:identifier rdam:identifierForManifestation rdaw:issn"),
}
_LEADS_TO = {
    "director": "person",
    "creator": "person",
    "basedOn": "work",
    "theatre": "body",
    "form": "concept",
    "place": "place",
    "occupation": "concept",
}
_WITHOUT_NARROWER = (model.CREATOR, vocabulary.resolve("m2r:associatedPlace"))
"""RDA counts a director and a producer as creators, which nobody means by the column."""


class UnknownColumnError(Exception):
    """A property was asked for that is neither a listed column nor a term of the graph."""


class Column(NamedTuple):
    """Something that can be fetched. `terms` gives an entity's values."""

    id: str
    name: str
    terms: Callable[[str], list[str]]
    kinds: str = ""
    """The kinds of entity that it is proposed for, or "" for all."""
    leads_to: str = ""
    """The usual kind of its values, if they are entities."""
    is_id: bool = False


def columns() -> dict[str, Column]:
    """Return the columns that have a short name: the usual facts, and the id in each register of the profile."""
    found = [Column("id", "Control number (001)", _control_number, is_id=True)]
    for id, (name, kinds, props) in _LISTED.items():
        terms = partial(values_of, tuple(map(vocabulary.resolve, props.split())))
        found.append(Column(id, name, terms, kinds, _LEADS_TO.get(id, ""), is_id=id == "identifiers"))
    found.append(Column("variants", "Variant headings", partial(values_of, _variants())))
    for register in snapshot().setup.profiles.general.conventions.identifiers.schemes:
        found.append(Column(register, f"Identifier: {register}", partial(_ids_in, register), is_id=True))
    return {column.id: column for column in found}


def column_for(id: str) -> Column:
    """Return a listed column, or that of any property, such as `rdae:conductorAgent`."""
    if listed := columns().get(id):
        return listed
    try:
        prop = vocabulary.resolve(id)
    except Marc2RdfError as error:
        raise UnknownColumnError(f"{error}. The columns with short names are {', '.join(columns())}.") from None
    term = vocabulary.terms().get(prop)
    kind = model.KIND_OF_CLASS.get(term.range, "") if term else ""
    return Column(id, property_name(prop, "en"), partial(values_of, (prop,)), leads_to=kind if kind in KINDS else "")


def offered(words: str) -> Iterator[dict[str, str]]:
    """Yield the columns whose id or name has these words: the listed ones, and then RDA's and our own properties."""
    wanted = words.lower()
    offers = [(column.id, column.name) for column in columns().values()]
    if wanted:
        known = vocabulary.terms().items()
        offers += [(term.alias, term.label) for iri, term in known if term.domain and iri == vocabulary.canonical(iri)]
    return ({"id": id, "name": name} for id, name in offers if wanted in f"{id} {name}".lower())


def proposed(kind: str) -> list[dict[str, str]]:
    """Return the columns that suit a kind of entity, or all if the kind is unknown."""
    fitting = [
        one for one in columns().values() if kind not in model.KINDS or not one.kinds or kind in one.kinds.split()
    ]
    return [{"id": column.id, "name": column.name} for column in fitting]


def extended(ids: list[str], properties: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the protocol's reply: for each id, the cells of each property. An unknown id has no cells."""
    entities = {id: entity_with(id) for id in ids}
    meta: list[dict[str, Any]] = []
    rows: dict[str, dict[str, list[dict[str, Any]]]] = {id: {} for id in ids}
    times_asked: Counter[str] = Counter()
    for asked in properties:
        column, settings = column_for(asked["id"]), asked.get("settings") or {}
        as_id = settings.get("content") == "id"
        limit = max(int(settings.get("limit") or 0), 0) or None
        # A row has its cells under the column's id, so a property that comes again needs another.
        times_asked[column.id] += 1
        key = column.id if times_asked[column.id] == 1 else f"{column.id}#{times_asked[column.id]}"
        linked: list[str] = []
        for id, entity in entities.items():
            terms = column.terms(entity) if entity else []
            linked += [term for term in terms if not is_literal(term)]
            # A qualifier's form is a text, and the same form in 380 is a term.
            cells = {tuple(cell.items()): cell for cell in (_cell(term, as_id=as_id) for term in terms)}
            rows[id][key] = list(cells.values())[:limit]
        meta.append({"id": key, "name": column.name})
        if not as_id and (kind := _kind_in(column, linked)):
            meta[-1]["type"] = type_of(kind)
    return {"meta": meta, "rows": rows}


def entity_with(id: str) -> str | None:
    """Return the entity that the service once gave this id, or its successor if it has been merged since."""
    if "/" not in id:
        return None
    base = snapshot().setup.base
    # With the setting "Id", a column also gives entities that are only headings.
    return next(filter(kind_of, [*identified(id, snapshot().catalogue), f"<{base}{id.removeprefix(base)}>"]), None)


def type_of(kind: str) -> dict[str, str]:
    """Return a kind of entity as the protocol's type."""
    return {"id": kind, "name": kind_name(kind, "en")}


def _kind_in(column: Column, linked: list[str]) -> str:
    """Return the commonest kind among a column's entities, or else the one that it usually has, or ""."""
    kinds = Counter(kind for kind in map(kind_of, filter(is_ours, linked)) if kind in KINDS)
    return max(kinds, key=kinds.__getitem__, default=column.leads_to)


def _cell(term: str, *, as_id: bool) -> dict[str, Any]:
    if is_literal(term):
        return {"int": int(text_of(term))} if suffix_of(term) == f"^^{INTEGER}" else {"str": text_of(term)}
    base = snapshot().setup.base
    id = text_of(term).removeprefix(base)
    if as_id:
        return {"str": id}
    if id_of(term, base):
        return {"id": id, "name": shown(term).text}
    # An entity that is only a heading is no authority to match with, and an outside identifier is its address.
    is_address = not is_ours(term) and _register_of(term) is not None
    return {"str": id if is_address else shown(term).text}


def _variants() -> tuple[str, ...]:
    return tuple(kind.variant for kind in model.KINDS.values() if kind.variant)


def values_of(props: tuple[str, ...], entity: str) -> list[str]:
    """Return the values of these properties and of narrower ones, on the entity and on its record's other nodes."""
    found = []
    for wanted in props:
        for prop, values in _statements(entity, is_name=wanted == LABEL):
            if prop == wanted or (wanted not in _WITHOUT_NARROWER and wanted in vocabulary.ancestors(prop)):
                found += values
    return list(dict.fromkeys(found))


def _statements(entity: str, *, is_name: bool) -> Iterator[tuple[str, list[str]]]:
    for part in [entity] if is_name else parts_of(entity):
        yield from said(part).items()
    # A book with a 240 states its author of a shared work. Its relationship nodes tell what it has said there.
    for node in map(said, said(entity).get(model.RELATIONSHIP, [])) if kind_of(entity) == "manifestation" else ():
        yield from ((prop, node.get(model.TARGET, [])) for prop in node.get(model.PROPERTY, []))


def _control_number(entity: str) -> list[str]:
    known = id_of(entity, snapshot().setup.base)
    return [literal(known.number)] if known else []


def _register_of(term: str) -> Recognised | None:
    return snapshot().setup.profiles.general.conventions.identifiers.recognised(term)


def _ids_in(register: str, entity: str) -> list[str]:
    known = map(_register_of, said(entity).get(EXACT_MATCH, []))
    return [literal(one.number) for one in known if one and one.scheme.name == register]
