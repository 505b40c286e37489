"""Source records in RDF: the record's text, a format version, and checksums of it and of each statement it gave.

The checksums tell an edit from a difference that comes of another profile, another release's
mapping, or other records standing in the same file.
"""

import base64
import struct
from binascii import b2a_base64
from zlib import crc32

from marc2rdf.mapping.iris import fragment
from marc2rdf.rdf.terms import TRUE, integer, named

FORMAT_VERSION = 1
SOURCE = named("m2r:sourceRecord")
VERSION = named("m2r:formatVersion")
CHECKSUMS = named("m2r:checksums")
EDITED = named("m2r:edited")
PRIVATE = (SOURCE, VERSION, CHECKSUMS, EDITED)
_LINES = f'\n%b {VERSION} {integer(FORMAT_VERSION)} .\n%b {CHECKSUMS} "%b" .\n%b {SOURCE} "%b" .'.encode()
_EDITED_LINE = f"\n%b {EDITED} {TRUE} .".encode()


def checksum(line: str) -> int:
    """Return the checksum of one N-Triples line."""
    return crc32(line.encode())


def source_text(entity: str, source: bytes, text: bytes, shared: list[str], *, edited: bool = False) -> bytes:
    """Return the lines to add to a record's block, `text`. `shared` is what it says of others' entities."""
    node = fragment(entity, "record").encode()
    sums = [*map(crc32, text.split(b"\n")), *map(checksum, sorted(shared)), crc32(source)]
    packed = b2a_base64(struct.pack(f">{len(sums)}I", *sums), newline=False)
    quoted = source.replace(b"\\", b"\\\\").replace(b'"', b'\\"').replace(b"\n", b"\\n")
    lines = _LINES % (node, node, packed, node, quoted)
    if edited:
        lines += _EDITED_LINE % node
    return lines


def unpacked(checksums: str) -> set[int]:
    """Return the checksums in a value of `m2r:checksums`. Raises ValueError if the text is damaged."""
    data = base64.b64decode(checksums, validate=True)
    if len(data) % 4:
        raise ValueError("the checksums are cut off")
    return set(struct.unpack(f">{len(data) // 4}I", data))
