"""The layout of the picture of an entity's neighbourhood. A template draws it as SVG."""

import textwrap
from typing import NamedTuple

from marc2rdf.web.entity_page import EntityPage, Row
from marc2rdf.web.nodes import Shown

_MOST_ON_A_SIDE = 7
_HEIGHT, _GAP = 62, 10
_STEP = _HEIGHT + _GAP


class Box(NamedTuple):
    """One entity in the picture: its place, its relation to the centre, and its label broken into lines."""

    x: int
    y: int
    width: int
    relation: str
    lines: list[str]
    target: Shown
    line: str
    """The path that joins it to the centre."""


class Picture(NamedTuple):
    """An entity's box and those of its neighbours, on a canvas of this size."""

    width: int
    height: int
    centre: Box
    boxes: list[Box]


def _some(rows: dict[str, Row]) -> list[tuple[str, Shown]]:
    """The first of each relationship, then the second, so that every kind of link shows."""
    ranked = [
        (place, number, row.name, value)
        for number, row in enumerate(rows.values())
        for place, value in enumerate(row.values)
        if value.kind
    ]
    chosen = sorted(ranked)[:_MOST_ON_A_SIDE]
    by_row = sorted((number, place, name, value) for place, number, name, value in chosen)
    return [(name, value) for _, _, name, value in by_row]


def _box(x: int, y: int, width: int, relation: str, target: Shown, line: str = "") -> Box:
    letters = int((width - 20) / 7.2)
    return Box(
        x,
        y,
        width,
        textwrap.shorten(relation, letters + 4, placeholder="…"),
        textwrap.wrap(target.text, letters, max_lines=2, placeholder="…"),
        target,
        line,
    )


def pictures(page: EntityPage, kind_name: str) -> list[Picture]:
    """Return one picture for a wide screen and one for a phone, or none if the entity has no neighbours."""
    left, right = _some(page.outgoing), _some(page.incoming)
    # Links that all go one way are shared between the two sides.
    if not right and len(left) > 1:
        half = (len(left) + 1) // 2
        left, right = left[:half], left[half:]
    elif not left and len(right) > 1:
        half = len(right) // 2
        left, right = right[:half], right[half:]
    if not (left or right):
        return []
    own = Shown(page.label, kind=page.kind)
    return [_wide(own, kind_name, left, right), _narrow(own, kind_name, left + right)]


def _wide(own: Shown, kind_name: str, left: list[tuple[str, Shown]], right: list[tuple[str, Shown]]) -> Picture:
    """The entity stands between two columns. A curve runs from its side, the hub, to each box's edge."""
    height = max(len(left), len(right)) * _STEP - _GAP + 4
    middle = height // 2
    boxes = []
    for side, x, edge, hub in ((left, 2, 282, 350), (right, 698, 698, 630)):
        top = middle - (len(side) * _STEP - _GAP) // 2
        for place, (name, target) in enumerate(side):
            y = top + place * _STEP
            bend, end = (edge + hub) // 2, y + _HEIGHT // 2
            boxes.append(_box(x, y, 280, name, target, f"M{hub} {middle} C{bend} {middle} {bend} {end} {edge} {end}"))
    return Picture(980, height, _box(350, middle - _HEIGHT // 2, 280, kind_name, own), boxes)


def _narrow(own: Shown, kind_name: str, neighbours: list[tuple[str, Shown]]) -> Picture:
    """The entity stands on top, and its neighbours hang below it in one column."""
    boxes = []
    for place, (name, target) in enumerate(neighbours, 1):
        y = 2 + place * _STEP
        boxes.append(_box(34, y, 304, name, target, f"M16 {_HEIGHT} V{y + _HEIGHT // 2} H34"))
    return Picture(340, (len(boxes) + 1) * _STEP - _GAP + 4, _box(2, 2, 336, kind_name, own), boxes)
