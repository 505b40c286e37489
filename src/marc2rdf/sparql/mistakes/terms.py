"""Following a text's tokens strictly, and the mistakes in single terms."""

import re
from collections.abc import Iterable
from typing import NoReturn

import pyoxigraph
from rapidfuzz.distance import OSA

from marc2rdf.rdf import vocabulary
from marc2rdf.sparql import syntax
from marc2rdf.sparql.hint import Mistake, QueryError
from marc2rdf.sparql.syntax import Token
from marc2rdf.translation import translatable

_LONGEST_QUOTE = 60
_PAIRS = ("&&", "||", "!=", "<=", ">=", "==", "<>", "=>", "=<", ":=")


def nearest(word: str, known: Iterable[str]) -> str:
    """Return the known word that differs from this one by a slip or two, whatever its case, or else ""."""
    most = 1 if len(word) <= 4 else 2
    distance, best = min((OSA.distance(word.upper(), one.upper()), one) for one in known)
    return best if distance <= most and len(word) > 1 else ""


def _tokens(text: str) -> list[Token]:
    """Return the tokens, with an operator of two signs as one."""
    listed: list[Token] = []
    for token in syntax.tokens(text):
        if listed and listed[-1].end == token.start and listed[-1].text + token.text in _PAIRS:
            first = listed.pop()
            token = Token("sign", first.text + token.text, first.start, token.end)
        listed.append(token)
    return listed


