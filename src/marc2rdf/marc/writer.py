"""Writing many records as one file."""

from collections import Counter
from collections.abc import Iterator
from typing import IO, NamedTuple

from marc2rdf.marc.formats import alephseq, iso2709, marcjson, marcxml, mrk
from marc2rdf.marc.leader import with_true_coding
from marc2rdf.marc.numbering import Numbering
from marc2rdf.marc.record import Record
from marc2rdf.marc.standard import schema_faults, standardized
from marc2rdf.marc.system_numbers import FIRST_MADE_UP, is_real, slip_of, told_by, with_slip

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
_MOST_LISTED = 10


class _Frame(NamedTuple):
    """What stands before, between and after the records of a file."""

    header: bytes = b""
    separator: bytes = b""
    footer: bytes = b""


_FRAMES = {
    "xml": _Frame(header=marcxml.HEADER, footer=marcxml.FOOTER),
    "json": _Frame(header=b"[\n", separator=b",\n", footer=b"\n]\n"),
}


def serialized(record: Record, format: str, number: int = FIRST_MADE_UP) -> bytes:
    """Return one record's bytes, in UTF-8. Raises RecordError if the format cannot hold the record.

    `number` is the record's system number, which only Aleph sequential has.
    """
    if format == "aleph":
        return alephseq.write(record, number)
    record = with_true_coding(with_slip(record, None))
    if format == "jsonl":
        return marcjson.write(record) + b"\n"
    return _WRITERS[format](record)


class Spelled(NamedTuple):
    """A record's bytes, with what the user should know about them."""

    data: bytes
    changes: frozenset[str] = frozenset()
    schema_faults: frozenset[str] = frozenset()
    lacks_number: bool = False
    """Whether its Aleph system number is lost."""


def spelled(record: Record, format: str, *, standard: bool) -> Spelled:
    """Make a record ready for a file in any format but Aleph's, where its number depends on the records before it."""
    slip = slip_of(record)
    if slip:
        record = with_slip(record, None)
    changes: list[str] = []
    if standard:
        record, changes = standardized(record)
    data = serialized(record, format)
    faults = schema_faults(record) if format == "xml" else ()
    lacks_number = False
    if slip and is_real(slip.number):
        told = told_by(record)
        lacks_number = not told or told.number != slip.number
    return Spelled(data, frozenset(changes), frozenset(faults), lacks_number)


class MarcWriter:
    """A writer of records to an open file, in one of FORMATS. `count` is the number written so far.

    With `standard`, it leaves out or mends whatever is not standard MARC 21.
    """

    def __init__(self, file: IO[bytes], format: str, *, standard: bool = False) -> None:
        self._file = file
        self._format = format
        self._standard = standard
        self._frame = _FRAMES.get(format, _Frame())
        self._numbering = Numbering()
        self._changes: Counter[str] = Counter()
        self._schema_faults: Counter[str] = Counter()
        self._numbers_left_out = 0
        self.count = 0
        file.write(self._frame.header)

    def write(self, record: Record) -> None:
        """Write the whole record or, with a RecordError, none of it."""
        if self._format == "aleph":
            number = self._numbering.number_of(record)
            self.add(Spelled(serialized(record, self._format, number)))
            self._numbering.count(record, number)
        else:
            self.add(spelled(record, self._format, standard=self._standard))

    def add(self, record: Spelled) -> None:
        """Write a record that has been spelled for this file."""
        self._file.write(self._frame.separator + record.data if self.count else record.data)
        self.count += 1
        self._changes.update(record.changes)
        self._schema_faults.update(record.schema_faults)
        self._numbers_left_out += record.lacks_number

    def close(self) -> None:
        """Write what ends the format. The file itself stays open."""
        self._file.write(self._frame.footer)

    def warnings(self) -> Iterator[tuple[str, str]]:
        """Yield the kind and the message of all that the user should know about the file as a whole."""
        yield from self._numbering.warnings()
        if self._numbers_left_out:
            message = (
                f"this format has no place for Aleph's system number, which {self._numbers_left_out:,} of the "
                "records had; --to aleph keeps it"
            )
            yield "system numbers left out", message
        if self._schema_faults:
            message = (
                f"the records are written as they came, with what LC's schema forbids: {_listed(self._schema_faults)}; "
                "--standard gives a valid file"
            )
            yield "not valid MARCXML", message
        if self._changes:
            yield "made standard", _listed(self._changes, most=len(self._changes))


def _listed(records_by_name: Counter[str], most: int = _MOST_LISTED) -> str:
    commonest_first = sorted(records_by_name, key=lambda name: (-records_by_name[name], name))
    shown = [f"{name} ({records_by_name[name]:,})" for name in commonest_first[:most]]
    if len(commonest_first) > most:
        shown.append(f"and {len(commonest_first) - most} more")
    return ", ".join(shown)
