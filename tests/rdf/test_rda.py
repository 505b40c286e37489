"""Every RDA term that we use, held against the Registry's own files."""

import csv
import io
import re
import tomllib

import pyoxigraph
import pytest

import marc2rdf
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.profiles.choice import SHIPPED, ProfileChoice
from marc2rdf.profiles.profile import profiles_for
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, PREFIXES, RDA, TYPE, Triple, is_under, named, short
from marc2rdf.sparql.syntax import QUERY_TERMS

import rda_terms
from helpers import EXAMPLES, ROOT, shared


@pytest.fixture(scope="module")
def registry():
    """By prefixed number: status, alias, domain, range and parent class."""
    found = {}
    for path in sorted(shared("rda").glob("rda*.csv"), key=lambda path: len(path.name)):
        for row in csv.DictReader(path.read_text("utf-8-sig").splitlines()):
            curie = row["*uri"]
            if re.match(r"rda\wo:P", curie):
                found[curie[:4] + curie[5:]]["range"] = row["range"]
            else:
                found[curie] = row
    return found


def is_a(registry, rdf_class, wanted):
    return rdf_class == wanted or (
        rdf_class in registry and is_a(registry, registry[rdf_class]["subClassOf[0]"], wanted)
    )


def test_our_copies_of_the_registrys_facts_are_current():
    table = rda_terms.elements(shared("rda"))
    assert (ROOT / "ontology/rda-elements.tsv").read_text("utf-8") == rda_terms.as_table(table)
    assert (ROOT / "ontology/rda.ttl").read_text("utf-8") == rda_terms.as_turtle(table)


def test_each_term_in_mappings_ontology_and_queries_is_published(registry):
    published = {
        name
        for curie, row in registry.items()
        if row["*status"] == "Published"
        for name in (curie, row.get("lexicalAlias_en", "").removesuffix(".en"))
    }
    files = [path for folder in ("mappings", "ontology", "queries") for path in (ROOT / folder).rglob("*.*")]
    used = {name for path in files for name in re.findall(r"\brda\w:\w+", path.read_text("utf-8"))}
    assert len(used) > 1000
    assert used - published == set()


def test_term_lists_have_the_registrys_numbers(registry):
    section = rulebook_of(profiles_for(ProfileChoice()).named("marc21"))["bibliographic"]
    rules = {rule.name: rule for rule in section.rules}
    for rule, prefix, name in (
        ("content-type", "rdaco", "Content"),
        ("media-type", "rdamt", "Media"),
        ("carrier-type", "rdact", "Carrier"),
    ):
        pairs = [
            (rules[rule].name_of(f"<http://rdaregistry.info/termList/RDA{name}Type/{curie[6:]}>", "eng"), row)
            for curie, row in registry.items()
            if curie.startswith(prefix)
        ]
        assert sum(bool(ours) for ours, _ in pairs) >= 8
        assert all(
            ours == row["*preferred label[0]_en"] and row["*status"] == "Published" for ours, row in pairs if ours
        )


def test_each_relator_code_that_rda_maps_has_a_role():
    roles = profiles_for(ProfileChoice()).named("marc21").conventions.roles
    have_elements = {
        term.unconstrained for term in vocabulary.terms().values() if term.range and term.alias[3] in "wemi"
    }
    rows = csv.DictReader(shared("rda/mapUnc2MRC.csv").read_text("utf-8-sig").splitlines())
    codes = {row["MRC"][4:] for row in rows if "broad" not in row["Mapping"] and row["RDA"][5:] in have_elements}
    assert len(codes) > 200
    assert {code for code in codes if not roles.for_code(code)} == set()


def test_the_real_graph_keeps_to_domains_and_ranges(registry):
    data = io.BytesIO()
    marc2rdf.convert(
        [shared("data/authority"), shared("data/bibliographic"), *shared("cases/*.xml"), EXAMPLES],
        data,
        format="nt",
        public=True,
    )
    lines = data.getvalue().decode().split("\n")[:-1]
    assert len(lines) == len(set(lines))
    triples = list(map(Triple.of_line, lines))
    classes = {subject: short(value) for subject, prop, value in triples if prop == TYPE}
    assert len(classes) == sum(prop == TYPE for _, prop, _ in triples)
    labelled = [subject for subject, prop, _ in triples if prop == LABEL]
    assert len(labelled) == len(set(labelled))
    assert {node for node, name in classes.items() if not name.startswith("m2r")} <= set(labelled)
    uses = {
        (
            short(prop),
            classes.get(subject),
            classes.get(value, "missing" if value.startswith("<https://example.org/") else None),
        )
        for subject, prop, value in triples
        if prop.startswith(RDA, 1)
    }
    assert len(uses) > 150
    for prop, subject, value in uses:
        row = registry[prop]
        assert row["*status"] == "Published"
        assert is_a(registry, subject, row["domain"]), (prop, subject)
        assert not value or not row.get("range", "").startswith("rdac") or is_a(registry, value, row["range"]), (
            prop,
            value,
        )
    assert {prop for _, prop, _ in triples if prop.startswith(PREFIXES["m2r"], 1)} <= set(vocabulary.terms())


def test_each_term_of_ours_has_both_labels_and_is_used():
    ours = {term.alias: term for term in vocabulary.terms().values() if term.alias.startswith("m2r:")}
    assert all(term.label and term.czech_label for term in ours.values())
    files = [*(ROOT / "mappings").rglob("*.*"), *(ROOT / "src").rglob("*.py")]
    used = {name for path in files for name in re.findall(r"m2r:\w+", path.read_text("utf-8"))}
    conventions = tomllib.loads((ROOT / "mappings/marc21.toml").read_text("utf-8"))["conventions"]
    kinds = {f"m2r:{name}" for name in ["Kind", "manuscript", *conventions["kinds"], *conventions["kinds_by_leader"]]}
    assert set(ours) == (used | kinds) - set(QUERY_TERMS)
    assert named("rdaa:P50316") in vocabulary.ancestors(named("m2r:alternateIdentity"))


@pytest.mark.parametrize("name", SHIPPED)
def test_the_ontology_names_each_element_that_a_profile_uses(name):
    described = {str(triple.subject) for triple in pyoxigraph.parse(path=ROOT / "ontology/rda.ttl")}
    sections = rulebook_of(profiles_for(ProfileChoice()).named(name)).values()
    rules = [rule for section in sections for rule in section.rules]
    used = {prop for rule in rules for _, props in rule.summary() for prop in props if is_under(prop, RDA)}
    assert used
    assert used <= described
