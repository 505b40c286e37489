"""Mistakes that can be told from a few characters, wherever they stand."""

import re

from marc2rdf.sparql import syntax
from marc2rdf.sparql.hint import Mistake, QueryError
from marc2rdf.translation import translatable

_HIDDEN = "\x00"
_SLIPS = {
    r"[“”„‟‘’‚«»`´]": translatable('{found} is no quote in SPARQL. Put a text in plain quotes: "like this".'),
    r"(?<=\x00)\w+'": translatable('A text with an apostrophe needs double quotes around it: "O\'Neill".'),
    r"[\"']": translatable("A text opens with {found} and is not closed on its line. Add the quote that is missing."),
    r"[^\S \t\r\n]|[\u200b-\u200f\ufeff]": translatable(
        "There is a space of a special kind here, as comes with pasted text. Type the line's spaces again."
    ),
    r"<(?:https?|urn):[^\s>]*(?= [^\s<>{}?]*>)": translatable(
        "The address {found}… has a space in it. Remove the space, or write %20 for it."
    ),
    r"<(?:https?|urn):[^\s>]*": translatable("The address {found} is not closed. Add > at its end."),
    r"\bhttps?://[^\s>;,)}]*[^\s>;,)}.]": translatable("An address must stand in angle brackets. Write <{found}>."),
    r"(?<!:)//|/\*|(?<!\S)--": translatable("A comment begins with #, not with {found}."),
    r"(?i)@prefix\b": translatable(
        "{found} is Turtle. In a query write PREFIX, without @ and without a dot at the end."
    ),
    r"(?<![\w?$:])marc:\w+ ?\$\w(?= +[?$\"'\x00])": translatable(
        "In {found}, leave out the dollar sign. The code follows the tag directly, as in marc:900a."
    ),
}
_ESCAPE = re.compile(r"""\\(?:[tbnrf"'\\]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|(?P<wrong>.))""", re.S)


def check_spelling(text: str) -> None:
    """Raise QueryError for the first such mistake."""
    bare = syntax.with_texts_hidden(text, _HIDDEN)
    slips = [(found, advice) for slip, advice in _SLIPS.items() if (found := re.search(slip, bare))]
    if slips:
        found, advice = min(slips, key=lambda slip: slip[0].start())
        raise QueryError(Mistake(advice, {"found": found[0]}, text.count("\n", 0, found.start()) + 1))
    for token in syntax.tokens(text):
        for escape in _ESCAPE.finditer(token.text) if token.kind == "string" else ():
            if escape["wrong"]:
                advice = translatable("In a text, a backslash must be doubled. Write \\{found} for {found}.")
                raise QueryError(Mistake(advice, {"found": escape[0]}, token.line_in(text)))
