"""Initial articles, and the indicator that counts their characters so that a title files without them."""

from collections.abc import Iterable

from marc2rdf.profiles.conventions import Conventions

_IN_FIRST_INDICATOR = ("130", "630", "730", "740")
_IN_SECOND_INDICATOR = ("222", "240", "242", "243", "245", "440", "830")
_IN_AUTHORITY_RECORDS = ("130", "430", "530")


def nonfiling_position(tag: str, *, is_authority: bool) -> int | None:
    """Return which indicator of a field counts nonfiling characters, from 0, or None if neither does."""
    if is_authority:
        return 1 if tag in _IN_AUTHORITY_RECORDS else None
    if tag in _IN_FIRST_INDICATOR:
        return 0
    return 1 if tag in _IN_SECOND_INDICATOR else None


def article_by_count(title: str, indicator: str) -> str:
    """Return the characters that an indicator says to skip."""
    return title[: int(indicator)] if indicator in tuple("123456789") else ""


def nonfiling_count(title: str, old_article: str, languages: Iterable[str], conventions: Conventions) -> int:
    """Count the nonfiling characters of an edited title: its old article, or else one of these languages'."""
    if old_article and title.casefold().startswith(old_article.casefold()):
        return len(old_article)
    articles = [article for language in languages for article in conventions.articles.get(language, ())]
    for of_one_language in conventions.articles.values():
        if old_article.capitalize() in of_one_language:  # The old article tells the title's language.
            articles += of_one_language
    return next((len(article) for article in articles if title.startswith(article)), 0)
