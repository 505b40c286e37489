"""Telling a user that the store holds more than a query found, and why an answer is empty."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import TYPE
from marc2rdf.rdf.vocabulary import readable
from marc2rdf.sparql import hierarchy, syntax, tree
from marc2rdf.sparql.emptiness import shipped_query_of, why_empty, why_no_answer
from marc2rdf.sparql.hint import Hint, Says
from marc2rdf.sparql.inference import Inference
from marc2rdf.sparql.lookups import UnboundKeyError
from marc2rdf.sparql.parser import parse
from marc2rdf.sparql.probes import Probes
from marc2rdf.sparql.reader import NotUnderstoodError
from marc2rdf.sparql.slips import (
    mismatched_arguments,
    mismatched_comparisons,
    misplaced_parts,
    unbound_variables,
    unjoined_patterns,
)
from marc2rdf.sparql.staff import OWN_DEFAULT_GRAPH, Staff, StaffParts
from marc2rdf.sparql.tree import Elsewhere, Group, PathLink, Pattern, Query
from marc2rdf.sparql.trials import Trials

_SAMPLE = 300
"""Of each property that implies a term, so many statements are looked at."""
_NAMED_AT_MOST = 3
_SECONDS = 10


def hints_for(
    graph: pyoxigraph.Store,
    catalogue: Catalogue,
    text: str,
    *,
    infer: bool,
    is_empty: bool,
    staff: Staff | None = None,
    **dataset: Any,
) -> list[Hint]:
    """Return what is worth saying about a query that has been answered. `text` comes from `with_parameters`."""
    found: list[Hint] = []
    infer = infer or syntax.asks_for_inference(text)
    # The answer stands in any case, so a query that cannot be taken apart, or not soon, only gets fewer hints.
    with suppress(
        NotUnderstoodError, Marc2RdfError, UnboundKeyError, SyntaxError, RuntimeError, ValueError, TimeoutError
    ):
        parsed = parse(text)
        if staff and (attached := staff.graph_in_from(parsed)) is not None:
            graph, dataset = attached, OWN_DEFAULT_GRAPH
        probes = Probes(graph, parsed, dataset, seconds=_SECONDS)
        trials = Trials(
            probes, catalogue, infer=infer, staff_parts=StaffParts(staff, parsed, probes) if staff else None
        )
        shipped = shipped_query_of(text, parsed.query)
        if shipped and is_empty:
            hints = why_no_answer(shipped, parsed.query.where, trials)
        elif shipped:
            hints = iter(())
        else:
            hints = _about_own_query(text, parsed.query, trials, is_empty=is_empty)
        for hint in hints:
            found.append(hint)
    return found


def _about_own_query(text: str, query: Query, trials: Trials, *, is_empty: bool) -> Iterator[Hint]:
    with_inference = [] if trials.infers else list(_more_with_inference(query, trials.probes))
    yield from with_inference
    if any(isinstance(one, Elsewhere) and one.is_service for one in tree.walk(query)):
        return  # Another endpoint is not to be troubled with trials, and may bind variables as it likes.
    yield from misplaced_parts(query)  # First, since a trial of such a part may fail.
    causes = []
    for hint in why_empty(query.where, trials) if is_empty else ():
        causes.append(hint)
        yield hint
    # These faults may leave rows, but not those that were meant.
    said = [(hint.says, hint.values) for hint in causes]
    slips = chain(
        unbound_variables(text, query),
        unjoined_patterns(query),
        mismatched_comparisons(query, trials),
        mismatched_arguments(query, trials),
    )
    for hint in slips:
        if (hint.says, hint.values) not in said:
            yield hint
    if causes and not (trials.infers or with_inference) and trials.inferring().has_rows(*query.where.elements):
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
