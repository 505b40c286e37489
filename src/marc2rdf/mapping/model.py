"""The kinds of entity, and the properties that every one of them has."""

from functools import cache
from typing import NamedTuple

from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import named
from marc2rdf.rdf.vocabulary import resolve

MARC_KEY = named("m2r:marcKey")
MARC_TAG = named("m2r:marcTag")
RECORD = named("m2r:record")
CONTROL_NUMBER = named("m2r:controlNumber")
CATALOGUE_PAGE = named("m2r:cataloguePage")
CATALOGUING_AGENCY = named("m2r:cataloguingAgency")
CATALOGUING_LANGUAGE = named("m2r:cataloguingLanguage")
RELATIONSHIP = named("m2r:relationship")
PROPERTY = named("m2r:property")
TARGET = named("m2r:target")
DESIGNATOR = named("m2r:designator")
ROLE_CODE = named("m2r:roleCode")
FORM_QUALIFIER = named("m2r:formQualifier")
QUALIFIER = named("m2r:qualifier")
LANGUAGE_NAME = named("m2r:languageName")
RELATED = named("m2r:related")
REPLACED_BY = named("dcterms:isReplacedBy")
VARIANT = named("m2r:variant")
NOMEN = named("rdac:C10012")
NOMEN_STRING = named("rdan:P80068")
CREATOR = named("rdaw:P10065")
PART_OF_WORK = named("rdaw:P10019")
WORK_EXPRESSED = named("rdae:P20231")
LANGUAGE = named("rdae:P20006")
VERSION = named("rdae:P20572")
EXEMPLIFIES = named("rdai:P40049")
CUSTODIAN = named("rdai:P40020")
SHELFMARK = named("rdai:P40001")
TITLE_PROPER = named("rdam:P30156")
IDENTIFIER = named("rdam:P30004")
PUBLISHER_NAME = named("rdam:P30176")
IS_LOCAL = named("m2r:isLocalTerm")
WORK_MANIFESTED = named("rdam:P30135")
EXPRESSION_MANIFESTED = named("rdam:P30139")
JOINED_BY_TITLE = named("m2r:joinedByTitle")
FROM_HEADING = named("m2r:fromHeading")
INSTITUTION = named("m2r:institution")

SORT = named("m2r:kind")
THEATRE = named("m2r:theatre")
SUPERIOR = named("rdaa:P50008")
PLACE_OF_CONFERENCE = named("rdaa:P50024")
PART_OF_PLACE = named("rdap:P70032")
EARLIEST_YEAR = named("m2r:earliestYear")
LATEST_YEAR = named("m2r:latestYear")
LIFE_YEARS = (named("m2r:birthYear"), named("m2r:deathYear"))
LIFE_DATES = (named("rdaa:P50121"), named("rdaa:P50120"))
YEARS = (EARLIEST_YEAR, LATEST_YEAR, *LIFE_YEARS, *map(named, ("m2r:startYear", "m2r:endYear", "rdaa:P50037")))
"""What answers the question for an entity's year: that of its origin, birth or death."""
END_DATES = (named("m2r:terminationDate"), named("rdaa:P50038"))
DATES_OF_OTHERS = (named("m2r:dateOfAggregatedContent"),)
"""Dates that are not the entity's own, but those of what it contains."""
DERIVED = (SORT, THEATRE, EARLIEST_YEAR, LATEST_YEAR, *LIFE_YEARS)
"""What `derived` draws from a heading or a date, and no rule writes."""
MODIFIED = named("dcterms:modified")
RECORD_KIND = named("m2r:kindOfRecord")
IS_UNDIFFERENTIATED = named("m2r:isUndifferentiated")
IN_SCHEME = named("skos:inScheme")
VOCABULARY = named("m2r:vocabulary")
SUBJECT_STRING = named("m2r:subjectString")
SUBDIVISION_CODES = named("m2r:subdivisionCodes")
SUBDIVISION = named("m2r:subdivision")
WHOLE_SUBJECT = named("m2r:subdividedSubject")
STATEMENT = named("m2r:statement")

