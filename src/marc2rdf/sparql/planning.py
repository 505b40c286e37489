"""Putting a query's patterns in a quick order, and making Oxigraph keep to it.

Oxigraph guesses sizes from a pattern's shape. It takes `a|b` for larger than `rdfs:label`, so it would begin with all
labels, and it answers a subquery whole before it joins it. Here the smallest pattern, by a count, goes first, and each
next one follows in LATERAL, which asks it once for each row so far. That changes the time and never the rows.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import IntEnum

from marc2rdf.sparql import tree
from marc2rdf.sparql.probes import Probes
from marc2rdf.sparql.tree import (
    Alternative,
    Bind,
    Clause,
    Element,
    Filter,
    Group,
    Lookup,
    Negated,
    PathLink,
    Pattern,
    Query,
    Repeat,
    Union,
    Values,
    is_variable,
    may_bind,
    must_bind,
)

_FEW_ROWS = 100
_COUNTED_UP_TO = (1000, 100_000)
_MOST_LOOKUPS_FROM_SUBJECT = 3
_MOST_LOOKUPS_FROM_OBJECT = 8
"""With more properties than these it is quicker to read all of an entity's statements than to look up each."""


@dataclass(frozen=True)
class _Scope:
    """The variables that may have a value at some place, and those of them that must."""

    possible: frozenset[str] = frozenset()
    certain: frozenset[str] = frozenset()

    def after(self, *elements: Element) -> "_Scope":
        return _Scope(self.possible | may_bind(*elements), self.certain | must_bind(*elements))


class _Reach(IntEnum):
    """How an element can be reached from the variables that have values, cheapest first."""

    CHECK = 0
    FROM_SUBJECT = 1
    FROM_OBJECT = 2
    FROM_PROPERTY = 3
    NONE = 4


def needs_planning(query: Query) -> bool:
    """Whether Oxigraph would plan a query badly, even without inference."""
    elements = list(tree.walk(query))
    paths = [path for one in elements if isinstance(one, Pattern) for path in tree.subpaths(one.verb)]
    if any(isinstance(path, Negated) for path in paths):
        return False  # How often Oxigraph gives a row of `!a` depends on the plan.
    tables = [one for one in elements if isinstance(one, Values)]
    in_patterns = may_bind(*(one for one in elements if isinstance(one, Pattern)))
    # Oxigraph joins a parameter that only a filter names last, and so filters only after all lookups.
    has_awkward_table = any(len(one.rows) > _FEW_ROWS or not may_bind(one) & in_patterns for one in tables)
    has_union = any(isinstance(one, Union) and len(one.groups) > 1 for one in elements)
    return has_awkward_table or has_union or any(isinstance(path, Alternative) for path in paths)


def planned(query: Query, probes: Probes) -> Query:
    """Return a query with the same answer that Oxigraph finds sooner. It is no longer standard SPARQL."""
    code = " ".join(part for part in (*query.head.parts, *query.tail.parts) if isinstance(part, str))
    return _Planner(probes, wants_all_rows=not re.search(r"(?i)\b(?:ASK|LIMIT)\b", code)).query(query)


def planned_group(group: Group, probes: Probes, given: Collection[str] = ()) -> Group:
    """Do for one group what `planned` does for a query. It will be asked with the `given` variables filled in."""
    return _Planner(probes).group(group, _Scope(frozenset(given), frozenset(given)))


def can_be_asked_with(group: Group, given: Collection[str]) -> bool:
    """Whether asking a group with some variables filled in gives what a join with their values would."""
    return _group_can_follow(group, _Scope(frozenset(given), frozenset(given)))


