"""Reading an RDF file: its triples go in, and its records come out, with the edits that were made in the file.

Read `rdf_file.py` first. `file_edits.py` serves a file that has source records, and `public_file.py` one without.
"""
