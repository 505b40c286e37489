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
from marc2rdf.files.guard import STORE_MARKER

CHUNK = 1 << 20
MAX_ARCHIVE_DEPTH = 3
MAX_EXPANSION = 250
_EXPANSION_CHECKED_FROM = 30_000_000
_TIMEOUTS = (15, 120)  # Seconds to connect, and to wait for more bytes.
_GZIP_START = b"\x1f\x8b"
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")  # The second is that of an empty archive.
_GZIP_WBITS = 31  # This tells zlib to expect gzip's header and checksum.
_OFFICE_MEMBERS = {"[Content_Types].xml", "mimetype"}  # Word's and LibreOffice's files are zip files too.
_STORE_MARKER = STORE_MARKER
# Hidden files, and what macOS and Windows leave in folders.
_LITTER = re.compile(r"(^|[\\/])(\.[^\\/]+|__MACOSX|Thumbs\.db|desktop\.ini)([\\/]|$)")


class Stream(NamedTuple):
    """A file's name and its bytes. Reading them may raise UnreadableError."""

    name: str
    chunks: Iterator[bytes]


def is_url(name: str) -> bool:
    """Tell whether a name is an HTTP or HTTPS address."""
    return re.match(r"(?i)https?://", name) is not None


def expand(name: str | os.PathLike[str]) -> list[str]:
    """List the files that a name stands for, or raise Marc2RdfError if there are none.

    Wildcards are expanded here because Windows leaves them to the program.
    """
    name = os.fspath(name)
    if name == "-" or is_url(name):
        return [name]
    path = Path(name)
    if path.is_dir():
        if files := _files_in(path):
            return files
        raise Marc2RdfError(f"{name}: the folder is empty, or is a store")
    if path.exists():
        return [name]
    matches = sorted(glob.glob(name, recursive=True))  # noqa: PTH207 - Path.glob takes no absolute pattern.
    if not matches:
        raise Marc2RdfError(f"{name}: no such file or folder")
    return [one for match in matches for one in expand(match)]


def _files_in(folder: Path) -> list[str]:
    """List a folder's files at any depth, but for litter and the files of stores."""
    stores = {marker.parent for marker in folder.rglob(_STORE_MARKER)}
    files = []
    for path in sorted(folder.rglob("*")):
        is_litter = _LITTER.search(str(path.relative_to(folder)))
        if not is_litter and path.is_file() and stores.isdisjoint(path.parents):
            files.append(str(path))
    return files


def total_size(names: list[str]) -> int | None:
    """Return the bytes in some inputs, or None unless all are files, whose size is known beforehand."""
    if not names or any(is_url(name) or not Path(name).is_file() for name in names):
        return None
    return sum(Path(name).stat().st_size for name in names)


def streams(name: str, advance: Callable[[int], object] = lambda size: None) -> Iterator[Stream]:
    """Give the unpacked streams of one file or URL. `advance` is told the size of what is read."""
    read = _download if is_url(name) else _file

    def counted() -> Iterator[bytes]:
        for chunk in read(name):
            advance(len(chunk))
            yield chunk

    return _unpacked(Stream(_name_in_messages(name), counted()), depth=0)


def _name_in_messages(name: str) -> str:
    if name == "-":
        return "standard input"
    if is_url(name):
        return re.sub(r"//[^/@]*@", "//", name)  # Without the user and the password.
    return name


def peek(chunks: Iterable[bytes], size: int = CHUNK) -> tuple[bytes, Iterator[bytes]]:
    """Return the first bytes, and the whole stream again. A fault is put off until the reader reaches it."""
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
    """Make a stream that raises the error when it is read, and not before."""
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
    if not head.startswith((_GZIP_START, *_ZIP_STARTS)):
        yield Stream(stream.name, chunks)
    elif depth >= MAX_ARCHIVE_DEPTH:
        yield Stream(stream.name, _failing(UnreadableError(f"archives nest over {MAX_ARCHIVE_DEPTH} deep")))
    elif head.startswith(_ZIP_STARTS):
        yield from _zip_members(Stream(stream.name, chunks), depth)
    else:
        yield from _unpacked(Stream(stream.name, _gunzipped(chunks)), depth + 1)


def _gunzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Unlike the gzip module, this hands over all that precedes a fault."""
    unpacker = zlib.decompressobj(wbits=_GZIP_WBITS)
    packed = unpacked = 0
    try:
        for data in chunks:
            packed += len(data)
            while True:
                if unpacker.eof:
                    # Gzip files may be joined end to end, with zeros between them.
                    data = data.lstrip(b"\x00")
                    if not data:
                        break
                    unpacker = zlib.decompressobj(wbits=_GZIP_WBITS)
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
    # A zip file's index is at its end, and a download or a pipe cannot be read out of order.
    with tempfile.TemporaryFile() as copy:
        try:
            copy.writelines(stream.chunks)
            archive = zipfile.ZipFile(copy)
            members = [one for one in archive.infolist() if not one.is_dir() and not _LITTER.search(one.filename)]
            if _OFFICE_MEMBERS & set(archive.namelist()):
                raise UnreadableError("this is not MARC but an office document; save it as plain text")
            if not members:
                raise UnreadableError("the zip file is empty")
            packed = copy.seek(0, os.SEEK_END)
            _check_expansion(packed, unpacked=sum(member.file_size for member in members))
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
