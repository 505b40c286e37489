"""Turtle for people: short names, class and label first, and comments that say what a number or a digest stands for.

Code that runs for every value looks at the term's first character itself (see `terms.py`), since
a call to `is_iri` would cost more than the test.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import INTEGER, LABEL, PREFIXES, RDA, TRUE, TYPE, is_under, named, short, text_of

Subjects = dict[str, dict[str, list[str]]]
"""Values by subject and predicate."""

SCHEMA = "http://schema.org/"

_LABELS = (LABEL, named("skos:prefLabel"), f"<{SCHEMA}name>")
_FIRST = (TYPE, *_LABELS)
_NAME_A_NODE = (*_LABELS, named("rdan:P80068"), named("m2r:citation"), named("dcterms:title"))
_TARGET = named("m2r:target")
_PREFIX = re.compile(r"[A-Za-z](?:[A-Za-z0-9_-]*[A-Za-z0-9])?")
_LOCAL_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]*")
_PLAIN_INTEGER = re.compile(r"-?[1-9][0-9]*")
# Readers resolve a relative IRI in different ways if it has a dot segment or a query, or begins oddly.
_PLAIN_BASE = re.compile(r"https?://[^/?#]+/(?:[^/.?#][^/?#]*/)*")
_PLAIN_PATH = re.compile(r"(?:\w+/)+[\w%-]+(?:/[\w%-]+)?(?:#[\w-]+)?>")
_LONGEST_COMMENT = 150


def _no_label(iri: str) -> str | None:
    return None


class Naming(NamedTuple):
    """What Turtle calls things, beyond the usual prefixes. It can be sent to a worker if `label_of` can."""

    base: str = ""
    prefixes: tuple[tuple[str, str], ...] = ()
    label_of: Callable[[str], str | None] = _no_label
    """Gives the label of an entity under the base, for the comment beside a link to it."""


class Turtle:
    """Writes one document's header and statements."""

    def __init__(self, naming: Naming) -> None:
        self._own: dict[str, str] = {}
        for prefix, namespace in naming.prefixes:
            if _PREFIX.fullmatch(prefix) and prefix not in PREFIXES:
                self._own.setdefault(prefix, namespace)
        self._prefix_of = {namespace: prefix for prefix, namespace in reversed(self._own.items())}
        self._odd = [namespace for namespace in self._prefix_of if not namespace.endswith(("/", "#"))]
        self._base = naming.base if _PLAIN_BASE.fullmatch(naming.base) else ""
        self._start_of_ours = f"<{naming.base}"
        self._label_of = naming.label_of
        self._iris: dict[str, str] = {}
        self._layouts: dict[tuple[str, ...], list[tuple[str, str, str]]] = {}

    def header(self) -> str:
        """Return the lines that declare the base and the prefixes."""
        base = f"@base <{self._base}> .\n" if self._base else ""
        return base + "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in (PREFIXES | self._own).items())

    def statements(self, subjects: Subjects) -> str:
        """Return each subject with all that is said of it."""
        text = []
        for subject, predicates in subjects.items():
            text.append(f"\n{self._iri(subject)}\n")
            layout = self._layout(tuple(predicates))
            last, _, _ = layout[-1]
            for predicate, start, meaning in layout:
                values = predicates[predicate]
                left = len(values)
                for value in values:
                    left -= 1
                    end = "," if left else " ." if predicate is last else " ;"
                    if value[0] == "<":
                        comment = self._comment(meaning, value, subjects)
                        text.append(f"{start}{self._iri(value)}{end}{comment}\n")
                    else:
                        text.append(f"{start}{value if value[-1] != '>' else _typed(value)}{end}{meaning}\n")
                    start, meaning = "        ", ""
        return "".join(text)

    def _layout(self, predicates: tuple[str, ...]) -> list[tuple[str, str, str]]:
        """The predicates in their order, each with the start of its line and its comment."""
        layout = self._layouts.get(predicates)
        if layout is None:
            layout = self._layouts[predicates] = [
                (one, f"    {'a' if one == TYPE else self._iri(one)} ", _meaning(one))
                for one in sorted(predicates, key=_place)
            ]
        return layout

    def _iri(self, term: str) -> str:
        name = self._iris.get(term)
        if name is None:
            name = self._iris[term] = self._shortened(term)
        return name

    def _shortened(self, term: str) -> str:
        if term[0] != "<":
            return term  # A blank node.
        namespace = term[1 : max(term.rfind("/"), term.rfind("#")) + 1]
        for one in (namespace, *self._odd):
            if one in self._prefix_of and is_under(term, one) and _LOCAL_NAME.fullmatch(term[len(one) + 1 : -1]):
                return f"{self._prefix_of[one]}:{term[len(one) + 1 : -1]}"
        # In a prefixed name # would need a backslash, and whoever forgot that would turn the line into a comment.
        start = len(self._start_of_ours)
        if self._base and term.startswith(self._start_of_ours) and _PLAIN_PATH.fullmatch(term, start):
            return f"<{term[start:]}"
        return short(term)

    def _comment(self, meaning: str, value: str, subjects: Subjects) -> str:
        """What stands after a link: the property's name, if it is given, and the target's."""
        label = self._label(value, subjects)
        if not label:
            return meaning or _meaning(value)
        if not label.isprintable():  # A line break would end the comment, and the rest would be read as Turtle.
            label = "".join(sign if sign.isprintable() else " " for sign in label)
        if len(label) > _LONGEST_COMMENT:
            label = label[:_LONGEST_COMMENT] + "…"
        return f"{meaning}: {label}" if meaning else f"  # {label}"

    def _label(self, iri: str, subjects: Subjects, *, follows: bool = True) -> str | None:
        said = subjects.get(iri, {})
        # A view's name for an entity may be a bare title, which says less than its heading.
        if LABEL not in said and iri.startswith(self._start_of_ours) and not (said and "#" in iri):
            return self._label_of(iri)
        for prop in _NAME_A_NODE:
            if prop in said:
                return text_of(said[prop][0])
        if follows and _TARGET in said:  # A relationship node goes by the name of its target.
            target = said[_TARGET][0]
            return text_of(target) if target[0] == '"' else self._label(target, subjects, follows=False)
        return None


@lru_cache(maxsize=10_000)
def _meaning(term: str) -> str:
    """The comment for an RDA element or class, since nobody remembers P10066."""
    known = vocabulary.terms().get(term)
    return f"  # {known.label}" if known and is_under(term, RDA) else ""


@cache
def _place(predicate: str) -> tuple[int, str]:
    """Class and label come first, then RDA's elements by their names, other vocabularies, and our own terms."""
    if predicate in _FIRST:
        return 0, str(_FIRST.index(predicate))
    if is_under(predicate, RDA):
        return 1, f"{_meaning(predicate)} {predicate}"
    return 3 if is_under(predicate, PREFIXES["m2r"]) else 2, predicate.removesuffix(">")


def _typed(value: str) -> str:
    if value == TRUE or (value.endswith(INTEGER) and _PLAIN_INTEGER.fullmatch(text_of(value))):
        return text_of(value)
    text, _, datatype = value.rpartition("^^")
    return f"{text}^^{short(datatype)}"
