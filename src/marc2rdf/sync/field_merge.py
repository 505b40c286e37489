"""Merging one field that both sides have changed."""

from itertools import pairwise, takewhile, zip_longest
from typing import TypeVar

from marc2rdf.marc.record import (
    FIXED_FIELDS,
    Field,
    Subfield,
)
from marc2rdf.sync.comparing import Comparing, likeness, share_id

Part = TypeVar("Part")
_LISTS_OF_TERMS = ("043", "368", "372", "373", "374", "377", "380", "381")
"""In these, each $a stands by itself, so those that the two sides add can all stay."""
_STILL_THE_SAME = 80


class ClashError(Exception):
    """Both sides have changed one part."""


def changed_part(base: Part, ours: Part, theirs: Part) -> Part:
    """Return a part as the side that has changed it has it. Raises ClashError if both have, in different ways."""
    if ours not in (base, theirs) and theirs != base:
        raise ClashError
    return theirs if ours == base else ours


def _by_position(base: str, ours: str, theirs: str) -> str:
    """Codes are merged in runs, so that no date or language is made of two halves."""
    rows = list(zip_longest(base, ours, theirs, fillvalue=" "))
    for (was, our, their), (next_was, next_our, next_their) in pairwise(rows):
        are_neighbours = (our != was and next_their != next_was) or (their != was and next_our != next_was)
        if are_neighbours and (our, next_our) != (their, next_their) and our.isalnum() and next_our.isalnum():
            raise ClashError
    return "".join(changed_part(*row) for row in rows)


def by_subfield(base: Field, ours: Field, theirs: Field, comparing: Comparing) -> Field:
    """Merge a field that both sides have changed. Raises ClashError if they have changed one thing in it."""
    if base.data is not None or ours.data is not None or theirs.data is not None:
        if base.tag not in FIXED_FIELDS:
            raise ClashError
        return theirs._replace(data=_by_position(*(one.data or "" for one in (base, ours, theirs))))
    if not comparing.slot(base) and not (_is_still(base, ours) and _is_still(base, theirs)):
        raise ClashError
    tag = changed_part(base.tag, ours.tag, theirs.tag)
    indicators = "".join(map(changed_part, base.indicators, ours.indicators, theirs.indicators))
    heading, subfields = comparing.heading_codes(tag), list(theirs.subfields)
    others = {code for one in (base, ours) for code, _ in one.subfields} - heading
    if heading and tag[0] in "5678" and base.values("07") and ours.values("07") != theirs.values("07"):
        raise ClashError  # One side has made it a link to something else.
    for codes in [heading, *map(frozenset, sorted(others))]:
        was, our, their = ([one for one in field.subfields if one[0] in codes] for field in (base, ours, theirs))
        only_add = set(was) <= set(our) & set(their)
        if tag in _LISTS_OF_TERMS and codes == {"a"} and only_add:
            new = their + [one for one in our if one not in their]
        else:
            new = changed_part(was, our, their)
        if new != their:
            subfields = _with_replaced(subfields, codes, new, ours)
    return Field(tag, indicators, tuple(subfields))


def _with_replaced(
    subfields: list[Subfield], codes: frozenset[str], new: list[Subfield], ours: Field
) -> list[Subfield]:
    """The new subfields stand where the old ones did, or else after those that they follow in our field."""
    earlier = {code for code, _ in takewhile(lambda one: one[0] not in codes, ours.subfields)}
    places = [place for place, (code, _) in enumerate(subfields) if code in codes]
    after = max((place + 1 for place, (code, _) in enumerate(subfields) if code in earlier), default=0)
    start = places[0] if places else after
    return subfields[:start] + new + [one for one in subfields[start:] if one[0] not in codes]


def _is_still(base: Field, new: Field) -> bool:
    """Whether a changed field is about the same thing, so that what the other side says of it stays true."""
    was, now = (one.having(subfield for subfield in one.subfields if subfield[0] == "a") for one in (base, new))
    return set(was.subfields) <= set(now.subfields) or share_id(base, new) or likeness(was, now) >= _STILL_THE_SAME
