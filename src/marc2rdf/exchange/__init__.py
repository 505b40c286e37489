"""Exchange with other systems: records come in over OAI-PMH, and the public graph goes out.

Each command has a module, and any can be read first. `harvest.py` follows a catalogue, with `oai.py`
to read its replies and `deletions.py` to decide what they delete. `publication.py` writes a folder of
dumps, which `dataset.py` describes, with `changes.py` for the change sets, `feed.py` for the changed
entities and `beacon.py` for the outside ids. `graph_files.py` stages the dumps from what `dumps.py` and
`view_shares.py` keep, and `site.py` has the static pages made, which `page_files.py` writes.
`push.py` sends the graph to a SPARQL server, whose addresses
`endpoints.py` finds and `graph_store.py` calls. Every request goes through `http.py`.
"""
