"""Cutting a stream into records without parsing them, in bounded memory.

Cutting is cheap and parsing is not, so the pieces can be parsed in other processes, and a damaged
record cannot take its neighbours with it.
"""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator

from marc2rdf.marc.record import MAX_RECORD_BYTES

_BLANK_LINES = re.compile(rb"\n\s*\n")


def split_at(chunks: Iterable[bytes], end: bytes) -> Iterator[bytes]:
    """Give the pieces that end in `end`, and then the rest. Of an oversized piece only enough is kept to tell so."""
    rest = b""
    for chunk in chunks:
        *pieces, last = chunk.split(end)
        for piece in pieces:
            yield rest + piece + end
            rest = b""
        if len(rest) <= MAX_RECORD_BYTES:
            rest += last
    if rest.strip():
        yield rest


def lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Give the lines of text with any system's line ends, each ending in LF. Blank lines in a row count as one."""
    return split_at(_with_plain_line_ends(chunks), b"\n")


def _with_plain_line_ends(chunks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in chunks:
        # A CR LF may be divided between two chunks.
        text = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text = text.replace(b"\n" + codecs.BOM_UTF8, b"\n")  # Files that were joined keep their byte-order marks.
        yield _BLANK_LINES.sub(b"\n\n", text)


def with_plain_spaces(text: bytes) -> bytes:
    """Turn UTF-8's no-break spaces, which come of pasting from a web page, into plain ones."""
    return text.replace(b"\xc2\xa0", b" ")


def group_lines(
    chunks: Iterable[bytes], starts_record: Callable[[bytes], bool], mistyped_field: re.Pattern[bytes]
) -> Iterator[bytes]:
    """Give the records of a line format. What stands above the first, such as a title, is passed over.

    `starts_record` is called once for each line, in order, so it may remember what it has seen. A line
    above the first record that matches `mistyped_field` is no title: it goes to that record's parser.
    """
    record: list[bytes] = []
    size = 0
    has_started = False
    for line in lines(chunks):
        if starts_record(line):
            if has_started:
                yield b"".join(record)
                record, size = [], 0
            has_started = True
        is_title = not has_started and not mistyped_field.match(with_plain_spaces(line[:200]))
        if not is_title and size <= MAX_RECORD_BYTES:
            record.append(line)
            size += len(line)
    if record:
        yield b"".join(record)
