"""SPARQL: what a user typed goes in, and Oxigraph's answer comes out, as Python values or as a file.

Read `text.py` first. It resolves RDA's aliases (`syntax.py`) and binds parameters (`parameters.py`).
`evaluation.py` runs the result, and `results.py` writes the answer.
"""
