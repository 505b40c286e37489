"""Bytes go in and MARC records come out, and the other way round. Knows no RDF.

Read `record` first, and then `reader`, which leads through the rest: `detection` tells a file's
format, `encoding` its character set, a module in `formats/` cuts out and parses each record, and
`soundness` repairs or refuses it. `writer` goes the other way, with `numbering` for Aleph and `standard`
for LC's schema. `compact` is the notation in which a source record is kept, `system_numbers` keeps
Aleph's number with it, and `text` cleans and compares headings.
"""
