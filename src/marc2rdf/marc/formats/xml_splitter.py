"""Cutting XML into its `record` elements without parsing it. `marcxml` parses the pieces."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from marc2rdf.errors import UnreadableError
from marc2rdf.marc.record import MAX_RECORD_BYTES

FIELD = re.compile(rb"(?:<|&lt;|:)(?:leader|controlfield|datafield|fixfield|varfield)\b")
"""The tag of a MARC field: bare, with a prefix, or escaped, as SRU may pack it."""

# A search for the name alone is many times faster than one that starts at every "<".
_LANDMARK = re.compile(rb"record[\s>/]")
_TAG_START = re.compile(rb"<(?P<slash>/?)(?:[\w.-]+:)?")
_LONGEST_TAG_START = 100
_HIDDEN = re.compile(rb"<!--|<!\[CDATA\[")
_HIDDEN_ENDS = {b"<!--": b"-->", b"<![CDATA[": b"]]>"}


class _Tag(NamedTuple):
    start: int
    end: int
    closes: bool


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Give the innermost `record` elements, and any fields that stand outside one.

    OAI-PMH and SRU wrap each MARC `record` in a `record` of their own. Raises UnreadableError at
    the end if the file is cut off between two records.
    """
    buffer = b""
    oversized = b""  # The start of a record that is over the limit. It stands for the whole, to be refused.
    is_open = False  # Whether the buffer begins with a record's start tag.
    root = b""
    for chunk in chunks:
        buffer += chunk
        root = root or root_name(buffer)
        done = 0
        for tag in _record_tags(buffer, skip_first=is_open):
            cut = tag.end if tag.closes else tag.start
            piece = oversized or buffer[done:cut]
            is_whole_record = is_open and tag.closes
            if is_whole_record or FIELD.search(piece):
                yield piece
            is_open = not tag.closes
            done = cut
            oversized = b""
        buffer = buffer[done:]
        if len(buffer) > MAX_RECORD_BYTES:
            oversized = oversized or buffer
            buffer = buffer[-1000:]  # The next tag may begin in these bytes.
            is_open = False
    if oversized or is_open:
        yield oversized or buffer
    elif FIELD.search(buffer):
        # Aleph's oai_marc may come with no `record` around it.
        yield from re.findall(rb"(?s)<oai_marc\b.*?</oai_marc>", buffer) or [buffer]
    elif _is_left_open(root, buffer):
        raise UnreadableError(f"the XML is cut off: </{root.decode()}> is missing")


def root_name(head: bytes) -> bytes:
    """Return the name of the first element, with its prefix, or nothing if there is none."""
    without_comments = re.sub(rb"(?s)<!--.*?-->", b"", head[:20_000])
    match = re.search(rb"<(?P<name>[\w:.-]+)", without_comments)
    return match["name"] if match else b""


def _is_left_open(root: bytes, rest: bytes) -> bool:
    """Tell whether the root's end is missing from what follows the last record."""
    if not root or root.endswith(b"record"):
        return False
    return not re.search(rb"</%b\s*>|/>\s*$" % re.escape(root), rest)


def _record_tags(buffer: bytes, *, skip_first: bool) -> Iterator[_Tag]:
    """Give the whole start and end tags of `record` elements, outside comments and CDATA."""
    at = buffer.find(b">") if skip_first else 0
    hidden = _HIDDEN.search(buffer)
    while name := _LANDMARK.search(buffer, at):
        if hidden and hidden.start() < name.start():
            end = buffer.find(_HIDDEN_ENDS[hidden.group()], hidden.end())
            if end < 0:
                return  # The rest of it comes with the next chunk.
            at = max(at, end)
            hidden = _HIDDEN.search(buffer, end)
            continue
        at = name.end()
        start = buffer.rfind(b"<", max(0, name.start() - _LONGEST_TAG_START), name.start())
        if start < 0:
            continue
        opening = _TAG_START.fullmatch(buffer, start, name.start())
        if not opening:
            continue  # The word stands in text, or ends a longer name.
        bracket = buffer.find(b">", at - 1)
        if bracket < 0:
            return
        is_empty_element = buffer.startswith(b"/>", bracket - 1)
        if not is_empty_element:
            yield _Tag(start, bracket + 1, bool(opening["slash"]))
