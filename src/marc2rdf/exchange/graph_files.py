"""Staging the dumps of the graph and of each view. What has not changed comes from the store's memos."""

import os
import shutil
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import NamedTuple

from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.options import Progress
from marc2rdf.exchange import dumps, view_shares
from marc2rdf.exchange.changes import DUMP, Excerpts, File
from marc2rdf.exchange.dataset import Counts, ViewDump
from marc2rdf.exchange.dumps import KeptDump
from marc2rdf.exchange.view_shares import ViewShares
from marc2rdf.files.gzip_parts import GzipPart, joined
from marc2rdf.files.scratch import Spool
from marc2rdf.mapping.iris import address_of
from marc2rdf.marc.text import digest
from marc2rdf.sparql.views import ViewQueries
from marc2rdf.store import memo as memos
from marc2rdf.store.extract import Extract
from marc2rdf.store.memo import Memo

_WHOSE = "folder.txt"


class Workshop:
    """What one run of `publish` works with. Each folder that is published has memos of its own in the store."""

    def __init__(self, extract: Extract, target: Path, workers: Workers, progress: Progress | None) -> None:
        self.extract, self.target, self.workers, self.progress = extract, target, workers, progress
        self._place = bytes(target.resolve())
        self._memos = extract.snapshot.folder.memos / f"publication-{digest(self._place.hex())}"
        self._used = {_WHOSE}

    def memo(self, name: str, *recipe: object, schema: str, is_kept: bool = True) -> AbstractContextManager[Memo]:
        """Open one of this folder's memos."""
        path = None
        if is_kept and self.extract.is_whole:
            path = self._memos / f"{name}.sqlite"
            self._used.add(path.name)
            with suppress(OSError):  # The store may be read-only.
                self._memos.mkdir(parents=True, exist_ok=True)
                (self._memos / _WHOSE).write_bytes(self._place)
        return memos.opened(path, self.extract.catalogue, *recipe, schema=schema)

    def tidy(self) -> None:
        """Remove the memos that this run had no use for, and those of folders that are gone."""
        with suppress(OSError):
            for path in self._memos.glob("*"):
                if path.name not in self._used:
                    path.unlink()
            for whose in self._memos.parent.glob(f"publication-*/{_WHOSE}"):
                if not Path(os.fsdecode(whose.read_bytes())).is_dir():
                    shutil.rmtree(whose.parent)


class DataDump(NamedTuple):
    """What is known of the graph once its dumps are staged."""

    counts: Counts
    excerpts: Excerpts


def write_data(shop: Workshop, stage: Path, scratch: Path, matches: Spool[str]) -> DataDump:
    """Stage the graph's dumps. The excerpts go to `scratch`, and the lines with skos:exactMatch to `matches`."""
    extract = shop.extract
    with shop.memo("data", extract.naming.prefixes, schema=dumps.TABLES) as memo, Spool[GzipPart]() as replaced:
        dump = KeptDump(memo, extract.naming, extract.block_of)
        if memo.touched is None:
            changed = extract.addresses()
        else:  # A record's lines may only have changed their order.
            changed = {*(address_of(one.subject) for one in memo.touched_triples), *memo.touched.records}
        dump.update(changed, shop.workers, shop.progress, replaced)
        counts = dump.write(stage, "data")
        excerpts = Excerpts(memo.noted("checksum"), scratch / "old.nt.gz", scratch / "new.nt.gz")
        if excerpts.checksum:
            _write_parts(excerpts.old, replaced)
            _write_parts(excerpts.new, dump.redone())
        memo.note("checksum", File.at(stage, DUMP).sha256)
        for line in dump.matches():
            matches.add(line)
    return DataDump(counts, excerpts)


def _write_parts(path: Path, parts: Iterable[GzipPart]) -> None:
    with path.open("wb") as file:
        file.writelines(joined(parts))


def write_view(shop: Workshop, name: str, view: ViewQueries, stage: Path) -> ViewDump:
    """Stage a view's dumps. One that may look anywhere is made anew each time."""
    naming, schema = shop.extract.naming_for(view), f"{dumps.TABLES};{view_shares.TABLES}"
    with shop.memo(f"view-{name}", view, naming.prefixes, schema=schema, is_kept=view.has_shares) as memo:
        shares = ViewShares(memo, view, shop.extract)
        dump = KeptDump(memo, naming, shares.block_of)
        dump.update(shares.update(shop.progress), shop.workers, shop.progress, stage=f"writing {name}")
        return ViewDump(name, view.description, dump.write(stage, name))
