"""Conflicts between our edits and the catalogue's. A load makes them; `propose` does not look for them."""

from marc2rdf.catalogue.proposals import CONFLICTS, KeptProposal, Suggestion
from marc2rdf.changes.apply import refusal
from marc2rdf.errors import ContradictionError
from marc2rdf.mapping.iris import name_of
from marc2rdf.mapping.model import REPLACED_BY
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
            self._refuse_circle(encounter.kept.iri, proposal.number)

    def _refuse_circle(self, iri: str, number: int) -> None:
        """Each side may have merged one of two records into the other. One must be left."""
        last = self.catalogue.triples.successor_of(iri)
        if last != iri and (REPLACED_BY, iri) in self.catalogue.triples.about(last):
            names = " and ".join(name_of(one, self.catalogue.setup.base) for one in (iri, last))
            cause = (
                f"proposal {number}: {names} would both be deleted, each in favour of the other; take one side for both"
            )
            if not self.catalogue.proposals.conflict_of(last):
                raise refusal(self.edit.reason, [cause], ContradictionError)
