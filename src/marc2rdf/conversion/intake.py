"""Taking records into a catalogue: deciding which of those with one id wins, then linking the winners."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple, Self

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.naming import HeadingNames
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.catalogue.triples import PackedBlock
from marc2rdf.changes.apply import receive
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.link_stage import STORED, LinkedBatch, LinkTask, link_batch
from marc2rdf.conversion.map_stage import Batch, map_batch
from marc2rdf.conversion.options import Progress
from marc2rdf.conversion.summary import better_profile, place_of
from marc2rdf.errors import Problem
from marc2rdf.files.scratch import Spool
from marc2rdf.mapping.entry import Entry, map_source
from marc2rdf.mapping.reference import PackedRef
from marc2rdf.marc import compact
from marc2rdf.marc.system_numbers import Slip, is_real, slip_of, with_slip, without_slip


class _Waiting(NamedTuple):
    """A mapped batch that waits until the catalogue has seen every record."""

    file: str
    payload: bytes
    refs: list[PackedRef]
    first_serial: int
    wanted: list[int]


class Arrival(NamedTuple):
    """An incoming record, with its file."""

    entry: Entry
    file: str


class Intake:
    """One run's records on their way into a catalogue. Call `take`, and then `linked` or `linked_blocks`."""

    def __init__(
        self,
        catalogue: Catalogue,
        reading: Reading,
        workers: Workers,
        *,
        overwrite: bool = False,
        revives: bool = False,
        is_indexed: bool = True,
    ) -> None:
        """With `overwrite`, records replace edited ones. With `revives`, they replace deleted ones of any date."""
        self._catalogue = catalogue
        self._reading = reading
        self._summary = reading.summary
        self._workers = workers
        self._overwrite = overwrite
        self._revives = revives
        self._stage = partial(map_batch, is_indexed=is_indexed)
        self._waiting: Spool[_Waiting] = Spool()
        self._serial = 0
        """How many records have been offered."""
        self._superseded_serials: set[int] = set()
        self._last_old = catalogue.records.last_number()
        self._outcomes: dict[int, str] = {}
        """What this run has done to each record that was there before it."""
        self._new_deleted: set[int] = set()
        self.arrivals: list[Arrival] = []
        """The versions of edited records. They are not entered, but left to be merged."""

    def take(self, batches: Iterable[Batch], on_entry: Callable[[str, Entry], None] | None = None) -> None:
        """Map the batches, and enter the records that win. `on_entry` sees each with its file, winner or not."""
        for mapped in self._workers.map(self._stage, batches):
            self._reading.count(mapped.file, len(mapped.entries), mapped.rejected, mapped.problems)
            self._summary.unmapped.update(mapped.unmapped)
            self._reading.note_libraries(mapped.libraries)
            if on_entry:
                for entry in mapped.entries:
                    on_entry(mapped.file, entry)
            first_serial = self._serial + 1
            wanted = [index for index, entry in enumerate(mapped.entries) if self._offer(entry, mapped.file)]
            if wanted:
                self._waiting.add(_Waiting(mapped.file, mapped.payload, mapped.refs, first_serial, wanted))
        self._catalogue.flush()
        summary = self._summary
        summary.converted = summary.read - summary.rejected - summary.superseded
        new = self._catalogue.records.last_number() - self._last_old
        for entry, _ in self.arrivals:
            self._outcomes.pop(self._catalogue.records[entry.iri].number, None)
        summary.changes.update(self._outcomes.values())
        summary.changes.update(added=new - len(self._new_deleted), deleted=len(self._new_deleted))

    def _offer(self, entry: Entry, file: str) -> bool:
        """Enter a record unless another with its id wins, and say whether it was entered."""
        self._serial += 1
        old = self._catalogue.records.get(entry.iri)
        if old and not self._wins(entry, old, file):
            return False
        if old and old.number <= self._last_old:
            entry = _with_system_number_of(old, entry)
        number = receive(self._catalogue, entry, old, self._serial)
        if number <= self._last_old:
            self._outcomes[number] = "deleted" if entry.is_deleted else "changed"
        elif entry.is_deleted:
            self._new_deleted.add(number)
        else:
            self._new_deleted.discard(number)
        return True

    def _wins(self, entry: Entry, old: KeptRecord, file: str) -> bool:
        outcome = self._outcomes.get(old.number)
        came_in_this_run = old.number > self._last_old or outcome is not None
        if came_in_this_run and old.original is None:
            return self._beats_twin(entry, old, file)
        return self._replaces_stored(entry, old, file)

    def _beats_twin(self, entry: Entry, old: KeptRecord, file: str) -> bool:
        """Of two records in one run, the one of higher rank wins."""
        if entry.stamp != old.stamp:
            message = f"another record has this id; the one with the latest 005 ({max(entry.stamp, old.stamp)}) is used"
        elif without_slip(entry.source) == without_slip(old.source):
            message = "this record occurs twice"
        else:
            message = "another record has this id and 005; one is used"
        self._supersede(Problem("repeated id", message, file, _place(entry), "001"))
        wins = entry.rank > old.rank
        if wins and self._outcomes.get(old.number) != "unchanged":
            self._superseded_serials.add(old.serial)
        return wins

    def _replaces_stored(self, entry: Entry, old: KeptRecord, file: str) -> bool:
        """A record replaces a stored one unless it is the same or older, or must be merged with edits."""
        is_same = entry.source == old.as_loaded or without_slip(entry.source) == without_slip(old.as_loaded)
        if is_same and not (old.original and self._overwrite):
            if entry.source != old.as_loaded:
                self._take_system_number(entry, old)
            self._outcomes.setdefault(old.number, "unchanged")
            return False
        if cause := self._why_older(entry, old):
            self._supersede(Problem("older record", cause, file, _place(entry), "005"))
            return False
        if old.original is not None:
            self._take_system_number(entry, old)
            self.arrivals.append(Arrival(_with_system_number_of(old, entry), file))
            return False
        return True

    def _take_system_number(self, entry: Entry, old: KeptRecord) -> None:
        """Give a stored record that stays the Aleph system number of an incoming one. No triple depends on it."""
        slip = _real_slip(entry.source)
        if slip and slip != _real_slip(old.source):
            original = old.original and _source_with(old.original, slip)
            numbered = map_source(_source_with(old.source, slip), self._catalogue.setup).entry
            receive(self._catalogue, numbered, old, old.serial, original)

    def _why_older(self, entry: Entry, old: KeptRecord) -> str | None:
        stamp = old.stamp
        if old.original is not None:
            # The edit here gave it a new 005, of which the catalogue that it came from knows nothing.
            stamp = compact.parse(old.original).control("005").strip() if old.original else ""
        is_revived = self._revives and old.is_deleted and not entry.is_deleted
        if entry.stamp >= stamp or is_revived:
            return None
        if entry.stamp:
            return f"the store has a later one (005 {stamp})"
        if self._overwrite:
            return None
        return "it has no 005, so the stored one counts as later; --overwrite takes it"

    def _supersede(self, problem: Problem) -> None:
        self._summary.superseded += 1
        self._summary.note(problem)

    def linked(self, format: str, *, public: bool, progress: Progress | None) -> Iterator[LinkedBatch]:
        """Link the records that were entered, and yield them in an RDF syntax, in the order of the input."""
        summary = self._summary
        for number, batch in enumerate(self._workers.map(link_batch, self._link_tasks(format, public)), 1):
            summary.links.update(batch.tally.links)
            summary.general_roles.update(batch.tally.general_roles)
            summary.specific_roles += batch.tally.specific_roles
            summary.entities.update(batch.entities)
            summary.triples += batch.triples
            for problem in batch.problems:
                summary.note(problem)
            if progress:
                progress("linking", number, len(self._waiting))
            yield batch
        if advice := better_profile(summary, self._catalogue.setup.profiles):
            summary.note(advice)

    def linked_blocks(self, progress: Progress | None) -> Iterator[PackedBlock]:
        """Link the records that were entered, and yield them as a catalogue keeps them."""
        for batch in self.linked(STORED, public=True, progress=progress):
            yield from batch.blocks

    def _link_tasks(self, format: str, public: bool) -> Iterator[LinkTask]:
        resolve = self._catalogue.targets.resolve
        names = HeadingNames(self._catalogue) if format == "turtle" else None
        for batch in self._waiting:
            targets = {ref: resolve(ref) for ref in batch.refs}
            # A publication may name an expression, which names its work.
            while works := {target.work for target in targets.values() if target.work} - targets.keys():
                targets |= {work: resolve(work) for work in works}
            wanted = [index for index in batch.wanted if batch.first_serial + index not in self._superseded_serials]
            naming = names.for_targets(targets) if names else None
            is_searched = self._catalogue.is_searched
            yield LinkTask(batch.file, batch.payload, wanted, targets, format, public, is_searched, naming)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._waiting.__exit__()


def _real_slip(source: str) -> Slip | None:
    if without_slip(source) == source:
        return None
    slip = slip_of(compact.parse(source))
    return slip if slip and is_real(slip.number) else None


def _source_with(source: str, slip: Slip) -> str:
    text, _ = compact.write(with_slip(compact.parse(source), slip))
    return text


def _with_system_number_of(old: KeptRecord, entry: Entry) -> Entry:
    """A record's new version may come in a format without Aleph's system number, as in a harvest. The number stays."""
    slip = _real_slip(old.source)
    if not slip or _real_slip(entry.source):
        return entry
    return entry._replace(source=_source_with(entry.source, Slip(slip.number, {})))


def _place(entry: Entry) -> str:
    return place_of(entry.position, entry.control_number)
