"""Terms, namespaces and serializations. Knows no MARC."""
