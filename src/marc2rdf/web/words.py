"""The pages' words, and the names of properties, in English and Czech."""

import re
import tomllib
from functools import cache
from importlib import resources

from marc2rdf.profiles.choice import ProfileChoice
from marc2rdf.profiles.profile import profiles_for
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, short

_OWNER = re.compile(
    r" agent| of (?:representative expression|work|expression|manifestation|item|person|family|corporate "
    r"body)$| for (?:work|expression|manifestation|item|person|family|corporate body|place|timespan)$"
)


@cache
def _table() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(resources.files("marc2rdf.web").joinpath("words.toml").read_text("utf-8"))


def phrase(english: str, language: str) -> str:
    """The templates are in English, and words.toml has the Czech."""
    return str(_table()["czech"].get(english, english)) if language == "cs" else english


def kind_name(kind: str, language: str, *, plural: bool = False) -> str:
    return _table()["kinds"].get(kind, [kind] * 4)[2 * (language == "cs") + plural]


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


@cache
def property_name(prop: str, language: str, *, inverse: bool = False) -> str:
    """A property in words, as it reads on the page of its subject or, with `inverse`, of its object."""
    is_czech = language == "cs"
    listed = _table()["properties"].get(vocabulary.readable(prop), [])[2 * inverse + is_czech :]
    if listed and listed[0]:
        return listed[0]
    term = vocabulary.terms().get(prop)
    if inverse:
        if (
            term
            and term.inverse
            and (
                not is_czech
                or not prop.startswith(RDA, 1)
                or vocabulary.readable(term.inverse) in _table()["properties"]
            )
        ):
            return property_name(term.inverse, language)
        return f"{property_name(prop, language)} – {'uvedeno u' if is_czech else 'named in'}"
    if not term:
        return _capital(
            re.sub(
                r"(?<=[a-z])[A-Z]",
                lambda letter: f" {letter[0].lower()}",
                re.split("[/#:]", short(prop).strip("<>"))[-1],
            )
        )
    if is_czech:
        conventions = profiles_for(ProfileChoice()).named
        czech, english = (conventions(name).conventions.roles.for_property(prop) for name in ("nkcr", "marc21"))
        if term.czech_label or (czech and czech.phrases and czech != english):
            return _capital(term.czech_label or (czech.phrases[0] if czech else ""))
    is_attribute = term.range != term.domain or " related " in f" {term.label}"
    return _capital(
        _OWNER.sub("", term.label)
        if is_attribute and not term.label.endswith(" of")
        else term.label.replace(" agent", "")
    )
