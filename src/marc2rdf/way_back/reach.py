"""How far an edit reaches within one record.

An edit seldom bears on more than a field or two. The rules of the other fields need not run, provided that
the changed record proves to say with those fields just what it said before.
"""

from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.rulebook import Section
from marc2rdf.mapping.view import View
from marc2rdf.rdf.terms import Triple, is_literal
from marc2rdf.way_back.graph_state import GraphState


def spared_properties(before: View, after: View, graph: GraphState, section: Section) -> frozenset[str]:
    """Return the properties of the rules that would write the same for both views."""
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
