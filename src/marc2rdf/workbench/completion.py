"""Completing a line of a record that is being typed: its role, and the heading and id of what it links to."""

from contextlib import suppress
from functools import cache

from flask import Blueprint, Response, abort, jsonify, request

from marc2rdf.catalogue.search import find
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping.cited_ids import id_subfield
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.headings.heading import HEADING_TAGS, NAME_CODES
from marc2rdf.mapping.iris import id_of
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.mapping.model import AGENTS
from marc2rdf.mapping.rules.link import range_kind
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import text_of
from marc2rdf.sparql.update_parameters import roles_named
from marc2rdf.store.update import update
from marc2rdf.web.context import language, snapshot
from marc2rdf.web.entity_page import distinction_of
from marc2rdf.web.words import kind_name
from marc2rdf.workbench.desk import desk
from marc2rdf.workbench.notation import as_line, field_in, notation_of
from marc2rdf.workbench.record_form import posted_start

routes = Blueprint("completion", __name__)

_OFFERS = 8
_IDS = "07"
_KINDS = {
    "00": ["person", "family", "work", "expression"],
    "10": ["body", "work", "item"],
    "11": ["body"],
    "30": ["work", "expression", "item"],
    "48": ["timespan"],
    "50": ["concept"],
    "51": ["place"],
    "55": ["concept"],
}
"""What a field may link to, by the last two digits of its tag."""


@cache
def role_phrases(conventions: Conventions) -> list[str]:
    """Return the phrase that a profile writes for each role."""
    roles = filter(None, map(conventions.roles.for_property, vocabulary.terms()))
    return sorted({role.phrases[0] for role in roles if role.phrases}, key=lambda text: (len(text), text))


def _typed() -> tuple[Mapped, Field | None]:
    """The record, and the line's field if that is one that links."""
    start = posted_start("start")
    field = field_in(request.form["line"], start)
    links = "5" if start.is_authority else "167"
    if field and not (field.tag[0] in links and f"1{field.tag[1:]}" in HEADING_TAGS):
        field = None
    return mapped_source(compact.write(start)[0], snapshot().setup), field


def _heading_codes(field: Field) -> set[str]:
    """In a meeting's name $e is a unit and $j the role. Elsewhere it is the other way round."""
    return set(NAME_CODES) - {"j" if field.tag[1:] == "11" else "e"}


@routes.post("/record/offers")
def offers() -> Response:
    """Give what a line may go on with: roles while it has only `$i`, and then records, until it has an id."""
    record, field = _typed()
    if not field or field.values(_IDS):
        return jsonify([])
    words = " ".join(field.values("".join(_heading_codes(field))))
    if words.strip():
        return jsonify(_records_like(words, _kinds_for(field)))
    return jsonify(_roles_like(field, record.profile.conventions))


def _kinds_for(field: Field) -> list[str]:
    """What a field may link to. With a role that only agents have, such as a director's, it is no work."""
    kinds = _KINDS.get(field.tag[1:], [])
    roles = field.values("i") or field.values("4")
    ranges = {range_kind(prop) for role in roles for prop in roles_named(role, snapshot().catalogue)}
    if ranges and ranges <= set(AGENTS):
        return [kind for kind in kinds if kind in AGENTS] or kinds
    return kinds


def _records_like(words: str, kinds: list[str]) -> list[dict[str, str]]:
    catalogue = snapshot().catalogue
    hits = [hit for hit in find(catalogue, words[:500], kinds=kinds) if hit.has_record]
    found = []
    for hit in hits[:_OFFERS]:
        entity = f"<{hit.iri}>"
        kind = kind_name(hit.kind, language())
        found.append({"label": hit.label, "kind": kind, "note": distinction_of(entity), "iri": hit.iri})
    return found


def _roles_like(field: Field, conventions: Conventions) -> list[dict[str, str]]:
    typed, found = searchable(field.first("i")), []
    if not typed or "a" in dict(field.subfields):
        return []
    for role in role_phrases(conventions):
        if f" {typed}" in f" {searchable(role)}":
            others = [one for one in field.subfields if one[0] != "i"]
            completed = field.having([*others, ("i", role + conventions.phrase_end), ("a", "")])
            found.append({"label": role, "kind": "", "line": as_line(completed, notation_of(request.form["line"]))})
    return found[:_OFFERS]


@routes.post("/record/link")
def link() -> Response:
    """Give the line as it is when it links to the chosen record."""
    record, field = _typed()
    kept = snapshot().catalogue.records.get(f"<{request.form['target']}>")
    if not (field and kept):
        abort(404)
    target = mapped_source(kept.source, snapshot().setup)
    linked = _as_add_role_writes(field, record, target) or _with_heading_and_id(field, record, target)
    return jsonify(as_line(linked, notation_of(request.form["line"])))


def _as_add_role_writes(field: Field, record: Mapped, target: Mapped) -> Field | None:
    """The shipped update knows how this record's profile spells a role. What else was typed is kept."""
    roles = field.values("i") or field.values("4")
    if len(roles) != 1:
        return None
    entity = text_of(record.description.iri)
    given = {"entity": entity, "role": roles[0], "target": text_of(target.description.iri)}
    with suppress(Marc2RdfError):
        diff = update(desk().store, "add-role", given, dry_run=True).diffs.get(entity, "")
        added = [line[2:] for line in diff.split("\n") if line.startswith("+ 5")]
        if len(added) == 1 and (written := field_in(added[0], record.record)):
            replaced = {*_heading_codes(field), *dict(written.subfields)}
            return written.having([*written.subfields, *(one for one in field.subfields if one[0] not in replaced)])
    return None


def _with_heading_and_id(field: Field, record: Mapped, target: Mapped) -> Field:
    heading = target.description.heading or abort(404)
    known = id_of(target.description.iri, snapshot().setup.base)
    ids = [id_subfield(known, record.profile.conventions, record.record.value("040", "a"))] if known else []
    before = [one for one in field.subfields if one[0] in "wi368"]
    after = [one for one in field.subfields if one not in before and one[0] not in _heading_codes(field)]
    indicators = heading.indicators
    if not record.record.is_authority:
        # The second is the field's own, such as a thesaurus. A title has its nonfiling characters in the first.
        indicators = (indicators[1] if heading.tag == "130" else indicators[0]) + field.indicators[1]
    subdivisions = [one for one in after if one[0] in "vxyz"]
    rest = [one for one in after if one not in subdivisions]
    return Field(field.tag[0] + heading.tag[1:], indicators, (*before, *heading.subfields, *ids, *subdivisions, *rest))
