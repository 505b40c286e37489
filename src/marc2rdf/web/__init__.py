"""The SPARQL endpoint, the pages and reconciliation."""
