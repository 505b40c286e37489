"""Fields that name another entity by its heading, such as 5XX."""

from collections.abc import Iterator
from functools import cache

from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.from_text import from_label
from marc2rdf.mapping.headings.heading import NAME_CODES, SUBDIVISIONS, Heading, heading_of
from marc2rdf.mapping.headings.inner import Inner, contained
from marc2rdf.mapping.manuscripts import may_be_text
from marc2rdf.mapping.reference import Mode, PackedRef, reference_to
from marc2rdf.mapping.rules.base import Rule, Written, in_field_order
from marc2rdf.mapping.rules.performers import align_echoes, echoes, expression_for
from marc2rdf.mapping.rules.roles import role_iris, role_subfields, roles_in, unmistakable
from marc2rdf.mapping.rules.value_types import details_of, read_details, write_details
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, is_literal, is_under, named, quoted, text_of

_SCOPE_NOTE = named("skos:scopeNote")
_REMARK = named("m2r:remark")
_LOCAL_CODE = named("m2r:localCode")


def cited(field: Field, heading: Heading, out: Description, thesaurus: str = "", mode: str = "") -> PackedRef:
    """Return the reference to a field's target. An id that stands between name and title is the name's."""
    subfields = field.subfields
    if heading.kind in model.TITLES and heading.tag != "130":
        title = next(index for index, (code, _) in enumerate(subfields) if code in "tk")
        name = next(index for index, (code, _) in enumerate(subfields) if code.isalpha() and code not in "wi")
        subfields = subfields[:name] + subfields[title:]
    id, matches = ids_in(subfields, out)
    if heading.tag == "100" and field.first("j"):
        id, matches = "", []  # In "Follower of" and the like, the id is the master's.
    mode = mode or (Mode.LOOSE if heading.kind in model.TITLES else Mode.EXACT)
    return reference_to(heading, out.conventions.name, id=id, mode=mode, matches=matches, thesaurus=thesaurus)


@cache
def range_kind(prop: str) -> str:
    """Return the likeliest kind of entity that a property points to, or "" if it points to none."""
    term = vocabulary.terms().get(prop)
    if not term or term.range in ("", model.NOMEN):
        return ""
    return model.KIND_OF_CLASS.get(term.range, "person")


@cache
def _is_rda_relationship(prop: str) -> bool:
    return is_under(prop, RDA) and bool(range_kind(prop))


@cache
def _is_role(prop: str, conventions: Conventions) -> bool:
    return bool(conventions.roles.for_property(prop)) or prop in model.EMBODIES or model.is_general(prop)


def target_heading(prop: str, value: str, view: View) -> Heading | None:
    """Return the heading of a link's target. Where that is only a name, the property's range says of what."""
    kind = range_kind(prop) or "concept"
    if not is_literal(value):
        stated = view.graph.kind(value)
        if stated not in (None, "unknown") and not model.fitting((prop,), tuple(model.KINDS), stated or ""):
            return None  # A place as a director would be read back as something else.
        return view.graph.heading(value, view.conventions, kind)
    if not plain(value) or kind == "timespan":
        return None
    return from_label(plain(value), kind, view.conventions)


def _beside_the_heading(out: Description) -> list[Inner]:
    """What a body's or a place's heading implies. Cataloguers often state that in a 5XX as well."""
    return contained(out.heading, out.conventions) if out.heading and out.kind in ("body", "place") else []


