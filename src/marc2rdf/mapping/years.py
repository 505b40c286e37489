"""Years as numbers, from dates that are seldom plain: EDTF in 046, and words in a heading."""

import re
from functools import lru_cache
from typing import NamedTuple

from marc2rdf.profiles.conventions import Conventions

OPEN_END = 9999
"""What MARC has for the end of something that goes on. It is no year."""

_EDTF_YEAR = re.compile(r"(?:^|(?<=[\[{,/.~?% ]))(?P<sign>-?)(?P<digits>\d[\dX]{3})(?![\dX])")
_EDTF = re.compile(r"[-\dX\[\]{},/.~?%: TZ]+")
_YEAR = re.compile(r"(?<!\d)\d{3,4}(?!\d)")
_SHORT_YEAR = re.compile(r"(?<!\d)\d{1,2}(?![\d.])")
_NUMBER = re.compile(r"\d+")
_REMEMBERED = 5000
"""Many records have the same years."""


class Span(NamedTuple):
    """The first and the last year in which something can have been. Either may be unknown."""

    earliest: int | None = None
    latest: int | None = None


def _historical(year: int) -> int:
    """EDTF has a year 0, which is 1 BC. Here 44 BC is -44, as a heading and a reader have it."""
    return year if year > 0 else year - 1


@lru_cache(maxsize=_REMEMBERED)
def span_of_edtf(date: str) -> Span:
    """Return the years that an EDTF date or period may cover: 1300 and 1399 for `13XX`."""
    years: list[int] = []
    for match in _EDTF_YEAR.finditer(date) if _EDTF.fullmatch(date) else ():
        if match["digits"] != str(OPEN_END):
            years += [_historical(int(match["sign"] + match["digits"].replace("X", digit))) for digit in "09"]
    if not years:
        return Span()
    bounds = date.strip("[]{}")
    return Span(
        None if bounds.startswith(("..", "/")) else min(years),
        None if bounds.endswith(("..", "/")) else max(years),
    )


def single_year(date: str) -> int | None:
    """Return the one year that an EDTF date names, sure or not. A century or a choice of years is none."""
    earliest, latest = span_of_edtf(date)
    return earliest if earliest == latest else None


@lru_cache(maxsize=_REMEMBERED)
def life_years(dates: str, conventions: Conventions) -> Span:
    """Return the years of birth and death in a name's $d. A period of activity gives neither."""
    dates = dates.strip(" ,.:()")
    if conventions.activity_words.search(dates):
        return Span()
    birth, dash, death = re.sub("[–—]", "-", dates).partition("-")
    if not dash:
        if conventions.death_words.match(dates):
            birth, death = "", dates
        elif not conventions.birth_words.match(dates):
            return Span()  # A lone year may be either.
    died = _year_in(death, conventions, is_before_christ=False)
    born = _year_in(birth, conventions, is_before_christ=died is not None and died < 0)
    return Span() if born and died and born > died else Span(born, died)


def _year_in(text: str, conventions: Conventions, *, is_before_christ: bool) -> int | None:
    if conventions.century.search(text):
        return None
    # A number under 100 is a year only where it cannot be a day.
    match = _YEAR.search(text) or (_SHORT_YEAR.search(text) if len(_NUMBER.findall(text)) == 1 else None)
    if match is None:
        return None
    year = int(match[0])
    return -year if is_before_christ or conventions.before_christ.search(text) else year


def span_of_words(text: str, conventions: Conventions) -> Span:
    """Return the years of a heading's qualifier that is a date and nothing else: `2011`, `asi 1400`, `14. století`."""
    text = text.strip(" ,.:;()")
    if len(text) == 4 and text.isascii() and text.isdigit():
        return Span(int(text), int(text))
    if not _NUMBER.search(text) or not conventions.date_qualifier.fullmatch(text):
        return Span()
    sign = -1 if conventions.before_christ.search(text) else 1
    if conventions.century.search(text):
        centuries = [int(number) for number in _NUMBER.findall(text)]
        years = [sign * year for century in centuries for year in (100 * century - 100, 100 * century - 1)]
    else:
        years = [sign * int(number) for number in _YEAR.findall(text)]
    if not years:
        return Span()
    return Span(min(years), None if text.endswith("-") else max(years))
