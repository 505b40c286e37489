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
    """Any of MARC's forms: hdddmmss, hdddmm.mmmm, hddd.dddddd, or a signed number."""
    match = re.fullmatch(r"([NSEW+-]?) ?([\d.]+)", text.strip().upper().replace(",", "."), re.A)
    if not match:
        return None
    if parts := _SEXAGESIMAL.fullmatch(match[2]):
        value = Decimal(parts[1]) + Decimal(parts[2] + (parts[4] or "")) / 60 + Decimal(parts[3] or 0) / 3600
    elif re.fullmatch(_NUMBER, match[2]):
        value = Decimal(match[2])
    else:
        return None
    return round(-value if match[1] in ("S", "W", "-") else value, 6) if value <= limit else None


class CoordinatesRule(Rule):
    """A point has a longitude and a latitude. An area has its four bounds."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._point = settings.properties("point")
        self._box = settings.properties("box")
        if (len(self._point), len(self._box)) != (2, 4):
            settings.fail("'point' takes longitude and latitude; 'box' takes west, east, north and south")

    def forward(self, field: Field, out: Description) -> None:
        found = [degrees(field.first(code), 180 if code in "de" else 90) for code in "defg"]
        bounds = [value for value in found if value is not None]
        if len(bounds) < 4:
            if field.values("defg"):
                out.warn("bad coordinates", field.tag, "the coordinates cannot be read; kept but not mapped")
            return
        is_point = bounds[0] == bounds[1] and bounds[2] == bounds[3]
        for prop, value in zip(*((self._point, bounds[1:3]) if is_point else (self._box, bounds)), strict=True):
            out.state((prop,), decimal(value))

    def backward(self, view: View) -> Iterator[Written]:
        longitude, latitude = self._point
        for properties in ((longitude, longitude, latitude, latitude), self._box):
            texts = [[plain(value) for _, value in view.stated((prop,))] for prop in properties]
            if all(one and re.fullmatch(f"-?{_NUMBER}", one[0]) for one in texts):
                subfields = []
                for code, (text, *_) in zip("defg", texts, strict=True):
                    whole, _, fraction = text.lstrip("-").partition(".")
                    side = ("EW" if code in "de" else "NS")[text[0] == "-"]
                    subfields.append((code, f"{side}{whole:0>3}.{fraction:0<4}"))
                yield Written(properties[0], "", "", self.field(view, subfields))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "$d $e $f $g", self._point + self._box
