"""Joining a query with rows that Oxigraph does not hold.

Oxigraph can call a Python function, but only for one value. So a first function finds the rows that fit what the
query knows so far, the query counts through them, and a function for each column gives the cells.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any
from uuid import uuid4

import pyoxigraph
from pyoxigraph import Literal, NamedNode, QueryResultsFormat, QuerySolutions, QueryTriples, RdfFormat

from marc2rdf.conversion.jobs import seldom_collecting
from marc2rdf.errors import Marc2RdfError
from marc2rdf.sparql import syntax, tree
from marc2rdf.sparql.results import Answer
from marc2rdf.sparql.sort_keys import sort_functions
from marc2rdf.sparql.tree import Bind, Clause, Code, Element, Group, Lookup, QueryNames, Union, Values

Row = tuple[Any, ...]
"""Oxigraph's terms, with None for no value."""

_BASE = _DIGITS = 8
MOST_ROWS = _BASE**_DIGITS
_MOST_LAYERS = 3
_NO_VALUE = NamedNode("urn:marc2rdf:no-value")
_NO_ROWS = Literal(0)


class UnboundKeyError(Exception):
    """A lookup was planned for a variable that has a value, and met a row in which it has none."""


class RowSource:
    """The rows of one pattern or clause. A subclass reads them all, and may have a quicker way to a few."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.variables = tuple(variables)
        self.is_wanted_whole = False
        """The query will ask for so many keys that all rows are read in any case."""
        self._all: list[Row] | None = None
        self._indexes: dict[tuple[int, ...], tuple[dict[Row, list[Row]], list[Row]]] = {}

    def count(self, most: int) -> int:
        """Return about how many rows there are. Any number from `most` on means "too many"."""
        return most

    def expect_many_keys(self) -> None:
        """Hear that the query will ask for very many keys. A subclass may then want all its rows."""

    def matching(self, places: tuple[int, ...], terms: Row) -> list[Row]:
        """Return the rows that can be joined with these terms in these columns."""
        if self._all is None:
            rows = self._few_with(dict(zip(places, terms, strict=True)))
            if rows is not None:
                return _fitting(rows, places, terms)
            self._all = list(self._read_all())
        if places not in self._indexes:
            self._indexes[places] = _index_of(self._all, places)
        index, with_gaps = self._indexes[places]
        rows = index.get(terms, [])
        return rows + _fitting(with_gaps, places, terms) if with_gaps else rows

    def layers(self, place: int) -> list[dict[Any, Row]] | None:
        """Return each term's first row by a column, then its second, and so on, or None if a term has many or none."""
        if self._all is None:
            with seldom_collecting():
                self._all = list(self._read_all())
        layers: list[dict[Any, Row]] = [{} for _ in range(_MOST_LAYERS)]
        for row in self._all:
            for layer in layers:
                if layer.setdefault(row[place], row) is row:
                    break
            else:
                return None
        return None if None in layers[0] else [layer for layer in layers if layer]

    def _read_all(self) -> Iterable[Row]:
        raise NotImplementedError

    def _few_with(self, known: Mapping[int, Any]) -> Iterable[Row] | None:
        """Return some rows that include all with these terms, or None if all must be read for that."""
        return None


def _index_of(rows: list[Row], places: tuple[int, ...]) -> tuple[dict[Row, list[Row]], list[Row]]:
    """Return rows by their terms in some columns, and apart those that lack one, since no value fits any term."""
    index: dict[Row, list[Row]] = {}
    with_gaps = []
    for row in rows:
        key = tuple([row[place] for place in places])
        if None in key:
            with_gaps.append(row)
        elif key in index:
            index[key].append(row)
        else:
            index[key] = [row]
    return index, with_gaps


def _fitting(rows: Iterable[Row], places: tuple[int, ...], terms: Row) -> list[Row]:
    for place, term in zip(places, terms, strict=True):
        rows = [row for row in rows if row[place] is None or row[place] == term]
    return list(rows)


class _Cursor:
    """The rows that one lookup has found so far, each under a number.

    Oxigraph ignores an error in a function, even Ctrl-C. So all but `find` are a dict's own `get`, which cannot fail.
    """

    def __init__(
        self, lookup: Lookup, keys: list[str], filled: list[str], failures: list[object], *, may_lack: bool
    ) -> None:
        self._source = lookup.source
        self._keys = tuple(lookup.source.variables.index(name) for name in keys)
        self._may_lack = may_lack
        self._failures = failures
        self._first_rows: dict[Row, Literal] = {}
        self._next_number = 1
        self.sizes: dict[Literal, Literal] = {}
        self.columns: dict[int, dict[Literal, Any]] = {lookup.source.variables.index(name): {} for name in filled}

    def find(self, *terms: Any) -> Literal:
        """Return the number of the row that fits the keys' terms, or 0 if none does.

        If several do, it is the first one's number with a minus, and `sizes` tells how many they are.
        """
        if self._failures:
            return _NO_ROWS
        try:
            first = self._first_rows.get(terms)
            if first is None:
                rows = (
                    self._with_some(terms)
                    if self._may_lack and _NO_VALUE in terms
                    else self._source.matching(self._keys, terms)
                )
                first = self._first_rows[terms] = self._numbered(rows)
            return first
        except BaseException as error:
            self._failures.append(error)
            return _NO_ROWS

    def _with_some(self, terms: Row) -> list[Row]:
        known = {}
        for place, term in zip(self._keys, terms, strict=True):
            if term != _NO_VALUE:
                known[place] = term
            elif place not in self.columns:
                raise UnboundKeyError
        return self._source.matching(tuple(known), tuple(known.values()))

    def _numbered(self, rows: list[Row]) -> Literal:
        if len(rows) == 1:
            return self._entered(rows[0])
        if not rows:
            return _NO_ROWS
        if len(rows) > MOST_ROWS:
            raise Marc2RdfError(f"a part of the query has more than {MOST_ROWS:,} rows; make it narrower")
        first = Literal(-self._next_number)
        self.sizes[first] = Literal(len(rows))
        for row in rows:
            self._entered(row)
        return first

    def _entered(self, row: Row) -> Literal:
        number = Literal(self._next_number)
        self._next_number += 1
        for place, column in self.columns.items():
            column[number] = row[place]
        return number


