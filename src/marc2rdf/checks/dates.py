"""Checks of dates: that they are on the calendar, and in order."""

from collections.abc import Iterator
from datetime import datetime

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.subject import Subject, tags_in
from marc2rdf.mapping.dates import edtf, is_edtf, one_day
from marc2rdf.profiles.settings import Settings

_WITH_SPANS = tags_in("368 370 372 373 374")


def _is_time(digits: str) -> bool:
    """Whether yyyymmdd, or yyyymmddhhmmss, is on the calendar and the clock."""
    try:
        datetime.fromisoformat(f"{digits[:8]}T{digits[8:] or '00'}")
    except ValueError:
        return False
    return digits.isdigit()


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
                if not is_edtf(edtf(value)):
                    yield Fault("046", value, "yyyy, yyyy-mm-dd", field)

    return test


def date_order(settings: Settings) -> Test:
    """Check that no span of time ends before it begins."""

    def year_and_day(text: str) -> tuple[int, ...]:
        day = one_day(edtf(text))
        return tuple(int(part) for part in day if part) if day and "X" not in "".join(day) else ()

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
