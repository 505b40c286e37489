"""Merging two versions of a record that were both made from a third: by field, and by subfield where that is safe."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import pairwise, takewhile, zip_longest
from typing import NamedTuple, TypeVar

from marc2rdf.changes.apply import with_references_coded
from marc2rdf.checks.registry import single_tags
from marc2rdf.mapping.headings.heading import heading_codes
from marc2rdf.marc import long_fields
from marc2rdf.marc.leader import with_status
from marc2rdf.marc.record import (
    LEADER_CODING,
    LEADER_STATUS,
    Field,
    Record,
    Subfield,
    insert_in_tag_order,
    is_deletion_mark,
)
from marc2rdf.marc.text import cleaned_field
from marc2rdf.profiles.profile import Profile

Part = TypeVar("Part")
_LISTS_OF_TERMS = ("043", "368", "372", "373", "374", "377", "380", "381")
"""In these, each $a stands by itself, so those that the two sides add can all stay."""
_MOST_COMPARED = 2500


class Clash(NamedTuple):
    """One thing that the two sides have changed in different ways. None is a field that is not there."""

    tag: str
    ours: Field | None
    theirs: Field | None


@dataclass(frozen=True)
class Echoes:
    """What we once changed, and may so come back from the catalogue without being a change of its own."""

    added: frozenset[Field] = frozenset()
    removed: frozenset[Field] = frozenset()
    has_other_status: bool = False
    """Whether we once deleted the record, or revived it."""


NO_ECHOES = Echoes()


class ThreeWayMerge(NamedTuple):
    """The record with the changes of both sides. Where they clash, it has the side that was preferred."""

    record: Record
    clashes: list[Clash]


class Comparing:
    """How a profile compares fields: without the catalogue's own, and whatever their Unicode form."""

    def __init__(self, profile: Profile, *, is_authority: bool, own: Iterable[str] | None = None) -> None:
        self._own = profile.conventions.catalogue_fields if own is None else frozenset(own)
        self._single = single_tags(profile, is_authority=is_authority)
        self._is_authority = is_authority

    def is_own(self, field: Field) -> bool:
        """Whether the catalogue keeps up the whole field. Its marks of deletion count as the record's status."""
        return field.tag in self._own or is_deletion_mark(field)

    def plain(self, field: Field) -> Field:
        """Return a field as it is compared."""
        field = cleaned_field(field)
        if field.data is not None:
            return field._replace(data=field.data.rstrip())
        return field.having(
            (code, text.strip()) for code, text in field.subfields if not self._is_own_code(field, code)
        )

    def _is_own_code(self, field: Field, code: str) -> bool:
        return f"{field.tag}${code}" in self._own

    def spellings(self, record: Record) -> list[tuple[Field, Field]]:
        """Return the fields that count, each as it is compared and as it is written."""
        pairs = [(self.plain(one), one) for one in long_fields.joined(record.fields) if not self.is_own(one)]
        return [(plain, written) for plain, written in pairs if plain.subfields or not written.subfields]

    def fields(self, record: Record) -> list[Field]:
        """Return the fields that count, as they are compared."""
        return [plain for plain, _ in self.spellings(record)]

    def are_same(self, one: Record, other: Record) -> bool:
        """Whether two versions differ at most in what the catalogue keeps up."""
        first, second = ((each.is_deleted, _leader_codes(each), self.fields(each)) for each in (one, other))
        return first == second

    def with_own_subfields(self, field: Field, theirs: Field) -> Field:
        """Return a field of ours with the subfields that the catalogue keeps up in its version of it."""
        own = [one for one in theirs.subfields if self._is_own_code(theirs, one[0])]
        kept = [one for one in field.subfields if not self._is_own_code(field, one[0])]
        return field.having(kept + own) if field.data is None else field

    def slot(self, field: Field) -> str:
        """Return the place that only one field can fill, or "" if this one may have others beside it."""
        if field.tag.startswith("1"):
            return "1XX"
        if field.tag in self._single:
            return field.tag
        pairing = field.first("6")[:6]
        return f"{field.tag} {pairing}" if pairing and not pairing.endswith("00") else ""

    def heading_codes(self, tag: str) -> frozenset[str]:
        """Return the subfields of a field that make one heading, and so cannot be merged one by one."""
        is_name = tag[0] in ("1457" if self._is_authority else "1678") or tag in ("240", "245")
        return frozenset(heading_codes(tag) or "abnp") if is_name else frozenset()


