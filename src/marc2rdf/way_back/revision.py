"""A source record with the graph's edits applied.

The graph decides what the record says, and the source record how it is spelled. Each piece of a field is
mapped by itself, to learn which statements it made. If a rule would now write those, or their successors,
otherwise, the piece is patched by the difference. If they are gone, it goes. What no piece said is a new field.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from marc2rdf.mapping import linker
from marc2rdf.mapping.headings.heading import HEADING_TAGS, Heading, heading_codes, heading_of
from marc2rdf.mapping.linker import Unlinked
from marc2rdf.mapping.mapper import Mapped, rules_for, with_leader
from marc2rdf.mapping.reference import Resolve
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.rules.base import Piece, Rule, Written
from marc2rdf.mapping.view import Said, Statement, View
from marc2rdf.marc.record import Field, Record
from marc2rdf.rdf.terms import LABEL, Triple, quoted
from marc2rdf.way_back.alignment import align
from marc2rdf.way_back.field_change import Change, apply_change
from marc2rdf.way_back.field_patch import FieldPatch
from marc2rdf.way_back.graph_state import GraphState
from marc2rdf.way_back.placement import add_field, join_existing, keep_scripts_paired
from marc2rdf.way_back.reach import spared_properties
from marc2rdf.way_back.record_view import joined_fields, nodes_of, shared_nodes, statements, view_of, writings
from marc2rdf.way_back.renames import is_heading_field, without_volume

Key = tuple[str, str, str]


class FieldFate(NamedTuple):
    """What became of one source field, and why."""

    source: Field
    result: Field | None
    changes: list[Change]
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

    Unless `is_whole`, the fields that the edits seem to spare are not looked at: see `reach.py`.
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

    def _changes_to(self, field: Field) -> Iterator[Change]:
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
                    yield Change(rule, piece, old, new)

    def _changes_to_positions(self, rule: Rule, field: Field) -> Iterator[Change]:
        whole = Piece([], [])
        for key in self._made_by(rule, field, whole):
            old, new = self._was[rule].get(key), self._now[rule].get(key)
            if old and (not new or new.field != old.field):
                yield Change(rule, whole, [old], [new] if new else [])

    def _made_by(self, rule: Rule, field: Field, piece: Piece) -> list[Key]:
        """The statements that a piece of a field makes by itself."""
        out = self._mapped.description.blank_copy()
        if out.identity:
            # The linker names the record's own work after its title.
            out.add(out.entity, LABEL, quoted(self._before.first_text(self._before.entity, LABEL)))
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
        return (rule, heir.field) in self._staying_fields and not has_more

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
        whole = Piece(list(range(len(field.subfields))), [])
        places = patch.places(whole, heading_codes(field.tag))[: None if is_authority else len(old.subfields)]
        patch.replace_heading(places, list(old.subfields), list(new.subfields))
        old_field, new_field = (Field(one.tag, one.indicators, one.subfields) for one in (old, new))
        patch.change_tag_and_indicators(old_field, new_field, has_new_heading=True)
        patch.recount_nonfiling(new_field)
        return True

    def _unmapped_use(self, field: Field) -> tuple[Heading | None, Heading | None]:
        heading = heading_of(field, self._conventions)
        if not heading or field.values("017"):
            return None, None
        heading = without_volume(heading, field, self._conventions)
        rename = self._graph.renames.whole(heading)
        if rename and rename.is_sole_owner:
            return heading, self._after.heading(rename.entity)
        return heading, self._after.followed(heading)
