"""The feed of changed entities, as static files that follow the Entity Metadata Management API 1.0.

It begins with an Add for every entity, so replaying it gives the entities of the last publication.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from marc2rdf.batching import batched
from marc2rdf.errors import Marc2RdfError
from marc2rdf.exchange.changes import DUMP, DumpedEntity, File, entities_in
from marc2rdf.files.scratch import Scratch
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TYPE, Triple, text_of

FEED = "feed.json"
ACTIVITIES_ON_A_PAGE = 5000
_CONTEXT = ["https://www.w3.org/ns/activitystreams", "https://emm-spec.org/1.0/context.json"]
_DAMAGE = (OSError, ValueError, KeyError, TypeError, Marc2RdfError)

_Json = dict[str, Any]


class Activity(NamedTuple):
    """What has happened to an entity: Add, Update, Deprecate or Delete."""

    verb: str
    iri: str
    rdf_class: str
    label: str

    def as_json(self, published: str) -> _Json:
        """Return it as an item of a page."""
        entity = {"id": self.iri, "type": self.rdf_class, "updated": published}
        summary = f"{self.verb} {self.label}".strip()
        return {"type": self.verb, "summary": summary, "published": published, "object": entity}


class _Standing(NamedTuple):
    """What the feed needs to know of an entity in a dump."""

    rdf_class: str
    label: str
    is_deprecated: bool


def _state_of(entity: DumpedEntity) -> _Standing | None:
    """Return None if the lines give the entity no class, as when they are only about its # nodes."""
    starts = tuple(entity.iri + f" {prop} ".encode() for prop in (TYPE, LABEL, DEPRECATED))
    found = sorted(line.decode().rstrip("\n") for line in entity.lines if line.startswith(starts))
    said = {one.predicate: text_of(one.object) for one in map(Triple.of_line, found)}
    return _Standing(said[TYPE], said.get(LABEL, ""), DEPRECATED in said) if TYPE in said else None


def activities_between(before: DumpedEntity, after: DumpedEntity) -> Iterator[Activity]:
    """Yield what leads from an entity's lines in one dump to its other lines in the next."""
    return _activities(text_of(after.iri.decode()), _state_of(before), _state_of(after))


def _activities(iri: str, was: _Standing | None, now: _Standing | None) -> Iterator[Activity]:
    if not now:
        if was:
            yield Activity("Delete", iri, was.rdf_class, was.label)
        return
    if not was:
        yield Activity("Add", iri, now.rdf_class, now.label)
    if now.is_deprecated and not (was and was.is_deprecated):
        yield Activity("Deprecate", iri, now.rdf_class, now.label)
    elif was:
        yield Activity("Update", iri, now.rdf_class, now.label)


def _page_name(number: int) -> str:
    return f"changes/feed-{number:04}.json"


class Feed:
    """The feed that a folder has. One that lacks a file, or has a damaged one, is taken for none."""

    def __init__(self, folder: Path, ours: list[str]) -> None:
        self._folder = folder
        self._address, self._dump, self._pages, self._activities = "", "", 0, 0
        self.is_lost = False
        if FEED in ours:
            try:
                self._read()
            except _DAMAGE:
                self.is_lost = True

    def _read(self) -> None:
        entry = json.loads((self._folder / FEED).read_bytes())
        pages = int(entry["totalPages"])
        for number in range(1, pages):
            (self._folder / _page_name(number)).stat()
        if pages:
            self._items_on(pages)
        self._address, self._dump, self._activities = entry["id"], entry["dumpSha256"], int(entry["totalItems"])
        self._pages = pages

    def _items_on(self, page: int) -> list[_Json]:
        path = self._folder / _page_name(page)
        try:
            return list(json.loads(path.read_bytes())["orderedItems"])
        except (ValueError, KeyError, TypeError):
            raise Marc2RdfError(f"{path} is damaged; remove it, and the feed begins anew") from None

    def continued(self, stage: Path, news: Iterable[Activity] | None, *, url: str, title: str, now: str) -> list[File]:
        """Write the entry point and the new pages into the stage, and return the old pages that stay as they are.

        `news` are the activities since the dump that is in the folder, or None if they are not known.
        """
        if news is None or File.at(self._folder, DUMP).sha256 != self._dump:
            news = self._catching_up(stage / DUMP)
        # The last page gains a link to the next. At a new address, every page's links change.
        staying = max(0, self._pages - 1) if self._address == url + FEED else 0
        old = map(self._items_on, range(staying + 1, self._pages + 1))
        new = batched((activity.as_json(now) for activity in news), ACTIVITIES_ON_A_PAGE)
        pages = chain(old, new)
        number, total, items = staying, self._activities, next(pages, None)
        while items is not None:
            number, following = number + 1, next(pages, None)
            total += len(items) if number > self._pages else 0
            _write(stage / _page_name(number), _page(url, number, list(items), is_last=following is None))
            items = following
        entry = {"type": "OrderedCollection", "id": url + FEED, "summary": title, "url": url + DUMP}
        ends = {"first": _link(url, 1), "last": _link(url, number)} if number else {}
        # The last two are our own. The next run goes on from them.
        counts = {"totalItems": total, "totalPages": number, "dumpSha256": File.at(stage, DUMP).sha256}
        _write(stage / FEED, entry | ends | counts)
        return [File.at(self._folder, _page_name(page)) for page in range(1, staying + 1)]

    def _catching_up(self, dump: Path) -> Iterator[Activity]:
        """Yield what leads from the feed's entities to a dump's. Any that both have may have changed."""
        with closing(_Announced()) as announced:
            for page in range(1, self._pages + 1):
                announced.replay(self._items_on(page))
            for entity in entities_in(dump):
                iri = text_of(entity.iri.decode())
                yield from _activities(iri, announced.take(iri), _state_of(entity))
            yield from announced.deletions()


class _Announced(Scratch):
    """The entities that a consumer has who has followed the feed."""

    def __init__(self) -> None:
        super().__init__("CREATE TABLE entity (iri TEXT PRIMARY KEY, class TEXT, is_deprecated) WITHOUT ROWID")

    def replay(self, items: list[_Json]) -> None:
        for item in items:
            entity = item["object"]
            if item["type"] == "Delete":
                self.take(entity["id"])
            else:
                row = entity["id"], entity["type"], item["type"] == "Deprecate"
                self._database.execute("INSERT OR REPLACE INTO entity VALUES (?, ?, ?)", row)

    def take(self, iri: str) -> _Standing | None:
        row = self._database.execute("SELECT class, is_deprecated FROM entity WHERE iri = ?", (iri,)).fetchone()
        if not row:
            return None
        self._database.execute("DELETE FROM entity WHERE iri = ?", (iri,))
        return _Standing(row[0], "", bool(row[1]))

    def deletions(self) -> Iterator[Activity]:
        for iri, rdf_class in self._database.execute("SELECT iri, class FROM entity ORDER BY iri"):
            yield Activity("Delete", iri, rdf_class, "")


def _link(url: str, page: int) -> _Json:
    return {"type": "OrderedCollectionPage", "id": url + _page_name(page)}


def _page(url: str, number: int, items: list[_Json], *, is_last: bool) -> _Json:
    page = _link(url, number) | {"partOf": {"type": "OrderedCollection", "id": url + FEED}}
    if number > 1:
        page["prev"] = _link(url, number - 1)
    if not is_last:
        page["next"] = _link(url, number + 1)
    return page | {"totalItems": len(items), "orderedItems": items}


def _write(path: Path, content: _Json) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(json.dumps({"@context": _CONTEXT} | content, ensure_ascii=False).encode() + b"\n")
