"""What an entity's page shows."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import islice

from pyoxigraph import DefaultGraph, NamedNode, Quad

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import fragment, government_of, owner
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, is_literal, is_under, named, text_of
from marc2rdf.web.context import graph, language, snapshot
from marc2rdf.web.nodes import Shown, first_text, is_ours, kind_of, said, shown
from marc2rdf.web.words import property_name

PREVIEW = 8
PAGE_SIZE = 50
_SORTED_UP_TO = 300
"""A longer list stays in the order of the index, so that a page of it costs no more than that page."""


def _named(names: str) -> set[str]:
    return set(map(vocabulary.resolve, names.split()))


_HIDDEN = {TYPE, LABEL, model.MARC_KEY, model.RECORD, model.RELATIONSHIP, model.TITLE_PROPER, *model.CARRIES}
_HIDDEN |= {prop for kind in model.KINDS.values() for prop in (kind.access_point, kind.variant)}
_HIDDEN |= _named(
    "m2r:startYear m2r:endYear m2r:terminationYear m2r:issueYear m2r:qualifier m2r:sortTitle "
    "m2r:dateType m2r:isLocalTerm owl:deprecated"
)
# The years as numbers repeat a date or the heading. The rest is shown above the sections.
_HIDDEN |= {model.EARLIEST_YEAR, model.LATEST_YEAR, *model.LIFE_YEARS, model.SORT, model.IS_UNDIFFERENTIATED}
_NAMES = _named("m2r:variant m2r:equivalent m2r:otherScript")
_SUMMARIES = _named(
    "rdaw:historyOfWork rdae:noteOnExpression rdai:noteOnItem rdaa:biographicalInformation rdaa:corporateHistory "
    "rdaa:familyHistory rdap:noteOnPlace rdat:noteOnTimespan skos:note skos:definition rdae:summarizationOfContent"
)
_NOTES = _named(
    "m2r:source m2r:sourceWithoutData skos:scopeNote skos:historyNote skos:changeNote m2r:deletionNote "
    "m2r:seeAlsoNote m2r:associatedTitle m2r:holding m2r:relatedTitle m2r:subjectSeeNote "
    "m2r:subjectSeeAlsoNote m2r:numberingPeculiarities m2r:numberingExample"
)
_CODES = _named(
    "m2r:typeOfRecord m2r:bibliographicLevel m2r:physicalCategory m2r:illustrations m2r:feature "
    "m2r:literaryForm m2r:biography m2r:udc "
    "m2r:geographicArea m2r:localAreaCode m2r:periodCode m2r:classification rdam:mediaType "
    "rdam:carrierType rdae:contentType skos:inScheme m2r:entityType m2r:localCode m2r:lcCallNumber "
    "m2r:deweyCallNumber m2r:seriesAnalysis m2r:seriesTracing m2r:seriesClassification"
)
_ASIDES = tuple(
    map(named, ("m2r:designator", "m2r:remark", "m2r:linkText", "m2r:subjectString", "m2r:caption", "m2r:seriesNumber"))
)
_FROM, _UNTIL = named("m2r:from"), named("m2r:until")
_SUBJECT = named("rdaw:P10256")
_RELATED_AGENT = model.related("work", "person")
_CREATED = named("dcterms:created")
_HOST, _YEAR, _PLACE_IN_HOST = named("rdam:P30020"), named("m2r:startYear"), named("m2r:placeInHost")


@dataclass
class Row:
    """The values that stand under one name on the page."""

    name: str
    values: list[Shown] = field(default_factory=list)
    more: str = ""
    """The property of the links to this entity, if there are more of them than are shown."""


@dataclass
class EntityPage:
    """The sections of an entity's page. Rows are kept by their names, and those of `chain` by kind."""

    label: str
    kind: str
    sorts: list[str] = field(default_factory=list)
    """What sort of thing it is, such as a film, in the page's language."""
    is_shared_name: bool = False
    created: str = ""
    modified: str = ""
    """The days on which its record was made and last changed."""
    summaries: list[Shown] = field(default_factory=list)
    attributes: dict[str, Row] = field(default_factory=dict)
    names: list[Shown] = field(default_factory=list)
    outgoing: dict[str, Row] = field(default_factory=dict)
    incoming: dict[str, Row] = field(default_factory=dict)
    written_about: dict[str, Row] = field(default_factory=dict)
    notes: dict[str, Row] = field(default_factory=dict)
    chain: dict[str, Row] = field(default_factory=dict)


