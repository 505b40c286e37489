"""Where a changed heading is used, beyond the links that name its entity.

A heading also stands at the start of longer ones (a subordinate body, a work, a part, a subdivided subject),
as a government or a subdivision, and in notes that quote it. The graph has no link for most of these.
"""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from marc2rdf.mapping.bibliographic import uniform_title_in
from marc2rdf.mapping.headings.heading import SUBDIVISIONS, Heading, heading_of, make_heading, part_of
from marc2rdf.mapping.headings.inner import Quote, contained, quote_in, with_inner
from marc2rdf.mapping.headings.joins import SUBORDINATE_UNIT, joined, under
from marc2rdf.mapping.mentions import PLACE_HIERARCHIES, is_heading_field, words_key
from marc2rdf.marc.record import Field, Record, Subfield
from marc2rdf.marc.text import folded, key_of
from marc2rdf.profiles.conventions import Conventions

_QUALIFIER = re.compile(r"\(([^()]+)\)")
_SUBDIVISION_TAGS = {"x": ("180",), "z": ("181", "151"), "y": ("182", "148"), "v": ("185",)}


class Rename(NamedTuple):
    """An entity whose heading an edit has changed."""

    entity: str
    old: Heading
    is_sole_owner: bool
    """Whether no other entity had that heading. Only then is a use without an id sure to mean this one."""

    def mention_keys(self) -> set[int]:
        """Return the keys of the records that may use the old heading. After a wider place, one has no qualifier."""
        label = self.old.label
        return {words_key(label), words_key(label.partition(" (")[0] if self.old.tag == "151" else label)}


class _Use(NamedTuple):
    """A run of a heading's subfields that is a renamed heading."""

    rename: Rename
    start: int
    end: int


class Renames:
    """The headings that one set of edits changes. `new_heading` gives an entity's heading afterwards."""

    def __init__(self, renames: list[Rename], new_heading: Callable[[str, Conventions], Heading | None]) -> None:
        self.all = renames
        self._new_heading = new_heading
        self._by_heading = {(one.old.tag, one.old.key): one for one in renames}
        self._by_opening: dict[str, list[Rename]] = {}
        for one in renames:
            self._by_opening.setdefault(" ".join(folded(one.old.label).split()[:2]), []).append(one)

    def followed(self, heading: Heading, conventions: Conventions, may_follow: Callable[[str], bool]) -> Heading:
        """Return a heading with each renamed heading inside it replaced, where `may_follow` allows that entity."""
        # From the end, so that the places of the earlier ones stay true.
        for use in reversed(list(self._uses_inside(heading, conventions))):
            if use.rename.is_sole_owner and may_follow(use.rename.entity):
                new = self._new_heading(use.rename.entity, conventions)
                heading = _with_run_replaced(heading, use, new, conventions) if new else heading
        for inner in contained(heading, conventions) if self.all else ():
            rename = self.whole(inner.heading) if inner.is_in_qualifier else None
            if rename and rename.is_sole_owner and may_follow(rename.entity):
                new = self._new_heading(rename.entity, conventions)
                heading = with_inner(heading, inner, new, conventions) if new else heading
        return heading

    def whole(self, heading: Heading) -> Rename | None:
        """Return the rename of exactly this heading."""
        return self._by_heading.get((heading.tag, heading.key))

    def _uses_inside(self, heading: Heading, conventions: Conventions) -> Iterator[_Use]:
        if not self.all:
            return
        subfields = heading.subfields
        start = 1
        for end in reversed(range(1, len(subfields) + 1)):
            if rename := self._beginning(heading, end, conventions):
                yield _Use(rename, 0, end)
                start = end
                break
        while start < len(subfields):
            use = self._subdivision_at(subfields, start)
            if use:
                yield use
            start = use.end if use else start + 1

    def _beginning(self, heading: Heading, end: int, conventions: Conventions) -> Rename | None:
        """The renamed heading that another's first subfields are, if the rest only extends it."""
        is_whole = end == len(heading.subfields)
        if not is_whole and not _extends(heading, end):
            return None
        key = part_of(heading, heading.subfields[:end], conventions).key
        rename = None if is_whole else self._by_heading.get((heading.tag, key))
        is_government = end == 1 and heading.tag == "110" and heading.indicators.startswith("1")
        return rename or (self._by_heading.get(("151", key)) if is_government else None)

    def _subdivision_at(self, subfields: tuple[Subfield, ...], start: int) -> _Use | None:
        code, _ = subfields[start]
        for end in reversed(range(start + 1, len(subfields) + 1)):
            key = key_of(" ".join(value for _, value in subfields[start:end]))
            for tag in _SUBDIVISION_TAGS.get(code, ()):
                if rename := self._by_heading.get((tag, key)):
                    return _Use(rename, start, end)
        return None

    def requoted(self, field: Field, conventions: Conventions) -> Field:
        """Return a note with the new heading wherever it quotes an old one."""
        subfields = []
        for code, text in field.subfields:
            for rename, quote in list(self._quoted(code, text))[:1]:
                new = self._new_heading(rename.entity, conventions)
                if new and rename.is_sole_owner:
                    text = quote.replaced_by(new.label)
            subfields.append((code, text))
        return field.having(subfields)

    def _quoted(self, code: str, text: str) -> Iterator[tuple[Rename, Quote]]:
        """A note quotes a heading after a colon, or as a subfield of its own. Elsewhere the same words are prose."""
        words = folded(text).split() if code.isalpha() else []
        for opening in dict.fromkeys([*map(" ".join, pairwise(words)), *words]):
            for rename in self._by_opening.get(opening, ()):
                if folded(rename.old.label) not in " ".join(words):
                    continue
                quote = quote_in(text, rename.old.label)
                if quote and quote.is_set_apart(may_open_text=code != "i"):
                    yield rename, quote

    def _qualifying(self, heading: Heading, conventions: Conventions) -> Iterator[Rename]:
        """What is renamed in a qualifier: a theatre, or places, such as both of those in `(Praha, Česko)`."""
        inside = (inner for inner in contained(heading, conventions) if inner.is_in_qualifier)
        yield from filter(None, (self.whole(inner.heading) for inner in inside))
        for qualifier in _QUALIFIER.findall(heading.label):
            for part in qualifier.split(" : "):
                _, _, wider = part.rpartition(", ")
                yield from filter(None, (self._by_heading.get(("151", key_of(name))) for name in (part, wider)))

    def _in_hierarchy(self, field: Field, *, is_authority: bool) -> Iterator[Rename]:
        """The renamed places in a run such as `$zCzech Republic$zPilsen`, where the wider stands for the qualifier."""
        if field.tag in PLACE_HIERARCHIES and not is_authority:
            places = names = field.values("abcdfg")
        else:
            places = field.values("z") if is_heading_field(field, is_authority=is_authority) else []
            names = places[:1] if field.tag == "781" else []
        names = [*names, *(f"{place} {wider}" for wider, place in pairwise(places))]
        yield from filter(None, (self._by_heading.get(("151", key_of(name))) for name in names))

    def uses_in(self, record: Record, conventions: Conventions) -> Iterator[tuple[Field, Rename]]:
        """Yield each field of a record that has an old heading in it, with that heading's rename."""
        is_authority = record.is_authority
        for field in record.fields:
            yield from ((field, rename) for rename in self._in_hierarchy(field, is_authority=is_authority))
            if is_authority and field.tag in conventions.quoting_notes:
                for code, text in field.subfields:
                    yield from ((field, rename) for rename, _ in self._quoted(code, text))
            elif field.tag == "240" and not is_authority and not field.values("017"):
                # Without an id it links at most to the work, and so does not follow an expression.
                title = uniform_title_in(record, field, conventions)
                if title and title.tag != "130" and (rename := self.whole(title)):
                    yield field, rename
            elif is_heading_field(field, is_authority=is_authority) and (heading := heading_of(field, conventions)):
                heading = without_volume(heading, field, conventions)
                yield from ((field, use.rename) for use in self._uses_inside(heading, conventions))
                yield from ((field, rename) for rename in self._qualifying(heading, conventions))
                # The same words in a 1XX or 4XX are a name of that record's own entity.
                if not (is_authority and field.tag[0] in "14") and (rename := self.whole(heading)):
                    yield field, rename


