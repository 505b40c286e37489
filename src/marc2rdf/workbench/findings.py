"""What `validate` would find in single records."""

from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.comparisons import Comparison
from marc2rdf.checks.check import Finding
from marc2rdf.marc.record import Field
from marc2rdf.quality.examination import Rules, faults_of
from marc2rdf.quality.verdicts import Rejections
from marc2rdf.web.context import language


class PlacedFinding(NamedTuple):
    """A finding with its field, unless the fault is that one is missing."""

    finding: Finding
    field: Field | None


class RecordChecker:
    """Checks records of one catalogue, in the page's language."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._rules = Rules(catalogue.setup.profiles)
        self._comparison = Comparison(catalogue)
        self._rejections = Rejections(catalogue)

    def findings_of(self, iri: str) -> list[PlacedFinding]:
        """Return a record's findings, but for those that are marked as right."""
        found = []
        for record, check, fault in faults_of(iri, self._rules, self._comparison):
            if not self._rejections.has_finding(iri, check, fault, record.source):
                found.append(PlacedFinding(check.finding(fault, record.scopes, language(), *record.place), fault.field))
        return found
