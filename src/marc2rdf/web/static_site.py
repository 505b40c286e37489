"""The pages as files for a static host: each entity's, the indexes by kind and letter, and a sitemap."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib import resources
from itertools import chain
from typing import NamedTuple
from urllib.parse import quote
from xml.sax.saxutils import escape

import pyoxigraph
from flask import g, get_template_attribute, render_template
from markupsafe import Markup

from marc2rdf.batching import batched
from marc2rdf.catalogue.alphabet import DIGITS, OTHER_SCRIPTS, alphabet_of
from marc2rdf.catalogue.reads import statement_key, widened
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import address_of, is_government
from marc2rdf.marc.text import digest
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import DEPRECATED, LABEL, PREFIXES, TYPE, text_of
from marc2rdf.rdf.turtle import Subjects
from marc2rdf.sparql.views import ViewQueries, view_of
from marc2rdf.store.extract import Extract
from marc2rdf.web import incoming, rendering
from marc2rdf.web.edition import Edition
from marc2rdf.web.entity_views import in_schema_org
from marc2rdf.web.nodes import first_text, forget, kind_of, said, shown
from marc2rdf.web.site_plan import Folders, IndexEntry, Indexes, folder_for
from marc2rdf.web.templating import templated_app
from marc2rdf.web.words import kind_name, sort_name

_ENTRIES_A_PAGE = 500
_REMEMBERED = 50_000
_ADDRESSES_A_SITEMAP = 50_000
"""The protocol's limit."""
_SITEMAP = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<{0} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{1}</{0}>\n'
)


ListItem = tuple[tuple[object, ...], str, tuple[str, ...]]
"""Something that links to an entity: what it sorts by, its HTML, and the keys of what was read to make those.

It is a plain tuple, since a list may have a hundred thousand, and they are all read back when one of them changes.
"""
ListItems = dict[str, ListItem]


class Page(NamedTuple):
    """A file of the site, with its path from the root."""

    path: str
    content: bytes


class Index(NamedTuple):
    """The list of all entities of a class, or of a kind such as films."""

    id: str
    name: str
    size: int


class SiteSettings(NamedTuple):
    """What the pages depend on beside the data."""

    title: str
    language: str
    url: str
    misplaced: frozenset[str] = frozenset()
    """The entities whose pages cannot be at the paths of their IRIs."""


class EntityFiles(NamedTuple):
    """An entity's part of the site, with the keys of what was read to make it."""

    entity: str
    pages: list[Page]
    entries: list[IndexEntry]
    items: ListItems
    reads: set[str]


