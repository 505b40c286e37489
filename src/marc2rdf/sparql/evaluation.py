"""Running a query in Oxigraph: with inference if that is asked for, and in a quick order."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.sparql import syntax
from marc2rdf.sparql.checking import calls_service, check_syntax, parse_checked, syntax_error
from marc2rdf.sparql.inference import inferred
from marc2rdf.sparql.parser import parse
from marc2rdf.sparql.planning import needs_planning, planned
from marc2rdf.sparql.probes import WITH_ONTOLOGY, Probes
from marc2rdf.sparql.reader import NotUnderstoodError
from marc2rdf.sparql.results import Answer
from marc2rdf.sparql.writer import written

__all__ = ["evaluate", "syntax_error", "with_inference"]


def evaluate(graph: pyoxigraph.Store, text: str, *, infer: bool = False, **dataset: Any) -> Answer:
    """Run a query, with inference if `infer` or a line `# @infer` asks for it.

    Its default graph is the data with the ontology, unless FROM or `dataset` names another.
    """
    if not dataset and not any(token.text.upper() == "FROM" for token in syntax.tokens(text)):
        dataset = WITH_ONTOLOGY
    with _explained(text):
        if infer or syntax.asks_for_inference(text):
            parsed = parse_checked(text, "inference")
            probes = Probes(graph, parsed, dataset)
            runnable = written(parsed, planned(inferred(parsed.query, probes), probes))
        else:
            runnable = _in_quick_order(graph, text, dataset)
        if runnable != text and calls_service(runnable) and not calls_service(text):
            raise SyntaxError("a text in it would be read as SERVICE")
        return graph.query(runnable, prefixes=PREFIXES, **dataset)


def with_inference(graph: pyoxigraph.Store, text: str) -> str:
    """Return standard SPARQL that gives without inference what this query gives with it, on this graph."""
    with _explained(text):
        parsed = parse_checked(text, "inference")
        return syntax.without_inference_line(written(parsed, inferred(parsed.query, Probes(graph, parsed, {}))))


def _in_quick_order(graph: pyoxigraph.Store, text: str, dataset: dict[str, Any]) -> str:
    try:
        parsed = parse(text)
        if not needs_planning(parsed.query):
            return text
        check_syntax(text)
        return written(parsed, planned(parsed.query, Probes(graph, parsed, dataset)))
    except (NotUnderstoodError, RecursionError):
        return text  # Oxigraph says what is wrong with it, or answers it by its own plan.


@contextmanager
def _explained(text: str) -> Iterator[None]:
    try:
        yield
    except SyntaxError as error:
        check_syntax(text)  # The user's own mistake is reported with its true line.
        raise Marc2RdfError(f"this query cannot be rewritten; try it without inference ({error})") from None
    except (RuntimeError, ValueError) as error:
        raise Marc2RdfError(f"the query failed: {error}") from None
