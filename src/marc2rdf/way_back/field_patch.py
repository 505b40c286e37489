"""Changing a source field as little as an edit needs."""

from collections import Counter
from itertools import zip_longest

from marc2rdf.mapping.headings.heading import SUBDIVISIONS, heading_codes
from marc2rdf.mapping.rules.base import UNSET, Piece, Rule
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import cleaned, folded


def overlaid(data: str, new: str) -> str:
    pairs = zip_longest(data, new, fillvalue=UNSET)
    return "".join(was if now == UNSET else now for was, now in pairs).replace(UNSET, " ")


class Patch:
    """A field under edit. Each original subfield has a slot, which can be emptied or filled with others."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self._slots: list[list[Subfield]] = [[one] for one in field.subfields]
        self._shared: set[int] = set()
        self._dropped_some = False

    def drop(self, piece: Piece, written: Field) -> None:
        self._dropped_some = True
        self._shared.update(piece.shared)
        for index in piece.own:
            self._slots[index] = []
        if written.data is not None:
            self.change(piece, written, written._replace(data=""), has_heading=False)

    def append(self, new: Field) -> None:
        if new.data is not None:
            self.field = self.field._replace(data=overlaid(self.field.data or "", new.data))
        else:
            self._slots.append([one for one in new.subfields if not any(one in slot for slot in self._slots)])

    def replace(self, codes: str, subfields: list[Subfield]) -> None:
        """Put subfields in the place of all that have one of these codes."""
        places = [index for index, (code, _) in enumerate(self.field.subfields) if code in codes] or [0]
        for index in places:
            self._slots[index] = [one for one in self._slots[index] if one[0] not in codes]
        self._slots[places[0]] += subfields

    def follow(self, rule: Rule, piece: Piece, old: Field, new: Field) -> None:
        """Change a piece of the field, for which a rule wrote `old` and now writes `new`."""
        if codes := rule.text_codes:
            was, now = ([one for one in field.subfields if one[0] in codes] for field in (old, new))
            if was != now:
                self.replace(codes, now)
            old, new = (field.having(one for one in field.subfields if one[0] not in codes) for field in (old, new))
        self.change(piece, old, new, has_heading=rule.writes_headings)

    def change(self, piece: Piece, old: Field, new: Field, *, has_heading: bool) -> None:
        """`old` and `new` are what a rule writes before and after. Only their difference is applied."""
        if old.data is not None and new.data is not None:
            pairs = zip_longest(old.data, new.data, fillvalue=UNSET)
            self.append(
                new._replace(data="".join(UNSET if was == now else now.replace(UNSET, " ") for was, now in pairs))
            )
            return
        indicators = zip(self.field.indicators, old.indicators, new.indicators, strict=True)
        self.field = self.field._replace(
            indicators="".join(now if was != now else kept for kept, was, now in indicators)
        )
        if old.tag != new.tag:
            self.field = self.field._replace(tag=self.field.tag[0] + new.tag[1:])
        grouped = heading_codes(new.tag) if has_heading else frozenset()
        if new.tag[0] in "68":
            grouped -= set(SUBDIVISIONS)  # They are no part of the target's heading.
        before, after = ([one for one in field.subfields if one[0] in grouped] for field in (old, new))
        if before != after:
            self._replace_heading([index for index in piece.own if self._code(index) in grouped], before, after)
        for code in dict.fromkeys(code for code, _ in old.subfields + new.subfields if code not in grouped):
            was, now = Counter(old.values(code)), Counter(new.values(code))
            if was != now:
                self._replace_values(piece, code, list(was - now), list(now - was), new)

    def _code(self, index: int) -> str:
        return self.field.subfields[index][0]

    def _replace_heading(self, places: list[int], old: list[Subfield], subfields: list[Subfield]) -> None:
        code, last = subfields[-1]
        mark = self.field.subfields[places[-1]][1][-1:]
        # The source's own punctuation: a comma before a relator term, or the period that ends the field.
        is_added = mark == "," or (mark == "." and not (old and old[-1][1].endswith(".")) and last[-1] not in "?!)")
        if is_added and last[-1] not in (mark, "-"):
            subfields = [*subfields[:-1], (code, last + mark)]
        for index in places:
            self._slots[index] = subfields if index == places[0] else []

    def _replace_values(self, piece: Piece, code: str, gone: list[str], added: list[str], new: Field) -> None:
        places = [index for index in piece.own + piece.shared if self._code(index) == code]
        texts = {index: cleaned(self.field.subfields[index][1]).strip() for index in places}
        matching = [index for index in places if folded(texts[index]) in map(folded, gone)]
        # The source may spell a value otherwise than the rule does, or divide it among subfields.
        for index in matching if len(matching) >= len(gone) else places:
            was = next((one for one in gone if texts[index].startswith(one)), texts[index])
            self._slots[index] = [(code, added.pop(0) + texts[index][len(was) :])] if added else []
        if added and not any((code, value) in slot for slot in self._slots for value in added):
            order = [one for one, _ in new.subfields]
            earlier = [
                index for index in piece.own + piece.shared if self._code(index) in order[: order.index(code) + 1]
            ]
            if earlier:
                self._slots[max(earlier)] = self._slots[max(earlier)] + [(code, value) for value in added]
            else:
                self._slots[min(piece.own)] = [(code, value) for value in added] + self._slots[min(piece.own)]

    def result(self) -> Field | None:
        """None if no more is left than what qualified the values that went."""
        if self.field.data is not None:
            return self.field
        left = [one for index, slot in enumerate(self._slots) if index not in self._shared for one in slot]
        if self._dropped_some and not any(code.isalpha() for code, _ in left):
            return None
        return self.field.having(one for slot in self._slots for one in slot)
