"""The tables that a view looks values up in, and the SPARQL that such a lookup stands for.

A lookup becomes a plain expression. A function in Python would make the threads that run a view wait for each other.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model
from marc2rdf.profiles.profile import Profiles
from marc2rdf.profiles.tables import rows
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import literal, named, url
from marc2rdf.resources import shipped
from marc2rdf.sparql.text import text_or_file

NOTHING = "?_nothing"
"""No pattern binds it, so an expression that comes to it has no value."""
_RELATORS = "http://id.loc.gov/vocabulary/relators/"
_NO_VALUE = "-"
_NAME = re.compile(r"(?P<name>(?P<prefix>[A-Za-z][\w-]*):\w[\w-]*)(?P<and_narrower>\*)?", re.A)

_Cell = list[str]
"""The terms in a cell, as SPARQL spells them."""


class ViewTable(NamedTuple):
    """Rows of cells under named columns. The first columns are what a lookup compares."""

    name: str
    columns: list[str]
    rows: list[list[_Cell]]

    def lookup(self, column: str, keys: list[str]) -> str:
        """Return an expression for the column's value in the first row that fits the keys and has one."""
        if column not in self.columns:
            raise Marc2RdfError(f"the table {self.name} has no column '{column}', only {', '.join(self.columns)}")
        place = self.columns.index(column)
        if not 0 < len(keys) <= place:
            raise Marc2RdfError(f"a lookup of {column} needs values for the columns before it in the table {self.name}")
        choices = [NOTHING]
        for row in reversed(self.rows):
            tests = [f"{key} IN ({', '.join(cell)})" for key, cell in zip(keys, row, strict=False) if cell]
            fits = " && ".join(tests) or "true"
            if len(row[place]) > 1:
                raise Marc2RdfError(f"the table {self.name} has several values in one cell of the column {column}")
            if row[place] == [NOTHING]:
                choices = [f"IF(COALESCE({fits}, false), {NOTHING}, COALESCE({', '.join(choices)}))"]
            elif row[place]:
                choices.insert(0, f"IF({fits}, {row[place][0]}, {NOTHING})")
        first_that_fits = f"COALESCE({', '.join(choices)})"
        if keys[0].startswith("?") and all(row[0] for row in self.rows):
            return f"IF(BOUND({keys[0]}), {first_that_fits}, {NOTHING})"  # Without a key, no row need be tried.
        return first_that_fits


def table_named(name: str, beside: Path, profiles: Profiles) -> ViewTable:
    """Return the table that is in the view's folder, or else the shipped one. Raises Marc2RdfError if there is none."""
    folder = shipped("mappings") / "views"
    for path in (beside / f"{name}.tsv", folder / f"{name}.tsv"):
        if path.is_file():
            return _read(path)
    of_profiles: dict[str, Callable[[Profiles], ViewTable]] = {
        "languages": _languages,
        "relators": _relators,
        "roles": _roles,
    }
    if name in of_profiles:
        return of_profiles[name](profiles)
    known = sorted([*of_profiles, *(path.stem for path in folder.glob("*.tsv"))])
    raise Marc2RdfError(f"there is no {name}.tsv beside the view, and the shipped tables are {', '.join(known)}")


def _read(path: Path) -> ViewTable:
    lines = rows(text_or_file(path, []), path.name, {})
    _, header = next(lines, (None, []))
    while header and not header[-1]:
        header.pop()
    table = ViewTable(path.stem, header, [])
    for line, cells in lines:
        if any(cells[len(header) :]):
            line.fail("the row has more cells than the first row has names")
        cells += [""] * len(header)
        try:
            table.rows.append([list(_terms(cell)) for cell in cells[: len(header)]])
        except Marc2RdfError as error:
            line.fail(str(error))
    return table


def _terms(cell: str) -> Iterator[str]:
    for part in cell.split("|"):
        text = part.strip()
        name = _NAME.fullmatch(text)
        if name and vocabulary.is_checked(name["prefix"]):
            term = vocabulary.resolve(name["name"])
            yield from _with_narrower(term) if name["and_narrower"] else [term]
        elif name:
            yield name["name"]
        elif text.startswith(("http://", "https://")):
            yield url(text) or literal(text)
        elif text in ("true", "false"):
            yield text
        elif text == _NO_VALUE:
            yield NOTHING
        elif text:
            yield literal(text)


@cache
def _with_narrower(prop: str) -> list[str]:
    """Return a property and those under it, but for the forms of a role that the graph never has."""
    narrower = [term for term in vocabulary.terms() if prop in vocabulary.ancestors(term)]
    return [term for term in narrower if term == prop or vocabulary.canonical(term) == term]


@cache
def _roles(profiles: Profiles) -> ViewTable:
    """Return LC's relator for each role of an agent. A role without one takes that of the nearest broader role."""
    # A library's own profile may put other codes first, such as GND's.
    tables = (profiles.named("marc21").conventions.roles, profiles.general.conventions.roles)
    agents = [model.KINDS[kind].rdf_class for kind in model.AGENTS]
    by_code: dict[str, _Cell] = {}
    for prop in vocabulary.terms():
        is_listed = any(table.for_property(prop) for table in tables)
        if not is_listed or not any(vocabulary.in_range(prop, agent) for agent in agents):
            continue
        codes = [table.main_code(role) for role in vocabulary.ancestors(prop) for table in tables]
        if code := next((code for code in codes if re.fullmatch("[a-z]{3}", code)), ""):
            by_code.setdefault(code, []).append(prop)
    listed = [[props, [f"<{_RELATORS}{code}>"]] for code, props in by_code.items()]
    return ViewTable("roles", ["property", "relator"], listed)


def _relators(profiles: Profiles) -> ViewTable:
    """Return the IRI of each of LC's relator codes. Any other code in a $4 has none."""
    roles = profiles.named("marc21").conventions.roles
    known = filter(None, map(roles.for_property, vocabulary.terms()))
    codes = sorted({code for role in known for code in role.codes if re.fullmatch("[a-z]{3}", code)})
    return ViewTable("relators", ["code", "relator"], [[[literal(code)], [f"<{_RELATORS}{code}>"]] for code in codes])


def _languages(profiles: Profiles) -> ViewTable:
    """Return the tag of each language, by its MARC code and by its IRI."""
    listed = []
    for _, (code, *_) in rows((shipped("mappings") / "languages.tsv").read_text("utf-8"), "languages.tsv", {}):
        tag = profiles.general.conventions.languages.tag(code)
        listed.append([[literal(code), named(f"lang:{code}")], [literal(tag)]])
    return ViewTable("languages", ["language", "tag"], listed)
