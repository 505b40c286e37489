"""Writing many records as one file."""

from typing import IO, NamedTuple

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


class _Frame(NamedTuple):
    """What stands before, between and after the records of a file."""

    header: bytes = b""
    separator: bytes = b""
    footer: bytes = b""


_FRAMES = {
    "xml": _Frame(header=marcxml.HEADER, footer=marcxml.FOOTER),
    "json": _Frame(header=b"[\n", separator=b",\n", footer=b"\n]\n"),
}


def serialized(record: Record, format: str, number: int = 1) -> bytes:
    """Return one record's bytes. Raises RecordError if the format cannot hold the record.

    `number` is the record's system number, which only Aleph sequential has.
    """
    if format == "aleph":
        return alephseq.write(record, number)
    if format == "jsonl":
        return marcjson.write(record) + b"\n"
    return _WRITERS[format](record)


class MarcWriter:
    """A writer of records to an open file, in one of FORMATS. `count` is the number written so far."""

    def __init__(self, file: IO[bytes], format: str) -> None:
        self._file = file
        self._format = format
        self._frame = _FRAMES.get(format, _Frame())
        self.count = 0
        file.write(self._frame.header)

    def write(self, record: Record) -> None:
        """Write the whole record or, with a RecordError, none of it."""
        data = serialized(record, self._format, self.count + 1)
        if self.count:
            data = self._frame.separator + data
        self._file.write(data)
        self.count += 1

    def close(self) -> None:
        """Write what ends the format. The file itself stays open."""
        self._file.write(self._frame.footer)
