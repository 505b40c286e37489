"""Completing an edit: the graph says many things twice, and a user changes one of the two."""

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import NAME_TAGS, from_marc_key, name_part
from marc2rdf.mapping.mapper import Mapped, rules_for
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.view import Statement, View, embodied, plain
from marc2rdf.marc.record import Field
from marc2rdf.rdf.terms import is_literal, quoted, suffix_of
from marc2rdf.way_back.graph_state import GraphState
from marc2rdf.way_back.heading_edits import with_shelfmark
from marc2rdf.way_back.record_view import shared_nodes
from marc2rdf.way_back.successors import find_successors, hand_down_relationships


def align(before: View, after: View, mapped: Mapped, graph: GraphState) -> dict[tuple[str, Statement], str]:
    """Add to `after` all that follows from the edits to one record, and note which statement replaces which.

    Returns what `hand_down_relationships` does.
    """
    after.earlier = before
    restated = [one for node in [*after.subjects, *shared_nodes(after).values()] for one in graph.restated(node)]
    after.successors = find_successors(before, after, restated)
    if before.kind == "item":
        _align_shelf(before, after, graph)
    elif before.kind == "manifestation":
        _align_main_entry(before, after)
    for rule in rulebook_of(mapped.profile)[mapped.section].rules:
        rule.align(before, after)
    if graph.renames.all and mapped.record.is_authority:
        for field in mapped.record.tagged(*after.conventions.quoting_notes):
            _align_quotes(field, after, mapped, graph)
    return hand_down_relationships(before, after)


def _align_main_entry(before: View, after: View) -> None:
    """A 240 names its work together with the 1XX, so the 1XX must stay the name in that work's heading."""
    (_, old_work), (_, new_work) = (embodied(view.graph, view.entity) for view in (before, after))
    headings = before.heading(old_work), after.heading(new_work)
    old_name, new_name = (name_part(one, before.conventions) if one else None for one in headings)
    if not (old_name and new_name) or old_name.key == new_name.key:
        return
    nodes = [one for one in before.values(before.entity, model.RELATIONSHIP) if before.tag_of(one) in NAME_TAGS]
    for role in [statement for node in nodes for statement in before.qualified_by(node)]:
        was, now = before.heading(role.value), after.heading(after.successor(role).value)
        if not (was and now and was.key == old_name.key == now.key):
            continue
        creators = after.graph.said(new_work).get(model.CREATOR, [])
        heir = next((one for one in creators if (name := after.heading(one)) and name.key == new_name.key), None)
        if heir is None:
            message = (
                f"its work would be by '{new_name.label}', while its main entry stays '{was.label}'; "
                "replace the work's rdaw:creatorAgentOfWork instead"
            )
            raise RecordError("contradictory edit", message, "240")
        after.swap(after.subject_of(role.prop), role, heir)


def _align_shelf(before: View, after: View, graph: GraphState) -> None:
    """A manuscript's custodian and shelfmark may stand in a 410, so an edit to them is one to that."""
    conventions = before.conventions
    old_marks, new_marks = (view.texts(view.entity, model.SHELFMARK) for view in (before, after))
    for node in before.values(before.entity, model.VARIANT):
        old = from_marc_key("".join(before.texts(node, model.MARC_KEY)), conventions)
        if not old or old.kind != "item":
            continue
        new = graph.following_contained(before.entity, old, conventions)
        gave_the_mark = with_shelfmark(old, next(iter(old_marks), "?"), conventions).key == old.key
        if gave_the_mark and len(new_marks) == 1 and new_marks != old_marks:
            new = with_shelfmark(new, new_marks[0], conventions)
        if new != old:
            after.replace(node, model.MARC_KEY, [quoted(new.marc_key("410"))])


def _align_quotes(field: Field, after: View, mapped: Mapped, graph: GraphState) -> None:
    """A note follows a renamed heading that it quotes, whether or not it also links to it."""
    requoted = graph.renames.requoted(field, after.conventions)
    if requoted == field:
        return
    for rule in rules_for(mapped, field):
        old, new = (" ".join(text.strip() for text in one.values(rule.text_codes)).strip() for one in (field, requoted))
        for prop, values in list(after.said(after.entity).items()):
            for value in values:
                if old and is_literal(value) and plain(value) == old:
                    after.swap(after.entity, Statement(prop, value), quoted(new) + suffix_of(value))
