"""Merging two versions of a record that were both made from a third: by field, and by subfield where that is safe."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, starmap
from typing import NamedTuple

from marc2rdf.changes.apply import with_references_coded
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
    without_deletion_marks,
)
from marc2rdf.sync.comparing import Comparing, covers, leader_codes, likeness, share_id, wording
from marc2rdf.sync.field_merge import ClashError, by_subfield, changed_part

_ALIKE = 70
_PAIRING = re.compile(r"(?<=^\d{3}-)\d+")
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
    sent: frozenset[Field] = frozenset()
    """The fields that the catalogue has been sent. A like one in the place of one of these may be its correction."""


NO_ECHOES = Echoes()
DELETION = Clash("LDR", None, None)
"""One side has deleted the record, and the other has changed it."""


class ThreeWayMerge(NamedTuple):
    """The record with the changes of both sides. Where they clash, it has the side that was preferred."""

    record: Record
    clashes: list[Clash]
    look_alikes: Sequence[tuple[Field, Field]] = ()
    """Fields that the two sides have added, and that both stay, though they may say the same."""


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
            pairs.sort(key=lambda pair: -_closeness(base[pair[0]], self.fields[pair[1]]))
        for index, place in pairs:
            if self.places[index] is None and place in self.added:
                self.places[index] = place
                self.added.remove(place)

    def fate(self, index: int) -> Field | None:
        place = self.places[index]
        return None if place is None else self.fields[place]


def _may_be_one(old: Field, new: Field) -> bool:
    """A new heading may have another tag."""
    return old.tag == new.tag or (old.tag[0] == new.tag[0] and (old.tag[0] == "1" or share_id(old, new)))


def _closeness(old: Field, new: Field) -> float:
    return 100 * len(set(old.subfields) & set(new.subfields)) + likeness(old, new)


def three_way(
    base: Record, ours: Record, theirs: Record, comparing: Comparing, *, prefers_ours: bool, echoes: Echoes = NO_ECHOES
) -> ThreeWayMerge:
    """Merge two versions. The result is theirs, in their order and spelling, with our changes made in it."""
    we_turned = ours.is_deleted != base.is_deleted
    is_echo = echoes.has_other_status and not we_turned
    if theirs.is_deleted and not base.is_deleted:
        # Aleph may keep next to nothing of a deleted record, so there are no fields to merge.
        if is_echo:
            return ThreeWayMerge(_with_their_own_fields(ours, theirs, comparing), [])
        if we_turned or comparing.are_same(ours, base):
            return ThreeWayMerge(theirs, [])
        return ThreeWayMerge(_with_their_own_fields(ours, theirs, comparing) if prefers_ours else theirs, [DELETION])
    merging = _FieldMerge(base, _with_free_pairings(base, ours, theirs), theirs, comparing, prefers_ours, echoes)
    record = merging.record()
    if ours.is_deleted and we_turned and merging.has_their_changes:
        merging.clashes.append(DELETION)
        if not prefers_ours:
            return ThreeWayMerge(theirs, merging.clashes)
    if (we_turned or is_echo) and ours.is_deleted != theirs.is_deleted:
        fields = without_deletion_marks(record).fields + list(filter(is_deletion_mark, ours.fields))
        record = with_status(Record(record.leader, fields), ours.leader[LEADER_STATUS])
    return ThreeWayMerge(record, merging.clashes, merging.look_alikes)


def _with_their_own_fields(ours: Record, theirs: Record, comparing: Comparing) -> Record:
    fields = list(ours.fields)
    own = [one for one in without_deletion_marks(theirs).fields if comparing.is_own(one) and one.tag != "035"]
    for tag in dict.fromkeys(one.tag for one in own):
        place = next((place for place, one in enumerate(fields) if one.tag == tag), 0 if tag == "FMT" else len(fields))
        fields = [one for one in fields if one.tag != tag]
        fields[place:place] = [one for one in own if one.tag == tag]
    return Record(ours.leader, fields)


def _with_free_pairings(base: Record, ours: Record, theirs: Record) -> Record:
    """Both sides may have tied a new field to its 880 by the same number. Ours then gets another."""

    def pairings(record: Record) -> dict[int, set[Field]]:
        found: dict[int, set[Field]] = {}
        for field in record.fields:
            if number := _PAIRING.search(field.first("6")):
                found.setdefault(int(number[0]), set()).add(field)
        return found

    was, our, their = map(pairings, (base, ours, theirs))
    free = count(max([0, *our, *their]) + 1)
    new = {n: next(free) for n in sorted(our) if n and n in their and n not in was and our[n].isdisjoint(their[n])}

    def renumbered(code: str, text: str) -> Subfield:
        return code, _PAIRING.sub(lambda old: f"{new.get(int(old[0]), int(old[0])):02}", text) if code == "6" else text

    fields = [one.having(starmap(renumbered, one.subfields)) if new and one.first("6") else one for one in ours.fields]
    return Record(ours.leader, fields)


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
        self.look_alikes: list[tuple[Field, Field]] = []
        self.has_their_changes = False

    def record(self) -> Record:
        for index, field in enumerate(self._base):
            self._merge_kept(field, self._ours.fate(index), self._theirs.fate(index), self._theirs.places[index])
        self._merge_added()
        _, ours, theirs = self._records
        leader = theirs.leader
        try:
            codes = "".join(map(changed_part, *map(leader_codes, self._records)))
        except ClashError:
            self.clashes.append(Clash("LDR", *(Field("LDR", "", (), one.leader) for one in (ours, theirs))))
            codes = leader_codes(ours if self._prefers_ours else theirs)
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
                return by_subfield(base, ours, theirs, self._comparing)
        except ClashError:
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
        alike = [place for place in others if _are_alike(ours, fields[place])]
        alike.sort(key=lambda place: -likeness(ours, fields[place]))
        corrected = alike if ours in self._echoes.sent else []
        if lesser := [place for place in others if covers(ours, fields[place])]:
            self._slots[lesser[0]] = ours
        elif corrected and ours.tag[0] != "4" and _is_respelled(ours, fields[corrected[0]]):
            return
        elif rivals := [place for place in others if slot(ours) and slot(fields[place]) == slot(ours)] + corrected:
            self.clashes.append(Clash(ours.tag, ours, fields[rivals[0]]))
            self._slots[rivals[0]] = ours if self._prefers_ours else fields[rivals[0]]
        else:
            self._new.append(ours)
            self.look_alikes += [(ours, fields[place]) for place in alike[:1]]
            new_headings = [one for one in fields if one.tag[0] == "1" and one not in self._base]
            self.look_alikes += [
                (ours, one) for one in new_headings if ours.tag[0] == "4" and wording(one) == wording(ours)
            ]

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
                fields.append(comparing.restored(self._spelled(result), field))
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


def _are_alike(one: Field, other: Field) -> bool:
    """Two links to one entity are not alike if they have different roles."""
    has_other_role = bool(one.values("ie4") and other.values("ie4")) and one.values("ie4") != other.values("ie4")
    is_alike = share_id(one, other) or likeness(one, other) >= _ALIKE
    return one.tag == other.tag and is_alike and not has_other_role


def _is_respelled(one: Field, other: Field) -> bool:
    """Whether only case, punctuation or diacritics differ. In a variant, that may be the very point of it."""
    codes, other_codes = ([each for each in field.subfields if not each[0].isalpha()] for field in (one, other))
    return wording(one) == wording(other) and set(codes) <= set(other_codes)


def _words(field: Field) -> list[Subfield]:
    return [one for one in field.subfields if not one[0].isdigit()]
