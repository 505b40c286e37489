"""Running a query in Oxigraph: with inference if that is asked for, and in a quick order."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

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

__all__ = ["Repeated", "evaluate", "syntax_error", "with_inference"]


def evaluate(graph: pyoxigraph.Store, text: str, *, infer: bool = False, **dataset: Any) -> Answer:
    """Run a query, with inference if `infer` or a line `# @infer` asks for it.

    Its default graph is the data with the ontology, unless FROM or `dataset` names another.
    """
    runnable, dataset = _runnable(graph, text, infer, dataset)
    with _explained(text):
        return graph.query(runnable, prefixes=PREFIXES, **dataset)


class Repeated:
    """A query that is run many times, each time with one term for each of the same variables. It is planned once."""

    def __init__(self, graph: pyoxigraph.Store, text: str, variables: Iterable[str]) -> None:
        """Variables that the query does not have are passed over."""
        used = {token.text[1:] for token in syntax.tokens(text) if token.kind == "variable"}
        stand_in = f"urn:uuid:{uuid4()}"  # No user's text can hold it.
        self._text = syntax.with_values(text, {name: [f"<{stand_in}/{name}>"] for name in variables if name in used})
        self._runnable, self._dataset = _runnable(graph, self._text, False, {})
        self._stand_ins = re.compile(rf"<{stand_in}/(?P<name>\w+)>")

    def evaluate(self, graph: pyoxigraph.Store, terms: Mapping[str, str]) -> Answer:
        """Run the query. The terms must be spelled as in N-Triples."""
        runnable = self._stand_ins.sub(lambda match: terms[match["name"]], self._runnable)
        with _explained(self._text):
            _refuse_new_service(self._runnable, runnable)
            return graph.query(runnable, prefixes=PREFIXES, **self._dataset)


def _runnable(graph: pyoxigraph.Store, text: str, infer: bool, dataset: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """Return the text that Oxigraph is to run, and the dataset for it."""
    if not dataset and not any(token.text.upper() == "FROM" for token in syntax.tokens(text)):
        dataset = WITH_ONTOLOGY
    with _explained(text):
        if infer or syntax.asks_for_inference(text):
            parsed = parse_checked(text, "inference")
            probes = Probes(graph, parsed, dataset)
            runnable = written(parsed, planned(inferred(parsed.query, probes), probes))
        else:
            runnable = _in_quick_order(graph, text, dataset)
        _refuse_new_service(text, runnable)
    return runnable, dataset


def _refuse_new_service(text: str, rewritten: str) -> None:
    if rewritten != text and calls_service(rewritten) and not calls_service(text):
        raise SyntaxError("a text in it would be read as SERVICE")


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
