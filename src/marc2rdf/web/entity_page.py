"""What an entity's page shows."""

import re
import textwrap
from dataclasses import dataclass, field

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import fragment, id_of, owner
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, is_literal, is_under, named, text_of
from marc2rdf.translation import phrase
from marc2rdf.web import incoming
from marc2rdf.web.context import language, snapshot
from marc2rdf.web.nodes import Shown, first_text, is_ours, kind_of, said, shown
from marc2rdf.web.words import property_name, value_name

PREVIEW = 8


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
_HIDDEN.add(model.JOINED_BY_TITLE)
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
_CREATED = named("dcterms:created")
_NO_DATE = "1970-01-01"
"""Computers count time from this day, so a 005 that has it only says that the record is older than any other."""
_HOST, _YEAR, _PLACE_IN_HOST = named("rdam:P30020"), named("m2r:startYear"), named("m2r:placeInHost")


@dataclass
class Row:
    """The values that stand under one name on the page."""

    name: str
    values: list[Shown] = field(default_factory=list)
    more: tuple[str, ...] = ()
    """The properties of the links to this entity, if there are more of them than are shown."""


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
    catalogue_page: str = ""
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
        page.catalogue_page = first_text(record, model.CATALOGUE_PAGE)
        day, _, _ = first_text(record, model.MODIFIED).partition("T")
        if day != _NO_DATE:
            page.modified = day
    for part in parts_of(entity):
        for prop, stated in said(part).items():
            values = [value for value in stated if not incoming.is_echo(part, prop, value)]
            # A record's own work and manifestation repeat its heading.
            repeats_heading = part != entity and re.search("preferred|Qualifier", vocabulary.readable(prop))
            if values and prop not in _HIDDEN and not repeats_heading:
                _add_outgoing(page, entity, prop, values)
    props_by_name: dict[str, list[str]] = {}
    for prop in incoming.properties_to(entity):
        if prop not in model.CARRIES and prop != model.TARGET:
            props_by_name.setdefault(incoming_name(entity, prop), []).append(prop)
    for name, props in props_by_name.items():
        _add_incoming(page, entity, name, props)
    page.chain = _chain(entity)
    page.names.sort(key=lambda one: (incoming.by_alphabet(one.text), one))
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


def incoming_name(entity: str, prop: str) -> str:
    """Return the name under which links to an entity stand, or "" if they are from publications about it."""
    if _SUBJECT in vocabulary.ancestors(prop) or prop in (model.SUBDIVISION, model.WHOLE_SUBJECT):
        publications = f"{snapshot().setup.base}bib/"
        if any(is_under(source, publications) for source in incoming.sources_of(entity, prop, PREVIEW)):
            return ""
    return property_name(prop, language(), inverse=True)


def _add_incoming(page: EntityPage, entity: str, name: str, props: list[str]) -> None:
    first = incoming.referrers(entity, props, 0, PREVIEW + 1)
    # A link that both records state is shown once.
    known = {value.href for value in page.outgoing[name].values} if name in page.outgoing else set()
    values = [as_citing(one, entity) for one in first[:PREVIEW]]
    row = Row(name, [value for value in values if value.href not in known])
    if len(first) > PREVIEW:
        row.more = tuple(props)
    if row.values or row.more:
        section = page.incoming if name else page.written_about
        section[name] = row


def summary_of(entity: str) -> str:
    """Return a line that tells the entity from others with a like name."""
    text = first_text(entity, *sorted(_SUMMARIES))
    if not text and kind_of(entity) == "manifestation":
        text = _where_published(entity)
    return textwrap.shorten(text, 180, placeholder="…")


def distinction_of(entity: str) -> str:
    """Return the summary after the record's id, which differs even where all else is alike."""
    known = id_of(entity, snapshot().setup.base)
    parts = [known.number if known else "", summary_of(entity)]
    if model.RECORD not in said(entity):
        parts.append(phrase("only cited", language()))
    return " · ".join(filter(None, parts))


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
        terms = [(its_prop, one) for its_prop, values in about.items() for one in values]
        link = next((shown(one).href for _, one in terms if not is_literal(one)), None)
        texts = [value_name(its_prop, text_of(one), language()) for its_prop, one in terms if is_literal(one)]
        return Shown(" ".join(texts) or link or "", link)
    asides = []
    for node in said(entity).get(model.RELATIONSHIP, []):
        about = said(node)
        if value in about.get(model.TARGET, []) and prop in about.get(model.PROPERTY, []):
            asides += [text_of(one) for name in _ASIDES for one in about.get(name, [])]
            if _FROM in about or _UNTIL in about:
                asides.append(f"{first_text(node, _FROM)}–{first_text(node, _UNTIL)}")
    item = shown(value, "; ".join(dict.fromkeys(asides)))
    if is_literal(value):
        return item._replace(text=value_name(prop, item.text, language()))
    return item


def as_citing(referrer: incoming.Referrer, entity: str) -> Shown:
    """Return something that links to this entity as its page lists it: with its year, or its host and date."""
    source = referrer.entity
    if not is_ours(source):
        return shown(source)
    if kind_of(source) == "manifestation":
        return shown(source, _where_published(source, but=entity))
    notes = [_item(source, referrer.prop, entity).note]
    year = first_text(source, model.EARLIEST_YEAR)
    if not re.search(rf"\b{year}\)$", first_text(source, LABEL)):  # A qualifier may have it already.
        notes.insert(0, year)
    return shown(source, "; ".join(filter(None, notes)))


def _where_published(publication: str, *, but: str = "") -> str:
    hosts = [first_text(host, LABEL) for host in said(publication).get(_HOST, []) if host != but]
    return ", ".join(filter(None, [*hosts[:1], first_text(publication, _PLACE_IN_HOST, _YEAR)]))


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
            sources = incoming.sources_of(node, prop, PREVIEW + 1)
            # A production's own expression is no step of its own: the page shows it as the production.
            # Nor is the node that stands for "an expression of this work" in a translation's record.
            steps = [one for one in sorted(sources)[:PREVIEW] if owner(one) != entity and "#expression-" not in one]
            below += [one for one in steps if one not in below]
            if len(sources) > PREVIEW and node == entity:
                more[kind_of(sources[0])] = (prop,)
    if above == below == [entity]:
        return {}
    chain = {kind: Row(kind, more=more.get(kind, ())) for kind in ("work", "expression", "manifestation", "item")}
    for node in dict.fromkeys(above + below):
        if (kind := kind_of(node)) in chain:
            item = shown(node, first_text(node, _YEAR) if kind == "manifestation" else "")
            chain[kind].values.append(item._replace(href=None) if owner(node) == entity else item)
    return {kind: row for kind, row in chain.items() if row.values}
