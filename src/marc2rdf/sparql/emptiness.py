"""Finding the parts of a query that leave it without an answer, whatever order they are written in."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from marc2rdf.rdf.terms import text_of
from marc2rdf.sparql import syntax, tree
from marc2rdf.sparql.causes import likely_cause
from marc2rdf.sparql.hint import Hint, Says
from marc2rdf.sparql.parser import parse
from marc2rdf.sparql.shipped_queries import NamedQuery, queries
from marc2rdf.sparql.tree import (
    Bind,
    Clause,
    Element,
    Elsewhere,
    Filter,
    Group,
    Pattern,
    Query,
    Union,
    Values,
)
from marc2rdf.sparql.trials import Trials, shown
from marc2rdf.sparql.word_search import is_word_search

_NAMED_AT_MOST = 3


def why_empty(group: Group, trials: Trials) -> Iterator[Hint]:
    """Name what matches nothing by itself, or else the fewest parts that have no row together, and likely causes."""
    joined: list[Element] = [one for one in group.elements if not isinstance(one, Filter | Bind | Clause)]
    joined.sort(key=shown)

    def has_rows(elements: list[Element]) -> bool:
        return trials.has_rows(*_words_for(elements, group), *elements)

    if empty := [one for one in joined if not has_rows([one])]:
        for element in sorted(empty[:_NAMED_AT_MOST], key=lambda one: one.line):
            yield from _empty_by_itself(element, group, trials)
    elif not has_rows(joined):
        yield from _empty_together(_fewest(joined, has_rows), group, trials)
    else:
        yield from _all_removed(group, trials)


def _words_for(elements: list[Element], group: Group) -> list[Element]:
    """Return the tables that give `m2r:matches` its words, since it cannot be asked without."""
    words = {one.object for element in elements for one in tree.walk(element) if is_word_search(one)}
    return [one for one in group.elements if isinstance(one, Values) and words & tree.may_bind(one)]


def _fewest(elements: list[Element], has_rows: Callable[[list[Element]], bool]) -> list[Element]:
    """Leave out each of some elements without which the others still have no row."""
    kept = list(elements)
    for element in elements:
        others = [one for one in kept if one is not element]
        if not has_rows(others):
            kept = others
    return kept


def _empty_by_itself(element: Element, group: Group, trials: Trials) -> Iterator[Hint]:
    if isinstance(element, Union | Query):
        for inner in [element.where] if isinstance(element, Query) else element.groups:
            yield from why_empty(inner, trials)
    elif isinstance(element, Elsewhere) and (within := trials.within(element)):
        for hint in why_empty(element.group, within):
            if hint.says == Says.NOTHING_MATCHES:
                yield Hint(Says.NOTHING_IN_GRAPH, hint.values | {"graph": syntax.staff_name(element.name)}, hint.line)
            elif hint.says not in (Says.NEVER_STATED, Says.UNKNOWN_ENTITY):  # These speak of the whole store.
                yield hint
    else:
        words = _words_for([element], group)
        yield Hint(Says.NOTHING_MATCHES, {"pattern": shown(_filled_in(element, words))}, element.line)
        yield from likely_cause(words, element, group, trials)


def _filled_in(element: Element, tables: list[Element]) -> Element:
    """Return a pattern with the value in the place of each variable to which these tables give just one."""
    if not isinstance(element, Pattern):
        return element
    single = {name: terms[0] for name, terms in tree.given_values(Group(tuple(tables))).items() if len(terms) == 1}
    subject, value = (single.get(end, end) for end in (element.subject, element.object))
    return replace(element, subject=subject, object=value)


def _empty_together(elements: list[Element], group: Group, trials: Trials) -> Iterator[Hint]:
    line = max(one.line for one in elements)
    tables: list[Element] = [one for one in elements if isinstance(one, Values)]
    match [_filled_in(one, tables) for one in elements if one not in tables]:
        case [Pattern() as pattern] if not tree.may_bind(pattern) & tree.may_bind(*tables):
            yield Hint(Says.NOTHING_MATCHES, {"pattern": shown(pattern)}, pattern.line)
        case _:
            yield Hint(Says.NOTHING_MATCHES_TOGETHER, {"pattern": " . ".join(map(shown, elements))}, line)
    said = []  # Any of them may be the one at fault, and two may show the same fault.
    for element in elements:
        others = [*_words_for(elements, group), *(one for one in elements if one is not element)]
        causes = likely_cause(others, element, group, trials)
        if causes not in said:
            said.append(causes)
            yield from causes


def _all_removed(group: Group, trials: Trials) -> Iterator[Hint]:
    """The patterns have rows. What follows OPTIONAL, BIND or MINUS depends on its place, and a filter does not."""
    others: list[Element] = [one for one in group.elements if not isinstance(one, Filter)]
    filters: list[Element] = sorted((one for one in group.elements if isinstance(one, Filter)), key=shown)
    if not trials.has_rows(*others):
        place = next(place for place in range(len(others)) if not trials.has_rows(*others[: place + 1]))
        yield Hint(Says.REMOVES_ALL, {"pattern": shown(others[place])}, others[place].line)
        yield from likely_cause(others[:place], others[place], group, trials)
    elif culprits := [one for one in filters if not trials.has_rows(*others, one)]:
        for culprit in sorted(culprits[:_NAMED_AT_MOST], key=lambda one: one.line):
            yield Hint(Says.REMOVES_ALL, {"pattern": shown(culprit)}, culprit.line)
            yield from likely_cause(others, culprit, group, trials)
    elif not trials.has_rows(*others, *filters):
        culprits = _fewest(filters, lambda some: trials.has_rows(*others, *some))
        yield Hint(Says.REMOVES_ALL, {"pattern": " ".join(map(shown, culprits))}, max(one.line for one in culprits))


def shipped_query_of(text: str, query: Query) -> NamedQuery | None:
    """Return the shipped query that a text is, with its parameters bound. One that a user has changed is none."""
    for shipped in queries().values():
        if shipped.description in text:
            own = parse(syntax.with_aliases_resolved(shipped.text)).query
            given = _given(shipped, query.where)
            if own.where.elements == tuple(one for one in query.where.elements if one not in given.values()):
                return shipped
    return None


def _given(shipped: NamedQuery, where: Group) -> dict[str, Values]:
    """Return the table of each parameter that has a value. They stand first."""
    names = {f"?{parameter.name}" for parameter in shipped.parameters}
    tables = {}
    for element in where.elements:
        if not (isinstance(element, Values) and len(element.variables) == 1 and element.variables[0] in names):
            break
        tables[element.variables[0][1:]] = element
    return tables


def why_no_answer(shipped: NamedQuery, where: Group, trials: Trials) -> Iterator[Hint]:
    """Explain a shipped query's empty answer by its parameters, to a user who has not seen its SPARQL."""
    given = _given(shipped, where)
    if not given:
        yield Hint(Says.NOTHING_OF_THE_KIND, {})
        return
    values = [f"{name} = {_in_words(table, trials)}" for name, table in sorted(given.items())]
    yield Hint(Says.NOTHING_FOR_PARAMETERS, {"values": "; ".join(values)})
    if trials.has_rows(*where.elements):
        return  # It groups its rows, and asks more of each group.
    for parameter in shipped.parameters:
        others = [one for one in where.elements if one is not given.get(parameter.name)]
        if parameter.is_optional and parameter.name in given and trials.has_rows(*others):
            yield Hint(Says.ANSWER_WITHOUT_PARAMETER, {"name": parameter.name})


def _in_words(table: Values, trials: Trials) -> str:
    names = dict.fromkeys(
        trials.catalogue.triples.label_of(term) or text_of(term.partition("^^")[0]) for (term,) in table.rows
    )
    more = ["…"] if len(names) > _NAMED_AT_MOST else []
    return " | ".join([*list(names)[:_NAMED_AT_MOST], *more])
