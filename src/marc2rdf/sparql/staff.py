"""What only staff may ask for: `marc:` patterns, attached graphs and other endpoints.

None of it is in the graph. A query reaches it only if it is run with a `Staff`, which turns those parts into lookups.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.rdf.terms import is_iri, is_under, text_of
from marc2rdf.sparql import syntax, tree, wikidata
from marc2rdf.sparql.hint import Hint, QueryError, Says
from marc2rdf.sparql.lookups import Row, RowSource
from marc2rdf.sparql.marc_values import MarcValues, is_marc_name, reading_of
from marc2rdf.sparql.outside_rows import GraphRows, ServiceRows
from marc2rdf.sparql.parser import Parsed
from marc2rdf.sparql.probes import Probes
from marc2rdf.sparql.syntax import COLUMN, GRAPH, MARC
from marc2rdf.sparql.tree import Alternative, Bind, Element, Elsewhere, Filter, Group, Lookup, PathLink, Pattern, Union

OWN_DEFAULT_GRAPH = {"default_graph": [pyoxigraph.DefaultGraph()]}
"""The dataset for an attached graph's database, whatever a FROM says."""
COLUMNS = pyoxigraph.NamedNode(COLUMN)
"""The graph in which an attached table lists its columns, even the empty ones."""


def refuse_staff_names(text: str, says: Says = Says.STAFF_ONLY) -> None:
    """Raise QueryError if a query names a field of MARC, an attached graph or a column. It tells of no data."""
    for token, _ in syntax.staff_names(text):
        raise QueryError(Hint(says, {"term": token.text}, token.line_in(text)))


class Staff:
    """The source records and the attached graphs, for the queries of one who may see them.

    It remembers what it has read, so make a new one when the records have changed.
    """

    def __init__(self, catalogue: Catalogue, attached: Mapping[str, pyoxigraph.Store]) -> None:
        self.catalogue = catalogue
        self.attached = attached
        self.expects_values = True
        """Lookups take for granted that what may have a value has one, until a row has shown otherwise."""

    @cached_property
    def wikidata_items(self) -> list[Row]:
        """Each entity with each item of an attached extract that has its id."""
        return wikidata.matched_items(self.catalogue, self.attached)

    def may_be_needed(self, text: str) -> bool:
        """Whether a query may have a part that only lookups can answer."""
        words = {token.text.upper() for token in syntax.tokens(text)}
        if "SERVICE" in words or ("GRAPH" in words and self.attached):
            return True
        return MARC in text or any(syntax.staff_names(text))  # After BASE, a name does not show its namespace.

    def graph_named(self, iri: str, line: int) -> pyoxigraph.Store:
        """Return the attached graph that has this IRI."""
        name = text_of(iri).removeprefix(GRAPH)
        if name not in self.attached:
            known = ", ".join(f"graph:{one}" for one in self.attached)
            says = Says.OTHER_GRAPHS if known else Says.NO_GRAPHS
            raise QueryError(Hint(says, {"term": f"graph:{name}", "others": known}, line))
        return self.attached[name]

    def graph_in_from(self, parsed: Parsed) -> pyoxigraph.Store | None:
        """Return the attached graph that a query's FROM makes its default graph, if it does."""
        iris = re.findall(r"FROM (<[^>]*>)", parsed.dataset)
        if not any(is_under(iri, GRAPH) for iri in iris):
            return None
        if len(iris) > 1:
            raise QueryError(Hint(Says.FROM_SEVERAL, {}, parsed.query.line))
        return self.graph_named(iris[0], parsed.query.line)


