"""The checks across records, as questions to a catalogue about one record: its namesakes, and its links' targets."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.reads import Remembered
from marc2rdf.catalogue.targets import family_of_class
from marc2rdf.checks.check import Check, Fault
from marc2rdf.checks.manuscripts import has_usage_note, partners
from marc2rdf.checks.mending import Change, Mend, replacing
from marc2rdf.checks.registry import checks_of_type
from marc2rdf.checks.subject import Subject
from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import agency_code_in, id_subfield
from marc2rdf.mapping.description import Link
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.field_patch import FieldPatch
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, heading_codes, heading_of
from marc2rdf.mapping.iris import RecordId, place_of_government
from marc2rdf.mapping.mapper import rules_for
from marc2rdf.mapping.mentions import direction_of, longer_key, partner_key
from marc2rdf.mapping.reference import NO_REFERENCE, Mode, Outcome, PackedRef, Reference
from marc2rdf.mapping.rules.subjects import THESAURI
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions

_NAMING_MODES = (Mode.EXACT, Mode.LOOSE, Mode.CONTAINED, Mode.PROSE)
"""A local term, a subdivision and a probe need no record of their own."""
_USES = {"1": 14, "7": 14, "6": 15, "8": 16}
"""For a block of bibliographic fields, the position in an authority's 008 that allows a heading there."""
_REMEMBERED = 20_000
Clashes = Iterator[tuple[str, Fault]]
"""Faults, each with the type of its check."""


class Citation(NamedTuple):
    """A field that names another entity."""

    field: Field
    packed: PackedRef
    direction: int
    """See `direction_of`."""


class Facts(NamedTuple):
    """All that comparisons need to know of a record."""

    iri: str
    number: str
    label: str
    agency: str
    agency_code: str
    profile: str
    kind: str
    scopes: frozenset[str]
    scope_of_work: str
    heading: Heading | None
    thesaurus: str
    other_ids: list[str]
    is_deleted: bool
    fixed: str
    """An authority's 008."""
    lacks_usage_note: bool
    """No 680 says whether it is for a manuscript or its text, and the checks of one record cannot know that it must."""
    has_many_copies: bool
    """It is a text whose 680 refers to no manuscript in particular."""
    variants: list[Field]
    citations: list[Citation]


def facts_of(subject: Subject) -> Facts:
    """Return what comparisons with other records need to know of this one."""
    out, record = subject.mapped.description, subject.record
    is_told_already = subject.scope_of_work == "manuscript" and partners(subject)
    fields = [] if record.is_deleted else record.fields
    linking_blocks = "5" if record.is_authority else "12678"
    return Facts(
        iri=out.iri,
        number=record.control("001").strip(),
        label=subject.label,
        agency=out.agency,
        agency_code=agency_code_in(record),
        profile=subject.mapped.profile.name,
        kind=out.kind,
        scopes=subject.scopes,
        scope_of_work=subject.scope_of_work,
        heading=subject.heading,
        thesaurus=out.thesaurus,
        other_ids=subject.mapped.other_ids,
        is_deleted=record.is_deleted,
        fixed=record.control("008") if record.is_authority and subject.fixed else "",
        lacks_usage_note=out.kind in model.TITLES and not (is_told_already or has_usage_note(subject)),
        has_many_copies=any(subject.conventions.words["any_copy"].search(note) for _, note in subject.usage_notes),
        variants=[field for field in fields if field.tag[0] == "4" and record.is_authority],
        citations=[one for field in fields if field.tag[0] in linking_blocks for one in _citations(field, subject)],
    )


def _citations(field: Field, subject: Subject) -> Iterator[Citation]:
    said = subject.mapped.description.blank_copy()
    said.identity = NO_REFERENCE
    for rule in rules_for(subject.mapped, field):
        if rule.writes_headings:
            rule.forward(field, said)
    if said.identity:
        said.links.append(Link((), said.identity))
    for link in {(link.properties, link.target): link for link in said.links}.values():
        reference = Reference.unpack(link.target)
        if reference.mode in _NAMING_MODES and from_marc_key(reference.marc_key, subject.conventions):
            yield Citation(field, link.target, direction_of(link))


