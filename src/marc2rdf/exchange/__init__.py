"""Exchange with other systems: records come in over OAI-PMH, and the public graph goes out.

Each command has a module, and any can be read first. `harvest.py` follows a catalogue, with `oai.py`
to read its replies and `deletions.py` to decide what they delete. `publication.py` writes a folder of
dumps, which `dataset.py` describes, with `changes.py` for the change sets, `feed.py` for the changed
entities, `beacon.py` for the outside ids and `page_files.py` for the static pages.
`push.py` sends the graph to a SPARQL server, whose addresses
`endpoints.py` finds and `graph_store.py` calls. Every request goes through `http.py`.
"""
