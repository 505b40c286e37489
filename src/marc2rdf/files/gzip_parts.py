"""A gzip file made of parts that are compressed apart, so that one can be replaced without touching the others.

It is a single gzip member. Several members would be simpler, but some readers stop after the first without a word.
"""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_HEADER = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"
"""No name and no time, so that the same data gives the same bytes."""
_LAST_BLOCK = b"\x03\x00"
_RAW = -zlib.MAX_WBITS
_LEVEL = 5
_ALL_BITS = 0xFFFFFFFF
_ONE, _POLYNOMIAL = 0x80000000, 0xEDB88320
"""CRC-32 writes polynomials with their lowest power in the highest bit."""


class GzipPart(NamedTuple):
    """Some bytes, compressed so that they can stand anywhere in a file."""

    deflated: bytes
    size: int
    checksum: int
    shift: int
    """What a checksum is multiplied by when so many bytes follow."""

    @staticmethod
    def of(data: bytes) -> "GzipPart":
        """Compress bytes."""
        packer = zlib.compressobj(_LEVEL, wbits=_RAW)
        deflated = packer.compress(data) + packer.flush(zlib.Z_FULL_FLUSH)
        shift = zlib.crc32(bytes(len(data)), _ONE ^ _ALL_BITS) ^ _ALL_BITS
        return GzipPart(deflated, len(data), zlib.crc32(data), shift)


def joined(parts: Iterable[GzipPart]) -> Iterator[bytes]:
    """Yield the bytes of the gzip file that holds these parts one after another."""
    yield _HEADER
    checksum = size = 0
    for part in parts:
        yield part.deflated
        checksum = _product(checksum, part.shift) ^ part.checksum
        size += part.size
    yield _LAST_BLOCK + struct.pack("<II", checksum, size & _ALL_BITS)


def _product(one: int, other: int) -> int:
    """Multiply two polynomials modulo that of CRC-32. Python's zlib does not offer its own way to join checksums."""
    product = 0
    for power in range(32):
        if one & (_ONE >> power):
            product ^= other
        other = (other >> 1) ^ (_POLYNOMIAL if other & 1 else 0)
    return product
