"""One record to statements. A pure function of the record, the profiles and the base."""

from functools import lru_cache
from typing import NamedTuple

from marc2rdf.errors import RecordError
from marc2rdf.mapping import bibliographic, entity, manuscripts, model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.heading import Heading, heading_of
from marc2rdf.mapping.iris import LCCN, agency_slug, fragment, record_iri
from marc2rdf.mapping.profiles import Profile, Profiles
from marc2rdf.mapping.rules import Rule
from marc2rdf.mapping.text import cleaned_record, digest
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field, Record
from marc2rdf.rdf.terms import DEPRECATED, EXACT_MATCH, LABEL, TRUE, TYPE, quoted

HEADING_TAGS = frozenset(f"1{ending}" for ending in "00 10 11 30 47 48 50 51 55 62 80 81 82 85".split())  # noqa: SIM905
_READ_BY_THE_ENGINE = HEADING_TAGS | {"001", "003", "005", "008", "035", "FMT", "SYS", "LDR"}


class Mapped(NamedTuple):
    description: Description
    record: Record
    """As it was mapped: NFC and without control characters."""
    profile: Profile
    source: str
    other_ids: list[str]

    @property
    def section(self) -> str:
        return "authority" if self.record.is_authority else "bibliographic"


def map_record(original: Record, profiles: Profiles, base: str) -> Mapped:
    """Raises RecordError if the record has no one heading."""
    source, is_plain = compact.write(original)
    record = original if is_plain else cleaned_record(original)
    agency = agency_slug(record.control("003"))
    cataloguing = record.field("040") or Field("040", "  ", ())
    library, language = cataloguing.first("a").strip(), cataloguing.first("b").strip()
    profile = _pick(profiles, agency, library, language)
    if not (agency or library or language) and any(field.first("7") for field in record.fields):
        profile = profiles.pick("cz-prnk", "", "")  # A pasted snippet, with nothing but its ids to go by.
    conventions = profile.conventions
    main = heading_field(record) if record.is_authority else None
    own_id = main.first("7").strip() if main and conventions.id_subfield == "7" else ""
    number = original.control("001").strip()
    agency = agency or _agency_without_003(record, profile, library, bool(own_id) and number in ("", own_id))
    iri = record_iri(
        base, "auth" if record.is_authority else "bib", agency, number or own_id or f"x-{digest(source)}"
    )
    heading = main and heading_of(main, conventions)
    if record.is_authority and not heading and not record.is_deleted:
        raise RecordError(
            "no heading",
            "the heading has no text" if main else "there is no 1XX",
            main.tag if main else "1XX",
        )
    out = Description(_nodes(iri, record, heading, profile), conventions, base)
    out.record, out.agency, out.language = record, agency, conventions.languages.tag(language)
    if not number:
        out.warnings.append(("no 001", "001", f"there is no 001; its IRI is {iri[1:-1]}"))
    other_ids = (
        _other_ids(record, profile, base, iri) if record.is_authority else bibliographic.host_keys(record)
    )
    mapped = Mapped(out, record, profile, source, other_ids)
    _describe(mapped, heading)
    if own_id and own_id != number and agency != conventions.id_agency and not record.is_deleted:
        out.add(iri, EXACT_MATCH, record_iri(base, "auth", conventions.id_agency, own_id))
    return mapped


def with_leader(record: Record) -> list[Field]:
    """Rules see the leader as a control field."""
    return [Field("LDR", "", (), record.leader), *record.fields]


@lru_cache(maxsize=1000)
def _pick(profiles: Profiles, agency: str, library: str, language: str) -> Profile:
    return profiles.pick(agency, library, language)


def heading_field(record: Record) -> Field | None:
    found = list(dict.fromkeys([field for field in record.fields if field.tag in HEADING_TAGS]))
    if len(found) > 1:
        raise RecordError("two headings", f"there are two 1XX: '{found[0]}' and '{found[1]}'", found[1].tag)
    return found[0] if found else None


def _agency_without_003(record: Record, profile: Profile, library: str, cites_itself: bool) -> str:
    if cites_itself:
        return profile.conventions.id_agency
    lccn = LCCN.fullmatch(record.value("010", "a"))
    if lccn and lccn[1] + lccn[2] == record.control("001").replace(" ", ""):
        return "dlc"
    slug = agency_slug(library)
    return profile.conventions.agency_of_library.get(slug, slug or "local")


def _nodes(iri: str, record: Record, heading: Heading | None, profile: Profile) -> dict[str, str]:
    if not record.is_authority:
        others = ["record"] if record.is_deleted else ["expression", "work", "record"]
        return {"manifestation": iri} | {name: fragment(iri, name) for name in others}
    kind = heading.kind if heading else "unknown"
    if heading and kind in model.TITLES:
        kind = manuscripts.kind_of(record, heading, profile.conventions)
    more = ["manifestation", "record"] if kind == "item" and not record.is_deleted else ["record"]
    return {kind: iri} | {name: fragment(iri, name) for name in more}


def _other_ids(record: Record, profile: Profile, base: str, iri: str) -> list[str]:
    """Other ids by which links may name this record: its LCCN, or its GND number."""
    found = [record_iri(base, "auth", "dlc", lccn)] if (lccn := record.value("010", "a")) else []
    for field in record.tagged("035") if profile.conventions.other_id_agencies else ():
        prefix, _, number = field.first("a").lstrip("(").partition(")")
        if number.strip() and agency_slug(prefix) in profile.conventions.other_id_agencies:
            found.append(record_iri(base, "auth", agency_slug(prefix), number))
    return [one for one in dict.fromkeys(found) if one != iri]


def _describe(mapped: Mapped, heading: Heading | None) -> None:
    out, record = mapped.description, mapped.record
    if heading:
        entity.describe(out, heading)
    elif not record.is_authority:
        bibliographic.describe(out)
    else:
        out.add(out.entity, TYPE, model.KINDS["unknown"].rdf_class)
        out.add(out.entity, LABEL, quoted(record.control("001").strip()))
    if record.is_deleted:
        out.links.clear()  # What a deleted record still says must not answer queries.
        out.add(out.entity, DEPRECATED, TRUE)
    for field in record.fields if record.is_authority else with_leader(record):
        rules = rules_for(mapped, field)
        for rule in rules:
            rule.forward(field, out)
        if not rules and field.tag not in _READ_BY_THE_ENGINE and not record.is_deleted:
            out.unmapped += () if field.tag in out.conventions.private_fields else (field.tag,)
    if "manifestation" in out.nodes and heading:
        manuscripts.describe_object(out, record, heading)
    out.add(out.entity, model.RECORD, out.nodes["record"])
    out.add(out.nodes["record"], TYPE, model.KINDS["record"].rdf_class)


def rules_for(mapped: Mapped, field: Field) -> list[Rule]:
    """A rule whose `when` fits takes the field for itself. Otherwise all without a `when` apply."""
    rules = mapped.profile.rules_by_tag[mapped.section].get(field.tag)
    if not rules:
        return []
    if mapped.record.is_deleted:
        rules = [rule for rule in rules if rule.when_deleted]
    for rule in rules:
        if rule.when:
            special = next((one for one in rules if one.when and one.applies(field)), None)
            return [special] if special else [one for one in rules if not one.when]
    return rules
