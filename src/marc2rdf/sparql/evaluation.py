"""Running a query in Oxigraph, and saying in plain words why one cannot be run."""

import re
from typing import Any

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.ontology import ONTOLOGY
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.sparql import syntax
from marc2rdf.sparql.results import Answer


def evaluate(graph: pyoxigraph.Store, text: str, **dataset: Any) -> Answer:
    """Run a query. Its default graph is the data with the ontology, unless FROM or `dataset` names another."""
    if not dataset and not any(token.text.upper() == "FROM" for token in syntax.tokens(text)):
        dataset = {"default_graph": [pyoxigraph.DefaultGraph(), ONTOLOGY]}
    try:
        return graph.query(text, prefixes=PREFIXES, **dataset)
    except SyntaxError as error:
        raise syntax_error(text, error) from None
    except (RuntimeError, ValueError) as error:
        raise Marc2RdfError(f"the query failed: {error}") from None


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
