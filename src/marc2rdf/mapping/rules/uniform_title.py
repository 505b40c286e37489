"""A bibliographic record's uniform title (130 and 240)."""

from collections.abc import Iterator

from marc2rdf.mapping import bibliographic, model
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.heading import NAME_CODES, Heading, is_collective, work_part
from marc2rdf.mapping.headings.joins import in_languages, with_contained
from marc2rdf.mapping.headings.work_keys import comparable_title, title_of
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.reference import reference_to
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.rules.titles import has_main_entry
from marc2rdf.mapping.view import View, embodied
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import named

_ORIGINAL_LANGUAGE = named("m2r:originalLanguage")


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
        if not id and is_collective(heading, out.conventions):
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
                yield Written(model.WORK_EXPRESSED, "", "", self.field_for(own, [], has_name=has_main_entry(view)))
            return
        if not (heading := view.heading(shared)):
            return
        ids = view.ids(shared)
        if title := view.first_text(view.nodes["expression"], model.JOINED_BY_TITLE):
            if not self._is_still_found(title, work, view):
                yield Written(model.WORK_EXPRESSED, "", "", self._of_edition(heading, ids, view), identifies=shared)
            return
        if shared == work and own and own.kind == "expression":
            heading, ids = (with_contained(own, work_part(own, view.conventions), heading, view.conventions), [])
        yield Written(model.WORK_EXPRESSED, "", "", self.field_for(heading, ids), identifies=shared)

    @staticmethod
    def _is_still_found(title: str, work: str, view: View) -> bool:
        """An edition that a title has joined needs a 240 once it has another work, or its work another title."""
        earlier, conventions = view.earlier, view.conventions
        if earlier is None:
            return True
        old, new = earlier.heading(work), view.heading(work)
        if not (old and new) or embodied(earlier.graph, view.entity)[1] != work:
            return False
        was, now = (comparable_title(title_of(one, conventions), conventions) for one in (old, new))
        wanted = comparable_title(title, conventions)
        variants = view.texts(work, model.KINDS["work"].variant)
        return now in (was, wanted) or any(comparable_title(one, conventions).endswith(wanted) for one in variants)

    def _of_edition(self, work: Heading, ids: list[Subfield], view: View) -> Field:
        """A translation's uniform title has its language, and so cannot have the work's id."""
        codes = [one.rpartition("/")[2] for one in view.texts(view.nodes["expression"], model.LANGUAGE)]
        if codes and any(view.values(node, _ORIGINAL_LANGUAGE) for node in view.subjects):
            return self.field_for(in_languages(work, codes, view.cataloguing_language, view.conventions), [])
        return self.field_for(work, ids)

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
    def field_for(heading: Heading, ids: list[Subfield], *, has_name: bool = False) -> Field:
        """Return the 130 or 240 that names a work or an expression."""
        (_, title), *rest = heading.title_subfields or (("a", heading.label),)
        subfields = (("a", title), *rest, *ids)
        return (
            Field("130", f"{Rule.nonfiling(heading)} ", subfields)
            if heading.tag == "130" and not has_name
            else Field("240", "10", subfields)
        )

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "heading, $0, $7", (model.WORK_EXPRESSED, model.EXPRESSION_MANIFESTED)
