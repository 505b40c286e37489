"""The layout of the picture of an entity's neighbourhood. A template draws it as SVG."""

import textwrap
from typing import NamedTuple

from marc2rdf.web.entity_page import EntityPage, Row
from marc2rdf.web.nodes import Shown

_MOST_ON_A_SIDE = 7
_HEIGHT, _GAP = 62, 10


class Box(NamedTuple):
    x: int
    y: int
    width: int
    relation: str
    lines: list[str]
    target: Shown
    line: str
    """The path that joins it to the centre."""


class Picture(NamedTuple):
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
    chosen = sorted(sorted(ranked)[:_MOST_ON_A_SIDE], key=lambda one: (one[1], one[0]))
    return [(name, value) for _, _, name, value in chosen]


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
    """One for a wide screen and one for a phone, or none if the entity has no neighbours."""
    left, right = _some(page.outgoing), _some(page.incoming)
    if not right and len(left) > 1:
        left, right = left[: (len(left) + 1) // 2], left[(len(left) + 1) // 2 :]
    elif not left and len(right) > 1:
        left, right = right[: len(right) // 2], right[len(right) // 2 :]
    if not (left or right):
        return []
    own, step = Shown(page.label, kind=page.kind), _HEIGHT + _GAP
    height = max(len(left), len(right)) * step - _GAP + 4
    middle = height // 2
    wide = []
    for side, x, edge, hub in ((left, 2, 282, 350), (right, 698, 698, 630)):
        for place, (name, target) in enumerate(side):
            y = middle - (len(side) * step - _GAP) // 2 + place * step
            bend, end = (edge + hub) // 2, y + _HEIGHT // 2
            wide.append(_box(x, y, 280, name, target, f"M{hub} {middle} C{bend} {middle} {bend} {end} {edge} {end}"))
    narrow = [
        _box(34, y, 304, name, target, f"M16 {_HEIGHT} V{y + _HEIGHT // 2} H34")
        for y, (name, target) in zip(range(step + 2, 100 * step, step), left + right, strict=False)
    ]
    return [
        Picture(980, height, _box(350, middle - _HEIGHT // 2, 280, kind_name, own), wide),
        Picture(340, (len(narrow) + 1) * step - _GAP + 4, _box(2, 2, 336, kind_name, own), narrow),
    ]
