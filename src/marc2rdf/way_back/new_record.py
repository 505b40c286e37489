"""A record from the graph alone, for an entity that has no source record."""

from contextlib import suppress
from datetime import datetime

from marc2rdf.catalogue.catalogue import Home
from marc2rdf.errors import SIDE_EFFECT, RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import agencies_of, identity_fields
from marc2rdf.mapping.field_patch import overlaid
from marc2rdf.mapping.headings.heading import Heading, heading_of
from marc2rdf.mapping.iris import RecordId, agency_slug, id_of
from marc2rdf.mapping.mapper import heading_field
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.leader import AUTHORITY_LEADER, BIBLIOGRAPHIC_LEADER, stamped
from marc2rdf.marc.record import (
    PROVISIONAL,
    REFERENCES_CODED,
    UNDIFFERENTIATED,
    Field,
    Record,
    control_field,
    insert_in_tag_order,
)
from marc2rdf.marc.text import digest
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.profile import Profile, Profiles
from marc2rdf.rdf.terms import DEPRECATED, EXACT_MATCH, TRUE, is_blank, is_under, named, quoted, text_of
from marc2rdf.way_back.editing.revision import add_field
from marc2rdf.way_back.graph_state import GraphState
from marc2rdf.way_back.headings import AUTHORS
from marc2rdf.way_back.record_view import joined_fields, nodes_of, statements, view_of, writings

_SYSTEM_NUMBER = named("m2r:otherControlNumber")
_PUBLISHED = named("rdam:P30011")
_USE_AS_ENTRY = 14
"""A position in an authority record's 008."""


def build(entity: str, graph: GraphState, profiles: Profiles, now: datetime, home: Home | None = None) -> Record:
    """Write a whole record, which with a `home` is a new one of that store's.

    Raises RecordError if the entity has no name to make a heading of."""
    known = id_of(entity, graph.base)
    nodes = nodes_of(entity, graph)
    library = _first_text(graph, nodes["record"], model.CATALOGUING_AGENCY)
    language = _first_text(graph, nodes["record"], model.CATALOGUING_LANGUAGE)
    numbers = [] if graph.kind(entity) == "manifestation" else graph.said(nodes["record"]).get(_SYSTEM_NUMBER, [])
    profile = profiles.pick(
        known.agency if known else "", library, language, numbered_by=agencies_of(map(plain, numbers))
    )
    if home and not (known or library or language):
        profile = home.profile
    conventions = profile.conventions
    view = view_of(graph, nodes, conventions)
    heading = view.heading(entity)
    is_deleted = TRUE in view.values(entity, DEPRECATED)
    if not heading and not (is_deleted and known):
        raise RecordError("no heading", "it has no label, title or name to make a heading of", "1XX")
    if not known and is_under(entity, "http") and not is_under(entity, graph.base):
        # The record gets an IRI of ours, and keeps someone else's as a match.
        view.replace(entity, EXACT_MATCH, [*view.values(entity, EXACT_MATCH), entity])
    known = known or RecordId("", conventions.new_record["agency"], _new_number(entity, heading))
    fields = identity_fields(known, graph.agency_code(known.agency) or library, conventions)
    if view.kind == "manifestation":
        leader = _add_bibliographic_fields(fields, view, profile, now)
    else:
        leader = _add_authority_fields(fields, view, profile, known, now)
    record = Record(leader, fields)
    if home:
        record = with_whole_040(record, conventions, home.library)
    else:
        _complete_040(record, conventions)
    with suppress(ValueError):  # A record that is only rebuilt keeps its time.
        now = datetime.fromisoformat(_first_text(graph, nodes["record"], model.MODIFIED))
    return stamped(record, "d" if is_deleted else "n", now)


def would_replace(iri: str) -> RecordError:
    """Return the error for a new record that would get the IRI of another."""
    message = f"its record would replace that of {text_of(iri)}; to edit that entity, use that IRI"
    return RecordError(SIDE_EFFECT, message, "001")


def _first_text(graph: GraphState, node: str, prop: str) -> str:
    return next(map(plain, graph.said(node).get(prop, [])), "")


def _new_number(entity: str, heading: Heading | None) -> str:
    """The same entity always gets the same 001. A blank node has only its heading to go by."""
    return PROVISIONAL + digest(heading.marc_key() if heading and is_blank(entity) else entity, 6)


def _add_authority_fields(fields: list[Field], view: View, profile: Profile, known: RecordId, now: datetime) -> str:
    """Returns the leader."""
    conventions = view.conventions
    heading = view.heading(view.entity)
    if heading:
        cites_itself = conventions.id_subfield == "7" and known.agency == conventions.id_agency
        own_id = [("7", known.number)] if cites_itself else []
        fields.append(Field(heading.tag, heading.indicators, (*heading.subfields, *own_id)))
    written = [field for _, field in joined_fields(list(statements(view, writings(view, profile, "authority"))))]
    fixed = _authority_008(written, heading, conventions, now)
    for field in written:
        if field.data is None:
            insert_in_tag_order(fields, field)
        else:
            fixed = overlaid(fixed, field.data)
    insert_in_tag_order(fields, control_field("008", fixed))
    return AUTHORITY_LEADER


