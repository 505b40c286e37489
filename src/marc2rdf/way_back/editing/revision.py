"""A source record with the graph's edits applied.

The graph decides what the record says, and the source record how it is spelled. Each piece of a field is
mapped by itself, to learn which statements it made. If a rule would now write those, or their successors,
otherwise, the piece is patched by the difference. If they are gone, it goes. What no piece said is a new field.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from marc2rdf.mapping import linker, model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.field_patch import FieldPatch, overlaid
from marc2rdf.mapping.headings.heading import HEADING_TAGS, NAME_TAGS, Heading, heading_of
from marc2rdf.mapping.linker import Unlinked
from marc2rdf.mapping.mapper import Mapped, rules_for, with_leader
from marc2rdf.mapping.mentions import is_heading_field
from marc2rdf.mapping.reference import Resolve
from marc2rdf.mapping.rulebook import Section, rulebook_of
from marc2rdf.mapping.rules.base import Piece, Rule, Written
from marc2rdf.mapping.view import Said, Statement, View
from marc2rdf.marc.record import Field, Record, insert_in_tag_order
from marc2rdf.rdf.terms import LABEL, Triple, is_literal
from marc2rdf.way_back.editing.field_change import PieceChange, apply_change
from marc2rdf.way_back.editing.successors import align
from marc2rdf.way_back.graph_state import GraphState
from marc2rdf.way_back.record_view import joined_fields, nodes_of, shared_nodes, statements, view_of, writings
from marc2rdf.way_back.renames import without_volume

Key = tuple[str, str, str]
_LINKAGE = re.compile(r"(?P<tag>\d{3})-(?P<occurrence>\d\d+)(?P<script>.*)")
_UNPAIRED = "00"
_LENGTH_OF_008 = 40


class FieldFate(NamedTuple):
    """What became of one source field, and why."""

    source: Field
    result: Field | None
    changes: list[PieceChange]
    follows_heading: bool
    """It is the record's own heading, or an unmapped use of a renamed one."""


@dataclass
class Revised:
    """A record with the edits in it. Its 005 and status are still the old ones."""

    record: Record
    fates: list[FieldFate]
    before: View
    after: View
    """The graph as the edits leave it, with all that follows from them."""
    in_old_fields: list[Written]
    """The statements that the record should now make with the fields that it had."""
    in_new_fields: list[Written]
    warnings: list[str]


def revise(source: Record, mapped: Mapped, graph: GraphState, resolve: Resolve, *, is_whole: bool) -> Revised:
    """Apply the differences between a graph and its `before` to one record.

    Unless `is_whole`, the fields that the edits seem to spare are not looked at: see `spared_properties`.
    """
    return _Revision(source, mapped, graph, resolve, is_whole=is_whole).run()


