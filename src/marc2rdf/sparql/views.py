"""Views: files of CONSTRUCT queries that say what the graph says in another vocabulary."""

import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import groupby, zip_longest
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pyoxigraph

from marc2rdf.batching import batched
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.conversion.jobs import cores
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.iris import address_of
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
_LINES_AT_ONCE = 10_000
_UNREPEATABLE = {"BNODE", "NOW", "RAND", "UUID", "STRUUID"}
_SIGNED = "<signed:"
_SIGNING = """BIND(IF(
    !isIRI({subject}) || {subject} = {entity} || STRSTARTS(STR({subject}), CONCAT(STR({entity}), "#")),
    {subject},
    IRI(CONCAT("signed:", ENCODE_FOR_URI(STR({entity})), "/", ENCODE_FOR_URI(STR({subject}))))
) AS {signed})"""

Surroundings = Callable[[list[str]], str]
"""Gives the statements of some entities, and of those that they point to, as N-Triples."""


class _CutQuery(NamedTuple):
    """A query, cut so that the rows that it is asked about can be put before its pattern."""

    head: str
    pattern: str = ""
    tail: str = ""
    select: "_CutQuery | None" = None
    """The SELECT whose answer gives those rows. Without one, they are the entities."""
    binds: str = ""
    """What `signed_by` has added after the pattern."""

    def about(self, rows: str) -> str:
        return f"{self.head} {{ {rows} LATERAL {self.pattern} {self.binds} }} {self.tail}"

    def projected(self) -> Iterator[str]:
        """Yield the variables that a SELECT passes on as they are."""
        depth = 0
        for token in syntax.tokens(self.head):
            depth += (token.text == "(") - (token.text == ")")
            if token.kind == "variable" and depth == 0:
                yield token.text

    def signed_by(self, entity: str) -> "_CutQuery | None":
        """Return a CONSTRUCT that tells for which entity it made each triple, or None if it cannot be made to.

        A subject that is neither the entity nor one of its # nodes becomes an IRI that holds both.
        """
        listed = syntax.tokens(self.head)
        words = {token.text.upper() for token in syntax.tokens(self.head + self.pattern)}
        is_passed_on = not self.select or entity in self.select.projected()
        if self.tail.strip() or words & _UNREPEATABLE or not is_passed_on:
            return None
        start = next(place for place, token in enumerate(listed) if token.text == "{")
        if any(token.text in ("[", "(", "<", "_") or token.text.startswith("_:") for token in listed[start:]):
            return None
        pairs = zip(listed[start:], listed[start + 1 :], strict=False)
        subjects = [token for before, token in pairs if before.text in ("{", ".") and token.text not in ("}", entity)]
        head, signed = self.head, dict[str, str]()
        for token in reversed(subjects):
            variable = signed.setdefault(token.text, f"?signed_subject_{len(signed)}")
            head = head[: token.start] + variable + head[token.end :]
        binds = [_SIGNING.format(entity=entity, subject=subject, signed=one) for subject, one in signed.items()]
        return self._replace(head=head, binds=" ".join(binds))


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
    is_shipped: bool = False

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

    @property
    def has_shares(self) -> bool:
        """Whether `shares` can tell each entity's, and it is known how far the view looks for that."""
        is_bounded = bool(self.variable) and (self.is_near or self.is_shipped)
        return is_bounded and all(query.signed_by(self.variable) for query in self.queries)

    def shares(
        self, graph: pyoxigraph.Store, entities: Iterable[str], surroundings: Surroundings
    ) -> Iterator[tuple[str, Iterable[str]]]:
        """Yield the view's lines, each under the address of the entity that gave it, or without `has_shares` under "".

        An address may come more than once.
        """
        if not self.has_shares:
            yield from (("", some) for some in batched(self.lines(graph, entities, surroundings), _LINES_AT_ONCE))
            return
        signed = replace(self, queries=tuple(filter(None, (one.signed_by(self.variable) for one in self.queries))))
        lines = map(_with_entity, signed.lines(graph, entities, surroundings))
        for entity, share in groupby(lines, itemgetter(0)):
            yield entity, (line for _, line in share)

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


def _with_entity(line: str) -> tuple[str, str]:
    """Undo the signing of a line. Returns the address of the entity that gave it, and the line as the view has it."""
    subject, rest = line.split(" ", 1)
    if not subject.startswith(_SIGNED):
        return address_of(subject), line
    entity, meant = subject[len(_SIGNED) : -1].split("/")
    return address_of(_decoded(entity)), f"{_decoded(meant)} {rest}"


@lru_cache(maxsize=10_000)
def _decoded(iri: str) -> str:
    return f"<{unquote(iri)}>"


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
    is_near, is_shipped = bool(_NEAR.search(text)), given in SHIPPED_VIEWS
    return ViewQueries(path.stem, description, prefixes, variable, queries, is_near, is_shipped)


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