NO_TEXTS = (
    "manuscript",
    "stageProduction",
    "film",
    "televisionProgramme",
    "radioProgramme",
    "videoGame",
    "podcast",
    "webProgramme",
)
"""The sorts of thing that cannot be the text of a manuscript."""
EMBODIES = (EXPRESSION_MANIFESTED, WORK_MANIFESTED)
CARRIES = (*EMBODIES, EXEMPLIFIES, WORK_EXPRESSED)

AGENTS = ("person", "family", "body")
TITLES = ("work", "expression", "item")


class Kind(NamedTuple):
    """A kind of entity: its class, and the properties for its heading, its variants and its preferred name."""

    rdf_class: str
    in_aliases: str = ""
    """The word for it in RDA's aliases, such as relatedWorkOfCorporateBody."""
    access_point: str = ""
    variant: str = ""
    name: str = ""


def _kind(rdf_class: str, word: str, *properties: str) -> Kind:
    return Kind(named(rdf_class), word, *map(named, properties))


KINDS = {
    "work": _kind("rdac:C10001", "Work", "rdaw:P10331", "rdaw:P10332", "rdaw:P10223"),
    "expression": _kind("rdac:C10006", "Expression", "rdae:P20313", "rdae:P20314"),
    "manifestation": _kind("rdac:C10007", "Manifestation", "rdam:P30294", "rdam:P30295"),
    "item": _kind("rdac:C10003", "Item", "rdai:P40083", "rdai:P40084", "rdai:P40085"),
    "person": _kind("rdac:C10004", "Person", "rdaa:P50411", "rdaa:P50412", "rdaa:P50117"),
    "family": _kind("rdac:C10008", "Family", "rdaa:P50409", "rdaa:P50410", "rdaa:P50065"),
    "body": _kind("rdac:C10005", "CorporateBody", "rdaa:P50407", "rdaa:P50408", "rdaa:P50041"),
    "place": _kind("rdac:C10009", "Place", "rdap:P70045", "rdap:P70046", "rdap:P70002"),
    "timespan": _kind("rdac:C10010", "Timespan", "rdat:P70047", "rdat:P70048"),
    "concept": _kind("skos:Concept", "Entity", "skos:prefLabel", "skos:altLabel"),
    "record": _kind("m2r:Record", ""),
    "unknown": _kind("rdac:C10013", ""),
}
KIND_OF_CLASS = {kind.rdf_class: name for name, kind in KINDS.items()}
_ELEMENT_SETS = {"work": "w", "expression": "e", "manifestation": "m", "item": "i", "place": "p", "timespan": "t"}


@cache
def related(subject: str, target: str) -> str:
    """Return the most general property between two kinds, for a role that is absent, unknown or unfit."""
    if subject == target == "concept":
        return named("skos:related")
    if subject == "concept" or "unknown" in (subject, target):
        return RELATED
    word = KINDS[target].in_aliases
    if target in AGENTS and subject not in (*AGENTS, "place", "timespan"):
        word = "Agent"
    return resolve(f"rda{_ELEMENT_SETS.get(subject, 'a')}:related{word}Of{KINDS[subject].in_aliases}")


@cache
def is_general(prop: str) -> bool:
    """Return whether a property says only that two entities are related."""
    _, _, alias = vocabulary.readable(prop).partition(":")
    return alias.startswith("related")


class Fit(NamedTuple):
    """A property, and the kind of the record's node that it can be stated of."""

    kind: str
    prop: str


@cache
def fitting(properties: tuple[str, ...], kinds: tuple[str, ...], target: str = "") -> Fit | None:
    """Return the first property that fits one of a record's nodes and the target's kind, with that node's kind."""
    for prop in properties:
        if target and not vocabulary.in_range(prop, KINDS[target].rdf_class):
            continue
        for kind in kinds:
            if vocabulary.in_domain(prop, KINDS[kind].rdf_class):
                return Fit(kind, prop)
    return None
