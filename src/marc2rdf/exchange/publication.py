"""A folder of dumps for any static host."""

import gzip
import hashlib
import json
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby, islice
from pathlib import Path
from typing import IO, NamedTuple
from urllib.parse import urlsplit

from marc2rdf.conversion.options import Progress
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import Marc2RdfError
from marc2rdf.exchange import dataset
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import writing
from marc2rdf.files.paths import PathLike
from marc2rdf.files.replacing import refuse_if_locked, replace_file
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import url as as_iri
from marc2rdf.resources import shipped
from marc2rdf.store.folder import Folder
from marc2rdf.store.info import info_of
from marc2rdf.store.snapshot import Snapshot, reading

_MANIFEST = ".marc2rdf-publication.json"
_SUMS = "SHA256SUMS"
_DUMPS = {"data.nt.gz": "ntriples", "data.ttl.gz": "turtle", "data.jsonld.gz": "jsonld"}
_CHANGES = ("added.nt.gz", "removed.nt.gz")
_ONTOLOGY = {"ontology.ttl": "marc2rdf.ttl", "rda.ttl": "rda.ttl", "shapes.ttl": "shapes.ttl"}
# The dump that the next comparison starts from comes last, in case the run is cut short.
_FILES = (*_CHANGES, *_ONTOLOGY, "void.ttl", "index.html", _SUMS, *reversed(_DUMPS))


@dataclass(frozen=True)
class Publication:
    """What `publish` has written, and what it warns of."""

    triples: int
    added: int | None
    """Since the last publication in the folder; None if there was none."""
    removed: int | None
    files: list[str]
    problems: list[Problem]


class _Entity(NamedTuple):
    """An entity in a dump, with its own lines and those of its parts."""

    iri: bytes
    lines: set[bytes]


_END = _Entity(b"\xff", set())
"""It sorts after every entity."""


def publish(
    store: PathLike,
    folder: PathLike,
    *,
    title: str | None = None,
    publisher: str | None = None,
    licence: str | None = None,
    url: str | None = None,
    progress: Progress | None = None,
) -> Publication:
    """Write the public graph, its description and a landing page. The folder remembers the four texts.

    `licence` is an IRI, and `url` is where the folder will be on the web.
    """
    target = Path(folder)
    refuse_overwriting([target])
    for name, address in (("licence", licence), ("url", url)):
        if address and as_iri(address) != f"<{address}>":
            raise Marc2RdfError(f"the {name} '{address}' must be a web address")
    with reading(store) as snapshot:
        with _errors_of(target):
            ours, remembered = _manifest(target)
        given = {"title": title, "publisher": publisher, "licence": licence, "url": url}
        about = remembered | {name: text for name, text in given.items() if text}
        with _staging(target) as stage:
            previous = target / "data.nt.gz"
            has_previous = previous.name in ours and previous.is_file()
            problems = _warnings(snapshot, about)
            changes = _write_dumps(snapshot, stage, previous if has_previous else None, problems, progress)
            for name, source in _ONTOLOGY.items():
                shutil.copyfile(shipped("ontology") / source, stage / name)
            info = info_of(snapshot)
            described = dataset.Dataset(info, about, f"{datetime.now(UTC):%Y-%m-%d}", _listing(stage), changes)
            (stage / "void.ttl").write_bytes(dataset.description(described))
            (stage / "index.html").write_bytes(dataset.landing_page(described))
            (stage / _SUMS).write_bytes("".join(f"{one.sha256}  {one.name}\n" for one in _listing(stage)).encode())
            written = _move_into_place(stage, target, ours, about)
    added, removed = changes or (None, None)
    return Publication(info.triples, added, removed, sorted(written), problems)


@contextmanager
def _errors_of(target: Path) -> Iterator[None]:
    """Name the publication's folder when a file fails, since the store would be blamed otherwise."""
    try:
        yield
    except OSError as error:
        raise Marc2RdfError(f"cannot publish in {target}: {error.strerror or error}") from None


@contextmanager
def _staging(target: Path) -> Iterator[Path]:
    """Make a folder inside the target, in which the new files are written.

    It is not one of `tempfile`'s. On Windows those are for their owner alone, and a file that is made
    there stays so when it is moved out, so that the web server could not read it.
    """
    stage = target / f".publishing-{secrets.token_hex(4)}.part"
    with _errors_of(target):
        _refuse_locked_files(target)
        stage.mkdir(parents=True)
        try:
            yield stage
        finally:
            shutil.rmtree(stage, ignore_errors=True)


