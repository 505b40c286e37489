"""From a SPARQL 1.1 query to its tree.

Oxigraph keeps its own tree to itself, and rdflib's loses filters and whole queries on the way back to text.
This parser need not find mistakes, since Oxigraph is asked about the syntax too. It must only never misread.
"""

from dataclasses import dataclass

from marc2rdf.rdf.terms import named
from marc2rdf.sparql import tree
from marc2rdf.sparql.reader import Reader
from marc2rdf.sparql.tree import (
    UNDEF,
    Bind,
    Clause,
    Code,
    Element,
    Elsewhere,
    Filter,
    Group,
    Hidden,
    PathLink,
    Pattern,
    Query,
    QueryNames,
    Union,
    Values,
)

_FIRST, _REST, _NIL = map(named, ("rdf:first", "rdf:rest", "rdf:nil"))
_OPERANDS = ("variable", "string", "number", "iri", "name")


@dataclass(frozen=True)
class Parsed:
    """A query's tree, with what is needed to write or to ask any part of it."""

    query: Query
    prologue: str
    """The comments and the PREFIX lines before the query."""
    prefixes: dict[str, str]
    dataset: str
    """Its FROM clauses."""
    names: QueryNames


def parse(text: str) -> Parsed:
    """Return a query's tree. Raises NotUnderstoodError if it cannot be read."""
    parser = _Parser(text)
    try:
        query = parser.query()
    except RecursionError:
        raise parser.failure() from None
    if parser.next.kind != "end":
        raise parser.failure()
    return Parsed(query, parser.prologue, parser.prefixes, " ".join(parser.dataset), parser.names)


