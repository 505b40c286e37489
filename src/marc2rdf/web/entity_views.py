"""Single entities in the shipped views, and the schema.org view as JSON-LD inside a page."""

from dataclasses import replace
from typing import Any

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from marc2rdf.rdf.serializers import grouped
from marc2rdf.rdf.terms import TYPE, Triple, is_literal, language_of, suffix_of, text_of
from marc2rdf.rdf.turtle import SCHEMA, Subjects
from marc2rdf.web.context import edition, graph
from marc2rdf.web.nodes import is_ours

_NAME = f"<{SCHEMA}name>"


def view_lines(name: str, entities: list[str]) -> list[str]:
    """Return what a shipped view says for these entities. In schema.org, that includes what they link to by name."""
    view = edition().view(name)
    if name != "schema":
        return sorted(set(view.lines(graph(), entities)))
    # Its first CONSTRUCT gives classes and names. It is slow to parse, so it is asked once, for the targets too.
    naming, others = replace(view, queries=view.queries[:1]), replace(view, queries=view.queries[1:])
    lines, own = set(others.lines(graph(), entities)), set(entities)
    targets = {one.object for one in map(Triple.of_line, lines) if is_ours(one.object)}
    named = map(Triple.of_line, naming.lines(graph(), own | targets))
    return sorted(lines.union(one.line for one in named if one.subject in own or one.predicate in (TYPE, _NAME)))


def in_schema_org(entities: list[str]) -> Subjects:
    """Return the schema.org view of these entities, for `json_ld`. Asking for many at once is quicker."""
    return grouped(view_lines("schema", entities))


def json_ld(entity: str, subjects: Subjects) -> Markup | None:
    """Return an entity as JSON-LD that no text can end a script element from, or None if the view leaves it out."""
    if entity not in subjects:
        return None
    # A context of its own spares every reader the request for schema.org's.
    return htmlsafe_json_dumps({"@context": {"@vocab": SCHEMA}} | _node(entity, subjects), ensure_ascii=False)


def _node(iri: str, subjects: Subjects, *, is_target: bool = False) -> dict[str, Any]:
    node: dict[str, Any] = {"@id": text_of(iri)}
    for prop, values in subjects.get(iri, {}).items():
        if prop == TYPE:
            node["@type"] = _one_or_list([_local_name(value) for value in values])
        elif prop == _NAME or not is_target:
            node[_local_name(prop)] = _one_or_list([_value(value, subjects) for value in values])
    return dict(sorted(node.items()))


def _value(term: str, subjects: Subjects) -> Any:
    if not is_literal(term):
        return _node(term, subjects, is_target=True)
    if language := language_of(term):
        return {"@value": text_of(term), "@language": language}
    if datatype := suffix_of(term).removeprefix("^^"):
        return {"@value": text_of(term), "@type": text_of(datatype)}
    return text_of(term)


def _local_name(iri: str) -> str:
    return text_of(iri).removeprefix(SCHEMA)


def _one_or_list(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values
