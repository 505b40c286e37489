"""What follows from one statement, by the hierarchies of RDA, SKOS and our own ontology."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pyoxigraph

from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import PREFIXES, RDA, TYPE, Triple, is_under, named
from marc2rdf.resources import shipped

_SUBPROPERTY, _SUBCLASS, _INVERSE = map(named, ("rdfs:subPropertyOf", "rdfs:subClassOf", "owl:inverseOf"))
_SYMMETRIC = named("owl:SymmetricProperty")
_SKOS_INVERSES = (("skos:broader", "skos:narrower"), ("skos:related", "skos:related"))
_CLASS_WORDS = re.compile(
    r"\b(?:RDA entity|collective agent|corporate body|agent|person|family"
    r"|work|expression|manifestation|item|place|timespan|nomen)\b"
)
_PLACE = named("rdac:C10009")
_RANGES_OF_TEXTS = ("", named("rdac:C10012"), named("rdac:C10010"), _PLACE)  # None, Nomen, Timespan.

SHORTCUTS = {named("rdam:P30135"): (named("rdam:P30139"), named("rdae:P20231"))}
"""Elements that stand for two steps. A manifestation embodies the work that its expression expresses."""


class Implication(NamedTuple):
    """A statement with the property `stated` implies one with `implied`."""

    stated: str
    implied: str
    is_inverse: bool = False
    """The implied statement has the two ends the other way round."""
    subject_class: str = ""
    object_class: str = ""
    """The classes that the ends of the stated one must have, or "" for any."""

    @property
    def may_turn_text(self) -> bool:
        """Whether it could make a text the subject."""
        return self.is_inverse and not self.object_class and may_have_text(self.stated)

    @property
    def always_holds(self) -> bool:
        """Whether it holds whatever the two ends are."""
        return not (self.subject_class or self.object_class or self.may_turn_text)

    def turned(self) -> "Implication":
        """Return the rule with its two classes exchanged."""
        return self._replace(subject_class=self.object_class, object_class=self.subject_class)


def may_have_text(prop: str) -> bool:
    """Whether a property's value may be a text or a number here, as names, dates and places of publication are."""
    term = vocabulary.terms().get(prop)
    if term is None:
        return False
    if not is_under(prop, RDA):
        return is_under(term.range, PREFIXES["xsd"]) or term.range == named("rdfs:Literal")
    return term.range in _RANGES_OF_TEXTS and not term.domain == term.range == _PLACE


@cache
def _own_axioms() -> list[Triple]:
    return list(map(Triple.of_statement, pyoxigraph.parse(path=shipped("ontology") / "marc2rdf.ttl")))


@cache
def superclasses() -> dict[str, tuple[str, ...]]:
    """Return, for each known class, the class itself and all that are above it."""
    parents = {iri: list(term.parents) for iri, term in vocabulary.terms().items() if term.alias.startswith("rdac:")}
    for axiom in _own_axioms():
        if axiom.predicate == _SUBCLASS:
            parents.setdefault(axiom.subject, []).append(axiom.object)
    found = {}
    for start in parents:
        above = [start]
        for one in above:
            above += [parent for parent in parents.get(one, []) if parent not in above]
        found[start] = tuple(above)
    return found


def subclasses(rdf_class: str) -> list[str]:
    """Return a class and all that are below it."""
    return list(dict.fromkeys([rdf_class, *(one for one, above in superclasses().items() if rdf_class in above)]))


def _is_within(narrow: str, wide: str) -> bool:
    return wide in ("", narrow) or wide in superclasses().get(narrow, ())


def _both(one: str, other: str) -> str | None:
    """Return the class of what is in both classes, or None if nothing is, since an entity has one class."""
    if _is_within(one, other):
        return one
    return other if _is_within(other, one) else None


