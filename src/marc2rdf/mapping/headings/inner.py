"""The headings inside a heading: a work's creator, a body's parent, a conference's place, a production's theatre.

Some have subfields of their own. Others are quoted in a qualifier, as headings are in a note.
"""

import re
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.headings import heading as headings
from marc2rdf.mapping.headings.heading import Heading, make_heading
from marc2rdf.mapping.headings.joins import SUBORDINATE_UNIT, with_contained
from marc2rdf.mapping.headings.qualifiers import classified
from marc2rdf.profiles.conventions import Conventions

IN_A_QUALIFIER = (model.THEATRE, model.PLACE_OF_CONFERENCE, model.PART_OF_PLACE)
INNER_PROPERTIES = (model.WORK_EXPRESSED, model.CREATOR, model.PART_OF_WORK, model.SUPERIOR, *IN_A_QUALIFIER)
"""The properties that lead to the headings inside a heading."""
_QUALIFIED_PLACE = re.compile(r"(?P<name>[^()]+) \((?P<wider>[^():]+)(?: :[^()]*)?\)")
_PLACE_WITH_COMMA = re.compile(r"[^(),]+, (?P<wider>[^():]+)")
_ENDS_THE_HEADING = re.compile(r"\s*(?:$|[.;…](?:\s|$)|\.\.\.|--)")


class Inner(NamedTuple):
    """A heading inside another, with the property that leads to its entity."""

    prop: str
    heading: Heading

    @property
    def is_in_qualifier(self) -> bool:
        """Whether it stands there as bare words. Otherwise it has its own subfields, at the start."""
        return self.prop in IN_A_QUALIFIER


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
    units = [index for index, (code, _) in enumerate(heading.subfields) if code == SUBORDINATE_UNIT[heading.tag]]
    return headings.part_of(heading, heading.subfields[: units[-1]], conventions) if units and units[-1] else None


def _theatre(heading: Heading, conventions: Conventions) -> Heading | None:
    """A production's qualifier is its form, its theatre and perhaps its year."""
    if not conventions.names_theatre or "(" not in heading.label:
        return None
    sort, qualifiers = classified(heading, conventions)
    if sort != "stageProduction":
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


class Quote(NamedTuple):
    """A note's text, cut at both ends of a heading."""

    before: str
    heading: str
    after: str

    def is_set_apart(self, *, may_open_text: bool) -> bool:
        """Whether the words are plainly a heading: after a colon or at the start, and not part of a longer name."""
        opening = self.before.rstrip()
        is_introduced = opening.endswith(":") or (may_open_text and not opening)
        is_closed = self.heading.endswith((".", "-")) or _ENDS_THE_HEADING.match(self.after) is not None
        return is_introduced and is_closed

    def replaced_by(self, label: str) -> str:
        """Return the note's text with another heading in it."""
        after = self.after.removeprefix(".") if label.endswith(".") and not self.after.startswith("..") else self.after
        return self.before + label + after


def quote_in(text: str, label: str) -> Quote | None:
    """Find a heading in a text, whatever its case and inner punctuation. Of several, one after a colon is taken."""
    words = re.findall(r"\w+", label)
    if not words:
        return None
    # The label's own signs at its ends, such as a closing bracket, belong to it where the text has them.
    opening, closing = label[: label.index(words[0])], label[label.rindex(words[-1]) + len(words[-1]) :]
    middle = r"\W+".join(map(re.escape, words))
    pattern = rf"(?:{re.escape(opening)})?(?<!\w){middle}(?!\w)(?:{re.escape(closing)})?"
    quotes = [Quote(text[: one.start()], one[0], text[one.end() :]) for one in re.finditer(pattern, text, re.I)]
    introduced = [quote for quote in quotes if quote.before.rstrip().endswith(":")]
    return next(reversed(introduced or quotes), None)
