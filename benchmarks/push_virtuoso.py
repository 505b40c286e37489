"""Replace a large graph on a real Virtuoso: `python benchmarks/push_virtuoso.py [TRIPLES]`.

The triples are generated, and go through the code that `push` runs. The graph first holds an older
version of a tenth of them. The script fails unless the graph ends up as exactly the new version.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import requests

from marc2rdf.exchange.endpoints import endpoints_of
from marc2rdf.exchange.graph_store import GraphStore
from marc2rdf.exchange.http import Client
from marc2rdf.exchange.push import Replacement

GRAPH = "https://example.org/"
PER_ENTITY = 20
# Virtuoso's advice for 4 GB of memory, and a limit of a minute for any one request.
SETTINGS = """[Database]
DatabaseFile = data.db
TransactionFile = data.trx
ErrorLogFile = data.log
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
NumberOfBuffers = 340000
MaxDirtyBuffers = 250000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 5
[SPARQL]
ResultSetMaxRows = 10000
MaxQueryCostEstimationTime = 400
MaxQueryExecutionTime = 60
"""


def free_port():
    """Return a port that nothing listens on."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def virtuoso():
    """Run an empty Virtuoso, and give its address and its SQL port."""
    sql, http = free_port(), free_port()
    root = f"http://127.0.0.1:{http}"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "virtuoso.ini").write_text(SETTINGS.format(sql=sql, http=http))
        command = ["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                for _ in range(600):
                    with suppress(requests.RequestException):
                        if requests.get(f"{root}/sparql", {"query": "ASK {}"}, timeout=5).ok:
                            break
                    time.sleep(0.2)
                yield root, sql
            finally:
                process.kill()


def blocks(entities, version):
    """Yield each entity's triples: a quarter are texts, the rest links. Only the labels differ between versions."""
    for number in range(entities):
        subject = f"<{GRAPH}auth/x/{number}>"
        lines = [f'{subject} <{GRAPH}label> "Záhlaví {number}, {version}"@cs .']
        lines += [f'{subject} <{GRAPH}text{n}> "Text {n} of {number}" .' for n in range(1, PER_ENTITY // 4)]
        lines += [
            f"{subject} <{GRAPH}link{n}> <{GRAPH}auth/x/{(number * PER_ENTITY + n) * 7 % 50_021}> ."
            for n in range(PER_ENTITY // 4, PER_ENTITY)
        ]
        yield "\n".join(lines).encode()


def push(server, entities, version):
    """Push one version, and print how long each stage took."""
    began, ends = time.perf_counter(), {}

    def progress(stage, done, total):
        ends[stage] = time.perf_counter() - began

    done = Replacement(server, lambda: blocks(entities, version), entities * PER_ENTITY, 50_000, progress).run()
    stages = "".join(f"{stage} ended at {seconds:.0f} s, " for stage, seconds in ends.items())
    print(f"{done.triples:,} sent, {done.counted:,} counted: {stages}done at {time.perf_counter() - began:.0f} s")


def rows_in_index(port, index):
    """Count the graph in one of Virtuoso's two full indexes. They differ if the database is damaged."""
    query = f"select count(*) from RDF_QUAD table option (index {index}) where G = iri_to_id('{GRAPH}');\n"
    command = ["isql-vt", f"127.0.0.1:{port}", "dba", "dba", "VERBOSE=OFF", "BANNER=OFF", "PROMPT=OFF"]
    return int(subprocess.run(command, input=query, capture_output=True, text=True, check=True).stdout)


def main(triples):
    """Push both versions, and check what the server holds."""
    entities = triples // PER_ENTITY
    os.environ.update(MARC2RDF_PUSH_USER="dba", MARC2RDF_PUSH_PASSWORD="dba")  # A new database's login.
    with virtuoso() as (root, sql_port):
        endpoints = endpoints_of(f"{root}/sparql-graph-crud-auth", None, None, GRAPH)
        server = GraphStore(endpoints, Client(timeout=600, retries=4))
        push(server, entities // 10, "old")
        push(server, entities, "new")

        def count(pattern):
            (row,) = server.select(f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}")
            return int(row["n"])

        labels = f"GRAPH <{GRAPH}> {{ ?s <{GRAPH}label> ?o }}"
        checks = {
            "rows by subject": (rows_in_index(sql_port, "RDF_QUAD"), entities * PER_ENTITY),
            "rows by object": (rows_in_index(sql_port, "RDF_QUAD_POGS, index_only"), entities * PER_ENTITY),
            "new labels": (count(f"{labels} FILTER(STRENDS(STR(?o), 'new'))"), entities),
            "old labels": (count(f"{labels} FILTER(STRENDS(STR(?o), 'old'))"), 0),
            "labels in any graph": (count(f"GRAPH ?g {{ ?s <{GRAPH}label> ?o }}"), entities),
        }
    for name, (found, wanted) in checks.items():
        print(f"{name}: {found:,} (should be {wanted:,})")
    return any(found != wanted for found, wanted in checks.values())


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000))
