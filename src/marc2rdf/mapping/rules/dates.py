"""Dates: EDTF text, and plain years where they are certain."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.dates import certain_year, edtf
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.rules.base import Piece, Rule, Written
from marc2rdf.mapping.rules.roles import role_iris
from marc2rdf.mapping.view import Statement, View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import integer, is_literal, quoted


def _date_text(value: str, view: View) -> str:
    if is_literal(value):
        return plain(value)
    heading = view.heading(value)
    return heading.label if heading else ""


def _with_year(date: str, place: int, old_year: str, new_year: str) -> str:
    """Change the year of a period's start (place 0) or end. Month and day stay, and go only with the year."""
    start, _, end = date.partition("/")
    ends = [start, end]
    if ends[place] and not old_year:
        return date  # An uncertain date gave no year, and a year does not silently replace it.
    ends[place] = new_year + ends[place].removeprefix(old_year) if new_year else ""
    return "/".join(ends).rstrip("/")


def _align_life_year(properties: tuple[str, ...], before: View, after: View) -> None:
    """A year of birth or death may be edited where 046 gives it, or given where nothing does. The heading's may not."""
    for date_prop, year_prop in zip(model.LIFE_DATES, model.LIFE_YEARS, strict=True):
        old, new = (view.texts(view.entity, year_prop) for view in (before, after))
        if date_prop not in properties or old == new or len(new) > 1 or not all(map(str.isdigit, old + new)):
            continue
        if date_prop in after.values(after.nodes["record"], model.FROM_HEADING):
            continue
        year = "".join(new).zfill(4) if new else ""
        dates = [Statement(date_prop, value) for value in after.values(after.entity, date_prop)]
        if not (old or dates):
            after.replace(after.entity, date_prop, [quoted(year)])
        elif len(dates) == 1 and (
            text := _with_year(plain(dates[0].value), 0, "".join(old).zfill(4) if old else "", year)
        ):
            after.swap(after.entity, dates[0], quoted(text))
        elif len(dates) == 1:
            after.drop(after.entity, dates[0])


class _Date(NamedTuple):
    codes: str
    """The subfield of the date, and of its end if it can be a period."""
    properties: tuple[str, ...]
    years: tuple[str, ...]


class DatesRule(Rule):
    """Each subfield is a date, or one end of a period, as in 046. A certain year is also stated as a number."""

    reads_only_its_field = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        table = settings.inner("subfields")
        self._dates = []
        for codes in table.table:
            one = table.inner(codes)
            self._dates.append(_Date(codes, one.properties(), one.properties("years", required=False)))
            if len(codes) > 2 or len(self._dates[-1].years) not in (0, len(codes)):
                one.fail("give one subfield, or two for start and end, and as many 'years'")
            one.finish()
        self._by_code = {code: date for date in self._dates for code in date.codes}
        self.subfield_order = "".join(self._by_code)
        self.reads |= {"2", *self._by_code}
        self.stated_properties = frozenset(prop for date in self._dates for prop in date.properties + date.years)

    def forward(self, field: Field, out: Description) -> None:
        found: dict[_Date, dict[str, list[str]]] = {}
        for code, value in field.subfields:
            if (date := self._by_code.get(code)) and value.strip():
                found.setdefault(date, {}).setdefault(code, []).append(edtf(value))
        for date, given in found.items():
            for index in range(max(map(len, given.values()))):
                ends = ["".join(given.get(code, [])[index : index + 1]) for code in date.codes]
                text = "/".join(ends).rstrip("/")
                if not out.state_date(date.properties, text):
                    out.unmapped.append(f"{field.tag} ${date.codes[0]}")
                    continue
                for prop, end in zip(date.years, text.split("/"), strict=False):
                    if (year := certain_year(end)) is not None:
                        out.state((prop,), integer(year))

    def pieces(self, field: Field) -> list[Piece]:
        places = list(enumerate(code for code, _ in field.subfields))
        shared = [index for index, code in places if code in "2uv"]
        found = [Piece([index for index, code in places if code in date.codes], shared) for date in self._dates]
        return [piece for piece in found if piece.own]

    def backward(self, view: View) -> Iterator[Written]:
        for date in self._dates:
            stated = [(prop, value, _date_text(value, view)) for prop, value in view.stated(date.properties)]
            fit = model.fitting(date.properties, view.kinds)
            years = "/".join("".join(self._years(prop, view)[:1]) for prop in date.years).rstrip("/")
            if fit and years and not stated:
                stated = [(fit.prop, quoted(years), years)]
            for prop, value, text in stated:
                ends = text.split("/", len(date.codes) - 1)
                if subfields := [(code, end) for code, end in zip(date.codes, ends, strict=False) if end]:
                    yield Written(prop, value, "", self.field(view, subfields))

    @staticmethod
    def _years(prop: str, view: View) -> list[str]:
        texts = [plain(value) for _, value in view.stated((prop,))]
        years = [int(text) for text in texts if re.fullmatch(r"-?\d{1,4}", text)]
        return [f"{year:05}" if year < 0 else f"{year:04}" for year in years]  # Four digits, after any sign.

    def align(self, before: View, after: View) -> None:
        """A year as a number repeats the year of a date, so an edit to either is one to the date."""
        for date in self._dates:
            was, now = list(before.stated(date.properties)), list(after.stated(date.properties))
            if was == now:
                _align_life_year(date.properties, before, after)
            for place, year_prop in enumerate(date.years):
                old, new = self._years(year_prop, before), self._years(year_prop, after)
                if was != now:
                    after.replace(after.subject_of(year_prop), year_prop, [])  # The edited date gives them anew.
                elif old != new and len(new) <= 1 and len(now) == 1:
                    (statement,) = after.stated(date.properties)
                    text = _with_year(plain(statement.value), place, "".join(old), "".join(new))
                    if text:
                        after.swap(after.subject_of(statement.prop), statement, quoted(text))
                    else:
                        after.drop(after.subject_of(statement.prop), statement)
                        break

    @property
    def adds_to_fields(self) -> bool:
        return True

    def to_join(self, new: Field, existing: Field) -> list[Subfield] | None:
        """A record's dates share one field, unless they differ in their source or in their notation."""
        dates = [(code, text) for code, text in new.subfields if code in self._by_code]
        codes = "".join(self._by_code[code].codes for code, _ in dates)
        if existing.values(codes + "uv3"):
            return None
        notation, wanted = existing.first("2"), new.first("2")
        if notation:
            return dates if notation == "edtf" else None
        if not wanted or all(text.isdigit() for _, text in dates):
            return dates  # A bare year is the same in every notation.
        fits_notation = all(edtf(text) == text for text in existing.values("".join(self._by_code)))
        return list(new.subfields) if fits_notation else None

    def join(self, fields: list[Field]) -> list[Field]:
        """Put dates of different kinds into one field. A second date of one kind opens another."""
        groups: list[list[Subfield]] = []
        for field in fields:
            own = [one for one in field.subfields if one not in self.added]
            (first_code, _), *_ = own
            date = self._by_code[first_code]
            free = next((group for group in groups if all(code not in date.codes for code, _ in group)), None)
            if free is None:
                groups.append(own)
            else:
                free += own
        return [fields[0].having(group + self.added) for group in groups]

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        for date in self._dates:
            yield " ".join(f"${code}" for code in date.codes), date.properties + date.years


