"""The checks of one record by itself: a mapped record goes in, and its faults come out, some with their corrections.

Read `check.py` first, and then `registry.py`, which builds a profile's checks from the types in the other modules.
`validate` reports them all, `fix` applies the corrections, and the way back refuses an edit that would break one of
MARC's structure.
"""
