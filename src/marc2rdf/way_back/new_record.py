"""A record from the graph alone."""

from collections.abc import Iterator
from datetime import datetime

from marc2rdf.errors import RecordError
from marc2rdf.mapping import entity as entities
from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.heading import Heading, heading_of
from marc2rdf.mapping.iris import RecordId, agency_slug, fragment, id_of, owner, padded_lccn
from marc2rdf.mapping.reference import Reference
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.leader import AUTHORITY_LEADER, BIBLIOGRAPHIC_LEADER
from marc2rdf.marc.record import Field, Record, control_field, insert_in_tag_order
from marc2rdf.marc.text import digest
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.profile import Profile, Profiles
from marc2rdf.rdf.terms import DEPRECATED, EXACT_MATCH, TRUE, Triple, named, quoted
from marc2rdf.way_back.field_patch import overlaid
from marc2rdf.way_back.graph_state import AUTHORS, GraphState, is_naming

_PUBLISHED = named("rdam:P30011")


def stamp(now: datetime) -> str:
    return f"{now:%Y%m%d%H%M%S}.0"


def build(entity: str, graph: GraphState, profiles: Profiles, now: datetime) -> Record:
    """Raises RecordError if the entity has no name to make a heading of."""
    known = id_of(entity, graph.base)
    nodes = nodes_of(entity, graph)
    library, language = (
        "".join(map(plain, graph.said(nodes["record"]).get(prop, [])[:1]))
        for prop in (model.CATALOGUING_AGENCY, model.CATALOGUING_LANGUAGE)
    )
    profile = profiles.pick(known.agency if known else "", library, language)
    conventions = profile.conventions
    view = view_of(graph, nodes, conventions)
    heading = view.heading(entity)
    is_deleted = TRUE in view.values(entity, DEPRECATED)
    if not heading and not (is_deleted and known):
        raise RecordError("no heading", "it has no label, title or name to make a heading of", "1XX")
    if not known and entity.startswith("<http") and not entity.startswith(graph.base, 1):
        view.replace(entity, EXACT_MATCH, [*view.values(entity, EXACT_MATCH), entity])
    known = known or RecordId("", conventions.new_record["agency"], _new_number(entity, heading))
    fields = identity_fields(known, library, conventions)
    fields.append(control_field("005", stamp(now)))
    if view.kind == "manifestation":
        return _bibliographic(view, profile, fields, "nd"[is_deleted], now)
    if heading:
        cites_itself = conventions.id_subfield == "7" and known.agency == conventions.id_agency
        fields.append(Field(heading.tag, heading.indicators, heading.subfields + (("7", known.number),) * cites_itself))
    for field in joined(list(statements(view, profile, "authority", heading))):
        insert_in_tag_order(fields, field)
    insert_in_tag_order(fields, control_field("008", f"{now:%y%m%d}{_authority_008(fields, heading, conventions)}"))
    _complete_040(fields, conventions)
    return Record(AUTHORITY_LEADER[:5] + "nd"[is_deleted] + AUTHORITY_LEADER[6:], fields)


def nodes_of(entity: str, graph: GraphState) -> dict[str, str]:
    said = graph.said(entity)
    nodes = {graph.kind(entity) or "unknown": entity}
    if "item" in nodes:
        nodes["manifestation"] = min(said.get(model.EXEMPLIFIES, [fragment(entity, "manifestation")]))
    if "manifestation" in nodes and "item" not in nodes:
        expression = nodes["expression"] = min(said.get(model.EXPRESSION_MANIFESTED, [fragment(entity, "expression")]))
        works = graph.said(expression).get(model.WORK_EXPRESSED) or said.get(model.WORK_MANIFESTED)
        nodes["work"] = min(works or [fragment(entity, "work")])
    return nodes | {"record": min(said.get(model.RECORD, [fragment(entity, "record")]))}


def view_of(graph: GraphState, nodes: dict[str, str], conventions: Conventions) -> View:
    """Of a work or expression that many records share, the view has only what this record says."""
    view = View(graph, nodes, conventions, {})
    if view.kind in ("work", "expression") and (claimed := graph.claimed(view.entity)):
        said = graph.said(view.entity)
        view.own[view.entity] = {prop: [one for one in said[prop] if (prop, one) not in claimed] for prop in said}
    for kind in ("expression", "work") if view.kind == "manifestation" else ():
        said = graph.said(nodes[kind])
        if owner(nodes[kind]) == view.entity or model.MARC_KEY not in said:
            continue
        was = graph.before.said(nodes[kind]) if graph.before else {}
        own = view.own[nodes[kind]] = {}
        for prop, values in said.items():
            # An addition is the authority record's, if there is one, unless it replaces something of this record's.
            replaces = any(view.relationships(prop, old) for old in was.get(prop, []) if old not in values)
            takes_new = was and (replaces or model.RECORD not in said) and not is_naming(prop)
            own[prop] = [
                one for one in values if view.relationships(prop, one) or (takes_new and one not in was.get(prop, []))
            ]
    return view


