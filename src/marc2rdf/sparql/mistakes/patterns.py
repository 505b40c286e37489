"""The mistakes within braces: in triple patterns and their punctuation, and in OPTIONAL, FILTER and their like."""

import re
from typing import NoReturn

from marc2rdf.sparql.mistakes.expressions import COMPARISONS, ExpressionChecker, Uses
from marc2rdf.sparql.syntax import Token
from marc2rdf.translation import translatable

MODIFIERS = ("GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET")
"""What may follow a query's closing brace, in its order."""
IN_BRACES = ("OPTIONAL", "MINUS", "LATERAL", "GRAPH", "SERVICE", "FILTER", "BIND", "VALUES")
_KEYWORDS = (*IN_BRACES, *MODIFIERS, "UNION", "SELECT", "WHERE", "INSERT", "DELETE", "NOT", "EXISTS", "AND", "OR")
_COMPARISONS = (*COMPARISONS, "==")
_WHOLE_PATTERN = 3


class PatternChecker(ExpressionChecker):
    """Follows groups in braces."""

    def subquery(self) -> set[str]:
        """Take a SELECT, and return the variables that it gives."""
        raise NotImplementedError

    def group(self) -> set[str]:
        """Take a pair of braces, and return the variables that can have a value after them."""
        if not self.skip("{"):
            if self.is_at("(", "["):
                self.fail(translatable("The patterns after {last} must stand in curly braces, not in {found}."))
            self.fail(
                translatable("An opening brace is missing after {last}. Patterns stand in curly braces."), self.last
            )
        bound: set[str] = set()
        if self.is_at("SELECT"):
            bound = self.subquery()
        while not self.skip("}"):
            self._element(bound)
            self.skip(".")
        return bound

    def _element(self, bound: set[str]) -> None:
        if self.is_at("{"):
            bound |= self.group()
            while self.skip("UNION"):
                bound |= self.group()
        elif self.skip("OPTIONAL", "LATERAL"):
            bound |= self.group()
        elif self.skip("MINUS"):
            self.group()
        elif self.skip("GRAPH", "SERVICE"):
            self.skip("SILENT")
            if self.next.kind == "word":
                self.write_instead(f"graph:{self.next.text}")
            if self.next.kind not in ("variable", "name", "iri"):
                self.fail(translatable("A name or an address is missing after {last}."), self.last)
            self._node(bound)
            bound |= self.group()
        elif self.skip("FILTER"):
            self._filter()
        elif self.skip("BIND"):
            self._bind(bound)
        elif self.is_at("VALUES"):
            bound |= self.values()
        else:
            self._refuse_stray()
            self._triples(bound)

    def _filter(self) -> None:
        uses = Uses()
        self.constraint(uses)
        for aggregate in uses.aggregates:
            self.fail(
                translatable("{found} cannot stand in a FILTER. Put the condition in HAVING, after GROUP BY."),
                aggregate,
            )

    def _bind(self, bound: set[str]) -> None:
        if not self.is_at("("):
            self.fail(translatable("BIND is written like this: BIND(value AS ?name)."), self.last)
        uses = Uses()
        name = self.naming(self.take(), uses)
        for aggregate in uses.aggregates:
            self.fail(
                translatable("{found} cannot stand in a BIND. Put it after SELECT: ({found}(?x) AS ?name)."), aggregate
            )
        self.refuse_reuse(name, bound)
        bound.add(f"?{name.text[1:]}")

    def refuse_reuse(self, name: Token, bound: set[str]) -> None:
        """Refuse a variable after AS that has a value already."""
        if f"?{name.text[1:]}" in bound:
            self.fail(translatable("{found} is in use already. Write a new name after AS."), name)

    def values(self) -> set[str]:
        """Take VALUES with its table, and return its variables."""
        keyword = self.take()
        names: list[str] = []
        advice = translatable("VALUES is written like this, without commas: {better}")
        has_brackets = self.skip("(")
        better = "VALUES (?a ?b) { (1 2) (3 4) }" if has_brackets else "VALUES ?a { 1 2 }"
        while self.next.kind in ("variable", "word") and not self.is_at("IN") and (has_brackets or not names):
            names.append(self.variable())
        if (has_brackets and not self.skip(")")) or not self.skip("{"):
            self.fail(advice, keyword, better=better)
        while not self.skip("}"):
            if not has_brackets:
                is_row = self._cell()
            else:
                is_row = self.skip("(") and all(self._cell() for _ in names) and self.skip(")")
            if not is_row:
                self.fail(advice, better=better)
        return set(names)

    def _cell(self) -> bool:
        if self.is_at_term() and self.next.kind != "variable":
            self.term()
            return True
        if self.next.kind == "word" and not self.is_at("UNDEF", *_KEYWORDS):
            self.write_instead(f'"{self.next.text}"')
        return self.skip("UNDEF")

    def _refuse_stray(self) -> None:
        """Refuse what cannot begin a pattern."""
        if self.is_at("", *MODIFIERS, "WHERE", "INSERT", "DELETE") and self.braces_left_open() > 0:
            self._refuse_open_brace()
        if self.is_at(*MODIFIERS):
            self.fail(translatable("{found} cannot stand inside the braces. Move it after the closing brace."))
        if self.is_at("UNION"):
            self.fail(translatable("Each side of UNION needs braces of its own: {better}"), better="{ … } UNION { … }")
        if self.is_at("SELECT"):
            self.fail(translatable("A subquery needs braces of its own: {better}"), better="{ SELECT … WHERE { … } }")
        if self.is_at("NOT", "EXISTS"):
            typed = f"{self.next.text} {self.ahead(1).text}" if self.ahead(1).kind == "word" else self.next.text
            self.write_instead("FILTER NOT EXISTS" if self.is_at("NOT") else "FILTER EXISTS", typed)
        if self.is_at(")", "]") and self.braces_left_open() > 0:
            self.write_instead("}")
        if self.is_at(";") and self.ahead(1).kind == "name":
            self.fail(translatable("A semicolon cannot follow {last}. Begin a new pattern, with its subject."))
        if self.is_at("OR", "||"):
            self.fail(translatable("For one pattern or another, write {better}"), better="{ … } UNION { … }")
        if self.is_at("AND", "&&"):
            self.write_instead(".")
        if self.is_at(".", ";", ",", ")", "]", "WHERE"):
            self.remove()
        if self.next.text not in self.variables:
            self.refuse_misspelt(*IN_BRACES, "UNION", "SELECT")
        if self.next.kind == "word" and self.ahead(1).text == "(":
            self.fail(translatable("A condition needs the word FILTER before it: FILTER({found}(…))."))

    def braces_left_open(self) -> int:
        """Return how many more opening than closing braces the whole text has."""
        signs = [token.text for token in self.tokens]
        return signs.count("{") - signs.count("}")

    def _refuse_open_brace(self) -> NoReturn:
        """The last brace closes the wrong one, so the indents must tell which was left open."""
        opened: list[Token] = []
        for place, token in enumerate(self.tokens[: self.place]):
            before = self.tokens[place - 1]
            if len(opened) > 1 and not self.is_on_one_line(before, token):
                is_closing = token.text == "}"
                if self._indent(token) + is_closing <= self._indent(opened[-1]) > 0:
                    self._refuse_brace(opened[-1], before)
            if token.text == "{":
                opened.append(token)
            elif token.text == "}" and opened:
                opened.pop()
        self._refuse_brace(opened[-1], self.last)

    def _refuse_brace(self, opening: Token, last: Token) -> NoReturn:
        advice = translatable(
            "A brace on line {opened} is never closed. A closing brace is missing, probably after {found}."
        )
        self.fail(advice, last, opened=str(opening.line_in(self.text)))

    def _indent(self, token: Token) -> int:
        line = self.text[self.text.rfind("\n", 0, token.start) + 1 : token.end]
        return len(line) - len(line.lstrip())

    def _triples(self, bound: set[str]) -> None:
        first = self.next
        if not self._is_at_node():
            self.refuse_bare_word()
            self.fail(translatable("A pattern cannot begin with {found}."))
        self._node(bound)
        if first.text != "[" or self._is_at_verb():
            self._properties(first, bound)
        if not self.is_at(".", "}", "{", "", ")", "]", *_KEYWORDS):
            self._refuse_what_follows()

    def _is_at_node(self) -> bool:
        return self.is_at_term() or self.is_at("[", "(")

    def _is_at_verb(self) -> bool:
        return self.next.kind in ("variable", "name", "iri") or self.next.text in ("a", "^", "(", "!")

    def _properties(self, first: Token, bound: set[str]) -> None:
        """Take the properties of the subject that begins at `first`, with their values."""
        while True:
            self._verb(first, bound)
            self._value(first, bound)
            while self.skip(","):
                self._refuse_separator(1)
                self._value(first, bound)
            if not self.skip(";"):
                return
            while self.skip(";"):
                pass
            self._refuse_separator(2)
            if self.is_at(".", "}", "]", "{", "", *_KEYWORDS):
                return
            self.refuse_misspelt(*IN_BRACES)

    def _refuse_separator(self, terms: int) -> None:
        """Refuse a comma or a semicolon that was just taken, if more terms follow than it allows."""
        count = self._terms_ahead()
        if count == _WHOLE_PATTERN or terms < count < _WHOLE_PATTERN:
            before = self.ahead(-2).text
            if count == _WHOLE_PATTERN:
                advice = translatable("A whole pattern follows, so write a dot in place of the {found} after {before}.")
            else:
                advice = translatable(
                    "Another property follows, so write a semicolon in place of the comma after {before}."
                )
            self.fail(advice, self.last, before=before)
        if terms == 1 and self.is_at(".", "}", *_KEYWORDS):
            self.place -= 1
            self.remove()

    def _terms_ahead(self) -> int:
        """Count the terms from here to the next separator or the end of the line. A path is one."""
        count, steps = 0, 0
        while self.is_on_one_line(self.next, token := self.ahead(steps)):
            is_joined = steps and self.ahead(steps - 1).text in ("/", "|", "^^")
            if token.kind in ("variable", "name", "iri", "string", "number") or token.text == "a":
                count += not is_joined
            elif token.text not in ("/", "|", "^", "^^", "*", "+", "?") and not token.text.startswith("@"):
                return count + (token.text == "[")
            steps += 1
        return count

    def _verb(self, first: Token, bound: set[str]) -> None:
        if self.next.kind == "variable":
            self._node(bound)
        elif self._is_at_verb():
            self._path()
        elif self.is_at(*_COMPARISONS, "IN"):
            self._refuse_comparison()
        elif self.is_at(","):
            self.remove()
        elif self.next.kind == "string":
            self.fail(translatable("A property is a name such as rdfs:label, without quotes. {found} is a text."))
        elif tag := re.compile(r"\d{3}\w?\b").match(self.text, self.next.start):
            self.write_instead(f"marc:{tag[0]}", tag[0])
        else:
            if not self.is_at(*_KEYWORDS):
                self.refuse_bare_word(is_property=True)
            self._refuse_short(first)

    def _refuse_comparison(self) -> NoReturn:
        self.place -= 1
        first, sign = self.next, self.ahead(1).text
        self.expression(Uses())
        condition = self.since(first)
        in_braces = self.tokens[[token.text for token in self.tokens].index("{") :]
        is_new = sum(token.text == first.text for token in in_braces) == 1
        if sign == "=" and is_new:
            self.write_instead(f"BIND({condition.partition('=')[2].strip()} AS {first.text})", condition, first)
        self.fail(translatable("A comparison must stand in a filter. Write FILTER({better})."), first, better=condition)

    def _path(self) -> None:
        while True:
            while self.skip("^", "!"):
                pass
            if self.skip("("):
                self._path()
                self.expect(")")
            elif self.next.kind in ("name", "iri") or self.next.text == "a":
                self.term()
            else:
                self.refuse_bare_word(is_property=True)
                self.fail(
                    translatable("A property is missing after {last}. A path cannot have a variable in it."), self.last
                )
            if not (self.is_at("?") and self.ahead(1).kind == "word"):
                self.skip("*", "+", "?")
            if not self.skip("/", "|"):
                return

    def _value(self, first: Token, bound: set[str]) -> None:
        # On a line of its own, a whole pattern is not the value of the line before.
        is_next_pattern = not self.is_on_one_line(self.last, self.next) and self._terms_ahead() in (2, _WHOLE_PATTERN)
        if self._is_at_node() and not is_next_pattern:
            self._node(bound)
            return
        if self.is_at("=", "==", ",", ":", "-", "=>", "→"):
            self.remove()
        if self.is_at("!=", "<", ">", "<=", ">="):
            condition = f"?value . FILTER(?value {self.next.text} {self.ahead(1).text})"
            self.write_instead(condition, f"{self.next.text} {self.ahead(1).text}")
        if not self.is_at(*_KEYWORDS) or self.next.text in self.variables:
            self.refuse_bare_word()
        self._refuse_short(first)

    def _refuse_short(self, first: Token) -> NoReturn:
        pattern = self.since(first)
        follows_a_pattern = self.before(first) == "."
        if follows_a_pattern and (first.kind == "name" or first.text == "a"):
            advice = translatable(
                "{pattern} has no subject. Add one, or end the pattern before it with a semicolon, not a dot."
            )
            self.fail(advice, first, pattern=pattern)
        advice = translatable("A part is missing in {pattern}. A pattern has three: a subject, a property and a value.")
        self.fail(advice, self.last, pattern=pattern)

    def _node(self, bound: set[str]) -> None:
        first = self.next
        if self.skip("["):
            if not self.is_at("]"):
                self._properties(first, bound)
            if self.is_at(".") and self.ahead(1).text != "}" and self.ahead(1).kind != "variable":
                self.write_instead(";")
            self.expect("]")
        elif self.skip("("):
            while self._is_at_node():
                self._node(bound)
            if self.is_at(*_COMPARISONS):
                self.fail(translatable("A condition needs the word FILTER before it: FILTER({found}(…))."), found="")
            self.expect(")")
        else:
            if date := re.compile(r"\d{4}-\d\d-\d\d").match(self.text, first.start):
                self.write_instead(f'"{date[0]}"^^xsd:date', date[0])
            self.term()
            self.refuse_hyphenated()
            if first.kind == "variable":
                bound.add(f"?{first.text[1:]}")

    def _refuse_what_follows(self) -> NoReturn:
        """A pattern is whole, and something other than a dot comes next."""
        if self.is_at(*_COMPARISONS) and self.last.kind == "variable":
            self.place -= 1
            first = self.next
            self.expression(Uses())
            self.write_instead(f"{first.text} . FILTER({self.since(first)})", self.since(first), first)
        if self.next.text.startswith("@"):
            advice = translatable(
                'To ask for a language, write FILTER(LANG({last}) = "{language}") in place of {found}.'
            )
            self.fail(advice, language=self.next.text[1:])
        if self.last.kind == "string" and self.next.start == self.last.end:
            if re.fullmatch("[a-z]{2}", self.next.text) and self.ahead(1).kind != "string":
                self.write_instead(f"{self.last.text}@{self.next.text}", self.last.text + self.next.text)
            self.fail(translatable('A quote within a text needs a backslash before it: "a \\"b\\" c".'))
        count = self._terms_ahead()
        if count == 1 and not self.is_on_one_line(self.last, self.next):
            count = _WHOLE_PATTERN if self.next.kind == "variable" else 2
        if count == 1 and self.last.kind == self.ahead(-2).kind == "name" and self.ahead(-2).text != "rdf:type":
            pair = self.ahead(-2).text, self.last.text
            self.fail(translatable("Two properties in a row are joined by a slash: {better}"), better="/".join(pair))
        if count == 1:
            self.fail(
                translatable(
                    "A pattern has only three parts. Remove {found}, or if it is a second value, put a comma first."
                )
            )
        if count == 2 and self.next.kind != "variable":
            self.fail(translatable("A semicolon is missing after {last}, before the next property."), self.last)
        if count or self.is_at("["):
            self.fail(translatable("A dot is missing after {last}, at the end of the pattern."), self.last)
        self._refuse_stray()
        self.refuse_bare_word()
        self.remove()
