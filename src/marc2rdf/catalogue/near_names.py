"""Finding the entities that a name may mean, though it is in another order, shortened or misspelt.

The index has only words as they are spelled. So a slip is found by asking it for each way to mend one.
"""

from collections.abc import Iterator
from string import ascii_lowercase

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import RANKED_AT_MOST
from marc2rdf.catalogue.search_index import Indexed, Wanted, name_facet

_ALPHABETS = (ascii_lowercase, "абвгдежзиклмнопрстуфхцчшщъыьэюяєіјљњћђџґ", "αβγδεζηθικλμνξοπρστυφχψω")
_MOST_MENDED = 3
"""So many words of a long title are enough to find it."""
_LONGEST_MENDED = 30
_MOST_IN_A_NAME = 6
_MOST_TO_LEAVE_OUT = 12


def with_whole_name(catalogue: Catalogue, words: list[str], filters: list[list[str]]) -> list[Indexed]:
    """Return the entities that have the words as a whole name, also with its end put first, as a surname is."""
    turns = range(min(len(words), _MOST_IN_A_NAME))
    names = [name_facet(" ".join(words[-turn:] + words[:-turn])) for turn in turns]
    return catalogue.words.matching(facets=[names, *filters], limit=RANKED_AT_MOST)


def with_words(catalogue: Catalogue, words: list[str], filters: list[list[str]]) -> list[Indexed]:
    """Return the entities that have all the words in any order. A single letter is taken as an initial."""
    initials = [word for word in words if len(word) == 1 and word.isalpha()]
    spellings = [[word] for word in words if word not in initials]
    if not spellings:
        spellings, initials = [[word] for word in words], []
    return catalogue.words.fitting(Wanted(spellings=spellings, initials=initials, facets=filters), RANKED_AT_MOST)


def with_slips(catalogue: Catalogue, words: list[str], filters: list[list[str]]) -> list[Indexed]:
    """Return the entities that have the longest words but for a slip in each, or the name but for a space."""
    respaced = [name_facet(name) for name in _respaced(" ".join(words))]
    found = catalogue.words.matching(facets=[respaced, *filters], limit=RANKED_AT_MOST) if respaced else []
    longest = sorted((word for word in set(words) if 1 < len(word) <= _LONGEST_MENDED), key=lambda w: (-len(w), w))
    if spellings := [_mended(word) for word in longest[:_MOST_MENDED]]:
        found += catalogue.words.fitting(Wanted(spellings=spellings, facets=filters), RANKED_AT_MOST)
    return found


def with_fewer_words(catalogue: Catalogue, words: list[str], filters: list[list[str]]) -> list[Indexed]:
    """Return the entities that lack one of the words, such as a second forename, or have only its initial."""
    found: list[Indexed] = []
    if not 1 < len(words) <= _MOST_TO_LEAVE_OUT:
        return found
    for place, word in enumerate(words):
        others = words[:place] + words[place + 1 :]
        if len(others) > 1:
            found += with_words(catalogue, others, filters)
        else:
            wanted = Wanted(spellings=[others, [word[0]]], facets=filters)
            found += catalogue.words.fitting(wanted, RANKED_AT_MOST)
    return found


def _mended(word: str) -> list[str]:
    """Return the word, and all that it becomes if one letter is dropped, added, replaced or swapped with the next."""
    letters = next((alphabet for alphabet in _ALPHABETS if set(word) & set(alphabet)), "")
    spellings = {word}
    for place in range(len(word) + 1):
        start, end = word[:place], word[place:]
        spellings.add(start + end[1:])
        spellings.add(start + end[1:2] + end[:1] + end[2:])
        for letter in letters:
            spellings.add(start + letter + end)
            spellings.add(start + letter + end[1:])
    return sorted(spellings)


def _respaced(name: str) -> Iterator[str]:
    """Yield the name with each space taken out, and with a space put in at each place."""
    for place in range(1, len(name)):
        if name[place] == " ":
            yield name[:place] + name[place + 1 :]
        elif name[place - 1] != " ":
            yield f"{name[:place]} {name[place:]}"
