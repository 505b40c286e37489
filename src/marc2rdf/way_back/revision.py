"""A source record with the graph's edits applied.

The graph decides what the record says, and the source record how it is spelled. Each piece of a
field is mapped by itself, to learn which statement it gave. If that is gone, the piece goes; if a
rule would now write it otherwise, it is patched. What no piece gave becomes a new field.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from marc2rdf.mapping import linker, model
from marc2rdf.mapping.headings.heading import from_marc_key
from marc2rdf.mapping.iris import id_of
from marc2rdf.mapping.linker import Unlinked
from marc2rdf.mapping.mapper import HEADING_TAGS, Mapped, rules_for, with_leader
from marc2rdf.mapping.reference import Resolve
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.rules.base import Piece, Rule, Written
from marc2rdf.mapping.view import Said, View
from marc2rdf.marc.record import Field, Record, control_field, insert_in_tag_order
from marc2rdf.rdf.terms import DEPRECATED, TRUE, Triple, quoted
from marc2rdf.way_back import new_record
from marc2rdf.way_back.field_patch import Patch, overlaid
from marc2rdf.way_back.graph_state import GraphState
from marc2rdf.way_back.heading_edits import with_shelfmark

Key = tuple[str, str, str]


class _Gone(NamedTuple):
    rule: Rule
    patch: Patch
    piece: Piece
    written: Written


def is_withdrawn(entity: str, graph: GraphState) -> bool:
    return TRUE in graph.said(entity).get(DEPRECATED, [])


def revise(source: Record, mapped: Mapped, graph: GraphState, resolve: Resolve, now: datetime) -> Record:
    """The source record itself if the edits change nothing in it."""
    assert graph.before is not None
    out = mapped.description
    withdrawn = is_withdrawn(out.iri, graph)
    revised = _Revision(source, mapped, graph.before, graph, resolve).record()
    if revised == source and withdrawn == source.is_deleted:
        return source
    status = "c" if not withdrawn else source.leader[5] if source.is_deleted else "d"
    return stamped(_with_identity(revised, mapped), status, now)


def stamped(record: Record, status: str, now: datetime) -> Record:
    """With leader/05 and a later 005."""
    old = record.control("005")
    if new_record.stamp(now) <= old < new_record.stamp(now + timedelta(days=2)):
        with suppress(ValueError):
            now = datetime.strptime(old[:14], "%Y%m%d%H%M%S") + timedelta(seconds=1)
    new = control_field("005", new_record.stamp(now))
    fields = [new if field.tag == "005" else field for field in record.fields]
    if new not in fields:
        insert_in_tag_order(fields, new)
    return Record(record.leader[:5] + status + record.leader[6:], fields)


def _with_identity(record: Record, mapped: Mapped) -> Record:
    """A record without 001 gets the one, and the 003, that keep its IRI what it was."""
    known = id_of(mapped.description.iri, mapped.description.base)
    if not known or record.control("001").strip():
        return record
    fields = [field for field in record.fields if field.tag != "001"]
    for field in new_record.identity_fields(known, record.value("040", "a"), mapped.profile.conventions):
        if not any(one.tag == field.tag for one in fields):
            insert_in_tag_order(fields, field)
    return Record(record.leader, fields)


class _Revision:
    def __init__(self, source: Record, mapped: Mapped, before: GraphState, after: GraphState, resolve: Resolve) -> None:
        self._mapped = mapped
        self._resolve = resolve
        self._graph = after
        nodes, conventions = mapped.description.real_nodes(), mapped.profile.conventions
        if not source.is_authority:
            nodes = new_record.nodes_of(mapped.description.iri, before)
        self._before, self._after = (new_record.view_of(graph, nodes, conventions) for graph in (before, after))
        self._after.earlier = self._before
        self._patches = [Patch(field) for field in with_leader(source)]
        self._rules = rulebook_of(mapped.profile)[mapped.section].rules
        self._rewrite: list[tuple[Rule, Written]] = []

    def record(self) -> Record:
        self._align_shelf()
        for rule in self._rules:
            rule.align(self._before, self._after)
        if self._mapped.record.is_authority:
            self._change_heading()
        gone, kept = self._revise_pieces()
        old_heading, new_heading = (view.heading(view.entity) for view in (self._before, self._after))
        profile, section = self._mapped.profile, self._mapped.section
        known = kept | {one.key for _, one in new_record.statements(self._before, profile, section, old_heading)}
        added = [
            pair
            for pair in new_record.statements(self._after, profile, section, new_heading)
            if pair[1].key not in known
        ]
        self._replace_in_place(gone, added)
        for one in gone:
            one.patch.drop(one.piece, one.written.field)
        new_fields = [field for field in new_record.joined(added + self._rewrite) if not self._merged(field)]
        leader, *fields = [field for patch in self._patches if (field := patch.result())]
        for field in new_fields:
            blank = " " * 40 * (field.tag == "008")
            insert_in_tag_order(
                fields, field if field.data is None else field._replace(data=overlaid(blank, field.data))
            )
        return Record(leader.data or "", fields)

    def _change_heading(self) -> None:
        old, new = (view.heading(view.entity) for view in (self._before, self._after))
        for patch in self._patches if old and new and old != new else ():
            if patch.field.tag in HEADING_TAGS and old and new:
                whole = Piece(list(range(len(patch.field.subfields))), [])
                patch.change(whole, Field(*old[:3]), Field(*new[:3]), has_heading=True)

    def _align_shelf(self) -> None:
        """A manuscript's custodian and shelfmark may stand in a 410, so an edit to them is one to that."""
        before, after = self._before, self._after
        for node in before.values(before.entity, model.VARIANT) if before.kind == "item" else ():
            old = from_marc_key("".join(before.texts(node, model.MARC_KEY)), before.conventions)
            if old and old.kind == "item":
                new = self._graph.following_contained(before.entity, old, before.conventions)
                was, marks = (view.texts(view.entity, model.SHELFMARK) for view in (before, after))
                if (
                    len(marks) == 1
                    and marks != was
                    and with_shelfmark(old, was[0] if was else "?", before.conventions).key == old.key
                ):
                    new = with_shelfmark(new, marks[0], before.conventions)
                if new != old:
                    after.replace(node, model.MARC_KEY, [quoted(new.marc_key("410"))])

    def _revise_pieces(self) -> tuple[list[_Gone], set[Key]]:
        """Patch the pieces whose statement is written otherwise now. Return those that went, and what stays."""
        before = {rule: {one.key: one for one in rule.backward(self._before)} for rule in self._rules}
        after = {rule: {one.key: one for one in rule.backward(self._after)} for rule in self._rules}
        changed = {rule for rule in self._rules if before[rule] != after[rule]}
        gone, kept = [], set()
        for patch, field in zip(self._patches, with_leader(self._mapped.record), strict=True):
            for rule in changed.intersection(rules_for(self._mapped, field)):
                for piece in rule.pieces(field):
                    given = [one for one in self._given_by(rule, field, piece) if one.key in before[rule]]
                    staying = [one for one in given if one.key in after[rule]]
                    if len(staying) < len(given):
                        # Of a field with two roles one may stay. It is then written anew, by itself.
                        lost = next(one for one in given if one not in staying)
                        gone.append(_Gone(rule, patch, piece, before[rule][lost.key]))
                        self._rewrite += [(rule, after[rule][one.key]) for one in staying]
                        continue
                    for one in staying:
                        kept.add(one.key)
                        old, new = before[rule][one.key].field, after[rule][one.key].field
                        patch.follow(rule, piece, old, new)
        return gone, kept

    def _given_by(self, rule: Rule, field: Field, piece: Piece) -> Iterator[Written]:
        whole = self._mapped.description
        out = whole.blank_copy()
        part = field.having(field.subfields[index] for index in sorted(piece.own + piece.shared))
        rule.forward(field if field.data is not None else part, out)
        block = linker.link(Unlinked.of(out), self._resolve)
        own: dict[str, Said] = {node: {} for node in self._before.nodes.values()}
        for subject, prop, value in map(Triple.of_line, block.lines + block.shared):
            own.setdefault(subject, {}).setdefault(prop, []).append(value)
        view = View(self._before.graph, self._before.nodes, whole.conventions, own)
        return (written for written in rule.backward(view) if not written.redundant)

    def _replace_in_place(self, gone: list[_Gone], added: list[tuple[Rule, Written]]) -> None:
        """A value that replaces the only one to go takes its place, among the subfields that no rule maps."""
        for one in list(gone):
            rivals = [other for other in gone if other.rule is one.rule and other.written.prop == one.written.prop]
            heirs = [pair for pair in added if pair[0] is one.rule and pair[1].prop == one.written.prop]
            value = self._after.replacements.get(one.written.value, one.written.value)
            same_target = [pair for pair in heirs if pair[1].value == value]
            if len(same_target) == 1 or (one.rule.edits_in_place and len(rivals) == len(heirs) == 1):
                heir = (same_target or heirs)[0]
                one.patch.follow(one.rule, one.piece, one.written.field, heir[1].field)
                gone.remove(one)
                added.remove(heir)

    def _merged(self, new: Field) -> bool:
        """Add to the field that is there, if the record may have only one."""
        rules = rulebook_of(self._mapped.profile)[self._mapped.section].by_tag.get(new.tag, [])
        patch = next((patch for patch in self._patches if patch.field.tag == new.tag), None)
        if patch and (new.data is not None or not all(rule.repeatable for rule in rules)):
            patch.append(new)
            return True
        return False
