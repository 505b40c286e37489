"""The productions, films and programmes of a person, a theatre or a play, on a timeline."""

from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import NamedNode

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import owner
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import is_under, named, quoted, text_of
from marc2rdf.web.charts import Chart, charts_of
from marc2rdf.web.context import graph, snapshot
from marc2rdf.web.incoming import Dated, by_date, date_of, quads_with, value_of
from marc2rdf.web.nodes import kind_of
from marc2rdf.web.query_process import AnswerPage

_MOST_SHOWN = 200
_PRODUCTION = named("m2r:stageProduction")
_SORTS = {named(f"m2r:{sort}") for sort in model.NO_TEXTS if sort != "manuscript"}
_CLOSED = named("m2r:terminationYear")
_SUBJECT = vocabulary.resolve("rdaw:subject")
_SOURCE = vocabulary.resolve("rdaw:sourceWork")
_SOURCE_EXPRESSION = vocabulary.resolve("rdaw:relatedExpressionOfWork")
_WROTE = {model.CREATOR, vocabulary.resolve("rdaw:composerAgentOfWork")}
_AUTHOR = vocabulary.resolve("rdaw:authorAgent")


class Timeline(NamedTuple):
    """The works that have a year as a chart, those that have none, and the number of those not shown."""

    chart: Chart | None
    undated: list[str]
    left_out: int
    has_only_productions: bool


def timeline_of(entity: str) -> Timeline | None:
    """Return an entity's works for the stage and the screen, the latest if there are very many, or None."""
    if not any(next(graph().quads_for_pattern(None, _node(model.SORT), _node(sort)), None) for sort in _SORTS):
        return None  # A store of books need not go through all links to an author.
    sorts = {one: value_of(one, model.SORT) for one in set(map(owner, _candidates(entity))) - {entity}}
    works = sorted((one for one, sort in sorts.items() if sort in _SORTS), key=by_date)
    if not works:
        return None
    rows, undated = [], []
    for work in works:
        if date := date_of(work):
            rows.append([work, _as_term(date), _last_year(work, date)])
        else:
            undated.append(work)
    rows, undated = rows[-_MOST_SHOWN:], undated[:_MOST_SHOWN]
    chart = charts_of(AnswerPage(["work", "premiere", "closed"], rows, has_more=False)).offered.get("timeline")
    has_only_productions = all(sorts[work] == _PRODUCTION for work in works)
    return Timeline(chart, undated, len(works) - len(rows) - len(undated), has_only_productions)


def _as_term(date: Dated) -> str:
    datatype = ("gYear", "gYearMonth", "date")[date.text.lstrip("-").count("-")]
    return f"{quoted(date.text)}^^{named(f'xsd:{datatype}')}"


def _last_year(work: str, first: Dated) -> str:
    """Return the year in which a run ended, if that is a later one than it began in."""
    closed = value_of(work, _CLOSED)
    return closed if closed and int(text_of(closed)) > first.year else ""


def _candidates(entity: str) -> Iterator[str]:
    """Yield what would be one of the entity's works, if it is for the stage or the screen at all."""
    kind = kind_of(entity)
    if kind in ("work", "expression"):
        yield from _based_on(entity)
    elif kind in model.AGENTS:
        publications = f"{snapshot().setup.base}bib/"
        agents = [entity]
        for agent in agents:
            for source, prop in _links_to(agent):
                if prop == model.SUPERIOR and source not in agents:
                    agents.append(source)  # A stage is a part of its theatre.
                elif _is_role(prop) and not is_under(source, publications):
                    yield source
                    if prop in _WROTE or _AUTHOR in vocabulary.ancestors(prop):
                        yield from _based_on(source)


def _is_role(prop: str) -> bool:
    is_of_a_title = prop == model.THEATRE or vocabulary.readable(prop).startswith(("rdaw:", "rdae:"))
    return is_of_a_title and _SUBJECT not in vocabulary.ancestors(prop)


def _based_on(play: str) -> Iterator[str]:
    """Yield what is based on a play, or on a translation of it."""
    versions = [play]
    for version in versions:
        for source, prop in _links_to(version):
            if prop == model.WORK_EXPRESSED and source not in versions:
                versions.append(source)
            # RDA has no "source" from a work to an expression, so a staged translation is only related.
            elif _SOURCE in vocabulary.ancestors(prop) or prop == _SOURCE_EXPRESSION:
                yield source


def _node(iri: str) -> NamedNode:
    return NamedNode(text_of(iri))


def _links_to(entity: str) -> Iterator[tuple[str, str]]:
    for quad in quads_with(value=entity):
        yield str(quad.subject), str(quad.predicate)
