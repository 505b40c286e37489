"""`m2r:sortKey(?text)`: the alphabet of the catalogue's language, for ORDER BY.

A query may run where there is no catalogue. So the function is first given a name that has the language in it.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from pyoxigraph import Literal, NamedNode

from marc2rdf.catalogue.alphabet import alphabet_for, alphabet_of
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.rdf.terms import PREFIXES, named, text_of
from marc2rdf.sparql import syntax

_IRI = text_of(named(syntax.SORT_KEY))
_WITH_LANGUAGE = re.compile(rf"<{re.escape(_IRI)}-(?P<language>[a-z]{{2,3}})>")
_TEXTS = (NamedNode(f"{PREFIXES['xsd']}string"), NamedNode(f"{PREFIXES['rdf']}langString"))


def with_alphabet(text: str, catalogue: Catalogue) -> str:
    """Return a query in which `m2r:sortKey` names the catalogue's language."""
    if "sortKey" not in text:
        return text
    language, _, _ = alphabet_of(catalogue).language.partition("-")
    return syntax.with_term_replaced(text, syntax.SORT_KEY, f"<{_IRI}-{language}>")


def in_standard_order(text: str) -> str:
    """Return a query for another endpoint, which sorts by the texts themselves."""
    return _WITH_LANGUAGE.sub("STR", text)


def sort_functions(text: str) -> dict[NamedNode, Callable[..., Any]]:
    """Return the functions that Oxigraph needs in order to run a query, or to check it."""
    if "sortKey" not in text:
        return {}
    functions: dict[NamedNode, Callable[..., Any]] = {NamedNode(_IRI): partial(_sort_key, "en")}
    for found in _WITH_LANGUAGE.finditer(text):
        functions[NamedNode(text_of(found[0]))] = partial(_sort_key, found["language"])
    return functions


def _sort_key(language: str, *terms: Any) -> Any:
    """A number, a date or an IRI has its own order, and is returned as it is."""
    if len(terms) != 1:
        return None
    (term,) = terms
    if isinstance(term, Literal) and term.datatype in _TEXTS:
        return Literal(alphabet_for(language).key(term.value).hex())
    return term
