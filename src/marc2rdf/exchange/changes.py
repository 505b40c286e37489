"""Change sets: what each publication in a folder has added and removed, kept so that a consumer can catch up."""

import gzip
import hashlib
import json
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path
from typing import IO, Any, NamedTuple

from marc2rdf.files.outputs import writing

DUMP = "data.nt.gz"
LATEST = ("added.nt.gz", "removed.nt.gz")
INDEX = "changes.json"


class File(NamedTuple):
    """A file of the publication, with its size in bytes and its checksum."""

    name: str
    size: int
    sha256: str

    @staticmethod
    def at(folder: Path, name: str) -> "File":
        """Measure a file."""
        with (folder / name).open("rb") as file:
            return File(name, (folder / name).stat().st_size, hashlib.file_digest(file, "sha256").hexdigest())


class Changes(NamedTuple):
    """How many triples have come and gone since the last publication."""

    added: int
    removed: int


class PublishedChanges(NamedTuple):
    """The step from one dump to the next, each known by its checksum."""

    number: int
    issued: str
    before: str
    after: str
    changes: Changes | None
    """None if the earlier dump was lost, so that the step cannot be told."""
    files: tuple[File, ...] = ()
    """The added triples and the removed ones."""

    def as_json(self) -> dict[str, object]:
        """Return its entry in the index."""
        entry: dict[str, object] = {"number": self.number, "issued": self.issued, "from": self.before, "to": self.after}
        parts: dict[str, object] = {"added": None, "removed": None}
        for part, count, file in zip(parts, self.changes or (), self.files, strict=False):
            parts[part] = {"file": file.name, "triples": count, "bytes": file.size, "sha256": file.sha256}
        return entry | parts

    @staticmethod
    def of_json(entry: dict[str, Any]) -> "PublishedChanges":
        """Undo `as_json`."""
        parts = [part for part in (entry["added"], entry["removed"]) if part]
        changes = Changes(*(int(part["triples"]) for part in parts)) if parts else None
        files = tuple(File(str(part["file"]), int(part["bytes"]), str(part["sha256"])) for part in parts)
        return PublishedChanges(int(entry["number"]), str(entry["issued"]), entry["from"], entry["to"], changes, files)


class ChangeLog(NamedTuple):
    """A folder's change sets, oldest first, and the checksum of the dump that they lead to."""

    sets: tuple[PublishedChanges, ...] = ()
    dump: str = ""
    """It is "" in a new folder, and in one that was written before change sets were kept."""

    def as_index(self) -> bytes:
        """Return changes.json."""
        listed = [one.as_json() for one in self.sets]
        return json.dumps({"dump": {"file": DUMP, "sha256": self.dump}, "changes": listed}, indent=1).encode() + b"\n"


class DumpedEntity(NamedTuple):
    """An entity in a dump, with its own lines and those of its parts."""

    iri: bytes
    lines: set[bytes]


Listener = Callable[[DumpedEntity, DumpedEntity], None]
"""It is told of each entity that has changed, as it was and as it is. One that is not there has no lines."""


class Excerpts(NamedTuple):
    """Two small dumps, of the parts in which an earlier dump and the new one may differ."""

    checksum: str
    """That of the earlier dump."""
    old: Path
    new: Path


def next_history(
    history: ChangeLog, previous: Path | None, stage: Path, issued: str, listener: Listener, excerpts: Excerpts
) -> tuple[ChangeLog, Changes | None]:
    """Write into the stage what has changed since the previous dump, and return the history with that step.

    The changes are None if there is no previous dump, or if it is not the one that was published.
    """
    found = File.at(previous.parent, DUMP).sha256 if previous else ""
    if history.sets and previous and found == history.sets[-1].before and not _is_announced(history, previous.parent):
        # The last run was cut short before its dump and its index were in place, so nobody has seen its step.
        history = ChangeLog(history.sets[:-1], found)
    before, after = history.dump or found, File.at(stage, DUMP).sha256
    changes = None
    if previous and found == before:
        dumps = (excerpts.old, excerpts.new) if excerpts.checksum == found else (previous, stage / DUMP)
        changes = _write_latest(dumps, stage, listener)
    if before in ("", after):
        return history._replace(dump=after), changes
    number = history.sets[-1].number + 1 if history.sets else 1
    files = []
    for name in LATEST if changes else ():
        kept = f"changes/{number:04}-{issued[:10]}-{name}"
        (stage / kept).parent.mkdir(exist_ok=True)
        shutil.copyfile(stage / name, stage / kept)
        files.append(File.at(stage, kept))
    return ChangeLog(
        (*history.sets, PublishedChanges(number, issued, before, after, changes, tuple(files))), after
    ), changes


def _is_announced(history: ChangeLog, folder: Path) -> bool:
    return (folder / INDEX).is_file() and (folder / INDEX).read_bytes() == history.as_index()


def _write_latest(dumps: tuple[Path, Path], stage: Path, listener: Listener) -> Changes | None:
    try:
        with ExitStack() as stack:
            old, new = (stack.enter_context(gzip.open(path)) for path in dumps)
            added, removed = (stack.enter_context(writing(stage / name)) for name in LATEST)
            return _write_difference(_by_entity(old), _by_entity(new), added, removed, listener)
    except (ValueError, EOFError, zlib.error, gzip.BadGzipFile):
        return None


_END = DumpedEntity(b"\xff", set())
"""It sorts after every entity."""


def entities_in(dump: Path) -> Iterator[DumpedEntity]:
    """Yield the entities of a dump that has just been written."""
    with gzip.open(dump) as lines:
        yield from _by_entity(lines)


def _by_entity(lines: Iterable[bytes]) -> Iterator[DumpedEntity]:
    last = b""
    for entity, group in groupby(lines, _entity_of):
        if entity <= last:
            raise ValueError("the dump is out of order")
        last = entity
        yield DumpedEntity(entity, set(group))


def _entity_of(line: bytes) -> bytes:
    """Return the line's subject without its fragment, such as #record."""
    address, _, _ = line[: line.index(b">")].partition(b"#")
    return address + b">"


def _write_difference(
    old: Iterator[DumpedEntity], new: Iterator[DumpedEntity], added: IO[bytes], removed: IO[bytes], listener: Listener
) -> Changes:
    """Both dumps are in the order of their entities, so one pass in little memory compares them."""
    added_count = removed_count = 0
    was, now = next(old, _END), next(new, _END)
    while (iri := min(was.iri, now.iri)) != _END.iri:
        before: set[bytes] = set()
        after: set[bytes] = set()
        if was.iri == iri:
            before, was = was.lines, next(old, _END)
        if now.iri == iri:
            after, now = now.lines, next(new, _END)
        come, gone = sorted(after - before), sorted(before - after)
        if come or gone:
            listener(DumpedEntity(iri, before), DumpedEntity(iri, after))
        added.writelines(come)
        removed.writelines(gone)
        added_count += len(come)
        removed_count += len(gone)
    return Changes(added_count, removed_count)
