"""A store: a folder with a catalogue and its graph in Oxigraph, and the public functions that work on one.

Read `transaction.py` first, which makes every write all or nothing, and then `snapshot.py`, its twin for reading.
`load.py`, `update.py`, `query.py`, `search.py`, `export.py`, `marc_export.py` and `info.py` are the commands.
"""
