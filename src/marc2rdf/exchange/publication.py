"""A folder of dumps, and of pages if they are wanted, for any static host."""

import os
import re
import secrets
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlsplit

from marc2rdf.catalogue.search_index import searchable
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.exchange.beacon import write_beacon
from marc2rdf.exchange.changes import (
    DUMP,
    INDEX,
    LATEST,
    ChangeLog,
    Changes,
    DumpedEntity,
    Excerpts,
    File,
    next_history,
)
from marc2rdf.exchange.dataset import (
    BEACON,
    Dataset,
    dump_names,
    landing_page,
    void_file,
)
from marc2rdf.exchange.feed import FEED, Activity, Feed, activities_between
from marc2rdf.exchange.graph_files import Workshop, write_data, write_view
from marc2rdf.exchange.manifest import Manifest
from marc2rdf.exchange.page_files import refusal_to_replace
from marc2rdf.exchange.site import UpdatedSite, remove_pages, update_pages
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.paths import PathLike
from marc2rdf.files.replacing import refuse_if_locked, replace_file
from marc2rdf.files.scratch import Spool
from marc2rdf.rdf.terms import text_of
from marc2rdf.rdf.terms import url as as_iri
from marc2rdf.resources import shipped
from marc2rdf.sparql.text import Parameters
from marc2rdf.sparql.views import ViewQueries, label_tag, view_of
from marc2rdf.store import locks
from marc2rdf.store.extract import Extract, extracted
from marc2rdf.store.selections import SelectingQuery, for_staff, for_the_public
from marc2rdf.store.snapshot import reading
from marc2rdf.sync.outgoing import provisional_warnings
from marc2rdf.translation import LANGUAGES
from marc2rdf.web.site_plan import is_portable
from marc2rdf.web.static_site import SiteSettings, StaticSite

_LOCK = ".publishing.lock"
_SUMS = "SHA256SUMS"
_ONTOLOGY = {"ontology.ttl": "marc2rdf.ttl", "rda.ttl": "rda.ttl", "shapes.ttl": "shapes.ttl"}
# The dump that the next comparison starts from comes late, in case the run is cut short. Only then is it announced.
_LAST = (DUMP, INDEX, FEED)
_ALWAYS = (*LATEST, *_ONTOLOGY, "void.ttl", "index.html", _SUMS, INDEX, FEED, BEACON, *dump_names("data"))


@dataclass(frozen=True)
class Publication:
    """What `publish` has written, and what it warns of."""

    triples: int
    added: int | None
    """Since the last publication in the folder; None if there was none."""
    removed: int | None
    files: list[str]
    """All but the files of the pages."""
    problems: list[Problem]
    views: dict[str, int] = field(default_factory=dict)
    """The number of triples in each view."""
    selected: int | None = None
    """The number of records, if a query has chosen them."""
    pages: int = 0
    """The number of entities that have a page."""
    page_files_written: int = 0
    page_files_removed: int = 0


