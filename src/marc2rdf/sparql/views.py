"""Views: files of CONSTRUCT queries that say what the graph says in another vocabulary."""

import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import pyoxigraph

from marc2rdf.batching import batched
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.conversion.jobs import cores
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.rdf.ontology import load_ontology
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.resources import shipped
from marc2rdf.sparql import syntax
from marc2rdf.sparql.checking import calls_service, check_syntax
from marc2rdf.sparql.evaluation import with_inference
from marc2rdf.sparql.text import spelled_out, text_or_file
from marc2rdf.sparql.view_functions import ViewFunctions

SHIPPED_VIEWS = ("skos", "schema", "bibframe", "mads")

_EACH = re.compile(r"(?m)^[ \t]*#[ \t]*@each\b(?P<rest>.*)")
_NEAR = re.compile(r"(?m)^[ \t]*#[ \t]*@near[ \t\r]*$")
_LANGUAGE_TAG = re.compile(r"[a-z]{2,3}(-[a-z0-9]{2,8})*")
_ENTITIES_AT_ONCE = 1000
_MOST_THREADS = 8

Surroundings = Callable[[list[str]], str]
"""Gives the statements of some entities, and of those that they point to, as N-Triples."""


class _CutQuery(NamedTuple):
    """A query, cut so that the rows that it is asked about can be put before its pattern."""

    head: str
    pattern: str = ""
    tail: str = ""
    select: "_CutQuery | None" = None
    """The SELECT whose answer gives those rows. Without one, they are the entities."""

    def about(self, rows: str) -> str:
        return f"{self.head} {{ {rows} LATERAL {self.pattern} }} {self.tail}"


