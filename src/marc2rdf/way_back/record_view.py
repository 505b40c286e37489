"""One record's share of a graph, and the fields that the rules would write for it."""

from collections.abc import Iterator

from marc2rdf.mapping import entity as entities
from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.heading_facts import MEDIUM, facts_in, medium_link
from marc2rdf.mapping.headings.heading import heading_of
from marc2rdf.mapping.iris import fragment
from marc2rdf.mapping.reference import Reference
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.view import Said, Statement, View, embodied
from marc2rdf.marc.record import Field
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.profile import Profile
from marc2rdf.rdf.terms import Triple, quoted
from marc2rdf.way_back.graph_state import GraphState
from marc2rdf.way_back.headings import is_naming

Writings = dict[Rule, list[Written]]

_FROM_HEADING = (model.CREATOR, model.PART_OF_WORK, model.THEATRE)
"""To replace one of these is to change a work's heading, and adds nothing to an edition."""


def nodes_of(entity: str, graph: GraphState) -> dict[str, str]:
    """Return the nodes that an entity's record describes, by kind, the entity first."""
    said = graph.said(entity)
    kind = graph.kind(entity) or "unknown"
    nodes = {kind: entity}
    if kind == "item":
        nodes["manifestation"] = min(said.get(model.EXEMPLIFIES, [fragment(entity, "manifestation")]))
    elif kind == "manifestation":
        for name, node in zip(("expression", "work"), embodied(graph, entity), strict=True):
            # Beside one of our shared entities the record has a node of its own. Someone else's RDA has not.
            nodes[name] = fragment(entity, name) if model.MARC_KEY in graph.said(node) else node
    return nodes | {"record": min(said.get(model.RECORD, [fragment(entity, "record")]))}


def view_of(graph: GraphState, nodes: dict[str, str], conventions: Conventions) -> View:
    """Return a record's view of the graph. Of a work that many records share, it has only what this one says.

    A publication's view has that together with what it says of its own #work.
    """
    view = View(graph, nodes, conventions, {})
    if view.kind in ("work", "expression") and (claimed := graph.claimed(view.entity)):
        said = graph.said(view.entity)
        view.own[view.entity] = {prop: [one for one in said[prop] if (prop, one) not in claimed] for prop in said}
    if view.kind == "manifestation":
        earlier = shared_nodes(View(graph.before, nodes, conventions, {})) if graph.before else {}
        for own, shared in shared_nodes(view).items():
            # What an edition said of its work, such as its author, it goes on saying when it is linked to another.
            said, share = graph.said(own), _own_share(earlier.get(own, shared), view, graph)
            view.own[own] = {
                prop: list(dict.fromkeys(said.get(prop, []) + share.get(prop, []))) for prop in said | share
            }
    return view


def shared_nodes(view: View) -> dict[str, str]:
    """Return, for a publication's own expression and work, the shared one that it also says things of."""
    if view.kind != "manifestation":
        return {}
    pairs = zip((view.nodes["expression"], view.nodes["work"]), embodied(view.graph, view.entity), strict=True)
    return {own: shared for own, shared in pairs if own != shared}


def _own_share(node: str, view: View, graph: GraphState) -> Said:
    """What a bibliographic record says of a shared work or expression. Its relationship nodes tell."""
    said = graph.said(node)
    was = graph.before.said(node) if graph.before else {}
    share = {}
    for prop, values in said.items():
        # An addition is the authority record's, if there is one, unless it replaces something of this record's.
        replaces = any(view.relationships(prop, old) for old in was.get(prop, []) if old not in values)
        takes_new = bool(was) and (replaces or model.RECORD not in said) and not is_naming(prop)
        if prop in model.CARRIES:
            continue
        new = [value for value in values if value not in was.get(prop, [])]
        if replaces:  # The new value may have been there already, from the authority record.
            new += [one.value for one in graph.restated(node) if one.prop == prop]
        elif prop in _FROM_HEADING and not set(was.get(prop, [])) <= set(values):
            new = []
        share[prop] = [value for value in values if view.relationships(prop, value) or (takes_new and value in new)]
    return share


def writings(view: View, profile: Profile, section: str) -> Writings:
    """Return what each rule would write of a view, but for the rules that have nothing to do in it."""
    present = {prop for subject in view.subjects for prop in view.said(subject)} - view.left_alone
    return {rule: list(rule.backward(view)) for rule in rulebook_of(profile)[section].rules_writing(present)}


def statements(view: View, by_rule: Writings) -> Iterator[tuple[Rule, Written]]:
    """Yield each statement that needs a field, once, as the first rule that can write it does."""
    found = [(rule, written) for rule, its_writings in by_rule.items() for written in its_writings]
    writers: dict[tuple[str, str, str], Rule | None] = {(*one, ""): None for one in _implied(view, found)}
    writers |= {(*one, ""): rule for rule, written in found for one in written.covers if not written.redundant}
    for rule, written in sorted(found, key=lambda pair: pair[1].last_resort):
        if not written.redundant and writers.setdefault(written.key, rule) is rule:
            yield rule, written


def _implied(view: View, found: list[tuple[Rule, Written]]) -> Iterator[Statement]:
    """The statements that follow from the heading, or from a manuscript's 410, and need no field."""
    heading = view.heading(view.entity)
    if not heading or view.kind == "manifestation":
        return
    out = Description(view.nodes, view.conventions, view.graph.base)
    entities.describe(out, heading)
    if view.kind == "item":
        shelves = [heading_of(written.field, view.conventions) for _, written in found if written.field.tag == "410"]
        for shelf in shelves:
            if shelf and shelf.kind == "item":
                entities.shelve(out, shelf)
    for triple in map(Triple.of_line, out.lines):
        yield Statement(triple.predicate, triple.object)
    only_in_heading = view.values(view.nodes["record"], model.FROM_HEADING)
    for prop, text in facts_in(heading, view.kind, view.conventions):
        if prop == MEDIUM and prop in only_in_heading:
            out.links.append(medium_link(text, view.conventions))
        elif prop in only_in_heading:
            yield Statement(prop, quoted(text))
    for link in out.links:
        (prop,) = link.properties
        for target in view.values(view.entity, prop):
            if (other := view.heading(target)) and other.key == Reference.unpack(link.target).key:
                yield Statement(prop, target)


def joined_fields(found: list[tuple[Rule, Written]]) -> Iterator[tuple[Rule, Field]]:
    """Put single statements together into fields, as a cataloguer would."""
    groups: dict[tuple[Rule, str], list[Field]] = {}
    for rule, written in found:
        groups.setdefault((rule, written.group), []).append(written.field)
    for (rule, _), fields in groups.items():
        for field in rule.join(fields):
            yield rule, field