def page_of(entity: str) -> EntityPage:
    """Gather what is said of an entity and what links to it, sorted into the page's sections."""
    page = EntityPage(first_text(entity, LABEL), kind_of(entity))
    page.sorts = [shown(sort).text for sort in said(entity).get(model.SORT, [])]
    page.is_shared_name = model.IS_UNDIFFERENTIATED in said(entity)
    for record in said(entity).get(model.RECORD, []):
        page.created = first_text(record, _CREATED)
        page.modified, _, _ = first_text(record, model.MODIFIED).partition("T")
    for part in parts_of(entity):
        for prop, stated in said(part).items():
            values = [value for value in stated if not _is_echo(part, prop, value)]
            # A record's own work and manifestation repeat its heading.
            repeats_heading = part != entity and re.search("preferred|Qualifier", vocabulary.readable(prop))
            if values and prop not in _HIDDEN and not repeats_heading:
                _add_outgoing(page, entity, prop, values)
    for prop, sources in _incoming(entity).items():
        if prop not in model.CARRIES and prop != model.TARGET:
            _add_incoming(page, entity, prop, sources)
    page.chain = _chain(entity)
    page.names.sort()
    return page


def parts_of(entity: str) -> list[str]:
    """Return the entity, and the works, expressions and manifestations that come from its own record."""
    parts = [entity]
    if kind_of(entity) == "work" and said(fragment(entity, "expression")):
        parts.append(fragment(entity, "expression"))  # It has a production's performers.
    for part in parts:
        carried = [node for prop in model.CARRIES for node in said(part).get(prop, [])]
        parts += [node for node in carried if owner(node) == entity and node not in parts]
    return parts


def _is_echo(work: str, prop: str, agent: str) -> bool:
    """Whether a work only repeats, as "related", someone whose role is stated of its own expression."""
    if prop != _RELATED_AGENT or owner(work) != work:
        return False
    return any(agent in values for values in said(fragment(work, "expression")).values())


def _add_incoming(page: EntityPage, entity: str, prop: str, sources: list[str]) -> None:
    is_about = _SUBJECT in vocabulary.ancestors(prop) or prop in (model.SUBDIVISION, model.WHOLE_SUBJECT)
    if is_about and any(is_under(source, f"{snapshot().setup.base}bib/") for source in sources[:PREVIEW]):
        rows, name = page.written_about, ""
    else:
        rows, name = page.incoming, property_name(prop, language(), inverse=True)
    # A link that both records state is shown once.
    known = {value.href for value in page.outgoing[name].values} if name in page.outgoing else set()
    citing = [one for one in listed(prop, entity, 0, PREVIEW + 1, sources) if one.href not in known]
    if citing:
        row = rows.setdefault(name, Row(name))
        row.values += [one for one in citing[:PREVIEW] if one.href not in {value.href for value in row.values}]
        if len(citing) > PREVIEW:
            row.more = text_of(prop)


def summary_of(entity: str) -> str:
    """Return a line that tells the entity from others with a like name."""
    text = first_text(entity, *sorted(_SUMMARIES))
    if not text and kind_of(entity) == "manifestation":
        text = _citing(entity, "", "").note
    return textwrap.shorten(text, 180, placeholder="…")


def _add_outgoing(page: EntityPage, entity: str, prop: str, values: list[str]) -> None:
    items = [_item(entity, prop, value) for value in values]
    only_repeats_label = [item.text for item in items] == [page.label] and not items[0].href
    if prop in _SUMMARIES:
        page.summaries += items
    elif prop in _NAMES:
        page.names += items
    elif not only_repeats_label:
        name = property_name(prop, language())
        row = _section_for(page, prop, items).setdefault(name, Row(name))
        row.values += [item for item in items if item not in row.values]


def _section_for(page: EntityPage, prop: str, items: list[Shown]) -> dict[str, Row]:
    if prop in _NOTES or prop in _CODES:
        return page.notes
    if any(item.kind not in ("", "concept", "place", "timespan") for item in items):
        return page.outgoing
    # A term or a place describes other things, but is related to its own kind.
    if page.kind in ("concept", "place") and items[0].kind == page.kind:
        return page.outgoing
    return page.attributes


def _item(entity: str, prop: str, value: str) -> Shown:
    if not is_literal(value) and value != entity and owner(value) == entity:
        about = said(value)
        if LABEL in about:
            return Shown(first_text(value, LABEL), note=first_text(value, model.DESIGNATOR))
        terms = [one for values in about.values() for one in values]
        link = next((shown(one).href for one in terms if not is_literal(one)), None)
        return Shown(" ".join(text_of(one) for one in terms if is_literal(one)) or link or "", link)
    asides = []
    for node in said(entity).get(model.RELATIONSHIP, []):
        about = said(node)
        if value in about.get(model.TARGET, []) and prop in about.get(model.PROPERTY, []):
            asides += [text_of(one) for name in _ASIDES for one in about.get(name, [])]
            if _FROM in about or _UNTIL in about:
                asides.append(f"{first_text(node, _FROM)}–{first_text(node, _UNTIL)}")
    return shown(value, "; ".join(dict.fromkeys(asides)))


def _sources(prop: str, entity: str, start: int, stop: int | None) -> list[str]:
    return [str(quad.subject) for quad in islice(_links(entity, prop), start, stop)]


