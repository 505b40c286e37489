"""From what the user names (files, folders, wildcards, archives, URLs) to streams of bytes."""

import glob
import os
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

from marc2rdf.errors import Marc2RdfError, UnreadableError

CHUNK = 1 << 20
MAX_ARCHIVE_DEPTH = 3
MAX_EXPANSION = 250
_EXPANSION_CHECKED_FROM = 30_000_000
_TIMEOUTS = (15, 120)
_LITTER = re.compile(r"(^|[\\/])(\.[^\\/]+|__MACOSX|Thumbs\.db|desktop\.ini)([\\/]|$)")


class Stream(NamedTuple):
    """A file's bytes. Reading them may raise UnreadableError."""

    name: str
    chunks: Iterator[bytes]


def is_url(name: str) -> bool:
    return re.match(r"(?i)https?://", name) is not None


def expand(name: str | os.PathLike[str]) -> list[str]:
    """The files that a name stands for. Windows leaves wildcards to the program."""
    name = os.fspath(name)
    if name == "-" or is_url(name):
        return [name]
    path = Path(name)
    if path.is_dir():
        found = [str(one) for one in sorted(path.rglob("*")) if not _LITTER.search(str(one.relative_to(path)))]
        stores = {marker.parent for marker in path.rglob("marc2rdf-store.json")}
        if files := [one for one in found if Path(one).is_file() and stores.isdisjoint(Path(one).parents)]:
            return files
        raise Marc2RdfError(f"{name}: the folder is empty, or is a store")
    if path.exists():
        return [name]
    matches = sorted(glob.glob(name, recursive=True))  # noqa: PTH207 - Path.glob takes no absolute pattern.
    if not matches:
        raise Marc2RdfError(f"{name}: no such file or folder")
    return [one for match in matches for one in expand(match)]


def streams(name: str, advance: Callable[[int], object] = lambda size: None) -> Iterator[Stream]:
    """The unpacked streams of one file or URL. `advance` is told the size of what is read."""

    def counted() -> Iterator[bytes]:
        for chunk in _download(name) if is_url(name) else _file(name):
            advance(len(chunk))
            yield chunk

    shown = re.sub(r"//[^/@]*@", "//", name) if is_url(name) else name
    return _unpacked(Stream("standard input" if name == "-" else shown, counted()), 0)


def peek(chunks: Iterable[bytes], size: int = CHUNK) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and the whole stream again. A fault is put off until the reader reaches it."""
    stream = iter(chunks)
    head = b""
    try:
        for chunk in stream:
            head += chunk
            if len(head) >= size:
                break
    except UnreadableError as error:
        stream = _failing(error)
    return head, chain([head], stream)


def _failing(error: UnreadableError) -> Iterator[bytes]:
    yield from ()
    raise error


def _file(name: str) -> Iterator[bytes]:
    try:
        if name == "-":
            yield from _chunks(sys.stdin.buffer)
        else:
            with Path(name).open("rb") as file:
                yield from _chunks(file)
    except OSError as error:
        raise UnreadableError(f"cannot read it: {error.strerror}") from None


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(file.read, CHUNK), b"")


def _download(url: str) -> Iterator[bytes]:
    import requests  # Slow to import, and seldom needed.

    try:
        # Unpacking is left to this module, which has the limits.
        with requests.get(url, stream=True, timeout=_TIMEOUTS, headers={"Accept-Encoding": "identity"}) as reply:
            if not reply.ok:
                raise UnreadableError(f"the server answered {reply.status_code} {reply.reason}")
            yield from reply.iter_content(CHUNK // 16)
    except requests.Timeout:
        raise UnreadableError("the server did not answer in time") from None
    except requests.RequestException as error:
        raise UnreadableError(f"the download failed ({type(error).__name__})") from None


def _unpacked(stream: Stream, depth: int) -> Iterator[Stream]:
    head, chunks = peek(stream.chunks, 4)
    if not head.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
        yield Stream(stream.name, chunks)
    elif depth >= MAX_ARCHIVE_DEPTH:
        yield Stream(stream.name, _failing(UnreadableError(f"archives nest over {MAX_ARCHIVE_DEPTH} deep")))
    elif head.startswith(b"PK"):
        yield from _zip_members(Stream(stream.name, chunks), depth)
    else:
        yield from _unpacked(Stream(stream.name, _gunzipped(chunks)), depth + 1)


def _gunzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Unlike the gzip module, this hands over all that precedes a fault."""
    unpacker = zlib.decompressobj(wbits=31)
    packed = unpacked = 0
    try:
        for data in chunks:
            packed += len(data)
            while True:
                if unpacker.eof:
                    if not (data := data.lstrip(b"\x00")):
                        break
                    unpacker = zlib.decompressobj(wbits=31)
                piece = unpacker.decompress(data, CHUNK // 4)
                data = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
                if not piece and not data:
                    break
                unpacked += len(piece)
                _check_expansion(packed - len(data), unpacked)
                yield piece
    except zlib.error:
        raise UnreadableError("the gzip data is damaged, so what was read before may be too") from None
    if not unpacker.eof:
        raise UnreadableError("the gzip file is cut off")


def _check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > _EXPANSION_CHECKED_FROM and unpacked > packed * MAX_EXPANSION:
        raise UnreadableError(f"it unpacks to over {MAX_EXPANSION} times its size, which is past the limit")


def _zip_members(stream: Stream, depth: int) -> Iterator[Stream]:
    with tempfile.TemporaryFile() as copy:
        try:
            copy.writelines(stream.chunks)
            archive = zipfile.ZipFile(copy)
            members = [one for one in archive.infolist() if not one.is_dir() and not _LITTER.search(one.filename)]
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                raise UnreadableError("this is not MARC but an office document; save it as plain text")
            if not members:
                raise UnreadableError("the zip file is empty")
            _check_expansion(copy.seek(0, os.SEEK_END), sum(member.file_size for member in members))
        except (zipfile.BadZipFile, UnreadableError, NotImplementedError, ValueError) as error:
            cause = error if isinstance(error, UnreadableError) else "the zip file is damaged or cut off"
            yield Stream(stream.name, _failing(UnreadableError(cause)))
            return
        for member in members:
            yield from _unpacked(Stream(f"{stream.name}/{member.filename}", _member(archive, member)), depth + 1)


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    try:
        with archive.open(member) as file:
            yield from _chunks(file)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        raise UnreadableError("this part of the zip file is damaged or needs a password") from None
