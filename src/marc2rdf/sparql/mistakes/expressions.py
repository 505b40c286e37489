"""The mistakes in expressions: comparisons, functions and their brackets."""

import re
from dataclasses import dataclass, field
from typing import NoReturn

from marc2rdf.sparql.mistakes.terms import TermChecker, nearest
from marc2rdf.sparql.syntax import Token
from marc2rdf.translation import translatable

AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_BY_ARGUMENTS = {
    "": "RAND NOW UUID STRUUID",
    "?x": "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR MONTH DAY HOURS "
    "MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC "
    + " ".join(AGGREGATES),
    '?x, "text"': "CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER REGEX",
    '?x, "cs"': "STRLANG LANGMATCHES",
    "?x, ?y": "SAMETERM STRDT",
    "?x, 1": "SUBSTR",
    '?x, "old", "new"': "REPLACE",
    '?x > 1, "yes", "no"': "IF",
}
_ARGUMENTS = {name: arguments for arguments, names in _BY_ARGUMENTS.items() for name in names.split()}
_WITH_ONE_MORE = ("REGEX", "SUBSTR", "REPLACE")
_FUNCTIONS = (*_ARGUMENTS, "CONCAT", "COALESCE", "BNODE")
_FROM_ELSEWHERE = {
    "LOWER": "LCASE",
    "LOWERCASE": "LCASE",
    "UPPER": "UCASE",
    "UPPERCASE": "UCASE",
    "LEN": "STRLEN",
    "LENGTH": "STRLEN",
    "SUBSTRING": "SUBSTR",
    "STARTSWITH": "STRSTARTS",
    "STARTS": "STRSTARTS",
    "ENDSWITH": "STRENDS",
    "STRING": "STR",
    "AVERAGE": "AVG",
    "LANGUAGE": "LANG",
    "INT": "xsd:integer",
    "INTEGER": "xsd:integer",
    "DATE": "xsd:date",
    "TODAY": "NOW",
}
_OTHER_OPERATORS = {"==": "=", "<>": "!=", "=>": ">=", "=<": "<=", "&": "&&", "|": "||", "AND": "&&", "OR": "||"}
_OTHER_OPERATORS |= {"≥": ">=", "≤": "<=", "≠": "!="}
COMPARISONS = ("=", "!=", "<", ">", "<=", ">=")


@dataclass
class Uses:
    """What an expression has."""

    plain: list[Token] = field(default_factory=list)
    """Its variables, but for those within an aggregate."""
    aggregates: list[Token] = field(default_factory=list)


