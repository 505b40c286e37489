"""What people have said no to. Every command that finds work asks here, so that none asks them twice."""

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.proposals import DOUBLES, FINDINGS, REJECTED, KeptProposal, Suggestion, digest, pair_key
from marc2rdf.checks.check import Check, Fault
from marc2rdf.mapping.mapper import with_leader
from marc2rdf.marc import compact
from marc2rdf.marc.text import cleaned_field
from marc2rdf.translation import LANGUAGES


def finding_key(iri: str, check: Check, fault: Fault, source: str) -> str:
    """Return what a finding is known by until its field changes. One that names no field rests on all with its tag."""
    fields = [fault.field] if fault.field else with_leader(compact.parse(source))
    texts = [str(cleaned_field(field)) for field in fields if fault.field or field.tag == fault.tag[:3]]
    return f"{iri} {check.code} {digest(fault.tag, fault.expected, *texts)}"


def as_mark(iri: str, check: Check, fault: Fault, source: str) -> Suggestion:
    """Return a finding in the form in which it is kept once it is marked as right."""
    return Suggestion(FINDINGS, finding_key(iri, check, fault, source), 0, (iri,), as_reasons(check, fault), {})


def as_reasons(check: Check, fault: Fault) -> dict[str, list[str]]:
    """Return a finding as a proposal's reason, in each language."""
    return {language: [f"{fault.tag}: {check.message(fault, language)} [{check.code}]"] for language in LANGUAGES}


def correction_key(iri: str, check: Check, fault: Fault) -> str:
    """Return what a correction is known by, whatever else in its field changes. An id outlasts a new heading."""
    complaint = fault.expected if check.type == "missing-id" else fault.found
    return f"{iri} {check.code} {digest(fault.tag, complaint)}"


class Rejections:
    """The rejected proposals of some catalogues, and their findings that are marked as right."""

    def __init__(self, *catalogues: Catalogue) -> None:
        self._keys: set[str] = set()
        self._marked_records: set[str] = set()
        self.records: set[str] = set()
        """Those of which a finding or a correction has been turned down."""
        self._pairs: dict[str, list[KeptProposal]] = {}
        for catalogue in catalogues:
            for one in catalogue.proposals.decided(REJECTED):
                kind, key, _, records, *_ = one.suggestion
                self._keys.add(key)
                if kind != DOUBLES:
                    self.records.update(records[:1])
                if kind == FINDINGS:
                    self._marked_records.update(records)
                elif kind == DOUBLES:
                    # Someone who is not A is not the record that A was merged into either.
                    survivors = pair_key(*map(catalogue.triples.successor_of, records))
                    self._pairs.setdefault(survivors, []).append(one)

    def of_pair(self, one: str, other: str, evidence: frozenset[str] = frozenset()) -> KeptProposal | None:
        """Return the rejection that says that two records are no doubles in spite of this evidence, or None."""
        rejected = self._pairs.get(pair_key(one, other), ())
        return next((kept for kept in rejected if kept.verdict and kept.verdict.rules_out(evidence)), None)

    def has_finding(self, iri: str, check: Check, fault: Fault, source: str) -> bool:
        """Whether a finding is marked as right."""
        return iri in self._marked_records and finding_key(iri, check, fault, source) in self._keys

    def has_correction(self, iri: str, check: Check, fault: Fault, source: str) -> bool:
        """Whether a correction was rejected, or is for a finding that is marked as right."""
        return correction_key(iri, check, fault) in self._keys or self.has_finding(iri, check, fault, source)
