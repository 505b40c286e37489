"""The record that is left when two records for one entity are merged."""

from typing import NamedTuple

from marc2rdf.checks.registry import check_structure
from marc2rdf.errors import RecordError
from marc2rdf.mapping import linker, model
from marc2rdf.mapping.headings.heading import HEADING_TAGS, heading_of
from marc2rdf.mapping.linker import Unlinked
from marc2rdf.mapping.mapper import Mapped, map_record, rules_for
from marc2rdf.mapping.reference import Resolve
from marc2rdf.mapping.rules.base import Rule
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc.record import Field, Record, insert_in_tag_order
from marc2rdf.marc.text import cleaned_field, folded
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import EXACT_MATCH, Triple, is_iri, text_of

_OF_THE_RECORD_ITSELF = ("040", "042", "682")


class MergedRecord(NamedTuple):
    """The winner with all that the loser adds to it. Its 005 and status are still the old ones."""

    record: Record
    clashes: list[tuple[Field, str]]
    """The loser's fields that were left out, each with the reason."""


def merged(winner: Record, loser: Record, setup: Setup, resolve: Resolve) -> MergedRecord:
    """Move over whatever the loser says that the winner does not, unless the winner says otherwise."""
    merging = _Merging(winner, setup, resolve, map_record(loser, setup.profiles, setup.base).description.iri)
    heading_first = sorted(loser.fields, key=lambda field: field.tag not in HEADING_TAGS)
    for field in heading_first:
        if field.data is None and field.tag not in _OF_THE_RECORD_ITSELF:
            merging.offer(_unpaired(field))
    return MergedRecord(merging.record, merging.clashes)


def _unpaired(field: Field) -> Field:
    """The numbers that tie fields together mean something else in another record."""
    subfields = [(code, text) for code, text in field.subfields if code not in "68"]
    if field.tag != "880":
        return field.having(subfields)
    linkage = field.first("6")
    tag = "4" + linkage[1:3] if linkage.startswith("1") else linkage[:3]
    _, slash, script = linkage.partition("/")
    return field.having([("6", f"{tag}-00{slash}{script}"), *subfields])


class _Merging:
    def __init__(self, winner: Record, setup: Setup, resolve: Resolve, loser: str) -> None:
        self._setup, self._resolve = setup, resolve
        self.record = winner
        self._mapped = self._map(winner)
        self._pair = (self._mapped.description.iri, loser)
        self.clashes: list[tuple[Field, str]] = []

    def _map(self, record: Record) -> Mapped:
        return map_record(record, self._setup.profiles, self._setup.base)

    def offer(self, field: Field) -> None:
        """Take as much of one of the loser's fields as is new."""
        if field.tag in HEADING_TAGS:
            field = self._as_variant(field)
        elif field.tag == "010":  # The loser's number is a cancelled one now.
            field = field.having(("z", text) for _, text in field.subfields)
        rule = next(iter(rules_for(self._mapped, field)), None)
        if rule is None:
            if _words(field) not in map(_words, self.record.tagged(field.tag)):
                self._add(field, None)
            return
        if field.tag.startswith("4") and self._has_name(field):
            return
        pieces = rule.pieces(field)
        wanted = [one for one in pieces if self._is_wanted(rule, _part(field, one.own + one.shared))]
        left_out = {index for one in pieces if one not in wanted for index in one.own}
        if wanted:
            self._add(_part(field, [index for index in range(len(field.subfields)) if index not in left_out]), rule)

    def _as_variant(self, field: Field) -> Field:
        variant = Field("4" + field.tag[1:], field.indicators, ())
        added = [one for rule in rules_for(self._mapped, variant) for one in rule.added]
        return variant.having([(code, text) for code, text in field.subfields if code.isalpha()] + added)

    def _has_name(self, variant: Field) -> bool:
        names = [field for field in self.record.fields if field.tag in HEADING_TAGS or field.tag.startswith("4")]
        new, *headings = (heading_of(cleaned_field(one), self._mapped.profile.conventions) for one in (variant, *names))
        return not new or any(one and one.key == new.key for one in headings)

    def _said(self, rules_and_fields: list[tuple[Rule, Field]]) -> set[tuple[str, str]]:
        """What fields would say in the winner's record, apart from what only qualifies a statement."""
        out = self._mapped.description.blank_copy()
        for rule, field in rules_and_fields:
            rule.forward(cleaned_field(field), out)
        triples = map(Triple.of_line, linker.link(Unlinked.of(out), self._resolve).lines)
        own_nodes = out.real_nodes().values()
        return {
            (prop, value)
            for subject, prop, value in triples
            if (subject in own_nodes or subject.endswith("#expression>")) and prop != model.RELATIONSHIP
        }

    def _is_wanted(self, rule: Rule, part: Field) -> bool:
        mapped = self._mapped
        has = self._said([(one, field) for field in mapped.record.fields for one in rules_for(mapped, field)])
        says = self._said([(rule, part)])
        if not says:
            return _words(part) not in map(_words, self.record.tagged(part.tag))
        # The #expression of a performer expresses the winner, which is no link between the two.
        if any(value in self._pair and prop != model.WORK_EXPRESSED for prop, value in says):
            return False
        targets = {value for _, value in has if is_iri(value)}
        new = {(prop, value) for prop, value in says - has if not (model.is_general(prop) and value in targets)}
        for prop, value in sorted(new):
            if rivals := [old for name, old in has if name == prop and self._excludes(prop, old, value)]:
                kept = " and ".join(str(one) for one in self._fields_saying(prop, rivals[0]))
                self.clashes.append((part, f"its {vocabulary.terms()[prop].label or prop} differs from that in {kept}"))
                return False
        return bool(new)

    def _fields_saying(self, prop: str, value: str) -> list[Field]:
        mapped = self._mapped
        fields = mapped.record.fields
        return [one for one in fields if (prop, value) in self._said([(rule, one) for rule in rules_for(mapped, one)])]

    def _excludes(self, prop: str, old: str, new: str) -> bool:
        conventions = self._mapped.profile.conventions
        if prop != EXACT_MATCH:
            return prop in conventions.single_valued
        return any(len(ids) > 1 for ids in conventions.identifiers.identities([old, new]).values())

    def _add(self, new: Field, rule: Rule | None) -> None:
        fields = list(self.record.fields)
        for index, field in enumerate(fields):
            more = rule.to_join(new, field) if rule and field.tag == new.tag else None
            if rule and more is not None:
                fields[index] = _joined(field, more, rule.subfield_order)
                break
        else:
            insert_in_tag_order(fields, new)
        record = Record(self.record.leader, fields)
        try:
            mapped = self._map(record)
            check_structure(self._mapped, mapped)
        except RecordError as error:
            self.clashes.append((new, str(error).replace("the edit would", "it would")))
            return
        if mapped.description.kind != self._mapped.description.kind:
            self.clashes.append((new, f"it would make the winner a {mapped.description.kind}"))
            return
        self.record, self._mapped = record, mapped


def _joined(field: Field, more: list[tuple[str, str]], order: str) -> Field:
    subfields = list(field.subfields)
    for code, text in more:
        later = (index for index, (other, _) in enumerate(subfields) if other not in order[: order.find(code) + 1])
        subfields.insert(next(later, len(subfields)) if code in order else len(subfields), (code, text))
    return field.having(subfields)


def _part(field: Field, places: list[int]) -> Field:
    return field.having(field.subfields[index] for index in sorted(places))


def _words(field: Field) -> list[tuple[str, str]]:
    return [(code, folded(text_of(text) if is_iri(text) else text)) for code, text in field.subfields]
