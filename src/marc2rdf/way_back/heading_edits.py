"""A heading is stated in several ways. An edit to any one of them gives the new heading."""

from collections.abc import Callable
from typing import NoReturn

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.entity import describe
from marc2rdf.mapping.headings import heading as headings
from marc2rdf.mapping.headings.from_text import respelled
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, make_heading
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.mapping.view import Said, plain
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import LABEL, Triple
from marc2rdf.rdf.vocabulary import readable

Texts = dict[str, list[str]]


def texts_of(said: Said) -> Texts:
    return {prop: [plain(value) for value in values if value[0] == '"'] for prop, values in said.items()}


def stated_by(heading: Heading, kind: str, conventions: Conventions) -> Texts:
    """The literals that a heading gives."""
    out = Description({kind: "<>"}, conventions, "")
    describe(out, heading)
    said: Said = {}
    for _, prop, value in map(Triple.of_line, out.lines):
        said.setdefault(prop, []).append(value)
    return texts_of(said)


def edited(old: Heading, kind: str, was: Texts, now: Texts, conventions: Conventions) -> Heading:
    """Raises RecordError if the edits give more than one heading."""
    name = model.KINDS[kind].name

    def by_label(text: str) -> Heading:
        return respelled(old, text, conventions)

    ways: dict[str, Callable[[str], Heading | None]] = {
        model.MARC_KEY: lambda text: from_marc_key(text, conventions) or _contradiction(f"'{text}' is no MARC key"),
        LABEL: by_label,
        model.KINDS[kind].access_point: by_label,
        name: lambda text: _with_name(old, text, conventions),
        model.SHELFMARK: lambda text: with_shelfmark(old, text, conventions),
    }
    changes = {}
    for prop in ways:
        new = [text for text in now.get(prop, []) if text and text not in was.get(prop, [])]
        if new and len(set(now[prop])) > 1 and prop != model.SHELFMARK:
            listed = " and ".join(f"'{text}'" for text in sorted(now[prop]))
            _contradiction(f"it has two headings: {readable(prop)} is both {listed}")
        if new and len(now[prop]) == 1 and (prop != model.SHELFMARK or old.kind == "item"):
            changes[prop] = new[0]
    first = next(iter(changes), None)
    heading = (first and ways[first](changes[first])) or old
    if first in (None, name) and kind in model.TITLES:
        heading = _with_qualifiers(heading, was, now, conventions)
    if first != model.MARC_KEY and heading.tag == "130" and heading.indicators[1] in "123456789":
        article = old.subfields[0][1][: int(heading.indicators[1])]
        heading = heading if heading.subfields[0][1].startswith(article) else heading._replace(indicators=" 0")
    given = stated_by(heading, kind, conventions)
    for prop, text in changes.items():
        if prop != first and text not in given.get(prop, []):
            _contradiction(f"it has two headings: '{heading.label}', but {readable(prop)} '{text}'")
    return heading


def _contradiction(message: str) -> NoReturn:
    raise RecordError("contradictory edit", message, "1XX")


def _with_name(old: Heading, name: str, conventions: Conventions) -> Heading:
    """Another preferred title or name, with the qualifiers, dates and other additions as they were."""
    positions = headings.name_positions(old)
    if not positions:
        return old
    subfields = list(old.subfields)
    parts = name.split(". ", len(positions) - 1)
    for place, index in reversed(list(enumerate(positions))):
        code, value = subfields[index]
        core = headings.bare(value, conventions) if index < len(subfields) - 1 else value
        title = core if old.kind == "person" else headings.split_qualifier(core, conventions)[0]
        if place >= len(parts):
            del subfields[index]
        else:
            rest = value[len(title) :]
            subfields[index] = (code, parts[place] + (rest[1:] if parts[place][-1:] == rest[:1] == "." else rest))
    return (
        headings.part_of(old, subfields, conventions)
        if len(subfields) < len(old.subfields)
        else make_heading(old.tag, old.indicators, subfields, conventions)
    )


def _with_qualifiers(heading: Heading, was: Texts, now: Texts, conventions: Conventions) -> Heading:
    ways = (model.FORM_QUALIFIER, model.QUALIFIER)
    if all(sorted(was.get(prop, [])) == sorted(now.get(prop, [])) for prop in ways):
        return heading
    subfields = list(heading.subfields)
    positions = headings.name_positions(heading)
    index = next((one for one in positions if "(" in subfields[one][1]), positions[0])
    code, value = subfields[index]
    core = headings.bare(value, conventions) if index < len(subfields) - 1 else value
    title, parts = headings.split_qualifier(core, conventions)
    for prop in ways:
        added = sorted(set(now.get(prop, [])) - set(was.get(prop, [])))
        for gone in [part for part in parts if part in was.get(prop, []) and part not in now.get(prop, [])]:
            parts[parts.index(gone) : parts.index(gone) + 1] = added[:1]
            added = added[1:]
        parts = added + parts if prop == model.FORM_QUALIFIER else parts + added
    subfields[index] = code, title + (f" ({' : '.join(parts)})" if parts else "") + value[len(core) :]
    return make_heading(heading.tag, heading.indicators, subfields, conventions)


def with_shelfmark(old: Heading, shelfmark: str, conventions: Conventions) -> Heading:
    kept = [one for index, one in enumerate(old.subfields) if one[0] != "n" or index < old.title_start]
    return joined(old, kept, [("n", shelfmark)], conventions)
