"""The one grammar of dates: EDTF as 046 has it, MARC's older spellings, and the words of a heading."""

import re
from collections.abc import Collection
from datetime import date
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from marc2rdf.marc.text import unaccented
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.translation import LANGUAGES

OPEN_END = 9999
"""What MARC has for the end of something that goes on. It is no year."""

_DOUBT = "[?~%]?"
_DAY = re.compile(
    rf"{_DOUBT}(?P<year>-?[0-9X]{{4}}){_DOUBT}"
    rf"(?:-{_DOUBT}(?P<month>[0-9X]{{2}}){_DOUBT}(?:-{_DOUBT}(?P<day>[0-9X]{{2}}){_DOUBT})?)?"
)
_CLOCK = "(?:[01][0-9]|2[0-3])"
_TIME = re.compile(
    rf"(?<=[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}})T{_CLOCK}(?::[0-5][0-9]){{2}}(?:Z|[+-]{_CLOCK}(?::[0-5][0-9])?)?$"
)
_ROUND_YEAR = re.compile("Y-?[1-9](?:[0-9]{4,}|[0-9]*E[0-9]+)(?:S[0-9]+)?|-?[0-9]{4}S[0-9]+")
"""A year of five digits or more, or one of which only some digits count."""
_WITH_SLASHES = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})")
_SEASONS = range(21, 42)
"""EDTF writes seasons, quarters and the like as these months."""
_LAST_JULIAN_YEAR = 1582
_COPYRIGHT = re.compile(r"(?:(?<![^\W\d])(?:[cp]|(?:copyright|cop\.|copyr\.|\(c\)) ?)|[©℗] ?)\d{4}(?:-[cp©]?\d*)?")
"""A c with a period or a space after it may mean circa."""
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


class Day(NamedTuple):
    """A year, a month or a day. X stands for an unknown digit."""

    year: str
    month: str = ""
    day: str = ""

    @property
    def is_on_calendar(self) -> bool:
        """Whether there was such a month and day."""
        month, day = (int(part) if part.isdigit() else 1 for part in (self.month, self.day))
        if month in _SEASONS:
            return not self.day
        # An unknown or Julian year may have had a 29 February, so a leap year stands in for it.
        is_gregorian = self.year.isdigit() and int(self.year) > _LAST_JULIAN_YEAR
        try:
            date(int(self.year) if is_gregorian else 2000, month, day)
        except ValueError:
            return False
        return True


def edtf(text: str) -> str:
    """Return a date in EDTF, if it is in one of MARC's older spellings. Anything else stays as it is."""
    text = text.strip().rstrip(",")
    if len(text) == 4 and text.isdigit():
        return text
    if basic := re.fullmatch(r"(\d{4})(0[1-9]|1[0-2])([0-3]\d)?", text):
        return "-".join(filter(None, basic.groups()))
    if dotted := re.fullmatch(r"([\dX]{1,2})\. ?([\dX]{1,2})\. ?([\dX]{3,4})", text):
        day, month, year = dotted.groups()
        return f"{year:0>4}-{month:0>2}-{day:0>2}"
    if re.fullmatch(r"\d\d", text):
        return text + "XX"  # ISO 8601's century.
    if re.fullmatch(r"-?\d{3}(-\d\d){0,2}", text):
        return re.sub(r"^-?", r"\g<0>0", text)
    return re.sub("[ux]", "X", text) if re.fullmatch(r"-?\d[\dux]{3}(-[\dux]{2}){0,2}[?~%]?", text) else text


