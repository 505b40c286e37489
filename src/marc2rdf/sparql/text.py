"""From what the user names (a shipped query, a file, or SPARQL itself) to text that Oxigraph can take."""

import difflib
import os
import re
from collections.abc import Mapping
from pathlib import Path

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.marc.encoding import wide_codec
from marc2rdf.sparql import syntax
from marc2rdf.sparql.checking import check_syntax, refuse_too_large
from marc2rdf.sparql.hint import Hint, QueryError, Says
from marc2rdf.sparql.parameters import terms_for
from marc2rdf.sparql.shipped_queries import outside_queries, queries
from marc2rdf.sparql.sort_keys import with_alphabet
from marc2rdf.sparql.staff import refuse_staff_names
from marc2rdf.sparql.word_search import with_matches_listed

Parameters = Mapping[str, object]


def query_text(given: str | PathLike) -> str:
    """Return the SPARQL of a shipped query or of a file, or the text itself if it is SPARQL."""
    if isinstance(given, str) and given in queries():
        return queries()[given].text
    if isinstance(given, str) and given in outside_queries():
        raise QueryError(Hint(Says.FOR_ANOTHER_ENDPOINT, {"term": given}))
    return text_or_file(given, list(queries()))


def text_or_file(given: str | PathLike, names: list[str], command: str = "query") -> str:
    """Return a file's text, or the text itself if it looks like SPARQL. A refusal suggests one of `names`."""
    text = os.fspath(given)
    if os.path.isfile(text):  # noqa: PTH113 - unlike Path, it takes a text too long for a file name.
        data = Path(text).read_bytes()
        try:
            return data.decode(wide_codec(data) or "utf-8-sig")
        except UnicodeError:
            raise Marc2RdfError(f"{text}: save the file as UTF-8") from None
    if isinstance(given, str) and re.search(r"(?i)[{}<]|^\s*(describe|select|ask|clear|drop|load)\s", text):
        return text
    close = difflib.get_close_matches(text, names, 1)
    hint = f"Did you mean {close[0]}?" if close else f"{command} --list shows the names."
    raise Marc2RdfError(f"'{text}' is neither a shipped {command}'s name, a file nor SPARQL. {hint}")


def prepared(text: str, parameters: Parameters, catalogue: Catalogue) -> str:
    """Return the query with its aliases resolved, its parameters bound and its words searched for.

    It is then standard SPARQL, but for its undeclared prefixes.
    """
    return with_matches_listed(with_parameters(text, parameters, catalogue), catalogue)


def with_parameters(text: str, parameters: Parameters, catalogue: Catalogue) -> str:
    """Return the query with its aliases resolved and its parameters bound. Each pattern stays on its line."""
    typed = as_typed(text, catalogue)
    check_syntax(typed)  # Now, so that a mistake is told in the user's own words.
    resolved = with_alphabet(syntax.with_aliases_resolved(typed), catalogue)
    return syntax.with_values(resolved, terms_for(text, parameters, catalogue))


def spelled_out(text: str, catalogue: Catalogue, *, is_for_staff: bool = False) -> str:
    """Return a query or an update with its aliases resolved and its words searched for."""
    text = with_alphabet(syntax.with_aliases_resolved(as_typed(text, catalogue)), catalogue)
    if not is_for_staff:
        refuse_staff_names(text)
    return with_matches_listed(text, catalogue)


def as_typed(text: str, catalogue: Catalogue) -> str:
    """Return the text with the prefixes of the user's profile on its first line. Refuse one that is too large."""
    refuse_too_large(text)
    own = catalogue.setup.profiles.general.prefixes
    declared = "".join(f"PREFIX {name}: <{iri}> " for name, iri in own.items() if f"{name}:" in text)
    return declared + syntax.composed(text)
