"""Coded data: positions of the leader, 007 and 008, and the term lists of 336-338."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.dates import certain_year
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.rules.base import UNSET, Rule, Written
from marc2rdf.mapping.rules.value_types import value_type
from marc2rdf.mapping.view import Statement, View, plain
from marc2rdf.marc.record import Field, control_field
from marc2rdf.marc.text import folded
from marc2rdf.profiles.settings import Settings
from marc2rdf.profiles.tables import NAME_COLUMNS
from marc2rdf.rdf.terms import integer, is_literal, quoted, text_of, url

_BLANKS = str.maketrans("-^#|", "    ")
_MATERIALS = {
    "books": "[at][acdm]",
    "serials": "a[bis]",
    "text": "[at].",
    "audience": "[at][acdm]|[cdijmgkor].",
    "any": "..",
}
"""Leader/06-07 for each kind of material. They decide what 008/18-34 mean."""
_RANGES = tuple("cdikmu")
"""The types of date (008/06) whose two years begin and end a run."""
_CONTINUING = "bis"
_NO_DATES = UNSET * 6 + "nuuuuuuuu"
_IN_008 = ((model.MARC_TAG, quoted("008")),)


def _data(field: Field) -> str:
    """An 008 that has lost some of its blanks is not read, since its codes have moved."""
    data = (field.data or "").translate(_BLANKS)
    return "" if field.tag == "008" and not 38 <= len(data) <= 41 else data


def _preferred(prop: str, values: list[str], view: View) -> list[str]:
    """Sort values with this field's first: those that it had, or that no other field claims."""

    def rank(value: str) -> tuple[bool, bool, bool]:
        tags = [tag for node in view.relationships(prop, value) if (tag := view.tag_of(node))]
        is_new = view.earlier is not None and Statement(prop, value) not in view.earlier.stated((prop,))
        return "008" not in tags, bool(tags), is_new

    return sorted(values, key=rank)


class PositionsRule(Rule):
    """Some positions of a control field are one code or, with `each`, a code apiece."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        match = re.fullmatch(r"(\d\d)(?:-(\d\d))?", settings.required("positions"))
        if not match:
            settings.fail("'positions' is written 22 or 24-27")
        first, last = match.groups()
        self._start, self._end = int(first), int(last or first) + 1
        self._each = settings.get("each", False)
        self._properties = settings.properties()
        self._type = value_type(settings)
        self._category = settings.get("category", "")
        self._rival = settings.get("rival", "")
        material = settings.get("material", "any")
        if material not in _MATERIALS:
            settings.fail(f"'material' must be one of {', '.join(_MATERIALS)}")
        self._material = re.compile(_MATERIALS[material])
        other = settings.inner("other_codes")
        self._other_codes, self._other = other.get("codes", ""), other.properties(required=False)
        other.finish()
        self.stated_properties = frozenset(self._properties + self._other)

    def forward(self, field: Field, out: Description) -> None:
        text = _data(field)[self._start : self._end]
        if not self._material.fullmatch(out.record.leader[6:8]) or not (field.data or "").startswith(self._category):
            return
        details = _IN_008 if self._rival and out.record.field(self._rival) else ()
        codes = list(text) if self._each else [text]
        for code in codes:
            # In the leader a blank is a code, which profiles write as _.
            if (code.strip() or field.tag == "LDR") and (value := self._type.read(code.strip() or "_", out)):
                out.state(self._other if code in self._other_codes else self._properties, value, details)

    def backward(self, view: View) -> Iterator[Written]:
        fit = model.fitting(self._properties, view.kinds)
        if not fit:
            return
        width = self._end - self._start
        values = _preferred(fit.prop, [value for _, value in view.stated(self._properties)], view)
        coded = []
        for statement in [*(Statement(fit.prop, value) for value in values), *view.stated(self._other)]:
            code = self._type.write(statement.value, view)
            if code and len(code) <= width and (statement.prop == fit.prop or code in self._other_codes):
                coded.append((statement, code))
        room = width if self._each else 1
        if coded := coded[:room]:
            text = "".join(sorted({code for _, code in coded})).replace("_", " ").ljust(width)
            field = control_field(self.main_tag, UNSET * self._start + text)
            yield Written(fit.prop, "", self.name, field, covers=tuple(statement for statement, _ in coded))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        positions = f"/{self._start:02}"
        if self._end > self._start + 1:
            positions += f"-{self._end - 1:02}"
        yield positions, self._properties + self._other


def _year(text: str) -> str:
    """MARC writes an unknown digit as u, and EDTF as X."""
    return text.replace("u", "X") if re.fullmatch(r"\d[\du]{3}", text) else ""


class PublicationDatesRule(Rule):
    """008/06-14 as EDTF, by the type of date."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.property()
        self._type = settings.property("date_type")
        self._years = settings.properties("years")
        table = settings.inner("second_date")
        self._second = {code: table.property(code) for code in table.table}
        self._other = settings.property("other_date")

    def _second_date(self, kind: str, first: str, second: str, leader: str) -> str:
        """The property of a second date that ends no range, or ""."""
        if not second or second == "9999":
            return ""
        # In a serial, c is a range. In a book it is the old code for a date of publication and a copyright date.
        if kind in self._second and not (kind in _RANGES and leader[7] in _CONTINUING):
            return self._second[kind]
        is_reversed = second.replace("X", "9") < first.replace("X", "0")
        return self._other if kind in (*_RANGES, "q") and is_reversed else ""

    def forward(self, field: Field, out: Description) -> None:
        data = _data(field)
        if field.data and not data:
            out.warn("short 008", "008", f"008 has {len(field.data)} characters, not 40; kept but not mapped")
        kind, date_1, date_2 = data[6:7], data[7:11], data[11:15]
        first, second = _year(date_1), _year(date_2)
        if first in ("", "0000", "9999") or kind in "bn":  # No year, before Christ, or unknown.
            return
        date = first
        if kind == "e" and (detailed := re.fullmatch(r"(0[1-9]|1[0-2])(\d\d|uu|  )", date_2)):
            month, day = detailed.groups()
            date = f"{first}-{month}-{day.replace('u', 'X')}".rstrip("- ").removesuffix("-00")
        elif prop := self._second_date(kind, first, second, out.record.leader):
            out.state((prop,), quoted(second), _IN_008)
        elif kind == "q":  # One year between the two.
            date = f"[{first}..{second}]"
        elif kind in _RANGES and (second or kind != "c" or out.record.leader[7] in _CONTINUING):  # 9999 leaves it open.
            date = f"{first}/{'..' if second == '9999' else second}"
        out.state_date((self._property,), date)
        if kind not in "se ":
            out.state((self._type,), quoted(kind))
        for prop, end in zip(self._years, date.split("/"), strict=False):
            if (year := certain_year(end)) is not None:
                out.state((prop,), integer(year))

    def backward(self, view: View) -> Iterator[Written]:
        kind = "".join(plain(value) for _, value in view.stated((self._type,)))[:1]
        dates = [value for _, value in view.stated((self._property,)) if is_literal(value)]
        for value in _preferred(self._property, dates, view):
            match = re.fullmatch(r"\[?([\dX]{4})(?:-(\d\d)(?:-([\dX]{2}))?|(/|\.\.)([\dX]{4}|\.\.)?\]?)?", plain(value))
            if not match:
                continue
            first, month, day, mark, last = match.groups("")
            covers = [(self._property, value)]
            if month:
                kind, last = "e", month + day
            elif mark:
                if not kind or kind not in (*_RANGES, "q"):
                    kind = "q" if mark == ".." else "m"
                last = last.replace("..", "9999") or "uuuu"
            elif prop := self._other if kind and any(view.stated((self._other,))) else self._second.get(kind):
                others = [one for _, one in view.stated((prop,)) if re.fullmatch(r"[\dX]{4}", plain(one))]
                last = "".join(map(plain, _preferred(prop, others, view)[:1]))
                covers.append((prop, quoted(last)))
            else:
                kind = "s"
            text = f"{kind}{first}{last:4}".replace("X", "u")
            field = control_field("008", UNSET * 6 + text)
            yield Written(self._property, "", self.name, field, covers=tuple(covers), when_gone=_NO_DATES)
            return

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "/06-14", (self._property, self._type, *self._years, *dict.fromkeys(self._second.values()), self._other)


