"""A publication whose work is shared: what is then said of that work, and what stays the publication's own.

Many editions share one work, so one edition's subjects, genres and series must not be stated of it. They go to the
record's own #work, which is RDA's aggregating work. The same holds for an expression that a record names by its id.
"""

import re
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.description import SELF, Details, relationship
from marc2rdf.mapping.headings.heading import NAME_TAGS, as_key
from marc2rdf.mapping.iris import fragment
from marc2rdf.rdf.terms import LABEL, TYPE, named, quoted, text_of

_WORK, _EXPRESSION = fragment(SELF, "work"), fragment(SELF, "expression")
_LINE_OF_WORK = re.compile(f"\n({_WORK}) (\\S+) (.*) \\.")
_LINE_OF_EITHER = re.compile(f"\n({_WORK}|{_EXPRESSION}) (\\S+) (.*) \\.")
_ACCESS_POINT = model.KINDS["expression"].access_point
_NAMING = frozenset([TYPE, LABEL, model.MARC_KEY, model.KINDS["work"].name, model.WORK_EXPRESSED, _ACCESS_POINT])
_OF_ANY_COPY = (model.LANGUAGE, named("rdae:P20001"))
"""Language and content type. The translator is not among them, since one heading may serve several translations."""
_OF_MAIN_ENTRY = frozenset((model.MARC_TAG, quoted(tag)) for tag in NAME_TAGS)
_OF_SERIAL = frozenset((model.MARC_TAG, quoted(tag)) for tag in ("780", "785"))
_IS_SERIAL = f"{SELF} {model.SORT} {named('m2r:serial')} .".encode()


class Shared(NamedTuple):
    """What a publication has in common with others."""

    work: str
    expression: str = ""
    joined_by: str = ""
    """The title by which the work was found, if no uniform title names it."""


def speaks_of_the_work(details: Details, text: bytes) -> bool:
    """Whether a link of the record with these lines is true of all editions: a main entry, or a serial's sequel."""
    return not _OF_MAIN_ENTRY.isdisjoint(details) or (not _OF_SERIAL.isdisjoint(details) and _IS_SERIAL in text)


def divided(text: str, shared: Shared, of_the_work: set[tuple[str, str]]) -> tuple[str, list[str]]:
    """Divide a record's lines, which still have SELF, into its own and those about what it shares.

    `of_the_work` has the property and the target of each link that `speaks_of_the_work`.
    Most lines stay as they are, so they are not taken apart.
    """
    text = "\n" + text
    title, access_point = _value(text, SELF, LABEL), _value(text, _EXPRESSION, _ACCESS_POINT)
    in_place_of = {_WORK: shared.work, _EXPRESSION: shared.expression}
    of_shared: list[str] = []
    added: list[str] = []
    speaking: set[str] = set()

    def kept(line: re.Match[str]) -> str:
        subject, prop, value = line.groups()
        if prop in _NAMING:
            return ""  # The shared entity has its own names, and the record's nodes get the title's below.
        if (prop, value) in of_the_work or (subject == _EXPRESSION and prop in _OF_ANY_COPY):
            of_shared.append(f"{in_place_of[subject]} {prop} {value} .")
            # Many records add to a shared entity. A relationship node tells which said what.
            if f" {model.TARGET} {value} ." not in text:
                added.extend(relationship(SELF, prop, value, ()))
            return ""
        speaking.add(subject)
        return line[0]

    own = (_LINE_OF_EITHER if shared.expression else _LINE_OF_WORK).sub(kept, text)
    if _WORK in speaking:
        added += [f"{SELF} {model.WORK_MANIFESTED} {_WORK} .", *_titled(_WORK, "work", title)]
    if shared.expression:
        added.append(f"{SELF} {model.EXPRESSION_MANIFESTED} {shared.expression} .")
    if shared.expression and _EXPRESSION not in speaking:
        own = own.replace(f"\n{SELF} {model.EXPRESSION_MANIFESTED} {_EXPRESSION} .", "")
    else:
        own = own.replace(f"\n{_EXPRESSION} {model.WORK_EXPRESSED} {_WORK} .", "")
        added.append(f"{_EXPRESSION} {model.WORK_EXPRESSED} {shared.work} .")
    if _EXPRESSION in speaking:
        added += [*_titled(_EXPRESSION, "expression", title), f"{_EXPRESSION} {_ACCESS_POINT} {access_point} ."]
    if shared.joined_by:
        added.append(f"{_EXPRESSION} {model.JOINED_BY_TITLE} {quoted(shared.joined_by)} .")
    return "\n".join([own, *dict.fromkeys(added)])[1:], of_shared


def _value(text: str, subject: str, prop: str) -> str:
    """The way back maps one field at a time, and its lines may lack the value."""
    _, found, rest = text.partition(f"\n{subject} {prop} ")
    return rest.partition("\n")[0].removesuffix(" .") if found else '""'


def _titled(node: str, kind: str, title: str) -> list[str]:
    """A node's class and label. It claims no title of a work."""
    key = quoted(as_key("130 0", [("a", text_of(title))]))
    return [
        f"{node} {TYPE} {model.KINDS[kind].rdf_class} .",
        f"{node} {LABEL} {title} .",
        f"{node} {model.MARC_KEY} {key} .",
    ]
