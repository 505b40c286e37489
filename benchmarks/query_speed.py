"""The shipped queries beside a plain one, inference beside queries that do the same by hand, and staff's queries.

Usage: python benchmarks/query_speed.py STORE, for a store that `run.py --keep` has made.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from measuring import MARC2RDF, report, time_of_children
from site_load import ABOUT_ONE_ENTITY, MOST_CITED

import marc2rdf
from marc2rdf.rdf.terms import literal

TURNS = 3
PLAIN = "SELECT ?d ?w { ?x rdaw:directorAgent/rdfs:label ?d ; rdfs:label ?w }"
ON_THE_WHOLE_STORE = [
    ("films", "country=Česko", "genre=hrané filmy"),
    ("films", "year=2019"),
    ("manuscripts-by-century", "century=15", "place=Itálie"),
    ("born-in", "decade=1960", "region=Česko"),
    ("changed-since", "since=2020-12-12"),
]
OF_ALL_RECORDS = ["?e marc:900a ?v", "?e marc:906a ?v", "?e m2r:record [] FILTER NOT EXISTS { ?e marc:900a [] }"]
JOINS = {
    "films by their 001": "?e m2r:kind m2r:film ; marc:001 ?id GRAPH graph:benchmark { ?item <urn:id> ?id }",
    "all records by their IRI": "?e m2r:record [] GRAPH graph:benchmark { ?item <urn:same> ?e }",
    "all records by their 001": "?e m2r:record/m2r:controlNumber ?id GRAPH graph:benchmark { ?item <urn:id> ?id }",
}
STATED_BELOW = "SELECT ?role {{ ?role rdfs:subPropertyOf* {} FILTER EXISTS {{ [] ?role [] }} }}"


class Turn(NamedTuple):
    """One run of a query as a command, from its start to its last row."""

    seconds: float
    processor_seconds: float
    rows: list[str]


def run_once(store, *arguments):
    """Run the query command."""
    began, used_before = time.perf_counter(), time_of_children()
    command = [*MARC2RDF, "query", store, *arguments]
    printed = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    seconds = time.perf_counter() - began
    return Turn(seconds, time_of_children() - used_before or seconds, sorted(printed.splitlines()[1:]))


def best_turns(store, *queries):
    """Return each query's best turn. They take turns, so that a slow moment of the machine costs them alike."""
    turns = [[run_once(store, *arguments) for arguments in queries] for _ in range(TURNS)]
    return [min(column, key=lambda turn: turn.processor_seconds) for column in zip(*turns, strict=True)]


def compare(name, ours, theirs, at_most):
    """Report the ratio of two turns' processor times."""
    detail = "; ".join(
        f"{turn.processor_seconds:.2f} s ({turn.seconds:.1f} s by the clock), {len(turn.rows):,} lines"
        for turn in (ours, theirs)
    )
    report(name, ours.processor_seconds / theirs.processor_seconds, detail, at_most=at_most)


def shipped(store):
    """Time every shipped query, with its parameters and, if it needs none, without."""
    cases = [*ABOUT_ONE_ENTITY.items(), *ON_THE_WHOLE_STORE]
    cases += [(name,) for name, query in marc2rdf.queries().items() if all(one.is_optional for one in query.parameters)]
    assert {name for name, *_ in cases} == set(marc2rdf.queries())
    cases = [case for case in cases if not case[0].startswith("wikidata-")]  # These need an attached extract.
    commands = [[name, *(f"--param={one}" for one in parameters)] for name, *parameters in sorted(cases)]
    plain, *turns = best_turns(store, [PLAIN], *commands)
    for case, turn in zip(sorted(cases), turns, strict=True):
        compare(f"`{' '.join(case)}` ÷ the plain query", turn, plain, at_most=5)


