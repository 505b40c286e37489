"""The web site: HTTP requests go in, and a store's public data comes out as pages, RDF or JSON.

Read `server.py` first, then `context.py`, which has what every request can reach. Four modules hold
the routes, each in a blueprint of its own name: `pages`, `query_page`, `endpoint` and `reconciliation`.
`entity_page.py` decides what an entity's page shows, and `charts.py` how an answer can be drawn.
`static_site.py` makes the same pages as files, and `edition.py` has what differs between the two.
Queries run in other processes (`query_pool.py`).
"""
