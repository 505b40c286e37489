"""A query's rows as a bar chart or a timeline, where its columns fit one."""

import math
import re
from typing import NamedTuple

from marc2rdf.rdf.terms import PREFIXES, is_literal, suffix_of, text_of
from marc2rdf.web.query_process import AnswerPage

_NUMBERS = {f"^^<{PREFIXES['xsd']}{name}>" for name in ("integer", "decimal", "double", "float")}
_DATES = {f"^^<{PREFIXES['xsd']}{name}>" for name in ("date", "dateTime", "gYear", "gYearMonth")}
_DATE = re.compile(r"(?P<year>-?\d{4})(?:-(?P<month>\d\d))?(?:-(?P<day>\d\d))?")
_NAMES_A_YEAR = re.compile(r"(?i)year|rok|born|died|birth|death|premiere|closed|earliest|latest|century|decade")
_NAMES_AN_AMOUNT = re.compile(r"(?i)count|total|number|po[cč]et|^n$")
_USUAL_YEARS = range(1000, 2101)
_MOST_TICKS = 5


class Mark(NamedTuple):
    """One row of a chart. Its bar or span runs from `start` to `end`, in percent of the width."""

    label: str
    """A term, as in N-Triples."""
    value: str
    start: float
    end: float


class Chart(NamedTuple):
    """What is drawn, with the names of the columns that it comes from."""

    label_name: str
    value_name: str
    marks: list[Mark]
    left_out: int
    """The number of rows that have no value."""
    ticks: tuple[tuple[int, float], ...] = ()
    """The years on the axis, each with its place."""


class _Column(NamedTuple):
    name: str
    terms: list[str]
    numbers: list[float | None]
    """For a date, its year with a fraction."""

    @property
    def is_numeric(self) -> bool:
        pairs = list(zip(self.terms, self.numbers, strict=True))
        return any(self.terms) and all(number is not None for term, number in pairs if term)

    @property
    def is_time(self) -> bool:
        """Years are plain numbers, so they are told by the column's name or by their size."""
        if not self.is_numeric:
            return False
        if any(suffix_of(term) in _DATES for term in self.terms if term):
            return True
        if _NAMES_AN_AMOUNT.search(self.name):
            return False
        return bool(_NAMES_A_YEAR.search(self.name)) or all(
            one in _USUAL_YEARS for one in self.numbers if one is not None
        )


def charts_of(page: AnswerPage) -> dict[str, Chart]:
    """Return the charts that an answer can be shown as, by their names in the page's address."""
    columns = []
    for place, name in enumerate(page.variables):
        terms = [row[place] for row in page.rows]
        columns.append(_Column(name, terms, list(map(_number, terms))))
    times = [column for column in columns if column.is_time]
    amounts = [column for column in columns if column.is_numeric and not column.is_time]
    labels = [column for column in columns if any(column.terms) and not column.is_numeric]
    found = {}
    if amounts and (labels or times):
        found["bars"] = _bars((labels + times)[0], amounts[-1])
    if times and labels:
        # Of several columns, the one that tells most rows apart names them.
        found["timeline"] = _timeline(max(labels, key=lambda one: len(set(one.terms))), times[:2])
    return found


def _number(term: str) -> float | None:
    if not (term and is_literal(term)):
        return None
    if suffix_of(term) in _DATES and (date := _DATE.match(text_of(term))):
        return int(date["year"]) + (int(date["month"] or 1) - 1) / 12 + (int(date["day"] or 1) - 1) / 366
    if suffix_of(term) in _NUMBERS and re.fullmatch(r"[+-]?[0-9]*\.?[0-9]+([eE][+-]?[0-9]{1,2})?", text_of(term)):
        number = float(text_of(term))
        return number if math.isfinite(number) else None
    return None


def _percent(value: float, low: float, high: float) -> float:
    return round(100 * (value - low) / ((high - low) or 1), 2)


def _bars(labels: _Column, amounts: _Column) -> Chart:
    known = [0, *(one for one in amounts.numbers if one is not None)]
    low, high = min(known), max(known)
    marks = [
        Mark(label, text_of(term), _percent(min(0, number), low, high), _percent(max(0, number), low, high))
        for label, term, number in zip(labels.terms, amounts.terms, amounts.numbers, strict=True)
        if number is not None
    ]
    return Chart(labels.name, amounts.name, marks, len(labels.terms) - len(marks))


def _timeline(labels: _Column, times: list[_Column]) -> Chart:
    known = [one for column in times for one in column.numbers if one is not None]
    step = _step(max(known) - min(known))
    low = math.floor(min(known) / step) * step
    high = max(math.ceil(max(known) / step) * step, low + step)
    marks = []
    for place, label in enumerate(labels.terms):
        ends = {number: one.terms[place] for one in times if (number := one.numbers[place]) is not None}
        if ends:
            value = "–".join(text_of(term).partition("T")[0] for term in ends.values())
            marks.append(Mark(label, value, _percent(min(ends), low, high), _percent(max(ends), low, high)))
    ticks = tuple((year, _percent(year, low, high)) for year in range(low, high + 1, step))
    in_order = sorted(dict.fromkeys(marks), key=lambda mark: mark.start)
    return Chart(labels.name, "–".join(one.name for one in times), in_order, len(labels.terms) - len(marks), ticks)


def _step(span: float) -> int:
    """Return a round number of years that cuts a span into few parts."""
    power = 1
    while True:
        for step in (power, 2 * power, 5 * power):
            if span <= step * (_MOST_TICKS - 2):
                return step
        power *= 10
