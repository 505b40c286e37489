"""One record to statements. A pure function of the record, the profiles and the base."""

from functools import lru_cache
from typing import NamedTuple

from marc2rdf.errors import RecordError
from marc2rdf.mapping import bibliographic, entity, manuscripts, model
from marc2rdf.mapping.cited_ids import agencies_of, split_prefix
from marc2rdf.mapping.derived import state_derived
from marc2rdf.mapping.description import SELF, Description
from marc2rdf.mapping.editions import implied_work
from marc2rdf.mapping.headings.heading import HEADING_TAGS, Heading, heading_of
from marc2rdf.mapping.iris import agency_slug, fragment, lccn_parts, record_iri
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.rules.base import Rule
from marc2rdf.marc import compact
from marc2rdf.marc.formats.plain import PlainRecord
from marc2rdf.marc.record import PROVISIONAL, Field, Record
from marc2rdf.marc.system_numbers import identifying_text
from marc2rdf.marc.text import cleaned_record, digest, has_invisible_signs
from marc2rdf.profiles.profile import Profile, Profiles
from marc2rdf.rdf.terms import DEPRECATED, EXACT_MATCH, LABEL, TRUE, TYPE, Triple, quoted, text_of

_READ_BY_THE_ENGINE = HEADING_TAGS | {"001", "003", "005", "008", "FMT", "SYS", "LDR"}
_RECORD = fragment(SELF, "record")
_RECORD_LINES = (f"{SELF} {model.RECORD} {_RECORD} .", f"{_RECORD} {TYPE} {model.KINDS['record'].rdf_class} .")
_NO_RECORD = Record("", [])
_REMEMBERED = 3000


class Mapped(NamedTuple):
    """A record with what it says."""

    description: Description
    record: Record
    """As it was mapped: NFC and without control characters."""
    profile: Profile
    source: str
    """The record as it came, in the compact form in which it is kept."""
    other_ids: list[str]
    """The ids and keys, besides its IRI, by which links may name it."""
    agency_from: str
    """The 040 $a that gave its IRI an agency, if it has no 003 and nothing better did."""
    is_deleted: bool
    """As the record would say after a look at all its fields."""

    @property
    def section(self) -> str:
        """The part of the profile that has this record's rules."""
        return "authority" if self.record.is_authority else "bibliographic"


class _Cataloguing(NamedTuple):
    """Where and how a record was catalogued."""

    profile: Profile
    library: str
    """040 $a."""
    language: str
    """040 $b."""
    language_suffix: str
    """What follows a note's text, such as `@cs`."""


def map_record(original: Record, profiles: Profiles, base: str) -> Mapped:
    """Describe a record. Raises RecordError if it has no heading or title, or two headings."""
    source, is_plain = compact.write(original)
    is_clean = isinstance(original, PlainRecord) or (is_plain and not has_invisible_signs(source))
    record = original if is_clean else cleaned_record(original)
    first = {field.tag: field for field in reversed(record.fields)}
    is_authority = record.is_authority

    agency = agency_slug(first["003"].data or "") if "003" in first else ""
    numbered_by = agencies_of(one.first("a") for one in record.tagged("035")) if is_authority and "035" in first else ()
    profile, library, language, language_suffix = _cataloguing(profiles, agency, first.get("040"), numbered_by)
    if not (agency or library or language) and profile is profiles.general:
        codes = {code for field in record.fields for code, text in field.subfields if text}
        profile = profiles.pick("", "", "", sorted(codes))
    conventions = profile.conventions

    main = heading_field(record) if is_authority else None
    own_id = main.first("7").strip() if main and conventions.id_subfield == "7" else ""
    number = original.control("001").strip()
    has_borrowed_agency = not (agency or profiles.choice.agency)
    agency = agency or profiles.choice.agency
    if not agency:
        agency = _agency_without_003(record, profile, library, cites_itself=bool(own_id) and number in ("", own_id))
    local_id = number or own_id or f"x-{digest(identifying_text(original, source))}"
    iri = record_iri(base, "auth" if is_authority else "bib", agency, local_id)

    heading = heading_of(main, conventions) if main else None
    if is_authority and not heading and not record.is_deleted:
        if main:
            raise RecordError("no heading", "the heading has no text", main.tag)
        for field in record.fields:
            if field.tag.startswith("1"):
                message = f"its heading is in {field.tag}, a tag that MARC 21 does not have; use one such as 100 or 150"
                raise RecordError("no heading", message, field.tag)
        raise RecordError("no heading", "there is no 1XX", "1XX")

    out = Description(_nodes(record, heading, profile), conventions, base)
    out.iri = iri
    out.record, out.agency = record, agency
    out.language = language_suffix
    if not number:
        out.warn("no 001", "001", f"there is no 001; its IRI is {text_of(iri)}")
    agency_from = library if has_borrowed_agency and agency == agency_slug(library) else ""
    mapped = Mapped(out, record, profile, source, [], agency_from, record.is_deleted)
    _describe(mapped, heading)
    if number:
        _describe_record(out, record.control("001").strip())
    if not first.keys().isdisjoint(("010", "024", "035", "856")):
        mapped.other_ids.extend(_other_ids(out))
    if not is_authority:
        mapped.other_ids.extend(bibliographic.host_keys(record))
    # A library's own copy of a national record has its own 001, and the national id in $7.
    if own_id and own_id != number and agency != conventions.id_agency and not record.is_deleted:
        out.add(SELF, EXACT_MATCH, record_iri(base, "auth", conventions.id_agency, own_id))
    return mapped


