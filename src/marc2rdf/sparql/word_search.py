"""`?x m2r:matches "words"`: the search index, asked from within SPARQL."""

import re

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import named
from marc2rdf.sparql import syntax, tree
from marc2rdf.sparql.checking import parse_checked
from marc2rdf.sparql.tree import Element, Group, PathLink, Pattern
from marc2rdf.sparql.writer import Writer, written

MATCHES = named(syntax.MATCHES)


def with_matches_listed(text: str, catalogue: Catalogue) -> str:
    """Return a query or an update with a VALUES list of the entities that each `m2r:matches` finds."""
    if not _asks_for_words(text):
        return text
    words = WordSearch(catalogue)
    if syntax.is_update(text):
        text = _in_update(text, words)
    else:
        parsed = parse_checked(text, syntax.MATCHES)
        text = written(parsed, tree.query_with_groups(parsed.query, words.group))
    if _asks_for_words(text):
        raise Marc2RdfError('m2r:matches can stand only in a plain pattern after WHERE, as in ?x m2r:matches "words"')
    return text


def _asks_for_words(text: str) -> bool:
    if "matches" not in text:
        return False
    listed = syntax.tokens(text)
    namespaces = syntax.prefixes_of(listed)
    for token in listed:
        prefix, _, local = token.text.partition(":")
        if token.text == MATCHES or (token.kind == "name" and f"<{namespaces.get(prefix)}{local}>" == MATCHES):
            return True
    return False


def _in_update(text: str, words: "WordSearch") -> str:
    prologue = "".join(
        f"PREFIX {name}: <{iri}> " for name, iri in syntax.declared_prefixes(syntax.tokens(text)).items()
    )
    for start, end in reversed(syntax.update_patterns(text)):
        lines_before = "\n" * text.count("\n", 0, start)  # So that a message names the true line.
        parsed = parse_checked(f"{prologue}ASK {lines_before}{text[start:end]}", syntax.MATCHES)
        text = text[:start] + Writer.of(parsed).group(words.group(parsed.query.where)) + text[end:]
    return text


def text_of_literal(term: str) -> str | None:
    """Return the text of a literal in quotes as a query spells it, or None if the term is something else."""
    if not term.startswith(("'", '"')):
        return None
    untyped = re.sub(r"""(?<=["'])\^\^[^"']*$""", "", term)  # Its type may have a prefix that Turtle does not know.
    (quad,) = pyoxigraph.parse(f"<urn:s> <urn:p> {untyped} .", pyoxigraph.RdfFormat.TURTLE)
    assert isinstance(quad.object, pyoxigraph.Literal)
    return quad.object.value


class WordSearch:
    """Puts the entities that have some words in the place of the patterns that ask for them."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue

    def group(self, group: Group, outer: dict[str, list[str]] | None = None) -> Group:
        """Return a group without `m2r:matches`, at any depth. `outer` has the parameters that are given around it."""
        given = (outer or {}) | tree.given_values(group)
        elements = [
            self._listed(one, given)
            if isinstance(one, Pattern) and one.verb == PathLink(MATCHES)
            else tree.with_groups(one, lambda inner: self.group(inner, given))
            for one in group.elements
        ]
        return Group(tuple(elements))

    def _listed(self, pattern: Pattern, given: dict[str, list[str]]) -> Element:
        terms = given.get(pattern.object, [pattern.object])
        rows = [(iri, term) for term in terms for iri in self._entities(term, pattern.line)]
        return tree.table((pattern.subject, pattern.object), rows)

    def _entities(self, term: str, line: int) -> list[str]:
        # The title 1984 may be typed as a number.
        text = term if term.isdigit() else text_of_literal(term)
        words = searchable(text or "").split()
        if not words:
            raise Marc2RdfError(f"line {line}: m2r:matches takes words in quotes, or a parameter that has them")
        return self._catalogue.words.all_with(words)
