"""From "these statements have become those" to a patch of the field that made them."""

from collections import Counter
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.field_patch import FieldPatch
from marc2rdf.mapping.headings.heading import SUBDIVISIONS, heading_codes
from marc2rdf.mapping.iris import place_of_government
from marc2rdf.mapping.rules.base import Piece, Rule, Written
from marc2rdf.mapping.rules.roles import roles_in
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.rdf.terms import is_literal


class PieceChange(NamedTuple):
    """What a piece of a field said, and what it is to say. Each is as the rule would write it by itself."""

    rule: Rule
    piece: Piece
    old: list[Written]
    new: list[Written]
    """If there is none, the piece goes."""

    @property
    def is_relinked(self) -> bool:
        """Whether the piece is to name another entity."""
        targets = {one.target for one in self.old if one.target and not is_literal(one.target)}
        return bool(targets and self.new) and targets.isdisjoint(one.target for one in self.new)


class Parts(NamedTuple):
    """Which subfield codes make which part of a field. Each part is changed in its own way."""

    heading: frozenset[str]
    role: frozenset[str]
    ids: frozenset[str]
    note: frozenset[str]

    @staticmethod
    def of(rule: Rule, tags: list[str], view: View) -> "Parts":
        """Return the parts of a field that a rule writes with these tags, before and after."""
        heading: frozenset[str] = frozenset()
        role: frozenset[str] = frozenset()
        if rule.names_roles:
            role = frozenset("4i").union(*("j" if tag.endswith("11") else "e" for tag in tags))
        if rule.writes_headings:
            heading = heading.union(*map(heading_codes, tags))
        if rule.writes_headings and view.kind == "manifestation":
            heading -= set(SUBDIVISIONS)  # There they are no part of the target's heading.
        ids = frozenset(("0", "1", view.conventions.id_subfield)) if rule.cites_entities else frozenset()
        return Parts(heading, role, ids, frozenset(rule.text_codes))


def as_one_field(written: list[Written]) -> Field:
    """Return what a field would be that makes all these statements."""
    first, *others = (one.field for one in written)
    subfields = list(first.subfields)
    for other in others:
        subfields += [one for one in other.subfields if folded_subfield(one) not in map(folded_subfield, subfields)]
    return first._replace(subfields=tuple(subfields))


def folded_subfield(subfield: Subfield) -> Subfield:
    """Return a subfield without case and punctuation."""
    code, text = subfield
    return code, folded(text)


def subfields_in(field: Field, codes: frozenset[str]) -> list[Subfield]:
    """Return those of a field's subfields that have one of the codes."""
    return [(code, text) for code, text in field.subfields if code in codes]


def apply_change(patch: FieldPatch, change: PieceChange, view: View) -> None:
    """Patch a piece of a field by the difference between the rule's two writings, and by nothing else."""
    rule, piece = change.rule, change.piece
    old = as_one_field(change.old)
    if old.data is not None:
        patch.change_positions(old.data, "".join(one.field.data or "" for one in change.new) or change.old[0].when_gone)
        return
    if not change.new:
        patch.drop(piece)
        return
    new = as_one_field(change.new)
    parts = Parts.of(rule, [old.tag, new.tag], view)
    old_heading, new_heading = (_heading_in(field, parts) for field in (old, new))
    has_new_heading = old.tag != new.tag or _differ(old_heading, new_heading)
    if has_new_heading and new_heading:
        places = patch.places(piece, parts.heading & heading_codes(patch.source.tag))
        patch.replace_heading(places, old_heading, new_heading)
    if subfields_in(old, parts.note) != subfields_in(new, parts.note):
        patch.replace_note(patch.places(piece, parts.note), subfields_in(new, parts.note))
    if subfields_in(old, parts.role) != subfields_in(new, parts.role):
        _change_roles(patch, change, view)
    _change_ids(patch, change, parts.ids, view)
    in_parts = frozenset().union(*parts)
    for code in dict.fromkeys(code for code, _ in old.subfields + new.subfields if code not in in_parts):
        if Counter(old.values(code)) != Counter(new.values(code)):
            patch.replace_values(piece, code, old, new, rule.mark_before(code))
    patch.change_tag_and_indicators(old, new, has_new_heading=has_new_heading and bool(new_heading))
    patch.recount_nonfiling(new)


