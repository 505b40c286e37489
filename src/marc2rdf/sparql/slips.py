"""Slips that leave a query valid, and may leave it rows, but not those that its author meant."""

import difflib
import re
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.rdf.terms import literal
from marc2rdf.sparql import syntax, tree
from marc2rdf.sparql.hint import Hint, Says
from marc2rdf.sparql.shipped_queries import parameters_in
from marc2rdf.sparql.syntax import Token
from marc2rdf.sparql.tree import Bind, Element, Elsewhere, Filter, Pattern, Query, Union, Values
from marc2rdf.sparql.trials import Trials

_NUMBER, _TEXT, _DATE, _TIME = "number", "text", "date", "dateTime"
_TESTS = {
    _NUMBER: "isNumeric({})",
    _TEXT: "DATATYPE({}) = xsd:string",
    _DATE: "DATATYPE({}) = xsd:date",
    _TIME: "DATATYPE({}) = xsd:dateTime",
}
_SAMPLE = 20
_DAY = r"\d{4}-\d\d-\d\d"
_OPERAND = rf"""(?:[?$]\w+|(?:YEAR|MONTH|DAY|STRLEN)\s*\(\s*[?$]\w+\s*\)|NOW\s*\(\s*\)|{_DAY}|-?\d+(?:\.\d+)?
    |(?:"[^"\\\n]*"|'[^'\\\n]*')(?:\^\^[^\s),&|]+)?)"""
# The lookarounds keep out a part of a longer expression, such as `?year + 1`.
_COMPARISON = re.compile(
    rf"""[(&|,]\s*(?P<left>{_OPERAND})\s*
    (?:(?P<sign>!=|<=|>=|=|<|>)\s*(?P<right>{_OPERAND})(?=\s*[)&|,])
    |(?:NOT\s+)?IN\s*\((?P<listed>\s*{_OPERAND}(?:\s*,\s*{_OPERAND})*\s*)\))""",
    re.X | re.I,
)


def unbound_variables(text: str, query: Query) -> Iterator[Hint]:
    """Name each variable that is selected or used, and can have no value there."""
    listed = syntax.tokens(text)
    named = _named_outside_patterns(listed) | {f"?{parameter.name}" for parameter in parameters_in(text)}
    bound = named | tree.may_bind(*(one for one in tree.walk(query) if not isinstance(one, Query)))
    lines = {f"?{token.text[1:]}": token for token in reversed(listed) if token.kind == "variable"}
    for variable, token in sorted(lines.items(), key=lambda pair: pair[1].start):
        if variable not in bound:
            yield never_bound(variable, bound)._replace(line=token.line_in(text))
    for one in tree.walk(query):
        if isinstance(one, Query):
            for variable in sorted(bound.intersection(one.selected) - named - tree.may_bind(*one.where.elements)):
                yield Hint(Says.OUT_OF_SCOPE, {"variable": variable}, one.line)
    yield from _unseen_by_filters(query, bound - named)


def _unseen_by_filters(query: Query, in_patterns: set[str]) -> Iterator[Hint]:
    """A filter sees neither what SELECT works out, nor what stands outside its own braces."""
    head, tail = (" ".join(part for part in code.parts if isinstance(part, str)) for code in (query.head, query.tail))
    late = set(re.findall(r"(?i)\bAS\s*(\?\w+)", head)) - tree.may_bind(*query.where.elements)
    having = re.search(r"(?is)\bHAVING\b(.*?)(?:\bORDER\b|$)", tail)
    tested = set(re.findall(r"\?\w+", having[1] if having else ""))
    for element in query.where.elements:
        if isinstance(element, Filter):
            tested |= element.code.variables
        for group in element.groups if isinstance(element, Union) else ():
            for test in (one for one in group.elements if isinstance(one, Filter)):
                for variable in sorted(test.code.variables & in_patterns - tree.may_bind(*group.elements)):
                    yield Hint(Says.UNSEEN_IN_BRACES, {"variable": variable}, test.line)
    for variable in sorted(late & tested):
        yield Hint(Says.NAMED_TOO_LATE, {"variable": variable, "better": "GROUP BY ?x HAVING (COUNT(?y) > 1)"})


def never_bound(variable: str, others: set[str]) -> Hint:
    """Return the hint for a variable that no pattern has, with the one among the others that may have been meant."""
    owner = variable.removesuffix("Label")
    if owner != variable and owner in others:
        return Hint(Says.LABEL_NOT_BOUND, {"variable": variable, "better": f"{owner} rdfs:label {variable}"})
    by_letters = {name[1:].lower(): name for name in sorted(others) if not isinstance(name, tree.Hidden)}
    for close in difflib.get_close_matches(variable[1:].lower(), by_letters, 1):
        return Hint(Says.NEVER_BOUND_BUT, {"variable": variable, "better": by_letters[close]})
    return Hint(Says.NEVER_BOUND, {"variable": variable})


def _named_outside_patterns(listed: list[Token]) -> set[str]:
    """Return the variables after AS and VALUES, and those of which BOUND shows that they may have no value."""
    found = set()
    is_naming = False
    for token in listed:
        if token.kind == "variable" and is_naming:
            found.add(f"?{token.text[1:]}")
        elif token.text != "(":
            is_naming = token.text.upper() in ("AS", "VALUES", "BOUND")
    return found


class _Remedy(NamedTuple):
    says: Says
    better: str


