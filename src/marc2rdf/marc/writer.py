"""Writing many records as one file."""

from typing import IO

from marc2rdf.marc.formats import alephseq, iso2709, marcjson, marcxml, mrk
from marc2rdf.marc.record import Record

FORMATS = {
    "iso2709": ("mrc", "marc", "iso", "dat"),
    "xml": ("marcxml",),
    "json": ("marcjson",),
    "jsonl": ("ndjson", "ndj"),
    "mrk": ("marcedit",),
    "aleph": ("seq", "alephseq"),
}
"""Each format's name, with its other names and extensions."""

_WRITERS = {"iso2709": iso2709.write, "xml": marcxml.write, "json": marcjson.write, "mrk": mrk.write}
_FRAMES = {"xml": (marcxml.HEADER, b"", marcxml.FOOTER), "json": (b"[\n", b",\n", b"\n]\n")}


def serialized(record: Record, format: str, number: int = 1) -> bytes:
    """Raises RecordError if the format cannot hold the record."""
    if format == "aleph":
        return alephseq.write(record, number)
    if format == "jsonl":
        return marcjson.write(record) + b"\n"
    return _WRITERS[format](record)


class MarcWriter:
    def __init__(self, file: IO[bytes], format: str) -> None:
        self._file = file
        self._format = format
        header, self._separator, self._footer = _FRAMES.get(format, (b"", b"", b""))
        self.count = 0
        file.write(header)

    def write(self, record: Record) -> None:
        """Write the whole record or, with a RecordError, none of it."""
        data = serialized(record, self._format, self.count + 1)
        self._file.write(self._separator + data if self.count else data)
        self.count += 1

    def close(self) -> None:
        self._file.write(self._footer)
