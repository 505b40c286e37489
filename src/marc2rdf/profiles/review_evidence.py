"""What a profile says about reviews and productions: the table `[conventions.reviews]` in mappings/reviews.toml."""

import re
from typing import NamedTuple

from marc2rdf.profiles.settings import Settings


class StagedForm(NamedTuple):
    """One form that a production's qualifier may have."""

    qualifier: str
    term: str
    """The same in a 380."""
    signs: re.Pattern[str]


class ReviewEvidence:
    """The words that tell what an article is about, and what each piece of evidence weighs."""

    def __init__(self, settings: Settings) -> None:
        self.staged = settings.pattern("staged")
        self.screened = settings.pattern("screened")
        self.printed = settings.pattern("printed")
        self.reviewed = settings.pattern("reviewed")
        self.hosted = settings.pattern("hosted")
        self.group = settings.pattern("group")
        self.theatre = settings.pattern("theatre")
        self.not_a_theatre = settings.pattern("not_a_theatre")
        self.director = settings.pattern("director")
        self.choreographer = settings.pattern("choreographer")
        self.own_title_phrase = settings.pattern("own_title_phrase")
        self.own_letters = settings.pattern("own_letters")
        self.foreign_title = settings.pattern("foreign_title")
        self.usual_run = settings.get("usual_run", 3)
        self.longest_run = settings.get("longest_run", 15)
        self.led_by_choreographer = settings.texts("led_by_choreographer")
        self.incomplete_note = settings.get("incomplete_note", "")
        forms = settings.inner("forms")
        self.forms = [self._form(qualifier, forms) for qualifier in forms.table]
        """The usual one is the last."""
        weights = settings.inner("weights")
        self.weights = {name: weights.get(name, 0) for name in weights.table}
        settings.finish()

    def form_in(self, texts: list[str], *, is_special: bool = False) -> StagedForm | None:
        """Return the first form that one of some texts calls for. With `is_special`, the usual one is left out."""
        forms = self.forms[:-1] if is_special else self.forms
        return next((form for form in forms if any(map(form.signs.search, texts))), None)

    @staticmethod
    def _form(qualifier: str, forms: Settings) -> StagedForm:
        term, *signs = forms.texts(qualifier) or [qualifier]
        return StagedForm(qualifier, term, Settings({qualifier: signs}, forms.where, {}).pattern(qualifier))
