"""The checks that a revised record must pass: nothing has changed but what the edit explains.

Each raises RecordError. They look only at results, so they hold whatever a rule or a patch gets wrong.
"""

from collections import Counter
from typing import NamedTuple

from marc2rdf.checks.registry import structural_faults
from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import heading_codes
from marc2rdf.mapping.iris import id_of
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.mapping.rules.base import UNSET, Written
from marc2rdf.mapping.rules.dates import edtf
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import cleaned, folded
from marc2rdf.profiles.profile import Profiles
from marc2rdf.rdf import vocabulary
from marc2rdf.way_back.field_change import Change, Parts, as_one_field, subfields_in
from marc2rdf.way_back.graph_state import GraphState
from marc2rdf.way_back.record_view import nodes_of, statements, view_of, writings
from marc2rdf.way_back.revision import FieldFate, Revised
from marc2rdf.way_back.successors import family_of

SIDE_EFFECT = "edit has side effects"


def check_structure(old: Mapped | None, new: Mapped) -> None:
    """Refuse a record that breaks a rule of MARC's structure which it did not break before."""
    if _has_title_without_name(new) and not (old and _has_title_without_name(old)):
        raise RecordError("edit breaks MARC", "the edit would leave a 240 without the 1XX whose work it names", "240")
    faults = list(structural_faults(new))
    had = Counter((check.code, fault.tag) for check, fault in structural_faults(old)) if old and faults else Counter()
    for check, fault in faults:
        had[check.code, fault.tag] -= 1
        if had[check.code, fault.tag] < 0:
            message = f"the edit would break MARC 21's rule '{check.code}': {check.message(fault, 'en')}"
            raise RecordError("edit breaks MARC", message, fault.tag)


def _has_title_without_name(mapped: Mapped) -> bool:
    return bool(mapped.record.field("240")) and not mapped.record.tagged("100", "110", "111")


def check_subfields(revised: Revised) -> None:
    """Refuse a record that has lost a subfield for which no changed statement accounts."""
    for fate in revised.fates:
        if fate.result == fate.source or fate.source.data is not None:
            continue
        lost = _comparable(fate.source) - _comparable(fate.result)
        allowed = _explained_losses(fate, revised.after)
        for code, text in lost.elements():
            allowed[code] -= 1
            if allowed[code] < 0:
                message = f"the edit would also take ${code} '{text}' out of '{fate.source}'"
                raise RecordError(SIDE_EFFECT, message, fate.source.tag)


def _comparable(field: Field | None) -> Counter[Subfield]:
    return Counter((code, folded(cleaned(text))) for code, text in field.subfields) if field else Counter()


def _explained_losses(fate: FieldFate, view: View) -> Counter[str]:
    """How many subfields of each code a field may lose."""
    codes = [code for code, _ in fate.source.subfields]
    if fate.changes and fate.result is None:
        # With its last value a field loses the subfields that qualify values, and those that control it.
        dropped = {
            index for change in fate.changes if not change.new for index in change.piece.own + change.piece.shared
        }
        return Counter(code for index, code in enumerate(codes) if index in dropped or code.isdigit())
    allowed: Counter[str] = Counter()
    if fate.follows_heading:
        allowed.update(code for code in codes if code in heading_codes(fate.source.tag))
    for change in fate.changes:
        allowed += _losses_by(change, codes, view)
    return allowed


def _losses_by(change: Change, codes: list[str], view: View) -> Counter[str]:
    if not change.new:
        return Counter(codes[index] for index in change.piece.own)
    old, new = as_one_field(change.old), as_one_field(change.new)
    allowed = Counter(code for code, _ in (Counter(old.subfields) - Counter(new.subfields)).elements())
    parts = Parts.of(change.rule, [old.tag, new.tag], view)
    changed = [
        part for part in (parts.heading, parts.role, parts.note) if subfields_in(old, part) != subfields_in(new, part)
    ]
    if change.is_relinked:
        changed.append(parts.ids)
    in_piece = [codes[index] for index in change.piece.own + change.piece.shared]
    return allowed | Counter(code for code in in_piece if any(code in part for part in changed))


