"""Corrections: the fields that go and come, and the record that results."""

from collections.abc import Iterable
from typing import NamedTuple

from marc2rdf.mapping.mapper import with_leader
from marc2rdf.marc.record import Field, Record, Subfield, insert_in_tag_order
from marc2rdf.marc.text import cleaned, cleaned_field


class Change(NamedTuple):
    """One field that is replaced, added (no `old`) or removed (no `new`). The leader counts as the field LDR."""

    old: Field | None
    new: Field | None


Mend = tuple[Change, ...]
"""The changes that correct one fault. It is empty where a person must decide."""


def replacing(field: Field, subfields: Iterable[Subfield]) -> Mend:
    """Return the correction that gives a field other subfields."""
    return (Change(field, field.having(subfields)),)


def rewriting(field: Field, index: int, text: str, code: str = "") -> Mend:
    """Return the correction that gives one subfield another text, and perhaps another code."""
    subfields = list(field.subfields)
    old_code, _ = subfields[index]
    subfields[index] = (code or old_code, text)
    return replacing(field, subfields)


def inserting(field: Field, new: Subfield, *, after: str | None = None) -> Mend:
    """Return the correction that adds a subfield: at the end, or behind the last one whose code is in `after`."""
    subfields = list(field.subfields)
    place = len(subfields)
    if after is not None:
        place = max((index + 1 for index, (code, _) in enumerate(subfields) if code in after), default=0)
    subfields.insert(place, new)
    return replacing(field, subfields)


def reindicating(field: Field, indicators: str) -> Mend:
    """Return the correction that gives a field other indicators."""
    return (Change(field, field._replace(indicators=indicators)),)


def adding(tag: str, indicators: str, *subfields: Subfield) -> Mend:
    """Return the correction that adds a field."""
    return (Change(None, Field(tag, indicators, subfields)),)


def mended(record: Record, mend: Mend) -> Record:
    """Return a record with a correction applied. Subfields that it does not change keep their exact characters."""
    originals = with_leader(record)
    as_checked: list[Field | None] = [cleaned_field(field) for field in originals]
    results: list[Field | None] = list(originals)
    for old, new in mend:
        if old is None:
            continue
        places = [index for index, field in enumerate(as_checked) if field == old]
        place = places[0] if new else places[-1]  # Of two equal fields, the later one is the surplus.
        as_checked[place] = None
        results[place] = _spelled_like(new, originals[place]) if new else None
    leader, *fields = filter(None, results)
    for old, new in mend:
        if new and not old:
            insert_in_tag_order(fields, new)
    return Record(leader.data or "", fields)


def _spelled_like(new: Field, original: Field) -> Field:
    """Checks see composed Unicode, but the record may be decomposed."""
    spellings = {cleaned(text): text for _, text in original.subfields}
    return new._replace(subfields=tuple((code, spellings.get(text, text)) for code, text in new.subfields))


def as_diff(mend: Mend) -> str:
    """Return a correction as lines: the fields that go (-) and come (+)."""
    return "\n".join([*[f"- {old}" for old, _ in mend if old], *[f"+ {new}" for _, new in mend if new]])
