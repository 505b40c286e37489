"""How long the workbench takes to open a proposal, and to preview and save an edit, beside an entity's public page.

    python benchmarks/workbench_speed.py STORE

The store must have open proposals. One of its records is edited, and the edits are undone, so give it a copy.
"""

import html
import re
import subprocess
import sys
from itertools import count
from urllib.parse import urlsplit

import requests
from measuring import MARC2RDF, median_seconds, report

import marc2rdf
from marc2rdf.proposals.review import open_counts, some_open

TIMES = 9


def form_in(page):
    """Return the text fields of a record's form."""
    found = re.findall(r'(?s)<textarea [^>]*name="(\w+)"[^>]*>\n(.*?)</textarea>', page)
    return {name: html.unescape(text) for name, text in found}


def measure(store, root, session):
    """Report each step as a multiple of the public page. One that takes under a second needs no such target."""
    firsts = [some_open(store, 1, "en", kind=kind)[0] for kind in open_counts(store)]
    iri, notes = firsts[0].records[-1], count()

    def get(path, **arguments):
        reply = session.get(root + path, params=arguments)
        reply.raise_for_status()
        return reply.text

    form = form_in(get("/staff/record/edit", id=iri))

    def send(action):
        """A save includes the record's page, to which it leads."""
        text = f"{form['text0']}599 __ |a Note {next(notes)}\n"
        edited = form_in(get("/staff/record/edit", id=iri)) | {"text0": text, "action": action}
        session.post(f"{root}/staff/record/edit", params={"id": iri}, data=edited).raise_for_status()

    steps = {
        **{f"open a proposal ({one.kind})": lambda one=one: get(f"/staff/review/{one.number}") for one in firsts},
        "go to the next proposal": lambda: get("/staff/review/next", after=firsts[0].number),
        "open a record": lambda: get("/staff/record", id=iri),
        "preview an edit": lambda: send("preview"),
        "save an edit": lambda: send("save"),
        "the first page": lambda: get("/staff/"),
    }
    for name, step in steps.items():
        public, staff = median_seconds(lambda: get(urlsplit(iri).path), step, times=TIMES)
        detail = f"{staff * 1000:.0f} ms, {public * 1000:.0f} ms"
        report(f"{name} ÷ public page", staff / public, detail, at_most=5 if staff >= 1 else None)
    for _ in range(TIMES + 1):
        marc2rdf.undo(store)


def main(store):
    """Serve the store with its workbench, and measure."""
    command = [*MARC2RDF, "serve", store, "--port", "0", "--edit"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process, requests.Session() as session:
        try:
            root = re.search(r"(http://\S+)/ ", process.stderr.readline())[1]
            session.get(process.stderr.readline().split()[-1]).raise_for_status()
            measure(store, root, session)
        finally:
            process.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