def _describe_record(out: Description, number: str) -> None:
    """State a record's 001, and its page in the catalogue. A provisional record has none yet."""
    out.add(_RECORD, model.CONTROL_NUMBER, quoted(number))
    folder, _, id = out.iri[len(out.base) + 1 : -1].rpartition("/")
    page = out.conventions.record_pages.get(folder)
    if page and not number.startswith(PROVISIONAL):
        out.add(_RECORD, model.CATALOGUE_PAGE, f"<{page.replace('{}', id)}>")


def with_leader(record: Record) -> list[Field]:
    """Return the record's fields after its leader, which rules see as a control field."""
    return [Field("LDR", "", (), record.leader), *record.fields]


@lru_cache(maxsize=1000)
def _cataloguing(profiles: Profiles, agency: str, field: Field | None, numbered_by: tuple[str, ...]) -> _Cataloguing:
    """Read a record's origin from its 003, its 040 and the agencies in its 035."""
    library, language = (field.first(code).strip() if field else "" for code in "ab")
    profile = profiles.pick(agency, library, language, numbered_by=numbered_by)
    tag = profile.conventions.languages.tag(language.lower())
    return _Cataloguing(profile, library, language, f"@{tag}" if tag else "")


def heading_field(record: Record) -> Field | None:
    """Return an authority record's 1XX, if it has one. Raises RecordError if it has two that differ."""
    found = [field for field in record.fields if field.tag in HEADING_TAGS]
    if not found:
        return None
    first = found.pop(0)
    for other in found:
        if other != first:
            raise RecordError("two headings", f"there are two 1XX: '{first}' and '{other}'", other.tag)
    return first


def _agency_without_003(record: Record, profile: Profile, library: str, *, cites_itself: bool) -> str:
    """Tell whose number the 001 is: by the heading's own id, by the LCCN, or else by 040 $a."""
    if cites_itself:
        return profile.conventions.id_agency
    lccn = lccn_parts(record.value("010", "a"))
    if lccn and "".join(lccn) == record.control("001").replace(" ", ""):
        return profile.conventions.lccn_agency
    slug = agency_slug(library)
    return profile.conventions.agency_of_library.get(slug, slug or "local")


def _nodes(record: Record, heading: Heading | None, profile: Profile) -> dict[str, str]:
    """Return the record's own nodes by kind, the main one first."""
    if not record.is_authority:
        others = ["record"] if record.is_deleted else ["expression", "work", "record"]
        return {"manifestation": SELF} | {name: fragment(SELF, name) for name in others}
    kind = heading.kind if heading else "unknown"
    if heading and kind in model.TITLES:
        kind = manuscripts.kind_of(record, heading, profile.conventions)
    if kind == "item" and not record.is_deleted:
        return {kind: SELF, "manifestation": fragment(SELF, "manifestation"), "record": _RECORD}
    return {kind: SELF, "record": _RECORD}


