"""Completing an edit: pairing what it removed with what it added, and changing what says the same in another way.

RDF has no "change": a corrected value is one statement gone and another come. MARC has fields, with a
place, indicators and subfields that the graph knows nothing of. So each statement that went is given its
successor, if it has one, and the field that made the one is patched to make the other.
"""

from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from functools import cache

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import NAME_TAGS, from_marc_key, name_part
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.mapper import Mapped, rules_for
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.view import Statement, View, embodied, plain
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import digest, folded
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import is_literal, named, quoted, suffix_of
from marc2rdf.way_back.graph_state import GraphState
from marc2rdf.way_back.headings import with_shelfmark
from marc2rdf.way_back.record_view import shared_nodes

_SUBJECT = named("rdaw:P10256")
_ALIKE = 0.6
_MOST_COMPARISONS = 10_000
_ROLE_WORDS = (model.DESIGNATOR, model.ROLE_CODE, named("m2r:referenceCode"))
_OF_THE_TARGET = tuple(
    named(f"m2r:{name}")
    for name in ("issn", "isbn", "controlNumber", "imprint", "hostCreator", "edition", "series", "subdividedSubject")
)
"""Details that describe a link's target, and so are not true of another."""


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


def find_successors(before: View, after: View, restated: list[Statement]) -> dict[Statement, Statement]:
    """Return, for each removed statement that another replaces, that other.

    `restated` were inserted though they were there already, as when two links are merged into one.
    """
    if all(before.said(node) is after.said(node) for node in before.subjects):
        return {}  # The record only cites what was edited.
    was, now = _statements(before), _statements(after)
    gone = sorted(was - now)
    new = sorted((now - was) | now.intersection(restated))
    if not (gone and new):
        return {}
    successors = {
        old: heir
        for old, heir in _told_by_relationships(before, after)
        if old in was and old not in now and heir in now
    }
    # First the same value in another role, then another value in the same role.
    sames: tuple[Callable[[Statement], str], ...] = (lambda one: one.value, lambda one: family_of(one.prop))
    for same in sames:
        taken = set(successors.values())
        groups: dict[str, tuple[list[Statement], list[Statement]]] = {}
        for old in gone:
            if old not in successors:
                groups.setdefault(same(old), ([], []))[0].append(old)
        for heir in new:
            if heir not in taken and same(heir) in groups:
                groups[same(heir)][1].append(heir)
        for olds, heirs in groups.values():
            successors.update(_paired(olds, heirs, before, after))
    return successors


def _statements(view: View) -> set[Statement]:
    """What the record's nodes say, but for links to its own notes and names: those are edited where they are."""
    return {
        Statement(prop, value)
        for node in view.subjects
        for prop, values in view.said(node).items()
        for value in values
        if is_literal(value) or owner(value) != view.entity
    }


@cache
def family_of(prop: str) -> str:
    """Return one property for all that differ only by the class of their value, such as RDA's subject elements."""
    if _SUBJECT in vocabulary.ancestors(prop):
        return _SUBJECT
    return model.RELATED if model.is_general(prop) else prop


def _told_by_relationships(before: View, after: View) -> Iterator[tuple[Statement, Statement]]:
    """Where an edit has changed a relationship node too, that says what replaces what."""
    for node in before.values(before.entity, model.RELATIONSHIP):
        was, now = set(before.qualified_by(node)), set(after.qualified_by(node))
        if len(was - now) == len(now - was) == 1:
            yield (was - now).pop(), (now - was).pop()


def _paired(olds: list[Statement], heirs: list[Statement], before: View, after: View) -> dict[Statement, Statement]:
    """Pair the most alike first. If then just one of each is left, those two are a pair however unlike."""
    pairs: dict[Statement, Statement] = {}
    if 1 < len(olds) * len(heirs) <= _MOST_COMPARISONS:
        words = {old: _words(old, before) for old in olds} | {heir: _words(heir, after) for heir in heirs}
        scored = [(SequenceMatcher(None, words[old], words[heir]).ratio(), old, heir) for old in olds for heir in heirs]
        for likeness, old, heir in sorted(scored, reverse=True):
            if likeness >= _ALIKE and old not in pairs and heir not in pairs.values():
                pairs[old] = heir
    olds = [old for old in olds if old not in pairs]
    heirs = sorted(set(heirs).difference(pairs.values()))
    if len(olds) == len(heirs) == 1:
        pairs[olds[0]] = heirs[0]
    return pairs


def _words(statement: Statement, view: View) -> str:
    heading = view.heading(statement.value)
    return folded(heading.label if heading else plain(statement.value))


def hand_down_relationships(before: View, after: View) -> dict[tuple[str, Statement], str]:
    """Give each successor what was said about the statement that it replaces, such as its field or its source.

    One relationship node may serve several statements, so the successor gets a copy. Returns, for a node
    and a replaced statement, that copy. Nodes whose statements are all gone are dropped.
    """
    copies: dict[tuple[str, Statement], str] = {}
    nodes = after.values(after.entity, model.RELATIONSHIP)
    if not nodes:
        return {}
    for node in nodes:
        for old in before.qualified_by(node):
            heir = after.successors.get(old)
            if heir and (
                old.value in after.values(node, model.TARGET) or heir.value in after.values(node, model.TARGET)
            ):
                copy = copies[node, old] = f"{node}~{digest(repr(old), 4)}"
                after.own[copy] = _said_of_successor(node, old, heir, before, after)
                if heir not in before.qualified_by(
                    node
                ):  # The edit has changed the node too. The copy stands for that.
                    after.replace(
                        node, model.TARGET, [one for one in after.values(node, model.TARGET) if one != heir.value]
                    )
    stated = _statements(after)
    still_needed = [node for node in [*nodes, *copies.values()] if not stated.isdisjoint(after.qualified_by(node))]
    after.replace(after.entity, model.RELATIONSHIP, still_needed)
    return copies


def _said_of_successor(node: str, old: Statement, heir: Statement, before: View, after: View) -> dict[str, list[str]]:
    said = {**after.said(node), model.PROPERTY: [heir.prop], model.TARGET: [heir.value]}
    if family_of(heir.prop) != family_of(old.prop):
        for prop in _ROLE_WORDS:
            # They named the old role, unless the edit gave them.
            said[prop] = [word for word in said.get(prop, []) if word not in before.values(node, prop)]
    if heir.value != old.value and not is_literal(heir.value):
        for prop in _OF_THE_TARGET:
            said[prop] = [value for value in said.get(prop, []) if value not in before.values(node, prop)]
        if model.VOCABULARY in said and after.thesaurus_of(heir.value) not in ("", after.thesaurus_of(old.value)):
            said[model.VOCABULARY] = [quoted(after.thesaurus_of(heir.value))]
    return said
