"""The names of classes, kinds, properties and coded values on the pages, in English and Czech."""

import re
from functools import cache

import pyoxigraph

from marc2rdf.mapping import model
from marc2rdf.profiles.choice import ProfileChoice
from marc2rdf.profiles.profile import profiles_for
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import TYPE, Triple, is_literal, literal, named, short, text_of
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
_COLUMNS_OF_WORDS = ("role", "relation", "class", "kind", "reason")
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
    if language == "cs":
        # RDA has no Czech. What a broader element says is true too, and better than English.
        for one in vocabulary.ancestors(prop):
            if name := _czech_name(one, inverse=inverse):
                return name
    if name := listed_name(vocabulary.readable(prop), language, "inverse" if inverse else "property"):
        return name
    term = vocabulary.terms().get(prop)
    if inverse and term and term.inverse:
        return property_name(term.inverse, language)
    if inverse:
        return _turned_round(property_name(prop, language), language)
    if not term:
        return _capital(_words_in_iri(prop))
    # RDA's labels say whose attribute it is ("date of work"), which the page shows already.
    is_attribute = term.range != term.domain or " related " in f" {term.label}"
    if is_attribute and not term.label.endswith(" of"):
        return _capital(_OWNER.sub("", term.label))
    return _capital(term.label.replace(" agent", ""))


def _turned_round(name: str, language: str) -> str:
    return phrase("{property} – named in", language).format(property=name)


def _words_in_iri(prop: str) -> str:
    """Return "see also" for `rdfs:seeAlso`."""
    *_, local = re.split("[/#:]", short(prop).strip("<>"))
    return re.sub(r"(?<=[a-z])[A-Z]", lambda letter: f" {letter.group().lower()}", local)


@cache
def _czech_name(prop: str, *, inverse: bool = False) -> str:
    """Return the Czech for just this property, or "" if it has none in either direction."""
    forward = _czech_as_listed(prop)
    backward = listed_name(vocabulary.readable(prop), "cs", "inverse")
    term = vocabulary.terms().get(prop)
    if term and term.inverse:
        forward = forward or listed_name(vocabulary.readable(term.inverse), "cs", "inverse")
        backward = backward or _czech_as_listed(term.inverse)
    wanted, opposite = (backward, forward) if inverse else (forward, backward)
    if opposite and not wanted:
        return _turned_round(opposite, "cs")
    return wanted


def _czech_as_listed(prop: str) -> str:
    """Return a property's name in the messages, the ontology or the table of roles."""
    if name := listed_name(vocabulary.readable(prop), "cs", "property"):
        return name
    term = vocabulary.terms().get(prop)
    if term and term.czech_label:
        return _capital(term.czech_label)
    czech, english = _phrases(prop, "nkcr"), _phrases(prop, "marc21")
    return _capital(czech[0]) if czech and czech != english else ""


def _phrases(prop: str, profile: str) -> list[str]:
    role = profiles_for(ProfileChoice()).named(profile).conventions.roles.for_property(prop)
    return role.phrases if role else []


def role_phrases(prop: str) -> list[str]:
    """Return what Czech and English records call a role."""
    return _phrases(prop, "nkcr") + _phrases(prop, "marc21")


def term_name(iri: str, language: str) -> str:
    """Return the exact name of an element or a class, for someone who writes a query. It may be only in English."""
    label = vocabulary.terms()[iri].label
    if language == "en":
        return label
    if iri in model.KIND_OF_CLASS:
        return kind_name(model.KIND_OF_CLASS[iri], language)
    return _czech_name(iri) or label


def value_name(prop: str, text: str, language: str) -> str:
    """Return a text in the page's language if it is the graph's name for a MARC code, and else as it is."""
    return phrase(text, language, vocabulary.readable(prop))


def in_shipped_words(variables: list[str], row: list[str], language: str) -> list[str]:
    """Return a row of a shipped query's answer with its roles, classes and reasons in the page's language."""
    if language == "en":
        return row
    translated = []
    for variable, term in zip(variables, row, strict=True):
        if variable in _COLUMNS_OF_WORDS and term and is_literal(term):
            english = text_of(term)
            term = literal(listed_name(english, language, "answer") or _czech_by_label().get(english, english))
        translated.append(term)
    return translated


@cache
def _czech_by_label() -> dict[str, str]:
    """The Czech for each label of the ontology, and for a role's label as `works-by` shortens it."""
    names = {}
    for iri, term in vocabulary.terms().items():
        name = term_name(iri, "cs") if iri in model.KIND_OF_CLASS else property_name(iri, "cs")
        names[term.label] = name[:1].lower() + name[1:]
    for label, name in list(names.items()):
        names.setdefault(re.sub(" agent| of (work|expression|manifestation|item)$", "", label), name)
    return names
