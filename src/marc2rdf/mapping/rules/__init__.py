"""The types of rule that a profile can use. Each runs forward and backward.

Read `base.py` first, and then `values.py`, the commonest rule.
"""

from marc2rdf.mapping.rules.base import Rule
from marc2rdf.mapping.rules.control import ChangedRule, EnteredRule, HeadingUseRule
from marc2rdf.mapping.rules.coordinates import CoordinatesRule
from marc2rdf.mapping.rules.dates import DatesRule, SpanRule
from marc2rdf.mapping.rules.entries import EntryRule
from marc2rdf.mapping.rules.fixed import PositionsRule, PublicationDatesRule, TermRule
from marc2rdf.mapping.rules.host import HostRule
from marc2rdf.mapping.rules.identifier import IdentifierRule
from marc2rdf.mapping.rules.link import LinkRule
from marc2rdf.mapping.rules.notes import GroupRule, NoteRule
from marc2rdf.mapping.rules.other_script import OtherScriptRule
from marc2rdf.mapping.rules.related_titles import RelatedTitleRule
from marc2rdf.mapping.rules.subjects import SubjectRule
from marc2rdf.mapping.rules.titles import TitleRule
from marc2rdf.mapping.rules.traced_series import TracedSeriesRule
from marc2rdf.mapping.rules.uniform_title import UniformTitleRule
from marc2rdf.mapping.rules.values import ValuesRule
from marc2rdf.mapping.rules.variant import VariantRule

TYPES: dict[str, type[Rule]] = {
    "values": ValuesRule,
    "note": NoteRule,
    "group": GroupRule,
    "variant": VariantRule,
    "link": LinkRule,
    "dates": DatesRule,
    "span": SpanRule,
    "identifier": IdentifierRule,
    "coordinates": CoordinatesRule,
    "positions": PositionsRule,
    "publication-dates": PublicationDatesRule,
    "term": TermRule,
    "title": TitleRule,
    "uniform-title": UniformTitleRule,
    "other-script": OtherScriptRule,
    "entry": EntryRule,
    "traced-series": TracedSeriesRule,
    "subject": SubjectRule,
    "related-title": RelatedTitleRule,
    "host": HostRule,
    "changed": ChangedRule,
    "entered": EnteredRule,
    "heading-use": HeadingUseRule,
}
