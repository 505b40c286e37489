"""The headings inside a heading: a work's creator, a body's parent, a conference's place, a production's theatre."""

import re
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.headings import heading as headings
from marc2rdf.mapping.headings.heading import Heading, make_heading
from marc2rdf.mapping.headings.joins import with_contained
from marc2rdf.mapping.headings.quotes import quote_in
from marc2rdf.profiles.conventions import Conventions

_SUBORDINATE_UNIT = {"110": "b", "111": "e"}
_IN_A_QUALIFIER = (model.THEATRE, model.PLACE_OF_CONFERENCE, model.PART_OF_PLACE)
INNER_PROPERTIES = (model.WORK_EXPRESSED, model.CREATOR, model.PART_OF_WORK, model.SUPERIOR, *_IN_A_QUALIFIER)
"""The properties that lead to the headings inside a heading."""
_QUALIFIED_PLACE = re.compile(r"(?P<name>[^()]+) \((?P<wider>[^():]+)(?: :[^()]*)?\)")
_PLACE_WITH_COMMA = re.compile(r"[^(),]+, (?P<wider>[^():]+)")


class Inner(NamedTuple):
    """A heading inside another, with the property that leads to its entity."""

    prop: str
    heading: Heading

    @property
    def is_in_qualifier(self) -> bool:
        """Whether it stands there as bare words. Otherwise it has its own subfields, at the start."""
        return self.prop in _IN_A_QUALIFIER


def contained(heading: Heading, conventions: Conventions) -> list[Inner]:
    """Return the headings inside this one."""
    if heading.kind == "expression":
        return [Inner(model.WORK_EXPRESSED, headings.work_part(heading, conventions))]
    if heading.kind == "work":
        name, whole = headings.name_part(heading, conventions), headings.whole_part(heading, conventions)
        found = [(model.CREATOR, name), (model.PART_OF_WORK, whole), (model.THEATRE, _theatre(heading, conventions))]
    elif heading.kind == "body" and len(heading.subfields) > 1:
        places = [
            _place(name, conventions) for code, text in heading.subfields if code == "c" for name in text.split(";")
        ]
        found = [(model.SUPERIOR, _superior(heading, conventions))]
        found += [(model.PLACE_OF_CONFERENCE, place) for place in places]
    elif heading.kind == "place" and conventions.names_wider_place:
        qualified = _QUALIFIED_PLACE.fullmatch(heading.label)
        if not qualified and conventions.comma_names_wider_place:
            qualified = _PLACE_WITH_COMMA.fullmatch(heading.label)
        found = [(model.PART_OF_PLACE, _place(qualified["wider"], conventions) if qualified else None)]
    else:
        return []
    return [Inner(prop, inner) for prop, inner in found if inner]


def _superior(heading: Heading, conventions: Conventions) -> Heading | None:
    units = [index for index, (code, _) in enumerate(heading.subfields) if code == _SUBORDINATE_UNIT[heading.tag]]
    return headings.part_of(heading, heading.subfields[: units[-1]], conventions) if units and units[-1] else None


def _theatre(heading: Heading, conventions: Conventions) -> Heading | None:
    """A production's qualifier is its form, its theatre and perhaps its year."""
    if " :" not in heading.label:
        return None
    _, qualifiers = headings.name_and_qualifiers(heading, conventions)
    if conventions.sort_of(qualifiers[:1]) != "stageProduction" or not conventions.names_theatre:
        return None
    names = [part for part in qualifiers[1:] if not conventions.date_qualifier.fullmatch(part)]
    return make_heading("110", "2 ", [("a", names[0])], conventions) if names else None


def _place(text: str, conventions: Conventions) -> Heading | None:
    """A qualifier may also hold a type, a date, an institution or two places. None of those is one place."""
    name = text.strip(" :,")
    while name.count(")") > name.count("("):
        name = name.rpartition(")")[0].strip()
    name = name.removeprefix("(")
    if not name or name[0].islower() or re.search(r"\d", name) or conventions.not_a_place.fullmatch(name):
        return None
    return make_heading("151", "  ", [("a", conventions.place_names.get(name, name))], conventions)


def with_inner(outer: Heading, inner: Inner, new: Heading, conventions: Conventions) -> Heading:
    """Return a heading in which one of those that it contains has changed."""
    if not inner.is_in_qualifier:
        return with_contained(outer, inner.heading, new, conventions)
    label = new.label
    if new.kind == "place" and (qualified := _QUALIFIED_PLACE.fullmatch(label)):
        label = f"{qualified['name']}, {qualified['wider']}"  # A qualifier has no brackets inside it.
    subfields = list(outer.subfields)
    for index, (code, text) in reversed(list(enumerate(subfields))):
        if quote := quote_in(text, inner.heading.label):
            subfields[index] = code, quote.replaced_by(label)
            break
    return make_heading(outer.tag, outer.indicators, subfields, conventions)
