"""Checking a query's syntax, and saying in plain words what is wrong with it."""

import re
from itertools import pairwise

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import short
from marc2rdf.sparql import syntax
from marc2rdf.sparql.hint import Hint, Mistake, QueryError, Says
from marc2rdf.sparql.mistakes import first_mistake
from marc2rdf.sparql.parser import Parsed, parse
from marc2rdf.sparql.reader import NotUnderstoodError
from marc2rdf.sparql.sort_keys import sort_functions
from marc2rdf.translation import translatable

MOST_NESTING = 250
MOST_PARTS = 2000
_PARTS = ("{", "FILTER", "BIND", "+", "-", "*", "/", "|", "&", "!")
"""Each makes the tree that Oxigraph builds one level deeper."""


def check_syntax(text: str) -> None:
    """Raise Marc2RdfError unless Oxigraph can read a query. Nothing is asked of any graph or server."""
    disarmed = syntax.without_service(text)
    if disarmed != text:
        # Oxigraph cannot parse without running, so the keyword gives way to one with the same grammar.
        disarmed = syntax.without_service(syntax.with_graph_for_service(text))
    try:
        pyoxigraph.Store().query(disarmed, prefixes=syntax.KNOWN_PREFIXES, custom_functions=sort_functions(text))
    except SyntaxError as error:
        raise syntax_error(text, error) from None
    except (RuntimeError, ValueError) as error:
        syntax.with_aliases_resolved(text)  # It has the better advice on a misspelt function of ours.
        raise failure(error) from None


def failure(error: Exception) -> Marc2RdfError:
    """Return an error for a query that Oxigraph can read, but not run."""
    if unknown := re.search(r"custom function (<.*>) is not supported", str(error)):
        return QueryError(Hint(Says.UNKNOWN_FUNCTION, {"term": short(unknown[1])}))
    return Marc2RdfError(f"the query failed: {error}")


def calls_service(text: str) -> bool:
    """Whether Oxigraph could make a request to another server for a query. An invalid one may count as such."""
    disarmed = syntax.without_service(text)
    if disarmed == text:
        return False
    try:
        pyoxigraph.Store().query(disarmed, prefixes=syntax.KNOWN_PREFIXES, custom_functions=sort_functions(text))
    except SyntaxError:
        return True
    return False


def parse_checked(text: str, purpose: str) -> Parsed:
    """Return the tree of a valid query. If our parser cannot read it, the refusal says what it was needed for."""
    check_syntax(text)
    try:
        return parse(text)
    except NotUnderstoodError as error:
        raise Marc2RdfError(
            f"line {error.line}: {purpose} works only in SPARQL 1.1, and cannot follow the query at '{error.near}'"
        ) from None


def syntax_error(text: str, error: SyntaxError, *, is_update: bool = False) -> Marc2RdfError:
    """Return an error that names the line, the mistake and its remedy, in place of Oxigraph's own."""
    if mistake := first_mistake(text, is_update=is_update):
        return mistake
    # What Oxigraph says that it expected is one of the hundred things that could come next, and helps nobody.
    place = re.search(r"at (?P<line>\d+):(?P<column>\d+)", str(error))
    number, column = (int(place["line"]), int(place["column"])) if place else (1, 1)
    line = "".join(text.split("\n")[number - 1 : number])
    near = " ".join(line[max(0, column - 40) : column + 20].split())
    advice = translatable("Something is missing or misspelt at or before {found}.")
    return QueryError(Mistake(advice, {"found": near}, number))


def check_update(text: str) -> None:
    """Raise Marc2RdfError unless an update is valid, and only inserts and deletes. No graph or server is asked."""
    try:
        syntax.operations(text)  # First, since Oxigraph cannot parse without running, and would carry out a LOAD.
    except Marc2RdfError as error:
        raise first_mistake(text, is_update=True) or error from None
    disarmed = syntax.without_service(syntax.with_graph_for_service(text))
    try:
        pyoxigraph.Store().update(disarmed, prefixes=syntax.KNOWN_PREFIXES, custom_functions=sort_functions(text))
    except SyntaxError as error:
        raise syntax_error(text, error, is_update=True) from None
    except (RuntimeError, ValueError) as error:
        raise Marc2RdfError(f"the update failed: {error}") from None


def refuse_too_large(text: str) -> None:
    """Raise QueryError if a text is so deep, or has so many parts, that Oxigraph would run out of stack and crash."""
    depth = parts = 0
    is_in_table = False
    for last, token in pairwise([syntax.Token("end", "", 0, 0), *syntax.tokens(text)]):
        word = token.text.upper()
        is_doubled = last.text == word and last.end == token.start
        if word in ("{", "(", "[") or (word == "<" and is_doubled):
            depth += 1
        elif word in ("}", ")", "]") or (word == ">" and is_doubled):
            depth = max(0, depth - 1)
        is_in_table = word in ("VALUES", "DATA") or (is_in_table and word != "}")
        if word in _PARTS and not (is_in_table or (is_doubled and word in ("|", "&"))):
            parts += 1
        elif word == ";" and not depth:  # Each step of an update counts for itself.
            parts = 0
        if depth > MOST_NESTING:
            raise QueryError(Hint(Says.TOO_DEEP, {"limit": str(MOST_NESTING)}, token.line_in(text)))
        if parts > MOST_PARTS:
            raise QueryError(Hint(Says.TOO_MANY_PARTS, {"limit": str(MOST_PARTS)}, token.line_in(text)))
