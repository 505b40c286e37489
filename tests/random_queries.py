"""Random graphs and random queries on them, and all that a graph implies, worked out without marc2rdf."""

import csv
import re
from collections import Counter
from functools import cache
from typing import NamedTuple

import owlrl
import pyoxigraph
import rdflib
from rdflib import OWL, RDF, RDFS, SKOS, Literal, URIRef

from marc2rdf.rdf.terms import PREFIXES

from helpers import ROOT

CLASS_WORDS = re.compile(
    "(?i)RDAEntity|CollectiveAgent|CorporateBody|Agent|Person|Family|Work|Expression|Manifestation|Item|Place|Timespan|Nomen"
)
ENTITIES = {"Work": 4, "Person": 3, "CorporateBody": 2, "Family": 1, "Expression": 2, "Manifestation": 1, "Place": 2}
USUAL = """rdaw:directorAgent rdaw:filmDirectorAgent rdaw:authorAgent rdaw:creatorAgentOfWork rdaw:directorPerson
rdaa:directorAgentOf rdaw:sourceWork rdaw:adaptationOfWork rdaw:adaptedAsWork rdaw:relatedWorkOfWork rdaw:subjectPerson
rdaw:relatedAgentOfWork rdae:workExpressed rdae:actorAgent rdam:expressionManifested rdaa:placeOfBirth rdap:partOfPlace
rdap:partPlace rdaa:relatedAgentOfAgent rdaa:hierarchicalSuperior rdaa:dateOfBirth rdam:placeOfPublication"""
TEXTS = {"rdaa:dateOfBirth", "rdam:placeOfPublication"}
BETWEEN_PERSONS = ("m2r:relative", "m2r:alternateIdentity", "m2r:realIdentity", "m2r:sharedPseudonym")


class Element(NamedTuple):
    curie: str
    alias: str
    label: str
    domain: str
    range: str
    parents: str
    inverse: str
    unconstrained: str


def iri(curie):
    prefix, local = curie.split(":")
    return URIRef(PREFIXES[prefix] + local)


@cache
def elements():
    lines = (ROOT / "ontology/rda-elements.tsv").read_text("utf-8").splitlines()
    return {row[0]: Element(*row) for row in csv.reader((one for one in lines if one[0] != "#"), delimiter="\t")}


@cache
def by_alias(name):
    return next(one for one in elements().values() if f"{one.curie[:5]}{one.alias}" == name)


def axioms():
    graph = rdflib.Graph()
    for one in elements().values():
        below = RDFS.subClassOf if one.curie.startswith("rdac:") else RDFS.subPropertyOf
        for parent in one.parents.split():
            graph.add((iri(one.curie), below, iri(parent)))
        if one.inverse:
            graph.add((iri(one.curie), OWL.inverseOf, iri(one.inverse)))
    for said in rdflib.Graph().parse(ROOT / "ontology/marc2rdf.ttl"):
        if said[1] in (RDFS.subClassOf, RDFS.subPropertyOf, OWL.inverseOf) or said[2] == OWL.SymmetricProperty:
            graph.add(said)
    graph.add((SKOS.broader, OWL.inverseOf, SKOS.narrower))
    graph.add((SKOS.related, RDF.type, OWL.SymmetricProperty))
    return graph


@cache
def narrower_forms():
    """By property, the elements that say the same of a narrower domain or range. They are told by their aliases."""
    found = {}
    for one in elements().values():
        for parent in map(elements().get, one.parents.split()):
            same_name = CLASS_WORDS.sub("*", one.alias) == CLASS_WORDS.sub("*", parent.alias)
            if one.domain and same_name and (one.domain, one.range) != (parent.domain, parent.range):
                classes = [iri(own) if own != wide else None for own, wide in zip(one[3:5], parent[3:5], strict=True)]
                found.setdefault(iri(parent.curie), []).append((iri(one.curie), *classes))
    return found


