"""Checking a revised record: each added statement came back, and nothing changed but what the edit explains.

The checks look only at results, so they hold whatever a rule or a patch gets wrong. Nodes are named by their content,
and so are renamed by an edit. An added statement therefore counts by its property and value alone, anywhere in
the record or in an entity that only its links describe.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.errors import SIDE_EFFECT, Marc2RdfError, Problem, RecordError
from marc2rdf.mapping import heading_facts, model
from marc2rdf.mapping.dates import edtf
from marc2rdf.mapping.headings.heading import SUBDIVISIONS, heading_codes
from marc2rdf.mapping.iris import fragment, id_of, name_of, owner
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.mapping.rules.base import UNSET, Written
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import cleaned, folded
from marc2rdf.profiles.profile import Profiles
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import (
    EXACT_MATCH,
    LABEL,
    PREFIXES,
    TYPE,
    Triple,
    is_iri,
    is_literal,
    is_under,
    language_of,
    short,
    text_of,
)
from marc2rdf.way_back.editing.edited_graph import Edits
from marc2rdf.way_back.editing.field_change import Parts, PieceChange, as_one_field, subfields_in
from marc2rdf.way_back.editing.revision import FieldFate, Revised
from marc2rdf.way_back.editing.successors import family_of
from marc2rdf.way_back.graph_state import GraphState, as_mapped
from marc2rdf.way_back.headings import is_naming
from marc2rdf.way_back.record_view import nodes_of, statements, view_of, writings

_FROM_HEADING = {model.FORM_QUALIFIER, model.QUALIFIER, model.VERSION, model.SHELFMARK, model.LANGUAGE_NAME}
_FROM_CITATION = {model.CREATOR, model.PART_OF_WORK, model.WORK_EXPRESSED, model.CUSTODIAN, model.LANGUAGE, EXACT_MATCH}
_FROM_CITATION |= {model.SUPERIOR, model.PLACE_OF_CONFERENCE, model.PART_OF_PLACE, model.THEATRE, model.SORT}
_FROM_CITATION |= {
    *heading_facts.PROPERTIES,
    *model.LIFE_YEARS,
    model.EARLIEST_YEAR,
    model.LATEST_YEAR,
    model.IN_SCHEME,
    model.IS_LOCAL,
    model.related("body", "place"),
}
_ANY_VALUE = ""
_LONGEST_SHOWN = 100
_BROADER_RELATED = 4
"""How far up RDA's "related" elements a link may come back, since the classes at its ends choose among them."""


def check_subfields(revised: Revised) -> None:
    """Refuse a record that has lost a subfield for which no changed statement accounts."""
    for fate in revised.fates:
        if fate.result == fate.source or fate.source.data is not None:
            continue
        lost = _folded_subfields(fate.source) - _folded_subfields(fate.result)
        allowed = _explained_losses(fate, revised.after)
        for code, text in lost.elements():
            allowed[code] -= 1
            if allowed[code] < 0:
                message = f"the edit would also take ${code} '{text}' out of '{fate.source}'"
                raise RecordError(SIDE_EFFECT, message, fate.source.tag)


def _folded_subfields(field: Field | None) -> Counter[Subfield]:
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


def _losses_by(change: PieceChange, codes: list[str], view: View) -> Counter[str]:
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
    is_linked = id_of(written.value, view.graph.base) and not _is_subdivided_further(written, view)
    return Claim(family_of(written.prop), written.value if is_linked else "", written.field)


def _is_subdivided_further(written: Written, view: View) -> bool:
    """In `Mills--Tidal power--Norway` the link goes to the main term, even if `Mills--Tidal power` has a record."""
    heading = view.heading(written.value) if written.field.tag.startswith("6") else None
    own = sum(code in SUBDIVISIONS for code, _ in heading.subfields) if heading else 0
    return 0 < own < len(written.field.values(SUBDIVISIONS))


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


class Addition(NamedTuple):
    """An added statement, and each property and value under which it may come back."""

    triple: Triple
    forms: list[tuple[str, str]]


def describe(triple: Triple) -> str:
    """Return a statement's property and value as a message shows them."""
    value = short(triple.object) if is_iri(triple.object) else triple.object
    if len(value) >= _LONGEST_SHOWN:
        value = value[: _LONGEST_SHOWN - 10] + "…"
    return f"{vocabulary.readable(triple.predicate)} {value}"


def why_not_held(triple: Triple) -> str:
    """Return the message for an added statement that no record gives."""
    if triple.predicate in model.DERIVED:
        return f"{describe(triple)} would have to follow from the heading, a form or a date; edit that instead"
    with suppress(Marc2RdfError):
        if (element := vocabulary.resolve(short(triple.predicate))) != triple.predicate:
            return f"{short(triple.predicate)} is a name for queries; in a file, write {short(element)}"
    return f"MARC has no place for {describe(triple)}"


def mark_headings_held(new_subjects: Iterable[str], graph: GraphState, edits: Edits) -> None:
    """A new entity's class and names go into its heading, and are stated anew from that."""
    for subject in new_subjects:
        if not graph.kind(subject):
            continue
        is_cited = model.MARC_KEY in graph.said(subject) and model.RECORD not in graph.said(subject)
        if is_cited or graph.heading(subject, graph.conventions):
            edits.mark_held(
                one
                for one in edits.open_additions(subject)
                if is_naming(one.predicate)
                or one.predicate in _FROM_HEADING
                or (is_cited and one.predicate in _FROM_CITATION)
            )


