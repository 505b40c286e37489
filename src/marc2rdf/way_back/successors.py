"""Pairing what an edit removed with what it added.

RDF has no "change": a corrected value is one statement gone and another come. MARC has fields, with a
place, indicators and subfields that the graph knows nothing of. So each statement that went is given its
successor, if it has one, and the field that made the one is patched to make the other.
"""

from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from functools import cache

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.view import Statement, View, plain
from marc2rdf.marc.text import digest, folded
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import is_literal, named, quoted

_SUBJECT = named("rdaw:P10256")
_ALIKE = 0.6
_MOST_COMPARISONS = 10_000
_ROLE_WORDS = (model.DESIGNATOR, model.ROLE_CODE, named("m2r:referenceCode"))
_OF_THE_TARGET = tuple(
    named(f"m2r:{name}")
    for name in ("issn", "isbn", "controlNumber", "imprint", "hostCreator", "edition", "series", "subdividedSubject")
)
"""Details that describe a link's target, and so are not true of another."""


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