class Semantics(owlrl.OWLRL_Semantics):
    """OWL RL's rules for properties and subclasses, and RDA's narrower forms and shortcut."""

    def rules(self, t, cycle_num):
        self._properties(t, cycle_num)
        self._class_axioms(t, cycle_num)
        subject, prop, value = t
        if prop == iri("rdam:P30139"):
            for work in self.graph.objects(value, iri("rdae:P20231")):
                self.store_triple((subject, iri("rdam:P30135"), work))
        for narrower, *classes in narrower_forms().get(prop, ()):
            ends = zip((subject, value), classes, strict=True)
            if all(not wanted or (end, RDF.type, wanted) in self.graph for end, wanted in ends):
                self.store_triple((subject, narrower, value))


def closure_of(data):
    graph = axioms() + data
    Semantics(graph, False, False, False).closure()
    subjects = set(data.subjects()) | {value for value in data.objects() if value.startswith("x:")}
    return [said for said in graph if said[0] in subjects]


def random_graph(chance):
    """Statements that keep to their domains and ranges, between few enough entities to meet often."""
    graph, members = rdflib.Graph(), {}
    for name, count in ENTITIES.items():
        own = by_alias(f"rdac:{name}")
        for entity in (URIRef(f"x:{name}{number}") for number in range(count)):
            graph.add((entity, RDF.type, iri(own.curie)))
            graph.add((entity, RDFS.label, Literal(chance.choice("abcdef"))))
            above = own
            while above:
                members.setdefault(above.curie, []).append(entity)
                above = elements().get(above.parents)
    possible = [one for one in elements().values() if one.domain in members and one.range in members]
    for one in [*map(by_alias, USUAL.split() * 2), *chance.sample(possible, 10)]:
        is_text = f"{one.curie[:5]}{one.alias}" in TEXTS
        value = Literal(chance.choice("ab")) if is_text else chance.choice(members[one.range])
        graph.add((chance.choice(members[one.domain]), iri(one.curie), value))
    for name in BETWEEN_PERSONS:
        one, other = chance.sample(members["rdac:C10004"], 2)
        graph.add((one, iri(name), other))
    graph.add((URIRef("x:low"), SKOS.broader, URIRef("x:high")))
    return graph


def in_oxigraph(triples):
    store = pyoxigraph.Store()
    # A path of no steps matches every node, and a real store's ontology has all classes as nodes.
    classes = [(iri(name), RDFS.comment, Literal("a")) for name in elements() if name.startswith("rdac:")]
    text = "".join(" ".join(term.n3() for term in said) + " .\n" for said in sorted([*triples, *classes]))
    store.load(text, pyoxigraph.RdfFormat.N_TRIPLES)
    return store


def rows_of(answer):
    """An answer in a form that can be compared: its columns, and each row with the number of times that it comes."""
    if isinstance(answer, pyoxigraph.QueryBoolean):
        return [], Counter(["yes"] if answer else [])
    if isinstance(answer, pyoxigraph.QueryTriples):
        return [], Counter(set(map(str, answer)))
    return answer.variables, Counter(tuple(map(str, row)) for row in answer)


