"""Slips that leave a query valid, and may leave it rows, but not those that its author meant."""

import difflib
import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from marc2rdf.rdf.terms import literal
from marc2rdf.sparql import syntax, tree
from marc2rdf.sparql.hint import Hint, Says
from marc2rdf.sparql.shipped_queries import parameters_in
from marc2rdf.sparql.syntax import Token
from marc2rdf.sparql.tree import Bind, Element, Elsewhere, Filter, Pattern, Query, Union, Values
from marc2rdf.sparql.trials import Trials, shown

_NUMBER, _TEXT, _DATE, _TIME = "number", "text", "date", "dateTime"
_TESTS = {
    _NUMBER: "isNumeric({})",
    _TEXT: "DATATYPE({}) = xsd:string",
    _DATE: "DATATYPE({}) = xsd:date",
    _TIME: "DATATYPE({}) = xsd:dateTime",
}
_SAMPLE = 20
_HAVING = "GROUP BY ?x HAVING (COUNT(?y) > 1)"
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
_AGGREGATE = re.compile(r"\b(?:COUNT|SUM|MIN|MAX|AVG|SAMPLE|GROUP_CONCAT)\s*\(", re.I)
_DATE_FUNCTIONS = ("YEAR", "MONTH", "DAY")
_TEXT_FUNCTIONS = ("CONTAINS", "STRSTARTS", "STRENDS", "REGEX", "SUBSTR", "STRLEN", "LCASE", "UCASE", "CONCAT")
_CALL = re.compile(
    rf"\b(?P<function>{'|'.join(_DATE_FUNCTIONS + _TEXT_FUNCTIONS)})\s*\(\s*(?P<variable>\?\w+)\s*[,)]", re.I
)
_DIGITS_IN_A_DATE = {"YEAR": "1, 4", "MONTH": "6, 2", "DAY": "9, 2"}
_ALIKE = 0.7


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
        yield Hint(Says.NAMED_TOO_LATE, {"variable": variable, "better": _HAVING})


def misplaced_parts(query: Query) -> Iterator[Hint]:
    """Name each count among the patterns, each BIND before what it needs, and each EXISTS that ignores the row."""
    for element in tree.walk(query):
        if isinstance(element, Filter | Bind) and _AGGREGATE.search(_without_texts(element.code)):
            yield Hint(Says.COUNT_IN_PATTERN, {"better": _HAVING}, element.line)
    elements = query.where.elements
    outside = {name for name in tree.may_bind(*elements) if not isinstance(name, tree.Hidden)}
    for place, element in enumerate(elements):
        if isinstance(element, Filter) and outside and _is_unrelated_exists(element, outside):
            yield Hint(Says.TESTS_NO_ROW, {"others": ", ".join(sorted(outside))}, element.line)
        if isinstance(element, Bind) and not re.search("(?i)BOUND|COALESCE", _without_texts(element.code)):
            later = tree.may_bind(*elements[place + 1 :]) - tree.may_bind(*elements[: place + 1])
            for variable in sorted(element.code.variables & later):
                yield Hint(Says.BOUND_TOO_LATE, {"variable": variable}, element.line)


def _is_unrelated_exists(test: Filter, outside: set[str]) -> bool:
    groups = tree.groups_in(test)
    return bool(groups) and not tree.mentioned(Union(tuple(groups))) & outside


def _without_texts(code: tree.Code) -> str:
    return " ".join(syntax.with_texts_hidden(part, "_") for part in code.parts if isinstance(part, str))


def unjoined_patterns(query: Query) -> Iterator[Hint]:
    """Name two parts of a query that share no variable, as when one is misspelt. Their rows multiply."""
    parts: list[set[str]] = []
    for element in query.where.elements:
        names = tree.mentioned(element)
        joined = names.union(*(part for part in parts if part & names))
        parts = [*(part for part in parts if not part & names), joined]
    # A pattern with a fixed subject has a row or two, and may well be meant to stand beside every other row.
    patterns = [one for one in query.where.elements if isinstance(one, Pattern) and tree.is_variable(one.subject)]
    first_patterns: dict[frozenset[str], Pattern] = {}
    for pattern in patterns:
        first_patterns.setdefault(next(frozenset(part) for part in parts if pattern.subject in part), pattern)
    if len(first_patterns) < 2:
        return
    (names_before, before), (names_after, after), *_ = first_patterns.items()
    for meant, variable in product(sorted(names_before), sorted(names_after)):
        if _look_alike(meant, variable):
            yield Hint(Says.NOT_JOINED_BUT, {"variable": variable, "better": meant}, after.line)
            return
    yield Hint(Says.NOT_JOINED, {"pattern": shown(before), "others": shown(after)}, after.line)


def _look_alike(one: str, other: str) -> bool:
    """Whether one variable may be a misspelling of the other. Those that end in a number are told apart by it."""
    if one[-1].isdigit() or other[-1].isdigit():
        return False
    return difflib.SequenceMatcher(None, one[1:].lower(), other[1:].lower()).ratio() >= _ALIKE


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


def mismatched_arguments(query: Query, trials: Trials) -> Iterator[Hint]:
    """Name each function of dates or of texts that is given something else. It then has no value."""
    elements = list(tree.walk(query))
    types = _Types(elements, trials)
    codes = [(one.code, one.line) for one in elements if isinstance(one, Filter | Bind)]
    for code, line in [(query.head, query.line), *codes]:
        for name, variable in dict.fromkeys(_CALL.findall(_without_texts(code))):
            if remedy := _for_an_argument(name.upper(), variable, types):
                yield Hint(remedy.says, {"term": name, "variable": variable, "better": remedy.better}, line)


def _for_an_argument(function: str, variable: str, types: "_Types") -> _Remedy | None:
    given = types.likely(variable)
    if function in _TEXT_FUNCTIONS:
        if given in (_NUMBER, _DATE, _TIME) and not types.can_be(variable, _TEXT):
            return _Remedy(Says.NOT_A_TEXT, f"STR({variable})")
        return None
    if given not in (_NUMBER, _TEXT) or types.can_be(variable, _DATE) or types.can_be(variable, _TIME):
        return None
    if given == _TEXT:
        return _Remedy(Says.NOT_A_DATE, f"xsd:integer(SUBSTR({variable}, {_DIGITS_IN_A_DATE[function]}))")
    return _Remedy(Says.NOT_A_DATE, variable) if function == "YEAR" else None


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
