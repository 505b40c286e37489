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
    """The default graph is the data together with the ontology, unless the query says FROM."""
    if not dataset and not any(token.text.upper() == "FROM" for token in syntax.tokens(text)):
        dataset = {"default_graph": [pyoxigraph.DefaultGraph(), ONTOLOGY]}
    try:
        return graph.query(text, prefixes=PREFIXES, **dataset)
    except SyntaxError as error:
        raise syntax_error(text, error) from None
    except (RuntimeError, ValueError) as error:
        raise Marc2RdfError(f"the query failed: {error}") from None


def syntax_error(text: str, error: SyntaxError) -> Marc2RdfError:
    listed = syntax.tokens(text)
    declared = syntax.declared_prefixes(listed)
    for token in listed:
        prefix = token.text.partition(":")[0]
        if token.kind == "name" and prefix not in {*PREFIXES, *declared, "_"}:
            return Marc2RdfError(
                f"line {text.count(chr(10), 0, token.start) + 1}: the prefix '{prefix}:' is not declared"
            )
    if any(token.text.upper() in ("INSERT", "DELETE") for token in listed[:50]) and "CONSTRUCT" in str(error):
        return Marc2RdfError("line 1: this is an update, not a query; the update command takes it")
    place = re.search(r"at (\d+):(\d+):? *(.*)", str(error), re.S)
    if not place:
        return Marc2RdfError(f"this is not valid SPARQL: {error}")
    line = "".join(text.split("\n")[int(place[1]) - 1 :][:1])
    # The parser's list of every character that could come next helps nobody.
    expected = (
        place[3]
        if len(place[3]) < 120 and "[" not in place[3]
        else "something is missing or misspelt at or before here"
    )
    near = line[max(0, int(place[2]) - 40) : int(place[2]) + 20].strip()
    return Marc2RdfError(f"line {place[1]}: not valid SPARQL near '{near}': {expected}")