def _leader_codes(record: Record) -> str:
    """The leader without its status and its encoding, which a journey may change."""
    return record.leader[LEADER_STATUS + 1 : LEADER_CODING] + record.leader[17:20]


def covers(full: Field, part: Field) -> bool:
    """Whether a field has all that another has, in the same order."""
    rest = iter(full.subfields)
    is_alike = (full.tag, full.indicators, full.data) == (part.tag, part.indicators, part.data)
    return is_alike and all(subfield in rest for subfield in part.subfields)


class _Side:
    """What one side has made of each field of the base (None if it is removed), and the fields that it has added."""

    def __init__(self, base: list[Field], record: Record, comparing: Comparing) -> None:
        spellings = comparing.spellings(record)
        self.fields = [plain for plain, _ in spellings]
        self.written = dict(spellings)
        free: dict[Field, list[int]] = {}
        for place, field in enumerate(self.fields):
            free.setdefault(field, []).append(place)
        self.places: list[int | None] = [free[field].pop(0) if free.get(field) else None for field in base]
        self.added = sorted(place for places in free.values() for place in places)
        self._pair_changed(base)

    def _pair_changed(self, base: list[Field]) -> None:
        """A field that went and a like one that came are one change. In doubt they are, so that no clash is missed."""
        gone = [index for index, place in enumerate(self.places) if place is None]
        pairs = [
            (index, place) for index in gone for place in self.added if _may_be_one(base[index], self.fields[place])
        ]
        if len(pairs) <= _MOST_COMPARED:
            pairs.sort(key=lambda pair: -_likeness(base[pair[0]], self.fields[pair[1]]))
        for index, place in pairs:
            if self.places[index] is None and place in self.added:
                self.places[index] = place
                self.added.remove(place)

    def fate(self, index: int) -> Field | None:
        place = self.places[index]
        return None if place is None else self.fields[place]


def _may_be_one(old: Field, new: Field) -> bool:
    """A new heading may have another tag."""
    shares_id = any(one[0] in "07" and len(one[1]) > 1 and one in new.subfields for one in old.subfields)
    return old.tag == new.tag or (old.tag[0] == new.tag[0] and (old.tag[0] == "1" or shares_id))


def _likeness(old: Field, new: Field) -> float:
    shared = len(set(old.subfields) & set(new.subfields))
    return shared + SequenceMatcher(None, str(old)[:300], str(new)[:300]).ratio()


class _ClashError(Exception):
    """Both sides have changed one part."""


def _changed(base: Part, ours: Part, theirs: Part) -> Part:
    if ours not in (base, theirs) and theirs != base:
        raise _ClashError
    return theirs if ours == base else ours


def _by_position(base: str, ours: str, theirs: str) -> str:
    """Codes are merged in runs, so that no date or language is made of two halves."""
    rows = list(zip_longest(base, ours, theirs, fillvalue=" "))
    for (was, our, their), (next_was, next_our, next_their) in pairwise(rows):
        are_neighbours = (our != was and next_their != next_was) or (their != was and next_our != next_was)
        if are_neighbours and (our, next_our) != (their, next_their) and our.isalnum() and next_our.isalnum():
            raise _ClashError
    return "".join(_changed(*row) for row in rows)


def _by_subfield(base: Field, ours: Field, theirs: Field, comparing: Comparing) -> Field:
    """Merge a field that both sides have changed. Raises _ClashError if they have changed one thing in it."""
    if base.data is not None or ours.data is not None or theirs.data is not None:
        if base.tag not in ("006", "007", "008"):
            raise _ClashError
        return theirs._replace(data=_by_position(*(one.data or "" for one in (base, ours, theirs))))
    tag = _changed(base.tag, ours.tag, theirs.tag)
    indicators = "".join(map(_changed, base.indicators, ours.indicators, theirs.indicators))
    heading, subfields = comparing.heading_codes(tag), list(theirs.subfields)
    others = {code for one in (base, ours) for code, _ in one.subfields} - heading
    if heading and tag[0] in "5678" and base.values("07") and ours.values("07") != theirs.values("07"):
        raise _ClashError  # One side has made it a link to something else.
    for codes in [heading, *map(frozenset, sorted(others))]:
        was, our, their = ([one for one in field.subfields if one[0] in codes] for field in (base, ours, theirs))
        only_add = set(was) <= set(our) & set(their)
        if tag in _LISTS_OF_TERMS and codes == {"a"} and only_add:
            new = their + [one for one in our if one not in their]
        else:
            new = _changed(was, our, their)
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