def _single_steps() -> Iterator[Implication]:
    terms = vocabulary.terms()
    for iri, term in terms.items():
        if not is_under(iri, RDA) or iri in superclasses():
            continue
        if term.inverse:
            yield Implication(iri, term.inverse, is_inverse=True)
        for parent in term.parents:
            yield Implication(iri, parent)
            if narrowing := _narrowing(parent, iri):
                yield narrowing
    inverses = [(named(one), named(other)) for one, other in _SKOS_INVERSES]
    for axiom in _own_axioms():
        if axiom.predicate == _SUBPROPERTY:
            yield Implication(axiom.subject, axiom.object)
        elif axiom.predicate == _INVERSE:
            inverses.append((axiom.subject, axiom.object))
        elif (axiom.predicate, axiom.object) == (TYPE, _SYMMETRIC):
            inverses.append((axiom.subject, axiom.subject))
    for one, other in inverses:
        yield Implication(one, other, is_inverse=True)
        yield Implication(other, one, is_inverse=True)


def _narrowing(parent: str, child: str) -> Implication | None:
    """An element whose name differs from its parent's only in classes is that parent between those classes."""
    wide, narrow = vocabulary.terms()[parent], vocabulary.terms()[child]
    subject_class = narrow.domain if narrow.domain != wide.domain else ""
    object_class = narrow.range if narrow.range != wide.range else ""
    if (subject_class or object_class) and _without_classes(wide.label) == _without_classes(narrow.label):
        return Implication(parent, child, False, subject_class, object_class)
    return None


@cache
def _without_classes(label: str) -> str:
    return _CLASS_WORDS.sub("*", label)


class _Steps(NamedTuple):
    by_stated: dict[str, list[Implication]]
    by_implied: dict[str, list[Implication]]


@cache
def _steps() -> _Steps:
    steps = _Steps(defaultdict(list), defaultdict(list))
    for rule in _single_steps():
        steps.by_stated[rule.stated].append(rule)
        steps.by_implied[rule.implied].append(rule)
    return steps


def implying_properties() -> list[str]:
    """Return every property from which something follows."""
    return list(_steps().by_stated)


def _joined(first: Implication, then: Implication) -> Implication | None:
    """Return the rule that two give in turn, or None if no entity has the classes that both ask for."""
    needs = then.turned() if first.is_inverse else then
    subject_class = _both(first.subject_class, needs.subject_class)
    object_class = _both(first.object_class, needs.object_class)
    if subject_class is None or object_class is None:
        return None
    return Implication(first.stated, then.implied, first.is_inverse != then.is_inverse, subject_class, object_class)


def _covers(wide: Implication, narrow: Implication) -> bool:
    return _is_within(narrow.subject_class, wide.subject_class) and _is_within(narrow.object_class, wide.object_class)


def _can_apply(rule: Implication) -> bool:
    """Whether the classes that a rule asks for fit the domain and the range of what is stated."""
    term = vocabulary.terms().get(rule.stated)
    return not term or None not in (_both(term.domain, rule.subject_class), _both(term.range, rule.object_class))


def _closure(prop: str, *, forward: bool) -> tuple[Implication, ...]:
    """Return all rules that begin or end at a property. Of two for the same pair, the one that asks less is kept."""
    kept: dict[tuple[str, str, bool], list[Implication]] = {}
    waiting = deque([Implication(prop, prop)])
    while waiting:
        rule = waiting.popleft()
        alike = kept.setdefault((rule.stated, rule.implied, rule.is_inverse), [])
        if any(_covers(known, rule) for known in alike):
            continue
        alike[:] = [*(known for known in alike if not _covers(rule, known)), rule]
        steps = _steps().by_stated.get(rule.implied) if forward else _steps().by_implied.get(rule.stated)
        for step in steps or ():
            longer = _joined(rule, step) if forward else _joined(step, rule)
            if longer and (step.subject_class or step.object_class):
                waiting.append(longer)
            elif longer:
                waiting.appendleft(longer)  # Rules that ask less go first, so that they cut the others short.
    return tuple(rule for alike in kept.values() for rule in alike if _can_apply(rule))


@cache
def rules_from(stated: str) -> tuple[Implication, ...]:
    """Return all that follows from a statement with this property, itself first."""
    return _closure(stated, forward=True)


def rules_for(implied: str) -> tuple[Implication, ...]:
    """Return every way in which a statement with this property can follow, itself first."""
    # Users may name any IRI, and only known ones are worth remembering.
    return _known_rules_for(implied) if implied in _steps().by_implied else (Implication(implied, implied),)


@cache
def _known_rules_for(implied: str) -> tuple[Implication, ...]:
    return _closure(implied, forward=False)
