"""The web site: HTTP requests go in, and a store's public data comes out as pages, RDF or JSON.

Read `server.py` first, then `context.py`, which has what every request can reach. These modules hold the routes, each
in a blueprint of its own name: `pages`, `search_page`, `query_page`, `editor_terms`, `endpoint` and `reconciliation`.
`entity_page.py` decides what an entity's page shows, and `charts.py` how an answer can be drawn.
`words.py`, `countries.py` and `refusals.py` put the graph's names and the errors into the page's language.
`static_site.py` makes the same pages as files, and `edition.py` has what differs between the two.
Queries run in other processes (`query_pool.py`).
"""
