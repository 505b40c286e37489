"""The record that is left when two records for one entity are merged. Nothing of the loser goes unmentioned."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.checks.registry import check_structure
from marc2rdf.errors import RecordError
from marc2rdf.mapping import linker, model
from marc2rdf.mapping.cited_ids import agency_code_in, prefixed_id, split_prefix
from marc2rdf.mapping.dates import edtf, is_edtf
from marc2rdf.mapping.headings.heading import HEADING_TAGS, Heading, heading_codes, heading_of
from marc2rdf.mapping.iris import RecordId, fragment
from marc2rdf.mapping.linker import Unlinked
from marc2rdf.mapping.mapper import Mapped, map_record, rules_for
from marc2rdf.mapping.reference import Resolve
from marc2rdf.mapping.rules.base import Rule
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc.record import PROVISIONAL, Field, Record, Subfield, insert_in_tag_order
from marc2rdf.marc.text import cleaned, cleaned_field, folded
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import EXACT_MATCH, Triple, is_literal, text_of

_OF_THE_RECORD_ITSELF = ("040", "042", "682", "CAT", "OWN")
_NUMBERS = ("010", "016", "035")
"""Each has a record's valid number in $a, and its cancelled ones in $z."""
_LINKAGE = re.compile(r"(?P<tag>\d{3})-(?P<occurrence>\d+)(?P<script>.*)")
Words = frozenset[Subfield]
Saying = tuple[str, str]
"""A property and its value."""
Spelling = tuple[str, ...]


class LeftOut(NamedTuple):
    """Subfields of the loser that the winner does not get."""

    field: Field
    reason: str
    is_clash: bool = False


class MergedRecord(NamedTuple):
    """The winner with all that the loser adds to it. Its 005 and status are still the old ones."""

    record: Record
    left_out: list[LeftOut]


def merged(
    winner: Record, loser: Record, setup: Setup, resolve: Resolve, earlier: Record | None = None
) -> MergedRecord:
    """Move over whatever the loser has that the winner does not, unless the winner says otherwise.

    `earlier` is the loser as it was before the same write changed it. Its heading becomes a variant too.
    """
    mapped = map_record(loser, setup.profiles, setup.base)
    merging = _Merging(winner, setup, resolve, mapped.description.iri)
    fields = [field for field in loser.fields if field.data is None]
    offered = sorted(_with_new_pairs(fields, winner), key=lambda field: field.tag not in HEADING_TAGS)
    former = [one for one in earlier.tagged(*HEADING_TAGS) if one not in fields] if earlier else []
    offered += [one.having(subfield for subfield in one.subfields if subfield[0] not in "68") for one in former]
    for field in offered + _own_number(mapped):
        if field.tag not in _OF_THE_RECORD_ITSELF:
            merging.offer(field)
    record = merging.record()
    told = merging.left_out
    return MergedRecord(record, told + list(_unmentioned(fields, record, told, loser.control("001").strip())))


def _own_number(loser: Mapped) -> list[Field]:
    """The loser's 001 as a 035, unless its other numbers have it, or no catalogue ever knew it."""
    record, number = loser.record, loser.record.control("001").strip()
    others = [split_prefix(field.first("a").strip())[1] for field in record.tagged(*_NUMBERS)]
    if (
        not number
        or number.startswith(PROVISIONAL)
        or number.replace(" ", "") in [one.replace(" ", "") for one in others]
    ):
        return []
    known = RecordId("auth", loser.description.agency, number)
    return [Field("035", "  ", (("a", prefixed_id(known, loser.profile.conventions, agency_code_in(record))),))]


def _unmentioned(fields: list[Field], winner: Record, told: list[LeftOut], number: str) -> Iterator[LeftOut]:
    """Whatever else did not arrive. This looks only at the result, so it holds whatever the merge got wrong."""

    def place(field: Field, code: str, text: str) -> tuple[str, ...]:
        tag = "4" + field.tag[1:] if field.tag in HEADING_TAGS else field.tag
        return tag, "z" if tag in _NUMBERS and code == "a" else code, _comparable(text)

    there = {place(one, *subfield) for one in winner.fields + [one.field for one in told] for subfield in one.subfields}
    for field in fields:
        # $6 only pairs two fields, and the heading's own id has become a 035.
        lost = [
            one for one in field.subfields if place(field, *one) not in there and one[0] != "6" and one != ("7", number)
        ]
        if lost and field.tag in _OF_THE_RECORD_ITSELF:
            yield LeftOut(field.having(lost), "it is about that record itself")
        elif lost:
            yield LeftOut(field.having(lost), f"the winner has the rest of '{field}' in other words")


