"""`?x m2r:matches "words"` and `?x m2r:noteMatches "words"`: the search index, asked from within SPARQL."""

import re
from typing import TypeGuard

import pyoxigraph

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.rdf.terms import named
from marc2rdf.sparql import syntax, tree
from marc2rdf.sparql.checking import parse_checked
from marc2rdf.sparql.hint import Hint, QueryError, Says
from marc2rdf.sparql.tree import Element, Group, PathLink, Pattern
from marc2rdf.sparql.writer import Writer, written

MATCHES, NOTE_MATCHES = named(syntax.MATCHES), named(syntax.NOTE_MATCHES)


def is_word_search(element: Element) -> TypeGuard[Pattern]:
    """Whether an element asks for the words of headings or of notes."""
    return isinstance(element, Pattern) and element.verb in (PathLink(MATCHES), PathLink(NOTE_MATCHES))


def with_matches_listed(text: str, catalogue: Catalogue) -> str:
    """Return a query or an update with a VALUES list of the entities that each `m2r:matches` finds."""
    if not _search_term_in(text):
        return text
    words = WordSearch(catalogue)
    if syntax.is_update(text):
        text = _in_update(text, words)
    else:
        parsed = parse_checked(text, syntax.MATCHES)
        text = written(parsed, tree.query_with_groups(parsed.query, words.group))
    if term := _search_term_in(text):
        raise QueryError(Hint(Says.WORDS_MISPLACED, {"term": term}))
    return text


def _search_term_in(text: str) -> str:
    """Return the name of a search that a text asks for, or "" if it asks for none."""
    return next((term for term in (syntax.MATCHES, syntax.NOTE_MATCHES) if syntax.tokens_naming(text, term)), "")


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
            if is_word_search(one)
            else tree.with_groups(one, lambda inner: self.group(inner, given))
            for one in group.elements
        ]
        return Group(tuple(elements))

    def _listed(self, pattern: Pattern, given: dict[str, list[str]]) -> Element:
        terms = given.get(pattern.object, [pattern.object])
        rows = [(iri, term) for term in terms for iri in self._entities(term, pattern)]
        return tree.table((pattern.subject, pattern.object), rows)

    def _entities(self, term: str, pattern: Pattern) -> list[str]:
        # The title 1984 may be typed as a number.
        text = term if term.isdigit() else text_of_literal(term)
        words = searchable(text or "").split()
        is_in_notes = pattern.verb == PathLink(NOTE_MATCHES)
        if not words:
            name = syntax.NOTE_MATCHES if is_in_notes else syntax.MATCHES
            raise QueryError(Hint(Says.WORDS_MISSING, {"term": name}, pattern.line))
        if not is_in_notes:
            return self._catalogue.words.all_with(words)
        if not self._catalogue.words.has_notes():
            raise QueryError(Hint(Says.NOTES_NOT_INDEXED, {}, pattern.line))
        return self._catalogue.words.all_with_notes(words)
