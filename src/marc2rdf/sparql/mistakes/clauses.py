"""The mistakes outside the braces: in PREFIX lines, after SELECT, after the last brace, and in an update's steps."""

import re
from dataclasses import dataclass, field

from marc2rdf.sparql.hint import Hint, QueryError, Says
from marc2rdf.sparql.mistakes.expressions import AGGREGATES, Uses
from marc2rdf.sparql.mistakes.patterns import IN_BRACES, MODIFIERS, PatternChecker
from marc2rdf.sparql.syntax import Token
from marc2rdf.translation import translatable

_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_STEPS = ("INSERT", "DELETE")
_MISSPELT_ORDER = ("SORT", "SORTBY", "ORDERBY", "ORDER_BY")
_AFTER_KEYS = ("", "}", "VALUES", *MODIFIERS)


@dataclass
class _Selected:
    """What stands after SELECT, and what the rest of the query groups by."""

    star: Token | None = None
    columns: list[Token] = field(default_factory=list)
    named: list[Token] = field(default_factory=list)
    """The columns that follow AS."""
    uses: Uses = field(default_factory=Uses)
    group_keys: set[str] | None = None


class ClauseChecker(PatternChecker):
    """Follows a whole query or update."""

    def check(self, *, is_update: bool) -> None:
        """Raise QueryError for the first mistake."""
        self._prologue()
        if is_update:
            self._update()
        else:
            self._query()
        if self.next.kind != "end":
            self._refuse_rest()

    def _prologue(self) -> None:
        while self.is_at("PREFIX", "BASE", "VERSION"):
            keyword = self.take()
            self.has_base |= keyword.text.upper() == "BASE"
            if keyword.text.upper() == "PREFIX":
                name = self.take()
                if not (name.kind == "name" and name.text.endswith(":") and self.next.kind == "iri"):
                    advice = translatable("A prefix is declared like this: PREFIX {prefix}: <address>")
                    self.fail(advice, keyword, prefix=name.text.partition(":")[0] if name.kind != "iri" else "name")
                self.prefixes.add(name.text[:-1])
            self.take()
            if self.is_at(".", ";", ","):
                self.remove()

    def _query(self) -> None:
        if self.is_at("SELECT"):
            self.subquery()
            return
        if self.is_at(*_STEPS):
            raise QueryError(Hint(Says.IS_UPDATE, {}, self.next.line_in(self.text)))
        if not self.is_at(*_FORMS):
            self.refuse_misspelt(*_FORMS, "PREFIX")
            self.fail(
                translatable("A query begins with SELECT and its variables: {better}"), better="SELECT * WHERE { … }"
            )
        form = self.take().text.upper()
        if form == "CONSTRUCT" and not self.is_at("WHERE", "FROM"):
            self.group()
        if form == "DESCRIBE":
            self._described()
        if form != "DESCRIBE" or self.is_at("FROM", "WHERE", "{"):
            self._where()
        self._modifiers(_Selected())

    def _described(self) -> None:
        if not (self.skip("*") or self.is_at_term()):
            self.fail(translatable("A name or an address is missing after {last}."), self.last)
        while self.is_at_term():
            self.term()

    def subquery(self) -> set[str]:
        """Take a SELECT, and return the variables that it gives."""
        selected = self._selection()
        bound = self._where()
        self._modifiers(selected)
        if self.is_at("", "}"):  # Otherwise a misspelt or misplaced GROUP BY may follow.
            self._check_grouping(selected)
        for name in selected.named:
            self.refuse_reuse(name, bound)
        return bound if selected.star else set(map(_name, selected.columns))

    def _selection(self) -> _Selected:
        self.take()
        if self.next.text not in self.variables:
            self.refuse_misspelt("DISTINCT")
        if self.is_at("UNIQUE"):
            self.write_instead("DISTINCT")
        self.skip("DISTINCT", "REDUCED")
        selected = _Selected()
        while not self.is_at("WHERE", "FROM", "{", ""):
            self._column(selected)
        if not (selected.star or selected.columns):
            self.fail(translatable("After SELECT, name the variables to show, or write * for all."), self.last)
        if selected.star and selected.columns:
            self.fail(translatable("After SELECT, write either * or variables, not both."), selected.star)
        for place, column in enumerate(selected.columns):
            if _name(column) in map(_name, selected.columns[:place]):
                self.fail(
                    translatable("{found} is selected twice. Remove one, or give it another name after AS."), column
                )
        return selected

    def _column(self, selected: _Selected) -> None:
        first = self.next
        if self.is_at("*"):
            selected.star = self.take()
        elif self.is_at("("):
            if bare := re.compile(r"\((?:[\s,]*[?$]\w+)+\s*\)").match(self.text, first.start):
                self.write_instead(" ".join(re.findall(r"[?$]\w+", bare[0])), bare[0])
            name = self.naming(self.take(), selected.uses)
            selected.columns.append(name)
            selected.named.append(name)
        elif self.is_at(","):
            self.fail(translatable("Only spaces stand between variables. Remove the comma after {last}."))
        elif self.is_at("DISTINCT"):
            self.fail(translatable("DISTINCT must stand directly after SELECT."))
        elif self.is_at("TOP", "LIMIT"):
            self.fail(
                translatable("To get only some rows, write LIMIT {number} after the closing brace."),
                number=self.ahead(1).text,
            )
        elif self.is_at_call() or self.ahead(1).text.upper() == "AS":
            self._refuse_without_brackets()
        elif first.kind in ("name", "iri") or first.text == "a":
            self.fail(
                translatable("An opening brace is missing before the first pattern: {better}"), better="WHERE { … }"
            )
        elif first.kind == "sign" and first.text not in ("?", "$"):
            self.remove()
        else:
            if self.ahead(1).text == "{" and first.text not in self.variables:
                self.refuse_misspelt("WHERE")
            if self.is_at(*AGGREGATES) and self.ahead(1).kind == "variable":
                self.write_instead(
                    f"({first.text}({self.ahead(1).text}) AS ?number)", f"{first.text} {self.ahead(1).text}"
                )
            if first.kind == "word" and self.text.count(pair := f"{self.last.text} {first.text}") > 1:
                self.refuse_name(pair)
            self.variable()
            self.refuse_hyphenated()
            selected.columns.append(first)
            selected.uses.plain.append(first)

    def _refuse_without_brackets(self) -> None:
        first = self.next
        self.expression(Uses())
        value = self.since(first)
        name = "?" + self.take().text.lstrip("?$") if self.skip("AS") else "?result"
        advice = translatable(
            "What is worked out after SELECT needs a name, and brackets around it all. Write {better}."
        )
        self.fail(advice, first, better=f"({value} AS {name})")

    def _where(self) -> set[str]:
        while self.skip("FROM"):
            self.skip("NAMED")
            if self.next.kind not in ("name", "iri"):
                self.fail(
                    translatable("A query needs no FROM here. Write WHERE, and then the patterns in braces."), self.last
                )
            self.term()
        self.refuse_misspelt("WHERE")
        self.skip("WHERE")
        if self.is_at("WHERE", ":"):
            self.remove()
        return self.group()

    def _modifiers(self, selected: _Selected) -> None:
        seen: list[str] = []
        while self.is_at(*MODIFIERS):
            keyword = self.next.text.upper()
            if keyword in seen:
                self.fail(translatable("{found} may stand only once. Put all that belongs to it after the first."))
            if seen and MODIFIERS.index(keyword) < MODIFIERS.index(seen[-1]) and keyword != "LIMIT":
                advice = translatable("{found} must come earlier. The order is GROUP BY, HAVING, ORDER BY, LIMIT.")
                self.fail(advice)
            seen.append(self.take().text.upper())
            if keyword in ("LIMIT", "OFFSET"):
                self._number()
            elif keyword == "HAVING":
                self._having(selected)
            else:
                self.expect("BY")
                self._keys(keyword, selected)
        if self.is_at("VALUES"):
            self.values()

    def _number(self) -> None:
        keyword = self.last
        if not self.take().text.isdigit() or self.next.kind == "number" or self.is_at(","):
            self.fail(translatable("{found} takes just a whole number: {found} 10."), keyword)

    def _having(self, selected: _Selected) -> None:
        uses = Uses()
        self.constraint(uses)
        while self.is_at("(") or (self.is_at_call() and not self.is_at(*_AFTER_KEYS)):
            self.operand(uses)
        selected.uses.aggregates += uses.aggregates

    def _keys(self, keyword: str, selected: _Selected) -> None:
        """Take what follows GROUP BY or ORDER BY."""
        if self.is_at(*_AFTER_KEYS) and self.next.text not in self.variables:
            self.fail(translatable("A variable, such as ?name, is missing after {last}."), self.last)
        uses = Uses()
        while not self.is_at(*_AFTER_KEYS, ";", ".", ")", *IN_BRACES, *_MISSPELT_ORDER):
            self._key(uses)
        if keyword == "GROUP":
            selected.group_keys = set(map(_name, uses.plain))
        selected.uses.aggregates += uses.aggregates

    def _key(self, uses: Uses) -> None:
        if self.is_at(","):
            self.fail(translatable("Only spaces stand between variables. Remove the comma after {last}."))
        if self.is_at("ASC", "DESC", "ASCENDING", "DESCENDING"):
            if self.ahead(1).text != "(" or not self.is_at("ASC", "DESC"):
                key = self.last if self.last.kind == "variable" else self.ahead(1)
                advice = translatable("The direction stands before the variable, which is in brackets. Write {better}.")
                direction = "ASC" if self.is_at("ASC", "ASCENDING") else "DESC"
                self.fail(advice, better=f"{direction}({key.text if key.kind == 'variable' else '?x'})")
            self.take()
        if self.is_at("("):
            opening = self.take()
            self.expression(uses)
            if self.skip("AS"):
                self.variable()
                uses.plain.append(self.last)
            self.close(opening)
        elif self.is_at_call():
            self.refuse_misspelt("DESC", "HAVING")
            inner = Uses(aggregates=uses.aggregates)
            self.operand(inner)
        else:
            if self.next.text not in self.variables:
                self.refuse_misspelt(*MODIFIERS)
            self.variable()
            uses.plain.append(self.last)

    def _check_grouping(self, selected: _Selected) -> None:
        if selected.group_keys is None and not selected.uses.aggregates:
            return
        if selected.star:
            self.fail(translatable("With GROUP BY, name the variables after SELECT in place of *."), selected.star)
        allowed = (selected.group_keys or set()) | set(map(_name, selected.named))
        loose = [token for token in selected.uses.plain if _name(token) not in allowed]
        names = " ".join(dict.fromkeys(map(_name, loose)))
        if loose and selected.group_keys is None:
            advice = translatable(
                "The query counts or sums rows, so it must group them. Add GROUP BY {names} after the closing brace."
            )
            self.fail(advice, loose[0], names=names)
        if loose:
            self.fail(
                translatable("What is selected must also be grouped by. Add {names} to GROUP BY."),
                loose[0],
                names=names,
            )

    def _refuse_rest(self) -> None:
        """The query or the update is whole, and something follows it."""
        if self.braces_left_open() < 0:
            # If more than a brace follows, it is the last one that has ended the query too soon.
            self.place -= self.last.text == "}" and not self.is_at("}")
            self.fail(translatable("There is one closing brace too many. Remove the one after {last}."))
        if self.is_at("UNION"):
            self.fail(
                translatable("Both sides of UNION belong inside the braces of WHERE: {better}"),
                better="WHERE { { … } UNION { … } }",
            )
        if self.is_at(*IN_BRACES, "{") or self.next.kind == "variable":
            self.fail(translatable("{found} stands after the closing brace. Move it inside the braces of WHERE."))
        if self.is_at(*_MISSPELT_ORDER):
            self.write_instead("ORDER" if self.is_at("SORT") else "ORDER BY")
        if self.is_at("GROUPBY", "GROUP_BY"):
            self.write_instead("GROUP BY")
        if self.is_at(*_FORMS):
            self.fail(translatable("A second query begins with {found}. Ask one at a time."))
        self.refuse_misspelt(*MODIFIERS, "WHERE")
        self.remove()

    def _update(self) -> None:
        while self.next.kind != "end":
            self._step()
            if self.is_at(*_STEPS):
                self.fail(
                    translatable("A semicolon is missing before {found}, between two steps of the update."), self.next
                )
            if not self.skip(";"):
                return
            self._prologue()

    def _step(self) -> None:
        if self.is_at(*_FORMS):
            raise QueryError(Hint(Says.IS_QUERY, {}, self.next.line_in(self.text)))
        if not self.is_at(*_STEPS):
            self.refuse_misspelt(*_STEPS, "PREFIX")
            raise QueryError(Hint(Says.ONLY_INSERT_AND_DELETE, {"found": self.next.text}, self.next.line_in(self.text)))
        verb = self.take()
        self.refuse_misspelt("DATA", "WHERE")
        if self.skip("DATA"):
            for variable in sorted(self.group()):
                advice = translatable("{found} DATA cannot have a variable, such as {variable}. Write {better}")
                self.fail(advice, verb, variable=variable, better=f"{verb.text} {{ … }} WHERE {{ … }}")
            return
        is_deleting = verb.text.upper() == "DELETE"
        if is_deleting and self.skip("WHERE"):
            self.group()
            return
        self.group()
        if is_deleting and self.skip("INSERT"):
            self.group()
        if self.is_at("DELETE") and self.ahead(1).text == "{":
            self.fail(translatable("DELETE must come before INSERT."))
        self.refuse_misspelt("WHERE", "INSERT")
        if not self.skip("WHERE"):
            self.fail(
                translatable(
                    "WHERE is missing after the closing brace. Without variables, write {found} DATA instead."
                ),
                self.last,
                found=verb.text,
            )
        self.group()


def _name(variable: Token) -> str:
    return f"?{variable.text[1:]}"
