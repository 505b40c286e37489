"""Whether a heading that is to be made is there already. A theatre's stagings of a title differ only by their years.

The shipped updates that make records and `propose productions` both ask this.
"""

from collections.abc import Collection
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import find
from marc2rdf.catalogue.targets import family_of_class
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.work_keys import key_with_title
from marc2rdf.mapping.mentions import longer_key
from marc2rdf.marc.text import key_of
from marc2rdf.rdf.terms import LABEL, named, text_of

_DIRECTOR = named("rdaw:P10066")


class TitleBearer(NamedTuple):
    """A record that has a heading, perhaps with a year or more at the end of its qualifier."""

    iri: str
    label: str
    year: int | None
    directors: frozenset[str]

    def is_same(self, year: int | None, directors: Collection[str]) -> bool | None:
        """Whether it is the work of this year and these directors. None if that cannot be told."""
        is_comparable = bool(self.directors and directors)
        shares_director = not self.directors.isdisjoint(directors)
        if year is None:
            return True
        if self.year is None:
            return True if shares_director else None
        if self.year == year:
            return None if is_comparable and not shares_director else True
        # Sources differ by a year on when a premiere was.
        return None if abs(self.year - year) == 1 and (shares_director or not is_comparable) else False


def namesakes(heading: str, kind: str, catalogue: Catalogue) -> list[TitleBearer]:
    """Return the live records of a kind that have this heading, or for a title this with a longer qualifier."""
    key, family = key_of(heading), family_of_class(kind)
    found = [one.iri for one in catalogue.names.records_with_heading(key) if family_of_class(one.kind) == family]
    if kind in model.TITLES and heading.endswith(")"):
        found += catalogue.names.records_mentioning([longer_key(key)])
    live = [kept.iri for kept in catalogue.records.listed(dict.fromkeys(found)) if not kept.is_deleted]
    return [namesake_of(iri, catalogue) for iri in live]


def with_variant(heading: str, kind: str, catalogue: Catalogue, title: str = "") -> list[TitleBearer]:
    """Return the records that have this heading as a variant. If it ends with a `title`, an article does not count."""
    found = []
    for hit in find(catalogue, heading, kinds=[kind], only_exact=True):
        said = catalogue.triples.about(f"<{hit.iri}>") if hit.has_record else ()
        variants = [text_of(text) for prop, text in said if prop == model.KINDS[kind].variant]
        if key_of(heading) in map(key_of, variants):
            found.append(f"<{hit.iri}>")
    if title and heading.endswith(title):
        key = key_with_title(heading, title, catalogue.home.profile.conventions)
        by_heading, by_variant = catalogue.names.works_with_title(key)
        found += by_heading + by_variant
    return [namesake_of(iri, catalogue) for iri in dict.fromkeys(found)]


def namesake_of(iri: str, catalogue: Catalogue) -> TitleBearer:
    """Return what tells a record from its namesakes."""
    said = catalogue.triples.about(iri)
    first = {prop: text_of(value) for prop, value in reversed(said)}
    year = int(first[model.EARLIEST_YEAR]) if model.EARLIEST_YEAR in first else None
    return TitleBearer(iri, first.get(LABEL, ""), year, frozenset(value for prop, value in said if prop == _DIRECTOR))


def with_year(heading: str, year: int) -> str:
    """Return a heading whose qualifier ends with a year."""
    return f"{heading.removesuffix(')')} : {year})"
