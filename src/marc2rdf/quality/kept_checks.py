"""Checking a store's records so that the next run checks only those that the writes since then bear on."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from marc2rdf.catalogue.reads import ANYTHING
from marc2rdf.checks.check import Check, Fault
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import batches_of
from marc2rdf.conversion.options import Progress
from marc2rdf.quality.doubles import Neighbours
from marc2rdf.quality.examination import Examination, Examined, ReportPlace, Rules
from marc2rdf.store import memo as memos
from marc2rdf.store.memo import Memo
from marc2rdf.store.snapshot import Snapshot


def check_stale(
    memo: Memo,
    result_of: Callable[[Examined], object],
    workers: Workers,
    progress: Progress | None,
    *,
    always: Iterable[str] = (),
    neighbours: Neighbours | None = None,
) -> None:
    """Check the records that are stale in a memo, and keep what `result_of` makes of each with all its faults.

    The results of the records in `always` depend on more than the catalogue. `neighbours` gets the records' traits.
    """
    catalogue, always = memo.catalogue, set(always)
    numbers: list[int] = []
    stale = memo.stale_records(also=always)

    def sources() -> Iterator[str]:
        for number in stale:
            if kept := catalogue.records.numbered(number):
                numbers.append(number)
                yield kept.source
            else:
                memo.drop(number)

    with closing(Examination(Rules(catalogue.setup.profiles), catalogue)) as examination:
        batches, done = batches_of(sources(), catalogue.setup, ""), 0
        for examined, _ in examination.take(batches, workers, with_traits=neighbours is not None):
            for one in examined:
                if neighbours:
                    neighbours.add(numbers[done], one.traits)
                done += 1
            if progress:
                progress("reading", done, len(stale))
        for done, (number, one) in enumerate(zip(numbers, examination.records(), strict=True)):
            with catalogue.reads.recording() as reads:
                result = result_of(examination.compared(one))
            reads.add(one.iri if one.iri and one.iri not in always else ANYTHING)
            memo.put(number, result, reads)
            if progress and done % 500 == 0:
                progress("comparing", done, len(numbers))


def _worth_keeping(one: Examined) -> Examined | None:
    return one._replace(source="", facts=None) if one.faults else None


class KeptFaults:
    """The faults of all records in a store whose catalogue is current."""

    def __init__(self, snapshot: Snapshot, rules: Rules) -> None:
        self._snapshot, self._rules = snapshot, rules
        self.records = 0
        """How many records there are. It is known when all faults have been given."""

    def found(self, workers: Workers, progress: Progress | None) -> Iterator[tuple[Examined, Check, Fault]]:
        """Yield each fault against a rule in force, in the order of the records. These come without their `facts`."""
        folder, catalogue = self._snapshot.folder, self._snapshot.catalogue
        with memos.opened(folder.memo("findings"), catalogue) as memo:
            check_stale(memo, _worth_keeping, workers, progress)
            self.records = len(memo)
            for number, one in memo.results():
                kept = catalogue.records.numbered(number)
                assert kept is not None
                # A record without a 001 is named by its place in the store, and not among the stale ones.
                name = f"#{number}" if one.place.record.startswith("#") else one.place.record
                place = ReportPlace(os.fspath(folder.path), name, one.place.heading)
                yield from self._rules.applied_to(one._replace(place=place, source=kept.source))
