"""Checks of an article's subjects, and of the codes in 043 and 045 that go with them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import adding, reindicating
from marc2rdf.checks.structure import required
from marc2rdf.checks.subject import Subject, tags_in
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings

_SUBJECTS = tags_in("6X0 6X1 6X5 6X7 6X8") - tags_in("66X 67X 68X 69X")
_CENTURIES = "efghijklmnopqrstuvwxyz"
"""In 045, e stands for the years 1-99 and y for 2000-2099. A digit for the decade follows, or a hyphen."""
_PERIOD_CODE = re.compile("[e-z][0-9-][e-z][0-9-]")
_YEARS = re.compile(r"(?P<first>[0-9]{3,4})(?:-(?P<last>[0-9]{3,4}))?")
_HUNDREDS = r"(?P<first>[0-9]{1,2})\.(?:-(?P<last>[0-9]{1,2})\.)?"


def source_indicator(settings: Settings) -> Test:
    """Check that a subject has $2 exactly if its second indicator is 7. In 653 that indicator means something else."""
    thesauri = settings.texts("thesauri")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(_SUBJECTS):
            has_source = bool(field.first("2").strip())
            if field.indicators[1] == "7" and not has_source:
                yield Fault(field.tag, str(field), field=field)
            elif field.indicators[1] != "7" and has_source:
                # The id of an authority shows that $2 is right, if $2 names a thesaurus with such ids.
                is_certain = field.first("7") and field.first("2").strip() in thesauri
                mend = reindicating(field, field.indicators[0] + "7") if is_certain else ()
                yield Fault(field.tag, str(field), "", field, mend, "indicator")

    return test


class _Decades(NamedTuple):
    """A period, by the first three digits of its first and last year."""

    first: int
    last: int

    @staticmethod
    def of(code: str) -> "_Decades":
        first_century, first, last_century, last = list(code)
        return _Decades(
            _CENTURIES.index(first_century) * 10 + int(first.replace("-", "0")),
            _CENTURIES.index(last_century) * 10 + int(last.replace("-", "9")),
        )

    def holds(self, other: "_Decades") -> bool:
        # 1951-2000 may be coded as ending in the 1990s.
        return self.first <= other.first and other.last <= self.last + (other.last > other.first)


def _period_code(term: str, conventions: Conventions) -> str:
    """Return the 045 code of a year, a century or a span of either. Any other term gives ""."""
    if span := _YEARS.fullmatch(term):
        ends = [(int(year) // 100, year[-2]) for year in (span["first"], span["last"] or span["first"])]
    elif span := re.fullmatch(f"{_HUNDREDS} (?:{conventions.words['century'].pattern})", term):
        ends = [(int(number) - 1, "-") for number in (span["first"], span["last"] or span["first"])]
    else:
        return ""
    if ends != sorted(ends) or not all(0 <= century < len(_CENTURIES) for century, _ in ends):
        return ""
    return "".join(_CENTURIES[century] + decade for century, decade in ends)


def period_present(settings: Settings) -> Test:
    """Check as `required` does. The missing 045 follows from 648, if each term there is a year or a century."""
    missing = required(settings)

    def test(subject: Subject) -> Iterator[Fault]:
        for fault in missing(subject):
            codes = dict.fromkeys(_period_code(term, subject.conventions) for term in subject.values("648", "a"))
            if fault.expected == "045" and codes and all(codes):
                mend = adding("045", "  ", *[("a", code) for code in codes])
                fault = fault._replace(expected="045 " + " ".join(f"$a{code}" for code in codes), mend=mend)
            yield fault

    return test


def period_agreement(settings: Settings) -> Test:
    """Check that the period of each 648 lies within a code in 045."""

    def test(subject: Subject) -> Iterator[Fault]:
        codes = subject.values("045", "a")
        if not codes or not all(map(_PERIOD_CODE.fullmatch, codes)):
            return
        coded = list(map(_Decades.of, codes))
        for term in subject.values("648", "a"):
            right = _period_code(term, subject.conventions)
            if not right:
                continue
            period = _Decades.of(right)
            # A century stands beside the exact years, and 045 may give only those.
            is_century = "-" in right and len(subject.tagged("648")) > 1
            if not any(one.holds(period) or (is_century and period.holds(one)) for one in coded):
                yield Fault("045", f"{term} = {right}", " ".join(codes), subject.record.field("045"))

    return test


def area_agreement(settings: Settings) -> Test:
    """Check that 043 has the code of each country that a 651 names or lies in. `areas` gives the codes."""
    areas = settings.text_table("areas")

    def test(subject: Subject) -> Iterator[Fault]:
        codes = subject.values("043", "ab")
        for place in subject.values("651", "a") if codes else ():
            country = re.split(r"\(|, ", place.partition(" : ")[0].rstrip(")"))[-1]
            right = areas.get(country)
            if right and not any(code.startswith(right.rstrip("-")) for code in codes):
                yield Fault("043", place, right, subject.record.field("043"))

    return test


TYPES = {
    "source-indicator": source_indicator,
    "period-present": period_present,
    "period-agreement": period_agreement,
    "area-agreement": area_agreement,
}