class _Revision:
    def __init__(self, source: Record, mapped: Mapped, graph: GraphState, resolve: Resolve, *, is_whole: bool) -> None:
        assert graph.before is not None
        self._mapped = mapped
        self._graph = graph
        self._resolve = resolve
        self._conventions = conventions = mapped.profile.conventions
        section = rulebook_of(mapped.profile)[mapped.section]
        out = mapped.description
        nodes = out.real_nodes() if source.is_authority else nodes_of(out.iri, graph.before)
        self._before = before = view_of(graph.before, nodes, conventions)
        self._after = after = view_of(graph, nodes, conventions)
        self._copies = align(before, after, mapped, graph)
        self._copied_nodes = set(self._copies.values())
        if not is_whole:
            before.left_alone = after.left_alone = spared_properties(before, after, graph, section)
        self._old_writings = writings(before, mapped.profile, mapped.section)
        self._new_writings = writings(after, mapped.profile, mapped.section)
        rules = self._old_writings | self._new_writings
        self._was = {rule: {one.key: one for one in self._old_writings.get(rule, [])} for rule in rules}
        self._now = {rule: {one.key: one for one in self._new_writings.get(rule, [])} for rule in rules}
        self._differing = {rule for rule in rules if self._was[rule] != self._now[rule]}
        self._differing_tags = {tag for rule in self._differing for tag in rule.tags}
        self._fields = with_leader(mapped.record)
        self._patches = [FieldPatch(one, conventions, is_authority=source.is_authority) for one in with_leader(source)]
        self._placed: set[Key] = set()
        """The statements that a patched piece now makes."""

    def run(self) -> Revised:
        changes = [list(self._changes_to(field)) for field in self._fields]
        followed = []
        for patch, field, to_field in zip(self._patches, self._fields, changes, strict=True):
            for change in to_field:
                apply_change(patch, change, self._after)
            followed.append(self._follow_heading(patch, field))
        in_old_fields, added = self._statements_now()
        new_fields = [field for rule, field in joined_fields(added) if not self._joins_existing(rule, field)]
        sources = [patch.source for patch in self._patches]
        results = [patch.result() for patch in self._patches]
        fates = list(map(FieldFate, sources, results, changes, followed))
        warnings = list(keep_scripts_paired(sources, results))
        leader, *fields = filter(None, results)
        for new in new_fields:
            add_field(fields, new)
        record = Record(leader.data or "", fields)
        return Revised(record, fates, self._before, self._after, in_old_fields, [one for _, one in added], warnings)

    def _changes_to(self, field: Field) -> Iterator[PieceChange]:
        for rule in rules_for(self._mapped, field) if field.tag in self._differing_tags else ():
            if rule not in self._differing:
                continue
            if field.data is not None:
                # Each statement has its own positions in a control field.
                yield from self._changes_to_positions(rule, field)
                continue
            for piece in rule.pieces(field):
                old = [self._was[rule][key] for key in self._made_by(rule, field, piece) if key in self._was[rule]]
                new = self._staying_together(rule, [self._heir(rule, one, field, piece) for one in old], old)
                self._placed.update(one.key for one in new)
                if [(one.target, one.field) for one in old] != [(one.target, one.field) for one in new]:
                    yield PieceChange(rule, piece, old, new)

    def _changes_to_positions(self, rule: Rule, field: Field) -> Iterator[PieceChange]:
        whole = Piece([], [])
        for key in self._made_by(rule, field, whole):
            old, new = self._was[rule].get(key), self._now[rule].get(key)
            if old and (not new or new.field != old.field):
                yield PieceChange(rule, whole, [old], [new] if new else [])

    def _made_by(self, rule: Rule, field: Field, piece: Piece) -> list[Key]:
        """The statements that a piece of a field makes by itself."""
        out = self._mapped.description.blank_copy()
        if out.identity:
            # The linker divides the statements by what sort of publication it is, and names its own work after it.
            for prop in (LABEL, model.SORT):
                out.lines += [f"{out.entity} {prop} {value} ." for value in self._before.values(out.iri, prop)]
        out.whole_field = field
        if field.data is None:
            field = field.having(field.subfields[index] for index in sorted(piece.own + piece.shared))
        rule.forward(field, out)
        block = linker.link(Unlinked.of(out), self._resolve)
        own: dict[str, Said] = {node: {} for node in self._before.subjects}
        stand_ins = {shared: node for node, shared in shared_nodes(self._before).items()}
        for subject, prop, value in map(Triple.of_line, block.lines + block.shared):
            own.setdefault(stand_ins.get(subject, subject), {}).setdefault(prop, []).append(value)
        view = View(self._before.graph, self._before.nodes, self._conventions, own)
        return [written.key for written in rule.backward(view) if not written.redundant]

    def _heir(self, rule: Rule, old: Written, field: Field, piece: Piece) -> Written | None:
        """What the rule now writes for a statement or for its successor."""
        now = self._now[rule]
        if old.key in now:
            return now[old.key]
        statement = Statement(old.prop, old.value)
        successor = self._after.successors.get(statement, statement)
        # With what was said about the old statement; or else with what the edit says instead, or with nothing.
        nodes = [self._copies.get((old.node, statement), old.node)]
        nodes += [node for node in self._after.relationships(*successor) if (*successor, node) not in self._was[rule]]
        heir = next((now[key] for node in [*nodes, ""] if (key := (*successor, node)) in now), None)
        if heir is None or (heir.redundant and heir.key in self._was[rule] and successor == statement):
            return None
        return None if successor != statement and self._is_said_already(rule, heir, field, piece) else heir

    def _is_said_already(self, rule: Rule, heir: Written, field: Field, piece: Piece) -> bool:
        """When two links become one, the second field goes, unless it has something of its own."""
        written_codes = {code for code, _ in heir.field.subfields} | set("017")
        has_more = any(field.subfields[index][0] not in written_codes for index in piece.own)
        return (rule, heir.field) in self._staying_fields and not has_more and not self._has_the_only_id(field, heir)

    def _has_the_only_id(self, field: Field, heir: Written) -> bool:
        """In a merge the field with an id stays, and `without_repeats` takes out its twin that has none."""
        name = heading_of(heir.field, self._conventions)
        if not (self._graph.successors and name and field.values("017")):
            return False
        alike = (one for one in self._fields if one is not field and one.tag == field.tag)
        twins = [one for one in alike if (other := heading_of(one, self._conventions)) and other.key == name.key]
        return bool(twins) and not any(one.values("017") for one in twins)

    def _staying_together(self, rule: Rule, heirs: list[Written | None], old: list[Written]) -> list[Written]:
        """A field names one entity. If only one of its roles goes to another, that gets a field of its own."""
        found = [heir for heir in heirs if heir]
        if not (rule.writes_headings and found):
            return found
        unmoved = [heir for heir in found if heir.value == old[0].value]
        return unmoved or [heir for heir in found if heir.value == found[0].value]

    def _statements_now(self) -> tuple[list[Written], list[tuple[Rule, Written]]]:
        """What the record should say now: with the fields that it has, and with new ones."""
        has_field = self._placed | {one.key for _, one in statements(self._before, self._old_writings)}
        # What the old heading implied must not become a field when the new heading no longer implies it.
        was_said = {key for by_key in self._was.values() for key in by_key}
        in_old_fields, added = [], []
        for rule, written in statements(self._after, self._new_writings):
            if written.key in has_field:
                in_old_fields.append(written)
            elif written.key not in was_said and not self._is_twin(rule, written):
                added.append((rule, written))
        return in_old_fields, added

    def _is_twin(self, rule: Rule, written: Written) -> bool:
        """Whether a successor would only repeat a field that stays."""
        return written.node in self._copied_nodes and (rule, written.field) in self._staying_fields

    @cached_property
    def _staying_fields(self) -> set[tuple[Rule, Field]]:
        """How the rules wrote the statements that are still there."""
        was = ((rule, one) for rule, by_key in self._was.items() for one in by_key.values())
        return {(rule, one.field) for rule, one in was if one.key in self._now[rule] and not one.redundant}

    def _joins_existing(self, rule: Rule, new: Field) -> bool:
        if new.data is None and not rule.adds_to_fields:
            return False
        pairs = zip(self._patches, self._fields, strict=True)
        of_rule = {patch for patch, field in pairs if field.tag == new.tag and rule in rules_for(self._mapped, field)}
        return join_existing(new, rule, self._patches, of_rule)

    def _follow_heading(self, patch: FieldPatch, field: Field) -> bool:
        """Change the fields that no rule writes: the record's own heading, and unmapped uses of a renamed one."""
        is_authority, entity = self._mapped.record.is_authority, self._after.entity
        old = new = None
        if is_authority and field.tag in HEADING_TAGS:
            old, new = self._before.heading(entity), self._after.heading(entity)
        elif is_heading_field(field, is_authority=is_authority) and not rules_for(self._mapped, field):
            old, new = self._unmapped_use(field)
        if not (old and new and old != new):
            return False
        patch.follow(old, new)
        return True

    def _unmapped_use(self, field: Field) -> tuple[Heading | None, Heading | None]:
        heading = heading_of(field, self._conventions)
        if not heading or field.values("017"):
            return None, None
        heading = without_volume(heading, field, self._conventions)
        rename = self._graph.renames.whole(heading)
        if rename and rename.is_sole_owner:
            return heading, self._after.heading(self._graph.successors.get(rename.entity, rename.entity))
        return heading, self._after.followed(heading)


