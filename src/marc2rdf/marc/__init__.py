"""Bytes go in and MARC records come out, and the other way round. Knows no RDF.

Read `record` first, and then `reader`, which leads through the rest: `detection` tells a file's
format, `encoding` its character set, a module in `formats/` cuts out and parses each record, and
`soundness` repairs or refuses it. `writer` goes the other way. `compact` is the notation in which
a source record is kept, and `text` cleans and compares headings.
"""