def typed_date(text: str, beside: Collection[str] = ()) -> str | None:
    """Return a year, a month or a day as a user has typed it, in EDTF, or None if it is none or is not certain.

    Whether 2/11/2023 has the day first can only be told by the dates beside it, in the same column.
    """
    if slashed := _WITH_SLASHES.fullmatch(text):
        first, second, year = slashed.groups()
        others = [one for one in map(_WITH_SLASHES.fullmatch, [text, *beside]) if one]
        is_day_first, is_day_second = (any(int(one[place]) > 12 for one in others) for place in (1, 2))
        if is_day_first == is_day_second and int(first) != int(second):
            return None
        text = f"{first}.{second}.{year}" if is_day_first else f"{second}.{first}.{year}"
    elif named := re.fullmatch(r"(?:(\d\d?)\.?[ -])?([^\W\d]{3,})\.?[ -](?:(\d\d?),? )?(\d{4})", text):
        day, month, year = named[1] or named[3], _months().get(unaccented(named[2]), 0), named[4]
        text = f"{day}.{month}.{year}" if day else f"{year}-{month:02}"
    spelled = edtf(re.sub(r"^(\d{4})/(\d\d)/(\d\d)$", r"\1-\2-\3", text))
    return spelled if is_edtf(spelled) and certain_year(spelled) and spelled.replace("-", "").isdigit() else None


@cache
def _months() -> dict[str, int]:
    from babel.dates import get_month_names  # It is slow to import.

    forms = product(("wide", "abbreviated"), ("format", "stand-alone"), LANGUAGES)
    return {unaccented(name): number for form in forms for number, name in get_month_names(*form).items()}  # type: ignore[arg-type]


@lru_cache(maxsize=_REMEMBERED)
def days_in(text: str) -> tuple[Day, ...]:
    """Return the days that an EDTF date, period or set names. A text that is not EDTF has none."""
    if text[:1] + text[-1:] in ("[]", "{}"):
        members = re.split(", ?", text[1:-1].removeprefix("..").removesuffix(".."))
        parts = [end for member in members for end in member.split("..", 1)]
    elif "/" in text:
        parts = [end for end in text.split("/", 1) if end not in ("", "..")]
    else:
        parts = [_TIME.sub("", text)]
    days = [Day(*match.groups("")) for match in map(_DAY.fullmatch, parts) if match]
    return tuple(days) if len(days) == len(parts) else ()


def is_edtf(text: str) -> bool:
    """Whether a text is EDTF, and all its days are on the calendar."""
    days = days_in(text)
    return all(day.is_on_calendar for day in days) if days else bool(_ROUND_YEAR.fullmatch(text))


def one_day(text: str) -> Day | None:
    """Return the one year, month or day that an EDTF date names, sure or not. A period or a set is none."""
    days = days_in(text)
    return days[0] if days and "/" not in text and text[0] not in "[{" else None


def certain_year(text: str) -> int | None:
    """Return the year of an EDTF date, or None if it is a period, a guess or no date."""
    day = one_day(text)
    if not day or "X" in day.year or re.search("[?~%]", text) or int(day.year) == OPEN_END:
        return None
    return int(day.year)


@lru_cache(maxsize=_REMEMBERED)
def span_of_edtf(text: str) -> Span:
    """Return the years that an EDTF date or period may cover: 1300 and 1399 for `13XX`."""
    years: list[int] = []
    for day in days_in(text):
        if day.year != str(OPEN_END) and not day.year.lstrip("-").startswith("X"):
            years += [_historical(int(day.year.replace("X", digit))) for digit in "09"]
    if not years:
        return Span()
    bounds = text.strip("[]{}")
    return Span(
        None if bounds.startswith(("..", "/")) else min(years),
        None if bounds.endswith(("..", "/")) else max(years),
    )


def single_year(text: str) -> int | None:
    """Return the one year that an EDTF date names, sure or not. A century or a choice of years is none."""
    earliest, latest = span_of_edtf(text)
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


class ImprintDates(NamedTuple):
    """The two dates that may share an imprint's $c. Either may be ""."""

    publication: str
    copyright: str


def copyright_apart(text: str) -> ImprintDates:
    """Divide `1981, c1953` or `1970 [c1969]`. A lone `c1983` or `[©1983]` is no date of publication at all."""
    match = _COPYRIGHT.search(text)
    if not match:
        return ImprintDates(text, "")
    before = text[: match.start()].rstrip(" ,;[(")
    if not _NUMBER.search(before):
        return ImprintDates("", text)
    is_open = before.count("[") > before.count("]")
    return ImprintDates(before + "]" * is_open, match[0])
