"""The heading that an entity's statements give.

One of ours has a MARC key, and states its heading in several other ways: an edit to any of them gives the new heading.
For an entity that an edit describes, or in RDA that someone else wrote, a heading is composed of its names.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, NoReturn

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.derived import sort_by_heading
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.entity import state_names
from marc2rdf.mapping.headings import heading as headings
from marc2rdf.mapping.headings.from_text import article_by_count, from_label, nonfiling_count, respelled
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, make_heading
from marc2rdf.mapping.headings.joins import in_languages, joined
from marc2rdf.mapping.headings.recoding import recoded
from marc2rdf.mapping.view import Graph, Said, plain
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, Triple, is_literal, named
from marc2rdf.rdf.vocabulary import readable

Texts = dict[str, list[str]]

SPELLING = frozenset([model.MARC_KEY, LABEL, model.SHELFMARK, model.FORM_QUALIFIER, model.QUALIFIER]).union(
    *((kind.access_point, kind.name) for kind in model.KINDS.values())
)
"""The properties whose values spell a heading, or a part of one."""
AUTHORS = tuple(map(named, ("rdaw:P10065", "rdaw:P10061", "rdaw:P10053")))
"""The roles whose agent opens a work's heading: creator, author and composer."""

_FORM = named("rdaw:P10004")
_BIRTH_AND_DEATH = (named("rdaa:P50121"), named("rdaa:P50120"))
_OTHER_NAMES = (LABEL, named("skos:prefLabel"), named("dcterms:title"), "<http://xmlns.com/foaf/0.1/name>")
_ACCESS_POINT, _PREFERRED_NAME, _ANY_NAME = range(3)
_APPELLATIONS = {
    _ACCESS_POINT: re.compile("authorizedAccessPoint"),
    _PREFERRED_NAME: re.compile("preferred(?:Title|Name)"),
    _ANY_NAME: re.compile("titleProper|(?:title|name)Of"),
}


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
    positions = headings.name_positions(old, conventions)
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
    positions = headings.name_positions(heading, conventions)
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


class Name(NamedTuple):
    """One of an entity's names. The lower its rank, the nearer it is to a heading."""

    rank: int
    text: str

    @property
    def is_access_point(self) -> bool:
        """Whether it is a whole heading already, with dates and qualifiers."""
        return self.rank == _ACCESS_POINT


@lru_cache(maxsize=5000)
def _rank(prop: str) -> int | None:
    _, _, local_name = vocabulary.readable(prop).partition(":")
    ranks = (rank for rank, pattern in _APPELLATIONS.items() if pattern.match(local_name))
    return next(ranks, _ANY_NAME if prop in _OTHER_NAMES else None)


def is_naming(prop: str) -> bool:
    """Whether a statement only says what an entity is and is called."""
    return prop in (TYPE, model.MARC_KEY, model.NOMEN_STRING) or _rank(vocabulary.canonical(prop)) is not None


def best_name(node: str, graph: Graph) -> Name:
    """Return the name that is nearest to a heading. Its text is empty if there is none."""
    names = []
    for prop, values in graph.said(node).items():
        rank = _rank(prop)
        if rank is None:
            continue
        for value in values:
            strings = [value] if is_literal(value) else graph.said(value).get(model.NOMEN_STRING, [])
            names += [Name(rank, text) for text in map(plain, strings) if text]
    return min(names, default=Name(_ANY_NAME, ""))


def composed_heading(node: str, kind: str, graph: Graph, conventions: Conventions) -> Heading | None:
    """Make a heading of an entity's name and of what RDA adds to a name. None if it has no name."""
    said = graph.said(node)
    name = best_name(node, graph)
    if kind == "expression" and not name.is_access_point:
        return _of_expression(name.text, said, graph, conventions)
    if not name.text:
        return None
    text = name.text if name.is_access_point else _with_additions(name.text, kind, said)
    authors = {one for prop in AUTHORS for one in said.get(prop, [])}
    if (
        kind == "work"
        and len(authors) == 1
        and _sort_of(text, said, graph, conventions) not in conventions.kinds_under_title
    ):
        author = graph.heading(authors.pop(), conventions, "person")
        if author and author.kind in model.AGENTS and (not name.is_access_point or text.startswith(author.label)):
            title = text.removeprefix(author.label).lstrip(". ") or text
            return joined(author, list(author.subfields), [("t", title)], conventions)
    heading = from_label(text, kind, conventions)
    return heading._replace(subfields=tuple(recoded(heading.tag, list(heading.subfields), (), conventions)))


def _sort_of(title: str, said: Said, graph: Graph, conventions: Conventions) -> str:
    """What sort of work it is: by its qualifier, or else by its forms."""
    forms = [plain(one) if is_literal(one) else best_name(one, graph).text for one in said.get(_FORM, [])]
    return sort_by_heading(from_label(title, "work", conventions), conventions) or conventions.sort_of(forms)


def _with_additions(name: str, kind: str, said: Said) -> str:
    """A person's name gets the years of life, and a title its qualifier, unless they have them."""
    texts = texts_of(said)
    if kind == "person" and not re.search(r"\d", name):
        years = [re.sub(r"(?<=\d{4}).*", "", next(iter(texts.get(prop, [])), "")) for prop in _BIRTH_AND_DEATH]
        return f"{name}, {'-'.join(years)}" if any(years) else name
    if kind in model.TITLES and not name.endswith(")"):
        # The form comes first, and a year last.
        parts = [*texts.get(model.FORM_QUALIFIER, []), *sorted(texts.get(model.QUALIFIER, []), key=str.isdigit)]
        return f"{name} ({' : '.join(parts)})" if parts else name
    return name


def _of_expression(name: str, said: Said, graph: Graph, conventions: Conventions) -> Heading | None:
    work = next((graph.heading(one, conventions, "work") for one in said.get(model.WORK_EXPRESSED, [])), None)
    if work is None and name:
        work = from_label(name, "work", conventions)
    codes = sorted(plain(language).rpartition("/")[2] for language in said.get(model.LANGUAGE, []))
    if work is None or not codes:
        return work
    return in_languages(work, codes, conventions.new_record["language"], conventions)
