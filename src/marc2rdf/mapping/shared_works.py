"""A publication whose work is shared: what is then said of that work, and what stays the publication's own.

Many editions share one work, so one edition's subjects, genres and series must not be stated of it. They go to the
record's own #work, which is RDA's aggregating work. The same holds for an expression that a record names by its id.
"""

from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.description import relationship
from marc2rdf.mapping.headings.heading import NAME_TAGS, as_key
from marc2rdf.mapping.iris import fragment
from marc2rdf.rdf.terms import LABEL, TYPE, named, quoted, text_of

_NAMING = frozenset([TYPE, LABEL, model.MARC_KEY, model.KINDS["work"].name, model.WORK_EXPRESSED])
_ACCESS_POINT = model.KINDS["expression"].access_point
_OF_ANY_COPY = (model.LANGUAGE, named("rdae:P20001"))
"""Language and content type. The translator is not among them, since one heading may serve several translations."""
_TAGS_OF_ANY_WORK = frozenset(map(quoted, NAME_TAGS))
_TAGS_OF_A_SERIAL = _TAGS_OF_ANY_WORK | {quoted("780"), quoted("785")}
_SERIAL = named("m2r:serial")


class Shared(NamedTuple):
    """What a publication has in common with others."""

    work: str
    expression: str = ""
    joined_by: str = ""
    """The title by which the work was found, if no uniform title names it."""


def divided(iri: str, lines: list[str], shared: Shared) -> tuple[list[str], list[str]]:
    """Divide a record's lines into its own and those about the shared work, and expression if there is one."""
    own_work, own_expression = fragment(iri, "work"), fragment(iri, "expression")
    in_place_of = {own_work: shared.work, own_expression: shared.expression}
    starts = (f"{own_work} ", f"{own_expression} ") if shared.expression else f"{own_work} "
    own = [line for line in lines if not line.startswith(starts)]
    qualified = _qualified(own, is_serial=f"{iri} {model.SORT} {_SERIAL} ." in own)
    of_shared, speaking = [], set()
    for line in (line for line in lines if line.startswith(starts)):
        subject, prop, value = line.removesuffix(" .").split(" ", 2)
        if prop in _NAMING or prop == _ACCESS_POINT:
            continue  # The shared entity has its own names, and the record's nodes get the title's below.
        if qualified.get((prop, value)) or (subject == own_expression and prop in _OF_ANY_COPY):
            of_shared.append(f"{in_place_of[subject]} {prop} {value} .")
            # Many records add to a shared entity. A relationship node tells which said what.
            if (prop, value) not in qualified:
                own += relationship(iri, prop, value, ())
        else:
            own.append(line)
            speaking.add(subject)
    title = _value(lines, iri, LABEL)
    if own_work in speaking:
        own += [f"{iri} {model.WORK_MANIFESTED} {own_work} .", *_titled(own_work, "work", title)]
    if shared.expression:
        own.append(f"{iri} {model.EXPRESSION_MANIFESTED} {shared.expression} .")
    if shared.expression and own_expression not in speaking:
        gone = f"{iri} {model.EXPRESSION_MANIFESTED} {own_expression} ."
    else:
        gone = f"{own_expression} {model.WORK_EXPRESSED} {own_work} ."
        own.append(f"{own_expression} {model.WORK_EXPRESSED} {shared.work} .")
    if own_expression in speaking:
        own += _titled(own_expression, "expression", title)
        own.append(f"{own_expression} {_ACCESS_POINT} {_value(lines, own_expression, _ACCESS_POINT)} .")
    if shared.joined_by:
        own.append(f"{own_expression} {model.JOINED_BY_TITLE} {quoted(shared.joined_by)} .")
    return [line for line in own if line != gone], list(dict.fromkeys(of_shared))


def _value(lines: list[str], subject: str, prop: str) -> str:
    """The way back maps one field at a time, and its lines may lack the value."""
    start = f"{subject} {prop} "
    return next((line[len(start) : -2] for line in lines if line.startswith(start)), '""')


def _qualified(lines: list[str], *, is_serial: bool) -> dict[tuple[str, str], bool]:
    """Each statement that has a relationship node, with whether its field speaks of the shared work."""
    tags = _TAGS_OF_A_SERIAL if is_serial else _TAGS_OF_ANY_WORK
    property_of, of_the_work, targets = {}, set(), []
    for line in lines:
        if "#rel-" in line:
            node, prop, value = line.removesuffix(" .").split(" ", 2)
            if prop == model.PROPERTY:
                property_of[node] = value
            elif prop == model.TARGET:
                targets.append((node, value))
            elif prop == model.MARC_TAG and value in tags:
                of_the_work.add(node)
    qualified: dict[tuple[str, str], bool] = {}
    for node, target in targets:
        statement = property_of[node], target
        qualified[statement] = qualified.get(statement, False) or node in of_the_work
    return qualified


def _titled(node: str, kind: str, title: str) -> list[str]:
    """A node's class and label. It claims no title of a work."""
    key = quoted(as_key("130 0", [("a", text_of(title))]))
    return [
        f"{node} {TYPE} {model.KINDS[kind].rdf_class} .",
        f"{node} {LABEL} {title} .",
        f"{node} {model.MARC_KEY} {key} .",
    ]
