"""Coordinates (034) as decimal degrees."""

import re
from collections.abc import Iterator
from decimal import Decimal

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.rules.value_types import details_of, read_details, write_details
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import decimal

_SEXAGESIMAL = re.compile(r"(\d{3})(\d\d)(?:(\d\d(?:\.\d+)?)|(\.\d+))")
_NUMBER = r"\d{1,3}(?:\.\d+)?"


def degrees(text: str, limit: int) -> Decimal | None:
    """Read hdddmmss, hdddmm.mmmm, hddd.dddddd or a signed number. Returns None for anything else, or past the limit."""
    # GND has spaces between degrees, minutes and seconds.
    text = re.sub(r"(?<=\d{3}) (\d\d) (?=\d\d)", r"\1", text.strip().upper().replace(",", "."))
    match = re.fullmatch(r"([NSEW+-]?) ?([\d.]+)", text, re.A)
    if not match:
        return None
    side, number = match.groups()
    if parts := _SEXAGESIMAL.fullmatch(number):
        whole, minutes, seconds, fraction_of_minute = parts.groups("")
        value = Decimal(whole) + Decimal(minutes + fraction_of_minute) / 60 + Decimal(seconds or 0) / 3600
    elif re.fullmatch(_NUMBER, number):
        value = Decimal(number)
    else:
        return None
    if value > limit:
        return None
    return round(-value if side in ("S", "W", "-") else value, 6)


def _bounds(field: Field) -> list[Decimal]:
    """West, east, north and south; or for a point, longitude and latitude; or nothing, if one cannot be read."""
    found = [degrees(field.first(code), 180 if code in "de" else 90) for code in "defg"]
    bounds = [value for value in found if value is not None]
    if len(bounds) < len(found):
        return []
    west, east, north, south = bounds
    return [east, north] if west == east and north == south else bounds  # MARC writes a point as an area.


def _is_whole_seconds(number: Decimal) -> bool:
    return round(Decimal(round(number * 3600)) / 3600, 6) == number


def _spelled(code: str, number: Decimal, in_seconds: bool) -> str:
    positive, negative = ("E", "W") if code in "de" else ("N", "S")
    side = negative if number < 0 else positive
    if in_seconds:
        minutes, seconds = divmod(round(abs(number) * 3600), 60)
        return f"{side}{minutes // 60:03}{minutes % 60:02}{seconds:02}"
    whole, _, fraction = f"{abs(number):f}".partition(".")
    return f"{side}{whole:0>3}.{fraction:0<4}"


class CoordinatesRule(Rule):
    """A point has a longitude and a latitude. An area has its four bounds."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._point = settings.properties("point")
        self._box = settings.properties("box")
        if (len(self._point), len(self._box)) != (2, 4):
            settings.fail("'point' takes longitude and latitude; 'box' takes west, east, north and south")
        self._writes_seconds = settings.get("in_seconds", False)
        self._details = details_of(settings)
        self.reads |= {*"defg", *self._details}

    def forward(self, field: Field, out: Description) -> None:
        bounds = _bounds(field)
        if not bounds:
            if field.values("defg"):
                out.warn("bad coordinates", field.tag, "the coordinates cannot be read; kept but not mapped")
            return
        # The bounds of two areas, or of two points, could not be told apart on one entity.
        # GND gives a point twice, and the one with spaces is rounded to seconds.
        fields = sorted(out.record.tagged(field.tag), key=lambda one: one.first("d").strip().count(" ") > 1)
        of_its_shape = (one for one in map(_bounds, fields) if len(one) == len(bounds))
        if next(of_its_shape, bounds) != bounds:
            out.unmapped.append(f"further {field.tag}")
            return
        details = tuple(read_details(self._details, field.subfields, out))
        properties = self._point if len(bounds) == len(self._point) else self._box
        for prop, value in zip(properties, bounds, strict=True):
            out.state((prop,), decimal(value), details if prop == properties[0] else ())

    def backward(self, view: View) -> Iterator[Written]:
        longitude, latitude = self._point
        for properties in ((longitude, longitude, latitude, latitude), self._box):
            values = [next((value for _, value in view.stated((prop,))), "") for prop in properties]
            if all(value and re.fullmatch(f"-?{_NUMBER}", plain(value)) for value in values):
                numbers = [Decimal(plain(value)) for value in values]
                in_seconds = self._writes_seconds and all(map(_is_whole_seconds, numbers))
                subfields = [
                    (code, _spelled(code, number, in_seconds)) for code, number in zip("defg", numbers, strict=True)
                ]
                for node in view.values(view.entity, model.RELATIONSHIP):
                    if properties[0] in view.values(node, model.PROPERTY):
                        subfields += write_details(self._details, node, view)
                yield Written(properties[0], "", "", self.field(view, dict.fromkeys(subfields)))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "$d $e $f $g", self._point + self._box
