"""Output files: their format by name or extension, and writing them whole or not at all."""

import gzip
import io
import os
import re
import secrets
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from marc2rdf.conversion.options import PathLike
from marc2rdf.errors import Marc2RdfError

Output = PathLike | IO[bytes]
"""A path, `-` for standard output, or a binary file."""


def format_for(output: Output | None, given: str | None, formats: Mapping[str, tuple[str, ...]], default: str) -> str:
    name = os.fspath(output) if isinstance(output, (str, os.PathLike)) else ""
    extension = Path(name.lower().removesuffix(".gz")).suffix[1:]
    wanted = (given or extension or default).lower()
    for format, others in formats.items():
        if wanted == format or wanted in others:
            return format
    cause = f"unknown format '{given}'" if given else f"{name}: no format is known for .{extension}"
    raise Marc2RdfError(f"{cause}; the formats are {', '.join(formats)}")


@contextmanager
def writing(output: Output) -> Iterator[IO[bytes]]:
    """A name that ends in .gz is compressed. On an error, a file that was there stays as it was."""
    if not isinstance(output, (str, os.PathLike)) or output == "-":
        stream = _standard_output() if isinstance(output, (str, os.PathLike)) else output
        yield stream
        stream.flush()
        return
    path = Path(output)
    if path.is_dir():
        raise Marc2RdfError(f"{path} is a folder; name a file to write")
    is_device = path.exists() and not path.is_file()
    final = path.resolve()
    partial = path if is_device else final.with_name(f".{final.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with ExitStack() as stack:
            try:
                file: IO[bytes] = stack.enter_context(partial.open("wb"))
            except OSError as error:
                raise Marc2RdfError(f"cannot write {path}: {error.strerror}") from None
            if path.suffix.lower() == ".gz":
                # No name and no time in the header, so that the same data gives the same bytes.
                file = cast(IO[bytes], stack.enter_context(gzip.GzipFile("", "wb", 5, file, mtime=0)))
            yield file
        if not is_device:
            partial.replace(final)
    finally:
        if not is_device:
            partial.unlink(missing_ok=True)


def _standard_output() -> IO[bytes]:
    """Unbuffered, as under PYTHONUNBUFFERED, it could take part of a write and say nothing."""
    stream = sys.stdout.buffer
    return open(stream.fileno(), "wb", closefd=False) if isinstance(stream, io.FileIO) else stream


def refuse_overwriting(outputs: list[Output | None], inputs: list[str]) -> None:
    files = [Path(name) for name in inputs if Path(name).is_file()]
    for output in outputs:
        if isinstance(output, (str, os.PathLike)) and Path(output).is_file() and any(map(Path(output).samefile, files)):
            raise Marc2RdfError(f"{os.fspath(output)} is also an input; writing would destroy it")


def spreadsheet_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    is_formula = text.lstrip()[:1] in ("=", "+", "-", "@") and not re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?", text)
    return "'" + text if is_formula or text[:1] in ("\t", "\r") else text
