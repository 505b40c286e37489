"""Putting headings together from their parts."""

from marc2rdf.mapping.headings.heading import Heading, make_heading, punctuated
from marc2rdf.marc.record import Subfield
from marc2rdf.profiles.conventions import Conventions

SUBORDINATE_UNIT = {"110": "b", "111": "e"}


def joined(like: Heading, first: list[Subfield], rest: list[Subfield], conventions: Conventions) -> Heading:
    """Return two runs of subfields as one heading, with the profile's punctuation where they meet."""
    if conventions.punctuated:
        *others, (code, last) = first
        following = rest[0]
        next_code, _ = following
        if next_code == "o":  # "arranged" follows a semicolon.
            last += ";"
        elif next_code in "tklpnsfh" and not last.endswith((".", "-")):
            ends_qualified_name = last.endswith(")") and next_code in "tk" and like.tag != "110"
            if not ends_qualified_name:
                last += "."
        else:
            *_, (_, last), _ = punctuated(like.tag, [*first, following])
        first = [*others, (code, last)]
    return make_heading(like.tag, like.indicators, first + rest, conventions)


def in_languages(work: Heading, codes: list[str], cataloguing_language: str, conventions: Conventions) -> Heading:
    """Return the heading of a work's expression in some languages, which are given by their MARC codes."""
    names = [conventions.languages.name(code, cataloguing_language) for code in codes]
    return joined(work, list(work.subfields), [("l", " & ".join(names))], conventions)


def under(new: Heading, old: Heading, rest: list[Subfield]) -> list[Subfield]:
    """Return what followed one name as it follows another. A body has its units in $b, and a meeting in $e."""
    was, now = SUBORDINATE_UNIT.get(old.tag), SUBORDINATE_UNIT.get(new.tag)
    return [(now if now and code == was else code, text) for code, text in rest]


def with_contained(outer: Heading, old: Heading, new: Heading, conventions: Conventions) -> Heading:
    """Return a heading in which the name, the whole or the work that it contains has changed."""
    if outer.kind == "expression" and old.kind == "work":
        after_title = outer.title_subfields[1:]
        rest = [(code, value) for code, value in after_title if code in conventions.expression_subfields]
    else:
        rest = list(outer.subfields[len(old.subfields) :])
    return joined(new, list(new.subfields), under(new, outer, rest), conventions)
