"""What a query process does: answer one query after another, whole or not at all."""

import io
import pickle
from collections.abc import Callable
from contextlib import closing
from itertools import islice
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import pyoxigraph
from pyoxigraph import NamedNode, QueryBoolean, QueryResultsFormat, QuerySolutions, QueryTriples

from marc2rdf.catalogue.naming import stored_naming
from marc2rdf.conversion.jobs import follow_parent
from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import Triple
from marc2rdf.sparql import syntax
from marc2rdf.sparql.checking import calls_service, check_syntax
from marc2rdf.sparql.evaluation import evaluate
from marc2rdf.sparql.hint import Hint, Mistake, QueryError
from marc2rdf.sparql.hints import hints_for
from marc2rdf.sparql.labels import with_labels
from marc2rdf.sparql.results import Answer, is_nothing, serialize, triple_lines, value_of
from marc2rdf.sparql.staff import Staff
from marc2rdf.sparql.text import with_parameters
from marc2rdf.sparql.word_search import with_matches_listed
from marc2rdf.store.snapshot import Snapshot
from marc2rdf.web.current_store import CurrentStore

PAGE = "page"
"""In place of a format: the first rows as Python data, for the query page."""
HINTS = "hints"
"""In place of a format: no answer, but the hints on one, as Python data."""
ROWS_ON_A_PAGE = 500
StaffOf = Callable[[Snapshot], Staff]

_IDLE_SECONDS = 5


class Job(NamedTuple):
    """A query as it is sent to a query process."""

    text: str
    parameters: dict[str, str]
    table_format: str
    graph_format: str
    """Either is "" if the client takes none that there is."""
    default_graphs: list[str]
    named_graphs: list[str]
    max_bytes: int
    infer: bool = False
    labels: bool = False
    was_empty: bool = False
    """For hints: the answer said nothing."""


class QueryReply(NamedTuple):
    """A query process's answer, with its HTTP status."""

    status: int
    format: str
    body: bytes
    reason: Hint | Mistake | None = None
    """Why the query was refused, if that can be said in any language."""

    @staticmethod
    def failure(status: int, message: str) -> "QueryReply":
        """Return a reply that holds a message in place of a result."""
        return QueryReply(status, "text", message.encode("utf-8", "replace"))


class AnswerPage(NamedTuple):
    """The first rows of an answer, for the query page. `truth` is set only for an ASK."""

    variables: list[str]
    rows: list[list[str]]
    """Terms as in N-Triples, and "" for none."""
    has_more: bool
    truth: bool | None = None
    is_graph: bool = False
    says_nothing: bool = False


class _TooLargeError(Exception):
    pass


class _Capped(io.BytesIO):
    """A buffer with a limit. Oxigraph may wrap the error in its own, so `is_over` tells the cause."""

    def __init__(self, limit: int) -> None:
        super().__init__()
        self._limit = limit
        self.is_over = False

    def write(self, data: Any) -> int:
        if self.tell() + len(data) > self._limit:
            self.is_over = True
            raise _TooLargeError
        return super().write(data)

    def writelines(self, lines: Any) -> None:
        for line in lines:
            self.write(line)


def answer_queries(connection: Connection, path: str, staff_of: StaffOf | None) -> None:
    """Answer the jobs that come over the connection until it closes. This is a query process's main loop."""
    follow_parent()
    store = CurrentStore(path)
    connection.send(None)  # Ready. The time to start does not count against the first query.
    while True:
        while not connection.poll(_IDLE_SECONDS):
            store.refresh()
        try:
            job = connection.recv()
        except EOFError:
            return
        try:
            with closing(store.open()) as snapshot:
                staff = staff_of(snapshot) if staff_of else None
                reply = _reply(job, snapshot, store.graph(snapshot), staff)
        except Marc2RdfError:
            reply = QueryReply.failure(503, "The store cannot be read at the moment.")
        connection.send(reply)


def _reply(job: Job, snapshot: Snapshot, graph: pyoxigraph.Store, staff: Staff | None) -> QueryReply:
    output = _Capped(job.max_bytes)
    try:
        catalogue = snapshot.catalogue
        asked = syntax.with_letters_spelled_out(with_parameters(job.text, job.parameters, catalogue))
        text = with_matches_listed(asked, catalogue)
        _refuse_service(text)
        if job.table_format == HINTS:
            hints = hints_for(
                graph, catalogue, asked, infer=job.infer, is_empty=job.was_empty, staff=staff, **_dataset(job)
            )
            return QueryReply(200, HINTS, pickle.dumps(hints))
        answer = evaluate(graph, text, infer=job.infer, staff=staff, **_dataset(job))
        if job.labels and isinstance(answer, QuerySolutions):
            answer = with_labels(answer, graph)
        format = job.graph_format if isinstance(answer, QueryTriples) else job.table_format
        if not format:
            return QueryReply.failure(406, "None of the accepted media types can hold this kind of result.")
        if format == PAGE:
            output.write(pickle.dumps(_page(answer)))
        elif format == "csv":
            # Programs get the standard's exact values. Only "excel-csv" is made safe for a spreadsheet.
            assert not isinstance(answer, QueryTriples)
            answer.serialize(output, QueryResultsFormat.CSV)
        else:
            serialize(answer, output, format.removeprefix("excel-"), stored_naming(snapshot.catalogue))
        return QueryReply(200, format, output.getvalue())
    except Marc2RdfError as error:
        reason = error.reason if isinstance(error, QueryError) else None
        return QueryReply.failure(400, str(error))._replace(reason=reason)
    except (_TooLargeError, OSError, RuntimeError, ValueError, SyntaxError) as error:
        if output.is_over:
            return QueryReply.failure(
                422, f"The result is larger than the limit of {job.max_bytes:,} bytes. Add a LIMIT, or use the dumps."
            )
        return QueryReply.failure(500, f"The query failed: {type(error).__name__}")


def _refuse_service(text: str) -> None:
    if calls_service(text):
        if not any(token.kind in ("word", "name") and "service" in token.text.lower() for token in syntax.tokens(text)):
            check_syntax(text)
        raise Marc2RdfError("SERVICE is not allowed here: this endpoint makes no requests to others")


def _dataset(job: Job) -> dict[str, Any]:
    if not (job.default_graphs or job.named_graphs):
        return {}
    try:
        return {
            "default_graph": list(map(NamedNode, job.default_graphs)),
            "named_graphs": list(map(NamedNode, job.named_graphs)),
        }
    except ValueError:
        raise Marc2RdfError("default-graph-uri and named-graph-uri must be IRIs") from None


def _page(answer: Answer) -> AnswerPage:
    if isinstance(answer, QueryBoolean):
        return AnswerPage([], [], False, truth=bool(answer), says_nothing=not answer)
    if isinstance(answer, QuerySolutions):
        names = [variable.value for variable in answer.variables]
        solutions = list(islice(answer, ROWS_ON_A_PAGE + 1))
        rows = [["" if term is None else str(term) for term in row] for row in solutions]
        says_nothing = is_nothing([list(map(value_of, row)) for row in solutions[:2]])
    else:
        names = ["subject", "property", "value"]
        rows = [list(Triple.of_line(line)) for line in triple_lines(islice(answer, ROWS_ON_A_PAGE + 1))]
        says_nothing = not rows
    has_more, is_graph = len(rows) > ROWS_ON_A_PAGE, isinstance(answer, QueryTriples)
    return AnswerPage(names, rows[:ROWS_ON_A_PAGE], has_more, is_graph=is_graph, says_nothing=says_nothing)