def by_hand(store):
    """Return patterns for inference, each with one that names the stated terms in the best order that we found."""

    def below(prop):
        return [f"<{row['role']}>" for row in marc2rdf.query(store, STATED_BELOW.format(prop))]

    creators = below("rdaw:creatorAgentOfWork")
    directed = f"VALUES ?role {{ {' '.join(below('rdaw:directorAgent'))} }} ?a ?role ?b"
    is_creator = f"FILTER(?role IN ({', '.join(creators)}))"
    film = "?a m2r:kind m2r:film ."
    cited = f"<{marc2rdf.query(store, MOST_CITED)[0]['target']}>"
    return {
        "an inverse": ("?a rdaw:expressionOfWork ?b", "?b rdae:workExpressed ?a"),
        "a narrower form": ("?a rdaw:directorPerson ?b", f"{directed} LATERAL {{ ?b a rdac:Person }}"),
        "a superclass": ("?a a rdac:CollectiveAgent", "VALUES ?class { rdac:CorporateBody rdac:Family } ?a a ?class"),
        "a broad property": ("?a rdaw:creatorAgentOfWork ?b", f"VALUES ?role {{ {' '.join(creators)} }} ?a ?role ?b"),
        "a join": (
            f"?who rdfs:label ?b . ?who rdaa:creatorAgentOfWorkOf ?a . {film}",
            f"{film} LATERAL {{ ?a ?role ?who {is_creator} }} LATERAL {{ ?who rdfs:label ?b }}",
        ),
        "OPTIONAL": (
            f"{film} OPTIONAL {{ ?a rdaw:creatorAgentOfWork ?b }}",
            f"{film} OPTIONAL {{ ?a ?role ?b {is_creator} }}",
        ),
        "NOT EXISTS": (
            f"{film} FILTER NOT EXISTS {{ [] rdaa:creatorAgentOfWorkOf ?a }}",
            f"{film} FILTER NOT EXISTS {{ ?a ?role [] {is_creator} }}",
        ),
        "one entity": (f"{cited} rdaa:creatorAgentOfWorkOf ?a", f"?a ?role {cited} {is_creator}"),
    }


def inferred(store):
    """Time each pattern with `--infer` beside its equal by hand, and stop if their rows differ."""
    for name, (meant, stated) in by_hand(store).items():
        ours, theirs = best_turns(
            store,
            [f"SELECT ?a ?b {{ {meant} }}", "--infer", "--format=tsv"],
            [f"SELECT DISTINCT ?a ?b {{ {stated} }}", "--format=tsv"],
        )
        if set(ours.rows) != set(theirs.rows):
            sys.exit(f"With inference, {name} gives other rows than by hand.")
        compare(f"`--infer` ÷ by hand, {name}", ours, theirs, at_most=3)


def for_staff(store):
    """Time `marc:` patterns, and joins with an attached extract that has an item for each record."""
    records = marc2rdf.query(store, "SELECT ?entity ?id { ?entity marc:001 ?id }")
    one = f"<{records[len(records) // 2]['entity']}>"
    label, field, *scans = best_turns(
        store,
        [f"SELECT * {{ {one} rdfs:label ?v }}"],
        [f"SELECT * {{ {one} marc:906a ?v }}"],
        *([f"SELECT * {{ {pattern} }}", "--format=tsv"] for pattern in OF_ALL_RECORDS),
    )
    compare("`marc:906a` of one entity ÷ its label", field, label, at_most=1.5)
    with tempfile.TemporaryDirectory() as folder:
        converting = time_to_convert(store, Path(folder))
        for pattern, scan in zip(OF_ALL_RECORDS, scans, strict=True):
            compare(f"`{pattern}` ÷ `convert`", scan, converting, at_most=0.25)
        extract = Path(folder) / "extract.nt"
        with extract.open("w", encoding="utf-8") as file:
            for number, row in enumerate(records):
                item = f"<urn:item:{number}>"
                file.write(f"{item} <urn:id> {literal(row['id'])} .\n{item} <urn:same> <{row['entity']}> .\n")
        marc2rdf.attach(store, "benchmark", extract)
    try:
        plain, *joins = best_turns(
            store, [PLAIN], *([f"SELECT ?e ?item {{ {one} }}", "--format=tsv"] for one in JOINS.values())
        )
    finally:
        marc2rdf.attach(store, "benchmark", remove=True)
    for name, join in zip(JOINS, joins, strict=True):
        compare(f"A join with an attached graph, {name} ÷ the plain query", join, plain, at_most=5)


def time_to_convert(store, folder):
    """Convert a store's records once, in one process."""
    marc2rdf.to_marc(store, folder / "records.mrc")
    began, used_before = time.perf_counter(), time_of_children()
    command = [*MARC2RDF, "convert", folder / "records.mrc", "-o", folder / "graph.nt", "--jobs=1"]
    subprocess.run(command, capture_output=True, check=True)
    seconds = time.perf_counter() - began
    return Turn(seconds, time_of_children() - used_before or seconds, [])


def measure(store):
    """Report all figures of queries on one store."""
    shipped(store)
    inferred(store)
    for_staff(store)


if __name__ == "__main__":
    measure(sys.argv[1])