class Queries:
    """Makes queries whose terms occur among the triples, so that most have rows."""

    def __init__(self, chance, triples):
        self.chance = chance
        self.properties = sorted({prop.n3() for _, prop, _ in triples if prop != RDF.type})
        usual = [iri(by_alias(name).curie).n3() for name in USUAL.split()]
        counts = Counter(prop.n3() for _, prop, _ in sorted(triples) if prop != RDF.type)
        self.properties += 5 * (usual + [prop for prop, _ in counts.most_common(25)] + 3 * ["rdfs:label"])
        self.classes = sorted({value.n3() for _, prop, value in triples if prop == RDF.type})
        self.entities = sorted({subject.n3() for subject, _, _ in triples})

    def pick(self, *makers):
        """Call one of the makers, each of which follows its weight."""
        return self.chance.choices(makers[1::2], makers[::2])[0]()

    def variable(self):
        return self.chance.choice(("?a", "?a", "?b", "?b", "$c", "?d"))

    def node(self):
        return self.pick(14, self.variable, 2, lambda: self.chance.choice(self.entities), 1, lambda: "[]")

    def property(self):
        return self.chance.choice(self.properties)

    def path(self, depth=2):
        if not depth:
            return self.property()

        def inner():
            return self.path(depth - 1)

        return self.pick(
            *(12, self.property, 1, lambda: f"^({inner()})", 1, lambda: f"({inner()})/({inner()})"),
            *(2, lambda: f"{inner()}|{inner()}", 1, lambda: f"({inner()}){self.chance.choice('++*?')} "),
            # Within an alternative Oxigraph gives each pair once, whatever its plan.
            *(0.1, lambda: f"(!({self.property()}|^{self.property()})|a)"),
        )

    def triples(self):
        subject, value = self.node(), self.node()
        while value == subject and self.chance.random() < 0.9:
            value = self.node()
        return self.pick(
            *(14, lambda: f"{subject} {self.path()} {value} ."),
            *(1, lambda: f"{subject} {self.path(1)} {value}, {self.node()} ; {self.property()} {self.node()} ; ."),
            *(1, lambda: f"{subject} {self.path(1)} [ {self.path(1)} {value} ] ."),
            *(0.5, lambda: f"{subject} {self.path(1)} 'a' ."),
            *(2, lambda: f"{subject} a {self.chance.choice(self.classes)} ."),
            *(1, lambda: f"{subject} a ?class ."),
            *(0.4, lambda: f"{self.chance.choice([subject, *self.entities])} ?p {value} ."),
            *(0.6, lambda: f"VALUES ?p {{ {self.property()} {self.property()} }} {subject} ?p {value} ."),
        )

    def test(self, depth):
        one, other = self.variable(), self.variable()
        return self.pick(
            *(2, lambda: f"({one} != {other})", 1, lambda: f"(!BOUND({one}) || isIRI({other}))"),
            *(1, lambda: f"(STRLEN(STR({one}))<9&&(9>1))", 1, lambda: f"BOUND({one})"),
            *(
                2,
                lambda: f"NOT EXISTS {self.group(depth)}",
                1,
                lambda: f"(!BOUND({one}) || EXISTS {self.group(depth)})",
            ),
        )

    def element(self, depth):
        if not depth:
            return self.triples()
        inner = depth - 1
        cells = " ".join(self.chance.choices([*self.entities, "UNDEF"], k=self.chance.choice((1, 6, 6))))
        return self.pick(
            *(10, self.triples, 3, lambda: f"OPTIONAL {self.group(inner)}", 1, lambda: f"minus {self.group(inner)}"),
            *(2, lambda: f"{self.group(inner)} UNION {self.group(inner)}", 1, lambda: self.group(inner)),
            *(3, lambda: f"FILTER {self.test(inner)}", 1.5, lambda: f"{{ {self.select(inner)} }}"),
            *(1.5, lambda: f"VALUES {self.variable()} {{ {cells} }}"),
            *(1, lambda: f"BIND(STR({self.variable()}) AS ?e{self.chance.randrange(10**6)})"),
        )

    def group(self, depth):
        elements = [self.element(depth) for _ in range(self.chance.choice((0, 0, 1, 1, 2)))]
        elements.insert(self.chance.choice((0, 0, 0, len(elements))), self.triples())
        if self.chance.random() < 0.1:  # As a parameter stands.
            elements.insert(0, f"VALUES {self.variable()} {{ {self.chance.choice(self.entities)} }}")
        return "{ " + " # {\n".join(elements) + " }"

    def select(self, depth):
        where = self.group(depth)
        return self.pick(
            *(4, lambda: f"SELECT * {where}" if re.search(r"^{ [?$]", where) else f"SELECT ?a {where}"),
            *(2, lambda: f"SELECT ?a ?b WHERE {where}", 1, lambda: f"SELECT DISTINCT ?b {where}"),
            *(1, lambda: f"SELECT ?a (COUNT(*) AS ?n{depth}) {where} GROUP BY ?a HAVING (COUNT(*) > 1)"),
            *(0.5, lambda: f"SELECT ?a (EXISTS {self.group(0)} AS ?has{depth}) {where}"),
        )

    def query(self):
        return self.pick(
            *(12, lambda: self.select(2), 0.5, lambda: f"ASK {self.group(2)}"),
            *(1, lambda: f"CONSTRUCT {{ ?a {self.property()} ?b }} WHERE {self.group(2)}"),
            *(0.3, lambda: f"CONSTRUCT WHERE {{ ?a {self.property()} ?b }}"),
        )
