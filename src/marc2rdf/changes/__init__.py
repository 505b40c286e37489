"""The one way in which a record changes: a change set goes in, and the catalogue and its history follow.

Read `apply.py` first. `ledger.py` works out which links and triples a change has touched.
"""
