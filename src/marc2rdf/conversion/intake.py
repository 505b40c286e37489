"""Taking records into an index: deciding which of those with one id wins, then linking the winners."""

import marshal
import tempfile
from collections.abc import Callable, Iterable, Iterator
from typing import Self

from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.index import Index, Kept
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import Batch, Entry, LinkedBatch, LinkTask, link_batch, map_batch
from marc2rdf.conversion.options import Progress
from marc2rdf.conversion.summary import Problem
from marc2rdf.marc import compact


class Intake:
    """Mapped batches wait in a temporary file until the index has seen every record."""

    def __init__(
        self, index: Index, reading: Reading, workers: Workers, *, overwrite: bool = False, revives: bool = False
    ) -> None:
        """With `revives`, a record replaces a deleted one whatever their dates."""
        self._revives = revives
        self._index = index
        self._reading = reading
        self._summary = reading.summary
        self._workers = workers
        self._overwrite = overwrite
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 - closed in __exit__.
        self._batches = self._serial = 0
        self._superseded: set[int] = set()
        self._last_old = index.database.execute("SELECT coalesce(max(n), 0) FROM record").fetchone()[0]
        self._outcomes: dict[int, str] = {}
        """What this run has done to each record that was there before it."""
        self._new_deleted: set[int] = set()

    def take(self, batches: Iterable[Batch], on_entry: Callable[[str, Entry], None] | None = None) -> None:
        for mapped in self._workers.map(map_batch, batches):
            self._reading.count(mapped.file, len(mapped.entries), mapped.rejected, mapped.problems)
            self._summary.unmapped.update(mapped.unmapped)
            for entry in mapped.entries if on_entry else ():
                assert on_entry is not None
                on_entry(mapped.file, entry)
            first = self._serial + 1
            wanted = [place for place, entry in enumerate(mapped.entries) if self._offer(entry, mapped.file)]
            if wanted:
                data = marshal.dumps((mapped.file, mapped.payload, mapped.refs, first, wanted))
                self._spool.write(len(data).to_bytes(8) + data)
                self._batches += 1
        self._index.flush()
        summary = self._summary
        summary.converted = summary.read - summary.rejected - summary.superseded
        newest = self._index.database.execute("SELECT coalesce(max(n), 0) FROM record").fetchone()[0]
        summary.changes.update(self._outcomes.values())
        summary.changes.update(added=newest - self._last_old - len(self._new_deleted), deleted=len(self._new_deleted))

    def _offer(self, entry: Entry, file: str) -> bool:
        self._serial += 1
        old = self._index.kept(entry.iri)
        if old and (old.n > self._last_old or old.n in self._outcomes):
            if not self._beats_twin(entry, old, file):
                return False
        elif old and not self._replaces_stored(entry, old, file):
            return False
        number = self._index.put(entry, old, serial=self._serial)
        if number <= self._last_old:
            self._outcomes[number] = "deleted" if entry.is_deleted else "changed"
        else:
            (self._new_deleted.add if entry.is_deleted else self._new_deleted.discard)(number)
        return True

    def _beats_twin(self, entry: Entry, old: Kept, file: str) -> bool:
        """Of two records in one run the later 005 wins. A tie goes by content, so that order does not matter."""
        if self._outcomes.get(old.n) in ("unchanged", "held back") and old.original:
            return self._replaces_stored(entry, old, file)
        self._summary.superseded += 1
        wins = (entry.stamp, entry.is_deleted, entry.source) > (old.stamp, old.is_deleted, old.source)
        if entry.stamp == old.stamp:
            message = (
                "this record occurs twice"
                if entry.source == old.source
                else "another record has this id and 005; one is used"
            )
        else:
            message = f"another record has this id; the one with the latest 005 ({max(entry.stamp, old.stamp)}) is used"
        self._summary.note(Problem("repeated id", message, file, entry.place, "001"))
        if wins and self._outcomes.get(old.n) != "unchanged":
            self._superseded.add(old.serial)
        return wins

    def _replaces_stored(self, entry: Entry, old: Kept, file: str) -> bool:
        loaded = old.source if old.original is None else old.original
        stamp = old.stamp if old.original is None else loaded and compact.parse(loaded).control("005").strip()
        if entry.source == loaded and not (old.original and self._overwrite):
            self._outcomes.setdefault(old.n, "unchanged")
            return False
        is_revived = self._revives and old.is_deleted and not entry.is_deleted
        if entry.stamp < stamp and not is_revived and (entry.stamp or not self._overwrite):
            undated = "it has no 005, so the stored one counts as later; --overwrite takes it"
            message = f"the store has a later one (005 {stamp})" if entry.stamp else undated
            problem = Problem("older record", message, file, entry.place, "005")
        elif old.original is not None and not self._overwrite and not same_content(entry.source, old.source):
            message = "it was edited here, so the incoming change is held back; --overwrite takes it"
            problem = Problem("held back", message, file, entry.place, is_error=True)
            self._outcomes[old.n] = "held back"
        else:
            return True
        self._summary.superseded += 1
        self._summary.note(problem)
        return False

    def linked(self, format: str, *, public: bool, progress: Progress | None) -> Iterator[LinkedBatch]:
        for number, batch in enumerate(self._workers.map(link_batch, self._link_tasks(format, public)), 1):
            self._summary.count_links(batch.tally)
            for problem in batch.problems:
                self._summary.note(problem)
            if progress:
                progress("linking", number, self._batches)
            yield batch

    def _link_tasks(self, format: str, public: bool) -> Iterator[LinkTask]:
        self._spool.seek(0)
        resolve = self._index.resolve
        for _ in range(self._batches):
            file, payload, refs, first, wanted = marshal.loads(self._spool.read(int.from_bytes(self._spool.read(8))))
            targets = {ref: resolve(ref) for ref in refs}
            targets |= {target[3]: resolve(target[3]) for target in targets.values() if target[3]}
            wanted = [place for place in wanted if first + place not in self._superseded]
            yield LinkTask(file, payload, wanted, targets, format, public)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._spool.close()


def same_content(one: str, other: str) -> bool:
    """Whether two source records differ at most in 005 and in being called new or corrected."""
    first, second = compact.parse(one), compact.parse(other)
    fields = [[field for field in record.fields if field.tag != "005"] for record in (first, second)]
    return fields[0] == fields[1] and first.is_deleted == second.is_deleted and first.leader[6:] == second.leader[6:]
