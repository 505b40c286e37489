"""A publication that names its work: what is then said of that work, and what stays the publication's own.

Many editions share one work, so one edition's subjects, genres and series must not be stated of it. They go to the
record's own #work, which is RDA's aggregating work. The same holds for an expression that a record names by its id.
"""

from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.description import relationship
from marc2rdf.mapping.headings.heading import NAME_TAGS, as_key
from marc2rdf.mapping.iris import fragment
from marc2rdf.rdf.terms import LABEL, TYPE, Triple, named, quoted, text_of

_NAMING = (TYPE, LABEL, model.MARC_KEY, model.KINDS["work"].name, model.WORK_EXPRESSED)
_OF_ANY_COPY = (model.LANGUAGE, named("rdae:P20037"), named("rdae:P20001"))
"""Language, translator and content type: what makes an expression the one that it is."""
_MAIN_ENTRY_TAGS = frozenset(map(quoted, NAME_TAGS))


def under_authority(iri: str, lines: list[str], work: str, expression: str) -> tuple[list[str], list[str]]:
    """Divide a record's lines into its own and those about the shared work, and expression if there is one."""
    triples = list(map(Triple.of_line, lines))
    own_work, own_expression = fragment(iri, "work"), fragment(iri, "expression")
    qualified = dict(_qualified(triples))
    shared_nodes = {own_work: work} | ({own_expression: expression} if expression else {})
    own: list[Triple] = []
    shared, markers = [], []
    for triple in triples:
        subject, prop, value = triple
        if subject not in shared_nodes:
            own.append(triple)
        elif prop in _NAMING:
            continue  # The authority has its own names, and the record's nodes get the title's below.
        elif qualified.get((prop, value)) or (subject == own_expression and prop in _OF_ANY_COPY):
            shared.append(Triple(shared_nodes[subject], prop, value).line)
            # Many records add to a shared entity. A relationship node tells which said what.
            if (prop, value) not in qualified:
                markers += relationship(iri, prop, value, ())
        else:
            own.append(triple)
    title = next(one.object for one in triples if (one.subject, one.predicate) == (iri, LABEL))
    own += [Triple(iri, model.WORK_MANIFESTED, own_work), *_titled(own_work, "work", title)]
    own.append(Triple(own_work, model.KINDS["work"].name, title))
    if not expression:
        own = [
            one._replace(object=work) if one == (own_expression, model.WORK_EXPRESSED, own_work) else one for one in own
        ]
    elif any(one.subject == own_expression for one in own):
        own += [Triple(iri, model.EXPRESSION_MANIFESTED, expression), *_titled(own_expression, "expression", title)]
        own.append(Triple(own_expression, model.WORK_EXPRESSED, own_work))
    else:
        own = [one._replace(object=expression) if one.object == own_expression else one for one in own]
    return [one.line for one in own] + markers, list(dict.fromkeys(shared))


def _qualified(triples: list[Triple]) -> Iterator[tuple[tuple[str, str], bool]]:
    """Each statement that has a relationship node, with whether the main entry made it. Those come last."""
    property_of = {one.subject: one.object for one in triples if one.predicate == model.PROPERTY}
    main = {one.subject for one in triples if one.predicate == model.MARC_TAG and one.object in _MAIN_ENTRY_TAGS}
    targets = sorted((one for one in triples if one.predicate == model.TARGET), key=lambda one: one.subject in main)
    return (((property_of[one.subject], one.object), one.subject in main) for one in targets)


def _titled(node: str, kind: str, title: str) -> list[Triple]:
    key = quoted(as_key("130 0", [("a", text_of(title))]))
    return [
        Triple(node, TYPE, model.KINDS[kind].rdf_class),
        Triple(node, LABEL, title),
        Triple(node, model.MARC_KEY, key),
    ]
