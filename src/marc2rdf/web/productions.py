"""The stage productions of a person, a theatre or a play, on a timeline."""

from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import DefaultGraph, NamedNode

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import owner
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, is_under, named, text_of
from marc2rdf.web.charts import Chart, charts_of
from marc2rdf.web.context import graph, snapshot
from marc2rdf.web.nodes import kind_of
from marc2rdf.web.query_process import AnswerPage

_MOST_SHOWN = 200
_PRODUCTION = named("m2r:stageProduction")
_CLOSED = named("m2r:terminationYear")
_SUBJECT = vocabulary.resolve("rdaw:subject")
_SOURCE = vocabulary.resolve("rdaw:sourceWork")
_SOURCE_EXPRESSION = vocabulary.resolve("rdaw:relatedExpressionOfWork")
_WROTE = {model.CREATOR, vocabulary.resolve("rdaw:composerAgentOfWork")}
_AUTHOR = vocabulary.resolve("rdaw:authorAgent")


class Timeline(NamedTuple):
    """The productions that have a year as a chart, those that have none, and the number of those not shown."""

    chart: Chart | None
    undated: list[str]
    left_out: int


def timeline_of(entity: str) -> Timeline | None:
    """Return an entity's productions, the latest if there are very many, or None if it has none."""
    has_any = next(graph().quads_for_pattern(None, _node(model.SORT), _node(_PRODUCTION), DefaultGraph()), None)
    candidates = set(map(owner, _candidates(entity))) - {entity} if has_any else set()
    rows = [
        [one, _value(one, model.EARLIEST_YEAR), _value(one, _CLOSED)]
        for one in sorted(candidates)
        if _value(one, model.SORT) == _PRODUCTION
    ]
    if not rows:
        return None
    rows.sort(key=lambda row: _value(row[0], LABEL))
    dated = sorted((row for row in rows if row[1]), key=lambda row: int(text_of(row[1])))[-_MOST_SHOWN:]
    undated = [production for production, premiere, _ in rows if not premiere][:_MOST_SHOWN]
    chart = charts_of(AnswerPage(["production", "premiere", "closed"], dated, has_more=False)).get("timeline")
    return Timeline(chart, undated, len(rows) - len(dated) - len(undated))


def _candidates(entity: str) -> Iterator[str]:
    """Yield what would be one of the entity's productions, if it is a production at all."""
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
    for quad in graph().quads_for_pattern(None, None, _node(entity), DefaultGraph()):
        yield str(quad.subject), str(quad.predicate)


def _value(entity: str, prop: str) -> str:
    """One value straight from Oxigraph, which is quicker than unpacking all that is said of the entity."""
    quads = graph().quads_for_pattern(_node(entity), _node(prop), None, DefaultGraph())
    return min((str(quad.object) for quad in quads), default="")
