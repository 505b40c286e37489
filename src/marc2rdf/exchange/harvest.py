"""Following a catalogue over OAI-PMH.

Pages are first saved in the store's folder, so that an interrupted harvest resumes. They are then
loaded in one transaction, which also moves the watermark: the time at which this harvest began.
The next one starts a little before that. `deletions.py` decides what a deletion header deletes.
"""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Unpack

from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.map_stage import Batch, batches_of
from marc2rdf.conversion.options import Progress, ReadOptions, setup_of
from marc2rdf.conversion.summary import Summary
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.exchange import datestamps, oai
from marc2rdf.exchange.deletions import Deletions
from marc2rdf.exchange.http import Client, shown
from marc2rdf.files.outputs import writing as writing_file
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.entry import Entry
from marc2rdf.marc.encoding import UTF8, codec_named
from marc2rdf.marc.reader import Layout
from marc2rdf.marc.text import digest
from marc2rdf.store import locks
from marc2rdf.store.folder import Folder, storage_errors
from marc2rdf.store.load import prepare, take
from marc2rdf.store.snapshot import reading as reading_store
from marc2rdf.store.transaction import Transaction, writing

_RESTARTS = 2
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(Z|[+-]\d\d:\d\d))?")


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
    start = _moment_given(since) if since else None
    if not folder.is_vacant:
        folder.check()
    source = " ".join(filter(None, [shown(url), prefix, set]))
    watermark = None
    if folder.records.is_file():
        with reading_store(store) as snapshot:
            watermark = datestamps.moment_of(snapshot.settings.get(f"watermark {source}") or "")
    if watermark and not start:
        start = watermark - datestamps.OVERLAP
    client = Client(timeout=timeout, retries=retries)
    with client.session, storage_errors(folder):
        granularity = oai.text_in(oai.ask(client, url, {"verb": "Identify"}), "granularity")
        arguments = {"verb": "ListRecords", "metadataPrefix": prefix}
        if set:
            arguments["set"] = set
        if start:
            arguments["from"] = datestamps.in_granularity(start, granularity)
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
                transaction.catalogue.history.begin(ChangeSet("harvest"))
                loading = _Loading(transaction, url, pages, len(state.pages), options, overwrite)
                summary = loading.run(is_first=not watermark)
                if cause := _why_watermark_stays(state, start, watermark):
                    summary.note(Problem("next harvest", cause, shown(url)))
                elif not summary.changes["held back"]:  # It must come again, for --overwrite to take it.
                    transaction.settings.set(f"watermark {source}", state.began)
            shutil.rmtree(pages)
    return summary


def _moment_given(text: str) -> datetime:
    moment = datestamps.moment_of(text) if _DATE.fullmatch(text) else None
    if not moment:
        raise Marc2RdfError(f"'{text}' is not a date such as 2026-01-31, or a time such as 2026-01-31T08:00:00+01:00")
    return moment


def _why_watermark_stays(state: _State, start: datetime | None, watermark: datetime | None) -> str | None:
    if not state.began:
        return "the reply has no readable responseDate, so the next harvest will ask for these records again"
    if start and watermark and start > watermark:
        return (
            f"the changes between {datestamps.in_seconds(watermark)} and --from were not asked for, "
            "so the next harvest without --from will fetch them"
        )
    return None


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
        if not state.pages and (began := datestamps.moment_of(oai.text_in(page, "responseDate"))):
            state.began = datestamps.in_seconds(began)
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


class _PageReading(Reading):
    """The reading of a harvest's pages."""

    def refuse_if_nothing(self) -> None:
        """Go on. A night's only change may be a bad record, which must not hold up the deletions."""


class _Loading:
    """The loading of the saved pages into a store."""

    def __init__(
        self, transaction: Transaction, url: str, pages: Path, count: int, options: ReadOptions, overwrite: bool
    ) -> None:
        self._transaction, self._options, self._overwrite = transaction, options, overwrite
        self._url = shown(url)
        self._folder = pages
        self._pages = [pages / f"{number}.xml" for number in range(1, count + 1)]
        self._setup = transaction.catalogue.setup
        self._reading = _PageReading([], self._setup, options)
        self._identifiers: dict[str, list[str]] = {}
        self._deletions = Deletions(transaction, self._url, self._reading.summary)

    def run(self, *, is_first: bool) -> Summary:
        """Load the records, and then the deletions. A first harvest with only bad records is refused."""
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
            if tombstones := list(self._deletions.tombstones()):
                batches = batches_of(tombstones, self._setup, self._url)
                take(self._transaction, self._reading, batches, self._options, overwrite=self._overwrite)
            self._deletions.finish()
            if is_first:
                self._refuse_if_nothing()
        return self._reading.summary

    def _refuse_if_nothing(self) -> None:
        try:
            Reading.refuse_if_nothing(self._reading)
        except Marc2RdfError:
            shutil.rmtree(self._folder)  # Else every later run would resume with these same pages.
            raise

    def _records(self) -> Iterator[Batch]:
        encoding = self._options.get("encoding")
        for number, path in enumerate(self._pages, 1):
            items = list(oai.items(path.read_bytes()))
            for item in items:
                self._deletions.see_item(item)
            layout = Layout(f"{self._url}, page {number}", "xml", codec_named(encoding) if encoding else UTF8)
            self._reading.formats[layout.file] = "xml"
            self._identifiers[layout.file] = [item.identifier for item in items if not item.is_deleted]
            yield Batch(self._setup, layout, 1, [item.record for item in items if not item.is_deleted])

    def _remember(self, file: str, entry: Entry) -> None:
        self._deletions.see_entry(self._identifiers[file][entry.position - 1], entry)
