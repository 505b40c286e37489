"""Manuscripts: telling the object from its text, and finding the text."""

import re

from marc2rdf.mapping import entity, model
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.from_text import title_from_prose
from marc2rdf.mapping.headings.heading import Heading, heading_of, work_part
from marc2rdf.mapping.iris import fragment
from marc2rdf.mapping.reference import Mode, reference_to
from marc2rdf.marc.record import Record
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import quoted


def _usage_notes(record: Record) -> list[str]:
    return [" ".join(field.values("ia")).strip() for field in record.tagged("680")]


def _shelf_headings(record: Record, conventions: Conventions) -> list[Heading]:
    found = [heading_of(field, conventions) for field in record.tagged("410")]
    return [heading for heading in found if heading and heading.kind == "item"]


def kind_of(record: Record, heading: Heading, conventions: Conventions) -> str:
    """Return the kind of entity that a record with a title heading describes. MARC has no code for a manuscript."""
    notes = _usage_notes(record)
    if any(conventions.text_note.match(note) for note in notes):
        return "work" if heading.kind == "item" else heading.kind
    forms = [form.strip() for field in record.tagged("380") for form in field.values("a")]
    is_object = (
        _shelf_headings(record, conventions)
        or any(conventions.object_note.search(note) for note in notes)
        or any(conventions.manuscript_form.search(form) for form in forms)
    )
    return "item" if is_object else heading.kind


def text_in_note(record: Record, conventions: Conventions) -> Heading | None:
    """Return the heading that a manuscript's 680 gives for its text."""
    for note in _usage_notes(record):
        named = conventions.text_heading.search(note)
        if named and (text := title_from_prose(re.sub(r"\.{3}$|…$", "", note[named.end() :]), conventions)):
            return text
    return None


def may_be_text(heading: Heading, record: Record, conventions: Conventions) -> bool:
    """Whether a link without a role can name a manuscript's text. If the 680 names one, no other is."""
    text = text_in_note(record, conventions)
    return text is None or text.key == heading.key


def describe_object(out: Description, record: Record, heading: Heading) -> None:
    """Complete the item's description, once the rules have run."""
    conventions, manifestation = out.conventions, out.nodes["manifestation"]
    out.add(out.entity, model.EXEMPLIFIES, manifestation)
    entity.identify(out, manifestation, "manifestation", heading)
    out.add(manifestation, model.KINDS["manifestation"].access_point, quoted(heading.label))
    if heading.kind != "item" and (shelves := _shelf_headings(record, conventions)):
        entity.shelve(out, shelves[0])
    if text := text_in_note(record, conventions):
        ref = reference_to(text, conventions.name, mode=Mode.PROSE)
        in_note = ((model.MARC_TAG, quoted("680")),)
        out.links.append(Link(model.EMBODIES, ref, in_note, subject_kind="manifestation", is_fallback=True))
    work = fragment(out.entity, "work")
    out.own_text = Description({"work": work}, conventions, out.base)
    out.own_text.add(manifestation, model.WORK_MANIFESTED, work)
    entity.describe(out.own_text, work_part(heading, conventions) if heading.kind == "expression" else heading)
