"""Telling a slip of the keyboard from another word."""

from collections.abc import Iterable
from functools import lru_cache

from rapidfuzz.distance import OSA

from marc2rdf.marc.text import unaccented

_unaccented_term = lru_cache(maxsize=10_000)(unaccented)


def misspelt(text: str, known: Iterable[str]) -> str:
    """Return the one known term that a text is a typo of, or "" if there is none or several.

    A typo differs in case or accents, and by at most one letter in each word.
    So `operní` is no typo of `operetní`, however alike the two look.
    """
    plain, terms = unaccented(text), {term: _unaccented_term(term) for term in known}
    near = [term for term, letters in terms.items() if letters == plain]
    near = near or [term for term, letters in terms.items() if _is_slip(plain, letters)]
    return near[0] if len(near) == 1 and near[0] != text else ""


def _is_slip(text: str, term: str) -> bool:
    words, right_words = text.split(), term.split()
    if len(words) != len(right_words):
        return _differs_by_one(text, term)
    # In a short word, one letter makes another word: "of" and "on".
    pairs = zip(words, right_words, strict=True)
    return all(word == right or (len(right) > 3 and _differs_by_one(word, right)) for word, right in pairs)


def _differs_by_one(text: str, term: str) -> bool:
    """Whether one letter is added, dropped, replaced or swapped with the next."""
    return OSA.distance(text, term, score_cutoff=1) <= 1