class _Planner:
    def __init__(self, probes: Probes, *, is_in_distinct: bool = False, wants_all_rows: bool = False) -> None:
        self._wants_all_rows = wants_all_rows
        self._probes = probes
        self._is_in_distinct = is_in_distinct

    def query(self, query: Query) -> Query:
        # After GROUP BY a variable may have lost its value, so none is taken for certain.
        scope = _Scope(frozenset(may_bind(*query.where.elements)))
        head, tail = (
            tree.code_with_groups(one, lambda group: self.group(group, scope)) for one in (query.head, query.tail)
        )
        return replace(query, head=head, where=self.group(query.where, _Scope()), tail=tail)

    def group(self, group: Group, outer: _Scope) -> Group:
        """Plan a group that is asked with the variables of `outer` filled in."""
        done: list[Element] = []
        joined: list[Element] = []
        filters: list[Element] = []
        for element in self._without_reassignment(group, outer):
            if isinstance(element, Filter):
                filters.append(element)
            elif isinstance(element, Pattern | Union | Values | Query | Lookup):
                joined.append(element)
            else:
                # What stands before OPTIONAL, MINUS or BIND must stay before it.
                self._join(done, joined, outer, filters)
                done.append(self._clause(element, outer, outer.after(*done)))
                joined = []
        self._join(done, joined, outer, filters)
        scope = outer.after(*done)
        return Group((*done, *(self._within(one, scope) for one in filters)))

    def _without_reassignment(self, group: Group, outer: _Scope) -> list[Element]:
        """LATERAL forbids VALUES for a variable that has a value already, so that becomes a comparison."""
        elements: list[Element] = []
        for element in group.elements:
            if isinstance(element, Values):
                new = {name: self._probes.names.new() for name in element.variables if name in outer.certain}
                element = replace(element, variables=tuple(new.get(name, name) for name in element.variables))
                for name, other in new.items():
                    elements.append(
                        tree.condition(f"(!BOUND({other}) || sameTerm({other}, {name}))", about=(name, other))
                    )
            elements.append(element)
        return elements

    def _within(self, element: Element, scope: _Scope) -> Element:
        if isinstance(element, Query) and not element.is_derived:
            return self.query(element)
        if isinstance(element, Pattern):
            return self._read_at_once(element, scope)
        if isinstance(element, Lookup):
            return replace(
                element, spelled_out=self._probes.lookups.spelled_out(element, scope.possible, scope.certain)
            )
        planner = _Planner(self._probes, is_in_distinct=self._is_in_distinct or isinstance(element, Query))
        return tree.with_groups(element, lambda group: planner.group(group, scope))

    def _clause(self, element: Element, outer: _Scope, scope: _Scope) -> Element:
        match element:
            case Clause(keyword="MINUS"):
                return self._within(element, _Scope())
            case Clause(keyword="OPTIONAL"):
                is_reached = _reach_of_group(element.group, scope) != _Reach.NONE
                if is_reached and _group_can_follow(element.group, scope, is_optional=True):
                    return Clause("LATERAL", Group((self._within(element, scope),)))
                return self._within(element, outer)
        return self._within(element, scope)

    def _join(self, done: list[Element], waiting: list[Element], outer: _Scope, filters: list[Element]) -> None:
        """Move elements whose order is free from `waiting` to `done`."""
        scope = outer.after(*done)
        while waiting:
            linked = [one for one in waiting if may_bind(one) & scope.possible]
            # After parameters that have one value each, all is asked just once, and their filters can apply early.
            is_one_row = all(isinstance(one, Values) and len(one.rows) == 1 for one in done)
            if not linked and not is_one_row:
                apart: list[Element] = []
                self._join(apart, waiting, outer, filters)
                done.append(Union((Group(tuple(apart)),)))
                return
            element = _nearest(linked, scope, waiting + filters) if linked else self._smallest(waiting)
            waiting.remove(element)
            if not done:
                done.append(self._within(element, outer))
            elif is_one_row and isinstance(element, Values):
                done.append(element)
            elif isinstance(element, Values):
                done += [self._fence(), tree.select(element.variables, element)]
            elif _can_follow(element, scope) and (is_one_row or _reach(element, scope) != _Reach.NONE):
                done.append(Clause("LATERAL", Group((self._within(element, scope),))))
            else:
                done += [self._fence(), self._within(element, outer)]
            scope = scope.after(element)

    def _fence(self) -> Element:
        """An empty subquery changes no row, but keeps Oxigraph from asking all before it once for each later row."""
        return Clause("LATERAL", Group((tree.select([self._probes.names.new()]),)))

    def _read_at_once(self, pattern: Pattern, scope: _Scope) -> Element:
        """Under DISTINCT, put a variable and a filter for a long list of properties."""
        if not (self._is_in_distinct and isinstance(pattern.verb, Alternative)):
            return pattern
        properties = [part.iri for part in pattern.verb.parts if isinstance(part, PathLink)]
        most = _MOST_LOOKUPS_FROM_SUBJECT if pattern.subject in scope.certain else _MOST_LOOKUPS_FROM_OBJECT
        if len(properties) <= most or not scope.certain & may_bind(pattern):
            return pattern
        verb = self._probes.names.new()
        is_listed = tree.condition(f"({verb} IN ({', '.join(properties)}))", about=[verb])
        return Union((Group((replace(pattern, verb=verb), is_listed)),))

    def _smallest(self, elements: list[Element]) -> Element:
        best, *others = elements
        if not others:
            return best
        for element in elements:
            # A subquery of the user's is answered whole in any case.
            is_whole = isinstance(element, Query) and not element.is_derived
            if is_whole or (isinstance(element, Values) and len(element.rows) <= _FEW_ROWS):
                return element
        for most in _COUNTED_UP_TO:
            least = most
            for element in elements:
                if (size := self._size(element, least)) < least:
                    best, least = element, size
            if least < most:
                return best
        for element in elements:
            if isinstance(element, Lookup) and self._wants_all_rows:
                element.source.expect_many_keys()
        # All are large. As Oxigraph does, prefer one with a fixed end.
        return min(elements, key=lambda one: len(may_bind(one)))

    def _size(self, element: Element, most: int) -> int:
        """Return about how many rows an element has by itself. Any number from `most` on means "too many"."""
        match element:
            case Values():
                return len(element.rows)
            case Lookup():
                return element.source.count(most)
            case Union() | Query():
                total = 0
                for group in tree.groups_in(element):
                    if total < most:
                        total += min((self._size(one, most) for one in group.elements), default=1)
                return total
            case Pattern(verb=PathLink() | Alternative() | str()) if not _is_repeated(element):
                return self._probes.count(element, most)
            case Pattern() if not (is_variable(element.subject) and is_variable(element.object)):
                return _FEW_ROWS
            case Pattern(verb=Repeat(mark="+") as path):
                return self._size(replace(element, verb=path.path), most)
        return most


