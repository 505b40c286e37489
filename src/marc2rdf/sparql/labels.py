"""A column of labels beside each column of entities."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import pyoxigraph
from pyoxigraph import Literal, NamedNode, QueryResultsFormat, QuerySolutions

from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, text_of

_LABEL = NamedNode(text_of(LABEL))


def with_labels(answer: QuerySolutions, graph: pyoxigraph.Store, *, only_new: bool = False) -> QuerySolutions:
    """Return an answer with `?xLabel` after each `?x` that holds an entity with a label.

    With `only_new`, labels that the answer has in another column already are not added again.
    """

    @cache
    def label_of(term: Any) -> Literal | None:
        if not isinstance(term, NamedNode):
            return None
        if known := vocabulary.terms().get(str(term)):
            return Literal(known.label)
        labels = [quad.object for quad in graph.quads_for_pattern(term, _LABEL, None)]
        return min((one for one in labels if isinstance(one, Literal)), key=_english_first, default=None)

    rows = [list(row) for row in answer]
    given = {variable.value: [row[place] for row in rows] for place, variable in enumerate(answer.variables)}
    columns: dict[str, list[Any]] = {}
    for name, terms in given.items():
        columns[name] = terms
        labels = list(map(label_of, terms))
        is_repeated = only_new and any(_texts(labels) == _texts(other) for other in given.values())
        if any(labels) and f"{name}Label" not in given and not is_repeated:
            columns[f"{name}Label"] = labels
    return _solutions(list(columns), zip(*columns.values(), strict=True) if columns else rows)


def _english_first(label: Literal) -> tuple[bool, str]:
    return label.language not in (None, "en"), label.value


def _texts(terms: list[Any]) -> list[str | None]:
    return [getattr(term, "value", None) for term in terms]


def _solutions(names: list[str], rows: Iterable[Iterable[Any]]) -> QuerySolutions:
    """Oxigraph makes solutions only from a query or from a file, so the rows pass through TSV."""
    lines = ["\t".join(f"?{name}" for name in names)]
    lines += ["\t".join(map(_cell, row)) for row in rows]
    answer = pyoxigraph.parse_query_results("\n".join(lines) + "\n", QueryResultsFormat.TSV)
    assert isinstance(answer, QuerySolutions)
    return answer


def _cell(term: Any) -> str:
    if isinstance(term, pyoxigraph.Triple):
        return f"<<( {term} )>>"
    return "" if term is None else str(term)