class _CodeSoFar:
    """Collects the text that a reader passes over, but for the parts that are put in its place."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._start = reader.next.start
        self._parts: list[str | Group] = []
        self.variables: set[str] = set()

    def put(self, part: str | Group, start: int) -> None:
        """Put a part in the place of the text from `start` to where the reader is."""
        self._parts += [self._reader.text[self._start : start], part]
        self._start = self._reader.last.end

    def code(self) -> Code:
        return Code((*self._parts, self._reader.text[self._start : self._reader.last.end]), frozenset(self.variables))


class _Parser(Reader):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.dataset: list[str] = []

    def query(self) -> Query:
        line, head = self.line, _CodeSoFar(self)
        if not self.is_at("SELECT", "CONSTRUCT", "ASK", "DESCRIBE"):
            raise self.failure()
        is_construct = self.take().text.upper() == "CONSTRUCT"
        if is_construct and self.is_at("{"):
            self._pass_braces()
        elif is_construct:
            # In the short form the pattern is the template too, and must stay as it is there.
            head.put(f" {self._next_braces()} ", self.last.end)
        selected, has_star = self._head(head)
        head_code = head.code()
        # Only DESCRIBE may have no pattern.
        where = self._group() if self.is_at("{") else Group()
        tail = _CodeSoFar(self)
        last_values = self._tail(tail)
        if has_star:
            in_scope = tree.may_bind(*where.elements, *last_values)
            selected = sorted(name for name in in_scope if not isinstance(name, Hidden))  # As Oxigraph orders them.
        return Query(head_code, where, tail.code(), tuple(selected), has_star, line=line)

    def _head(self, code: _CodeSoFar) -> tuple[list[str], bool]:
        selected, has_star = [], False
        while not self.is_at("{", "", "ORDER", "GROUP", "HAVING", "LIMIT", "OFFSET", "VALUES"):
            start = self.next.start
            if self.is_at("("):
                selected.append(self._brackets(code))
            elif self.next.kind == "variable":
                selected.append(self.variable())
            elif self.skip("*"):
                has_star = True
                code.put("*", start)
            elif self.skip("FROM"):
                self.dataset.append(f"FROM {'NAMED ' if self.skip('NAMED') else ''}{self.iri()}")
            else:
                self.take()
        return selected, has_star

    def _tail(self, code: _CodeSoFar) -> list[Values]:
        tables = []
        while not self.is_at("}", ""):
            if self.is_at("VALUES"):
                tables.append(self._values())
            else:
                self._piece(code)
        return tables

    def _pass_braces(self) -> None:
        depth = 0
        while True:
            depth += {"{": 1, "}": -1}.get(self.take().text, 0)
            if depth == 0:
                return

    def _next_braces(self) -> str:
        """Return the text of the next pair of braces, and stay here."""
        here = self.place
        while not self.is_at("{"):
            self.take()
        start = self.next.start
        self._pass_braces()
        text, self.place = self.text[start : self.last.end], here
        return text

    def _piece(self, code: _CodeSoFar) -> None:
        """Pass over one token of an expression, or over all that is in one pair of brackets or braces."""
        if self.is_at("("):
            self._brackets(code)
        elif self.is_at("{") and self.last.text.upper() == "EXISTS":
            start = self.next.start
            code.put(self._group(), start)
        elif self.is_at("{", "}"):
            raise self.failure()
        elif self.next.kind == "variable":
            code.variables.add(self.variable())
        else:
            self.take()

    def _brackets(self, code: _CodeSoFar) -> str:
        """Pass over an expression in brackets. If it ends with AS and a variable, return that."""
        self.expect("(")
        while not self.is_at(")"):
            if self.next.kind == "iri" and (self.last.kind in _OPERANDS or self.last.text == ")"):
                self.split_comparison()
            self._piece(code)
        variable = f"?{self.last.text[1:]}"
        self.take()
        return variable

    def _group(self) -> Group:
        self.expect("{")
        elements: list[Element] = []
        if self.is_at("SELECT"):
            elements.append(self.query())
        while not self.skip("}"):
            elements += self._elements()
            self.skip(".")
        return Group(tuple(elements))

    def _elements(self) -> list[Element]:
        line = self.line
        if self.is_at("{"):
            return [self._union()]
        if self.is_at("OPTIONAL", "MINUS", "LATERAL"):
            return [Clause(self.take().text.upper(), self._group(), line)]
        if self.is_at("GRAPH", "SERVICE"):
            return [self._elsewhere()]
        if self.is_at("VALUES"):
            return [self._values()]
        if self.skip("BIND"):
            code = _CodeSoFar(self)
            variable = self._brackets(code)
            return [Bind(code.code(), variable, line)]
        if self.skip("FILTER"):
            code = _CodeSoFar(self)
            while not self.is_at("(", "{"):
                self.take()  # The name of a function, or NOT EXISTS.
            self._piece(code)
            return [Filter(code.code(), line)]
        return list(self._triples())

    def _union(self) -> Element:
        line, groups = self.line, [self._group()]
        while self.skip("UNION"):
            groups.append(self._group())
        match groups:
            case [Group([Query() as subquery])]:
                return subquery
        return Union(tuple(groups), line)

    def _elsewhere(self) -> Elsewhere:
        line, keyword = self.line, self.take()
        is_silent = self.skip("SILENT")
        name = self.term()
        group = self._group()
        inner = tree.may_bind(*group.elements)
        variables = {one for one in inner if not isinstance(one, Hidden)} | set(tree.variables_among([name]))
        return Elsewhere(self.text[keyword.start : self.last.end], frozenset(variables), name, group, is_silent, line)

    def _values(self) -> Values:
        line = self.line
        self.expect("VALUES")
        has_brackets = self.is_at("(")
        variables = self._row() if has_brackets else (self.variable(),)
        self.expect("{")
        rows = []
        while not self.skip("}"):
            rows.append(self._row() if has_brackets else (self._cell(),))
            if len(rows[-1]) != len(variables):
                raise self.failure()
        return Values(variables, tuple(rows), line)

    def _row(self) -> tuple[str, ...]:
        self.expect("(")
        cells = []
        while not self.skip(")"):
            cells.append(self._cell())
        return tuple(cells)

    def _cell(self) -> str:
        return UNDEF if self.skip(UNDEF) else self.term()

    def _triples(self) -> list[Pattern]:
        found: list[Pattern] = []
        subject = self._node(found)
        # `[ a ?class ]` is whole without a further verb.
        if not found or self._is_at_verb():
            self._properties(subject, found)
        return found

    def _is_at_verb(self) -> bool:
        return self.next.kind in ("variable", "iri", "name") or self.is_at("A", "^", "(", "!")

    def _properties(self, subject: str, found: list[Pattern]) -> None:
        has_more = True
        while has_more:
            line = self.line
            verb = self.variable() if self.next.kind == "variable" else self.path()
            while True:
                nested: list[Pattern] = []
                found += [*tree.steps(subject, verb, self._node(nested), self.names, line), *nested]
                if not self.skip(","):
                    break
            has_more = False
            while self.skip(";"):
                has_more = self._is_at_verb()

    def _node(self, found: list[Pattern]) -> str:
        """Take a term, or a blank node or a list, whose own patterns are added to `found`."""
        if self.skip("["):
            node = self.names.new()
            if not self.is_at("]"):
                self._properties(node, found)
            self.expect("]")
            return node
        if self.skip("("):
            return self._rest_of_list(found)
        return self.term()

    def _rest_of_list(self, found: list[Pattern]) -> str:
        if self.skip(")"):
            return _NIL
        node, line = self.names.new(), self.line
        found.append(Pattern(node, PathLink(_FIRST), self._node(found), line))
        found.append(Pattern(node, PathLink(_REST), self._rest_of_list(found), line))
        return node
