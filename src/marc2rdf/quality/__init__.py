"""Checking records: against cataloguing rules, against SHACL shapes, and by a round trip through RDF.

Records, stores or graphs go in, and findings come out, which `reports.py` writes for a cataloguer.
Read `validation.py` first, then `examination.py`, which runs the checks. `checks/` has those of one record, and
`catalogue/comparisons.py` those that compare records. `fixing.py` is the `fix` command, and `corrections.py` its work.
`round_trip.py` stands apart: it is the `verify` command.
"""
