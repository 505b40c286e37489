"""A store: a folder with a catalogue and its graph in Oxigraph, and the public functions that work on one.

Read `transaction.py` first, which makes every write all or nothing, and then `snapshot.py`, its twin for reading.
`editing.py` is what the commands that edit share. The other modules are named after their commands.
"""