def _authority_008(fields: list[Field], heading: Heading | None, conventions: Conventions, now: datetime) -> str:
    codes = list(f"{now:%y%m%d}{conventions.new_record['authority_008']}".ljust(40))
    # A profile that has the fill character in a position does not code it.
    if codes[REFERENCES_CODED] != "|" and any(field.tag.startswith(("4", "5")) for field in fields):
        codes[REFERENCES_CODED] = "a"
    if codes[UNDIFFERENTIATED] != "|":
        is_personal_name = heading and heading.tag == "100" and heading.kind != "family"
        codes[UNDIFFERENTIATED] = "a" if is_personal_name else "n"
    if heading and heading.kind in ("concept", "timespan"):
        codes[_USE_AS_ENTRY] = "b"
    return "".join(codes)


def _add_bibliographic_fields(fields: list[Field], view: View, profile: Profile, now: datetime) -> str:
    """Returns the leader."""
    if not view.values(view.entity, model.MARC_KEY):
        _choose_fields(view)
    fixed = {"LDR": BIBLIOGRAPHIC_LEADER, "008": f"{now:%y%m%d}{view.conventions.new_record['bibliographic_008']}"}
    for _, field in joined_fields(list(statements(view, writings(view, profile, "bibliographic")))):
        if field.data is None:
            add_field(fields, field)
        else:
            fixed[field.tag] = overlaid(fixed.get(field.tag, ""), field.data)
    leader = fixed.pop("LDR")
    for tag, data in fixed.items():
        insert_in_tag_order(fields, control_field(tag, data))
    return leader


def _choose_fields(view: View) -> None:
    """RDA that someone else wrote does not say who is the main entry, nor that a date is in the imprint."""
    authors = [(prop, one, "100") for prop in AUTHORS for one in sorted(view.values(view.nodes["work"], prop))]
    dates = [(_PUBLISHED, one, "264") for one in view.values(view.entity, _PUBLISHED)]
    for number, (prop, value, tag) in enumerate(authors[:1] + dates):
        node = f"_:field{number}"
        view.own[node] = {model.PROPERTY: [prop], model.TARGET: [value], model.MARC_TAG: [quoted(tag)]}
        view.replace(view.entity, model.RELATIONSHIP, [*view.values(view.entity, model.RELATIONSHIP), node])


def with_whole_040(record: Record, conventions: Conventions, library: str) -> Record:
    """Return a new record with all of 040 that its profile asks for. What it says there already stays."""
    defaults, old = conventions.new_record, record.field("040")
    library = (old and old.first("a")) or library or defaults.get("library") or record.control("003")
    usual = {"a": library, "b": defaults["language"], "e": defaults["rules"], "c": library}
    given = old.subfields if old else ()
    missing = [(code, usual[code]) for code in defaults["subfields_040"] if code not in dict(given)]
    subfields = sorted([*given, *missing], key=lambda one: "68abefcd".find(one[0])) if missing else given
    fields = [field for field in record.fields if field is not old]
    insert_in_tag_order(fields, Field("040", "  ", tuple(subfields)))
    return Record(record.leader, fields)


def completed(record: Record, home: Home, profiles: Profiles, now: datetime) -> Record:
    """Return a new record that came as MARC with the 001, 003, 008 and 040 that it lacks, and stamped as new."""
    signs = agency_slug(record.control("003")), record.value("040", "a"), record.value("040", "b")
    numbers = [field.first("a") for field in record.tagged("035") if record.is_authority]
    picked = profiles.pick(*signs, numbered_by=agencies_of(numbers))
    conventions = (picked if signs[0] or picked != profiles.general or signs[2] else home.profile).conventions
    main = heading_field(record) if record.is_authority else None
    heading = heading_of(main, conventions) if main else None
    own_id = main.first("7").strip() if main and conventions.id_subfield == "7" else ""
    number = record.control("001").strip() or own_id or PROVISIONAL + digest(str(record), 6)
    known = RecordId("", signs[0] or profiles.choice.agency or conventions.new_record["agency"], number)
    fixed = f"{now:%y%m%d}{conventions.new_record['bibliographic_008']}"
    if record.is_authority:
        fixed = _authority_008(record.fields, heading, conventions, now)
    fields = list(record.fields)
    if main and not own_id and conventions.id_subfield == "7" and known.agency == conventions.id_agency:
        fields[fields.index(main)] = main.having([*main.subfields, ("7", number)])
    for field in [*identity_fields(known, signs[1], conventions), control_field("008", fixed)]:
        if not record.control(field.tag).strip():
            fields = [one for one in fields if one.tag != field.tag]
            insert_in_tag_order(fields, field)
    return stamped(with_whole_040(Record(record.leader, fields), conventions, home.library), "n", now)


def _complete_040(record: Record, conventions: Conventions) -> None:
    if record.field("040") is None:
        defaults = conventions.new_record
        library = record.control("003")
        if agency_slug(library) == defaults["agency"]:
            library = defaults.get("library") or library
        subfields = (("a", library), ("b", defaults["language"]), ("e", defaults["rules"]), ("c", library))
        insert_in_tag_order(record.fields, Field("040", "  ", subfields))
