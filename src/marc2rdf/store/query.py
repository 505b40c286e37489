"""SPARQL queries on a store."""

import difflib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyoxigraph

from marc2rdf.conversion.ledger import Ledger
from marc2rdf.conversion.options import PathLike
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.outputs import Output
from marc2rdf.marc.encoding import wide_codec
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.sparql import syntax
from marc2rdf.sparql.parameters import terms_for
from marc2rdf.sparql.results import Answer, Result, write_answer
from marc2rdf.sparql.shipped_queries import queries
from marc2rdf.store.snapshot import reading
from marc2rdf.store.transaction import ONTOLOGY

Parameters = Mapping[str, object]


def query(store: PathLike, query: str | PathLike, parameters: Parameters | None = None) -> Result:
    """Answer a shipped query's name, a file, or SPARQL. The usual prefixes and RDA's aliases need no declaring."""
    with reading(store) as snapshot:
        return Result(evaluate(snapshot.graph, prepared(query_text(query), parameters or {}, snapshot.ledger)))


def write_query(
    store: PathLike,
    query: str | PathLike,
    output: Output,
    parameters: Parameters | None = None,
    *,
    format: str | None = None,
) -> None:
    """Write a query's answer as a table, CSV, TSV, JSON or XML, or as RDF if it is a graph."""
    with reading(store) as snapshot:
        write_answer(
            evaluate(snapshot.graph, prepared(query_text(query), parameters or {}, snapshot.ledger)), output, format
        )


def standard_sparql(store: PathLike, query: str | PathLike, parameters: Parameters | None = None) -> str:
    """The query as any other SPARQL endpoint can take it: with prefixes, element numbers and parameters."""
    with reading(store) as snapshot:
        text = prepared(query_text(query), parameters or {}, snapshot.ledger)
    listed = syntax.tokens(text)
    used = {token.text.partition(":")[0] for token in listed if token.kind == "name"}
    used -= syntax.declared_prefixes(listed).keys()
    return "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in PREFIXES.items() if prefix in used) + text


def query_text(given: str | PathLike) -> str:
    if isinstance(given, str) and given in queries():
        return queries()[given].text
    return text_or_file(given, list(queries()))


def text_or_file(given: str | PathLike, names: list[str]) -> str:
    text = os.fspath(given)
    if os.path.isfile(text):  # noqa: PTH113 - unlike Path, it takes a text too long for a file name.
        data = Path(text).read_bytes()
        try:
            return data.decode(wide_codec(data) or "utf-8-sig")
        except UnicodeError:
            raise Marc2RdfError(f"{text}: save the file as UTF-8") from None
    if isinstance(given, str) and re.search(r"(?i)[{<]|^\s*(describe|select|ask|clear|drop|load)\s", text):
        return text
    close = difflib.get_close_matches(text, names, 1)
    hint = f" Did you mean {close[0]}?" if close else " query --list shows the names." if names else ""
    raise Marc2RdfError(f"'{text}' is neither {'a query name, ' if names else ''}a file nor SPARQL.{hint}")


def prepared(text: str, parameters: Parameters, ledger: Ledger) -> str:
    """Standard SPARQL, but for its prefixes."""
    return syntax.with_values(spelled_out(text, ledger), terms_for(text, parameters, ledger))


def spelled_out(text: str, ledger: Ledger) -> str:
    """With element numbers, and with the prefixes of the user's profile on the first line."""
    own = ledger.setup.profiles.pick("", "", "").prefixes
    declared = "".join(f"PREFIX {name}: <{iri}> " for name, iri in own.items() if f"{name}:" in text)
    return syntax.with_aliases_resolved(declared + syntax.composed(text))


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
