"""Many records to a graph: files go in, and linked triples and a summary come out.

Read `converter.py` first. It cuts the input into batches (`batches.py`), has workers map them (`map_stage.py`),
enters them in a catalogue (`intake.py`), and has workers link them (`link_stage.py`).
"""
