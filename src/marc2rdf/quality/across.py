"""Checks that compare records: what each record brings to the comparison, and the faults that come of it."""

from collections.abc import Iterator

from marc2rdf.catalogue.comparisons import Clash, Comparisons, Derivation, EntityFacts, Facts, LinkFacts, VariantFacts
from marc2rdf.checks.check import Fault, Subject
from marc2rdf.mapping.description import Link
from marc2rdf.mapping.headings.heading import from_marc_key, heading_of
from marc2rdf.mapping.mapper import rules_for
from marc2rdf.mapping.reference import NO_REFERENCE, Mode, Reference
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import folded
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import named

_SOURCE, _DERIVATIVE = named("rdaw:P10190"), named("rdaw:P10148")
_COMPARISONS = {
    "duplicate-heading": Comparisons.duplicate_headings,
    "variant-is-heading": Comparisons.variants_that_are_headings,
    "id-class": Comparisons.ids_of_another_class,
    "id-heading": Comparisons.ids_of_another_heading,
    "link-to-deleted": Comparisons.links_to_deleted,
    "target-outside": Comparisons.links_to_outside,
    "manuscript-link": Comparisons.one_way_manuscript_links,
}


def facts_of(subject: Subject) -> Facts:
    """Return what comparisons with other records need to know of this one."""
    out, heading, record = subject.mapped.description, subject.heading, subject.record
    entity = EntityFacts(
        iri=out.iri,
        agency=out.agency,
        kind=out.kind,
        tag=heading.tag if heading else None,
        key=heading.key if heading else None,
        label=subject.label,
        is_deleted=record.is_deleted,
        usage_note=folded(" ".join(text for field in record.tagged("680") for text in field.values("ia"))),
        control_number=record.control("001").strip(),
    )
    facts = Facts(entity, subject.mapped.other_ids, [], [])
    if record.is_deleted:
        return facts
    linking_blocks = ("5",) if record.is_authority else ("1", "2", "6", "7", "8")
    for field in record.fields:
        if record.is_authority and field.tag.startswith("4"):
            if variant := heading_of(field, subject.conventions):
                facts.variants.append(VariantFacts(field.tag, variant.tag, variant.key, variant.label))
        elif field.tag.startswith(linking_blocks):
            facts.links.extend(_links_in(field, subject))
    return facts


def _links_in(field: Field, subject: Subject) -> Iterator[LinkFacts]:
    said = subject.mapped.description.blank_copy()
    said.identity = NO_REFERENCE
    for rule in rules_for(subject.mapped, field):
        if rule.writes_headings:
            rule.forward(field, said)
    if said.identity:
        said.links.append(Link((), said.identity))
    for properties, packed in dict.fromkeys((link.properties, link.target) for link in said.links):
        ref = Reference.unpack(packed)
        cited = from_marc_key(ref.marc_key, subject.conventions)
        if cited and ref.mode != Mode.LOCAL:
            yield LinkFacts(
                field.tag, ref.id, ref.key, ref.kind, cited.label, _direction(properties), ref.is_name_and_title
            )


def _direction(properties: tuple[str, ...]) -> int:
    """1 for a link to what the work is based on, -1 for one to what is based on it."""
    broader = vocabulary.ancestors(properties[0]) if properties else ()
    return int(_SOURCE in broader) - int(_DERIVATIVE in broader)


def faults(comparisons: Comparisons) -> Iterator[tuple[str, int, Fault]]:
    """Yield each fault with the type of its check and the number of its record."""
    comparisons.resolve_links()
    for check_type, compare in _COMPARISONS.items():
        for clash in compare(comparisons):
            yield check_type, clash.record, Fault(clash.tag, clash.found, clash.other)
    for clash in _cycles(comparisons.derivations()):
        yield "based-on-cycle", clash.record, Fault(clash.tag, clash.found, clash.other)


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
            yield Clash(link.record, link.tag, link.label, "")