@dataclass(frozen=True)
class ViewQueries:
    """A view's queries, ready to run. They see the data, and the ontology only where they ask for it by GRAPH."""

    name: str
    description: str
    prefixes: tuple[tuple[str, str], ...]
    variable: str
    """What its `# @each` line names, or "" if the queries are to be asked of the whole graph at once."""
    queries: tuple[_CutQuery, ...]
    is_near: bool = False
    """Whether its `# @near` line promises that it looks no further than an entity's surroundings."""

    def lines(
        self, graph: pyoxigraph.Store, entities: Iterable[str], surroundings: Surroundings | None = None
    ) -> Iterator[str]:
        """Yield the view as N-Triples lines, in no order and with repeats. Without `# @each`, no entity is used."""
        try:
            if self.variable:
                batches = batched(entities, _ENTITIES_AT_ONCE)
                if self.is_near and surroundings:
                    tasks = (partial(self._about_copy, surroundings(some), some) for some in batches)
                else:
                    tasks = (partial(self._about, graph, some) for some in batches)
                for lines in _in_threads(tasks):
                    yield from lines
            else:
                for query in self.queries:
                    yield from (f"{triple} ." for triple in _answer(graph, query.head))
        except (SyntaxError, RuntimeError, ValueError) as error:
            raise Marc2RdfError(f"the view {self.name} failed: {error}") from None

    def _about_copy(self, statements: str, entities: list[str]) -> list[str]:
        """Ask a copy in memory. Making it and asking it take half the time of asking the store's files."""
        graph = pyoxigraph.Store()
        graph.bulk_load(statements, pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
        load_ontology(graph)
        return self._about(graph, entities)

    def _about(self, graph: pyoxigraph.Store, entities: list[str]) -> list[str]:
        everyone = f"VALUES {self.variable} {{ {' '.join(entities)} }}"
        rows_of: dict[_CutQuery | None, str] = {None: everyone}
        lines: set[str] = set()
        for query in self.queries:
            if query.select and query.select not in rows_of:
                rows_of[query.select] = _selected_rows(graph, query.select.about(everyone))
            if rows := rows_of[query.select]:
                data = _answer(graph, query.about(rows)).serialize(format=pyoxigraph.RdfFormat.N_TRIPLES) or b""
                lines.update(data.decode().split("\n")[:-1])
        return sorted(lines)  # Lines that come nearly in order are much quicker to sort on disk.


def _selected_rows(graph: pyoxigraph.Store, query: str) -> str:
    """Return a SELECT's answer as a VALUES clause, or "" if it is empty. TSV spells terms as SPARQL does."""
    answer = graph.query(query, prefixes=PREFIXES)
    assert isinstance(answer, pyoxigraph.QuerySolutions)
    data = answer.serialize(format=pyoxigraph.QueryResultsFormat.TSV) or b""
    variables, *rows = data.decode().split("\n")[:-1]
    cells = [" ".join([cell or "UNDEF" for cell in row.split("\t")]) for row in rows]
    return f"VALUES ({variables}) {{ ({') ('.join(cells)}) }}" if rows else ""


def _answer(graph: pyoxigraph.Store, query: str) -> pyoxigraph.QueryTriples:
    answer = graph.query(query, prefixes=PREFIXES)
    assert isinstance(answer, pyoxigraph.QueryTriples)
    return answer


def _in_threads(tasks: Iterable[Callable[[], list[str]]]) -> Iterator[list[str]]:
    """Ask about a batch of entities on each core. Oxigraph lets other threads run while it answers."""
    threads = min(cores(), _MOST_THREADS)
    pending: deque[Future[list[str]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for task in tasks:
            pending.append(pool.submit(task))
            if len(pending) > threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def label_tag(language: str, catalogue: Catalogue) -> str:
    """Return the tag for a language that the user has named by its tag or its MARC code."""
    tag = language.strip().lower()
    if tag and not _LANGUAGE_TAG.fullmatch(tag):
        raise Marc2RdfError(f"the language of labels must be a code such as cs or cze, not '{language}'")
    return catalogue.setup.profiles.general.conventions.languages.tag(tag) or tag


def view_of(given: str | PathLike, catalogue: Catalogue, graph: pyoxigraph.Store, language: str = "") -> ViewQueries:
    """Read a shipped view or a file. `language` is that of labels whose record names none.

    Raises Marc2RdfError, with the line, unless all its queries are sound.
    """
    path = shipped("queries") / "views" / f"{given}.rq" if given in SHIPPED_VIEWS else Path(given)
    if not os.path.isfile(path):  # noqa: PTH113 - unlike Path, it takes a text too long for a file name.
        raise Marc2RdfError(f"the view '{given}' is neither {', '.join(SHIPPED_VIEWS)} nor a file")
    text = text_or_file(path, [])
    functions = ViewFunctions(path.parent, catalogue.setup.profiles, label_tag(language, catalogue))

    def made_ready(query: str) -> str:
        query = f"BASE <{catalogue.setup.base}> {spelled_out(functions.written_out(query), catalogue)}"
        check_syntax(query)
        if calls_service(query):
            raise Marc2RdfError("a view shows the store's own data, so it cannot use SERVICE")
        return with_inference(graph, query) if syntax.asks_for_inference(text) else query

    try:
        variable = _variable_of(text)
        queries = tuple(_constructs(text, variable, made_ready))
    except Marc2RdfError as error:
        raise Marc2RdfError(f"{given}: {error}") from None
    first_line, _, _ = text.partition("\n")
    is_described = first_line.startswith("#") and "@" not in first_line
    prefixes = tuple(syntax.declared_prefixes(syntax.tokens(text)).items())
    description = first_line.strip("# \r") if is_described else ""
    return ViewQueries(path.stem, description, prefixes, variable, queries, is_near=bool(_NEAR.search(text)))


def _variable_of(text: str) -> str:
    each = _EACH.search(text)
    variable = each["rest"].strip() if each else ""
    if each and not re.fullmatch(r"\?\w+", variable):
        raise Marc2RdfError("# @each must be followed by one variable, such as ?entity")
    return variable


class _WrittenQuery(NamedTuple):
    """A query of a view's file, after the declarations that precede it, and on the lines that it has in the file."""

    keyword: str
    line: int
    text: str


def _constructs(text: str, variable: str, made_ready: Callable[[str], str]) -> Iterator[_CutQuery]:
    """Yield a view's CONSTRUCT queries, each with the last SELECT before it."""
    queries = list(_queries_in(text, ("CONSTRUCT", "SELECT") if variable else ("CONSTRUCT",)))
    if not queries:
        raise Marc2RdfError("it holds no CONSTRUCT query")
    select = None
    for query, following in zip_longest(queries, queries[1:]):
        ready = made_ready(query.text)
        if not variable:
            yield _CutQuery(ready)
        elif query.keyword == "CONSTRUCT":
            yield _cut(query, ready, "" if select else variable)._replace(select=select)
        elif following and following.keyword == "CONSTRUCT":
            select = _cut(query, ready, variable)
        else:
            raise Marc2RdfError(f"line {query.line}: a SELECT must be followed by a CONSTRUCT that uses its rows")


def _queries_in(text: str, keywords: tuple[str, ...]) -> Iterator[_WrittenQuery]:
    listed = syntax.tokens(text)
    declarations, place = "", 0
    while place < len(listed):
        first = listed[place]
        keyword, line = first.text.upper(), first.line_in(text)
        if keyword in ("PREFIX", "BASE"):
            length = 3 if keyword == "PREFIX" else 2
            declarations += " ".join(token.text for token in listed[place : place + length]) + " "
            place += length
        elif keyword in keywords:
            place = _end_of_query(listed, place)
            written = text[first.start : listed[place - 1].end]
            yield _WrittenQuery(keyword, line, declarations + "\n" * (line - 1) + written)
        elif keyword == ";":
            place += 1
        else:
            raise Marc2RdfError(f"line {line}: a view holds only CONSTRUCT queries, not '{first.text}'")


def _end_of_query(listed: list[syntax.Token], start: int) -> int:
    """Return the place of the first token after a query. A semicolon may stand between two, as between updates."""
    depth = 0
    for place in range(start + 1, len(listed)):
        word = listed[place].text.upper()
        depth += (word == "{") - (word == "}")
        if word in ("CONSTRUCT", "PREFIX", "BASE") or (depth == 0 and word in ("SELECT", ";")):
            return place
    return len(listed)


def _cut(query: _WrittenQuery, text: str, variable: str) -> _CutQuery:
    """Cut the text that has been made of a query. Its pattern must have the variable, if one is given."""
    listed = syntax.tokens(text)
    groups, depth, opening = [], 0, 0
    for token in listed:
        if token.text in ("{", "(") and (depth := depth + 1) == 1:
            opening = token.start
        elif token.text in ("}", ")") and (depth := depth - 1) == 0 and token.text == "}":
            groups.append((opening, token.end))
    keyword = next(place for place, token in enumerate(listed) if token.text.upper() == query.keyword)
    has_template = listed[keyword + 1].text == "{"
    start, end = groups[1 if has_template else 0]
    head, pattern, tail = text[:start], text[start:end], text[end:]
    if query.keyword == "CONSTRUCT" and not has_template:  # In CONSTRUCT WHERE the pattern is the template too.
        head = f"{head[: listed[keyword].end]} {pattern} {head[listed[keyword].end :]}"
    used = {token.text[1:] for token in listed if token.kind == "variable" and start < token.start < end}
    if variable and variable[1:] not in used:
        raise Marc2RdfError(f"line {query.line}: with # @each {variable}, each query's pattern must have {variable}")
    if any(token.text.upper() in ("LIMIT", "OFFSET") for token in syntax.tokens(tail)):
        raise Marc2RdfError(f"line {query.line}: with # @each, a query is asked many times, so it cannot have a LIMIT")
    return _CutQuery(head, pattern, tail)