class SpanRule(Rule):
    """One subfield with a start and an end, as in GND's 548: `1749-1832`, `28.08.1749-22.03.1832`."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._start = settings.properties()
        self._end = settings.properties("end", required=False)
        self._years = settings.properties("years", required=False)
        self._exact = settings.get("exact", False)
        self.reads |= set("a4")
        self.stated_properties = frozenset(self._start + self._end + self._years)

    def forward(self, field: Field, out: Description) -> None:
        start, _, end = (self._read(part) for part in field.first("a").partition("-"))
        whole = f"{start}/{end}".rstrip("/")
        statements = [(self._start, start), (self._end, end)] if self._end else [(self._start, whole)]
        for properties, text in statements:
            if text and not out.state_date(properties, text):
                out.unmapped.append(field.tag)
        for prop, date in zip(self._years, (start, end), strict=False):
            if (year := certain_year(date)) is not None:
                out.state((prop,), integer(year))

    @staticmethod
    def _read(text: str) -> str:
        year = re.fullmatch(r"(v?)(\d{1,4})", text.strip())
        if not year:
            return edtf(text)
        before_christ, digits = year.groups()
        if before_christ:
            return f"{1 - int(digits):05}"  # v44 is 44 BC, which is -0043 since EDTF has a year 0.
        return digits.zfill(4)

    def backward(self, view: View) -> Iterator[Written]:
        starts, ends = (
            [(prop, value) for prop, value in view.stated(properties) if is_literal(value) and self._suits(value)]
            for properties in (self._start, self._end)
        )
        for index in range(max(len(starts), len(ends))):
            start, end = starts[index : index + 1], ends[index : index + 1]
            sides = (start, end) if self._end else (start,)
            texts = ["".join(plain(value) for _, value in side) for side in sides]
            text = re.sub(r"([\dX]{4})-([\dX]{2})-([\dX]{2})", r"\3.\2.\1", "/".join(texts)).replace("/", "-")
            first, *others = start + end
            yield Written(*first, "", self._field(text, view), covers=tuple(others))

    def _field(self, text: str, view: View) -> Field:
        field = self.field(view, [("a", text)])
        place = 1 + len(self.when)  # After the role's code.
        iris = role_iris("", field.values("4"), view.conventions)
        return field.having([*field.subfields[:place], *iris, *field.subfields[place:]])

    def _suits(self, value: str) -> bool:
        """GND gives years and exact dates in separate fields, and each has its rule."""
        return self._exact == bool(re.search(r"[\dX]{4}-[\dX]{2}-", value))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "$a", self._start + self._end + self._years