def _bibliographic(view: View, profile: Profile, fields: list[Field], status: str, now: datetime) -> Record:
    if not view.values(view.entity, model.MARC_KEY):
        _choose_fields(view)
    defaults = view.conventions.new_record
    fixed = {"LDR": BIBLIOGRAPHIC_LEADER, "008": f"{now:%y%m%d}{defaults['bibliographic_008']}"}
    for field in joined(list(statements(view, profile, "bibliographic", None))):
        if field.data is None:
            insert_in_tag_order(fields, field)
        else:
            fixed[field.tag] = overlaid(fixed.get(field.tag, ""), field.data)
    leader = fixed.pop("LDR")
    for tag, data in fixed.items():
        insert_in_tag_order(fields, control_field(tag, data))
    _complete_040(fields, view.conventions)
    return Record(leader[:5] + status + leader[6:], fields)


def _choose_fields(view: View) -> None:
    """RDA that someone else wrote does not say who is the main entry, nor that a date is in the imprint."""
    work = view.nodes["work"]
    authors = [(prop, one, "100") for prop in AUTHORS for one in sorted(view.values(work, prop))]
    dates = [(_PUBLISHED, one, "264") for one in view.values(view.entity, _PUBLISHED)]
    for number, (prop, value, tag) in enumerate(authors[:1] + dates):
        node = f"_:field{number}"
        view.own[node] = {model.PROPERTY: [prop], model.TARGET: [value], model.MARC_TAG: [quoted(tag)]}
        view.replace(view.entity, model.RELATIONSHIP, [*view.values(view.entity, model.RELATIONSHIP), node])


def _new_number(entity: str, heading: Heading | None) -> str:
    """The same entity always gets the same 001. A blank node has only its heading to go by."""
    return "x-" + digest(entity if entity[0] != "_" or not heading else heading.marc_key(), 6)


def identity_fields(known: RecordId, library: str, conventions: Conventions) -> list[Field]:
    agency = library if agency_slug(library) == known.agency else known.agency.upper()
    return [
        control_field("001", padded_lccn(known.number) if known.agency == "dlc" else known.number),
        control_field("003", conventions.agency_codes.get(known.agency, agency)),
    ]


def _authority_008(fields: list[Field], heading: Heading | None, conventions: Conventions) -> str:
    codes = list(" " * 6 + conventions.new_record["authority_008"].ljust(34))
    codes[29] = "a" if any(field.tag[0] in "45" for field in fields) and codes[29] != "|" else codes[29]
    if codes[32] != "|":
        codes[32] = "a" if heading and heading.tag == "100" and heading.kind != "family" else "n"
    if heading and heading.kind in ("concept", "timespan"):
        codes[14] = "b"  # Not for use as a main or added entry.
    return "".join(codes[6:])


def _complete_040(fields: list[Field], conventions: Conventions) -> None:
    defaults = conventions.new_record
    if not any(field.tag == "040" for field in fields):
        library = defaults.get("library") or fields[1].data or ""
        subfields = (("a", library), ("b", defaults["language"]), ("e", defaults["rules"]), ("c", library))
        insert_in_tag_order(fields, Field("040", "  ", subfields))


def statements(view: View, profile: Profile, section: str, heading: Heading | None) -> Iterator[tuple[Rule, Written]]:
    """Each statement that MARC can hold, once, by the first rule that writes it."""
    found = [(rule, written) for rule in rulebook_of(profile)[section].rules for written in rule.backward(view)]
    taken: dict[tuple[str, str, str], Rule | None] = {(*one, ""): None for one in _implied(view, heading, found)}
    taken |= {(*one, ""): rule for rule, written in found for one in written.covers if not written.redundant}
    for rule, written in sorted(found, key=lambda pair: pair[1].last_resort):
        if not written.redundant and taken.setdefault(written.key, rule) is rule:
            yield rule, written


def _implied(view: View, heading: Heading | None, found: list[tuple[Rule, Written]]) -> Iterator[tuple[str, str]]:
    """The statements that follow from the heading, or from a manuscript's 410, and need no field."""
    if not heading or view.kind == "manifestation":
        return
    out = Description(view.nodes, view.conventions, view.graph.base)
    entities.describe(out, heading)
    for _, written in found if view.kind == "item" else ():
        shelf = heading_of(written.field, view.conventions) if written.field.tag == "410" else None
        if shelf and shelf.kind == "item":
            entities.shelve(out, shelf)
    yield from (Triple.of_line(line)[1:] for line in out.lines)
    for link in out.links:
        (prop,) = link.properties
        for target in view.values(view.entity, prop):
            if (other := view.heading(target)) and other.key == Reference.unpack(link.target).key:
                yield prop, target


def joined(found: list[tuple[Rule, Written]]) -> Iterator[Field]:
    by_rule: dict[Rule, list[Field]] = {}
    for rule, written in found:
        by_rule.setdefault(rule, []).append(written.field)
    for rule, fields in by_rule.items():
        yield from rule.join(fields)