def _with_new_pairs(fields: list[Field], winner: Record) -> Iterator[Field]:
    """The numbers that tie a field to its 880 must be new to the winner. Those of $8 mean nothing there."""
    used = [int(linkage["occurrence"]) for field in winner.fields if (linkage := _LINKAGE.match(field.first("6")))]
    known = {words_of(field) for field in winner.tagged("880")}
    scripts = [
        _LINKAGE.match(field.first("6")) for field in fields if field.tag == "880" and words_of(field) not in known
    ]
    old_numbers = dict.fromkeys(int(linkage["occurrence"]) for linkage in scripts if linkage)
    new_numbers = {old: new for new, old in enumerate(filter(None, old_numbers), max(used, default=0) + 1)}
    for field in fields:
        subfields = [(code, text) for code, text in field.subfields if code not in "68"]
        linkage = _LINKAGE.match(field.first("6"))
        if linkage and (field.tag == "880" or int(linkage["occurrence"]) in new_numbers):
            tag = re.sub("^1", "4", linkage["tag"])
            subfields.insert(0, ("6", f"{tag}-{new_numbers.get(int(linkage['occurrence']), 0):02}{linkage['script']}"))
        yield field.having(subfields)


class _Merging:
    """The winner's fields by number, with an index of what each says, so that the time grows with their count alone."""

    def __init__(self, winner: Record, setup: Setup, resolve: Resolve, loser: str) -> None:
        self._setup, self._resolve, self._winner = setup, resolve, winner
        self._mapped = self._map(winner)
        self._pair = (self._mapped.description.iri, loser)
        self._frame = [one for one in winner.fields if one.data is not None or one.tag in (*HEADING_TAGS, "040")]
        self._fields: list[Field] = []
        self._by_tag: dict[str, list[int]] = {}
        self._having: dict[tuple[str, Subfield], set[int]] = {}
        self._saying: dict[str, dict[str, int]] = {}
        self._named: dict[str, dict[Spelling, int]] = {}
        self._targets: set[str] = set()
        self.left_out: list[LeftOut] = []
        for field in winner.fields:
            self._enter(field)

    def _map(self, record: Record) -> Mapped:
        return map_record(record, self._setup.profiles, self._setup.base)

    def _enter(self, field: Field, place: int | None = None) -> None:
        """Add a field, or put a fuller one in the place of another."""
        if place is None:
            place = len(self._fields)
            self._fields.append(field)
            self._by_tag.setdefault(field.tag, []).append(place)
        self._fields[place] = field
        for word in words_of(field):
            self._having.setdefault((field.tag, word), set()).add(place)
        for prop, value in self._said(field) if field.data is None else ():
            self._saying.setdefault(prop, {}).setdefault(value, place)
            self._targets.add(value)
        if name := self._name_in(field):
            self._named.setdefault(name.key, {}).setdefault(spelling_of(name), place)

    def _name_in(self, field: Field) -> Heading | None:
        is_name = field.tag in HEADING_TAGS or field.tag.startswith("4")
        return heading_of(cleaned_field(field), self._mapped.profile.conventions) if is_name else None

    def _said(self, field: Field) -> set[Saying]:
        """What a field would say in the winner's record, apart from what only qualifies a statement."""
        out = self._mapped.description.blank_copy()
        for rule in rules_for(self._mapped, field):
            rule.forward(cleaned_field(field), out)
        triples = map(Triple.of_line, linker.link(Unlinked.of(out), self._resolve).lines)
        subjects = {*out.real_nodes().values(), fragment(out.iri, "expression")}
        return {(prop, value) for subject, prop, value in triples if subject in subjects and prop != model.RELATIONSHIP}

    def _has(self, field: Field) -> bool:
        """Whether one of the winner's fields has all these subfields."""
        places = sorted((self._having.get((field.tag, word), set()) for word in words_of(field)), key=len)
        is_paired = field.tag != "880" and bool(field.first("6"))
        return not places or (not is_paired and bool(set.intersection(*places)))

    def offer(self, field: Field) -> None:
        """Take as much of one of the loser's fields as is new."""
        if field.tag in HEADING_TAGS:
            field = self._as_variant(field)
        elif field.tag in _NUMBERS and not self._has(field):
            field = field.having(("z" if code == "a" else code, text) for code, text in field.subfields)
        rule = next(iter(rules_for(self._mapped, field)), None)
        if (name := self._name_in(field)) and name.key in self._named:
            self._offer_namesake(field, name)
            return
        if self._has(field):
            return
        if field.tag == "781" and (
            own := [one for one in self._winner.tagged("781") if _scheme(one) == _scheme(field)]
        ):
            self.left_out.append(LeftOut(field, f"the winner's form as a subdivision is {own[0]}"))
            return
        pieces = rule.pieces(field) if rule else []
        # What no rule reads, such as a private note, belongs to each of the field's values.
        unread = sorted(set(range(len(field.subfields))).difference(*(one.own + one.shared for one in pieces)))
        unwanted = [one for one in pieces if not self._is_new(_part(field, one.own + one.shared + unread))]
        left_out = {index for one in unwanted for index in one.own}
        if not pieces or len(unwanted) < len(pieces):
            self._add(_part(field, [index for index in range(len(field.subfields)) if index not in left_out]), rule)

    def _offer_namesake(self, field: Field, name: Heading) -> None:
        """A name that differs from one of the winner's in its case, signs or type is a variant of its own."""
        places = self._named[name.key]
        same, first = places.get(spelling_of(name)), self._fields[min(places.values())]
        if same is not None:
            if self._fields[same].tag not in HEADING_TAGS and not self._has(field):
                self._complete(same, field)
        elif first.tag in HEADING_TAGS:
            self.left_out.append(LeftOut(field, f"it differs from {first} only in its case, signs or coding"))
        else:
            self._put(field, field, None)

    def _as_variant(self, field: Field) -> Field:
        variant = Field("4" + field.tag[1:], field.indicators, ())
        added = [one for rule in rules_for(self._mapped, variant) for one in rule.added]
        return variant.having([(code, text) for code, text in field.subfields if code not in "017"] + added)

    def _is_new(self, part: Field) -> bool:
        """Whether a piece of a field needs a place of its own. If it does not, it is dealt with here."""
        says = self._said(part)
        if self._has(part) or not says:
            return not self._has(part)
        # The #expression of a performer expresses the winner, which is no link between the two.
        if any(value in self._pair and prop != model.WORK_EXPRESSED for prop, value in says):
            self.left_out.append(LeftOut(part, "it links the two records"))
            return False
        new = sorted((prop, value) for prop, value in says if value not in self._saying.get(prop, ()))
        for prop, value in new:
            if rival := self._rival(prop, value):
                self._settle(self._saying[prop][rival], rival, part, (prop, value))
                return False
        if not new:
            prop, value = min(says, key=lambda one: one[0] == model.WORK_EXPRESSED)
            self._complete(self._saying[prop][value], part)
        # A link without a role adds nothing to one with a role.
        is_bare_link = part.tag.startswith("5") and {code for code, _ in part.subfields} <= heading_codes(
            part.tag
        ) | set("017")
        return any(not (is_bare_link and model.is_general(prop) and value in self._targets) for prop, value in new)

    def _rival(self, prop: str, new: str) -> str | None:
        """The winner's value that cannot stand beside this one."""
        conventions = self._mapped.profile.conventions
        if prop in conventions.single_valued:
            return next(iter(self._saying.get(prop, ())), None)
        if is_literal(new) and is_edtf(text_of(new)):
            return next(
                (old for old in self._saying.get(prop, ()) if _is_fuller(new, old) or _is_fuller(old, new)), None
            )
        registers = conventions.identifiers.identities([new]) if prop == EXACT_MATCH else {}
        known = conventions.identifiers.identities(self._saying.get(prop, ())) if registers else {}
        return next((min(known[register]) for register in registers if register in known), None)

    def _settle(self, place: int, old: str, part: Field, saying: Saying) -> None:
        """Of two values that exclude each other the winner's stays, unless the loser's is the same date, but fuller."""
        (prop, new), kept = saying, self._fields[place]
        if _is_fuller(new, old) and kept.tag == part.tag:
            del self._saying[prop][old]
            self._enter(_with_dates_of(part, kept), place)
        elif _is_fuller(old, new):
            self.left_out.append(LeftOut(part, f"{kept} is fuller"))
        else:
            term = vocabulary.terms().get(prop)
            name = term.label if term else "value"
            self.left_out.append(LeftOut(part, f"its {name} differs from that in {kept}", is_clash=True))

    def _complete(self, place: int, part: Field) -> None:
        """The winner says the same in a field of its own, but without some of the loser's subfields."""
        kept = self._fields[place]
        is_within = (
            kept.tag == part.tag and words_of(kept) <= words_of(part) and not (kept.first("6") and part.first("6"))
        )
        if is_within:
            spellings = {(code, _comparable(text)): text for code, text in kept.subfields}
            pairing = [(code, text) for code, text in kept.subfields if code == "6"]
            subfields = [(code, spellings.get((code, _comparable(text)), text)) for code, text in part.subfields]
            self._put(kept.having(pairing + subfields), part, place)
        elif self._mapped.profile.conventions.single_valued.isdisjoint(prop for prop, _ in self._said(part)):
            self._put(part, part, None)

    def _add(self, new: Field, rule: Rule | None) -> None:
        for place in self._by_tag.get(new.tag, ()) if rule and rule.adds_to_fields else ():
            if rule and (more := rule.to_join(new, self._fields[place])) is not None:
                self._put(_joined(self._fields[place], more, rule.subfield_order), new, place)
                return
        self._put(new, new, None)

    def _put(self, field: Field, part: Field, place: int | None) -> None:
        """Enter a field unless MARC forbids it. That is tried on a small record: the heading and a like field."""
        beside = self._by_tag.get(field.tag, [])[:1] if place is None else [place]
        before = self._frame + [self._fields[one] for one in beside]
        after = [*(before if place is None else self._frame), field]
        try:
            old, new = (self._map(Record(self._winner.leader, fields)) for fields in (before, after))
            check_structure(old, new)
        except RecordError as error:
            self.left_out.append(LeftOut(part, str(error).replace("the edit would", "it would"), is_clash=True))
            return
        kind = new.description.kind
        if kind in (old.description.kind, self._mapped.description.kind):
            self._enter(field, place)
        else:
            self.left_out.append(LeftOut(part, f"it would make the winner a {kind}", is_clash=True))

    def record(self) -> Record:
        """Return the winner, with its new fields in the order of their tags."""
        count = len(self._winner.fields)
        fields = self._fields[:count]
        pairs = {field.first("6")[:6] for field in self._fields if field.tag != "880"}
        for places in self._by_tag.values():
            if new := [_paired_or_alone(self._fields[place], pairs) for place in places if place >= count]:
                insert_in_tag_order(fields, new[0])
                after = next(index for index, field in enumerate(fields, 1) if field is new[0])
                fields[after:after] = new[1:]
        return Record(self._winner.leader, fields)


