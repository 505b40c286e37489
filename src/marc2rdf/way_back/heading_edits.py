"""A heading is stated in several ways. An edit to any one of them gives the new heading."""

from collections.abc import Callable
from typing import NoReturn

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.entity import state_names
from marc2rdf.mapping.headings import heading as headings
from marc2rdf.mapping.headings.articles import article_by_count, nonfiling_count
from marc2rdf.mapping.headings.from_text import respelled
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, make_heading
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.mapping.view import Said, plain
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import LABEL, Triple, is_literal
from marc2rdf.rdf.vocabulary import readable

Texts = dict[str, list[str]]

SPELLING = frozenset([model.MARC_KEY, LABEL, model.SHELFMARK, model.FORM_QUALIFIER, model.QUALIFIER]).union(
    *((kind.access_point, kind.name) for kind in model.KINDS.values())
)
"""The properties whose values spell a heading, or a part of one."""


def texts_of(said: Said) -> Texts:
    """Return a subject's literals, as texts by property."""
    return {prop: [plain(value) for value in values if is_literal(value)] for prop, values in said.items()}


def names_of(said: Said) -> Texts:
    """Return those of a subject's texts that spell its heading, or a part of that."""
    return texts_of({prop: values for prop, values in said.items() if prop in SPELLING})


def stated_by(heading: Heading, kind: str, conventions: Conventions) -> Texts:
    """Return the texts in which an entity of a kind has its heading."""
    out = Description({kind: "<>"}, conventions, "")
    state_names(out, heading)
    said: Said = {}
    for _, prop, value in map(Triple.of_line, out.lines):
        said.setdefault(prop, []).append(value)
    return names_of(said)


def edited(old: Heading, kind: str, was: Texts, now: Texts, conventions: Conventions) -> Heading:
    """Return the heading that an entity's edited statements give. Raises RecordError if they give more than one."""
    name = model.KINDS[kind].name
    # The first of these that was edited gives the heading, and the others must agree with it.
    ways: dict[str, Callable[[Heading, str, Conventions], Heading]] = {
        model.MARC_KEY: _with_marc_key,
        LABEL: respelled,
        model.KINDS[kind].access_point: respelled,
        name: _with_name,
    }
    if old.kind == "item":
        ways[model.SHELFMARK] = with_shelfmark
    changes = {prop: text for prop in ways if (text := _new_text(prop, was, now))}
    first = next(iter(changes), None)
    heading = ways[first](old, changes[first], conventions) if first else old
    if first != model.MARC_KEY and kind not in model.TITLES and _hyphen_pairs(heading) > _hyphen_pairs(old):
        message = (
            f"'{heading.label}' has a new subdivision, and a label does not tell its subfield; "
            f"change m2r:marcKey instead, which is now '{old.marc_key()}'"
        )
        raise RecordError("edit not held", message, "1XX")
    if first in (None, name) and kind in model.TITLES:
        heading = _with_qualifiers(heading, was, now, conventions)
    if first != model.MARC_KEY and heading != old:
        heading = _with_fitting_indicators(heading, old, conventions)
    given = stated_by(heading, kind, conventions)
    for prop, text in changes.items():
        if prop != first and text not in given.get(prop, []):
            _contradiction(f"it has two headings: '{heading.label}', but {readable(prop)} '{text}'")
    return heading


def _hyphen_pairs(heading: Heading) -> int:
    return sum(text.count("--") for _, text in heading.subfields)


def _new_text(prop: str, was: Texts, now: Texts) -> str | None:
    """The text that has replaced a property's old one. Only of shelfmarks may there be several."""
    texts = sorted(set(now.get(prop, [])))
    if not any(text and text not in was.get(prop, []) for text in texts):
        return None
    if len(texts) > 1 and prop != model.SHELFMARK:
        listed = " and ".join(f"'{text}'" for text in texts)
        _contradiction(f"it has two headings: {readable(prop)} is both {listed}")
    return texts[0] if len(texts) == 1 else None


def _with_marc_key(old: Heading, key: str, conventions: Conventions) -> Heading:
    return from_marc_key(key, conventions) or _contradiction(f"'{key}' is no MARC key")


def _with_fitting_indicators(new: Heading, old: Heading, conventions: Conventions) -> Heading:
    """A title's count of nonfiling characters, and whether a name is inverted, follow from the new words."""
    (_, old_start), *_ = old.subfields
    (_, start), *_ = new.subfields
    if new.tag == "130" and start != old_start:
        article = article_by_count(old_start, old.indicators[1])
        languages = [conventions.new_record["language"]]
        # An article that the old title had and did not count is no article to this cataloguer.
        if nonfiling_count(old_start, "", languages, conventions):
            languages = []
        return new._replace(indicators=f" {nonfiling_count(start, article, languages, conventions)}")
    if new.tag == "100" and new.indicators == "0 " and ", " in start and ", " not in old_start:
        return new._replace(indicators="1 ")
    return new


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
            if parts[place].endswith("."):
                rest = rest.removeprefix(".")
            subfields[index] = (code, parts[place] + rest)
    if len(subfields) < len(old.subfields):
        return headings.part_of(old, subfields, conventions)
    return make_heading(old.tag, old.indicators, subfields, conventions)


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
    """Return a manuscript's heading with another shelfmark in $n."""
    kept = [(code, text) for index, (code, text) in enumerate(old.subfields) if code != "n" or index < old.title_start]
    return joined(old, kept, [("n", shelfmark)], conventions)