def spared_properties(before: View, after: View, graph: GraphState, section: Section) -> frozenset[str]:
    """Return the properties of the rules that would write the same for both views.

    An edit seldom bears on more than a field or two. The rules of the other fields need not run, provided that
    the changed record proves to say with those fields just what it said before.
    """
    reached = section.rules_writing(set(_touched(section.stated_properties, before, after, graph)))
    return section.stated_properties.difference(*(rule.stated_properties for rule in reached))


def _touched(properties: frozenset[str], before: View, after: View, graph: GraphState) -> Iterator[str]:
    def differs(value: str) -> bool:
        return not is_literal(value) and (value in after.own or graph.may_differ(value, after.conventions))

    for subject in after.subjects:
        was, now = before.said(subject), after.said(subject)
        for prop in properties.intersection(was | now):
            if was.get(prop) != now.get(prop) or any(map(differs, now[prop])):
                yield prop
    for statement in before.qualified.keys() | after.qualified.keys():
        nodes = after.relationships(*statement)
        if statement.prop in properties and (nodes != before.relationships(*statement) or any(map(differs, nodes))):
            yield statement.prop


def says_the_same(old: Description, new: Description, properties: frozenset[str]) -> bool:
    """Whether two versions of a record make the same statements with these properties."""
    lines = map(Triple.of_line, set(old.lines).symmetric_difference(new.lines))
    stated = {value if prop == model.PROPERTY else prop for _, prop, value in lines}
    linked = {prop for link in set(old.links).symmetric_difference(new.links) for prop in link.properties}
    return properties.isdisjoint(stated | linked)