class Comparison:
    """Compares records with a catalogue, which must not change meanwhile. `known` may have their facts ready."""

    def __init__(self, catalogue: Catalogue, known: Callable[[str], Facts | None] = lambda iri: None) -> None:
        self.catalogue = catalogue
        self._names = catalogue.names
        self._known = known
        self.facts = Remembered(self._read_facts, catalogue.reads, _REMEMBERED)
        self._sources = Remembered(self._find_sources, catalogue.reads, _REMEMBERED)

    def _read_facts(self, iri: str) -> Facts:
        catalogue = self.catalogue
        catalogue.reads.note(iri)
        return self._known(iri) or facts_of(Subject(mapped_source(catalogue.records[iri].source, catalogue.setup)))

    def faults(self, own: Facts) -> Iterator[tuple[Check, Fault]]:
        """Yield what a record's profile finds wrong in it, given the other records. A deleted one is not judged."""
        if own.is_deleted:
            return
        profile = self.catalogue.setup.profiles.named(own.profile)
        for check_type, fault in self.clashes(own, profile.conventions):
            for check in checks_of_type(profile, check_type):
                if check.scopes <= own.scopes:
                    yield check, fault

    def clashes(self, own: Facts, conventions: Conventions) -> Clashes:
        """Yield all that a check of some type would find."""
        if own.heading:
            yield from self._namesakes(own, own.heading, conventions)
            yield from self._identifier_faults(own, conventions)
        for citation in own.citations:
            yield from self._misfits(own, citation, conventions)
        if own.heading and own.kind in model.TITLES:
            yield from self._manuscript_faults(own)

    def rivals(self, own: Facts, heading: Heading) -> list[Facts]:
        """Return the other live records of the same agency and thesaurus that have a heading."""
        owners = [one for one in self._names.records_with_heading(heading.key) if one.iri != own.iri]
        alike = [self.facts(one.iri) for one in owners if (one.tag, one.thesaurus) == (heading.tag, own.thesaurus)]
        return [other for other in alike if other.agency == own.agency and not other.is_deleted]

    def _namesakes(self, own: Facts, heading: Heading, conventions: Conventions) -> Clashes:
        if rivals := self.rivals(own, heading):
            yield "duplicate-heading", Fault(heading.tag, own.label, min(other.number for other in rivals))
        for field in own.variants:
            variant = heading_of(field, conventions)
            if variant and (rivals := self.rivals(own, variant)):
                yield "variant-is-heading", Fault(field.tag, variant.label, min(one.number for one in rivals), field)
        if own.scope_of_work and heading.tag == "130":
            longer = map(self.facts, self._names.records_mentioning([longer_key(heading.key)]))
            sort = own.agency, own.scope_of_work, own.kind
            alike = [one for one in longer if (one.agency, one.scope_of_work, one.kind) == sort and one.iri != own.iri]
            if labels := [one.label for one in alike if not one.is_deleted]:
                yield "namesake", Fault(heading.tag, own.label, min(labels), case=own.scope_of_work)

    def _identifier_faults(self, own: Facts, conventions: Conventions) -> Clashes:
        """In a register that identifies, an entity has one id, and the id has one record of each agency."""
        numbers: dict[str, list[str]] = {}
        for id in own.other_ids:
            known = conventions.identifiers.recognised(id)
            if not (known and known.scheme.identifies):
                continue
            numbers.setdefault(known.scheme.name, []).append(known.number)
            owners = [one.iri for one in self._names.records_with_heading(id) if one.iri != own.iri]
            others = [self.facts(iri) for iri in owners if agency_of(iri) == agency_of(own.iri)]
            if rivals := [other.number for other in others if not self._are_two_names(own, other)]:
                yield "shared-identifier", Fault("024", f"{known.scheme.name} {known.number}", min(rivals))
        for register, listed in numbers.items():
            if len(listed) > 1:
                yield "second-identifier", Fault("024", ", ".join(listed), register)

    def _are_two_names(self, one: Facts, other: Facts) -> bool:
        """Whether one cites the other, as a pseudonym or a body's earlier name does. Those often share an id."""
        if one.kind != other.kind or one.kind not in (*model.AGENTS, "place"):
            return False
        for citing, cited in ((one, other), (other, one)):
            for citation in citing.citations:
                if self.catalogue.targets.resolve(citation.packed).iri == cited.iri:
                    return True
        return False

    def _target(self, citation: Citation) -> Facts | None:
        """The record that a link leads to."""
        target = self.catalogue.targets.resolve(citation.packed)
        return self.facts(place_of_government(target.iri)) if target.outcome == Outcome.RECORD else None

    def _misfits(self, own: Facts, citation: Citation, conventions: Conventions) -> Clashes:
        field, reference = citation.field, Reference.unpack(citation.packed)
        cited = from_marc_key(reference.marc_key, conventions)
        assert cited is not None

        def fault(expected: str = "", mend: Mend = ()) -> Fault:
            return Fault(field.tag, cited.label, expected, field, mend)

        with_id = self._names.record_with_id(reference.id) if reference.id else None
        if with_id and with_id.kind != "unknown" and not _fits(reference, field, with_id.kind):
            yield "id-class", fault(self.facts(with_id.iri).label)
        target = self._target(citation)
        if target and target.heading and not target.is_deleted:
            is_by_id = with_id and with_id.iri == target.iri
            if is_by_id and cited.key != target.heading.key and _fits(reference, None, target.kind):
                yield "id-heading", fault(target.label, _with_heading(field, cited, target.heading, own, conventions))
            if not reference.id and (new_id := _missing_id(field, cited, target, own, conventions)):
                yield "missing-id", fault("${} {}".format(*new_id), _with_id(field, cited, new_id))
        meant = [target] if target else self._unlinked_records(reference)
        if len(meant) == 1 and meant[0].is_deleted:
            yield "link-to-deleted", fault(meant[0].number)
        elif not target and not with_id:
            yield (
                "target-outside",
                fault(", ".join(one.number for one in meant))._replace(case="unsure" if meant else ""),
            )
        if len(meant) == 1 and (use := _use_of(field, cited, own)) and meant[0].fixed[use : use + 1] == "b":
            yield "heading-use", fault(f"008/{use}")
        if target and citation.direction:
            derived, source = (own.iri, target.iri)[:: citation.direction]
            if self._is_based_on(source, derived):
                yield "based-on-cycle", fault()

    def _unlinked_records(self, reference: Reference) -> list[Facts]:
        """The records that a link without a target seems to mean: namesakes, or one that no link may lead to."""
        if reference.id:
            return []
        owners = self.catalogue.targets.owners(reference, also_unlinkable=True)
        found = [self.facts(iri) for iri in owners if iri in self.catalogue.records]
        return [one for one in found if not one.is_deleted] or found

    def _links_to(self, own: Facts) -> Iterator[tuple[Facts, Citation]]:
        """Each title that names this one as its derivative or without a role, with the link."""
        names = [own.iri, *own.other_ids, *([own.heading.key] if own.heading else [])]
        for other in map(self.facts, self._names.records_mentioning(map(partner_key, names))):
            for citation in other.citations:
                if self.catalogue.targets.resolve(citation.packed).iri == own.iri:
                    yield other, citation

    def _find_sources(self, iri: str) -> set[str]:
        """The records that a work is based on, whichever of the two says so."""
        own = self.facts(iri)
        targets = [self._target(citation) for citation in own.citations if citation.direction > 0]
        targets += [other for other, citation in self._links_to(own) if citation.direction < 0]
        return {target.iri for target in targets if target}

    def _is_based_on(self, work: str, source: str) -> bool:
        reached, waiting = {work}, [work]
        while waiting and source not in reached:
            new = self._sources(waiting.pop()) - reached
            reached |= new
            waiting += new
        return source in reached

    def _manuscript_faults(self, own: Facts) -> Clashes:
        """A manuscript and its text link to each other without a role, and each says in a 680 which it is."""
        targets = [(self._target(citation), citation) for citation in own.citations]
        cited = [other for other, citation in targets if other and _are_object_and_text(own, other, citation)]
        citing = [other for other, citation in self._links_to(own) if _are_object_and_text(own, other, citation)]
        linked = {other.iri for other, _ in targets if other}
        for other in citing:
            if other.heading and other.iri not in linked and not own.has_many_copies:
                yield "manuscript-link", Fault("5" + other.heading.tag_ending, "", other.label)
        for label in sorted({other.label for other in cited + citing}) if own.lacks_usage_note else ():
            yield "manuscript-note", Fault("680", "", label, case="" if own.kind == "item" else "text")