def _scheme(field: Field) -> tuple[str, str]:
    return field.indicators[1], field.first("2")


def spelling_of(name: Heading) -> Spelling:
    """The marks that end subfields make no other spelling."""
    return name.tag, name.indicators[0], *(text.rstrip(" .,:;") for _, text in name.subfields)


def _paired_or_alone(field: Field, pairs: set[str]) -> Field:
    """An 880 whose field did not come along has the occurrence number 00."""
    linkage = _LINKAGE.match(field.first("6")) if field.tag == "880" else None
    if not linkage or f"880-{linkage['occurrence']}" in pairs:
        return field
    return field.having([("6", f"{linkage['tag']}-00{linkage['script']}"), *field.subfields[1:]])


def _is_fuller(one: str, other: str) -> bool:
    """Whether a value is the same date as another, but with a month, a day or an end."""
    longer, shorter = text_of(one), text_of(other)
    return is_edtf(longer) and is_edtf(shorter) and longer.startswith((f"{shorter}-", f"{shorter}/"))


def _with_dates_of(part: Field, kept: Field) -> Field:
    """Put the loser's date into the winner's field, in the notation of that field or, if all can have it, in EDTF."""
    dates = {code: text for code, text in part.subfields if code.isalpha() and code not in "uv"}
    others = [(code, text) for code, text in part.subfields if code not in dates and (code, text) not in kept.subfields]
    is_edtf_already = all(edtf(text) == text for code, text in kept.subfields if code.isalpha() and code not in "uv")
    if kept.first("2"):
        dates, others = {code: edtf(text) for code, text in dates.items()}, [one for one in others if one[0] != "2"]
    elif part.first("2") and not is_edtf_already:
        dates, others = (
            {code: text.replace("-", "") for code, text in dates.items()},
            [one for one in others if one[0] != "2"],
        )
    first = next(index for index, (code, _) in enumerate(kept.subfields) if code in dates)
    rest = [(code, text) for code, text in kept.subfields[first:] if code not in dates]
    return kept.having([*kept.subfields[:first], *dates.items(), *rest, *others])


def _joined(field: Field, more: list[tuple[str, str]], order: str) -> Field:
    subfields = list(field.subfields)
    for code, text in more:
        later = (index for index, (other, _) in enumerate(subfields) if other not in order[: order.find(code) + 1])
        subfields.insert(next(later, len(subfields)) if code in order else len(subfields), (code, text))
    return field.having(subfields)


def _part(field: Field, places: list[int]) -> Field:
    return field.having(field.subfields[index] for index in sorted(places))


def _comparable(text: str) -> str:
    """Case and punctuation make no difference, except in an address."""
    return text.strip() if "://" in text else folded(edtf(cleaned(text)))


def words_of(field: Field) -> Words:
    """Return a field's subfields as they are compared."""
    return frozenset((code, _comparable(text)) for code, text in field.subfields if code != "6")
