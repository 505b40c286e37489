"""The catalogue: all tables of one set of records, behind one object."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Self

from marc2rdf.catalogue import harvested, links, names, records, search_index, settings, triples
from marc2rdf.catalogue.database import Database, create_tables, temporary_database
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.catalogue.targets import Targets
from marc2rdf.mapping.entry import Entry, map_source
from marc2rdf.mapping.reference import id_and_key
from marc2rdf.mapping.setup import Setup

_FOR_LINKING = (records.SCHEMA, names.SCHEMA)
_FOR_THE_GRAPH = (triples.SCHEMA, links.SCHEMA, records.EDITED_INDEX, search_index.SCHEMA)
_MEGABYTES_BESIDE_A_FILE = 80
"""The way back has an RDF file's own tables in memory too."""
_MADE_FROM_RECORDS = ("record", "name", "ref", "node", "link", "cite", "shared", "search")


@dataclass
class Pending:
    """What has been put in a catalogue since its triples were last brought in line."""

    records: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    """The ids and heading keys that those records have or had, and those that they have begun or ceased to cite."""


class Catalogue:
    """Records, with all that linking, search and the way back need to know of them."""

    def __init__(self, database: Database, setup: Setup, *, is_fresh: bool = False) -> None:
        self.database = database
        self.setup = setup
        self.records = records.Records(database)
        self.names = names.Names(database)
        self.targets = Targets(self.names, self.records, setup)
        self.links = links.Links(database)
        self.triples = triples.Triples(database)
        self.words = search_index.SearchIndex(database)
        self.harvested = harvested.Harvested(database)
        self.is_fresh = is_fresh
        """While it is first filled nothing can be out of date, so changes are not tracked."""
        self.is_searched = True
        """Without it, the words of entities are not entered in the search index."""
        self.pending = Pending()
        self.touched_lines: set[str] = set()
        """The triples that may have come or gone since Oxigraph was last told."""

    @classmethod
    def temporary(cls, setup: Setup, *, keeps_triples: bool, is_searched: bool = False) -> Self:
        """Make an empty catalogue for one run. Linking alone needs no triples. The caller closes it."""
        database = temporary_database(megabytes=_MEGABYTES_BESIDE_A_FILE) if keeps_triples else temporary_database()
        create_tables(database, ";".join(_FOR_LINKING + _FOR_THE_GRAPH if keeps_triples else _FOR_LINKING))
        catalogue = cls(database, setup, is_fresh=True)
        catalogue.is_searched = is_searched
        return catalogue

    @classmethod
    def for_new_store(cls, database: Database, setup: Setup) -> Self:
        """Make all tables of a store in an empty database."""
        create_tables(database, ";".join([settings.SCHEMA, harvested.SCHEMA, *_FOR_LINKING, *_FOR_THE_GRAPH]))
        return cls(database, setup, is_fresh=True)

    def emptied(self, setup: Setup) -> Self:
        """Drop the records and all that was made from them. Settings and users' extra statements stay."""
        for table in _MADE_FROM_RECORDS:
            self.database.execute(f"DROP TABLE {table}")
        create_tables(self.database, ";".join(_FOR_LINKING + _FOR_THE_GRAPH))
        return type(self)(self.database, setup, is_fresh=True)

    def put(
        self,
        entry: Entry,
        old: KeptRecord | None,
        *,
        serial: int = 0,
        original: str | None = None,
        old_entry: Entry | None = None,
    ) -> int:
        """Add a record, or put it in the place of the old one, whose entry the caller may have. Returns its number.

        `flush` must follow the last `put`, before any link is resolved.
        """
        if old:
            old_entry = old_entry or map_source(old.source, self.setup).entry
            self.names.remove(old_entry)
        self.names.add(entry)
        self._track(old_entry, entry)
        return self.records.put(entry, old, serial, original)

    def remove(self, old: KeptRecord) -> None:
        """Take a record out, as if it had never been there. `flush` must follow, as after `put`."""
        entry = map_source(old.source, self.setup).entry
        self.names.remove(entry)
        self._track(entry, None)
        self.records.remove(old)

    def _track(self, old: Entry | None, new: Entry | None) -> None:
        """Note what may now lead elsewhere. A reference that a record goes on making changes nothing."""
        if self.is_fresh:
            return
        for entry in filter(None, (old, new)):
            self.pending.records.add(entry.iri)
            self.pending.names.update([entry.iri, *entry.names])
        was, now = (Counter(entry.refs if entry else ()) for entry in (old, new))
        if was != now:
            self.pending.names.update(*(id_and_key(ref) for ref in was | now if was[ref] != now[ref]))

    def move_record(self, old: str, new: str) -> None:
        """Let a record's OAI identifier and users' extra statements follow it to another IRI."""
        self.database.execute("UPDATE harvested SET iri = ? WHERE iri = ?", (new, old))
        query = "UPDATE OR REPLACE extra SET subject = ?2, line = replace(line, ?1, ?2) WHERE subject = ?1"
        self.database.execute(query, (old, new))

    def flush(self) -> None:
        """Let links see the records that have been put."""
        self.names.flush()
        self.targets.forget()

    def close(self) -> None:
        """Close the database. What has not been committed is lost."""
        self.targets.forget()
        self.database.close()
