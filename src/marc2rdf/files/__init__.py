"""Files as bytes, whatever they hold. Knows neither MARC nor RDF.

`inputs` takes what a user names (files, folders, wildcards, archives, URLs) and gives unpacked
streams of bytes. Read it first. `outputs` takes a name and gives a file that is written whole or
not at all. `guard` says what an output must not replace, and `replacing` copes with locked files.
"""
