"""Rewriting a query so that it finds what the ontology implies, as if that were stated.

Each pattern becomes the union of the stated patterns that imply it, of those that the graph has at all.
The union stands in a SELECT DISTINCT, because a statement that follows in two ways is still one statement.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import TYPE
from marc2rdf.sparql import hierarchy, tree
from marc2rdf.sparql.hierarchy import Implication
from marc2rdf.sparql.planning import planned_group
from marc2rdf.sparql.probes import Probes
from marc2rdf.sparql.tree import (
    UNDEF,
    Alternative,
    Chain,
    Element,
    Group,
    Inverse,
    Negated,
    Path,
    PathLink,
    Pattern,
    Query,
    Repeat,
    Union,
    Values,
    is_variable,
)

MOST_PAIRS = 200_000
"""Of a repeated path that has to be followed here and not by Oxigraph."""

_NO_STEP = Repeat(PathLink("<urn:marc2rdf:nothing>"), "?")
Branch = list[Element]
Given = dict[str, list[str]]


def inferred(query: Query, probes: Probes) -> Query:
    """Return a query in standard SPARQL that gives on the graph what this one would give on all that it implies."""
    return tree.query_with_groups(query, Inference(probes).group)


class Inference:
    """Rewrites the groups of one query."""

    def __init__(self, probes: Probes) -> None:
        self._probes = probes
        self._names = probes.names

    def group(self, group: Group) -> Group:
        """Return a group with all its patterns rewritten, at any depth."""
        given = tree.given_values(group)
        elements = [
            self._pattern(one, given) if isinstance(one, Pattern) else tree.with_groups(one, self.group)
            for one in group.elements
        ]
        return Group(tuple(elements))

    def _pattern(self, pattern: Pattern, given: Given) -> Element:
        branches = [branch for branch in self._branches(pattern, given) if not _has_empty_table(branch)]
        match branches:
            case []:
                return pattern  # It matches nothing either way.
            case [[Pattern(verb=PathLink() | Repeat() | str()) as single]]:
                return single
        return _once(pattern, branches)

    def _branches(self, pattern: Pattern, given: Given) -> list[Branch]:
        """Return the ways in which a pattern can match. Several may give the same row."""
        subject, verb, value = pattern.subject, pattern.verb, pattern.object
        match verb:
            case str():
                return self._any_property(subject, verb, value, given)
            case PathLink() if verb.iri == TYPE:
                return self._classes(subject, value)
            case PathLink():
                stated = self.by_rules(subject, self._rules_for(verb.iri), value)
                return stated + self.by_rules(subject, self.shortcuts_for(verb.iri), value, is_long_way=True)
            case Alternative():
                return [branch for part in verb.parts for branch in self._of_path(subject, part, value, given)]
            case Negated():
                return self._all_but(subject, verb.forward, value) + self._all_but(value, verb.backward, subject)
            case Repeat():
                return self._repeated(subject, verb, value, given)
        return self._of_path(subject, verb, value, given)

    def _of_path(self, subject: str, path: Path, value: str, given: Given) -> list[Branch]:
        steps = tree.steps(subject, path, value, self._names)
        if len(steps) == 1:
            return self._branches(steps[0], given)
        return [[self._pattern(step, given) for step in steps]]

    def _rules_for(self, prop: str) -> list[Implication]:
        return list(filter(self._probes.can_apply, hierarchy.rules_for(prop)))

    def shortcuts_for(self, prop: str) -> list[Implication]:
        """Return the rules for a property that begin at a shortcut whose two steps the graph has."""
        return [rule for rule in hierarchy.rules_for(prop) if self._has_long_way(rule.stated)]

    def _has_long_way(self, prop: str) -> bool:
        return prop in hierarchy.SHORTCUTS and all(map(self._rules_for, hierarchy.SHORTCUTS[prop]))

    def _long_way(self, start: str, shortcut: str, end: str) -> Branch:
        (branch,) = self._of_path(start, _steps_of(shortcut), end, {})
        return branch

    def by_rules(
        self, subject: str, rules: list[Implication], value: str, *, is_long_way: bool = False
    ) -> list[Branch]:
        """Return the stated patterns that link two terms by these rules. Rules that ask the same share one.

        With `is_long_way`, each rule begins at a shortcut, and the patterns are its steps.
        """
        alike: dict[tuple[object, ...], list[Implication]] = {}
        for rule in rules:
            key = rule.is_inverse, rule.may_turn_text, rule.subject_class, rule.object_class, is_long_way and rule
            alike.setdefault(key, []).append(rule)
        branches = []
        for rule, *others in alike.values():
            start, end = (value, subject) if rule.is_inverse else (subject, value)
            if is_long_way:
                branch = self._long_way(start, rule.stated, end)
            else:
                branch = [Pattern(start, _any_of([PathLink(one.stated) for one in (rule, *others)]), end)]
            for node, rdf_class in ((start, rule.subject_class), (end, rule.object_class)):
                if rdf_class:
                    branch.append(tree.condition("EXISTS ", _union(self._classes(node, rdf_class))))
            if rule.may_turn_text:
                branch.append(_is_no_text(end))
            branches.append(branch)
        return branches

    def _classes(self, subject: str, rdf_class: str) -> list[Branch]:
        if not is_variable(rdf_class):
            return [[Pattern(subject, PathLink(TYPE), one)] for one in self._probes.stated_classes(rdf_class)]
        return [[Pattern(subject, PathLink(TYPE), rdf_class)], self._superclasses(subject, TYPE, rdf_class)]

    def _superclasses(self, subject: str, verb: str, value: str) -> Branch:
        stated = self._names.new()
        classes = {one: above for one, above in hierarchy.superclasses().items() if self._probes.is_stated(TYPE, one)}
        rows = [(one, TYPE, wider) for one, above in classes.items() for wider in above if wider != one]
        return [Pattern(subject, PathLink(TYPE), stated), tree.table((stated, verb, value), rows)]

    def _any_property(self, subject: str, verb: str, value: str, given: Given) -> list[Branch]:
        if verb in given:
            rules = [rule for prop in given[verb] for rule in self._rules_for(prop)]
        else:
            stated = filter(self._probes.is_stated, hierarchy.implying_properties())
            rules = [rule for prop in stated for rule in hierarchy.rules_from(prop)]
        forward = [rule for rule in rules if not rule.is_inverse and rule.stated != rule.implied]
        backward = [rule for rule in rules if rule.is_inverse]
        branches: list[Branch] = [
            [Pattern(subject, verb, value)],
            self._by_table(subject, verb, value, forward),
            [*self._by_table(value, verb, subject, backward), _is_no_text(subject)],
            self._superclasses(subject, verb, value),
        ]
        for shortcut in filter(self._has_long_way, hierarchy.SHORTCUTS):
            rules = [rule for rule in hierarchy.rules_from(shortcut) if rule.implied in given.get(verb, [rule.implied])]
            for start, end, is_inverse in ((subject, value, False), (value, subject, True)):
                alike = [rule for rule in rules if rule.is_inverse == is_inverse]
                branches.append(self._by_table(start, verb, end, alike, shortcut))
        return branches

    def _by_table(self, start: str, verb: str, end: str, rules: list[Implication], shortcut: str = "") -> Branch:
        """Join statements, or a shortcut's steps, with a table of what each property implies between which classes."""
        stated, start_class, end_class = (self._names.new() for _ in range(3))

        def classes(wanted: str) -> list[str]:
            return self._probes.stated_classes(wanted) if wanted else [UNDEF]

        rows = [
            (rule.stated, rule.implied, *pair)
            for rule in rules
            for pair in product(classes(rule.subject_class), classes(rule.object_class))
        ]
        checks = [
            tree.condition(f"(!BOUND({wanted}) || EXISTS ", Group((Pattern(node, PathLink(TYPE), wanted),)), ")")
            for node, wanted in ((start, start_class), (end, end_class))
        ]
        statements = self._long_way(start, shortcut, end) if shortcut else [Pattern(start, stated, end)]
        return [*statements, tree.table((stated, verb, start_class, end_class), rows), *checks]

    def _all_but(self, subject: str, excluded: tuple[str, ...], value: str) -> list[Branch]:
        if not excluded:
            return []
        verb = self._names.new()
        is_other = tree.condition(f"({verb} NOT IN ({', '.join(excluded)}))", about=[verb])
        return [[self._pattern(Pattern(subject, verb, value), {}), is_other]]

    def _repeated(self, subject: str, path: Repeat, value: str, given: Given) -> list[Branch]:
        if widened := self._widened(path):
            return [[Pattern(subject, widened, value)]]
        no_step: list[Branch] = [] if path.mark == "+" else [[Pattern(subject, _NO_STEP, value)]]
        if path.mark == "?":
            return no_step + self._of_path(subject, path.path, value, given)
        # A path cannot ask for the class of what it passes, so its pairs are found now and written into the query.
        subject, value = (end if is_variable(end) else self._probes.as_stored([end])[0] for end in (subject, value))
        starts, ends = (given.get(end) if is_variable(end) else [end] for end in (subject, value))
        if starts is None and ends is not None:
            return [*no_step, [tree.table((value, subject), self._reached(Inverse(path.path), ends))]]
        return [*no_step, [tree.table((subject, value), self._reached(path.path, starts))]]

    def _widened(self, path: Path) -> Path | None:
        """Return a path with all that implies each property in its place, or None if a path cannot say that."""
        match path:
            case PathLink() if path.iri != TYPE:
                ways: list[tuple[Implication, Path | None]]
                ways = [(rule, PathLink(rule.stated)) for rule in self._rules_for(path.iri)]
                ways += [(rule, self._widened(_steps_of(rule.stated))) for rule in self.shortcuts_for(path.iri)]
                links = []
                for rule, way in ways:
                    if not (way and rule.always_holds):
                        return None
                    links.append(Inverse(way) if rule.is_inverse else way)
                return _any_of(links or [path])
            case Inverse() | Repeat():
                if inner := self._widened(path.path):
                    return replace(path, path=inner)
            case Chain() | Alternative():
                parts = tuple(filter(None, map(self._widened, path.parts)))
                if len(parts) == len(path.parts):
                    return replace(path, parts=parts)
        return None

    def _reached(self, step: Path, starts: list[str] | None) -> list[tuple[str, ...]]:
        """Return the pairs that one or more steps join, from these starts or else from anywhere."""
        if starts:
            starts = self._probes.as_stored(starts)
        following = self._following(step, starts)
        pairs: list[tuple[str, ...]] = []
        for start in following if starts is None else starts:
            reached = list(following.get(start, []))
            seen = set(reached)
            for node in reached:
                new = [one for one in following.get(node, []) if one not in seen]
                reached += new
                seen.update(new)
            pairs += [(start, node) for node in reached]
            _refuse_too_many(len(pairs))
        return pairs

    def _following(self, step: Path, starts: list[str] | None) -> dict[str, list[str]]:
        """Return where one step leads, from each node that can be reached from the starts."""
        here, there = self._names.new(), self._names.new()
        link = self._pattern(Pattern(here, Alternative((step,)), there), {})
        following: dict[str, list[str]] = {}
        count = 0
        while starts is None or starts:
            front = [] if starts is None else [Values((here,), tuple(zip(starts)))]
            rows = self._probes.rows((here, there), planned_group(Group((*front, link)), self._probes), MOST_PAIRS + 1)
            count += len(rows)
            _refuse_too_many(count)
            for start, end in rows:
                following.setdefault(start, []).append(end)
            starts = [] if starts is None else list(dict.fromkeys(end for _, end in rows if end not in following))
        return following


