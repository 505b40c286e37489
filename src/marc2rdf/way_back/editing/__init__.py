"""Editing a record: edits of the graph go in, and a change set comes out.

Read `plan.py` first. `edited_graph.py` finds the records that the edits bear on, `successors.py` which statement
replaces which, `revision.py` what becomes of each field, and `field_patch.py` of each subfield.
`safeguards.py` checks the result. `merging.py` makes one record of two.
"""
