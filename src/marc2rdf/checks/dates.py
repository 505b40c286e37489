"""Checks of dates: that they are on the calendar, and in order."""

import re
from collections.abc import Iterator
from datetime import date, datetime

from marc2rdf.checks.check import Fault, Subject, Test
from marc2rdf.checks.subject import tags_in
from marc2rdf.mapping.rules.dates import edtf
from marc2rdf.profiles.settings import Settings

_ONE_DATE = r"[~?%]?-?[\dX]{4}(?:-[\dX]{2}(?:-[\dX]{2})?)?[~?%]?"
_EDTF = re.compile(rf"(?:{_ONE_DATE}|\.\.)?(?:/(?:{_ONE_DATE}|\.\.)?)?|[\[{{](?:{_ONE_DATE}|\.\.|, ?)+[\]}}]|Y-?\d+")
_WITH_SPANS = tags_in("368 370 372 373 374")


def _is_time(digits: str) -> bool:
    """Whether yyyymmdd, or yyyymmddhhmmss, is on the calendar and the clock."""
    try:
        datetime.fromisoformat(f"{digits[:8]}T{digits[8:] or '00'}")
    except ValueError:
        return False
    return digits.isdigit()


def _is_real(text: str) -> bool:
    """Whether each whole date in an EDTF text is on the calendar."""
    for year, month, day in re.findall(r"([\dX]{4})-(\d\d)(?:-(\d\d))?", text):
        # An unknown or Julian year may have had a 29 February, so a leap year stands in for it.
        is_gregorian = year.isdigit() and int(year) > 1582
        # EDTF writes seasons, quarters and the like as the months 21 to 41.
        is_season = 21 <= int(month) <= 41 and not day
        try:
            date(int(year) if is_gregorian else 2000, 1 if is_season else int(month), int(day or 1))
        except ValueError:
            return False
    return True


def dates(settings: Settings) -> Test:
    """Check that the dates in 005, 008/00-05 and an authority's 046 are well formed and on the calendar."""

    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        for tag, length, century, layout in (("005", 14, "", "yyyymmddhhmmss.f"), ("008", 6, "20", "yymmdd")):
            text = record.control(tag)[:length]
            if text and not (len(text) == length and _is_time(century + text)):
                yield Fault(tag, text, layout, record.field(tag))
        if not record.is_authority:
            return
        for field in subject.tagged("046"):
            for value in field.values("fgklopqrst"):
                if not (_EDTF.fullmatch(edtf(value)) and _is_real(edtf(value))):
                    yield Fault("046", value, "yyyy, yyyy-mm-dd", field)

    return test


def date_order(settings: Settings) -> Test:
    """Check that no span of time ends before it begins."""

    def year_and_day(text: str) -> tuple[int, ...]:
        match = re.fullmatch(r"(-?\d{4})(?:-(\d\d)(?:-(\d\d))?)?[~?%]?", edtf(text))
        return tuple(int(part) for part in match.groups() if part) if match else ()

    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        pairs = [
            (field, field.first(first), field.first(second))
            for field in subject.tagged("046")
            for first, second in ("fg", "kl", "kr", "lr", "op", "qr", "st")
        ]
        pairs += [
            (field, field.first("s"), field.first("t"))
            for field in subject.fields(_WITH_SPANS)
            if len(field.values("st")) == 2
        ]
        if not record.is_authority:
            # 008/06 says whether the two dates that follow it are a span.
            fixed = record.control("008")
            pairs = [(subject.fixed, fixed[7:11], fixed[11:15])] if subject.fixed and fixed[6] in "dikmq" else []
        for field, first, second in pairs:
            if not (first and second):
                continue
            start, end = year_and_day(first), year_and_day(second)
            # They are compared only as far as both go, so 1990-05 is not after 1990.
            if start[: len(end)] > end[: len(start)]:
                yield Fault(field.tag, first, second, field)

    return test


TYPES = {"date": dates, "date-order": date_order}
