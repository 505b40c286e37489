"""A graph to records: edits of the graph go in, and changed or new MARC records come out.

Read `edit_run.py` first. It finds the records that the edits bear on (`affected.py`, `renames.py`), has each one
revised or built from nothing (`new_record.py`), converts them again, and checks the result (`safeguards.py`,
`additions.py`). `revision.py` decides what becomes of each field, and `field_patch.py` of each subfield.
`rdf_file.py` reads an exported file; `file_edits.py` finds its edits, or `rebuilding.py` builds its records anew.
"""
