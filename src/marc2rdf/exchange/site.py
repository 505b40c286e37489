"""Bringing a folder's static pages up to date, on all cores. Only the pages that a change bears on are made again."""

from collections.abc import Iterator
from itertools import filterfalse
from pathlib import Path
from typing import NamedTuple

from marc2rdf.catalogue.alphabet import alphabet_of
from marc2rdf.catalogue.database import agencies_in
from marc2rdf.exchange import page_files
from marc2rdf.exchange.graph_files import Workshop
from marc2rdf.exchange.page_files import PageCounts, PageFiles
from marc2rdf.store.extract import Extract
from marc2rdf.store.memo import Memo
from marc2rdf.store.snapshot import Snapshot
from marc2rdf.store.view_reach import within_reach
from marc2rdf.way_back.editing.edited_graph import KeptGraph
from marc2rdf.web import site_plan
from marc2rdf.web.site_plan import Folders, Indexes
from marc2rdf.web.static_site import EntityFiles, Index, ListItems, SiteSettings, StaticSite

_ENTITIES_AT_ONCE = 100
_ITEMS_LIKE_A_PAGE = 300
"""So many kept items take about as long as one entity's page."""
_DONE_HERE_FIRST = 4
"""Batches. Another process takes about as long to start."""


class UpdatedSite(NamedTuple):
    """What a folder's pages are, once they are up to date."""

    indexes: list[Index]
    entities: int
    misplaced: list[str]
    files: PageCounts


class _Order(NamedTuple):
    """Some entities' pages, for a worker to make from a snapshot of its own."""

    store: Path
    mark: str
    settings: SiteSettings
    entities: dict[str, ListItems]


_sites: dict[tuple[Path, str, SiteSettings], StaticSite] = {}
"""Those that this process has open."""


def _made(order: _Order) -> list[EntityFiles] | _Order:
    """The stage that workers run. The order comes back if the store has been written to since the run began."""
    key = order.store, order.mark, order.settings
    if key not in _sites:
        snapshot = Snapshot(order.store)
        if snapshot.catalogue.journal.mark != order.mark:
            snapshot.close()
            return order
        _sites[key] = StaticSite(Extract(snapshot), order.settings)  # It stays open until the process ends.
    return _sites[key].files_of(order.entities)


def remove_pages(shop: Workshop) -> UpdatedSite:
    """Remove the pages that an earlier publication has left in the folder."""
    with shop.memo("pages", schema=page_files.TABLES, is_kept=False) as memo:
        files = PageFiles(shop.target, memo)
        files.doubt([])
        return UpdatedSite([], 0, [], files.finish())


def update_pages(shop: Workshop, settings: SiteSettings) -> UpdatedSite:
    """Make the folder hold the pages of today's entities, and none of our earlier ones."""
    extract, folders = shop.extract, Folders(shop.extract)
    folders.claim_all(extract)
    settings = settings._replace(misplaced=frozenset(folders.misplaced))
    site, schema = StaticSite(extract, settings), f"{page_files.TABLES};{site_plan.TABLES}"
    with shop.memo("pages", *_recipe(extract, settings, folders), schema=schema) as memo:
        files, indexes = PageFiles(shop.target, memo), Indexes(memo)
        stale = _stale(memo, extract, files)
        files.doubt(stale)
        indexes.remove(stale)
        for entity in filterfalse(site.has_page, stale):
            memo.drop(entity)
        wanted = sorted(filter(site.has_page, extract.described() if memo.touched is None else stale))
        for done, made in enumerate(_files_of(_with_items(wanted, memo), site, shop), 1):
            files.write(made.entity, made.pages)
            indexes.add(made.entries)
            memo.put(made.entity, made.items, made.reads)
            if shop.progress and done % _ENTITIES_AT_ONCE == 1:
                shop.progress("pages", done, len(wanted))
        with site.rendering():
            files.write("", site.other_pages(indexes, folders))
        return UpdatedSite(site.indexes, folders.count, folders.misplaced, files.finish())


def _recipe(extract: Extract, settings: SiteSettings, folders: Folders) -> Iterator[object]:
    """Yield what any page may depend on, and no key stands for."""
    catalogue, graph = extract.catalogue, KeptGraph(extract.catalogue)
    yield from (settings.title, settings.language, settings.url, folders.displaced)
    yield from (extract.naming.prefixes, alphabet_of(catalogue).language)
    for space in ("auth", "bib"):
        agencies = list(agencies_in(catalogue.database, "record", f"<{catalogue.setup.base}{space}/"))
        yield [(agency, graph.agency_code(agency)) for agency in agencies]


def _stale(memo: Memo, extract: Extract, files: PageFiles) -> set[str]:
    """The entities whose pages are to be made again, with the new ones and those that are gone."""
    if memo.touched is None:
        return set()
    # A page has its entity in schema.org, and what that view reads cannot be noted.
    return {*memo.stale(), *within_reach(memo.touched_triples, extract), *files.altered()}


def _with_items(entities: list[str], memo: Memo) -> Iterator[dict[str, ListItems]]:
    """Yield entities in batches, each with the items of its lists that are still right."""
    batch: dict[str, ListItems] = {}
    size = 0
    for entity in entities:
        items: ListItems = memo.get(entity) or {}
        batch[entity] = {key: item for key, item in items.items() if memo.touched_keys.isdisjoint(item[-1])}
        size += 1 + len(items) // _ITEMS_LIKE_A_PAGE
        if size >= _ENTITIES_AT_ONCE:
            yield batch
            batch, size = {}, 0
    if batch:
        yield batch


def _files_of(batches: Iterator[dict[str, ListItems]], site: StaticSite, shop: Workshop) -> Iterator[EntityFiles]:
    extract = shop.extract
    key = extract.snapshot.folder.path, extract.catalogue.journal.mark, site.settings
    if not (extract.is_whole and extract.catalogue.journal.mark):  # No other process could see the same data.
        for some in batches:
            yield from site.files_of(some)
        return
    _sites[key] = site
    try:
        for made in shop.workers.map(_made, (_Order(*key, some) for some in batches), done_here_first=_DONE_HERE_FIRST):
            yield from site.files_of(made.entities) if isinstance(made, _Order) else made
    finally:
        _sites.pop(key, None)
