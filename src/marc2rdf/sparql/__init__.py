"""SPARQL: what a user typed goes in, and Oxigraph's answer comes out, as Python values or as a file.

Read `text.py` first. It resolves RDA's aliases (`syntax.py`), binds parameters (`parameters.py`) and asks the search
index (`word_search.py`). `evaluation.py` runs the result, and `results.py` writes the answer.

To infer, `evaluation.py` has the query parsed into a `tree.py`, rewritten by `inference.py` with the rules of
`hierarchy.py`, ordered by `planning.py`, and written out again. `hints.py` tries parts of the same tree.

For staff, `staff.py` first puts a lookup (`lookups.py`) for each `marc:` pattern, attached graph and SERVICE.
If Oxigraph refuses a text, `mistakes/` says why.
"""
