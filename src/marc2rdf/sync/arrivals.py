"""The second half of a load: the incoming versions of edited records, and the new records that return."""

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.changes.apply import receive_source
from marc2rdf.changes.ledger import MovedLink
from marc2rdf.conversion.intake import Arrival
from marc2rdf.conversion.summary import Summary, place_of
from marc2rdf.errors import DISCARDED, Problem
from marc2rdf.mapping.iris import name_of
from marc2rdf.marc import compact
from marc2rdf.marc.differences import field_diff
from marc2rdf.rdf.terms import text_of
from marc2rdf.sync.meeting import Encounter, catch_up, look_alike_warnings
from marc2rdf.sync.three_way import ThreeWayMerge
from marc2rdf.sync.twins import replace_twin, twins_in


class Arrivals:
    """Merges what a load has brought into the records that were edited here, and tells the summary."""

    def __init__(self, catalogue: Catalogue, summary: Summary, *, overwrite: bool) -> None:
        self._catalogue, self._summary, self._overwrite = catalogue, summary, overwrite
        self._outcomes: dict[str, str] = {}
        self._taken: set[str] = set()
        """The records of which an incoming version counts as converted. All other versions are superseded."""
        self._conflicts: dict[str, Problem] = {}

    def take(self, arrivals: list[Arrival], moved: list[MovedLink]) -> None:
        """Merge, and settle the catalogue. `moved` are the links that the load has moved so far."""
        catalogue, summary = self._catalogue, self._summary
        problems: list[Problem] = []
        twins = twins_in(catalogue, problems)
        for provisional, real in twins.items():
            self._meet(replace_twin(provisional, real, catalogue), "", name_of(real, catalogue.setup.base))
            summary.changes.update({"added": -1 if summary.changes["added"] else 0, "given their id": 1})
            if self._outcomes[real] != "held back":
                del self._outcomes[real]
        for entry, file in sorted(arrivals, key=lambda one: one.entry.stamp):
            self._arrive(entry.iri, entry.source, file, place_of(entry.position, entry.control_number))
        problems += catch_up(catalogue, moved, twins)
        for iri, problem in self._conflicts.items():
            if catalogue.proposals.conflict_of(iri):
                problems.append(problem)
                self._taken.discard(iri)
            elif self._outcomes[iri] == "held back":  # Following a heading has settled it.
                self._outcomes[iri] = "merged"
        summary.changes.update(self._outcomes.values())
        passed_over = len(arrivals) - len(self._taken)
        summary.converted, summary.superseded = summary.converted - passed_over, summary.superseded + passed_over
        for problem in problems:
            summary.note(problem)

    def _arrive(self, iri: str, source: str, file: str, place: str) -> None:
        catalogue = self._catalogue
        kept, waiting = catalogue.records[iri], catalogue.proposals.conflict_of(iri)
        if waiting and _stamp(source) < (later := _stamp(waiting.suggestion.intent["theirs"])):
            message = f"the store has a later one (005 {later}), which waits as proposal {waiting.number}"
            self._summary.note(Problem("older record", message, file, place, "005"))
            return
        if waiting:
            catalogue.proposals.close(waiting.number)
        self._taken.add(iri)
        self._meet(Encounter(kept, source, catalogue), file, place)

    def _meet(self, encounter: Encounter, file: str, place: str) -> None:
        catalogue, iri = self._catalogue, encounter.kept.iri
        merge = encounter.merged(prefers_ours=True)
        if self._overwrite:
            if lost := list(encounter.discarded()):
                self._summary.note(Problem(DISCARDED, "; ".join(lost), file, place))
            merge = ThreeWayMerge(encounter.theirs, [])
        if merge.clashes:
            if not encounter.kept.original:  # From now on it is an edit of the catalogue's record.
                base = compact.write(
                    encounter.base._replace(fields=[one for one in encounter.base.fields if one.tag != "005"])
                )
                receive_source(catalogue, encounter.kept.source, base[0])
            number = catalogue.proposals.offer_again(encounter.as_conflict(merge.clashes)).number
            causes = "; ".join(map(encounter.described, merge.clashes))
            message = f"{causes}; this needs a verdict in review, as proposal {number}"
            self._conflicts[iri] = Problem("conflict", message, file, place, merge.clashes[0].tag, is_error=True)
            self._outcomes[iri] = "held back"
        elif encounter.take(merge.record):
            self._outcomes[iri] = "merged"
            self._summary.merges[text_of(iri)] = field_diff(encounter.ours, merge.record)
            for warning in look_alike_warnings(merge, file, place):
                self._summary.note(warning)
        else:
            self._outcomes[iri] = "deleted" if encounter.theirs.is_deleted else "changed"


def _stamp(source: str) -> str:
    return compact.parse(source).control("005").strip()
