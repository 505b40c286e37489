"""What a profile says about joining editions: the table `[conventions.editions]` in mappings/editions.toml."""

import re
from collections.abc import Iterable

from marc2rdf.profiles.settings import Settings


class EditionWords:
    """The words by which titles are compared, and those that keep a publication apart from its namesakes."""

    def __init__(self, settings: Settings, articles: Iterable[str]) -> None:
        self.join = settings.get("join", False)
        media = settings.inner("media")
        self._media = {name: media.pattern(name) for name in media.table}
        self.conjunctions = frozenset(["&", *settings.texts("conjunctions")])
        any_article = "|".join(re.escape(one).replace("'", "['’]") for one in dict.fromkeys(articles)) or "(?!)"
        self.articles = re.compile(rf"\W*(?:{any_article})+(?=\W*\w)", re.I)
        """Matches the articles with which a title begins, unless they are all of it."""
        self.generic_word = settings.pattern("generic_words")
        self.work_number = re.compile(rf"\b(?:{settings.pattern('work_numbers').pattern})\b\.? ?\d", re.I)
        self.part_or_collection = settings.pattern("part_or_collection")
        self.retelling = settings.pattern("retelling")
        self.original = settings.pattern("original")
        settings.finish()

    def medium_of(self, leader: str) -> str:
        """Return whether a publication is "text" or "music", or "" if it cannot be an edition."""
        return next((name for name, pattern in self._media.items() if pattern.fullmatch(leader[6:8])), "")
