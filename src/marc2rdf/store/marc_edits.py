"""Taking corrected or new MARC records as edits."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple, Unpack

from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.catalogue.proposals import REJECTED, KeptProposal, Verdict
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.changes.apply import apply, refusal
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.map_stage import BatchRun
from marc2rdf.conversion.options import ReadOptions, Sources
from marc2rdf.conversion.summary import place_of
from marc2rdf.errors import Problem, RecordError
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.iris import name_of
from marc2rdf.mapping.mapper import Mapped, heading_field, map_record
from marc2rdf.marc import compact
from marc2rdf.marc.record import PROVISIONAL, Field, Record, is_deletion_mark
from marc2rdf.marc.system_numbers import is_real, slip_of, with_slip
from marc2rdf.store.editing import Editing, Update, editing
from marc2rdf.sync.comparing import Comparing
from marc2rdf.sync.meeting import Encounter, comparing_for, encounter_of, look_alike_warnings
from marc2rdf.sync.three_way import Clash, three_way
from marc2rdf.way_back.editing.plan import heading_edits
from marc2rdf.way_back.new_record import completed

_OF_THE_JOURNEY = ("005", "FMT", "SYS")
"""What a file may have or lack without being an edit."""
_NO_MARC_EDIT = "edit refused"


class CorrectedRecord(NamedTuple):
    """A record as someone has corrected it, with the version that they began with."""

    start: Record
    record: Record


class EditClashError(RecordError):
    """An edit and the store have changed one thing in different ways, since the version that the edit began with."""

    def __init__(self, clashes: list[Clash], stored: Record, with_edit: Record, with_stored: Record) -> None:
        """The last two are the merged record, with the one side or the other of what clashes."""
        tag, given, other = clashes[0]
        what = f"'{given or 'nothing'}' in the file, and '{other or 'nothing'}' in the store"
        message = "it was made from a version that has changed since, and the changes clash"
        details = f": {what}" if given or other else ", since one of them is a deletion"
        super().__init__(_NO_MARC_EDIT, f"{message}{details}; export it again and correct that", tag)
        self.clashes, self.stored, self.with_edit, self.with_stored = clashes, stored, with_edit, with_stored


def edit(
    store: PathLike, sources: Sources, *, dry_run: bool = False, strict: bool = False, **options: Unpack[ReadOptions]
) -> Update:
    """Take corrected or new MARC records as edits, all or nothing. A new heading reaches the fields that cite it.

    A record is merged with what has changed in the store since the version that it was made from, which its 005 tells.
    Raises Marc2RdfError, and changes nothing, if the two clash, or with `strict` if a cataloguing rule is broken.
    """
    with editing(store, "edit", dry_run=dry_run, options=options) as write:
        reading, edits = Reading(sources, write.catalogue.setup, options), _MarcEdits(write)
        with reading.side_files():
            for file, place, record in _records(reading):
                try:
                    edits.add(record)
                except RecordError as error:
                    reading.summary.note(Problem(error.kind, str(error), file, place, error.field, is_error=True))
        problems = reading.summary.problems
        if faults := [problem for problem in problems if problem.is_error]:
            raise refusal(write.reason, faults)
        reading.refuse_if_nothing()
        write.problems += problems
        edits.carry_out()
        return write.result(strict=strict)


def correct(store: PathLike, corrections: Iterable[CorrectedRecord], *, dry_run: bool = False) -> Update:
    """Do what `edit` does, for records whose start is known and need not be told from the 005."""
    with editing(store, "edit", dry_run=dry_run) as write:
        take_corrections(write, corrections)
        return write.result()


def take_corrections(write: Editing, corrections: Iterable[CorrectedRecord]) -> None:
    """Make corrections a part of a write. Raises EditClashError at a clash, and else Marc2RdfError if it is refused."""
    edits = _MarcEdits(write)
    for correction in corrections:
        edits.add_correction(correction)
    edits.carry_out()


def _records(reading: Reading) -> Iterator[tuple[str, str, Record]]:
    for batch in reading.batches():
        run, file = BatchRun(batch), batch.layout.file
        reading.count(file, len(run.records), run.rejected(), run.problems())
        for position, record in run.records.items():
            yield file, place_of(position, record.control("001")), record


class _MarcEdits:
    """The records of the files, each as it is to be stored."""

    def __init__(self, write: Editing) -> None:
        self._write, self._catalogue, self._setup = write, write.catalogue, write.catalogue.setup
        self._given: dict[str, Record] = {}
        self._planned: dict[str, Record] = {}
        self._settled: dict[str, KeptProposal] = {}
        """The conflicts that the files settle."""

    def _mapped(self, record: Record) -> Mapped:
        return map_record(record, self._setup.profiles, self._setup.base)

    def add(self, record: Record) -> None:
        """Plan one record. Raises RecordError if it cannot be taken."""
        catalogue, iri = self._catalogue, self._mapped(record).description.iri
        _refuse_mistaken_identity(record, catalogue.records.get(iri))
        if iri not in catalogue.records:
            record = completed(with_slip(record, None), catalogue.home, self._setup.profiles, datetime.now())
            iri = self._mapped(record).description.iri
        if self._given.setdefault(iri, record) != record:
            raise RecordError(_NO_MARC_EDIT, "the files have two different records with this id; keep one", "001")
        if kept := catalogue.records.get(iri):
            self._plan_change(kept, record)
        elif record.control("001").startswith(PROVISIONAL) and (real := catalogue.redirects.entity_at(iri)):
            message = f"it now has the id {name_of(real, self._setup.base)}; export that record and correct it"
            raise RecordError(_NO_MARC_EDIT, message, "001")
        else:
            self._planned[iri] = record

    def add_correction(self, correction: CorrectedRecord) -> None:
        """Plan a change of the record that a correction began with, and of no other."""
        start, record = correction
        kept = self._catalogue.records.get(self._write.iri_of(start))
        if not kept:
            raise RecordError(_NO_MARC_EDIT, "the record is no longer in the store under this id", "001")
        if self._write.iri_of(record) != kept.iri:
            raise RecordError(_NO_MARC_EDIT, "the edit would make it another record; leave its 001 and 003", "001")
        self._plan_change(kept, record, start)

    def _plan_change(self, kept: KeptRecord, record: Record, start: Record | None = None) -> None:
        catalogue, current = self._catalogue, compact.parse(kept.source)
        comparing = comparing_for(kept.source, catalogue, _OF_THE_JOURNEY)
        conflict = catalogue.proposals.conflict_of(kept.iri)
        encounter = encounter_of(conflict.suggestion, catalogue) if conflict else None
        base = start or self._made_from(kept, record, encounter, comparing)
        is_from_theirs = encounter is not None and base == encounter.theirs
        if encounter and is_from_theirs:
            current = encounter.merged(prefers_ours=False).record
        merge = three_way(base, record, current, comparing, prefers_ours=True)
        if merge.clashes:
            with_stored = three_way(base, record, current, comparing, prefers_ours=False).record
            raise EditClashError(merge.clashes, current, merge.record, with_stored)
        new, name = merge.record, name_of(kept.iri, self._setup.base)
        self._write.problems += look_alike_warnings(merge, "", name)
        self._warn_of_own_fields(base, record, kept, name)
        if conflict and encounter:
            new = self._with_conflict(conflict, encounter, new, is_from_theirs=is_from_theirs)
        if kept.iri in self._settled or not comparing.are_same(new, current):
            self._planned[kept.iri] = new
        elif not comparing.are_same(record, current):
            message = "it was made from an earlier version, and adds nothing to the store's; undo takes an edit back"
            self._write.problems.append(Problem("nothing to change", message, record=name))

    def _warn_of_own_fields(self, base: Record, record: Record, kept: KeptRecord, name: str) -> None:
        is_own = comparing_for(kept.source, self._catalogue).is_own
        changed = {one.tag for one in {*base.fields} ^ {*record.fields} if is_own(one) and not is_deletion_mark(one)}
        for tag in sorted(changed - set(_OF_THE_JOURNEY)):
            message = "the catalogue keeps this field up, so its next version will replace your change"
            self._write.problems.append(Problem("the catalogue's field", message, record=name, field=tag))

    def _made_from(self, kept: KeptRecord, record: Record, encounter: Encounter | None, comparing: Comparing) -> Record:
        """The version with the file's 005. If several have it, or an editor has set it anew, the most alike."""
        earlier = [change.before for change in reversed(self._catalogue.history.changes_to(kept.iri).values())]
        sources = dict.fromkeys(source for version in [kept.version, *earlier] for source in version if source)
        versions = [*map(compact.parse, sources), *([encounter.theirs] if encounter else [])]
        stamp, stamps = record.control("005").strip(), [one.control("005").strip() for one in versions]
        if stamp and stamp < min(stamps):
            message = f"its 005 ({stamp}) is older than that of any version in the store; export the record again"
            raise RecordError(_NO_MARC_EDIT, message, "005")
        if stamp > max(stamps) and any(
            not any(one in version.fields for version in versions) for one in record.tagged("CAT")
        ):
            message = "it was made from a later version than the store has; first load the catalogue's changes"
            raise RecordError(_NO_MARC_EDIT, message, "CAT")
        stamped = [one for one, its_stamp in zip(versions, stamps, strict=True) if its_stamp == stamp]
        older = [one for one, its_stamp in zip(versions, stamps, strict=True) if not stamp or its_stamp < stamp]
        given = Counter(comparing.fields(record))

        def distance(version: Record) -> int:
            fields = Counter(comparing.fields(version))
            return (fields - given).total() + (given - fields).total()

        return min(stamped or older, key=distance)

    def _with_conflict(
        self, conflict: KeptProposal, encounter: Encounter, new: Record, *, is_from_theirs: bool
    ) -> Record:
        """An edit settles a conflict if it was made from the catalogue's version, or changes all that clashes."""
        iri, comparing = encounter.kept.iri, encounter.comparing
        old_fields, fields = comparing.fields(encounter.ours), comparing.fields(new)

        def is_changed(tag: str, ours: Field | None) -> bool:
            return ours not in fields if ours else any(one.tag == tag and one not in old_fields for one in fields)

        clashes = encounter.merged(prefers_ours=True).clashes
        is_turned = new.is_deleted != encounter.ours.is_deleted
        if not (is_from_theirs or is_turned or all(is_changed(one.tag, one.ours) for one in clashes)):
            message = f"the edit leaves what clashes as it was, so proposal {conflict.number} still needs a verdict"
            self._write.problems.append(Problem("conflict", message, record=name_of(iri, self._setup.base)))
            return new
        self._settled[iri] = conflict
        if is_from_theirs:
            return new
        edited = encounter.kept._replace(source=compact.write(new)[0])
        return Encounter(edited, encounter.source, self._catalogue).merged(prefers_ours=True).record

    def carry_out(self) -> None:
        """First all but the new headings is applied. They come second, so that even the files' own links follow."""
        catalogue, changes = self._catalogue, ChangeSet(self._write.reason)
        headings: dict[str, tuple[Heading, Heading]] = {}
        for iri, record in self._planned.items():
            kept = catalogue.records.get(iri)
            old = self._mapped(compact.parse(kept.source)) if kept else None
            was, new = old and old.description.heading, self._mapped(record).description.heading
            if kept and was and new and was.subfields != new.subfields and not record.is_deleted:
                headings[iri] = was, new
                record = _with_heading_of(compact.parse(kept.source), record)
            conflict = self._settled.get(iri)
            changes.edit(iri, kept, record, base=conflict.suggestion.intent["theirs"] if conflict else None)
        for iri in self._settled:
            catalogue.sendings.answer(iri)
        self._write.problems += apply(catalogue, changes).warnings
        if headings:
            self._write.carry_out(
                heading_edits(headings), amend=lambda planned: self._spell_headings(planned, headings)
            )
        for conflict in self._settled.values():
            verdict = Verdict.now(REJECTED, (), "settled by an edit")
            catalogue.proposals.decide(conflict.number, verdict, catalogue.history.current)

    def _spell_headings(self, changes: ChangeSet, renamed: Iterable[str]) -> None:
        """Each new heading is stored exactly as its file has it."""
        for iri in renamed:
            kept, planned = self._catalogue.records[iri], changes.records.get(iri)
            followed = compact.parse((planned and planned.after.source) or kept.source)
            changes.edit(iri, kept, _with_heading_of(self._planned[iri], followed))


def _refuse_mistaken_identity(record: Record, kept: KeptRecord | None) -> None:
    """A copy that is meant as a new record must change no other, and one that the catalogue has must not go as new."""
    number, slip = record.control("001").strip(), slip_of(record)
    if kept and not number and (other := compact.parse(kept.source).control("001").strip()):
        message = (
            f"it has no 001, but its heading has the id of {other}; give it that 001, or for a new record remove the $7"
        )
        raise RecordError(_NO_MARC_EDIT, message, "001")
    if not kept and number and not number.startswith(PROVISIONAL) and slip and is_real(slip.number):
        message = "it has an Aleph system number, but is not in the store; first load it as the catalogue has it"
        raise RecordError(_NO_MARC_EDIT, message, "001")


def _with_heading_of(other: Record, record: Record) -> Record:
    old, new = heading_field(record), heading_field(other)
    return record._replace(fields=[(new or field) if field == old else field for field in record.fields])