def mismatched_comparisons(query: Query, trials: Trials) -> Iterator[Hint]:
    """Name the comparisons between values of two types. They are never equal, and neither is ever the greater."""
    elements = list(tree.walk(query))
    for element in elements:
        if not isinstance(element, Filter | Bind):
            continue
        remedies: dict[Says, dict[str, None]] = {}
        for code in (part for part in element.code.parts if isinstance(part, str)):
            for one, other, is_order in _comparisons(code):
                if remedy := _remedy(one, other, is_order, _Types(elements, trials)):
                    remedies.setdefault(remedy.says, {})[remedy.better] = None
        for says, betters in remedies.items():
            yield Hint(says, {"better": ", ".join(betters)}, element.line)


def _comparisons(code: str) -> Iterator[tuple[str, str, bool]]:
    """Yield the two sides of each plain comparison, a constant last, and whether it asks for the greater."""
    for found in _COMPARISON.finditer(code):
        others = [found["right"]] if found["sign"] else re.findall(_OPERAND, found["listed"], re.X | re.I)
        for other in others:
            sides = sorted((found["left"], other), key=lambda side: not re.search(r"^[?$]|\)$", side))
            yield sides[0], sides[1], (found["sign"] or "").startswith(("<", ">"))


class _Types:
    """Tells the type of one side of a comparison."""

    def __init__(self, elements: list[Element], trials: Trials) -> None:
        self._elements, self._trials = elements, trials

    def likely(self, operand: str) -> str:
        """Return a constant's type, or the one that a variable's first values all have, or else ""."""
        if operand[0] not in "?$":
            return _type_of(operand)
        variable = f"?{operand[1:]}"
        types: set[str] = set()
        for source in self._sources(variable):
            types.update(map(_type_of, self._trials.values(variable, source, among=_SAMPLE)))
        return types.pop() if len(types) == 1 else ""

    def can_be(self, operand: str, wanted: str) -> bool:
        """Whether any value of a side has a type."""
        if operand[0] not in "?$":
            return _type_of(operand) == wanted
        variable = f"?{operand[1:]}"
        has_type = tree.condition(f"({_TESTS[wanted].format(variable)})", about=[variable])
        return any(self._trials.has_rows(source, has_type) for source in self._sources(variable))

    def _sources(self, variable: str) -> list[Element]:
        """Return all that gives a variable its values, or nothing if an expression does."""
        sources: list[Element] = []
        for element in self._elements:
            if isinstance(element, Bind) and element.variable == variable:
                return []
            if isinstance(element, Pattern | Values | Elsewhere) and variable in tree.may_bind(element):
                sources.append(element)
        return sources


def _type_of(constant: str) -> str:
    if constant.upper().startswith("NOW"):
        return _TIME
    if constant.startswith(("<", "_")):
        return ""
    if not constant.startswith(('"', "'")):
        return _NUMBER
    datatype = re.search(r"""[#:](\w+)>?$|["']$""", constant)
    if not datatype:
        return ""
    types = {None: _TEXT, "string": _TEXT, "integer": _NUMBER, "decimal": _NUMBER, "date": _DATE, "dateTime": _TIME}
    return types.get(datatype[1], "")


def _remedy(one: str, other: str, is_order: bool, types: _Types) -> _Remedy | None:
    stored, given = types.likely(one), types.likely(other)
    if not (stored and given) or stored == given or types.can_be(one, given) or types.can_be(other, stored):
        return None
    text = re.sub(r"""^["']|["'](\^\^.*)?$""", "", other)
    if {stored, given} == {_DATE, _TIME} and not (is_order and re.fullmatch(_DAY, text)):
        return _Remedy(Says.HAS_A_TIME, f"xsd:date({one if stored == _TIME else other})")
    if other[0] in "?$":
        if {stored, given} == {_NUMBER, _TEXT}:
            return _Remedy(Says.TEXT_WITH_NUMBER, f"xsd:integer({one if stored == _TEXT else other})")
        return None
    if stored == _NUMBER and re.fullmatch(r"-?\d+(\.\d+)?", text):
        return _Remedy(Says.IS_NUMBER, text)
    if stored == _TEXT and given == _NUMBER and is_order and text.isdigit():
        return _Remedy(Says.TEXT_WITH_NUMBER, f"xsd:integer({one})")
    if stored == _TEXT:
        return _Remedy(Says.IS_TEXT, literal(text))
    if stored in (_DATE, _TIME):
        return _for_a_date(one, text, stored, is_order)
    return None


def _for_a_date(variable: str, text: str, stored: str, is_order: bool) -> _Remedy | None:
    if re.fullmatch(r"\d{4}", text):
        return _Remedy(Says.IS_WHOLE_DATE, f"YEAR({variable})")
    if re.fullmatch(rf"{_DAY}T[\d:]{{8}}Z?", text) and stored == _TIME:
        return _Remedy(Says.IS_DATE_WITH_TIME, f"{literal(text)}^^xsd:dateTime")
    if not re.fullmatch(_DAY, text):
        return None
    if stored == _DATE:
        return _Remedy(Says.IS_DATE, f"{literal(text)}^^xsd:date")
    if is_order:
        return _Remedy(Says.IS_DATE_WITH_TIME, f'"{text}T00:00:00"^^xsd:dateTime')
    return _Remedy(Says.IS_DATE_WITH_TIME, f'xsd:date({variable}) = "{text}"^^xsd:date')
