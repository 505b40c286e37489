"""Conflicts between our edits and the catalogue's. A load makes them; `propose` does not look for them."""

from marc2rdf.catalogue.proposals import CONFLICTS, KeptProposal, Suggestion
from marc2rdf.marc import compact
from marc2rdf.proposals.kind import ProposalKind, lines_of
from marc2rdf.sync.meeting import catch_up, encounter_of
from marc2rdf.translation import phrase


class Conflicts(ProposalKind):
    """Accepting takes the catalogue's side of what clashes, and rejecting keeps ours. The rest merges either way."""

    name = CONFLICTS

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """Merge the three versions again, since ours may have changed."""
        encounter = encounter_of(old, self.catalogue)
        return encounter.as_conflict(encounter.merged(prefers_ours=True).clashes) if encounter else None

    def versions(self, suggestion: Suggestion, language: str) -> dict[str, list[str]]:
        """Return the base, ours and theirs."""
        encounter = encounter_of(suggestion, self.catalogue)
        assert encounter is not None
        return {
            phrase("As it was loaded", language): lines_of(compact.write(encounter.base)[0]),
            phrase("Ours", language): lines_of(encounter.kept.source),
            phrase("The catalogue's", language): lines_of(encounter.source),
        }

    def accept(self, proposal: KeptProposal) -> None:
        """Take the catalogue's side."""
        self._merge(proposal, prefers_ours=False)

    def reject(self, proposal: KeptProposal) -> None:
        """Keep our side."""
        self._merge(proposal, prefers_ours=True)

    def _merge(self, proposal: KeptProposal, *, prefers_ours: bool) -> None:
        # An earlier verdict of this review may have settled it, by the heading that it has changed.
        if self.catalogue.proposals.conflict_of(proposal.suggestion.records[0]):
            self.catalogue.proposals.close(proposal.number)
            encounter = encounter_of(proposal.suggestion, self.catalogue)
            assert encounter is not None
            encounter.take(encounter.merged(prefers_ours=prefers_ours).record)
            self.edit.problems += catch_up(self.catalogue, among=[encounter.kept.iri])
