"""Putting headings together from their parts."""

from marc2rdf.mapping.headings.heading import Heading, make_heading, punctuated
from marc2rdf.marc.record import Subfield
from marc2rdf.profiles.conventions import Conventions


def joined(like: Heading, first: list[Subfield], rest: list[Subfield], conventions: Conventions) -> Heading:
    """Two runs of subfields as one heading, with the profile's punctuation where they meet."""
    if conventions.punctuated:
        code, last = first[-1]
        if rest[0][0] == "o":
            last += ";"
        elif rest[0][0] in "tklpnsfh" and not last.endswith((".", "-")):
            last += "" if last.endswith(")") and rest[0][0] in "tk" and like.tag != "110" else "."
        else:
            last = punctuated(like.tag, [*first, rest[0]])[-2][1]
        first = [*first[:-1], (code, last)]
    return make_heading(like.tag, like.indicators, first + rest, conventions)


def with_contained(outer: Heading, old: Heading, new: Heading, conventions: Conventions) -> Heading:
    """A heading in which the name, the whole or the work that it contains has changed."""
    if outer.kind == "expression" and old.kind == "work":
        after_title = outer.subfields[outer.title_start + 1 :]
        rest = [one for one in after_title if one[0] in conventions.expression_subfields]
    else:
        rest = list(outer.subfields[len(old.subfields) :])
    return joined(new, list(new.subfields), rest, conventions)
