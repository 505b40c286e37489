"""A graph to records: edits of the graph go in, and changed or new MARC records come out.

Read `edit_run.py` first. It finds the records that the edits bear on, has each one revised (`revision.py`,
`field_patch.py`) or built from nothing (`new_record.py`), converts them again, and checks the result.
`rdf_file.py` finds the edits in an exported file.
"""
