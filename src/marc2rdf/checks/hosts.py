"""Checks of an article's host in 773: $q and $9 against the words in $g, the years, and the standard numbers."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import cycle
from typing import NamedTuple

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import inserting, rewriting
from marc2rdf.checks.structure import missing_subfield, subfield
from marc2rdf.checks.subject import Subject
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings

_NUMERALS = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_ROMAN = re.compile(r"\b(?=[MDCLXVI])M*(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})\b(?<=\w)\.?", re.I)
_YEAR = re.compile(r"(?<![0-9])(?:1[5-9]|20)[0-9]{2}(?=(?:[0-9]{4}|[0-9]{2})?(?![0-9]))")


class _Citation(NamedTuple):
    """What $g says. A part that cannot be read with certainty is empty."""

    numbering: str
    """The volume and issue as $q has them."""
    years: list[str]


def _arabic(text: str) -> str:
    def value_of(numeral: re.Match[str]) -> str:
        values = [_NUMERALS[letter] for letter in numeral[0].upper().rstrip(".")]
        return str(
            sum(-value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True))
        )

    return _ROMAN.sub(value_of, text)


@lru_cache(maxsize=100)
def _citation(host: Field, subject: Subject) -> _Citation:
    """Read "Ročník 1, číslo 9 (1875), strana 97". Anything more before the date leaves the numbering unread."""
    text, words = host.first("g"), subject.conventions.words
    number = r"\s*([0-9]+(?:[-/][0-9]+)?|(?-i:[IVXLC]+))\.?"
    pattern = rf"(?:(?:{words['volume'].pattern}){number},?\s*)?(?:(?:{words['issue'].pattern}){number},?\s*)?"
    start = re.match(rf"{pattern}(?:\(|(?:{words['page'].pattern})|$)", text.strip(), re.I)
    numbering = ":".join(_arabic(part) for part in start.groups() if part) if start else ""
    return _Citation(numbering, _YEAR.findall(" ".join(re.findall(r"\(([^()]*)\)", text)[:1])))


def host_parts(settings: Settings) -> Test:
    """Check as `missing-subfield` does. A missing $q or $9 follows from $g, if that can be read."""
    missing = missing_subfield(settings)

    def test(subject: Subject) -> Iterator[Fault]:
        for fault in missing(subject):
            field, code = fault.field, fault.expected.lstrip("$")
            if field and len(field.values("g")) == 1 and not field.values(code):
                numbering, years = _citation(field, subject)
                value = {"q": numbering, "9": years[0] if len(years) == 1 else ""}.get(code)
                if value:
                    mend = inserting(field, (code, value), after="gq")
                    fault = fault._replace(expected=f"${code} {value}", mend=mend)
            yield fault

    return test


def host_roman(settings: Settings) -> Test:
    """Check as `subfield` does. Roman numbers before the page are put in Arabic figures, unless $g has others."""
    roman = subfield(settings)

    def test(subject: Subject) -> Iterator[Fault]:
        for fault in roman(subject):
            field = fault.field
            numbering, mark, page = fault.found.partition("<")
            right = _arabic(numbering)
            if field and right != numbering and _citation(field, subject).numbering in ("", right):
                place = field.subfields.index((fault.expected.lstrip("$"), fault.found))
                fault = fault._replace(mend=rewriting(field, place, right + mark + page))
            yield fault

    return test


def _numbers(text: str) -> list[int]:
    return [int(digits) for digits in re.findall("[0-9]{1,9}", text)]


def host_agreement(settings: Settings) -> Test:
    """Check that $q has the volume and issue that $g has, and $9 its year."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.tagged("773"):
            numbering, years = _citation(field, subject)
            given, year = field.first("q").strip(), field.first("9").strip()
            before_page = _arabic(given.partition("<")[0])
            if given and numbering and not _is_same_numbering(before_page, numbering):
                yield Fault("773", f"$q {given}", numbering, field)
            if years and _YEAR.match(year) and year[:4] not in years + _YEAR.findall(numbering):
                yield Fault("773", f"$9 {year}", years[0], field)

    return test


def _is_same_numbering(given: str, right: str) -> bool:
    """A double issue may be given by its first number, and a year may stand for a volume that $g does not have."""
    given_parts, right_parts = given.split(":"), right.split(":")
    if len(given_parts) == len(right_parts) + 1 and _YEAR.fullmatch(given_parts[0]):
        given_parts.pop(0)
    return [_numbers(part)[:1] for part in given_parts] == [_numbers(part)[:1] for part in right_parts]


def host_year(settings: Settings) -> Test:
    """Check that the year in 008 is that in 773 $d, or else the declared one in $9."""

    def test(subject: Subject) -> Iterator[Fault]:
        year, hosts = subject.record.control("008")[7:11], subject.tagged("773")
        if not (subject.fixed and year.isdigit() and len(hosts) == 1):
            return
        (host,) = hosts
        published, declared = _YEAR.findall(host.first("d")), _YEAR.findall(host.first("9"))
        is_open = host.first("d").rstrip(" .]").endswith("-")
        if published and not (min(published) <= year and (is_open or year <= max(published))):
            yield Fault("008/07-10", year, host.first("d"), subject.fixed, case="published")
        elif not host.first("d") and declared and year not in declared + _citation(host, subject).years:
            # Either field may be the one to change, so both are shown.
            yield Fault("008/07-10", year, declared[0], subject.fixed)
            yield Fault("773", year, declared[0], host, case="host")

    return test


def host_numbers(settings: Settings) -> Test:
    """Check the length and the check digit of the ISSN in $x and the ISBN in $z."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.tagged("773"):
            for code, name, lengths in (("x", "ISSN", (8,)), ("z", "ISBN", (10, 13))):
                for text in field.values(code):
                    number = re.sub(r"[ .-]|\(.*", "", text).upper()
                    if len(number) not in lengths or not _has_right_check_digit(number):
                        yield Fault("773", f"${code} {text}", name, field)

    return test


def _has_right_check_digit(number: str) -> bool:
    if not re.fullmatch("[0-9]+X?", number):
        return False
    digits = [10 if sign == "X" else int(sign) for sign in number]
    if len(digits) == 13:
        return sum(digit * weight for digit, weight in zip(digits, cycle((1, 3)))) % 10 == 0
    return sum(digit * weight for weight, digit in enumerate(reversed(digits), 1)) % 11 == 0


TYPES = {
    "host-parts": host_parts,
    "host-roman": host_roman,
    "host-agreement": host_agreement,
    "host-year": host_year,
    "host-numbers": host_numbers,
}
