"""Proposals to correct a field as its rule says. `fix` makes the same corrections unasked."""

from functools import cached_property

from marc2rdf.catalogue.comparisons import Comparison
from marc2rdf.catalogue.proposals import FIXES, KeptProposal, Suggestion
from marc2rdf.changes.apply import refusal
from marc2rdf.checks.check import Check, Fault
from marc2rdf.conversion.jobs import Workers
from marc2rdf.proposals.kind import ProposalKind
from marc2rdf.quality.corrections import NOT_CORRECTED, Corrector
from marc2rdf.quality.examination import Examined, Rules, faults_of
from marc2rdf.quality.verdicts import as_reasons, correction_key
from marc2rdf.store.editing import Editing

LINK_CHECKS = ("missing-id", "id-heading")
"""The types of check whose corrections are proposed as links."""
_SCORES = {"yes": 100, "on request": 70}


class Fixes(ProposalKind):
    """One finding that has a correction."""

    name = FIXES

    def __init__(self, edit: Editing) -> None:
        super().__init__(edit)
        self._known_keys: set[str] = set()

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self.catalogue.setup.profiles)

    def of_fault(self, record: Examined, check: Check, fault: Fault) -> Suggestion | None:
        """Propose a rule's own correction."""
        return None if check.type in LINK_CHECKS else self.correction(record, check, fault)

    def correction(self, record: Examined, check: Check, fault: Fault) -> Suggestion | None:
        """Return a fault's correction as a proposal, or None if it has none or that is not wanted."""
        if not (fault.mend and record.facts and check.fix in _SCORES):
            return None
        iri = record.facts.iri
        if self.rejections.has_correction(iri, check, fault, record.source):
            return None
        key = correction_key(iri, check, fault)
        return Suggestion(self.name, key, _SCORES[check.fix], (iri,), as_reasons(check, fault), {"rule": check.code})

    def _all_for(self, iri: str) -> dict[str, Suggestion]:
        found = (self.of_fault(*one) for one in faults_of(iri, self._rules, Comparison(self.catalogue)))
        return {one.key: one for one in found if one}

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """Check the record again."""
        return self._all_for(old.records[0]).get(old.key)

    def prepare(self, accepted: list[KeptProposal]) -> None:
        """Note what the records' faults are called now, since one correction may reword the next in its field."""
        for iri in {one.suggestion.records[0] for one in accepted}:
            self._known_keys.update(self._all_for(iri))

    def accept(self, proposal: KeptProposal) -> None:
        """Make this correction and no other. A corrected heading reaches the fields that cite it."""
        wanted = proposal.suggestion

        def is_allowed(iri: str, check: Check, fault: Fault, source: str) -> bool:
            key = correction_key(iri, check, fault)
            is_reworded = key not in self._known_keys and not self.rejections.has_correction(iri, check, fault, source)
            return key == wanted.key or is_reworded

        rules = Rules(self.catalogue.setup.profiles, only=[wanted.intent["rule"]])
        with Workers(1) as workers:
            corrector = Corrector(self.catalogue, rules, workers, is_allowed)
            corrector.run([wanted.records[0]])
        if failures := [one for one in corrector.problems if one.kind == NOT_CORRECTED]:
            raise refusal(self.edit.reason, failures)
        self.edit.problems += corrector.problems
