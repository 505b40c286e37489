"""The pages' words, and the names of properties, in English and Czech."""

import re
import tomllib
from functools import cache
from importlib import resources

import pyoxigraph

from marc2rdf.profiles.choice import ProfileChoice
from marc2rdf.profiles.profile import profiles_for
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, TYPE, Triple, is_under, named, short
from marc2rdf.resources import shipped

_COLUMNS = (("en", False), ("cs", False), ("en", True), ("cs", True))
"""The language of each of a property's names in words.toml, and whether it is the inverse."""
_OWNER = re.compile(
    r" agent| of (?:representative expression|work|expression|manifestation|item|person|family|corporate "
    r"body)$| for (?:work|expression|manifestation|item|person|family|corporate body|place|timespan)$"
)


@cache
def _table() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(resources.files("marc2rdf.web").joinpath("words.toml").read_text("utf-8"))


def phrase(english: str, language: str) -> str:
    """Return a phrase in the page's language. The templates are in English, and words.toml has the Czech."""
    return str(_table()["czech"].get(english, english)) if language == "cs" else english


def kind_name(kind: str, language: str, *, plural: bool = False) -> str:
    """Return the name of a kind of entity, such as `work`, in the page's language."""
    if kind not in _table()["kinds"]:
        return kind
    english, english_plural, czech, czech_plural = _table()["kinds"][kind]
    if language == "cs":
        return czech_plural if plural else czech
    return english_plural if plural else english


@cache
def _sorts() -> set[str]:
    said = map(Triple.of_statement, pyoxigraph.parse(path=shipped("ontology") / "marc2rdf.ttl"))
    return {triple.subject for triple in said if (triple.predicate, triple.object) == (TYPE, named("m2r:Kind"))}


def sort_name(term: str, language: str) -> str:
    """Return the name of a value of `m2r:kind` in the page's language, or "" for any other term."""
    if term not in _sorts():
        return ""
    known = vocabulary.terms()[term]
    return known.czech_label if language == "cs" else known.label


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


@cache
def property_name(prop: str, language: str, *, inverse: bool = False) -> str:
    """Return a property in words, as it reads on the page of its subject or, with `inverse`, of its object."""
    listed = dict(zip(_COLUMNS, _table()["properties"].get(vocabulary.readable(prop), []), strict=False))
    if name := listed.get((language, inverse)):
        return name
    if inverse:
        return _inverse_name(prop, language)
    term = vocabulary.terms().get(prop)
    if not term:
        return _capital(_words_in_iri(prop))
    if language == "cs" and (name := term.czech_label or _czech_role(prop)):
        return _capital(name)
    # RDA's labels say whose attribute it is ("date of work"), which the page shows already.
    is_attribute = term.range != term.domain or " related " in f" {term.label}"
    if is_attribute and not term.label.endswith(" of"):
        return _capital(_OWNER.sub("", term.label))
    return _capital(term.label.replace(" agent", ""))


def _inverse_name(prop: str, language: str) -> str:
    term = vocabulary.terms().get(prop)
    if term and term.inverse:
        # RDA's inverse elements have no Czech names but those in words.toml.
        is_only_english = is_under(prop, RDA) and vocabulary.readable(term.inverse) not in _table()["properties"]
        if language != "cs" or not is_only_english:
            return property_name(term.inverse, language)
    return f"{property_name(prop, language)} – {'uvedeno u' if language == 'cs' else 'named in'}"


def _words_in_iri(prop: str) -> str:
    """Return "see also" for `rdfs:seeAlso`."""
    *_, local = re.split("[/#:]", short(prop).strip("<>"))
    return re.sub(r"(?<=[a-z])[A-Z]", lambda letter: f" {letter.group().lower()}", local)


def _czech_role(prop: str) -> str:
    """Return the Czech profile's own phrase for a role, or "" if it has none."""
    profiles = profiles_for(ProfileChoice())
    czech, english = (profiles.named(name).conventions.roles.for_property(prop) for name in ("nkcr", "marc21"))
    if czech and czech.phrases and czech != english:
        return czech.phrases[0]
    return ""
