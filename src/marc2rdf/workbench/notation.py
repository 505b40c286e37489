"""A record as text to be edited, in Aleph's notation or in MarcEdit's, and that text as a record again."""

from contextlib import suppress

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding, reader
from marc2rdf.marc.formats import mrk
from marc2rdf.marc.record import FIXED_FIELDS, Field, Record, Warn, ignore_warning

ALEPH, MARCEDIT = NOTATIONS = "display", "mrk"


def notation_of(text: str) -> str:
    """Return the notation that a text is in."""
    return MARCEDIT if text.lstrip().startswith("=") else ALEPH


def as_text(record: Record, notation: str) -> str:
    """Return a record in a notation, or in MarcEdit's if Aleph's cannot tell its fields apart."""
    if notation == ALEPH and _read_back(record, ALEPH):
        return _written(record, ALEPH)
    return _written(record, MARCEDIT)


def as_line(field: Field, notation: str) -> str:
    """Return one field in a notation."""
    if notation == MARCEDIT:
        return mrk.write(Record("", [field])).decode().split("\r\n")[1]
    if field.data is not None:
        return f"{field.tag}    {field.data.replace(' ', '^') if field.tag in FIXED_FIELDS else field.data}"
    start = f"{field.tag} {field.indicators.replace(' ', '_')} "
    if any("|" in text for _, text in field.subfields):
        return start + "".join(f"$${code}{text}" for code, text in field.subfields)
    return start + " ".join(f"|{code} {text}" for code, text in field.subfields)


def _written(record: Record, notation: str) -> str:
    leader = "=LDR  " + record.leader.replace(" ", "\\")
    if notation == ALEPH:
        leader = "LDR    " + record.leader.replace(" ", "^")
    return "\n".join([leader, *(as_line(field, notation) for field in record.fields), ""])


def _read(text: str, warn: Warn) -> Record:
    return reader.parse(text.encode("utf-8", "replace"), reader.Layout("", notation_of(text), encoding.UTF8), warn)


def _read_back(record: Record, notation: str) -> Record | None:
    """What a record's own text is read as, if that is field for field."""
    with suppress(RecordError):
        back = _read(_written(record, notation), ignore_warning)
        if [field.tag for field in back.fields] == [field.tag for field in record.fields]:
            return back
    return None


def from_text(text: str, start: Record, warn: Warn) -> Record:
    """Return the record that a text says. Raises RecordError at a line that is no field.

    Aleph's notation loses such things as outer blanks. So a line that was left alone stays the field of `start`.
    """

    def warn_or_refuse(kind: str, tag: str, message: str) -> None:
        if kind == "stray line":
            raise RecordError(kind, message.replace(" and was left out", ""), tag)
        warn(kind, tag, message)

    typed, back = _read(text, warn_or_refuse), _read_back(start, notation_of(text))
    if not back:
        return typed
    originals: dict[Field, list[Field]] = {}
    for read, original in zip(back.fields, start.fields, strict=True):
        originals.setdefault(read, []).append(original)
    fields = [originals[field].pop(0) if originals.get(field) else field for field in typed.fields]
    return Record(start.leader if typed.leader == back.leader else typed.leader, fields)


def field_in(line: str, start: Record) -> Field | None:
    """Return the field that one line says in a record like `start`, or None if it says none."""
    with suppress(RecordError):
        top = _written(Record(start.leader, start.tagged("001")), notation_of(line))
        last = _read(top + line, ignore_warning).fields[-1:]
        if last and last[0].data is None:
            return last[0]
    return None