class Lookups:
    """Writes the lookups of one query as SPARQL, and runs that with the functions that it calls."""

    def __init__(self, names: QueryNames) -> None:
        self._names = names
        self._functions: dict[NamedNode, Callable[..., Any]] = {}
        self._failures: list[object] = []

    def spelled_out(self, lookup: Lookup, possible: Collection[str], certain: Collection[str]) -> Group:
        """Return what gives a lookup's rows at a place where some variables may have values, and some must."""
        keys = [name for name in lookup.source.variables if name in possible]
        taken = possible if lookup.expects_values else certain
        filled = [name for name in lookup.source.variables if name not in taken]
        is_plain = len(keys) == 1 and keys[0] in certain and filled and lookup.certain.issuperset(filled)
        source = lookup.source
        if is_plain and source.is_wanted_whole and (layers := source.layers(source.variables.index(keys[0]))):
            return Group((Union(tuple(self._by_key(source, keys[0], filled, layer) for layer in layers)),))
        cursor = _Cursor(lookup, keys, filled, self._failures, may_lack=not set(keys) <= set(certain))
        first, row = self._names.new(), self._names.new()
        arguments = ", ".join(name if name in certain else f"COALESCE({name}, {_NO_VALUE})" for name in keys)
        # Ctrl-C can strike before `find` is able to catch it. Then the second function is called, and notes that.
        found = f"COALESCE({self._named(cursor.find)}({arguments}), {self._named(self._failures.append)}(0))"
        elements: list[Element] = [
            _bind(found, first),
            Clause("LATERAL", Group((self._counting(cursor, first, row),))),
        ]
        for name, column in zip(filled, cursor.columns.values(), strict=True):
            cell = f"{self._named(column.get)}({row})"
            # Oxigraph joins quickly only on what is sure to have a value, as it is with a constant to fall back on.
            elements.append(_bind(f"COALESCE({cell}, 0)" if name in lookup.certain else cell, name))
        return Group(tuple(elements))

    def _by_key(self, source: RowSource, key: str, filled: list[str], rows: dict[Any, Row]) -> Group:
        """Give one row at most for a key. That needs no counting, and takes half the time."""
        elements: list[Element] = []
        for name in filled:
            place = source.variables.index(name)
            cells = {term: row[place] for term, row in rows.items()}
            elements.append(_bind(f"COALESCE({self._named(cells.get)}({key}), {_NO_VALUE})", name))
        return Group((*elements, tree.condition(f"(!sameTerm({filled[0]}, {_NO_VALUE}))")))

    def _counting(self, cursor: _Cursor, first: str, row: str) -> Union:
        """Give `row` the number of each row that was found. SPARQL has no range, so they are made digit by digit."""
        size = self._names.new()
        just_one = Group((_only_if(f"{first} > 0"), _bind(first, row)))
        several: list[Element] = [_only_if(f"{first} < 0"), _bind(f"{self._named(cursor.sizes.get)}({first})", size)]
        so_far = "0"
        for power in reversed(range(_DIGITS)):
            digit, total = self._names.new(), self._names.new()
            digits = Values((digit,), tuple((str(one * _BASE**power),) for one in range(_BASE)))
            step = (digits, _bind(f"{so_far} + {digit}", total), tree.condition(f"({total} < {size})"))
            several.append(Clause("LATERAL", Group(step)))
            so_far = total
        return Union((just_one, Group((*several, _bind(f"{so_far} - {first}", row)))))

    def _named(self, function: Callable[..., Any]) -> NamedNode:
        name = NamedNode(f"urn:uuid:{uuid4()}")
        self._functions[name] = function
        return name

    def answer(self, graph: pyoxigraph.Store, text: str, dataset: dict[str, Any]) -> Answer:
        """Run a query. If it has lookups, the answer is read whole, so that none of their failures goes unseen."""
        functions = sort_functions(text) | self._functions
        if not self._functions:
            return graph.query(text, prefixes=syntax.KNOWN_PREFIXES, custom_functions=functions, **dataset)
        self._failures.clear()
        with seldom_collecting():
            answer = _whole(graph.query(text, prefixes=syntax.KNOWN_PREFIXES, custom_functions=functions, **dataset))
        for failure in self._failures:
            raise failure if isinstance(failure, BaseException) else KeyboardInterrupt
        return answer


def _bind(expression: str, variable: str) -> Bind:
    return Bind(Code((f"({expression} AS {variable})",)), variable)


def _only_if(test: str) -> Union:
    return Union((Group((tree.condition(f"({test})"),)),))


def _whole(answer: Answer) -> Answer:
    """Return an equal answer that needs no more calls. Oxigraph makes one only from a file or from a query."""
    if isinstance(answer, QuerySolutions):
        data = answer.serialize(format=QueryResultsFormat.TSV) or b""
        return pyoxigraph.parse_query_results(data, QueryResultsFormat.TSV)
    if isinstance(answer, QueryTriples):
        kept = pyoxigraph.Store()
        kept.load(answer.serialize(format=RdfFormat.N_TRIPLES), RdfFormat.N_TRIPLES, lenient=True)
        return kept.query("CONSTRUCT WHERE { ?s ?p ?o }")
    return answer
