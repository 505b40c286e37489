"""Roles that RDA gives to an expression, such as conductor or actor, where they stand in a work's record.

The role is stated of the work's #expression. The work echoes it as "related agent", with the role's words on the
relationship node, so that everyone who had a part in it is one step away. An edit to either is one to the field.
"""

from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.entity import identify
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.iris import fragment
from marc2rdf.mapping.rules.roles import roles_in
from marc2rdf.mapping.view import Statement, View
from marc2rdf.marc.record import Field
from marc2rdf.rdf.terms import quoted

_RELATED = model.related("work", "person")


class Echo(NamedTuple):
    """A work's relationship node that repeats a role of its #expression."""

    node: str
    role: Statement


def expression_for(properties: tuple[str, ...], target: Heading, out: Description) -> str:
    """Give a work its #expression if this role needs one, and then return "expression". Else return ""."""
    if out.kind != "work" or target.kind not in model.AGENTS or not out.heading:
        return ""
    if model.fitting(properties, out.kinds, target.kind) or not model.fitting(properties, ("expression",), target.kind):
        return ""
    expression = fragment(out.entity, "expression")
    identify(out, expression, "expression", out.heading)
    out.add(expression, model.KINDS["expression"].access_point, quoted(out.heading.label))
    out.add(expression, model.WORK_EXPRESSED, out.entity)
    return "expression"


def echoes(view: View) -> Iterator[Echo]:
    """Yield the nodes that need no field of their own."""
    performed = view.said(fragment(view.entity, "expression")) if view.kind == "work" else {}
    for agent in view.values(view.entity, _RELATED) if performed else ():
        for node in view.relationships(_RELATED, agent):
            words = [("i", text) for text in view.texts(node, model.DESIGNATOR)]
            words += [("4", text) for text in view.texts(node, model.ROLE_CODE)]
            role, *_ = roles_in(Field("500", "  ", tuple(words)), view.conventions)
            fit = model.fitting(role.properties, ("expression",), view.graph.kind(agent) or "person")
            if fit and agent in performed.get(fit.prop, []):
                yield Echo(node, Statement(fit.prop, agent))


def align_echoes(before: View, after: View) -> None:
    """A role follows an edit to its echo, and an echo goes with its role."""
    expression = fragment(before.entity, "expression")
    for node, role in echoes(before):
        related = Statement(_RELATED, role.value)
        heir = after.successor(related)
        if role.value not in after.values(expression, role.prop):
            if heir == related:
                after.drop(after.entity, Statement(model.RELATIONSHIP, node))
        elif heir.prop == _RELATED and heir != related:
            after.swap(expression, role, heir.value)
        elif role.value not in after.values(after.entity, _RELATED) or _has_other_words(node, before, after):
            after.drop(expression, role)


def _has_other_words(node: str, before: View, after: View) -> bool:
    return after.texts(node, model.DESIGNATOR) not in ([], before.texts(node, model.DESIGNATOR))
