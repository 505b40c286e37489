"""A real server on loopback: its answers on a small store and a large one, and under load."""

import re
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import requests
from measuring import MARC2RDF, cost, median_seconds, report

import marc2rdf

RUNAWAY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"
MOST_CITED = """SELECT ?target { ?any ?link ?target . ?target m2r:record ?record FILTER(!CONTAINS(STR(?target),
    "prnk/ex")) }
GROUP BY ?target ORDER BY DESC(COUNT(*)) LIMIT 1"""
ABOUT_ONE_ENTITY = {
    "based-on": "work=ex020",
    "colleagues": "person=jn19990009872",
    "contents": "journal=1234-5679",
    "describe": "entity=ex020",
    "editions": "work=ex020",
    "films-and-stagings": "work=ex020",
    "manuscripts": "repository=Brooklyn Museum",
    "manuscripts-of": "text=aun2012715868",
    "pseudonyms": "person=ex024",
    "repertoire": "theatre=Divadlo Na Fidlovačce",
    "seasons": "theatre=Národní divadlo v Praze",
    "stagings": "play=ex020",
    "translations": "work=ex020",
    "variants": "entity=unn20221147192",
    "works-by": "agent=ex023",
    "written-about": "subject=unn20231194412",
    "written-about-adaptations": "work=ex020",
    "written-about-stagings": "play=ex020",
}


@contextmanager
def serving(store, *options):
    """Serve a store on a free port, and give its address."""
    command = [*MARC2RDF, "serve", store, "--port", "0", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"(http://\S+)/ ", process.stderr.readline())[1]
        finally:
            process.terminate()


def paths_in(store):
    """Return the paths to time, by their names in the table."""
    cited = marc2rdf.query(store, MOST_CITED)[0]["target"].removeprefix("https://example.org")
    return {
        "search for a title": "/search?q=kouzelna+fletna",
        "search for a common word": "/search?q=praha",
        "an entity's page": "/auth/cz-prnk/ex020",
        "the most cited entity's page": cited,
        **{f"query {name}": f"/query?name={name}&{given}" for name, given in ABOUT_ONE_ENTITY.items()},
    }


def growth(small_store, large_store):
    """Compare the time of each request on the large store with that on the small one."""
    with serving(small_store) as small, serving(large_store) as large, requests.Session() as session:
        for name, path in paths_in(small_store).items():
            actions = [lambda url=root + path: session.get(url).raise_for_status() for root in (small, large)]
            less, more = median_seconds(*actions)
            report(f"{name}, large ÷ small", more / less, f"{more * 1000:.0f} ms, {less * 1000:.0f} ms", at_most=2)


def under_load(store, changes):
    """Twenty clients ask for as long as a load and a runaway query last."""
    paths, is_over = list(paths_in(store).values()), threading.Event()

    def client(number):
        outcomes = []
        with requests.Session() as session:
            while not is_over.is_set():
                try:
                    outcomes.append(session.get(root + paths[(number + len(outcomes)) % len(paths)], timeout=60).ok)
                except requests.RequestException:
                    outcomes.append(False)
        return outcomes

    with serving(store, "--timeout", "10") as root, ThreadPoolExecutor(21) as pool:
        began = time.perf_counter()
        clients = [pool.submit(client, number) for number in range(20)]
        runaway = pool.submit(requests.get, f"{root}/sparql", {"query": RUNAWAY}, timeout=60)
        try:
            cost([*MARC2RDF, "load", store, changes])
            is_stopped = "was stopped" in runaway.result().text
            time.sleep(3)
        finally:
            is_over.set()
        outcomes = [one for future in clients for one in future.result()]
    detail = f"{len(outcomes):,} requests in {time.perf_counter() - began:.0f} s; runaway query stopped: {is_stopped}"
    report("failed requests of 20 clients", outcomes.count(False) + (not is_stopped), detail, at_most=0)
