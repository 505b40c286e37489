"""Views: files of CONSTRUCT queries that say what the graph says in another vocabulary."""

import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pyoxigraph

from marc2rdf.batching import batched
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.conversion.jobs import cores
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.resources import shipped
from marc2rdf.sparql import syntax
from marc2rdf.sparql.checking import calls_service, check_syntax
from marc2rdf.sparql.evaluation import with_inference
from marc2rdf.sparql.text import spelled_out, text_or_file

SHIPPED_VIEWS = ("skos", "schema")

_EACH = re.compile(r"(?m)^[ \t]*#[ \t]*@each\b(?P<rest>.*)")
_ENTITIES_AT_ONCE = 1000
_MOST_THREADS = 8


class _Construct(NamedTuple):
    """A query, cut so that a list of entities can be put before its pattern."""

    head: str
    pattern: str
    tail: str


@dataclass(frozen=True)
class ViewQueries:
    """A view's queries, ready to run. They see the data, and the ontology only where they ask for it by GRAPH."""

    name: str
    description: str
    prefixes: tuple[tuple[str, str], ...]
    variable: str
    """What its `# @each` line names, or "" if the queries are to be asked of the whole graph at once."""
    queries: tuple[_Construct, ...]

    def lines(self, graph: pyoxigraph.Store, entities: Iterable[str]) -> Iterator[str]:
        """Yield the view as N-Triples lines, in no order and with repeats. Without `# @each`, no entity is used."""
        try:
            if self.variable:
                for text in _in_threads(partial(self._about, graph), entities):
                    yield from text.split("\n")[:-1]
            else:
                for query in self.queries:
                    yield from (f"{triple} ." for triple in _answer(graph, "".join(query)))
        except (SyntaxError, RuntimeError, ValueError) as error:
            raise Marc2RdfError(f"the view {self.name} failed: {error}") from None

    def _about(self, graph: pyoxigraph.Store, entities: str) -> str:
        answers = (
            _answer(graph, f"{head} {{ VALUES {self.variable} {{ {entities} }} LATERAL {pattern} }} {tail}")
            for head, pattern, tail in self.queries
        )
        return b"".join(answer.serialize(format=pyoxigraph.RdfFormat.N_TRIPLES) or b"" for answer in answers).decode()


def _answer(graph: pyoxigraph.Store, query: str) -> pyoxigraph.QueryTriples:
    answer = graph.query(query, prefixes=PREFIXES)
    assert isinstance(answer, pyoxigraph.QueryTriples)
    return answer


def _in_threads(ask: Callable[[str], str], entities: Iterable[str]) -> Iterator[str]:
    """Ask about a batch of entities on each core. Oxigraph lets other threads run while it answers."""
    threads = min(cores(), _MOST_THREADS)
    pending: deque[Future[str]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for some in batched(entities, _ENTITIES_AT_ONCE):
            pending.append(pool.submit(ask, " ".join(some)))
            if len(pending) > threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def view_of(given: str | PathLike, catalogue: Catalogue, graph: pyoxigraph.Store) -> ViewQueries:
    """Read a shipped view or a file. Raises Marc2RdfError, with the line, unless it holds only sound CONSTRUCTs."""
    path = shipped("queries") / "views" / f"{given}.rq" if given in SHIPPED_VIEWS else Path(given)
    if not os.path.isfile(path):  # noqa: PTH113 - unlike Path, it takes a text too long for a file name.
        raise Marc2RdfError(f"the view '{given}' is neither {', '.join(SHIPPED_VIEWS)} nor a file")
    text = text_or_file(path, [])

    def made_ready(query: str) -> str:
        query = f"BASE <{catalogue.setup.base}> {spelled_out(query, catalogue)}"
        check_syntax(query)
        if calls_service(query):
            raise Marc2RdfError("a view shows the store's own data, so it cannot use SERVICE")
        return with_inference(graph, query) if syntax.asks_for_inference(text) else query

    try:
        variable = _variable_of(text)
        queries = tuple(_cut(query, variable, made_ready) for query in _queries_in(text))
    except Marc2RdfError as error:
        raise Marc2RdfError(f"{given}: {error}") from None
    first_line, _, _ = text.partition("\n")
    is_described = first_line.startswith("#") and "@" not in first_line
    prefixes = tuple(syntax.declared_prefixes(syntax.tokens(text)).items())
    return ViewQueries(path.stem, first_line.strip("# \r") if is_described else "", prefixes, variable, queries)


def _variable_of(text: str) -> str:
    each = _EACH.search(text)
    variable = each["rest"].strip() if each else ""
    if each and not re.fullmatch(r"\?\w+", variable):
        raise Marc2RdfError("# @each must be followed by one variable, such as ?entity")
    return variable


def _queries_in(text: str) -> Iterator[str]:
    """Yield each query after the declarations that precede it, on the lines that it has in the file."""
    listed = syntax.tokens(text)
    declarations, place, count = "", 0, 0
    while place < len(listed):
        first = listed[place]
        keyword = first.text.upper()
        if keyword in ("PREFIX", "BASE"):
            length = 3 if keyword == "PREFIX" else 2
            declarations += " ".join(token.text for token in listed[place : place + length]) + " "
            place += length
        elif keyword == "CONSTRUCT":
            ends = (n for n in range(place + 1, len(listed)) if _begins_another(listed, n))
            place = next(ends, len(listed))
            count += 1
            yield declarations + "\n" * (first.line_in(text) - 1) + text[first.start : listed[place - 1].end]
        elif keyword == ";":
            place += 1
        else:
            raise Marc2RdfError(f"line {first.line_in(text)}: a view holds only CONSTRUCT queries, not '{first.text}'")
    if not count:
        raise Marc2RdfError("it holds no CONSTRUCT query")


def _begins_another(listed: list[syntax.Token], place: int) -> bool:
    """Whether a token belongs to the next query. A semicolon may stand between two, as between updates."""
    if listed[place].text == ";":
        return place + 1 == len(listed) or _begins_another(listed, place + 1)
    return listed[place].text.upper() in ("CONSTRUCT", "PREFIX", "BASE")


def _cut(query: str, variable: str, made_ready: Callable[[str], str]) -> _Construct:
    text = made_ready(query)
    if not variable:
        return _Construct(text, "", "")
    listed = syntax.tokens(text)
    groups, depth, opening = [], 0, 0
    for token in listed:
        if token.text == "{" and (depth := depth + 1) == 1:
            opening = token.start
        elif token.text == "}" and (depth := depth - 1) == 0:
            groups.append((opening, token.end))
    keyword = next(place for place, token in enumerate(listed) if token.text.upper() == "CONSTRUCT")
    is_short = listed[keyword + 1].text != "{"
    start, end = groups[0 if is_short else 1]
    head, pattern, tail = text[:start], text[start:end], text[end:]
    if is_short:  # In CONSTRUCT WHERE the pattern is the template too.
        head = f"{head[: listed[keyword].end]} {pattern} {head[listed[keyword].end :]}"
    line = next(token for token in syntax.tokens(query) if token.text.upper() == "CONSTRUCT").line_in(query)
    if not any(token.kind == "variable" and token.text[1:] == variable[1:] for token in syntax.tokens(pattern)):
        raise Marc2RdfError(f"line {line}: with # @each {variable}, each query's pattern must have {variable}")
    if any(token.text.upper() in ("LIMIT", "OFFSET") for token in syntax.tokens(tail)):
        raise Marc2RdfError(f"line {line}: with # @each, a query is asked many times, so it cannot have a LIMIT")
    return _Construct(head, pattern, tail)
