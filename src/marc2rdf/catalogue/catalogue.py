"""The catalogue: all tables of one set of records, behind one object."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

from marc2rdf.catalogue import harvested, links, names, records, search_index, triples
from marc2rdf.catalogue.database import check_sqlite
from marc2rdf.catalogue.history import History
from marc2rdf.catalogue.journal import Journal
from marc2rdf.catalogue.migrations import migrate
from marc2rdf.catalogue.packing import Packer
from marc2rdf.catalogue.proposals import Proposals
from marc2rdf.catalogue.reads import Reads, mention_key
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.catalogue.redirects import Redirects
from marc2rdf.catalogue.sendings import Sendings
from marc2rdf.catalogue.settings import StoreSettings
from marc2rdf.catalogue.targets import Targets
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.scratch import Database, run_script, temporary_database
from marc2rdf.mapping.entry import Entry, map_source, mapped_source
from marc2rdf.mapping.reference import id_and_key
from marc2rdf.mapping.setup import Setup
from marc2rdf.profiles.profile import Profile

_SCHEMAS = (records.SCHEMA, names.SCHEMA, triples.SCHEMA, links.SCHEMA, search_index.SCHEMA)
_MADE_FROM_RECORDS = ("record", "name", "mention", "ref", "node", "link", "cite", "shared", "search")


_SAMPLE = 100


class Home(NamedTuple):
    """The practice and the library that a store's new records take."""

    profile: Profile
    library: str


@dataclass
class Pending:
    """What has been put in a catalogue since its triples were last brought in line."""

    records: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    """The ids and heading keys that those records have or had, and those that they have begun or ceased to cite."""


class Catalogue:
    """Records, with all that linking, search and the way back need to know of them."""

    def __init__(self, database: Database, setup: Setup, *, is_fresh: bool = False, is_draft: bool = False) -> None:
        self.database = database
        self.setup = setup
        self.reads = Reads()
        self.journal = Journal(database)
        self._packers = Packer(database, "source records"), Packer(database, "triples")
        of_sources, of_triples = self._packers
        self.records = records.Records(database, self.reads, of_sources)
        self.triples = triples.Triples(database, self.reads, of_triples, self.records)
        self.harvested = harvested.Harvested(database)
        self.redirects = Redirects(database, self.triples)
        self.history = History(database, self.records)
        self.proposals = Proposals(database)
        self.sendings = Sendings(database)
        self.is_fresh = is_fresh
        """While it is first filled nothing can be out of date, so changes are not tracked."""
        self.is_searched = not is_draft
        """Without it, the words of entities are not entered in the search index."""
        self.touched_lines: set[str] = set()
        """The triples that may have come or gone since Oxigraph was last told."""
        self.on_first_triples: Callable[[bytes], None] | None = None
        """While it is fresh, this gets each new entity's own triples. They do not count as touched."""
        self._is_draft = is_draft
        self._open_indexes()

    def _open_indexes(self) -> None:
        """These keep writes and answers in memory, so they are opened anew when something is taken back."""
        self.names = names.Names(self.database, self.reads, is_draft=self._is_draft)
        self.targets = Targets(self.names, self.records, self.setup, self.reads)
        self.links = links.Links(self.database)
        self.words = search_index.SearchIndex(self.database)
        self.pending = Pending()

    @cached_property
    def library(self) -> str:
        """The code with which new records and edits are signed, or "" if the store has none."""
        return StoreSettings(self.database).get("library") or ""

    @cached_property
    def home(self) -> Home:
        """Whose new records are. The main profile is the commonest in a sample of the loaded records."""
        profiles = Counter(mapped_source(source, self.setup).profile for source in self.records.sample(_SAMPLE))
        return Home(
            next((profile for profile, _ in profiles.most_common(1)), self.setup.profiles.general), self.library
        )

    @contextmanager
    def attempt(self, *, is_kept: bool = True) -> Iterator[None]:
        """Run a part of a write that is taken back if it raises an error, and without `is_kept` in any case."""
        self.database.execute("SAVEPOINT attempt")
        try:
            yield
        except Marc2RdfError:
            self._take_back()
            raise
        if is_kept:
            self.database.execute("RELEASE attempt")
        else:
            self._take_back()

    def _take_back(self) -> None:
        run_script(self.database, "ROLLBACK TO attempt; RELEASE attempt")
        for packer in self._packers:
            packer.forget()
        self._open_indexes()

    @classmethod
    def temporary(cls, setup: Setup, *, is_searched: bool = False, megabytes: int = 80) -> Self:
        """Make an empty catalogue for one run, in memory up to so many megabytes. The caller closes it."""
        check_sqlite()
        database = temporary_database(megabytes=megabytes)
        migrate(database)
        catalogue = cls.afresh(database, setup)
        catalogue.is_searched = is_searched
        catalogue.records.is_packing = False
        return catalogue

    @classmethod
    def afresh(cls, database: Database, setup: Setup) -> Self:
        """Begin with no records, and nothing that is made from them. Settings, history and extra statements stay."""
        for table in _MADE_FROM_RECORDS:
            database.execute(f"DROP TABLE IF EXISTS {table}")
        run_script(database, ";".join(_SCHEMAS))
        database.execute("DELETE FROM dictionary")
        return cls(database, setup, is_fresh=True)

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

        Only `changes/apply.py` calls this. `flush` must follow the last `put`, before any link is resolved.
        """
        if old:
            old_entry = old_entry or map_source(old.source, self.setup).entry
            self.names.remove(old_entry, old.number)
        number = self.records.put(entry, old, serial, original)
        self.names.add(entry, number)
        self._track(old_entry, entry)
        if self.names.is_full:
            self.flush()
        return number

    def remove(self, old: KeptRecord) -> None:
        """Take a record out, as if it had never been there. `flush` must follow, as after `put`."""
        entry = map_source(old.source, self.setup).entry
        self.names.remove(entry, old.number)
        self._track(entry, None)
        self.records.remove(old)

    def _track(self, old: Entry | None, new: Entry | None) -> None:
        """Note what may now lead elsewhere. A reference that a record goes on making changes nothing."""
        if self.is_fresh:
            return
        touched = self.journal.current
        for entry in filter(None, (old, new)):
            self.pending.records.add(entry.iri)
            self.pending.names.update([entry.iri, *entry.names], *entry.titles)
            touched.records.add(entry.iri)
            touched.keys.update(entry.names, *entry.titles)
        touched.keys.update(map(mention_key, set(old.mentions if old else ()) ^ set(new.mentions if new else ())))
        was, now = (Counter(entry.refs if entry else ()) for entry in (old, new))
        if was != now:
            self.pending.names.update(*(id_and_key(ref) for ref in was | now if was[ref] != now[ref]))

    def move_record(self, old: str, new: str) -> None:
        """Let a record's OAI identifier, proposals, sendings and users' extra statements follow it to another IRI."""
        self.proposals.rename(old, new)
        self.sendings.rename(old, new)
        self.database.execute("UPDATE harvested SET iri = ? WHERE iri = ?", (new, old))
        query = "UPDATE OR REPLACE extra SET subject = ?2, line = replace(line, ?1, ?2) WHERE subject = ?1"
        self.database.execute(query, (old, new))

    def flush(self) -> None:
        """Let links see the records that have been put."""
        recounted = self.names.flush()
        if not self.is_fresh:
            self.journal.current.keys.update(self.names.reordered_by(recounted))
        self.targets.forget()

    def close(self) -> None:
        """Close the database. What has not been committed is lost."""
        self.targets.forget()
        self.database.close()
