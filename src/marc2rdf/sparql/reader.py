"""Going through a query's tokens one by one, and reading the terms and paths among them."""

from bisect import bisect
from functools import cached_property

import pyoxigraph

from marc2rdf.rdf.terms import TYPE
from marc2rdf.sparql import syntax
from marc2rdf.sparql.syntax import Token
from marc2rdf.sparql.tree import Alternative, Chain, Inverse, Negated, Path, PathLink, QueryNames, Repeat


class NotUnderstoodError(Exception):
    """The parser cannot go on. The query is not valid, or goes beyond SPARQL 1.1."""

    def __init__(self, line: int, near: str) -> None:
        super().__init__(line, near)
        self.line = line
        self.near = near


class Reader:
    """A place in a query, which moves on as tokens are taken. It begins after the PREFIX and BASE lines."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [*syntax.tokens(text), Token("end", "", len(text), len(text))]
        self.place = 0
        self.names = QueryNames({f"?{token.text[1:]}" for token in self.tokens if token.kind == "variable"})
        self.prefixes = dict(syntax.KNOWN_PREFIXES)
        self._blank_nodes: dict[str, str] = {}
        self._has_base = False
        while self.is_at("PREFIX", "BASE", "VERSION"):
            self._declaration()
        self.prologue = text[: self.next.start]

    def _declaration(self) -> None:
        keyword = self.take().text.upper()
        self._has_base |= keyword == "BASE"
        if keyword == "PREFIX":
            name = self.take()
            self.prefixes[name.text.removesuffix(":")] = self.next.text[1:-1]
        self.take()

    @property
    def next(self) -> Token:
        """The token that would be taken next."""
        return self.tokens[self.place]

    @property
    def last(self) -> Token:
        """The token that was taken last."""
        return self.tokens[self.place - 1]

    @cached_property
    def _line_ends(self) -> list[int]:
        return [place for place, sign in enumerate(self.text) if sign == "\n"]

    @property
    def line(self) -> int:
        """The number of the next token's line."""
        return bisect(self._line_ends, self.next.start) + 1

    def failure(self) -> NotUnderstoodError:
        """Return the error for a token that cannot stand here."""
        near, _, _ = self.text[self.next.start : self.next.start + 30].partition("\n")
        return NotUnderstoodError(self.line, near.strip())

    def is_at(self, *words: str) -> bool:
        """Whether one of these signs or keywords is next. Keywords are given in capitals."""
        return self.next.text.upper() in words

    def take(self) -> Token:
        """Return the next token, and move on."""
        if self.next.kind == "end":
            raise self.failure()
        self.place += 1
        return self.last

    def skip(self, word: str) -> bool:
        """Move on if this sign or keyword is next, and return whether it was."""
        is_next = self.is_at(word)
        if is_next:
            self.take()
        return is_next

    def expect(self, word: str) -> None:
        """Take a sign or keyword that must be next."""
        if not self.skip(word):
            raise self.failure()

    def split_comparison(self) -> None:
        """Read the next token anew: in `?a<1&&?b>2` what looks like an IRI is two comparisons."""
        token = self.next
        offset = token.start + 1
        rest = [one._replace(start=one.start + offset, end=one.end + offset) for one in syntax.tokens(token.text[1:])]
        self.tokens[self.place : self.place + 1] = [Token("sign", "<", token.start, offset), *rest]

    def variable(self) -> str:
        """Take a variable."""
        if self.next.kind != "variable":
            raise self.failure()
        return f"?{self.take().text[1:]}"

    def iri(self) -> str:
        """Take an IRI or a prefixed name, and return the whole IRI."""
        token = self.next
        prefix, _, local = token.text.partition(":")
        if token.kind == "name" and prefix in self.prefixes:
            whole = f"<{self.prefixes[prefix]}{local}>"
        elif token.kind == "iri":
            whole = token.text
        else:
            raise self.failure()
        if self._has_base or "\\" in whole:
            whole = self._as_oxigraph_reads(token.text)
        self.take()
        return whole

    def _as_oxigraph_reads(self, name: str) -> str:
        try:
            query = f"{self.prologue}\nSELECT ({name} AS ?iri) {{}}"
            answer = pyoxigraph.Store().query(query, prefixes=syntax.KNOWN_PREFIXES)
        except SyntaxError:
            raise self.failure() from None
        assert isinstance(answer, pyoxigraph.QuerySolutions)
        return str(next(answer)["iri"])

    def term(self) -> str:
        """Take a variable, an IRI or a literal. A blank node's label gives a hidden variable."""
        first = self.next
        if first.kind == "variable":
            return self.variable()
        if first.text.startswith("_:"):
            return self._blank_nodes.setdefault(self.take().text, self.names.new())
        if first.kind == "string":
            return self.take().text + self._language_or_type()
        if self.is_at("+", "-") and self.tokens[self.place + 1].kind == "number":
            return self.take().text + self.take().text
        if first.kind == "number" or self.is_at("TRUE", "FALSE"):
            return self.take().text
        return self.iri()

    def _language_or_type(self) -> str:
        if self.next.text.startswith("@"):
            return self.take().text
        if self.skip("^^"):
            return f"^^{self.iri()}"
        return ""

    def path(self) -> Path:
        """Take a property or a property path."""
        parts = [self._chain()]
        while self.skip("|"):
            parts.append(self._chain())
        return parts[0] if len(parts) == 1 else Alternative(tuple(parts))

    def _chain(self) -> Path:
        parts = [self._step()]
        while self.skip("/"):
            parts.append(self._step())
        return parts[0] if len(parts) == 1 else Chain(tuple(parts))

    def _step(self) -> Path:
        is_inverse = self.skip("^")
        path: Path
        if self.skip("("):
            path = self.path()
            self.expect(")")
        elif self.skip("!"):
            path = self._negated()
        else:
            path = PathLink(self._property())
        if self.is_at("*", "+", "?"):
            path = Repeat(path, self.take().text)
        return Inverse(path) if is_inverse else path

    def _negated(self) -> Negated:
        forward: list[str] = []
        backward: list[str] = []
        is_list = self.skip("(")
        while not (forward or backward) or (is_list and self.skip("|")):
            listed = backward if self.skip("^") else forward
            listed.append(self._property())
        if is_list:
            self.expect(")")
        return Negated(tuple(forward), tuple(backward))

    def _property(self) -> str:
        return TYPE if self.skip("A") else self.iri()