def _is_repeated(pattern: Pattern) -> bool:
    return any(isinstance(path, Repeat) for path in tree.subpaths(pattern.verb))


def _nearest(linked: list[Element], scope: _Scope, others: list[Element]) -> Element:
    """Return the element to go on with: first one that only removes rows, last one that only adds a column."""

    def order(element: Element) -> tuple[_Reach, bool]:
        new = may_bind(element) - scope.possible
        is_dead_end = bool(new) and not any(new & tree.mentioned(one) for one in others if one is not element)
        return _Reach.CHECK if isinstance(element, Values) else _reach(element, scope), is_dead_end

    return min(linked, key=order)


def _reach(element: Element, scope: _Scope) -> _Reach:
    if not may_bind(element) & scope.possible:
        return _Reach.NONE
    match element:
        case Pattern():
            has_subject, has_object = (
                not is_variable(end) or end in scope.possible for end in (element.subject, element.object)
            )
            if has_subject:
                return _Reach.CHECK if has_object else _Reach.FROM_SUBJECT
            return _Reach.FROM_OBJECT if has_object else _Reach.FROM_PROPERTY
        case Values() | Lookup():
            return _Reach.FROM_OBJECT
        case Union() | Query(is_derived=True):
            return max(_reach_of_group(group, scope) for group in tree.groups_in(element))
    return _Reach.NONE


def _reach_of_group(group: Group, scope: _Scope) -> _Reach:
    return min((_reach(one, scope) for one in group.elements), default=_Reach.NONE)


def _can_follow(element: Element, scope: _Scope) -> bool:
    """Whether asking an element once for each row so far gives what joining it would."""
    match element:
        case Pattern():
            return True
        case Values():
            return not (scope.possible - scope.certain).intersection(element.variables)
        case Lookup():
            return element.expects_values or not (scope.possible - scope.certain) & may_bind(element)
        case Union() | Query(is_derived=True):
            return all(_group_can_follow(group, scope) for group in tree.groups_in(element))
    return False


def _group_can_follow(group: Group, scope: _Scope, *, is_optional: bool = False) -> bool:
    """No filter, BIND or OPTIONAL may come to see a value from outside that the group would not give it."""
    unseen = scope.possible
    for element in group.elements:
        match element:
            case Filter():
                continue
            case Bind():
                can = element.variable not in scope.possible and not tree.mentioned(element) & unseen
            case Clause(keyword="OPTIONAL"):
                can = not tree.mentioned(element) & unseen and _group_can_follow(element.group, scope, is_optional=True)
            case _:
                can = _can_follow(element, scope)
        if not can:
            return False
        unseen -= must_bind(element)
    # The filters of an OPTIONAL see the row so far in any case.
    return is_optional or not any(tree.mentioned(one) & unseen for one in group.elements if isinstance(one, Filter))
