"""Checks that compare records: what each record brings to the comparison, and the clashes that come of it."""

from collections.abc import Iterator
from functools import lru_cache

from marc2rdf.catalogue.comparisons import Clash, Comparisons, Derivation, EntityFacts, Facts, LinkFacts, VariantFacts
from marc2rdf.checks.check import Subject
from marc2rdf.checks.manuscripts import has_usage_note, partners
from marc2rdf.checks.qualifier_text import YEAR, as_meant
from marc2rdf.mapping import model
from marc2rdf.mapping.description import Link
from marc2rdf.mapping.headings.heading import from_marc_key, heading_of
from marc2rdf.mapping.mapper import rules_for
from marc2rdf.mapping.reference import NO_REFERENCE, Mode, Reference
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import folded, key_of
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import named

_SOURCE, _DERIVATIVE = named("rdaw:P10190"), named("rdaw:P10148")
_NAMING_MODES = (Mode.EXACT, Mode.LOOSE, Mode.PROSE)
"""A local term, a subdivision and a probe need no record of their own."""
_KINDS_OF_WORK = frozenset(["production", "audiovisual", "manuscript"])
_USES = {"1": 14, "7": 14, "6": 15, "8": 16}
"""For a block of bibliographic fields, the position in an authority's 008 that allows a heading there."""
_cited = lru_cache(maxsize=5000)(from_marc_key)
_COMPARISONS = {
    "duplicate-heading": Comparisons.duplicate_headings,
    "variant-is-heading": Comparisons.variants_that_are_headings,
    "namesake": Comparisons.less_qualified_namesakes,
    "id-class": Comparisons.ids_of_another_class,
    "id-heading": Comparisons.ids_of_another_heading,
    "missing-id": Comparisons.links_without_id,
    "heading-use": Comparisons.barred_uses,
    "link-to-deleted": Comparisons.links_to_deleted,
    "target-outside": Comparisons.links_to_outside,
    "manuscript-link": Comparisons.one_way_manuscript_links,
    "manuscript-note": Comparisons.manuscripts_without_note,
}


def facts_of(subject: Subject) -> Facts:
    """Return what comparisons with other records need to know of this one."""
    out, heading, record = subject.mapped.description, subject.heading, subject.record
    fixed = record.control("008") if record.is_authority and subject.fixed else ""
    is_told_already = "manuscript" in subject.scopes and partners(subject)
    entity = EntityFacts(
        iri=out.iri,
        agency=out.agency,
        kind=out.kind,
        tag=heading.tag if heading else None,
        key=heading.key if heading else None,
        label=subject.label,
        is_deleted=record.is_deleted,
        usage_note=folded(" ".join(subject.values("680", "ia"))),
        control_number=record.control("001").strip(),
        marc_key=heading.marc_key() if heading else "",
        uses=fixed[14:17],
        is_undifferentiated=fixed[32:33] == "b",
        lacks_usage_note=out.kind in model.TITLES and not (is_told_already or has_usage_note(subject)),
        work_kind="".join(subject.scopes & _KINDS_OF_WORK),
    )
    facts = Facts(entity, subject.mapped.other_ids, [], [], [])
    if record.is_deleted:
        return facts
    if entity.work_kind:
        facts.stems.extend(_stems(subject))
    linking_blocks = ("5",) if record.is_authority else ("1", "2", "6", "7", "8")
    for position, field in enumerate(record.fields):
        if record.is_authority and field.tag.startswith("4"):
            if variant := heading_of(field, subject.conventions):
                facts.variants.append(VariantFacts(field.tag, variant.tag, variant.key, variant.label, position))
        elif field.tag.startswith(linking_blocks):
            facts.links.extend(_links_in(field, position, subject))
    return facts


def _stems(subject: Subject) -> list[str]:
    """The keys of the headings that would be too short beside this one, since they lack what tells the two apart."""
    main = subject.main
    if not main or main.tag != "130":
        return []
    title, parts, _ = as_meant(main.first("a"), subject.conventions)
    if "manuscript" in subject.scopes:
        shorter: list[tuple[str, ...]] = [()] if parts else []
    elif "production" in subject.scopes:
        shorter = [parts[:-1]] if len(parts) > 2 and YEAR.fullmatch(parts[-1]) else []
    else:
        shorter = [parts[:length] for length in range(1, len(parts))]
    return [key_of(" ".join([title, *kept, *main.values("np")])) for kept in shorter]


def _links_in(field: Field, position: int, subject: Subject) -> Iterator[LinkFacts]:
    rules = [rule for rule in rules_for(subject.mapped, field) if rule.writes_headings]
    if not rules:
        return
    said = subject.mapped.description.blank_copy()
    said.identity = NO_REFERENCE
    for rule in rules:
        rule.forward(field, said)
    if said.identity:
        said.links.append(Link((), said.identity))
    for properties, packed in dict.fromkeys((link.properties, link.target) for link in said.links):
        ref = Reference.unpack(packed)
        cited = _cited(ref.marc_key, subject.conventions)
        if not cited or ref.mode not in _NAMING_MODES:
            continue
        # A subdivision or a host is linked from the field too, but is not used as its heading.
        is_entry = not subject.record.is_authority and field.tag[1:] in (cited.tag_ending, "10")
        is_entry = is_entry and folded(cited.label).startswith(folded(field.first("a")))
        yield LinkFacts(
            *(field.tag, ref.id, ref.key, ref.kind, cited.label, _direction(properties), position, ref.marc_key),
            use=_USES.get(field.tag[0]) if is_entry else None,
            has_role=bool(field.values("i4")),
        )


def _direction(properties: tuple[str, ...]) -> int:
    """1 for a link to what the work is based on, -1 for one to what is based on it."""
    broader = vocabulary.ancestors(properties[0]) if properties else ()
    return int(_SOURCE in broader) - int(_DERIVATIVE in broader)


def clashes(comparisons: Comparisons) -> Iterator[tuple[str, Clash]]:
    """Yield each clash with the type of its check."""
    comparisons.resolve_links()
    for check_type, compare in _COMPARISONS.items():
        for clash in compare(comparisons):
            yield check_type, clash
    for clash in _cycles(comparisons.derivations()):
        yield "based-on-cycle", clash


def _cycles(derivations: list[Derivation]) -> Iterator[Clash]:
    """The links by which a work is, in the end, based on itself."""
    sources: dict[int, set[int]] = {}
    for link in derivations:
        sources.setdefault(link.derived, set()).add(link.source)
    for link in derivations:
        reached, queue = {link.source}, [link.source]
        while queue and link.derived not in reached:
            new = sources.get(queue.pop(), set()) - reached
            reached |= new
            queue += new
        if link.derived in reached:
            yield Clash(link.record, link.tag, link.label, "", link.position)