def _heading_in(field: Field, parts: Parts) -> list[Subfield]:
    return subfields_in(field, parts.heading & heading_codes(field.tag))


def _differ(old: list[Subfield], new: list[Subfield]) -> bool:
    """The mark after a heading is no part of it."""
    was, now = ([(code, text.rstrip(" ,;")) for code, text in subfields] for subfields in (old, new))
    return was != now


def _role_codes(tag: str) -> frozenset[str]:
    return frozenset("4ij" if tag.endswith("11") else "4ie")


def _role_words(written: Written) -> list[Subfield]:
    return subfields_in(written.field, _role_codes(written.field.tag))


def _change_roles(patch: FieldPatch, change: PieceChange, view: View) -> None:
    """A field may name several roles, in words of its own. Those of a role that stays are left as they are."""
    old_words = list(map(_role_words, change.old))
    staying = [one for one in change.new if _role_words(one) in old_words]
    coming = [one for one in change.new if one not in staying]
    going = [one for one in change.old if _role_words(one) not in map(_role_words, staying)]

    def names(subfield: Subfield, written: Written) -> bool:
        (role, *_) = roles_in(patch.source.having([subfield]), view.conventions)
        is_same_word = folded(subfield[1]) in [folded(text) for _, text in _role_words(written)]
        return is_same_word or written.prop in role.properties

    def stays(subfield: Subfield) -> bool:
        if any(names(subfield, one) for one in staying):
            return True
        return bool(staying) and not any(names(subfield, one) for one in going)

    places = patch.places(change.piece, _role_codes(patch.source.tag))
    new_words = [word for one in coming for word in _role_words(one)]
    if patch.source.values("4"):
        # The profile might write no code, but this field has them.
        with_code = {one.prop for one in coming if one.field.values("4")}
        codes = [view.conventions.roles.main_code(one.prop) for one in coming if one.prop not in with_code]
        new_words += [("4", code) for code in codes if code and not code.startswith("w:")]
    order = "".join(code for code, _ in change.new[0].field.subfields) + "0174"
    for code, text in patch.replace_some(places, stays, new_words):
        patch.insert(
            (code, text),
            order[: order.index(code) + 1] if code != "4" else order,
            "," if code in "ej" else "",
            change.piece,
        )


def _change_ids(patch: FieldPatch, change: PieceChange, codes: frozenset[str], view: View) -> None:
    """The ids of one entity never stay beside the heading of another. Else ids are only ever added."""
    old, new = as_one_field(change.old), as_one_field(change.new)
    places = patch.places(change.piece, codes)
    ids = subfields_in(new, codes)
    if change.is_relinked:
        target = change.new[0].target
        if places and model.RECORD in view.graph.said(place_of_government(target)):
            given = [patch.source.subfields[place] for place in places]
            is_merged = view.graph.successors.get(change.old[0].target) == target
            outside = view.outside_ids(target, given, is_same_entity=is_merged)
            # A field that named the old record by an address alone names the new one so too.
            is_named = all("://" in text for _, text in given) and any(_names_a_record(one, view) for one in outside)
            ids = list(dict.fromkeys(outside if is_named else (ids or view.ids(target, always=True)) + outside))
        ids = patch.replace_some(places, lambda subfield: False, ids)
    elif places or ids == subfields_in(old, codes):
        return
    order = "".join(code for code, _ in new.subfields)
    for subfield in ids:
        patch.insert(subfield, order, piece=change.piece)


def _names_a_record(subfield: Subfield, view: View) -> bool:
    code, address = subfield
    known = view.conventions.identifiers.recognised(address)
    return code == "0" and known is not None and bool(known.scheme.agencies)
