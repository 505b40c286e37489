"""Asking a store: SPARQL queries, and searching its headings."""

import sys
from collections.abc import Callable

from pyoxigraph import QuerySolutions

from marc2rdf.catalogue.naming import stored_naming
from marc2rdf.catalogue.search import Hit, find
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output
from marc2rdf.files.paths import PathLike
from marc2rdf.sparql import syntax
from marc2rdf.sparql.evaluation import evaluate, with_inference
from marc2rdf.sparql.hint import Says, refusing_in
from marc2rdf.sparql.hints import hints_for
from marc2rdf.sparql.labels import with_labels
from marc2rdf.sparql.results import Answer, Result, write_answer
from marc2rdf.sparql.shipped_queries import outside_queries
from marc2rdf.sparql.sort_keys import in_standard_order
from marc2rdf.sparql.staff import Staff, refuse_staff_names
from marc2rdf.sparql.text import Parameters, prepared, query_text, with_parameters
from marc2rdf.sparql.word_search import with_matches_listed
from marc2rdf.store.snapshot import Snapshot, reading
from marc2rdf.store.transaction import Transaction

OnHint = Callable[[str], object]


def query(
    store: PathLike,
    query: str | PathLike,
    parameters: Parameters | None = None,
    *,
    infer: bool = False,
    labels: bool = False,
    on_hint: OnHint | None = None,
    language: str = "en",
) -> Result:
    """Answer a shipped query's name, a file, or SPARQL. The usual prefixes and RDA's aliases need no declaring.

    With `infer` the query also finds what RDA's hierarchy implies. `labels` adds a column `xLabel` after each
    column `x` of entities. `on_hint` is given each remark on what the query may have missed.
    These remarks, and the advice on a mistake, are in `language`.
    """
    with refusing_in(language), reading(store) as snapshot:
        text = with_parameters(query_text(query), parameters or {}, snapshot.catalogue)
        result = Result(_answer(snapshot, text, infer=infer, labels=labels))
        _give_hints(snapshot, text, on_hint, language, infer=infer, is_empty=result.says_nothing)
        return result


def write_query(
    store: PathLike,
    query: str | PathLike,
    output: Output,
    parameters: Parameters | None = None,
    *,
    format: str | None = None,
    infer: bool = False,
    labels: bool | None = False,
    on_hint: OnHint | None = None,
    language: str = "en",
) -> None:
    """Write a query's answer as a table, CSV, TSV, JSON, XML or QuickStatements, or as RDF if it is a graph.

    The options are those of `query`. If `labels` is None, a table on a terminal gets the labels that it lacks.
    """
    refuse_overwriting([output], [query])
    if labels is None and not (output == "-" and format in (None, "table") and sys.stdout.isatty()):
        labels = False
    with refusing_in(language), reading(store) as snapshot:
        text = with_parameters(query_text(query), parameters or {}, snapshot.catalogue)
        answer = _answer(snapshot, text, infer=infer, labels=labels)
        is_empty = write_answer(answer, output, format, stored_naming(snapshot.catalogue))
        _give_hints(snapshot, text, on_hint, language, infer=infer, is_empty=is_empty)


def staff_answer(opened: Snapshot | Transaction, query: str | PathLike, parameters: Parameters | None = None) -> Answer:
    """Answer a query on an open store, with its source records and attached graphs. A write's own changes count."""
    if isinstance(opened, Transaction):
        opened.update_graph()
    graph = opened.graph() if isinstance(opened, Transaction) else opened.graph
    text = prepared(query_text(query), parameters or {}, opened.catalogue)
    return evaluate(graph, text, staff=_staff_of(opened))


def _staff_of(opened: Snapshot | Transaction) -> Staff:
    return Staff(opened.catalogue, opened.attached)


def _answer(snapshot: Snapshot, text: str, *, infer: bool, labels: bool | None) -> Answer:
    text = with_matches_listed(text, snapshot.catalogue)
    answer = evaluate(snapshot.graph, text, infer=infer, staff=_staff_of(snapshot))
    if labels is not False and isinstance(answer, QuerySolutions):
        return with_labels(answer, snapshot.graph, only_new=labels is None)
    return answer


def _give_hints(
    snapshot: Snapshot, text: str, on_hint: OnHint | None, language: str, *, infer: bool, is_empty: bool
) -> None:
    if on_hint:
        staff = _staff_of(snapshot)
        for hint in hints_for(snapshot.graph, snapshot.catalogue, text, infer=infer, is_empty=is_empty, staff=staff):
            on_hint(hint.in_language(language))


def standard_sparql(
    store: PathLike, query: str | PathLike, parameters: Parameters | None = None, *, infer: bool = False
) -> str:
    """Return the query as any other SPARQL endpoint can take it: with prefixes, element numbers and parameters.

    Inference and `m2r:matches` are written out, for the properties and the entities that the store has now.
    """
    if isinstance(query, str) and query in outside_queries():
        query = outside_queries()[query].text
    with reading(store) as snapshot:
        text = prepared(query_text(query), parameters or {}, snapshot.catalogue)
        refuse_staff_names(text, Says.NOT_STANDARD)
        if infer or syntax.asks_for_inference(text):
            text = with_inference(snapshot.graph, text)
    return syntax.with_prefixes_declared(in_standard_order(text))


def search(
    store: PathLike,
    text: str,
    *,
    kind: str | None = None,
    form: str | None = None,
    place: str | None = None,
    year: int | None = None,
    limit: int = 20,
) -> list[Hit]:
    """Entities whose heading or variant has words that begin as the text's do, best first.

    Case and diacritics make no difference. `form` and `place` are headings.
    """
    with reading(store) as snapshot:
        return find(snapshot.catalogue, text, kinds=[kind] if kind else [], form=form, place=place, year=year)[:limit]