def _refuse_locked_files(target: Path) -> None:
    for name in _FILES:
        refuse_if_locked(target / name)


def _move_into_place(stage: Path, target: Path, ours: list[str], about: dict[str, str]) -> list[str]:
    """Replace the last publication's files with the staged ones, and return their names."""
    written = [name for name in _FILES if (stage / name).is_file()]
    _refuse_locked_files(target)  # Once more, since one locked file would leave old and new ones side by side.
    # The manifest goes first, so that a run that is cut short leaves no file that seems someone else's.
    with writing(target / _MANIFEST) as file:
        file.write(json.dumps({"files": sorted({*ours, *written}), "about": about}, indent=1).encode())
    for name in _FILES:
        if name in written:
            replace_file(stage / name, target / name)
        elif name in ours:
            (target / name).unlink(missing_ok=True)
    return written


def _manifest(target: Path) -> tuple[list[str], dict[str, str]]:
    """Which files are ours, and what was said of the dataset. Refuses to replace anyone else's file."""
    if Folder(target).is_store or target.is_file():
        raise Marc2RdfError(
            f"{target} is {'a file' if target.is_file() else 'a store'}; name a folder for the publication"
        )
    ours, about = [], {}
    if (target / _MANIFEST).is_file():
        try:
            manifest = json.loads((target / _MANIFEST).read_bytes())
            ours, about = list(manifest["files"]), dict(manifest["about"])
        except (ValueError, KeyError, TypeError):
            raise Marc2RdfError(f"{target / _MANIFEST} is damaged; publish to a new folder") from None
    if foreign := [name for name in _FILES if name not in ours and (target / name).exists()]:
        raise Marc2RdfError(
            f"{target / foreign[0]} was not written by marc2rdf, so it is not replaced; move it, or name another folder"
        )
    return ours, about


def _warnings(snapshot: Snapshot, about: dict[str, str]) -> list[Problem]:
    problems = []
    if urlsplit(snapshot.setup.base).hostname in ("example.org", "www.example.org"):
        problems.append(
            Problem("base", "the IRIs still begin with example.org; give the store its own with rebuild --base")
        )
    if "licence" not in about:
        problems.append(Problem("licence", "no licence is stated, so nobody knows what they may do; give --licence"))
    return problems


def _listing(stage: Path) -> list[dataset.File]:
    def sha256(path: Path) -> str:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    return [dataset.File(path.name, path.stat().st_size, sha256(path)) for path in sorted(stage.iterdir())]


def _write_dumps(
    snapshot: Snapshot, stage: Path, previous: Path | None, problems: list[Problem], progress: Progress | None
) -> dataset.Changes | None:
    """Write the dumps, and what has changed since the previous one if that can be told."""
    for number, (name, format) in enumerate(_DUMPS.items()):
        if progress:
            progress("writing", number, len(_DUMPS))
        blocks = snapshot.catalogue.triples.public_blocks_by_iri()
        stretches = iter(lambda: serializers.serialized(islice(blocks, 500), format), b"")  # noqa: B023 - used up in this turn.
        with writing(stage / name) as file:
            file.writelines(serializers.document(stretches, format))
    if not previous:
        return None
    try:
        with ExitStack() as stack:
            old, new = (stack.enter_context(gzip.open(path)) for path in (previous, stage / "data.nt.gz"))
            added, removed = (stack.enter_context(writing(stage / name)) for name in _CHANGES)
            return _write_difference(_by_entity(old), _by_entity(new), added, removed)
    except (ValueError, EOFError, zlib.error, gzip.BadGzipFile):
        problems.append(Problem("changes", f"{previous} has been altered, so the changes since then cannot be told"))
        return None


def _by_entity(lines: Iterable[bytes]) -> Iterator[_Entity]:
    last = b""
    for entity, group in groupby(lines, _entity_of):
        if entity <= last:
            raise ValueError("the dump is out of order")
        last = entity
        yield _Entity(entity, set(group))


def _entity_of(line: bytes) -> bytes:
    """Return the line's subject without its fragment, such as #record."""
    address, _, _ = line[: line.index(b">")].partition(b"#")
    return address + b">"


def _write_difference(
    old: Iterator[_Entity], new: Iterator[_Entity], added: IO[bytes], removed: IO[bytes]
) -> dataset.Changes:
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
        added.writelines(come)
        removed.writelines(gone)
        added_count += len(come)
        removed_count += len(gone)
    return dataset.Changes(added_count, removed_count)