def without_volume(heading: Heading, field: Field, conventions: Conventions) -> Heading:
    """In a bibliographic 4XX, 7XX or 8XX, $v and $x are a volume and an ISSN, and no subdivisions."""
    if not field.tag.startswith(("4", "7", "8")):
        return heading
    named = [(code, value) for code, value in heading.subfields if code not in "vx" or not re.search(r"\d", value)]
    return part_of(heading, named, conventions) if named else heading


def _extends(heading: Heading, index: int) -> bool:
    """Whether a subfield begins something narrower than what stands before it. A date or a numeral does not."""
    code, _ = heading.subfields[index]
    _, before = heading.subfields[index - 1]
    if code in SUBDIVISIONS or index == heading.title_start:
        return True
    if index < heading.title_start:
        return code == SUBORDINATE_UNIT.get(heading.tag)
    return code in "pklsofh" or (code == "n" and before.endswith("."))


def _with_run_replaced(heading: Heading, use: _Use, new: Heading, conventions: Conventions) -> Heading:
    before, rest = list(heading.subfields[: use.start]), list(heading.subfields[use.end :])
    if use.start:
        code, _ = heading.subfields[use.start]
        run = list(new.subfields) if new.tag.startswith("18") else [(code, new.label)]
        return make_heading(heading.tag, heading.indicators, before + run + rest, conventions)
    if (heading.tag, new.tag) == ("110", "151"):
        new = make_heading(heading.tag, heading.indicators, [("a", new.label)], conventions)
    rest = under(new, heading, rest)
    if not rest:
        return new
    (next_code, _), *_ = rest
    if next_code in SUBDIVISIONS:
        return make_heading(new.tag, new.indicators, [*new.subfields, *rest], conventions)
    return joined(new, list(new.subfields), rest, conventions)