def additions_to(entity: str, graph: GraphState, edits: Edits) -> Iterator[Addition]:
    """Yield the added statements that an entity's record should come to make."""
    for node in _nodes_described_with(entity, graph):
        for triple in edits.open_additions(node) if graph.is_edited(node) else ():
            prop = as_mapped(triple.predicate)
            forms = list(product(_properties_for(prop), _values_for(prop, triple.object, entity, graph)))
            if node != entity and is_naming(prop) and not id_of(node, graph.base):
                forms.append((TYPE if prop == TYPE else LABEL, _ANY_VALUE))
            yield Addition(triple, forms)


def _nodes_described_with(entity: str, graph: GraphState) -> list[str]:
    nodes = [entity, fragment(entity, "expression")]  # A work does not lead to the #expression of its performers.
    seen = set(nodes)
    for node in nodes:
        for prop, values in graph.said(node).items():
            for value in values:
                if is_literal(value) or prop in (TYPE, model.PROPERTY) or value in seen:
                    continue
                if model.RECORD not in graph.said(value) or prop in model.CARRIES:
                    nodes.append(value)
                    seen.add(value)
    return nodes


def _properties_for(prop: str) -> list[str]:
    if not model.is_general(prop):
        return [prop]
    return [one for one in vocabulary.ancestors(prop) if model.is_general(one)][:_BROADER_RELATED]


def _values_for(prop: str, value: str, entity: str, graph: GraphState) -> list[str]:
    """A node without an id comes back under another IRI: with its heading, if it has one."""
    if value in graph.successors.values() and graph.kind(value) == "concept":
        # In a field that subdivides it further, it comes back as its main term.
        heading = graph.heading(value, graph.conventions)
        return [_comparable(value), *[folded(text) for _, text in (heading.subfields[:1] if heading else ())]]
    if is_literal(value) or prop == TYPE or id_of(value, graph.base) or not graph.said(value):
        return [_comparable(value)]
    is_named = owner(value) != entity and graph.kind(value) and prop not in model.CARRIES
    heading = graph.heading(value, graph.conventions, "concept") if is_named else None
    return [_comparable(value), folded(heading.label) if heading else _ANY_VALUE]


@lru_cache(maxsize=5000)
def _comparable(value: str) -> str:
    if is_literal(value):
        return folded(edtf(plain(value)))
    if is_under(value, PREFIXES["lang"]):
        return text_of(value).removeprefix(PREFIXES["lang"])  # A language may be given by its code alone.
    return folded(text_of(value))


class Returns:
    """Which additions have come back, now that the changed records are in the catalogue. It marks those as held."""

    def __init__(self, catalogue: Catalogue, edits: Edits) -> None:
        self._catalogue = catalogue
        self._edits = edits
        self._held: set[Triple] = set()
        """Additions that came back in another form. One to a cited entity is asked about for each citing record."""
        self.warnings: list[Problem] = []

    def check(self, entity: str, additions: list[Addition]) -> bool:
        """Look for additions in what an entity's record says, and return whether it has them all."""
        additions = [addition for addition in additions if addition.triple not in self._held]
        if not additions:
            return True
        # Most come back as they were written, and need no search for their other forms.
        present = self._catalogue.triples.present({addition.triple.line for addition in additions})
        self._edits.mark_held(map(Triple.of_line, present))
        others = [addition for addition in additions if addition.triple.line not in present]
        if not others:
            return True
        returned = _Reconverted(entity, self._catalogue)
        held = list(filter(returned.holds, others))
        self._edits.mark_held(addition.triple for addition in held)
        self._held.update(one.triple for one in held if owner(one.triple.subject) != entity)
        for addition in filter(returned.lost_language, held):
            message = f"MARC cannot keep the language of {describe(addition.triple)}; the text is kept without it"
            self.warnings.append(Problem("language not kept", message, "", name_of(entity, self._catalogue.setup.base)))
        return len(held) == len(others)


class _Reconverted:
    """What a record says now that it has been converted again."""

    def __init__(self, entity: str, catalogue: Catalogue) -> None:
        self._forms: set[tuple[str, str]] = set()
        self._languages: dict[str, set[str]] = {}
        triples = catalogue.triples
        blocks = [entity]
        for block in blocks:
            for _, prop, value in map(Triple.of_line, triples.own_lines(block) + triples.shared_by(block)):
                texts = [_comparable(value)]
                if is_literal(value):
                    self._languages.setdefault(_comparable(value), set()).add(language_of(value))
                elif is_under(value, catalogue.setup.base) and owner(value) != block:
                    texts += [folded(plain(label)) for name, label in triples.about(value) if name == LABEL]
                    if value not in blocks and value not in catalogue.records:
                        blocks.append(value)
                # A subject comes back as a subject person, which says no less.
                self._forms.update(product(vocabulary.ancestors(prop), texts), [(prop, _ANY_VALUE)])

    def holds(self, addition: Addition) -> bool:
        """Whether an added statement has come back."""
        return not self._forms.isdisjoint(addition.forms)

    def lost_language(self, addition: Addition) -> bool:
        """Whether a text has come back, but not with the language tag that it was given."""
        value = addition.triple.object
        language = language_of(value) if is_literal(value) else ""
        return bool(language) and language not in self._languages.get(_comparable(value), {language})