class TermChecker:
    """A place in a text, which moves on as tokens are found to be right. Each mistake raises QueryError."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _tokens(text)
        self.place = 0
        self.variables = {token.text[1:] for token in self.tokens if token.kind == "variable"}
        self.prefixes = {*syntax.KNOWN_PREFIXES, "_"}
        self.has_base = False

    def ahead(self, steps: int = 0) -> Token:
        """Return the next token, or one so many steps from it. Past the last there is one without text."""
        if 0 <= self.place + steps < len(self.tokens):
            return self.tokens[self.place + steps]
        end = self.tokens[-1].end if self.tokens else 0
        return Token("end", "", end, end)

    @property
    def next(self) -> Token:
        """The token that would be taken next."""
        return self.ahead()

    @property
    def last(self) -> Token:
        """The token that was taken last."""
        return self.ahead(-1)

    def is_at(self, *words: str) -> bool:
        """Whether one of these signs or keywords is next. Keywords are given in capitals."""
        return self.next.text.upper() in words

    def take(self) -> Token:
        """Return the next token, and move on."""
        self.place += 1
        return self.last

    def skip(self, *words: str) -> bool:
        """Move on if one of these signs or keywords is next, and return whether it was."""
        is_next = self.is_at(*words)
        self.place += is_next
        return is_next

    def before(self, token: Token) -> str:
        """Return what stands before a token, in capitals."""
        return self.tokens[self.tokens.index(token) - 1].text.upper()

    def since(self, first: Token) -> str:
        """Return the text from a token to the last one taken."""
        return self.text[first.start : self.last.end]

    def is_on_one_line(self, first: Token, last: Token) -> bool:
        """Whether no line ends between two tokens."""
        return "\n" not in self.text[first.end : last.start]

    def fail(self, advice: str, at: Token | None = None, **values: str) -> NoReturn:
        """Refuse the text at a token, or else at the next. The advice calls it `found`, and the last taken `last`."""
        at = at or self.next
        quoted = {}
        for name, value in ({"found": at.text, "last": self.last.text} | values).items():
            value = " ".join(value.split())
            quoted[name] = (
                value if len(value) <= 2 * _LONGEST_QUOTE else f"{value[:_LONGEST_QUOTE]} … {value[-_LONGEST_QUOTE:]}"
            )
        raise QueryError(Mistake(advice, quoted, at.line_in(self.text)))

    def write_instead(self, better: str, found: str = "", at: Token | None = None) -> NoReturn:
        """Refuse the next token, or a longer text that is there or `at` another, with what to write for it."""
        self.fail(translatable("Write {better} in place of {found}."), at, better=better, found=found or self.next.text)

    def remove(self) -> NoReturn:
        """Refuse the next token as one too many."""
        self.fail(translatable("Remove the {found} after {last}."))

    def expect(self, word: str) -> None:
        """Take a sign or keyword that must be next."""
        if not self.skip(word):
            self.refuse_misspelt(word)
            self.fail(translatable("{wanted} is missing after {last}."), self.last, wanted=word)

    def refuse_misspelt(self, *keywords: str) -> None:
        """Refuse the next token if it is a word that is nearly one of these keywords."""
        if self.next.kind != "word" or self.is_at(*keywords):
            return
        if meant := nearest(self.next.text, keywords):
            self.fail(translatable("{found} is misspelt. Write {better}."), better=meant)

    def variable(self) -> str:
        """Take a variable, and return it."""
        token = self.next
        if token.text in ("?", "$") and self.ahead(1).kind in ("word", "variable"):
            self.write_instead("?" + self.ahead(1).text.lstrip("?"), self.text[token.start : self.ahead(1).end])
        if token.kind == "word" or (token.kind == "string" and token.text[1:-1].isalnum()):
            self._refuse_as_variable(token.text.strip("\"'"))
        if token.kind != "variable":
            self.fail(translatable("A variable, such as ?name, is missing after {last}."), self.last)
        return f"?{self.take().text[1:]}"

    def _refuse_as_variable(self, name: str) -> NoReturn:
        self.fail(translatable("A variable begins with a question mark. Write ?{name} in place of {found}."), name=name)

    def refuse_hyphenated(self) -> None:
        """Refuse a variable that was just taken, if its name goes on after a hyphen or a dot."""
        whole = re.compile(r"[?$]\w+(?:[-.][^\W\d]\w*)+(?![\w:])").match(self.text, self.last.start)
        if whole and self.last.kind == "variable":
            self.refuse_name(whole[0])

    def refuse_name(self, variable: str) -> NoReturn:
        """Refuse a variable whose name has a sign or a space in it."""
        advice = translatable("A variable's name may have only letters, digits and _. Write {better} for {found}.")
        self.fail(advice, found=variable, better=re.sub("[-. ]", "_", variable))

    def is_at_term(self) -> bool:
        """Whether a variable, a name, an address or a literal is next."""
        is_signed = self.is_at("+", "-") and self.ahead(1).kind == "number"
        return (
            self.next.kind in ("variable", "name", "iri", "string", "number")
            or is_signed
            or self.is_at("TRUE", "FALSE")
        )

    def term(self) -> None:
        """Take the term that `is_at_term` has seen."""
        self.skip("+", "-")
        token = self.next
        if token.kind == "name":
            self._check_name()
        elif token.kind == "iri" and not self.has_base:
            self._check_address()
        self.take()
        if token.kind == "string":
            self._language_or_type()

    def _check_name(self) -> None:
        prefix, _, local = self.next.text.partition(":")
        if not prefix and self.last.kind == "variable" and self.last.text[1:] in self.prefixes:
            self.write_instead(self.last.text[1:] + self.next.text, self.last.text + self.next.text)
        if prefix not in self.prefixes:
            known = sorted(self.prefixes - {"_"})
            meant = _name_for(local)
            if not (meant and nearest(prefix, [meant.partition(":")[0]])):
                near = nearest(prefix, known)
                meant = near and f"{near}:{local}"
            if meant:
                advice = translatable("The prefix '{prefix}:' is not declared. Did you mean {better}?")
                self.fail(advice, prefix=prefix, better=meant)
            advice = translatable(
                "The prefix '{prefix}:' is not declared. Begin with the line PREFIX {prefix}: <address>."
            )
            self.fail(advice, prefix=prefix)
        after = self.ahead(1)
        if not local and after.kind in ("word", "number") and after.text != "a":
            self.write_instead(f"{prefix}:{after.text}", f"{prefix}: {after.text}")

    def _check_address(self) -> None:
        address = self.next.text[1:-1]
        try:
            pyoxigraph.NamedNode(address)
        except ValueError:
            if "\\" not in address:
                advice = translatable(
                    "{found} is no whole address. Write it from https:// on, or put a text in quotes."
                )
                self.fail(advice)

    def _language_or_type(self) -> None:
        if self.is_at("@"):
            self.fail(translatable('A language must follow @ without a space or quotes, as in "text"@cs.'))
        if self.is_at("^") and self.ahead(1).text.startswith("xsd:"):
            self.write_instead("^^")
        if self.next.text.startswith("@"):
            self.take()
        elif self.skip("^^"):
            if self.next.kind == "word":
                self.write_instead(f"xsd:{self.next.text}")
            if self.next.kind not in ("name", "iri"):
                self.fail(translatable("A type, such as xsd:date, is missing after {last}."), self.last)
            self.term()

    def refuse_bare_word(self, *, is_property: bool = False) -> None:
        """Refuse the next token if it is a word in the place of a term, with the term that may have been meant."""
        word, after = self.next, self.ahead(1)
        if self.is_at("?", "$") or (word.text in self.variables and not is_property):
            self.variable()
        if word.kind != "word":
            return
        if after.text == "?" and after.start == word.end:
            self.write_instead(f"?{word.text}", f"{word.text}?")
        if word.text in self.prefixes and (whole := re.compile(r"\w+\W+(\w+)").match(self.text, word.start)):
            self.write_instead(f"{word.text}:{whole[1]}", whole[0])
        if is_property and word.text.upper() in ("A", "IS", "ISA"):
            self.write_instead("a", f"{word.text} a" if after.text == "a" else "")
        if (is_property or self.last.text in ("a", "rdf:type")) and (name := _name_for(word.text)):
            self.fail(translatable("{found} needs its prefix. Write {better}."), better=name)
        if word.text in self.variables:
            self.variable()
        if is_property:
            self.fail(
                translatable("{found} is no property. Write one with its prefix, such as rdfs:label, or a variable.")
            )
        if self.last.kind == "name" and after.kind == "variable" and self.is_on_one_line(word, after):
            self.write_instead(self.last.text + word.text.capitalize(), f"{self.last.text} {word.text}")
        if words := re.compile(r"\w+(?:,? \w+)+(?= *[.;)}])").match(self.text, word.start):
            self.write_instead(f'"{words[0]}"', words[0])
        self.fail(translatable('{found} cannot stand alone. Write ?{found} for a variable, or "{found}" for a text.'))


def _name_for(local: str) -> str:
    """Return the known property or class that has this name after its prefix, or else ""."""
    names = [*syntax.USUAL_PROPERTIES, *(term.alias for term in vocabulary.terms().values())]
    return next((name for name in names if name.partition(":")[2].lower() == local.lower()), "")
