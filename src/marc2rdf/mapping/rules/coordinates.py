"""Coordinates (034) as decimal degrees."""

import re
from collections.abc import Iterator
from decimal import Decimal

from marc2rdf.mapping.description import Description
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import decimal

_SEXAGESIMAL = re.compile(r"(\d{3})(\d\d)(?:(\d\d(?:\.\d+)?)|(\.\d+))")
_NUMBER = r"\d{1,3}(?:\.\d+)?"


def degrees(text: str, limit: int) -> Decimal | None:
    """Read hdddmmss, hdddmm.mmmm, hddd.dddddd or a signed number. Returns None for anything else, or past the limit."""
    match = re.fullmatch(r"([NSEW+-]?) ?([\d.]+)", text.strip().upper().replace(",", "."), re.A)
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


class CoordinatesRule(Rule):
    """A point has a longitude and a latitude. An area has its four bounds."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._point = settings.properties("point")
        self._box = settings.properties("box")
        if (len(self._point), len(self._box)) != (2, 4):
            settings.fail("'point' takes longitude and latitude; 'box' takes west, east, north and south")
        self.reads |= set("defg")

    def forward(self, field: Field, out: Description) -> None:
        found = [degrees(field.first(code), 180 if code in "de" else 90) for code in "defg"]
        bounds = [value for value in found if value is not None]
        if len(bounds) < 4:
            if field.values("defg"):
                out.warn("bad coordinates", field.tag, "the coordinates cannot be read; kept but not mapped")
            return
        west, east, north, south = bounds
        properties = self._box
        if west == east and north == south:  # MARC writes a point as an area with no extent.
            properties, bounds = self._point, [east, north]
        for prop, value in zip(properties, bounds, strict=True):
            out.state((prop,), decimal(value))

    def backward(self, view: View) -> Iterator[Written]:
        longitude, latitude = self._point
        for properties in ((longitude, longitude, latitude, latitude), self._box):
            texts = [[plain(value) for _, value in view.stated((prop,))] for prop in properties]
            if all(one and re.fullmatch(f"-?{_NUMBER}", one[0]) for one in texts):
                subfields = []
                for code, (text, *_) in zip("defg", texts, strict=True):
                    whole, _, fraction = text.lstrip("-").partition(".")
                    positive, negative = ("E", "W") if code in "de" else ("N", "S")
                    side = negative if text.startswith("-") else positive
                    subfields.append((code, f"{side}{whole:0>3}.{fraction:0<4}"))
                yield Written(properties[0], "", "", self.field(view, subfields))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "$d $e $f $g", self._point + self._box