def _other_ids(out: Description) -> list[str]:
    """Other ids by which links may name this record: its LCCN, its numbers in other systems, its ORCID and the like."""
    space = "auth" if out.record.is_authority else "bib"
    found = []
    for field in out.record.tagged("010", "035"):
        agency, number = split_prefix(field.first("a").strip())
        if field.tag == "010":
            agency, number = out.conventions.lccn_agency, field.first("a")
        if agency and number.strip():
            found.append(record_iri(out.base, space, agency, number))
    if out.record.is_authority and not out.record.is_deleted:
        start = f"{SELF} {EXACT_MATCH} "
        matches = [Triple.of_line(line).object for line in out.lines if line.startswith(start)]
        found += sorted(set().union(*out.conventions.identifiers.identities(matches).values()))
    return [one for one in dict.fromkeys(found) if one != out.iri]


def _describe(mapped: Mapped, heading: Heading | None) -> None:
    """State what follows from the heading or title, and then what the rules make of the other fields."""
    out, record = mapped.description, mapped.record
    if heading:
        entity.describe(out, heading)
    elif not record.is_authority:
        bibliographic.describe(out)
    else:
        out.add(out.entity, TYPE, model.KINDS["unknown"].rdf_class)
        out.add(out.entity, LABEL, quoted(record.control("001").strip()))
    fields = record.fields if record.is_authority else with_leader(record)
    if mapped.is_deleted:
        out.links.clear()  # What a deleted record still says must not answer queries.
        out.add(out.entity, DEPRECATED, TRUE)
        for field in fields:
            for rule in rules_for(mapped, field):
                rule.forward(field, out)
    else:
        _apply_rules(mapped, fields)
        state_derived(out)
        if not record.is_authority and not out.identity:
            out.identity = implied_work(out)
    if "manifestation" in out.nodes and heading:
        manuscripts.describe_object(out, record, heading)
    out.lines += _RECORD_LINES


def _apply_rules(mapped: Mapped, fields: list[Field]) -> None:
    out, section = mapped.description, mapped.section
    book = rulebook_of(mapped.profile)[section]
    rules_by_tag, recurring = book.by_tag, book.recurring_tags
    remembered = _remembered(mapped.profile, out.kinds, out.language, out.agency, out.base)
    for field in fields:
        tag = field.tag
        rules = rules_by_tag.get(tag)
        if rules is None:
            if tag not in _READ_BY_THE_ENGINE and tag not in out.conventions.private_fields:
                out.unmapped.append(tag)
        elif tag in recurring:
            said = remembered.get(field)
            if said is None:
                if len(remembered) > _REMEMBERED:
                    remembered.clear()
                said = remembered[field] = out.blank_copy()
                for rule in rules_for(mapped, field):
                    rule.forward(field, said)
                _count_dropped(field, book.read_codes[tag], said)
                said.record = _NO_RECORD  # Or else the whole record would stay in memory.
            out.lines += said.lines
            out.links += said.links
            out.dates += said.dates
            out.unmapped += said.unmapped
        elif tag not in book.tags_with_conditions:  # The usual case, which needs no choosing.
            for rule in rules:
                rule.forward(field, out)
            _count_dropped(field, book.read_codes[tag], out)
        else:
            chosen = rules_for(mapped, field)
            for rule in chosen:
                rule.forward(field, out)
            if chosen:
                _count_dropped(field, book.read_codes[tag], out)
            else:
                out.unmapped.append(tag)


def _count_dropped(field: Field, read_codes: frozenset[str], out: Description) -> None:
    """A subfield that no rule reads stays in the source record only, and the summary says so."""
    for code, _ in field.subfields:
        if code not in read_codes:
            out.unmapped.append(f"{field.tag} ${code}")


@lru_cache(maxsize=50)
def _remembered(*setting: object) -> dict[Field, Description]:
    """What fields of terms and dates gave in one setting. Most of them recur."""
    return {}


def rules_for(mapped: Mapped, field: Field) -> list[Rule]:
    """Return the rules that map a field of this record."""
    return rulebook_of(mapped.profile)[mapped.section].rules_for(field, is_deleted=mapped.is_deleted)
