"""A bibliographic record's uniform title (130 and 240)."""

from collections.abc import Iterator

from marc2rdf.mapping import bibliographic, model
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.heading import NAME_CODES, Heading, work_part
from marc2rdf.mapping.headings.joins import with_contained
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.reference import reference_to
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.rules.titles import has_main_entry
from marc2rdf.mapping.view import View, embodied
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.settings import Settings


class UniformTitleRule(Rule):
    """The record's work, and with an id its expression, is the authority's own entity."""

    writes_headings = True
    cites_entities = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.reads |= {*NAME_CODES, *"0179"}

    def forward(self, field: Field, out: Description) -> None:
        heading = bibliographic.uniform_title(field, out)
        id, matches = ids_in(field.subfields, out)
        if not heading or out.identity or (field.tag == "240" and heading.tag == "130" and not id):
            return  # A 240 with no name and no id is a title alone, and that joins nothing.
        if not id and bibliographic.is_collective(heading, out.conventions):
            return
        if heading.kind == "expression" and not id:
            heading = work_part(heading, out.conventions)  # Two translations into one language stay two.
        out.identity = reference_to(heading, out.conventions.name, id=id, matches=matches)

    def backward(self, view: View) -> Iterator[Written]:
        expression, work = embodied(view.graph, view.entity)
        others = (node for node in (expression, work) if owner(node) != view.entity)
        shared = next((node for node in others if self._is_named(node, view)), None)
        own = view.heading(expression)
        if shared is None:
            # A title that names no shared work stands only in the record's own expression.
            if own and model.MARC_KEY in view.graph.said(expression) and self._is_more_than_the_title(expression, view):
                yield Written(model.WORK_EXPRESSED, "", "", self._field(own, [], has_name=has_main_entry(view)))
            return
        if not (heading := view.heading(shared)):
            return
        ids = view.ids(shared)
        if shared == work and own and own.kind == "expression":
            heading, ids = (with_contained(own, work_part(own, view.conventions), heading, view.conventions), [])
        yield Written(model.WORK_EXPRESSED, "", "", self._field(heading, ids), identifies=shared)

    @staticmethod
    def _is_more_than_the_title(expression: str, view: View) -> bool:
        """Asked of the graph before any edit, since an edited title leaves the expression's label behind."""
        first = view.earlier or view
        own, title = first.heading(expression), first.heading(view.entity)
        return bool(own and title and own.label != title.label)

    @staticmethod
    def _is_named(node: str, view: View) -> bool:
        """Someone else's work or expression needs a field only if it has another title than the book."""
        if model.MARC_KEY in view.graph.said(node):
            return True
        own, other = view.heading(view.entity), view.heading(node)
        if not own or not other or not other.title_subfields:
            return False
        (_, title), *_ = other.title_subfields
        return folded(title) != folded(own.label)

    @staticmethod
    def _field(heading: Heading, ids: list[Subfield], *, has_name: bool = False) -> Field:
        (_, title), *rest = heading.title_subfields or (("a", heading.label),)
        subfields = (("a", title), *rest, *ids)
        return (
            Field("130", f"{Rule.nonfiling(heading)} ", subfields)
            if heading.tag == "130" and not has_name
            else Field("240", "10", subfields)
        )

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "heading, $0, $7", (model.WORK_EXPRESSED, model.EXPRESSION_MANIFESTED)