def publish(
    store: PathLike,
    folder: PathLike,
    *,
    title: str | None = None,
    description: str | None = None,
    publisher: str | None = None,
    licence: str | None = None,
    url: str | None = None,
    views: PathLike | Iterable[PathLike] | None = None,
    label_language: str | None = None,
    pages: bool | None = None,
    language: str | None = None,
    query: str | PathLike | None = None,
    parameters: Parameters | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Publication:
    """Write the public graph, its changes, its description and a landing page. The folder remembers the options.

    `licence` is an IRI, and `url` is where the folder will be on the web. Each of `views` is a shipped view's name or a
    file, and `label_language` is for their labels where a record names none. `pages` adds a page for each entity, in
    `language`. `query` is a SELECT that limits all this to the records that it finds.
    `views=[]`, `pages=False` and `query="all"` take back what the folder remembers.
    """
    target = Path(folder)
    refuse_overwriting([target])
    for name, address in (("licence", licence), ("url", url)):
        if address and as_iri(address) != f"<{address}>":
            raise Marc2RdfError(f"the {name} '{address}' must be a web address")
    if language and language not in LANGUAGES:
        raise Marc2RdfError(f"the language must be {' or '.join(LANGUAGES)}")
    with reading(store) as snapshot, _alone_in(target):
        with _errors_of(target):
            manifest = Manifest.of(target)
        given = {"title": title, "publisher": publisher, "licence": licence, "url": url, "language": language}
        given |= {"description": description, "label_language": label_tag(label_language or "", snapshot.catalogue)}
        manifest.about |= {name: text for name, text in given.items() if text}
        last_selection = manifest.query, dict(manifest.parameters)
        _take_options(manifest, views, pages, query, parameters)
        selecting = for_staff(SelectingQuery(manifest.query, manifest.parameters), snapshot.folder)
        with extracted(snapshot, *selecting) as extract, Workers(jobs) as workers:
            manifest.query, manifest.parameters = for_the_public(selecting, snapshot.folder)
            done = _publish(Workshop(extract, target, workers, progress), manifest)
    if done.removed and (manifest.query, manifest.parameters) != last_selection:
        message = "what the query now leaves out stays in the folder's change sets; to withdraw it, use a new folder"
        done.problems.append(Problem("changes", message))
    return done


def _take_options(
    manifest: Manifest,
    views: PathLike | Iterable[PathLike] | None,
    pages: bool | None,
    query: str | PathLike | None,
    parameters: Parameters | None,
) -> None:
    if views is not None:
        listed = [views] if isinstance(views, str | os.PathLike) else views
        manifest.views = [view for view in dict.fromkeys(os.fspath(one) for one in listed) if view != "none"]
    if pages is not None:
        manifest.pages = pages
    if query is not None:
        if not os.fspath(query).strip():
            raise Marc2RdfError("the query is empty; to publish all records, give the word all as the query")
        manifest.query, manifest.parameters = "" if query == "all" else os.fspath(query), {}
    if parameters:
        if not manifest.query:
            raise Marc2RdfError("parameters are for a query, and none is given")
        manifest.parameters |= {name: str(value) for name, value in parameters.items()}


def _publish(shop: Workshop, manifest: Manifest) -> Publication:
    extract, target, base = shop.extract, shop.target, shop.extract.snapshot.setup.base
    views = _views(extract, manifest.views, manifest.about.get("label_language", ""))
    expected = [*_ALWAYS, *(name for view in views for name in dump_names(view))]
    with _errors_of(target):
        _refuse_obstacles(target, expected, manifest)
    with _staging(target) as stage, Spool[Activity]() as news, Spool[str]() as matches:
        now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
        with _staging(target) as scratch:
            counts, excerpts = write_data(shop, stage, scratch, matches)
            history, changes = _write_changes(target, stage, manifest, now, news, excerpts)
        dumps = [write_view(shop, name, view, stage) for name, view in views.items()]
        for name, source in _ONTOLOGY.items():
            shutil.copyfile(shipped("ontology") / source, stage / name)
        # Pages stand at the paths of their IRIs, so with them the folder belongs at the base.
        here = manifest.about.get("url", base if manifest.pages else f"{base}dumps").rstrip("/") + "/"
        modified = extract.snapshot.settings.modified[:10]
        dataset = Dataset(
            base, here, manifest.about, now[:10], modified, counts, dumps, _listing(stage), changes, history
        )
        (stage / "void.ttl").write_bytes(void_file(dataset))
        write_beacon(dataset, matches, stage)
        feed = Feed(target, manifest.files)
        old_pages = feed.continued(stage, news if changes else None, url=here, title=dataset.title, now=now)
        settings = SiteSettings(dataset.title, dataset.language, here)
        site = update_pages(shop, settings) if manifest.pages else remove_pages(shop)
        with StaticSite(extract, settings).rendering():
            (stage / "index.html").write_bytes(landing_page(dataset, site.indexes))
        files = sorted({*_listing(stage), *old_pages, *(file for step in history.sets for file in step.files)})
        (stage / _SUMS).write_bytes("".join(f"{one.sha256}  {one.name}\n" for one in files).encode())
        names = sorted([_SUMS, *(file.name for file in files)])
        _move_into_place(stage, target, names, replace(manifest, history=history))
    shop.tidy()
    problems = [*_warnings(dataset), *_page_warnings(dataset, site), *provisional_warnings(extract.catalogue)]
    if changes is None and DUMP in manifest.files:
        message = f"{target / DUMP} has been altered or removed, so the changes since then cannot be told"
        problems.append(Problem("changes", message))
    if feed.is_lost:
        message = f"a file of {target / FEED} has been altered or removed, so the feed begins anew"
        problems.append(Problem("feed", message))
    if lost := [name for name in names if not (target / name).is_file()]:
        problems.append(Problem("changes", f"{target / lost[0]} has been removed, so nobody can catch up past it"))
    added, removed = changes or (None, None)
    sizes = {dump.name: dump.counts.triples for dump in dumps}
    selected = counts.records.total() if manifest.query else None
    return Publication(counts.triples, added, removed, names, problems, sizes, selected, site.entities, *site.files)


def _write_changes(
    target: Path, stage: Path, manifest: Manifest, now: str, news: Spool[Activity], excerpts: Excerpts
) -> tuple[ChangeLog, Changes | None]:
    """Stage the change set and its index, and note in `news` what has happened to each entity."""

    def note(before: DumpedEntity, after: DumpedEntity) -> None:
        for activity in activities_between(before, after):
            news.add(activity)

    has_previous = DUMP in manifest.files and (target / DUMP).is_file()
    history, changes = next_history(
        manifest.history, target / DUMP if has_previous else None, stage, now, note, excerpts
    )
    (stage / INDEX).write_bytes(history.as_index())
    return history, changes


def _views(extract: Extract, given: list[str], language: str) -> dict[str, ViewQueries]:
    """Read the views, and name each one's files after it."""
    views: dict[str, ViewQueries] = {}
    for one in given:
        view = view_of(one, extract.catalogue, extract.graph, language)
        name = re.sub(r"[^a-z0-9]+", "-", searchable(view.name)).strip("-")
        if name in (*views, "data", "added", "removed") or not is_portable(f"{name}.jsonld.gz"):
            raise Marc2RdfError(f"the files of the view {one} cannot be called {name}.nt.gz; rename the view's file")
        views[name] = view
    return views


@contextmanager
def _errors_of(target: Path) -> Iterator[None]:
    """Name the publication's folder when a file fails, since the store would be blamed otherwise."""
    try:
        yield
    except OSError as error:
        raise Marc2RdfError(f"cannot publish in {target}: {error.strerror or error}") from None


@contextmanager
def _alone_in(target: Path) -> Iterator[None]:
    """Keep other runs out of a folder, and clear what a killed one has left there. The lock's file goes afterwards."""
    with _errors_of(target):
        made = [folder for folder in (target, *target.parents) if not folder.exists()]
        target.mkdir(parents=True, exist_ok=True)
        try:
            lock = locks.exclusive(target / _LOCK)
        except sqlite3.Error as error:
            raise OSError(str(error)) from None
    if not lock:
        raise Marc2RdfError(f"{target}: another marc2rdf is publishing in this folder; try again when it has finished")
    try:
        for stage in target.glob(".publishing-*.part"):
            shutil.rmtree(stage, ignore_errors=True)
        yield
    finally:
        # Removed while it is held, no other run can lock a file that is about to go. Windows allows it only afterwards.
        with suppress(OSError), closing(lock):
            (target / _LOCK).unlink()
        with suppress(OSError):
            if os.name == "nt":
                (target / _LOCK).unlink()
            for folder in made:
                folder.rmdir()  # A run that has failed leaves no empty folder.


@contextmanager
def _staging(target: Path) -> Iterator[Path]:
    """Make a folder inside the target, in which the new files are written.

    It is not one of `tempfile`'s. On Windows those are for their owner alone, and a file that is made
    there stays so when it is moved out, so that the web server could not read it.
    """
    stage = target / f".publishing-{secrets.token_hex(4)}.part"
    with _errors_of(target):
        stage.mkdir(parents=True)
        try:
            yield stage
        finally:
            shutil.rmtree(stage, ignore_errors=True)


def _refuse_obstacles(target: Path, names: list[str], manifest: Manifest) -> None:
    """Refuse if a file that would be replaced is someone else's, or is locked."""
    for name in names:
        if name not in manifest.files and (target / name).exists():
            raise refusal_to_replace(target / name)
        refuse_if_locked(target / name)


def _move_into_place(stage: Path, target: Path, names: list[str], manifest: Manifest) -> None:
    """Put the staged files in the place of the last publication's, and remove those of ours that are not named."""
    staged = [name for name in names if (stage / name).is_file()]
    outdated = [name for name in manifest.files if name not in names]
    # Once more, since one locked file would leave old and new ones side by side.
    _refuse_obstacles(target, staged + outdated, manifest)
    # The manifest goes first, so that a run that is cut short leaves no file that seems someone else's.
    replace(manifest, files=names + outdated).write(target)
    for name in [*(name for name in staged if name not in _LAST), *_LAST]:
        (target / name).parent.mkdir(exist_ok=True)
        replace_file(stage / name, target / name)
    for name in outdated:
        (target / name).unlink(missing_ok=True)
    if outdated:
        replace(manifest, files=names).write(target)


def _warnings(dataset: Dataset) -> Iterator[Problem]:
    if urlsplit(dataset.base).hostname in ("example.org", "www.example.org"):
        yield Problem("base", "the IRIs still begin with example.org; give the store its own with rebuild --base")
    if "licence" not in dataset.about:
        yield Problem("licence", "no licence is stated, so nobody knows what they may do; give --licence")
    for view in dataset.views:
        if not view.counts.triples:
            yield Problem("view", f"the queries of {view.name} found nothing, so its files are empty")


def _page_warnings(dataset: Dataset, site: UpdatedSite) -> Iterator[Problem]:
    if site.entities and dataset.url != dataset.base:
        yield Problem("url", f"the IRIs open their pages only if the folder is at {dataset.base}, not at {dataset.url}")
    if site.misplaced:
        count, first = len(site.misplaced), text_of(site.misplaced[0])
        yield Problem(
            "pages",
            f"the pages of {count:,} entities, such as {first}, are not at the paths of their "
            "IRIs, since Windows cannot give folders these names or tell them apart; links lead to them all the same",
        )


def _listing(stage: Path) -> list[File]:
    return [File.at(stage, path.relative_to(stage).as_posix()) for path in sorted(stage.rglob("*")) if path.is_file()]
