"""Proposals to mend a link: to add its id, or to lead it to the record that it seems to mean."""

from marc2rdf.catalogue.comparisons import Comparison, Facts, may_mean
from marc2rdf.catalogue.proposals import LINKS, KeptProposal, Suggestion
from marc2rdf.catalogue.reads import ANYTHING, name_key
from marc2rdf.catalogue.search import entities_with_id
from marc2rdf.catalogue.search_index import kind_facet, name_facet, searchable
from marc2rdf.checks.check import Check, Fault
from marc2rdf.mapping.iris import government_of, is_government, name_of, owner, place_of_government
from marc2rdf.marc.record import Field
from marc2rdf.proposals.fixes import LINK_CHECKS, Fixes
from marc2rdf.proposals.kind import in_all_languages
from marc2rdf.quality.examination import Examined
from marc2rdf.store.merge import links_to, moved_to, note_additions
from marc2rdf.translation import translatable
from marc2rdf.way_back.editing.edited_graph import Edits

_REPLACED = 95, translatable("{tag}: '{cited}' was replaced by '{heading}' ({id}).")
_VARIANT = 65, translatable("{tag}: '{cited}' is a variant of '{heading}' ({id}).")


class LinkMends(Fixes):
    """A field that lacks an id, or cites a variant or a record that was replaced."""

    name = LINKS

    def of_fault(self, record: Examined, check: Check, fault: Fault) -> Suggestion | None:
        """Propose a rule's correction of a link, or another target for one that leads nowhere."""
        if check.type in LINK_CHECKS:
            return self.correction(record, check, fault)
        own, field = record.facts, fault.field
        is_astray = check.type == "link-to-deleted" or (check.type == "target-outside" and not fault.case)
        if not (own and field and is_astray) or self.rejections.has_finding(own.iri, check, fault, record.source):
            return None
        for citation in own.citations:
            if citation.field != field:
                continue
            old = self.catalogue.targets.resolve(citation.packed)
            if check.type == "link-to-deleted":
                new, (score, reason) = self._replacement(old.iri, fault.expected), _REPLACED
            else:
                new, (score, reason) = self._having_variant(fault.found, old.kind, own, field), _VARIANT
            if new and place_of_government(new) != own.iri:
                return self._relinking(own.iri, old.iri, new, fault, score, reason)
        return None

    def _relinking(self, iri: str, old: str, new: str, fault: Fault, score: int, reason: str) -> Suggestion:
        target = place_of_government(new)
        heading, id = self.catalogue.triples.label_of(target), name_of(target, self.catalogue.setup.base)
        reasons = in_all_languages([reason], tag=fault.tag, cited=fault.found, heading=heading, id=id)
        return Suggestion(self.name, f"{iri} {old} {new}", score, (iri, target), reasons, {"old": old, "new": new})

    def _replacement(self, cited: str, number: str) -> str | None:
        """A link by heading alone leads to no deleted record, so the finding's 001 must tell which is meant."""
        catalogue = self.catalogue
        deleted = [place_of_government(cited)]
        if deleted[0] not in catalogue.records:
            catalogue.reads.note(ANYTHING)  # A record of any agency may have that 001.
            deleted = [iri for iri in entities_with_id(number, catalogue) if iri in catalogue.records]
        successors = {catalogue.triples.successor_of(iri) for iri in deleted}
        live = [kept.iri for kept in catalogue.records.listed(successors) if not kept.is_deleted]
        if len(deleted) != 1 or not live:
            return None
        return government_of(live[0]) if is_government(cited) else live[0]

    def _having_variant(self, label: str, kind: str, own: Facts, field: Field) -> str | None:
        """The one record that has a cited heading as a variant."""
        words = searchable(label)
        self.catalogue.reads.note(name_key(words))
        named = self.catalogue.words.matching(facets=[[name_facet(words)], [kind_facet(kind)]])
        owners = [one.iri for one in named if one.has_record and words in one.variants.split(" | ")]
        if len(owners) != 1:
            return None
        target = Comparison(self.catalogue).facts(owners[0])
        conventions = self.catalogue.setup.profiles.named(own.profile).conventions
        return target.iri if target.heading and may_mean(field, target, own, conventions) else None

    def accept(self, proposal: KeptProposal) -> None:
        """Correct the field, or move the record's links from the old target to the new."""
        intent, (citing, *_) = proposal.suggestion.intent, proposal.suggestion.records
        if "rule" in intent:
            super().accept(proposal)
            return
        links = [one for one in links_to(intent["old"], self.catalogue, [citing]) if owner(one.subject) == citing]
        edits = Edits()
        edits.note(links, added=False)
        note_additions(moved_to(intent["new"], links, self.catalogue), edits, self.catalogue)
        self.edit.carry_out(edits)