class StaticSite(Edition):
    """Makes the files. Its links are relative and name `index.html`, so they work on any host and from a disk."""

    is_static = True

    def __init__(self, extract: Extract, settings: SiteSettings) -> None:
        self._extract = extract
        self._reads = extract.catalogue.reads
        self.settings = settings
        self._app = templated_app(settings.title)
        self._naming = extract.naming._replace(label_of=self._label_of)
        self._folder_of = lru_cache(_REMEMBERED)(self._find_folder)
        self._views: dict[str, ViewQueries] = {}
        self._root = ""
        """The way from the page that is being made up to the site's root."""
        self._list_name = ""
        self._lists_wanted: set[tuple[str, ...]] = set()
        self.indexes: list[Index] = []

    def extract(self) -> Extract:
        return self._extract

    def graph(self) -> pyoxigraph.Store:
        return self._extract.graph

    def view(self, name: str) -> ViewQueries:
        if name not in self._views:
            self._views[name] = view_of(name, self._extract.catalogue, self.graph())
        return self._views[name]

    def language(self) -> str:
        return self.settings.language

    def file_href(self, path: str) -> str:
        return self._root + quote(path or "index.html")

    def entity_href(self, iri: str) -> str | None:
        folder = self.folder_of(address_of(f"<{iri}>"))
        return self.file_href(f"{folder}/index.html") if folder else None

    def list_href(self, props: tuple[str, ...]) -> str:
        self._lists_wanted.add(props)
        return f"{_name_of_list(props)}.html"

    def page_href(self, number: int) -> str:
        return f"{self._list_name}.html" if number == 1 else f"{self._list_name}-{number}.html"

    def has_page(self, entity: str) -> bool:
        """Whether an entity has a folder."""
        return self._extract.describes(entity) and not is_government(entity)

    def folder_of(self, entity: str) -> str | None:
        """Return an entity's folder, or None if it has no page."""
        self._reads.note(statement_key(entity, TYPE))
        return self._folder_of(entity)

    def _find_folder(self, entity: str) -> str | None:
        with self._reads.unheard():
            if not self.has_page(entity):
                return None
        return folder_for(entity, self._extract.snapshot.setup.base, is_misplaced=entity in self.settings.misplaced)

    def _label_of(self, iri: str) -> str | None:
        self._reads.note(statement_key(iri, LABEL))
        with self._reads.unheard():
            return self._extract.naming.label_of(iri)

    def _address_of(self, entity: str) -> str:
        return self._address_in(self.folder_of(entity))

    def _address_in(self, folder: str | None) -> str:
        return self.settings.url + quote(f"{folder}/")

    @contextmanager
    def rendering(self) -> Iterator[None]:
        """Let templates be rendered for this site."""
        with self._app.app_context():
            g.edition = self
            yield

    def files_of(self, entities: dict[str, ListItems]) -> list[EntityFiles]:
        """Return the files of some entities that have a page. Each comes with those of its items that still hold."""
        made = []
        with self.rendering():
            schema = in_schema_org(list(entities))
            for entity, kept in entities.items():
                items: ListItems = {}
                with self._reads.recording() as reads:
                    pages = [*self._pages_of(entity, schema), *self._list_pages(entity, kept, items)]
                    entries = [] if DEPRECATED in said(entity) else list(self._entries_of(entity))
                reads.update([entity], *(its_reads for _, _, its_reads in items.values()))
                made.append(EntityFiles(entity, pages, entries, items, reads))
        return made

    def other_pages(self, indexes: Indexes, folders: Folders) -> Iterator[Page]:
        """Yield all files that show no entity of today's, but for the landing page."""
        for name in ("site.css", "icon.svg"):
            yield Page(f"static/{name}", resources.files("marc2rdf.web").joinpath("static", name).read_bytes())
        yield from self._old_addresses(folders)
        yield from self._index_pages(indexes)
        yield from self._sitemaps(indexes)
        self._root = ""

    def _pages_of(self, entity: str, schema: Subjects) -> Iterator[Page]:
        folder, self._root = self.folder_of(entity), "../../../"
        turtle = serializers.document_of(rendering.statements_of(entity), "turtle", self._naming)
        yield Page(f"{folder}/index.ttl", b"".join(turtle))
        replacement = rendering.replacement_of(entity)
        if replacement and self.folder_of(replacement):
            yield self._signpost(folder, entity, replacement)
            return
        yield Page(f"{folder}/index.html", rendering.page(entity, schema, self._address_of(entity)).encode())

    def _list_pages(self, entity: str, kept: ListItems, items: ListItems) -> Iterator[Page]:
        """Yield the long lists that an entity's page has linked to. Their items go into `items`."""
        folder = self.folder_of(entity)
        while self._lists_wanted:
            props = self._lists_wanted.pop()
            self._list_name = _name_of_list(props)
            listed = []
            for referrer in incoming.each_referrer(entity, props):
                key = " ".join(referrer)
                item = items[key] = kept.get(key) or self._list_item(entity, referrer)
                listed.append(item)
            listed.sort()
            for number, some in enumerate(batched(listed, _ENTRIES_A_PAGE), 1):
                has_next = number * _ENTRIES_A_PAGE < len(listed)
                page = rendering.list_page(entity, props, [html for _, html, _ in some], number, has_next=has_next)
                yield Page(f"{folder}/{self.page_href(number)}", page.encode())

    def _list_item(self, entity: str, referrer: incoming.Referrer) -> ListItem:
        with self._reads.recording() as reads:
            order, html = incoming.by_date(referrer.entity), rendering.list_item(entity, referrer)
        forget()
        return order, html, tuple(set(map(widened, reads)))

    def _signpost(self, folder: str | None, titled: str, new: str) -> Page:
        stub = render_template("moved.html", old=shown(titled), new=shown(new), canonical=self._address_of(new))
        return Page(f"{folder}/index.html", stub.encode())

    def _old_addresses(self, folders: Folders) -> Iterator[Page]:
        """Lead from renamed headings, and from merged records that a query has left out, to the pages of today."""
        self._root = "../../../"
        snapshot = self._extract.snapshot
        replaced = snapshot.graph.quads_for_pattern(None, pyoxigraph.NamedNode(text_of(model.REPLACED_BY)), None)
        merged = sorted({str(quad.subject) for quad in replaced})
        led: set[str] = set()
        for old, new in chain(snapshot.catalogue.redirects.listed(), zip(merged, merged, strict=True)):
            if old in led or self.folder_of(old):
                continue
            successor = self._published_successor(new)
            if successor and folders.claim(old):
                led.add(old)
                yield self._signpost(folder_for(old, snapshot.setup.base, is_misplaced=False), successor, successor)

    def _published_successor(self, entity: str) -> str | None:
        """Return the entity if it is published, or else the first that is among those that have replaced it in turn."""
        line = [entity]
        for one in line:
            if self.folder_of(one):
                return one
            about = list(self._extract.catalogue.triples.about(one))
            replacements = [value for prop, value in about if prop == model.REPLACED_BY]
            is_deleted = any(prop == DEPRECATED for prop, _ in about)
            if is_deleted and len(replacements) == 1 and replacements[0] not in line:
                line += replacements
        return None

    def _entries_of(self, entity: str) -> Iterator[IndexEntry]:
        self._root = "../../"
        kind, label, has_record = kind_of(entity), first_text(entity, LABEL), model.RECORD in said(entity)
        filed_as = first_text(entity, f"<{PREFIXES['m2r']}sortTitle>", LABEL)
        alphabet = alphabet_of(self._extract.catalogue)
        item_of = get_template_attribute("parts.html", "index_item")
        entries: dict[tuple[str, str], IndexEntry] = {}
        for name, variant in [(filed_as, ""), *((one, one) for one in _variants_of(entity))]:
            item = str(item_of(text_of(entity), label, variant, has_record))
            folder = "" if variant else self.folder_of(entity) or ""
            entry = IndexEntry(kind, alphabet.letter(name), alphabet.key(name), entity, folder, item)
            # A variant that would stand just where another name does is left out.
            entries.setdefault((entry.letter, searchable(name)), entry)
        # Every item is a manuscript, so a second index of those would say nothing new.
        stated = [] if kind == "item" else said(entity).get(model.SORT, [])
        sorts = [sort for sort in stated if sort_name(sort, "en")]
        for index in (kind, *(text_of(sort).removeprefix(PREFIXES["m2r"]) for sort in sorts)):
            yield from (entry._replace(list_id=index) for entry in entries.values())

    def _index_pages(self, indexes: Indexes) -> Iterator[Page]:
        self._root = "../../"
        letters_by_index = indexes.letters()
        classes = [kind for kind in model.KINDS if kind in letters_by_index]
        for id in dict.fromkeys([*classes, *letters_by_index]):
            counts = letters_by_index[id]
            sort = sort_name(f"<{PREFIXES['m2r']}{id}>", self.settings.language)
            index = Index(id, sort or kind_name(id, self.settings.language, plural=True), indexes.count_entities(id))
            self.indexes.append(index)
            letters = [(letter, _name_of_letter(letter), count) for letter, count in counts.items()]
            yield Page(f"browse/{id}/index.html", render_template("index.html", index=index, letters=letters).encode())
            for letter, self._list_name, count in letters:
                for number, entries in enumerate(batched(indexes.items(id, letter), _ENTRIES_A_PAGE), 1):
                    page = render_template(
                        "index.html",
                        index=index,
                        letters=letters,
                        letter=letter,
                        entries=Markup("\n".join(entries)),
                        page=number,
                        has_next=number * _ENTRIES_A_PAGE < count,
                    )
                    yield Page(f"browse/{id}/{self.page_href(number)}", page.encode())

    def _sitemaps(self, indexes: Indexes) -> Iterator[Page]:
        """One sitemap, or for a large site an index of several. A deleted record's page is in none."""
        classes = [index for index in self.indexes if index.id in model.KINDS]
        folders = chain.from_iterable(indexes.folders_in(index.id) for index in classes)
        starts = [self.settings.url, *(f"{self.settings.url}browse/{index.id}/" for index in self.indexes)]
        is_one = len(starts) + sum(index.size for index in classes) <= _ADDRESSES_A_SITEMAP
        names: list[str] = []
        for addresses in batched(chain(starts, map(self._address_in, folders)), _ADDRESSES_A_SITEMAP):
            names.append("sitemap.xml" if is_one else f"sitemap-{len(names) + 1}.xml")
            yield Page(names[-1], _sitemap("urlset", "url", addresses))
        if not is_one:
            yield Page("sitemap.xml", _sitemap("sitemapindex", "sitemap", [self.settings.url + name for name in names]))


def _variants_of(entity: str) -> list[str]:
    """Return an entity's other names, and of each that is a name with a title also the title alone."""
    about = said(entity)
    variants = [text_of(value) for value in about.get(model.KINDS[kind_of(entity)].variant, [])]
    for nomen in about.get(model.VARIANT, []):
        _, has_title, title = first_text(nomen, model.MARC_KEY).partition("$t")
        if has_title:
            variants.append(" ".join(re.split(r"\$.", title)))
    return sorted(variants)


def _sitemap(root: str, element: str, addresses: list[str]) -> bytes:
    listed = "".join(f"<{element}><loc>{escape(address)}</loc></{element}>\n" for address in addresses)
    return _SITEMAP.format(root, listed).encode()


def _name_of_list(props: tuple[str, ...]) -> str:
    return "links-" + digest(" ".join(map(text_of, props)), 4)


def _name_of_letter(letter: str) -> str:
    """The name of a letter's file, in ASCII."""
    if letter.isascii():
        return letter
    return {DIGITS: "digits", OTHER_SCRIPTS: "other"}.get(letter) or "".join(f"u{ord(sign):04x}" for sign in letter)
