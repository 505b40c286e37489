"""Running a query in Oxigraph: with inference if that is asked for, and in a quick order."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple
from uuid import uuid4

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.ontology import ONTOLOGY
from marc2rdf.rdf.terms import text_of
from marc2rdf.sparql import syntax, tree
from marc2rdf.sparql.checking import calls_service, check_syntax, failure, parse_checked
from marc2rdf.sparql.inference import inferred
from marc2rdf.sparql.lookups import Lookups, UnboundKeyError
from marc2rdf.sparql.parser import Parsed, parse
from marc2rdf.sparql.planning import needs_planning, planned
from marc2rdf.sparql.probes import WITH_ONTOLOGY, Probes
from marc2rdf.sparql.reader import NotUnderstoodError
from marc2rdf.sparql.results import Answer
from marc2rdf.sparql.staff import OWN_DEFAULT_GRAPH, Staff, StaffParts, refuse_staff_names
from marc2rdf.sparql.tree import QueryNames
from marc2rdf.sparql.writer import written


class _Runnable(NamedTuple):
    """The text that Oxigraph is to run, with all else that it needs."""

    text: str
    dataset: dict[str, Any]
    lookups: Lookups
    graph: pyoxigraph.Store | None = None
    """The attached graph that FROM names, in the place of the store's."""

    def answer(self, graph: pyoxigraph.Store) -> Answer:
        return self.lookups.answer(graph if self.graph is None else self.graph, self.text, self.dataset)


def evaluate(
    graph: pyoxigraph.Store, text: str, *, infer: bool = False, staff: Staff | None = None, **dataset: Any
) -> Answer:
    """Run a query, with inference if `infer` or a line `# @infer` asks for it.

    Its default graph is the data with the ontology, unless FROM or `dataset` names another.
    Only with `staff` can it reach the source records and the attached graphs.
    """
    with _explained(text):
        try:
            return _runnable(graph, text, infer, staff, dataset).answer(graph)
        except UnboundKeyError:
            assert staff
            staff.expects_values = False
            return _runnable(graph, text, infer, staff, dataset).answer(graph)


class Repeated:
    """A query that is run many times, each time with one term for each of the same variables. It is planned once."""

    def __init__(self, graph: pyoxigraph.Store, text: str, variables: Iterable[str], staff: Staff) -> None:
        """Variables that the query does not have are passed over."""
        used = {token.text[1:] for token in syntax.tokens(text) if token.kind == "variable"}
        stand_in = f"urn:uuid:{uuid4()}"  # No user's text can hold it.
        self._text = syntax.with_values(text, {name: [f"<{stand_in}/{name}>"] for name in variables if name in used})
        self._stand_ins = re.compile(rf"<{stand_in}/(?P<name>\w+)>")
        self._staff = staff
        with _explained(self._text):
            self._runnable = _runnable(graph, self._text, False, staff, {})

    def evaluate(self, graph: pyoxigraph.Store, terms: Mapping[str, str]) -> Answer:
        """Run the query. The terms must be spelled as in N-Triples."""
        with _explained(self._text):
            try:
                return self._answer(graph, terms)
            except UnboundKeyError:
                self._staff.expects_values = False
                self._runnable = _runnable(graph, self._text, False, self._staff, {})
                return self._answer(graph, terms)

    def _answer(self, graph: pyoxigraph.Store, terms: Mapping[str, str]) -> Answer:
        text = self._stand_ins.sub(lambda match: terms[match["name"]], self._runnable.text)
        _refuse_new_service(self._runnable.text, text)
        return self._runnable._replace(text=text).answer(graph)


def _runnable(
    graph: pyoxigraph.Store, text: str, infer: bool, staff: Staff | None, dataset: dict[str, Any]
) -> _Runnable:
    if not staff:
        refuse_staff_names(text)
    if not dataset and not any(token.text.upper() == "FROM" for token in syntax.tokens(text)):
        dataset = WITH_ONTOLOGY
    if staff and not staff.may_be_needed(text):
        staff = None
    infer = infer or syntax.asks_for_inference(text)
    if infer or staff:
        parsed = parse_checked(text, "inference" if infer else "marc:, GRAPH or SERVICE")
        runnable = _rewritten(graph, parsed, infer, staff, dataset)
    else:
        runnable = _Runnable(_in_quick_order(graph, text, dataset), dataset, Lookups(QueryNames(set())))
    _refuse_new_service(text, runnable.text)
    return runnable


def _rewritten(
    graph: pyoxigraph.Store, parsed: Parsed, infer: bool, staff: Staff | None, dataset: dict[str, Any]
) -> _Runnable:
    attached = staff.graph_in_from(parsed) if staff else None
    if attached is not None:
        graph, dataset = attached, OWN_DEFAULT_GRAPH
    probes = Probes(graph, parsed, dataset)
    query = parsed.query
    if staff:
        query = tree.query_with_groups(query, StaffParts(staff, parsed, probes).group)
    if infer:
        query = inferred(query, probes)
    if staff and dataset is WITH_ONTOLOGY and not _may_ask_ontology(query, graph):
        dataset = OWN_DEFAULT_GRAPH  # Each pattern is then looked up in one graph, and not in two.
    return _Runnable(written(parsed, planned(query, probes)), dataset, probes.lookups, attached)


def _may_ask_ontology(query: tree.Query, graph: pyoxigraph.Store) -> bool:
    """Whether any statement of the ontology could be part of a query's answer."""
    if any("DESCRIBE" in part.upper() for part in query.head.parts if isinstance(part, str)):
        return True
    for pattern in tree.walk(query):
        if not isinstance(pattern, tree.Pattern):
            continue
        if not isinstance(pattern.verb, tree.PathLink):
            return True
        prop = pyoxigraph.NamedNode(text_of(pattern.verb.iri))
        if next(graph.quads_for_pattern(None, prop, None, ONTOLOGY), None) is not None:
            return True
    return False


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
        raise failure(error) from None