def join_existing(new: Field, rule: Rule, patches: list[FieldPatch], belongs_to_rule: set[FieldPatch]) -> bool:
    """Put new values into the field that the record has, where MARC expects only one. Returns whether it did."""
    for patch in patches:
        existing = patch.result() if patch.tag == new.tag else None
        if existing is None:
            continue
        if new.data is not None:
            patch.change_positions("", new.data)
            return True
        subfields = rule.to_join(new, existing) if patch in belongs_to_rule else None
        if subfields is not None:
            for code, text in subfields:
                patch.insert((code, text), rule.subfield_order, rule.mark_before(code))
            return True
    return False


def add_field(fields: list[Field], new: Field) -> None:
    """Add a field in tag order. A record has one main entry, so a second becomes an added entry."""
    if new.tag in NAME_TAGS and any(field.tag.startswith("1") for field in fields):
        new = new._replace(tag="7" + new.tag[1:])
    elif new.data is not None:
        new = new._replace(data=overlaid(" " * _LENGTH_OF_008 if new.tag == "008" else "", new.data))
    insert_in_tag_order(fields, new)


def _linkage(field: Field) -> re.Match[str] | None:
    match = _LINKAGE.fullmatch(field.first("6").strip())
    return match if match and match["occurrence"] != _UNPAIRED else None


def script_pairs(fields: list[Field]) -> Iterator[tuple[int, int]]:
    """Yield the places of each field and the 880 that has it in another script."""
    regular = {}
    for index, field in enumerate(fields):
        if field.tag != "880" and (linkage := _linkage(field)):
            regular[field.tag, linkage["occurrence"]] = index
    for index, field in enumerate(fields):
        if field.tag == "880" and (linkage := _linkage(field)) and (linkage["tag"], linkage["occurrence"]) in regular:
            yield regular[linkage["tag"], linkage["occurrence"]], index


def keep_scripts_paired(source: list[Field], results: list[Field | None]) -> Iterator[str]:
    """Mend the $6 of each pair of which one field went or changed its tag, and yield what the user should know.

    `results` has what became of each source field, and is changed.
    """
    for regular_at, other_at in script_pairs(source):
        regular, other = results[regular_at], results[other_at]
        old = source[regular_at]
        linkage = _linkage(source[other_at])
        assert linkage is not None
        if other is None:
            if regular:
                results[regular_at] = regular.having((code, text) for code, text in regular.subfields if code != "6")
        elif regular is None:
            results[other_at] = _with_linkage(other, f"{old.tag}-{_UNPAIRED}{linkage['script']}")
            yield f"the {old.tag} is removed, and '{other}' stays as an unpaired 880; delete that too if it should go"
        elif regular != old and other == source[other_at]:
            if regular.tag != old.tag:
                other = _with_linkage(other, f"{regular.tag}-{linkage['occurrence']}{linkage['script']}")
                results[other_at] = other._replace(indicators=regular.indicators)
            yield f"the {old.tag} is changed, but its other script is not: see whether '{other}' is still right"


def _with_linkage(field: Field, linkage: str) -> Field:
    return field.having((code, linkage if code == "6" else text) for code, text in field.subfields)