def _refuse_too_many(pairs: int) -> None:
    if pairs > MOST_PAIRS:
        raise Marc2RdfError(
            f"with inference, a path with + or * in this query joins more than {MOST_PAIRS:,} pairs; "
            "put an entity at one end of it, or use a narrower property"
        )


def _steps_of(shortcut: str) -> Chain:
    return Chain(tuple(map(PathLink, hierarchy.SHORTCUTS[shortcut])))


def _any_of(paths: Sequence[Path]) -> Path:
    return paths[0] if len(paths) == 1 else Alternative(tuple(paths))


def _has_empty_table(branch: Branch) -> bool:
    return any(isinstance(element, Values) and not element.rows for element in branch)


def _is_no_text(term: str) -> Element:
    return tree.condition(f"(!isLiteral({term}))", about=[term])


def _union(branches: list[Branch]) -> Group:
    groups = tuple(Group(tuple(branch)) for branch in branches)
    return groups[0] if len(groups) == 1 else Group((Union(groups),))


def _once(pattern: Pattern, branches: list[Branch]) -> Element:
    """Return an element that gives each row of the branches once, with the pattern's variables only."""
    variables = tree.variables_among((pattern.subject, pattern.verb, pattern.object))
    if not variables:
        return Union((Group((tree.condition("EXISTS ", _union(branches)),)),))
    return replace(tree.select(variables, *_union(branches).elements, distinct=True), is_derived=True)
