"""Source records in RDF: the record's text, a format version, and a checksum of each statement that it gave.

The checksums tell an edit from a difference that comes of another profile, another release's
mapping, or other records standing in the same file.
"""

import base64
import struct
from zlib import crc32

from marc2rdf.mapping.iris import fragment
from marc2rdf.rdf.terms import TRUE, integer, named

FORMAT_VERSION = 1
SOURCE = named("m2r:sourceRecord")
VERSION = named("m2r:formatVersion")
CHECKSUMS = named("m2r:checksums")
EDITED = named("m2r:edited")
PRIVATE = (SOURCE, VERSION, CHECKSUMS, EDITED)


def checksum(line: str) -> int:
    return crc32(line.encode())


def source_lines(entity: str, source: str, lines: list[str], *, edited: bool = False) -> list[str]:
    node = fragment(entity, "record")
    sums = sorted(map(crc32, "\n".join(lines).encode().split(b"\n")))
    packed = base64.b64encode(struct.pack(f">{len(sums)}I", *sums)).decode()
    text = source.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return [
        f"{node} {VERSION} {integer(FORMAT_VERSION)} .",
        f'{node} {CHECKSUMS} "{packed}" .',
        *([f"{node} {EDITED} {TRUE} ."] if edited else []),
        f'{node} {SOURCE} "{text}" .',
    ]


def unpacked(checksums: str) -> set[int]:
    """Raises ValueError if the text is damaged."""
    data = base64.b64decode(checksums, validate=True)
    if len(data) % 4:
        raise ValueError("the checksums are cut off")
    return set(struct.unpack(f">{len(data) // 4}I", data))
