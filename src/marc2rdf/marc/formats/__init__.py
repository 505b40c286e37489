"""One module for each MARC format.

Each has `split`, which cuts a stream of bytes into records, and `parse`, which makes a Record of one
of them. All but `display` and `folio` have `write`. Read `marcjson` first, since it is the simplest.
A new format is listed in `detection.READERS`, told apart in `detection.format_of`, and listed in `writer`.

The rest are no formats: `splitter` and `xml_splitter` cut, and `plain` is a short cut for usual records.
"""