def three_way(
    base: Record, ours: Record, theirs: Record, comparing: Comparing, *, prefers_ours: bool, echoes: Echoes = NO_ECHOES
) -> ThreeWayMerge:
    """Merge two versions. The result is theirs, in their order and spelling, with our changes made in it."""
    merging = _FieldMerge(base, ours, theirs, comparing, prefers_ours, echoes)
    is_echoed = echoes.has_other_status and ours.is_deleted == base.is_deleted
    we_turned, they_turned = ours.is_deleted != base.is_deleted, theirs.is_deleted != base.is_deleted and not is_echoed
    if ours.is_deleted and theirs.is_deleted and (we_turned or they_turned):
        return ThreeWayMerge(theirs, [])
    if theirs.is_deleted and not ours.is_deleted and not base.is_deleted:
        # Aleph may keep next to nothing of a deleted record, so there are no fields to merge.
        if not is_echoed and comparing.are_same(ours, base):
            return ThreeWayMerge(theirs, [])
        own = [one for one in theirs.fields if comparing.is_own(one) and not is_deletion_mark(one)]
        live = ours._replace(fields=[one for one in ours.fields if one.tag not in {field.tag for field in own}])
        for field in own:
            insert_in_tag_order(live.fields, field)
        clashes = [] if is_echoed else [Clash("LDR", None, None)]
        return ThreeWayMerge(live if prefers_ours or is_echoed else theirs, clashes)
    record = merging.record()
    if ours.is_deleted and we_turned and merging.has_their_changes:
        merging.clashes.append(Clash("LDR", None, None))
        if not prefers_ours:
            return ThreeWayMerge(theirs, merging.clashes)
    if (we_turned or is_echoed) and ours.is_deleted != theirs.is_deleted:
        fields = [one for one in record.fields if not is_deletion_mark(one)]
        marks = list(filter(is_deletion_mark, ours.fields))
        record = with_status(Record(record.leader, fields + marks), ours.leader[LEADER_STATUS])
    return ThreeWayMerge(record, merging.clashes)


