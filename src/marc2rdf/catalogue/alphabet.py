"""The alphabetical order of a catalogue's language, in which Czech has Č after Cz, and Ch after H."""

import re
from collections import Counter
from functools import cache
from weakref import WeakKeyDictionary

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.marc import compact
from marc2rdf.marc.text import unaccented

DIGITS, OTHER_SCRIPTS = "0–9", "…"
_SAMPLE = 40
_SIGNS = re.compile(r"[\s!-/:-@\[-`{-~¡«»¿\u02b9-\u02bc\u2010-\u2027]+")
_LAST_ALPHABET = "\u052f"
"""Latin, Greek and Cyrillic letters each have their place in an index. Other scripts have too many signs."""
_of_catalogue: WeakKeyDictionary[Catalogue, "Alphabet"] = WeakKeyDictionary()


class Alphabet:
    """Sorts word by word as ICU does for a language. Punctuation only divides words, and numbers count by value."""

    def __init__(self, language: str) -> None:
        import icu  # type: ignore[import-untyped]  # It is slow to import, and most commands sort nothing.

        self.language = language
        self._collator = icu.Collator.createInstance(icu.Locale(language))
        self._collator.setAttribute(icu.UCollAttribute.NUMERIC_COLLATION, icu.UCollAttributeValue.ON)
        self._of_letters = icu.Collator.createInstance(icu.Locale(language))
        self._of_letters.setStrength(icu.Collator.PRIMARY)
        letters = icu.LocaleData(language).getExemplarSet(0, icu.ULocaleDataExemplarSetType.ES_INDEX)
        self._letters = {self._of_letters.getSortKey(letter): letter.lower() for letter in letters}

    def key(self, text: str) -> bytes:
        """Return what a text sorts by."""
        key: bytes = self._collator.getSortKey(_words_of(text))
        return key

    def letter(self, text: str) -> str:
        """Return the letter under which an index lists a text, in lower case."""
        start = _words_of(text)[:2]
        plain = unaccented(start)[:1]
        if plain.isdigit():
            return DIGITS
        if not (plain.isalpha() and plain <= _LAST_ALPHABET):
            return OTHER_SCRIPTS
        for letter in (start, start[0]):  # Czech's Ch is one letter.
            if own := self._letters.get(self._of_letters.getSortKey(letter)):
                return str(own)
        return plain


def _words_of(text: str) -> str:
    return _SIGNS.sub(" ", text).strip()


@cache
def alphabet_for(language: str) -> Alphabet:
    """Return the alphabet of a language tag, or Unicode's general order for a language that ICU does not know."""
    return Alphabet(language)


def alphabet_of(catalogue: Catalogue) -> Alphabet:
    """Return the alphabet of the language in which most of a catalogue's records were made."""
    if catalogue not in _of_catalogue:
        languages = catalogue.setup.profiles.general.conventions.languages
        _of_catalogue[catalogue] = alphabet_for(languages.tag(_language_code(catalogue)) or "en")
    return _of_catalogue[catalogue]


def _language_code(catalogue: Catalogue) -> str:
    """The commonest 040 $b in a sample of the records. Where that is none, their profile says what is usual."""
    codes: Counter[str] = Counter()
    for source in catalogue.records.sample(_SAMPLE):
        field = compact.parse(source).field("040")
        codes[field.first("b").strip() if field else ""] += 1
    commonest = max(sorted(codes), key=lambda code: codes[code], default="")
    return commonest or catalogue.home.profile.conventions.new_record["language"]
