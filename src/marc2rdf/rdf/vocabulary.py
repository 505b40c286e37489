"""What is known of RDA's elements and of our own terms: names, domains, ranges and parents."""

import csv
import difflib
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pyoxigraph

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import PREFIXES, RDA, Triple, named, short, text_of
from marc2rdf.resources import shipped

CONCEPT = named("skos:Concept")
_VARIANT = re.compile(re.escape(f"<{RDA}") + r"(\w)/(?:object|datatype)/")
_KINDS_OF_AGENT = re.compile(r"Person|Family|CorporateBody|CollectiveAgent")
_SKOS_RELATIONS = ("broader", "narrower", "related")


class Term(NamedTuple):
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
    """Every published RDA element and class, and every term of ours."""
    known = {named(f"skos:{name}"): Term(f"skos:{name}", name, CONCEPT, CONCEPT) for name in _SKOS_RELATIONS}
    with (shipped("ontology") / "rda-elements.tsv").open(encoding="utf-8", newline="") as file:
        rows = csv.reader((line for line in file if not line.startswith("#")), delimiter="\t")
        for curie, alias, label, domain, range_, parents, inverse, unconstrained in rows:
            known[named(curie)] = Term(
                f"{curie[:5]}{alias}",
                label,
                domain and named(domain),
                range_ and named(range_),
                tuple(map(named, parents.split())),
                inverse and named(inverse),
                unconstrained,
            )
    return known | dict(_own_terms())


def _own_terms() -> Iterator[tuple[str, Term]]:
    said: dict[str, dict[str, list[str]]] = {}
    for subject, predicate, value in map(
        Triple.of_statement, pyoxigraph.parse(path=shipped("ontology") / "marc2rdf.ttl")
    ):
        said.setdefault(subject, {}).setdefault(short(predicate), []).append(value)
    for subject, about in said.items():
        if short(subject).startswith("m2r:"):
            labels = {label[-2:]: text_of(label) for label in about["rdfs:label"]}
            domain, range_, inverse = (
                about.get(key, [""])[0] for key in ("rdfs:domain", "rdfs:range", "owl:inverseOf")
            )
            parents = tuple(about.get("rdfs:subPropertyOf", []))
            yield (subject, Term(short(subject), labels["en"], domain, range_, parents, inverse, "", labels["cs"]))


@cache
def _by_name() -> dict[str, str]:
    names = {term.alias: iri for iri, term in terms().items()}
    return names | {short(iri): iri for iri in terms()}


def is_checked(prefix: str) -> bool:
    """Whether every name under this prefix is known, so that any other is a mistake."""
    return prefix == "m2r" or PREFIXES.get(prefix, "").startswith(RDA)


def resolve(name: str) -> str:
    """The IRI for `rdaw:P10066`, `rdaw:directorAgent` or another prefixed name."""
    name = name.removesuffix(".en")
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
    close = [alias for alias in (wanted, wanted + "agent") if alias in aliases]
    close += [alias for alias in aliases if alias.partition(":")[2] == wanted.partition(":")[2]]
    close += difflib.get_close_matches(wanted, aliases, 3, 0.75)
    return f" Did you mean {' or '.join(aliases[alias] for alias in list(dict.fromkeys(close))[:3])}?" if close else ""


def readable(iri: str) -> str:
    term = terms().get(iri)
    return term.alias if term else short(iri)


@cache
def ancestors(iri: str) -> tuple[str, ...]:
    """The term itself, then its parents, nearest first."""
    found = [iri]
    for one in found:
        term = terms().get(one)
        found += [parent for parent in (term.parents if term else ()) if parent not in found]
    return tuple(found)


def in_domain(prop: str, subject_class: str) -> bool:
    term = terms().get(prop)
    return not term or not term.domain or term.domain in ancestors(subject_class)


def in_range(prop: str, object_class: str) -> bool:
    term = terms().get(prop)
    return not term or not term.range or term.range in ancestors(object_class)


@cache
def canonical(prop: str) -> str:
    """The canonical element for an object or datatype one, and the "agent" form of a role."""
    prop = _VARIANT.sub(rf"<{RDA}\1/", prop)
    term = terms().get(prop)
    if not term or re.search("related|subject|description", term.alias):
        return prop
    agent_form = _by_name().get(_KINDS_OF_AGENT.sub("Agent", term.alias), prop)
    between_agents = term.alias.startswith("rdaa:") and named("rdac:C10001") not in ancestors(term.range)
    return agent_form if agent_form in ancestors(prop) and not between_agents else prop
