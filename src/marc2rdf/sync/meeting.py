"""Where the catalogue's version of a record meets ours: it is merged, or kept as a conflict."""

from collections.abc import Iterable, Iterator

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.proposals import ACCEPTED, CONFLICTS, KeptProposal, Suggestion, Verdict, digest
from marc2rdf.catalogue.records import KeptRecord, Version
from marc2rdf.changes.apply import receive_source
from marc2rdf.changes.ledger import MovedLink, settle
from marc2rdf.changes.link_watch import after_load
from marc2rdf.errors import Problem
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.marc import compact
from marc2rdf.marc.leader import signed, with_status
from marc2rdf.marc.record import Field, Record
from marc2rdf.sync.comparing import Comparing, covers
from marc2rdf.sync.following import follow_in_our_fields
from marc2rdf.sync.three_way import DELETION, Clash, Echoes, ThreeWayMerge, three_way
from marc2rdf.translation import LANGUAGES, phrase


class Encounter:
    """An edited record and a version of it from the catalogue."""

    def __init__(
        self, kept: KeptRecord, source: str, catalogue: Catalogue, past: Iterable[Version] | None = None
    ) -> None:
        """`past` are our earlier versions, if the record's history does not have them."""
        self.kept, self.source, self._catalogue = kept, source, catalogue
        self.ours, self.theirs = compact.parse(kept.source), compact.parse(source)
        self.comparing = comparing_for(kept.source, catalogue)
        self._past = list(earlier_versions(kept, catalogue) if past is None else past)
        self.base = compact.parse(kept.as_loaded) if kept.as_loaded else self._base_of_new_record()

    def _base_of_new_record(self) -> Record:
        """A record that was made here has no base. What the catalogue has taken of it stands for one.

        So a field that it has dropped stays ours, and the heading, the codes and 040 are as it has made them.
        """
        theirs, sent = self.comparing.fields(self.theirs), self._catalogue.sendings.of(self.kept.iri)
        went = [version.source for version in [*(one.version for one in sent), *self._past] if version.source]
        versions = [compact.parse(source) for source in went] + [self.ours] * (not sent)

        def is_taken(field: Field) -> bool:
            is_frame = field.tag < "010" or field.tag == "040" or field.tag.startswith("1")
            return is_frame or any(covers(their, self.comparing.plain(field)) for their in theirs)

        def fit(version: Record) -> tuple[bool, int]:
            fields = self.comparing.fields(version)
            has_heading = any(covers(their, one) for one in fields if one.tag[0] == "1" for their in theirs)
            return has_heading and not version.is_deleted, sum(map(is_taken, fields))

        closest = max(reversed(versions), key=fit)
        return closest._replace(fields=list(filter(is_taken, closest.fields)))

    def merged(self, *, prefers_ours: bool) -> ThreeWayMerge:
        """Return the record with the changes of both sides."""
        return three_way(
            self.base, self.ours, self.theirs, self.comparing, prefers_ours=prefers_ours, echoes=self._echoes()
        )

    def _echoes(self) -> Echoes:
        """Our earlier changes that the catalogue has not yet been seen to have."""
        fields = self.comparing.fields
        added: set[Field] = set()
        removed: set[Field] = set()
        has_other_status = False
        for source, original in [*self._past, self.kept.version]:
            if source and original:
                version, loaded = compact.parse(source), compact.parse(original)
                ours, was = set(fields(version)), set(fields(loaded))
                added, removed = (added | ours) - was, (removed | was - ours) & was
                has_other_status |= version.is_deleted != self.base.is_deleted == loaded.is_deleted
        base, theirs = set(fields(self.base)), set(fields(self.theirs))
        sent: set[Field] = set()
        for source, original in (one.version for one in self._catalogue.sendings.of(self.kept.iri)):
            if not source:
                continue
            version = compact.parse(source)
            went = set(fields(version))
            sent |= went
            if original:
                loaded = compact.parse(original)
                was = set(fields(loaded))
                has_other_status |= version.is_deleted != self.base.is_deleted == loaded.is_deleted
                # A file of ours replaces the whole record, and so may have wiped out what was changed meanwhile.
                if (went - was - base) & theirs or (was - went) & base - theirs:
                    added, removed = added | went - base, removed | base - went
        return Echoes(frozenset(added), frozenset(removed), has_other_status, frozenset(sent))

    def take(self, record: Record) -> bool:
        """Put the merged record, with theirs as its base. Returns whether it still counts as edited."""
        catalogue, iri = self._catalogue, self.kept.iri
        is_edited = not self.comparing.are_same(record, self.theirs)
        if is_edited:
            record = record if record.is_deleted else with_status(record, "c")
            receive_source(catalogue, compact.write(signed(record, catalogue.library))[0], self.source)
            catalogue.sendings.answer(iri)
        else:
            receive_source(catalogue, self.source, None)
            catalogue.sendings.end(iri)
        return is_edited

    def discarded(self) -> Iterator[str]:
        """Yield each change of ours that their version lacks, in words."""
        record = self.merged(prefers_ours=True).record
        ours, theirs = self.comparing.fields(record), self.comparing.fields(self.theirs)
        if record.is_deleted and not self.theirs.is_deleted:
            yield "our deletion of the record"
        if self.theirs.is_deleted and not record.is_deleted:
            ours, theirs = self.comparing.fields(self.ours), self.comparing.fields(self.base)
        new = [one for one in ours if one not in theirs and one.tag != "008"]
        gone = [one for one in theirs if one not in ours and one.tag != "008" and not self.comparing.slot(one)]
        yield from (f"our '{one}'" for one in new)
        yield from (f"our removal of '{one}'" for one in gone)
        if not (
            new or gone or record.is_deleted != self.theirs.is_deleted or self.comparing.are_same(record, self.theirs)
        ):
            yield "our change of its codes or of the order of its fields"

    def as_conflict(self, clashes: list[Clash]) -> Suggestion:
        """Return the proposal to take the catalogue's side."""
        reasons = {language: [self.described(one, language) for one in clashes] for language in LANGUAGES}
        key = f"{self.kept.iri} {digest(self.source)}"
        return Suggestion(CONFLICTS, key, 100, (self.kept.iri,), reasons, {"theirs": self.source})

    def described(self, clash: Clash, language: str = "en") -> str:
        """Return a clash as a sentence."""
        if clash == DELETION:
            if self.theirs.is_deleted:
                return phrase("the catalogue has deleted the record, which was edited here", language)
            return phrase("the catalogue has changed the record, which was deleted here", language)
        ours, theirs = (f"'{one}'" if one else phrase("removed", language) for one in (clash.ours, clash.theirs))
        return phrase("here {}, in the catalogue {}", language).format(ours, theirs)


