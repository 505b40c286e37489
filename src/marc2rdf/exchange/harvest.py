"""Following a catalogue over OAI-PMH.

Pages are first saved in the store's folder, so that an interrupted harvest resumes. They are then
loaded in one transaction, which also moves the watermark.
"""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Unpack

from marc2rdf.catalogue.ids import entities_with_id
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.map_stage import Batch
from marc2rdf.conversion.options import Progress, ReadOptions, setup_of
from marc2rdf.conversion.summary import Problem, Summary
from marc2rdf.errors import Marc2RdfError
from marc2rdf.exchange import oai
from marc2rdf.exchange.http import Client, shown
from marc2rdf.files.outputs import writing as writing_file
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.entry import Entry
from marc2rdf.marc import compact
from marc2rdf.marc.encoding import UTF8, codec_named
from marc2rdf.marc.reader import Layout
from marc2rdf.marc.record import Record, control_field, insert_in_tag_order
from marc2rdf.marc.text import digest
from marc2rdf.store import locks
from marc2rdf.store.folder import Folder, storage_errors
from marc2rdf.store.load import prepare, take
from marc2rdf.store.snapshot import reading as reading_store
from marc2rdf.store.transaction import Transaction, writing

_RESTARTS = 2


@dataclass
class _State:
    """How far the download has come."""

    arguments: dict[str, str]
    began: str = ""
    """By the repository's clock. It is the next watermark."""
    token: str = ""
    pages: list[str] = field(default_factory=list)
    """A digest of each page's token and identifiers."""
    is_complete: bool = False


