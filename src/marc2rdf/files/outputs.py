"""Output files: their format by name or extension, and writing them whole or not at all."""

import gzip
import io
import os
import secrets
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.replacing import refuse_if_locked, replace_file

Output = str | os.PathLike[str] | IO[bytes]
"""A path, `-` for standard output, or a binary file."""


def format_for(output: Output | None, given: str | None, formats: Mapping[str, tuple[str, ...]], default: str) -> str:
    """Choose the format that was given, or else that of the output's extension, or else the default.

    `formats` holds each format's name with its other names. An unknown one raises Marc2RdfError.
    """
    name = os.fspath(output) if isinstance(output, (str, os.PathLike)) else ""
    extension = Path(name.lower().removesuffix(".gz")).suffix.removeprefix(".")
    wanted = (given or extension or default).lower()
    for format, others in formats.items():
        if wanted == format or wanted in others:
            return format
    cause = f"unknown format '{given}'" if given else f"{name}: no format is known for .{extension}"
    raise Marc2RdfError(f"{cause}; the formats are {', '.join(formats)}")


@contextmanager
def writing(output: Output) -> Iterator[IO[bytes]]:
    """Open an output. A name that ends in .gz is compressed. On an error, a file that was there stays as it was."""
    if output == "-":
        output = _standard_output()
    if not isinstance(output, (str, os.PathLike)):
        yield output
        output.flush()
        return
    path = Path(output)
    if path.is_dir():
        raise Marc2RdfError(f"{path} is a folder; name a file to write")
    if path.exists() and not path.is_file():
        # A device or a named pipe must be written to, not replaced.
        with _opened(path, named=path) as file:
            yield file
        return
    final = path.resolve()
    refuse_if_locked(final)
    # The name is cut so that the longer one still fits the file system's limit.
    partial = final.with_name(f".{final.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with _opened(partial, named=path) as file:
            yield file
        replace_file(partial, final)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def _opened(path: Path, *, named: Path) -> Iterator[IO[bytes]]:
    """Open a path. The name that the user gave decides on compression, and stands in messages."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(path.open("wb"))
        except OSError as error:
            raise Marc2RdfError(f"cannot write {named}: {error.strerror}") from None
        if named.suffix.lower() == ".gz":
            # No name and no time in the header, so that the same data gives the same bytes.
            packer = gzip.GzipFile(filename="", mode="wb", compresslevel=5, fileobj=file, mtime=0)
            file = cast(IO[bytes], stack.enter_context(packer))
        yield file


def _standard_output() -> IO[bytes]:
    stream = sys.stdout.buffer
    if isinstance(stream, io.FileIO):
        # Unbuffered, as under PYTHONUNBUFFERED, it could take part of a write and say nothing.
        return open(stream.fileno(), "wb", closefd=False)
    return stream
