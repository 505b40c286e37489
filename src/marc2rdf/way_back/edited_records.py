"""Putting an edited record in a catalogue, which remembers the record as it was loaded."""

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.records import MADE_HERE, KeptRecord
from marc2rdf.conversion.intake import same_content
from marc2rdf.mapping.entry import Entry, map_source


def put_edited(catalogue: Catalogue, entry: Entry, old: KeptRecord | None, old_entry: Entry | None = None) -> bool:
    """Put a record in the place of the old one, if there is one, and mark it as edited.

    If it only brings back what was loaded, that is put instead, without the mark, and the result is False.
    """
    original = old.as_loaded if old else MADE_HERE
    if old and old.original and same_content(entry.source, original):
        catalogue.put(map_source(original, catalogue.setup).entry, old, old_entry=old_entry)
        return False
    catalogue.put(entry, old, original=original, old_entry=old_entry)
    return True
