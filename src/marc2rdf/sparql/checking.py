"""Checking a query's syntax, and saying in plain words what is wrong with it."""

import re

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.sparql import syntax
from marc2rdf.sparql.parser import Parsed, parse
from marc2rdf.sparql.reader import NotUnderstoodError


def check_syntax(text: str) -> None:
    """Raise Marc2RdfError unless Oxigraph can read a query. Nothing is asked of any graph or server."""
    disarmed = syntax.without_service(text)
    if disarmed != text:
        # Oxigraph cannot parse without running, so the keyword gives way to one with the same grammar.
        disarmed = syntax.without_service(syntax.with_graph_for_service(text))
    try:
        pyoxigraph.Store().query(disarmed, prefixes=PREFIXES)
    except SyntaxError as error:
        raise syntax_error(text, error) from None
    except (RuntimeError, ValueError) as error:
        raise Marc2RdfError(f"the query failed: {error}") from None


def calls_service(text: str) -> bool:
    """Whether Oxigraph could make a request to another server for a query. An invalid one may count as such."""
    disarmed = syntax.without_service(text)
    if disarmed == text:
        return False
    try:
        pyoxigraph.Store().query(disarmed, prefixes=PREFIXES)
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


def syntax_error(text: str, error: SyntaxError) -> Marc2RdfError:
    """Return an error that names the line and the likely cause, in place of the parser's own."""
    listed = syntax.tokens(text)
    known = {*PREFIXES, *syntax.declared_prefixes(listed), "_"}
    for token in listed:
        prefix, _, _ = token.text.partition(":")
        if token.kind == "name" and prefix not in known:
            return Marc2RdfError(f"line {token.line_in(text)}: the prefix '{prefix}:' is not declared")
    # Given an update, the parser says that it expected CONSTRUCT or another form of query.
    if any(token.text.upper() in ("INSERT", "DELETE") for token in listed[:50]) and "CONSTRUCT" in str(error):
        return Marc2RdfError("line 1: this is an update, not a query; the update command takes it")
    place = re.search(r"at (?P<line>\d+):(?P<column>\d+):? *(?P<expected>.*)", str(error), re.S)
    if not place:
        return Marc2RdfError(f"this is not valid SPARQL: {error}")
    number, column, expected = int(place["line"]), int(place["column"]), place["expected"]
    # The parser's list of every character that could come next helps nobody.
    if len(expected) >= 120 or "[" in expected:
        expected = "something is missing or misspelt at or before here"
    lines = text.split("\n")
    line = lines[number - 1] if number <= len(lines) else ""
    near = line[max(0, column - 40) : column + 20].strip()
    return Marc2RdfError(f"line {number}: not valid SPARQL near '{near}': {expected}")