def agency_of(iri: str) -> str:
    """Return the start that a record's IRI shares with those of the same agency."""
    return iri.rpartition("/")[0]


def _are_object_and_text(one: Facts, other: Facts, citation: Citation) -> bool:
    may_be = all(each.kind in model.TITLES and each.scope_of_work in ("", "manuscript") for each in (one, other))
    is_plain = not (citation.field.values("i4") or other.is_deleted)
    return may_be and is_plain and (one.kind == "item") != (other.kind == "item")


def _fits(reference: Reference, field: Field | None, kind: str) -> bool:
    """Whether a link can be to this class. Given its field, it may be to a government, which has its place's record."""
    is_government = field is not None and field.tag.endswith("10") and kind == "place"
    return is_government or family_of_class(reference.kind) == family_of_class(kind)


def _use_of(field: Field, cited: Heading, own: Facts) -> int | None:
    """The position in an authority's 008 that must allow this use. A subdivision or a host is no such use."""
    is_entry = field.tag[1:] in (cited.tag_ending, "10") and folded(cited.label).startswith(folded(field.first("a")))
    return _USES.get(field.tag[0]) if is_entry and not own.heading else None


def _places_of(cited: Heading, field: Field) -> list[int]:
    """Where a field has a heading, or nothing if it has only a part of it, as 240 does."""
    places = [index for index, (code, _) in enumerate(field.subfields) if code in heading_codes(field.tag)]
    places = places[: len(cited.subfields)]
    is_whole = [folded(field.subfields[place][1]) for place in places] == [folded(text) for _, text in cited.subfields]
    return places if is_whole and field.tag[1:] == cited.tag_ending else []


