"""What an entity's dates and forms come to: its years as numbers, and what sort of thing it is.

These follow from other statements, or else from the heading. No rule writes them back as a field.
"""

import re
from functools import lru_cache

from marc2rdf.mapping import model
from marc2rdf.mapping.dates import Span, life_years, single_year, span_of_edtf, span_of_words
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.heading_facts import state_heading_facts
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.headings.qualifiers import classified
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import integer, named

SUBDIVIDED = "subdivided"
"""The sort of a subject that has subdivisions. It matters to links, and is not stated."""


def sort_by_heading(heading: Heading, conventions: Conventions) -> str:
    """Return what sort of thing a heading says that its entity is, such as "film", or ""."""
    if heading.kind == "concept":
        return SUBDIVIDED if len(heading.subfields) > 1 else ""
    if heading.kind not in model.TITLES or not re.search(r"[(\[]", heading.label):
        return ""
    sort, _ = classified(heading, conventions)
    return sort


def state_derived(out: Description) -> None:
    """Add the years and the sort, once the rules have run."""
    heading, record = out.heading, out.record
    state_heading_facts(out)
    if out.kind == "person":
        _state_life(out)
        return
    if out.kind == "manifestation":
        out.sort = out.conventions.sort_by_leader(record.leader)
    elif out.kind == "item":
        out.sort = "manuscript"
    elif heading:
        out.sort = sort_by_heading(heading, out.conventions)
        if not out.sort and out.kind in model.TITLES:
            out.sort = out.conventions.sort_of([form for field in record.tagged("380") for form in field.values("a")])
    if out.sort and out.sort != SUBDIVIDED:
        out.add(out.entity, model.SORT, named(f"m2r:{out.sort}"))
    if out.kind in (*model.TITLES, "manifestation") or (heading and _is_event(heading)):
        _state_span(out)


def _state_life(out: Description) -> None:
    subfields = out.heading.subfields if out.heading else ()
    in_heading = [text for code, text in subfields if code == "d"]
    if in_heading or out.dates:
        for prop, year in _life("".join(in_heading[:1]), tuple(out.dates), out.conventions):
            out.add(out.entity, prop, year)


@lru_cache(maxsize=5000)
def _life(in_heading: str, dates: tuple[tuple[str, str], ...], conventions: Conventions) -> list[tuple[str, str]]:
    """The years of birth and death, each after its property. Many people have the same."""
    from_heading = life_years(in_heading, conventions) if in_heading else Span()
    found = []
    for prop, date_prop, fallback in zip(model.LIFE_YEARS, model.LIFE_DATES, from_heading, strict=True):
        years = {single_year(date) for stated, date in dates if stated == date_prop} - {None}
        year = years.pop() if len(years) == 1 else fallback
        if year is not None and fallback is not None and year < 0:
            year = fallback  # Cataloguers differ on whether 046 counts a year 0.
        if year is not None:
            found.append((prop, integer(year)))
    return found


def _is_event(heading: Heading) -> bool:
    """A meeting, or a body's meeting, which has a date in its heading."""
    return heading.tag in ("111", "147") or (heading.tag == "110" and any(code == "d" for code, _ in heading.subfields))


def _state_span(out: Description) -> None:
    spans = [span_of_edtf(date) for prop, date in out.dates if prop not in model.DATES_OF_OTHERS]
    # The end of a run, such as a last performance, does not say when it began.
    starts = [span_of_edtf(date) for prop, date in out.dates if prop not in (*model.DATES_OF_OTHERS, *model.END_DATES)]
    if out.heading and not any(span != Span() for span in starts):
        starts = [span_of_words(text, out.conventions) for text in _dates_in(out.heading, out.conventions)]
        spans += starts
    if earliest := [span.earliest for span in starts if span.earliest is not None]:
        out.add(out.entity, model.EARLIEST_YEAR, integer(min(earliest)))
    if latest := [span.latest for span in spans if span.latest is not None]:
        out.add(out.entity, model.LATEST_YEAR, integer(max(latest)))


def _dates_in(heading: Heading, conventions: Conventions) -> list[str]:
    """A name's $d is its bearer's dates. After a title, or in a meeting's name, it is the entity's own."""
    if heading.kind not in model.TITLES:
        return [text for code, text in heading.subfields if code == "d"]
    _, qualifiers = classified(heading, conventions)
    return qualifiers + [text for code, text in heading.title_subfields if code in "df"]
