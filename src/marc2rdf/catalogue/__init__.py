"""All that touches `records.sqlite`: records, their names and links, their triples, the words to search, the history.

Mapped records go in, and answers to questions such as "which records cite this entity?" come out.
Read `catalogue.py` first: a `Catalogue` has one attribute for each table, and each table has a module.
`targets.py` decides what a link leads to, and `comparisons.py` asks it for the checks across records.
"""
