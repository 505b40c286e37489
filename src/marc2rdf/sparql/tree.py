"""A parsed query: its patterns as a tree, and its expressions as the text that they were.

A term is a string. A variable begins with `?`, an IRI is whole and in angle brackets, and a literal is as it was typed.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from marc2rdf.sparql.lookups import RowSource

UNDEF = "UNDEF"


class Hidden(str):
    """A variable that the user did not write, and that `SELECT *` must not show."""


class QueryNames:
    """Makes hidden variables that a query does not have yet."""

    def __init__(self, taken: set[str]) -> None:
        self._free = (name for number in count(1) if (name := f"?_{number}") not in taken)

    def new(self) -> Hidden:
        """Return a variable that is used nowhere."""
        return Hidden(next(self._free))


@dataclass(frozen=True)
class PathLink:
    """A property, as the simplest path."""

    iri: str


@dataclass(frozen=True)
class Inverse:
    """`^path`."""

    path: "Path"


@dataclass(frozen=True)
class Chain:
    """`path/path`."""

    parts: tuple["Path", ...]


@dataclass(frozen=True)
class Alternative:
    """`path|path`. Oxigraph gives a pair of ends once, however many of the parts join it."""

    parts: tuple["Path", ...]


@dataclass(frozen=True)
class Repeat:
    """A path with the mark `*`, `+` or `?`."""

    path: "Path"
    mark: str


@dataclass(frozen=True)
class Negated:
    """`!(a|^b)`: any property but these."""

    forward: tuple[str, ...]
    backward: tuple[str, ...]


Path = PathLink | Inverse | Chain | Alternative | Repeat | Negated


@dataclass(frozen=True)
class Pattern:
    """A triple pattern. Its verb is a path or a variable."""

    subject: str
    verb: Path | str
    object: str
    line: int = 0


@dataclass(frozen=True)
class Group:
    """What stands in one pair of braces."""

    elements: tuple["Element", ...] = ()


@dataclass(frozen=True)
class Code:
    """SPARQL that is kept as text, but for the groups that follow EXISTS. `variables` are those of the text."""

    parts: tuple[str | Group, ...] = ()
    variables: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Union:
    """Groups that are joined by UNION, or one group alone."""

    groups: tuple[Group, ...]
    line: int = 0


@dataclass(frozen=True)
class Clause:
    """A group after OPTIONAL, MINUS or LATERAL."""

    keyword: str
    group: Group
    line: int = 0


@dataclass(frozen=True)
class Elsewhere:
    """A GRAPH or SERVICE clause. It is not about the data, so its group is never rewritten."""

    text: str
    variables: frozenset[str]
    name: str
    """The graph's or the endpoint's IRI, or a variable."""
    group: Group
    is_silent: bool = False
    line: int = 0

    @property
    def is_service(self) -> bool:
        """Whether it asks another endpoint."""
        return self.text.upper().startswith("SERVICE")


@dataclass(frozen=True)
class Lookup:
    """Rows from outside the graph, in the place of the pattern or the clause that asks for them."""

    source: "RowSource"
    certain: frozenset[str]
    """The variables that have a value in every row."""
    expects_values: bool
    """It takes for granted that a variable which may have a value before it has one."""
    spelled_out: Group = Group()
    """The SPARQL that gives its rows, once it has been planned."""
    line: int = 0


@dataclass(frozen=True)
class Filter:
    """A FILTER, whose code is what follows the keyword."""

    code: Code
    line: int = 0


@dataclass(frozen=True)
class Bind:
    """A BIND, whose code is what follows the keyword."""

    code: Code
    variable: str
    line: int = 0


@dataclass(frozen=True)
class Values:
    """A VALUES table."""

    variables: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    line: int = 0


@dataclass(frozen=True)
class Query:
    """A query or a subquery: the code before its pattern, the pattern, and the code after it."""

    head: Code
    where: Group
    tail: Code = Code()
    selected: tuple[str, ...] = ()
    has_star: bool = False
    """If so, the head has a part that is just `*`, and `selected` is what that stands for."""
    is_derived: bool = False
    """It stands for one pattern, with inference, and can be asked with any of its variables bound."""
    line: int = 0


Element = Pattern | Union | Clause | Elsewhere | Lookup | Filter | Bind | Values | Query


def is_variable(term: object) -> bool:
    """Whether a term or a verb is a variable."""
    return isinstance(term, str) and term.startswith("?")


def variables_among(terms: Iterable[object]) -> tuple[str, ...]:
    """Return the variables among terms, each once, in their order."""
    return tuple(dict.fromkeys(term for term in terms if isinstance(term, str) and is_variable(term)))


def steps(subject: str, verb: Path | str, value: str, names: QueryNames, line: int = 0) -> list[Pattern]:
    """Return a pattern as the simplest patterns that mean the same: a chain is cut up, and an inverse is turned."""
    if isinstance(verb, Inverse):
        return steps(value, verb.path, subject, names, line)
    if not isinstance(verb, Chain):
        return [Pattern(subject, verb, value, line)]
    ends = [subject, *(names.new() for _ in verb.parts[1:]), value]
    links = zip(ends, verb.parts, ends[1:], strict=False)
    return [one for start, part, end in links for one in steps(start, part, end, names, line)]


def subpaths(path: Path | str) -> Iterator[Path]:
    """Yield a path and all paths within it."""
    if isinstance(path, str):
        return
    yield path
    if isinstance(path, Inverse | Repeat):
        yield from subpaths(path.path)
    elif isinstance(path, Chain | Alternative):
        for part in path.parts:
            yield from subpaths(part)


def groups_in(element: Element) -> list[Group]:
    """Return the groups that stand directly in an element."""
    found: list[Group] = []

    def note(group: Group) -> Group:
        found.append(group)
        return group

    with_groups(element, note)
    return found


def with_groups(element: Element, change: Callable[[Group], Group]) -> Element:
    """Return an element in which each group that stands directly in it is changed."""
    match element:
        case Union():
            return replace(element, groups=tuple(map(change, element.groups)))
        case Clause():
            return replace(element, group=change(element.group))
        case Filter() | Bind():
            return replace(element, code=code_with_groups(element.code, change))
        case Query():
            return query_with_groups(element, change)
    return element


def query_with_groups(query: Query, change: Callable[[Group], Group]) -> Query:
    """Return a query whose pattern is changed, and also the groups in its expressions."""
    head, tail = code_with_groups(query.head, change), code_with_groups(query.tail, change)
    return replace(query, head=head, where=change(query.where), tail=tail)


def code_with_groups(code: Code, change: Callable[[Group], Group]) -> Code:
    """Return code in which the group of each EXISTS is changed."""
    return replace(code, parts=tuple(change(part) if isinstance(part, Group) else part for part in code.parts))


def walk(element: Element) -> Iterator[Element]:
    """Yield an element and all elements within it, at any depth."""
    yield element
    for group in groups_in(element):
        for inner in group.elements:
            yield from walk(inner)


def may_bind(*elements: Element) -> set[str]:
    """Return the variables that can have a value after these elements. SPARQL calls them in scope."""
    found: set[str] = set()
    for element in elements:
        match element:
            case Pattern():
                found.update(variables_among((element.subject, element.verb, element.object)))
            case Union() | Clause(keyword="OPTIONAL" | "LATERAL"):
                found.update(*(may_bind(*group.elements) for group in groups_in(element)))
            case Values() | Elsewhere():
                found.update(element.variables)
            case Lookup():
                found.update(element.source.variables, may_bind(*element.spelled_out.elements))
            case Bind():
                found.add(element.variable)
            case Query():
                found.update(element.selected)
    return found


def must_bind(*elements: Element) -> set[str]:
    """Return the variables that have a value in every row after these elements."""
    found: set[str] = set()
    for element in elements:
        match element:
            case Pattern():
                found |= may_bind(element)
            case Union():
                found |= set.intersection(*(must_bind(*group.elements) for group in element.groups))
            case Clause(keyword="LATERAL"):
                found |= must_bind(*element.group.elements)
            case Lookup():
                found |= element.certain
            case Values():
                columns = enumerate(element.variables)
                found.update(name for place, name in columns if all(row[place] != UNDEF for row in element.rows))
            case Query():
                found |= must_bind(*element.where.elements).intersection(element.selected)
    return found


def mentioned(element: Element) -> set[str]:
    """Return every variable that occurs in an element."""
    found: set[str] = set()
    for inner in walk(element):
        found |= inner.code.variables if isinstance(inner, Filter | Bind) else may_bind(inner)
    return found


def given_values(group: Group) -> dict[str, list[str]]:
    """Return all terms that a variable can have, for those that a group's own VALUES always bind."""
    found = {}
    for table in group.elements:
        if isinstance(table, Values):
            for name in must_bind(table):
                place = table.variables.index(name)
                found[name] = list(dict.fromkeys(row[place] for row in table.rows))
    return found


def condition(*parts: str | Group, about: Iterable[str] = ()) -> Filter:
    """Return a FILTER with this code. `about` are the terms that its text names."""
    return Filter(Code(parts, frozenset(variables_among(about))))


def select(variables: Iterable[str], *elements: Element, distinct: bool = False, limit: int = 0) -> Query:
    """Return a subquery that gives these variables."""
    selected = tuple(variables)
    head = f"SELECT {'DISTINCT ' if distinct else ''}{' '.join(selected)} WHERE "
    return Query(Code((head,)), Group(elements), Code((f"LIMIT {limit}",) if limit else ()), selected)


def table(columns: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Values:
    """Return rows as VALUES. A column that is a constant, or a variable again, only selects rows."""
    variables = variables_among(columns)
    kept: dict[tuple[str, ...], None] = {}
    for row in rows:
        cells = dict(zip(columns, row, strict=True))
        if all(cell == (cells[name] if name in variables else name) for name, cell in zip(columns, row, strict=True)):
            kept[tuple(cells[name] for name in variables)] = None
    return Values(variables, tuple(kept))
