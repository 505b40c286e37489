"""The named queries in queries/. Each opens with comments that say what it gives and what it takes."""

import re
from dataclasses import dataclass
from functools import cache

from marc2rdf.resources import shipped

_PARAMETER = re.compile(r"# @param (?P<name>\w+) (?P<type>[\w|]+)(?P<optional> optional)?: (?P<description>.*)")


@dataclass(frozen=True)
class Parameter:
    """A value that a query takes, as its `# @param` comment declares it."""

    name: str
    type: str
    """`text`, `number`, `year`, `date`, `area`, `subject`, or kinds of entity, such as `work|item`."""
    is_optional: bool
    description: str


@dataclass(frozen=True)
class NamedQuery:
    """A shipped query. Its name is that of its file, and its description is its first line."""

    name: str
    description: str
    parameters: tuple[Parameter, ...]
    text: str


@cache
def _by_name(pattern: str) -> dict[str, NamedQuery]:
    found = {}
    for path in sorted(shipped("queries").glob(pattern)):
        text = path.read_text("utf-8")
        found[path.stem] = NamedQuery(path.stem, text.partition("\n")[0].lstrip("# "), parameters_in(text), text)
    return found


def parameters_in(text: str) -> tuple[Parameter, ...]:
    """Return the parameters that a query's comments declare."""
    return tuple(
        Parameter(one["name"], one["type"], bool(one["optional"]), one["description"].strip())
        for one in _PARAMETER.finditer(text)
    )


def queries() -> dict[str, NamedQuery]:
    """Return the shipped queries by name."""
    return dict(_by_name("*.rq"))


def updates() -> dict[str, NamedQuery]:
    """Return the shipped updates by name."""
    return dict(_by_name("updates/*.ru"))


def outside_queries() -> dict[str, NamedQuery]:
    """Return the queries that are shipped for other endpoints, by name."""
    return dict(_by_name("outside/*.rq"))
