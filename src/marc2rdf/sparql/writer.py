"""From a query's tree back to SPARQL."""

from collections.abc import Callable

from marc2rdf.rdf.terms import PREFIXES, TYPE, is_iri, short
from marc2rdf.sparql import tree
from marc2rdf.sparql.parser import Parsed
from marc2rdf.sparql.tree import (
    Alternative,
    Bind,
    Chain,
    Clause,
    Code,
    Element,
    Elsewhere,
    Filter,
    Group,
    Hidden,
    Inverse,
    Lookup,
    Negated,
    Path,
    PathLink,
    Pattern,
    Query,
    Repeat,
    Union,
    Values,
)

_INDENT = "  "


def written(parsed: Parsed, query: Query) -> str:
    """Return a changed tree as a whole query, under the comments and prefixes of the parsed one."""
    return parsed.prologue + Writer.of(parsed).query(query) + "\n"


class Writer:
    """Writes the parts of a tree. `spell` gives the text for an IRI, and `margin` is the indent of the line."""

    def __init__(self, spell: Callable[[str], str]) -> None:
        self._spell = spell

    @staticmethod
    def of(parsed: Parsed) -> "Writer":
        """Return a writer that uses the usual prefixes, unless the query gives one another meaning."""

        def spell(iri: str) -> str:
            name = short(iri)
            prefix, _, _ = name.partition(":")
            return name if parsed.prefixes.get(prefix) == PREFIXES.get(prefix) else iri

        return Writer(spell)

    def query(self, query: Query, margin: str = "") -> str:
        """Return a query without its PREFIX lines."""
        head = query.head
        if query.has_star and any(isinstance(name, Hidden) for name in tree.may_bind(*query.where.elements)):
            # SPARQL cannot select no variable at all.
            listed = f" {' '.join(query.selected) or '?nothing'} "
            head = Code(tuple(listed if part == "*" else part for part in head.parts))
        text = f"{self._code(head, margin).rstrip()} {self.group(query.where, margin)}"
        tail = self._code(query.tail, margin)
        return f"{text}\n{margin}{tail}" if tail else text

    def group(self, group: Group, margin: str = "") -> str:
        """Return a group with its braces."""
        inner = margin + _INDENT
        match group.elements:
            case []:
                return "{}"
            case [Pattern() as pattern]:
                return f"{{ {self.element(pattern).removesuffix(' .')} }}"
            case [Query() as subquery]:
                lines = [self.query(subquery, inner)]
            case _:
                lines = [self.element(element, inner) for element in group.elements]
        return "{\n" + "".join(f"{inner}{line}\n" for line in lines) + margin + "}"

    def element(self, element: Element, margin: str = "") -> str:
        """Return one element of a group."""
        match element:
            case Pattern():
                verb = element.verb if isinstance(element.verb, str) else self._path(element.verb)
                return f"{self._term(element.subject)} {verb} {self._term(element.object)} ."
            case Union():
                return f"\n{margin}UNION ".join(self.group(group, margin) for group in element.groups)
            case Clause():
                return f"{element.keyword} {self.group(element.group, margin)}"
            case Elsewhere():
                return element.text
            case Lookup():
                return self.group(element.spelled_out, margin)
            case Filter() | Bind():
                keyword, code = "FILTER" if isinstance(element, Filter) else "BIND", self._code(element.code, margin)
                return keyword + code if code.startswith("(") else f"{keyword} {code}"
            case Values():
                return self._values(element, margin)
            case Query():
                return self.group(Group((element,)), margin)

    def _code(self, code: Code, margin: str) -> str:
        return "".join(part if isinstance(part, str) else self.group(part, margin) for part in code.parts)

    def _values(self, table: Values, margin: str) -> str:
        shape = "{}" if len(table.variables) == 1 else "({})"
        names, *rows = (shape.format(" ".join(map(self._term, row))) for row in (table.variables, *table.rows))
        if len(rows) <= 1:
            return f"VALUES {names} {{ {''.join(rows)} }}"
        return f"VALUES {names} {{\n" + "".join(f"{margin}{_INDENT}{row}\n" for row in rows) + margin + "}"

    def _term(self, term: str) -> str:
        return self._spell(term) if is_iri(term) else term

    def _path(self, path: Path) -> str:
        match path:
            case PathLink():
                return "a" if path.iri == TYPE else self._spell(path.iri)
            case Inverse():
                return f"^{self._part(path.path)}"
            case Chain():
                return "/".join(map(self._step, path.parts))
            case Alternative():
                return " | ".join(map(self._step, path.parts))
            case Repeat():
                return self._part(path.path) + path.mark
            case Negated():
                names = [*map(self._spell, path.forward), *(f"^{self._spell(iri)}" for iri in path.backward)]
                return f"!({' | '.join(names)})"

    def _step(self, path: Path) -> str:
        return self._path(path) if isinstance(path, Inverse | Repeat) else self._part(path)

    def _part(self, path: Path) -> str:
        return self._path(path) if isinstance(path, PathLink) else f"({self._path(path)})"
