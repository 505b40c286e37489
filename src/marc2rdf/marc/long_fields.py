"""Aleph's continuations. It holds 2,000 bytes in a field, and goes on in further ones that begin with $9.

`$9^` leads on to the next subfield. `$9^^` leads on within a subfield, cut at a blank for which a `^` may stand.
See Ex Libris's article "Long MARC Fields, Limits and Splitting".
"""

from collections.abc import Iterable

from marc2rdf.marc.record import Field, Subfield

MOST_BYTES = 2000
_USUAL_PART = 1000
_NEXT_SUBFIELD, _SAME_SUBFIELD = ("9", "^"), ("9", "^^")


def size_of(subfields: Iterable[Subfield]) -> int:
    """Return the bytes that subfields take in Aleph, each with its `$$` and its code."""
    return sum(len(f"$${code}{text}".encode("utf-8", "replace")) for code, text in subfields)


def continues(first: Field, second: Field) -> bool:
    """Whether a field is the continuation of the one before it."""
    is_alike = (first.tag, first.indicators) == (second.tag, second.indicators)
    return (
        is_alike
        and bool(first.subfields and second.subfields[1:])
        and second.subfields[0] in (_NEXT_SUBFIELD, _SAME_SUBFIELD)
    )


def joined(fields: Iterable[Field]) -> list[Field]:
    """Return fields with each continuation in the field that it belongs to."""
    whole: list[Field] = []
    for field in fields:
        if not (whole and continues(whole[-1], field)):
            whole.append(field)
            continue
        (*before, (code, start)), (mark, (next_code, end), *after) = whole[-1].subfields, field.subfields
        middle = [(code, start), (next_code, end)]
        if mark == _SAME_SUBFIELD and next_code == code:
            has_blank = not start.endswith("^") and (start.endswith(" ") or end.startswith(" "))
            middle = [(code, start + end if has_blank else f"{start.removesuffix('^')} {end}")]
        whole[-1] = whole[-1].having([*before, *middle, *after])
    return whole


def in_parts(field: Field) -> list[Field]:
    """Return a field as Aleph would hold it. No word is cut, so a part with a very long one is still too long."""
    parts: list[Field] = []
    rest = list(field.subfields)
    while size_of(rest) > MOST_BYTES and (cut := _cut(rest, is_continuation=bool(parts))):
        part, rest = cut
        parts.append(field.having(part))
    return [*parts, field.having(rest)] if parts else [field]


def _cut(subfields: list[Subfield], *, is_continuation: bool) -> tuple[list[Subfield], list[Subfield]] | None:
    """The first part, of about 1,000 bytes, and the rest."""
    place = first = int(is_continuation)
    while size_of(subfields[: place + 1]) <= _USUAL_PART:
        place += 1
    if place > first:
        return subfields[:place], [_NEXT_SUBFIELD, *subfields[place:]]
    (code, text), after = subfields[place], subfields[place + 1 :]
    fitting = len(text.encode("utf-8", "replace")[:_USUAL_PART].decode("utf-8", "ignore"))
    blank = text.rfind(" ", 1, fitting) if " " in text[1:fitting] else text.find(" ", fitting)
    if 0 < blank < len(text) - 1:
        return [*subfields[:place], (code, f"{text[:blank]}^")], [_SAME_SUBFIELD, (code, text[blank + 1 :]), *after]
    return (subfields[: place + 1], [_NEXT_SUBFIELD, *after]) if after else None
