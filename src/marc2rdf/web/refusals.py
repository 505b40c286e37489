"""Why a request or a query was refused, in the page's language.

A QueryError knows its own languages. Any other message is made in English, often by code that the command line shares
and in another process. So it is recognised here by its wording, and its parts fill the translation's gaps.
"""

import re
from functools import cache

from flask import Response, render_template, request

from marc2rdf.mapping import model
from marc2rdf.translation import phrase, translatable
from marc2rdf.web.context import language
from marc2rdf.web.endpoint import plain_text
from marc2rdf.web.words import kind_name

# The first that fits is taken. A gap called `reason` holds another message, or nothing.
_WORDINGS = (
    translatable("line {line}: {reason}"),
    translatable("no {kinds} has the id, heading or name '{text}'.{reason}"),
    translatable(" Did you mean {choices}?"),
    translatable("{name} must be a whole number, not '{text}'"),
    translatable("{name} must be a year, not '{text}'"),
    translatable("{name} must be a date such as 2024-12-31, not '{text}'"),
    translatable("the query needs -p {name}=…: {reason}"),
    translatable("inference works only in SPARQL 1.1, and cannot follow the query at '{near}'"),
    translatable("{name} works only in SPARQL 1.1, and cannot follow the query at '{near}'"),
    translatable("this query cannot be rewritten; try it without inference ({reason})"),
    translatable(
        "with inference, a path with + or * in this query joins more than {count} pairs; "
        "put an entity at one end of it, or use a narrower property"
    ),
    translatable("SERVICE is not allowed here: this endpoint makes no requests to others"),
    translatable("default-graph-uri and named-graph-uri must be IRIs"),
    translatable("the query failed: {reason}"),
    translatable("The query failed: {reason}"),
    translatable("The query was stopped at the time limit of {count} seconds."),
    translatable("The query was stopped at the memory limit of {count} MB."),
    translatable("The query could not be answered; it may be nested too deeply."),
    translatable("The result is larger than the limit of {count} bytes. Add a LIMIT, or use the dumps."),
    translatable("None of the accepted media types can hold this kind of result."),
    translatable("Too many queries are running. Try again in a moment."),
    translatable("The store cannot be read at the moment."),
    translatable("An entity comes as {choices}."),
    translatable("A view comes as {choices}."),
    translatable("The views are {choices}."),
    translatable("This entity has no record."),
    translatable("This entity cannot be given as MARCXML: {reason}"),
)


def refusal(status: int, message: str) -> Response:
    """Return a message in the reader's language: as a page for a browser, and as text for a program."""
    text = in_language(message, language())
    response = plain_text(status, text)
    if "text/html" in request.headers.get("Accept", ""):
        response.set_data(render_template("error.html", message=text))
        response.mimetype = "text/html"
    return response


def in_language(message: str, language: str) -> str:
    """Return an English message in a language. What is not recognised, such as Oxigraph's own words, stays."""
    if language == "en":
        return message
    for wording in _WORDINGS:
        if found := pattern_of(wording).fullmatch(message):
            parts = {gap: _part(gap, text, language) for gap, text in found.groupdict().items()}
            return phrase(wording, language).format(**parts)
    return phrase(message, language)


@cache
def pattern_of(wording: str) -> re.Pattern[str]:
    """Return the pattern that knows a message by its wording, with a group for each gap."""
    pattern = re.escape(wording)
    for gap in dict.fromkeys(re.findall(r"\{(\w+)\}", wording)):
        written = re.escape(f"{{{gap}}}")
        pattern = pattern.replace(written, f"(?P<{gap}>.*?)", 1).replace(written, f"(?P={gap})")
    return re.compile(pattern, re.S)


def _part(gap: str, text: str, language: str) -> str:
    """Return what stands in a gap. Most gaps hold the user's own text, which stays as it is."""
    either = f" {phrase('or', language)} "
    if gap == "reason":
        return in_language(text, language)
    if gap == "choices":
        return re.sub(r"(?<=') or (?=')", either, text) if "'" in text else text.replace(" or ", either)
    if gap == "kinds":
        kinds: list[str] = []
        for kind in text.split(" or "):
            kinds += model.AGENTS if kind == "agent" else [kind]
        return either.join(kind_name(kind, language).lower() for kind in kinds)
    if gap == "count":
        return text.replace(",", "\N{NO-BREAK SPACE}")
    return text
