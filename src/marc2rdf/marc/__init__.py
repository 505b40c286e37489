"""Bytes and records. Knows no RDF."""
