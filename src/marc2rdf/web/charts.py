"""A query's rows as a bar chart or a timeline, where its columns fit one."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from marc2rdf.marc.text import unaccented
from marc2rdf.rdf.terms import PREFIXES, is_literal, suffix_of, text_of
from marc2rdf.sparql import syntax
from marc2rdf.translation import translatable
from marc2rdf.web.query_process import AnswerPage

_NUMBERS = {f"^^<{PREFIXES['xsd']}{name}>" for name in ("integer", "decimal", "double", "float")}
_DATES = {f"^^<{PREFIXES['xsd']}{name}>" for name in ("date", "dateTime", "gYear", "gYearMonth")}
_DATE = re.compile(r"(?P<year>-?\d{1,9})(?:-(?P<month>\d\d))?(?:-(?P<day>\d\d))?")
_WORDS_FOR_A_YEAR = re.compile(r"year|rok|born|died|birth|death|premiere|closed|earliest|latest|decade")
_WORDS_FOR_AN_AMOUNT = re.compile(r"n|count|total|sum|number|per|pocet|celkem")
_USUAL_YEARS = range(1000, 2101)
_UNLIKELY_YEARS = range(100)
_MOST_TICKS = 5


class Mark(NamedTuple):
    """One row of a chart. Its bar or span runs from `start` to `end`, in percent of the width."""

    labels: list[str]
    """The terms that name it, as in N-Triples."""
    value: str
    start: float
    end: float


class Chart(NamedTuple):
    """What is drawn, with the names of the columns that it comes from."""

    label_names: list[str]
    value_names: list[str]
    marks: list[Mark]
    left_out: int
    """The number of rows that have no value."""
    ticks: tuple[tuple[int, float], ...] = ()
    """The years on the axis, each with its place."""


class Lack(NamedTuple):
    """Why a chart is not offered: an English phrase, and the columns for its gap."""

    says: str
    columns: tuple[str, ...] = ()


class Charts(NamedTuple):
    """The charts that an answer can be shown as, by their names in the page's address, and why not as the others."""

    offered: dict[str, Chart]
    lacks: list[Lack]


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
        """Years are plain numbers, so they are told by their size and by the words of the column's name."""
        if any(suffix_of(term) in _DATES for term in self.terms if term):
            return True
        numbers = [one for one in self.numbers if one is not None]
        words = re.findall("[a-z]+", unaccented(re.sub("(?<=[a-z])(?=[A-Z])", " ", self.name)).lower())
        if any(map(_WORDS_FOR_AN_AMOUNT.fullmatch, words)) or not all(one.is_integer() for one in numbers):
            return False
        if "century" in words or all(one in _USUAL_YEARS for one in numbers):
            return True
        return any(map(_WORDS_FOR_A_YEAR.fullmatch, words)) and not all(one in _UNLIKELY_YEARS for one in numbers)


def charts_of(page: AnswerPage, query: str = "") -> Charts:
    """Return how an answer can be drawn. The query's text tells which of its columns are counts."""
    columns = []
    for place, name in enumerate(page.variables):
        terms = [row[place] for row in page.rows]
        if any(terms):
            columns.append(_Column(name, terms, list(map(_number, terms))))
    counted = _counted_in(query)
    labels = [column for column in columns if not column.is_numeric]
    numeric = [column for column in columns if column.is_numeric]
    times = [column for column in numeric if column.name not in counted and column.is_time]
    amounts = [column for column in numeric if column not in times]
    charts = Charts({}, [])

    if amounts and len(columns) > 1:
        # Other amounts name the bars only if nothing else does, as when films are counted by their number of parts.
        naming = [column for column in columns if column not in amounts] or amounts[:-1]
        charts.offered["bars"] = _bars(naming, amounts[-1])
    elif amounts:
        charts.lacks.append(Lack(translatable("There is no bar chart, since no other column names the bars.")))
    elif times:
        says = translatable("There is no bar chart, since the only numbers are taken for years or dates: {columns}.")
        charts.lacks.append(Lack(says, tuple(column.name for column in times)))
    else:
        charts.lacks.append(Lack(translatable("There is no bar chart, since no column has only numbers.")))

    if times and labels:
        charts.offered["timeline"] = _timeline(labels, times[:2])
    elif times:
        charts.lacks.append(Lack(translatable("There is no timeline, since no column has texts or entities.")))
    elif amounts:
        says = translatable("There is no timeline, since the only numbers are taken for amounts: {columns}.")
        charts.lacks.append(Lack(says, tuple(column.name for column in amounts)))
    else:
        charts.lacks.append(Lack(translatable("There is no timeline, since no column has only years or dates.")))
    return charts


def _counted_in(query: str) -> set[str]:
    """Return the variables that a query sets to a count or a sum, as in `(COUNT(?film) AS ?year)`."""
    counted = set()
    is_counting = False
    words = [token.text for token in syntax.tokens(query)]
    for word, following in pairwise(words):
        if word.upper() in ("COUNT", "SUM"):
            is_counting = True
        elif word.upper() == "AS" and is_counting:
            counted.add(following[1:])
        if word.upper() in ("AS", "SELECT", "{", "}"):  # A count in HAVING or ORDER BY sets no variable.
            is_counting = False
    return counted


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


def _labels(columns: list[_Column], place: int) -> list[str]:
    return [column.terms[place] for column in columns if column.terms[place]]


def _bars(labels: list[_Column], amounts: _Column) -> Chart:
    known = [0, *(one for one in amounts.numbers if one is not None)]
    low, high = min(known), max(known)
    marks = []
    for place, number in enumerate(amounts.numbers):
        if number is not None:
            start, end = _percent(min(0, number), low, high), _percent(max(0, number), low, high)
            marks.append(Mark(_labels(labels, place), text_of(amounts.terms[place]), start, end))
    return Chart([one.name for one in labels], [amounts.name], marks, len(amounts.terms) - len(marks))


def _timeline(labels: list[_Column], times: list[_Column]) -> Chart:
    known = [one for column in times for one in column.numbers if one is not None]
    step = _step(max(known) - min(known))
    low = math.floor(min(known) / step) * step
    high = max(math.ceil(max(known) / step) * step, low + step)
    rows = len(times[0].terms)
    dated = []
    for place in range(rows):
        ends = {number: one.terms[place] for one in times if (number := one.numbers[place]) is not None}
        if ends:
            value = "–".join(text_of(term).partition("T")[0] for term in ends.values())
            start, end = _percent(min(ends), low, high), _percent(max(ends), low, high)
            dated.append((min(ends), place, Mark(_labels(labels, place), value, start, end)))
    marks = [mark for _, _, mark in sorted(dated)]
    ticks = tuple((year, _percent(year, low, high)) for year in range(low, high + 1, step))
    return Chart([one.name for one in labels], [one.name for one in times], marks, rows - len(marks), ticks)


def _step(span: float) -> int:
    """Return a round number of years that cuts a span into few parts."""
    power = 1
    while True:
        for step in (power, 2 * power, 5 * power):
            if span <= step * (_MOST_TICKS - 2):
                return step
        power *= 10