class _FieldMerge:
    """Their fields, each in a slot that our changes empty or fill."""

    def __init__(
        self, base: Record, ours: Record, theirs: Record, comparing: Comparing, prefers_ours: bool, echoes: Echoes
    ) -> None:
        self._records, self._comparing, self._prefers_ours, self._echoes = (
            (base, ours, theirs),
            comparing,
            prefers_ours,
            echoes,
        )
        self._base = comparing.fields(base)
        self._ours, self._theirs = _Side(self._base, ours, comparing), _Side(self._base, theirs, comparing)
        self._slots: list[Field | None] = list(self._theirs.fields)
        self._new: list[Field] = []
        self.clashes: list[Clash] = []
        self.has_their_changes = False

    def record(self) -> Record:
        for index, field in enumerate(self._base):
            self._merge_kept(field, self._ours.fate(index), self._theirs.fate(index), self._theirs.places[index])
        self._merge_added()
        _, ours, theirs = self._records
        leader = theirs.leader
        try:
            codes = "".join(map(_changed, *map(_leader_codes, self._records)))
        except _ClashError:
            self.clashes.append(Clash("LDR", *(Field("LDR", "", (), one.leader) for one in (ours, theirs))))
            codes = _leader_codes(ours if self._prefers_ours else theirs)
        leader = leader[: LEADER_STATUS + 1] + codes[:3] + leader[LEADER_CODING:17] + codes[3:] + leader[20:]
        return with_references_coded(Record(leader, self._written()), theirs)

    def _is_echo(self, theirs: Field) -> bool:
        """The catalogue may have given a field of ours an id."""
        if theirs in self._ours.fields:
            return False
        return any(covers(theirs, once) and _words(theirs) == _words(once) for once in self._echoes.added)

    def _merge_kept(self, base: Field, ours: Field | None, theirs: Field | None, place: int | None) -> None:
        is_echo = self._is_echo(theirs) if theirs else base in self._echoes.removed
        if theirs == base or is_echo:
            result = ours
        else:
            self.has_their_changes |= theirs != ours and base.tag != "008"
            result = theirs if ours in (base, theirs) else self._of_both(base, ours, theirs)
        if place is not None:
            self._slots[place] = result
        elif result:
            self._new.append(result)

    def _of_both(self, base: Field, ours: Field | None, theirs: Field | None) -> Field | None:
        # Where one side has the other's field anyway, the two have only been paired in different ways.
        if ours is None and theirs in self._ours.fields:
            return theirs
        if theirs is None and ours in self._theirs.fields:
            return None
        try:
            if ours and theirs:
                return _by_subfield(base, ours, theirs, self._comparing)
        except _ClashError:
            pass
        self.clashes.append(Clash(base.tag, ours, theirs))
        return ours if self._prefers_ours else theirs

    def _merge_added(self) -> None:
        their_new = []
        for place in self._theirs.added:
            if self._is_echo(self._theirs.fields[place]):
                self._slots[place] = None
            else:
                their_new.append(place)
                self.has_their_changes |= self._theirs.fields[place] not in self._ours.fields
        for ours in (self._ours.fields[place] for place in self._ours.added):
            self._add(ours, their_new)

    def _add(self, ours: Field, their_new: list[int]) -> None:
        fields, slot = self._theirs.fields, self._comparing.slot
        if Counter([*self._slots, *self._new])[ours] >= self._ours.fields.count(ours):
            return
        if any(covers(fields[place], ours) and fields[place] not in self._ours.fields for place in their_new):
            return
        others = [place for place in their_new if self._slots[place] == fields[place] not in self._ours.fields]
        if lesser := [place for place in others if covers(ours, fields[place])]:
            self._slots[lesser[0]] = ours
        elif rivals := [place for place in others if slot(ours) and slot(fields[place]) == slot(ours)]:
            self.clashes.append(Clash(ours.tag, ours, fields[rivals[0]]))
            self._slots[rivals[0]] = ours if self._prefers_ours else fields[rivals[0]]
        else:
            self._new.append(ours)

    def _written(self) -> list[Field]:
        """The merged fields as they are spelled, among those that the catalogue keeps up."""
        self._keep_our_order()
        comparing, slots, fields = self._comparing, iter(self._slots), []
        counted = {written for _, written in comparing.spellings(self._records[2])}
        for field in long_fields.joined(self._records[2].fields):
            result = next(slots) if field in counted else comparing.plain(field)
            if result == comparing.plain(field):
                fields.append(field)
            elif result:
                fields.append(comparing.with_own_subfields(self._spelled(result), field))
        for new in self._new:
            place = self._ours.fields.index(new) if new in self._ours.fields else len(self._ours.fields)
            later = [self._spelled(one) for one in self._ours.fields[place + 1 :] if one.tag == new.tag]
            successor = next((one for one in later if one in fields), None)
            if successor:
                fields.insert(fields.index(successor), self._spelled(new))
            else:
                insert_in_tag_order(fields, self._spelled(new))
        return fields

    def _spelled(self, field: Field) -> Field:
        return self._theirs.written.get(field) or self._ours.written.get(field, field)

    def _keep_our_order(self) -> None:
        """The order of fields with one tag can be an edit, as when the Czech variant is put first."""
        common = set(self._base) & set(self._ours.fields) & set(self._slots)
        for tag in {field.tag for field in common}:
            was, ours, theirs = (
                [one for one in fields if one in common and one and one.tag == tag]
                for fields in (self._base, self._ours.fields, self._slots)
            )
            if theirs == was != ours and len(ours) == len(was):
                order = iter(ours)
                self._slots = [next(order) if one in was else one for one in self._slots]


def _words(field: Field) -> list[Subfield]:
    return [one for one in field.subfields if not one[0].isdigit()]