def _links(entity: str, prop: str = "") -> Iterator[Quad]:
    """Yield the statements that lead to an entity. A place's page is its government's too."""
    targets = [entity]
    if kind_of(entity) == "place" and owner(entity) == entity:
        targets.append(government_of(entity))
    verb = NamedNode(text_of(prop)) if prop else None
    for target in targets:
        quads = graph().quads_for_pattern(None, verb, NamedNode(text_of(target)), DefaultGraph())
        yield from (quad for quad in quads if str(quad.subject) not in targets[1:])


@cache
def _links_to(kind: str) -> list[str]:
    kinds = (kind, "body") if kind == "place" else (kind,)  # A government is a body.
    ranges = {"", *(above for one in kinds for above in vocabulary.ancestors(model.KINDS[one].rdf_class))}
    return [
        prop for prop, term in vocabulary.terms().items() if term.range in ranges and prop == vocabulary.canonical(prop)
    ]


def _incoming(entity: str) -> dict[str, list[str]]:
    """By property, the first entities that link to this one."""
    found: dict[str, list[str]] = {}
    quads = list(islice(_links(entity), _SORTED_UP_TO + 1))
    if len(quads) > _SORTED_UP_TO:
        # Asking for each property is quicker than going through all links to a heavily cited entity.
        candidates = dict.fromkeys([*_links_to(kind_of(entity)), *[str(quad.predicate) for quad in quads]])
        return {
            prop: sources for prop in sorted(candidates) if (sources := _sources(prop, entity, 0, _SORTED_UP_TO + 1))
        }
    for quad in quads:
        found.setdefault(str(quad.predicate), []).append(str(quad.subject))
    return dict(sorted(found.items()))


def listed(prop: str, entity: str, start: int, count: int, first: list[str] | None = None) -> list[Shown]:
    """Return a stretch of the entities that link to this one by a property.

    `first` saves looking up the first of them again.
    """
    first = first or _sources(prop, entity, 0, _SORTED_UP_TO + 1)
    if len(first) > _SORTED_UP_TO:
        sources = _sources(prop, entity, start, start + count)
    else:
        sources = _in_order(first, prop, entity)[start : start + count]
    return as_citing(sources, prop, entity)


def all_sources(prop: str, entity: str) -> list[str]:
    """Return all that link to this entity by a property, in the order of their labels, for `as_citing`."""
    return _in_order(_sources(prop, entity, 0, None), prop, entity)


def _in_order(sources: list[str], prop: str, entity: str) -> list[str]:
    others = [one for one in sources if owner(one) != entity and not _is_echo(one, prop, entity)]
    return sorted(others, key=lambda one: (_label_in_graph(one), one))


def as_citing(sources: list[str], prop: str, entity: str) -> list[Shown]:
    """Return the nodes that link to this entity as its page lists them, each under its own record's entity."""
    return list(
        dict.fromkeys(_citing(owner(source) if is_ours(source) else source, prop, entity) for source in sources)
    )


def _label_in_graph(node: str) -> str:
    quads = graph().quads_for_pattern(NamedNode(text_of(node)), NamedNode(text_of(LABEL)), None, DefaultGraph())
    return next((str(quad.object).casefold() for quad in quads), "")


def _citing(source: str, prop: str, entity: str) -> Shown:
    """A publication comes with its host and date."""
    if kind_of(source) != "manifestation":
        return shown(source, _item(source, prop, entity).note if is_ours(source) else "")
    hosts = [first_text(host, LABEL) for host in said(source).get(_HOST, []) if host != entity]
    return shown(source, ", ".join(filter(None, [*hosts[:1], first_text(source, _PLACE_IN_HOST, _YEAR)])))


def _chain(entity: str) -> dict[str, Row]:
    """The work, expressions, manifestations and items that this entity stands among."""
    above, below = [entity], [entity]
    for node in above:
        above += [one for prop in model.CARRIES for one in said(node).get(prop, []) if one not in above]
    more = {}
    for node in below:
        if len(below) >= 8 * PREVIEW:
            break
        for prop in model.CARRIES:
            sources = _sources(prop, node, 0, PREVIEW + 1)
            # A production's own expression is no step of its own: the page shows it as the production.
            below += [one for one in sorted(sources)[:PREVIEW] if one not in below and owner(one) != entity]
            if len(sources) > PREVIEW and node == entity:
                more[kind_of(sources[0])] = text_of(prop)
    if above == below == [entity]:
        return {}
    chain = {kind: Row(kind, more=more.get(kind, "")) for kind in ("work", "expression", "manifestation", "item")}
    for node in dict.fromkeys(above + below):
        if (kind := kind_of(node)) in chain:
            item = shown(node, first_text(node, _YEAR) if kind == "manifestation" else "")
            chain[kind].values.append(item._replace(href=None) if owner(node) == entity else item)
    return {kind: row for kind, row in chain.items() if row.values}