def look_alike_warnings(merge: ThreeWayMerge, file: str, place: str) -> list[Problem]:
    """Return a warning for each two fields that a merge has kept, though they may say the same."""
    message = "it now has both '{}' and '{}'; see whether one of them should go"
    return [Problem("like fields", message.format(*pair), file, place, pair[0].tag) for pair in merge.look_alikes]


def comparing_for(source: str, catalogue: Catalogue, own: Iterable[str] | None = None) -> Comparing:
    """Return how the versions of a record are compared."""
    mapped = mapped_source(source, catalogue.setup)
    return Comparing(mapped.profile, is_authority=mapped.record.is_authority, own=own)


def earlier_versions(kept: KeptRecord, catalogue: Catalogue) -> Iterator[Version]:
    """Yield the versions that a record has had in its current edit, the oldest first, but none that was undone."""
    changes = [] if kept.original is None else list(catalogue.history.changes_to(kept.iri).items())
    start = max((place + 1 for place, (_, one) in enumerate(changes) if one.before.original is None), default=0)
    yield from (one.before for write, one in changes[start:] if not catalogue.history.is_undo(write))


def encounter_of(conflict: Suggestion, catalogue: Catalogue) -> Encounter | None:
    """Return a conflict's record as it is now, with the catalogue's version. None if the record is gone."""
    kept = catalogue.records.get(conflict.records[0])
    return Encounter(kept, conflict.intent["theirs"], catalogue) if kept else None


def catch_up(
    catalogue: Catalogue,
    moved: Iterable[MovedLink] = (),
    successors: dict[str, str] | None = None,
    among: list[str] | None = None,
) -> list[Problem]:
    """Settle the versions that have been put, and let our fields follow their headings. Returns the warnings.

    The headings are those of all records that the write has changed, unless `among` names some.
    """
    moved = [*moved, *settle(catalogue)]
    changed = catalogue.history.changed_now() if among is None else among
    settle_unclashing(catalogue, follow_in_our_fields(catalogue, changed, successors or {}))
    moved += settle(catalogue)
    return list(after_load(catalogue, moved, set(catalogue.history.changed_now()), successors or {}))


def settle_unclashing(catalogue: Catalogue, changed: Iterable[str]) -> list[str]:
    """Merge the waiting version of each of these records that no longer clashes, and return those."""
    conflicts: list[KeptProposal] = list(filter(None, map(catalogue.proposals.conflict_of, changed)))
    merged = []
    for conflict in conflicts:
        encounter = encounter_of(conflict.suggestion, catalogue)
        if encounter and not (merge := encounter.merged(prefers_ours=True)).clashes:
            encounter.take(merge.record)
            verdict = Verdict.now(ACCEPTED, (), "nothing clashes any more")
            catalogue.proposals.decide(conflict.number, verdict, catalogue.history.current)
            merged.append(encounter.kept.iri)
    return merged