class _Term(NamedTuple):
    code: str
    names: list[str]
    """In the order of NAME_COLUMNS."""


class TermRule(Rule):
    """A term ($a) or its code ($b) as the IRI in an RDA term list."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._properties = settings.properties()
        self._source = settings.required("source")
        namespace = settings.required("list")
        table = settings.inner("terms")
        self._terms: dict[str, _Term] = {}
        for code in table.table:
            number, *names = [*table.texts(code), ""]
            if not (term := url(namespace + number)) or not names:
                table.fail(f"'{code}' takes the term's number and its names")
            self._terms[term] = _Term(code, [name for name in names if name])
        self._by_text = {folded(text): term for term, (code, names) in self._terms.items() for text in (code, *names)}
        self.reads |= set("ab2")
        self.stated_properties = frozenset(self._properties)

    def name_of(self, term: str, language: str) -> str:
        """Return a term's name in a language of cataloguing, or else in English. An unknown term has ""."""
        if term not in self._terms:
            return ""
        names = dict(zip(NAME_COLUMNS, self._terms[term].names, strict=False))
        return names.get(language) or names["eng"]

    def forward(self, field: Field, out: Description) -> None:
        """State the terms that the codes give. The names count only if no code is known."""
        terms = [term for code in field.values("b") if (term := self._by_text.get(folded(code.strip())))]
        if not terms:
            names = filter(None, map(str.strip, field.values("a")))
            terms = [self._by_text.get(folded(name)) or quoted(name) for name in names]
        for term in terms:
            out.state(self._properties, term)

    def backward(self, view: View) -> Iterator[Written]:
        for prop, value in view.stated(self._properties):
            term = self._by_text.get(folded(text_of(value))) if is_literal(value) else value
            if term in self._terms:
                code, name = self._terms[term].code, self.name_of(term, view.cataloguing_language)
                yield Written(prop, value, "", self.field(view, [("a", name), ("b", code), ("2", self._source)]))
            elif is_literal(value):
                yield Written(prop, value, "", self.field(view, [("a", plain(value))]))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "$a $b", self._properties