class StaffParts:
    """Puts lookups in the place of the staff's parts of one query."""

    def __init__(self, staff: Staff, parsed: Parsed, probes: Probes) -> None:
        self._staff, self._parsed, self._probes = staff, parsed, probes
        self._is_from_attached = staff.graph_in_from(parsed) is not None

    def group(self, group: Group) -> Group:
        """Return a group with lookups, at any depth. Raises QueryError if a name stands where it finds nothing."""
        return Group(tuple(map(self._element, group.elements)))

    def probes_of(self, clause: Elsewhere) -> Probes:
        """Return probes of the attached graph that a clause names."""
        return self._probes.of_graph(self._staff.graph_named(clause.name, clause.line), OWN_DEFAULT_GRAPH)

    def graphs_stating(self, prop: str) -> list[str]:
        """Return the names of the attached graphs that have a property."""
        attached = self._staff.attached
        return [name for name in attached if self._probes.of_graph(attached[name], OWN_DEFAULT_GRAPH).is_stated(prop)]

    def _element(self, element: Element) -> Element:
        if isinstance(element, Elsewhere):
            return self._elsewhere(element)
        if isinstance(element, Pattern) and (names := _marc_names(element)):
            return self._marc(element, names)
        _refuse_misplaced(element, MARC, Says.MARC_MISPLACED)
        if not self._is_from_attached:
            _refuse_misplaced(element, COLUMN, Says.COLUMN_MISPLACED)
        return tree.with_groups(element, self.group)

    def _lookup(self, source: RowSource, certain: set[str], line: int) -> Lookup:
        return Lookup(source, frozenset(certain), self._staff.expects_values, line=line)

    def _wikidata(self, pattern: Pattern) -> Lookup:
        staff = self._staff
        if not wikidata.has_extract(staff.attached):
            raise QueryError(Hint(Says.NO_EXTRACT, {}))
        source = wikidata.MatchedItems(
            lambda: staff.wikidata_items, self._end(pattern.subject), self._end(pattern.object)
        )
        return self._lookup(source, tree.must_bind(pattern), pattern.line)

    def _marc(self, pattern: Pattern, names: list[str]) -> Lookup:
        if names == [wikidata.MARC_NAME]:
            return self._wikidata(pattern)
        for name in names:
            if not is_marc_name(name):
                raise QueryError(Hint(Says.NO_MARC_NAME, {"term": f"marc:{name}"}, pattern.line))
        catalogue = self._staff.catalogue
        readings = [reading_of(name, catalogue) for name in names]
        source = MarcValues(catalogue, readings, self._end(pattern.subject), self._end(pattern.object))
        return self._lookup(source, tree.must_bind(pattern), pattern.line)

    def _end(self, term: str) -> Any:
        if tree.is_variable(term):
            return term
        name = self._parsed.names.new()
        ((read,),) = self._probes.terms([name], Group((tree.Values((name,), ((term,),)),)))
        return read

    def _elsewhere(self, clause: Elsewhere) -> Element:
        inside = list(tree.walk(Union((clause.group,))))
        for element in inside:
            _refuse_misplaced(element, MARC, Says.MARC_MISPLACED)
        if clause.is_service:
            if not is_iri(clause.name):
                raise QueryError(Hint(Says.SERVICE_NEEDS_ADDRESS, {}, clause.line))
            return self._lookup(ServiceRows(clause, self._parsed.prologue), set(), clause.line)
        if is_under(clause.name, GRAPH):
            self._refuse_unknown_columns(clause, inside)
            return self._attached(clause)
        if is_iri(clause.name):
            return clause
        groups = [Group((clause,))]
        for iri in (f"<{GRAPH}{name}>" for name in self._staff.attached):
            if not self._parsed.dataset or f"FROM NAMED {iri}" in self._parsed.dataset:
                named = tree.Values((clause.name,), ((iri,),))
                groups.append(Group((named, self._attached(replace(clause, name=iri)))))
        return Union(tuple(groups), clause.line)

    def _attached(self, clause: Elsewhere) -> Lookup:
        """The clause is asked of another database, where nothing of the query around it can be seen."""
        inside = list(tree.walk(Union((clause.group,))))
        bound = tree.may_bind(*inside)
        for element in inside:
            if isinstance(element, Elsewhere):
                raise QueryError(Hint(Says.GRAPH_IN_GRAPH, {}, element.line))
            if isinstance(element, Filter | Bind) and (unseen := element.code.variables - bound):
                raise QueryError(Hint(Says.UNSEEN_IN_GRAPH, {"variable": min(unseen)}, element.line))
        source = GraphRows(clause.group, self.probes_of(clause))
        return self._lookup(source, tree.must_bind(*clause.group.elements) & set(source.variables), clause.line)

    def _refuse_unknown_columns(self, clause: Elsewhere, inside: list[Element]) -> None:
        graph = self._staff.graph_named(clause.name, clause.line)
        columns = [str(quad.object) for quad in graph.quads_for_pattern(None, None, None, COLUMNS)]
        for element in inside:
            for iri in _iris_in(element):
                if columns and is_under(iri, COLUMN) and iri not in columns:
                    values = {
                        "term": syntax.staff_name(iri),
                        "others": ", ".join(sorted(map(syntax.staff_name, columns))),
                    }
                    raise QueryError(Hint(Says.NO_COLUMN, values, element.line))


def _marc_names(pattern: Pattern) -> list[str]:
    """Return what follows `marc:` in a pattern's property, or in each of its alternatives."""
    parts = pattern.verb.parts if isinstance(pattern.verb, Alternative) else (pattern.verb,)
    names = [
        text_of(one.iri).removeprefix(MARC) for one in parts if isinstance(one, PathLink) and is_under(one.iri, MARC)
    ]
    return names if len(names) == len(parts) else []


def _iris_in(element: Element) -> Iterator[str]:
    if isinstance(element, Pattern):
        for path in tree.subpaths(element.verb):
            if isinstance(path, PathLink):
                yield path.iri
    elif isinstance(element, tree.Values):
        yield from (cell for row in element.rows for cell in row)


def _refuse_misplaced(element: Element, namespace: str, says: Says) -> None:
    for iri in _iris_in(element):
        if is_under(iri, namespace):
            raise QueryError(Hint(says, {"term": syntax.staff_name(iri)}, element.line))