class Claim(NamedTuple):
    """A statement, as the field that makes it."""

    prop: str
    target: str
    """The IRI of a target that has an id, and else nothing."""
    field: Field

    @property
    def terms(self) -> tuple[str, str]:
        """Its property and words in a form that outlasts a new conversion: without case, punctuation and order."""
        # Ids, role codes and $6 are spelled by what else is in the store. The property and the target stand for them.
        texts = [folded(edtf(text.strip(" .,:;"))) for code, text in self.field.subfields if code not in "01467"]
        return self.prop, self.field.data or " ".join(sorted(" ".join(texts).split()))


class Expectation(NamedTuple):
    """What a revised record must say when it is converted again."""

    kind: str
    """The class that its entity must still have, or "" if the edit may change that."""
    in_old_fields: list[Claim]
    in_new_fields: list[Claim]
    left_alone: frozenset[str]
    """The properties that the claims leave out, since the record is known to state them as it did."""
    profile: str
    section: str


def expectation_of(revised: Revised, mapped: Mapped) -> Expectation:
    """Note what the edited graph says of a record, to be compared with what the new record, `mapped`, gives."""
    before, after = revised.before, revised.after
    # Only a MARC key can name another tag, and so another class.
    keeps_class = before.values(before.entity, model.MARC_KEY) == after.values(after.entity, model.MARC_KEY)
    return Expectation(
        kind=after.kind if keeps_class else "",
        in_old_fields=[_claim(written, after) for written in revised.in_old_fields],
        in_new_fields=[_claim(written, after) for written in revised.in_new_fields],
        left_alone=after.left_alone,
        profile=mapped.profile.name,
        section=mapped.section,
    )


def _claim(written: Written, view: View) -> Claim:
    return Claim(family_of(written.prop), written.value if id_of(written.value, view.graph.base) else "", written.field)


def check_statements(
    expectation: Expectation, entity: str, graph: GraphState, profiles: Profiles, *, all_held: bool
) -> None:
    """Refuse a record that, converted again, says less or more than the edited graph did.

    A new field may come back in other words, as long as each added statement has (`all_held`).
    """
    profile = profiles.named(expectation.profile)
    view = view_of(graph, nodes_of(entity, graph), profile.conventions)
    if expectation.kind not in ("", view.kind):
        message = f"the edit would change the entity's class from {expectation.kind} to {view.kind}"
        raise RecordError(SIDE_EFFECT, message, "1XX")
    view.left_alone = expectation.left_alone
    claims = [_claim(written, view) for _, written in statements(view, writings(view, profile, expectation.section))]
    if set(claims) != {*expectation.in_old_fields, *expectation.in_new_fields}:
        _compare_by_words(expectation, claims, all_held=all_held)


def _compare_by_words(expectation: Expectation, claims: list[Claim], *, all_held: bool) -> None:
    made: dict[tuple[str, str], list[Claim]] = {}
    for claim in claims:
        made.setdefault(claim.terms, []).append(claim)

    def matches(claim: Claim) -> list[Claim]:
        return [one for one in made.get(claim.terms, []) if claim.target in ("", one.target)]

    for claim in expectation.in_old_fields:
        if not matches(claim):
            raise RecordError(
                SIDE_EFFECT, f"after the edit the record would no longer say {_shown(claim)}", claim.field.tag
            )
    expected = {one for claim in expectation.in_old_fields + expectation.in_new_fields for one in matches(claim)}
    reworded = sum(not matches(claim) for claim in expectation.in_new_fields) if all_held else 0
    surplus = [claim for alike in made.values() for claim in alike if claim not in expected]
    if len(surplus) > reworded:
        raise RecordError(
            SIDE_EFFECT, f"after the edit the record would also say {_shown(surplus[0])}", surplus[0].field.tag
        )


def _shown(claim: Claim) -> str:
    text = claim.field.data.replace(UNSET, "").strip() if claim.field.data else str(claim.field)
    return f"{vocabulary.readable(claim.prop)} ('{text}')"
