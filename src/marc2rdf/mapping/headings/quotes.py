"""Headings that a note quotes in its running text."""

import re
from typing import NamedTuple

_ENDS_THE_HEADING = re.compile(r"\s*(?:$|[.;…](?:\s|$)|\.\.\.|--)")


class Quote(NamedTuple):
    """A note's text, cut at both ends of a heading."""

    before: str
    heading: str
    after: str

    def is_set_apart(self, *, may_open_text: bool) -> bool:
        """Whether the words are plainly a heading: after a colon or at the start, and not part of a longer name."""
        opening = self.before.rstrip()
        is_introduced = opening.endswith(":") or (may_open_text and not opening)
        is_closed = self.heading.endswith((".", "-")) or _ENDS_THE_HEADING.match(self.after) is not None
        return is_introduced and is_closed

    def replaced_by(self, label: str) -> str:
        """Return the note's text with another heading in it."""
        after = self.after.removeprefix(".") if label.endswith(".") and not self.after.startswith("..") else self.after
        return self.before + label + after


def quote_in(text: str, label: str) -> Quote | None:
    """Find a heading in a text, whatever its case and inner punctuation. Of several, one after a colon is taken."""
    words = re.findall(r"\w+", label)
    if not words:
        return None
    # The label's own signs at its ends, such as a closing bracket, belong to it where the text has them.
    opening, closing = label[: label.index(words[0])], label[label.rindex(words[-1]) + len(words[-1]) :]
    middle = r"\W+".join(map(re.escape, words))
    pattern = rf"(?:{re.escape(opening)})?(?<!\w){middle}(?!\w)(?:{re.escape(closing)})?"
    quotes = [Quote(text[: one.start()], one[0], text[one.end() :]) for one in re.finditer(pattern, text, re.I)]
    introduced = [quote for quote in quotes if quote.before.rstrip().endswith(":")]
    return next(reversed(introduced or quotes), None)
