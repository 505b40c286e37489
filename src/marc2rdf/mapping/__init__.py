"""One record to statements. A record goes in, and a `Description` comes out: triples, and links that are still open.

Read `mapper.py` first. It finds the record's IRI and kind, and runs the rules in `rules/` over its fields.
`linker.py` finishes the triples once the links' targets are known. Each rule can also write its field from a
`View` of the graph, which is what `way_back` builds on.
"""
