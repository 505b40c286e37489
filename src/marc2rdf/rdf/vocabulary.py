"""What is known of RDA's elements and of our own terms: names, domains, ranges and parents."""

import csv
import difflib
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import PREFIXES, RDA, Triple, language_of, named, short, text_of
from marc2rdf.resources import shipped

CONCEPT = named("skos:Concept")
_VARIANT = re.compile(re.escape(f"<{RDA}") + r"(\w)/(?:object|datatype)/")
_KINDS_OF_AGENT = re.compile(r"Person|Family|CorporateBody|CollectiveAgent")
_WORK = named("rdac:C10001")
_SKOS_RELATIONS = ("broader", "narrower", "related")


class Term(NamedTuple):
    """What is known of one element or class. Its `alias` is its readable name, such as `rdaw:directorAgent`."""

    alias: str
    label: str
    domain: str = ""
    range: str = ""
    parents: tuple[str, ...] = ()
    inverse: str = ""
    unconstrained: str = ""
    czech_label: str = ""


@cache
def terms() -> dict[str, Term]:
    """Return every published RDA element and class, and every term of ours, by IRI."""
    known = {named(f"skos:{name}"): Term(f"skos:{name}", name, CONCEPT, CONCEPT) for name in _SKOS_RELATIONS}
    with (shipped("ontology") / "rda-elements.tsv").open(encoding="utf-8", newline="") as file:
        rows = csv.reader((line for line in file if not line.startswith("#")), delimiter="\t")
        for curie, alias, label, domain, range_, parents, inverse, unconstrained in rows:
            prefix, _, _ = curie.partition(":")
            known[named(curie)] = Term(
                alias=f"{prefix}:{alias}",
                label=label,
                domain=_named_if_given(domain),
                range=_named_if_given(range_),
                parents=tuple(map(named, parents.split())),
                inverse=_named_if_given(inverse),
                unconstrained=unconstrained,
            )
    return known | dict(_own_terms())


def _named_if_given(curie: str) -> str:
    return named(curie) if curie else ""


def _own_terms() -> Iterator[tuple[str, Term]]:
    said: dict[str, dict[str, list[str]]] = {}
    for statement in pyoxigraph.parse(path=shipped("ontology") / "marc2rdf.ttl"):
        triple = Triple.of_statement(statement)
        said.setdefault(triple.subject, {}).setdefault(short(triple.predicate), []).append(triple.object)
    for subject, about in said.items():
        if not short(subject).startswith("m2r:"):
            continue
        labels = {language_of(label): text_of(label) for label in about["rdfs:label"]}
        first = {prop: values[0] for prop, values in about.items()}
        term = Term(
            alias=short(subject),
            label=labels["en"],
            domain=first.get("rdfs:domain", ""),
            range=first.get("rdfs:range", ""),
            parents=tuple(about.get("rdfs:subPropertyOf", [])),
            inverse=first.get("owl:inverseOf", ""),
            czech_label=labels["cs"],
        )
        yield subject, term


@cache
def _by_name() -> dict[str, str]:
    names = {term.alias: iri for iri, term in terms().items()}
    return names | {short(iri): iri for iri in terms()}


def is_checked(prefix: str) -> bool:
    """Whether every name under this prefix is known, so that any other is a mistake."""
    return prefix == "m2r" or PREFIXES.get(prefix, "").startswith(RDA)


def resolve(name: str) -> str:
    """Return the IRI for `rdaw:P10066`, `rdaw:directorAgent` or another prefixed name. Refuse an unknown one."""
    name = name.removesuffix(".en")  # The RDA Registry's own aliases end so.
    prefix, _, local = name.partition(":")
    if prefix not in PREFIXES or not local:
        raise Marc2RdfError(f"'{name}' is not a name with a known prefix")
    if not is_checked(prefix):
        return named(name)
    if name not in _by_name():
        raise Marc2RdfError(f"{name} is not a term of {'marc2rdf' if prefix == 'm2r' else 'RDA'}.{_suggestion(name)}")
    return _by_name()[name]


def _suggestion(name: str) -> str:
    aliases = {term.alias.lower(): term.alias for term in terms().values()}
    wanted = name.lower()
    _, _, local = wanted.partition(":")
    close = [alias for alias in (wanted, wanted + "agent") if alias in aliases]
    close += [alias for alias in aliases if alias.endswith(f":{local}")]
    close += difflib.get_close_matches(wanted, aliases, n=3, cutoff=0.75)
    if not close:
        return ""
    best = list(dict.fromkeys(close))[:3]
    return f" Did you mean {' or '.join(aliases[alias] for alias in best)}?"


def readable(iri: str) -> str:
    """Return a term's alias, or else its prefixed name, or else its IRI."""
    term = terms().get(iri)
    return term.alias if term else short(iri)


@cache
def ancestors(iri: str) -> tuple[str, ...]:
    """Return the term itself, then its parents and theirs, nearest first."""
    found = [iri]
    for one in found:
        if term := terms().get(one):
            found += [parent for parent in term.parents if parent not in found]
    return tuple(found)


def in_domain(prop: str, subject_class: str) -> bool:
    """Whether an entity of this class may have the property. A property with no known domain suits any."""
    term = terms().get(prop)
    return not term or not term.domain or term.domain in ancestors(subject_class)


def in_range(prop: str, object_class: str) -> bool:
    """Whether the property may lead to an entity of this class. A property with no known range suits any."""
    term = terms().get(prop)
    return not term or not term.range or term.range in ancestors(object_class)


@cache
def canonical(prop: str) -> str:
    """Return the canonical element for an object or datatype one, and the "agent" form of a role."""
    prop = _VARIANT.sub(rf"<{RDA}\1/", prop)
    term = terms().get(prop)
    if not term or re.search("related|subject|description", term.alias):
        return prop
    agent_form = _by_name().get(_KINDS_OF_AGENT.sub("Agent", term.alias), prop)
    between_agents = term.alias.startswith("rdaa:") and _WORK not in ancestors(term.range)
    return agent_form if agent_form in ancestors(prop) and not between_agents else prop