def harvest(
    store: PathLike,
    url: str,
    *,
    set: str | None = None,
    prefix: str = "marc21",
    since: str | None = None,
    overwrite: bool = False,
    timeout: float = 120,
    retries: int = 5,
    **options: Unpack[ReadOptions],
) -> Summary:
    """Load what has changed in an OAI-PMH repository since the last harvest, or since the date `since`."""
    setup, folder = setup_of(options), Folder(store)
    if since and not re.fullmatch(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", since):
        raise Marc2RdfError(f"'{since}' is not a date such as 2026-01-31")
    if not folder.is_vacant:
        folder.check()
    source = " ".join(filter(None, [shown(url), prefix, set]))
    if not since and folder.records.is_file():
        with reading_store(store) as snapshot:
            since = snapshot.settings.get(f"watermark {source}")
    client = Client(timeout=timeout, retries=retries)
    with client.session, storage_errors(folder):
        granularity = oai.text_in(oai.ask(client, url, {"verb": "Identify"}), "granularity")
        arguments = {"verb": "ListRecords", "metadataPrefix": prefix}
        if set:
            arguments["set"] = set
        if since:
            arguments["from"] = _in_granularity(since, granularity)
        if folder.is_vacant:
            folder.mark()
        pages = folder.path / f"harvest-{digest(source, 4)}"
        lock = locks.exclusive(pages.with_suffix(".lock"))
        if not lock:
            raise Marc2RdfError(f"{folder.path}: another marc2rdf is harvesting this repository into this store")
        with closing(lock):
            state = _download(client, url, arguments, pages, options.get("progress"))
            with writing(store, setup) as transaction:
                prepare(transaction, options)
                summary = _Loading(transaction, source, pages, len(state.pages), options, overwrite).run()
                # What was held back must come again.
                if state.began and not summary.changes["held back"]:
                    transaction.settings.set(f"watermark {source}", state.began)
            shutil.rmtree(pages)
    return summary


def _in_granularity(moment: str, granularity: str) -> str:
    """Spell a moment as the repository does. One that counts in days refuses a time of day."""
    day, _, time = moment.partition("T")
    if "hh" not in granularity:
        return day
    return f"{day}T{time or '00:00:00Z'}"


def _download(client: Client, url: str, arguments: dict[str, str], pages: Path, progress: Progress | None) -> _State:
    """Save the list's pages in the folder `pages`, going on from where an earlier run stopped."""
    pages.mkdir(exist_ok=True)
    saved = pages / "state.json"
    state = _State(**json.loads(saved.read_bytes())) if saved.is_file() else _State(arguments)
    if state.arguments != arguments:
        state = _State(arguments)
    restarts = 0
    while not state.is_complete:
        # OAI-PMH allows no other argument beside a token.
        request = {"verb": "ListRecords", "resumptionToken": state.token} if state.token else arguments
        try:
            page = oai.ask(client, url, request)
        except oai.OaiError as error:
            if error.code == "badResumptionToken" and restarts < _RESTARTS:
                # The list has no order to rely on, so it is taken from its start.
                state, restarts = _State(arguments), restarts + 1
                continue
            if error.code != "noRecordsMatch":
                raise
            page = error.reply
        began = oai.text_in(page, "responseDate")
        if not state.pages and re.match(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", began):
            state.began = began[:19] + "Z"
        state.token = oai.text_in(page[-20_000:], "resumptionToken")
        mark = digest(" ".join([state.token, *[item.identifier for item in oai.items(page)]]), 8)
        if state.token and mark in state.pages:
            shutil.rmtree(pages)
            raise Marc2RdfError(
                f"{shown(url)}: the repository repeats the resumption token "
                f"'{state.token[:80]}', so the list would never end"
            )
        with writing_file(pages / f"{len(state.pages) + 1}.xml") as file:
            file.write(page)
        state.pages.append(mark)
        state.is_complete = not state.token
        with writing_file(saved) as file:
            file.write(json.dumps(asdict(state)).encode())
        if progress:
            progress("harvesting", len(state.pages), None)
    return state


class _Loading:
    """The loading of the saved pages into a store."""

    def __init__(
        self, transaction: Transaction, source: str, pages: Path, count: int, options: ReadOptions, overwrite: bool
    ) -> None:
        self._transaction, self._options, self._overwrite = transaction, options, overwrite
        self._url = source.partition(" ")[0]
        self._pages = [pages / f"{number}.xml" for number in range(1, count + 1)]
        self._setup = transaction.catalogue.setup
        self._reading = Reading([], self._setup, options)
        self._identifiers: dict[str, list[str]] = {}
        self._deleted: dict[str, str] = {}

    def run(self) -> Summary:
        """Load the records, and then the deletions."""
        with self._reading.side_files():
            take(
                self._transaction,
                self._reading,
                self._records(),
                self._options,
                overwrite=self._overwrite,
                revives=True,
                on_entry=self._remember,
            )
            if tombstones := list(self._tombstones()):
                batch = Batch(self._setup, Layout(self._url, "", ""), 1, list(tombstones))
                take(self._transaction, self._reading, iter([batch]), self._options, overwrite=self._overwrite)
        return self._reading.summary

    def _records(self) -> Iterator[Batch]:
        encoding = self._options.get("encoding")
        for number, path in enumerate(self._pages, 1):
            items = list(oai.items(path.read_bytes()))
            for item in items:
                self._deleted.pop(item.identifier, None)
                if item.is_deleted:
                    self._deleted[item.identifier] = item.datestamp
            layout = Layout(f"{self._url}, page {number}", "xml", codec_named(encoding) if encoding else UTF8)
            self._reading.formats[layout.file] = "xml"
            self._identifiers[layout.file] = [item.identifier for item in items if not item.is_deleted]
            yield Batch(self._setup, layout, 1, [item.record for item in items if not item.is_deleted])

    def _remember(self, file: str, entry: Entry) -> None:
        """A deletion will name only the OAI identifier, which need not be the 001."""
        identifier = self._identifiers[file][entry.position - 1]
        self._transaction.catalogue.harvested.remember(self._url, identifier, entry.iri)

    def _tombstones(self) -> Iterator[Record]:
        """Yield a deleted version of each stored record that the repository, which sends none, says is deleted."""
        catalogue = self._transaction.catalogue
        for identifier, datestamp in self._deleted.items():
            known = catalogue.harvested.forget(self._url, identifier)
            iris = [known] if known else entities_with_id(identifier.rpartition(":")[2], catalogue)
            kept = catalogue.records.get(iris[0]) if len(iris) == 1 else None
            if not kept:
                message = f"{identifier} is deleted, but no record in the store is known by that OAI identifier"
                self._reading.summary.note(Problem("OAI deletion", message, self._url))
            elif not kept.is_deleted:
                catalogue.harvested.remember(self._url, identifier, kept.iri)
                record = compact.parse(kept.original or kept.source)
                # The deletion must not be older than the record, or the record would win.
                stamp = max(re.sub(r"\D", "", datestamp).ljust(14, "0")[:14] + ".0", record.control("005"))
                fields = [one for one in record.fields if one.tag != "005"]
                insert_in_tag_order(fields, control_field("005", stamp))
                yield Record(f"{record.leader[:5]}d{record.leader[6:]}", fields)
