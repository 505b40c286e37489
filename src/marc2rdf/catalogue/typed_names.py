"""Names as a theatre or an archive types them: in either order, without dates, and several in a cell."""

import re

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import find
from marc2rdf.mapping.iris import id_of
from marc2rdf.marc.text import folded, unaccented

_BETWEEN_NAMES = re.compile(r"\s*(?:[;|\n]| / )\s*")
_IN_A_LIST = re.compile(r"\s*,\s+|\s+(?:a|and|und|&)\s+")
_AS_A_GUEST = re.compile(r"\s+\(?(?:j\. ?h\.?|jako host|as guest)\)?$", re.I)
_PARTICLES = ("van", "von", "de", "da", "di", "der", "du", "le", "la")
_GENERATION = re.compile(r",? (?:ml|st|[js]r)\.$", re.I)


def pieces_of(cell: str) -> list[str]:
    """Divide a cell at the signs that no name has."""
    return [_AS_A_GUEST.sub("", piece) for piece in _BETWEEN_NAMES.split(cell.strip()) if piece]


def listed_names(piece: str) -> list[str]:
    """Divide `Jan Novák, Eva Malá a Petr Rákos`. `Novák, Jan` is one name, since its parts are no whole names."""
    parts = [_AS_A_GUEST.sub("", part) for part in _IN_A_LIST.split(piece)]
    return parts if all(map(is_personal_name, parts)) else [piece]


def is_personal_name(text: str) -> bool:
    """Whether a text looks like a person's name in direct order."""
    text = _GENERATION.sub("", text)
    words = [word for word in text.split() if word not in _PARTICLES]
    return 2 <= len(words) <= 4 and all(word[0].isupper() for word in words) and not re.search(r"[\d,()]", text)


def inverted(name: str) -> str:
    """Return `Novák, Jan` for `Jan Novák`. Which word is the surname is a guess. Any other name stays as it is."""
    if not is_personal_name(name):
        return name
    generation = _GENERATION.search(name)
    *forenames, surname = _GENERATION.sub("", name).split()
    return f"{surname}, {' '.join(forenames)}" + (f", {generation[0].strip(', ')}" if generation else "")


def bearers_of(name: str, kinds: list[str], catalogue: Catalogue) -> tuple[list[str], list[str]]:
    """Return the entities that have a name but for its order, dates and qualifier, and those that differ in diacritics.

    Those with an id count before those that are only cited by a heading.
    """
    words = name.split()
    orders = [" ".join(words[cut:] + words[:cut]) for cut in range(len(words) if is_personal_name(name) else 1)]
    hits: dict[str, str] = {}
    for order in orders:
        wanted = kinds if order == orders[0] else [kind for kind in kinds if kind == "person"]
        found = find(catalogue, order, kinds=wanted, only_exact=True) if wanted else []
        hits |= {f"<{hit.iri}>": hit.label for hit in found}
    if not hits and "person" in kinds:
        hits = _with_initials(inverted(name), catalogue)
    with_id = {iri: label for iri, label in hits.items() if id_of(iri, catalogue.setup.base)}
    same: list[str] = []
    nearly: list[str] = []
    for iri, label in (with_id or hits).items():
        has_words = set(unaccented(name).split()) <= set(unaccented(label).split())
        is_misspelt = has_words and not set(folded(name).split()) <= set(folded(label).split())
        (nearly if is_misspelt else same).append(iri)
    return same, nearly


def _with_initials(name: str, catalogue: Catalogue) -> dict[str, str]:
    """The people whom `Čechov, A. P.` may mean, each with the heading."""
    surname, _, rest = name.partition(", ")
    initials = unaccented(rest).split()
    if not initials or max(map(len, initials)) > 1:
        return {}
    found = {}
    for hit in find(catalogue, surname, kinds=["person"]):
        its_surname, forenames, *_ = [*hit.label.split(", "), ""]
        its_initials = [word[0] for word in unaccented(forenames).split()]
        if folded(its_surname) == folded(surname) and its_initials[: len(initials)] == initials:
            found[f"<{hit.iri}>"] = hit.label
    return found
