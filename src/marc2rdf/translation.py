"""English and Czech. The code and the templates are in English, and messages/cs/ has the Czech."""

from functools import cache

from marc2rdf.errors import Marc2RdfError
from marc2rdf.resources import shipped

LANGUAGES = ("en", "cs")


@cache
def _messages(language: str) -> dict[tuple[str, object], str]:
    from babel.messages.pofile import read_po  # It is slow to import, and most commands need no Czech.

    messages: dict[tuple[str, object], str] = {}
    for path in sorted((shipped("messages") / language).glob("*.po")):
        with path.open("rb") as file:
            messages |= {(one.context or "", one.id): str(one.string) for one in read_po(file) if one.id}
    return messages


def check_language(language: str) -> None:
    """Raise Marc2RdfError if there are no messages in a language."""
    if language not in LANGUAGES:
        raise Marc2RdfError(f"there are messages in {' and '.join(LANGUAGES)}, not in '{language}'")


def phrase(english: str, language: str, context: str = "") -> str:
    """Return a phrase in a language. The context tells apart phrases that only English spells alike."""
    return english if language == "en" else listed_name(english, language, context) or english


def listed_name(key: str, language: str, context: str) -> str:
    """Return what a language's messages have for a key, or "" if they have nothing."""
    return _messages(language).get((context, key), "")


def translatable(english: str) -> str:
    """Mark a phrase that is given to `phrase` later, so that the tests see whether it has its Czech."""
    return english
