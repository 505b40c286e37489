"""The names of classes, kinds and properties on the pages, in English and Czech."""

import re
from functools import cache

import pyoxigraph

from marc2rdf.profiles.choice import ProfileChoice
from marc2rdf.profiles.profile import profiles_for
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, TYPE, Triple, is_under, named, short
from marc2rdf.resources import shipped
from marc2rdf.translation import listed_name, phrase

_CLASS_NAMES = {
    "work": ("Work", "Works"),
    "expression": ("Expression", "Expressions"),
    "manifestation": ("Manifestation", "Publications"),
    "item": ("Item", "Manuscripts"),
    "person": ("Person", "Persons"),
    "family": ("Family", "Families"),
    "body": ("Corporate body", "Corporate bodies"),
    "place": ("Place", "Places"),
    "timespan": ("Period", "Periods"),
    "concept": ("Concept", "Concepts"),
    "unknown": ("Entity", "Entities"),
}
_OWNER = re.compile(
    r" agent| of (?:representative expression|work|expression|manifestation|item|person|family|corporate "
    r"body)$| for (?:work|expression|manifestation|item|person|family|corporate body|place|timespan)$"
)


def kind_name(kind: str, language: str, *, plural: bool = False) -> str:
    """Return the name of a kind of entity, such as `work`, in the page's language."""
    one, many = _CLASS_NAMES.get(kind, (kind, kind))
    return phrase(many if plural else one, language, "class")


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
    if name := listed_name(vocabulary.readable(prop), language, "inverse" if inverse else "property"):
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
        # RDA's inverse elements have no Czech names but those in the messages.
        is_only_english = is_under(prop, RDA) and not listed_name(vocabulary.readable(term.inverse), "cs", "property")
        if language != "cs" or not is_only_english:
            return property_name(term.inverse, language)
    return phrase("{property} – named in", language).format(property=property_name(prop, language))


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