class LinkRule(Rule):
    """The field's heading is the target, and its role picks the property."""

    writes_headings = True
    names_roles = True
    cites_entities = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._details = details_of(settings)
        self.reads |= {*self._details, *NAME_CODES, *SUBDIVISIONS, *"eiw01479"}

    def forward(self, field: Field, out: Description) -> None:
        heading = heading_of(field, out.conventions)
        if not heading:
            out.warn_of_empty_link(field.tag)
            return
        ref = cited(field, heading, out)
        details = read_details(self._details, field.subfields, out)
        if prefix := out.conventions.remark_prefix:
            for text in filter(str.strip, field.values("9")):
                is_remark = text.startswith(prefix)
                details.append(
                    (_REMARK, out.note(text.removeprefix(prefix))) if is_remark else (_LOCAL_CODE, quoted(text))
                )
        if any(inner.heading.key == heading.key for inner in _beside_the_heading(out)):
            details.append((model.MARC_TAG, quoted(field.tag)))  # Or else the link would seem to need no field.
        for properties, words, more in roles_in(field, out.conventions):
            if (
                out.kind == "item"
                and not properties
                and not words
                and may_be_text(heading, out.record, out.conventions)
            ):
                properties = model.EMBODIES  # The linker takes this back if the target proves to be no text.
            subject_kind = expression_for(properties, heading, out)
            out.links.append(Link(properties, ref, (*details, *more), words, subject_kind))

    def backward(self, view: View) -> Iterator[Written]:
        found = []
        for subject in view.subjects:
            for prop, values in view.said(subject).items():
                is_role = _is_role(prop, view.conventions)
                # Any other RDA relationship can be a link too, unless another rule has a field for it.
                if is_role or (_is_rda_relationship(prop) and prop not in view.left_alone):
                    for value in values:
                        found += [one._replace(last_resort=not is_role) for one in self._written(prop, value, view)]
        repeated = {echo.node for echo in echoes(view)}
        return in_field_order(one for one in found if one.node not in repeated)

    def align(self, before: View, after: View) -> None:
        align_echoes(before, after)

    def _written(self, prop: str, value: str, view: View) -> Iterator[Written]:
        heading = target_heading(prop, value, view)
        if (
            not heading
            or value in view.nodes.values()
            or (prop, value) == (model.WORK_EXPRESSED, view.entity)
            or is_under(value, text_of(view.entity) + "#")
        ):
            return
        nodes = view.relationships(prop, value)
        for node in ["", *[node for node in nodes if view.tag_of(node) in ("", *self.tags)]]:
            if field := self._field(heading, prop, value, node, view):
                yield Written(prop, value, node, field, redundant=bool(nodes) and not node)

    def _field(self, heading: Heading, prop: str, value: str, node: str, view: View) -> Field | None:
        conventions = view.conventions
        tag = self.tag_for(heading)
        if tag not in self.tags:
            return None
        role = role_subfields(prop, node, view)
        if "4" not in conventions.link_layout and role.get("i") and not (node and view.values(node, model.ROLE_CODE)):
            role["4"] = []
        parts: dict[str, list[Subfield]] = {code: [(code, text) for text in role.get(code, [])] for code in "w4"}
        parts["i"] = [("i", phrase + conventions.phrase_end) for phrase in role.get("i", [])]
        parts["4"] = unmistakable(
            prop, parts["w"] + parts["i"], parts["4"], view.graph.kind(value) or heading.kind, view
        )
        if view.kind == "item" and prop == model.related("item", heading.kind) and not (parts["i"] or parts["4"]):
            parts["4"] = [("4", text_of(prop))] if self._would_be_text(value, heading, view) else []
        parts["4"] += role_iris(prop, role.get("4", []), conventions)
        if "e" in conventions.link_layout and heading.kind in model.AGENTS and heading.tag != "111":
            parts["e"] = [("e", phrase) for phrase in role.get("i", [])]
        parts["a"] = list(heading.subfields)
        parts["0"] = [] if is_literal(value) else view.ids(value)
        # The layout orders the parts. In it, "a" stands for the whole heading and "0" for all ids.
        subfields = [one for code in dict.fromkeys(conventions.link_layout + "a04") for one in parts.get(code, [])]
        if node:
            subfields += write_details(self._details, node, view)
            subfields += [("9", conventions.remark_prefix + text) for text in view.texts(node, _REMARK)]
            subfields += [("9", text) for text in view.texts(node, _LOCAL_CODE)]
        return Field(tag, heading.indicators, tuple(subfields))

    @staticmethod
    def _would_be_text(value: str, heading: Heading, view: View) -> bool:
        """Whether a manuscript's link to a related work, written with no role, would be read as one to its text."""
        sorts = [] if is_literal(value) else view.values(value, model.SORT)
        is_no_text = heading.kind not in ("work", "expression") or any(
            named(f"m2r:{sort}") in sorts for sort in model.NO_TEXTS
        )
        notes = view.texts(view.entity, _SCOPE_NOTE)
        return not is_no_text and not any(view.conventions.text_heading.search(note) for note in notes)

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "heading, by its role", ()
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)
