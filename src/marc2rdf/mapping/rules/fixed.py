"""Coded data: positions of the leader, 007 and 008, and the term lists of 336-338."""

import re
from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.rules.base import UNSET, Rule, Written
from marc2rdf.mapping.rules.dates import certain_year
from marc2rdf.mapping.rules.value_types import value_type
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field, control_field
from marc2rdf.marc.text import folded
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import integer, is_literal, quoted, text_of, url

_BLANKS = str.maketrans("-^#|", "    ")
_MATERIALS = {
    "books": "[at][acdm]",
    "serials": "a[bis]",
    "text": "[at].",
    "audience": "[at][acdm]|[cdijmgkor].",
    "any": "..",
}
_IN_008 = ((model.MARC_TAG, quoted("008")),)


def _data(field: Field) -> str:
    """An 008 that has lost some of its blanks is not read, since its codes have moved."""
    data = (field.data or "").translate(_BLANKS)
    return "" if field.tag == "008" and not 38 <= len(data) <= 41 else data


def _preferred(prop: str, values: list[str], view: View) -> list[str]:
    """Other fields may state the same property. This field's values come first: those it had, or that no other
    claims."""

    def rank(value: str) -> tuple[bool, bool, bool]:
        tags = [tag for node in view.relationships(prop, value) if (tag := view.tag_of(node))]
        is_new = bool(view.earlier) and view.earlier is not None and (prop, value) not in view.earlier.stated((prop,))
        return "008" not in tags, bool(tags), is_new

    return sorted(values, key=rank)


class PositionsRule(Rule):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        match = re.fullmatch(r"(\d\d)(?:-(\d\d))?", settings.required("positions"))
        if not match:
            settings.fail("'positions' is written 22 or 24-27")
        self._start, self._end = int(match[1]), int(match[2] or match[1]) + 1
        self._each = settings.get("each", False)
        self._properties = settings.properties()
        self._type = value_type(settings)
        self._category = settings.get("category", "")
        self._rival = settings.get("rival", "")
        material = settings.get("material", "any")
        if material not in _MATERIALS:
            settings.fail(f"'material' must be one of {', '.join(_MATERIALS)}")
        self._material = re.compile(_MATERIALS[material])

    def forward(self, field: Field, out: Description) -> None:
        text = _data(field)[self._start : self._end]
        if not self._material.fullmatch(out.record.leader[6:8]) or not (field.data or "").startswith(self._category):
            return
        details = _IN_008 if self._rival and out.record.field(self._rival) else ()
        for code in text if self._each else [text]:
            if (code.strip() or field.tag == "LDR") and (value := self._type.read(code.strip() or "_", out)):
                out.state(self._properties, value, details)

    def backward(self, view: View) -> Iterator[Written]:
        stated = list(view.stated(self._properties))
        prop = stated[0][0] if stated else ""
        coded = [
            (value, code)
            for value in _preferred(prop, [one for _, one in stated], view)
            if (code := self._type.write(value, view))
        ]
        width = self._end - self._start
        if coded := [one for one in coded if len(one[1]) <= width][: width if self._each else 1]:
            text = "".join(sorted(code for _, code in coded)).replace("_", " ").ljust(width)
            field = control_field(self.tags[0], UNSET * self._start + text)
            yield Written(prop, "", self.name, field, covers=tuple((prop, value) for value, _ in coded))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield (f"/{self._start:02}" + (f"-{self._end - 1:02}" if self._end > self._start + 1 else ""), self._properties)


class PublicationDatesRule(Rule):
    """008/06-14 as EDTF, by the type of date."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.properties()[0]
        self._type = settings.properties("date_type")[0]
        self._years = settings.properties("years")
        table = settings.inner("second_date")
        self._second = {code: table.properties(code)[0] for code in table.table}

    def forward(self, field: Field, out: Description) -> None:
        data = _data(field)
        if field.data and not data:
            out.warn("short 008", "008", f"008 has {len(field.data)} characters, not 40; kept but not mapped")
        kind = data[6:7]
        first, second = (
            text.replace("u", "X") if re.fullmatch(r"\d[\du]{3}", text) else "" for text in (data[7:11], data[11:15])
        )
        if not first or kind in "bn":
            return
        date = first
        if kind == "e" and (day := re.fullmatch(r"(0[1-9]|1[0-2])(\d\d|uu|  )", data[11:15])):
            date = f"{first}-{day[1]}-{day[2].replace('u', 'X')}".rstrip("- ").removesuffix("-00")
        elif kind == "q" and second:
            date = f"[{first}..{second}]"
        elif kind in "cdikmu":
            date = f"{first}/{'..' if second == '9999' else second}"
        elif kind in self._second and second:
            out.state((self._second[kind],), quoted(second), _IN_008)
        out.state((self._property,), quoted(date))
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
                usual = "q" if mark == ".." else "m"
                kind, last = (kind if kind and kind in "cdikmuq" else usual, last.replace("..", "9999") or "uuuu")
            elif kind in self._second:
                others = [one for _, one in view.stated((self._second[kind],)) if re.fullmatch(r"[\dX]{4}", plain(one))]
                last = "".join(map(plain, _preferred(self._second[kind], others, view)[:1]))
                covers.append((self._second[kind], quoted(last)))
            else:
                kind = "s"
            text = f"{kind}{first}{last:4}".replace("X", "u")
            yield Written(self._property, "", self.name, control_field("008", UNSET * 6 + text), covers=tuple(covers))
            return

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "/06-14", (self._property, self._type, *self._years, *self._second.values())


class TermRule(Rule):
    """A term ($a) or its code ($b) as the IRI in an RDA term list."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._properties = settings.properties()
        self._source = settings.required("source")
        namespace = settings.required("list")
        table = settings.inner("terms")
        self._terms: dict[str, tuple[str, list[str]]] = {}
        for code in table.table:
            number, *names = [*table.texts(code), ""]
            if not (term := url(namespace + number)) or not names[:1]:
                table.fail(f"'{code}' takes the term's number and its names")
            self._terms[term] = code, [name for name in names if name]
        self._by_text = {folded(text): term for term, (code, names) in self._terms.items() for text in (code, *names)}

    def name_of(self, term: str, language: str) -> str:
        names = self._terms[term][1] if term in self._terms else [""]
        return (names[{"cze": 1, "ger": 2}.get(language, 0) :] or names)[0]

    def forward(self, field: Field, out: Description) -> None:
        coded = [self._by_text.get(folded(value.strip())) for value in field.values("b")]
        for term in coded if any(coded) else ():
            if term:
                out.state(self._properties, term)
        for name in [] if any(coded) else filter(None, map(str.strip, field.values("a"))):
            out.state(self._properties, self._by_text.get(folded(name)) or quoted(name))

    def backward(self, view: View) -> Iterator[Written]:
        for prop, value in view.stated(self._properties):
            term = self._by_text.get(folded(text_of(value))) if is_literal(value) else value
            if term in self._terms:
                code, name = self._terms[term][0], self.name_of(term, view.cataloguing_language)
                yield Written(prop, value, "", self.field(view, [("a", name), ("b", code), ("2", self._source)]))
            elif is_literal(value):
                yield Written(prop, value, "", self.field(view, [("a", plain(value))]))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "$a $b", self._properties
