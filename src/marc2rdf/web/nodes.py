"""Terms as the pages show them: with a label, and a link if it is safe to follow."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple
from urllib.parse import unquote

from flask import g

from marc2rdf.catalogue.reads import Reads, statement_key
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.rules.fixed import TermRule
from marc2rdf.mapping.view import Said
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import (
    LABEL,
    PREFIXES,
    RDA,
    TYPE,
    Triple,
    is_literal,
    is_under,
    language_of,
    short,
    text_of,
)
from marc2rdf.web.context import edition, href, language, snapshot
from marc2rdf.web.countries import area_name, country_name
from marc2rdf.web.words import sort_name

_AREAS = "http://id.loc.gov/vocabulary/geographicAreas/"
_COUNTRIES = "http://id.loc.gov/vocabulary/countries/"


class Shown(NamedTuple):
    """A value on a page. `kind` is set only for an entity of this store, and `note` stands beside the text."""

    text: str
    href: str | None = None
    kind: str = ""
    note: str = ""
    language: str = ""


class _NotedSaid(Mapping[str, list[str]]):
    """A node's statements, which note what is asked of them. A page then outlasts changes to what it does not show."""

    def __init__(self, node: str, statements: Said, reads: Reads) -> None:
        self._node, self._statements, self._reads = node, statements, reads

    def __getitem__(self, prop: str) -> list[str]:
        self._reads.note(statement_key(self._node, prop))
        return self._statements[prop]

    def __iter__(self) -> Iterator[str]:
        self._reads.note(owner(self._node))
        return iter(self._statements)

    def __len__(self) -> int:
        self._reads.note(owner(self._node))
        return len(self._statements)


def said(node: str) -> Mapping[str, list[str]]:
    """Return a node's own statements. Each entity's are read once a request."""
    blocks: dict[str, dict[str, Said]] = g.setdefault("blocks", {})
    entity, extract = owner(node), edition().extract()
    reads = extract.catalogue.reads
    if entity not in blocks:
        subjects = blocks[entity] = {}
        with reads.unheard():
            lines = extract.lines_of(entity)
        for subject, prop, value in map(Triple.of_line, lines):
            subjects.setdefault(subject, {}).setdefault(prop, []).append(value)
    statements = blocks[entity].get(node, {})
    return statements if reads.keys is None else _NotedSaid(node, statements, reads)


def forget() -> None:
    """Drop what `said` has read. A static site is one long request, which would fill the memory."""
    g.pop("blocks", None)


def first_text(node: str, *props: str) -> str:
    """Return the text of the first of these properties that the node has, or "" if it has none."""
    about = said(node)
    return next((text_of(about[prop][0]) for prop in props if prop in about), "")


def kind_of(node: str) -> str:
    """Return a node's kind, such as `work`, or "" if it has none."""
    return next((model.KIND_OF_CLASS[one] for one in said(node).get(TYPE, []) if one in model.KIND_OF_CLASS), "")


def is_ours(term: str) -> bool:
    """Whether a term is an IRI under the store's base."""
    return is_under(term, snapshot().setup.base)


def shown(term: str, note: str = "") -> Shown:
    """Return any term as a page shows it, under the best name that is known for it."""
    if is_literal(term):
        return Shown(text_of(term), note=note, language=language_of(term))
    iri = text_of(term)
    if is_ours(term) and (label := first_text(term, LABEL)):
        return Shown(label, href(iri), kind_of(term), note)
    if sort := sort_name(term, language()):
        return Shown(sort, note=note)
    if iri.startswith(schemes := f"{snapshot().setup.base}scheme/"):
        return Shown(unquote(iri.removeprefix(schemes)), note=note)  # A thesaurus that has only a code.
    if term in vocabulary.terms() and iri.startswith((RDA, PREFIXES["m2r"])):
        return Shown(vocabulary.readable(term), None, note=note)
    return Shown(_name_of(term) or unquote(short(term).strip("<>"), errors="replace"), href(iri), note=note)


def shown_once(terms: list[str]) -> list[Shown]:
    """Return terms as a page shows them side by side. An entity stands for a text that only repeats its label."""
    items = list(dict.fromkeys(map(shown, terms)))
    linked = {item.text for item in items if item.href}
    return [item for item in items if item.href or item.text not in linked]


def _name_of(term: str) -> str:
    """The name of a language, a country or a term in RDA's lists."""
    profile = snapshot().setup.profiles.named("marc21")
    code = "cze" if language() == "cs" else "eng"
    if is_under(term, PREFIXES["lang"]):
        _, _, language_code = text_of(term).rpartition("/")
        return profile.conventions.languages.name(language_code, code)
    if known := profile.conventions.identifiers.recognised(term):
        scheme, number = known
        is_acronym = len(scheme.name) <= 5  # VIAF and ORCID, but Wikidata.
        return f"{scheme.name.upper() if is_acronym else scheme.name.title()} {number}"
    if is_under(term, _COUNTRIES):
        return country_name(text_of(term).removeprefix(_COUNTRIES), language())
    if is_under(term, _AREAS):
        return area_name(text_of(term).removeprefix(_AREAS), language())
    rules = [rule for rule in rulebook_of(profile)["bibliographic"].rules if isinstance(rule, TermRule)]
    return next(filter(None, (rule.name_of(term, code) for rule in rules)), "")