def may_mean(field: Field, target: Facts, own: Facts, conventions: Conventions) -> bool:
    """Whether a field that has one of a record's names, and no id, is likely to mean that record."""
    # The same words under another country's rules are no evidence of the same entity.
    if field.values("017") or target.iri == own.iri or not target.number or target.profile != own.profile:
        return False
    thesaurus = field.first("2").strip() or THESAURI.get(field.indicators[1], "")
    return not field.tag.startswith("6") or conventions.agency_of_thesaurus.get(thesaurus) == target.agency


def _missing_id(field: Field, cited: Heading, target: Facts, own: Facts, conventions: Conventions) -> Subfield | None:
    """The id that a field lacks, or None if it has one, or takes its term from another thesaurus."""
    if not may_mean(field, target, own, conventions):
        return None
    if not (_places_of(cited, field) and target.heading and target.heading.tag == cited.tag):
        return None
    return id_subfield(RecordId("auth", target.agency, target.number), conventions, target.agency_code)


def _with_id(field: Field, cited: Heading, new_id: Subfield) -> Mend:
    """Czech practice has $7 right after the heading, but $0 comes last."""
    subfields, (code, _) = list(field.subfields), new_id
    subfields.insert(len(subfields) if code == "0" else _places_of(cited, field)[-1] + 1, new_id)
    return replacing(field, subfields)


def _with_heading(field: Field, cited: Heading, right: Heading, own: Facts, conventions: Conventions) -> Mend:
    if not _places_of(cited, field) or cited.tag != right.tag:
        return ()
    patch = FieldPatch(field, conventions, is_authority=own.heading is not None)
    patch.follow(cited, right)
    return (Change(field, patch.result()),)
