"""Roles that RDA gives to something which no heading names: a copy's former owner, or a translation's original.

A heading without a language names a work, but only an expression can be translated or revised. So the role is stated
between nodes that stand for "an expression of that work", or of an #item. The record's entity keeps its "related"
statement with the role's words, and that is the one which the way back writes.
"""

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Link
from marc2rdf.mapping.headings.heading import as_key
from marc2rdf.mapping.iris import fragment
from marc2rdf.mapping.reference import Reference, Target
from marc2rdf.marc.text import digest
from marc2rdf.rdf.terms import LABEL, TYPE, quoted


def at_other_level(link: Link, target: Target, nodes: dict[str, str], label: str) -> list[str]:
    """Return the lines that state a role which fits none of a record's nodes. It may fit nothing else either."""
    kind, entity = next(iter(nodes.items()))
    if kind == "manifestation" and target.kind in model.AGENTS:
        fit = model.fitting(link.properties, ("item",), target.kind)
        holders = [value for name, value in link.details if name == model.INSTITUTION]
        copy = fragment(entity, f"item-{digest(holders[0], 4)}" if holders else "item")
        lines = [
            f"{copy} {model.EXEMPLIFIES} {entity} .",
            *(f"{copy} {model.INSTITUTION} {one} ." for one in holders[:1]),
        ]
        return [*_named(copy, "item", label), *lines, f"{copy} {fit.prop} {target.iri} ."] if fit else []
    fit = model.fitting(link.properties, ("expression",), "expression")
    if not fit or target.kind not in ("work", "expression") or kind not in ("work", "expression", "manifestation"):
        return []
    lines = []

    def expression_of(work: str, name: str) -> str:
        node = fragment(entity, f"expression-{digest(name, 6)}")
        lines.extend([*_named(node, "expression", name), f"{node} {model.WORK_EXPRESSED} {work} ."])
        return node

    subject = nodes.get("expression") or expression_of(entity, label)
    other = (
        target.iri if target.kind == "expression" else expression_of(target.iri, Reference.unpack(link.target).label)
    )
    return [*lines, f"{subject} {fit.prop} {other} ."] if subject != other else []


def _named(node: str, kind: str, label: str) -> list[str]:
    return [
        f"{node} {TYPE} {model.KINDS[kind].rdf_class} .",
        f"{node} {LABEL} {quoted(label)} .",
        f"{node} {model.KINDS[kind].access_point} {quoted(label)} .",
        f"{node} {model.MARC_KEY} {quoted(as_key('130 0', [('a', label)]))} .",
    ]
