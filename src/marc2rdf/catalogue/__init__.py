"""All of marc2rdf's SQL: the records, their names and links, the triples that they gave, and the words to search.

Mapped records go in, and answers to questions such as "which records cite this entity?" come out.
Read `catalogue.py` first: a `Catalogue` has one attribute for each table, and each table has a module.
`targets.py` decides what a link leads to. `edits.py`, `scratch.py` and `comparisons.py` hold tables that last one run.
"""
