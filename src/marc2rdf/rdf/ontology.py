"""The ontology, which queries see beside the data."""

import pyoxigraph

from marc2rdf.resources import shipped

ONTOLOGY = pyoxigraph.NamedNode("https://w3id.org/marc2rdf/ontology")
"""It has a graph of its own, so that exports can leave it out."""


def load_ontology(graph: pyoxigraph.Store) -> None:
    """Put our terms, and what we use of RDA's, into an Oxigraph store."""
    for name in ("marc2rdf.ttl", "rda.ttl"):
        graph.load(path=shipped("ontology") / name, to_graph=ONTOLOGY)
