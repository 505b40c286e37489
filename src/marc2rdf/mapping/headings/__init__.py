"""Headings: a field's subfields go in, and a `Heading` with its kind, label and key comes out.

Read `heading.py` first. `joins.py` builds a heading from others, and `from_text.py` from a bare label.
"""
