"""The comments by which an update says that it makes one record, such as those of `new-production`.

# @makes production {title} ({form} : {theatre})
# @year premiere
# @default form divadelní inscenace
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model

_MAKES = re.compile(r"(?m)^# @makes (?P<kind>\w+) (?P<heading>.+?)\s*$")
_PRODUCTION = "production"
_YEAR = re.compile(r"(?m)^# @year (\w+)")
_DEFAULT = re.compile(r"(?m)^# @default (\w+) (.+?)\s*$")
_GAP = re.compile(r"\{(\w+)\}")
_OPTIONAL = re.compile(r"\[([^\[\]]*)\]|\{\w+\}")


class RecordTemplate(NamedTuple):
    """What an update makes."""

    kind: str
    heading: str
    """With parameters in braces. A part in square brackets is left out if none of its parameters is given."""
    year: str
    """The parameter whose year tells two records with this heading apart, or ""."""
    is_production: bool

    def filled(self, texts: Mapping[str, str]) -> str:
        """Return the heading for the parameters' texts."""

        def part(match: re.Match[str]) -> str:
            text = match[0] if match[1] is None else match[1]
            is_given = any(texts.get(name) for name in _GAP.findall(text))
            return _GAP.sub(lambda gap: texts.get(gap[1], ""), text) if is_given else ""

        return _OPTIONAL.sub(part, self.heading)


def template_in(text: str) -> RecordTemplate | None:
    """Return what an update says that it makes, or None. Raises Marc2RdfError if that is no class."""
    makes, year = _MAKES.search(text), _YEAR.search(text)
    if not makes:
        return None
    kind, kinds = makes["kind"], [*model.AGENTS, *model.TITLES, _PRODUCTION]
    if kind not in kinds:
        raise Marc2RdfError(f"@makes names '{kind}', but takes {', '.join(kinds)}")
    is_production = kind == _PRODUCTION
    return RecordTemplate("work" if is_production else kind, makes["heading"], year[1] if year else "", is_production)


def defaults_in(text: str) -> dict[str, str]:
    """Return the values that parameters have unless they are given."""
    return dict(_DEFAULT.findall(text))
