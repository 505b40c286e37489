"""Keeping the fields that we added true to headings and ids that have changed under them.

The catalogue's own fields are the catalogue's to keep up. Where it does not, `propose links` finds them.
"""

from collections.abc import Iterator
from datetime import datetime

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.changes.apply import receive_source
from marc2rdf.mapping.cited_ids import agency_code_in, id_subfield, ids_in, prefixed_id
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.field_patch import FieldPatch
from marc2rdf.mapping.headings.heading import Heading, heading_of
from marc2rdf.mapping.iris import government_of, id_of, name_of
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.mapping.mentions import is_heading_field, words_key
from marc2rdf.marc import compact
from marc2rdf.marc.leader import signed, stamped
from marc2rdf.marc.record import LEADER_STATUS, Field, Record, Subfield
from marc2rdf.marc.text import cleaned_field
from marc2rdf.profiles.profile import Profile
from marc2rdf.rdf.terms import text_of
from marc2rdf.sync.comparing import Comparing
from marc2rdf.way_back.renames import Rename, Renames, without_volume


def follow_in_our_fields(catalogue: Catalogue, changed: list[str], successors: dict[str, str]) -> list[str]:
    """Follow the headings that the current write has changed in some records. Returns the records that follow."""
    edited = {kept.iri for kept in catalogue.records.listed(only_edited=True)}
    renamed = dict(_renamed(catalogue, changed, successors)) if edited else {}
    renames = Renames(
        list(renamed), lambda entity, _: next(new for one, new in renamed.items() if one.entity == entity)
    )
    using = catalogue.names.records_mentioning(words_key(rename.old.label) for rename in renamed)
    followers = []
    for kept in catalogue.records.listed(iri for iri in using if iri in edited):
        mapped, record = mapped_source(kept.source, catalogue.setup), compact.parse(kept.source)
        theirs = compact.parse(kept.original).fields if kept.original else []
        fields = [one if one in theirs else _followed(one, mapped, renames, renamed) for one in record.fields]
        if _put(kept, record, fields, mapped.profile, catalogue):
            followers.append(kept.iri)
    return followers


def _renamed(catalogue: Catalogue, changed: list[str], successors: dict[str, str]) -> Iterator[tuple[Rename, Heading]]:
    def main_fields(source: str) -> list[Field]:
        return [field for field in compact.parse(source).fields if field.tag.startswith("1")]

    for iri in changed:
        entity = successors.get(iri, iri)
        sources = catalogue.history.found_now(iri), catalogue.records.version_of(entity).source
        if sources[0] and sources[1] and main_fields(sources[0]) != main_fields(sources[1]):
            old, new = (mapped_source(source or "", catalogue.setup).description.heading for source in sources)
            if old and new and old.subfields != new.subfields:
                others = [one for one in catalogue.names.records_with_heading(old.key) if one.iri != entity]
                yield Rename(entity, old, is_sole_owner=not any(one.is_linkable for one in others)), new


def _followed(field: Field, mapped: Mapped, renames: Renames, renamed: dict[Rename, Heading]) -> Field:
    conventions, is_authority, plain = mapped.profile.conventions, mapped.record.is_authority, cleaned_field(field)
    if is_authority and field.tag in conventions.quoting_notes:
        return requoted if (requoted := renames.requoted(plain, conventions)) != plain else field
    old = heading_of(plain, conventions) if is_heading_field(plain, is_authority=is_authority) else None
    # A record's own heading and its variants are names, and no links.
    if not old or (is_authority and field.tag[0] in "14"):
        return field
    old, (cited, _) = without_volume(old, plain, conventions), ids_in(plain.subfields, mapped.description)
    whole = [one for one in renamed if (one.old.tag, one.old.key) == (old.tag, old.key)]
    meant = [one for one in whole if one.entity == cited or (not cited and one.is_sole_owner)]
    new = renamed[meant[0]] if meant else renames.followed(old, conventions, lambda _: True)
    if new.subfields == old.subfields:
        return field
    patch = FieldPatch(field, conventions, is_authority=is_authority)
    patch.follow(old, new)
    return patch.result() or field


def with_real_id(field: Field, mapped: Mapped, provisional: str, real: Mapped) -> Field:
    """Return a field of a record with an entity's real id wherever it has the provisional one."""
    out = mapped.description
    old, known = id_of(provisional, out.base), id_of(real.description.iri, out.base)
    assert old is not None
    assert known is not None
    code, new = id_subfield(known, mapped.profile.conventions, agency_code_in(real.record))

    def replaced(subfield: Subfield) -> Subfield:
        if subfield[0] == "w" and subfield[1].rpartition(")")[2].strip() == old.number:
            return "w", prefixed_id(known, mapped.profile.conventions, agency_code_in(real.record))
        if subfield[0] in "01" and f"<{subfield[1].strip()}>" == provisional:
            return subfield[0], text_of(real.description.iri)
        return (code, new) if ids_in([subfield], out)[0] == provisional else subfield

    return field.having(map(replaced, field.subfields)) if field.subfields else field


def give_real_id(catalogue: Catalogue, provisional: str, real: Mapped) -> None:
    """Put the real id in all links to a provisional record. Records that had it from the catalogue become edited."""
    citing = catalogue.links.entities_citing(provisional) + catalogue.links.entities_citing(government_of(provisional))
    number = name_of(provisional, catalogue.setup.base)  # Not every id is a link: that in a 682 is not.
    edited = catalogue.records.edited_with(number)
    for kept in list(catalogue.records.listed(dict.fromkeys(citing + edited))):
        if kept.iri != provisional:
            mapped, record = mapped_source(kept.source, catalogue.setup), compact.parse(kept.source)
            fields = [with_real_id(one, mapped, provisional, real) for one in record.fields]
            _put(kept, record, fields, mapped.profile, catalogue)


def _put(kept: KeptRecord, record: Record, fields: list[Field], profile: Profile, catalogue: Catalogue) -> bool:
    """Put a record with other fields. One that has so become the same as another goes. Returns whether any differs."""
    if fields == record.fields:
        return False
    pairs = zip(record.fields, fields, strict=True)
    new = Record(record.leader, [now for was, now in pairs if now == was or now not in record.fields])
    comparing = Comparing(profile, is_authority=record.is_authority)
    is_as_loaded = bool(kept.original) and comparing.are_same(new, compact.parse(kept.as_loaded))
    if is_as_loaded and not catalogue.sendings.is_awaited(kept.iri):
        receive_source(catalogue, kept.as_loaded, None)
        catalogue.sendings.end(kept.iri)
    else:
        status = record.leader[LEADER_STATUS] if record.is_deleted or not kept.as_loaded else "c"
        new = stamped(signed(new, catalogue.library), status, datetime.now())
        receive_source(catalogue, compact.write(new)[0], kept.as_loaded)
    return True
