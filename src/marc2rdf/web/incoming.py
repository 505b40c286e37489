"""What links to an entity, read from Oxigraph's index, in the order in which the pages list it."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from pyoxigraph import DefaultGraph, NamedNode, Quad

from marc2rdf.catalogue.alphabet import alphabet_of
from marc2rdf.catalogue.reads import incoming_key, statement_key
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import fragment, government_of, owner
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, text_of
from marc2rdf.web.context import graph, snapshot
from marc2rdf.web.nodes import kind_of

_SORTED_UP_TO = 500
"""A longer list stays in the order of the index, so that a page of it need not read it all."""
_READ_IN_ONE_GO = 300
_RELATED_AGENT = model.related("work", "person")
_DATE_OF_WORK = vocabulary.resolve("rdaw:dateOfWork")
_MONTH_AND_DAY = r"(-(?:0[1-9]|1[0-2]))(-[0-3][0-9])?"


class Referrer(NamedTuple):
    """An entity that links to another, by a property of its own or of one of its `#` nodes."""

    entity: str
    prop: str


class Dated(NamedTuple):
    """When a title first came out. `text` has the month and the day too, if the record gives them."""

    year: int
    text: str


def _node(iri: str) -> NamedNode | None:
    return NamedNode(text_of(iri)) if iri else None


def quads_with(subject: str = "", prop: str = "", value: str = "") -> Iterator[Quad]:
    """Yield the statements that have these IRIs, and note the question for a page that is kept."""
    key = statement_key(subject, prop or value) if subject else incoming_key(value, prop)
    snapshot().catalogue.reads.note(key)
    return graph().quads_for_pattern(_node(subject), _node(prop), _node(value), DefaultGraph())


def links_to(entity: str, prop: str = "") -> Iterator[Quad]:
    """Yield the statements that lead to an entity. A place's page is its government's too."""
    targets = [entity]
    if kind_of(entity) == "place" and owner(entity) == entity:
        targets.append(government_of(entity))
    for target in targets:
        quads = quads_with(prop=prop, value=target)
        yield from (quad for quad in quads if str(quad.subject) not in targets[1:])


def sources_of(entity: str, prop: str, count: int) -> list[str]:
    """Return the first nodes that link to an entity by a property."""
    return [str(quad.subject) for quad in islice(links_to(entity, prop), count)]


def value_of(node: str, prop: str) -> str:
    """Return one value straight from Oxigraph, which is quicker than unpacking all that is said of the entity."""
    return min((str(quad.object) for quad in quads_with(node, prop)), default="")


def date_of(title: str) -> Dated | None:
    """Return when a film, a production or another title first came out, or None if its record does not say."""
    year = value_of(title, model.EARLIEST_YEAR)
    if not year:
        return None
    date = value_of(title, _DATE_OF_WORK)
    exact = re.match(re.escape(text_of(year)) + _MONTH_AND_DAY, text_of(date)) if date else None
    return Dated(int(text_of(year)), exact[0] if exact else text_of(year))


def by_date(entity: str) -> tuple[object, ...]:
    """Return the key that sorts entities by their dates, and then by their labels. Those with no date come last."""
    date = date_of(entity)
    label = value_of(entity, LABEL)
    return date is None, tuple(date or ()), by_alphabet(text_of(label) if label else ""), entity


def by_alphabet(text: str) -> bytes:
    """Return the key that sorts texts as the catalogue's language does."""
    return alphabet_of(snapshot().catalogue).key(text)


def is_echo(work: str, prop: str, agent: str) -> bool:
    """Whether a work only repeats, as "related", someone whose role is stated of its own expression."""
    if prop != _RELATED_AGENT or owner(work) != work or not agent.startswith("<"):
        return False
    return next(quads_with(fragment(work, "expression"), value=agent), None) is not None


def properties_to(entity: str) -> list[str]:
    """Return the properties by which anything links to an entity."""
    quads = list(islice(links_to(entity), _READ_IN_ONE_GO + 1))
    found = {str(quad.predicate) for quad in quads}
    if len(quads) > _READ_IN_ONE_GO:
        # Asking for each property is quicker than going through all links to a heavily cited entity.
        found.update(prop for prop in _properties_for(kind_of(entity)) if sources_of(entity, prop, 1))
    return sorted(found)


@cache
def _properties_for(kind: str) -> list[str]:
    kinds = (kind, "body") if kind == "place" else (kind,)  # A government is a body.
    ranges = {"", *(above for one in kinds for above in vocabulary.ancestors(model.KINDS[one].rdf_class))}
    return [
        prop for prop, term in vocabulary.terms().items() if term.range in ranges and prop == vocabulary.canonical(prop)
    ]


def referrers(entity: str, props: Sequence[str], start: int, count: int) -> list[Referrer]:
    """Return a stretch of the list of all that link to an entity by any of these properties."""
    first = list(islice(each_referrer(entity, props), _SORTED_UP_TO + 1))
    if len(first) > _SORTED_UP_TO:
        return list(islice(each_referrer(entity, props), start, start + count))
    first.sort(key=lambda one: by_date(one.entity))
    return first[start : start + count]


def each_referrer(entity: str, props: Sequence[str]) -> Iterator[Referrer]:
    """Yield the whole of that list, in no order."""
    seen, start_of_ours = {entity}, f"<{snapshot().setup.base}"
    for prop in props:
        for quad in links_to(entity, prop):
            source = str(quad.subject)
            referrer = owner(source) if source.startswith(start_of_ours) else source
            if referrer not in seen and not is_echo(source, prop, entity):
                seen.add(referrer)
                yield Referrer(referrer, prop)
