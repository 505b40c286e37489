"""RDF's terms, RDA's vocabulary and the RDF syntaxes. This package knows no MARC.

Lines of N-Triples go in, and Turtle, JSON-LD or RDF/XML comes out (`serializers.py`, `turtle.py`).
Read `terms.py` first: everywhere in marc2rdf a term is a string, spelled as in N-Triples.
`vocabulary.py` knows the elements' names, domains and ranges, and `ontology.py` shows them to queries.
"""
