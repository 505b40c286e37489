"""Telling a user that the store holds more than a query found, and why an answer is empty."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import TYPE
from marc2rdf.rdf.vocabulary import readable
from marc2rdf.sparql import hierarchy, syntax, tree
from marc2rdf.sparql.causes import likely_cause
from marc2rdf.sparql.hint import Hint, Says
from marc2rdf.sparql.inference import Inference
from marc2rdf.sparql.parser import parse
from marc2rdf.sparql.probes import Probes
from marc2rdf.sparql.reader import NotUnderstoodError
from marc2rdf.sparql.tree import Clause, Element, Elsewhere, Filter, Group, PathLink, Pattern, Query, Union, Values
from marc2rdf.sparql.trials import Trials, shown

_SAMPLE = 300
"""Of each property that implies a term, so many statements are looked at."""
_NAMED_AT_MOST = 3
_SECONDS = 10


def hints_for(
    graph: pyoxigraph.Store, catalogue: Catalogue, text: str, *, infer: bool, is_empty: bool, **dataset: Any
) -> list[Hint]:
    """Return what is worth saying about a query that has been answered. `text` comes from `with_parameters`."""
    found: list[Hint] = []
    infer = infer or syntax.asks_for_inference(text)
    # The answer stands in any case, so a query that cannot be taken apart, or not soon, only gets fewer hints.
    with suppress(NotUnderstoodError, Marc2RdfError, SyntaxError, RuntimeError, ValueError, TimeoutError):
        parsed = parse(text)
        probes = Probes(graph, parsed, dataset, seconds=_SECONDS)
        if not infer:
            found += _more_with_inference(parsed.query, probes)
        if is_empty and not any(isinstance(one, Elsewhere) for one in tree.walk(parsed.query)):
            trials = Trials(probes, catalogue, infer=infer)
            has_suggested_inference = bool(found)
            found += _why_empty(parsed.query.where, trials)
            if found and not (infer or has_suggested_inference):
                found += _answer_with_inference(parsed.query.where, trials.inferring())
    return found


def _answer_with_inference(where: Group, trials: Trials) -> Iterator[Hint]:
    if trials.has_rows(*where.elements):
        yield Hint(Says.ANSWER_WITH_INFERENCE, {})


def _more_with_inference(query: Query, probes: Probes) -> Iterator[Hint]:
    seen = set()
    for pattern in (one for one in tree.walk(query) if isinstance(one, Pattern)):
        terms = [path.iri for path in tree.subpaths(pattern.verb) if isinstance(path, PathLink)]
        if terms == [TYPE]:
            terms = [pattern.object]
        for term in terms:
            # Whoever lists the narrower terms in the same path has thought of them.
            if term not in seen and (names := _further_sources(term, probes, but=set(terms) - {term})[:_NAMED_AT_MOST]):
                yield Hint(Says.MORE_WITH_INFERENCE, {"term": readable(term), "others": ", ".join(names)}, pattern.line)
            seen.add(term)


def _further_sources(term: str, probes: Probes, *, but: set[str]) -> list[str]:
    """Name the first few stated terms from which the graph implies more than it states with this one."""
    if term in hierarchy.superclasses():
        return [readable(one) for one in probes.stated_classes(term) if one != term and one not in but]
    subject, value = probes.names.new(), probes.names.new()
    is_new = tree.condition("NOT EXISTS ", Group((Pattern(subject, PathLink(term), value),)))
    found: dict[str, None] = {}
    if (steps := hierarchy.SHORTCUTS.get(term)) and not but.issuperset(steps):
        long_way = tree.steps(subject, tree.Chain(tuple(map(PathLink, steps))), value, probes.names)
        if probes.matches(Group((tree.select((subject, value), *long_way, limit=_SAMPLE), is_new))):
            found["/".join(map(readable, steps))] = None
    _, *rules = hierarchy.rules_for(term)
    for rule in filter(probes.can_apply, (rule for rule in rules if rule.stated not in but)):
        ((stated, *checks),) = Inference(probes).by_rules(subject, [rule], value)
        sample = tree.select((subject, value), stated, limit=_SAMPLE)
        if probes.matches(Group((sample, *checks, is_new))):
            found[f"^{readable(term)}" if rule.stated == term else readable(rule.stated)] = None
        if len(found) == _NAMED_AT_MOST:
            break
    return list(found)


def _why_empty(group: Group, trials: Trials) -> Iterator[Hint]:
    """Name the first element that matches nothing by itself, or else the first that leaves no row."""
    for element in group.elements:
        if isinstance(element, Pattern | Union | Query) and not trials.has_rows(*_parameters(element, group), element):
            if isinstance(element, Pattern):
                yield Hint(Says.NOTHING_MATCHES, {"pattern": shown(element)}, element.line)
                yield from likely_cause(_parameters(element, group), element, group, trials)
            else:
                for inner in [element.where] if isinstance(element, Query) else element.groups:
                    yield from _why_empty(inner, trials)
            return
    # A filter applies to its whole group, wherever it stands.
    ordered = sorted(group.elements, key=lambda one: isinstance(one, Filter))
    for place, element in enumerate(ordered):
        if _can_remove_rows(element) and not trials.has_rows(*ordered[: place + 1]):
            says = Says.REMOVES_ALL if isinstance(element, Filter | Clause) else Says.NOTHING_MATCHES_TOGETHER
            yield Hint(says, {"pattern": shown(element)}, element.line)
            yield from likely_cause(ordered[:place], element, group, trials)
            return


def _can_remove_rows(element: Element) -> bool:
    if isinstance(element, Clause):
        return element.keyword != "OPTIONAL"
    return not isinstance(element, tree.Bind)


def _parameters(element: Element, group: Group) -> list[Element]:
    """Return the tables that give an element's variables a text, since `m2r:matches` cannot do without."""
    tables = [one for one in group.elements if isinstance(one, Values) and tree.may_bind(one) & tree.mentioned(element)]
    return [one for one in tables if any(cell.startswith(('"', "'")) for row in one.rows for cell in row)]
