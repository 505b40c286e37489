"""A graph to records: edits of the graph go in, and changed or new MARC records come out.

`editing/` revises the records that edits bear on, `new_record.py` rebuilds one from the graph alone, and `reading/`
finds the records of an RDF file. They share `graph_state.py`, `headings.py`, `renames.py` and `record_view.py`.
"""
