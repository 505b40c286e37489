"""What the query editor knows here and not in public: the records' fields, and the attached graphs."""

from flask import Blueprint, Response, jsonify, request

from marc2rdf.marc import compact
from marc2rdf.sparql.staff import Staff
from marc2rdf.store.snapshot import Snapshot
from marc2rdf.translation import phrase
from marc2rdf.web import editor_terms
from marc2rdf.web.context import language, site, snapshot

routes = Blueprint(editor_terms.routes.name, __name__)
"""It takes the place of the public one, so the query page finds it under that name."""

_SAMPLE = 500
_LONGEST_EXAMPLE = 60


def staff_of(opened: Snapshot) -> Staff:
    """Return what lets a query process see the source records and the attached graphs."""
    return Staff(opened.catalogue, opened.attached)


def _fields_in_use() -> dict[str, str]:
    """The name of each field and subfield in a sample of the records, with a value as an example."""
    examples: dict[str, str] = {}
    for source in snapshot().catalogue.records.sample(_SAMPLE):
        for field in compact.parse(source).fields:
            examples.setdefault(f"marc:{field.tag}", str(field)[:_LONGEST_EXAMPLE])
            for code, text in field.subfields:
                examples.setdefault(f"marc:{field.tag}{code}", text[:_LONGEST_EXAMPLE])
    return dict(sorted(examples.items()))


def _staff_names() -> dict[str, str]:
    known = dict(site().store.once(snapshot(), "fields in use", _fields_in_use))
    for graph in snapshot().attached.listed():
        known[f"graph:{graph.name}"] = phrase("attached data", language())
        for column in graph.columns:
            known[f"col:{column}"] = phrase("a column of {graph}", language()).format(graph=graph.name)
    return known


@routes.get("/query/names")
def names() -> Response:
    """Give the names that the editor completes."""
    for_staff = [(name, label, ()) for name, label in _staff_names().items()]
    return jsonify([*editor_terms.known_names(language()), *for_staff])


@routes.get("/query/term")
def term() -> Response:
    """Give what the editor says of a name."""
    name = request.args.get("name", "")
    note = _staff_names().get(name)
    if note is None:
        return editor_terms.term()
    return jsonify(label=name, note=note)