class ExpressionChecker(TermChecker):
    """Follows expressions."""

    def group(self) -> set[str]:
        """Take the braces after EXISTS."""
        raise NotImplementedError

    def is_at_call(self) -> bool:
        """Whether a function and its bracket are next, or EXISTS."""
        is_named = self.next.kind in ("word", "name", "iri") and self.ahead(1).text == "("
        return is_named or self.is_at("EXISTS", "NOT")

    def constraint(self, uses: Uses) -> None:
        """Take what follows FILTER or HAVING."""
        keyword = self.last
        if self.is_at("(") or self.is_at_call():
            self.operand(uses)
            if not self.is_at(*COMPARISONS, "&&", "||", "IN", *_OTHER_OPERATORS):
                return
        self.refuse_misspelt("EXISTS", "NOT")
        advice = translatable("The whole condition after {found} must stand in round brackets: {found}(?year > 1900).")
        self.fail(advice, keyword)

    def expression(self, uses: Uses) -> None:
        """Take operands with the operators between them."""
        first, has_comparison = self.next, False
        self.operand(uses)
        while True:
            if self.next.kind == "iri":
                self._split_comparison()
            self._refuse_other_operator(first)
            if self.skip("&&", "||"):
                has_comparison = False
            elif self.is_at(*COMPARISONS):
                if has_comparison:
                    self.fail(translatable("Make two comparisons of this, joined by &&: ?year > 1900 && ?year < 2000."))
                has_comparison = bool(self.take())
            elif self.is_at("IN") or (self.is_at("NOT") and self.ahead(1).text.upper() == "IN"):
                self._list(uses)
                continue
            elif not self.skip("+", "-", "*", "/"):
                return
            first = self.next
            self.operand(uses)

    def _split_comparison(self) -> None:
        """In `?a<1&&?b>2`, what looks like an address is two comparisons."""
        token = self.next
        if not token.text.startswith(("<http", "<>")):
            inner = TermChecker(" " * (token.start + 1) + token.text[1:]).tokens
            self.tokens[self.place : self.place + 1] = [Token("sign", "<", token.start, token.start + 1), *inner]

    def _refuse_other_operator(self, first: Token) -> None:
        """Refuse what SQL or a programming language would have here."""
        word, left, right = self.next.text.upper(), self.since(first), self.ahead(1).text
        if word in ("!", "<", ">") and right == "=":
            self.write_instead(f"{word}=", f"{word} =")
        if word in _OTHER_OPERATORS:
            self.write_instead(_OTHER_OPERATORS[word])
        better = {
            "LIKE": f"CONTAINS({left}, {right.replace('%', '')})",
            "CONTAINS": f"CONTAINS({left}, {self.ahead(2).text if right == '(' else right})",
            "BETWEEN": f"{left} >= {right} && {left} <= {self.ahead(3).text}",
        }
        if "NULL" in (right.upper(), self.ahead(2).text.upper()):
            better["IS"] = f"BOUND({left})" if right.upper() == "NOT" else f"!BOUND({left})"
        if word in better:
            self.fail(translatable("SPARQL has no operator {found}. Write {better}."), better=better[word])
        if word == "IS":
            self.write_instead("=")

    def _list(self, uses: Uses) -> None:
        self.skip("NOT")
        self.take()
        if not self.is_at("("):
            self.fail(translatable("The list after IN must stand in round brackets, with commas: IN (1, 2)."))
        self._arguments(uses)

    def operand(self, uses: Uses) -> None:
        """Take a term, a call or an expression in brackets."""
        while self.skip("!", "+", "-"):
            pass
        if self.is_at("("):
            opening = self.take()
            self.expression(uses)
            self.close(opening)
        elif self.is_at("NOT", "EXISTS"):
            self._exists()
        elif self.is_at_call():
            self._call(uses)
        elif self.is_at_term():
            if self.next.kind == "variable":
                uses.plain.append(self.next)
            self.term()
            if self.is_at(".") and self.ahead(1).text.upper() in _FUNCTIONS:
                self._refuse_arguments(self.ahead(1))
            if self.last.kind == "variable" and self.ahead(1).text not in self.variables:
                self.refuse_hyphenated()
        else:
            self._refuse_operand()

    def _exists(self) -> None:
        if self.skip("NOT") and not self.is_at("EXISTS"):
            self.refuse_misspelt("EXISTS")
            advice = translatable("NOT can stand only before EXISTS or IN. To deny a condition, write ! before it.")
            self.fail(advice, self.last)
        self.take()
        self.group()

    def _refuse_operand(self) -> NoReturn:
        if self.is_at(*_FUNCTIONS) and self.next.text not in self.variables:
            self._refuse_arguments(self.next)
        if self.is_at(*COMPARISONS) and self.last.text in ("&&", "||"):
            self.fail(
                translatable("Each comparison needs its own variable before {found}: ?year > 1900 && ?year < 2000.")
            )
        if pattern := re.compile(r"/([^/\n]+)/").match(self.text, self.next.start):
            self.write_instead(f'"{pattern[1]}"', pattern[0])
        if self.is_at("NULL"):
            self.fail(translatable("SPARQL has no {found}. Ask whether a variable has a value with BOUND(?x)."))
        if not self.is_at("AS"):
            self.refuse_bare_word()
        self.fail(translatable("A value or a variable is missing after {last}."), self.last)

    def close(self, opening: Token) -> None:
        """Take the bracket that ends an expression."""
        if self.skip(")"):
            return
        if (
            self.ahead(-2) == opening
            and (self.next.kind == "name" or self.next.text == "a")
            and self.ahead(1).kind != "sign"
        ):
            advice = translatable("A pattern cannot stand in round brackets. Write it by itself, or as {better}")
            self.fail(advice, better="FILTER EXISTS { … }")
        goes_on = self.ahead(1).text in COMPARISONS or self.is_on_one_line(self.last, self.next)
        if self.is_at_term() and self.ahead(1).kind == "sign" and goes_on:
            advice = translatable(
                "Something is missing between {last} and {found}: a comma, or a sign such as = or &&."
            )
            self.fail(advice)
        if self.is_at("AS") and self.before(opening) in AGGREGATES:
            self.fail(translatable("Close the function's bracket before AS: (COUNT(?x) AS ?number)."))
        if self.is_at(",") and self.before(opening) == "FILTER":
            self.write_instead("&&")
        self.fail(translatable("A closing bracket ) is missing after {open}."), self.last, open=self.since(opening))

    def _call(self, uses: Uses) -> None:
        name = self.next
        if name.kind != "word":
            self.term()
            self._arguments(uses)
            return
        function = name.text.upper()
        if function not in _FUNCTIONS:
            if meant := _FROM_ELSEWHERE.get(function) or nearest(function, _FUNCTIONS):
                self.fail(translatable("SPARQL has no function {found}. Write {better}."), better=meant)
            self.fail(translatable("SPARQL has no function {found}."))
        self.take()
        if function in AGGREGATES:
            uses.aggregates.append(name)
            self._aggregate(function)
            return
        count = self._arguments(uses)
        if function in _ARGUMENTS:
            least = len(_ARGUMENTS[function].split(",")) if _ARGUMENTS[function] else 0
            if not least <= count <= least + (function in _WITH_ONE_MORE):
                self._refuse_arguments(name)

    def _refuse_arguments(self, name: Token) -> NoReturn:
        advice = translatable("{found} is written like this: {found}({arguments}).")
        self.fail(advice, name, arguments=_ARGUMENTS.get(name.text.upper(), "?x, ?y"))

    def _arguments(self, uses: Uses) -> int:
        opening, count = self.take(), 0
        while not (count == 0 and self.is_at(")")):
            self.expression(uses)
            count += 1
            if self.is_at(";"):  # As in a Czech spreadsheet's formulas.
                self.write_instead(",")
            if not self.skip(","):
                break
        self.close(opening)
        return count

    def _aggregate(self, function: str) -> None:
        opening = self.take()
        if self.ahead(1).kind == "variable":
            self.refuse_misspelt("DISTINCT")
        self.skip("DISTINCT")
        if not (function == "COUNT" and self.skip("*")):
            self.expression(Uses())
        if function == "GROUP_CONCAT" and self.is_at(",", ";", "SEPARATOR"):
            is_named = self.skip(";") and self.skip("SEPARATOR") and self.skip("=")
            if not (is_named and self.take().kind == "string"):
                self.fail(translatable('A separator is given like this: GROUP_CONCAT(?x; SEPARATOR=", ").'), opening)
        self.close(opening)

    def naming(self, opening: Token, uses: Uses) -> Token:
        """Take an expression, AS, a variable and the closing bracket. Returns the variable."""
        self.expression(uses)
        if self.is_at(")", ",", ":=") or (self.next.kind == "variable" and self.ahead(1).text == ")"):
            advice = translatable("The value needs a name after AS, inside the brackets: (value AS ?name).")
            self.fail(advice, opening)
        if not self.skip("AS"):
            self.close(opening)
        self.variable()
        name = self.last
        self.refuse_hyphenated()
        if not self.skip(")"):
            self.fail(translatable("A closing bracket ) is missing after {open}."), self.last, open=self.since(opening))
        return name
