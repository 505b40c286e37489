"""Proposals to merge two records."""

from itertools import combinations

from marc2rdf.catalogue.proposals import DOUBLES, KeptProposal, Suggestion, digest, pair_key
from marc2rdf.changes.apply import refusal
from marc2rdf.errors import ContradictionError
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.iris import name_of
from marc2rdf.proposals.kind import ProposalKind
from marc2rdf.quality.doubles import LikelyPair, judged
from marc2rdf.quality.likeness import Traits, are_told_apart, traits_of
from marc2rdf.store.editing import Editing
from marc2rdf.store.merge import merge_pair, survivors_of
from marc2rdf.translation import LANGUAGES


class Doubles(ProposalKind):
    """Two authority records that may be for one entity."""

    name = DOUBLES
    has_winner = True

    def __init__(self, edit: Editing) -> None:
        super().__init__(edit)
        self._survivors: dict[str, str] = {}

    def _checksum(self, iri: str) -> str:
        return digest(self.catalogue.records.version_of(iri).source or "")

    def _traits(self, iri: str) -> Traits | None:
        kept = self.catalogue.records.get(iri)
        return traits_of(mapped_source(kept.source, self.catalogue.setup)) if kept else None

    def of_pair(self, pair: LikelyPair) -> Suggestion:
        """Propose to merge the lesser record into the fuller."""
        records = pair.records
        reasons = {language: [reason.said(language) for reason in pair.reasons] for language in LANGUAGES}
        intent = {"checksums": pair.checksums}
        return Suggestion(self.name, pair_key(*records), pair.score, records, reasons, intent, pair.evidence)

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """Compare the two records again, if either has changed."""
        new = old
        if old.intent.get("checksums") != sorted(map(self._checksum, old.records)):
            one, other = map(self._traits, old.records)
            pair = judged(one, other) if one and other else None
            if not pair:
                return None
            new = self.of_pair(pair)._replace(records=old.records)
        loser, winner = new.records
        return None if self.rejections.of_pair(loser, winner, new.evidence) else new

    def prepare(self, accepted: list[KeptProposal]) -> None:
        """Each record must end in one survivor, and not together with one that it is known not to be."""
        pairs = {f"proposal {one.number}": (one.suggestion.records[0], one.suggestion.records[1]) for one in accepted}
        self._survivors = survivors_of(pairs, self.edit, column="")
        groups: dict[str, list[KeptProposal]] = {}
        for one in accepted:
            groups.setdefault(self._survivors[one.suggestion.records[0]], []).append(one)
        if causes := [cause for group in groups.values() if (cause := self._why_not_one(group))]:
            raise refusal(self.edit.reason, causes, ContradictionError)

    def _why_not_one(self, group: list[KeptProposal]) -> str:
        records = sorted({iri for one in group for iri in one.suggestion.records})
        accepted, traits = {one.suggestion.key for one in group}, {iri: self._traits(iri) for iri in records}
        for one, other in combinations(records, 2):
            first, second, rejected = traits[one], traits[other], self.rejections.of_pair(one, other)
            if pair_key(one, other) in accepted or not (
                rejected or (first and second and are_told_apart(first, second))
            ):
                continue
            places = " and ".join(f"proposal {kept.number}" for kept in group)
            names = " and ".join(name_of(iri, self.catalogue.setup.base) for iri in (one, other))
            cause = f"proposal {rejected.number} is rejected" if rejected else "their records tell them apart"
            return f"{places}: {names} would become one, but {cause}; keep one"
        return ""

    def accept(self, proposal: KeptProposal) -> None:
        """Merge the loser into the record that is to survive, unless another proposal has done so."""
        loser = proposal.suggestion.records[0]
        if not self.catalogue.records[loser].is_deleted:
            merge_pair(loser, self._survivors[loser], self.edit)
